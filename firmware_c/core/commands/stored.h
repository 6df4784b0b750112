/* Runs the stored commands that have come due. */
#ifndef FS_STORED_H
#define FS_STORED_H

#include "../state.h"

/* Call it before the tick of that time opens. Each command then finds what it would have found if
 * it had just come from the ground. */
void fs_run_stored_commands(fs_core *core, int64_t time_ns);

#endif

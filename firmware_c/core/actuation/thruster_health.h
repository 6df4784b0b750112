/* Notices a weak or dead thruster from the accelerometer, and notices when it is back. */
#ifndef FS_THRUSTER_HEALTH_H
#define FS_THRUSTER_HEALTH_H

#include "../state.h"

/* Call when the tick's inputs have ended. */
void fs_check_thruster(fs_core *core);

#endif

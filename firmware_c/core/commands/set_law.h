/* The command `set_law`. */
#ifndef FS_SET_LAW_H
#define FS_SET_LAW_H

#include "../state.h"

/* Part of `start`: finds which of the standby laws could be flown. */
fs_reason fs_check_standby(fs_core *core);

fs_reason fs_set_law(fs_core *core, const fs_packet *packet);

#endif

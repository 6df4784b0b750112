/* The `set_slot` command, under any law that `keeps_slots`. */
#ifndef FS_SET_SLOT_H
#define FS_SET_SLOT_H

#include "../state.h"

/* The time that it was sent for, which is the same for all who get it; or else our last tick's. */
double fs_command_time_s(const fs_core *core, const fs_packet *packet);

fs_reason fs_set_slot(fs_core *core, const fs_packet *packet);

#endif

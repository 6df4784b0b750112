/* The `set_slot` command, under any law that `keeps_slots`. */
#ifndef FS_SET_SLOT_H
#define FS_SET_SLOT_H

#include "../state.h"

fs_reason fs_set_slot(fs_core *core, const fs_packet *packet);

#endif

/* Configuration and commands. Each is checked in full before it changes anything. */
#ifndef FS_UPLINK_H
#define FS_UPLINK_H

#include "../state.h"

/* Carries the packet out or refuses it, and acknowledges it either way. */
void fs_take_uplink(fs_core *core, const fs_packet *packet);

/* The same with no answer, for a packet that was stored. */
fs_reason fs_admit_uplink(fs_core *core, const fs_packet *packet);

#endif

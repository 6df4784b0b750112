/* A user's law's guidance as packets. The core sends them at each tick, and takes the same packets
 * within a tick in place of calling the law. So a law in Python can fly a board, and a recording
 * replays without its law. */
#ifndef FS_GUIDANCE_PACKETS_H
#define FS_GUIDANCE_PACKETS_H

#include "../../law.h"

/* False if it is none of them. */
bool fs_take_guidance(fs_law_memory *memory, const fs_packet *packet);

#endif

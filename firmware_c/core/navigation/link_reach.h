/* A neighbour that falls silent as it leaves the radios' reach is no danger, and its track would
 * only grow vague. So that track is dropped. One that falls silent nearer keeps its track. */
#ifndef FS_LINK_REACH_H
#define FS_LINK_REACH_H

#include "../tick.h"
#include "memory.h"

/* Those that are not expected to be heard when navigation begins. */
uint32_t fs_out_of_reach_at_start(const fs_tick *tick);

/* Call when the tick's measurements have been fused. `claimed_mask` has those that were heard. */
void fs_follow_reach(fs_navigation *navigation, const fs_tick *tick, uint32_t claimed_mask);

#endif

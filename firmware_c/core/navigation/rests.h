/* How a far, safe neighbour costs next to nothing. */
#ifndef FS_RESTS_H
#define FS_RESTS_H

#include "memory.h"

/* Lets a track rest for a few ticks, if its last measurement was believed. The neighbour's burns
 * are still added to it, but its fixes are passed over unless the law needs them. False if it may
 * not. */
bool fs_rest_track(fs_navigation *navigation, size_t subject, float spare_m_s, float clear_s);

/* How long a rest that began now would last. */
float fs_rest_s(const fs_navigation *navigation);

/* Takes a burn of ours from what each may spare. Returns those that still rest, and were found
 * clear for long enough. */
uint32_t fs_charge_rests(fs_navigation *navigation, float size_m_s, float clear_s);

/* A bound below the range of a neighbour that is far round the orbit, for a time to come. It needs
 * no position, and is 0 for one that is near. */
float fs_least_range_m(const fs_navigation *navigation, size_t subject, float ahead_s);

#endif

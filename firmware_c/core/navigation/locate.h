/* Between a track's mean elements and its position and velocity. */
#ifndef FS_LOCATE_H
#define FS_LOCATE_H

#include "memory.h"

/* The elements, less ours, of what is at this state from us. False if that is no orbit. */
bool fs_elements_of_offset(const fs_navigation *navigation, const fs_state *relative,
                           fs_roe *apart);

/* As fs_track_of, but it leaves the track free to rest. */
const fs_track *fs_locate_track(fs_navigation *navigation, size_t subject);

/* The neighbours that have a track. */
uint32_t fs_tracked_mask(const fs_navigation *navigation);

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

/* What our burns have added to our state that a neighbour cannot have heard of, if our broadcasts
 * reach it as its own reach us. */
typedef struct {
    fs_vec3f position_m;
    fs_vec3f velocity_m_s;
} fs_unannounced;

void fs_find_unannounced(fs_navigation *navigation, size_t subject, fs_unannounced *ours);

#endif

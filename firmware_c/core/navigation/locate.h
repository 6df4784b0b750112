/* Between a track's mean elements and its position and velocity. */
#ifndef FS_LOCATE_H
#define FS_LOCATE_H

#include "memory.h"

/* The elements, less ours, of what is at this state from us. False if that is no orbit. */
bool fs_elements_of_offset(const fs_navigation *navigation, const fs_state *relative,
                           fs_roe *apart);

/* Moves a relative state by a small change of its elements, and returns the size of that. */
float fs_shift_by_elements(fs_navigation *navigation, const fs_roe *change, fs_state *relative);

/* As fs_track_of, but it leaves the track free to rest. */
const fs_track *fs_locate_track(fs_navigation *navigation, size_t subject);

/* The neighbours that have a track. */
uint32_t fs_tracked_mask(const fs_navigation *navigation);

/* The neighbours that should have a track, and have none. */
uint32_t fs_missing_mask(const fs_navigation *navigation);

/* What our burns have added to our state that a neighbour cannot have heard of, if our broadcasts
 * reach it as its own reach us. */
typedef struct {
    fs_vec3f position_m;
    fs_vec3f velocity_m_s;
} fs_unannounced;

void fs_find_unannounced(fs_navigation *navigation, size_t subject, fs_unannounced *ours);

/* The same, as perifocal elements. False if it can have heard of them all. */
bool fs_unannounced_effect(const fs_navigation *navigation, size_t subject, fs_roe *effect);

#endif

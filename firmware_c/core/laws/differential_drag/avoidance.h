/* Collision avoidance by drag: the level nearest to the one that phasing wants, at which we stay
 * out of every neighbour's keep-out. docs/differential-drag.md has the reasons. */
#ifndef FS_DRAG_AVOIDANCE_H
#define FS_DRAG_AVOIDANCE_H

#include "survey.h"

typedef struct {
    uint32_t outside_mask; /* those that have been outside the keep-out */
    uint32_t crowd_mask;   /* those that are near and slow enough to be in our way */
    bool is_evading;
    fs_drag_survey survey;
} fs_drag_avoidance;

/* The phasing's own level, bit for bit, if that is safe. */
float fs_avoid_by_drag(fs_drag_avoidance *avoidance, const fs_drag_situation *at);

/* Fills in all of a broadcast's `offset_m` but the level and the slot. */
void fs_announce_avoidance(const fs_drag_avoidance *avoidance, size_t self, double said[]);

#endif

/* The approach to a silent target, while its range is too uncertain for the slot: stop short of it
 * along the track, and keep apart across the track, where bearings are good. The burns for that
 * are also what shows the range. */
#ifndef FS_STANDOFF_H
#define FS_STANDOFF_H

#include "../../flockstep_law.h"

typedef struct {
    bool is_active;
    bool is_ahead;     /* of the target, along the track */
    bool di_opposes;   /* the inclination vectors are to differ the opposite way from */
    float de[2];       /* the eccentricity vectors, which differ along this unit vector */
    float farthest_m;  /* there is no need to back away */
    float overshoot_m; /* that there is room for; 0 with no silent target */
} fs_standoff;

/* Moves `aim`, which is our slot. */
void fs_stand_off(fs_standoff *standoff, const fs_view *view, fs_guidance *out, fs_roe *aim);

#endif

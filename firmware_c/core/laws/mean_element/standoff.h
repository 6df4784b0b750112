/* The approach to a silent target, while its range is too uncertain for the slot: stop short of it
 * along the track, and keep apart across the track, where bearings are good. The burns for that
 * are also what shows the range. */
#ifndef FS_STANDOFF_H
#define FS_STANDOFF_H

#include "../../flockstep_law.h"

typedef struct {
    bool is_active;
    float side;       /* of the target that we are on, along the track: 1 or -1 */
    float de[2];      /* the unit vector along which the eccentricity vectors are to differ, */
    float di_sense;   /* and whether the inclination vectors differ the same way */
    float farthest_m; /* there is no need to back away */
} fs_standoff;

/* Moves `aim`, which is our slot. */
void fs_stand_off(fs_standoff *standoff, const fs_view *view, fs_guidance *out, fs_roe *aim);

#endif

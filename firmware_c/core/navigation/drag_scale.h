/* How much stronger drag is than the law expects: a Kalman filter on how fast `a` falls. It is a
 * scale and not a rate, since a change of attitude multiplies the drag many times in one tick. */
#ifndef FS_DRAG_SCALE_H
#define FS_DRAG_SCALE_H

#include "estimates.h"

typedef struct {
    float expected_m_s2; /* as the law last gave it */
    float fall_m;        /* of `a`, that it has expected since the last fix, */
    float angle_rad;     /* which was this long ago */
    double da_m;
    float scale;
    float da_m2; /* the covariance; 0 until the law expects drag */
    float cross_m;
    float scale2;
} fs_drag_filter;

/* Sets our own orbit's `drag_scale` and its sigma, at each tick at which that orbit is known. */
void fs_estimate_drag_scale(fs_navigation *navigation, float interval_s, bool has_fix);

#endif

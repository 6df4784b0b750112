/* How much stronger drag is than the law expects: a Kalman filter on how fast `a` falls. It is a
 * scale and not a rate, since a change of attitude multiplies the drag many times in one tick. */
#ifndef FS_DRAG_SCALE_H
#define FS_DRAG_SCALE_H

#include "../../math/maths.h"

typedef struct {
    double da_m;
    float scale;
    float da_m2; /* the covariance */
    float cross_m;
    float scale2;
} fs_drag_filter;

/* `noise_m` is that of one fix's mean `a`, gravity ripple included. */
void fs_start_drag_filter(fs_drag_filter *filter, double da_m, float noise_m);

/* Takes a fix's `da`, an angle of orbit after the last. Drag was expected to lower it by `fall_m`.
 */
void fs_update_drag_filter(fs_drag_filter *filter, double da_m, float fall_m, float angle_rad,
                           float noise_m);

/* Kept above zero while it is uncertain. */
static inline float fs_drag_scale(const fs_drag_filter *filter) {
    return fs_maxf(filter->scale, 0.5f * fs_sqrtf(fs_absf(filter->scale2)));
}

#endif

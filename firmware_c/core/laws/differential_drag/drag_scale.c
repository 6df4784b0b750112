#include "drag_scale.h"

#define RIPPLE_RAD 0.5f     /* for which it lasts, so that ticks do not average it */
#define DENSITY_WALK 0.015f /* of the density, after a radian: 15% in a day in low orbit */
#define DA_WALK 0.005f      /* of the ripple, likewise */

void fs_start_drag_filter(fs_drag_filter *filter, double da_m, float noise_m) {
    *filter = (fs_drag_filter){da_m, 1.0f, noise_m * noise_m, 0.0f, 1.0f};
}

void fs_update_drag_filter(fs_drag_filter *filter, double da_m, float fall_m, float angle_rad,
                           float noise_m) {
    const float noise_m2 = noise_m * noise_m;
    const float walk = DENSITY_WALK * filter->scale;
    filter->da_m -= (double)(fall_m * filter->scale);
    filter->da_m2 += fall_m * (fall_m * filter->scale2 - 2.0f * filter->cross_m) +
                     DA_WALK * DA_WALK * noise_m2 * angle_rad;
    filter->cross_m -= fall_m * filter->scale2;
    filter->scale2 += walk * walk * angle_rad;

    const float variance_m2 = filter->da_m2 + noise_m2 * fs_maxf(1.0f, RIPPLE_RAD / angle_rad);
    const float da_gain = filter->da_m2 / variance_m2;
    const float scale_gain = filter->cross_m / variance_m2;
    const float innovation_m = (float)(da_m - filter->da_m);
    filter->da_m += (double)(da_gain * innovation_m);
    filter->scale += scale_gain * innovation_m;
    filter->scale2 -= scale_gain * filter->cross_m;
    filter->cross_m -= da_gain * filter->cross_m;
    filter->da_m2 -= da_gain * filter->da_m2;
}

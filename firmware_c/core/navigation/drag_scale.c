#include "memory.h"

#define DENSITY_WALK 0.015f /* of the density, after a radian: 15% in a day in low orbit */
#define DA_WALK 0.005f      /* of the noise, likewise */
#define MIN_NOISE_M 1.0f
#define RIPPLE_SHARE 0.25f /* of its bound, that `a` shows */

/* Of one fix's mean `a`. */
static float noise_m(const fs_navigation *navigation) {
    const fs_navigation_config_packet *const config = &navigation->setup->navigation;
    const fs_vec3f parts_m = {2.0f * ((float)config->fix_noise_m + config->common_noise_m),
                              2.0f * ((float)config->fix_noise_m_s + config->common_noise_m_s) /
                                  navigation->scales.rate_rad_s,
                              RIPPLE_SHARE * config->ripple_m};
    return MIN_NOISE_M + fs_normf(parts_m);
}

static void update(fs_drag_filter *filter, double da_m, float noise_m2) {
    const float fall_m = filter->fall_m;
    const float walk = DENSITY_WALK * filter->scale;
    filter->da_m -= (double)(fall_m * filter->scale);
    filter->da_m2 += fall_m * (fall_m * filter->scale2 - 2.0f * filter->cross_m) +
                     DA_WALK * DA_WALK * noise_m2 * filter->angle_rad;
    filter->cross_m -= fall_m * filter->scale2;
    filter->scale2 += walk * walk * filter->angle_rad;

    /* Fixes that are closer than a wave of the ripple do not average it. */
    const float variance_m2 =
        filter->da_m2 + noise_m2 * fs_maxf(1.0f, FS_RIPPLE_RAD / filter->angle_rad);
    const float da_gain = filter->da_m2 / variance_m2;
    const float scale_gain = filter->cross_m / variance_m2;
    const float innovation_m = (float)(da_m - filter->da_m);
    filter->da_m += (double)(da_gain * innovation_m);
    filter->scale += scale_gain * innovation_m;
    filter->scale2 -= scale_gain * filter->cross_m;
    filter->cross_m -= da_gain * filter->cross_m;
    filter->da_m2 -= da_gain * filter->da_m2;
    filter->fall_m = filter->angle_rad = 0.0f;
}

void fs_estimate_drag_scale(fs_navigation *navigation, float interval_s, bool has_fix) {
    fs_drag_filter *const filter = &navigation->drag;
    fs_own_orbit *const own = &navigation->own;
    if (filter->da_m2 > 0.0f || filter->expected_m_s2 > 0.0f) {
        const float noise_m2 = noise_m(navigation) * noise_m(navigation);
        filter->fall_m += 2.0f * filter->expected_m_s2 * interval_s / navigation->scales.rate_rad_s;
        filter->angle_rad += interval_s * navigation->scales.rate_rad_s;
        filter->da_m += own->burn.m[FS_DA];
        filter->da_m2 = filter->da_m2 > 0.0f ? filter->da_m2 : noise_m2;
        if (has_fix) {
            update(filter, own->elements.m[FS_DA], noise_m2);
        }
    } else {
        filter->da_m = own->elements.m[FS_DA];
        filter->scale = filter->scale2 = 1.0f;
    }
    own->drag_scale_sigma = fs_sqrtf(fs_absf(filter->scale2));
    own->drag_scale = fs_maxf(filter->scale, 0.5f * own->drag_scale_sigma);
}

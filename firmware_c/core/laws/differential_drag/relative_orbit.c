#include "relative_orbit.h"

#define MAX_STEPS 256u
#define MIN_STEP_RAD 0.03f
#define MAX_STEP_RAD 0.6f
#define STEP_SHARE 0.5f /* of the distance, so that a chord is near the path where that matters */

/* D'Amico and Montenbruck (2006), for the separation of the two vectors. */
float fs_passive_clearance_m(const fs_relative_orbit *orbit) {
    const fs_phasor e = orbit->e;
    const fs_phasor i = orbit->i;
    return 0.5f * fs_absf(fs_amplitude_m((fs_phasor){e.cos_m + i.cos_m, e.sin_m + i.sin_m}) -
                          fs_amplitude_m((fs_phasor){e.cos_m - i.cos_m, e.sin_m - i.sin_m}));
}

fs_relative_orbit fs_orbit_between(const fs_relative_orbit *from, const fs_relative_orbit *to) {
    return (fs_relative_orbit){to->da_m - from->da_m,
                               to->dlambda_m - from->dlambda_m,
                               {to->e.cos_m - from->e.cos_m, to->e.sin_m - from->e.sin_m},
                               {to->i.cos_m - from->i.cos_m, to->i.sin_m - from->i.sin_m}};
}

/* Under a steady force the eccentricity vector turns about a point `climb_m` from the origin. A
 * rational rotation keeps the amplitudes, which a series for the sine would not. */
static void advance(fs_relative_orbit *orbit, float climb_m, float angle_rad) {
    const float tan_half = 0.5f * angle_rad * (1.0f + angle_rad * angle_rad / 11.6f);
    const float scale = 2.0f / (1.0f + tan_half * tan_half);
    const fs_phasor turn = {scale - 1.0f, scale * tan_half};
    orbit->dlambda_m -= FS_DRIFT_PER_DA * (orbit->da_m + 0.5f * climb_m * angle_rad) * angle_rad;
    orbit->da_m += climb_m * angle_rad;
    orbit->e = fs_turned((fs_phasor){orbit->e.cos_m, orbit->e.sin_m - climb_m}, turn);
    orbit->e.sin_m += climb_m;
    orbit->i = fs_turned(orbit->i, turn);
}

float fs_closest_approach_m(const fs_relative_orbit *orbit, float climb_m, float horizon_rad,
                            float along_share) {
    fs_relative_orbit then = *orbit;
    const float swing_m =
        2.0f * (fs_amplitude_m(then.e) + fs_absf(climb_m)) + fs_amplitude_m(then.i);
    float least_m = 0.0f;
    fs_vec3f last_m = fs_zerof();
    for (size_t n = 0u; n < MAX_STEPS; n++) {
        const fs_vec3f at_m = {then.da_m - then.e.cos_m,
                               along_share * (then.dlambda_m + 2.0f * then.e.sin_m), then.i.sin_m};
        const float distance_m = fs_normf(at_m);
        least_m =
            n == 0u ? distance_m
                    : fs_minf(least_m,
                              fs_normf(fs_betweenf(last_m, at_m, fs_nearest_share(last_m, at_m))));
        if (horizon_rad <= 0.0f) {
            break;
        }
        const float step_rad =
            fs_clampf(STEP_SHARE * distance_m / (1.0f + swing_m), MIN_STEP_RAD, MAX_STEP_RAD);
        advance(&then, climb_m, step_rad);
        horizon_rad -= step_rad;
        last_m = at_m;
    }
    return least_m;
}

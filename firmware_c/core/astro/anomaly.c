#include "anomaly.h"

#define KEPLER_ITERATIONS 12u
#define KEPLER_LAST_STEP_RAD                                                                       \
    2e-3f /* the error after a Newton step is about its square, times e                            \
           */

fs_direction fs_direction_of(float angle_rad) {
    const float x = 0.25f * (angle_rad - FS_TWO_PI_F * fs_nearest_whole(angle_rad / FS_TWO_PI_F));
    const float x2 = x * x;
    fs_direction d = {
        1.0f - x2 * (1.0f / 2.0f -
                     x2 * (1.0f / 24.0f - x2 * (1.0f / 720.0f - x2 * (1.0f / 40320.0f)))),
        x * (1.0f - x2 * (1.0f / 6.0f - x2 * (1.0f / 120.0f - x2 * (1.0f / 5040.0f))))};
    for (size_t doubling = 0u; doubling < 2u; doubling++) {
        d = (fs_direction){d.cos * d.cos - d.sin * d.sin, 2.0f * d.cos * d.sin};
    }
    return d;
}

/* By bisection. */
float fs_eccentric_anomaly_rad(float e, float mean_rad) {
    float eccentric_rad = mean_rad;
    float step_rad = e;
    for (size_t n = 0u; n < 24u && step_rad > 1e-7f; n++) {
        step_rad *= 0.5f;
        eccentric_rad += eccentric_rad - e * fs_direction_of(eccentric_rad).sin < mean_rad
                             ? step_rad
                             : -step_rad;
    }
    return eccentric_rad;
}

fs_direction fs_solve_kepler(float ex, float ey, float mean_rad) {
    float lead_rad = 0.0f;
    fs_direction eccentric = fs_direction_of(mean_rad);
    for (size_t n = 0u; n < KEPLER_ITERATIONS; n++) {
        const float step_rad = (ex * eccentric.sin - ey * eccentric.cos - lead_rad) /
                               (1.0f - ex * eccentric.cos - ey * eccentric.sin);
        if (fs_absf(step_rad) <= KEPLER_LAST_STEP_RAD) {
            return fs_add_angles(eccentric,
                                 (fs_direction){1.0f - 0.5f * step_rad * step_rad, step_rad});
        }
        lead_rad += fs_clampf(step_rad, -1.0f, 1.0f); /* so that it cannot cycle */
        eccentric = fs_direction_of(mean_rad + lead_rad);
    }
    return eccentric;
}

void fs_set_gauss_terms(fs_gauss_terms *phase, float e, float eccentric_rad, fs_direction turn) {
    const fs_direction eccentric = fs_direction_of(eccentric_rad);
    const float eta = fs_sqrtf(1.0f - e * e);
    const float r_over_a = 1.0f - e * eccentric.cos;
    const fs_direction f = {(eccentric.cos - e) / r_over_a, eta * eccentric.sin / r_over_a};
    const float lever = r_over_a / eta;
    phase->by_radial[FS_DA] = 2.0f * e * f.sin / eta;
    phase->by_radial[FS_DLAMBDA] = -eta * e * f.cos / (1.0f + eta) - 2.0f * r_over_a;
    phase->by_radial[FS_DEALONG] = eta * f.sin;
    phase->by_radial[FS_DEACROSS] = -eta * f.cos;
    phase->by_transverse[FS_DA] = 2.0f / lever;
    phase->by_transverse[FS_DLAMBDA] = (eta + lever) * e * f.sin / (1.0f + eta);
    phase->by_transverse[FS_DEALONG] = (eta + lever) * f.cos + lever * e;
    phase->by_transverse[FS_DEACROSS] = (eta + lever) * f.sin;
    phase->by_normal[0] = lever * (turn.cos * f.cos - turn.sin * f.sin);
    phase->by_normal[1] = lever * (turn.cos * f.sin + turn.sin * f.cos);
}

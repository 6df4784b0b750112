#include "drift_orbit.h"

#define LINEAR_REACH 0.2      /* of the largest drift: the linear law's errors are smaller */
#define LINEAR_THRUST_RAD 3.0 /* and are within what the thruster does in this time */

/* A drift is stopped gently, as the cost of a transfer grows with the root of the braking. */
#define BRAKING_SHARE 0.03    /* of the thrust */
#define BRAKING_PER_RAD 0.004 /* of the largest drift, if that is less */
#define APPROACH_RAD 6.0      /* the time constant of the last stretch */
#define NEAR_GAP                                                                                   \
    0.05 /* that doubles as this share of the gap falls under the room to overshoot                \
          */

#define RATE_PER_RAD 0.5 /* at a gain of 1 */
#define PLANE_WEIGHT 4.0 /* a metre of the inclination vector costs twice the delta-v */
#define MAX_FRACTION 0.5
#define MIN_YIELD 0.7 /* of the best */
#define FADE_PER_RAD 0.04

static double thrust_m_per_rad(const fs_view *view) {
    const double n_rad_s = view->own->reference.rates.mean_motion_rad_s;
    return view->max_delta_v_m_s / (view->step_s * n_rad_s * n_rad_s);
}

bool fs_needs_drift_orbit(const fs_view *view, double max_drift_m, const fs_roe *ahead,
                          double deadband_m, double room_m) {
    const double linear_m = LINEAR_REACH * max_drift_m;
    const double reach_m =
        deadband_m + fs_min(room_m > 0.0 ? fs_min(room_m, linear_m) : linear_m,
                            LINEAR_THRUST_RAD * thrust_m_per_rad(view) / view->gain);
    return max_drift_m > 0.0 && fs_roe_dot(ahead, ahead) > reach_m * reach_m;
}

/* The `da` at which to close a gap along the track. It drifts by 1.5 times that in a radian. */
static double drift_m(const fs_view *view, double max_drift_m, double gap_m, double room_m) {
    const double max_m = view->gain * max_drift_m;
    const double braking_m_per_rad =
        fs_min(BRAKING_SHARE * thrust_m_per_rad(view), BRAKING_PER_RAD * view->gain * max_m);
    const double nearness = room_m > 0.0 ? room_m / (room_m + NEAR_GAP * fs_abs(gap_m)) : 0.0;
    const double size_m =
        fs_min(fs_min(max_m, fs_abs(gap_m) / (1.5 * APPROACH_RAD * (1.0 + nearness))),
               fs_sqrt(8.0 / 3.0 * braking_m_per_rad * fs_abs(gap_m)));
    return gap_m < 0.0 ? -size_m : size_m;
}

/* The product in the metric of delta-v, which leaves the place along the track to the drift. */
static double weigh(const fs_roe *a, const fs_roe *b) {
    return a->m[FS_DA] * b->m[FS_DA] + a->m[FS_DEX] * b->m[FS_DEX] + a->m[FS_DEY] * b->m[FS_DEY] +
           PLANE_WEIGHT * (a->m[FS_DIX] * b->m[FS_DIX] + a->m[FS_DIY] * b->m[FS_DIY]);
}

fs_vec3 fs_drift_orbit_burn_m_s(fs_drift_orbit *orbit, const fs_view *view, double max_drift_m,
                                const fs_burn_effect *effect, const fs_roe *ahead, double room_m) {
    const double n_rad_s = view->own->reference.rates.mean_motion_rad_s;
    const double tick_rad = n_rad_s * view->step_s;
    fs_roe wanted = *ahead;
    wanted.m[FS_DA] -= drift_m(view, max_drift_m, ahead->m[FS_DLAMBDA], room_m);
    const fs_vec3 steepest = {weigh(&effect->radial, &wanted), weigh(&effect->transverse, &wanted),
                              weigh(&effect->normal, &wanted)};
    const double slope2 = fs_dot(steepest, steepest);
    if (!(slope2 > 0.0)) {
        return fs_zero();
    }
    const double yield = fs_sqrt(slope2 / weigh(&wanted, &wanted));
    orbit->best_yield = fs_max(yield, orbit->best_yield * (1.0 - FADE_PER_RAD * tick_rad));
    if (yield < MIN_YIELD * orbit->best_yield) {
        return orbit->owed_m_s = fs_zero();
    }

    /* A share of the burn along `steepest` that would leave the least error. */
    fs_roe change;
    fs_roe_of_burn(effect, steepest, &change);
    const double fraction = fs_min(MAX_FRACTION, RATE_PER_RAD * view->gain * tick_rad);
    const fs_vec3 burn_m_s =
        fs_add(orbit->owed_m_s, fs_scale(fraction * slope2 / weigh(&change, &change), steepest));
    const double least_m_s = fs_worthwhile_burn_m_s(view, n_rad_s);
    const double size_m_s = fs_norm(burn_m_s);
    orbit->owed_m_s = size_m_s <= least_m_s ? burn_m_s : fs_zero();
    return size_m_s <= least_m_s
               ? fs_zero()
               : fs_scale(fs_min(1.0, 0.99999 * view->max_delta_v_m_s / size_m_s), burn_m_s);
}

#include "altitude.h"

#include "../astro/propagation.h"

#define J2_REACH 8.0    /* times J2 R: more than J2 can put between the two kinds of periapsis */
#define BURN_ERROR 0.05 /* of the most that a burn of its size can do to periapsis */
#define NUDGE 1e-7      /* of the speed, for a derivative */
#define OVERSHOOT 1.05  /* of a shortfall, since periapsis is not linear in the burn */
#define BISECTIONS 5u

void fs_altitude_check_init(fs_altitude_check *check, const fs_setup *setup, const fs_state *own,
                            double centre_s) {
    check->body = &setup->body;
    check->floor_m =
        setup->min_altitude_m > 0.0 ? setup->body.radius_m + setup->min_altitude_m : 0.0;
    check->centre_s = centre_s;
    check->is_near = false;
    check->at_burn = *own;
}

static fs_state after(const fs_altitude_check *check, fs_vec3 burn_m_s) {
    return (fs_state){check->at_burn.position_m, fs_add(check->at_burn.velocity_m_s, burn_m_s)};
}

/* Of any conic. */
static double osculating_periapsis_m(const fs_altitude_check *check, fs_vec3 burn_m_s) {
    const fs_state state = after(check, burn_m_s);
    const fs_vec3 momentum = fs_cross(state.position_m, state.velocity_m_s);
    const double per_mu = 1.0 / check->body->mu_m3_s2;
    const double p_m = fs_dot(momentum, momentum) * per_mu;
    const double per_a =
        2.0 / fs_norm(state.position_m) - fs_dot(state.velocity_m_s, state.velocity_m_s) * per_mu;
    return p_m / (1.0 + fs_sqrt(fs_max(0.0, 1.0 - p_m * per_a)));
}

/* The lower of the osculating periapsis and the least radius that J2 gives about the mean one. They
 * differ by up to 20 km in low Earth orbit, and either may be the lower. */
static double periapsis_m(const fs_altitude_check *check, fs_vec3 burn_m_s) {
    const fs_body *const body = check->body;
    const fs_body point = {body->mu_m3_s2, 0.0, body->j2};
    const fs_state state = after(check, burn_m_s);
    const double osculating_m = osculating_periapsis_m(check, burn_m_s);
    fs_polar_state polar;
    fs_mean_elements elements;
    if (!fs_polar_from_state(&point, &state, &polar)) {
        return osculating_m;
    }
    fs_mean_from_polar(body, &polar, &elements);
    const fs_elements *const mean = &elements.mean;
    const double e = fs_sqrt(mean->ex * mean->ex + mean->ey * mean->ey);
    const double cos2_i = polar.axes.normal.z * polar.axes.normal.z;
    const double scale_m = body->j2 * body->radius_m * body->radius_m / (mean->a_m * (1.0 - e * e));
    const double dip_m =
        0.75 * scale_m * (3.0 * cos2_i - 1.0) + 0.25 * fs_abs(scale_m) * (1.0 - cos2_i);
    return fs_min(osculating_m, mean->a_m * (1.0 - e) - dip_m);
}

double fs_periapsis_shortfall_m(fs_altitude_check *check, fs_vec3 burn_m_s) {
    if (!(check->floor_m > 0.0) || fs_is_zero(burn_m_s)) {
        return 0.0;
    }
    const fs_state *const own = &check->at_burn;
    const double reach_m = J2_REACH * fs_abs(check->body->j2) * check->body->radius_m;
    /* A burn along the track moves the far side of a circle by four times its share of the speed.
     */
    const double error_m =
        BURN_ERROR * 4.0 *
        fs_sqrt(fs_dot(burn_m_s, burn_m_s) * fs_dot(own->position_m, own->position_m) /
                fs_dot(own->velocity_m_s, own->velocity_m_s));
    if (!check->is_near) {
        if (osculating_periapsis_m(check, burn_m_s) > check->floor_m + reach_m + 10.0 * error_m) {
            return 0.0;
        }
        fs_propagate(check->body, check->centre_s, &check->at_burn);
        check->coasting_m = periapsis_m(check, fs_zero());
        check->is_near = true;
    }
    /* At the floor, errors must not add up downwards. Well under it, they are no reason to refuse.
     */
    const bool is_well_under = check->coasting_m < check->floor_m - reach_m - error_m;
    const double allowed_m =
        is_well_under ? check->coasting_m : fs_min(check->coasting_m, check->floor_m) + error_m;
    return allowed_m - periapsis_m(check, burn_m_s);
}

double fs_periapsis_altitude_m(const fs_altitude_check *check, fs_vec3 burn_m_s) {
    return periapsis_m(check, burn_m_s) - check->body->radius_m;
}

void fs_altitude_bound(const fs_altitude_check *check, fs_vec3 burn_m_s, double shortfall_m,
                       fs_half_space *bound) {
    const double nudge_m_s = NUDGE * fs_norm(check->at_burn.velocity_m_s);
    const double here_m = osculating_periapsis_m(check, burn_m_s);
    double slope_s[3];
    for (size_t axis = 0u; axis < 3u; axis++) {
        double nudged_m_s[3];
        fs_vec3_store(burn_m_s, nudged_m_s);
        nudged_m_s[axis] += nudge_m_s;
        slope_s[axis] =
            (osculating_periapsis_m(check, fs_vec3_of(nudged_m_s)) - here_m) / nudge_m_s;
    }
    const fs_vec3f slope = fs_to_single(fs_vec3_of(slope_s));
    bound->normal = fs_unitf(slope);
    bound->min_m_s = fs_dotf(bound->normal, fs_to_single(burn_m_s)) +
                     (float)(OVERSHOOT * shortfall_m) / fs_normf(slope);
    bound->due_s = -1.0f; /* before all else */
}

fs_vec3 fs_shortened_for_altitude_m_s(fs_altitude_check *check, fs_vec3 burn_m_s) {
    if (!(fs_periapsis_shortfall_m(check, burn_m_s) > 0.0)) {
        return burn_m_s;
    }
    double allowed = 0.0;
    double span = 1.0;
    for (size_t n = 0u; n < BISECTIONS; n++) {
        span *= 0.5;
        if (!(fs_periapsis_shortfall_m(check, fs_scale(allowed + span, burn_m_s)) > 0.0)) {
            allowed += span;
        }
    }
    return fs_scale(allowed, burn_m_s);
}

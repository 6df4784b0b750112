/* The two-body problem. J2 is in mean_elements.c. */
#include "orbit.h"

#define KEPLER_ITERATIONS 12u
#define KEPLER_LAST_STEP_RAD 2e-3 /* from within both of these, a cubic leaves under 1e-14 */
#define KEPLER_LAST_BEND 2e-5
#define KEPLER_LONGEST_STEP_RAD 1.0
#define MAX_ECCENTRICITY 0.999

bool fs_polar_from_state(const fs_body *body, const fs_state *inertial, fs_polar_state *polar) {
    const fs_vec3 momentum = fs_cross(inertial->position_m, inertial->velocity_m_s);
    polar->radius_m = fs_norm(inertial->position_m);
    polar->momentum_m2_s = fs_norm(momentum);
    if (!(polar->radius_m > body->radius_m && polar->momentum_m2_s > 0.0)) {
        return false;
    }
    const double per_radius = 1.0 / polar->radius_m;
    polar->axes.radial = fs_scale(per_radius, inertial->position_m);
    polar->axes.normal = fs_scale(1.0 / polar->momentum_m2_s, momentum);
    polar->axes.transverse = fs_cross(polar->axes.normal, polar->axes.radial);
    polar->radial_speed_m_s = fs_dot(polar->axes.radial, inertial->velocity_m_s);

    const double h_over_mu = polar->momentum_m2_s / body->mu_m3_s2;
    const double p_m = polar->momentum_m2_s * h_over_mu;
    const double e_cos_f = p_m * per_radius - 1.0;
    const double e_sin_f = polar->radial_speed_m_s * h_over_mu;
    const double e = fs_sqrt(e_cos_f * e_cos_f + e_sin_f * e_sin_f);
    return e < MAX_ECCENTRICITY && p_m > (1.0 + e) * body->radius_m; /* false for NaN */
}

double fs_equation_of_centre_rad(double e_cos_f, double e_sin_f, double eta) {
    const double true_minus_eccentric_rad = 2.0 * fs_atan2(e_sin_f, 1.0 + eta + e_cos_f);
    return true_minus_eccentric_rad + eta * e_sin_f / (1.0 + e_cos_f);
}

void fs_osculating_from_polar(const fs_body *body, const fs_polar_state *polar,
                              fs_osculating_elements *elements) {
    const fs_rtn_axes *const axes = &polar->axes;
    const double h_over_mu = polar->momentum_m2_s / body->mu_m3_s2;
    const double p_m = polar->momentum_m2_s * h_over_mu;
    const double e_cos_f = p_m / polar->radius_m - 1.0;
    const double e_sin_f = polar->radial_speed_m_s * h_over_mu;
    const double eta2 = 1.0 - (e_cos_f * e_cos_f + e_sin_f * e_sin_f);

    const double sin_i = fs_sqrt(axes->normal.x * axes->normal.x + axes->normal.y * axes->normal.y);
    fs_cos_sin node = {1.0, 0.0}; /* where an equatorial orbit's angles are counted from */
    if (sin_i > 1e-100) {
        const double per_sin_i = 1.0 / sin_i;
        node = (fs_cos_sin){-axes->normal.y * per_sin_i, axes->normal.x * per_sin_i};
    }
    const fs_cos_sin latitude = {node.cos * axes->radial.x + node.sin * axes->radial.y,
                                 -(node.cos * axes->transverse.x + node.sin * axes->transverse.y)};

    fs_elements *const out = &elements->osculating;
    out->a_m = p_m / eta2;
    out->ex = e_cos_f * latitude.cos + e_sin_f * latitude.sin;
    out->ey = e_cos_f * latitude.sin - e_sin_f * latitude.cos;
    out->i_rad = fs_atan2(sin_i, axes->normal.z);
    out->raan_rad = fs_atan2(node.sin, node.cos);
    out->mean_arg_latitude_rad =
        fs_wrap(fs_atan2(latitude.sin, latitude.cos) -
                fs_equation_of_centre_rad(e_cos_f, e_sin_f, fs_sqrt(eta2)));
}

/* Newton's step is corrected by reverting the series of Kepler's equation. `second` and `third` are
 * those derivatives over the first, times the step. */
static fs_cos_sin after_last_step(fs_cos_sin from, double step_rad, double second, double third) {
    const double x =
        step_rad * (1.0 - 0.5 * second * (1.0 - second) - third * step_rad * (1.0 / 6.0));
    const double x2 = x * x;
    const fs_cos_sin by = {1.0 - x2 * (0.5 - x2 * (1.0 / 24.0)), x - x * x2 * (1.0 / 6.0)};
    return (fs_cos_sin){from.cos * by.cos - from.sin * by.sin,
                        from.sin * by.cos + from.cos * by.sin};
}

void fs_locate(const fs_elements *elements, fs_orbit_point *point) {
    const double ex = elements->ex;
    const double ey = elements->ey;
    const double mean_rad = fs_wrap(elements->mean_arg_latitude_rad);

    /* Newton's method on the eccentric latitude, with short steps so that it cannot cycle. If it
     * runs out of iterations, which takes e above 0.99, the last iterate stands. */
    double eccentric_rad = mean_rad;
    fs_cos_sin eccentric = fs_sincos(eccentric_rad);
    for (size_t n = 0u; n < KEPLER_ITERATIONS; n++) {
        const double e_sin_e = ex * eccentric.sin - ey * eccentric.cos;
        const double e_cos_e = ex * eccentric.cos + ey * eccentric.sin;
        const double per_slope = 1.0 / (1.0 - e_cos_e);
        const double step_rad = (mean_rad - eccentric_rad + e_sin_e) * per_slope;
        if (fs_is_within(step_rad, KEPLER_LAST_STEP_RAD)) {
            const double second = step_rad * per_slope * e_sin_e;
            const double third = step_rad * per_slope * e_cos_e;
            if (fs_is_within(second, KEPLER_LAST_BEND) && fs_is_within(third, KEPLER_LAST_BEND)) {
                eccentric = after_last_step(eccentric, step_rad, second, third);
                break;
            }
        }
        eccentric_rad +=
            fs_max(-KEPLER_LONGEST_STEP_RAD, fs_min(KEPLER_LONGEST_STEP_RAD, step_rad));
        eccentric = fs_sincos(eccentric_rad);
    }

    point->eta = fs_sqrt(1.0 - (ex * ex + ey * ey));
    const double e_cos_e = ex * eccentric.cos + ey * eccentric.sin;
    const double e_sin_e = ex * eccentric.sin - ey * eccentric.cos;
    const double a_over_r = 1.0 / (1.0 - e_cos_e);
    const double squeeze = e_sin_e / (1.0 + point->eta);
    point->true_arg_latitude.cos = a_over_r * (eccentric.cos - ex + ey * squeeze);
    point->true_arg_latitude.sin = a_over_r * (eccentric.sin - ey - ex * squeeze);
    point->e_cos_f = point->eta * point->eta * a_over_r - 1.0;
    point->e_sin_f = point->eta * e_sin_e * a_over_r;
}

void fs_state_from_osculating(const fs_body *body, const fs_osculating_elements *elements,
                              fs_state *inertial) {
    const fs_elements *const orbit = &elements->osculating;
    fs_orbit_point point;
    fs_locate(orbit, &point);
    const fs_cos_sin raan = fs_sincos(orbit->raan_rad);
    const fs_cos_sin inclination = fs_sincos(orbit->i_rad);
    const fs_cos_sin latitude = point.true_arg_latitude;
    const fs_vec3 node = {raan.cos, raan.sin, 0.0};
    const fs_vec3 antinode = {-raan.sin * inclination.cos, raan.cos * inclination.cos,
                              inclination.sin};
    const fs_vec3 radial = fs_add(fs_scale(latitude.cos, node), fs_scale(latitude.sin, antinode));
    const fs_vec3 transverse =
        fs_sub(fs_scale(latitude.cos, antinode), fs_scale(latitude.sin, node));

    const double p_m = orbit->a_m * point.eta * point.eta;
    const double speed_m_s = fs_sqrt(body->mu_m3_s2 / p_m);
    inertial->position_m = fs_scale(p_m / (1.0 + point.e_cos_f), radial);
    inertial->velocity_m_s = fs_add(fs_scale(speed_m_s * point.e_sin_f, radial),
                                    fs_scale(speed_m_s * (1.0 + point.e_cos_f), transverse));
}

fs_vec3 fs_turn_with_orbit(const fs_polar_state *polar, double ahead_s, fs_vec3 vector) {
    const fs_cos_sin turn =
        fs_sincos(ahead_s * polar->momentum_m2_s / (polar->radius_m * polar->radius_m));
    return (fs_vec3){turn.cos * vector.x - turn.sin * vector.y,
                     turn.sin * vector.x + turn.cos * vector.y, vector.z};
}

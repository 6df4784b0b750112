#include "propagation.h"

#define STEP_RAD 0.1
#define FINE_STEP_RAD 0.025
#define MAX_STEPS 8192u

double fs_oblateness_m_s2(const fs_body *body, double radius_m) {
    const double ratio = body->radius_m / (radius_m * radius_m);
    return 3.0 * body->j2 * body->mu_m3_s2 * ratio * ratio;
}

fs_vec3 fs_j2_gravity_m_s2(const fs_body *body, fs_vec3 position_m) {
    const double radius_m = fs_norm(position_m);
    const double per_radius = 1.0 / radius_m;
    const double sin_latitude = position_m.z * per_radius;
    const double oblate_m_s2 = fs_oblateness_m_s2(body, radius_m);
    const double inward_m_s2 = body->mu_m3_s2 * per_radius * per_radius +
                               oblate_m_s2 * (0.5 - 2.5 * sin_latitude * sin_latitude);
    fs_vec3 gravity = fs_scale(-inward_m_s2 * per_radius, position_m);
    gravity.z -= oblate_m_s2 * sin_latitude;
    return gravity;
}

double fs_circular_rate_rad_s(const fs_body *body, fs_vec3 position_m) {
    const double radius_m = fs_norm(position_m);
    return fs_sqrt(body->mu_m3_s2 / (radius_m * radius_m * radius_m));
}

/* Nystrom's fourth-order method, which needs three accelerations where Runge and Kutta's needs
 * four. */
static void step(const fs_body *body, double h, fs_state *state) {
    const fs_vec3 r = state->position_m;
    const fs_vec3 drift_m = fs_scale(h, state->velocity_m_s);
    const fs_vec3 first = fs_j2_gravity_m_s2(body, r);
    const fs_vec3 middle = fs_j2_gravity_m_s2(
        body, fs_add(r, fs_add(fs_scale(0.5, drift_m), fs_scale(0.125 * h * h, first))));
    const fs_vec3 last =
        fs_j2_gravity_m_s2(body, fs_add(r, fs_add(drift_m, fs_scale(0.5 * h * h, middle))));
    const fs_vec3 twice_middle = fs_add(middle, middle);
    const fs_vec3 early = fs_add(first, twice_middle);
    const double sixth_s = h * (1.0 / 6.0);
    state->position_m = fs_add(r, fs_add(drift_m, fs_scale(sixth_s * h, early)));
    state->velocity_m_s =
        fs_add(state->velocity_m_s, fs_scale(sixth_s, fs_add(early, fs_add(twice_middle, last))));
}

static void propagate(const fs_body *body, double duration_s, double step_rad, fs_state *state) {
    double left_s = fs_abs(duration_s);
    for (size_t n = 0u; n < MAX_STEPS && left_s > 0.0; n++) {
        const double rate_rad_s = fs_circular_rate_rad_s(body, state->position_m);
        const double step_s = rate_rad_s * left_s > step_rad ? step_rad / rate_rad_s : left_s;
        step(body, duration_s < 0.0 ? -step_s : step_s, state);
        left_s -= step_s;
    }
}

void fs_propagate(const fs_body *body, double duration_s, fs_state *state) {
    propagate(body, duration_s, STEP_RAD, state);
}

void fs_coast_finely(const fs_body *body, double duration_s, fs_state *state) {
    propagate(body, duration_s, FINE_STEP_RAD, state);
}

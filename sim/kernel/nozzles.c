/* Nozzles that are fixed in the body. Each one's on-time is spread evenly over the burn, so their
 * force is steady in body axes, and turns with the orbit frame. */
#include "kernel.h"

#define IMPULSE_TOLERANCE 1e-6 /* on-times come in single precision */

/* Sets the impulse in body axes, and returns the sum of its parts' sizes. */
static double impulse_of_n_s(const attitude_unit *unit, double burn_s, double body_n_s[3]) {
    double total_n_s = 0.0;
    memset(body_n_s, 0, 3u * sizeof *body_n_s);
    for (size_t n = 0u; n < unit->nozzle_count; n++) {
        const nozzle *const one = &unit->nozzles[n];
        const double rated_n_s = one->thrust_n * fmin(one->on_s, burn_s);
        if (rated_n_s >= one->min_impulse_n_s * (1.0 - IMPULSE_TOLERANCE)) {
            total_n_s += one->efficiency * rated_n_s;
            for (int k = 0; k < 3; k++) {
                body_n_s[k] += one->efficiency * rated_n_s * one->direction[k];
            }
        }
    }
    return total_n_s;
}

double ignite_nozzles(const double *errors_rad, const double *pointing_rad, double step_s,
                      tick_path *path, double body_n[3]) {
    const vehicle *const craft = path->craft;
    const double delay_s = fmin(craft->delay_s, step_s);
    const double burn_s = fmin(craft->burn_s, step_s - delay_s);
    double body_n_s[3];
    const double total_n_s = burn_s > 0.0 ? impulse_of_n_s(craft->attitude, burn_s, body_n_s) : 0.0;
    const double burnt_kg = total_n_s / craft->exhaust_speed_m_s;
    const double left_kg = fmax(0.0, path->mass_kg - craft->dry_mass_kg);
    const double share =
        burnt_kg > left_kg ? left_kg / burnt_kg : 1.0; /* the pulses grow shorter */
    if (!(share * total_n_s > 0.0)) {
        return 0.0;
    }
    double turned_n_s[3] = {0.0, 0.0, 0.0};
    if (pointing_rad != NULL) {
        cross3(pointing_rad, body_n_s, turned_n_s);
    }
    for (int k = 0; k < 3; k++) {
        turned_n_s[k] += body_n_s[k];
    }
    const double size = norm3(turned_n_s) > 0.0 ? norm3(body_n_s) / norm3(turned_n_s) : 0.0;
    pose_mix mix;
    sample_poses(craft->attitude, errors_rad, delay_s, delay_s + burn_s, &mix);
    for (int axis = 0; axis < 3; axis++) {
        body_n[axis] = share * size * turned_n_s[axis] / burn_s;
        for (size_t n = 0u; n < mix.count; n++) {
            for (int k = 0; k < 3; k++) {
                path->force_n[k] += mix.weights[n] * body_n[axis] * mix.axes[n][axis][k];
            }
        }
    }
    path->delay_s = delay_s;
    path->burn_s = burn_s;
    path->flow_kg_s = share * burnt_kg / burn_s;
    return share * total_n_s / burn_s;
}

/* One tick of the whole fleet: each thruster's command becomes a finite burn, and is flown. */
#include "kernel.h"

#define IMPULSE_TOLERANCE 1e-9 /* so that rounding does not refuse exactly one minimum impulse */

/* What the thruster makes of its command. Returns how long it burns. */
static double ignite(const vehicle *craft, const double *pointing_rad, double max_burn_s,
                     tick_path *path) {
    const double *const f = craft->force_n;
    if (!(craft->burn_s > 0.0)) {
        return 0.0;
    }
    const double commanded_n = sqrt(dot3(f, f));
    const double thrust_n = craft->efficiency * fmin(commanded_n, craft->max_thrust_n);
    if (!(thrust_n > 0.0) || !isfinite(commanded_n) ||
        commanded_n * craft->burn_s < craft->min_impulse_n_s * (1.0 - IMPULSE_TOLERANCE)) {
        return 0.0;
    }
    double direction[3] = {f[0], f[1], f[2]};
    if (pointing_rad != NULL) {
        for (int k = 0; k < 3; k++) {
            direction[k] += pointing_rad[(k + 1) % 3] * f[(k + 2) % 3] -
                            pointing_rad[(k + 2) % 3] * f[(k + 1) % 3];
        }
    }
    const double scale = thrust_n / sqrt(dot3(direction, direction));
    for (int k = 0; k < 3; k++) {
        path->force_n[k] = scale * direction[k];
    }
    path->flow_kg_s = thrust_n / craft->exhaust_speed_m_s;
    const double burn_s = fmin(craft->burn_s, max_burn_s);
    const double propellant_kg = fmax(0.0, path->mass_kg - craft->dry_mass_kg);
    return path->flow_kg_s * burn_s > propellant_kg ? propellant_kg / path->flow_kg_s : burn_s;
}

static const double *pointing_noise_rad(const dynamics *world, size_t row, size_t body) {
    return world->pointing_noise_rad != NULL && body < world->fleet_size
               ? &world->pointing_noise_rad[3u * (row * world->fleet_size + body)]
               : NULL;
}

/* Fixed nozzles are lit later, with the attitude. */
static tick_path planned_path(const dynamics *world, size_t row, size_t body, double step_s) {
    const vehicle *const craft = &world->vehicles[body];
    tick_path path = {
        .world = world,
        .craft = craft,
        .start_s = (double)((world->first_tick + (int64_t)row) * world->step_ns) / 1e9,
        .mass_kg = world->truth[(row * world->bodies + body) * COLUMNS + COLUMN_MASS],
        .is_turning = craft->is_turning || has_nozzles(craft),
    };
    if (has_nozzles(craft)) {
        return path;
    }
    const double delay_s = craft->burn_s > 0.0 ? fmin(craft->delay_s, step_s) : 0.0;
    path.burn_s = ignite(craft, pointing_noise_rad(world, row, body), step_s - delay_s, &path);
    path.delay_s = path.burn_s > 0.0 ? delay_s : 0.0;
    return path;
}

/* Delta-v is what the propellant pays for, so it counts the whole thrust of every nozzle. */
static void account_for_burn(const tick_path *path, double thrust_n, vehicle *craft,
                             double truth[COLUMNS]) {
    craft->last_delta_v_m_s = 0.0;
    if (path->burn_s > 0.0) {
        const double burnt_kg = path->flow_kg_s * path->burn_s;
        craft->last_delta_v_m_s = burnt_kg > 0.0
                                      ? -craft->exhaust_speed_m_s * log1p(-burnt_kg / path->mass_kg)
                                      : thrust_n * path->burn_s / path->mass_kg;
        truth[COLUMN_DELTA_V] += craft->last_delta_v_m_s;
        truth[COLUMN_MASS] -= burnt_kg;
    }
}

static void advance_with_attitude(dynamics *world, size_t row, size_t body, double step_s,
                                  tick_path *path, double truth[COLUMNS]) {
    vehicle *const craft = &world->vehicles[body];
    attitude_unit *const unit = craft->attitude;
    const double *const noise = world->attitude_noise != NULL
                                    ? &world->attitude_noise[9u * (row * world->fleet_size + body)]
                                    : NULL;
    double body_n[3] = {0.0, 0.0, 0.0};
    const double thrust_n =
        has_nozzles(craft)
            ? ignite_nozzles(noise, pointing_noise_rad(world, row, body), step_s, path, body_n)
            : norm3(path->force_n);
    account_for_burn(path, thrust_n, craft, truth);
    advance_attitude(unit, noise, step_s,
                     &world->attitudes[((row + 1u) * world->bodies + body) * ATTITUDE_COLUMNS]);
    const double m_s_per_n = thrust_n > 0.0 ? craft->last_delta_v_m_s / thrust_n : 0.0;
    for (int k = 0; k < 3; k++) {
        unit->sensed_m_s[k] = m_s_per_n * body_n[k] + (noise != NULL ? noise[6 + k] : 0.0);
    }
    if (has_nozzles(craft)) {
        craft->last_delta_v_m_s = m_s_per_n * norm3(body_n);
    }
}

int advance(dynamics *world, size_t row) {
    const double step_s = (double)world->step_ns / 1e9;
    double *const next = &world->truth[(row + 1u) * world->bodies * COLUMNS];
    memcpy(next, next - world->bodies * COLUMNS, world->bodies * COLUMNS * sizeof *next);
    tick_path paths[MAX_BODIES];
    for (size_t i = 0u; i < world->bodies; i++) {
        if (world->vehicles[i].is_sunlit_only && world->vehicles[i].burn_s > 0.0) {
            const double start_s = (double)((world->first_tick + (int64_t)row) * world->step_ns);
            keep_burn_in_sunlight(world, start_s / 1e9, &next[i * COLUMNS], &world->vehicles[i]);
        }
        paths[i] = planned_path(world, row, i, step_s);
        if (world->vehicles[i].attitude != NULL) {
            advance_with_attitude(world, row, i, step_s, &paths[i], &next[i * COLUMNS]);
        } else {
            account_for_burn(&paths[i], norm3(paths[i].force_n), &world->vehicles[i],
                             &next[i * COLUMNS]);
        }
    }
    if (world->history != NULL) {
        remember_paths(world, row, paths);
    }
    world->end = world->perturbations != NULL
                     ? fly_perturbed(paths, world->bodies, 0.0, step_s, next)
                     : fly_whole_ticks(paths, world->bodies, step_s, next);
    return world->end.cause == END_NONE ? -1 : (int)world->end.body;
}

bool follow_path(const tick_path *path, double from_s, double to_s, double state[6]) {
    const flight_end end = path->world->perturbations != NULL
                               ? fly_perturbed(path, 1u, from_s, to_s, state)
                               : fly_path(path, NULL, from_s, to_s, state);
    return end.cause == END_NONE;
}

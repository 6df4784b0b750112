/* Recovers a body's path through a tick from what a recording holds.
 *
 * The truth's rows give a burn's impulse, and its command gives its timing and nearly its
 * direction. What the thruster's errors did to it is found by shooting at the next row. */
#include "kernel.h"

#define CLOSE_ENOUGH_M 1e-5
#define GOOD_FIT_M 1e-3
#define MAX_RESTARTS 100
#define RESTART_RATIO 1.03
#define MAX_ITERATIONS 30
#define MAX_HALVINGS 8
#define NUDGE 1e-3 /* for finite differences */
#define MAX_CHANGE 0.3
#define SAME_IMPULSE 0.01

enum {
    BURN_DURATION = 3,
    BURN_DELAY = 4,
    BURN_COLUMNS = 5
};

typedef struct {
    const double *before;
    const double *after;
    double step_s;
    double velocity_weight_s;
    double impulse_n_s;
    bool is_duration_known; /* if not, it is the impulse over the force */
} shooting;

static void set_force(const shooting *shot, const double force_n[3], tick_path *path) {
    memcpy(path->force_n, force_n, sizeof path->force_n);
    if (!shot->is_duration_known) {
        path->burn_s = fmin(shot->impulse_n_s / norm3(force_n), shot->step_s - path->delay_s);
    }
    path->flow_kg_s = (shot->before[COLUMN_MASS] - shot->after[COLUMN_MASS]) / path->burn_s;
}

static double dot6(const double a[6], const double b[6]) {
    return dot3(a, b) + dot3(&a[3], &b[3]);
}

/* The next row less the path's end. Returns its size, which is infinite if there is no end. */
static double miss_of(const shooting *shot, const tick_path *path, double miss_m[6]) {
    double state[6];
    memcpy(state, shot->before, sizeof state);
    const bool has_end = follow_path(path, 0.0, shot->step_s, state);
    for (int k = 0; k < 6; k++) {
        miss_m[k] = (shot->after[k] - state[k]) * (k < 3 ? 1.0 : shot->velocity_weight_s);
    }
    return has_end ? sqrt(dot6(miss_m, miss_m)) : (double)INFINITY;
}

/* A change is two small turns of the force, then the logarithm of a factor on its size. Size is
 * kept apart since it hardly shows in a short burn of known impulse. */
static tick_path changed(const shooting *shot, const tick_path *path, const double change[3]) {
    const double *const f = path->force_n;
    double axis[3] = {0.0, 0.0, 0.0};
    axis[fabs(f[0]) < fabs(f[1]) ? 0 : 1] = 1.0;
    double sides[2][3];
    cross3(f, axis, sides[0]);
    cross3(f, sides[0], sides[1]);
    double force_n[3];
    for (int k = 0; k < 3; k++) {
        force_n[k] = f[k] / norm3(f) + change[0] * sides[0][k] / norm3(sides[0]) +
                     change[1] * sides[1][k] / norm3(sides[1]);
    }
    const double scale = exp(change[2]) * norm3(f) / norm3(force_n);
    for (int k = 0; k < 3; k++) {
        force_n[k] *= scale;
    }
    tick_path out = *path;
    set_force(shot, force_n, &out);
    return out;
}

/* The Gauss-Newton change, by Gram-Schmidt on the Jacobian's three columns. */
static void best_change(const shooting *shot, const tick_path *path, const double miss_m[6],
                        double change[3]) {
    double columns[3][6];
    double mixes[3][3] = {{NUDGE, 0.0, 0.0}, {0.0, NUDGE, 0.0}, {0.0, 0.0, NUDGE}};
    memset(change, 0, 3 * sizeof *change);
    for (int j = 0; j < 3; j++) {
        const tick_path nudged = changed(shot, path, mixes[j]);
        miss_of(shot, &nudged, columns[j]);
        for (int k = 0; k < 6; k++) {
            columns[j][k] = miss_m[k] - columns[j][k];
        }
        for (int i = 0; i < j; i++) {
            const double share = dot6(columns[j], columns[i]) / dot6(columns[i], columns[i]);
            for (int k = 0; k < 6; k++) {
                columns[j][k] -= share * columns[i][k];
            }
            for (int k = 0; k < 3; k++) {
                mixes[j][k] -= share * mixes[i][k];
            }
        }
        const double wanted = dot6(miss_m, columns[j]) / dot6(columns[j], columns[j]);
        const double amount = fmin(fmax(wanted, -MAX_CHANGE / NUDGE), MAX_CHANGE / NUDGE);
        for (int k = 0; k < 3; k++) {
            change[k] += amount * mixes[j][k];
        }
    }
}

/* Starts from a direction and the path's duration. Returns the miss that is left. */
static double fit_from(const shooting *shot, const double direction[3], tick_path *path) {
    const double scale = shot->impulse_n_s / (path->burn_s * norm3(direction));
    const double first_n[3] = {scale * direction[0], scale * direction[1], scale * direction[2]};
    set_force(shot, first_n, path);
    double miss_m[6];
    double size_m = miss_of(shot, path, miss_m);
    for (int n = 0; n < MAX_ITERATIONS && size_m > CLOSE_ENOUGH_M; n++) {
        double change[3];
        best_change(shot, path, miss_m, change);
        tick_path tried = *path;
        double tried_m = INFINITY;
        for (int halvings = 0; halvings < MAX_HALVINGS && !(tried_m < size_m); halvings++) {
            const double part = ldexp(1.0, -halvings);
            const double shorter[3] = {part * change[0], part * change[1], part * change[2]};
            tried = changed(shot, path, shorter);
            tried_m = miss_of(shot, &tried, miss_m);
        }
        if (!(tried_m < 0.999 * size_m)) {
            break;
        }
        *path = tried;
        size_m = tried_m;
    }
    return size_m;
}

/* A force that is fixed in the orbit frame, of which only the timing is known: a nozzle that has
 * failed can leave any. The path is nearly linear in it, so the first guess is the least-squares
 * one. */
static double recover_turning(shooting shot, const double burn[BURN_COLUMNS], tick_path *path) {
    shot.is_duration_known = true;
    path->is_turning = true;
    path->delay_s = fmin(burn[BURN_DELAY], shot.step_s);
    path->burn_s = fmin(burn[BURN_DURATION], shot.step_s - path->delay_s);
    const double thrust_n = shot.impulse_n_s / path->burn_s;
    if (!(path->burn_s > 0.0)) { /* one that nothing commanded */
        path->burn_s = 0.0;
        return shot.impulse_n_s / path->mass_kg * shot.step_s;
    }
    double coasting_m[6];
    double columns_m[3][6];
    set_force(&shot, (const double[3]){0.0}, path);
    const double unfired_m = miss_of(&shot, path, coasting_m);
    const tick_path unfired = *path;
    double normal[3][3];
    double wanted[3];
    for (int j = 0; j < 3; j++) {
        tick_path pushed = unfired;
        pushed.force_n[j] = thrust_n;
        miss_of(&shot, &pushed, columns_m[j]);
        for (int k = 0; k < 6; k++) {
            columns_m[j][k] = coasting_m[k] - columns_m[j][k];
        }
        wanted[j] = dot6(columns_m[j], coasting_m);
        for (int i = 0; i <= j; i++) {
            normal[i][j] = normal[j][i] = dot6(columns_m[i], columns_m[j]);
        }
    }
    double shares[3];
    for (int j = 0; j < 3; j++) { /* Cramer's rule */
        double cofactors[3];
        cross3(normal[(j + 1) % 3], normal[(j + 2) % 3], cofactors);
        shares[j] = dot3(wanted, cofactors) / dot3(normal[j], cofactors);
    }
    shot.impulse_n_s *= norm3(shares);
    const double fitted_m = shot.impulse_n_s > 0.0 ? fit_from(&shot, shares, path) : unfired_m;
    if (!(fitted_m < unfired_m)) { /* too small to see */
        *path = unfired;
    }
    return fmin(fitted_m, unfired_m);
}

double recover_path(const flown_block *block, size_t row, size_t body, tick_path *path) {
    const dynamics *const world = block->world;
    const vehicle *const craft = &world->vehicles[body];
    const double *const before = &block->truth[(row * world->bodies + body) * COLUMNS];
    const double *const after = &before[world->bodies * COLUMNS];
    const double step_s = (double)world->step_ns / 1e9;
    *path = (tick_path){.world = world,
                        .craft = craft,
                        .start_s = (double)(block->first_tick + (int64_t)row) * step_s,
                        .mass_kg = before[COLUMN_MASS]};
    const double delta_v_m_s = after[COLUMN_DELTA_V] - before[COLUMN_DELTA_V];
    if (has_faces(craft)) {
        const double *const attitude =
            &block->attitudes[(row * world->bodies + body) * ATTITUDE_COLUMNS];
        recover_poses(craft->attitude, attitude, &attitude[world->bodies * ATTITUDE_COLUMNS],
                      step_s);
    } else if (!(delta_v_m_s > 0.0) || body >= world->fleet_size) {
        return 0.0;
    }
    const double burnt_kg = before[COLUMN_MASS] - after[COLUMN_MASS];
    const double mean_mass_kg =
        burnt_kg > 0.0 ? -burnt_kg / log1p(-burnt_kg / path->mass_kg) : path->mass_kg;
    const bool ran_dry = burnt_kg > 0.0 && after[COLUMN_MASS] <= craft->dry_mass_kg * (1.0 + 1e-12);
    const shooting shot = {before,
                           after,
                           step_s,
                           fmin(step_s, 1.0 / turn_rate_rad_s(&world->gravity, after)),
                           delta_v_m_s * mean_mass_kg,
                           block->burns != NULL && !ran_dry};
    double direction[3];
    if (!(delta_v_m_s > 0.0)) { /* how a box turned within the tick is not quite known */
        double miss_m[6];
        return miss_of(&shot, path, miss_m);
    }
    if (has_nozzles(craft)) {
        const double unknown[BURN_COLUMNS] = {[BURN_DURATION] = step_s};
        return recover_turning(shot,
                               block->burns != NULL
                                   ? &block->burns[(row * world->fleet_size + body) * BURN_COLUMNS]
                                   : unknown,
                               path);
    }
    if (block->burns != NULL) {
        const double *const burn = &block->burns[(row * world->fleet_size + body) * BURN_COLUMNS];
        memcpy(direction, burn, sizeof direction);
        path->delay_s = fmin(burn[BURN_DELAY], step_s);
        path->burn_s = fmin(burn[BURN_DURATION], step_s - path->delay_s);
        if (ran_dry) {
            const double thrust_n = fmin(norm3(burn), craft->max_thrust_n);
            path->burn_s = fmin(path->burn_s, shot.impulse_n_s / thrust_n);
        }
    } else {
        double miss_m[6];
        miss_of(&shot, path, miss_m);
        memcpy(direction, &miss_m[3], sizeof direction);
        const double at_full_thrust_s = shot.impulse_n_s / craft->max_thrust_n;
        path->burn_s = at_full_thrust_s > 0.0 ? fmin(at_full_thrust_s, step_s) : step_s;
    }
    if (!(path->burn_s * norm3(direction) >
          0.0)) { /* a burn too small to see, or one that nothing commanded */
        path->burn_s = 0.0;
        return delta_v_m_s * step_s;
    }
    const tick_path guess = *path;
    double miss_m = fit_from(&shot, direction, path);
    /* The command does not say whether the force turned, as a commanded burn's does. */
    if (miss_m > CLOSE_ENOUGH_M) {
        const double timing[BURN_COLUMNS] = {[BURN_DURATION] = guess.burn_s, guess.delay_s};
        tick_path turning = guess;
        double turning_m = recover_turning(shot, timing, &turning);
        if (ran_dry && turning.burn_s > 0.0) {
            const tick_path timed = turning;
            turning_m = fit_from(&shot, timed.force_n, &turning);
        }
        const double impulse_n_s = norm3(turning.force_n) * turning.burn_s;
        if (turning_m < miss_m && fabs(impulse_n_s / shot.impulse_n_s - 1.0) < SAME_IMPULSE) {
            *path = turning;
            miss_m = turning_m;
        }
    }
    /* Over many revolutions, a burn of unknown length has false fits. Try longer and shorter. */
    for (int n = 0; ran_dry && n < MAX_RESTARTS && miss_m > GOOD_FIT_M; n++) {
        tick_path tried = guess;
        tried.burn_s *= pow(RESTART_RATIO, n % 2 == 0 ? n / 2 + 1 : -(n / 2 + 1));
        const double tried_m = fit_from(&shot, direction, &tried);
        if (tried_m < miss_m) {
            *path = tried;
            miss_m = tried_m;
        }
    }
    return miss_m;
}

void sample_paths(const flown_block *block, size_t pieces, double *states) {
    const dynamics *const world = block->world;
    const double piece_s = (double)world->step_ns / 1e9 / (double)pieces;
    for (size_t row = 0u; row < block->ticks; row++) {
        for (size_t body = 0u; body < world->fleet_size; body++) {
            tick_path path;
            double state[6];
            recover_path(block, row, body, &path);
            memcpy(state, &block->truth[(row * world->bodies + body) * COLUMNS], sizeof state);
            for (size_t n = 0u; n < pieces; n++) {
                if (n > 0u) {
                    follow_path(&path, (double)(n - 1u) * piece_s, (double)n * piece_s, state);
                }
                memcpy(&states[((row * pieces + n) * world->fleet_size + body) * 6u], state,
                       sizeof state);
            }
        }
    }
}

/* How far a spacecraft strays from its approach corridors, between ticks as well as at them.
 *
 * In the target's turning frame a path stays near its chord, by a bound from the frame's rate and
 * the delta-v. A span whose chord does not clear the walls by that much is halved. */
#include "kernel.h"

#define MAX_SPAN_RAD 0.1
#define TOLERANCE_M 1e-3
#define TOLERANCE 1e-3 /* of the depth, once there is a breach */
#define MAX_DEPTH 30

typedef struct {
    pair_state pair; /* its time counts from the start of the tick */
    double position_m[3];
} place;

typedef struct {
    corridor_watch *watch;
    const flown_block *block;
    size_t row;
    double step_s;
    double delta_v_m_s[2]; /* in the whole tick */
    bool has_paths;
    tick_path paths[2];
} tick_search;

static double inside_cone_m(const cone *wall, const double point_m[3]) {
    double aside_m[3];
    cross3(point_m, wall->axis, aside_m);
    return dot3(point_m, wall->axis) * sin(wall->half_angle_rad) -
           norm3(aside_m) * cos(wall->half_angle_rad);
}

static double chord_clearance_m(const corridor_watch *watch, const double from_m[3],
                                const double to_m[3]) {
    const double chord_m[3] = {to_m[0] - from_m[0], to_m[1] - from_m[1], to_m[2] - from_m[2]};
    const double ahead_m2 = -dot3(from_m, chord_m);
    const double share = ahead_m2 > 0.0 ? fmin(1.0, ahead_m2 / dot3(chord_m, chord_m)) : 0.0;
    double nearest_m[3];
    for (int k = 0; k < 3; k++) {
        nearest_m[k] = from_m[k] + share * chord_m[k];
    }
    double best_m = -INFINITY;
    double funnel_m = INFINITY;
    for (const cone *wall = watch->cones; wall < &watch->cones[watch->count]; wall++) {
        const double inside_m = fmin(inside_cone_m(wall, from_m), inside_cone_m(wall, to_m));
        funnel_m = fmin(funnel_m, fmax(inside_m, norm3(nearest_m) - wall->range_m));
        if (wall->ends_funnel) {
            best_m = fmax(best_m, funnel_m);
            funnel_m = INFINITY;
        }
    }
    return best_m;
}

static place noted(const tick_search *s, const pair_state *pair) {
    const double *const target = pair->states[1];
    place at = {.pair = *pair};
    double axes[3][3];
    orbit_frame(target, &target[3], axes);
    for (int k = 0; k < 9; k++) {
        at.position_m[k / 3] += axes[k / 3][k % 3] * (pair->states[0][k % 3] - target[k % 3]);
    }
    const double clearance_m = chord_clearance_m(s->watch, at.position_m, at.position_m);
    if (clearance_m < s->watch->least_m) {
        s->watch->least_m = clearance_m;
        s->watch->time_s =
            (double)(s->block->first_tick + (int64_t)s->row) * s->step_s + pair->time_s;
        memcpy(s->watch->position_m, at.position_m, sizeof at.position_m);
    }
    return at;
}

static double burnt_m_s(const tick_search *s, int which, double from_s, double to_s) {
    const tick_path *const path = &s->paths[which];
    if (!s->has_paths || !(path->burn_s > 0.0)) {
        return s->has_paths ? 0.0 : s->delta_v_m_s[which];
    }
    const double burning_s = fmin(to_s, path->delay_s + path->burn_s) - fmax(from_s, path->delay_s);
    return s->delta_v_m_s[which] * fmax(0.0, burning_s) / path->burn_s;
}

/* Drag and the like are steady over a span, so they show in the change of the relative velocity. */
static double bulge_m(const tick_search *s, const place *a, const place *b) {
    const double span_s = b->pair.time_s - a->pair.time_s;
    const double angle_rad = span_s * turn_rate_rad_s(&s->block->world->gravity, a->pair.states[1]);
    const double range_m = fmax(norm3(a->position_m), norm3(b->position_m));
    double chord_m[3];
    double change_m_s[3];
    for (int k = 0; k < 3; k++) {
        chord_m[k] = b->position_m[k] - a->position_m[k];
        change_m_s[k] = (b->pair.states[0][3 + k] - b->pair.states[1][3 + k]) -
                        (a->pair.states[0][3 + k] - a->pair.states[1][3 + k]);
    }
    const double targets_m_s = burnt_m_s(s, 1, a->pair.time_s, b->pair.time_s);
    const double pushed_m_s =
        burnt_m_s(s, 0, a->pair.time_s, b->pair.time_s) + targets_m_s + norm3(change_m_s);
    const double rolled_m = range_m * targets_m_s / norm3(&a->pair.states[1][3]);
    const double turned_m = angle_rad * (0.25 * norm3(chord_m) + angle_rad * range_m);
    return angle_rad > MAX_SPAN_RAD ? (double)INFINITY
                                    : 1.5 * (turned_m + 0.25 * pushed_m_s * span_s + rolled_m);
}

static void search_between(tick_search *s, const place *a, const place *b, int depth) {
    const double bound_m =
        chord_clearance_m(s->watch, a->position_m, b->position_m) - bulge_m(s, a, b);
    if (!(bound_m < (1.0 + TOLERANCE) * s->watch->least_m - TOLERANCE_M) || depth == MAX_DEPTH) {
        return;
    }
    pair_state pair = a->pair;
    pair.time_s = 0.5 * (a->pair.time_s + b->pair.time_s);
    for (int n = 0; n < 2; n++) {
        if (!s->has_paths) {
            recover_path(s->block, s->row, n == 0 ? s->watch->body : s->watch->target,
                         &s->paths[n]);
        }
        if (!follow_path(&s->paths[n], a->pair.time_s, pair.time_s, pair.states[n])) {
            return;
        }
    }
    s->has_paths = true;
    const place middle = noted(s, &pair);
    search_between(s, a, &middle, depth + 1);
    search_between(s, &middle, b, depth + 1);
}

void watch_corridors(corridor_watch *watch, const flown_block *block, size_t from_row,
                     size_t to_row) {
    const size_t bodies = block->world->bodies;
    const double step_s = (double)block->world->step_ns / 1e9;
    for (size_t row = from_row; row < to_row; row++) {
        tick_search s = {.watch = watch, .block = block, .row = row, .step_s = step_s};
        pair_state ends[2] = {{.time_s = 0.0}, {.time_s = step_s}};
        for (int n = 0; n < 2; n++) {
            const size_t body = n == 0 ? watch->body : watch->target;
            const double *const before = &block->truth[(row * bodies + body) * COLUMNS];
            const double *const after = &before[bodies * COLUMNS];
            memcpy(ends[0].states[n], before, sizeof ends[0].states[n]);
            memcpy(ends[1].states[n], after, sizeof ends[1].states[n]);
            s.delta_v_m_s[n] = after[COLUMN_DELTA_V] - before[COLUMN_DELTA_V];
        }
        const place first = noted(&s, &ends[0]);
        const place last = noted(&s, &ends[1]);
        search_between(&s, &first, &last, 0);
    }
}

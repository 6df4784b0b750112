/* Passive safety: how near each pair would come if both coasted from some instant of the flight.
 *
 * The flight is cut at the edges of burns into stretches of steady thrust. Each gives bounds on its
 * worst coast. Where those are too far apart to settle anything, the coast is integrated afresh, or
 * the stretch is halved. How a flight is cut into blocks changes nothing. */
#include "kernel.h"

#define WORST_TOLERANCE 0.01 /* of the worst distance of all */
#define WORST_TOLERANCE_M 0.02
#define INTERVAL_TOLERANCE 0.05 /* of the worst of each interval, which is only plotted */
#define INTERVAL_TOLERANCE_M 0.5
#define TIE_M 1e-3 /* of losses that are equally bad, the first is named */

/* One pair, through one tick or through several in which nobody burns. */
typedef struct {
    loss_sweep *sweep;
    loss_pair *pair;
    const tick_path *paths[2];
    double *interval_m;
    double least_m;
} stretch;

static double burnt_s(const tick_path *path, double time_s) {
    return fmin(fmax(time_s - path->start_s - path->delay_s, 0.0), path->burn_s);
}

static double delta_v_m_s(const tick_path *path, double from_s, double to_s) {
    const double burning_s = burnt_s(path, to_s) - burnt_s(path, from_s);
    const double mass_kg = path->mass_kg - path->flow_kg_s * burnt_s(path, to_s);
    return burning_s > 0.0 ? norm3(path->force_n) * burning_s / mass_kg : 0.0;
}

static coast_start flown_to(const stretch *s, const coast_start *from, double time_s) {
    coast_start out = *from;
    out.time_s = time_s;
    for (int n = 0; n < 2; n++) {
        const tick_path *const path = s->paths[n];
        follow_path(path, from->time_s - path->start_s, time_s - path->start_s, out.states[n]);
        out.masses_kg[n] =
            path->mass_kg - (path->burn_s > 0.0 ? path->flow_kg_s * burnt_s(path, time_s) : 0.0);
    }
    return out;
}

static pair_coast coast_in(const loss_sweep *sweep, int place, coast_start start) {
    coast_knot *const knots = (coast_knot *)sweep->knots + (size_t)place * sweep->max_knots;
    pair_coast coast = {.start = start, .knots = knots};
    trace_coast(&sweep->coasts, false, &coast);
    return coast;
}

/* The one that was burning harder is said to have lost its thrust. */
static void note_worst(const stretch *s, const coast_start *from, double to_s, double share) {
    coast_start loss = flown_to(s, from, from->time_s + share * (to_s - from->time_s));
    const int loser = delta_v_m_s(s->paths[1], -INFINITY, INFINITY) >
                      delta_v_m_s(s->paths[0], -INFINITY, INFINITY);
    coast_start *const worst = &s->sweep->worst;
    worst->time_s = loss.time_s;
    for (int n = 0; n < 2; n++) {
        worst->bodies[n] = loss.bodies[n ^ loser];
        worst->masses_kg[n] = loss.masses_kg[n ^ loser];
        memcpy(worst->states[n], loss.states[n ^ loser], sizeof worst->states[n]);
    }
}

/* A coast that stays so far apart would change neither figure. */
static double harmless_m(const stretch *s, double interval_m) {
    return fmax((1.0 - WORST_TOLERANCE) * s->sweep->worst_m - WORST_TOLERANCE_M,
                (1.0 - INTERVAL_TOLERANCE) * interval_m - INTERVAL_TOLERANCE_M);
}

static void judge_between(stretch *s, pair_coast *first, pair_coast *last, int depth) {
    loss_sweep *const sweep = s->sweep;
    const coast_model *const model = &sweep->coasts;
    const double from_s = first->start.time_s;
    const double span_s = last->start.time_s - from_s;
    double bend_m = 0.0;
    double bend_m_s = 0.0;
    for (int n = 0; n < 2; n++) { /* a burn's effect turns with the orbit, and grows as mass goes */
        const double burn_m_s = delta_v_m_s(s->paths[n], from_s, last->start.time_s);
        const double lightened = first->start.masses_kg[n] / last->start.masses_kg[n] - 1.0;
        bend_m += 0.125 * burn_m_s * span_s;
        bend_m_s += 0.125 * burn_m_s * (model->rate_rad_s * span_s + lightened);
    }
    const family_minimum found = least_of_family(model, first, last, bend_m, bend_m_s);
    if (found.most_m < sweep->worst_m - TIE_M) {
        sweep->worst_m = found.most_m;
        note_worst(s, &first->start, last->start.time_s, found.share);
    }
    const double least_m = fmax(found.least_m, 0.0);
    if (least_m >= harmless_m(s, fmin(*s->interval_m, found.most_m)) || depth == MAX_LOSS_DEPTH) {
        *s->interval_m =
            found.most_m < *s->interval_m / (1.0 - INTERVAL_TOLERANCE) + INTERVAL_TOLERANCE_M
                ? fmin(*s->interval_m, found.estimate_m)
                : *s->interval_m;
        s->least_m = fmin(s->least_m, least_m);
    } else if (found.is_model_worse && !first->is_exact) {
        trace_coast(model, true, first);
        trace_coast(model, false, last);
        judge_between(s, first, last, depth);
    } else {
        pair_coast middle =
            coast_in(sweep, depth + 2, flown_to(s, &first->start, from_s + 0.5 * span_s));
        judge_between(s, first, &middle, depth + 1);
        judge_between(s, &middle, last, depth + 1);
    }
}

static double next_cut_s(const stretch *s, double from_s, double to_s) {
    const double pieces = ceil((to_s - from_s) / (0.5 * s->sweep->coasts.node_s));
    double cut_s = pieces > 1.0 ? from_s + (to_s - from_s) / pieces : to_s;
    for (int n = 0; n < 4; n++) {
        const tick_path *const path = s->paths[n / 2];
        const double edge_s = path->start_s + path->delay_s + (n % 2) * path->burn_s;
        cut_s = edge_s > from_s && edge_s < cut_s ? edge_s : cut_s;
    }
    return cut_s;
}

static coast_start start_in(const loss_pair *pair, double time_s, const double *rows) {
    coast_start start = {.time_s = time_s, .bodies = {pair->bodies[0], pair->bodies[1]}};
    for (int n = 0; n < 2; n++) {
        memcpy(start.states[n], &rows[pair->bodies[n] * COLUMNS], sizeof start.states[n]);
        start.masses_kg[n] = rows[pair->bodies[n] * COLUMNS + COLUMN_MASS];
    }
    return start;
}

static void judge_stretch(stretch *s, coast_start from, coast_start to) {
    const coast_model *const model = &s->sweep->coasts;
    int place = 0;
    pair_coast first = coast_in(s->sweep, place, from);
    do {
        const double cut_s = next_cut_s(s, first.start.time_s, to.time_s);
        place = 1 - place;
        pair_coast last =
            coast_in(s->sweep, place, cut_s < to.time_s ? flown_to(s, &first.start, cut_s) : to);
        judge_between(s, &first, &last, 0);
        first = last;
    } while (first.start.time_s < to.time_s);
    /* For the next node's worth of losses, the horizon reaches only a little further. */
    const double *const end = first.knots[first.count - 1u].state;
    s->pair->clear_m = fmin(s->least_m, norm3(end) - 1.5 * model->node_s * norm3(&end[3]) -
                                            first.knots[first.count - 1u].error_m);
    s->pair->clear_to_s = to.time_s + model->node_s;
}

/* From the tick that was swept last. `block` is NULL if nobody burns; if not, `row` is that tick.
 */
static void sweep_to(loss_sweep *sweep, int64_t tick, const double *rows, const flown_block *block,
                     size_t row) {
    const coast_model *const model = &sweep->coasts;
    const dynamics *const world = model->world;
    const double step_s = (double)world->step_ns / 1e9;
    const double from_s = (double)sweep->swept_tick * step_s;
    const double to_s = (double)tick * step_s;
    tick_path paths[MAX_BODIES];
    bool has_path[MAX_BODIES] = {false};
    for (size_t index = 0u; index < sweep->pair_count; index++) {
        loss_pair *const pair = &sweep->pairs[index];
        stretch s = {sweep,
                     pair,
                     {&paths[pair->bodies[0]], &paths[pair->bodies[1]]},
                     &sweep->distances_m[sweep->swept_tick / sweep->interval_ticks],
                     INFINITY};
        for (int n = 0; n < 2; n++) {
            const size_t column = pair->bodies[n] * COLUMNS + COLUMN_DELTA_V;
            pair->clear_m -=
                (rows[column] - sweep->swept[column]) * model->drift_gain * model->horizon_s;
        }
        if (to_s <= pair->clear_to_s && pair->clear_m >= harmless_m(&s, *s.interval_m)) {
            continue;
        }
        for (int n = 0; n < 2; n++) {
            const size_t body = pair->bodies[n];
            if (!has_path[body] && block != NULL) {
                recover_path(block, row, body, &paths[body]);
            } else if (!has_path[body]) {
                paths[body] = (tick_path){.world = world,
                                          .craft = &world->vehicles[body],
                                          .start_s = from_s,
                                          .mass_kg = rows[body * COLUMNS + COLUMN_MASS]};
            }
            has_path[body] = true;
        }
        judge_stretch(&s, start_in(pair, from_s, sweep->swept), start_in(pair, to_s, rows));
    }
    sweep->swept_tick = tick;
    memcpy(sweep->swept, rows, world->fleet_size * COLUMNS * sizeof *rows);
}

void sweep_quiet_losses(loss_sweep *sweep, int64_t tick, const double *rows) {
    sweep_to(sweep, tick, rows, NULL, 0u);
}

void sweep_losses(loss_sweep *sweep, const flown_block *block) {
    const dynamics *const world = block->world;
    const double step_s = (double)world->step_ns / 1e9;
    const double max_quiet_s = 0.5 * sweep->coasts.node_s;
    for (size_t row = 0u; row < block->ticks; row++) {
        const int64_t tick = block->first_tick + (int64_t)row;
        const double *const before = &block->truth[row * world->bodies * COLUMNS];
        const double *const after = &before[world->bodies * COLUMNS];
        bool is_quiet = step_s < max_quiet_s;
        for (size_t body = 0u; body < world->fleet_size; body++) {
            const size_t column = body * COLUMNS + COLUMN_DELTA_V;
            is_quiet = is_quiet && after[column] == before[column];
        }
        if (!is_quiet) {
            if (sweep->swept_tick < tick) {
                sweep_quiet_losses(sweep, tick, before);
            }
            sweep_to(sweep, tick + 1, after, block, row);
        } else if ((tick + 1) % sweep->interval_ticks == 0 ||
                   (double)(tick + 2 - sweep->swept_tick) * step_s > max_quiet_s) {
            sweep_quiet_losses(sweep, tick + 1, after);
        }
    }
}

/* Where a pair would coast from any instant, for far less than it costs to integrate that.
 *
 * Each body has a reference coast, under every force, and its state transition matrices. A coast
 * that starts near the reference is the reference plus a linear term, whose error is estimated at
 * each node. The caller asks for a new reference where that error matters. */
#include "kernel.h"

#define NUDGE_M 1.0 /* for finite differences */
#define NEGLIGIBLE_M 2e-3
#define DIFFERENCING_ERROR 1e-5 /* of the linear term */
#define TRUNCATION_ERROR 1e-3   /* likewise, where the matrices leave out some of the forces */
#define SEARCH_SPAN_RAD 0.15

typedef double six_by_six[6][6];

static tick_path coast_path(const dynamics *world, size_t body, double mass_kg) {
    return (tick_path){.world = world, .craft = &world->vehicles[body], .mass_kg = mass_kg};
}

static void coast_on(const tick_path *path, double from_s, double to_s, double state[6]) {
    if (isnan(state[0]) || !follow_path(path, from_s, to_s, state)) {
        state[0] = NAN;
    }
}

static double node_time_s(const coast_model *model, const reference_coast *reference, size_t n) {
    return (double)(reference->first_node + (int64_t)n) * model->node_s;
}

static double state_size_m(const coast_model *model, const double state[6]) {
    return norm3(state) + norm3(&state[3]) / model->rate_rad_s;
}

static void fly_reference(const coast_model *model, size_t body, size_t nodes) {
    reference_coast *const reference = &model->references[body];
    const tick_path path = coast_path(model->world, body, reference->mass_kg);
    for (; reference->flown < nodes; reference->flown++) {
        double *const state = &reference->states[6u * reference->flown];
        const double to_s = node_time_s(model, reference, reference->flown);
        memmove(state, state - 6, 6u * sizeof *state);
        coast_on(&path, to_s - model->node_s, to_s, state);
    }
}

/* By differences under J2 and the mean air, begun afresh from the reference at each node. */
static void linearise_reference(const coast_model *model, size_t body, size_t nodes) {
    reference_coast *const reference = &model->references[body];
    six_by_six *const transitions = (six_by_six *)reference->transitions;
    if (reference->linearised >= nodes) {
        return;
    }
    dynamics plain = *model->world;
    plain.perturbations = NULL;
    plain.gravity.degree = plain.gravity.degree < 2 ? plain.gravity.degree : 2;
    plain.gravity.order = 0;
    const tick_path path = coast_path(&plain, body, reference->mass_kg);
    if (reference->linearised == 0u) {
        for (int k = 0; k < 36; k++) {
            transitions[0][k / 6][k % 6] = k / 6 == k % 6;
        }
        reference->linearised = 1u;
    }
    for (; reference->linearised < nodes; reference->linearised++) {
        const size_t n = reference->linearised;
        const double *const from = &reference->states[6u * (n - 1u)];
        double unmoved[6];
        memcpy(unmoved, from, sizeof unmoved);
        coast_on(&path, 0.0, model->node_s, unmoved);
        for (int column = 0; column < 6; column++) {
            const double scale = NUDGE_M / state_size_m(model, transitions[n - 1u][column]);
            double moved[6];
            for (int k = 0; k < 6; k++) {
                moved[k] = from[k] + scale * transitions[n - 1u][column][k];
            }
            coast_on(&path, 0.0, model->node_s, moved);
            for (int k = 0; k < 6; k++) {
                transitions[n][column][k] = (moved[k] - unmoved[k]) / scale;
            }
        }
    }
}

/* The mix of six columns that gives a vector, by Gauss-Jordan elimination. */
static void solve_for_mix(const double *columns, const double vector[6], double mix[6]) {
    double rows[6][7];
    for (int k = 0; k < 42; k++) {
        rows[k % 6][k / 6] = k < 36 ? columns[k] : vector[k - 36];
    }
    for (int j = 0; j < 6; j++) {
        int pivot = j;
        for (int i = j + 1; i < 6; i++) {
            pivot = fabs(rows[i][j]) > fabs(rows[pivot][j]) ? i : pivot;
        }
        double row[7];
        memcpy(row, rows[pivot], sizeof row);
        memmove(rows[pivot], rows[j], sizeof row);
        for (int i = 0; i < 6; i++) {
            const double share = rows[i][j] / row[j];
            for (int k = j; k < 7; k++) {
                rows[i][k] = i == j ? row[k] / row[j] : rows[i][k] - share * row[k];
            }
        }
    }
    for (int k = 0; k < 6; k++) {
        mix[k] = rows[k][6];
    }
}

/* The change in drag that a change of mass makes. */
static double mass_error_m_s2(const coast_model *model, size_t body, double mass_kg) {
    const dynamics *const world = model->world;
    const double speed_m_s = model->rate_rad_s * model->periapsis_m;
    const double area_m2 = world->vehicles[body].drag_area_m2;
    return area_m2 > 0.0
               ? 0.5 * density_kg_m3(&world->air, model->periapsis_m) * speed_m_s * speed_m_s *
                     area_m2 * fabs(1.0 / mass_kg - 1.0 / model->references[body].mass_kg)
               : 0.0;
}

/* Returns the place of a node in the body's reference, which is begun there if it must be. `offset`
 * is then the coast's state at that node, less the reference's. */
static size_t join_reference(const coast_model *model, bool must_be_exact, const pair_coast *coast,
                             int which, int64_t node, double offset[6]) {
    const coast_start *const start = &coast->start;
    const size_t body = start->bodies[which];
    reference_coast *const reference = &model->references[body];
    const tick_path path = coast_path(model->world, body, start->masses_kg[which]);
    memcpy(offset, start->states[which], 6u * sizeof *offset);
    coast_on(&path, start->time_s, (double)node * model->node_s, offset);
    size_t place = (size_t)(node - reference->first_node);
    const bool serves = node >= reference->first_node && place < reference->flown &&
                        place + coast->count <= model->capacity &&
                        !isnan(reference->states[6u * (reference->flown - 1u)]);
    double miss[6];
    for (size_t k = 0u; k < 6u; k++) {
        miss[k] = serves ? offset[k] - reference->states[6u * place + k] : (double)NAN;
    }
    const bool is_same = state_size_m(model, miss) == 0.0 && path.mass_kg == reference->mass_kg;
    if (isnan(miss[0]) || (must_be_exact && !is_same)) {
        *reference = (reference_coast){
            node, 1u, 0u, path.mass_kg, reference->states, reference->transitions};
        memcpy(reference->states, offset, sizeof miss);
        memset(miss, 0, sizeof miss);
        place = 0u;
    }
    memcpy(offset, miss, sizeof miss);
    fly_reference(model, body, place + coast->count - 1u);
    return place;
}

/* Adds the first body's coast to the knots, or takes away the second's. */
static void add_body(const coast_model *model, bool must_be_exact, int which, int64_t node,
                     pair_coast *coast) {
    const dynamics *const world = model->world;
    const size_t body = coast->start.bodies[which];
    const reference_coast *const reference = &model->references[body];
    double offset[6];
    const size_t place = join_reference(model, must_be_exact, coast, which, node, offset);
    const double offset_m = state_size_m(model, offset);
    const double growth_per_s = model->drift_gain * model->rate_rad_s;
    const bool is_moved = offset_m * (1.0 + growth_per_s * model->horizon_s) > NEGLIGIBLE_M;
    double mix[6];
    if (is_moved) {
        linearise_reference(model, body, place + coast->count - 1u);
        solve_for_mix(&reference->transitions[36u * place], offset, mix);
    }
    const bool is_truncated =
        world->perturbations != NULL || world->gravity.degree > 2 || world->gravity.order > 0;
    const double share = is_truncated ? TRUNCATION_ERROR : DIFFERENCING_ERROR;
    /* What is of second order in the offset changes the period, so its effect grows with time. */
    const double drift_m_s = 2.0 * growth_per_s * offset_m * offset_m / model->periapsis_m;
    const double push_m_s2 =
        0.5 * model->drift_gain * mass_error_m_s2(model, body, coast->start.masses_kg[which]);
    coast->is_exact = coast->is_exact && offset_m == 0.0 && push_m_s2 == 0.0;
    for (size_t n = 1u; n < coast->count; n++) {
        coast_knot *const knot = &coast->knots[n];
        const double *const state = &reference->states[6u * (place + n - 1u)];
        const double *const columns = &reference->transitions[36u * (place + n - 1u)];
        double moved[6] = {0.0};
        for (int column = 0; is_moved && column < 6; column++) {
            for (int k = 0; k < 6; k++) {
                moved[k] += mix[column] * columns[6 * column + k];
            }
        }
        for (int k = 0; k < 6; k++) {
            knot->state[k] += (which == 0 ? 1.0 : -1.0) * (state[k] + moved[k]);
        }
        const double moved_m = norm3(moved);
        const double age_s = knot->time_s - coast->start.time_s;
        knot->error_m += moved_m * (share + moved_m / model->periapsis_m) +
                         age_s * (drift_m_s + age_s * push_m_s2);
    }
}

void trace_coast(const coast_model *model, bool must_be_exact, pair_coast *coast) {
    const coast_start *const start = &coast->start;
    const int64_t node = (int64_t)floor(start->time_s / model->node_s) + 1;
    const int64_t last = (int64_t)floor((start->time_s + model->horizon_s) / model->node_s) + 1;
    coast->count = (size_t)(last - node) + 2u;
    coast->is_exact = true;
    coast->knots[0] = (coast_knot){.time_s = start->time_s};
    for (int k = 0; k < 6; k++) {
        coast->knots[0].state[k] = start->states[0][k] - start->states[1][k];
    }
    for (size_t n = 1u; n < coast->count; n++) {
        coast->knots[n] = (coast_knot){.time_s = (double)(node + (int64_t)n - 1) * model->node_s};
    }
    add_body(model, must_be_exact, 0, node, coast);
    add_body(model, must_be_exact, 1, node, coast);
    while (coast->count > 1u && isnan(coast->knots[coast->count - 1u].state[0])) {
        coast->count--;
    }
}

/* The pair's distance, and its rate times that distance. */
static double separation_m(const pair_state *pair, double *opening_m2_s) {
    double apart[6];
    for (int k = 0; k < 6; k++) {
        apart[k] = pair->states[0][k] - pair->states[1][k];
    }
    *opening_m2_s = dot3(apart, &apart[3]);
    return norm3(apart);
}

double least_coasting_distance_m(const dynamics *world, const coast_start *start, double duration_s,
                                 double *when_s) {
    const gauge apart = {.body = start->bodies[0], .origin = start->bodies[1], .sign = 1.0};
    const tick_path paths[2] = {coast_path(world, apart.body, start->masses_kg[0]),
                                coast_path(world, apart.origin, start->masses_kg[1])};
    const double end_s = start->time_s + duration_s;
    pair_state pair = {.time_s = start->time_s};
    memcpy(pair.states, start->states, sizeof pair.states);
    double opening_m2_s;
    gauge_reading least = {separation_m(&pair, &opening_m2_s), pair.time_s};
    while (pair.time_s < end_s) {
        const pair_state from = pair;
        const bool was_closing = opening_m2_s < 0.0;
        const double rate_rad_s = fmax(turn_rate_rad_s(&world->gravity, pair.states[0]),
                                       turn_rate_rad_s(&world->gravity, pair.states[1]));
        pair.time_s = fmin(end_s, from.time_s + SEARCH_SPAN_RAD / rate_rad_s);
        if (!follow_path(&paths[0], from.time_s, pair.time_s, pair.states[0]) ||
            !follow_path(&paths[1], from.time_s, pair.time_s, pair.states[1])) {
            break;
        }
        const double distance_m = separation_m(&pair, &opening_m2_s);
        least = distance_m < least.value_m ? (gauge_reading){distance_m, pair.time_s} : least;
        if (was_closing && opening_m2_s >= 0.0) {
            search_pair(&apart, (const tick_path *const[]){&paths[0], &paths[1]}, &from,
                        pair.time_s, &least);
        }
    }
    *when_s = least.time_s;
    return least.value_m;
}

#include "route_search.h"

#include "solver.h"

/* In the units of fs_pass. */
#define WORK_A_TICK 2300u
#define WORK_A_NEIGHBOUR 200u /* that the rest of the tick takes */
#define LEAST_WORK 400u
/* Within which a coast is searched to its end, and not left for later. */
#define OVERRUN_WORK 600u
#define SOLVING_WORK 380u
#define SETTING_UP_WORK 10u

#define FIRST_DRAWS 40u /* of which most are afresh */
#define MAX_MISS 0.1f   /* of the change. What a plan leaves undone has not been checked. */
#define MISS_PENALTY 3.0f
#define DEPTH_PENALTY 4.0f
#define UNSAFE_PENALTY 1e3f /* in radii: so any safe plan beats it */
#define LEAST_LEG_NODES 4u
#define NO_COST_M 1e30f

/* From 0 to 1, by xorshift. */
static float uniform(fs_route_search *search) {
    search->random ^= search->random << 13u;
    search->random ^= search->random >> 17u;
    search->random ^= search->random << 5u;
    return (float)(search->random >> 8u) * 0x1p-24f;
}

static float symmetric(fs_route_search *search) {
    return 2.0f * uniform(search) - 1.0f;
}

/* The neighbour from us at a time, as the elements of the epoch that a coast would take there. */
static void find_coast(const fs_route_search *search, const fs_route_neighbour *neighbour,
                       const float left_m[FS_ROE_COUNT], float time_s, fs_coast *coast) {
    const fs_grid *const grid = &search->grid;
    const float span_s = grid->times_s[FS_NODES - 1u];
    fs_copy(coast, &neighbour->at_goal, sizeof *coast);
    for (size_t i = 0u; i < FS_ROE_COUNT; i++) {
        coast->m[i] += left_m[i] - (1.0f - time_s / span_s) * neighbour->to_go_m[i];
    }
    coast->m[FS_DA] +=
        neighbour->to_go_m[FS_DLAMBDA] / (grid->chief.drift->single_per_s[0][0] * span_s);
}

/* Searches on through the coasts after a loss of thrust in this node's burn, or before the next.
 * False if some are left for the next tick. */
static bool search_coasts(fs_route_search *search, const fs_vec3f burns_m[], size_t k,
                          const fs_route_neighbour *neighbour, uint32_t *work) {
    const fs_grid *const grid = &search->grid;
    const float time_s = grid->times_s[k];
    fs_chief_orbit chief;
    fs_coast_limit limit;
    float left_m[FS_ROE_COUNT];
    float change_m[FS_ROE_COUNT];
    fs_coast coast;
    size_t next = k + 1u;
    while (next + 1u < FS_NODES && !(fs_normf(burns_m[next]) > 0.0f)) {
        next++;
    }
    fs_copy(&chief, &grid->chief, sizeof chief);
    fs_copy(&limit, &search->limit, sizeof limit);
    chief.anomaly_rad += chief.anomaly_rad_s * time_s;
    chief.argp_rad += chief.argp_rad_s * time_s;
    limit.to_s = fs_maxf(limit.to_s, next < FS_NODES ? grid->times_s[next] - time_s : 0.0f);
    fs_clear(left_m, sizeof left_m);
    fs_add_changes(grid, burns_m, k, FS_NODES, left_m);
    fs_drift_single(chief.drift, time_s, left_m);
    find_coast(search, neighbour, left_m, time_s, &coast);
    fs_change_by_burn(&chief, &grid->phases[k], 0.0f, fs_scalef(neighbour->gain, burns_m[k]),
                      change_m);
    fs_allow_for_burn(&coast, search->burn_error * fs_normf(burns_m[k]));
    if (search->is_in_coast) {
        limit.from_s = search->coast_s;
    } else {
        search->gap_m = neighbour->least_gap_m;
    }
    const fs_pass pass =
        fs_nearest_pass_so_far(&chief, &coast, &limit, change_m, search->gap_m,
                               WORK_A_TICK + OVERRUN_WORK - *work, &search->coast_s);
    *work += pass.work + SETTING_UP_WORK;
    search->gap_m = pass.gap_m;
    search->is_in_coast = search->coast_s < limit.to_s && fs_is_finite_f32(pass.gap_m);
    return !search->is_in_coast;
}

static void begin_trial(fs_route_search *search, float miss_m) {
    fs_route_plan *const trial = &search->trial;
    trial->total_m = 0.0f;
    for (size_t k = 0u; k < FS_NODES; k++) {
        trial->total_m += fs_normf(trial->burns_m[k]);
    }
    trial->falls_short = miss_m > MAX_MISS * fs_burn_size_m(search->wanted_m, FS_TWO_PI_F) +
                                      3.0f * search->grid.min_m;
    trial->cost_m = trial->total_m + MISS_PENALTY * miss_m +
                    (trial->falls_short ? UNSAFE_PENALTY * search->limit.radius_m : 0.0f);
    trial->judged = search->next_neighbour = 0u;
    trial->blocker = FS_NO_SUBJECT;
    search->is_in_coast = false;
}

/* Holds the trial's next burn against one neighbour. The trial is dropped as soon as it cannot be
 * the best. */
static void judge(fs_route_search *search, uint32_t *work) {
    fs_route_plan *const trial = &search->trial;
    const size_t k = trial->judged;
    if (search->next_neighbour < search->neighbour_count && trial->cost_m < search->best.cost_m &&
        (k == 0u || fs_normf(trial->burns_m[k]) > 0.0f)) {
        const fs_route_neighbour *const neighbour = &search->neighbours[search->next_neighbour];
        if (!search_coasts(search, trial->burns_m, k, neighbour, work)) {
            return;
        }
        const float depth_m = neighbour->least_gap_m - search->gap_m;
        search->next_neighbour++;
        if (!(depth_m <= 0.0f)) {
            trial->cost_m +=
                DEPTH_PENALTY * depth_m +
                (trial->blocker == FS_NO_SUBJECT ? UNSAFE_PENALTY * search->limit.radius_m : 0.0f);
            trial->blocker = neighbour->subject;
        }
        return;
    }
    search->next_neighbour = 0u;
    if (++trial->judged == FS_NODES && trial->cost_m < search->best.cost_m) {
        fs_copy(&search->best, trial, sizeof *trial);
    }
}

void fs_begin_route_search(fs_route_search *search) {
    fs_route_plan *const trial = &search->trial;
    fs_copy(&search->remembered, &search->best.via, sizeof search->remembered);
    fs_clear(&trial->via, sizeof trial->via);
    trial->via.nodes[0] = trial->via.nodes[1] = FS_NODES / 2u;
    search->tried = search->best.judged = 0u;
    search->best.cost_m = NO_COST_M;
    search->direct_miss_m =
        fs_solve_impulses(&search->grid, 0u, FS_NODES, search->wanted_m, false, search->direct_m);
    fs_copy(trial->burns_m, search->direct_m, sizeof trial->burns_m);
    begin_trial(search, search->direct_miss_m);
    search->direct_total_m = trial->total_m;
}

/* Each leg makes what the direct plan does in that time, and the change of offset. */
static float solve_legs(const fs_route_search *search, const fs_via_points *via,
                        fs_vec3f burns_m[]) {
    const fs_grid *const grid = &search->grid;
    float wanted_m[FS_ROE_COUNT];
    float miss_m = 0.0f;
    size_t first = 0u;
    for (size_t leg = 0u; leg < 3u; leg++) {
        const size_t end = leg < 2u ? via->nodes[leg] : FS_NODES;
        if (end == first) {
            continue;
        }
        fs_copy(wanted_m, leg < 2u ? via->offsets_m[leg] : search->wanted_m, sizeof wanted_m);
        if (leg < 2u) {
            fs_drift_single(grid->chief.drift, -grid->times_s[end], wanted_m);
            fs_add_changes(grid, search->direct_m, 0u, end, wanted_m);
        }
        float made_m[FS_ROE_COUNT];
        fs_clear(made_m, sizeof made_m);
        fs_add_changes(grid, burns_m, 0u, first, made_m);
        for (size_t i = 0u; i < FS_ROE_COUNT; i++) {
            wanted_m[i] -= made_m[i];
        }
        miss_m = fs_solve_impulses(grid, first, end, wanted_m,
                                   (via->radial_mask & fs_bit(leg)) != 0u, burns_m);
        first = end;
    }
    return miss_m;
}

/* Adds to some of the e-vector, the i-vector, da and dlambda. The last is cheap, so it goes
 * further.
 */
static void scatter(fs_route_search *search, float size_m, float offset_m[FS_ROE_COUNT]) {
    static const float CHANCES[FS_ROE_COUNT] = {0.2f, 0.35f, 0.5f, 0.0f, 0.6f, 0.0f};
    static const float REACHES[FS_ROE_COUNT] = {0.5f, 4.0f, 1.0f, 1.0f, 1.0f, 1.0f};
    bool is_moved = false;
    for (size_t i = 0u; i < FS_ROE_COUNT; i++) {
        is_moved = CHANCES[i] > 0.0f ? uniform(search) < CHANCES[i] : is_moved;
        offset_m[i] += is_moved ? size_m * REACHES[i] * symmetric(search) : 0.0f;
    }
}

/* Turns a vector of the nearest neighbour's from its start to its goal, in place of shrinking it on
 * the way. `aside` chooses the way round, and widens it. */
static void swing(const fs_route_search *search, size_t first, float share, float aside,
                  float made_m[2]) {
    const float *const goal_m = &search->neighbours[0].at_goal.m[first];
    const fs_vec3f to_m = {goal_m[0], goal_m[1], 0.0f};
    const fs_vec3f from_m = {goal_m[0] + search->wanted_m[first],
                             goal_m[1] + search->wanted_m[first + 1u], 0.0f};
    const float opposed = fs_maxf(0.0f, -fs_dotf(fs_unitf(from_m), fs_unitf(to_m)));
    const fs_vec3f between = fs_betweenf(fs_unitf(from_m), fs_unitf(to_m), share);
    const fs_vec3f way = fs_unitf(fs_add_scaledf(between, opposed * (aside > 0.0f ? 0.7f : -0.7f),
                                                 fs_unitf((fs_vec3f){-from_m.y, from_m.x, 0.0f})));
    const float size_m =
        (1.0f + aside * aside) * ((1.0f - share) * fs_normf(from_m) + share * fs_normf(to_m));
    made_m[0] = from_m.x - size_m * way.x;
    made_m[1] = from_m.y - size_m * way.y;
}

/* Much is made safe by the order of things. So at a via point each of da with dlambda, the e-vector
 * and the i-vector may be as in the direct plan, not begun, finished, or swung. */
typedef enum {
    AS_DIRECT,
    NOT_BEGUN,
    FINISHED,
    SWUNG
} progress;

static void reorder(fs_route_search *search, const progress parts[3], float aside,
                    fs_via_points *via, size_t which) {
    const fs_grid *const grid = &search->grid;
    const size_t node = via->nodes[which];
    float direct_m[FS_ROE_COUNT];
    float made_m[FS_ROE_COUNT];
    fs_clear(direct_m, sizeof direct_m);
    fs_add_changes(grid, search->direct_m, 0u, node, direct_m);
    fs_drift_single(grid->chief.drift, grid->times_s[node], direct_m);
    fs_copy(made_m, search->wanted_m, sizeof made_m);
    fs_drift_single(grid->chief.drift, grid->times_s[node], made_m);
    for (size_t part = 0u; part < 3u; part++) {
        if (parts[part] == SWUNG) {
            swing(search, 2u * part, (float)node / (float)FS_NODES, aside, &made_m[2u * part]);
        }
        for (size_t i = 2u * part; i < 2u * part + 2u && parts[part] != AS_DIRECT; i++) {
            via->offsets_m[which][i] = (parts[part] == NOT_BEGUN ? 0.0f : made_m[i]) - direct_m[i];
        }
    }
}

/* Whether the way along the track leads past a neighbour. */
static bool passes(const fs_route_search *search) {
    bool found = false;
    for (size_t n = 0u; n < search->neighbour_count; n++) {
        const float goal_m = search->neighbours[n].at_goal.m[FS_DLAMBDA];
        found = found || goal_m * (goal_m + search->wanted_m[FS_DLAMBDA]) < 0.0f;
    }
    return found && fs_absf(search->wanted_m[FS_DLAMBDA]) > 10.0f * search->limit.radius_m;
}

/* The classic way past: part the orbits by parallel e and i vectors, drift, stop, and close them.
 */
static void draw_helix(fs_route_search *search, fs_via_points *via) {
    static const progress PARTS[2][3] = {{NOT_BEGUN, NOT_BEGUN, NOT_BEGUN},
                                         {FINISHED, NOT_BEGUN, NOT_BEGUN}};
    const fs_grid *const grid = &search->grid;
    const fs_coast *const goal = &search->neighbours[0].at_goal;
    const float drift_rad =
        grid->chief.anomaly_rad_s * (grid->times_s[via->nodes[1]] - grid->times_s[via->nodes[0]]);
    const float da_m = fs_absf(search->wanted_m[FS_DLAMBDA]) / (1.5f * drift_rad);
    const float clear_m = search->limit.radius_m + search->limit.sigmas * goal->sideways_sigma_m;
    const fs_direction way = fs_direction_of(FS_TWO_PI_F * uniform(search));
    const fs_direction node = fs_direction_of(grid->chief.argp_rad);
    const float e_m = (1.1f + uniform(search)) * (clear_m + 1.5f * da_m);
    const float i_m = (uniform(search) < 0.5f ? 1.0f : -1.0f) * (1.1f + uniform(search)) * clear_m;
    const float helix_m[FS_ROE_COUNT] = {0.0f,
                                         0.0f,
                                         e_m * way.cos,
                                         e_m * way.sin,
                                         i_m * (node.cos * way.cos - node.sin * way.sin),
                                         i_m * (node.sin * way.cos + node.cos * way.sin)};
    for (size_t which = 0u; which < 2u; which++) {
        reorder(search, PARTS[which], 0.0f, via, which);
        for (size_t i = FS_DEALONG; i < FS_ROE_COUNT; i++) {
            via->offsets_m[which][i] += goal->m[i] + search->wanted_m[i] - helix_m[i];
        }
    }
}

static void draw_afresh(fs_route_search *search, fs_via_points *via) {
    const float room = (float)(FS_NODES - 2u * LEAST_LEG_NODES);
    const bool has_two = uniform(search) < 0.6f;
    const float aside = 0.7f * symmetric(search);
    const float kind = uniform(search);
    progress parts[3];
    fs_clear(via, sizeof *via);
    via->nodes[0] =
        (uint8_t)((float)LEAST_LEG_NODES +
                  room * (has_two ? 0.4f * uniform(search) : 0.5f + 0.35f * symmetric(search)));
    via->nodes[1] =
        has_two ? (uint8_t)((float)(FS_NODES - LEAST_LEG_NODES) - 0.4f * room * uniform(search))
                : via->nodes[0];
    via->radial_mask =
        (uint8_t)((uniform(search) < 0.25f ? 1u : 0u) | (uniform(search) < 0.25f ? 4u : 0u));
    if (has_two && uniform(search) < (passes(search) ? 0.8f : 0.05f)) {
        draw_helix(search, via);
        return;
    }
    for (size_t which = 0u; which < 2u && kind < 0.8f; which++) {
        for (size_t part = 0u; part < 3u; part++) {
            const progress drawn =
                (progress)(uint32_t)((part == 0u ? 3.0f : 4.0f) * uniform(search));
            const bool is_swung = kind < 0.15f && part > 0u;
            const bool is_kept = which == 1u && (parts[part] == FINISHED || uniform(search) < 0.5f);
            parts[part] = is_swung ? SWUNG : (is_kept ? parts[part] : drawn);
        }
        reorder(search, parts, aside, via, which);
    }
    if (kind > 0.55f) {
        float extra_m[FS_ROE_COUNT];
        fs_clear(extra_m, sizeof extra_m);
        scatter(search, (1.5f + 3.0f * uniform(search)) * search->limit.radius_m, extra_m);
        for (size_t i = 0u; i < FS_ROE_COUNT; i++) {
            via->offsets_m[0][i] += extra_m[i];
            via->offsets_m[1][i] += extra_m[i];
        }
    }
}

static void vary_best(fs_route_search *search, fs_via_points *via) {
    const float choice = uniform(search);
    const size_t which =
        search->best.via.nodes[0] != search->best.via.nodes[1] && uniform(search) < 0.5f;
    fs_copy(via, &search->best.via, sizeof *via);
    if (choice < 0.3f) {
        const float factor = (fs_has_safe_plan(search) ? 0.4f : 0.8f) + 0.6f * uniform(search);
        for (size_t i = 0u; i < FS_ROE_COUNT; i++) {
            const float kept = uniform(search) < 0.7f ? factor : 1.0f;
            via->offsets_m[0][i] *= kept;
            via->offsets_m[1][i] *= kept;
        }
    } else if (choice < 0.36f) {
        via->radial_mask ^= (uint8_t)fs_bit((size_t)(3.0f * uniform(search)));
    } else if (choice < 0.5f) {
        const bool is_single = via->nodes[0] == via->nodes[1];
        const float low = (float)(LEAST_LEG_NODES + (which == 1u ? via->nodes[0] : 0u));
        const float high =
            (float)((which == 1u || is_single ? FS_NODES : via->nodes[1]) - LEAST_LEG_NODES);
        via->nodes[which] = (uint8_t)fs_clampf(
            (float)via->nodes[which] + 0.5f + 4.0f * symmetric(search), low, high);
        via->nodes[1] = is_single ? via->nodes[0] : via->nodes[1];
    } else {
        scatter(search, (0.2f + 1.3f * uniform(search)) * search->limit.radius_m,
                via->offsets_m[which]);
    }
}

static void draw_trial(fs_route_search *search) {
    fs_route_plan *const trial = &search->trial;
    const bool is_early = search->tried < FIRST_DRAWS;
    if (search->tried++ == 0u && search->remembered.nodes[0] > 0u) {
        fs_copy(&trial->via, &search->remembered, sizeof trial->via);
    } else if (uniform(search) < (is_early ? 0.75f : 0.4f)) {
        draw_afresh(search, &trial->via);
    } else {
        vary_best(search, &trial->via);
    }
    begin_trial(search, solve_legs(search, &trial->via, trial->burns_m));
}

void fs_search_routes(fs_route_search *search, size_t formation_size, bool is_direct_only) {
    uint32_t work = WORK_A_NEIGHBOUR * (uint32_t)formation_size;
    work = work < WORK_A_TICK - LEAST_WORK ? work : WORK_A_TICK - LEAST_WORK;
    while (work < WORK_A_TICK) {
        if (search->trial.judged < FS_NODES) {
            judge(search, &work);
        } else if (is_direct_only) {
            return;
        } else {
            draw_trial(search);
            work += SOLVING_WORK;
        }
    }
}

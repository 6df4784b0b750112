#include "route_search.h"

#include "solver.h"

#define WORK_A_TICK 2000u /* in the units of fs_pass */
#define SOLVING_WORK 600u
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

/* How far a loss of thrust in this node's burn, or before the next, leads into the margins. */
static float depth_at_m(const fs_route_search *search, const fs_vec3f burns_m[], size_t k,
                        uint8_t *blocker, uint32_t *work) {
    const fs_grid *const grid = &search->grid;
    const float time_s = grid->times_s[k];
    fs_chief_orbit chief;
    fs_coast_limit limit;
    float left_m[FS_ROE_COUNT];
    float change_m[FS_ROE_COUNT];
    float depth_m = 0.0f;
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
    fs_change_by_burn(&chief, &grid->phases[k], 0.0f, burns_m[k], change_m);
    for (size_t n = 0u; n < search->neighbour_count; n++) {
        const fs_route_neighbour *const neighbour = &search->neighbours[n];
        fs_coast coast;
        find_coast(search, neighbour, left_m, time_s, &coast);
        fs_allow_for_burn(&coast, search->burn_error * fs_normf(burns_m[k]));
        const fs_pass pass =
            fs_nearest_pass(&chief, &coast, &limit, change_m, neighbour->least_gap_m);
        *work += pass.work + 6u;
        if (pass.gap_m < neighbour->least_gap_m) {
            depth_m += neighbour->least_gap_m - pass.gap_m;
            *blocker = neighbour->subject;
        }
    }
    return depth_m;
}

/* Keeps the plan if it is the best so far. It stops as soon as it cannot be. */
static void judge(fs_route_search *search, const fs_via_points *via, const fs_vec3f burns_m[],
                  float miss_m, uint32_t *work) {
    float total_m = 0.0f;
    uint8_t blocker = FS_NO_SUBJECT;
    for (size_t k = 0u; k < FS_NODES; k++) {
        total_m += fs_normf(burns_m[k]);
    }
    float cost_m = total_m + MISS_PENALTY * miss_m;
    bool is_safe = true;
    for (size_t k = 0u; k < FS_NODES && cost_m < search->cost_m; k++) {
        const float depth_m = k == 0u || fs_normf(burns_m[k]) > 0.0f
                                  ? depth_at_m(search, burns_m, k, &blocker, work)
                                  : 0.0f;
        cost_m += DEPTH_PENALTY * depth_m +
                  (depth_m > 0.0f && is_safe ? UNSAFE_PENALTY * search->limit.radius_m : 0.0f);
        is_safe = is_safe && !(depth_m > 0.0f);
    }
    if (cost_m < search->cost_m) {
        fs_copy(&search->via, via, sizeof *via);
        fs_copy(search->burns_m, burns_m, sizeof search->burns_m);
        search->total_m = total_m;
        search->cost_m = cost_m;
        search->is_safe = is_safe;
        search->blocker = blocker;
    }
}

void fs_begin_route_search(fs_route_search *search) {
    fs_via_points none;
    uint32_t work = 0u;
    fs_clear(&none, sizeof none);
    none.nodes[0] = none.nodes[1] = FS_NODES / 2u;
    search->tried = 0u;
    search->cost_m = NO_COST_M;
    search->is_safe = false;
    search->direct_miss_m =
        fs_solve_impulses(&search->grid, 0u, FS_NODES, search->wanted_m, search->direct_m);
    judge(search, &none, search->direct_m, search->direct_miss_m, &work);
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
        miss_m = fs_solve_impulses(grid, first, end, wanted_m, burns_m);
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

static void draw_afresh(fs_route_search *search, fs_via_points *via) {
    const float spread = uniform(search);
    const float size_m =
        1.5f * search->limit.radius_m +
        spread * spread *
            (3.0f * search->limit.radius_m + fs_burn_size_m(search->wanted_m, 4.0f * FS_TWO_PI_F));
    const bool has_two = uniform(search) < 0.6f;
    const float room = (float)(FS_NODES - 2u * LEAST_LEG_NODES);
    fs_clear(via, sizeof *via);
    scatter(search, size_m, via->offsets_m[0]);
    fs_copy(via->offsets_m[1], via->offsets_m[0], sizeof via->offsets_m[1]);
    via->nodes[0] =
        (uint8_t)((float)LEAST_LEG_NODES + (has_two ? 0.4f : 1.0f) * room * uniform(search));
    via->nodes[1] =
        has_two ? (uint8_t)((float)(FS_NODES - LEAST_LEG_NODES) - 0.4f * room * uniform(search))
                : via->nodes[0];
}

static void vary_best(fs_route_search *search, fs_via_points *via) {
    const float choice = uniform(search);
    const size_t which = search->via.nodes[0] != search->via.nodes[1] && uniform(search) < 0.5f;
    fs_copy(via, &search->via, sizeof *via);
    if (choice < 0.3f) {
        const float factor = (search->is_safe ? 0.4f : 0.8f) + 0.6f * uniform(search);
        for (size_t i = 0u; i < FS_ROE_COUNT; i++) {
            const float kept = uniform(search) < 0.7f ? factor : 1.0f;
            via->offsets_m[0][i] *= kept;
            via->offsets_m[1][i] *= kept;
        }
    } else if (choice < 0.45f) {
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

void fs_search_routes(fs_route_search *search) {
    for (uint32_t work = 0u; work < WORK_A_TICK - SOLVING_WORK; work += SOLVING_WORK) {
        fs_vec3f burns_m[FS_NODES];
        fs_via_points via;
        if (uniform(search) < (search->tried < 40u ? 0.7f : 0.3f)) {
            draw_afresh(search, &via);
        } else {
            vary_best(search, &via);
        }
        search->tried++;
        judge(search, &via, burns_m, solve_legs(search, &via, burns_m), &work);
    }
}

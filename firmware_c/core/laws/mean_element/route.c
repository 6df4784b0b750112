#include "route.h"

#include "solver.h"

/* In keep-outs. */
#define RADIUS_SHARE 1.25f /* the guard's margin, and room for the errors of flying it */
#define GUARDS_SHARE 1.1f
#define TRIFLE 0.05f /* a correction that the guard can be left to judge */
#define STILL 0.1f   /* a neighbour with less to correct is not on the move */
#define SIGMAS (1.05f * FS_COAST_SIGMAS)

/* In radians of orbit. */
#define CHECK_RAD 0.1
#define LEAST_SPAN_RAD 9.0
#define TRIM_RAD 0.4 /* left for the policy, if burns have errors */
#define SEARCH_RAD 0.7
#define MAX_SPAN_RAD 600.0

#define LEAST_SEARCH_TICKS 12.0
#define MAX_SEARCH_TICKS 80.0
#define PATIENCE 2u /* searches, before a dear route is taken or a failure is reported */
#define DEAR 1.6f   /* times the direct plan and a keep-out */
#define SLOWING 1.3 /* of the span, for a weak thruster, or after two searches in vain */
/* Of the thrust: a direct plan that needs more leaves little for a way round. */
#define BUSY 0.15f
#define MAX_SLOWINGS 16u
#define MAX_SLOWED_FAILURES 7u
#define MAX_MISS 0.05f /* of the direct plan: with more, the thruster needs longer */

static double mean_motion_rad_s(const fs_view *view) {
    return view->own->reference.rates.mean_motion_rad_s;
}

static void set_limit(const fs_view *view, float radius_share, fs_coast_limit *limit) {
    fs_clear(limit, sizeof *limit);
    limit->radius_m = radius_share * (float)view->keep_out_m;
    limit->sigmas = SIGMAS;
    limit->to_s = (float)view->guard_config->passive_safety_s +
                  2.0f * fs_coast_lead_s((float)mean_motion_rad_s(view), (float)view->step_s,
                                         (float)view->slew_s);
}

static void find_chief_orbit(const fs_view *view, fs_chief_orbit *chief) {
    fs_chief_orbit_init(chief, &view->own->reference, &view->own->drift, &view->own->elements,
                        view->time_s);
}

/* How far a neighbour may seem from its coast, whatever path we take to make a change. Errors of
 * that size stand for it. */
static float gap_on_any_path_m(const fs_chief_orbit *chief, fs_coast *coast,
                               const fs_coast_limit *limit, const float change_m[FS_ROE_COUNT],
                               float span_rad) {
    const float size_m = 2.0f * fs_burn_size_m(change_m, span_rad) / SIGMAS;
    coast->sideways_sigma_m += 1.5f * size_m;
    coast->da_sigma_m += size_m;
    coast->dlambda_sigma_m += fs_absf(change_m[FS_DLAMBDA]) / SIGMAS + (2.0f + span_rad) * size_m;
    return fs_nearest_pass(chief, coast, limit, NULL, 0.0f).gap_m;
}

static bool needs_route(const fs_routing *at) {
    const fs_view *const view = at->view;
    const float span_rad =
        at->is_planned
            ? (float)fs_max(0.0, mean_motion_rad_s(view) * (at->deadline_s - view->time_s))
            : 2.0f;
    float pending_m[FS_ROE_COUNT];
    fs_chief_orbit chief;
    fs_coast_limit limit;
    fs_roe_to_single(at->pending, pending_m);
    if (!(fs_burn_size_m(pending_m, FS_TWO_PI_F) >
          TRIFLE * (float)view->keep_out_m +
              2.0f * (float)(view->min_delta_v_m_s / mean_motion_rad_s(view)))) {
        return false;
    }
    find_chief_orbit(view, &chief);
    set_limit(view, GUARDS_SHARE, &limit);
    limit.stops_early = true;
    for (size_t j = 0u; j < view->count; j++) {
        fs_coast coast;
        if (fs_coast_of(view->navigation, j, &coast) &&
            gap_on_any_path_m(&chief, &coast, &limit, pending_m, span_rad) < 0.0f) {
            return true;
        }
    }
    return false;
}

/* A neighbour broadcasts its offset from the barycenter, which will become its slot. */
static void find_to_go(const fs_view *view, size_t j, float to_go_m[FS_ROE_COUNT]) {
    const fs_reference *const reference = &view->own->reference;
    const fs_member_packet *const member = &view->members[j];
    fs_slot slot;
    fs_roe to_go;
    fs_roe_clear(&to_go);
    if ((view->heard_mask & view->can_thrust_mask & fs_bit(j)) != 0u &&
        fs_slot_init(&slot, reference, view->body, (fs_slot_kind)member->slot_kind, member->slot)) {
        fs_slot_offset(&slot, reference, &view->own->elements, &to_go);
        fs_roe_add_single(&to_go, -1.0f, view->neighbours[j].offset_m);
        fs_to_perifocal(reference, reference->periapsis, &to_go);
    }
    fs_roe_to_single(&to_go, to_go_m);
}

/* No more is asked of the route than its start and its goal have, so long as the guard is content.
 */
static void add_neighbour(fs_route_search *search, const fs_view *view, size_t j,
                          const fs_coast *now) {
    const float spare_m = (RADIUS_SHARE - GUARDS_SHARE) * (float)view->keep_out_m;
    fs_route_neighbour *const neighbour = &search->neighbours[search->neighbour_count++];
    neighbour->subject = (uint8_t)j;
    find_to_go(view, j, neighbour->to_go_m);
    const bool is_moving =
        fs_burn_size_m(neighbour->to_go_m, FS_TWO_PI_F) > STILL * (float)view->keep_out_m;
    neighbour->gain = is_moving ? fs_mutual_gain((float)view->guard_config->crosslink_delay_s,
                                                 (float)view->step_s)
                                : 1.0f;
    fs_copy(&neighbour->at_goal, now, sizeof *now);
    fs_apply_change(&neighbour->at_goal, search->wanted_m);
    for (size_t i = 0u; i < FS_ROE_COUNT; i++) {
        neighbour->at_goal.m[i] += neighbour->to_go_m[i];
    }
    const fs_chief_orbit *const chief = &search->grid.chief;
    fs_coast_limit limit;
    set_limit(view, RADIUS_SHARE, &limit);
    const float start_m = fs_nearest_pass(chief, now, &limit, NULL, 0.2f * spare_m).gap_m;
    const float goal_m =
        fs_nearest_pass(chief, &neighbour->at_goal, &limit, NULL, 0.2f * spare_m).gap_m;
    neighbour->least_gap_m =
        fs_minf(0.0f, fs_minf(start_m, fs_maxf(goal_m, -spare_m)) - 0.2f * spare_m);
}

/* The nearest of those that the change could trouble. The guard sees to any others. */
static void choose_neighbours(fs_route_search *search, const fs_view *view) {
    float keys_m[FS_MAX_SPACECRAFT];
    uint32_t left = 0u;
    for (size_t j = 0u; j < view->count; j++) {
        fs_coast coast;
        if (fs_coast_of(view->navigation, j, &coast)) {
            const float now_m = fs_burn_size_m(coast.m, 2.0f);
            fs_apply_change(&coast, search->wanted_m);
            keys_m[j] = now_m + fs_burn_size_m(coast.m, 2.0f);
            left |= fs_bit(j);
        }
    }
    search->neighbour_count = 0u;
    for (size_t n = 0u; n < FS_ROUTE_NEIGHBOURS && left != 0u; n++) {
        size_t nearest = fs_lowest_bit(left);
        fs_coast coast;
        for (uint32_t rest = left; rest != 0u; rest &= rest - 1u) {
            nearest = keys_m[fs_lowest_bit(rest)] < keys_m[nearest] ? fs_lowest_bit(rest) : nearest;
        }
        left &= ~fs_bit(nearest);
        (void)fs_coast_of(view->navigation, nearest, &coast);
        add_neighbour(search, view, nearest, &coast);
    }
}

static double span_s(const fs_route *route, const fs_routing *at, double start_s) {
    const fs_view *const view = at->view;
    const double rate_rad_s = mean_motion_rad_s(view);
    const double trim_rad = view->navigation_config->burn_error > 0.0f ? TRIM_RAD : 0.0;
    double span_rad = fs_max(LEAST_SPAN_RAD,
                             rate_rad_s * (route->deadline_s - start_s - view->step_s) - trim_rad);
    if (at->max_drift_m > 0.0) {
        span_rad = fs_max(span_rad, fs_abs(route->left.m[FS_DLAMBDA]) / (1.5 * at->max_drift_m));
    }
    for (size_t n = 0u; n < route->slowings; n++) {
        span_rad *= SLOWING;
    }
    return fs_min(span_rad, MAX_SPAN_RAD) / rate_rad_s;
}

static void pose(fs_route *route, const fs_routing *at, double search_s) {
    const fs_view *const view = at->view;
    fs_route_search *const search = &route->search;
    const double rate_rad_s = mean_motion_rad_s(view);
    const double start_s = search_s + view->slew_s;
    const float thrust_m_s =
        (float)fs_min(view->max_delta_v_m_s / (view->step_s * rate_rad_s), 1e9);
    route->grid_epoch_s = view->time_s;
    route->ready_s = view->time_s + search_s;
    find_chief_orbit(view, &search->grid.chief);
    fs_lay_out_grid(&search->grid, (float)start_s,
                    (float)(start_s + span_s(route, at, view->time_s + start_s)), thrust_m_s,
                    (float)(1.01 * fs_worthwhile_burn_m_s(view, rate_rad_s) / rate_rad_s));
    fs_shade_grid(&search->grid, view->eclipse, thrust_m_s, (float)(view->slew_s + view->step_s));
    set_limit(view, RADIUS_SHARE, &search->limit);
    search->limit.stops_early = true;
    search->burn_error = view->navigation_config->burn_error;
    search->random = 0x9e3779b9u * (view->index + 1u) + 2u * search->random + 1u;
    fs_roe_to_single(&route->left, search->wanted_m);
    choose_neighbours(search, view);
    fs_begin_route_search(search);
}

/* What the route's later burns will not do is the policy's. */
static void hand_back_errors(fs_route *route, const fs_view *view, fs_roe *pending) {
    float planned_m[FS_ROE_COUNT];
    fs_clear(planned_m, sizeof planned_m);
    fs_add_changes(&route->search.grid, route->search.best.burns_m, route->node, FS_NODES,
                   planned_m);
    fs_roe_add(pending, &route->left);
    fs_roe_clear(&route->left);
    fs_roe_add_single(&route->left, 1.0f, planned_m);
    fs_drift_for(&view->own->drift, view->time_s - route->grid_epoch_s, &route->left);
    fs_roe_subtract(pending, &route->left);
}

static void find_next_node(fs_route *route) {
    while (route->node < FS_NODES && !(fs_normf(route->search.best.burns_m[route->node]) > 0.0f)) {
        route->node++;
    }
    route->fired_m = 0.0f;
    route->stage = route->node < FS_NODES ? FS_ROUTE_FLYING : FS_NO_ROUTE;
}

static void adopt(fs_route *route, const fs_routing *at) {
    const double late_s =
        route->grid_epoch_s + (double)route->search.grid.times_s[FS_NODES - 1u] - route->deadline_s;
    if (late_s > 0.0 && at->is_planned) {
        fs_send_event(at->out, FS_EVENT_DEADLINE_POSTPONED, FS_NO_SUBJECT, late_s);
    }
    fs_send_event(at->out, FS_EVENT_ROUTE_MADE, FS_NO_SUBJECT,
                  (double)route->search.best.total_m * mean_motion_rad_s(at->view));
    route->failures = route->slowings = route->node = 0u;
    find_next_node(route);
    hand_back_errors(route, at->view, at->pending);
}

static double search_ticks(const fs_route *route, const fs_view *view) {
    const double ticks = fs_round(SEARCH_RAD / (mean_motion_rad_s(view) * view->step_s));
    return fs_max(LEAST_SEARCH_TICKS * (route->failures > 0u ? 2.0 : 1.0),
                  fs_min(MAX_SEARCH_TICKS, ticks));
}

/* The direct plan can begin as soon as it is judged. Any other must wait for the search. */
static void begin(fs_route *route, const fs_routing *at) {
    const fs_route_search *const search = &route->search;
    const bool is_direct = route->stage == FS_ROUTE_WANTED;
    fs_roe_add(&route->left, at->pending);
    fs_roe_clear(at->pending);
    pose(route, at, (is_direct ? 1.0 : search_ticks(route, at->view)) * at->view->step_s);
    if (search->direct_miss_m > MAX_MISS * search->direct_total_m + 2.0f * search->grid.min_m &&
        route->slowings < MAX_SLOWINGS) {
        route->slowings++;
    } else {
        route->stage = is_direct ? FS_ROUTE_TRYING_DIRECT : FS_ROUTE_SEARCHING;
    }
}

/* A dear route is put off a few times, in the hope of a better. True if one was adopted. */
static bool go_on_searching(fs_route *route, const fs_routing *at) {
    const fs_view *const view = at->view;
    fs_route_search *const search = &route->search;
    const bool is_direct = route->stage == FS_ROUTE_TRYING_DIRECT;
    fs_search_routes(search, view->count, is_direct);
    if (is_direct ? search->trial.judged < FS_NODES
                  : view->time_s + 0.5 * view->step_s < route->ready_s) {
        return false;
    }
    const float fair_m = DEAR * (search->direct_total_m + search->limit.radius_m);
    if (fs_has_safe_plan(search) &&
        (search->best.total_m < fair_m || route->failures >= PATIENCE)) {
        adopt(route, at);
        return true;
    }
    const bool is_busy = search->direct_total_m > BUSY * (float)FS_NODES * search->grid.max_m;
    route->stage = FS_ROUTE_BLOCKED;
    if (!is_direct) {
        route->failures = (uint8_t)(route->failures + (route->failures < UINT8_MAX));
        route->slowings = (uint8_t)(route->slowings + ((route->failures % 2u == 0u || is_busy) &&
                                                       route->failures < MAX_SLOWED_FAILURES));
        if (route->failures > PATIENCE) {
            fs_send_event(at->out, FS_EVENT_ROUTE_NOT_FOUND, search->best.blocker, 0.0);
        }
    }
    return false;
}

bool fs_update_route(fs_route *route, const fs_routing *at) {
    const fs_view *const view = at->view;
    const bool has_new_slots = view->slots_set_s > route->grid_epoch_s;
    if (route->stage == FS_NO_ROUTE || view->time_s >= route->check_s || has_new_slots ||
        view->was_guarded) {
        route->check_s = view->time_s + CHECK_RAD / mean_motion_rad_s(view);
        if (needs_route(at)) {
            if (route->stage == FS_NO_ROUTE || has_new_slots) {
                route->deadline_s = at->deadline_s;
                route->failures = route->slowings = 0u;
            }
            route->stage = FS_ROUTE_WANTED;
        }
    }
    if (route->stage == FS_ROUTE_WANTED || route->stage == FS_ROUTE_BLOCKED) {
        begin(route, at);
        return true;
    }
    return (route->stage == FS_ROUTE_TRYING_DIRECT || route->stage == FS_ROUTE_SEARCHING) &&
           go_on_searching(route, at);
}

fs_vec3 fs_route_burn_m_s(fs_route *route, const fs_routing *at) {
    const fs_view *const view = at->view;
    route->asked_m_s = fs_zerof();
    if (route->stage != FS_ROUTE_FLYING) {
        return fs_zero();
    }
    for (size_t n = 0u; n < route->search.neighbour_count; n++) {
        const fs_route_neighbour *const neighbour = &route->search.neighbours[n];
        at->out->still_mask |= neighbour->gain > 1.0f ? 0u : fs_bit(neighbour->subject);
    }
    const float rate_rad_s = (float)mean_motion_rad_s(view);
    const float step_s = (float)view->step_s;
    const float max_m_s = 0.9999f * (float)view->max_delta_v_m_s;
    const fs_vec3f burn_m = route->search.best.burns_m[route->node];
    const float whole_m_s = rate_rad_s * fs_normf(burn_m);
    const float centre_s =
        (float)(route->grid_epoch_s - view->time_s) + route->search.grid.times_s[route->node];
    const float wait_s = centre_s - 0.5f * step_s * whole_m_s / max_m_s;
    if (wait_s >= step_s) {
        if (wait_s < 2.0f * (float)view->slew_s + 4.0f * step_s) {
            fs_vec3_store(fs_to_double(fs_scalef(rate_rad_s, burn_m)), at->out->next_rtn_m_s);
            at->out->next_s = (double)wait_s;
        }
        return fs_zero();
    }
    const float opens_s = fs_maxf(0.0f, wait_s);
    const float size_m_s =
        fs_minf(whole_m_s - rate_rad_s * route->fired_m, max_m_s * (1.0f - opens_s / step_s));
    if (size_m_s < (float)view->min_delta_v_m_s && opens_s > 0.0f) {
        return fs_zero();
    }
    route->asked_m_s = fs_scalef(size_m_s, fs_unitf(burn_m));
    at->out->centre_s = (double)(opens_s + 0.5f * step_s * size_m_s / max_m_s);
    return fs_turn_with_orbit(&view->own->polar, at->out->centre_s, fs_to_double(route->asked_m_s));
}

void fs_pause_route(fs_route *route, const fs_view *view) {
    const bool can_wait = route->stage == FS_ROUTE_FLYING && !view->is_aborted &&
                          (float)(view->time_s + view->step_s - route->grid_epoch_s) <
                              route->search.grid.times_s[route->node];
    route->asked_m_s = fs_zerof();
    route->stage = route->stage == FS_NO_ROUTE || can_wait ? route->stage : FS_ROUTE_WANTED;
}

void fs_account_for_route(fs_route *route, const fs_view *view, fs_roe *pending) {
    const fs_own_orbit *const own = view->own;
    const float rate_rad_s = (float)mean_motion_rad_s(view);
    const float asked_m_s = fs_normf(route->asked_m_s);
    fs_roe made = own->burn;
    fs_to_perifocal(&own->reference, own->reference.periapsis, &made);
    fs_roe_subtract(&route->left, &made);
    fs_roe_add(pending, &made);
    route->asked_m_s = fs_zerof();
    if (view->was_guarded || view->was_commanded) {
        route->stage = FS_ROUTE_WANTED;
        return;
    }
    const float fired_m_s = (float)fs_norm(fs_vec3_of(view->fired_m_s));
    route->fired_m += (view->awaits_slew ? fired_m_s : asked_m_s) / rate_rad_s;
    const float left_m = fs_normf(route->search.best.burns_m[route->node]) - route->fired_m;
    if (left_m <= route->search.grid.min_m + 1e-3f * route->fired_m) {
        route->node++;
        find_next_node(route);
        hand_back_errors(route, view, pending);
    }
}

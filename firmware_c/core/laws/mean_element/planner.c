#include "planner.h"

#include "shadows.h"

#define MIN_CHANGE_M 0.05f
#define MISS_SHARE 0.05f  /* of the change: a deadline that is missed by less is not put off */
#define RELAXED_DUTY 0.5f /* a deadline of our own choosing needs no more */
#define MIN_SAVING 0.02f
#define LONGEST_RAD 12000.0 /* it is not put off beyond this */
#define HASTE 1.3f          /* of the fuel that a whole orbit would need: worth it to be on time */

/* Plans are renewed at least PLANS_TO_GO times in what is left of the horizon, and sooner when what
 * is wanted changes by a share of the plan. */
#define PLANS_TO_GO 12.0
#define MIN_BETWEEN_PLANS_RAD 0.25
#define SMALL_CHANGE 0.01f
#define LARGE_CHANGE 0.2f
#define MAX_SOLVING_TICKS 20u
#define MAX_FAILURES 4u /* each is on a slightly different problem */

/* Burns that may leave more error than this end early, so that it can be seen and trimmed. The
 * busier the thruster, the more that costs. */
#define UNTRIMMED_M 3.0f
#define TRIM_SHARE 0.04 /* of the horizon */
#define MIN_TRIM_RAD 0.1
#define TRIM_TICKS 4.0 /* and as many more as average the fixes' noise down to a metre */
#define MAX_TRIM_RAD 1.0
#define TRIM_DUTY 0.3 /* at which no time is left for it */

#define MAX_WAIT_RAD 0.15 /* for a burn to reach the minimum impulse */
#define MIN_WAIT_TICKS 2.0
#define LAST_PLAN_SLEWS 2.0  /* a plan with less time than this could not turn between its burns */
#define MAX_TILT_RAD 0.03    /* of a burn, to make up for those before it */
#define LOOK_AHEAD_SLEWS 2.0 /* to the rest attitude, and back */

static double mean_motion_rad_s(const fs_planning *at) {
    return at->own->reference.rates.mean_motion_rad_s;
}

static double rad_until(const fs_planning *at, double time_s) {
    return mean_motion_rad_s(at) * (time_s - at->view->time_s);
}

static double least_burn_m_s(const fs_planning *at) {
    return fs_worthwhile_burn_m_s(at->view, mean_motion_rad_s(at));
}

/* A miss of less is no miss. The least burn moves the elements by about thrice its size. */
static float tolerance_m(const fs_planning *at) {
    return (float)(FS_DEADLINE_TOLERANCE_M + 3.0 * least_burn_m_s(at) / mean_motion_rad_s(at));
}

static double thrust_m_per_rad(const fs_planning *at) {
    return at->view->max_delta_v_m_s /
           (at->view->step_s * mean_motion_rad_s(at) * mean_motion_rad_s(at));
}

static fs_plan *next_plan(fs_planner *planner) {
    return &planner->plans[1u - planner->flown_plan];
}

/* The change, at the arrival, from which coasting ends in the slot at the deadline. Returns its
 * length. */
static float find_wanted(const fs_planner *planner, const fs_planning *at,
                         float wanted_m[FS_ROE_COUNT]) {
    const double to_go_s = planner->deadline_s - at->view->time_s;
    fs_roe wanted = *at->pending;
    fs_drift_for(&at->own->drift, to_go_s, &wanted);
    fs_add_upkeep(at->slot, &at->own->drift, at->own->reference.periapsis,
                  planner->periapsis_at_deadline, to_go_s, &wanted);
    fs_add_decay(&at->own->drift, (float)at->da_rate_m_s, to_go_s, &wanted);
    fs_drift_for(&at->own->drift, planner->arrival_s - planner->deadline_s, &wanted);
    fs_roe_to_single(&wanted, wanted_m);
    return (float)fs_sqrt(fs_roe_dot(&wanted, &wanted));
}

void fs_planner_stop(fs_planner *planner) {
    fs_clear(planner, offsetof(fs_planner, solver));
}

void fs_planner_pause(fs_planner *planner) {
    fs_clear(&planner->is_postponing,
             offsetof(fs_planner, solver) - offsetof(fs_planner, is_postponing));
    planner->arrival_s = planner->deadline_s;
}

static void set_deadline(fs_planner *planner, const fs_planning *at, double deadline_s) {
    fs_planner_stop(planner);
    planner->deadline_s = planner->arrival_s = deadline_s;
    planner->periapsis_at_deadline = fs_sincos(at->own->reference.argp_at_epoch_rad +
                                               at->own->reference.rates.argp_rad_s * deadline_s);
}

/* Horizons are counted from the epoch. New slots get a whole one, and then at least half of one. */
static double shared_deadline_s(const fs_planning *at) {
    const double horizon_s = at->config->horizon_s;
    const double first_s = at->view->slots_set_s + horizon_s;
    const double now_s = at->view->time_s + 1e-3 * at->view->step_s;
    const double from_s = fs_max(now_s, first_s + 0.5 * horizon_s);
    return now_s < first_s ? first_s : horizon_s * fs_round(from_s / horizon_s + 0.5);
}

void fs_planner_advance(fs_planner *planner, const fs_planning *at) {
    if (at->view->time_s < planner->deadline_s) {
        return;
    }
    float wanted_m[FS_ROE_COUNT];
    const double miss_m = planner->is_under_way ? (double)find_wanted(planner, at, wanted_m) : 0.0;
    if (miss_m > (double)tolerance_m(at)) {
        fs_send_event(at->out, FS_EVENT_DEADLINE_MISSED, FS_NO_SUBJECT, miss_m);
    }
    set_deadline(planner, at, shared_deadline_s(at));
}

static void fall_back(fs_planner *planner, const fs_planning *at, double until_s) {
    float wanted_m[FS_ROE_COUNT];
    fs_send_event(at->out, FS_EVENT_PLAN_FALLBACK, FS_NO_SUBJECT,
                  (double)find_wanted(planner, at, wanted_m));
    set_deadline(planner, at, until_s);
    planner->has_fallen_back = true;
}

/* Thrust that must build a drift and then stop it does more with the square of the time. */
static void postpone(fs_planner *planner, const fs_planning *at, float refused_m) {
    const double now_s = at->view->time_s;
    const double orbit_s = FS_TWO_PI / mean_motion_rad_s(at);
    const bool is_under_way = planner->is_under_way;
    const float duty = planner->solver.duty / (is_under_way ? 1.0f : RELAXED_DUTY);
    const double growth = (double)fs_clampf(fs_sqrtf(duty), 1.15f, 3.0f);
    const double deadline_s = now_s + fs_max(growth * (planner->deadline_s - now_s), orbit_s);
    if (rad_until(at, deadline_s) > LONGEST_RAD) {
        fall_back(planner, at, now_s + fs_max(at->config->horizon_s, 10.0 * orbit_s));
        return;
    }
    set_deadline(planner, at, deadline_s);
    planner->is_postponing = true;
    planner->is_under_way = is_under_way;
    planner->refused_m = refused_m;
}

/* Closing a gap along the track costs more the sooner it is done, so a default horizon may be
 * extended. */
static void choose_arrival(fs_planner *planner, const fs_planning *at) {
    const double now_s = at->view->time_s;
    const double drift_m_s = fs_abs(at->own->drift.per_s[0][0]) * at->max_drift_m;
    const double gap_m = fs_abs(at->pending->m[FS_DLAMBDA]);
    if (drift_m_s > 0.0 && gap_m > 1.01 * drift_m_s * (planner->deadline_s - now_s)) {
        set_deadline(planner, at, now_s + gap_m / drift_m_s);
        planner->is_postponing = true;
    }
    const double lit_s = fs_last_sunlit_s(at->view, planner->deadline_s);
    if (lit_s < planner->deadline_s && !planner->cannot_trim) {
        planner->arrival_s = lit_s;
    }
    float wanted_m[FS_ROE_COUNT];
    const double to_go_rad = rad_until(at, planner->deadline_s);
    (void)find_wanted(planner, at, wanted_m);
    const float size_m = fs_burn_size_m(wanted_m, (float)to_go_rad);
    if (at->view->navigation_config->burn_error * size_m > UNTRIMMED_M && !planner->cannot_trim) {
        const double duty = (double)size_m / (thrust_m_per_rad(at) * to_go_rad);
        const double noise_m = at->view->navigation_config->fix_noise_m_s / mean_motion_rad_s(at);
        const double seen_rad = MIN_TRIM_RAD + (TRIM_TICKS + noise_m * noise_m) *
                                                   mean_motion_rad_s(at) * at->view->step_s;
        const double trim_rad = fs_min(fs_min(seen_rad, MAX_TRIM_RAD), TRIM_SHARE * to_go_rad);
        planner->arrival_s =
            lit_s - trim_rad * fs_max(0.0, 1.0 - duty / TRIM_DUTY) / mean_motion_rad_s(at);
    }
}

static bool wants_new_plan(const fs_planner *planner, const fs_planning *at) {
    const double to_go_rad = rad_until(at, planner->arrival_s);
    const double age_rad = -rad_until(at, planner->planned_s);
    float change_m[FS_ROE_COUNT];
    const float size_m = find_wanted(planner, at, change_m);
    if (!planner->is_flying) {
        return size_m > MIN_CHANGE_M;
    }
    const bool is_saving =
        !fs_is_zero(planner->due_m_s) && fs_norm(planner->due_m_s) < least_burn_m_s(at);
    if (is_saving || (planner->awaits_slew && planner->due_age_s < 2.0 * at->view->slew_s)) {
        return false;
    }
    for (size_t k = 0u; k < FS_ROE_COUNT; k++) {
        change_m[k] -= planner->expected_m[k];
    }
    const float changed_m = fs_burn_size_m(change_m, (float)to_go_rad) - MIN_CHANGE_M;
    return changed_m > LARGE_CHANGE * fs_planned_m(planner) ||
           (age_rad >= MIN_BETWEEN_PLANS_RAD &&
            (changed_m > SMALL_CHANGE * fs_planned_m(planner) ||
             age_rad >= fs_min(to_go_rad / PLANS_TO_GO, FS_TWO_PI)));
}

/* Waiting costs nothing while an old plan flies, but a solution that comes late leaves a gap. */
static double solving_time_s(const fs_planner *planner, const fs_planning *at) {
    const double laps = rad_until(at, planner->arrival_s) / FS_TWO_PI;
    const uint32_t usual = fs_solver_ticks(laps, at->view->count) - 1u;
    const uint32_t safe = planner->is_flying && laps > 1.0 ? 2u * (planner->solver.ticks - 1u) : 0u;
    return at->view->step_s * fs_min(fs_max(usual, safe), MAX_SOLVING_TICKS);
}

/* A new plan's first burn may be in any direction, so it begins a slew after it is ready. But it
 * must be there for the old plan's next burn, which it will most likely keep. A deadline's first
 * plan may have no time to lose, so it waits only as long as `must_turn_first` has found. */
static double start_time_s(const fs_planner *planner, const fs_planning *at, double ready_s) {
    const double step_s = at->view->step_s;
    const double turned_s = ready_s + at->view->slew_s + step_s;
    if (!planner->is_flying || !(at->view->slew_s > 0.0)) {
        return fs_max(ready_s, planner->turned_s);
    }
    return fs_is_zero(planner->next_rtn_m_s)
               ? turned_s
               : fs_max(ready_s, fs_min(turned_s, planner->next_s - step_s));
}

/* Our place on the orbit changes as we fly, so the plan has a rate of its own. */
static void lay_out(fs_plan *plan, const fs_planning *at, double start_s, double end_s) {
    const double to_go_s = end_s - at->view->time_s;
    const double rate_rad_s = fs_anomaly_rad_s(&at->own->reference);
    const double lead_rad = fs_lead_rad(&at->own->reference, &at->own->elements);
    fs_roe last = at->own->elements;
    fs_to_perifocal(&at->own->reference, at->own->reference.periapsis, &last);
    fs_roe_add(&last, at->pending);
    fs_drift_for(&at->own->drift, to_go_s, &last);
    const double gain_rad_s = (fs_lead_rad(&at->own->reference, &last) - lead_rad) / to_go_s;
    plan->start_s = start_s;
    plan->rad_per_s = rate_rad_s + fs_max(-0.1 * rate_rad_s, fs_min(0.1 * rate_rad_s, gain_rad_s));
    plan->is_smooth = at->view->slew_s > 0.0;
    plan->max_m_per_rad = (float)(thrust_m_per_rad(at) * mean_motion_rad_s(at) / plan->rad_per_s);
    fs_horizon_init(&plan->horizon, &at->own->reference, &at->own->drift, start_s, end_s - start_s,
                    lead_rad, plan->rad_per_s * (end_s - start_s));
    fs_cast_shadows(plan, at->view, lead_rad);
}

static void begin_solving(fs_planner *planner, const fs_planning *at) {
    const double ready_s = at->view->time_s + solving_time_s(planner, at);
    const double start_s = start_time_s(planner, at, ready_s);
    if (planner->arrival_s - start_s <
        0.5 * at->view->step_s + LAST_PLAN_SLEWS * at->view->slew_s) {
        return;
    }
    fs_portion meanwhile;
    float wanted_m[FS_ROE_COUNT];
    (void)find_wanted(planner, at, planner->expected_m);
    fs_clear(&meanwhile, sizeof meanwhile);
    if (planner->is_flying) {
        fs_plan_portion(&planner->plans[planner->flown_plan], planner->flown_s, ready_s, 0.0f,
                        &meanwhile);
    }
    for (size_t k = 0u; k < FS_ROE_COUNT; k++) {
        wanted_m[k] = planner->expected_m[k] - meanwhile.effect_m[k];
    }
    planner->next = FS_NEXT_PLAN_SOLVING;
    planner->planned_s = at->view->time_s;
    planner->handover_s = ready_s;
    planner->due_m_s = planner->residue_m_s = fs_zero(); /* they are still pending */
    lay_out(next_plan(planner), at, start_s, planner->arrival_s);

    /* Near the end it is better to arrive a little off than to give up the last burn. */
    const float span_rad = next_plan(planner)->horizon.span_rad;
    const bool is_late = planner->is_under_way && span_rad < (float)FS_TWO_PI;
    const float miss_m = (is_late ? 4.0f : MISS_SHARE) * fs_burn_size_m(wanted_m, span_rad);
    fs_solver_start(&planner->solver, wanted_m, fs_maxf(tolerance_m(at), miss_m));
}

/* Of the ticks from this time on: the first that has a burn worth turning for, and that burn. */
static void find_next_burn(fs_planner *planner, const fs_planning *at, const fs_plan *plan,
                           double from_s) {
    const double step_s = at->view->step_s;
    const double ahead_s = LOOK_AHEAD_SLEWS * at->view->slew_s + 4.0 * step_s;
    const float least_m = (float)(0.5 * least_burn_m_s(at) / mean_motion_rad_s(at));
    fs_portion portion;
    fs_plan_portion(plan, from_s, from_s + ahead_s, least_m, &portion);
    planner->next_rtn_m_s = fs_zero();
    if (portion.size_m > 0.0f) {
        planner->next_s = from_s + step_s * fs_round((portion.start_s - from_s) / step_s - 0.499);
        fs_plan_portion(plan, planner->next_s, planner->next_s + step_s, 0.0f, &portion);
        planner->next_rtn_m_s =
            fs_scale(mean_motion_rad_s(at), fs_to_double(fs_vec3f_of(portion.burn_m)));
    }
}

/* Whether a deadline's first plan begins with a burn that comes before its slew can end. */
static bool must_turn_first(fs_planner *planner, const fs_planning *at) {
    const fs_view *const view = at->view;
    if (!(view->slew_s > 0.0) || planner->is_flying || planner->turned_s > 0.0) {
        return false;
    }
    find_next_burn(planner, at, next_plan(planner), view->time_s);
    planner->turned_s = view->time_s + fs_time_to_point_s(view, planner->next_rtn_m_s, 0.0f);
    return !fs_is_zero(planner->next_rtn_m_s) && planner->turned_s > planner->next_s;
}

/* Whether a later deadline would save fuel that this one is not worth: one of our own choosing that
 * keeps the thruster busy, or one that an interruption has left too near. */
static bool is_too_soon(const fs_planner *planner, const fs_planning *at) {
    const fs_solver *const solver = &planner->solver;
    if (planner->is_under_way) {
        return false;
    }
    if (planner->is_postponing) {
        return solver->duty > RELAXED_DUTY &&
               (!(planner->refused_m > 0.0f) ||
                solver->total_m < (1.0f - MIN_SAVING) * planner->refused_m);
    }
    const double to_go_s = planner->deadline_s - at->view->time_s;
    return to_go_s < 0.5 * at->config->horizon_s && mean_motion_rad_s(at) * to_go_s < FS_TWO_PI &&
           solver->total_m >
               HASTE * fs_burn_size_m(solver->wanted_m, (float)FS_TWO_PI) + tolerance_m(at);
}

static void adopt(fs_planner *planner, const fs_planning *at) {
    const float total_m = planner->solver.total_m;
    if (planner->is_postponing) {
        fs_send_event(at->out, FS_EVENT_DEADLINE_POSTPONED, FS_NO_SUBJECT,
                      planner->deadline_s - shared_deadline_s(at));
    }
    if (total_m > (1.0f + LARGE_CHANGE) * planner->largest_m + MIN_CHANGE_M) {
        fs_send_event(at->out, FS_EVENT_PLAN_MADE, FS_NO_SUBJECT,
                      (double)total_m * mean_motion_rad_s(at));
        planner->largest_m = total_m;
    }
    next_plan(planner)->total_m = total_m;
    planner->next = FS_NEXT_PLAN_READY;
    planner->is_under_way = true;
    planner->is_postponing = false;
    planner->failures = 0u;
}

/* Unless the solution is adopted or the deadline moves, the plan before is flown on. */
static void solve(fs_planner *planner, const fs_planning *at) {
    const fs_solver *const solver = &planner->solver;
    const fs_solver_status status =
        fs_solver_work(&planner->solver, next_plan(planner), at->view->count);
    if (status == FS_SOLVER_WORKING) {
        return;
    }
    planner->next = FS_NO_NEXT_PLAN;
    if (status == FS_SOLVER_OUT_OF_REACH || solver->miss_m > solver->tolerance_m) {
        if (planner->arrival_s < planner->deadline_s) {
            planner->cannot_trim = true;
            planner->is_flying = false;
            planner->arrival_s = planner->deadline_s;
        } else {
            postpone(planner, at, 0.0f);
        }
    } else if (status == FS_SOLVER_STUCK) {
        if (!planner->is_flying && ++planner->failures == MAX_FAILURES) {
            fall_back(planner, at, planner->deadline_s);
        }
    } else if (is_too_soon(planner, at)) {
        postpone(planner, at, solver->total_m);
    } else if (!must_turn_first(planner, at)) {
        adopt(planner, at);
    }
}

static void keep_plan_fresh(fs_planner *planner, const fs_planning *at) {
    const double soon_s = at->view->time_s + 0.5 * at->view->step_s;
    if (soon_s > planner->arrival_s && planner->arrival_s < planner->deadline_s) {
        planner->arrival_s = planner->deadline_s; /* the rest of the time is for the trim */
        planner->is_flying = false;
        planner->next = FS_NO_NEXT_PLAN;
    }
    if (planner->next == FS_NO_NEXT_PLAN && wants_new_plan(planner, at)) {
        if (!planner->is_under_way || planner->is_postponing) {
            choose_arrival(planner, at);
        }
        begin_solving(planner, at);
    }
    if (planner->next == FS_NEXT_PLAN_SOLVING) {
        solve(planner, at);
    }
    if (planner->next == FS_NEXT_PLAN_READY && soon_s > planner->handover_s) {
        planner->flown_s = next_plan(planner)->start_s;
        planner->flown_plan = (uint8_t)(1u - planner->flown_plan);
        planner->next = FS_NO_NEXT_PLAN;
        planner->is_flying = true;
    }
}

/* Adds this tick's portion of the plan to what is due. Ages are counted to the end of the tick. */
static void take_portion(fs_planner *planner, const fs_planning *at) {
    const double step_s = at->view->step_s;
    const double end_s = at->view->time_s + step_s;
    const fs_vec3 residue_m_s = planner->residue_m_s;
    fs_portion portion;
    planner->due_age_s += step_s;
    planner->residue_m_s = fs_zero(); /* alone it is not worth a slew, and is left to a new plan */
    if (!planner->is_flying ||
        (planner->next != FS_NO_NEXT_PLAN && end_s > planner->handover_s + 0.5 * step_s)) {
        return;
    }
    fs_plan_portion(&planner->plans[planner->flown_plan], planner->flown_s, end_s, 0.0f, &portion);
    planner->flown_s = fs_max(planner->flown_s, end_s);
    if (!(portion.size_m > 0.0f)) {
        return;
    }
    for (size_t k = 0u; k < FS_ROE_COUNT; k++) {
        planner->expected_m[k] -= portion.effect_m[k];
    }
    const double size_m_s = mean_motion_rad_s(at) * (double)portion.size_m;
    const double new_share = size_m_s / (size_m_s + fs_norm(planner->due_m_s));
    const double made_up = fs_min(1.0, MAX_TILT_RAD * size_m_s / (fs_norm(residue_m_s) + 1e-30));
    planner->due_age_s += new_share * (end_s - portion.centre_s - planner->due_age_s);
    planner->due_m_s =
        fs_add(fs_add(planner->due_m_s, fs_scale(made_up, residue_m_s)),
               fs_scale(mean_motion_rad_s(at), fs_to_double(fs_vec3f_of(portion.burn_m))));
    planner->residue_m_s = fs_scale(1.0 - made_up, residue_m_s);
}

/* What is due goes out when it is worth the minimum impulse. One that does not get there is left to
 * a later plan, which has less time and so larger burns. Rounding it up would start a drift that
 * needed another burn, and so on for ever. */
static fs_vec3 release_due_m_s(fs_planner *planner, const fs_planning *at) {
    const double step_s = at->view->step_s;
    const double size_m_s = fs_norm(planner->due_m_s);
    const double least_m_s = 1.001 * least_burn_m_s(at);
    if (size_m_s < least_m_s) {
        const double wait_s = fs_max(MAX_WAIT_RAD / mean_motion_rad_s(at), MIN_WAIT_TICKS * step_s);
        planner->due_m_s = planner->due_age_s < wait_s ? planner->due_m_s : fs_zero();
        return fs_zero();
    }
    const double share =
        fs_min(1.0, fs_max(0.99999 * at->view->max_delta_v_m_s, least_m_s) / size_m_s);
    const fs_vec3 burn_m_s = fs_scale(share, planner->due_m_s);
    planner->due_m_s = fs_sub(planner->due_m_s, burn_m_s);
    const double half_s = 0.5 * step_s * share * size_m_s / at->view->max_delta_v_m_s;
    const double centre_s = fs_max(half_s, fs_min(step_s - planner->due_age_s, step_s - half_s));
    at->out->centre_s = centre_s;
    return fs_turn_with_orbit(&at->own->polar, centre_s, burn_m_s);
}

fs_vec3 fs_planner_burn_m_s(fs_planner *planner, const fs_planning *at) {
    const double now_s = at->view->time_s;
    keep_plan_fresh(planner, at);
    take_portion(planner, at);
    planner->awaits_slew = false;
    if (planner->is_flying && at->view->slew_s > 0.0) {
        find_next_burn(planner, at, &planner->plans[planner->flown_plan], now_s + at->view->step_s);
    }
    if (planner->is_flying || planner->turned_s > now_s) {
        fs_vec3_store(planner->next_rtn_m_s, at->out->next_rtn_m_s);
        at->out->next_s = planner->next_s - now_s;
    }
    return fs_is_zero(planner->due_m_s) ? fs_zero() : release_due_m_s(planner, at);
}

void fs_planner_take_back(fs_planner *planner, fs_vec3 left_out_rtn_m_s, bool awaits_slew) {
    fs_vec3 *const owed_m_s = awaits_slew ? &planner->due_m_s : &planner->residue_m_s;
    *owed_m_s = fs_add(*owed_m_s, left_out_rtn_m_s);
    planner->awaits_slew = awaits_slew;
}

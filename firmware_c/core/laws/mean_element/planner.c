#include "planner.h"

#define MIN_CHANGE_M 0.05f
#define MISS_SHARE 0.05f /* of the change: a deadline that is missed by less is not put off */
#define RELAXED_DUTY                                                                               \
    0.5f /* a deadline of our own choosing needs no more, and sooner costs more                    \
          */
#define MIN_SAVING 0.02f
#define LONGEST_RAD 12000.0 /* it is not put off beyond this */

/* Plans are renewed at least PLANS_TO_GO times in what is left of the horizon, and sooner when the
 * promise changes by a share of the plan. */
#define PLANS_TO_GO 12.0
#define MIN_BETWEEN_PLANS_RAD 0.25
#define SMALL_CHANGE 0.01f
#define LARGE_CHANGE 0.2f

#define MAX_FAILURES 4u   /* each is on a slightly different problem */
#define MAX_WAIT_RAD 0.15 /* for a burn to reach the minimum impulse */

#define LAST_PLAN_SLEWS 2.0  /* a plan with less time than this could not turn between its burns */
#define MAX_TILT_RAD 0.03f   /* of a burn, to make up for those before it */
#define LOOK_AHEAD_SLEWS 2.0 /* to the rest attitude, and back */

static double mean_motion_rad_s(const fs_planning *at) {
    return at->reference->rates.mean_motion_rad_s;
}

static float length_of(const float vector[FS_ROE_COUNT]) {
    return fs_sqrtf(fs_length2(vector) + fs_length2(&vector[3]));
}

static void at_deadline(const fs_planner *planner, const fs_planning *at, const fs_roe *now,
                        float then_m[FS_ROE_COUNT]) {
    fs_roe then = *now;
    fs_drift_for(at->drift, fs_planner_to_go_s(planner, at), &then);
    for (size_t k = 0u; k < FS_ROE_COUNT; k++) {
        then_m[k] = (float)then.m[k];
    }
}

static float promise_m(const fs_planner *planner, const fs_planning *at) {
    float then_m[FS_ROE_COUNT];
    at_deadline(planner, at, at->promise, then_m);
    return length_of(then_m);
}

static void forget_plan(fs_planner *planner, fs_planner_phase phase) {
    planner->phase = phase;
    planner->postponement = (fs_postponement){false, false, 0.0f};
    planner->has_planned = false;
    planner->announced_m = 0.0f;
    planner->bridge_count = 0u;
    planner->failures = 0u;
    planner->due_m_s = fs_zero();
    planner->awaits_slew = false;
    planner->turned_s = 0.0;
    planner->residue_m_s = planner->next_rtn_m_s = fs_zerof();
}

void fs_planner_stop(fs_planner *planner) {
    forget_plan(planner, FS_PLANNER_STOPPED);
}

void fs_planner_pause(fs_planner *planner) {
    forget_plan(planner,
                planner->phase == FS_PLANNER_STOPPED ? FS_PLANNER_STOPPED : FS_PLANNER_PAUSED);
}

void fs_planner_rejoin(fs_planner *planner, double horizons_began_s) {
    forget_plan(planner, FS_PLANNER_PAUSED);
    planner->shared_deadline_s = horizons_began_s;
}

void fs_planner_fall_back(fs_planner *planner, const fs_planning *at) {
    fs_raise(at->reporter, FS_EVENT_PLAN_FALLBACK, FS_NO_SUBJECT, (double)promise_m(planner, at));
    forget_plan(planner, FS_PLANNER_FALLEN_BACK);
}

static void set_deadline(fs_planner *planner, const fs_planning *at, double deadline_s) {
    forget_plan(planner, FS_PLANNER_IDLE);
    planner->deadline_s = deadline_s;
    planner->periapsis_at_deadline =
        fs_sincos(at->reference->argp_at_epoch_rad + at->reference->rates.argp_rad_s * deadline_s);
}

void fs_planner_advance(fs_planner *planner, const fs_planning *at) {
    const double now_s = at->in->since_epoch_s;
    const bool has_plan =
        planner->phase == FS_PLANNER_SOLVING || planner->phase == FS_PLANNER_FLYING;
    if (has_plan && at->in->mode != FS_MODE_CONTROLLING) {
        fs_planner_stop(planner);
    }
    if (planner->phase == FS_PLANNER_STOPPED) {
        planner->shared_deadline_s = now_s + at->horizon_s;
    } else if (planner->phase == FS_PLANNER_PAUSED || now_s >= planner->deadline_s) {
        const float miss_m = has_plan ? promise_m(planner, at) : 0.0f;
        if ((double)miss_m > FS_DEADLINE_TOLERANCE_M) {
            fs_raise(at->reporter, FS_EVENT_DEADLINE_MISSED, FS_NO_SUBJECT, (double)miss_m);
        }
        /* The formation's first that is over half a horizon away, so that all stay in step. */
        planner->shared_deadline_s +=
            at->horizon_s * fs_round((now_s - planner->shared_deadline_s) / at->horizon_s + 1.0);
    } else {
        return;
    }
    set_deadline(planner, at, planner->shared_deadline_s);
}

void fs_planner_aim(const fs_planner *planner, const fs_planning *at, bool slot_turns,
                    fs_roe *slot) {
    const fs_reference *const reference = at->reference;
    fs_to_perifocal(reference, slot_turns ? reference->periapsis : planner->periapsis_at_deadline,
                    slot);
    fs_drift_for(at->drift, -fs_planner_to_go_s(planner, at), slot);
    fs_from_perifocal(reference, slot);
}

void fs_planner_note_change(fs_planner *planner, const fs_planning *at, const fs_roe *change) {
    float then_m[FS_ROE_COUNT];
    at_deadline(planner, at, change, then_m);
    for (size_t k = 0u; k < FS_ROE_COUNT; k++) {
        planner->changed_m[k] += then_m[k];
    }
}

static bool wants_new_plan(const fs_planner *planner, const fs_planning *at) {
    const double to_go_rad = mean_motion_rad_s(at) * fs_planner_to_go_s(planner, at);
    const double age_rad = mean_motion_rad_s(at) * (at->in->since_epoch_s - planner->planned_s);
    if (planner->phase != FS_PLANNER_FLYING) {
        return planner->phase == FS_PLANNER_IDLE;
    }
    if (planner->awaits_slew && planner->due_age_s < 2.0 * at->in->thruster.slew_s) {
        return false;
    }
    const float change_m = fs_burn_size_m(planner->changed_m, (float)to_go_rad) - MIN_CHANGE_M;
    return change_m > LARGE_CHANGE * planner->dual.total_m ||
           (age_rad >= MIN_BETWEEN_PLANS_RAD &&
            (change_m > SMALL_CHANGE * planner->dual.total_m ||
             age_rad >= fs_min(to_go_rad / PLANS_TO_GO, FS_TWO_PI)));
}

/* The plan's next burns, until `until_s`. */
static void take_portion(fs_planner *planner, double until_s, fs_portion *portion,
                         float effect_m[FS_ROE_COUNT]) {
    const float to_rad = (float)(planner->timing.rad_per_s * (until_s - planner->timing.start_s));
    fs_plan_portion(&planner->plan, planner->timing.flown_rad, to_rad, portion, effect_m);
    portion->centre_rad -= to_rad - planner->timing.flown_rad; /* now from `until_s` */
    planner->timing.flown_rad = fs_maxf(planner->timing.flown_rad, to_rad);
}

/* Closing a gap along the track costs more the sooner it is done, so a default horizon may be
 * extended. */
static void allow_for_drift(fs_planner *planner, const fs_planning *at) {
    const double drift_m_s = fs_abs(at->drift->per_s[0][0]) * at->max_drift_m;
    const double gap_m = fs_abs(at->promise->m[FS_DLAMBDA]);
    if (drift_m_s > 0.0 && planner->phase == FS_PLANNER_IDLE &&
        gap_m > 1.01 * drift_m_s * fs_planner_to_go_s(planner, at)) {
        set_deadline(planner, at, at->in->since_epoch_s + gap_m / drift_m_s);
        planner->postponement.is_searching = true;
    }
}

static void lay_out_horizon(fs_planner *planner, const fs_planning *at) {
    const fs_plan_timing *const timing = &planner->timing;
    const double duration_s = planner->deadline_s - timing->start_s;
    fs_horizon_init(&planner->plan.horizon, at->reference, at->drift, timing->start_s, duration_s,
                    timing->lead_rad, timing->rad_per_s * duration_s);
    planner->plan.is_smooth = at->in->thruster.slew_s > 0.0;
    planner->plan.max_m_per_rad =
        (float)(at->in->thruster.max_delta_v_m_s /
                (at->in->setup->step_s * mean_motion_rad_s(at) * timing->rad_per_s));
}

/* Our place on the orbit changes as we fly, so the plan has a rate of its own. */
static void set_timing(fs_planner *planner, const fs_planning *at, double start_s) {
    const double to_go_s = fs_planner_to_go_s(planner, at);
    const double rate_rad_s = fs_anomaly_rad_s(at->reference);
    const double lead_rad = fs_lead_rad(at->reference, at->elements);
    fs_roe last = *at->elements;
    fs_roe_add(&last, at->promise);
    fs_drift_for(at->drift, to_go_s, &last);
    const double gain_rad_s = (fs_lead_rad(at->reference, &last) - lead_rad) / to_go_s;
    const double max_rad_s = 0.1 * rate_rad_s;
    planner->timing = (fs_plan_timing){
        start_s, rate_rad_s + fs_max(-max_rad_s, fs_min(max_rad_s, gain_rad_s)), lead_rad, 0.0f};
}

/* Waiting costs nothing while an old plan flies, but a solution that comes late leaves a gap. */
static size_t ticks_to_wait(const fs_planner *planner, const fs_planning *at) {
    const double laps = fs_planner_to_go_s(planner, at) * mean_motion_rad_s(at) / FS_TWO_PI;
    const size_t usual = fs_dual_ticks(laps, at->in->setup->config.formation_size) - 1u;
    const size_t safe = planner->phase == FS_PLANNER_FLYING ? 2u * (planner->dual.ticks - 1u) : 0u;
    const size_t ticks = safe > usual && laps > 1.0 ? safe : usual;
    return ticks < FS_MAX_BRIDGE_TICKS ? ticks : FS_MAX_BRIDGE_TICKS;
}

/* A new plan's first burn may be in any direction, so it begins a slew later. But it must be there
 * for the old plan's next burn, which it will most likely keep. A deadline's first plan may have
 * no time to lose, so it waits only as long as `must_turn_first` has found that it must. */
static double turning_time_s(const fs_planner *planner, const fs_planning *at, double ready_s) {
    const double slew_s = at->in->thruster.slew_s;
    if (!(slew_s > 0.0)) {
        return 0.0;
    }
    if (!planner->has_planned) {
        return fs_max(0.0, planner->turned_s - ready_s);
    }
    const bool has_next =
        planner->phase == FS_PLANNER_FLYING && fs_normf(planner->next_rtn_m_s) > 0.0f;
    const double whole_s = slew_s + at->in->setup->step_s;
    return has_next
               ? fs_max(0.0, fs_min(whole_s, planner->next_s - at->in->setup->step_s - ready_s))
               : whole_s;
}

/* The new plan begins when it should be ready. Until then the old one's burns are kept aside. */
static void begin_solving(fs_planner *planner, const fs_planning *at) {
    const double now_s = at->in->since_epoch_s;
    const double step_s = at->in->setup->step_s;
    const double n_rad_s = mean_motion_rad_s(at);
    const double to_go_s = fs_planner_to_go_s(planner, at);
    const size_t wait_ticks = ticks_to_wait(planner, at);
    const double wait_s = step_s * (double)wait_ticks;
    const double duration_s = to_go_s - wait_s - turning_time_s(planner, at, now_s + wait_s);
    float wanted_m[FS_ROE_COUNT];
    at_deadline(planner, at, at->promise, wanted_m);
    if (duration_s < 0.5 * step_s + LAST_PLAN_SLEWS * at->in->thruster.slew_s ||
        (planner->phase == FS_PLANNER_IDLE && !(length_of(wanted_m) > MIN_CHANGE_M))) {
        return;
    }
    float bridged_m[FS_ROE_COUNT];
    fs_clear(bridged_m, sizeof bridged_m);
    planner->bridge_count = planner->phase == FS_PLANNER_FLYING ? wait_ticks : 0u;
    for (size_t n = 0u; n < planner->bridge_count; n++) {
        take_portion(planner, now_s + step_s * (double)(n + 1u),
                     &planner->bridge[wait_ticks - 1u - n], bridged_m);
    }
    for (size_t k = 0u; k < FS_ROE_COUNT; k++) {
        wanted_m[k] -= bridged_m[k];
        planner->changed_m[k] = 0.0f;
    }

    planner->last.timing = planner->timing;
    planner->last.multipliers = planner->plan.multipliers;
    planner->last.stiffness_m_per_rad = planner->plan.stiffness_m_per_rad;
    planner->last.total_m = planner->phase == FS_PLANNER_FLYING ? planner->dual.total_m : 0.0f;
    planner->planned_s = now_s;
    planner->due_m_s = fs_zero(); /* it is still in the promise */
    planner->residue_m_s = fs_zerof();
    set_timing(planner, at, planner->deadline_s - duration_s);
    lay_out_horizon(planner, at);

    /* Near the end it is better to arrive a little off than to give up the last burn. */
    const bool is_late = planner->has_planned && duration_s * n_rad_s < FS_TWO_PI;
    const float size_m = fs_burn_size_m(wanted_m, planner->plan.horizon.span_rad);
    fs_dual_start(&planner->dual, wanted_m,
                  fs_maxf((float)FS_DEADLINE_TOLERANCE_M, (is_late ? 4.0f : MISS_SHARE) * size_m));
    planner->phase =
        length_of(wanted_m) > 0.5f * MIN_CHANGE_M ? FS_PLANNER_SOLVING : FS_PLANNER_IDLE;
}

/* Thrust that must build a drift and then stop it does more with the square of the time. */
static void postpone(fs_planner *planner, const fs_planning *at) {
    const double n_rad_s = mean_motion_rad_s(at);
    const bool takes_first = planner->postponement.takes_first || planner->has_planned;
    const float duty = planner->dual.duty / (takes_first ? 1.0f : RELAXED_DUTY);
    const float growth = fs_maxf(1.15f, fs_minf(3.0f, fs_sqrtf(duty)));
    const double to_go_s =
        fs_max((double)growth * fs_planner_to_go_s(planner, at), FS_TWO_PI / n_rad_s);
    if (to_go_s * n_rad_s > LONGEST_RAD) {
        planner->deadline_s =
            at->in->since_epoch_s + fs_max(at->horizon_s, 10.0 * FS_TWO_PI / n_rad_s);
        fs_planner_fall_back(planner, at);
        return;
    }
    set_deadline(planner, at, at->in->since_epoch_s + to_go_s);
    planner->postponement.is_searching = true;
    planner->postponement.takes_first = takes_first;
}

static void adopt(fs_planner *planner, const fs_planning *at) {
    const float total_m = planner->dual.total_m;
    if (planner->postponement.is_searching) {
        fs_raise(at->reporter, FS_EVENT_DEADLINE_POSTPONED, FS_NO_SUBJECT,
                 planner->deadline_s - planner->shared_deadline_s);
    }
    if (total_m > (1.0f + LARGE_CHANGE) * planner->announced_m + MIN_CHANGE_M) {
        fs_raise(at->reporter, FS_EVENT_PLAN_MADE, FS_NO_SUBJECT,
                 (double)total_m * mean_motion_rad_s(at));
        planner->announced_m = total_m;
    }
    planner->phase = FS_PLANNER_FLYING;
    planner->has_planned = true;
    planner->failures = 0u;
    planner->postponement.is_searching = planner->postponement.takes_first = false;
}

/* The solver has failed. The plan before is flown on, if there is one. */
static void recover(fs_planner *planner, const fs_planning *at) {
    if (planner->last.total_m > 0.0f) {
        planner->timing = planner->last.timing;
        lay_out_horizon(planner, at);
        planner->plan.multipliers = planner->last.multipliers;
        planner->plan.stiffness_m_per_rad = planner->last.stiffness_m_per_rad;
        planner->dual.total_m = planner->last.total_m;
        planner->phase = FS_PLANNER_FLYING;
    } else if (++planner->failures < MAX_FAILURES) {
        planner->phase = FS_PLANNER_IDLE;
    } else {
        fs_planner_fall_back(planner, at);
    }
}

/* Whether a deadline of our own choosing should be later still, as more time still saves fuel. */
static bool should_postpone_further(const fs_planner *planner) {
    const bool has_saved =
        !(planner->postponement.refused_m > 0.0f) ||
        planner->dual.total_m < (1.0f - MIN_SAVING) * planner->postponement.refused_m;
    return planner->postponement.is_searching && !planner->postponement.takes_first &&
           planner->dual.duty > RELAXED_DUTY && has_saved;
}

static float least_burn_m(const fs_planning *at) {
    const double n_rad_s = mean_motion_rad_s(at);
    return (float)(0.5 * fs_least_burn_m_s(&at->in->thruster, n_rad_s) / n_rad_s);
}

/* Of the ticks from this one on: the first that has a burn, and that burn. */
static void find_planned_burn(fs_planner *planner, const fs_planning *at, double from_s) {
    const fs_plan_timing *const timing = &planner->timing;
    const double step_s = at->in->setup->step_s;
    const float tick_rad = (float)(timing->rad_per_s * step_s);
    const float from_rad = (float)(timing->rad_per_s * (from_s - timing->start_s));
    const float ahead_rad =
        (float)(timing->rad_per_s * LOOK_AHEAD_SLEWS * at->in->thruster.slew_s) + 4.0f * tick_rad;
    const float wait_rad =
        fs_plan_wait_rad(&planner->plan, from_rad, from_rad + ahead_rad, least_burn_m(at));
    planner->next_rtn_m_s = fs_zerof();
    if (wait_rad >= 0.0f) {
        const double ticks = fs_round((double)(wait_rad / tick_rad) - 0.499);
        const float first_rad = from_rad + (float)ticks * tick_rad;
        float unused_m[FS_ROE_COUNT];
        fs_clear(unused_m, sizeof unused_m);
        fs_portion next;
        fs_plan_portion(&planner->plan, first_rad, first_rad + tick_rad, &next, unused_m);
        planner->next_rtn_m_s = fs_scalef((float)mean_motion_rad_s(at), fs_vec3f_of(next.burn_m));
        planner->next_s = from_s + ticks * step_s;
    }
}

/* Whether a deadline's first plan begins with a burn that comes before its slew can end. */
static bool must_turn_first(fs_planner *planner, const fs_planning *at) {
    const fs_law_inputs *const in = at->in;
    if (!(in->thruster.slew_s > 0.0) || planner->has_planned || planner->turned_s > 0.0) {
        return false;
    }
    find_planned_burn(planner, at, in->since_epoch_s);
    const double turned_s =
        in->since_epoch_s + fs_slew_wait_s(in->vehicle, &in->thruster, in->setup->step_s,
                                           fs_to_double(planner->next_rtn_m_s), 0.0f);
    if (!(fs_normf(planner->next_rtn_m_s) > 0.0f) || turned_s <= planner->next_s) {
        return false;
    }
    planner->turned_s = turned_s;
    return true;
}

static void solve(fs_planner *planner, const fs_planning *at) {
    const fs_dual *const dual = &planner->dual;
    const fs_dual_status status =
        fs_dual_work(&planner->dual, &planner->plan, at->in->setup->config.formation_size);
    if (status == FS_DUAL_WORKING) {
        return;
    }
    if (status == FS_DUAL_OUT_OF_REACH || dual->miss_m > dual->tolerance_m) {
        postpone(planner, at);
    } else if (status == FS_DUAL_SOLVED && should_postpone_further(planner)) {
        postpone(planner, at);
        planner->postponement.refused_m = dual->total_m;
    } else if (status == FS_DUAL_SOLVED && must_turn_first(planner, at)) {
        planner->phase = FS_PLANNER_IDLE;
    } else if (status == FS_DUAL_SOLVED) {
        adopt(planner, at);
    } else {
        recover(planner, at);
    }
}

/* What is due goes out when it is worth the minimum impulse. If it has waited too long for that, it
 * is rounded, and the next plan takes up the difference. */
static fs_vec3 release_due_m_s(fs_planner *planner, const fs_planning *at, double *centre_s) {
    const fs_capability *const thruster = &at->in->thruster;
    const fs_vec3 due_m_s = planner->due_m_s;
    const double size_m_s = fs_norm(due_m_s);
    const double least_m_s = 1.001 * fs_least_burn_m_s(thruster, mean_motion_rad_s(at));
    if (size_m_s < least_m_s && mean_motion_rad_s(at) * planner->due_age_s < MAX_WAIT_RAD) {
        return fs_zero();
    }
    const double fired_m_s =
        fs_min(fs_max(size_m_s, least_m_s), 0.99999 * thruster->max_delta_v_m_s);
    const fs_vec3 burn_m_s =
        size_m_s > 0.5 * least_m_s ? fs_scale(fired_m_s / size_m_s, due_m_s) : fs_zero();
    planner->due_m_s = size_m_s > fired_m_s ? fs_sub(due_m_s, burn_m_s) : fs_zero();

    const double step_s = at->in->setup->step_s;
    const double half_s = 0.5 * step_s * fired_m_s / thruster->max_delta_v_m_s;
    *centre_s = fs_max(half_s, fs_min(step_s - planner->due_age_s, step_s - half_s));
    return burn_m_s;
}

fs_vec3 fs_planner_burn_m_s(fs_planner *planner, const fs_planning *at, double *centre_s) {
    const double step_s = at->in->setup->step_s;
    if (planner->bridge_count == 0u && wants_new_plan(planner, at)) {
        allow_for_drift(planner, at);
        begin_solving(planner, at);
    }
    if (planner->phase == FS_PLANNER_SOLVING) {
        solve(planner, at);
    }
    fs_portion portion;
    fs_clear(&portion, sizeof portion);
    if (planner->bridge_count > 0u) {
        portion = planner->bridge[--planner->bridge_count];
    } else if (planner->phase == FS_PLANNER_FLYING) {
        float unused_m[FS_ROE_COUNT];
        fs_clear(unused_m, sizeof unused_m);
        take_portion(planner, at->in->since_epoch_s + step_s, &portion, unused_m);
    }
    const fs_vec3 new_m_s = fs_scale(
        mean_motion_rad_s(at),
        (fs_vec3){(double)portion.burn_m[0], (double)portion.burn_m[1], (double)portion.burn_m[2]});
    const fs_vec3f residue_m_s = planner->residue_m_s;
    planner->residue_m_s = fs_zerof();
    planner->awaits_slew = false;
    if (fs_is_zero(new_m_s) && fs_is_zero(planner->due_m_s)) {
        return new_m_s; /* a residue alone is not worth a slew, and is left to the next plan */
    }
    /* Ages are counted to the end of this tick. */
    const double new_share = fs_norm(new_m_s) / (fs_norm(new_m_s) + fs_norm(planner->due_m_s));
    planner->due_age_s = (1.0 - new_share) * (planner->due_age_s + step_s) -
                         new_share * (double)portion.centre_rad / planner->timing.rad_per_s;
    planner->due_m_s = fs_add(planner->due_m_s, new_m_s);
    if (fs_normf(residue_m_s) > 0.0f) {
        const float share =
            fs_minf(1.0f, MAX_TILT_RAD * (float)fs_norm(new_m_s) / fs_normf(residue_m_s));
        planner->due_m_s = fs_add(planner->due_m_s, fs_to_double(fs_scalef(share, residue_m_s)));
        planner->residue_m_s = fs_scalef(1.0f - share, residue_m_s);
    }
    return release_due_m_s(planner, at, centre_s);
}

/* While a new plan is being solved, the old one's next burn stands. */
static void find_next_burn(fs_planner *planner, const fs_planning *at) {
    const double step_s = at->in->setup->step_s;
    const double from_s = at->in->since_epoch_s + step_s;
    const float least_m = least_burn_m(at);
    for (size_t n = planner->bridge_count; n-- > 0u;) {
        const fs_vec3f burn_m = fs_vec3f_of(planner->bridge[n].burn_m);
        if (fs_normf(burn_m) >= least_m) {
            planner->next_rtn_m_s = fs_scalef((float)mean_motion_rad_s(at), burn_m);
            planner->next_s = from_s + step_s * (double)(uint32_t)(planner->bridge_count - 1u - n);
            return;
        }
    }
    if (planner->phase == FS_PLANNER_FLYING) {
        find_planned_burn(planner, at, from_s);
    } else if (planner->phase != FS_PLANNER_SOLVING && !(planner->turned_s > from_s)) {
        planner->next_rtn_m_s = fs_zerof();
    }
}

void fs_planner_look_ahead(fs_planner *planner, const fs_planning *at, fs_demand *demand) {
    if (at->in->thruster.slew_s > 0.0) {
        find_next_burn(planner, at);
        demand->next_rtn_m_s = planner->next_rtn_m_s;
        demand->next_s = (float)(planner->next_s - at->in->since_epoch_s);
    }
}

void fs_planner_take_back(fs_planner *planner, const fs_burn *fired) {
    planner->awaits_slew = fired->awaits_slew;
    if (fired->awaits_slew) {
        planner->due_m_s = fs_add(planner->due_m_s, fs_to_double(fired->left_out_rtn_m_s));
    } else {
        planner->residue_m_s = fs_addf(planner->residue_m_s, fired->left_out_rtn_m_s);
    }
}

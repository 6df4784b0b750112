#include "planner.h"

#include "gate.h"

#define THRUST_SHARE 0.97 /* planned burns that abut may overlap a little */
#define MIN_MISS_M 0.2
#define MAX_SHARE_MISSED 0.25
#define WITHIN_THE_GATE 0.9
#define NOISE_DEADBAND 2.0 /* standard deviations of the averaged miss */
#define NOISE_JUMP 8.0     /* standard deviations of one sample */

/* In radians of orbit. */
#define MIN_AVERAGE_RAD 0.4
#define LONGEST_AVERAGE_RAD 3.0
#define BETWEEN_PLANS_RAD 0.4
#define LATEST_BURN_RAD 0.1

static double mean_motion_rad_s(const fs_planning *at) {
    return at->reference->rates.mean_motion_rad_s;
}

static double to_go_s(const fs_planner *planner, const fs_planning *at) {
    return planner->horizon.deadline_s - at->now_s;
}

static float max_m_per_s(const fs_planning *at) {
    return (float)(THRUST_SHARE * at->in->thruster.max_delta_v_m_s /
                   (at->in->setup->step_s * mean_motion_rad_s(at)));
}

static double size_m(const fs_planned_burn *burn) {
    return fs_sqrt((double)fs_length2(burn->burn_m));
}

static void forget_plan(fs_planner *planner, fs_planner_phase phase) {
    planner->phase = phase;
    planner->plan.count = 0u;
    planner->aim_changed = true;
    planner->gate_fraction = 1.0;
    fs_roe_clear(&planner->planned);
}

void fs_planner_stop(fs_planner *planner) {
    forget_plan(planner, FS_PLANNER_STOPPED);
}

void fs_planner_pause(fs_planner *planner) {
    forget_plan(planner,
                planner->phase == FS_PLANNER_STOPPED ? FS_PLANNER_STOPPED : FS_PLANNER_PAUSED);
}

void fs_planner_fall_back(fs_planner *planner, fs_reporter *reporter) {
    fs_roe_add(&planner->planned, &planner->miss);
    fs_raise(reporter, FS_EVENT_PLAN_FALLBACK, FS_NO_SUBJECT,
             fs_sqrt(fs_roe_dot(&planner->planned, &planner->planned)));
    forget_plan(planner, FS_PLANNER_FALLEN_BACK);
}

static void begin_horizon(fs_planner *planner, const fs_planning *at) {
    /* Counted from the last deadline, so that the formation's horizons stay in step. */
    double deadline_s = planner->horizon.deadline_s + at->config->horizon_s;
    if (planner->phase == FS_PLANNER_PAUSED) { /* the first that is over half a horizon away */
        deadline_s += at->config->horizon_s *
                      fs_round((at->now_s - deadline_s) / at->config->horizon_s + 1.0);
    } else if (planner->phase == FS_PLANNER_STOPPED ||
               deadline_s - at->now_s < 0.5 * at->config->horizon_s) {
        deadline_s = at->now_s + at->config->horizon_s;
    }
    forget_plan(planner, FS_PLANNER_WATCHING);
    fs_horizon_init(&planner->horizon, at->reference, at->grid, at->now_s, deadline_s, at->lead_s);
    fs_roe_clear(&planner->miss);
    planner->has_planned = false;
    planner->next_plan_s = at->now_s;
}

/* One burn of a plan may raise V, so the gate judges what the whole change of plan does. */
static void adopt_if_gated(fs_planner *planner, const fs_planning *at) {
    const fs_plan *const plan = &planner->simplex.plan;
    double total_m = 0.0;
    fs_roe planned;
    fs_roe_clear(&planned);
    for (size_t n = 0u; n < plan->count; n++) {
        const fs_planned_burn *const burn = &plan->burns[n];
        fs_roe effect;
        fs_effect_at_deadline(&planner->horizon, at->grid, burn->instant, burn->burn_m, &effect);
        fs_roe_add(&planned, &effect);
        total_m += size_m(burn);
    }
    fs_roe change = planned;
    fs_roe_subtract(&change, &planner->planned);
    if (plan->count > 0u && fs_gate_fraction(&planner->gate_centre, &change) >= 1.0) {
        fs_copy(&planner->plan, plan, sizeof *plan);
        planner->planned = planned;
        planner->aim_changed = true;
        fs_raise(at->reporter, FS_EVENT_PLAN_MADE, FS_NO_SUBJECT, total_m * mean_motion_rad_s(at));
    }
}

static void conclude(fs_planner *planner, const fs_planning *at) {
    const bool is_first =
        !planner->has_planned && to_go_s(planner, at) > 0.5 * at->config->horizon_s;
    planner->phase = FS_PLANNER_WATCHING;
    planner->has_planned = true;
    planner->next_plan_s = at->now_s + BETWEEN_PLANS_RAD / mean_motion_rad_s(at);
    if (is_first && !(fs_simplex_share_missed(&planner->simplex) <= MAX_SHARE_MISSED)) {
        fs_planner_fall_back(planner, at->reporter);
    } else {
        adopt_if_gated(planner, at);
    }
}

bool fs_planner_advance(fs_planner *planner, const fs_planning *at) {
    const bool has_plan = planner->plan.count > 0u || planner->phase == FS_PLANNER_SOLVING;
    if (has_plan && at->in->mode != FS_MODE_CONTROLLING) {
        fs_planner_stop(planner);
    }
    if (planner->phase == FS_PLANNER_STOPPED || planner->phase == FS_PLANNER_PAUSED ||
        to_go_s(planner, at) <= 0.0) {
        begin_horizon(planner, at);
    } else if (planner->phase == FS_PLANNER_SOLVING &&
               fs_simplex_work(&planner->simplex, &planner->horizon, at->grid,
                               at->in->setup->config.formation_size)) {
        conclude(planner, at);
    }
    const bool aim_changed = planner->aim_changed;
    if (aim_changed) {
        planner->aim_changed = false;
        planner->aim_changed_ns = at->in->time_ns;
        planner->samples = 0u;
    }
    return aim_changed;
}

void fs_planner_aim(const fs_planner *planner, const fs_planning *at, bool slot_turns,
                    fs_roe *slot) {
    const fs_reference *const reference = at->reference;
    fs_to_perifocal(reference,
                    slot_turns ? reference->periapsis : planner->horizon.periapsis_at_deadline,
                    slot);
    fs_roe_subtract(slot, &planner->planned);
    fs_drift_for(&at->grid->drift, -to_go_s(planner, at), slot);
    fs_from_perifocal(reference, slot);
}

/* Whether every neighbour's opinion is newer than our aim: theirs change when ours does. */
static bool has_settled(const fs_planner *planner, const fs_planning *at) {
    const fs_neighbours *const neighbours = at->in->neighbours;
    for (size_t j = 0u; j < at->in->setup->config.formation_size; j++) {
        if ((neighbours->heard_mask & fs_bit(j)) != 0u &&
            neighbours->of[j].time_ns < planner->aim_changed_ns) {
            return false;
        }
    }
    return neighbours->heard_mask != 0u && at->in->time_ns > planner->aim_changed_ns;
}

/* The noise in one sample of an element of the miss. */
static double noise_m(const fs_planner *planner, const fs_planning *at, size_t element) {
    const double growth =
        element == FS_DLAMBDA ? 1.5 * mean_motion_rad_s(at) * to_go_s(planner, at) : 0.0;
    return 1.5 * at->config->own_noise_m * (1.0 + growth);
}

static void average_miss(fs_planner *planner, const fs_planning *at,
                         const fs_consensus *consensus) {
    fs_roe now[2] = {consensus->error, consensus->gate_centre};
    fs_roe *const averages[2] = {&planner->miss, &planner->gate_centre};
    for (size_t n = 0u; n < 2u; n++) {
        fs_to_perifocal(at->reference, at->reference->periapsis, &now[n]);
        fs_drift_for(&at->grid->drift, to_go_s(planner, at), &now[n]);
        fs_roe_subtract(&now[n], averages[n]);
    }
    for (size_t k = 0u; k < FS_ROE_COUNT; k++) { /* a neighbour has a new plan, or a burn erred */
        if (!fs_is_within(now[0].m[k], NOISE_JUMP * noise_m(planner, at, k))) {
            planner->samples = 0u;
        }
    }
    const double span_rad =
        (double)planner->samples * at->in->setup->step_s * mean_motion_rad_s(at);
    planner->samples += span_rad < LONGEST_AVERAGE_RAD;
    for (size_t n = 0u; n < 2u; n++) {
        fs_roe_scale(&now[n], 1.0 / (double)planner->samples);
        fs_roe_add(averages[n], &now[n]);
    }
}

/* The miss, less what the deadband allows and what may be noise. */
static void significant_miss(const fs_planner *planner, const fs_planning *at, fs_roe *change) {
    const double averaging = NOISE_DEADBAND / fs_sqrt((double)planner->samples);
    for (size_t k = 0u; k < FS_ROE_COUNT; k++) {
        /* An error in `a` makes ten times as much along the track in each orbit. */
        const double deadband_m = (k == FS_DA ? 0.1 : 1.0) * at->config->deadband_m;
        const double slack_m = fs_max(deadband_m, averaging * noise_m(planner, at, k));
        change->m[k] = planner->miss.m[k] - fs_max(-slack_m, fs_min(slack_m, planner->miss.m[k]));
    }
}

/* When a burn begins and how long it lasts, at the planned share of full thrust. */
static double start_of_s(const fs_planner *planner, const fs_planning *at,
                         const fs_planned_burn *burn, double *duration_s) {
    *duration_s = size_m(burn) / (double)planner->simplex.limits.max_m_per_s;
    return fs_instant_s(&planner->horizon, at->grid, burn->instant) - at->lead_s -
           0.5 * *duration_s;
}

static bool burns_before(const fs_planner *planner, const fs_planning *at, double time_s) {
    for (size_t n = 0u; n < planner->plan.count; n++) {
        double duration_s;
        if (start_of_s(planner, at, &planner->plan.burns[n], &duration_s) < time_s) {
            return true;
        }
    }
    return false;
}

static void start_plan(fs_planner *planner, const fs_planning *at, fs_roe *change) {
    planner->gate_fraction = fs_gate_fraction(&planner->gate_centre, change);
    fs_roe_scale(change,
                 planner->gate_fraction < 1.0 ? WITHIN_THE_GATE * planner->gate_fraction : 1.0);
    if (fs_roe_dot(change, change) < MIN_MISS_M * MIN_MISS_M) {
        return;
    }
    fs_roe_add(change, &planner->planned);
    const float thrust_m_per_s = max_m_per_s(at);
    const double ready_s =
        at->now_s +
        at->in->setup->step_s * (1.0 + fs_simplex_ticks(&planner->horizon, change, thrust_m_per_s,
                                                        at->in->setup->config.formation_size));
    if (!burns_before(planner, at, ready_s + at->in->setup->step_s)) {
        const fs_burn_limits limits = {
            (float)(planner->horizon.deadline_s - ready_s), thrust_m_per_s,
            (float)(1.001 * at->in->thruster.min_delta_v_m_s / mean_motion_rad_s(at))};
        fs_simplex_start(&planner->simplex, change, &limits);
        planner->phase = FS_PLANNER_SOLVING;
    }
}

void fs_planner_watch(fs_planner *planner, const fs_planning *at, const fs_consensus *consensus) {
    if (planner->phase != FS_PLANNER_WATCHING || !has_settled(planner, at)) {
        return;
    }
    average_miss(planner, at, consensus);
    const double span_rad =
        (double)planner->samples * at->in->setup->step_s * mean_motion_rad_s(at);
    if (at->now_s >= planner->next_plan_s &&
        (span_rad >= MIN_AVERAGE_RAD || !(at->config->own_noise_m > 0.0))) {
        fs_roe change;
        significant_miss(planner, at, &change);
        start_plan(planner, at, &change);
    }
}

/* How much of a burn to fire now, in metres, leaving no piece below the minimum impulse. */
static double portion_m(const fs_planner *planner, const fs_planned_burn *burn, double due_share) {
    const double min_m = (double)planner->simplex.limits.min_m;
    const double whole_m = size_m(burn);
    const double left_m = (double)burn->left * whole_m;
    const double due_m = left_m - (1.0 - due_share) * whole_m;
    if (due_share >= 1.0 || (due_m >= min_m && left_m - due_m < min_m)) {
        return left_m;
    }
    return due_m >= min_m ? due_m : 0.0;
}

/* Takes a share of burn `n` out of the plan. It also gives that share's effect. */
static void take_share(fs_planner *planner, const fs_planning *at, size_t n, float share,
                       fs_roe *effect) {
    fs_plan *const plan = &planner->plan;
    fs_planned_burn *const burn = &plan->burns[n];
    fs_effect_at_deadline(&planner->horizon, at->grid, burn->instant, burn->burn_m, effect);
    fs_roe_scale(effect, (double)share);
    fs_roe_subtract(&planner->planned, effect);
    burn->left -= share;
    if (burn->left <= 1e-6f) {
        *burn = plan->burns[--plan->count];
    }
}

fs_vec3 fs_planner_burn_m_s(fs_planner *planner, const fs_planning *at, double *centre_s,
                            fs_roe *change) {
    const double n_rad_s = mean_motion_rad_s(at);
    const double end_s = at->now_s + at->in->setup->step_s;
    double room_m = at->in->thruster.max_delta_v_m_s / n_rad_s;
    double fired_m = 0.0;
    double moment_m_s = 0.0;
    fs_vec3 total_m = fs_zero();
    fs_roe_clear(change);
    for (size_t n = planner->plan.count; n-- > 0u;) {
        const fs_planned_burn burn = planner->plan.burns[n];
        const double passes_s =
            fs_instant_s(&planner->horizon, at->grid, burn.instant) - at->lead_s;
        if (n_rad_s * (passes_s - end_s) > FS_TWO_PI / FS_GRID_POINTS) {
            continue; /* no burn is that wide; this spares a square root */
        }
        double duration_s;
        fs_roe effect;
        const double start_s = start_of_s(planner, at, &burn, &duration_s);
        if (n_rad_s * (at->now_s - start_s - duration_s) > LATEST_BURN_RAD) {
            take_share(planner, at, n, burn.left, &effect); /* missed; plan again without it */
            planner->aim_changed = true;
        } else if (start_s < end_s && room_m > 0.0) {
            const double due_share = fs_min(1.0, (end_s - start_s) / duration_s);
            const double now_m = fs_min(room_m, portion_m(planner, &burn, due_share));
            const double share = now_m / size_m(&burn);
            const double middle_s =
                0.5 * (fs_max(start_s, at->now_s) + fs_min(start_s + duration_s, end_s));
            take_share(planner, at, n, (float)share, &effect);
            fs_roe_add(change, &effect);
            total_m = fs_add(
                total_m, fs_scale(share, (fs_vec3){(double)burn.burn_m[0], (double)burn.burn_m[1],
                                                   (double)burn.burn_m[2]}));
            moment_m_s += now_m * (middle_s - at->now_s);
            fired_m += now_m;
            room_m -= now_m;
        }
    }
    *centre_s = fired_m > 0.0 ? fs_max(0.0, moment_m_s / fired_m) : 0.0;
    fs_drift_for(&at->grid->drift, -to_go_s(planner, at), change);
    fs_from_perifocal(at->reference, change);
    return fs_scale(n_rad_s, total_m);
}

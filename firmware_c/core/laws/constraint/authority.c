#include "authority.h"

#include "../../astro/propagation.h"

#define ANY_REACH_M_S2 1e6f
#define MAX_SHARE_RATIO 100.0f /* between two spacecraft's parts of a force */
#define PULL_SHARE 0.5f        /* of the thrust, for an error alone; so there is time to brake */
#define PULSE_MARGIN 1.01f     /* over the minimum impulse, so that rounding cannot hold one back */
#define REJOINING_TICKS 16u
#define RECOVERY 0.25f /* of alpha: the rate at which the gains grow back */

/* In units of the orbit's rate. */
#define LEAST_BANDWIDTH 2.0f   /* a slower loop cannot overcome the gravity gradient */
#define MEAN_RAD 0.05f         /* over which the load is averaged */
#define RELEASED_MEAN_RAD 0.5f /* and while the shape is released */
#define TRIAL_MEANS 3.0f       /* how long a trial lasts, in times of the shorter */
#define STEERING_RAD 0.4f      /* the time constant of the steering */
#define MIN_TICKS 4.0f         /* in any of those times */

/* Shares of a spacecraft's thrust. */
#define STEADY_LOAD 0.1f /* at which steadying starts */
#define BACK_OFF 0.6f  /* by which each release lowers the load at which the shape is held again */
#define SAFE_LOAD 0.9f /* that the gains are cut for */
#define MAX_LOAD 2.0f  /* that is fired, or counts towards a mean: one tick decides nothing */

static float time_for_s(const fs_authority *authority, const fs_view *view, float angle_rad) {
    return fs_maxf(angle_rad / authority->rate_rad_s, MIN_TICKS * (float)view->step_s);
}

/* While a shape is released, or has just been taken up, reserves count towards the load. Releasing
 * one that is being held does harm, so later only a real shortage is a reason to. */
static bool is_on_trial(const fs_authority *authority, const fs_view *view) {
    return authority->held_s < TRIAL_MEANS * time_for_s(authority, view, MEAN_RAD);
}

void fs_start_authority(fs_authority *authority, const fs_constraint_config_packet *config,
                        const fs_problem *problem) {
    fs_clear(authority, sizeof *authority);
    authority->is_limited = config->must_slew != 0u;
    authority->gain_share = 1.0f;
    authority->hold_load = 1.0f;
    for (size_t j = 0u; j < problem->fleet_size; j++) {
        const bool is_limited = config->max_thrusts_n[j] > 0.0f;
        authority->reach_m_s2[j] =
            is_limited ? config->max_thrusts_n[j] / (float)problem->mass_kg[j] : ANY_REACH_M_S2;
        authority->is_limited = authority->is_limited || is_limited;
    }
    authority->is_steadying = config->must_slew != 0u;
}

double fs_bearable_share(fs_authority *authority, const fs_view *view, const fs_problem *problem,
                         double alpha_per_s, double beta_per_s2) {
    if (!authority->is_limited) {
        return 1.0;
    }
    const float bandwidth_per_s =
        beta_per_s2 > 0.0 ? fs_sqrtf((float)beta_per_s2) : (float)alpha_per_s;
    authority->rate_rad_s =
        (float)fs_circular_rate_rad_s(view->body, view->own->inertial.position_m);
    const float least_per_s = LEAST_BANDWIDTH * authority->rate_rad_s;
    const float least = least_per_s / fs_maxf(least_per_s, bandwidth_per_s);
    const float braking_per_s = is_on_trial(authority, view) ? least * (float)alpha_per_s : 0.0f;
    float share = 1.0f;
    authority->least_share = least;
    authority->is_far = false;
    for (size_t k = 0u; k < problem->row_count; k++) {
        const fs_row *const row = &problem->rows[k];
        const float pull_m_s2 = (float)beta_per_s2 * fs_absf((float)row->error_m);
        float most_m_s2 = 0.0f;
        for (size_t end = 0u; end < 2u; end++) {
            most_m_s2 += fs_thrusts(problem, row->ends[end])
                             ? PULL_SHARE * authority->reach_m_s2[row->ends[end]]
                             : 0.0f;
        }
        share = share * share * pull_m_s2 > most_m_s2 ? fs_sqrtf(most_m_s2 / pull_m_s2) : share;
        if (least * least * pull_m_s2 + braking_per_s * fs_absf((float)row->rate_m_s) > most_m_s2) {
            authority->is_far = true;
        }
    }
    const float change = authority->load > 1.0f
                             ? SAFE_LOAD / authority->load
                             : 1.0f + RECOVERY * (float)(alpha_per_s * view->step_s);
    authority->gain_share =
        fs_maxf(authority->least_share,
                authority->is_released ? 0.0f : fs_minf(share, change * authority->gain_share));
    return (double)authority->gain_share;
}

/* From now on each takes a part of the force in proportion to its thrust, as equals always do. */
static void start_steadying(fs_authority *authority, fs_problem *problem) {
    float least_m_s2 = ANY_REACH_M_S2;
    for (size_t j = 0u; j < problem->fleet_size; j++) {
        least_m_s2 = fs_minf(least_m_s2, authority->reach_m_s2[j]);
    }
    for (size_t j = 0u; j < problem->fleet_size; j++) {
        problem->mass_kg[j] =
            (double)fs_maxf(1.0f / MAX_SHARE_RATIO, least_m_s2 / authority->reach_m_s2[j]);
    }
    authority->is_steadying = true;
}

enum {
    IS_SETTLED,
    IS_STEADYING,
    IS_RELEASED,
    MEAN_LOAD,
    HOLD_LOAD,
    HELD_S
};

void fs_tell_authority(const fs_authority *authority, double payload[6]) {
    payload[IS_SETTLED] = authority->ticks >= REJOINING_TICKS ? 1.0 : 0.0;
    payload[IS_STEADYING] = authority->is_steadying ? 1.0 : 0.0;
    payload[IS_RELEASED] = authority->is_released ? 1.0 : 0.0;
    payload[MEAN_LOAD] = (double)authority->mean_load;
    payload[HOLD_LOAD] = (double)authority->hold_load;
    payload[HELD_S] = (double)authority->held_s;
}

/* From then on each works these out from the same states, so a liar can mislead only a newcomer. */
void fs_rejoin_authority(fs_authority *authority, const fs_view *view, fs_problem *problem) {
    for (uint32_t left = view->heard_mask; left != 0u && authority->ticks < REJOINING_TICKS;
         left &= left - 1u) {
        const double *const said = view->neighbours[fs_lowest_bit(left)].values_m;
        if (authority->is_limited && fs_is_within(said[IS_SETTLED] - 1.0, 0.0)) {
            authority->ticks = REJOINING_TICKS;
            authority->is_released = said[IS_RELEASED] > 0.5;
            authority->mean_load = fs_clampf((float)said[MEAN_LOAD], 0.0f, MAX_LOAD);
            authority->hold_load = fs_clampf((float)said[HOLD_LOAD], 0.0f, 1.0f);
            authority->held_s = fs_maxf((float)said[HELD_S], 0.0f);
            if (said[IS_STEADYING] > 0.5) {
                start_steadying(authority, problem);
            }
        }
    }
    authority->ticks += authority->ticks < REJOINING_TICKS ? 1u : 0u;
}

/* Eccentricity and J2 strain even a level shape, by turns round the orbit. A shape is taken up
 * only with twice the worst of that in reserve, since the swing that it starts must be damped too.
 * This is for each metre of arm. */
static float reserve_per_s2(const fs_authority *authority, const fs_view *view) {
    const fs_polar_state *const orbit = &view->own->polar;
    const fs_body *const body = view->body;
    const float circular_m_s = authority->rate_rad_s * (float)orbit->radius_m;
    const float along = (float)orbit->momentum_m2_s / (float)orbit->radius_m / circular_m_s;
    const fs_vec3f eccentricity = {along * along - 1.0f,
                                   along * (float)orbit->radial_speed_m_s / circular_m_s, 0.0f};
    const float nearness = (float)body->radius_m / (float)orbit->radius_m;
    return authority->rate_rad_s * authority->rate_rad_s *
           (6.0f * fs_normf(eccentricity) + 12.0f * fs_absf((float)body->j2) * nearness * nearness);
}

/* Likewise for a wave's own acceleration, and twice its Coriolis term. Any may have to follow it.
 */
static float wave_reserve_m_s2(const fs_authority *authority,
                               const fs_constraint_entry_packet constraints[],
                               const fs_problem *problem) {
    float most_m_s2 = 0.0f;
    for (size_t k = 0u; k < problem->row_count; k++) {
        const fs_constraint_entry_packet *const constraint =
            &constraints[problem->rows[k].constraint];
        const float amplitude_m = fs_absf((float)constraint->amplitude_m);
        if (amplitude_m > 0.0f) {
            const float wave_rad_s = (float)FS_TWO_PI / (float)constraint->period_s;
            most_m_s2 = fs_maxf(most_m_s2, amplitude_m * wave_rad_s *
                                               (wave_rad_s + 4.0f * authority->rate_rad_s));
        }
    }
    return most_m_s2;
}

/* It includes steadying even before that starts. A natural motion takes next to no thrust to hold
 * at first, but holding it starts a tumble that the thrusters must be able to stop. On trial the
 * steadying counts twice, since a swing grows before it is stopped. */
static float greatest_load(const fs_authority *authority, const fs_view *view,
                           const fs_constraint_entry_packet constraints[],
                           const fs_problem *problem, const double holding_m_s2[],
                           const double steadying_m_s2[]) {
    const float per_s2 = reserve_per_s2(authority, view);
    const float waves_m_s2 = wave_reserve_m_s2(authority, constraints, problem);
    float load = 0.0f;
    for (size_t j = 0u; j < problem->fleet_size; j++) {
        const fs_vec3f steady_m_s2 = fs_to_single(fs_vec3_of(&steadying_m_s2[3u * j]));
        float need_m_s2 =
            fs_normf(fs_addf(steady_m_s2, fs_to_single(fs_vec3_of(&holding_m_s2[3u * j]))));
        if (is_on_trial(authority, view)) {
            need_m_s2 += fs_normf(steady_m_s2) + waves_m_s2 + per_s2 * authority->arm_m[j];
        }
        load = fs_maxf(load, need_m_s2 / authority->reach_m_s2[j]);
    }
    return load;
}

static void weigh_load(fs_authority *authority, const fs_view *view, fs_problem *problem) {
    /* A drifting shape may swing through its goal, and that lull must not pass for an arrival. */
    const float mean_s =
        time_for_s(authority, view, authority->is_released ? RELEASED_MEAN_RAD : MEAN_RAD);
    const float counted = authority->is_far ? MAX_LOAD : fs_minf(authority->load, MAX_LOAD);
    authority->mean_load += (counted - authority->mean_load) * (float)view->step_s / mean_s;
    if (authority->mean_load > STEADY_LOAD) {
        start_steadying(authority, problem);
    }
    if (authority->is_released) {
        authority->is_released = authority->mean_load > authority->hold_load;
    } else if (authority->mean_load > 1.0f && authority->gain_share <= authority->least_share) {
        authority->is_released = true;
        authority->hold_load *= BACK_OFF;
        authority->held_s = 0.0f;
    } else if (counted <= 1.0f) {
        authority->held_s += (float)view->step_s;
    }
}

/* Less than the minimum impulse is not left to add up in the thruster, which would fire it in a
 * direction that is out of date. Nor is a pulse fired that is larger than the whole change. */
static fs_vec3 steering_m_s2(fs_authority *authority, const fs_view *view,
                             const fs_motion members[],
                             const fs_constraint_entry_packet constraints[],
                             const fs_problem *problem) {
    fs_forecast *const forecast = &authority->forecast;
    const float step_s = (float)view->step_s;
    const float time_s = time_for_s(authority, view, STEERING_RAD);
    if (forecast->steps_left == 0u) {
        fs_begin_forecast(forecast, view, members, problem);
    }
    if (fs_advance_forecast(forecast, view, constraints)) {
        authority->change_rtn_m_s =
            fs_best_change_m_s(forecast, authority->reach_m_s2[view->index] * time_s);
    }
    const float change_m_s = fs_normf(authority->change_rtn_m_s);
    const float least_m_s = PULSE_MARGIN * (float)view->min_delta_v_m_s;
    const float share_m_s = change_m_s * step_s / time_s;
    const float pulse_m_s = fs_maxf(least_m_s, share_m_s);
    authority->due_m_s = change_m_s > least_m_s ? authority->due_m_s + share_m_s : 0.0f;
    if (authority->due_m_s <= 0.0f || authority->due_m_s < pulse_m_s) {
        return fs_zero();
    }
    authority->due_m_s -= pulse_m_s;
    return fs_from_rtn(
        &view->own->polar.axes,
        fs_to_double(fs_scalef(pulse_m_s / (change_m_s * step_s), authority->change_rtn_m_s)));
}

fs_vec3 fs_bearable_thrust_m_s2(fs_authority *authority, const fs_view *view,
                                const fs_motion members[],
                                const fs_constraint_entry_packet constraints[], fs_problem *problem,
                                const fs_solution *solution) {
    const size_t own = 3u * view->index;
    const fs_vec3 holding_m_s2 = fs_vec3_of(&solution->thrust_m_s2[own]);
    if (!authority->is_limited) {
        return holding_m_s2;
    }
    double steadying_m_s2[FS_MAX_UNKNOWNS];
    fs_find_steadying(view, members, problem, solution, 1.0f / time_for_s(authority, view, 1.0f),
                      steadying_m_s2, authority->arm_m);
    authority->load =
        greatest_load(authority, view, constraints, problem, solution->thrust_m_s2, steadying_m_s2);
    /* The load of a shape that is impossible, or nearly singular, says little of what is to come.
     */
    authority->is_far =
        authority->is_far || (authority->is_released && solution->damping > FS_MIN_DAMPING);
    weigh_load(authority, view, problem);
    if (authority->is_released) {
        return steering_m_s2(authority, view, members, constraints, problem);
    }
    authority->forecast.steps_left = 0u;
    authority->change_rtn_m_s = fs_zerof();
    const bool is_short = authority->is_far || authority->load > 1.0f;
    if (authority->load > MAX_LOAD || (is_short && is_on_trial(authority, view))) {
        return fs_zero();
    }
    /* Steadying that cannot be kept up would only spoil a natural motion. */
    const bool steadies = authority->is_steadying && authority->load <= 1.0f;
    return steadies ? fs_add(holding_m_s2, fs_vec3_of(&steadying_m_s2[own])) : holding_m_s2;
}

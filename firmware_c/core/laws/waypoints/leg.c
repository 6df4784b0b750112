/* The burns of a leg. None is fired until its path is proved clear. */
#include "memory.h"

#define CORRECTION_SLEWS 2.0 /* to a correction, and from it to the waypoint's burn */
#define MAX_WAIT_RAD 0.5     /* every chance to steer a deferred miss lasts longer than this */
#define MAX_WAIT_SHARE 0.125 /* of the time to go */
#define SIGMAS 3.0
#define RETIMING_HOPS 2.0

/* Judged as timetabled, so that no error or delay on the way makes a leg singular. */
bool fs_screen_leg(law_memory *law) {
    const fs_leg *const leg = &law->leg;
    if (fs_leg_is_singular(law->rate_rad_s, &leg->start.position_m, &leg->goal_m,
                           leg->duration_s)) {
        fs_end_tour(law, FS_EVENT_LEG_SINGULAR, leg->duration_s);
        return false;
    }
    return true;
}

static bool is_proved(law_memory *law, fs_path_verdict verdict) {
    if (verdict != FS_PATH_SAFE) {
        fs_end_tour(law, verdict == FS_PATH_UNSAFE ? FS_EVENT_LEG_UNSAFE : FS_EVENT_LEG_UNDECIDED,
                    law->tick.proof.reached_s);
    }
    return verdict == FS_PATH_SAFE;
}

bool fs_prove_leg(law_memory *law, double margin_m) {
    return is_proved(law, fs_check_burn(law, &law->tour.spheres, margin_m)) &&
           is_proved(law, fs_check_burn_in_corridors(law, margin_m));
}

/* Far behind the timetable, as when the guard has blocked the way: to catch up would be a dash. */
static bool is_too_late(const law_memory *law, double time_to_go_s) {
    const double distance_m = fs_distance(&law->leg.goal_m, &law->tick.state.position_m);
    return time_to_go_s < 0.5 * law->leg.duration_s &&
           (law->tick.miss_m > FS_NEARBY_M + 0.5 * distance_m || time_to_go_s < law->view->step_s);
}

/* False if it is out of reach. On a long leg the time to go passes through singular values, so a
 * correction starts from the present coast, and the rest of a burn from the coast first aimed at.
 */
static bool aim_at_goal(law_memory *law, double wait_s) {
    const fs_leg *const leg = &law->leg;
    const double time_to_go_s = leg->due_s - law->now_s;
    const bool is_burning = law->phase == FS_TOUR_PHASE_BURNING;
    const fs_arc *reference = NULL;
    if (fs_leg_is_long(law->rate_rad_s, leg->duration_s) && law->phase != FS_TOUR_PHASE_DEPARTING) {
        reference = is_burning ? &leg->aimed : &law->tick.coast;
    }
    law->tick.burn.wait_s = wait_s;
    law->tick.burn.middle_s = fs_max(0.0, time_to_go_s - leg->duration_s);
    return !is_too_late(law, time_to_go_s) &&
           fs_aim_burn(law, &leg->goal_m, time_to_go_s, reference,
                       is_burning ? law->now_s - leg->aimed_s : 0.0);
}

/* The burn depends on when the slew ends, and that on the burn. Each tick brings the two closer. */
static bool aim_after_slew(law_memory *law) {
    const fs_view *const view = law->view;
    const bool is_under_way = law->phase == FS_TOUR_PHASE_BURNING;
    const double guess_s = is_under_way ? fs_max(0.0, law->leg.slew_ends_s - law->now_s) : 0.0;
    if (!aim_at_goal(law, guess_s)) {
        return false;
    }
    const double slew_s = fs_time_to_point_s(view, law->tick.burn.delta_v_m_s, fs_slack_m_s(law));
    law->leg.slew_ends_s = law->now_s + slew_s;
    return fs_is_within(slew_s - guess_s, FS_SETTLED_S) || aim_at_goal(law, slew_s);
}

/* Until the next correction. Far from its end, a long leg's predicted miss is mostly noise and the
 * model's error. So after a small burn it waits as long as that takes to add up to the tolerance.
 */
static double wait_s(const law_memory *law) {
    const fs_aimed_burn *const burn = &law->tick.burn;
    const double tolerance_m = fs_tolerance_m(law, &law->leg.goal_m);
    const double chance_s = MAX_WAIT_RAD / law->rate_rad_s;
    double quiet_s =
        law->tick.proof.is_long ? fs_min(chance_s, MAX_WAIT_SHARE * burn->time_to_go_s) : 0.0;
    if (burn->size_m_s * quiet_s > tolerance_m) {
        quiet_s = tolerance_m / burn->size_m_s;
    }
    const double wanted_s = fs_max(law->tick.interval_s, quiet_s);
    return burn->deferred_m > tolerance_m ? fs_min(wanted_s, chance_s) : wanted_s;
}

bool fs_wants_correction(const law_memory *law) {
    const tick_view *const tick = &law->tick;
    return fs_is_due(law, law->next_burn_s) && !fs_pauses_to_look(law->view) &&
           tick->miss_m > fs_tolerance_m(law, &law->leg.goal_m) &&
           tick->next_s >= tick->interval_s + CORRECTION_SLEWS * law->view->slew_s;
}

/* A new leg must clear the margin and the noise, which its later burns may use up. */
static bool depart(law_memory *law) {
    const double noise_m = SIGMAS * fs_min((double)fs_position_sigma_m(law->tick.track),
                                           law->view->navigation_config->relative_noise_m);
    if (!fs_screen_leg(law)) {
        return false;
    }
    if (!aim_after_slew(law)) {
        fs_come_to_rest(law, NULL);
        fs_send_event(law->out, FS_EVENT_LEG_OUT_OF_REACH, FS_NO_SUBJECT, (double)law->waypoint);
        return false;
    }
    if (!fs_prove_leg(law, fs_max(law->config.margin_m, noise_m))) {
        return false;
    }
    if (!fs_track_allows_burn(law)) {
        fs_come_to_rest(law, NULL);
        law->was_paused = true;
        return false;
    }
    law->leg.has_begun = true;
    fs_send_event(law->out, FS_EVENT_LEG_STARTED, FS_NO_SUBJECT, (double)law->waypoint);
    return true;
}

static bool correct(law_memory *law) {
    fs_aimed_burn *const burn = &law->tick.burn;
    if (!aim_after_slew(law)) { /* coast on, if that is safe */
        fs_clear(burn, sizeof *burn);
        fs_copy(&burn->onward, &law->tick.coast, sizeof burn->onward);
        burn->time_to_go_s = law->leg.due_s - law->now_s;
    }
    /* A corridor is narrow, and errors can use up its room. The goal may still be in reach. */
    if (fs_check_burn_in_corridors(law, 0.0) != FS_PATH_SAFE) {
        fs_end_detour(&law->leg);
        fs_come_to_rest(law, &law->leg.goal_m);
        law->was_paused = law->is_running;
        law->next_retiming_s = law->now_s + RETIMING_HOPS * law->tick.hop_s;
        return false;
    }
    return is_proved(law, fs_check_burn(law, &law->tour.spheres, 0.0));
}

/* An approach is stopped short once the track is too uncertain for what comes next: for as long as
 * the next look and the braking take. So a brief outage far from the goal costs nothing. */
static void watch_coast(law_memory *law) {
    tick_view *const tick = &law->tick;
    const double braking_s =
        law->view->slew_s + fs_norm(tick->state.velocity_m_s) * tick->burn_s_per_m_s;
    fs_state ahead;
    fs_copy(&tick->burn.onward, &tick->coast, sizeof tick->coast);
    tick->burn.time_to_go_s = fs_min(law->leg.due_s - law->now_s, 2.0 * tick->hop_s + braking_s);
    fs_arc_at(&tick->coast, tick->burn.time_to_go_s, &ahead);
    if (fs_norm(ahead.position_m) < fs_norm(tick->state.position_m) && !fs_track_allows_burn(law)) {
        fs_come_to_rest(law, NULL);
        law->was_paused = true;
    }
}

void fs_fly_leg(law_memory *law) {
    if (law->phase == FS_TOUR_PHASE_COASTING && !fs_wants_correction(law)) {
        if (!law->tick.track->is_fresh) {
            watch_coast(law);
        }
        return;
    }
    if (!(law->phase == FS_TOUR_PHASE_DEPARTING ? depart(law) : correct(law))) {
        return;
    }
    if (law->phase != FS_TOUR_PHASE_BURNING) {
        fs_copy(&law->leg.aimed, &law->tick.burn.onward, sizeof law->leg.aimed);
        law->leg.aimed_s = law->now_s + law->tick.burn.middle_s;
    }
    law->phase = FS_TOUR_PHASE_BURNING;
    law->next_burn_s = law->now_s + wait_s(law);
    fs_fire_burn(law, law->tick.burn.delta_v_m_s);
}

/* After a pause: the earliest arrival that costs about what the timetable's would have. */
#include "memory.h"

#define CANDIDATES 28u
#define SHORTEST_RAD 0.1
#define GROWTH 0.2        /* from one flight time to the next, */
#define MAX_STEP_RAD 0.4  /* up to this */
#define OVER_PLANNED 1.1f /* The budget: this times what the leg was to cost, */
#define OVER_LEAST 1.03f  /* or this times the least that it now can, */
#define SPARE_M_S 0.005f  /* and this besides */
#define MAX_TRIES 12u
#define SCREENING_STEPS 300u
#define KEEP_OUT_ROOM 1.15 /* the guard acts a little outside the keep-out */
#define REFUSED_M_S 1e9f
#define EARLY_RAD 1.0 /* with this long to go, a correction is cheap */

/* The two impulses of a leg to the goal, less what has been fired of the first. `arc` is its path.
 */
static double cost_m_s(const law_memory *law, const fs_state *from, double time_s, double spent_m_s,
                       fs_arc *arc) {
    fs_state state = *from;
    const double deferred_m = fs_aim_leg_m(law->rate_rad_s, &law->leg.goal_m, time_s, &state);
    const double first_m_s = fs_distance(&state.velocity_m_s, &from->velocity_m_s);
    fs_arc_from(law->rate_rad_s, &state, arc);
    fs_arc_at(arc, time_s, &state);
    return fs_max(0.0, first_m_s - spent_m_s) + fs_norm(fs_onward_burn_m_s(law, &state)) +
           2.0 * deferred_m * law->rate_rad_s;
}

/* Whether the tick's burn passes outside the keep-out of every other spacecraft, were that to
 * coast. The difference of two arcs is an arc. */
static bool misses_neighbours(law_memory *law) {
    const fs_view *const view = law->view;
    const fs_aimed_burn *const burn = &law->tick.burn;
    fs_spheres keep_out;
    fs_proof proof;
    fs_clear(&proof, sizeof proof);
    fs_only_keep_out(KEEP_OUT_ROOM * view->keep_out_m, &keep_out);
    for (size_t j = 0u; j < view->count && (view->keep_out_m > 0.0); j++) {
        const fs_track *const track =
            j == view->index ? NULL : fs_track_of(law->view->navigation, j);
        fs_state theirs;
        fs_state ours;
        fs_arc arc;
        if (track == NULL || !track->is_known) {
            continue;
        }
        fs_to_turning_frame(&law->tick.target_orbit, &track->relative, &theirs);
        fs_add_state(&theirs, &law->tick.state);
        fs_arc_at(&burn->onward, -burn->middle_s, &ours);
        fs_subtract_state(&ours, &theirs);
        fs_arc_from(law->rate_rad_s, &ours, &arc);
        proof.steps = 0u;
        if (fs_check_arc(&keep_out, 0.0, &arc, burn->time_to_go_s, &proof) != FS_PATH_SAFE) {
            return false;
        }
    }
    return true;
}

/* A new path leaves room for the errors that its corrections will allow. */
static double corridor_margin_m(const law_memory *law) {
    if (!fs_has_corridors(law)) {
        return 0.0;
    }
    const double now_m = fs_corridor_clearance_m(law, &law->tick.state.position_m);
    return fs_max(fs_min(law->config.margin_m, 0.5 * now_m), fs_tolerance_m(law, &law->leg.goal_m));
}

/* The margin is given up only if the pause has used it already. */
static bool can_fly(law_memory *law, double time_s) {
    const fs_spheres *const spheres = &law->tour.spheres;
    const double margin_m =
        fs_min(law->config.margin_m, 0.5 * fs_clearance_m(spheres, &law->tick.state.position_m));
    law->tick.burn.wait_s = law->tick.burn.middle_s = law->view->slew_s;
    return !fs_leg_is_singular(law->rate_rad_s, &law->tick.state.position_m, &law->leg.goal_m,
                               time_s) &&
           fs_aim_burn(law, &law->leg.goal_m, time_s, NULL, 0.0) &&
           fs_check_burn(law, spheres, fs_max(0.0, margin_m)) == FS_PATH_SAFE &&
           fs_check_burn_in_corridors(law, corridor_margin_m(law)) == FS_PATH_SAFE &&
           fs_track_allows_burn(law);
}

/* Returns a flight time, and leaves its burn in the tick; or 0 if none will do. Of the times that
 * are within the budget the earliest is tried first, and then the others from the cheapest up. */
static double choose_time_s(law_memory *law, double planned_m_s) {
    const double on_time_s = law->is_running ? law->leg.due_s - law->now_s : 0.0;
    const double shortest_s =
        fs_max(fs_max(SHORTEST_RAD / law->rate_rad_s, FS_MIN_LEG_TICKS * law->view->step_s),
               fs_has_corridors(law) ? fs_whole_ticks_s(law, fs_shortest_approach_s(law)) : 0.0);
    const double longest_s =
        fs_max(FS_TWO_PI, law->rate_rad_s * on_time_s + FS_PI) / law->rate_rad_s;
    const bool ends_in_hover = !law->is_running || (law->waypoint + 1u == law->tour.count &&
                                                    law->lap + 1u == law->tour.laps);
    const double upkeep_m_s2 = ends_in_hover ? fs_hover_m_s2(law, &law->leg.goal_m) : 0.0;
    double times_s[CANDIDATES];
    double last_s = 0.0;
    float costs_m_s[CANDIDATES];
    float least_m_s = REFUSED_M_S;
    fs_arc arc;
    fs_proof screening;
    fs_clear(&screening, sizeof screening);
    for (size_t k = 0u; k < CANDIDATES; k++) {
        times_s[k] = k == 0u
                         ? fs_max(on_time_s, shortest_s)
                         : last_s + fs_whole_ticks_s(law, fs_min(GROWTH * last_s,
                                                                 MAX_STEP_RAD / law->rate_rad_s));
        costs_m_s[k] = REFUSED_M_S;
        if ((k == 0u || last_s < longest_s) && fs_arrives_in_sunlight(law, times_s[k])) {
            /* A hover that begins later costs that much less. */
            const double saved_m_s =
                upkeep_m_s2 * fs_min(times_s[k] - on_time_s, 1.0 / law->rate_rad_s);
            costs_m_s[k] =
                (float)(cost_m_s(law, &law->tick.state, times_s[k], 0.0, &arc) - saved_m_s);
            /* Or the tries could all go on cheap legs that swing wide. */
            if (fs_has_corridors(law) && screening.corridor_steps < SCREENING_STEPS &&
                fs_check_corridors(&law->approach.corridors, 0.0f, &arc, times_s[k], &screening) !=
                    FS_PATH_SAFE) {
                costs_m_s[k] = REFUSED_M_S;
            }
        }
        least_m_s = fs_minf(least_m_s, costs_m_s[k]);
        last_s = times_s[k];
    }
    const float budget_m_s =
        SPARE_M_S + fs_maxf(OVER_PLANNED * (float)planned_m_s, OVER_LEAST * least_m_s);
    double crowded_s = 0.0;
    for (size_t tries = 0u; tries < MAX_TRIES; tries++) {
        size_t best = 0u;
        for (size_t k = 1u; k < CANDIDATES; k++) {
            best =
                fs_maxf(costs_m_s[k], budget_m_s) < fs_maxf(costs_m_s[best], budget_m_s) ? k : best;
        }
        if (costs_m_s[best] >= REFUSED_M_S ||
            (crowded_s > 0.0 && costs_m_s[best] > 2.0f * budget_m_s)) {
            break;
        }
        costs_m_s[best] = REFUSED_M_S;
        if (can_fly(law, times_s[best])) {
            if (times_s[best] <= on_time_s || misses_neighbours(law)) {
                return times_s[best];
            }
            crowded_s = crowded_s > 0.0 ? crowded_s : times_s[best];
        }
    }
    return crowded_s > 0.0 && can_fly(law, crowded_s) ? crowded_s : 0.0;
}

static void retime(law_memory *law) {
    fs_leg *const leg = &law->leg;
    tick_view *const tick = &law->tick;
    double planned_m_s = fs_norm(tick->state.velocity_m_s);
    fs_clear(&tick->burn, sizeof tick->burn);
    fs_end_detour(leg);
    if (leg->duration_s > 0.0) {
        planned_m_s =
            cost_m_s(law, &leg->start, leg->duration_s, leg->spent_m_s, &tick->burn.onward);
        tick->burn.time_to_go_s = leg->duration_s;
    }
    if (!leg->has_begun && fs_is_off_corridors(law)) { /* its way is now the way back to them */
        leg->has_begun = true;
        fs_send_event(law->out, FS_EVENT_LEG_STARTED, FS_NO_SUBJECT, (double)law->waypoint);
    }
    /* A pause lets no leg through that would have been refused. */
    if (!leg->has_begun && !(fs_screen_leg(law) && fs_prove_leg(law, law->config.margin_m))) {
        return;
    }
    if (fs_has_corridors(law)) {
        fs_begin_detour(law);
    }
    const double time_s =
        fs_is_off_corridors(law) ? 0.0 : choose_time_s(law, leg->is_detour ? 0.0 : planned_m_s);
    if (!(time_s > 0.0)) { /* make for the goal in hops, or wait to see it, and try again */
        law->next_retiming_s = law->now_s + tick->hop_s;
        fs_end_detour(leg);
        if (fs_is_on_leg(law) || (tick->track->is_fresh && law->station.is_measured)) {
            fs_come_to_rest(law, tick->track->is_fresh ? &leg->goal_m : NULL);
        }
        return;
    }
    const double delay_s = law->now_s + time_s - leg->due_s;
    if (!leg->has_begun) {
        fs_send_event(law->out, FS_EVENT_LEG_STARTED, FS_NO_SUBJECT, (double)law->waypoint);
    }
    if (law->is_running && delay_s > FS_SETTLED_S) {
        fs_send_event(law->out, FS_EVENT_TIMETABLE_SLIPPED, FS_NO_SUBJECT, delay_s);
    }
    leg->has_begun = leg->has_start = true;
    leg->start = tick->state;
    leg->spent_m_s = 0.0;
    leg->duration_s = time_s;
    leg->due_s += delay_s;
    fs_copy(&leg->aimed, &tick->burn.onward, sizeof leg->aimed);
    leg->aimed_s = law->now_s + tick->burn.middle_s;
    law->phase = FS_TOUR_PHASE_BURNING;
    law->was_paused = false;
}

/* The way back to a hover is a leg too, though of no timetable. */
static void resume_station(law_memory *law) {
    fs_station *const station = &law->station;
    const double distance_m = fs_distance(&station->point_m, &law->tick.state.position_m);
    if (law->phase == FS_TOUR_PHASE_PARKED || law->phase == FS_TOUR_PHASE_DRIFTING ||
        !station->comes_back || distance_m <= fs_hover_band_m(law)) {
        station->is_burning = law->phase == FS_TOUR_PHASE_PARKED;
        law->next_burn_s = law->now_s;
    } else {
        fs_clear(&law->leg, sizeof law->leg);
        law->leg.has_begun = true;
        law->leg.goal_m = station->point_m;
        law->leg.due_s = law->now_s;
        retime(law);
    }
    law->was_paused = false;
}

static bool coast_keeps_to_corridors(law_memory *law) {
    fs_aimed_burn *const burn = &law->tick.burn;
    if (!fs_has_corridors(law)) {
        return true;
    }
    fs_clear(burn, sizeof *burn);
    fs_copy(&burn->onward, &law->tick.coast, sizeof burn->onward);
    burn->time_to_go_s = law->leg.due_s - law->now_s;
    return !fs_is_off_corridors(law) && fs_check_burn_in_corridors(law, 0.0) == FS_PATH_SAFE;
}

void fs_resume(law_memory *law) {
    const double time_to_go_s = law->leg.due_s - law->now_s;
    if (!law->is_running && !fs_is_on_leg(law)) {
        resume_station(law);
    } else if (law->phase != FS_TOUR_PHASE_COASTING || fs_is_astray(law) || time_to_go_s <= 0.0 ||
               !coast_keeps_to_corridors(law)) {
        if (fs_is_due(law, law->next_retiming_s)) {
            retime(law);
        }
    } else if (time_to_go_s > fs_min(EARLY_RAD / law->rate_rad_s, 0.5 * law->leg.duration_s)) {
        law->was_paused = false;
    } else if (fs_wants_correction(law)) {
        retime(law);
    }
}

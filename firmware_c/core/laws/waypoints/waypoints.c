/* A tour of waypoints on a timetable, under path constraints (Shakouri). This is its tick, from the
 * target's track to a demand. docs/waypoints.md has the equations. */
#include "memory.h"

#define MAX_RANGE_FRACTION 0.05 /* of the orbit's radius and speed, for linear motion to hold */
#define SHORT_HOP_RAD 0.1
#define SLACK_SIGMAS 1.5

double fs_whole_ticks_s(const law_memory *law, double time_s) {
    return law->view->step_s * fs_max(1.0, fs_round(time_s / law->view->step_s));
}

void fs_to_turning_frame(const fs_polar_state *target, const fs_state *offset, fs_state *state) {
    const double spin_rad_s = target->momentum_m2_s / (target->radius_m * target->radius_m);
    state->position_m = fs_to_rtn(&target->axes, offset->position_m);
    state->velocity_m_s = fs_to_rtn(&target->axes, offset->velocity_m_s);
    state->velocity_m_s.x += spin_rad_s * state->position_m.y;
    state->velocity_m_s.y -= spin_rad_s * state->position_m.x;
}

double fs_slack_m_s(const law_memory *law) {
    const fs_track *const track = law->tick.track;
    const double noise_m_s =
        (double)fs_velocity_sigma_m_s(track) + (double)fs_position_sigma_m(track) / law->tick.hop_s;
    return fs_worthwhile_burn_m_s(law->view, law->rate_rad_s) +
           (track->is_fresh ? SLACK_SIGMAS * noise_m_s : 0.0);
}

static void set_pace(law_memory *law) {
    const fs_view *const view = law->view;
    tick_view *const tick = &law->tick;
    const double thrust_n = view->max_thrust_n;
    /* Each hop must leave time to turn for the next. */
    const double turning_s =
        fs_min(FS_HOP_SLEWS * view->slew_s, FS_MAX_SLEWING_HOP_RAD / law->rate_rad_s);
    tick->burn_s_per_m_s = thrust_n > 0.0 ? view->mass_kg / thrust_n : 0.0;
    tick->interval_s =
        fs_max(law->config.correction_interval_s / view->gain, FS_MIN_LEG_TICKS * view->step_s);
    tick->hop_s = fs_whole_ticks_s(
        law, fs_max(turning_s, fs_min(tick->interval_s, SHORT_HOP_RAD / law->rate_rad_s)));
}

static bool locate(law_memory *law, const fs_track *track) {
    const fs_own_orbit *const own = law->view->own;
    tick_view *const tick = &law->tick;
    const double max_range_m = MAX_RANGE_FRACTION * own->polar.radius_m;
    fs_state target = own->inertial;
    fs_state offset = {fs_zero(), fs_zero()};
    fs_add_state(&target, &track->relative);
    fs_subtract_state(&offset, &track->relative);
    const bool has_bearing = track->is_fresh || (double)fs_position_sigma_m(track) <
                                                    fs_max(FS_NEARBY_M, fs_norm(offset.position_m));
    if (!(own->is_known && track->is_known && has_bearing &&
          fs_norm(offset.position_m) < max_range_m &&
          fs_norm(offset.velocity_m_s) < max_range_m * law->rate_rad_s &&
          fs_polar_from_state(law->view->body, &target, &tick->target_orbit))) {
        return false;
    }
    fs_to_turning_frame(&tick->target_orbit, &offset, &tick->state);
    fs_arc_from(law->rate_rad_s, &tick->state, &tick->coast);
    if (track->has_restarted && law->station.is_measured) { /* by readings that were wrong */
        law->station.point_m = tick->state.position_m;
    }
    return true;
}

static void follow_target(law_memory *law) {
    const fs_view *const view = law->view;
    const fs_track *const track = fs_track_of(view->navigation, law->config.target);
    law->tick.track = locate(law, track) ? track : NULL;
    law->out->lacks_navigation = law->tick.track == NULL;
    /* The error that built up unseen is like a pause's drift, and is undone as slowly. */
    law->was_paused = law->was_paused || (law->was_blind && track->is_fresh);
    law->was_blind = !track->is_fresh && (double)track->age_s > law->tick.hop_s;
    if ((law->out->lacks_navigation || !track->is_fresh) &&
        track->quality != FS_READING_UNCONFIRMED && view->own->quality != FS_READING_UNCONFIRMED) {
        fs_send_event(law->out, FS_EVENT_TARGET_LOST, FS_NO_SUBJECT, 0.0);
    }
}

/* How far the guard is to look ahead. Where half a burn would lead is of no interest. */
static double coast_s(const law_memory *law) {
    const double step_s = law->view->step_s;
    if (fs_is_on_leg(law)) {
        const bool coasts = law->phase == FS_TOUR_PHASE_COASTING || law->tick.ends_burn;
        return coasts ? fs_max(step_s, law->leg.due_s - law->now_s) : step_s;
    }
    if (law->phase == FS_TOUR_PHASE_DRIFTING || law->phase == FS_TOUR_PHASE_PARKED) {
        return 0.0;
    }
    return law->tick.can_fire ? law->tick.hop_s : step_s;
}

/* Fixed nozzles hold a direction in the turning frame, as it is at the burn's middle. */
static fs_vec3 fit_to_slews_m_s(const law_memory *law, fs_guidance *out) {
    const tick_view *const tick = &law->tick;
    const double max_m_s = law->view->max_delta_v_m_s;
    const double slack_m_s = fs_slack_m_s(law);
    const double size_m_s = fs_norm(tick->delta_v_m_s);
    out->slack_m_s = slack_m_s;
    if (fs_norm(tick->next_m_s) >= slack_m_s) {
        fs_vec3_store(tick->next_m_s, out->next_rtn_m_s);
        out->next_s = fs_max(0.0, tick->next_s);
    }
    if (size_m_s < fs_min(slack_m_s, 0.5 * max_m_s)) {
        return fs_zero();
    }
    return fs_turn_with_orbit(&tick->target_orbit, 0.5 * law->view->step_s * size_m_s / max_m_s,
                              tick->delta_v_m_s);
}

static void steer(law_memory *law, fs_guidance *out) {
    tick_view *const tick = &law->tick;
    if (law->was_paused) {
        fs_resume(law);
    }
    if (fs_is_on_leg(law)) {
        fs_fly_leg(law);
    }
    if (!fs_is_on_leg(law) && law->phase != FS_TOUR_PHASE_DRIFTING) {
        tick->next_m_s = fs_zero();
        fs_keep_station(law);
    }
    const fs_vec3 burn_m_s =
        law->view->slew_s > 0.0 ? fit_to_slews_m_s(law, out) : tick->delta_v_m_s;
    fs_vec3_store(fs_from_rtn(&tick->target_orbit.axes, burn_m_s), out->delta_v_m_s);
}

void fs_waypoints_guide(fs_law_state *memory, const fs_view *view, fs_guidance *out) {
    law_memory *const law = FS_LAW_STATE(law_memory, memory);
    fs_clear(&law->tick, sizeof law->tick);
    if (law->config.target == view->index) {
        return;
    }
    law->view = view;
    law->out = out;
    law->now_s = view->time_s;
    out->spheres = &law->tour.spheres;
    out->spheres_about = law->config.target;
    out->still_mask = law->config.target < view->count ? fs_bit(law->config.target) : 0u;
    set_pace(law);
    follow_target(law);
    if (fs_has_corridors(law)) {
        fs_update_binding(law);
    }
    law->tour.spheres.corridors =
        law->approach.binding == FS_CORRIDORS_BINDING ? &law->approach.corridors : NULL;
    law->tick.can_fire = view->may_thrust && law->tick.track != NULL;
    if (view->is_overridden) { /* a commanded burn spoils whatever was aimed */
        law->phase = law->phase == FS_TOUR_PHASE_COASTING ? FS_TOUR_PHASE_BURNING : law->phase;
        law->station.comes_back = true;
    }
    fs_follow_timetable(law);
    if (fs_has_eclipse(view->eclipse)) {
        fs_mind_eclipses(law);
    }
    if (law->tick.can_fire) {
        steer(law, out);
    }
    out->coast_s = coast_s(law);
}

/* A burn that has had to wait for a slew is aimed again at the next tick. */
static void note_burn(law_memory *law, const fs_view *view) {
    const bool waits = view->awaits_slew && !fs_is_zero(law->tick.delta_v_m_s);
    law->station.comes_back = law->station.comes_back || view->was_guarded;
    law->leg.spent_m_s += fs_norm(fs_vec3_of(view->fired_m_s));
    if (waits) { /* a hop keeps its length, and ends that much later */
        law->station.due_s += law->phase == FS_TOUR_PHASE_HOVERING ? law->view->step_s : 0.0;
    } else if (law->tick.ends_burn && fs_is_on_leg(law)) {
        law->phase = FS_TOUR_PHASE_COASTING;
    } else if (law->tick.ends_burn) {
        fs_end_station_burn(law);
    }
}

void fs_waypoints_report(fs_law_state *memory, const fs_view *view, fs_guidance *out) {
    law_memory *const law = FS_LAW_STATE(law_memory, memory);
    const fs_state *const state = &law->tick.state;
    if (law->tick.track != NULL) {
        note_burn(law, view);
    }
    fs_watch_corridors(law, view, out);
    if (law->tick.track == NULL) {
        return;
    }
    const fs_waypoints_packet telemetry = {
        .phase = (uint8_t)law->phase,
        .lap = law->lap,
        .waypoint = (uint8_t)law->waypoint,
        .time_to_go_s = law->is_running ? (float)(law->leg.due_s - law->now_s) : 0.0f,
        .position_m = {(float)state->position_m.x, (float)state->position_m.y,
                       (float)state->position_m.z},
        .velocity_m_s = {(float)state->velocity_m_s.x, (float)state->velocity_m_s.y,
                         (float)state->velocity_m_s.z},
        .miss_m = law->phase == FS_TOUR_PHASE_COASTING ? (float)law->tick.miss_m : 0.0f,
        .check_steps = (uint8_t)law->tick.proof.steps,
        .is_running = law->is_running,
    };
    fs_write_waypoints(out->telemetry, &telemetry);
}

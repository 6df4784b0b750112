/* Which waypoint is due, and when. */
#include "memory.h"

#define ASTRAY_SHARE 0.1 /* of the goal's range */
#define ASTRAY_ROOM 0.5  /* of its clearance in a corridor */

const fs_waypoint *fs_waypoint_before(const fs_tour *tour, size_t index, bool is_later_lap) {
    if (index > 0u) {
        return &tour->waypoints[index - 1u];
    }
    return is_later_lap ? &tour->waypoints[tour->count - 1u] : NULL;
}

/* NULL after the last of the last lap. */
static const fs_waypoint *following_waypoint(const law_memory *law) {
    if (!law->is_running || law->leg.is_detour) {
        return NULL;
    }
    if (law->waypoint + 1u < law->tour.count) {
        return &law->tour.waypoints[law->waypoint + 1u];
    }
    return law->lap + 1u < law->tour.laps ? &law->tour.waypoints[0] : NULL;
}

static void begin_leg(law_memory *law, size_t waypoint, double from_s) {
    fs_clear(&law->leg, sizeof law->leg);
    law->waypoint = waypoint;
    law->leg.goal_m = law->tour.waypoints[waypoint].position_m;
    law->leg.duration_s = law->tour.waypoints[waypoint].duration_s;
    law->leg.due_s = from_s + law->leg.duration_s;
    law->phase = FS_TOUR_PHASE_DEPARTING;
}

static void begin_tour(law_memory *law) {
    const fs_tour_progress_packet *const progress = &law->progress;
    law->is_running = !law->has_progress || progress->due_s > 0.0;
    law->was_paused = law->has_progress;
    law->lap = law->has_progress ? progress->lap : 0u;
    begin_leg(law, law->has_progress ? progress->waypoint : 0u, law->now_s);
    if (!law->is_running) {
        const fs_vec3 rest_m = fs_vec3_of(progress->rest_m);
        fs_come_to_rest(law, &rest_m);
    } else if (law->has_progress) {
        law->leg.due_s = progress->due_s;
        law->leg.has_begun = progress->is_coasting != 0u;
        if (law->leg.has_begun) {
            law->phase =
                progress->is_burning != 0u ? FS_TOUR_PHASE_BURNING : FS_TOUR_PHASE_COASTING;
            law->leg.spent_m_s =
                progress->is_burning != 0u ? 0.0 : 1e30; /* all of its first burn */
        }
    }
    law->is_new = law->has_progress = false;
}

void fs_end_tour(law_memory *law, fs_event why, double value) {
    law->is_running = law->was_paused = false;
    fs_come_to_rest(law, NULL);
    fs_send_event(law->out, why, FS_NO_SUBJECT, value);
}

static void pass_waypoint(law_memory *law) {
    const fs_waypoint *const following = following_waypoint(law);
    if (law->leg.is_detour) {
        fs_end_detour(&law->leg);
        law->phase = FS_TOUR_PHASE_DEPARTING;
        law->was_paused = true;
        law->next_retiming_s = law->now_s;
        return;
    }
    if (law->is_running && law->waypoint + 1u == law->tour.count) {
        law->lap++;
    }
    if (following != NULL) {
        begin_leg(law, (size_t)(following - law->tour.waypoints), law->leg.due_s);
        return;
    }
    if (law->is_running) {
        fs_send_event(law->out, FS_EVENT_TOUR_FINISHED, FS_NO_SUBJECT, 0.0);
    }
    law->is_running = false;
    fs_come_to_rest(law, &law->leg.goal_m);
}

fs_vec3 fs_onward_burn_m_s(const law_memory *law, const fs_state *arrival) {
    const fs_waypoint *const following = following_waypoint(law);
    const fs_state there = {law->leg.goal_m, arrival->velocity_m_s};
    if (following != NULL) {
        return fs_hop_m_s(law, &there, &following->position_m, following->duration_s);
    }
    return law->config.hovers != 0u ? fs_hop_m_s(law, &there, &there.position_m, law->tick.hop_s)
                                    : fs_zero();
}

/* The burn at a waypoint starts early by half its length, so that it straddles the waypoint. */
static void predict_arrival(law_memory *law) {
    tick_view *const tick = &law->tick;
    fs_state arrival;
    tick->next_s = law->leg.due_s - law->now_s;
    tick->next_m_s = fs_zero();
    if (tick->track == NULL) {
        return;
    }
    if (!law->leg.has_start) {
        const fs_waypoint *const before =
            fs_waypoint_before(&law->tour, law->waypoint, law->lap > 0u);
        law->leg.has_start = true;
        law->leg.start.position_m = before != NULL ? before->position_m : tick->state.position_m;
        law->leg.start.velocity_m_s = tick->state.velocity_m_s;
    }
    fs_arc_at(&tick->coast, tick->next_s, &arrival);
    tick->miss_m = fs_distance(&arrival.position_m, &law->leg.goal_m);
    if (law->phase == FS_TOUR_PHASE_COASTING) {
        tick->next_m_s = fs_onward_burn_m_s(law, &arrival);
        tick->next_s -=
            0.5 * fs_min(fs_norm(tick->next_m_s) * tick->burn_s_per_m_s, 0.5 * law->leg.duration_s);
    }
}

bool fs_is_astray(const law_memory *law) {
    const double room_m = fs_has_corridors(law) && law->tick.track != NULL
                              ? fs_corridor_clearance_m(law, &law->leg.goal_m)
                              : 1e30;
    return law->tick.miss_m >
           fs_min(FS_NEARBY_M + ASTRAY_SHARE * fs_norm(law->leg.goal_m), ASTRAY_ROOM * room_m);
}

/* A pause leaves a waypoint due until it has been reached, unless our coast passes through it. The
 * last has not been reached until we can stop there. */
static bool is_reached(const law_memory *law) {
    const bool must_stop = law->config.hovers != 0u && following_waypoint(law) == NULL;
    const bool has_overshot = law->now_s > law->leg.due_s + law->view->step_s;
    return !law->was_paused || (law->phase == FS_TOUR_PHASE_COASTING && !fs_is_astray(law) &&
                                !(must_stop && (has_overshot || !law->tick.can_fire)));
}

void fs_follow_timetable(law_memory *law) {
    if (law->is_new) {
        begin_tour(law);
    }
    law->was_paused =
        law->was_paused || !law->tick.can_fire || (law->is_running && fs_is_off_corridors(law));
    if (!law->is_running && !fs_is_on_leg(law)) {
        return;
    }
    predict_arrival(law);
    if (law->tick.next_s <= 0.5 * law->view->step_s && is_reached(law)) {
        pass_waypoint(law);
        predict_arrival(law);
    }
}

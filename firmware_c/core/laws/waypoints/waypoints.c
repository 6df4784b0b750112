/* A tour of waypoints on a timetable, under path constraints (Shakouri). No burn towards a
 * waypoint is fired until its path is proved clear. docs/waypoints.md has the equations. */
#include "memory.h"
#include "target_frame.h"

#define MAX_HOP_RAD 0.1
#define SLACK_SIGMAS 2.5
#define SETTLED_WAIT_S 0.05
#define CORRECTION_SLEWS 2.0 /* to a correction, and from it to the waypoint's burn */
#define MAX_WAIT_RAD 0.5     /* every chance to steer a deferred miss lasts longer than this */
#define MAX_WAIT_SHARE 0.125 /* of the time to go */

static double interval_s(const fs_law_inputs *in, const law_memory *law) {
    return fs_max(law->config.correction_interval_s / in->setup->gain,
                  FS_MIN_LEG_TICKS * in->setup->step_s);
}

/* Each hop must leave time to turn for the next. */
static double hop_s(const fs_law_inputs *in, const law_memory *law) {
    const double rate_rad_s = law->chaser.rate_rad_s;
    const double turning_s =
        fs_min(FS_HOP_SLEWS * in->thruster.slew_s, FS_MAX_SLEWING_HOP_RAD / rate_rad_s);
    const double wanted_s =
        fs_max(turning_s, fs_min(interval_s(in, law), MAX_HOP_RAD / rate_rad_s));
    return in->setup->step_s * fs_max(1.0, fs_round(wanted_s / in->setup->step_s));
}

/* A burn, or a change in one, that is within the sensor's noise is no reason for a slew. */
static double slack_m_s(const fs_law_inputs *in, const law_memory *law) {
    const fs_navigation_config_packet *const sensors = &in->setup->navigation;
    if (!(in->thruster.slew_s > 0.0)) {
        return 0.0;
    }
    return fs_least_burn_m_s(&in->thruster, law->chaser.rate_rad_s) +
           SLACK_SIGMAS *
               (sensors->relative_noise_m_s + sensors->relative_noise_m / hop_s(in, law));
}

/* ---- The timetable ---- */

/* The fallback whenever there is no leg to fly: at a waypoint or, with NULL, where we are. */
static void come_to_rest(law_memory *law, const fs_waypoint *waypoint) {
    law->phase = law->config.hovers != 0u ? FS_TOUR_PHASE_STOPPING : FS_TOUR_PHASE_DRIFTING;
    law->station.is_measured = waypoint == NULL;
    law->station.comes_back = waypoint != NULL;
    law->station.point_m = waypoint != NULL ? waypoint->position_m : law->chaser.state.position_m;
}

/* NULL after the last of the last lap. */
static const fs_waypoint *following_waypoint(const law_memory *law) {
    if (law->waypoint + 1u < law->tour.count) {
        return &law->tour.waypoints[law->waypoint + 1u];
    }
    return law->lap + 1u < law->tour.laps ? &law->tour.waypoints[0] : NULL;
}

static void pass_waypoint(fs_law_outputs *out, law_memory *law) {
    const fs_waypoint *const following = following_waypoint(law);
    if (law->waypoint + 1u == law->tour.count) {
        law->lap++;
    }
    if (following == NULL) {
        law->is_running = false;
        come_to_rest(law, &law->tour.waypoints[law->waypoint]);
        fs_raise(out->reporter, FS_EVENT_TOUR_FINISHED, FS_NO_SUBJECT, 0.0);
        return;
    }
    law->waypoint = (size_t)(following - law->tour.waypoints);
    law->due_s += following->duration_s;
    law->phase = FS_TOUR_PHASE_DEPARTING;
}

/* The burn at a waypoint starts early by half its length, so that it straddles the waypoint. */
static double head_start_s(const fs_law_inputs *in, law_memory *law, const fs_state *arrival) {
    const fs_waypoint *const here = &law->tour.waypoints[law->waypoint];
    const fs_waypoint *const following = following_waypoint(law);
    const double rate_rad_s = law->chaser.rate_rad_s;
    fs_state wanted = {here->position_m, fs_zero()};
    if (following != NULL) {
        (void)fs_aim_leg_m(rate_rad_s, &following->position_m, following->duration_s, &wanted);
        law->tick.next_m_s = fs_sub(wanted.velocity_m_s, arrival->velocity_m_s);
    } else if (law->config.hovers != 0u && in->thruster.slew_s > 0.0) {
        law->tick.next_m_s = fs_hop_m_s(rate_rad_s, arrival, &arrival->position_m, hop_s(in, law));
    }
    const double burn_s =
        fs_distance(&wanted.velocity_m_s, &arrival->velocity_m_s) * law->chaser.burn_s_per_m_s;
    return 0.5 * fs_min(burn_s, 0.5 * here->duration_s);
}

/* Returns the time left in which to correct this leg. */
static double predict_arrival(const fs_law_inputs *in, law_memory *law) {
    const double time_to_go_s = law->due_s - law->now_s;
    fs_state arrival;
    if (!law->tick.has_state) {
        return time_to_go_s;
    }
    fs_arc_at(&law->chaser.coast, time_to_go_s, &arrival);
    law->tick.miss_m =
        fs_distance(&arrival.position_m, &law->tour.waypoints[law->waypoint].position_m);
    return time_to_go_s -
           (law->phase == FS_TOUR_PHASE_COASTING ? head_start_s(in, law, &arrival) : 0.0);
}

/* After a reboot. Waypoints that fell due meanwhile are then passed, one in each tick. */
static void take_up_tour(law_memory *law) {
    const fs_tour_progress_packet *const progress = &law->progress;
    law->is_new = law->has_progress = false;
    law->is_running = progress->due_s > 0.0;
    law->lap = progress->lap;
    law->waypoint = progress->waypoint;
    law->due_s = progress->due_s;
    law->phase = progress->is_coasting != 0u ? FS_TOUR_PHASE_COASTING : FS_TOUR_PHASE_DEPARTING;
    if (!law->is_running) {
        const fs_waypoint rest = {fs_vec3_of(progress->rest_m), 0.0};
        come_to_rest(law, &rest);
    }
}

/* Returns the time left in which to correct the leg that is then current. */
static double follow_timetable(const fs_law_inputs *in, fs_law_outputs *out, law_memory *law) {
    if (law->has_progress) {
        take_up_tour(law);
    } else if (law->is_new) {
        law->is_new = false;
        law->is_running = true;
        law->lap = 0u;
        law->waypoint = 0u;
        law->due_s = law->now_s + law->tour.waypoints[0].duration_s;
        law->phase = FS_TOUR_PHASE_DEPARTING;
    }
    double left_s = law->is_running ? predict_arrival(in, law) : 0.0;
    if (law->is_running && left_s <= 0.5 * in->setup->step_s) {
        pass_waypoint(out, law);
        law->tick.next_m_s = fs_zero();
        left_s = law->is_running ? predict_arrival(in, law) : 0.0;
    }
    return left_s;
}

/* ---- Burns ---- */

static void end_tour(fs_law_outputs *out, law_memory *law, fs_event why, double value) {
    law->is_running = false;
    come_to_rest(law, NULL);
    fs_raise(out->reporter, why, FS_NO_SUBJECT, value);
}

/* Far behind the timetable, as after a hold: catching up would take a dash. */
static bool is_too_late(const fs_law_inputs *in, const law_memory *law, double time_to_go_s) {
    const fs_waypoint *const goal = &law->tour.waypoints[law->waypoint];
    const double distance_m = fs_distance(&goal->position_m, &law->chaser.state.position_m);
    return time_to_go_s < 0.5 * goal->duration_s &&
           (law->tick.miss_m > FS_NEARBY_M + 0.5 * distance_m || time_to_go_s < in->setup->step_s);
}

/* Judged as timetabled, so that no error or delay on the way makes a leg singular. */
static bool is_singular(const law_memory *law) {
    const fs_waypoint *const goal = &law->tour.waypoints[law->waypoint];
    const fs_waypoint *const before = fs_waypoint_before(&law->tour, law->waypoint, law->lap > 0u);
    const fs_vec3 *const from_m =
        before != NULL ? &before->position_m : &law->chaser.state.position_m;
    return fs_leg_is_singular(law->chaser.rate_rad_s, from_m, &goal->position_m, goal->duration_s);
}

/* False if it is out of reach. On a long leg the time to go passes through singular values, so a
 * correction starts from the present coast, and the rest of a burn from the coast first aimed at.
 */
static bool aim_at_waypoint(const fs_law_inputs *in, law_memory *law, double time_to_go_s) {
    const fs_waypoint *const goal = &law->tour.waypoints[law->waypoint];
    const bool is_long = fs_leg_is_long(law->chaser.rate_rad_s, goal->duration_s);
    const bool is_burning = law->phase == FS_TOUR_PHASE_BURNING;
    const fs_arc *reference = NULL;
    if (is_long && law->phase != FS_TOUR_PHASE_DEPARTING) {
        reference = is_burning ? &law->aimed : &law->chaser.coast;
    }
    law->tick.proof.is_long = is_long;
    law->tick.burn.middle_s = fs_max(0.0, time_to_go_s - goal->duration_s);
    return !is_too_late(in, law, time_to_go_s) &&
           fs_aim_burn(&law->chaser, &goal->position_m, time_to_go_s, reference,
                       is_burning ? law->now_s - law->aimed_s : 0.0, &law->tick.burn);
}

/* The burn depends on when the slew ends, and that on the burn. Each tick brings the two closer. */
static bool aim_after_slew(const fs_law_inputs *in, law_memory *law, double time_to_go_s) {
    if (!(in->thruster.slew_s > 0.0)) {
        return aim_at_waypoint(in, law, time_to_go_s);
    }
    const bool is_under_way = law->phase == FS_TOUR_PHASE_BURNING;
    law->chaser.wait_s = is_under_way ? fs_max(0.0, law->slew_ends_s - law->now_s) : 0.0;
    if (!aim_at_waypoint(in, law, time_to_go_s)) {
        return false;
    }
    const double slew_s = fs_slew_wait_s(in->vehicle, &in->thruster, in->setup->step_s,
                                         law->tick.burn.delta_v_m_s, (float)slack_m_s(in, law));
    const bool is_settled = fs_is_within(slew_s - law->chaser.wait_s, SETTLED_WAIT_S);
    law->slew_ends_s = law->now_s + slew_s;
    law->chaser.wait_s = is_settled ? law->chaser.wait_s : slew_s;
    return is_settled || aim_at_waypoint(in, law, time_to_go_s);
}

/* Until the next correction. Far from its end, a long leg's predicted miss is mostly noise and the
 * model's error. So after a small burn it waits as long as that takes to add up to the tolerance.
 */
static double wait_s(const fs_law_inputs *in, const law_memory *law, double time_to_go_s) {
    const fs_aimed_burn *const burn = &law->tick.burn;
    const double tolerance_m = law->config.tolerance_m;
    const double chance_s = MAX_WAIT_RAD / law->chaser.rate_rad_s;
    double quiet_s =
        law->tick.proof.is_long ? fs_min(chance_s, MAX_WAIT_SHARE * time_to_go_s) : 0.0;
    if (burn->size_m_s * quiet_s > tolerance_m) {
        quiet_s = tolerance_m / burn->size_m_s;
    }
    const double wanted_s = fs_max(interval_s(in, law), quiet_s);
    return burn->deferred_m > tolerance_m ? fs_min(wanted_s, chance_s) : wanted_s;
}

/* Aims and checks, and returns the tick's burn in the target's frame. A new leg must clear the
 * margin, which its later burns may use up. */
static fs_vec3 steer(const fs_law_inputs *in, fs_law_outputs *out, law_memory *law) {
    tick_view *const tick = &law->tick;
    const bool is_departing = law->phase == FS_TOUR_PHASE_DEPARTING;
    const double time_to_go_s = law->due_s - law->now_s;
    if (is_departing && is_singular(law)) {
        end_tour(out, law, FS_EVENT_LEG_SINGULAR, law->tour.waypoints[law->waypoint].duration_s);
        return fs_zero();
    }
    const bool is_in_reach = aim_after_slew(in, law, time_to_go_s);
    if (!is_in_reach && is_departing) {
        come_to_rest(law, NULL);
        fs_raise(out->reporter, FS_EVENT_LEG_OUT_OF_REACH, FS_NO_SUBJECT, (double)law->waypoint);
        return fs_zero();
    }
    if (!is_in_reach) { /* coast on, if that is safe */
        law->chaser.wait_s = 0.0;
        fs_clear(&tick->burn, sizeof tick->burn);
        fs_copy(&tick->burn.onward, &law->chaser.coast, sizeof tick->burn.onward);
    }
    const fs_path_verdict verdict =
        fs_check_burn(&law->chaser, &tick->burn, time_to_go_s, &law->tour.spheres,
                      is_departing ? law->config.margin_m : 0.0, &tick->proof);
    if (verdict != FS_PATH_SAFE) {
        end_tour(out, law, verdict == FS_PATH_UNSAFE ? FS_EVENT_LEG_UNSAFE : FS_EVENT_LEG_UNDECIDED,
                 tick->proof.reached_s);
        return fs_zero();
    }
    if (is_departing) {
        fs_raise(out->reporter, FS_EVENT_LEG_STARTED, FS_NO_SUBJECT, (double)law->waypoint);
    }
    if (law->phase != FS_TOUR_PHASE_BURNING) {
        fs_copy(&law->aimed, &tick->burn.onward, sizeof law->aimed);
        law->aimed_s = law->now_s + tick->burn.middle_s;
    }
    fs_vec3 burn_m_s = tick->burn.delta_v_m_s;
    law->phase = fs_fit_in_tick(in->thruster.max_delta_v_m_s, &burn_m_s) ? FS_TOUR_PHASE_COASTING
                                                                         : FS_TOUR_PHASE_BURNING;
    law->next_burn_s = law->now_s + wait_s(in, law, time_to_go_s);
    return burn_m_s;
}

static bool is_burn_due(const fs_law_inputs *in, const law_memory *law) {
    return law->next_burn_s - law->now_s < 0.5 * in->setup->step_s;
}

/* ---- The tick ---- */

static void locate(const fs_law_inputs *in, fs_law_outputs *out, law_memory *law) {
    const fs_track *const target = fs_track_of(in->navigation, law->config.target);
    const double thrust_n = in->thruster.max_thrust_n;
    law->now_s = in->since_epoch_s;
    law->chaser.wait_s = 0.0;
    law->chaser.burn_s_per_m_s = thrust_n > 0.0 ? in->thruster.mass_kg / thrust_n : 0.0;
    law->tick.has_state =
        fs_locate_chaser(&in->setup->body, in->own, target, &law->target_orbit, &law->chaser);
    out->lacks_navigation = !law->tick.has_state;
    if (out->lacks_navigation && target->quality != FS_READING_UNCONFIRMED &&
        in->own->quality != FS_READING_UNCONFIRMED) {
        fs_raise(out->reporter, FS_EVENT_TARGET_LOST, FS_NO_SUBJECT, 0.0);
    }
    if (target->has_restarted && law->station.is_measured) { /* by readings that were wrong */
        law->station.point_m = law->chaser.state.position_m;
    }
}

static fs_vec3 decide_burn_m_s(const fs_law_inputs *in, fs_law_outputs *out, law_memory *law,
                               double left_s) {
    const bool wants_correction =
        law->phase == FS_TOUR_PHASE_COASTING && is_burn_due(in, law) &&
        law->tick.miss_m > law->config.tolerance_m &&
        left_s >= interval_s(in, law) + CORRECTION_SLEWS * in->thruster.slew_s;
    fs_vec3 burn_m_s = fs_zero();
    if (law->phase == FS_TOUR_PHASE_DEPARTING || law->phase == FS_TOUR_PHASE_BURNING ||
        wants_correction) {
        burn_m_s = steer(in, out, law);
        law->chaser.wait_s = 0.0;
    }
    if (law->phase == FS_TOUR_PHASE_BURNING) { /* where half a burn would lead is of no interest */
        out->demand.coast_s = in->setup->step_s;
    } else if (law->phase == FS_TOUR_PHASE_COASTING) {
        out->demand.coast_s = fs_max(in->setup->step_s, law->due_s - law->now_s);
        out->demand.next_rtn_m_s = fs_to_single(law->tick.next_m_s);
        out->demand.next_s = (float)left_s;
    } else if (law->phase != FS_TOUR_PHASE_DRIFTING) {
        const fs_station_context at = {
            &law->chaser,   &law->tour.spheres,           law->now_s,       in->setup->step_s,
            hop_s(in, law), in->thruster.max_delta_v_m_s, &law->tick.proof, out->reporter};
        burn_m_s = fs_keep_station(&law->station, &at, &law->phase);
        law->tick.keeps_station = true;
        out->demand.coast_s = law->phase == FS_TOUR_PHASE_PARKED ? 0.0 : at.hop_s;
        if (in->thruster.slew_s > 0.0 && law->phase == FS_TOUR_PHASE_HOVERING) {
            fs_foresee_hop(&law->station, &at, &out->demand);
        }
    }
    return burn_m_s;
}

/* Fixed nozzles hold a direction in the turning frame, as it is at the burn's middle. */
static fs_vec3 fit_to_slews_m_s(const fs_law_inputs *in, const law_memory *law, fs_vec3 burn_m_s,
                                fs_demand *demand) {
    const double slack = slack_m_s(in, law);
    const double size_m_s = fs_norm(burn_m_s);
    demand->slack_m_s = (float)slack;
    if (fs_normf(demand->next_rtn_m_s) < demand->slack_m_s) {
        demand->next_rtn_m_s = fs_zerof();
    }
    if (size_m_s < fs_min(slack, 0.5 * in->thruster.max_delta_v_m_s)) {
        return fs_zero();
    }
    const double middle_s = 0.5 * in->setup->step_s * size_m_s / in->thruster.max_delta_v_m_s;
    return fs_turn_with_orbit(&law->target_orbit, middle_s, burn_m_s);
}

/* A commanded burn spoils whatever was aimed, so that is begun again once it is over. */
static void give_way(const fs_law_inputs *in, fs_law_outputs *out, law_memory *law) {
    if (law->phase == FS_TOUR_PHASE_COASTING) {
        law->phase = FS_TOUR_PHASE_BURNING;
    } else if (law->phase == FS_TOUR_PHASE_HOVERING) {
        law->phase = FS_TOUR_PHASE_STOPPING;
    }
    law->station.comes_back = true;
    law->station.is_inserting = law->phase == FS_TOUR_PHASE_PARKED;
    if (law->phase != FS_TOUR_PHASE_DRIFTING && law->phase != FS_TOUR_PHASE_PARKED) {
        out->demand.coast_s = in->setup->step_s;
    }
}

void fs_waypoints_guide(fs_law_memory *memory, const fs_law_inputs *in, fs_law_outputs *out) {
    law_memory *const law = FS_LAW_MEMORY(law_memory, memory);
    fs_clear(&law->tick, sizeof law->tick);
    if (law->config.target == in->setup->self) {
        return;
    }
    out->spheres = &law->tour.spheres;
    out->spheres_about = law->config.target;
    locate(in, out, law);
    const double left_s = follow_timetable(in, out, law);
    if (in->is_overridden) {
        give_way(in, out, law);
    } else if (in->mode == FS_MODE_CONTROLLING && law->tick.has_state) {
        fs_vec3 burn_m_s = decide_burn_m_s(in, out, law, left_s);
        if (in->thruster.slew_s > 0.0) {
            burn_m_s = fit_to_slews_m_s(in, law, burn_m_s, &out->demand);
        }
        out->demand.delta_v_m_s = fs_from_rtn(&law->target_orbit.axes, burn_m_s);
    }
}

void fs_waypoints_report(fs_law_memory *memory, const fs_law_inputs *in, fs_law_outputs *out) {
    law_memory *const law = FS_LAW_MEMORY(law_memory, memory);
    const fs_state *const state = &law->chaser.state;
    law->station.comes_back = law->station.comes_back || in->outcome->was_guarded;
    if (!law->tick.has_state) {
        return;
    }
    if (in->outcome->fired.awaits_slew && !in->outcome->was_commanded) {
        if (law->tick.keeps_station) {
            fs_repeat_station_burn(&law->station, in->setup->step_s, &law->phase);
        } else if (law->tick.burn.size_m_s > 0.0 && law->phase == FS_TOUR_PHASE_COASTING) {
            law->phase = FS_TOUR_PHASE_BURNING;
        }
    }
    const fs_waypoints_packet telemetry = {
        .phase = (uint8_t)law->phase,
        .lap = law->lap,
        .waypoint = (uint8_t)law->waypoint,
        .time_to_go_s = law->is_running ? (float)(law->due_s - law->now_s) : 0.0f,
        .position_m = {(float)state->position_m.x, (float)state->position_m.y,
                       (float)state->position_m.z},
        .velocity_m_s = {(float)state->velocity_m_s.x, (float)state->velocity_m_s.y,
                         (float)state->velocity_m_s.z},
        .miss_m = law->phase == FS_TOUR_PHASE_COASTING ? (float)law->tick.miss_m : 0.0f,
        .check_steps = (uint8_t)law->tick.proof.steps,
    };
    fs_write_waypoints(&out->reporter->output, &telemetry);
}

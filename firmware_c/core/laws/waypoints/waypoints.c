/* A tour of waypoints on a timetable, under path constraints (Shakouri). No burn towards a
 * waypoint is fired until its path is proved clear. docs/waypoints.md has the equations. */
#include "../../law.h"
#include "sighting.h"
#include "tour.h"

#define SHORTEST_LEG_TICKS 2.0
#define LONGEST_TICK_RAD 0.5
#define LONGEST_HOP_RAD 0.1
#define NEARBY_M 50.0
#define FULL_THRUST 0.999999 /* so that rounding does not report a saturation */

/* What one tick works out. */
typedef struct {
    bool has_state;
    double miss_m;
    fs_proof proof;
    fs_burn burn;
} tick_view;

typedef struct {
    fs_waypoints_config_packet config;
    fs_staging staging;
    fs_tour tour;

    /* The timetable. It runs on through holds, outages and resets. Times are from the epoch. */
    bool is_new;
    bool is_running;
    uint16_t lap;
    size_t waypoint;
    double due_s;

    fs_tour_phase phase;
    double now_s;
    double next_burn_s; /* of the next correction or hop */
    bool is_hopping;
    fs_vec3 hover_point_m;

    fs_sighting sighting;
    fs_chaser chaser;
    tick_view tick;
} law_memory;

FS_DECLARE_LAW(waypoints);

/* ---- Configuration and uploads ---- */

static fs_reason configure(const fs_core *core, law_memory *law, const fs_packet *packet) {
    fs_waypoints_config_packet config;
    if (!fs_read_waypoints_config(packet, &config)) {
        return FS_REASON_OUT_OF_RANGE;
    }
    if (config.target != FS_REFERENCE_POINT && config.target >= core->config.formation_size) {
        return FS_REASON_UNKNOWN_MEMBER;
    }
    if (config.target == core->self && config.waypoint_count > 0u) {
        return FS_REASON_IS_TARGET;
    }
    const fs_reason reason =
        fs_staging_open(&law->staging, config.waypoint_count, config.sphere_count, config.laps);
    if (reason == FS_REASON_ACCEPTED) {
        fs_copy(&law->config, &config, sizeof config);
    }
    return reason;
}

static fs_reason begin_upload(const fs_core *core, law_memory *law, const fs_packet *packet) {
    fs_begin_waypoints_packet upload;
    law->staging.is_open = false; /* this upload's pieces must not complete an older one */
    if (!fs_read_begin_waypoints(packet, &upload)) {
        return FS_REASON_OUT_OF_RANGE;
    }
    if (law->config.target == core->self) {
        return FS_REASON_IS_TARGET;
    }
    const fs_reason reason =
        fs_staging_open(&law->staging, upload.waypoint_count, upload.sphere_count, upload.laps);
    if (upload.keeps_spheres != 0u) {
        fs_staging_keep_spheres(&law->staging, &law->tour.spheres);
    }
    return reason;
}

/* An upload is screened as well, since refusing it leaves a good tour flying. */
static fs_reason commit(const fs_core *core, law_memory *law) {
    fs_reason reason = fs_staging_close(&law->staging, SHORTEST_LEG_TICKS * core->step_s);
    if (reason == FS_REASON_ACCEPTED && core->is_started) {
        reason = fs_screen_tour(&law->staging.tour, law->chaser.rate_rad_s, law->config.margin_m);
    }
    if (reason == FS_REASON_ACCEPTED) {
        fs_copy(&law->tour, &law->staging.tour, sizeof law->tour);
        law->is_new = law->tour.count > 0u;
    }
    return reason;
}

fs_reason fs_waypoints_accept(fs_core *core, const fs_packet *packet) {
    law_memory *const law = FS_LAW_MEMORY(law_memory, core);
    switch (packet->apid) {
    case FS_APID_WAYPOINTS_CONFIG:
        return configure(core, law, packet);
    case FS_APID_BEGIN_WAYPOINTS:
        return begin_upload(core, law, packet);
    case FS_APID_WAYPOINT:
    case FS_APID_STAGE_WAYPOINT:
        return fs_stage_waypoint(&law->staging, packet);
    case FS_APID_SPHERE:
    case FS_APID_STAGE_SPHERE:
        return fs_stage_sphere(&law->staging, packet);
    case FS_APID_COMMIT_WAYPOINTS:
        return commit(core, law);
    default:
        return FS_REASON_NOT_FOR_THIS_LAW;
    }
}

fs_reason fs_waypoints_start(fs_core *core) {
    law_memory *const law = FS_LAW_MEMORY(law_memory, core);
    const double a_m = core->config.reference_a_m;
    fs_clear(&law->sighting, sizeof law->sighting);
    if (core->is_started) { /* a reset */
        law->staging.is_open = false;
        return FS_REASON_ACCEPTED;
    }
    if (!(a_m > core->body.radius_m)) {
        return FS_REASON_BAD_ORBIT;
    }
    law->chaser.rate_rad_s = fs_sqrt(core->body.mu_m3_s2 / (a_m * a_m * a_m));
    if (law->chaser.rate_rad_s * core->step_s > LONGEST_TICK_RAD) {
        return FS_REASON_INCONSISTENT;
    }
    return law->staging.is_open ? commit(core, law) : FS_REASON_INCOMPLETE;
}

/* ---- The timetable ---- */

/* The fallback whenever there is no leg to fly. */
static void come_to_rest(law_memory *law, const fs_vec3 *point_m) {
    law->phase = law->config.hovers != 0u ? FS_TOUR_PHASE_STOPPING : FS_TOUR_PHASE_DRIFTING;
    fs_copy(&law->hover_point_m, point_m, sizeof *point_m);
}

/* NULL after the last of the last lap. */
static const fs_waypoint *following_waypoint(const law_memory *law) {
    if (law->waypoint + 1u < law->tour.count) {
        return &law->tour.waypoints[law->waypoint + 1u];
    }
    return law->lap + 1u < law->tour.laps ? &law->tour.waypoints[0] : NULL;
}

static void pass_waypoint(fs_core *core, law_memory *law) {
    const fs_waypoint *const following = following_waypoint(law);
    if (law->waypoint + 1u == law->tour.count) {
        law->lap++;
    }
    if (following == NULL) {
        law->is_running = false;
        come_to_rest(law, &law->tour.waypoints[law->waypoint].position_m);
        fs_raise(core, FS_EVENT_TOUR_FINISHED, FS_NO_SUBJECT, 0.0);
        return;
    }
    law->waypoint = (size_t)(following - law->tour.waypoints);
    law->due_s += following->duration_s;
    law->phase = FS_TOUR_PHASE_DEPARTING;
}

/* The burn at a waypoint starts early by half its length, so that it straddles the waypoint. */
static double head_start_s(const law_memory *law, const fs_state *arrival) {
    const fs_waypoint *const here = &law->tour.waypoints[law->waypoint];
    const fs_waypoint *const following = following_waypoint(law);
    const double rate_rad_s = law->chaser.rate_rad_s;
    fs_vec3 wanted_m_s = fs_zero();
    if (following != NULL && rate_rad_s * following->duration_s <= FS_LONGEST_LEG_RAD) {
        wanted_m_s = fs_departure_velocity_m_s(rate_rad_s, &here->position_m,
                                               &following->position_m, following->duration_s);
    }
    const double burn_s =
        fs_distance(&wanted_m_s, &arrival->velocity_m_s) * law->chaser.burn_s_per_m_s;
    return 0.5 * fs_min(burn_s, 0.5 * here->duration_s);
}

/* Returns the time left in which to correct this leg. */
static double predict_arrival(law_memory *law) {
    const double time_to_go_s = law->due_s - law->now_s;
    fs_state arrival;
    if (!law->tick.has_state) {
        return time_to_go_s;
    }
    fs_arc_at(&law->chaser.coast, time_to_go_s, &arrival);
    law->tick.miss_m =
        fs_distance(&arrival.position_m, &law->tour.waypoints[law->waypoint].position_m);
    return time_to_go_s -
           (law->phase == FS_TOUR_PHASE_COASTING ? head_start_s(law, &arrival) : 0.0);
}

/* Returns the time left in which to correct the leg that is then current. */
static double follow_timetable(fs_core *core, law_memory *law) {
    if (law->is_new) {
        law->is_new = false;
        law->is_running = true;
        law->lap = 0u;
        law->waypoint = 0u;
        law->due_s = law->now_s + law->tour.waypoints[0].duration_s;
        law->phase = FS_TOUR_PHASE_DEPARTING;
    }
    double left_s = law->is_running ? predict_arrival(law) : 0.0;
    if (law->is_running && left_s <= 0.5 * core->step_s) {
        pass_waypoint(core, law);
        left_s = law->is_running ? predict_arrival(law) : 0.0;
    }
    return left_s;
}

/* ---- Burns ---- */

/* Demands as much of the tick's burn as fits in it. True if that is all of it. */
static bool fire(const fs_core *core, const law_memory *law, fs_demand *demand) {
    const fs_burn *const burn = &law->tick.burn;
    const double max_m_s = FULL_THRUST * fs_max_delta_v_m_s(core);
    const bool fits = burn->size_m_s <= max_m_s;
    demand->delta_v_m_s =
        fs_from_rtn(&law->sighting.target.axes,
                    fs_scale(fits ? 1.0 : max_m_s / burn->size_m_s, burn->delta_v_m_s));
    return fits;
}

static double interval_s(const fs_core *core, const law_memory *law) {
    return fs_max(law->config.correction_interval_s / core->gain,
                  SHORTEST_LEG_TICKS * core->step_s);
}

static void end_tour(fs_core *core, law_memory *law, fs_event why, double value) {
    law->is_running = false;
    come_to_rest(law, &law->chaser.state.position_m);
    fs_raise(core, why, FS_NO_SUBJECT, value);
}

/* Far behind the timetable, as after a hold: catching up would take a dash. */
static bool is_too_late(const fs_core *core, const law_memory *law, double time_to_go_s) {
    const fs_waypoint *const goal = &law->tour.waypoints[law->waypoint];
    const double distance_m = fs_distance(&goal->position_m, &law->chaser.state.position_m);
    return time_to_go_s < 0.5 * goal->duration_s &&
           (law->tick.miss_m > NEARBY_M + 0.5 * distance_m || time_to_go_s < core->step_s);
}

static fs_aim aim_at_waypoint(const fs_core *core, law_memory *law, double time_to_go_s) {
    const fs_waypoint *const goal = &law->tour.waypoints[law->waypoint];
    if (law->chaser.rate_rad_s * goal->duration_s > FS_LONGEST_LEG_RAD) {
        return FS_AIM_SINGULAR;
    }
    if (is_too_late(core, law, time_to_go_s)) {
        return FS_AIM_OUT_OF_REACH;
    }
    law->tick.burn.middle_s = fs_max(0.0, time_to_go_s - goal->duration_s);
    return fs_aim_burn(&law->chaser, &goal->position_m, time_to_go_s, &law->tick.burn);
}

/* Aims, checks and fires. A new leg must clear the margin, which its later burns may use up. */
static void steer(fs_core *core, law_memory *law, fs_demand *demand) {
    tick_view *const tick = &law->tick;
    const bool is_departing = law->phase == FS_TOUR_PHASE_DEPARTING;
    const double time_to_go_s = law->due_s - law->now_s;
    const fs_aim aim = aim_at_waypoint(core, law, time_to_go_s);
    if (aim == FS_AIM_SINGULAR) {
        end_tour(core, law, FS_EVENT_LEG_SINGULAR, law->tour.waypoints[law->waypoint].duration_s);
        return;
    }
    if (aim == FS_AIM_OUT_OF_REACH && is_departing) {
        come_to_rest(law, &law->chaser.state.position_m);
        fs_raise(core, FS_EVENT_LEG_OUT_OF_REACH, FS_NO_SUBJECT, (double)law->waypoint);
        return;
    }
    if (aim == FS_AIM_OUT_OF_REACH) { /* coast on, if that is safe */
        fs_clear(&tick->burn, sizeof tick->burn);
        fs_copy(&tick->burn.onward, &law->chaser.coast, sizeof tick->burn.onward);
    }
    const fs_path_verdict verdict =
        fs_check_burn(&law->chaser, &tick->burn, time_to_go_s, &law->tour.spheres,
                      is_departing ? law->config.margin_m : 0.0, &tick->proof);
    if (verdict != FS_PATH_SAFE) {
        end_tour(core, law,
                 verdict == FS_PATH_UNSAFE ? FS_EVENT_LEG_UNSAFE : FS_EVENT_LEG_UNDECIDED,
                 tick->proof.reached_s);
        return;
    }
    if (is_departing) {
        fs_raise(core, FS_EVENT_LEG_STARTED, FS_NO_SUBJECT, (double)law->waypoint);
    }
    law->phase = fire(core, law, demand) ? FS_TOUR_PHASE_COASTING : FS_TOUR_PHASE_BURNING;
    law->next_burn_s = law->now_s + interval_s(core, law);
}

static bool is_burn_due(const fs_core *core, const law_memory *law) {
    return law->next_burn_s - law->now_s < 0.5 * core->step_s;
}

/* Hovering is a short hop back to the same point, again and again. */
static double hop_s(const fs_core *core, const law_memory *law) {
    const double wanted_s = fs_min(interval_s(core, law), LONGEST_HOP_RAD / law->chaser.rate_rad_s);
    return core->step_s * fs_max(1.0, fs_round(wanted_s / core->step_s));
}

/* False if the hover point is far away, or the way back to it is not safe. */
static bool hover(const fs_core *core, law_memory *law, fs_demand *demand) {
    tick_view *const tick = &law->tick;
    if (is_burn_due(core, law)) {
        law->is_hopping = true;
        law->next_burn_s = law->now_s + hop_s(core, law);
    }
    const double time_to_go_s = law->next_burn_s - law->now_s;
    if (!law->is_hopping) {
        return true;
    }
    if (fs_distance(&law->hover_point_m, &law->chaser.state.position_m) > NEARBY_M ||
        fs_aim_burn(&law->chaser, &law->hover_point_m, time_to_go_s, &tick->burn) != FS_AIM_FOUND ||
        fs_check_burn(&law->chaser, &tick->burn, time_to_go_s, &law->tour.spheres, 0.0,
                      &tick->proof) != FS_PATH_SAFE) {
        return false;
    }
    law->is_hopping = !fire(core, law, demand);
    return true;
}

/* Brakes to a hop on the spot. This is the last resort, and so the one burn that is not checked. */
static void stop(const fs_core *core, law_memory *law, fs_demand *demand) {
    const fs_state *const state = &law->chaser.state;
    const double time_s = hop_s(core, law);
    const fs_vec3 wanted_m_s = fs_departure_velocity_m_s(law->chaser.rate_rad_s, &state->position_m,
                                                         &state->position_m, time_s);
    law->tick.burn.delta_v_m_s = fs_sub(wanted_m_s, state->velocity_m_s);
    law->tick.burn.size_m_s = fs_distance(&wanted_m_s, &state->velocity_m_s);
    law->phase = fire(core, law, demand) ? FS_TOUR_PHASE_HOVERING : FS_TOUR_PHASE_STOPPING;
    law->is_hopping = false;
    law->next_burn_s = law->now_s + time_s;
}

/* ---- The tick ---- */

static void navigate(fs_core *core, law_memory *law) {
    const double thrust_n = core->thruster.max_thrust_n;
    law->now_s = fs_seconds(core->run.time_ns - core->epoch_ns);
    law->chaser.burn_s_per_m_s = thrust_n > 0.0 ? core->thruster.mass_kg / thrust_n : 0.0;
    law->tick.has_state =
        fs_sight_target(core, &law->config, law->now_s, &law->sighting, &law->chaser);
    if (!law->tick.has_state) {
        fs_distrust_navigation(core);
        fs_raise(core, FS_EVENT_TARGET_LOST, FS_NO_SUBJECT, 0.0);
    }
}

void fs_waypoints_step(fs_core *core, fs_demand *demand) {
    law_memory *const law = FS_LAW_MEMORY(law_memory, core);
    fs_clear(&law->tick, sizeof law->tick);
    if (law->config.target == core->self) {
        return;
    }
    navigate(core, law);
    const double left_s = follow_timetable(core, law);
    if (core->run.mode != FS_MODE_CONTROLLING) {
        return;
    }
    const bool wants_correction = law->phase == FS_TOUR_PHASE_COASTING && is_burn_due(core, law) &&
                                  law->tick.miss_m > law->config.tolerance_m &&
                                  left_s >= interval_s(core, law);
    if (law->phase == FS_TOUR_PHASE_DEPARTING || law->phase == FS_TOUR_PHASE_BURNING ||
        wants_correction) {
        steer(core, law, demand);
    }
    if (law->phase == FS_TOUR_PHASE_HOVERING && !hover(core, law, demand)) {
        come_to_rest(law, &law->chaser.state.position_m);
    }
    if (law->phase == FS_TOUR_PHASE_STOPPING) {
        stop(core, law, demand);
    }
}

void fs_waypoints_report(fs_core *core, fs_vec3 fired_m_s, fs_broadcast_packet *broadcast) {
    law_memory *const law = FS_LAW_MEMORY(law_memory, core);
    const fs_state *const state = &law->chaser.state;
    const fs_vec3 rest_m_s = fs_zero();
    (void)broadcast;
    if (!law->tick.has_state) {
        return;
    }
    law->sighting.fired_m_s = fs_distance(&fired_m_s, &rest_m_s);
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
    fs_write_waypoints(&core->output, &telemetry);
}

/* A ring of spacecraft that circles a free-flying centre, spaced by consensus behind W-MSR.
 * docs/ring.md has the equations. */
#include "../../law.h"
#include "phase.h"
#include "turning_frame.h"

#define MAX_STEP_FRACTION 0.5 /* a gain times the tick */
#define THRUST_SHARE 0.25     /* what following one correction may take of the thruster */
#define FARTHEST_FRACTION 0.1 /* of the orbit's radius: beyond it, the centre is misread */

/* What one tick works out, stage by stage. */
typedef struct {
    bool has_state;
    fs_centred_state state;
    fs_turning_frame frame;
    fs_ring_point point;
    fs_phase_goal goal;
    double ring_phase_rad;
} tick_view;

typedef struct {
    bool has_config;
    bool has_pattern;
    fs_ring_config_packet config;
    fs_ring_pattern_packet pattern;
    fs_ring ring;
    bool has_seen_centre;
    int64_t centre_time_ns;
    fs_state last_centre;
    bool has_opinion;
    fs_phase_opinions opinions;
    tick_view tick;
} law_memory;

FS_DECLARE_LAW(ring);

static fs_reason take_config(law_memory *law, const fs_packet *packet) {
    fs_ring_config_packet config;
    if (!fs_read_ring_config(packet, &config)) {
        return FS_REASON_OUT_OF_RANGE;
    }
    if (config.semi_minor_m > config.semi_major_m || !fs_ring_init(&law->ring, &config)) {
        return FS_REASON_BAD_RING_AXES;
    }
    fs_copy(&law->config, &config, sizeof config);
    law->has_config = true;
    return FS_REASON_ACCEPTED;
}

static fs_reason take_pattern(law_memory *law, const fs_packet *packet) {
    fs_ring_pattern_packet pattern;
    if (!fs_read_ring_pattern(packet, &pattern)) {
        return FS_REASON_OUT_OF_RANGE;
    }
    fs_copy(&law->pattern, &pattern, sizeof pattern);
    law->has_pattern = true;
    return FS_REASON_ACCEPTED;
}

fs_reason fs_ring_accept(fs_core *core, const fs_packet *packet) {
    law_memory *const law = FS_LAW_MEMORY(law_memory, core);
    switch (packet->apid) {
    case FS_APID_RING_CONFIG:
        return take_config(law, packet);
    case FS_APID_RING_PATTERN:
        return take_pattern(law, packet);
    default:
        return FS_REASON_NOT_FOR_THIS_LAW;
    }
}

fs_reason fs_ring_start(fs_core *core) {
    law_memory *const law = FS_LAW_MEMORY(law_memory, core);
    if (!law->has_config || !law->has_pattern) {
        return FS_REASON_INCOMPLETE;
    }
    core->allows_low_periapsis = true;
    law->has_seen_centre = false;
    law->has_opinion = false;
    return FS_REASON_ACCEPTED;
}

static bool find_centre(const fs_core *core, tick_view *tick) {
    const fs_sensors *const sensors = &core->run.sensors;
    const fs_state *const own = &sensors->fix.inertial;
    fs_centred_state *const state = &tick->state;
    state->offset.position_m = fs_scale(-1.0, sensors->reference.position_m);
    state->offset.velocity_m_s = fs_scale(-1.0, sensors->reference.velocity_m_s);
    state->centre.position_m = fs_sub(own->position_m, state->offset.position_m);
    state->centre.velocity_m_s = fs_sub(own->velocity_m_s, state->offset.velocity_m_s);
    return sensors->sees_reference &&
           fs_norm(state->offset.position_m) < FARTHEST_FRACTION * sensors->fix.polar.radius_m &&
           fs_turning_frame_of(&core->body, state, &tick->frame);
}

/* The centre never thrusts, so each sighting is checked against the one before. The first has
 * nothing to vouch for it, and is not acted on. */
static bool navigate(fs_core *core, law_memory *law) {
    tick_view *const tick = &law->tick;
    if (!core->run.sensors.has_fix) {
        return false;
    }
    if (!find_centre(core, tick)) {
        fs_raise(core, FS_EVENT_CENTRE_MISSING, FS_NO_SUBJECT, 0.0);
        return false;
    }
    bool is_trusted = law->has_seen_centre;
    if (is_trusted) {
        const double jump_m = fs_centre_jump_m(&law->last_centre, &tick->state.centre,
                                               fs_seconds(core->run.time_ns - law->centre_time_ns));
        if (jump_m > 0.0) {
            fs_raise(core, FS_EVENT_CENTRE_JUMPED, FS_NO_SUBJECT, jump_m);
            is_trusted = false;
        }
    }
    law->has_seen_centre = true;
    law->centre_time_ns = core->run.time_ns;
    fs_copy(&law->last_centre, &tick->state.centre, sizeof law->last_centre);
    fs_ring_locate(&law->ring, &tick->frame.hill, &tick->point);
    return is_trusted;
}

/* Where a spacecraft belongs at some time, counted from the ring's phase. */
static double lead_rad(const fs_core *core, const law_memory *law, size_t subject,
                       int64_t time_ns) {
    return law->pattern.phases_rad[subject] +
           law->ring.rate_rad_s * fs_seconds(time_ns - core->epoch_ns);
}

static void gather_opinions(const fs_core *core, law_memory *law) {
    const fs_neighbours *const neighbours = &core->run.neighbours;
    fs_phase_opinions *const opinions = &law->opinions;
    opinions->count = core->config.formation_size;
    opinions->self = core->self;
    opinions->tolerated_faults = fs_usable_tolerance(core);
    opinions->voter_mask = (neighbours->heard_mask | fs_bit(core->self)) & fs_weighted_mask(core);
    for (size_t j = 0u; j < opinions->count; j++) {
        opinions->weight[j] = core->members[j].weight;
        if ((neighbours->heard_mask & fs_bit(j)) != 0u) {
            const fs_neighbour *const said = &neighbours->of[j];
            opinions->opinion_m[j] =
                fs_turned(fs_to_rtn(&law->ring.to_circle, fs_vec3_of(said->values_m)),
                          fs_sincos(-lead_rad(core, law, j, said->time_ns)));
        }
    }
}

static void watch_neighbours(fs_core *core, const fs_phase_opinions *opinions) {
    double distance2_m2[FS_MAX_SPACECRAFT];
    for (size_t j = 0u; j < opinions->count; j++) {
        const fs_vec3 apart_m = fs_sub(opinions->opinion_m[j], opinions->opinion_m[core->self]);
        distance2_m2[j] = fs_dot(apart_m, apart_m);
    }
    fs_watch_neighbours(core, distance2_m2);
}

static void choose_phase(fs_core *core, law_memory *law) {
    tick_view *const tick = &law->tick;
    fs_neighbours *const neighbours = &core->run.neighbours;
    fs_phase_opinions *const opinions = &law->opinions;
    fs_vec3 *const own_m = &opinions->opinion_m[core->self];
    const double own_lead_rad = lead_rad(core, law, core->self, core->run.time_ns);
    gather_opinions(core, law);
    tick->goal.has_place = law->config.phase_law == FS_PHASE_LAW_CONSENSUS;
    if (!tick->goal.has_place) {
        *own_m = fs_turned(tick->point.circle_m, fs_sincos(-own_lead_rad));
        opinions->voter_mask &= neighbours->can_thrust_mask; /* nobody follows one that drifts */
        neighbours->dropped_mask =
            fs_sum_phase_terms(opinions, law->pattern.phases_rad, &tick->goal.term_sum);
    } else {
        if (!law->has_opinion) {
            const fs_vec3 on_ring_m = {fs_min(tick->point.radius_m, law->ring.radius_m), 0.0, 0.0};
            *own_m = fs_turned(on_ring_m, fs_sincos(tick->point.phase_rad - own_lead_rad));
            law->has_opinion = true;
        }
        neighbours->dropped_mask = fs_agree_on_phase(opinions);
    }
    tick->ring_phase_rad = fs_atan2(own_m->y, own_m->x);
    tick->goal.place_rad = tick->ring_phase_rad + own_lead_rad;
    watch_neighbours(core, opinions);
}

static double usable_gain_per_s(const fs_core *core, double gain_per_s) {
    return fs_min(core->gain * gain_per_s, MAX_STEP_FRACTION / core->step_s);
}

static void choose_gains(const fs_core *core, const law_memory *law, fs_ring_gains *gains) {
    gains->plane_per_s = usable_gain_per_s(core, law->config.plane_gain_per_s);
    gains->radius_per_s = usable_gain_per_s(core, law->config.radius_gain_per_s);
    gains->phase_per_s = usable_gain_per_s(core, law->config.phase_gain_per_s);
    gains->velocity_per_s = usable_gain_per_s(core, law->config.velocity_gain_per_s);
    /* A correction's speed has to be braked, and held against the turning of the frame. */
    const fs_polar_state *const orbit = &core->run.sensors.fix.polar;
    const double turning_per_s = orbit->momentum_m2_s / (orbit->radius_m * orbit->radius_m);
    const double braking_per_s =
        fs_max(gains->plane_per_s, fs_max(gains->radius_per_s, gains->phase_per_s));
    gains->max_speed_m_s =
        THRUST_SHARE * fs_max_delta_v_m_s(core) / (core->step_s * (braking_per_s + turning_per_s));
}

/* Feedback linearisation: thrust makes up the difference between the wanted and the free motion. */
static fs_vec3 thrust_m_s2(const law_memory *law, const fs_ring_gains *gains,
                           const fs_turning_frame *frame, const fs_phase_goal *goal) {
    fs_ring_point point;
    fs_ring_locate(&law->ring, &frame->hill, &point);
    const fs_vec3 wanted_m_s2 = fs_ring_acceleration_m_s2(&law->ring, gains, &point, goal);
    return fs_from_rtn(&frame->axes, fs_sub(wanted_m_s2, frame->coasting_hill_m_s2));
}

/* The force is held while the frame and the ring turn, so it is the one for the tick's middle. The
 * midpoint method predicts the state there, and leaves the tick's frame there too. */
static fs_vec3 decide_delta_v_m_s(const fs_core *core, law_memory *law) {
    tick_view *const tick = &law->tick;
    fs_phase_goal goal = tick->goal;
    fs_ring_gains gains;
    choose_gains(core, law, &gains);
    const fs_vec3 first_m_s2 = thrust_m_s2(law, &gains, &tick->frame, &goal);
    for (int quarters = 1; quarters <= 2; quarters++) {
        fs_centred_state ahead;
        fs_copy(&ahead, &tick->state, sizeof ahead);
        fs_advance_centred(&tick->frame, first_m_s2, 0.25 * quarters * core->step_s, &ahead);
        if (!fs_turning_frame_of(&core->body, &ahead, &tick->frame)) {
            return fs_scale(core->step_s, first_m_s2);
        }
    }
    goal.place_rad += 0.5 * core->step_s * law->ring.rate_rad_s;
    return fs_scale(core->step_s, thrust_m_s2(law, &gains, &tick->frame, &goal));
}

void fs_ring_step(fs_core *core, fs_demand *demand) {
    law_memory *const law = FS_LAW_MEMORY(law_memory, core);
    law->tick.has_state = navigate(core, law);
    if (!law->tick.has_state) {
        fs_distrust_navigation(core);
        return;
    }
    choose_phase(core, law);
    if (core->run.mode == FS_MODE_CONTROLLING) {
        demand->delta_v_m_s = decide_delta_v_m_s(core, law);
        demand->is_continuous = true;
    }
}

void fs_ring_report(fs_core *core, fs_vec3 fired_m_s, fs_broadcast_packet *broadcast) {
    const law_memory *const law = FS_LAW_MEMORY(law_memory, core);
    const tick_view *const tick = &law->tick;
    (void)fired_m_s;
    if (!tick->has_state) {
        return;
    }
    const fs_vec3 circle_m =
        fs_turned(law->opinions.opinion_m[core->self],
                  fs_sincos(lead_rad(core, law, core->self, core->run.time_ns)));
    broadcast->has_values = 1u;
    fs_vec3_store(fs_from_rtn(&law->ring.from_circle, circle_m), broadcast->values_m);

    const fs_ring_packet packet = {
        .height_m = (float)tick->point.circle_m.z,
        .radius_error_m = (float)(tick->point.radius_m - law->ring.radius_m),
        .phase_error_rad = (float)fs_phase_error_rad(&tick->point, &tick->goal),
        .ring_phase_rad = (float)tick->ring_phase_rad,
    };
    fs_write_ring(&core->output, &packet);
}

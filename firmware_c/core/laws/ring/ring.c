/* A ring of spacecraft that circles a free-flying centre, spaced by consensus behind W-MSR.
 * docs/ring.md has the equations. */
#include "../../law.h"
#include "phase.h"
#include "turning_frame.h"

#define THRUST_SHARE 0.25 /* what following one correction may take of the thruster */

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

fs_reason fs_ring_accept(fs_law_memory *memory, const fs_setup *setup, const fs_packet *packet) {
    law_memory *const law = FS_LAW_MEMORY(law_memory, memory);
    (void)setup;
    switch (packet->apid) {
    case FS_APID_RING_CONFIG:
        return take_config(law, packet);
    case FS_APID_RING_PATTERN:
        return take_pattern(law, packet);
    default:
        return FS_REASON_NOT_FOR_THIS_LAW;
    }
}

fs_reason fs_ring_start(fs_law_memory *memory, const fs_setup *setup, fs_occasion occasion,
                        fs_law_profile *profile) {
    law_memory *const law = FS_LAW_MEMORY(law_memory, memory);
    if (!law->has_config || !law->has_pattern) {
        return FS_REASON_INCOMPLETE;
    }
    (void)setup;
    (void)occasion;
    profile->thrusts_steadily = true;
    law->has_opinion = false;
    return FS_REASON_ACCEPTED;
}

static bool find_centre(const fs_law_inputs *in, const fs_state *seen, tick_view *tick) {
    fs_centred_state *const state = &tick->state;
    state->offset.position_m = fs_scale(-1.0, seen->position_m);
    state->offset.velocity_m_s = fs_scale(-1.0, seen->velocity_m_s);
    state->centre = in->own->inertial;
    fs_subtract_state(&state->centre, &state->offset);
    return fs_norm(seen->position_m) < FS_MAX_RING_RANGE_FRACTION * in->own->polar.radius_m &&
           fs_turning_frame_of(&in->setup->body, state, &tick->frame);
}

/* Where we are on the ring. False without a trusted fix and a trusted reading of the centre. */
static bool locate(const fs_law_inputs *in, fs_law_outputs *out, law_memory *law) {
    tick_view *const tick = &law->tick;
    const fs_track *const centre = fs_track_of(in->navigation, FS_REFERENCE_POINT);
    law->has_opinion = law->has_opinion && !centre->has_restarted;
    if (!in->own->is_fresh || centre->quality == FS_READING_UNCONFIRMED) {
        return false;
    }
    if (centre->quality == FS_READING_WILD) {
        fs_raise(out->reporter, FS_EVENT_CENTRE_JUMPED, FS_NO_SUBJECT, (double)centre->jump_m);
        return false;
    }
    if (!centre->is_fresh || !find_centre(in, &centre->relative, tick)) {
        fs_raise(out->reporter, FS_EVENT_CENTRE_MISSING, FS_NO_SUBJECT, 0.0);
        return false;
    }
    fs_ring_locate(&law->ring, &tick->frame.hill, &tick->point);
    return true;
}

/* Where a spacecraft belongs at some time, counted from the ring's phase. */
static double lead_rad(const fs_law_inputs *in, const law_memory *law, size_t subject,
                       int64_t time_ns) {
    return law->pattern.phases_rad[subject] +
           law->ring.rate_rad_s * fs_seconds(time_ns - in->setup->epoch_ns);
}

static void gather_opinions(const fs_law_inputs *in, law_memory *law) {
    const fs_neighbours *const neighbours = in->neighbours;
    fs_phase_opinions *const opinions = &law->opinions;
    opinions->count = in->setup->config.formation_size;
    opinions->self = in->setup->self;
    opinions->tolerated_faults = fs_usable_tolerance(in->setup);
    opinions->voter_mask =
        (neighbours->heard_mask | fs_bit(in->setup->self)) & fs_weighted_mask(in->setup);
    for (size_t j = 0u; j < opinions->count; j++) {
        opinions->weight[j] = in->setup->members[j].weight;
        if ((neighbours->heard_mask & fs_bit(j)) != 0u) {
            const fs_neighbour *const said = &neighbours->of[j];
            opinions->opinion_m[j] =
                fs_turned(fs_to_rtn(&law->ring.to_circle, fs_vec3_of(said->values_m)),
                          fs_sincos(-lead_rad(in, law, j, said->time_ns)));
        }
    }
}

static void judge_opinions(const fs_law_inputs *in, fs_law_outputs *out,
                           const fs_phase_opinions *opinions) {
    double distance2_m2[FS_MAX_SPACECRAFT];
    for (size_t j = 0u; j < opinions->count; j++) {
        const fs_vec3 apart_m =
            fs_sub(opinions->opinion_m[j], opinions->opinion_m[in->setup->self]);
        distance2_m2[j] = fs_dot(apart_m, apart_m);
    }
    fs_judge_votes(in, out, distance2_m2);
}

static void choose_phase(const fs_law_inputs *in, fs_law_outputs *out, law_memory *law) {
    tick_view *const tick = &law->tick;
    fs_phase_opinions *const opinions = &law->opinions;
    fs_vec3 *const own_m = &opinions->opinion_m[in->setup->self];
    const double own_lead_rad = lead_rad(in, law, in->setup->self, in->time_ns);
    gather_opinions(in, law);
    tick->goal.has_place = law->config.phase_law == FS_PHASE_LAW_CONSENSUS;
    if (!tick->goal.has_place) {
        *own_m = fs_turned(tick->point.circle_m, fs_sincos(-own_lead_rad));
        opinions->voter_mask &=
            in->neighbours->can_thrust_mask; /* nobody follows one that drifts */
        out->suspicion->dropped_mask =
            fs_sum_phase_terms(opinions, law->pattern.phases_rad, &tick->goal.term_sum);
    } else {
        if (!law->has_opinion) {
            const fs_vec3 on_ring_m = {fs_min(tick->point.radius_m, law->ring.radius_m), 0.0, 0.0};
            *own_m = fs_turned(on_ring_m, fs_sincos(tick->point.phase_rad - own_lead_rad));
            law->has_opinion = true;
        }
        out->suspicion->dropped_mask = fs_agree_on_phase(opinions);
    }
    tick->ring_phase_rad = fs_atan2(own_m->y, own_m->x);
    tick->goal.place_rad = tick->ring_phase_rad + own_lead_rad;
    judge_opinions(in, out, opinions);
}

static double usable_gain_per_s(const fs_law_inputs *in, double gain_per_s) {
    return fs_min(in->setup->gain * gain_per_s, FS_MAX_RING_STEP_FRACTION / in->setup->step_s);
}

static void choose_gains(const fs_law_inputs *in, const law_memory *law, fs_ring_gains *gains) {
    gains->plane_per_s = usable_gain_per_s(in, law->config.plane_gain_per_s);
    gains->radius_per_s = usable_gain_per_s(in, law->config.radius_gain_per_s);
    gains->phase_per_s = usable_gain_per_s(in, law->config.phase_gain_per_s);
    gains->velocity_per_s = usable_gain_per_s(in, law->config.velocity_gain_per_s);
    /* A correction's speed has to be braked, and held against the turning of the frame. */
    const fs_polar_state *const orbit = &in->own->polar;
    const double turning_per_s = orbit->momentum_m2_s / (orbit->radius_m * orbit->radius_m);
    const double braking_per_s =
        fs_max(gains->plane_per_s, fs_max(gains->radius_per_s, gains->phase_per_s));
    gains->max_speed_m_s = THRUST_SHARE * in->thruster.max_delta_v_m_s /
                           (in->setup->step_s * (braking_per_s + turning_per_s));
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
static fs_vec3 decide_delta_v_m_s(const fs_law_inputs *in, law_memory *law) {
    tick_view *const tick = &law->tick;
    fs_phase_goal goal = tick->goal;
    fs_ring_gains gains;
    choose_gains(in, law, &gains);
    const fs_vec3 first_m_s2 = thrust_m_s2(law, &gains, &tick->frame, &goal);
    for (int quarters = 1; quarters <= 2; quarters++) {
        fs_centred_state ahead;
        fs_copy(&ahead, &tick->state, sizeof ahead);
        fs_advance_centred(&tick->frame, first_m_s2, 0.25 * quarters * in->setup->step_s, &ahead);
        if (!fs_turning_frame_of(&in->setup->body, &ahead, &tick->frame)) {
            return fs_scale(in->setup->step_s, first_m_s2);
        }
    }
    goal.place_rad += 0.5 * in->setup->step_s * law->ring.rate_rad_s;
    return fs_scale(in->setup->step_s, thrust_m_s2(law, &gains, &tick->frame, &goal));
}

void fs_ring_guide(fs_law_memory *memory, const fs_law_inputs *in, fs_law_outputs *out) {
    law_memory *const law = FS_LAW_MEMORY(law_memory, memory);
    law->tick.has_state = locate(in, out, law);
    if (!law->tick.has_state) {
        out->lacks_navigation = true;
        return;
    }
    choose_phase(in, out, law);
    if (in->mode == FS_MODE_CONTROLLING) {
        out->demand.delta_v_m_s = decide_delta_v_m_s(in, law);
    }
}

void fs_ring_report(fs_law_memory *memory, const fs_law_inputs *in, fs_law_outputs *out) {
    const law_memory *const law = FS_LAW_MEMORY(law_memory, memory);
    const tick_view *const tick = &law->tick;
    if (!tick->has_state) {
        return;
    }
    const fs_vec3 circle_m = fs_turned(law->opinions.opinion_m[in->setup->self],
                                       fs_sincos(lead_rad(in, law, in->setup->self, in->time_ns)));
    out->broadcast.has_values = 1u;
    fs_vec3_store(fs_from_rtn(&law->ring.from_circle, circle_m), out->broadcast.values_m);

    const fs_ring_packet packet = {
        .height_m = (float)tick->point.circle_m.z,
        .radius_error_m = (float)(tick->point.radius_m - law->ring.radius_m),
        .phase_error_rad = (float)fs_phase_error_rad(&tick->point, &tick->goal),
        .ring_phase_rad = (float)tick->ring_phase_rad,
    };
    fs_write_ring(&out->reporter->output, &packet);
}

/* A ring of spacecraft that circles a free-flying centre, spaced by consensus behind W-MSR.
 * docs/ring.md has the equations. */
#include "ring.h"

#include "../../astro/propagation.h"

#define THRUST_SHARE 0.25 /* what following one correction may take of the thruster */
#define MAX_SIGMA_SHARE                                                                            \
    0.03                 /* of the minor axis: a track that has coasted to more is not flown on */
#define NOISE_SIGMAS 6.0 /* an error of this many has half the gains */
#define LEAST_BANDWIDTH 2.0 /* in units of the orbit's rate, to which noise may lower them */

/* What one tick works out, stage by stage. */
typedef struct {
    const fs_track *track; /* of the centre; NULL if we cannot be located by it */
    fs_state centre;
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

FS_BUILT_IN_LAW(ring);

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

fs_reason fs_ring_accept(fs_law_state *memory, const fs_view *view, const fs_packet *packet) {
    law_memory *const law = FS_LAW_STATE(law_memory, memory);
    (void)view;
    switch (packet->apid) {
    case FS_APID_RING_CONFIG:
        return take_config(law, packet);
    case FS_APID_RING_PATTERN:
        return take_pattern(law, packet);
    default:
        return FS_REASON_NOT_FOR_THIS_LAW;
    }
}

fs_reason fs_ring_start(fs_law_state *memory, const fs_view *view, fs_occasion occasion,
                        fs_law_profile *profile) {
    law_memory *const law = FS_LAW_STATE(law_memory, memory);
    if (!law->has_config || !law->has_pattern) {
        return FS_REASON_INCOMPLETE;
    }
    (void)view;
    (void)occasion;
    profile->thrusts_steadily = true;
    law->has_opinion = false;
    return FS_REASON_ACCEPTED;
}

/* Where we are on the ring. */
static const fs_track *locate(const fs_view *view, fs_guidance *out, law_memory *law) {
    tick_view *const tick = &law->tick;
    const fs_track *const track = fs_track_of(view->navigation, FS_REFERENCE_POINT);
    law->has_opinion = law->has_opinion && !track->has_restarted;
    tick->centre = view->own->inertial;
    fs_add_state(&tick->centre, &track->relative);
    const bool is_located =
        view->own->is_known && track->is_known &&
        (track->is_fresh ||
         (double)fs_position_sigma_m(track) < MAX_SIGMA_SHARE * law->config.semi_minor_m) &&
        fs_norm(track->relative.position_m) <
            FS_MAX_RING_RANGE_FRACTION * view->own->polar.radius_m &&
        fs_turning_frame_of(view->body, &tick->centre, &view->own->inertial, &tick->frame);
    if (track->quality == FS_READING_WILD) {
        fs_send_event(out, FS_EVENT_CENTRE_JUMPED, FS_NO_SUBJECT, (double)track->jump_m);
    } else if (!(is_located && track->is_fresh) && view->own->is_fresh &&
               track->quality != FS_READING_UNCONFIRMED) {
        fs_send_event(out, FS_EVENT_CENTRE_MISSING, FS_NO_SUBJECT, 0.0);
    }
    if (!is_located) {
        return NULL;
    }
    fs_ring_locate(&law->ring, &tick->frame.hill, &tick->point);
    return track;
}

/* Where a spacecraft belongs at some time, counted from the ring's phase. */
static double lead_rad(const fs_view *view, const law_memory *law, size_t subject,
                       int64_t time_ns) {
    return law->pattern.phases_rad[subject] +
           law->ring.rate_rad_s * fs_seconds(time_ns - view->epoch_ns);
}

static void gather_opinions(const fs_view *view, law_memory *law) {
    fs_phase_opinions *const opinions = &law->opinions;
    opinions->voter_mask = (view->heard_mask | fs_bit(view->index)) & view->weighted_mask;
    for (size_t j = 0u; j < view->count; j++) {
        if ((view->heard_mask & fs_bit(j)) != 0u) {
            const fs_neighbour *const said = &view->neighbours[j];
            opinions->of_m[j] =
                fs_turned(fs_to_rtn(&law->ring.to_circle, fs_vec3_of(said->values_m)),
                          fs_sincos(-lead_rad(view, law, j, said->time_ns)));
        }
    }
}

static void judge_opinions(const fs_view *view, fs_guidance *out,
                           const fs_phase_opinions *opinions) {
    double distance2_m2[FS_MAX_SPACECRAFT];
    for (size_t j = 0u; j < view->count; j++) {
        const fs_vec3 apart_m = fs_sub(opinions->of_m[j], opinions->of_m[view->index]);
        distance2_m2[j] = fs_dot(apart_m, apart_m);
    }
    fs_judge_votes(view, out, distance2_m2);
}

static void choose_phase(const fs_view *view, fs_guidance *out, law_memory *law) {
    tick_view *const tick = &law->tick;
    fs_phase_opinions *const opinions = &law->opinions;
    fs_vec3 *const own_m = &opinions->of_m[view->index];
    const double own_lead_rad = lead_rad(view, law, view->index, view->time_ns);
    gather_opinions(view, law);
    tick->goal.has_place = law->config.phase_law == FS_PHASE_LAW_CONSENSUS;
    if (!tick->goal.has_place) {
        *own_m = fs_turned(tick->point.circle_m, fs_sincos(-own_lead_rad));
        opinions->voter_mask &= view->can_thrust_mask; /* nobody follows one that drifts */
        out->dropped_mask =
            fs_sum_phase_terms(view, opinions, law->pattern.phases_rad, &tick->goal.term_sum);
    } else {
        if (!law->has_opinion) {
            const fs_vec3 on_ring_m = {fs_min(tick->point.radius_m, law->ring.radius_m), 0.0, 0.0};
            *own_m = fs_turned(on_ring_m, fs_sincos(tick->point.phase_rad - own_lead_rad));
            /* One that comes late takes the ring as it is, and does not drag it round. */
            opinions->voter_mask &= ~fs_bit(view->index);
            law->has_opinion = true;
        }
        out->dropped_mask = fs_agree_on_phase(view, opinions);
    }
    tick->ring_phase_rad = fs_atan2(own_m->y, own_m->x);
    tick->goal.place_rad = tick->ring_phase_rad + own_lead_rad;
    judge_opinions(view, out, opinions);
}

/* Thrust that follows the track's noise is wasted, so the gains fall as the error sinks into it. */
static double noise_share(const fs_view *view, const law_memory *law, double gain_per_s,
                          double turning_per_s) {
    const tick_view *const tick = &law->tick;
    const fs_ring_point *const point = &tick->point;
    const double noise_m = NOISE_SIGMAS * fs_min((double)fs_position_sigma_m(tick->track),
                                                 view->navigation_config->relative_noise_m);
    const fs_vec3 error_m = {point->radius_m - law->ring.radius_m,
                             law->ring.radius_m * fs_phase_error_rad(point, &tick->goal),
                             point->circle_m.z};
    const double error_m2 = fs_dot(error_m, error_m);
    return noise_m > 0.0 ? fs_min(1.0, fs_max(LEAST_BANDWIDTH * turning_per_s / gain_per_s,
                                              error_m2 / (error_m2 + noise_m * noise_m)))
                         : 1.0;
}

static void choose_gains(const fs_view *view, const law_memory *law, fs_ring_gains *gains) {
    const fs_ring_config_packet *const config = &law->config;
    const fs_polar_state *const orbit = &view->own->polar;
    const double turning_per_s = orbit->momentum_m2_s / (orbit->radius_m * orbit->radius_m);
    const double least_per_s = fs_min(config->plane_gain_per_s,
                                      fs_min(config->radius_gain_per_s, config->phase_gain_per_s));
    const double gain =
        view->gain * noise_share(view, law, view->gain * least_per_s, turning_per_s);
    const double max_per_s = FS_MAX_RING_STEP_FRACTION / view->step_s;
    gains->plane_per_s = fs_min(gain * config->plane_gain_per_s, max_per_s);
    gains->radius_per_s = fs_min(gain * config->radius_gain_per_s, max_per_s);
    gains->phase_per_s = fs_min(gain * config->phase_gain_per_s, max_per_s);
    gains->velocity_per_s = fs_min(gain * config->velocity_gain_per_s, max_per_s);
    /* A correction's speed has to be braked, and held against the turning of the frame. */
    const double braking_per_s =
        fs_max(gains->plane_per_s, fs_max(gains->radius_per_s, gains->phase_per_s));
    gains->max_speed_m_s =
        THRUST_SHARE * view->max_delta_v_m_s / (view->step_s * (braking_per_s + turning_per_s));
}

/* Feedback linearisation: thrust makes up the difference between the wanted and the free motion. */
static fs_vec3 thrust_m_s2(const law_memory *law, const fs_ring_gains *gains,
                           const fs_turning_frame *frame, const fs_phase_goal *goal) {
    fs_ring_point point;
    fs_ring_locate(&law->ring, &frame->hill, &point);
    const fs_vec3 wanted_m_s2 = fs_ring_acceleration_m_s2(&law->ring, gains, &point, goal);
    return fs_from_rtn(&frame->axes, fs_sub(wanted_m_s2, frame->coasting_hill_m_s2));
}

/* The force is held while the frame and the ring turn, so it is the one for the tick's middle. */
static fs_vec3 decide_delta_v_m_s(const fs_view *view, law_memory *law) {
    tick_view *const tick = &law->tick;
    const double half_s = 0.5 * view->step_s;
    fs_phase_goal goal = tick->goal;
    fs_state own = view->own->inertial;
    fs_ring_gains gains;
    choose_gains(view, law, &gains);
    const fs_vec3 half_m_s = fs_scale(half_s, thrust_m_s2(law, &gains, &tick->frame, &goal));
    const fs_state pushed = {fs_scale(0.5 * half_s, half_m_s), half_m_s};
    fs_propagate(view->body, half_s, &tick->centre);
    fs_propagate(view->body, half_s, &own);
    fs_add_state(&own, &pushed);
    if (!fs_turning_frame_of(view->body, &tick->centre, &own, &tick->frame)) {
        return fs_scale(2.0, half_m_s);
    }
    goal.place_rad += half_s * law->ring.rate_rad_s;
    return fs_scale(view->step_s, thrust_m_s2(law, &gains, &tick->frame, &goal));
}

void fs_ring_guide(fs_law_state *memory, const fs_view *view, fs_guidance *out) {
    law_memory *const law = FS_LAW_STATE(law_memory, memory);
    law->tick.track = locate(view, out, law);
    if (law->tick.track == NULL) {
        out->lacks_navigation = true;
        return;
    }
    choose_phase(view, out, law);
    if (view->mode == FS_MODE_CONTROLLING) {
        fs_vec3_store(decide_delta_v_m_s(view, law), out->delta_v_m_s);
    }
}

void fs_ring_report(fs_law_state *memory, const fs_view *view, fs_guidance *out) {
    const law_memory *const law = FS_LAW_STATE(law_memory, memory);
    const tick_view *const tick = &law->tick;
    if (tick->track == NULL) {
        return;
    }
    const fs_vec3 circle_m = fs_turned(law->opinions.of_m[view->index],
                                       fs_sincos(lead_rad(view, law, view->index, view->time_ns)));
    out->has_payload = true;
    fs_vec3_store(fs_from_rtn(&law->ring.from_circle, circle_m), out->payload);

    const fs_ring_packet packet = {
        .height_m = (float)tick->point.circle_m.z,
        .radius_error_m = (float)(tick->point.radius_m - law->ring.radius_m),
        .phase_error_rad = (float)fs_phase_error_rad(&tick->point, &tick->goal),
        .ring_phase_rad = (float)tick->ring_phase_rad,
    };
    fs_write_ring(out->telemetry, &packet);
}

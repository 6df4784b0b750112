#include "attitude.h"

#define JITTER_SIGMAS 5.0f
#define ROUNDING_RAD 2e-6f
#define MEAN_SAMPLES 4u

fs_reason fs_configure_attitude(fs_attitude *attitude, const fs_packet *packet) {
    fs_attitude_config_packet config;
    if (!fs_read_attitude_config(packet, &config)) {
        return FS_REASON_OUT_OF_RANGE;
    }
    fs_quaternion rest = fs_quaternion_of(config.rest_quaternion);
    if (!fs_normalise(&rest)) {
        return FS_REASON_INCONSISTENT;
    }
    fs_copy(&attitude->config, &config, sizeof config);
    attitude->rest = attitude->target = attitude->orbit_from_body = rest;
    attitude->is_fitted = true;
    return FS_REASON_ACCEPTED;
}

void fs_take_attitude(fs_attitude *attitude, const fs_tick *tick, const fs_packet *packet) {
    fs_attitude_packet said;
    if (!attitude->is_fitted || packet->time_ns != tick->time_ns ||
        !fs_read_attitude(packet, &said)) {
        return;
    }
    fs_quaternion reported = fs_quaternion_of(said.quaternion);
    if (fs_normalise(&reported)) {
        attitude->is_known = true;
        attitude->orbit_from_body = reported;
        attitude->rate_rtn_rad_s = fs_vec3f_of(said.rate_rad_s);
        attitude->sensed_body_m_s = fs_vec3f_of(said.sensed_delta_v_m_s);
    }
}

fs_quaternion fs_present_attitude(const fs_attitude *attitude) {
    const fs_quaternion error = fs_compose(attitude->target, fs_inverse(attitude->orbit_from_body));
    const float jitter_rad = ROUNDING_RAD + JITTER_SIGMAS * attitude->config.pointing_error_rad;
    return 2.0f * fs_normf(error.v) <= jitter_rad ? attitude->target : attitude->orbit_from_body;
}

/* The time spent speeding up, which is also that spent slowing down. */
static float ramp_s(const fs_attitude_config_packet *unit, float angle_rad) {
    return fs_minf(unit->max_rate_rad_s / unit->max_acceleration_rad_s2,
                   fs_sqrtf(angle_rad / unit->max_acceleration_rad_s2));
}

float fs_turn_time_s(const fs_attitude *attitude, float angle_rad) {
    const float rising_s = ramp_s(&attitude->config, angle_rad);
    return rising_s > 0.0f
               ? rising_s + angle_rad / (attitude->config.max_acceleration_rad_s2 * rising_s)
               : 0.0f;
}

/* How long before a turn's end it has this much left to go. */
static float time_left_s(const fs_attitude *attitude, float span_rad, float left_rad) {
    const float alpha = attitude->config.max_acceleration_rad_s2;
    const float rising_s = ramp_s(&attitude->config, span_rad);
    const float ramp_rad = 0.5f * alpha * rising_s * rising_s;
    if (left_rad >= span_rad - ramp_rad) {
        return fs_turn_time_s(attitude, span_rad) -
               fs_sqrtf(2.0f * fs_maxf(0.0f, span_rad - left_rad) / alpha);
    }
    return left_rad <= ramp_rad ? fs_sqrtf(2.0f * left_rad / alpha)
                                : rising_s + (left_rad - ramp_rad) / (alpha * rising_s);
}

/* The inverse. Before the turn's start, the unit is braking towards it. */
static float angle_left_rad(const fs_attitude *attitude, const fs_slew *slew, float time_s) {
    const float alpha = attitude->config.max_acceleration_rad_s2;
    const float rising_s = ramp_s(&attitude->config, slew->span_rad);
    const float elapsed_s = time_s - slew->start_s;
    const float left_s = fs_maxf(0.0f, fs_turn_time_s(attitude, slew->span_rad) - elapsed_s);
    if (elapsed_s <= rising_s) {
        return slew->span_rad - 0.5f * alpha * elapsed_s * elapsed_s;
    }
    return left_s <= rising_s ? 0.5f * alpha * left_s * left_s
                              : alpha * rising_s * (left_s - 0.5f * rising_s);
}

void fs_plan_slew(const fs_attitude *attitude, fs_quaternion target, fs_slew *slew) {
    const float alpha = attitude->config.max_acceleration_rad_s2;
    const fs_vec3f rate_rad_s = attitude->rate_rtn_rad_s;
    const fs_vec3f turn_rad = fs_turn_between_rad(fs_present_attitude(attitude), target);
    const float angle_rad = fs_normf(turn_rad) > ROUNDING_RAD ? fs_normf(turn_rad) : 0.0f;
    const fs_vec3f axis = fs_unitf(angle_rad > 0.0f ? turn_rad : rate_rad_s);
    const float closing_rad_s = fs_dotf(axis, rate_rad_s);

    /* Any rate across the axis has to be stopped too, and leaves an error of its own. */
    const float across_s = fs_normf(fs_add_scaledf(rate_rad_s, -closing_rad_s, axis)) / alpha;
    const float stray_rad = 0.5f * alpha * across_s * across_s;
    const float ahead_rad = angle_rad - closing_rad_s * across_s;
    const float braking_rad = 0.5f * closing_rad_s * closing_rad_s / alpha;
    const float sense =
        ahead_rad >= (closing_rad_s < 0.0f ? -braking_rad : braking_rad) ? 1.0f : -1.0f;
    slew->axis_rtn = fs_scalef(sense, axis);
    slew->span_rad = fs_maxf(0.0f, sense * ahead_rad + braking_rad) + stray_rad;
    slew->start_s = across_s - sense * closing_rad_s / alpha;
    const float end_s = fs_maxf(0.0f, slew->start_s + fs_turn_time_s(attitude, slew->span_rad));
    slew->settled_s = end_s + across_s;

    const float tolerance_rad = attitude->config.tolerance_rad;
    const float furthest_rad =
        slew->start_s > across_s ? fs_maxf(angle_rad, slew->span_rad) : angle_rad + stray_rad;
    slew->near_s =
        furthest_rad <= tolerance_rad
            ? 0.0f
            : fs_maxf(2.0f * across_s,
                      slew->settled_s - time_left_s(attitude, slew->span_rad, tolerance_rad));
}

fs_quaternion fs_mean_attitude(const fs_attitude *attitude, const fs_slew *slew,
                               fs_quaternion target, float from_s, float to_s) {
    if (from_s >= slew->settled_s) {
        return target;
    }
    const float moving_s = fs_minf(to_s, slew->settled_s) - from_s;
    float sum_rad = 0.0f;
    for (size_t n = 0u; n < MEAN_SAMPLES; n++) {
        const float time_s = from_s + moving_s * ((float)n + 0.5f) / (float)MEAN_SAMPLES;
        sum_rad += angle_left_rad(attitude, slew, time_s);
    }
    const float share = to_s > slew->settled_s ? moving_s / (to_s - from_s) : 1.0f;
    return fs_compose(fs_rotation_about(slew->axis_rtn, -share * sum_rad / (float)MEAN_SAMPLES),
                      target);
}

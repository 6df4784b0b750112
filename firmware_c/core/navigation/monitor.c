#include "monitor.h"

#define READINGS_TO_START 2u
#define READINGS_TO_RESTART 3u
#define SPREAD_PER_RAD                                                                             \
    3.0                  /* an error in velocity drifts along the track at three times its size    \
                          */
#define STEADY_ERROR 0.1 /* as the mass falls, or a tank runs dry */
#define MAX_VOUCHED_RAD                                                                            \
    0.1 /* after a longer silence, the limits have grown too wide to trust alone */

bool fs_is_plausible(const fs_jump_limits *limits, double interval_s, double delta_v_m_s,
                     const fs_state *expected, const fs_state *reading) {
    const fs_vec3 velocity_miss_m_s = fs_sub(reading->velocity_m_s, expected->velocity_m_s);
    const double miss_m_s = fs_norm(velocity_miss_m_s);
    const double spread = SPREAD_PER_RAD * limits->orbit_rate_rad_s * interval_s;
    const double slack_m_s =
        (1.0 + spread) * (limits->velocity_m_s + limits->unmodelled_m_s2 * interval_s) +
        spread * limits->orbit_rate_rad_s * limits->position_m;
    const double thrust_m_s = fs_min((1.0 + spread) * delta_v_m_s, miss_m_s);
    fs_vec3 miss_m = fs_sub(reading->position_m, expected->position_m);
    double unknown_share = 1.0; /* of how far that thrust can have moved the body */
    if (interval_s <= limits->steady_s) {
        miss_m = fs_sub(miss_m, fs_scale(0.5 * interval_s, velocity_miss_m_s));
        unknown_share = STEADY_ERROR + spread;
    }
    const double slack_m =
        (1.0 + spread) * limits->position_m + interval_s * (slack_m_s + unknown_share * thrust_m_s);
    return miss_m_s <= slack_m_s + thrust_m_s && fs_dot(miss_m, miss_m) <= slack_m * slack_m;
}

static bool agrees(const fs_hypothesis *hypothesis, const fs_jump_limits *limits, double interval_s,
                   const fs_reading *reading) {
    return hypothesis->readings > 0u && fs_is_plausible(limits, interval_s, hypothesis->delta_v_m_s,
                                                        &hypothesis->coasted, &reading->inertial);
}

static void adopt(fs_hypothesis *hypothesis, uint8_t readings, const fs_state *reading) {
    hypothesis->readings = readings;
    hypothesis->age_s = 0.0;
    hypothesis->delta_v_m_s = 0.0;
    hypothesis->coasted = *reading;
}

void fs_prime_monitor(fs_monitor *monitor, const fs_state *reading) {
    adopt(&monitor->rival, 1u, reading);
    monitor->last_position_m = reading->position_m;
}

static fs_quality judge(fs_monitor *monitor, const fs_setup *setup, const fs_jump_limits *limits,
                        fs_reading *reading) {
    const fs_hypothesis *const trusted = &monitor->trusted;
    /* The limits do not widen while wild readings keep coming, or one would at last get through. */
    const double vouched_s =
        monitor->silent_s <= setup->step_s
            ? monitor->silent_s
            : fs_min(monitor->silent_s,
                     fs_max(setup->step_s, MAX_VOUCHED_RAD / limits->orbit_rate_rad_s));
    if (agrees(trusted, limits, vouched_s, reading)) {
        return FS_READING_TRUSTED;
    }
    const uint8_t agreeing = agrees(&monitor->rival, limits, monitor->rival.age_s, reading)
                                 ? (uint8_t)(monitor->rival.readings + 1u)
                                 : 1u;
    adopt(&monitor->rival, agreeing, &reading->inertial);
    if (trusted->readings == 0u) {
        return agreeing >= READINGS_TO_START || setup->trusts_first_reading
                   ? FS_READING_TRUSTED
                   : FS_READING_UNCONFIRMED;
    }
    reading->jump_m = fs_norm(fs_sub(reading->inertial.position_m, trusted->coasted.position_m));
    if (agrees(trusted, limits, trusted->age_s, reading)) {
        return agreeing >= READINGS_TO_START ? FS_READING_TRUSTED : FS_READING_UNCONFIRMED;
    }
    reading->has_restarted = agreeing >= READINGS_TO_RESTART;
    return reading->has_restarted ? FS_READING_TRUSTED : FS_READING_WILD;
}

void fs_check_reading(fs_monitor *monitor, const fs_setup *setup, const fs_jump_limits *limits,
                      fs_reading *reading) {
    const fs_vec3 position_m = reading->inertial.position_m;
    /* Nothing in orbit is in the same place twice running, unless it is where we are. */
    const bool is_stuck =
        fs_is_zero(fs_sub(position_m, monitor->last_position_m)) && !fs_is_zero(position_m);
    const bool had_rival = monitor->rival.readings > 0u;
    const fs_vec3 rival_m = monitor->rival.coasted.position_m;
    reading->quality = is_stuck ? FS_READING_STUCK : judge(monitor, setup, limits, reading);
    if (reading->quality == FS_READING_UNCONFIRMED && had_rival) { /* two that disagree */
        reading->quality = FS_READING_WILD;
        reading->jump_m = fs_norm(fs_sub(position_m, rival_m));
    }
    if (fs_is_trusted(reading)) {
        adopt(&monitor->trusted, 1u, &reading->inertial);
        monitor->rival.readings = 0u;
    }
    monitor->last_position_m = position_m;
    monitor->silent_s = 0.0;
}

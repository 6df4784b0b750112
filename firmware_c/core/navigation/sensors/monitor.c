#include "monitor.h"

#include "../../astro/propagation.h"

#define FIXES_TO_START 2u
#define FIXES_TO_RESTART 3u
#define SPREAD_PER_RAD 3.0f /* an error in velocity drifts along the track at thrice its size */
#define STEADY_ERROR 0.1f   /* as the mass falls, or a tank runs dry */
#define MAX_VOUCHED_RAD 0.1 /* after a longer silence, the limits are too wide to trust alone */

bool fs_is_orbit(const fs_setup *setup, const fs_state *inertial, fs_polar_state *polar) {
    const fs_body *const body = &setup->body;
    const fs_body to_clear = {body->mu_m3_s2, setup->thrusts_steadily ? 0.0 : body->radius_m,
                              body->j2};
    return fs_polar_from_state(&to_clear, inertial, polar) && polar->radius_m > body->radius_m;
}

bool fs_is_plausible(const fs_jump_limits *limits, float interval_s, float delta_v_m_s,
                     fs_vec3f miss_m, fs_vec3f miss_m_s) {
    const float rate_rad_s = limits->orbit_rate_rad_s;
    const float size_m_s = fs_normf(miss_m_s);
    const float spread = SPREAD_PER_RAD * rate_rad_s * interval_s;
    const float slack_m_s =
        (1.0f + spread) * (limits->velocity_m_s + limits->unmodelled_m_s2 * interval_s) +
        spread * rate_rad_s * limits->position_m;
    const float thrust_m_s = fs_minf((1.0f + spread) * delta_v_m_s, size_m_s);
    float unknown_share = 1.0f; /* of how far that thrust can have moved the body */
    if (interval_s <= limits->steady_s) {
        miss_m = fs_add_scaledf(miss_m, -0.5f * interval_s, miss_m_s);
        unknown_share = STEADY_ERROR + spread;
    }
    const float slack_m = (1.0f + spread) * limits->position_m +
                          interval_s * (slack_m_s + unknown_share * thrust_m_s);
    return size_m_s <= slack_m_s + thrust_m_s && fs_normf(miss_m) <= slack_m;
}

static bool agrees(const fs_hypothesis *hypothesis, const fs_jump_limits *limits, double interval_s,
                   const fs_fix_check *fix) {
    fs_state miss = fix->carried;
    fs_subtract_state(&miss, &hypothesis->coasted);
    return hypothesis->fixes > 0u &&
           fs_is_plausible(limits, (float)(interval_s + fs_abs(fix->age_s)),
                           (float)hypothesis->delta_v_m_s, fs_to_single(miss.position_m),
                           fs_to_single(miss.velocity_m_s));
}

static void adopt(fs_hypothesis *hypothesis, uint8_t fixes, const fs_fix_check *fix) {
    hypothesis->fixes = fixes;
    hypothesis->age_s = 0.0;
    hypothesis->delta_v_m_s = FS_MAX_BURN_RATIO * fix->unmeasured_m_s;
    hypothesis->coasted = fix->carried;
}

void fs_prime_monitor(fs_monitor *monitor, const fs_body *body, const fs_state *fix, double age_s) {
    monitor->candidate.fixes = 1u;
    monitor->candidate.age_s = fs_abs(age_s);
    monitor->candidate.coasted = *fix;
    monitor->last_position_m = fix->position_m;
    fs_propagate(body, age_s, &monitor->candidate.coasted);
}

void fs_carry_monitor(fs_monitor *monitor, const fs_setup *setup, double interval_s,
                      double commanded_m_s) {
    fs_hypothesis *const both[2] = {&monitor->trusted, &monitor->candidate};
    for (size_t n = 0u; n < 2u; n++) {
        if (both[n]->fixes > 0u) {
            both[n]->age_s += interval_s;
            both[n]->delta_v_m_s +=
                FS_MAX_BURN_RATIO * commanded_m_s + fs_unknown_thrust_m_s(setup);
            fs_propagate(&setup->body, interval_s, &both[n]->coasted);
        }
    }
    monitor->silent_s += interval_s;
}

static fs_quality judge(fs_monitor *monitor, const fs_setup *setup, fs_fix_check *fix) {
    const fs_navigation_config_packet *const config = &setup->navigation;
    const fs_hypothesis *const trusted = &monitor->trusted;
    const float radius_m = fs_normf(fs_to_single(fix->carried.position_m));
    const fs_jump_limits limits = {(float)config->max_fix_jump_m, (float)config->max_fix_jump_m_s,
                                   (float)config->unmodelled_m_s2,
                                   fs_sqrtf((float)setup->body.mu_m3_s2 / radius_m) / radius_m,
                                   fs_steady_s(setup)};
    /* The limits do not widen while wild fixes keep coming, or one would at last get through. */
    const double usual_s = fs_max(setup->step_s, (double)config->fix_interval_s);
    const double vouched_s =
        monitor->silent_s <= usual_s
            ? monitor->silent_s
            : fs_min(monitor->silent_s,
                     fs_max(usual_s, MAX_VOUCHED_RAD / (double)limits.orbit_rate_rad_s));
    if (agrees(trusted, &limits, vouched_s, fix)) {
        return FS_READING_TRUSTED;
    }
    const uint8_t agreeing = agrees(&monitor->candidate, &limits, monitor->candidate.age_s, fix)
                                 ? (uint8_t)(monitor->candidate.fixes + 1u)
                                 : 1u;
    adopt(&monitor->candidate, agreeing, fix);
    if (trusted->fixes == 0u) {
        return agreeing >= FIXES_TO_START || setup->trusts_first_reading ? FS_READING_TRUSTED
                                                                         : FS_READING_UNCONFIRMED;
    }
    fix->jump_m = fs_norm(fs_sub(fix->carried.position_m, trusted->coasted.position_m));
    if (agrees(trusted, &limits, trusted->age_s, fix)) {
        return agreeing >= FIXES_TO_START ? FS_READING_TRUSTED : FS_READING_UNCONFIRMED;
    }
    fix->has_restarted = agreeing >= FIXES_TO_RESTART;
    return fix->has_restarted ? FS_READING_TRUSTED : FS_READING_WILD;
}

fs_quality fs_check_fix(fs_monitor *monitor, const fs_setup *setup, fs_fix_check *fix) {
    /* Nothing in orbit is in the same place twice running. */
    const bool is_stuck = fs_is_zero(fs_sub(fix->position_m, monitor->last_position_m));
    const bool had_candidate = monitor->candidate.fixes > 0u;
    const fs_vec3 candidate_m = monitor->candidate.coasted.position_m;
    fs_quality quality = is_stuck ? FS_READING_STUCK : judge(monitor, setup, fix);
    if (quality == FS_READING_UNCONFIRMED && had_candidate) { /* two that disagree */
        quality = FS_READING_WILD;
        fix->jump_m = fs_norm(fs_sub(fix->carried.position_m, candidate_m));
    }
    if (quality == FS_READING_TRUSTED) {
        adopt(&monitor->trusted, 1u, fix);
        monitor->candidate.fixes = 0u;
    }
    monitor->last_position_m = fix->position_m;
    monitor->has_read = true;
    monitor->silent_s = 0.0;
    return quality;
}

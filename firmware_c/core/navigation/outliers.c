#include "outliers.h"

#define GATE_SIGMAS 5.0f /* the gate, as a distance in position and in velocity */
#define ANY_M_S ((float)FS_ANY_DELTA_V_M_S)
#define OUTLIERS_TO_ACCEPT 3u
#define MAX_VOUCHED_RAD 0.1f /* after a longer gap, thrust could explain almost anything */
#define MAX_DOUBTED_RAD 1.0f /* for claims that are off by no more than a sound sensor may be */

float fs_neighbour_delta_v_m_s(const fs_setup *setup, size_t subject, float duration_s) {
    const fs_navigation_config_packet *const config = &setup->navigation;
    if (subject == setup->self) {
        return (float)fs_unknown_thrust_m_s(setup);
    }
    if (subject >= FS_MAX_SPACECRAFT || (config->passive_mask & fs_bit(subject)) != 0u) {
        return 0.0f;
    }
    const float thrust_m_s2 = (float)config->neighbour_thrust_m_s2;
    return thrust_m_s2 > 0.0f ? thrust_m_s2 * duration_s : ANY_M_S;
}

bool fs_could_fly(const fs_navigation *navigation, const fs_track_filter *track,
                  const fs_partials *at, const float change_m[FS_ROE_COUNT], fs_jump_limits limits,
                  float interval_s, float delta_v_m_s) {
    const float rate_rad_s = navigation->scales.rate_rad_s;
    float miss_m[6];
    for (size_t n = 0u; n < 6u; n++) {
        miss_m[n] = fs_row_times(at->rows[n], change_m);
    }
    /* The partials are those of our own place on the orbit, and not of a distant neighbour's. */
    const bool is_own = track == &navigation->filters[navigation->setup->self];
    const float error_m = 0.5f * (track->nonlinearity + (is_own ? 0.0f : track->unshared)) *
                          fs_sqrtf(fs_row_times(change_m, change_m));
    limits.position_m += error_m;
    limits.velocity_m_s += error_m * rate_rad_s;
    return fs_is_plausible(&limits, interval_s, delta_v_m_s, fs_vec3f_of(miss_m),
                           fs_scalef(rate_rad_s, fs_vec3f_of(&miss_m[3])));
}

/* Of the residual since an earlier one, beyond what a coast would have done to that. */
static void find_change(const fs_navigation *navigation, const float earlier_m[FS_ROE_COUNT],
                        double interval_s, const fs_trial *test, float change_m[FS_ROE_COUNT]) {
    fs_roe change;
    fs_roe_clear(&change);
    fs_roe_add_single(&change, -1.0f, earlier_m);
    fs_drift_for(&navigation->own.drift, interval_s, &change);
    fs_roe_add_single(&change, 1.0f, test->residual_m);
    fs_roe_to_single(&change, change_m);
}

/* Whether a rejected measurement follows on from the one before, under any steady thrust. */
static bool follows_last_outlier(const fs_navigation *navigation, const fs_track_filter *track,
                                 const fs_measurement *measured, const fs_trial *test) {
    const double interval_s = fs_seconds(measured->at->time_ns - track->residual_ns);
    float change_m[FS_ROE_COUNT];
    find_change(navigation, track->residual_m, interval_s, test, change_m);
    const float rate_rad_s = navigation->scales.rate_rad_s;
    const fs_jump_limits limits = {
        GATE_SIGMAS * fs_sqrtf(2.0f * test->noise_m2[0] + test->rough_m2) +
            (fs_may_lie(measured) ? 0.0f : measured->max_jump_m),
        GATE_SIGMAS * rate_rad_s * fs_sqrtf(2.0f * test->noise_m2[3] + test->rough_m2), 0.0f,
        rate_rad_s, (float)interval_s};
    return track->outliers > 0u && fs_could_fly(navigation, track, measured->at, change_m, limits,
                                                (float)interval_s, ANY_M_S);
}

/* What the gate allows, and the forces that the model leaves out. */
static fs_jump_limits limits_of_gate(const fs_navigation *navigation,
                                     const fs_measurement *measured, const fs_trial *test) {
    const float *const variances_m2 = test->innovation.variance_m2;
    const float rate_rad_s = navigation->scales.rate_rad_s;
    const float position_m2 = fs_maxf(variances_m2[0], variances_m2[1]) + test->rough_m2;
    const float velocity_m2 = fs_maxf(variances_m2[3], variances_m2[4]) + test->rough_m2;
    const bool is_ours = !fs_may_lie(measured);
    return (fs_jump_limits){GATE_SIGMAS * fs_sqrtf(position_m2),
                            GATE_SIGMAS * rate_rad_s * fs_sqrtf(velocity_m2),
                            is_ours ? (float)navigation->setup->navigation.unmodelled_m_s2 : 0.0f,
                            is_ours ? rate_rad_s : 0.0f, fs_steady_s(navigation->setup)};
}

/* The most that thrust can have done beyond what was booked. A neighbour's account has all its
 * burns, so its claims can be off only by their errors. */
static float unbooked_m_s(const fs_navigation *navigation, const fs_track_filter *track,
                          const fs_measurement *measured, const fs_trial *test) {
    const float spread = 1.0f + navigation->scales.rate_rad_s * test->elapsed_s;
    const float of_errors_m_s = spread * fs_maxf(0.0f, test->burnt_m_s);
    return fs_may_lie(measured) && !track->burns.has_lapsed
               ? of_errors_m_s
               : (float)FS_MAX_BURN_RATIO * of_errors_m_s +
                     fs_neighbour_delta_v_m_s(navigation->setup, measured->subject,
                                              test->elapsed_s);
}

/* Of a broadcast. Either of a pair that is passive may be flown by someone else. */
static bool tells_all_thrust(const fs_navigation *navigation, const fs_track_filter *track,
                             const fs_measurement *measured) {
    const fs_setup *const setup = navigation->setup;
    return fs_may_lie(measured) && !track->burns.has_lapsed && !setup->is_passive &&
           (setup->navigation.passive_mask & fs_bit(measured->subject)) == 0u;
}

/* Whether rejected claims have kept to one orbit for long enough. They do if it is the track that
 * is wrong, but not if a liar is walking away from it. If they have not, the wait begins again. */
static bool have_claims_coasted(const fs_navigation *navigation, fs_track_filter *track,
                                const fs_measurement *measured, const fs_trial *test,
                                const fs_jump_limits *gate) {
    const float rate_rad_s = navigation->scales.rate_rad_s;
    if (track->outliers > 0u) {
        const double interval_s = fs_seconds(measured->at->time_ns - track->claim_ns);
        const float interval_rad = rate_rad_s * (float)interval_s;
        const float limit_m = gate->position_m + gate->velocity_m_s / rate_rad_s;
        float change_m[FS_ROE_COUNT];
        if (interval_rad < MAX_DOUBTED_RAD) {
            return false;
        }
        find_change(navigation, track->claim_residual_m, interval_s, test, change_m);
        change_m[FS_DLAMBDA] /= 1.0f + 1.5f * interval_rad; /* as the noise in `da` drifts */
        if (fs_row_times(change_m, change_m) <= limit_m * limit_m) {
            return true;
        }
    }
    fs_copy(track->claim_residual_m, test->residual_m, sizeof track->claim_residual_m);
    track->claim_ns = measured->at->time_ns;
    return false;
}

fs_verdict fs_judge_outlier(const fs_navigation *navigation, fs_track_filter *track,
                            const fs_measurement *measured, const fs_trial *test) {
    const fs_scales *const scales = &navigation->scales;
    const float elapsed_s = test->elapsed_s;
    const float thrust_m_s = unbooked_m_s(navigation, track, measured, test);
    const fs_jump_limits gate = limits_of_gate(navigation, measured, test);
    fs_jump_limits loose = gate;
    loose.position_m += measured->max_jump_m;
    loose.velocity_m_s += measured->max_jump_m_s;
    const bool is_sound =
        fs_could_fly(navigation, track, measured->at, test->miss_m, loose, elapsed_s, thrust_m_s);
    const bool is_thrust =
        fs_could_fly(navigation, track, measured->at, test->miss_m, gate, elapsed_s, thrust_m_s);

    const bool follows = follows_last_outlier(navigation, track, measured, test);
    fs_jump_limits smooth = fs_may_lie(measured) ? gate : loose;
    smooth.steady_s = 0.0f;
    track->is_unbroken = track->outliers > 0u
                             ? track->is_unbroken && follows
                             : fs_could_fly(navigation, track, measured->at, test->miss_m, smooth,
                                            elapsed_s, ANY_M_S);
    if (track->is_unbroken && tells_all_thrust(navigation, track, measured)) {
        /* Its own check would have refused fixes that needed more force than this. */
        smooth.unmodelled_m_s2 = (float)navigation->setup->navigation.unmodelled_m_s2;
        track->is_unbroken = fs_could_fly(navigation, track, measured->at, test->miss_m, smooth,
                                          elapsed_s, (float)FS_MAX_BURN_RATIO * thrust_m_s);
    }
    const bool has_waited = fs_may_lie(measured) && track->sensor == FS_SENSOR_CROSSLINK
                                ? have_claims_coasted(navigation, track, measured, test, &gate)
                                : scales->rate_rad_s * test->elapsed_s > MAX_DOUBTED_RAD;
    track->outliers = (uint8_t)(follows ? fs_minf((float)track->outliers + 1.0f, UINT8_MAX) : 1.0f);

    const bool is_trusting = !fs_may_lie(measured) || track->stage != FS_TRACK_CONFIRMED;
    if (is_thrust || (is_sound && is_trusting &&
                      (measured->passes_through || track->stage != FS_TRACK_CONFIRMED))) {
        const bool is_prompt = test->elapsed_s <= fs_maxf(1.5f * scales->fix_interval_s,
                                                          MAX_VOUCHED_RAD / scales->rate_rad_s);
        return is_prompt || follows ? FS_IS_MANOEUVRE : FS_IS_DOUBTFUL;
    }
    /* A path with no jump in it is flown by some force, such as a target's own thruster. */
    if (track->outliers >= OUTLIERS_TO_ACCEPT &&
        (track->is_unbroken || is_trusting || (is_sound && has_waited))) {
        return track->is_unbroken || is_sound ? FS_IS_MANOEUVRE : FS_OVERRULES_TRACK;
    }
    return is_sound ? FS_IS_OUTLIER : FS_IS_WILD;
}

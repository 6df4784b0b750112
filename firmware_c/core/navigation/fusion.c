#include "fusion.h"

#include "outliers.h"

#define GATE 50.0f          /* chi-squared with six degrees of freedom: 5 in a billion */
#define PRIOR_SIGMAS 100.0f /* of the first measurement */
#define SAME_ERROR_RAD 2.0f /* burns within this time of each other err together */

/* Innovations that keep their sign show a force too weak to fail the gate. Their fading mean has a
 * standard deviation of 0.23. */
#define MEAN_MEMORY 0.9f
#define MAX_MEAN_INNOVATION 1.3f
#define MANOEUVRE_MEMORY 0.5f /* from one measurement to the next */

/* The bound on the ripple has every harmonic peak at once, but leaves out slow changes that the
 * filter lags. So its RMS is learnt, as a share of the bound. */
#define MIN_RIPPLE_SHARE 0.02f
#define MIN_OWN_RIPPLE_SHARE 0.1f /* our own is reported as elements, where it shows more */
#define MAX_RIPPLE_SHARE 1.5f
#define ALONG_TRACK_RIPPLE 3.0f /* its variance there, over that on the other axes */
#define RIPPLE_LEARNING 0.02f   /* from one measurement */

static void find_residual(const fs_navigation *navigation, const fs_roe *difference,
                          const fs_roe *expected, float residual_m[FS_ROE_COUNT]) {
    fs_roe residual = *difference;
    fs_roe_subtract(&residual, expected);
    fs_roe_unwrap(&navigation->own.reference, &residual);
    fs_roe_to_single(&residual, residual_m);
}

void fs_note_residual(const fs_navigation *navigation, const fs_roe *difference, int64_t time_ns,
                      fs_track_filter *track) {
    const bool is_fused_kind = track->sensor == FS_SENSOR_CROSSLINK;
    fs_roe expected;
    fs_expected_difference(navigation, track, time_ns, &expected);
    find_residual(navigation, difference, &expected,
                  is_fused_kind ? track->residual_m : track->claim_residual_m);
    *(is_fused_kind ? &track->residual_ns : &track->claim_ns) = time_ns;
}

static void find_noise(const fs_navigation *navigation, const fs_track_filter *track,
                       const fs_measurement *measured, float noise_m2[6]) {
    const float shared_m = track->unshared * measured->shared_noise_m;
    for (size_t n = 0u; n < 6u; n++) {
        const float own_m =
            n < 3u ? measured->noise_m : measured->noise_m_s / navigation->scales.rate_rad_s;
        noise_m2[n] = own_m * own_m + shared_m * shared_m + FS_MIN_NOISE_M * FS_MIN_NOISE_M;
    }
}

static void set_baseline(const fs_navigation *navigation, fs_track_filter *track,
                         const fs_measurement *measured) {
    const float noise_m = measured->noise_m_s / navigation->scales.rate_rad_s;
    fs_set_baseline(navigation, measured->subject, &measured->apart,
                    noise_m * noise_m + FS_MIN_NOISE_M * FS_MIN_NOISE_M, track);
}

/* True if it passes the gate. */
static bool predict(const fs_navigation *navigation, const fs_track_filter *track,
                    const fs_measurement *measured, fs_trial *test) {
    const fs_partials *const at = measured->at;
    fs_orbit_filter *const predicted = &test->predicted;
    test->elapsed_s = at->time_ns > track->measured_ns
                          ? (float)fs_seconds(at->time_ns - track->measured_ns)
                          : navigation->scales.step_s; /* after a prior reading */
    test->burnt_m_s = (float)(measured->own_spent_m_s - track->own_spent_m_s) +
                      track->burns.unmeasured_m_s - measured->later_m_s;
    fs_copy(predicted, &track->filter, sizeof *predicted);
    fs_expected_difference(navigation, track, at->time_ns, &predicted->estimate);
    const fs_added_noise added = fs_predict_covariance(navigation, measured->subject, at,
                                                       test->burnt_m_s, &predicted->covariance);
    find_residual(navigation, &measured->difference, &predicted->estimate, test->residual_m);
    find_noise(navigation, track, measured, test->noise_m2);

    const float memory = fs_ripple_memory(navigation, test->elapsed_s);
    const float ripple_m2 = fs_ripple_variance_m2(navigation, track, test->elapsed_s);
    /* A calm stretch must not narrow the gate for a rough one. */
    const float usual_m = FS_USUAL_RIPPLE_SHARE * track->ripple_bound_m;
    const float kept =
        fs_ripple_memory(navigation, navigation->scales.periapsis_pace * test->elapsed_s);
    test->rough_m2 = 2.0f * usual_m * usual_m * (1.0f - kept * kept);
    const float share = fs_mean_error_share(navigation, track, test->elapsed_s);
    float normalised = 0.0f;
    for (size_t k = 0u; k < FS_ROE_COUNT; k++) {
        test->miss_m[k] = test->residual_m[k] - memory * track->ripple_m[k];
    }
    for (size_t n = 0u; n < 6u; n++) {
        const float value_m = fs_row_times(at->rows[n], test->miss_m);
        test->predicted_m2[n] = fs_variance_along(&predicted->covariance, at->rows[n]);
        const float variance_m2 =
            share * share * test->predicted_m2[n] +
            (1.0f - share * share) * (n < 3u ? added.position_m2 : added.velocity_m2) +
            (n == 1u ? ALONG_TRACK_RIPPLE : 1.0f) * ripple_m2 + test->noise_m2[n];
        test->innovation.value_m[n] = value_m;
        test->innovation.variance_m2[n] = variance_m2;
        normalised += value_m * value_m / (variance_m2 + test->rough_m2);
    }
    return normalised <= GATE;
}

/* The filter then follows the measurement, but keeps what it knows of drag. */
static void loosen(fs_track_filter *track, fs_factors *covariance, float sigma_m) {
    float sigmas[FS_FILTER_STATES];
    for (size_t k = 0u; k < FS_ROE_COUNT; k++) {
        sigmas[k] = sigma_m;
        track->mean_innovation[k] = 0.0f;
    }
    sigmas[FS_DA_RATE] = 0.0f;
    fs_add_noise(covariance, sigmas);
}

/* A second filter, with one gain for all six elements, on what the first has left. */
static void update_ripple(const fs_navigation *navigation, fs_track_filter *track,
                          const fs_measurement *measured, const fs_trial *test) {
    const float memory = fs_ripple_memory(navigation, test->elapsed_s);
    const float variance_m2 = fs_ripple_variance_m2(navigation, track, test->elapsed_s);
    const float noise_m2 = 0.5f * (test->noise_m2[0] + test->noise_m2[3]);
    const float gain = measured->passes_through ? 1.0f : variance_m2 / (variance_m2 + noise_m2);
    for (size_t k = 0u; k < FS_ROE_COUNT; k++) {
        track->ripple_m[k] =
            (1.0f - gain) * memory * track->ripple_m[k] + gain * track->residual_m[k];
    }
    track->ripple_variance_m2 = gain * noise_m2;
    track->ripple_gain = gain > 0.0f ? gain / (1.0f - memory * (1.0f - gain)) : 0.0f;
}

static void update(const fs_navigation *navigation, fs_track_filter *track,
                   const fs_measurement *measured, fs_trial *test) {
    const fs_scales *const scales = &navigation->scales;
    fs_orbit_filter *const filter = &test->predicted;
    const float elapsed_rad = scales->rate_rad_s * test->elapsed_s;
    const float ripple_m = track->ripple_bound_m * fs_ripple_weight(navigation, track);
    const float ripple_m2 = ripple_m * ripple_m;
    float correction[FS_FILTER_STATES];
    float lag_m = 0.0f;
    fs_clear(correction, sizeof correction);
    for (size_t n = 0u; n < 6u; n++) {
        const float *const row = measured->at->rows[n];
        /* Measurements within one wave of the ripple do not average it, so each counts for less.
         * That must not slow the correction of an error that is larger than the ripple. */
        const float within =
            ripple_m2 / fs_maxf(test->predicted_m2[n], ripple_m2 + FS_MIN_NOISE_M * FS_MIN_NOISE_M);
        const float repeats = fs_maxf(1.0f, within * within * FS_RIPPLE_RAD / elapsed_rad);
        const float innovation_m =
            fs_row_times(row, test->residual_m) - fs_row_times(row, correction);
        const float sigma_m =
            fs_sqrtf(fs_fuse_scalar(&filter->covariance, row, innovation_m,
                                    test->noise_m2[n] + repeats * ripple_m2, correction));
        float *const mean = &track->mean_innovation[n];
        *mean += (1.0f - MEAN_MEMORY) * (innovation_m / sigma_m - *mean);
        lag_m += fs_absf(*mean) > MAX_MEAN_INNOVATION ? fs_absf(*mean) * sigma_m : 0.0f;
    }
    if (lag_m > 0.0f) {
        loosen(track, &filter->covariance, lag_m);
    }
    fs_roe_add_single(&filter->estimate, 1.0f, correction);
    filter->da_rate_m_s += correction[FS_DA_RATE];
    fs_copy(&track->filter, filter, sizeof *filter);
    for (size_t k = 0u; k < FS_ROE_COUNT; k++) {
        track->residual_m[k] = test->residual_m[k] - correction[k];
    }
    update_ripple(navigation, track, measured, test);

    set_baseline(navigation, track, measured);
    track->sensor = measured->sensor;
    track->measured_ns = track->residual_ns = measured->at->time_ns;
    track->fused_ns = navigation->time_ns;
    track->own_spent_m_s = measured->own_spent_m_s;
    track->burns.unmeasured_m_s = measured->later_m_s;
    track->burns.unheard_m_s = 0.0f;
    track->burns.has_lapsed = false;
    track->burns.da_m = (float)(navigation->own.elements.m[FS_DA] + measured->apart.m[FS_DA]);
    track->recent_m_s = fs_maxf(0.0f, test->burnt_m_s) +
                        track->recent_m_s * fs_maxf(0.0f, 1.0f - elapsed_rad / SAME_ERROR_RAD);
    track->outliers = 0u;
    track->is_disbelieved = false;
}

static void learn_ripple(fs_track_filter *track, fs_sensor sensor,
                         const fs_innovation *innovation) {
    float ratio = 0.0f; /* averages 1 if the position's variance is right */
    for (size_t n = 0u; n < 3u; n++) {
        ratio +=
            innovation->value_m[n] * innovation->value_m[n] / (3.0f * innovation->variance_m2[n]);
    }
    track->ripple_share = fs_clampf(
        track->ripple_share * (1.0f + RIPPLE_LEARNING * (fs_minf(ratio, 10.0f) - 1.0f)),
        sensor == FS_SENSOR_FIX ? MIN_OWN_RIPPLE_SHARE : MIN_RIPPLE_SHARE, MAX_RIPPLE_SHARE);
}

static void start(const fs_navigation *navigation, fs_track_filter *track,
                  const fs_measurement *measured) {
    const float drag_m_s = fs_drag_sigma_m_s(navigation, measured->subject);
    fs_trial test;
    fs_clear(&test, sizeof test);
    fs_clear(track->ripple_m, sizeof track->ripple_m);
    set_baseline(navigation, track, measured);
    find_noise(navigation, track, measured, test.noise_m2);
    const float sigmas[FS_FILTER_STATES] = {[FS_DA_RATE] = drag_m_s};
    fs_add_noise(&test.predicted.covariance, sigmas);
    loosen(track, &test.predicted.covariance,
           PRIOR_SIGMAS * (fs_sqrtf(test.noise_m2[0] + test.noise_m2[3]) + track->ripple_bound_m));
    test.predicted.estimate = measured->difference;
    test.elapsed_s = FS_RIPPLE_RAD / navigation->scales.rate_rad_s;
    track->ripple_share = FS_USUAL_RIPPLE_SHARE;
    track->ripple_variance_m2 = track->ripple_bound_m * track->ripple_bound_m;
    track->manoeuvre_m_s2 = track->recent_m_s = 0.0f;
    update(navigation, track, measured, &test);
}

/* The velocity that an innovation shows beyond the sensor's noise. */
static float thrust_seen_m_s(const fs_navigation *navigation, const fs_trial *test) {
    const float seen_m = fs_normf(fs_vec3f_of(&test->innovation.value_m[3]));
    return navigation->scales.rate_rad_s *
           fs_maxf(0.0f, seen_m - 4.0f * fs_sqrtf(test->noise_m2[3]));
}

static void follow_manoeuvre(const fs_navigation *navigation, const fs_tick *tick,
                             fs_track_filter *track, const fs_measurement *measured,
                             fs_trial *test) {
    const float seen_m_s = thrust_seen_m_s(navigation, test);
    const float explained_m_s = (float)FS_MAX_BURN_RATIO * (test->burnt_m_s + track->recent_m_s) +
                                (float)tick->setup->navigation.unmodelled_m_s2 * test->elapsed_s;
    /* The relative sensor sees a burn before the news of it can come. */
    const bool may_yet_tell =
        measured->sensor == FS_SENSOR_RELATIVE && measured->subject < FS_MAX_SPACECRAFT &&
        (tick->setup->navigation.passive_mask & fs_bit(measured->subject)) == 0u;
    if ((seen_m_s > explained_m_s || track->is_disbelieved) && !may_yet_tell &&
        track->stage == FS_TRACK_CONFIRMED && measured->subject != tick->setup->self) {
        fs_raise(tick->reporter, FS_EVENT_MANOEUVRE_DETECTED, measured->subject, (double)seen_m_s);
    }
    track->manoeuvre_m_s2 = track->stage == FS_TRACK_CONFIRMED ? seen_m_s / test->elapsed_s : 0.0f;
    loosen(track, &test->predicted.covariance,
           2.0f * fs_sqrtf(fs_row_times(test->residual_m, test->residual_m)));
    update(navigation, track, measured, test);
}

static fs_quality take_outlier(fs_navigation *navigation, const fs_tick *tick,
                               fs_track_filter *track, const fs_measurement *measured,
                               fs_trial *test) {
    const fs_verdict found = fs_judge_outlier(navigation, track, measured, test);
    if (found == FS_IS_MANOEUVRE) {
        follow_manoeuvre(navigation, tick, track, measured, test);
        return FS_READING_TRUSTED;
    }
    if (found == FS_OVERRULES_TRACK || track->stage != FS_TRACK_CONFIRMED) {
        start(navigation, track, measured);
        navigation->tracks[fs_track_index(measured->subject)].has_restarted =
            found == FS_OVERRULES_TRACK;
    } else {
        fs_copy(track->residual_m, test->residual_m, sizeof track->residual_m);
        track->residual_ns = measured->at->time_ns;
        track->is_disbelieved = found == FS_IS_WILD;
        track->manoeuvre_m_s2 = 0.0f; /* or the gate would open ever wider */
    }
    if (found == FS_OVERRULES_TRACK) {
        return FS_READING_TRUSTED;
    }
    return found == FS_IS_DOUBTFUL ? FS_READING_UNCONFIRMED : FS_READING_WILD;
}

fs_quality fs_fuse(fs_navigation *navigation, const fs_tick *tick, const fs_measurement *measured) {
    const size_t index = fs_track_index(measured->subject);
    fs_track_filter *const track = &navigation->filters[index];
    if (track->stage == FS_TRACK_EMPTY) {
        start(navigation, track, measured);
        track->stage = FS_TRACK_UNCONFIRMED;
        return FS_READING_UNCONFIRMED;
    }
    fs_trial test;
    fs_quality quality = FS_READING_TRUSTED;
    if (predict(navigation, track, measured, &test)) {
        if (track->manoeuvre_m_s2 > 0.0f) {
            const float seen_m_s2 = thrust_seen_m_s(navigation, &test) / test.elapsed_s;
            const float kept_m_s2 = MANOEUVRE_MEMORY * track->manoeuvre_m_s2;
            track->manoeuvre_m_s2 = kept_m_s2 > 1e-12f ? fs_maxf(kept_m_s2, seen_m_s2) : 0.0f;
        }
        update(navigation, track, measured, &test);
        learn_ripple(track, measured->sensor, &test.innovation);
    } else {
        navigation->resting_mask &= index < FS_MAX_SPACECRAFT ? ~fs_bit(index) : ~0u;
        quality = take_outlier(navigation, tick, track, measured, &test);
    }
    if (quality == FS_READING_TRUSTED) {
        track->stage = track->stage == FS_TRACK_DOUBTED ? FS_TRACK_UNCONFIRMED : FS_TRACK_CONFIRMED;
    } else if (track->stage != FS_TRACK_CONFIRMED && fs_may_lie(measured)) {
        track->stage = FS_TRACK_DOUBTED;
    }
    navigation->tracks[index].jump_m = fs_normf(fs_vec3f_of(test.innovation.value_m));
    test.innovation.is_fused = quality == FS_READING_TRUSTED;
    fs_report_innovation(navigation, tick, measured->sensor, measured->subject, &test.innovation);
    return quality;
}

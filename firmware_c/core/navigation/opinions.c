/* What navigation gives a law that reaches a consensus on the elements. */
#include "model.h"

/* The filter's correction to the difference of two fixes of that time, and its drag since. */
static void correct(const fs_navigation *navigation, const fs_track_filter *track, double age_s,
                    fs_roe *opinion) {
    const bool is_of_that_time =
        fs_is_within(fs_seconds(navigation->time_ns - track->residual_ns) - age_s,
                     0.5 * navigation->setup->step_s);
    if (track->sensor == FS_SENSOR_CROSSLINK && is_of_that_time && !track->is_disbelieved) {
        fs_roe_add_single(opinion, -1.0f, track->residual_m);
        fs_roe decay;
        fs_roe_clear(&decay);
        fs_add_decay(&navigation->own.drift, track->filter.da_rate_m_s + track->burns.da_rate_m_s,
                     age_s, &decay);
        fs_drift_for(&navigation->own.drift, -age_s, &decay);
        fs_roe_add(opinion, &decay);
    }
}

bool fs_carry_opinion(fs_navigation *navigation, size_t subject, double age_s, fs_roe *opinion) {
    const fs_own_orbit *const own = &navigation->own;
    const fs_track_filter *const track = &navigation->filters[fs_track_index(subject)];
    const bool is_filtered = !own->passes_through && track->stage != FS_TRACK_EMPTY;
    if (!own->is_known) {
        return false;
    }
    if (subject == FS_REFERENCE_POINT) {
        fs_elements_apart(navigation, track, opinion);
        fs_from_perifocal(&own->reference, opinion);
        fs_roe_add(opinion, &own->elements);
        return track->stage != FS_TRACK_EMPTY;
    }
    const fs_own_past *const then =
        fs_recall(&navigation->history, navigation->setup, &own->drift, age_s);
    if (then == NULL || !(is_filtered || fs_fix_is_fresh(&navigation->scales, then))) {
        return false;
    }
    /* Whatever has moved our elements since then, but for our burns, has moved its own too. */
    const double curvature_m = age_s * fs_drift_curvature_m_s(&own->reference, opinion->m[FS_DA]);
    fs_to_perifocal(&own->reference, fs_periapsis_before(&own->reference, age_s), opinion);
    fs_roe_subtract(opinion, &then->disturbance);
    if (is_filtered) {
        correct(navigation, track, age_s, opinion);
    }
    fs_drift_for(&own->drift, age_s, opinion);
    fs_roe_add(opinion, &navigation->history.now.disturbance);
    opinion->m[FS_DLAMBDA] += curvature_m;
    fs_from_perifocal(&own->reference, opinion);

    fs_roe_subtract(opinion, &own->elements);
    fs_roe_unwrap(&own->reference, opinion);
    fs_roe_add(opinion, &own->elements);
    return fs_roe_is_finite(opinion);
}

float fs_element_sigmas(fs_navigation *navigation, size_t subject, double ahead_s,
                        float sigma_m[FS_ROE_COUNT]) {
    const fs_track_filter *const track = &navigation->filters[fs_track_index(subject)];
    if (track->stage == FS_TRACK_EMPTY || !navigation->own.is_known) {
        fs_clear(sigma_m, FS_ROE_COUNT * sizeof *sigma_m);
        return 0.0f;
    }
    fs_factors covariance;
    float drift_s = (float)(fs_seconds(navigation->time_ns - track->measured_ns) + ahead_s);
    fs_copy(&covariance, &track->filter.covariance, sizeof covariance);
    if ((float)fs_seconds(navigation->time_ns - track->fused_ns) >
        navigation->scales.fix_interval_s) {
        (void)fs_predict_covariance(navigation, subject,
                                    fs_partials_at(navigation, navigation->time_ns),
                                    fs_unmeasured_m_s(navigation, track), &covariance);
        drift_s = (float)ahead_s;
    }
    fs_drift_covariance(&covariance, &navigation->own.drift, drift_s);
    for (size_t k = 0u; k < FS_ROE_COUNT; k++) {
        sigma_m[k] = fs_sigma_of(&covariance, k);
    }
    return track->filter.da_rate_m_s;
}

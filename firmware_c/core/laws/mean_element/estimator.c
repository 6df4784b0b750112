#include "estimator.h"

#define OUTLIERS_TO_RESTART 3u

static double distance_from_estimate_m(const fs_estimator *estimator, const fs_reference *reference,
                                       const fs_roe *elements) {
    fs_roe miss = estimator->filter.estimate;
    fs_from_perifocal(reference, &miss);
    fs_roe_subtract(&miss, elements);
    fs_roe_unwrap(reference, &miss);
    return fs_sqrt(fs_roe_dot(&miss, &miss));
}

static fs_estimate_status take_fix(fs_estimator *estimator, const fs_estimator_context *at,
                                   fs_reporter *reporter, const fs_roe *elements) {
    const bool had_started = estimator->has_started;
    if (had_started &&
        fs_filter_update(&estimator->filter, at->config, at->reference, at->effect, elements)) {
        estimator->outliers = 0u;
        return FS_ESTIMATE_UPDATED;
    }
    if (had_started && ++estimator->outliers < OUTLIERS_TO_RESTART) {
        fs_raise(reporter, FS_EVENT_FIX_REJECTED, FS_NO_SUBJECT,
                 distance_from_estimate_m(estimator, at->reference, elements));
        return FS_ESTIMATE_NONE;
    }
    if (had_started) {
        fs_raise(reporter, FS_EVENT_NAVIGATION_RESTARTED, FS_NO_SUBJECT, 0.0);
    }
    fs_filter_start(&estimator->filter, at->config, at->reference, at->effect, elements,
                    at->time_ns);
    estimator->has_started = true;
    estimator->outliers = 0u;
    return had_started ? FS_ESTIMATE_RESTARTED : FS_ESTIMATE_UPDATED;
}

fs_estimate_status fs_estimate_elements(fs_estimator *estimator, const fs_estimator_context *at,
                                        fs_reporter *reporter, fs_roe *elements) {
    if (estimator->has_started) {
        fs_filter_predict(&estimator->filter, at->config, at->drift, at->time_ns);
    }
    const fs_estimate_status status =
        elements != NULL ? take_fix(estimator, at, reporter, elements) : FS_ESTIMATE_NONE;
    if (estimator->has_started) {
        fs_filter_report(&estimator->filter, &reporter->output);
    }
    if (status != FS_ESTIMATE_NONE) {
        *elements = estimator->filter.estimate;
        fs_from_perifocal(at->reference, elements);
    }
    return status;
}

void fs_estimator_add_burn(fs_estimator *estimator, const fs_estimator_context *at, double step_s,
                           fs_vec3 delta_v_m_s, const fs_roe *change) {
    /* Where in the tick a burn falls is not modelled, which is worth half a tick of orbit. */
    const double timing = 0.5 * at->reference->rates.mean_motion_rad_s * step_s;
    const double sigma_m_s = fs_norm(delta_v_m_s) * fs_max(at->config->burn_error, timing);
    fs_filter_add_burn(&estimator->filter, at->reference, at->effect, change, sigma_m_s);
}

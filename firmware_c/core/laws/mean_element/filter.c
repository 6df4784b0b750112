#include "filter.h"

#define OUTLIER_INNOVATION 50.0 /* chi-squared with six degrees of freedom: 5 in a billion */
#define MIN_NOISE_M 1e-3        /* keeps the update regular with perfect sensors */
#define PRIOR_MULTIPLE 100.0

static void add_outer_product(fs_roe covariance_m2[], const fs_roe *vector, double factor) {
    for (size_t row = 0u; row < FS_ROE_COUNT; row++) {
        const double scaled = factor * vector->m[row];
        for (size_t k = row; k < FS_ROE_COUNT; k++) {
            covariance_m2[row].m[k] += scaled * vector->m[k];
            covariance_m2[k].m[row] = covariance_m2[row].m[k];
        }
    }
}

static double noise_m(const fs_mean_element_config_packet *config, const fs_reference *reference,
                      bool of_velocity) {
    const double velocity_m = config->velocity_noise_m_s / reference->rates.mean_motion_rad_s;
    return fs_max(MIN_NOISE_M, of_velocity ? velocity_m : config->position_noise_m);
}

bool fs_filter_update(fs_filter *filter, const fs_mean_element_config_packet *config,
                      const fs_reference *reference, const fs_burn_effect *effect,
                      const fs_roe *fix) {
    fs_roe rows[FS_ROE_COUNT];
    fs_roe covariance_m2[FS_ROE_COUNT];
    fs_roe measured = *fix;
    fs_roe residual = filter->estimate;
    fs_state_partials(reference, effect, rows);
    fs_copy(covariance_m2, filter->covariance_m2, sizeof covariance_m2);
    fs_from_perifocal(reference, &residual);
    fs_roe_scale(&residual, -1.0);
    fs_roe_add(&residual, fix);
    fs_roe_unwrap(reference, &residual);
    fs_to_perifocal(reference, reference->periapsis, &residual);

    /* One number at a time, so nothing is inverted. `residual` is the fix minus the estimate. */
    double innovation = 0.0;
    for (size_t row = 0u; row < FS_ROE_COUNT; row++) {
        const double sigma_m = noise_m(config, reference, row == 2u || row == 3u || row == 5u);
        fs_roe gain;
        for (size_t k = 0u; k < FS_ROE_COUNT; k++) {
            gain.m[k] = fs_roe_dot(&covariance_m2[k], &rows[row]);
        }
        const double per_variance = 1.0 / (fs_roe_dot(&rows[row], &gain) + sigma_m * sigma_m);
        const double miss_m = fs_roe_dot(&rows[row], &residual);
        innovation += miss_m * miss_m * per_variance;
        add_outer_product(covariance_m2, &gain, -per_variance);
        fs_roe_scale(&gain, miss_m * per_variance);
        fs_roe_subtract(&residual, &gain);
    }
    filter->innovation = innovation;
    if (!(innovation <= OUTLIER_INNOVATION)) {
        return false;
    }
    fs_to_perifocal(reference, reference->periapsis, &measured);
    fs_roe_subtract(&measured, &residual);
    filter->estimate = measured;
    fs_copy(filter->covariance_m2, covariance_m2, sizeof covariance_m2);
    filter->updated_ns = filter->time_ns;
    return true;
}

void fs_filter_start(fs_filter *filter, const fs_mean_element_config_packet *config,
                     const fs_reference *reference, const fs_burn_effect *effect, const fs_roe *fix,
                     int64_t time_ns) {
    const double prior_m =
        PRIOR_MULTIPLE * (noise_m(config, reference, false) + noise_m(config, reference, true));
    fs_clear(filter, sizeof *filter);
    filter->time_ns = time_ns;
    filter->estimate = *fix;
    fs_to_perifocal(reference, reference->periapsis, &filter->estimate);
    for (size_t k = 0u; k < FS_ROE_COUNT; k++) {
        filter->covariance_m2[k].m[k] = prior_m * prior_m;
    }
    (void)fs_filter_update(filter, config, reference, effect, fix); /* the residual is zero */
}

/* With no fix the ripple is not averaged away: it adds up, until it turns round. */
static double ripple_m2(const fs_mean_element_config_packet *config, int64_t coasted_ns) {
    const double ripple_m = fs_min(config->ripple_m_s * fs_seconds(coasted_ns), config->ripple_m);
    return ripple_m * ripple_m;
}

void fs_filter_predict(fs_filter *filter, const fs_mean_element_config_packet *config,
                       const fs_drift *drift, int64_t time_ns) {
    const double elapsed_s = fs_seconds(time_ns - filter->time_ns);
    fs_roe *const covariance_m2 = filter->covariance_m2;
    fs_drift_for(drift, elapsed_s, &filter->estimate);
    for (size_t side = 0u; side < 2u; side++) { /* the rows; then, transposed, the columns */
        for (size_t row = 0u; row < FS_ROE_COUNT; row++) {
            fs_drift_for(drift, elapsed_s, &covariance_m2[row]);
            for (size_t k = 0u; k < row; k++) {
                const double swapped = covariance_m2[row].m[k];
                covariance_m2[row].m[k] = covariance_m2[k].m[row];
                covariance_m2[k].m[row] = swapped;
            }
        }
    }
    const double added_m2 = fs_max(config->process_noise_m2_s * elapsed_s,
                                   ripple_m2(config, time_ns - filter->updated_ns) -
                                       ripple_m2(config, filter->time_ns - filter->updated_ns));
    for (size_t k = 0u; k < FS_ROE_COUNT; k++) {
        covariance_m2[k].m[k] += added_m2;
    }
    filter->time_ns = time_ns;
    filter->innovation = 0.0;
}

void fs_filter_add_burn(fs_filter *filter, const fs_reference *reference,
                        const fs_burn_effect *effect, const fs_roe *change, double sigma_m_s) {
    const fs_roe *const columns[3] = {&effect->radial, &effect->transverse, &effect->normal};
    fs_roe turned = *change;
    fs_to_perifocal(reference, reference->periapsis, &turned);
    fs_roe_add(&filter->estimate, &turned);
    for (size_t axis = 0u; axis < 3u; axis++) {
        turned = *columns[axis];
        fs_to_perifocal(reference, reference->periapsis, &turned);
        add_outer_product(filter->covariance_m2, &turned, sigma_m_s * sigma_m_s);
    }
}

void fs_filter_report(const fs_filter *filter, fs_writer *output) {
    fs_navigation_packet packet;
    for (size_t k = 0u; k < FS_ROE_COUNT; k++) {
        packet.elements_m[k] = filter->estimate.m[k];
        packet.sigma_m[k] = (float)fs_sqrt(filter->covariance_m2[k].m[k]);
    }
    packet.innovation = (float)filter->innovation;
    fs_write_navigation(output, &packet);
}

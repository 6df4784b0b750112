/* What navigation gives those who look orbits ahead: a track's mean elements, and their deviations.
 */
#include "model.h"

#define DRAG_CHANGE 0.15f /* the deviation of the drag to come, as a share of the present one */
#define MAX_SIZE_M 1e9f

static void find_covariance(fs_navigation *navigation, size_t subject, double ahead_s,
                            fs_factors *covariance) {
    const fs_track_filter *const track = &navigation->filters[fs_track_index(subject)];
    float drift_s = (float)(fs_seconds(navigation->time_ns - track->measured_ns) + ahead_s);
    fs_copy(covariance, &track->filter.covariance, sizeof *covariance);
    if ((float)fs_seconds(navigation->time_ns - track->fused_ns) >
        navigation->scales.fix_interval_s) {
        (void)fs_predict_covariance(navigation, subject,
                                    fs_partials_at(navigation, navigation->time_ns),
                                    fs_unmeasured_m_s(navigation, track), covariance);
        drift_s = (float)ahead_s;
    }
    fs_drift_covariance(covariance, &navigation->own.drift, drift_s);
}

float fs_element_sigmas(fs_navigation *navigation, size_t subject, double ahead_s,
                        float sigma_m[FS_ROE_COUNT]) {
    const fs_track_filter *const track = &navigation->filters[fs_track_index(subject)];
    if (track->stage == FS_TRACK_EMPTY || !navigation->own.is_known) {
        fs_clear(sigma_m, FS_ROE_COUNT * sizeof *sigma_m);
        return 0.0f;
    }
    fs_factors covariance;
    find_covariance(navigation, subject, ahead_s, &covariance);
    fs_element_deviations(&covariance, sigma_m);
    return track->filter.da_rate_m_s;
}

bool fs_coast_of(fs_navigation *navigation, size_t subject, fs_coast *coast) {
    const fs_track_filter *const track = &navigation->filters[fs_track_index(subject)];
    if (!navigation->own.is_known || track->stage != FS_TRACK_CONFIRMED ||
        subject == navigation->setup->self) {
        return false;
    }
    fs_roe apart;
    fs_factors covariance;
    float variance_m2[FS_ROE_COUNT];
    navigation->read_mask |= subject < FS_MAX_SPACECRAFT ? fs_bit(subject) : 0u;
    fs_elements_apart(navigation, track, &apart);
    fs_roe_to_single(&apart, coast->m);
    find_covariance(navigation, subject, 0.0, &covariance);
    for (size_t k = 0u; k < FS_ROE_COUNT; k++) {
        const float sigma_m = fs_sigma_of(&covariance, k);
        variance_m2[k] = sigma_m * sigma_m;
    }
    const float de_m2 = fs_maxf(variance_m2[FS_DEALONG], variance_m2[FS_DEACROSS]);
    const float di_m2 = fs_maxf(variance_m2[FS_DIX], variance_m2[FS_DIY]);
    const float rate_sigma_m_s = fs_sigma_of(&covariance, FS_DA_RATE);
    const float change_m_s = DRAG_CHANGE * track->filter.da_rate_m_s;
    coast->da_rate_m_s = track->filter.da_rate_m_s;
    coast->sideways_sigma_m = fs_sqrtf(fs_maxf(variance_m2[FS_DA] + de_m2, di_m2));
    if (track->sensor == FS_SENSOR_CAMERA) { /* an error of scale shrinks with the distance */
        const fs_setup *const setup = navigation->setup;
        coast->sideways_sigma_m += setup->camera.scale_error * (float)setup->guard.keep_out_m;
    }
    coast->dlambda_sigma_m = fs_sqrtf(variance_m2[FS_DLAMBDA] + 4.0f * de_m2);
    coast->da_sigma_m = fs_sqrtf(variance_m2[FS_DA]);
    coast->da_rate_sigma_m_s = fs_sqrtf(rate_sigma_m_s * rate_sigma_m_s + change_m_s * change_m_s);
    return fs_row_times(coast->m, coast->m) + variance_m2[FS_DLAMBDA] < MAX_SIZE_M * MAX_SIZE_M;
}

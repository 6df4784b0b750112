/* A Kalman filter on our own mean elements, in perifocal form. */
#ifndef FS_FILTER_H
#define FS_FILTER_H

#include "../../astro/perifocal.h"

typedef struct {
    int64_t time_ns;
    int64_t updated_ns;
    double innovation; /* this tick's, normalised and squared */
    fs_roe estimate;
    fs_roe covariance_m2[FS_ROE_COUNT];
} fs_filter;

/* `fix` is in ordinary relative elements, and `effect` says where on the orbit it was taken. */
void fs_filter_start(fs_filter *filter, const fs_mean_element_config_packet *config,
                     const fs_reference *reference, const fs_burn_effect *effect, const fs_roe *fix,
                     int64_t time_ns);

void fs_filter_predict(fs_filter *filter, const fs_mean_element_config_packet *config,
                       const fs_drift *drift, int64_t time_ns);

/* False, with the estimate unchanged, for an outlier. */
bool fs_filter_update(fs_filter *filter, const fs_mean_element_config_packet *config,
                      const fs_reference *reference, const fs_burn_effect *effect,
                      const fs_roe *fix);

/* `sigma_m_s` is the burn's error on each axis. */
void fs_filter_add_burn(fs_filter *filter, const fs_reference *reference,
                        const fs_burn_effect *effect, const fs_roe *change, double sigma_m_s);

void fs_filter_report(const fs_filter *filter, fs_writer *output);

#endif

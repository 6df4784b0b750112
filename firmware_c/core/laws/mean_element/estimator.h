/* Our own relative elements through the Kalman filter, which knows our burns and coasts through
 * outages. The fixes have passed navigation's test, and agree with each other. */
#ifndef FS_ESTIMATOR_H
#define FS_ESTIMATOR_H

#include "../../telemetry/events.h"
#include "filter.h"

typedef struct {
    bool has_started;
    uint8_t outliers; /* in a row */
    fs_filter filter;
} fs_estimator;

typedef struct {
    const fs_mean_element_config_packet *config;
    const fs_reference *reference;
    const fs_drift *drift;
    const fs_burn_effect *effect; /* at this tick's fix */
    int64_t time_ns;
} fs_estimator_context;

typedef enum {
    FS_ESTIMATE_NONE,
    FS_ESTIMATE_UPDATED,
    FS_ESTIMATE_RESTARTED /* the filter had diverged, and began again from this fix */
} fs_estimate_status;

/* `elements` are this tick's fix, or NULL without one. Unless the status is FS_ESTIMATE_NONE, they
 * are replaced by the estimate. */
fs_estimate_status fs_estimate_elements(fs_estimator *estimator, const fs_estimator_context *at,
                                        fs_reporter *reporter, fs_roe *elements);

/* Tells the filter of this tick's burn, and of the change that it should make. */
void fs_estimator_add_burn(fs_estimator *estimator, const fs_estimator_context *at, double step_s,
                           fs_vec3 delta_v_m_s, const fs_roe *change);

#endif

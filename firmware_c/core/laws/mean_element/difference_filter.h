/* A Kalman filter on the difference of two spacecraft's perifocal elements, and on the rate at
 * which unequal drag changes its `da`. The covariance is kept as U D U', by Bierman's method, which
 * single precision can hold. */
#ifndef FS_DIFFERENCE_FILTER_H
#define FS_DIFFERENCE_FILTER_H

#include "../../astro/perifocal.h"

enum {
    FS_DA_RATE = FS_ROE_COUNT, /* in m/s */
    FS_FILTER_STATES
};

typedef struct {
    fs_roe estimate;
    float da_rate_m_s;
    float factors[FS_FILTER_STATES * (FS_FILTER_STATES + 1) / 2]; /* U by columns, D its diagonal */
} fs_difference_filter;

/* A fix's six numbers, as fs_state_partials has them: each is a row times the elements. */
typedef struct {
    float rows[FS_ROE_COUNT][FS_ROE_COUNT];
    float variance_m2[FS_ROE_COUNT];
} fs_fix_model;

void fs_difference_start(fs_difference_filter *filter, const fs_fix_model *fix,
                         const fs_roe *measured, float da_rate_sigma_m_s);

void fs_difference_predict(fs_difference_filter *filter, const fs_drift *drift, double duration_s);

/* Adds noise with this variance along a direction, which has FS_FILTER_STATES numbers. */
void fs_difference_disturb(fs_difference_filter *filter, const float direction[], float variance);

/* Returns the normalised innovation squared, which averages 6. */
float fs_difference_update(fs_difference_filter *filter, const fs_fix_model *fix,
                           const fs_roe *measured);

/* Of each element, as predicted that much later. */
void fs_difference_sigmas(const fs_difference_filter *filter, const fs_drift *drift,
                          double duration_s, float sigma_m[FS_ROE_COUNT]);

#endif

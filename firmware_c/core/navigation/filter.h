/* A Kalman filter on a difference of perifocal elements, and on the rate at which drag changes its
 * `da`. The covariance is kept as U D U', by Bierman's method, which single precision can hold. */
#ifndef FS_NAVIGATION_FILTER_H
#define FS_NAVIGATION_FILTER_H

#include "../astro/perifocal.h"

enum {
    FS_DA_RATE = FS_ROE_COUNT, /* in m/s */
    FS_FILTER_STATES
};

typedef struct {
    float of[FS_FILTER_STATES * (FS_FILTER_STATES + 1) / 2]; /* U by columns, with D as diagonal */
} fs_factors;

typedef struct {
    fs_roe estimate;
    float da_rate_m_s;
    fs_factors covariance;
} fs_orbit_filter;

/* Lets the covariance drift for a time. */
void fs_drift_covariance(fs_factors *covariance, const fs_drift *drift, float duration_s);

/* Adds noise of this variance along a direction of the elements. */
void fs_add_noise_along(fs_factors *covariance, const float direction[FS_ROE_COUNT],
                        float variance);

/* Adds independent noise to each state, with these standard deviations. */
void fs_add_noise(fs_factors *covariance, const float sigmas[FS_FILTER_STATES]);

/* Of a row times the elements. */
float fs_variance_along(const fs_factors *covariance, const float row[FS_ROE_COUNT]);

/* Of one state. */
float fs_sigma_of(const fs_factors *covariance, size_t state);

/* Of each element. */
void fs_element_deviations(const fs_factors *covariance, float sigma_m[FS_ROE_COUNT]);

/* Scales every standard deviation. */
void fs_scale_covariance(fs_factors *covariance, float factor);

/* Multiplies the errors by I + shift row', where `row` is of the elements. */
void fs_shear_covariance(fs_factors *covariance, const float shift[FS_FILTER_STATES],
                         const float row[FS_ROE_COUNT]);

/* A square root of the covariance of six rows times the elements. It spoils the factors. */
void fs_project_covariance(fs_factors *covariance, const float rows[6][FS_ROE_COUNT],
                           float root[6][6]);

/* The one measurement update, of a scalar: a row times the elements. `innovation` is from the
 * estimate plus `correction`, to which the update is added. Returns the innovation's variance. */
float fs_fuse_scalar(fs_factors *covariance, const float row[FS_ROE_COUNT], float innovation,
                     float noise_variance, float correction[FS_FILTER_STATES]);

static inline float fs_row_times(const float row[FS_ROE_COUNT], const float elements[]) {
    return row[0] * elements[0] + row[1] * elements[1] + row[2] * elements[2] +
           row[3] * elements[3] + row[4] * elements[4] + row[5] * elements[5];
}

#endif

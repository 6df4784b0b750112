/* Our place along the track and its rate, without the gravity ripple; and how strong drag is. */
#ifndef FS_DRIFT_FILTER_H
#define FS_DRIFT_FILTER_H

#include "../../astro/relative_elements.h"

/* A Kalman filter on how fast `a` falls. */
typedef struct {
    double da_m;
    double drag_per_m_s2; /* the acceleration of `dlambda`, for each m^2 of cross-section */
    double da_m2;         /* the covariance */
    double cross;
    double drag2;
} fs_decay_filter;

typedef struct {
    fs_decay_filter decay;
    fs_roe last;       /* the last fix */
    double measured_m; /* its `dlambda`, with whole revolutions counted */

    /* This observer's gains are the same on every spacecraft, so the daily waves that the whole
     * orbit plane shares cancel between any two. */
    double place_m;
    double drift_m_s;
    double bias_m_s2;
    double residual_m; /* smoothed */
    double age_s;
    double correction_m_s; /* the rates at which the fixes last moved the place and the drift */
    double correction_m_s2;
} fs_drift_filter;

typedef struct {
    const fs_drag_config_packet *config;
    const fs_reference *reference;
    double elapsed_s;
    double area_m2; /* meanwhile */
} fs_drift_step;

void fs_drift_filter_start(fs_drift_filter *filter, const fs_drift_step *step,
                           const fs_roe *elements, double place_m);

void fs_drift_filter_update(fs_drift_filter *filter, const fs_drift_step *step,
                            const fs_roe *elements);

void fs_drift_filter_add_burn(fs_drift_filter *filter, const fs_reference *reference,
                              const fs_roe *change);

/* `drag_per_m_s2`, kept above zero while it is uncertain. */
double fs_drag_strength(const fs_drift_filter *filter);

#endif

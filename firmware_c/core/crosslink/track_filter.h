/* A Kalman filter on a neighbour's state minus ours, in inertial axes. It keeps a square root of
 * the covariance, which single precision can hold however long and thin a coast has made it. */
#ifndef FS_TRACK_FILTER_H
#define FS_TRACK_FILTER_H

#include "own_history.h"

typedef struct {
    fs_state relative;
    float root[6][6]; /* times its transpose: the covariance of position and velocity */
} fs_estimate;

/* Standard deviations on each axis. */
typedef struct {
    float position_m;
    float velocity_m_s;
} fs_sigmas;

void fs_estimate_start(fs_estimate *estimate, const fs_state *measured, fs_sigmas noise);

/* Moves a relative state across a span, as if the neighbour had coasted. */
void fs_carry_across(const fs_span *span, const fs_body *body, fs_state *relative);

/* Likewise, with the uncertainty. */
void fs_estimate_predict(fs_estimate *estimate, const fs_span *span, const fs_body *body);

/* Adds the uncertainty of a delta-v, on each axis, at some time within the last interval. */
void fs_estimate_disturb(fs_estimate *estimate, float delta_v_m_s, float interval_s);

/* Returns the normalised innovation squared, which averages 6. */
float fs_estimate_update(fs_estimate *estimate, const fs_state *measured, fs_sigmas noise);

/* The root of the sum of the three variances, which bounds the deviation in any direction. */
fs_sigmas fs_total_sigmas(const fs_estimate *estimate);

#endif

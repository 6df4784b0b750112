/* The gate and the update that every sensor's measurement of a whole state goes through. */
#ifndef FS_FUSION_H
#define FS_FUSION_H

#include "../tick.h"
#include "model.h"

typedef struct {
    fs_sensor sensor;
    size_t subject;
    const fs_partials *at; /* which has its time */
    fs_roe difference;     /* the other's disturbance less ours */
    fs_roe apart;          /* its elements less ours, roughly */

    /* Standard deviations on each axis: of the position, and of the velocity. */
    float noise_m;
    float noise_m_s;
    float shared_noise_m; /* which cancels as far as the ripple does */
    /* No sound sensor errs by more. */
    float max_jump_m;
    float max_jump_m_s;
    bool passes_through;

    /* What we had burnt by its instant, and the part of the other's burns that came after. */
    double own_spent_m_s;
    float later_m_s;
} fs_measurement;

/* Fuses it, or rejects it, and reports the innovation. The track's `jump_m` is then its distance
 * from the prediction, and `has_restarted` is set if it overruled the measurements before it. */
fs_quality fs_fuse(fs_navigation *navigation, const fs_tick *tick, const fs_measurement *measured);

/* Notes what the filter would correct in a difference that is not fused. */
void fs_note_residual(const fs_navigation *navigation, const fs_roe *difference, int64_t time_ns,
                      fs_track_filter *track);

#endif

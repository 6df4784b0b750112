/* A Kalman filter on a neighbour's relative orbit, from the states that it broadcasts.
 *
 * The core's tracks know nothing of the two levels of drag, so they lag, and they are linear in the
 * range. Mean elements hold at the hundreds of kilometres at which a pass may have to be planned.
 */
#ifndef FS_DRAG_TRACK_H
#define FS_DRAG_TRACK_H

#include "../../astro/relative_elements.h"
#include "../../law.h"
#include "relative_orbit.h"

typedef struct {
    /* Of the orbit's position and velocity. Its covariance is carried on only when it is needed. */
    fs_estimate estimate;
    float behind_rad;
    float rested_rad;
    float sigma_m;     /* of `da_m` */
    float unheard_rad; /* since it was measured */
    float spent_m_s;   /* by the neighbour's account */
    int64_t claim_ns;  /* of the last claim that was looked at */
    bool has_started;
} fs_drag_track;

typedef struct {
    const fs_law_inputs *in;
    const fs_reference *reference;
    fs_phasor latitude; /* our argument of latitude, as a unit vector */
    fs_phasor turn;     /* its change since the last fix */
    float angle_rad;    /* likewise */
    float rate_rad_s;
    float authority_m;   /* in a radian squared */
    float density_error; /* as a share of it */
    /* Our elements at the time of the last claim, which most claims share. */
    int64_t own_ns;
    fs_roe own;
} fs_drag_tracking;

/* Carries `orbit` to this fix. Unless the track may rest, it then takes in a new claim, if the core
 * has believed that. */
void fs_update_drag_track(fs_drag_track *track, fs_drag_tracking *at, size_t subject, float climb_m,
                          bool may_rest, fs_relative_orbit *orbit);

#endif

/* What to make of a measurement that has failed the gate: a manoeuvre, a fault, or a lie. */
#ifndef FS_OUTLIERS_H
#define FS_OUTLIERS_H

#include "fusion.h"
#include "report.h"

/* A measurement, held against the prediction. Velocities are over the mean motion. */
typedef struct {
    float elapsed_s;
    float burnt_m_s;
    float noise_m2[6];
    float rough_m2;
    float predicted_m2[6]; /* the variance of the mean elements on each axis */
    float residual_m[FS_ROE_COUNT];
    float miss_m[FS_ROE_COUNT]; /* that, less the ripple that we expect */
    fs_orbit_filter predicted;
    fs_innovation innovation;
} fs_trial;

typedef enum {
    FS_IS_MANOEUVRE,
    FS_IS_DOUBTFUL, /* it may be one, if the next agrees */
    FS_IS_OUTLIER,
    FS_IS_WILD, /* beyond all noise and thrust */
    FS_OVERRULES_TRACK
} fs_verdict;

/* A neighbour may lie, and would use any slack to walk its track away. */
static inline bool fs_may_lie(const fs_measurement *measured) {
    return measured->sensor == FS_SENSOR_CROSSLINK;
}

/* Also counts it among the track's outliers. */
fs_verdict fs_judge_outlier(const fs_navigation *navigation, fs_track_filter *track,
                            const fs_measurement *measured, const fs_trial *test);

/* The most that a neighbour's thruster can do in some time. */
float fs_neighbour_delta_v_m_s(const fs_setup *setup, size_t subject, float duration_s);

/* Whether thrust of up to `delta_v_m_s` could make this change of elements in the limits' time. */
bool fs_could_fly(const fs_navigation *navigation, const fs_track_filter *track,
                  const fs_partials *at, const float change_m[FS_ROE_COUNT], fs_jump_limits limits,
                  float interval_s, float delta_v_m_s);

#endif

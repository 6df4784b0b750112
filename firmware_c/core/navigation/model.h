/* How a track moves, and grows uncertain, between measurements. */
#ifndef FS_NAVIGATION_MODEL_H
#define FS_NAVIGATION_MODEL_H

#include "memory.h"

/* At this tick, or at an earlier time. */
const fs_partials *fs_partials_at(fs_navigation *navigation, int64_t time_ns);

/* The reference's. Most broadcasts of a tick are equally old, so it is kept. */
fs_cos_sin fs_periapsis_at_age(fs_navigation *navigation, double age_s);

/* The difference of the two disturbances, as the filter expects it at some time. */
void fs_expected_difference(const fs_navigation *navigation, const fs_track_filter *track,
                            int64_t time_ns, fs_roe *difference);

/* What the other's burns have done by some time, as far as it has told us. */
void fs_announced_effect(const fs_navigation *navigation, const fs_announced_burns *burns,
                         int64_t time_ns, fs_roe *effect);

/* Its mean elements less ours, now. */
void fs_elements_apart(const fs_navigation *navigation, const fs_track_filter *track,
                       fs_roe *apart);

/* Sets what depends on how far apart the two are, and on how noisy their measurements are. */
void fs_set_baseline(const fs_navigation *navigation, size_t subject, const fs_roe *apart,
                     float noise_m2, fs_track_filter *track);

/* By which the filter on the mean elements scales the ripple's bound. A law steers by a
 * neighbour's, so that one takes no risk. */
static inline float fs_ripple_weight(const fs_navigation *navigation,
                                     const fs_track_filter *track) {
    return track == &navigation->filters[navigation->setup->self]
               ? track->ripple_share / FS_USUAL_RIPPLE_SHARE
               : 1.0f;
}

/* The correlation of the ripple over a time. */
float fs_ripple_memory(const fs_navigation *navigation, float elapsed_s);

/* The variance of a track's estimate of its ripple, that long after a measurement. */
float fs_ripple_variance_m2(const fs_navigation *navigation, const fs_track_filter *track,
                            float elapsed_s);

/* The standard deviation of the rate at which drag changes their `da`, before any measurement. */
float fs_drag_sigma_m_s(const fs_navigation *navigation, size_t subject);

typedef struct {
    float position_m2;
    float velocity_m2; /* over the mean motion */
} fs_added_noise;

/* What is left in the position of an error in the mean elements, which the estimate of the ripple
 * takes up while it is fresh. */
static inline float fs_mean_error_share(const fs_navigation *navigation,
                                        const fs_track_filter *track, float elapsed_s) {
    return 1.0f - track->ripple_gain * fs_ripple_memory(navigation, elapsed_s);
}

/* Carries a covariance from the track's last measurement to the time of `at`. The two have burnt
 * `burnt_m_s` meanwhile. Returns about what that adds to each axis. */
fs_added_noise fs_predict_covariance(const fs_navigation *navigation, size_t subject,
                                     const fs_partials *at, float burnt_m_s,
                                     fs_factors *covariance);

/* Whether the last measurement that was due has been fused. */
bool fs_track_is_fresh(const fs_navigation *navigation, const fs_track_filter *filter);

/* Whether the other has told us of its burns, as far as the relative sensor has measured it. */
static inline bool fs_has_told_burns(const fs_track_filter *track) {
    return track->burns.has_told && track->burns.told_ns >= track->measured_ns;
}

/* Whether neither the guard nor the law wants a neighbour's track at this tick. */
static inline bool fs_is_unwanted(const fs_navigation *navigation, size_t subject) {
    return subject < FS_MAX_SPACECRAFT &&
           (navigation->resting_mask & ~navigation->read_mask & fs_bit(subject)) != 0u;
}

/* What the two have burnt since the last measurement, by their own accounts. */
static inline float fs_unmeasured_m_s(const fs_navigation *navigation,
                                      const fs_track_filter *track) {
    return (float)(navigation->own_spent_m_s - track->own_spent_m_s) + track->burns.unmeasured_m_s;
}

/* The noise of our own fix turns the axes on which the elements are resolved, by about this. */
float fs_frame_noise_rad(const fs_navigation *navigation);

/* Bearings give the range in units of our own burns, so a lasting error in those never averages
 * out. The filter leaves it out, since no bearing can show it. This adds it. */
void fs_allow_for_scale_error(const fs_navigation *navigation, const fs_track_filter *track,
                              fs_factors *covariance);

/* Of the elements as they are now: with their ripple, and with the sensors' biases. */
void fs_present_covariance(fs_navigation *navigation, size_t subject, fs_factors *covariance);

#endif

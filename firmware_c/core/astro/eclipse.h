/* When an orbit passes through the central body's shadow. The body is a sphere of its equatorial
 * radius, the penumbra counts as shadow, and the orbit is Kepler's. */
#ifndef FS_ECLIPSE_H
#define FS_ECLIPSE_H

#include "anomaly.h"

/* The eclipse that is under way, or else the next. Times are from now. All zeros is none. */
typedef struct {
    float from_s;
    float to_s;
    float period_s; /* after which it comes again */
} fs_eclipse;

/* For a state at some time since the epoch. */
void fs_predict_eclipse(const fs_sunlight_config_packet *sun, const fs_body *body,
                        double since_epoch_s, const fs_state *inertial, fs_eclipse *eclipse);

static inline bool fs_has_eclipse(const fs_eclipse *eclipse) {
    return eclipse->period_s > 0.0f;
}

/* From a time to the nearest edge of the shadow, in any revolution: negative in eclipse. There must
 * be one. */
static inline float fs_sunlit_margin_s(const fs_eclipse *eclipse, float time_s) {
    const float past_s = time_s - 0.5f * (eclipse->from_s + eclipse->to_s);
    return fs_absf(past_s - eclipse->period_s * fs_nearest_whole(past_s / eclipse->period_s)) -
           0.5f * (eclipse->to_s - eclipse->from_s);
}

/* The end of the eclipse that is nearest to a time. Likewise. */
static inline float fs_sunrise_s(const fs_eclipse *eclipse, float time_s) {
    const float past_s = time_s - 0.5f * (eclipse->from_s + eclipse->to_s);
    return eclipse->to_s + eclipse->period_s * fs_nearest_whole(past_s / eclipse->period_s);
}

/* Whether the Sun is up from `spare_s` before a time until as long after it. */
static inline bool fs_is_sunlit(const fs_eclipse *eclipse, float time_s, float spare_s) {
    return !fs_has_eclipse(eclipse) || fs_sunlit_margin_s(eclipse, time_s) > spare_s;
}

#endif

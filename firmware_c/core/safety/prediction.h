/* The coming stretch of our orbit, as samples that say where any relative state will have got to.
 */
#ifndef FS_PREDICTION_H
#define FS_PREDICTION_H

#include "../astro/transition.h"
#include "../generated/flight_limits.h"

#define FS_MAX_SAMPLES 64u /* enough for two orbits */

typedef struct {
    float time_s;     /* from now */
    float rows[3][6]; /* from a relative state now, to the relative position then */
} fs_sample;

typedef struct {
    size_t count;
    fs_sample samples[FS_MAX_SAMPLES]; /* the first is now */
    /* The most that a metre, and a metre a second, can have become at any sample. */
    float position_gain;
    float velocity_gain_s;
    /* A burn that moves us less than this cannot trouble that neighbour. The scans keep it. */
    float spare_m[FS_MAX_SPACECRAFT];
} fs_prediction;

/* Samples are near enough for the chords between them to stand for the path: in inertial axes, a
 * relative path bends in proportion to the range, so it is straightest where it matters. */
void fs_predict(fs_prediction *prediction, const fs_body *body, const fs_state *own, float step_s,
                float horizon_s);

FS_ALWAYS_INLINE fs_vec3f fs_position_at(const fs_sample *sample, fs_vec3f position_m,
                                         fs_vec3f velocity_m_s) {
    float sums[3];
    for (size_t i = 0u; i < 3u; i++) {
        const float *const row = sample->rows[i];
        sums[i] = row[0] * position_m.x + row[1] * position_m.y + row[2] * position_m.z +
                  row[3] * velocity_m_s.x + row[4] * velocity_m_s.y + row[5] * velocity_m_s.z;
    }
    return (fs_vec3f){sums[0], sums[1], sums[2]};
}

/* How far a burn, centred this long from now, has moved us by then. */
fs_vec3f fs_moved_m(const fs_sample *sample, float centre_s, fs_vec3f delta_v_m_s);

/* The transpose: how far each m/s of such a burn moves us along a direction. */
fs_vec3f fs_leverage_s(const fs_sample *sample, float centre_s, fs_vec3f direction);

#endif

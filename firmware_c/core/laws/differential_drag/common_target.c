#include "phasing.h"

#define BISECTIONS 24

/* Of the pair that needs longest to meet, by accelerating and then braking. */
static float least_time_s(const fs_line_state bodies[], size_t count, float acceleration_m_s2) {
    const float per_acceleration = 0.5f / acceleration_m_s2;
    float longest_s = 0.0f;
    for (size_t i = 0u; i < count; i++) {
        for (size_t j = 0u; j < i; j++) {
            const float gap_s2 = per_acceleration * (bodies[i].phase_m - bodies[j].phase_m);
            const float stop_s = per_acceleration * (bodies[i].drift_m_s - bodies[j].drift_m_s);
            const float sense = gap_s2 + 0.5f * stop_s * fs_absf(stop_s) > 0.0f ? 1.0f : -1.0f;
            const float peak_s = fs_sqrtf(fs_absf(sense * gap_s2 + 0.5f * stop_s * stop_s));
            longest_s = fs_maxf(longest_s, sense * stop_s + 2.0f * peak_s);
        }
    }
    return longest_s;
}

/* To end a time with some drift, a body can be anywhere in an interval. The bisection is for the
 * drift at which all their intervals overlap most, which is concave in it. */
fs_line_state fs_common_target(const fs_line_state bodies[], size_t count,
                               float acceleration_m_s2) {
    const float half_time_s = 0.5f * least_time_s(bodies, count, acceleration_m_s2);
    const float per_acceleration = 0.25f / acceleration_m_s2;
    float slow_m_s = bodies[0].drift_m_s;
    float fast_m_s = slow_m_s;
    for (size_t j = 1u; j < count; j++) {
        slow_m_s = fs_minf(slow_m_s, bodies[j].drift_m_s);
        fast_m_s = fs_maxf(fast_m_s, bodies[j].drift_m_s);
    }
    fs_line_state point = bodies[0];
    for (size_t n = 0u; n < BISECTIONS; n++) {
        fs_line_state foremost = {0.0f, 0.0f}; /* of the intervals' rear ends */
        fs_line_state hindmost = {0.0f, 0.0f}; /* of their front ends */
        point.drift_m_s = 0.5f * (slow_m_s + fast_m_s);
        for (size_t j = 0u; j < count; j++) {
            const float drift_m_s = bodies[j].drift_m_s - point.drift_m_s;
            const float middle_m = bodies[j].phase_m + drift_m_s * half_time_s;
            const float used_m = per_acceleration * drift_m_s * drift_m_s;
            if (j == 0u || middle_m + used_m > foremost.phase_m) {
                foremost = (fs_line_state){middle_m + used_m, drift_m_s};
            }
            if (j == 0u || middle_m - used_m < hindmost.phase_m) {
                hindmost = (fs_line_state){middle_m - used_m, drift_m_s};
            }
        }
        point.phase_m = 0.5f * (foremost.phase_m + hindmost.phase_m);
        *(foremost.drift_m_s + hindmost.drift_m_s > 0.0f ? &slow_m_s : &fast_m_s) = point.drift_m_s;
    }
    return point;
}

#include "course.h"

#define MEMORY_SLEWS 0.25f /* the time constant of the mean */
#define EVASION_WEIGHT 3.0f
#define MIN_COSINE 0.8f /* from the direction to the mean */

void fs_update_course(fs_course *course, int64_t time_ns, float step_s, float slew_s,
                      fs_vec3f answer_m_s, bool is_evasion) {
    const float memory_s = MEMORY_SLEWS * slew_s;
    if ((float)fs_seconds(time_ns - course->time_ns) > 2.0f * (memory_s + step_s)) {
        fs_clear(course, sizeof *course);
    }
    const fs_vec3f weighted = fs_scalef(is_evasion ? EVASION_WEIGHT : 1.0f, fs_unitf(answer_m_s));
    course->time_ns = time_ns;
    course->mean = fs_betweenf(course->mean, weighted, step_s / (step_s + memory_s));
    if (course->is_spent || fs_dotf(course->direction, fs_unitf(course->mean)) < MIN_COSINE) {
        course->direction = fs_unitf(course->mean);
    }
    course->is_spent = false;
}

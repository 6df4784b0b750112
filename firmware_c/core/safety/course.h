/* The direction that the guard holds to, for a spacecraft that must turn to burn.
 *
 * The guard's answer jumps about from tick to tick, with the noise of the tracks and with which
 * bound is met first. A spacecraft that chased it would never be pointed, and so never fire. */
#ifndef FS_COURSE_H
#define FS_COURSE_H

#include "../math/vec3f.h"

/* Vectors are in the orbit frame. All zeros is its starting state. */
typedef struct {
    int64_t time_ns;
    fs_vec3f mean; /* of the recent answers' directions */
    fs_vec3f direction;
    bool is_spent; /* it was reached, and no burn along it would do */
} fs_course;

/* Takes a tick's answer, and sets the direction. */
void fs_update_course(fs_course *course, int64_t time_ns, float step_s, float slew_s,
                      fs_vec3f answer_m_s, bool is_evasion);

#endif

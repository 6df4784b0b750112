/* Rotations as unit quaternions, by Hamilton's convention. Single precision holds 1e-7 rad. */
#ifndef FS_QUATERNION_H
#define FS_QUATERNION_H

#include "vec3f.h"

typedef struct {
    float w;
    fs_vec3f v;
} fs_quaternion;

static inline fs_quaternion fs_quaternion_of(const float values[4]) {
    return (fs_quaternion){values[0], fs_vec3f_of(&values[1])};
}

static inline fs_quaternion fs_load_quaternion(const double values[4]) {
    return (fs_quaternion){(float)values[0], fs_to_single(fs_vec3_of(&values[1]))};
}

static inline void fs_store_quaternion(fs_quaternion q, double values[4]) {
    values[0] = (double)q.w;
    fs_vec3_store(fs_to_double(q.v), &values[1]);
}

static inline fs_quaternion fs_inverse(fs_quaternion q) {
    return (fs_quaternion){q.w, fs_scalef(-1.0f, q.v)};
}

/* Takes out rounding. False, with nothing changed, if it is not finite or not nearly of length 1.
 */
bool fs_normalise(fs_quaternion *q);

/* The rotation `first`, and then `second`. */
fs_quaternion fs_compose(fs_quaternion second, fs_quaternion first);

fs_vec3f fs_rotate(fs_quaternion q, fs_vec3f v);

/* Right-handed, about a unit vector. */
fs_quaternion fs_rotation_about(fs_vec3f axis, float angle_rad);

/* The least rotation that takes one unit vector to another. */
fs_quaternion fs_rotation_between(fs_vec3f from, fs_vec3f to);

/* The least rotation from one attitude to another, as its axis times its angle. The axis is in the
 * frame that both rotate into. */
fs_vec3f fs_turn_between_rad(fs_quaternion from, fs_quaternion to);

#endif

/* Three-vectors, and the radial, transverse and normal axes of an orbit. */
#ifndef FS_VEC3_H
#define FS_VEC3_H

#include "maths.h"

typedef struct {
    double x;
    double y;
    double z;
} fs_vec3;

/* Position and velocity. The name of each variable says in which frame. */
typedef struct {
    fs_vec3 position_m;
    fs_vec3 velocity_m_s;
} fs_state;

/* Unit vectors in inertial axes: away from the body, along the track, along the angular momentum.
 */
typedef struct {
    fs_vec3 radial;
    fs_vec3 transverse;
    fs_vec3 normal;
} fs_rtn_axes;

static inline fs_vec3 fs_vec3_of(const double values[3]) {
    return (fs_vec3){values[0], values[1], values[2]};
}

static inline void fs_vec3_store(fs_vec3 v, double values[3]) {
    values[0] = v.x;
    values[1] = v.y;
    values[2] = v.z;
}

static inline fs_vec3 fs_zero(void) {
    fs_vec3 zero; /* field by field: an initialiser of zeros becomes a call to memset */
    zero.x = 0.0;
    zero.y = 0.0;
    zero.z = 0.0;
    return zero;
}

FS_INLINE_DOUBLES fs_vec3 fs_add(fs_vec3 a, fs_vec3 b) {
    return (fs_vec3){a.x + b.x, a.y + b.y, a.z + b.z};
}

FS_INLINE_DOUBLES fs_vec3 fs_sub(fs_vec3 a, fs_vec3 b) {
    return (fs_vec3){a.x - b.x, a.y - b.y, a.z - b.z};
}

FS_INLINE_DOUBLES fs_vec3 fs_scale(double factor, fs_vec3 v) {
    return (fs_vec3){factor * v.x, factor * v.y, factor * v.z};
}

FS_INLINE_DOUBLES double fs_dot(fs_vec3 a, fs_vec3 b) {
    return a.x * b.x + a.y * b.y + a.z * b.z;
}

FS_INLINE_DOUBLES fs_vec3 fs_cross(fs_vec3 a, fs_vec3 b) {
    return (fs_vec3){a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}

FS_INLINE_DOUBLES double fs_norm(fs_vec3 v) {
    return fs_sqrt(fs_dot(v, v));
}

FS_INLINE_DOUBLES fs_vec3 fs_unit(fs_vec3 v) {
    return fs_scale(1.0 / fs_norm(v), v);
}

FS_INLINE_DOUBLES bool fs_is_zero(fs_vec3 v) {
    return fs_is_within(v.x, 0.0) && fs_is_within(v.y, 0.0) && fs_is_within(v.z, 0.0);
}

FS_INLINE_DOUBLES void fs_add_state(fs_state *total, const fs_state *term) {
    total->position_m = fs_add(total->position_m, term->position_m);
    total->velocity_m_s = fs_add(total->velocity_m_s, term->velocity_m_s);
}

FS_INLINE_DOUBLES void fs_subtract_state(fs_state *total, const fs_state *term) {
    total->position_m = fs_sub(total->position_m, term->position_m);
    total->velocity_m_s = fs_sub(total->velocity_m_s, term->velocity_m_s);
}

FS_INLINE_DOUBLES fs_vec3 fs_to_rtn(const fs_rtn_axes *axes, fs_vec3 inertial) {
    return (fs_vec3){fs_dot(axes->radial, inertial), fs_dot(axes->transverse, inertial),
                     fs_dot(axes->normal, inertial)};
}

FS_INLINE_DOUBLES fs_vec3 fs_from_rtn(const fs_rtn_axes *axes, fs_vec3 rtn) {
    return fs_add(fs_add(fs_scale(rtn.x, axes->radial), fs_scale(rtn.y, axes->transverse)),
                  fs_scale(rtn.z, axes->normal));
}

#endif

/* Three-vectors in single precision, which the M4F has in hardware. It is enough for searches and
 * for uncertainties, and IEEE 754 makes it the same everywhere. */
#ifndef FS_VEC3F_H
#define FS_VEC3F_H

#include "vec3.h"

typedef struct {
    float x;
    float y;
    float z;
} fs_vec3f;

FS_INLINE_DOUBLES fs_vec3f fs_to_single(fs_vec3 v) {
    return (fs_vec3f){(float)v.x, (float)v.y, (float)v.z};
}

FS_INLINE_DOUBLES fs_vec3 fs_to_double(fs_vec3f v) {
    return (fs_vec3){(double)v.x, (double)v.y, (double)v.z};
}

static inline fs_vec3f fs_vec3f_of(const float values[3]) {
    return (fs_vec3f){values[0], values[1], values[2]};
}

static inline void fs_store_single(fs_vec3f v, float values[3]) {
    values[0] = v.x;
    values[1] = v.y;
    values[2] = v.z;
}

static inline fs_vec3f fs_zerof(void) {
    fs_vec3f zero; /* as in fs_zero */
    zero.x = 0.0f;
    zero.y = 0.0f;
    zero.z = 0.0f;
    return zero;
}

static inline fs_vec3f fs_addf(fs_vec3f a, fs_vec3f b) {
    return (fs_vec3f){a.x + b.x, a.y + b.y, a.z + b.z};
}

static inline fs_vec3f fs_subf(fs_vec3f a, fs_vec3f b) {
    return (fs_vec3f){a.x - b.x, a.y - b.y, a.z - b.z};
}

static inline fs_vec3f fs_scalef(float factor, fs_vec3f v) {
    return (fs_vec3f){factor * v.x, factor * v.y, factor * v.z};
}

/* a + factor b */
static inline fs_vec3f fs_add_scaledf(fs_vec3f a, float factor, fs_vec3f b) {
    return fs_addf(a, fs_scalef(factor, b));
}

/* The point that lies this share of the way from a to b. */
static inline fs_vec3f fs_betweenf(fs_vec3f a, fs_vec3f b, float share) {
    return fs_add_scaledf(a, share, fs_subf(b, a));
}

static inline float fs_dotf(fs_vec3f a, fs_vec3f b) {
    return a.x * b.x + a.y * b.y + a.z * b.z;
}

static inline fs_vec3f fs_crossf(fs_vec3f a, fs_vec3f b) {
    return (fs_vec3f){a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}

static inline float fs_normf(fs_vec3f v) {
    return fs_sqrtf(fs_dotf(v, v));
}

static inline float fs_length2(const float v[3]) {
    return v[0] * v[0] + v[1] * v[1] + v[2] * v[2];
}

/* Zero stays zero. */
static inline fs_vec3f fs_unitf(fs_vec3f v) {
    const float length = fs_normf(v);
    return length > 0.0f ? fs_scalef(1.0f / length, v) : v;
}

/* The share of the way along a chord at which it is nearest the origin. */
static inline float fs_nearest_share(fs_vec3f from_m, fs_vec3f to_m) {
    const fs_vec3f chord_m = fs_subf(to_m, from_m);
    const float closing_m2 = -fs_dotf(from_m, chord_m);
    const float length_m2 = fs_dotf(chord_m, chord_m);
    return closing_m2 <= 0.0f ? 0.0f : closing_m2 < length_m2 ? closing_m2 / length_m2 : 1.0f;
}

#endif

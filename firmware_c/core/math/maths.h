/* The core's own libm. It uses only operations that IEEE 754 rounds correctly, in a fixed order,
 * so every processor gives the same bits. */
#ifndef FS_MATHS_H
#define FS_MATHS_H

#include "bits.h"

#define FS_PI 3.141592653589793
#define FS_TWO_PI 6.283185307179586

/* An angle as its cosine and sine. */
typedef struct {
    double cos;
    double sin;
} fs_cos_sin;

/* Within 3e-16 for angles up to 1e8 rad. NaN beyond 1e15 rad, where a double holds no phase. */
fs_cos_sin fs_sincos(double angle_rad);

/* Within 2 ulp. 0 at the origin, NaN if an argument is not finite. */
double fs_atan2(double y, double x);

/* The same angle within [-pi, pi], to rounding. NaN beyond 1e15 rad. */
double fs_wrap(double angle_rad);

/* The nearest integer, ties to even. */
double fs_round(double value);

/* Correctly rounded, in integer arithmetic: the same bits as a square-root instruction. */
double fs_software_sqrt(double value);

static inline double fs_sqrt(double value) {
#if defined(__x86_64__) || defined(__aarch64__) || (defined(__ARM_FP) && (__ARM_FP & 8))
    return __builtin_sqrt(value); /* one instruction, given -fno-math-errno */
#else
    return fs_software_sqrt(value);
#endif
}

static inline float fs_sqrtf(float value) {
#if defined(__x86_64__) || defined(__aarch64__) || (defined(__ARM_FP) && (__ARM_FP & 4))
    return __builtin_sqrtf(value);
#else
    return (float)fs_software_sqrt((double)value); /* rounding twice is exact for a square root */
#endif
}

static inline float fs_absf(float value) {
#if defined(__GNUC__) && !defined(__FRAMAC__)
    return __builtin_fabsf(value);
#else
    fs_float_bits pun = {.value = value};
    pun.bits &= 0x7FFFFFFFu;
    return pun.value;
#endif
}

static inline float fs_minf(float a, float b) {
    return b < a ? b : a;
}

static inline float fs_maxf(float a, float b) {
    return b > a ? b : a;
}

static inline float fs_clampf(float value, float low, float high) {
    return fs_maxf(low, fs_minf(value, high));
}

FS_INLINE_DOUBLES double fs_min(double a, double b) {
    return b < a ? b : a;
}

FS_INLINE_DOUBLES double fs_max(double a, double b) {
    return b > a ? b : a;
}

FS_INLINE_DOUBLES double fs_seconds(int64_t duration_ns) {
#if defined(__arm__) && defined(__ARM_FP) && (__ARM_FP & 8)
    /* This FPU converts only 32 bits at a time. Both halves are exact, so it rounds once. */
    return ((double)(int32_t)(duration_ns >> 32) * 0x1p32 + (double)(uint32_t)duration_ns) * 1e-9;
#else
    return (double)duration_ns * 1e-9;
#endif
}

#endif

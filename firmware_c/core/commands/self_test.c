#include "self_test.h"

#include "../astro/orbit.h"

#define QUIET_NAN_BITS 0x7FF8000000000000u

/* The compiler cannot know what these return, so the arithmetic is left to the processor. */
static double opaque(double value) {
    const volatile double stored = value;
    return stored;
}

static float opaque_f32(float value) {
    const volatile float stored = value;
    return stored;
}

static bool is_same(double value, double expected) {
    return fs_to_bits(value) == fs_to_bits(expected);
}

/* Each product rounds to 1. Fused, or in a wider register, it keeps its last bits. */
static bool products_are_rounded(void) {
    return is_same(opaque(1.0 + 0x1p-30) * opaque(1.0 - 0x1p-30) - 1.0, 0.0) &&
           opaque_f32(1.0f + 0x1p-15f) * opaque_f32(1.0f - 0x1p-15f) - 1.0f == 0.0f;
}

/* To nearest, with subnormals. It is tried on floats, since an FPU may have nothing else. */
static bool fpu_mode_is_default(void) {
    const float one = opaque_f32(1.0f);
    const float subnormal = opaque_f32(opaque_f32(0x1p-126f) * 0.5f);
    return opaque_f32(one + 0x1p-25f) == 1.0f && opaque_f32(one - 0x1p-26f) == 1.0f &&
           opaque_f32(subnormal * 0x1p127f) == 1.0f;
}

/* The case that libgcc's software addition for Arm rounds wrongly (exact_add.c). */
static bool sums_are_rounded(void) {
    return is_same(1.0 - opaque(0x1.3fee229dd75b6p-33), 0x1.fffffffec011ep-1);
}

/* The parts of -ffast-math, which clang does not announce to the preprocessor. */
static bool algebra_is_as_written(void) {
    const double not_a_number = opaque(fs_from_bits(QUIET_NAN_BITS));
    return is_same((opaque(0.25) + 0x1p52) - 0x1p52, 0.0) &&
           is_same(opaque(5.0) / 3.0, 0x1.aaaaaaaaaaaabp+0) && is_same(opaque(-0.0) + 0.0, 0.0) &&
           not_a_number != not_a_number; /* cppcheck-suppress duplicateExpression */
}

/* A vectoriser fuses the two halves of a rotation, and leaves a lone product alone. So this tries
 * one of the core's own, on values for which any fused product changes the result. */
static bool rotation_is_exact(void) {
    fs_polar_state polar;
    fs_clear(&polar, sizeof polar);
    polar.radius_m = polar.momentum_m2_s = 1.0;
    const fs_vec3 turned = fs_turn_with_orbit(&polar, opaque(2.0), (fs_vec3){6.0, 15.0, 1.0});
    return is_same(turned.x, -0x1.022e756421f32p+4) && is_same(turned.y, -0x1.92a560e079d88p-1);
}

bool fs_arithmetic_is_exact(void) {
    return products_are_rounded() && fpu_mode_is_default() && sums_are_rounded() &&
           algebra_is_as_written() && rotation_is_exact();
}

/* A gravity field of high degree, at several points at once, in Pines's form.
 *
 * One loop is compiled for each set of vector instructions, with a point in each lane. Nothing is
 * fused or reordered, so the truth does not depend on which of them the processor has. */
#include "kernel.h"

/* On Windows, GCC does not align the stack for the wider vectors. */
#if defined(__GNUC__) && defined(__x86_64__) && (defined(__clang__) || !defined(_WIN32))
#define HAS_CHOICE 1
#define INLINE inline __attribute__((always_inline))
#else
#define HAS_CHOICE 0
#define INLINE inline
#endif

#define SUMS 6 /* of one order: a cosine and a sine part of the three below */
#define TERM_VALUES (SUMS + 1)

enum {
    SIDEWAYS = 0,
    OUTWARD = 2,
    NORTHWARD = 4
};

/* Sums one order's terms over the degrees. `height` is (z / r) (R / r), and `ratio2` is (R / r)^2.
 */
static INLINE void sum_order(const double *restrict terms, int count, const double *restrict height,
                             const double *restrict ratio2, double sums[restrict SUMS][LANES]) {
    double before[LANES], legendre[LANES], totals[SUMS][LANES];
    for (int l = 0; l < LANES; l++) {
        before[l] = 0.0;
        legendre[l] = 1.0;
        for (int k = 0; k < SUMS; k++) {
            totals[k][l] = 0.0;
        }
    }
    for (const double *term = terms; term < &terms[count * TERM_VALUES]; term += TERM_VALUES) {
#pragma GCC unroll 1 /* or it is unrolled before it can become one vector */
        for (int l = 0; l < LANES; l++) {
            for (int k = 0; k < SUMS; k++) {
                totals[k][l] += term[k] * legendre[l];
            }
            const double next = height[l] * legendre[l] - term[SUMS] * ratio2[l] * before[l];
            before[l] = legendre[l];
            legendre[l] = next;
        }
    }
    memcpy(sums, totals, sizeof totals);
}

static INLINE void evaluate(const harmonic_field *field, int degree,
                            const double *restrict positions_m, double *restrict out_m_s2) {
    double unit[3][LANES];
    double ratio[LANES], ratio2[LANES], height[LANES];
    double real[LANES], imaginary[LANES]; /* ((x + iy) R / r^2)^m, for the order before */
    double pull[4][LANES] = {{0.0}};      /* along x, y, z and the radius */
    for (int l = 0; l < LANES; l++) {
        const double r[3] = {positions_m[l], positions_m[LANES + l], positions_m[2 * LANES + l]};
        const double per_radius = 1.0 / norm3(r);
        for (int k = 0; k < 3; k++) {
            unit[k][l] = r[k] * per_radius;
        }
        ratio[l] = field->radius_m * per_radius;
        ratio2[l] = ratio[l] * ratio[l];
        height[l] = unit[2][l] * ratio[l];
        real[l] = imaginary[l] = 0.0;
    }
    const double *terms = field->terms;
    for (int m = 0; m <= degree && m <= field->order + 1; m++) {
        double sums[SUMS][LANES];
        sum_order(terms, degree - m + 1, height, ratio2, sums);
        terms += (field->degree - m + 1) * TERM_VALUES;
        const double first = m == 0 ? 1.0 : 0.0;
        for (int l = 0; l < LANES; l++) {
            const double re = real[l], im = imaginary[l];
            pull[0][l] += sums[SIDEWAYS][l] * re + sums[SIDEWAYS + 1][l] * im;
            pull[1][l] += sums[SIDEWAYS + 1][l] * re - sums[SIDEWAYS][l] * im;
            pull[2][l] += sums[NORTHWARD][l] * re + sums[NORTHWARD + 1][l] * im;
            real[l] = first + ratio[l] * (re * unit[0][l] - im * unit[1][l]);
            imaginary[l] = ratio[l] * (re * unit[1][l] + im * unit[0][l]);
            pull[3][l] -= sums[OUTWARD][l] * real[l] + sums[OUTWARD + 1][l] * imaginary[l];
        }
    }
    const double surface_m_s2 = field->mu_m3_s2 / (field->radius_m * field->radius_m);
    for (int k = 0; k < 3; k++) {
        for (int l = 0; l < LANES; l++) {
            const double outward = pull[3][l] - height[l] * pull[2][l];
            out_m_s2[k * LANES + l] =
                surface_m_s2 * ratio2[l] * (ratio[l] * pull[k][l] + outward * unit[k][l]);
        }
    }
}

#if HAS_CHOICE
__attribute__((target("avx2"))) static void evaluate_avx2(const harmonic_field *field, int degree,
                                                          const double *positions_m, double *out) {
    evaluate(field, degree, positions_m, out);
}

__attribute__((target("avx512f"))) static void
evaluate_avx512(const harmonic_field *field, int degree, const double *positions_m, double *out) {
    evaluate(field, degree, positions_m, out);
}
#endif

int widest_instructions(void) {
#if HAS_CHOICE
    if (__builtin_cpu_supports("avx2")) {
        return __builtin_cpu_supports("avx512f") ? INSTRUCTIONS_AVX512 : INSTRUCTIONS_AVX2;
    }
#endif
    return INSTRUCTIONS_PLAIN;
}

void harmonics_at(const harmonic_field *field, int degree, const double *positions_m,
                  double *out_m_s2) {
#if HAS_CHOICE
    if (field->instructions != INSTRUCTIONS_PLAIN) {
        const bool is_widest = field->instructions == INSTRUCTIONS_AVX512;
        (is_widest ? evaluate_avx512 : evaluate_avx2)(field, degree, positions_m, out_m_s2);
        return;
    }
#endif
    evaluate(field, degree, positions_m, out_m_s2);
}

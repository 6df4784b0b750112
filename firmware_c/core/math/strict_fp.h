/* Holds the compiler to IEEE 754 arithmetic as written: each operation rounded once, in order.
 *
 * The core's files have this through bits.h. An application that includes flockstep.h does
 * not, and keeps its own options. What the preprocessor cannot see is left to commands/self_test.c.
 */
#if !defined(FS_STRICT_FP_H) && !defined(FS_IN_APPLICATION)
#define FS_STRICT_FP_H

#if defined(__FAST_MATH__) || defined(__ASSOCIATIVE_MATH__) || defined(__RECIPROCAL_MATH__) ||     \
    defined(__NO_SIGNED_ZEROS__) || (defined(__FINITE_MATH_ONLY__) && __FINITE_MATH_ONLY__)
#error "flockstep: -Ofast, -ffast-math and its parts change the core's results. Add -fno-fast-math"
#endif

/* 16 and 32 widen only types that are narrower than float. Frama-C only borrows the preprocessor.
 */
#if defined(__FLT_EVAL_METHOD__) && __FLT_EVAL_METHOD__ != 0 && __FLT_EVAL_METHOD__ != 16 &&       \
    __FLT_EVAL_METHOD__ != 32 && !defined(__FRAMAC__)
#error "flockstep: excess precision changes the core's results. On x86, add -msse2 -mfpmath=sse"
#endif

#if defined(__clang__) || !defined(__GNUC__)
#pragma STDC FP_CONTRACT OFF
#elif defined(__x86_64__) || defined(__i386__)
/* GCC 12's vectoriser fuses in spite of -ffp-contract=off, so the instructions are withheld. */
#if defined(__FMA__) || defined(__FMA4__) || defined(__AVX512F__)
#pragma GCC target("no-fma,no-fma4,no-avx512f")
#endif
#else
/* In ISO C, GCC does not contract unless asked. Old versions drop some options at these pragmas,
 * so they are given only where they are needed. */
#if !defined(__STRICT_ANSI__)
#pragma GCC optimize("fp-contract=off")
#endif
/* Arm's complex multiply-add is fused, and the vectoriser uses it for rotations. */
#if defined(__ARM_FEATURE_COMPLEX) || defined(__ARM_FEATURE_SVE) || defined(__ARM_FEATURE_MVE)
#pragma GCC optimize("no-tree-loop-vectorize,no-tree-slp-vectorize")
#endif
#endif

/* For the way into the core. Inlined at link time, it would take on the application's options. */
#if defined(__GNUC__)
#define FS_NOT_INLINED __attribute__((noinline))
#else
#define FS_NOT_INLINED
#endif

#endif

/* Doubles as bits. These tests cost a few instructions even where doubles are done in software. */
#ifndef FS_BITS_H
#define FS_BITS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "strict_fp.h"

/* For a small function of doubles. Where each operation is a call, the compiler still counts it as
 * one instruction, and inlines far too much. A board's build then has the linker keep one copy. */
#if defined(FS_LINKER_DROPS_COPIES)
#define FS_INLINE_DOUBLES __attribute__((weak))
#else
#define FS_INLINE_DOUBLES static inline
#endif

/* Before a short loop, whose counting would cost as much as its work, or be mispredicted. */
#if defined(__GNUC__) && !defined(__OPTIMIZE_SIZE__) && !defined(__FRAMAC__)
#define FS_UNROLLED _Pragma("GCC unroll 9")
#else
#define FS_UNROLLED
#endif

/* For one of a few instructions, which a build for size mistakes for a large one. */
#if defined(__GNUC__) && !defined(__FRAMAC__)
#define FS_ALWAYS_INLINE static inline __attribute__((always_inline))
#else
#define FS_ALWAYS_INLINE static inline
#endif

#define FS_SIGN_BIT 0x8000000000000000u
#define FS_EXPONENT_BITS 0x7FF0000000000000u

typedef union {
    double value;
    uint64_t bits;
} fs_double_bits;

typedef union {
    float value;
    uint32_t bits;
} fs_float_bits;

static inline uint64_t fs_to_bits(double value) {
    const fs_double_bits pun = {.value = value};
    return pun.bits;
}

static inline double fs_from_bits(uint64_t bits) {
    const fs_double_bits pun = {.bits = bits};
    return pun.value;
}

static inline bool fs_is_finite(double value) {
    return (fs_to_bits(value) & FS_EXPONENT_BITS) != FS_EXPONENT_BITS;
}

static inline bool fs_is_finite_f32(float value) {
    const fs_float_bits pun = {.value = value};
    return (pun.bits & 0x7F800000u) != 0x7F800000u;
}

/* |value| <= bound, for a finite bound that is not negative. False for a NaN. */
static inline bool fs_is_within(double value, double bound) {
    return (fs_to_bits(value) & ~FS_SIGN_BIT) <= fs_to_bits(bound);
}

static inline double fs_abs(double value) {
    return fs_from_bits(fs_to_bits(value) & ~FS_SIGN_BIT);
}

/* The mask of one spacecraft. */
static inline uint32_t fs_bit(size_t spacecraft) {
    return (uint32_t)1u << (spacecraft & 31u);
}

static inline size_t fs_count_bits(uint32_t mask) {
    const uint32_t in_twos = mask - (mask >> 1 & 0x55555555u);
    const uint32_t in_fours = (in_twos & 0x33333333u) + (in_twos >> 2 & 0x33333333u);
    const uint32_t in_bytes = (in_fours + (in_fours >> 4)) & 0x0F0F0F0Fu;
    return in_bytes * 0x01010101u >> 24;
}

/* The index of the lowest bit of a mask that is not 0. */
static inline size_t fs_lowest_bit(uint32_t mask) {
#if defined(__GNUC__)
    return (size_t)__builtin_ctz(mask);
#else
    return fs_count_bits((mask ^ (mask - 1u)) >> 1);
#endif
}

/* Four bytes of any object, at any address. */
#if defined(__GNUC__) && !defined(__FRAMAC__)
typedef uint32_t __attribute__((may_alias, aligned(1))) fs_any_word;
#else
typedef uint8_t fs_any_word;
#endif

/* The core's memset. */
static inline void fs_clear(void *object, size_t size) {
    for (size_t i = 0u; i < size / sizeof(fs_any_word); i++) {
        ((fs_any_word *)object)[i] = 0u;
    }
    for (size_t i = size - size % sizeof(fs_any_word); i < size; i++) {
        ((uint8_t *)object)[i] = 0u;
    }
}

/* The core's memcpy. Compilers turn the assignment of a large struct into a call to libc's. */
static inline void fs_copy(void *to, const void *from, size_t size) {
    for (size_t i = 0u; i < size / sizeof(fs_any_word); i++) {
        ((fs_any_word *)to)[i] = ((const fs_any_word *)from)[i];
    }
    for (size_t i = size - size % sizeof(fs_any_word); i < size; i++) {
        ((uint8_t *)to)[i] = ((const uint8_t *)from)[i];
    }
}

#endif

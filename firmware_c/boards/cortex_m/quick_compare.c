/* Comparisons, and the conversion of a time, in a quarter of libgcc's instructions.
 *
 * They are linked as exact_add.c is. Finite numbers with no sign are ordered as their bits are. The
 * others are left to libgcc. */
#include "math/bits.h"

#define INFINITY_HIGH 0x7FF00000u

static inline bool are_plain(uint64_t a, uint64_t b) {
    return (uint32_t)(a >> 32) < INFINITY_HIGH && (uint32_t)(b >> 32) < INFINITY_HIGH;
}

#define COMPARISON(name, relation)                                                                 \
    int __real___aeabi_##name(uint64_t a, uint64_t b);                                             \
    int __wrap___aeabi_##name(uint64_t a, uint64_t b);                                             \
    int __wrap___aeabi_##name(uint64_t a, uint64_t b) {                                            \
        return are_plain(a, b) ? a relation b : __real___aeabi_##name(a, b);                       \
    }

COMPARISON(dcmplt, <)
COMPARISON(dcmple, <=)
COMPARISON(dcmpgt, >)
COMPARISON(dcmpge, >=)

uint64_t __real___aeabi_l2d(uint64_t value);
uint64_t __wrap___aeabi_l2d(uint64_t value);

/* From 1 to 2^52 - 1, nothing is rounded. The leading bit adds one to the exponent. */
uint64_t __wrap___aeabi_l2d(uint64_t value) {
    if (value == 0u || value >> 52 != 0u) {
        return __real___aeabi_l2d(value);
    }
    const uint32_t places = (uint32_t)__builtin_clzll(value) - 11u;
    return (value << places) + ((uint64_t)(1074u - places) << 52);
}

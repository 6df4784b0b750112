/* Correctly rounded addition, where doubles are done in software.
 *
 * libgcc keeps one guard bit too few when the exponents are 33 apart, so a difference that drops
 * below a power of two can be 1 ulp off: 1.0 - 0x1.3fee229dd75b6p-33 is one. The linker's --wrap
 * sends every addition here instead. These functions take doubles in integer registers whatever the
 * float ABI, so they are declared on bits.
 *
 * It is also quicker, as it adds to the larger number's bits as they are. Only a carry or a borrow
 * that reaches the exponent needs more work. */
#include "math/bits.h"

#define HIDDEN_BIT 0x0010000000000000u
#define FRACTION_BITS (HIDDEN_BIT - 1u)
#define HALF_ULP 0x80000000u

uint64_t __real___aeabi_dadd(uint64_t a, uint64_t b);
uint64_t fs_exact_add(uint64_t a, uint64_t b);

/* On the boards, quick_add.S takes their place. */
__attribute__((weak)) uint64_t __wrap___aeabi_dadd(uint64_t a, uint64_t b);
__attribute__((weak)) uint64_t __wrap___aeabi_dsub(uint64_t a, uint64_t b);
__attribute__((weak)) uint64_t __wrap___aeabi_drsub(uint64_t a, uint64_t b);

/* A number, and what lies below its last place. The lowest bit of `rest` stands for any further. */
typedef struct {
    uint64_t bits;
    uint32_t rest;
} unrounded;

static inline uint32_t high(uint64_t bits) {
    return (uint32_t)(bits >> 32);
}

static inline uint32_t exponent_of(uint64_t bits) {
    return high(bits) >> 20 & 0x7FFu;
}

/* Ties go to even. */
static inline uint64_t rounded(unrounded sum) {
    return (sum.rest | ((uint32_t)sum.bits & 1u)) > HALF_ULP ? sum.bits + 1u : sum.bits;
}

/* By under 64 places. */
static inline unrounded shifted_down(uint64_t mantissa, uint32_t places) {
    const uint32_t low = (uint32_t)mantissa;
    const uint32_t down = places & 31u;
    const uint32_t upper = high(mantissa) >> down;
    const uint32_t lower = low >> down | high(mantissa) << 1 << (31u - down);
    const uint32_t lost = low << 1 << (31u - down);
    return places < 32u ? (unrounded){(uint64_t)upper << 32 | lower, lost}
                        : (unrounded){upper, lower | (lost != 0u)};
}

/* The mantissa is a place too long. Once halved, its top bit raises the exponent. */
static inline uint64_t after_carry(unrounded sum, uint64_t large) {
    const uint64_t head = large & ~FRACTION_BITS;
    if (exponent_of(large) == 0x7FEu) {
        return head + HIDDEN_BIT; /* infinity */
    }
    return rounded((unrounded){head + ((sum.bits - head + HIDDEN_BIT) >> 1),
                               (uint32_t)sum.bits << 31 | (sum.rest != 0u)});
}

/* The hidden bit has been spent, so the fraction is the whole mantissa. If it is more than a place
 * short, the two were so near that no rounding is left. */
static inline uint64_t after_borrow(unrounded sum) {
    const uint64_t head = sum.bits & ~FRACTION_BITS;
    const uint64_t mantissa = (sum.bits & FRACTION_BITS) << 1 | sum.rest >> 31;
    const uint32_t exponent = exponent_of(head);
    if (mantissa == 0u) {
        return 0u;
    }
    if (exponent == 0u) {
        return sum.bits;
    }
    if (mantissa >= HIDDEN_BIT) {
        return rounded((unrounded){head - HIDDEN_BIT + mantissa, sum.rest << 1});
    }
    const uint32_t lacking = (uint32_t)__builtin_clzll(mantissa) - 11u;
    const uint32_t places = lacking < exponent ? lacking : exponent - 1u;
    return head - ((uint64_t)(places + 1u) << 52) + (mantissa << places);
}

static inline __attribute__((always_inline)) uint64_t add_in_order(uint64_t large, uint64_t small) {
    uint32_t places = exponent_of(large) - exponent_of(small);
    uint64_t mantissa = (small & FRACTION_BITS) | HIDDEN_BIT;
    if (__builtin_expect(exponent_of(large) == 0x7FFu, 0)) {
        return __real___aeabi_dadd(large, small);
    }
    if (places > 55u) {
        return large;
    }
    if (__builtin_expect(exponent_of(small) == 0u, 0)) {
        if (places == 0u) {
            return __real___aeabi_dadd(large, small);
        }
        mantissa -= HIDDEN_BIT;
        places--;
    }
    const unrounded part = shifted_down(mantissa, places);
    if (high(large ^ small) >> 31 == 0u) {
        const unrounded sum = {large + part.bits, part.rest};
        return high(sum.bits ^ large) >> 20 == 0u ? rounded(sum) : after_carry(sum, large);
    }
    const unrounded sum = {large - part.bits - (part.rest != 0u), 0u - part.rest};
    return high(sum.bits ^ large) >> 20 == 0u ? rounded(sum) : after_borrow(sum);
}

uint64_t fs_exact_add(uint64_t a, uint64_t b) {
    return (a & ~FS_SIGN_BIT) < (b & ~FS_SIGN_BIT) ? add_in_order(b, a) : add_in_order(a, b);
}

uint64_t __wrap___aeabi_dadd(uint64_t a, uint64_t b) {
    return fs_exact_add(a, b);
}

uint64_t __wrap___aeabi_dsub(uint64_t a, uint64_t b) {
    return fs_exact_add(a, b ^ FS_SIGN_BIT);
}

uint64_t __wrap___aeabi_drsub(uint64_t a, uint64_t b) {
    return fs_exact_add(a ^ FS_SIGN_BIT, b);
}

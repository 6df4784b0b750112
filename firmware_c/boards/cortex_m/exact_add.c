/* Correctly rounded addition, where doubles are done in software.
 *
 * libgcc keeps one guard bit too few when the exponents are 33 apart, so a difference that drops
 * below a power of two can be 1 ulp off: 1.0 - 0x1.3fee229dd75b6p-33 is one. The linker's --wrap
 * sends every addition here, and all but that case go on to libgcc. These functions take doubles in
 * integer registers whatever the float ABI, so they are declared on bits. */
#include "math/bits.h"

#define HIDDEN_BIT 0x0010000000000000u
#define GUARD_BITS 11u
#define HALF_ULP (1u << (GUARD_BITS - 1u))

uint64_t __real___aeabi_dadd(uint64_t a, uint64_t b);
uint64_t __wrap___aeabi_dadd(uint64_t a, uint64_t b);
uint64_t __wrap___aeabi_dsub(uint64_t a, uint64_t b);
uint64_t __wrap___aeabi_drsub(uint64_t a, uint64_t b);

static uint32_t exponent_of(uint64_t bits) {
    return (uint32_t)(bits >> 52) & 0x7FFu;
}

/* For exponents 33 or 34 apart: a subnormal's counts as one more than its field. */
__attribute__((noinline)) static uint64_t add_distant(uint64_t a, uint64_t b) {
    const uint64_t large = exponent_of(a) > exponent_of(b) ? a : b;
    const uint64_t small = a ^ b ^ large;
    if (((a ^ b) & FS_SIGN_BIT) == 0u || exponent_of(large) == 0x7FFu) {
        return __real___aeabi_dadd(a, b);
    }
    const bool is_normal = exponent_of(small) != 0u;
    const uint64_t taken = (small & (HIDDEN_BIT - 1u)) | (is_normal ? HIDDEN_BIT : 0u);
    const uint32_t shift = exponent_of(large) - (is_normal ? exponent_of(small) : 1u) - GUARD_BITS;
    const uint64_t sticky = (uint32_t)taken << (32u - shift) != 0u;
    uint64_t rest = (large << GUARD_BITS | FS_SIGN_BIT) - (taken >> shift | sticky);
    uint64_t head = (large & ~(HIDDEN_BIT - 1u)) - HIDDEN_BIT; /* rest's top bit adds it back */
    if ((rest & FS_SIGN_BIT) == 0u) {
        rest <<= 1;
        head -= HIDDEN_BIT;
    }
    const uint32_t guard = (uint32_t)rest & (2u * HALF_ULP - 1u);
    const uint64_t truncated = head + (rest >> GUARD_BITS);
    return truncated + (guard + (truncated & 1u) > HALF_ULP); /* ties to even */
}

static inline uint64_t add(uint64_t a, uint64_t b) {
    const int32_t gap = (int32_t)exponent_of(a) - (int32_t)exponent_of(b);
    const int32_t distance = gap < 0 ? -gap : gap;
    return distance == 33 || distance == 34 ? add_distant(a, b) : __real___aeabi_dadd(a, b);
}

uint64_t __wrap___aeabi_dadd(uint64_t a, uint64_t b) {
    return add(a, b);
}

uint64_t __wrap___aeabi_dsub(uint64_t a, uint64_t b) {
    return add(a, b ^ FS_SIGN_BIT);
}

uint64_t __wrap___aeabi_drsub(uint64_t a, uint64_t b) {
    return add(a ^ FS_SIGN_BIT, b);
}

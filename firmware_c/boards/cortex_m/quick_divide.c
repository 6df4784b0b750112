/* Division in a fifth of the instructions, where doubles are done in software.
 *
 * libgcc finds the quotient one bit at a time. This finds 18 at a time, from a reciprocal in single
 * precision, and keeps the exact remainder. It is linked as exact_add.c is, and leaves to libgcc
 * all that is not a normal number. */
#include "math/bits.h"

#define HIDDEN_BIT 0x0010000000000000u
#define DIGIT_BITS 18u
#define DIGITS 3u

uint64_t __real___aeabi_ddiv(uint64_t a, uint64_t b);
uint64_t __wrap___aeabi_ddiv(uint64_t a, uint64_t b);

static bool is_normal(uint32_t exponent) {
    return exponent - 1u < 0x7FEu;
}

uint64_t __wrap___aeabi_ddiv(uint64_t a, uint64_t b) {
    const uint32_t a_exponent = (uint32_t)(a >> 52) & 0x7FFu;
    const uint32_t b_exponent = (uint32_t)(b >> 52) & 0x7FFu;
    const uint64_t divisor = (b & (HIDDEN_BIT - 1u)) | HIDDEN_BIT;
    uint64_t remainder = (a & (HIDDEN_BIT - 1u)) | HIDDEN_BIT;
    uint32_t exponent = a_exponent - b_exponent + 1023u;
    if (remainder < divisor) {
        remainder <<= 1;
        exponent--;
    }
    if (!is_normal(a_exponent) || !is_normal(b_exponent) || !is_normal(exponent)) {
        return __real___aeabi_ddiv(a, b);
    }
    /* Just under 2^83 / divisor, so no digit is too large, and the remainder stays under twice the
     * divisor. What a digit lacks, the next makes up. */
    const uint32_t reciprocal = (uint32_t)(0x1p61f / (float)(uint32_t)(divisor >> 22)) - 512u;
    uint64_t quotient = 0u;
    for (size_t i = 0u; i < DIGITS; i++) {
        const uint64_t product = (uint64_t)(uint32_t)(remainder >> 22) * reciprocal;
        const uint32_t digit = (uint32_t)(product >> (61u - DIGIT_BITS));
        remainder = (remainder << DIGIT_BITS) - digit * divisor;
        quotient = (quotient << DIGIT_BITS) + digit;
    }
    quotient += remainder >= divisor;
    /* It has two bits to spare. A quotient is never exactly half-way, so they decide alone. */
    return ((a ^ b) & FS_SIGN_BIT) + ((uint64_t)(exponent - 1u) << 52) + ((quotient + 2u) >> 2);
}

/* Multiplication in fewer instructions, where doubles are done in software.
 *
 * It is linked as exact_add.c is. It takes the numbers from 2^-255 to 2^257, whose products can
 * neither overflow nor underflow, and leaves the others to libgcc. */
#include "math/bits.h"

/* Of a double's upper word. */
#define HIDDEN_BIT 0x00100000u
#define LEAST_EXPONENT (768u << 20)
#define BEYOND_EXPONENTS (0x600u << 20)
#define BIAS (1023u << 20)

#define HALF_ULP 0x80000000u

uint64_t __real___aeabi_dmul(uint64_t a, uint64_t b);
uint64_t __wrap___aeabi_dmul(uint64_t a, uint64_t b);

/* a b + low + high, which always fits. GCC does not find this instruction by itself. */
static inline void multiply_add(uint32_t *low, uint32_t *high, uint32_t a, uint32_t b) {
    __asm__("umaal %0, %1, %2, %3" : "+r"(*low), "+r"(*high) : "r"(a), "r"(b));
}

uint64_t __wrap___aeabi_dmul(uint64_t a, uint64_t b) {
    const uint32_t a_high = (uint32_t)(a >> 32);
    const uint32_t b_high = (uint32_t)(b >> 32);
    if ((((a_high - LEAST_EXPONENT) | (b_high - LEAST_EXPONENT)) & BEYOND_EXPONENTS) != 0u) {
        return __real___aeabi_dmul(a, b);
    }
    /* The signs are added too, and their carry is lost. */
    uint32_t head = ((a_high >> 20) + (b_high >> 20)) << 20;

    /* With one mantissa at the top of its 64 bits, the product's upper half is nearly in place. */
    const uint32_t x[2] = {(uint32_t)a, (a_high & (HIDDEN_BIT - 1u)) | HIDDEN_BIT};
    const uint32_t y[2] = {(uint32_t)b << 11, (uint32_t)(b >> 21) | 0x80000000u};
    const uint64_t lowest = (uint64_t)x[0] * y[0];
    const uint64_t middle = (uint64_t)x[1] * y[0];
    uint32_t words[4] = {(uint32_t)lowest, (uint32_t)middle, (uint32_t)(lowest >> 32),
                         (uint32_t)(middle >> 32)};
    multiply_add(&words[1], &words[2], x[0], y[1]);
    multiply_add(&words[2], &words[3], x[1], y[1]);

    uint64_t mantissa = (uint64_t)words[3] << 32 | words[2];
    uint32_t rest = words[1];
    if (words[3] < HIDDEN_BIT) {
        mantissa = mantissa << 1 | rest >> 31;
        rest <<= 1;
        head -= HIDDEN_BIT;
    }
    const uint64_t product = mantissa + ((uint64_t)(head - BIAS) << 32);
    if (__builtin_expect(rest == HALF_ULP && words[0] == 0u, 0)) {
        return product + (product & 1u); /* ties go to even */
    }
    return product + (rest >> 31);
}

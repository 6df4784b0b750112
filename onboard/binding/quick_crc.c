/* The packets' CRC by carry-less multiplication, on a processor that has it. The core cannot ask
 * which it is on, so both compiled modules define FS_PORT_HAS_CRC and link this. */
#include "wire/wire.h"

#if defined(__GNUC__) && defined(__x86_64__)
#include <immintrin.h>

#define POLYNOMIAL 0x11021
/* Powers of x, modulo that. */
#define X_80 0xEB23
#define X_128 0xAEFC
#define X_192 0x650B
#define X_80_QUOTIENT 0x11303471A041B343 /* without its leading x^64 */

#define WITH_CLMUL __attribute__((target("pclmul,ssse3")))

WITH_CLMUL static __m128i block_at(const uint8_t *bytes) {
    return _mm_loadu_si128((const __m128i *)(const void *)bytes);
}

/* Each block of 16 bytes is folded into the next, and Barrett's reduction divides the last. */
WITH_CLMUL static uint16_t folded_crc(const uint8_t *bytes, size_t length) {
    /* From byte 16 - n, this reverses the first n bytes and clears the rest. */
    static const uint8_t REVERSAL[32] = {15,  14,  13,  12,  11,  10,  9,   8,   7,   6,   5,
                                         4,   3,   2,   1,   0,   128, 128, 128, 128, 128, 128,
                                         128, 128, 128, 128, 128, 128, 128, 128, 128, 128};
    const __m128i reversal = block_at(REVERSAL);
    const __m128i by_block = _mm_set_epi64x(X_192, X_128);
    const __m128i by_word = _mm_set_epi64x(X_80, X_80_QUOTIENT);

    /* The odd bytes go first. Starting from 0xFFFF is the same as inverting the first two. */
    const size_t odd = (length - 1u) % 16u + 1u;
    __m128i sum = _mm_shuffle_epi8(_mm_xor_si128(block_at(bytes), _mm_cvtsi32_si128(0xFFFF)),
                                   block_at(&REVERSAL[16u - odd]));
    __m128i inverted = _mm_cvtsi32_si128(odd == 1u ? 0xFF : 0);
    for (size_t at = odd; at < length; at += 16u) {
        const __m128i next =
            _mm_shuffle_epi8(_mm_xor_si128(block_at(&bytes[at]), inverted), reversal);
        sum = _mm_xor_si128(_mm_xor_si128(_mm_clmulepi64_si128(sum, by_block, 0x11), next),
                            _mm_clmulepi64_si128(sum, by_block, 0x00));
        inverted = _mm_setzero_si128();
    }
    const __m128i dividend = _mm_xor_si128(_mm_clmulepi64_si128(sum, by_word, 0x11),
                                           _mm_slli_si128(_mm_move_epi64(sum), 2));
    const __m128i upper = _mm_srli_si128(dividend, 2);
    const __m128i quotient =
        _mm_xor_si128(_mm_srli_si128(_mm_clmulepi64_si128(upper, by_word, 0x00), 8), upper);
    const __m128i product = _mm_clmulepi64_si128(quotient, _mm_cvtsi32_si128(POLYNOMIAL), 0x00);
    return (uint16_t)_mm_cvtsi128_si32(_mm_xor_si128(dividend, product));
}

uint16_t fs_crc16(const uint8_t *bytes, size_t length) {
    return length >= 16u && __builtin_cpu_supports("pclmul") && __builtin_cpu_supports("ssse3")
               ? folded_crc(bytes, length)
               : fs_portable_crc16(bytes, length);
}

#else

uint16_t fs_crc16(const uint8_t *bytes, size_t length) {
    return fs_portable_crc16(bytes, length);
}

#endif

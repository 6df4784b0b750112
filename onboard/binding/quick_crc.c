/* The packets' CRC by carry-less multiplication, on a processor that has it. The core cannot ask
 * which it is on, so both compiled modules define FS_PORT_HAS_CRC and link this. */
#include "wire/wire.h"

/* On Windows, GCC does not align the stack for the wider vectors. */
#if defined(__GNUC__) && defined(__x86_64__) && (defined(__clang__) || !defined(_WIN32))
#include <immintrin.h>

#define POLYNOMIAL 0x11021
#define X_80_QUOTIENT 0x11303471A041B343 /* x^80 over that, without its leading x^64 */
/* Powers of x, modulo that. */
#define X_80 0xEB23
#define X_128 0xAEFC
#define X_192 0x650B
#define X_512 0x13FC
#define X_576 0x8832

#define WITH_CLMUL __attribute__((target("pclmul,ssse3")))
#define WITH_WIDE_CLMUL __attribute__((target("pclmul,vpclmulqdq,avx512bw")))

WITH_CLMUL static inline __m128i block_at(const uint8_t *bytes) {
    return _mm_loadu_si128((const __m128i *)(const void *)bytes);
}

/* From byte 16 - n, this reverses the first n bytes of a block and clears the rest. */
static const uint8_t REVERSAL[32] = {15,  14,  13,  12,  11,  10,  9,   8,   7,   6,   5,
                                     4,   3,   2,   1,   0,   128, 128, 128, 128, 128, 128,
                                     128, 128, 128, 128, 128, 128, 128, 128, 128, 128};

/* Of up to 80 bits, by Barrett's reduction. */
WITH_CLMUL static inline uint16_t remainder_of(__m128i dividend) {
    const __m128i upper = _mm_srli_si128(dividend, 2);
    const __m128i estimate = _mm_clmulepi64_si128(upper, _mm_set_epi64x(0, X_80_QUOTIENT), 0x00);
    const __m128i quotient = _mm_xor_si128(_mm_srli_si128(estimate, 8), upper);
    const __m128i product = _mm_clmulepi64_si128(quotient, _mm_cvtsi32_si128(POLYNOMIAL), 0x00);
    return (uint16_t)_mm_cvtsi128_si32(_mm_xor_si128(dividend, product));
}

/* Each block of 16 bytes is folded into the next. The odd bytes go first. Starting from 0xFFFF is
 * the same as inverting the first two. */
WITH_CLMUL static uint16_t folded_crc(const uint8_t *bytes, size_t length) {
    const __m128i by_block = _mm_set_epi64x(X_192, X_128);
    const size_t odd = (length - 1u) % 16u + 1u;
    __m128i sum = _mm_shuffle_epi8(_mm_xor_si128(block_at(bytes), _mm_cvtsi32_si128(0xFFFF)),
                                   block_at(&REVERSAL[16u - odd]));
    __m128i inverted = _mm_cvtsi32_si128(odd == 1u ? 0xFF : 0);
    for (size_t at = odd; at < length; at += 16u) {
        const __m128i next =
            _mm_shuffle_epi8(_mm_xor_si128(block_at(&bytes[at]), inverted), block_at(REVERSAL));
        sum = _mm_xor_si128(_mm_xor_si128(_mm_clmulepi64_si128(sum, by_block, 0x11), next),
                            _mm_clmulepi64_si128(sum, by_block, 0x00));
        inverted = _mm_setzero_si128();
    }
    return remainder_of(_mm_xor_si128(_mm_clmulepi64_si128(sum, _mm_set_epi64x(X_80, 0), 0x11),
                                      _mm_slli_si128(_mm_move_epi64(sum), 2)));
}

WITH_WIDE_CLMUL static inline __m512i wide_product(__m512i words, __m512i by) {
    return _mm512_xor_si512(_mm512_clmulepi64_epi128(words, by, 0x00),
                            _mm512_clmulepi64_epi128(words, by, 0x11));
}

/* The same, with blocks of 64 bytes. The first is masked, so nothing before `bytes` is read. */
WITH_WIDE_CLMUL static uint16_t widely_folded_crc(const uint8_t *bytes, size_t length) {
    const __m512i reversal = _mm512_broadcast_i32x4(block_at(REVERSAL));
    const __m512i by_block = _mm512_broadcast_i32x4(_mm_set_epi64x(X_576, X_512));
    const __m512i by_place = /* x^(16 + 64 k), for the word that has k after it */
        _mm512_set_epi64(0xEB23, 0x1021, 0x45B4, 0x10E2, 0xB8E0, 0x8DDC, 0x9FE5, 0xBD64);
    const size_t lacking = (0u - length) % 64u;
    const __m512i first =
        _mm512_maskz_loadu_epi8(UINT64_MAX << lacking, (const void *)((uintptr_t)bytes - lacking));
    __m512i sum = _mm512_shuffle_epi8(
        _mm512_xor_si512(first, _mm512_movm_epi8((uint64_t)3u << lacking)), reversal);
    __m512i inverted = _mm512_movm_epi8(lacking == 63u);
    for (size_t at = 64u - lacking; at < length; at += 64u) {
        const __m512i next = _mm512_xor_si512(_mm512_loadu_si512(&bytes[at]), inverted);
        sum = _mm512_xor_si512(wide_product(sum, by_block), _mm512_shuffle_epi8(next, reversal));
        inverted = _mm512_setzero_si512();
    }
    sum = wide_product(sum, by_place);
    const __m256i half =
        _mm256_xor_si256(_mm512_castsi512_si256(sum), _mm512_extracti64x4_epi64(sum, 1));
    return remainder_of(
        _mm_xor_si128(_mm256_castsi256_si128(half), _mm256_extracti128_si256(half, 1)));
}

uint16_t fs_crc16(const uint8_t *bytes, size_t length) {
    if (length > 32u && __builtin_cpu_supports("vpclmulqdq") &&
        __builtin_cpu_supports("avx512bw")) {
        return widely_folded_crc(bytes, length);
    }
    return length >= 16u && __builtin_cpu_supports("pclmul") && __builtin_cpu_supports("ssse3")
               ? folded_crc(bytes, length)
               : fs_portable_crc16(bytes, length);
}

#else

uint16_t fs_crc16(const uint8_t *bytes, size_t length) {
    return fs_portable_crc16(bytes, length);
}

#endif

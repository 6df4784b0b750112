#include "wire.h"

#define PRIMARY_HEADER_BYTES 6u
#define VERSION_AND_FLAG_MASK 0xE800u
#define HAS_SECONDARY_HEADER 0x0800u
#define UNSEGMENTED 0xC000u
#define APID_MASK 0x07FFu
#define SEQUENCE_MASK 0x3FFFu

#if defined(__arm__)

/* What is left of `dividend` times x^16, divided by x^16 + x^12 + x^5 + 1. With so few terms, the
 * quotient takes six shifts: fewer instructions than a table needs, and 4 KiB less flash. */
static uint32_t remainder_of(uint32_t dividend) {
    uint32_t quotient = dividend ^ dividend >> 4 ^ dividend >> 11 ^ dividend >> 16;
    quotient = quotient ^ quotient >> 8 ^ quotient >> 22;
    quotient ^= quotient >> 16;
    return (quotient ^ quotient << 5 ^ quotient << 12) & 0xFFFFu;
}

/* The polynomial's eighth power has the same terms in whole bytes, X^16 + X^12 + X^5 + 1, so a word
 * is folded into a 16-byte remainder by four shifted XORs. Only that is left to divide. */
static uint32_t crc_of_words(const uint8_t *bytes, size_t words) {
    uint32_t a = 0u;
    uint32_t b = 0u;
    uint32_t c = 0u;
    uint32_t d = fs_get_u32(bytes) ^ 0xFFFF0000u;
#pragma GCC unroll 4
    for (size_t i = 1u; i < words; i++) {
        const uint32_t spilt = a;
        a = b ^ spilt;
        b = c ^ spilt >> 24;
        c = d ^ spilt << 8;
        d = fs_get_u32(&bytes[4u * i]) ^ spilt;
    }
    b ^= remainder_of(a) << 16;
    c ^= remainder_of(b) << 16;
    d ^= remainder_of(c) << 16;
    return remainder_of(d);
}

uint16_t fs_portable_crc16(const uint8_t *bytes, size_t length) {
    uint32_t crc = length < 4u ? 0xFFFFu : crc_of_words(bytes, length / 4u);
    for (size_t i = length - length % 4u; i < length; i++) {
        crc = (crc << 8 & 0xFFFFu) ^ remainder_of(crc >> 8 ^ bytes[i]);
    }
    return (uint16_t)crc;
}

#else /* a processor that does many loads at once is quicker with a table */

#include "../generated/crc_table.h"

/* The CRC of eight bytes, starting from 0. */
static uint64_t crc_of_word(uint64_t word) {
    uint64_t crc = 0u;
#pragma GCC unroll 8
    for (unsigned byte = 0u; byte < 8u; byte++) {
        crc ^= CRC_TABLE[byte][word >> 8u * byte & 0xFFu];
    }
    return crc;
}

/* The polynomial's eighth power is x^128 + x^96 + x^40 + 1, so shifts and XORs fold each word into
 * a 16-byte remainder. Only that goes through the table. */
uint16_t fs_portable_crc16(const uint8_t *bytes, size_t length) {
    if (length < 16u) {
        uint16_t crc = 0xFFFFu;
        for (size_t i = 0u; i < length; i++) {
            crc = (uint16_t)((uint32_t)crc << 8 ^ CRC_TABLE[0][bytes[i] ^ (crc >> 8)]);
        }
        return crc;
    }
    /* The odd bytes go first. Starting from 0xFFFF is the same as inverting the first two. */
    const size_t odd = (length - 1u) % 8u + 1u;
    uint64_t high = (fs_get_u64(bytes) ^ 0xFFFF000000000000u) >> (64u - 8u * odd);
    uint64_t low = fs_get_u64(&bytes[odd]) ^ (odd == 1u ? 0xFF00000000000000u : 0u);
    for (size_t at = odd + 8u; at + 8u <= length; at += 8u) {
        const uint64_t spilt = high ^ high >> 32;
        high = low ^ spilt << 32 ^ spilt >> 24;
        low = fs_get_u64(&bytes[at]) ^ spilt << 40 ^ spilt;
    }
    return (uint16_t)crc_of_word(crc_of_word(high) << 48 ^ low);
}

#endif

#if !defined(FS_PORT_HAS_CRC)
uint16_t fs_crc16(const uint8_t *bytes, size_t length) {
    return fs_portable_crc16(bytes, length);
}
#endif

bool fs_parse_packet(const uint8_t *bytes, size_t available, fs_packet *packet) {
    if (available < FS_HEADER_BYTES + FS_CRC_BYTES) {
        return false;
    }
    const uint16_t identity = fs_get_u16(bytes);
    const uint16_t sequence = fs_get_u16(&bytes[2]);
    const size_t length = PRIMARY_HEADER_BYTES + 1u + fs_get_u16(&bytes[4]);
    if ((identity & VERSION_AND_FLAG_MASK) != HAS_SECONDARY_HEADER ||
        (sequence & UNSEGMENTED) != UNSEGMENTED || length < FS_HEADER_BYTES + FS_CRC_BYTES ||
        length > available || fs_crc16(bytes, length) != 0u) {
        return false;
    }
    packet->bytes = bytes;
    packet->length = length;
    packet->apid = identity & APID_MASK;
    packet->sequence = sequence & SEQUENCE_MASK;
    packet->time_ns = fs_get_i64(&bytes[PRIMARY_HEADER_BYTES]);
    packet->spacecraft = bytes[FS_HEADER_BYTES - 1u];
    return true;
}

uint8_t *fs_begin_packet(fs_writer *writer, uint16_t type_and_apid, size_t length) {
    if (length > writer->capacity - writer->length) {
        writer->overflowed = true;
        return NULL;
    }
    uint8_t *const bytes = &writer->bytes[writer->length];
    uint16_t *const sequence = &writer->sequences[type_and_apid % FS_SEQUENCE_SLOTS];
    fs_put_u16(bytes, type_and_apid | HAS_SECONDARY_HEADER);
    fs_put_u16(&bytes[2], *sequence | UNSEGMENTED);
    fs_put_u16(&bytes[4], (uint16_t)(length - PRIMARY_HEADER_BYTES - 1u));
    fs_put_i64(&bytes[PRIMARY_HEADER_BYTES], writer->time_ns);
    bytes[FS_HEADER_BYTES - 1u] = writer->spacecraft;
    *sequence = (uint16_t)((*sequence + 1u) & SEQUENCE_MASK);
    writer->length += length;
    return bytes;
}

void fs_seal_packet(uint8_t *bytes, size_t length) {
    fs_put_u16(&bytes[length - FS_CRC_BYTES], fs_crc16(bytes, length - FS_CRC_BYTES));
}

/* CCSDS Space Packets as bytes: the header, big-endian fields and the CRC. */
#ifndef FS_WIRE_H
#define FS_WIRE_H

#include "../generated/flight_limits.h"
#include "../math/bits.h"

#define FS_HEADER_BYTES 15u /* the primary header, then time_ns and spacecraft */
#define FS_CRC_BYTES 2u
#define FS_TELECOMMAND 0x1000u /* the packet type bit, beside the APID */
#define FS_NO_BOUND 0x1.fffffffffffffp1023

/* A whole packet whose CRC is good. `bytes` points into the caller's input. */
typedef struct {
    const uint8_t *bytes;
    size_t length;
    int64_t time_ns;
    uint16_t apid;
    uint16_t sequence;
    uint8_t spacecraft;
} fs_packet;

/* Appends packets to a buffer, each under the same time and sender. */
typedef struct {
    uint8_t *bytes;
    size_t capacity;
    size_t length;
    uint16_t *sequences; /* FS_SEQUENCE_SLOTS counts, by APID */
    int64_t time_ns;
    uint8_t spacecraft;
    bool overflowed;
} fs_writer;

/* Polynomial 0x1021, starting from 0xFFFF. It is 0 over bytes that end in their own CRC. */
uint16_t fs_crc16(const uint8_t *bytes, size_t length);

/* The same. A build with FS_PORT_HAS_CRC defines its own fs_crc16, which may fall back on this. */
uint16_t fs_portable_crc16(const uint8_t *bytes, size_t length);

/* True if `bytes` begins with a whole packet. */
bool fs_parse_packet(const uint8_t *bytes, size_t available, fs_packet *packet);

/* Reserves a packet and fills in its header. NULL, with `overflowed` set, if it does not fit. */
uint8_t *fs_begin_packet(fs_writer *writer, uint16_t type_and_apid, size_t length);

/* Writes the CRC into the last two bytes. */
void fs_seal_packet(uint8_t *bytes, size_t length);

static inline uint8_t fs_get_u8(const uint8_t *at) {
    return at[0];
}

static inline uint16_t fs_get_u16(const uint8_t *at) {
    return (uint16_t)((uint32_t)at[0] << 8 | at[1]);
}

FS_ALWAYS_INLINE uint32_t fs_get_u32(const uint8_t *at) {
    return (uint32_t)at[0] << 24 | (uint32_t)at[1] << 16 | (uint32_t)at[2] << 8 | at[3];
}

FS_ALWAYS_INLINE uint64_t fs_get_u64(const uint8_t *at) {
    return (uint64_t)fs_get_u32(at) << 32 | fs_get_u32(&at[4]);
}

static inline int64_t fs_get_i64(const uint8_t *at) {
    const uint64_t bits = fs_get_u64(at);
    return bits <= INT64_MAX ? (int64_t)bits : -(int64_t)~bits - 1;
}

FS_ALWAYS_INLINE float fs_get_f32(const uint8_t *at) {
    const fs_float_bits pun = {.bits = fs_get_u32(at)};
    return pun.value;
}

FS_ALWAYS_INLINE double fs_get_f64(const uint8_t *at) {
    return fs_from_bits(fs_get_u64(at));
}

static inline void fs_put_u8(uint8_t *at, uint8_t value) {
    at[0] = value;
}

static inline void fs_put_u16(uint8_t *at, uint16_t value) {
    at[0] = (uint8_t)(value >> 8);
    at[1] = (uint8_t)value;
}

static inline void fs_put_u32(uint8_t *at, uint32_t value) {
    at[0] = (uint8_t)(value >> 24);
    at[1] = (uint8_t)(value >> 16);
    at[2] = (uint8_t)(value >> 8);
    at[3] = (uint8_t)value;
}

static inline void fs_put_u64(uint8_t *at, uint64_t value) {
    fs_put_u32(at, (uint32_t)(value >> 32));
    fs_put_u32(&at[4], (uint32_t)value);
}

static inline void fs_put_i64(uint8_t *at, int64_t value) {
    fs_put_u64(at, (uint64_t)value);
}

/* What is not finite goes out as one quiet NaN, since processors make different ones. */
static inline void fs_put_f32(uint8_t *at, float value) {
    const fs_float_bits pun = {.value = value};
    fs_put_u32(at, fs_is_finite_f32(value) ? pun.bits : 0x7FC00000u);
}

static inline void fs_put_f64(uint8_t *at, double value) {
    fs_put_u64(at, fs_is_finite(value) ? fs_to_bits(value) : 0x7FF8000000000000u);
}

#endif

#include "blake2s.h"

#define BLOCK_BYTES 64u
#define ROUNDS 10u
#define NOT_LAST 0u
#define LAST 0xFFFFFFFFu

static const uint32_t INITIAL[8] = {0x6A09E667u, 0xBB67AE85u, 0x3C6EF372u, 0xA54FF53Au,
                                    0x510E527Fu, 0x9B05688Cu, 0x1F83D9ABu, 0x5BE0CD19u};

/* The order in which each round takes the block's words. */
static const uint8_t SCHEDULE[ROUNDS][16] = {
    {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15},
    {14, 10, 4, 8, 9, 15, 13, 6, 1, 12, 0, 2, 11, 7, 5, 3},
    {11, 8, 12, 0, 5, 2, 15, 13, 10, 14, 3, 6, 7, 1, 9, 4},
    {7, 9, 3, 1, 13, 12, 11, 14, 2, 6, 5, 10, 4, 0, 15, 8},
    {9, 0, 5, 7, 2, 4, 10, 15, 14, 1, 11, 12, 6, 8, 3, 13},
    {2, 12, 6, 10, 0, 11, 8, 3, 4, 13, 7, 5, 15, 14, 1, 9},
    {12, 5, 1, 15, 14, 13, 4, 10, 0, 7, 6, 3, 9, 2, 8, 11},
    {13, 11, 7, 14, 12, 1, 3, 9, 5, 0, 15, 4, 8, 6, 2, 10},
    {6, 15, 14, 9, 11, 3, 0, 8, 12, 2, 13, 7, 1, 4, 10, 5},
    {10, 2, 8, 4, 7, 6, 1, 5, 15, 11, 9, 14, 3, 12, 13, 0},
};

static inline uint32_t rotate_right(uint32_t word, unsigned bits) {
    return word >> bits | word << (32u - bits);
}

/* The RFC's G, on a column of the 4 x 4 state or, with a slant of 1, on a diagonal. */
static inline void mix(uint32_t state[16], size_t column, size_t slant, uint32_t first,
                       uint32_t second) {
    uint32_t *const a = &state[column];
    uint32_t *const b = &state[4u + (column + slant) % 4u];
    uint32_t *const c = &state[8u + (column + 2u * slant) % 4u];
    uint32_t *const d = &state[12u + (column + 3u * slant) % 4u];
    *a += *b + first;
    *d = rotate_right(*d ^ *a, 16u);
    *c += *d;
    *b = rotate_right(*b ^ *c, 12u);
    *a += *b + second;
    *d = rotate_right(*d ^ *a, 8u);
    *c += *d;
    *b = rotate_right(*b ^ *c, 7u);
}

/* Little-endian, and padded with zeros. */
static void read_block(const uint8_t *bytes, size_t length, uint32_t words[16]) {
    for (size_t k = 0u; k < 16u; k++) {
        words[k] = 4u * k + 4u > length
                       ? 0u
                       : (uint32_t)bytes[4u * k] | (uint32_t)bytes[4u * k + 1u] << 8 |
                             (uint32_t)bytes[4u * k + 2u] << 16 |
                             (uint32_t)bytes[4u * k + 3u] << 24;
    }
    for (size_t i = length - length % 4u; i < length; i++) {
        words[i / 4u % 16u] |= (uint32_t)bytes[i] << (8u * (i % 4u));
    }
}

/* `total_bytes` counts this block's too. No message here is long enough to need its upper word. */
static void compress(uint32_t chain[8], const uint8_t *bytes, size_t length, size_t total_bytes,
                     uint32_t last) {
    uint32_t words[16];
    uint32_t state[16];
    read_block(bytes, length, words);
    for (size_t k = 0u; k < 8u; k++) {
        state[k] = chain[k];
        state[8u + k] = INITIAL[k];
    }
    state[12] ^= (uint32_t)total_bytes;
    state[14] ^= last;
    for (size_t round = 0u; round < ROUNDS; round++) {
        const uint8_t *const order = SCHEDULE[round];
#pragma GCC unroll 8
        for (size_t k = 0u; k < 8u; k++) {
            mix(state, k % 4u, k / 4u, words[order[2u * k]], words[order[2u * k + 1u]]);
        }
    }
    for (size_t k = 0u; k < 8u; k++) {
        chain[k] ^= state[k] ^ state[8u + k];
    }
}

void fs_prepare_mac_key(const uint8_t key[FS_MAC_KEY_BYTES], fs_mac_key *prepared) {
    for (size_t k = 0u; k < 8u; k++) {
        prepared->chain[k] = INITIAL[k];
    }
    /* The parameter block: depth 1, fanout 1, and the two lengths. */
    prepared->chain[0] ^= 0x01010000u | FS_MAC_KEY_BYTES << 8 | FS_MAC_BYTES;
    compress(prepared->chain, key, FS_MAC_KEY_BYTES, BLOCK_BYTES, NOT_LAST);
}

void fs_mac(const fs_mac_key *key, const uint8_t *message, size_t length,
            uint8_t mac[FS_MAC_BYTES]) {
    uint32_t chain[8];
    for (size_t k = 0u; k < 8u; k++) {
        chain[k] = key->chain[k];
    }
    size_t done = 0u;
    for (; length - done > BLOCK_BYTES; done += BLOCK_BYTES) {
        compress(chain, &message[done], BLOCK_BYTES, done + 2u * BLOCK_BYTES, NOT_LAST);
    }
    compress(chain, &message[done], length - done, BLOCK_BYTES + length, LAST);
    for (size_t i = 0u; i < FS_MAC_BYTES; i++) {
        mac[i] = (uint8_t)(chain[i / 4u] >> (8u * (i % 4u)));
    }
}

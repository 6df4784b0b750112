/* Proof of who sent a broadcast (docs/authentication.md). Each pair of spacecraft shares a key. A
 * sender follows its broadcasts with a tag for each receiver, made from all their bytes. Those hold
 * its id and the time, so neither can be changed, and the usual checks refuse an old one. */
#ifndef FS_AUTHENTICATION_H
#define FS_AUTHENTICATION_H

#include "../tick.h"
#include "blake2s.h"

#define FS_MAX_TAGGED_PACKETS 4u

/* Apart from the setup, which the laws can read. With any key, nothing untagged is believed. */
typedef struct {
    uint32_t mask;
    bool has_test_key;
    fs_mac_key shared_with[FS_MAX_SPACECRAFT];
} fs_keyring;

/* One sender's packets, end to end in the input, until their tag comes. */
typedef struct {
    size_t count;
    size_t length; /* of them all */
    fs_packet packets[FS_MAX_TAGGED_PACKETS];
} fs_unverified;

fs_reason fs_configure_key(fs_keyring *keyring, const fs_setup *setup, const fs_packet *packet);

static inline size_t fs_tags_bytes(const fs_keyring *keyring) {
    return FS_BROADCAST_TAG_BYTES * fs_count_bits(keyring->mask);
}

/* Tags all that the output has gained since it had the length `from`. What came after
 * `clients_from` goes only to the clients of our carrier phase, so only their tags cover it. */
void fs_write_tags(const fs_keyring *keyring, const fs_setup *setup, fs_writer *output, size_t from,
                   size_t clients_from);

/* Takes any crosslink packet. If it is our tag, and is right, returns how many of
 * `unverified->packets` it proves: use them before the next call. Otherwise 0. */
size_t fs_verify(const fs_keyring *keyring, const fs_tick *tick, fs_unverified *unverified,
                 const fs_packet *packet);

/* Drops and reports any packets that are still waiting. */
void fs_refuse_unverified(const fs_tick *tick, fs_unverified *unverified);

#endif

/* Keyed BLAKE2s-256 (RFC 7693), as a message authentication code. It needs only 32-bit adds,
 * rotations and XORs, and no branch or address in it depends on the key or on the message's bytes.
 */
#ifndef FS_BLAKE2S_H
#define FS_BLAKE2S_H

#include <stddef.h>
#include <stdint.h>

#define FS_MAC_KEY_BYTES 32u
#define FS_MAC_BYTES 32u

/* The hash's state after the key's block, which is the same for every message. */
typedef struct {
    uint32_t chain[8];
} fs_mac_key;

void fs_prepare_mac_key(const uint8_t key[FS_MAC_KEY_BYTES], fs_mac_key *prepared);

/* The message must not be empty, since the key's block would then have been the last. */
void fs_mac(const fs_mac_key *key, const uint8_t *message, size_t length,
            uint8_t mac[FS_MAC_BYTES]);

#endif

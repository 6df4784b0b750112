#include "authentication.h"

fs_reason fs_configure_key(fs_keyring *keyring, const fs_setup *setup, const fs_packet *packet) {
    fs_crosslink_key_packet given;
    if (!fs_read_crosslink_key(packet, &given)) {
        return FS_REASON_OUT_OF_RANGE;
    }
    const size_t subject = fs_index_of(&setup->table, given.subject);
    if (subject >= setup->config.formation_size || subject == setup->self) {
        return FS_REASON_UNKNOWN_MEMBER;
    }
    uint8_t any_bits = 0u;
    for (size_t i = 0u; i < sizeof given.key; i++) {
        any_bits |= given.key[i];
    }
    if (any_bits == 0u) { /* as a recording has it, in place of a real key */
        return FS_REASON_OUT_OF_RANGE;
    }
    fs_prepare_mac_key(given.key, &keyring->shared_with[subject]);
    keyring->mask |= fs_bit(subject);
    keyring->has_test_key = keyring->has_test_key || given.is_test_key != 0u;
    return FS_REASON_ACCEPTED;
}

void fs_write_tags(const fs_keyring *keyring, const fs_setup *setup, fs_writer *output, size_t from,
                   size_t clients_from) {
    const size_t end = output->length;
    for (uint32_t left = keyring->mask; left != 0u && end > from; left &= left - 1u) {
        const bool is_client = (setup->gnss.client_mask & fs_bit(fs_lowest_bit(left))) != 0u;
        uint8_t mac[FS_MAC_BYTES];
        fs_broadcast_tag_packet packet;
        packet.receiver = fs_id_of(&setup->table, fs_lowest_bit(left));
        fs_mac(&keyring->shared_with[fs_lowest_bit(left)], &output->bytes[from],
               (is_client ? end : clients_from) - from, mac);
        for (size_t i = 0u; i < sizeof packet.tag; i++) {
            packet.tag[i] = mac[i];
        }
        fs_write_broadcast_tag(output, &packet);
    }
}

void fs_refuse_unverified(const fs_tick *tick, fs_unverified *unverified) {
    /* cppcheck-suppress ctuuninitvar ; the count is set, and no packet beyond it is read */
    if (unverified->count > 0u) {
        const size_t sender = unverified->packets[0].spacecraft;
        fs_raise(tick->reporter, FS_EVENT_BROADCAST_UNAUTHENTIC,
                 sender < tick->setup->config.formation_size ? sender : FS_NO_SUBJECT, 0.0);
        unverified->count = 0u;
    }
}

/* Only under the same name, or an insider's own tag would cover a packet in another's. */
static bool continues(const fs_unverified *unverified, const fs_packet *packet) {
    return unverified->count > 0u && unverified->count < FS_MAX_TAGGED_PACKETS &&
           packet->apid != FS_APID_BROADCAST &&
           packet->bytes == &unverified->packets[0].bytes[unverified->length] &&
           packet->spacecraft == unverified->packets[0].spacecraft;
}

/* In the same time, however many bytes of the tag are right. */
static bool proves(const fs_keyring *keyring, const fs_unverified *unverified,
                   const fs_broadcast_tag_packet *given) {
    const fs_packet *const first = &unverified->packets[0];
    if (first->spacecraft >= FS_MAX_SPACECRAFT ||
        (keyring->mask & fs_bit(first->spacecraft)) == 0u) {
        return false;
    }
    uint8_t mac[FS_MAC_BYTES];
    fs_mac(&keyring->shared_with[first->spacecraft], first->bytes, unverified->length, mac);
    uint8_t difference = 0u;
    for (size_t i = 0u; i < sizeof given->tag; i++) {
        difference |= mac[i] ^ given->tag[i];
    }
    return difference == 0u;
}

size_t fs_verify(const fs_keyring *keyring, const fs_tick *tick, fs_unverified *unverified,
                 const fs_packet *packet) {
    if (packet->apid != FS_APID_BROADCAST_TAG) {
        if (!continues(unverified, packet)) {
            fs_refuse_unverified(tick, unverified);
            unverified->length = 0u;
        }
        unverified->packets[unverified->count++] = *packet;
        unverified->length += packet->length;
        return 0u;
    }
    fs_broadcast_tag_packet given;
    const size_t count = unverified->count;
    if (count == 0u || !fs_read_broadcast_tag(packet, &given) ||
        given.receiver != fs_id_of(&tick->setup->table, tick->setup->self) ||
        !proves(keyring, unverified, &given)) {
        return 0u;
    }
    unverified->count = 0u;
    return count;
}

#include "narrowing.h"

#define SEQUENCE_AT 2u
#define LENGTH_AT 4u
#define UNCOUNTED_BYTES 7u /* a packet is this much longer than its length field says */
#define APID_MASK 0x07FFu
#define SEQUENCE_MASK 0x3FFFu

static size_t known_length(const fs_vocabulary *vocabulary, uint16_t apid) {
    return apid < vocabulary->apids ? vocabulary->lengths[apid] : 0u;
}

/* NULL unless the packet is about one event, which is then its first field. */
static uint16_t *omitted_of(fs_omissions *omissions, uint16_t apid) {
    if (apid == FS_APID_EVENT) {
        return &omissions->events;
    }
    return apid == FS_APID_EVENT_COUNT ? &omissions->event_counts : NULL;
}

/* A configuration restarts the core's sequence counts. */
static bool begins_configuration(const fs_packet *packet) {
    fs_ack_packet ack;
    return packet->apid == FS_APID_ACK && fs_read_ack(packet, &ack) &&
           ack.command_apid == FS_APID_CONFIGURE && ack.reason == FS_REASON_ACCEPTED;
}

/* Returns how much of the packet is kept. */
static size_t narrow_packet(const fs_vocabulary *vocabulary, fs_omissions *omissions,
                            uint8_t *bytes, size_t length) {
    const uint16_t apid = fs_get_u16(bytes) & APID_MASK;
    const size_t known = known_length(vocabulary, apid);
    uint16_t *const omitted = omitted_of(omissions, apid);
    const bool passes_unchanged = known >= length && omitted == NULL && apid != FS_APID_ACK;
    fs_packet packet;
    if (passes_unchanged || !fs_parse_packet(bytes, length, &packet)) {
        return length;
    }
    if (begins_configuration(&packet)) {
        omissions->events = 0u;
        omissions->event_counts = 0u;
    }
    if (known == 0u) {
        return 0u;
    }
    if (omitted != NULL) {
        if (vocabulary->events[bytes[FS_HEADER_BYTES]] == 0u) {
            (*omitted)++;
            return 0u;
        }
        const uint32_t flags = fs_get_u16(&bytes[SEQUENCE_AT]) & ~SEQUENCE_MASK;
        const uint32_t sequence = ((uint32_t)packet.sequence - *omitted) & SEQUENCE_MASK;
        fs_put_u16(&bytes[SEQUENCE_AT], (uint16_t)(flags | sequence));
    }
    const size_t kept = known < length ? known : length;
    fs_put_u16(&bytes[LENGTH_AT], (uint16_t)(kept - UNCOUNTED_BYTES));
    fs_seal_packet(bytes, kept);
    return kept;
}

size_t fs_narrow(const fs_vocabulary *vocabulary, fs_omissions *omissions, uint8_t *bytes,
                 size_t length) {
    size_t read = 0u;
    size_t written = 0u;
    while (read < length) {
        const size_t left = length - read;
        const size_t claimed = left < UNCOUNTED_BYTES
                                   ? SIZE_MAX
                                   : UNCOUNTED_BYTES + fs_get_u16(&bytes[read + LENGTH_AT]);
        const size_t taken = claimed <= left ? claimed : left;
        const size_t kept =
            claimed <= left ? narrow_packet(vocabulary, omissions, &bytes[read], taken) : taken;
        if (written < read) {
            fs_copy(&bytes[written], &bytes[read],
                    kept); /* it goes forwards, so they may overlap */
        }
        read += taken;
        written += kept;
    }
    return written;
}

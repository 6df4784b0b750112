/* The functions that flockstep_packets.h declares. The core itself calls none of them. */
#include "flockstep_packets.h"

fs_writer *fs_begin_exchange(fs_outbox *outbox, uint8_t spacecraft, int64_t time_ns) {
    fs_writer *const writer = &outbox->writer;
    writer->bytes = outbox->bytes;
    writer->capacity = sizeof outbox->bytes;
    writer->length = 0u;
    writer->sequences = outbox->sequences;
    writer->time_ns = time_ns;
    writer->spacecraft = spacecraft;
    writer->overflowed = false;
    return writer;
}

void fs_write_empty(fs_writer *writer, uint16_t apid) {
    const size_t length = FS_HEADER_BYTES + FS_CRC_BYTES;
    uint8_t *const bytes = fs_begin_packet(writer, apid | FS_TELECOMMAND, length);
    if (bytes != NULL) {
        fs_seal_packet(bytes, length);
    }
}

bool fs_is_crosslink(const fs_packet *packet) {
    return fs_is_broadcast(packet->apid);
}

void fs_forward(fs_writer *writer, const fs_packet *packet) {
    if (packet->length > writer->capacity - writer->length) {
        writer->overflowed = true;
        return;
    }
    fs_copy(&writer->bytes[writer->length], packet->bytes, packet->length);
    writer->length += packet->length;
}

bool fs_next_packet(const uint8_t *bytes, size_t length, size_t *at, fs_packet *packet) {
    for (; *at < length; (*at)++) {
        if (fs_parse_packet(&bytes[*at], length - *at, packet)) {
            *at += packet->length;
            return true;
        }
    }
    return false;
}

#include "queue.h"

#define SEQUENCE_AT 2u /* in a packet's header */
#define TIME_AT 6u
#define APID_MASK 0x07FFu
#define SEQUENCE_MASK 0x3FFFu

static int64_t due_ns(const fs_queue *queue, size_t place) {
    return fs_get_i64(&queue->bytes[queue->commands[place].offset + TIME_AT]);
}

static fs_reason open_upload(fs_queue *queue, const fs_store_command_packet *first,
                             int64_t passed_ns) {
    if (fs_get_i64(&first->part[TIME_AT]) <= passed_ns) {
        return FS_REASON_TIME_HAS_PASSED;
    }
    if (queue->count == FS_MAX_STORED_COMMANDS ||
        first->size_bytes > FS_MAX_STORED_BYTES - queue->used_bytes) {
        return FS_REASON_QUEUE_FULL;
    }
    queue->coming_bytes = first->size_bytes;
    queue->come_bytes = 0u;
    return FS_REASON_ACCEPTED;
}

/* Whole packets for us, of one time. None may rewrite the queue while it is being run. */
static fs_reason check_packets(const uint8_t *bytes, size_t length, uint8_t spacecraft) {
    fs_packet packet;
    for (size_t at = 0u; at < length; at += packet.length) {
        if (!fs_parse_packet(&bytes[at], length - at, &packet) ||
            packet.time_ns != fs_get_i64(&bytes[TIME_AT])) {
            return FS_REASON_INCONSISTENT;
        }
        if (packet.spacecraft != spacecraft) {
            return FS_REASON_WRONG_SPACECRAFT;
        }
        if (packet.apid == FS_APID_CONFIGURE || packet.apid == FS_APID_STORE_COMMAND) {
            return FS_REASON_UNSUPPORTED;
        }
    }
    return FS_REASON_ACCEPTED;
}

static fs_reason close_upload(fs_queue *queue, fs_reporter *reporter, uint8_t spacecraft,
                              int64_t passed_ns) {
    const fs_queue_span command = {queue->used_bytes, queue->come_bytes};
    const uint8_t *const bytes = &queue->bytes[command.offset];
    const int64_t time_ns = fs_get_i64(&bytes[TIME_AT]);
    const fs_reason reason = time_ns <= passed_ns
                                 ? FS_REASON_TIME_HAS_PASSED /* while its parts came */
                                 : check_packets(bytes, command.length, spacecraft);
    queue->coming_bytes = 0u;
    if (reason != FS_REASON_ACCEPTED) {
        return reason;
    }
    size_t place = queue->count;
    for (; place > 0u && due_ns(queue, place - 1u) > time_ns; place--) {
        queue->commands[place] = queue->commands[place - 1u];
    }
    queue->commands[place] = command;
    queue->count++;
    queue->used_bytes = (uint16_t)(queue->used_bytes + command.length);
    queue->needs_listing = true;
    fs_raise(reporter, FS_EVENT_COMMAND_STORED, FS_NO_SUBJECT, fs_get_u16(bytes) & APID_MASK);
    return FS_REASON_ACCEPTED;
}

fs_reason fs_store_part(fs_queue *queue, fs_reporter *reporter, const fs_packet *packet,
                        int64_t passed_ns) {
    fs_store_command_packet given;
    fs_reason reason = FS_REASON_ACCEPTED;
    if (!fs_read_store_command(packet, &given)) {
        reason = FS_REASON_OUT_OF_RANGE;
    } else if (given.offset_bytes == 0u) {
        reason = open_upload(queue, &given, passed_ns);
    } else if (given.size_bytes != queue->coming_bytes || given.offset_bytes != queue->come_bytes) {
        reason = FS_REASON_NO_UPLOAD;
    }
    if (reason != FS_REASON_ACCEPTED) {
        queue->coming_bytes = 0u;
        return reason;
    }
    for (size_t n = 0u; n < sizeof given.part && queue->come_bytes < queue->coming_bytes; n++) {
        queue->bytes[queue->used_bytes + queue->come_bytes++] = given.part[n];
    }
    return queue->come_bytes < queue->coming_bytes
               ? FS_REASON_ACCEPTED
               : close_upload(queue, reporter, packet->spacecraft, passed_ns);
}

bool fs_take_due_command(fs_queue *queue, int64_t time_ns, fs_queue_span *command) {
    if (queue->count == 0u || due_ns(queue, 0u) > time_ns) {
        return false;
    }
    *command = queue->commands[0];
    queue->count--;
    for (size_t place = 0u; place < queue->count; place++) {
        queue->commands[place] = queue->commands[place + 1u];
    }
    return true;
}

static void move_down(fs_queue *queue, size_t to, size_t from, size_t length) {
    for (size_t n = 0u; n < length && to != from; n++) {
        queue->bytes[to + n] = queue->bytes[from + n];
    }
}

void fs_compact_queue(fs_queue *queue) {
    uint16_t end = 0u;
    for (size_t n = 0u; n < queue->count; n++) {
        fs_queue_span *lowest = &queue->commands[0]; /* of those that are still to be moved */
        for (size_t place = 1u; place < queue->count; place++) {
            fs_queue_span *const other = &queue->commands[place];
            if (other->offset >= end && (lowest->offset < end || other->offset < lowest->offset)) {
                lowest = other;
            }
        }
        move_down(queue, end, lowest->offset, lowest->length);
        lowest->offset = end;
        end = (uint16_t)(end + lowest->length);
    }
    move_down(queue, end, queue->used_bytes, queue->coming_bytes);
    queue->used_bytes = end;
}

void fs_clear_queue(fs_queue *queue, fs_reporter *reporter) {
    fs_raise(reporter, FS_EVENT_STORED_COMMANDS_CLEARED, FS_NO_SUBJECT, queue->count);
    queue->count = 0u;
    queue->used_bytes = 0u;
    queue->coming_bytes = 0u;
}

void fs_keep_queue(fs_queue *queue, fs_reporter *reporter) {
    queue->coming_bytes = 0u;
    if (queue->count > 0u) {
        fs_raise(reporter, FS_EVENT_STORED_COMMANDS_KEPT, FS_NO_SUBJECT, queue->count);
    }
}

void fs_list_queue(fs_queue *queue, fs_reporter *reporter) {
    if (!queue->needs_listing || !fs_has_spare_room(reporter, FS_STORED_COMMAND_BYTES)) {
        return;
    }
    fs_stored_command_packet row;
    fs_clear(&row, sizeof row);
    row.count = queue->count;
    row.free_bytes = (uint16_t)(FS_MAX_STORED_BYTES - queue->used_bytes);
    if (queue->count > 0u) {
        row.place = queue->next_listed < queue->count ? queue->next_listed : 0u;
        const uint8_t *const header = &queue->bytes[queue->commands[row.place].offset];
        row.command_apid = fs_get_u16(header) & APID_MASK;
        row.command_sequence = fs_get_u16(&header[SEQUENCE_AT]) & SEQUENCE_MASK;
        row.execute_ns = due_ns(queue, row.place);
    }
    fs_write_stored_command(&reporter->output, &row);
    queue->next_listed = (uint8_t)(row.place + 1u);
    queue->needs_listing = queue->count > 0u;
}

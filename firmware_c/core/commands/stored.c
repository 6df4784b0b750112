#include "stored.h"

#include "uplink.h"

/* Kept clear of the commands' own events: for the two that tell the ground what was run, and for a
 * few of the tick's. */
#define KEPT_BYTES (8u * FS_EVENT_BYTES)

/* It stops at a refused packet, so the last one of a compound command never commits a part. */
static bool run(fs_core *core, fs_queue_span command, int64_t time_ns) {
    const uint8_t *const bytes = &core->queue.bytes[command.offset];
    fs_reason reason = FS_REASON_ACCEPTED;
    uint16_t apid = 0u;
    size_t at = 0u;
    while (at < command.length && reason == FS_REASON_ACCEPTED) {
        fs_packet packet;
        if (fs_parse_packet(&bytes[at], command.length - at, &packet)) {
            packet.time_ns = time_ns;
            reason = fs_admit_uplink(core, &packet);
            apid = packet.apid;
            at += packet.length;
        } else {
            reason = FS_REASON_INCONSISTENT; /* its CRC was good when it was stored */
        }
    }
    if (reason == FS_REASON_ACCEPTED) {
        fs_raise(&core->reporter, FS_EVENT_COMMAND_ACCEPTED, FS_NO_SUBJECT, apid);
    } else {
        fs_raise(&core->reporter, FS_EVENT_COMMAND_REJECTED, FS_NO_SUBJECT, (double)reason);
    }
    return reason == FS_REASON_ACCEPTED;
}

void fs_run_stored_commands(fs_core *core, int64_t time_ns) {
    fs_reporter *const reporter = &core->reporter;
    fs_queue_span command;
    uint32_t refused_mask = 0u;
    size_t count = 0u;
    reporter->tags_bytes += KEPT_BYTES;
    for (; count < FS_MAX_STORED_COMMANDS && fs_take_due_command(&core->queue, time_ns, &command);
         count++) {
        refused_mask |= run(core, command, time_ns) ? 0u : fs_bit(count);
    }
    reporter->tags_bytes -= KEPT_BYTES;
    if (count > 0u) {
        fs_compact_queue(&core->queue);
        fs_raise(reporter, FS_EVENT_STORED_COMMANDS_RUN, FS_NO_SUBJECT, (double)count);
    }
    if (refused_mask != 0u) {
        fs_raise(reporter, FS_EVENT_STORED_COMMANDS_REFUSED, FS_NO_SUBJECT, refused_mask);
    }
}

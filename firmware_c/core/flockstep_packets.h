/* Writes the packets that configure and feed a flight core, and reads those that it answers with.
 *
 *     static fs_outbox outbox;
 *     fs_altitude_floor_packet floor = FS_ALTITUDE_FLOOR_DEFAULTS;
 *     floor.min_altitude_m = 200e3;
 *
 *     fs_writer *writer = fs_begin_exchange(&outbox, spacecraft, time_ns);
 *     fs_write_altitude_floor(writer, &floor);
 *     size_t length = fs_step(&core, outbox.bytes, writer->length, output, sizeof output);
 *
 *     fs_packet packet;
 *     fs_ack_packet ack;
 *     for (size_t at = 0; fs_next_packet(output, length, &at, &packet);) {
 *         if (packet.apid == FS_APID_ACK && fs_read_ack(&packet, &ack)) { ... }
 *     }
 *
 * For each packet of docs/packets.md there is FS_APID_<NAME>. One that has fields, but for
 * `counters`, also has the struct fs_<name>_packet, fs_write_<name> and fs_read_<name>. A read does
 * not look at the APID, and is false if the length is wrong or a field is out of range. Each enum's
 * member is FS_<ENUM>_<MEMBER>. A packet may gain fields, so start each one that you send from
 * FS_<NAME>_DEFAULTS, and set its fields by name.
 *
 * To configure a core, send `configure`, `thruster_config`, a `member` for each spacecraft, the
 * law's own packets, and `start`. Each is answered by an `ack`; send at most 12 in one exchange.
 * Then each tick is one exchange: `tick`, `fix`, and the neighbours' broadcasts as they were sent.
 * examples/embedding/fly.c does all this.
 *
 * Those names are public, as are these, the fields of fs_packet, and a writer's `length` and
 * `overflowed`. */
#ifndef FLOCKSTEP_PACKETS_H
#define FLOCKSTEP_PACKETS_H

#include "flockstep.h"

/* One flight computer's input. Zero it once, and keep it, since it counts each kind of packet. */
typedef struct {
    uint8_t bytes[FS_MAX_INPUT_BYTES];
    uint16_t sequences[FS_SEQUENCE_SLOTS];
    fs_writer writer;
} fs_outbox;

/* Empties the outbox. What is then written is for this spacecraft, at this time. A packet that does
 * not fit is left out, and sets the writer's `overflowed`. */
fs_writer *fs_begin_exchange(fs_outbox *outbox, uint8_t spacecraft, int64_t time_ns);

/* A packet that has no fields, such as FS_APID_TICK, FS_APID_START or FS_APID_HOLD. */
void fs_write_empty(fs_writer *writer, uint16_t apid);

/* Whether the neighbours are to hear this packet of an answer. */
bool fs_is_crosslink(const fs_packet *packet);

/* Passes a packet on as it is, with its sender and its time. */
void fs_forward(fs_writer *writer, const fs_packet *packet);

/* The first whole packet from `*at` on, past which `*at` is moved. False when there is none. The
 * packet points into `bytes`. */
bool fs_next_packet(const uint8_t *bytes, size_t length, size_t *at, fs_packet *packet);

#endif

/* Where the crosslink keeps what is on its way. */
#ifndef CROSSLINK_SLOTS_H
#define CROSSLINK_SLOTS_H

#include "kernel.h"

#include "generated/packets.h"

#define SECOND_OFFSET FS_BROADCAST_BYTES /* in the order sent, which a tag depends on */
#define ORBIT_OFFSET (SECOND_OFFSET + FS_SECOND_BROADCAST_BYTES)
#define TAG_OFFSET (ORBIT_OFFSET + FS_ORBIT_BROADCAST_BYTES)
#define SLOT_BYTES (TAG_OFFSET + FS_BROADCAST_TAG_BYTES)
#define GNSS_OFFSET SLOT_BYTES /* only with GNSS is a slot longer. This is sent before the tag. */

static inline size_t slot_of(const packet_io *io, size_t row, size_t lane) {
    const size_t tick = (size_t)io->world->first_tick + row;
    return tick % io->delay_ticks * io->lanes + lane;
}

static inline uint8_t *sent_in(const packet_io *io, size_t slot) {
    return &io->in_flight[slot * io->slot_bytes];
}

static inline size_t copies_in(const packet_io *io, size_t slot) {
    return io->first_copy[slot + 1u] - io->first_copy[slot];
}

static inline uint8_t *addressed_in(const packet_io *io, size_t slot, size_t receiver) {
    const size_t copy = io->first_copy[slot] + (copies_in(io, slot) > 1u ? receiver : 0u);
    return &io->addressed[copy * io->slot_bytes];
}

static inline const uint8_t *arriving_in(const packet_io *io, size_t slot, size_t receiver) {
    return io->is_addressed[slot] != 0u ? addressed_in(io, slot, receiver) : sent_in(io, slot);
}

#endif

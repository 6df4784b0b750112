/* The link layer as a board would host it, for tests to call. */
#include "link.h"

typedef struct {
    fs_core core;
    fs_link link;
} board;

void fs_port_start_stopwatch(void) {
}

uint32_t fs_port_stopwatch_ns(void) {
    return 0u;
}

uint32_t fs_port_stack_used_bytes(void) {
    return 0u;
}

unsigned board_bytes(void) {
    return sizeof(board);
}

void board_start(board *self, uint32_t build_id, fs_start_cause cause) {
    const fs_identity identity = {"node", build_id, {cause, 0u, 0u}};
    fs_link_init(&self->link, &identity);
}

unsigned board_feed(board *self, const uint8_t *bytes, unsigned length, uint8_t *replies) {
    size_t sent = 0u;
    for (unsigned i = 0u; i < length; i++) {
        if (fs_deframe(&self->link.deframer, bytes[i])) {
            const size_t reply_length = fs_link_reply(&self->link, &self->core);
            fs_copy(&replies[sent], self->link.wire, reply_length);
            sent += reply_length;
        }
    }
    return (unsigned)sent;
}

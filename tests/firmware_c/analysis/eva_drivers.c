/* Entry points for Frama-C's Eva. Each gives the code under analysis every possible input. */
#include "__fc_builtin.h"
#include "crosslink/wmsr.h"
#include "framing.h"

static void fill(uint8_t *bytes, size_t length) {
    Frama_C_make_unknown((char *)bytes, length);
}

/* By induction, any stream of bytes: one more byte, from any state whose length is in bounds. */
void deframer(void) {
    static fs_deframer state;
    fill(state.bytes, sizeof state.bytes);
    state.length = (size_t)Frama_C_interval(0, FS_MAX_FRAME_BYTES);
    state.run_left = (uint8_t)Frama_C_interval(0, 255);
    state.zero_is_due = Frama_C_interval(0, 1);
    state.has_begun = Frama_C_interval(0, 1);
    state.is_too_long = Frama_C_interval(0, 1);
    if (fs_deframe(&state, (uint8_t)Frama_C_interval(0, 255))) {
        const size_t length = fs_take_frame(&state);
        /*@ assert length <= FS_MAX_FRAME_BYTES - FS_FRAME_CRC_BYTES; */
    }
    /*@ assert state.length <= FS_MAX_FRAME_BYTES; */
}

/* Any bytes as a packet of any length, through the reader of every packet. */
void packets(void) {
    static uint8_t bytes[FS_MAX_INPUT_BYTES];
    fs_packet packet;
    fill(bytes, sizeof bytes);
    if (fs_parse_packet(bytes, (size_t)Frama_C_interval(0, FS_MAX_INPUT_BYTES), &packet)) {
#define READ(name)                                                                                 \
    {                                                                                              \
        fs_##name##_packet out;                                                                    \
        (void)fs_read_##name(&packet, &out);                                                       \
    }
        EVERY_READER
    }
}

/* Any bit patterns as values, so NaNs and infinities too, with any count, mask and F. */
void wmsr(void) {
    static double values[33];
    static uint32_t numbers[2];
    fill((uint8_t *)values, sizeof values);
    fill((uint8_t *)numbers, sizeof numbers);
    const size_t count = (size_t)Frama_C_interval(0, 33);
    /*@ split count; */
    (void)fs_wmsr_keep(values, count, numbers[0], values[32], numbers[1]);
}

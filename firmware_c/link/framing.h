/* Frames on a stream of bytes: a CRC-32, COBS, and a zero on each side (docs/links.md). */
#ifndef FS_FRAMING_H
#define FS_FRAMING_H

#include "generated/packets.h"

#define FS_FRAME_HEADER_BYTES 5u /* the kind, then the sequence number */
#define FS_FRAME_CRC_BYTES 4u
#define FS_MAX_FRAME_BYTES (FS_FRAME_HEADER_BYTES + FS_MAX_INPUT_BYTES + FS_FRAME_CRC_BYTES)

/* The most bytes that a frame of this length, with its CRC, takes on the wire. */
#define FS_WIRE_BYTES(length) ((length) + (length) / 254u + 3u)

/* All zeros is its starting state. */
typedef struct {
    uint8_t bytes[FS_MAX_FRAME_BYTES];
    size_t length;
    uint8_t run_left; /* bytes until the next COBS code */
    bool zero_is_due; /* if another run follows this one */
    bool has_begun;
    bool is_too_long;
} fs_deframer;

/* Takes one byte, in constant time, so an interrupt handler may call it. True if the byte ends a
 * frame, good or bad: call fs_take_frame before the next byte. */
bool fs_deframe(fs_deframer *deframer, uint8_t byte);

/* The length, without its CRC, of the frame that has ended, or 0 if it is damaged. The frame stays
 * in `bytes` until the next call of fs_deframe. */
size_t fs_take_frame(fs_deframer *deframer);

/* Appends the CRC to `frame`, which must have room for it, and encodes the whole into `wire`, which
 * must hold FS_WIRE_BYTES of that. Returns the length on the wire. The frame may lie in `wire`, if
 * it begins at least as far in as encoding can make it grow. */
size_t fs_enframe(uint8_t *frame, size_t length, uint8_t *wire);

#endif

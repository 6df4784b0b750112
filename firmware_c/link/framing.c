#include "framing.h"

#define MAX_RUN_CODE 0xFFu /* 254 bytes, with no zero after them */

/* The CRC of zlib and Ethernet, four bits at a time. */
static uint32_t crc32(const uint8_t *bytes, size_t length) {
    static const uint32_t OF_NIBBLE[16] = {
        0x00000000u, 0x1DB71064u, 0x3B6E20C8u, 0x26D930ACu, 0x76DC4190u, 0x6B6B51F4u,
        0x4DB26158u, 0x5005713Cu, 0xEDB88320u, 0xF00F9344u, 0xD6D6A3E8u, 0xCB61B38Cu,
        0x9B64C2B0u, 0x86D3D2D4u, 0xA00AE278u, 0xBDBDF21Cu,
    };
    uint32_t crc = 0xFFFFFFFFu;
    for (size_t i = 0u; i < length; i++) {
        crc ^= bytes[i];
        crc = crc >> 4 ^ OF_NIBBLE[crc & 15u];
        crc = crc >> 4 ^ OF_NIBBLE[crc & 15u];
    }
    return ~crc;
}

static void keep(fs_deframer *deframer, uint8_t byte) {
    if (deframer->length < FS_MAX_FRAME_BYTES) {
        deframer->bytes[deframer->length++] = byte;
    } else {
        deframer->is_too_long = true;
    }
}

bool fs_deframe(fs_deframer *deframer, uint8_t byte) {
    if (byte == 0u) {
        return deframer->has_begun;
    }
    deframer->has_begun = true;
    if (deframer->run_left > 0u) {
        keep(deframer, byte);
        deframer->run_left--;
    } else {
        if (deframer->zero_is_due) {
            keep(deframer, 0u);
        }
        deframer->run_left = (uint8_t)(byte - 1u);
        deframer->zero_is_due = byte != MAX_RUN_CODE;
    }
    return false;
}

size_t fs_take_frame(fs_deframer *deframer) {
    const bool is_whole = deframer->run_left == 0u && !deframer->is_too_long &&
                          deframer->length >= FS_FRAME_HEADER_BYTES + FS_FRAME_CRC_BYTES;
    const size_t length = is_whole ? deframer->length - FS_FRAME_CRC_BYTES : 0u;
    deframer->length = 0u;
    deframer->run_left = 0u;
    deframer->zero_is_due = false;
    deframer->has_begun = false;
    deframer->is_too_long = false;
    return crc32(deframer->bytes, length) == fs_get_u32(&deframer->bytes[length]) ? length : 0u;
}

size_t fs_enframe(uint8_t *frame, size_t length, uint8_t *wire) {
    fs_put_u32(&frame[length], crc32(frame, length));
    wire[0] = 0u; /* ends whatever noise came before */
    size_t code_at = 1u;
    size_t end = 2u;
    for (size_t i = 0u; i < length + FS_FRAME_CRC_BYTES; i++) {
        if (frame[i] != 0u) {
            wire[end++] = frame[i];
        }
        if (frame[i] == 0u || end - code_at == MAX_RUN_CODE) {
            wire[code_at] = (uint8_t)(end - code_at);
            code_at = end++;
        }
    }
    wire[code_at] = (uint8_t)(end - code_at);
    wire[end] = 0u;
    return end + 1u;
}

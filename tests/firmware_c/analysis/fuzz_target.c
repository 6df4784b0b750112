/* A libFuzzer target for the deframer, the link and the core's packet handling.
 *
 * The input is a run of pieces: a mode byte, a 16-bit length, and that many bytes. Mutations would
 * rarely get past a CRC, so a mode may ask for the CRCs to be mended first. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "link.h"

#define MEND_PACKETS 1u
#define AS_FRAME 2u      /* framed properly, and sent through the link */
#define AS_WIRE_BYTES 4u /* straight into the deframer */

static fs_core core;
static fs_link link;

void fs_port_start_stopwatch(void) {
}

uint32_t fs_port_stopwatch_ns(void) {
    return 0u;
}

uint32_t fs_port_stack_used_bytes(void) {
    return 0u;
}

static void require(bool condition) {
    if (!condition) {
        abort();
    }
}

static void mend_packets(uint8_t *bytes, size_t length) {
    for (size_t at = 0u; at + 6u <= length;) {
        const size_t packet_length = 7u + fs_get_u16(&bytes[at + 4u]);
        if (packet_length > length - at) {
            return;
        }
        fs_seal_packet(&bytes[at], packet_length);
        at += packet_length;
    }
}

static size_t length_of(uint16_t apid) {
    if (apid == FS_LAW_TELEMETRY_APID && core.setup.config.law == FS_LAW_USER) {
        const size_t count = core.law.user.config.telemetry_count;
        return FS_HEADER_BYTES + 8u * count + FS_CRC_BYTES;
    }
    return fs_length_of(apid);
}

/* Whatever went in, what comes out is whole packets, and any burn is one the thruster can give. */
static void check_output(const uint8_t *output, size_t length) {
    fs_packet packet;
    for (size_t at = 0u; at < length; at += packet.length) {
        fs_thrust_packet burn;
        require(fs_parse_packet(&output[at], length - at, &packet));
        require(packet.length == length_of(packet.apid));
        if (packet.apid == FS_APID_THRUST) {
            require(fs_read_thrust(&packet, &burn));
            const double force_n = hypot(hypot(burn.force_n[0], burn.force_n[1]), burn.force_n[2]);
            require(burn.delay_s + burn.duration_s <= core.setup.step_s * (1.0 + 1e-9));
            require(core.thruster.config.max_thrust_n < 1e-100 ||
                    force_n <= core.thruster.config.max_thrust_n * (1.0 + 1e-9));
            require(force_n == 0.0 || core.run.mode == FS_MODE_CONTROLLING ||
                    core.run.mode == FS_MODE_RETREATING || core.run.mode == FS_MODE_SAFE);
        }
    }
}

static void receive(const uint8_t *bytes, size_t length) {
    for (size_t at = 0u; at < length; at++) {
        if (fs_deframe(&link.deframer, bytes[at])) {
            require(fs_link_reply(&link, &core) <= sizeof link.wire);
        }
    }
}

static void take_piece(uint8_t mode, const uint8_t *bytes, size_t length) {
    const size_t room = length + ((mode & AS_FRAME) != 0u ? FS_FRAME_CRC_BYTES : 0u);
    uint8_t *const copy = malloc(room); /* exactly, so that a byte too far is caught */
    require(copy != NULL);
    memcpy(copy, bytes, length);
    if ((mode & MEND_PACKETS) != 0u) {
        mend_packets(copy, length);
    }
    if ((mode & AS_FRAME) != 0u) {
        uint8_t *const wire = malloc(FS_WIRE_BYTES(room));
        require(wire != NULL);
        receive(wire, fs_enframe(copy, length, wire));
        free(wire);
    } else if ((mode & AS_WIRE_BYTES) != 0u) {
        receive(copy, length);
    } else {
        uint8_t output[FS_MAX_OUTPUT_BYTES];
        check_output(output, fs_step(&core, copy, length, output, sizeof output >> (mode >> 5)));
    }
    free(copy);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    static const fs_identity IDENTITY = {"fuzz", 0u, {FS_START_UNKNOWN, 0u, 0u}};
    fs_init(&core);
    fs_link_init(&link, &IDENTITY);
    for (size_t at = 0u; at + 3u < size;) {
        const size_t stated = fs_get_u16(&data[at + 1u]);
        const size_t length = stated < size - at - 3u ? stated : size - at - 3u;
        take_piece(data[at], &data[at + 3u], length);
        at += 3u + length;
    }
    return 0;
}

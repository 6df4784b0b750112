/* The flockstep flight core: packets in, packets out.
 *
 *     static fs_core core;
 *     uint8_t output[FS_MAX_OUTPUT_BYTES];
 *
 *     fs_init(&core);
 *     for (;;) {
 *         size_t input_length = receive(input);
 *         send(output, fs_step(&core, input, input_length, output, sizeof output));
 *     }
 *
 * Configuration, commands, sensors, the crosslink and time all arrive as packets (docs/packets.md).
 * The core has no heap, libc, globals or clock, so any number of instances can run side by side,
 * and the same input gives the same output on every processor. Compile it, at any level of
 * optimisation and for any target, with these after your own flags:
 *
 *     -fno-fast-math -ffp-contract=off -fno-math-errno -fno-strict-aliasing -ffreestanding
 *
 * Run it with the FPU rounding to nearest, and not flushing to zero. If its arithmetic is wrong, it
 * refuses `start` with `failed_self_test` (docs/platforms.md).
 *
 * These two functions, the size of fs_core and the FS_MAX_ limits are the public C API, with
 * flockstep_packets.h, to write and read the packets, and flockstep_law.h, for a law of your own.
 * The fields of fs_core and the other headers may change between releases. */
#ifndef FLOCKSTEP_H
#define FLOCKSTEP_H

#define FS_IN_APPLICATION /* so that the core's pragmas do not apply to your code */
#include "state.h"
#undef FS_IN_APPLICATION

/* Makes an instance unconfigured. Call it once before fs_step. */
void fs_init(fs_core *core);

/* Takes whole packets, laid end to end, and returns the length of the answer that it wrote.
 *
 * Any bytes are safe to pass: what is not a valid packet is skipped, counted and reported. Input
 * beyond FS_MAX_INPUT_BYTES is not read. Packets that do not fit in the output are left out and
 * counted; FS_MAX_OUTPUT_BYTES always holds a tick's command and telemetry. The buffers must not
 * overlap, and the core keeps no pointer to either. */
size_t fs_step(fs_core *core, const uint8_t *input, size_t input_length, uint8_t *output,
               size_t output_capacity);

#endif

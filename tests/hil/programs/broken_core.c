/* A core that fails in the way that its input's first letter names. */
#include "flockstep.h"

void fs_init(fs_core *core) {
    (void)core;
}

size_t fs_step(fs_core *core, const uint8_t *input, size_t input_length, uint8_t *output,
               size_t output_capacity) {
    (void)core, (void)output, (void)output_capacity;
    const uint8_t how = input_length > 0u ? input[0] : 0u;
    if (how == 'u') { /* an undefined instruction */
        __builtin_trap();
    }
    if (how == 's') { /* out of stack */
        __asm volatile("1: push {r0}\n b 1b");
    }
    if (how == 'h') { /* hung, but asleep, which spares the emulator */
        __asm volatile("1: wfi\n b 1b");
    }
    return 0u;
}

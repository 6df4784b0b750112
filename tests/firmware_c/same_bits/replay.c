/* Replays the file `inputs` through the core, into the file `outputs`. In both, each exchange
 * follows its length: two bytes, big-endian. An empty one stands for a new flight computer. */
#include <stdio.h>

#include "flockstep.h"

static bool replay(FILE *inputs, FILE *outputs) {
    static fs_core core;
    static uint8_t input[0x10000], output[FS_MAX_OUTPUT_BYTES];
    uint8_t prefix[2];
    while (fread(prefix, 1u, 2u, inputs) == 2u) {
        size_t length = (size_t)prefix[0] << 8 | prefix[1];
        if (length == 0u) {
            fs_init(&core);
        } else if (fread(input, 1u, length, inputs) == length) {
            length = fs_step(&core, input, length, output, sizeof output);
        } else {
            return false;
        }
        fputc((int)(length >> 8), outputs);
        fputc((int)(length & 0xFFu), outputs);
        fwrite(output, 1u, length, outputs);
    }
    return true;
}

int main(void) {
    FILE *const inputs = fopen("inputs", "rb");
    FILE *const outputs = fopen("outputs", "wb");
    const bool has_replayed = inputs != NULL && outputs != NULL && replay(inputs, outputs);
    const bool has_read = inputs != NULL && fclose(inputs) == 0;
    const bool has_written = outputs != NULL && fclose(outputs) == 0;
    return has_replayed && has_read && has_written ? 0 : 1;
}

/* Several flight computers in one process, stepped by one call. */
#include "binding.h"

#define CACHE_LINE_BYTES 64u

size_t fleet_core_bytes(void) {
    return sizeof(fs_core);
}

void fleet_init(void *cores, size_t count) {
    for (size_t i = 0u; i < count; i++) {
        fs_init((fs_core *)cores + i);
    }
}

size_t fleet_exchange(void *cores, size_t index, const uint8_t *input, size_t input_length,
                      uint8_t *output) {
    return fs_step((fs_core *)cores + index, input, input_length, output, FS_MAX_OUTPUT_BYTES);
}

/* The rows were last touched by the thread that records them. A store to a line that has yet to be
 * fetched would stall the CRC, which reads it straight back. */
static void fetch_for_writing(const uint8_t *end, size_t skipped, size_t length) {
    for (size_t at = 0u; at < length; at += CACHE_LINE_BYTES) {
        __builtin_prefetch((const void *)((uintptr_t)end + skipped + at), 1);
    }
}

void fleet_tick(const void *fleet, size_t tick) {
    const fleet_wiring *const wiring = fleet;
    const uint32_t *const in = &wiring->input_edges[tick * wiring->count];
    uint32_t *const out = &wiring->output_edges[tick * wiring->count];
    for (size_t i = 0u; i < wiring->count; i++) {
        out[i + 1u] =
            out[i] + (uint32_t)fleet_exchange(wiring->cores, i, &wiring->input[in[i]],
                                              in[i + 1u] - in[i], &wiring->output[out[i]]);
        /* Its next input, and the output after next, will be about as long as these. */
        fetch_for_writing(&wiring->input[in[wiring->count]], in[i] - in[0], in[i + 1u] - in[i]);
        fetch_for_writing(&wiring->output[out[i + 1u]], out[i + 1u] - out[i], out[i + 1u] - out[i]);
    }
}

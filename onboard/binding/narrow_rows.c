/* Narrows a fleet's traffic, which holds too many packets to walk in Python. */
#include <string.h>

#include "../../firmware_c/link/narrowing.h"
#include "binding.h"

void narrow_rows(const narrowing_tables *tables, size_t first_spacecraft, size_t rows,
                 uint8_t *data, uint32_t *edges) {
    uint32_t start = edges[0];
    for (size_t row = 0u; row < rows; row++) {
        const size_t i = (first_spacecraft + row) % tables->count;
        const fs_vocabulary vocabulary = {&tables->lengths[i * tables->apids], tables->apids,
                                          &tables->events[i * FS_EVENT_IDS]};
        uint16_t *const omitted = &tables->omitted[2u * i];
        fs_omissions omissions = {omitted[0], omitted[1]};
        const size_t kept =
            fs_narrow(&vocabulary, &omissions, &data[start], edges[row + 1u] - start);
        omitted[0] = omissions.events;
        omitted[1] = omissions.event_counts;
        memmove(&data[edges[row]], &data[start], kept);
        start = edges[row + 1u];
        edges[row + 1u] = edges[row] + (uint32_t)kept;
    }
}

/* Walks recorded streams, which hold too many packets to walk in Python. */
#include "binding.h"

size_t find_packets(const uint8_t *stream, size_t stream_length, unsigned apid, size_t length,
                    int64_t *offsets, size_t room) {
    size_t found = 0u;
    size_t at = 0u;
    while (at + length <= stream_length) {
        const size_t this_length = 7u + (size_t)fs_get_u16(&stream[at + 4u]);
        if ((fs_get_u16(&stream[at]) & 0x7FFu) == apid && this_length == length) {
            if (found < room) {
                offsets[found] = (int64_t)at;
            }
            found++;
        }
        at += this_length;
    }
    return found;
}

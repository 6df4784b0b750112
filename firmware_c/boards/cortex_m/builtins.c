/* When it optimises for size, GCC clears and copies structs by calling these. */
#include "math/bits.h"

void *memset(void *object, int value, size_t size);
void *memcpy(void *to, const void *from, size_t size);

__attribute__((used)) void *memset(void *object, int value, size_t size) {
    uint8_t *const bytes = object;
    for (size_t i = 0u; i < size; i++) {
        bytes[i] = (uint8_t)value;
    }
    return object;
}

__attribute__((used)) void *memcpy(void *to, const void *from, size_t size) {
    fs_copy(to, from, size);
    return to;
}

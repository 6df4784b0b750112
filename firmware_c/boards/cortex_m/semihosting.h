/* Files on the host, for a program that runs only under an emulator (Arm semihosting). */
#ifndef SEMIHOSTING_H
#define SEMIHOSTING_H

#include "math/bits.h"

enum {
    HOST_OPEN = 0x01,
    HOST_WRITE = 0x05,
    HOST_READ = 0x06,
    HOST_EXIT = 0x20
};
enum {
    HOST_TO_READ = 1,
    HOST_TO_WRITE = 5
};

#define HOST_CONSOLE ":tt" /* standard input or output, by the mode */
#define HOST_APPLICATION_EXIT 0x20026u
#define HOST_OPEN_FILE(name, mode)                                                                 \
    host_call(HOST_OPEN, (uintptr_t)(name), (mode), sizeof(name) - 1u)

static inline uint32_t host_call(uint32_t operation, uint32_t a, uint32_t b, uint32_t c) {
    const uint32_t arguments[3] = {a, b, c};
    register uint32_t result __asm("r0") = operation;
    register const uint32_t *block __asm("r1") = arguments;
    __asm volatile("bkpt 0xAB" : "+r"(result) : "r"(block) : "memory");
    return result;
}

/* False at the end of the file. */
static inline bool host_read(uint32_t file, void *bytes, size_t length) {
    return host_call(HOST_READ, file, (uintptr_t)bytes, length) == 0u;
}

/* Waits for at least one byte. Returns how many came, or 0 at the end of the file. */
static inline size_t host_read_some(uint32_t file, void *bytes, size_t capacity) {
    const uint32_t unfilled = host_call(HOST_READ, file, (uintptr_t)bytes, capacity);
    return unfilled < capacity ? capacity - unfilled : 0u;
}

static inline void host_write(uint32_t file, const void *bytes, size_t length) {
    (void)host_call(HOST_WRITE, file, (uintptr_t)bytes, length);
}

static inline void host_exit(void) {
    (void)host_call(HOST_EXIT, HOST_APPLICATION_EXIT, 0u, 0u);
}

#endif

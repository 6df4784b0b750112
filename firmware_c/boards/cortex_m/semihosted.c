/* The flight program for an emulator: the same link and core as flight.c, but frames come and go in
 * bulk through the emulator's standard input and output. Its UART moves a byte at a time. */
#include "processor.h"
#include "semihosting.h"

static fs_core core;
static fs_link link;
static uint8_t received[256];

int main(void) {
    static fs_identity identity = {.name = BOARD_NAME, .build_id = BUILD_ID};
    const uint32_t in = HOST_OPEN_FILE(HOST_CONSOLE, HOST_TO_READ);
    const uint32_t out = HOST_OPEN_FILE(HOST_CONSOLE, HOST_TO_WRITE);
    identity.start = processor_last_start();
    fs_link_init(&link, &identity);
    processor_start_timer(board_init());
    size_t length = 0u;
    /* The board's clock stands still while a read waits, so the watchdog does too. */
    while ((length = host_read_some(in, received, sizeof received)) > 0u) {
        board_feed_watchdog();
        for (size_t i = 0u; i < length; i++) {
            if (fs_deframe(&link.deframer, received[i])) {
                host_write(out, link.wire, fs_link_reply(&link, &core));
            }
        }
    }
    host_exit();
    return 0;
}

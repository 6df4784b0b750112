/* The program behind `flockstep firmware budget`. It times the flight program's own core objects
 * on exchanges from a file, with no link in the way.
 *
 * In:  for each exchange, a length and the core's input.
 * Out: for each, the time in ns, a length and the core's output; then the stack used.
 * Numbers are little-endian u32. */
#include "processor.h"
#include "semihosting.h"

static fs_core core;
static uint8_t input[FS_MAX_INPUT_BYTES];
static uint8_t output[FS_MAX_OUTPUT_BYTES];

int main(void) {
    const uint32_t in = HOST_OPEN_FILE("in", HOST_TO_READ);
    const uint32_t out = HOST_OPEN_FILE("out", HOST_TO_WRITE);
    processor_start_timer(board_init());
    fs_init(&core);
    uint32_t length = 0u;
    while (host_read(in, &length, sizeof length) && length <= sizeof input &&
           host_read(in, input, length)) {
        board_feed_watchdog();
        fs_port_start_stopwatch();
        const size_t output_length = fs_step(&core, input, length, output, sizeof output);
        const uint32_t header[2] = {fs_port_stopwatch_ns(), output_length};
        host_write(out, header, sizeof header);
        host_write(out, output, output_length);
    }
    const uint32_t stack_used_bytes = fs_port_stack_used_bytes();
    host_write(out, &stack_used_bytes, sizeof stack_used_bytes);
    host_exit();
    return 0;
}

/* For each pair of doubles in the file `in`, writes what the board's arithmetic makes of it. */
#include "math/maths.h"
#include "processor.h"
#include "semihosting.h"

int main(void) {
    const uint32_t in = HOST_OPEN_FILE("in", HOST_TO_READ);
    const uint32_t out = HOST_OPEN_FILE("out", HOST_TO_WRITE);
    double pair[2] = {0.0, 0.0};
    while (host_read(in, pair, sizeof pair)) {
        const double a = pair[0];
        const double b = pair[1];
        const fs_cos_sin turn = fs_sincos(b);
        const double results[] = {
            a + b,
            a - b,
            a * b,
            a / b,
            fs_sqrt(a),
            (float)a,
            (double)(int64_t)fs_to_bits(b),
            (double)((int64_t)fs_to_bits(b) >> (fs_to_bits(a) & 63u)),
            (a < b) + 2 * (a <= b) + 4 * (a > b) + 8 * (a >= b),
            turn.cos,
            turn.sin,
            fs_atan2(a, b),
        };
        host_write(out, results, sizeof results);
    }
    host_exit();
    return 0;
}

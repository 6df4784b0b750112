#include "wmsr.h"

#define MAX_VALUES 32u

/* An integer that sorts as the double does: on a board with no double-precision unit, integers
 * compare ten times faster. */
static int64_t rank_of(double value) {
    const uint64_t bits = fs_to_bits(value);
    const int64_t magnitude = (int64_t)(bits & ~FS_SIGN_BIT);
    return (bits & FS_SIGN_BIT) != 0u ? -magnitude : magnitude;
}

uint32_t fs_wmsr_keep(const double values[], size_t count, uint32_t candidates, double own,
                      size_t tolerated_faults) {
    const size_t considered = count < MAX_VALUES ? count : MAX_VALUES;
    const int64_t own_rank = rank_of(own);
    int64_t rank[MAX_VALUES + 1u]; /* what is out of the running ranks as our own value does */
    uint32_t kept = 0u;
    /*@ loop unroll 32; // for Frama-C */
    for (size_t j = 0u; j < considered; j++) {
        const bool is_in = (candidates & fs_bit(j)) != 0u && fs_is_finite(values[j]);
        rank[j] = is_in ? rank_of(values[j]) : own_rank;
        kept |= is_in ? fs_bit(j) : 0u;
    }
    for (size_t round = 0u; round < tolerated_faults && round < considered; round++) {
        int64_t highest = own_rank;
        int64_t lowest = own_rank;
        size_t highest_at = MAX_VALUES;
        size_t lowest_at = MAX_VALUES;
        for (size_t j = 0u; j < considered; j++) {
            /* Without branches, which noise would make a processor guess wrongly. */
            highest_at = rank[j] > highest ? j : highest_at;
            highest = rank[j] > highest ? rank[j] : highest;
            lowest_at = rank[j] < lowest ? j : lowest_at;
            lowest = rank[j] < lowest ? rank[j] : lowest;
        }
        rank[highest_at] = own_rank;
        rank[lowest_at] = own_rank;
        kept &= highest_at < MAX_VALUES ? ~fs_bit(highest_at) : kept;
        kept &= lowest_at < MAX_VALUES ? ~fs_bit(lowest_at) : kept;
    }
    return kept;
}

#include "wmsr.h"

#define MOST_VALUES 32u

/* An integer that sorts as the double does: on a board with no double-precision unit, integers
 * compare ten times faster. */
static int64_t rank_of(double value) {
    const uint64_t bits = fs_to_bits(value);
    const int64_t magnitude = (int64_t)(bits & ~FS_SIGN_BIT);
    return (bits & FS_SIGN_BIT) != 0u ? -magnitude : magnitude;
}

/* The values on one side of our own, by how extreme they are. */
typedef struct {
    size_t count;
    int64_t rank[MOST_VALUES];
    uint32_t bit[MOST_VALUES];
} side;

static void add(side *values, int64_t rank, uint32_t bit) {
    if (values->count < MOST_VALUES) {
        values->rank[values->count] = rank;
        values->bit[values->count] = bit;
        values->count++;
    }
}

static uint32_t most_extreme(side *values, size_t wanted) {
    uint32_t chosen = 0u;
    for (size_t n = 0u; n < wanted && n < values->count; n++) {
        size_t best = 0u;
        for (size_t j = 1u; j < values->count; j++) {
            best = values->rank[j] > values->rank[best] ? j : best;
        }
        chosen |= values->bit[best];
        values->rank[best] = INT64_MIN;
    }
    return chosen;
}

uint32_t fs_wmsr_keep(const double values[], size_t count, uint32_t candidates, double own,
                      size_t tolerated_faults) {
    const int64_t own_rank = rank_of(own);
    uint32_t finite = 0u;
    side above;
    side below;
    above.count = 0u;
    below.count = 0u;
    for (size_t j = 0u; j < count && j < MOST_VALUES; j++) {
        if ((candidates & fs_bit(j)) != 0u && fs_is_finite(values[j])) {
            const int64_t rank = rank_of(values[j]);
            finite |= fs_bit(j);
            if (rank > own_rank) {
                add(&above, rank, fs_bit(j));
            } else if (rank < own_rank) {
                add(&below, -rank, fs_bit(j));
            }
        }
    }
    return finite & ~most_extreme(&above, tolerated_faults) &
           ~most_extreme(&below, tolerated_faults);
}

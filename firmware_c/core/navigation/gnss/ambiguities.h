/* A baseline's ambiguities: floating until their integers are safe to fix, and then held.
 *
 * An ambiguity's state also has the carrier's slow errors: multipath, and what the ionosphere's
 * model misses. While it floats they are a random walk. Once its integer is taken out, they are a
 * Gauss-Markov process about zero, which the orbit's dynamics can average. */
#ifndef FS_GNSS_AMBIGUITIES_H
#define FS_GNSS_AMBIGUITIES_H

#include "ranging.h"

#define FS_MIN_FIXED_SATELLITES 4u

typedef struct {
    uint32_t held_mask;
    uint8_t left_out; /* how many of the worst the next attempt leaves out */
    float whole_cycles_m[2][FS_CHANNELS];
} fs_integers;

/* The variances of those slow errors, for the slots that have carrier at this epoch. */
typedef struct {
    size_t frequencies;
    uint32_t mask;
    float each_m2[FS_CHANNELS];       /* independent on each frequency */
    float ionosphere_m2[FS_CHANNELS]; /* on L1 */
} fs_slow_errors;

static inline size_t fs_ambiguity_state(size_t frequency, size_t slot) {
    return FS_GNSS_AMBIGUITIES + frequency * FS_CHANNELS + slot;
}

static inline bool fs_is_fixed(const fs_integers *integers) {
    return fs_count_bits(integers->held_mask) >= FS_MIN_FIXED_SATELLITES;
}

void fs_predict_ambiguities(const fs_ud *ud, const fs_integers *integers,
                            const fs_slow_errors *errors, float interval_s);

/* The held ones that have strayed too far from their integers. All, if the fix itself is wrong. */
uint32_t fs_find_strays(const fs_ud *ud, const fs_integers *integers, const fs_slow_errors *errors);

/* One attempt to hold more. */
void fs_fix_integers(const fs_ud *ud, fs_integers *integers, const fs_slow_errors *errors);

#endif

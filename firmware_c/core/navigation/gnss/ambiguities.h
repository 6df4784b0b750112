/* A baseline's ambiguities: floating until their integers are safe to fix, and then held.
 *
 * The carrier has slow errors too: multipath, and what the ionosphere's model misses. They are a
 * Gauss-Markov process, which the orbit's dynamics can average. With one frequency they have the
 * states that L2 would. With two they share the ambiguities' states, and are taken for a random walk
 * until the integers are known, which with two frequencies is soon. */
#ifndef FS_GNSS_AMBIGUITIES_H
#define FS_GNSS_AMBIGUITIES_H

#include "ranging.h"

#define FS_MIN_FIXED_SATELLITES 4u

/* The filter takes two frequencies as two combinations whose errors are independent: the first has
 * all the ionosphere, and the second none. Each has the range once. */
typedef struct {
    float weights[2];
    float ionosphere; /* its share of L1's */
    float variance;   /* of its noise, over one frequency's */
} fs_combination;

const fs_combination *fs_combination_of(size_t frequencies, size_t which);

typedef struct {
    uint32_t held_mask;
    uint8_t left_out;                     /* how many of the worst the next attempt leaves out */
    float whole_cycles_m[FS_CHANNELS][2]; /* on each frequency: taken out of the measurement */
} fs_integers;

/* For each combination, and the slots that have carrier at this epoch. */
typedef struct {
    size_t frequencies;
    uint32_t mask;
    float variance_m2[2][FS_CHANNELS];
    float time_s[2][FS_CHANNELS];
} fs_slow_errors;

static inline size_t fs_ambiguity_state(size_t combination, size_t slot) {
    return FS_GNSS_AMBIGUITIES + combination * FS_CHANNELS + slot;
}

static inline size_t fs_slow_error_state(size_t frequencies, size_t combination, size_t slot) {
    return fs_ambiguity_state(frequencies > 1u ? combination : 1u, slot);
}

static inline bool fs_is_fixed(const fs_integers *integers) {
    return fs_count_bits(integers->held_mask) >= FS_MIN_FIXED_SATELLITES;
}

/* `new_mask` has the slots whose ambiguities begin at this epoch. */
void fs_predict_ambiguities(const fs_ud *ud, const fs_integers *integers,
                            const fs_slow_errors *errors, uint32_t new_mask, float interval_s);

/* The held ones that have strayed too far from their integers. All, if the fix itself is wrong. */
uint32_t fs_find_strays(const fs_ud *ud, const fs_integers *integers, const fs_slow_errors *errors);

/* One attempt to hold more. False if the others show that those which are held must be wrong. */
bool fs_fix_integers(const fs_ud *ud, fs_integers *integers, const fs_slow_errors *errors);

#endif

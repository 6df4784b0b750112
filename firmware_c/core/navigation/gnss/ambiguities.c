#include "ambiguities.h"

#include "lambda.h"

#define MIN_TO_FIX 5u /* satellites: with four, any integers fit */
#define MAX_LEFT_OUT 3u
#define DATUM_M2 100.0f
#define WHOLE_M2 1e-8f /* of a held ambiguity that has a state to itself */
#define STRAY_SIGMAS 5.0f
#define WRONG_FIX_SIGMAS 2.2f /* as an RMS over the satellites */
#define WRONG_FIX_MISFITS 2u
#define NO_PIVOT FS_CHANNELS

#define MU FS_L2_IONOSPHERE
#define LENGTH2 (1.0f + MU * MU)

const fs_combination *fs_combination_of(size_t frequencies, size_t which) {
    static const fs_combination L1_ALONE = {{1.0f, 0.0f}, 1.0f, 1.0f};
    static const fs_combination OF_BOTH[2] = {
        {{1.0f / (1.0f + MU), MU / (1.0f + MU)}, LENGTH2 / (1.0f + MU), LENGTH2 / ((1.0f + MU) * (1.0f + MU))},
        {{MU / (MU - 1.0f), -1.0f / (MU - 1.0f)}, 0.0f, LENGTH2 / ((MU - 1.0f) * (MU - 1.0f))},
    };
    return frequencies > 1u ? &OF_BOTH[which % 2u] : &L1_ALONE;
}

/* From the combinations in metres to the frequencies in cycles, for each satellite in turn. The
 * combinations are orthogonal. */
static void to_cycles(size_t frequencies, float values[], size_t count) {
    for (size_t first = 0u; first < count; first += frequencies) {
        float metres[2] = {0.0f, 0.0f};
        for (size_t n = 0u; n < 2u * frequencies; n++) {
            const fs_combination *const combination = fs_combination_of(frequencies, n / 2u);
            metres[n % 2u] += values[first + n / 2u] * combination->weights[n % 2u] / combination->variance;
        }
        for (size_t f = 0u; f < frequencies; f++) {
            values[first + f] = metres[f] / (float)fs_wavelength_m(f);
        }
    }
}

void fs_predict_ambiguities(const fs_ud *ud, const fs_integers *integers,
                            const fs_slow_errors *errors, uint32_t new_mask, float interval_s) {
    const bool has_own_state = errors->frequencies == 1u;
    for (size_t which = 0u; which < errors->frequencies; which++) {
        for (uint32_t left = errors->mask; left != 0u; left &= left - 1u) {
            const size_t slot = fs_lowest_bit(left);
            const size_t state = fs_slow_error_state(errors->frequencies, which, slot);
            const float variance_m2 = errors->variance_m2[which][slot];
            const float time_constants = interval_s / errors->time_s[which][slot];
            if (has_own_state && (new_mask & fs_bit(slot)) != 0u) {
                fs_ud_reset(ud, state, 0.0f, variance_m2);
            } else if (has_own_state || (integers->held_mask & fs_bit(slot)) != 0u) {
                fs_predict_markov(ud, state, fs_sqrtf(variance_m2), time_constants);
            } else {
                fs_ud_add_to_state(ud, state, 2.0f * variance_m2 * (1.0f - fs_decay(time_constants)));
            }
        }
    }
}

uint32_t fs_find_strays(const fs_ud *ud, const fs_integers *integers,
                        const fs_slow_errors *errors) {
    const uint32_t held = integers->held_mask & errors->mask;
    uint32_t worst_mask = 0u;
    float worst = STRAY_SIGMAS * STRAY_SIGMAS;
    float sum = 0.0f;
    for (size_t which = 0u; which < errors->frequencies; which++) {
        for (uint32_t left = held; left != 0u; left &= left - 1u) {
            const size_t slot = fs_lowest_bit(left);
            const float error_m = ud->estimate[fs_slow_error_state(errors->frequencies, which, slot)];
            const float normalised = error_m * error_m / errors->variance_m2[which][slot];
            sum += normalised;
            worst_mask = normalised > worst ? fs_bit(slot) : worst_mask;
            worst = fs_maxf(worst, normalised);
        }
    }
    const float limit =
        WRONG_FIX_SIGMAS * WRONG_FIX_SIGMAS * (float)(errors->frequencies * fs_count_bits(held));
    return sum > limit ? held : worst_mask;
}

/* Only differences between satellites are whole. A held ambiguity is such a difference already, so
 * once there is one, no pivot is needed. */
typedef struct {
    size_t frequencies;
    uint32_t mask;
    size_t pivot;
} fs_candidates;

/* Their differences in cycles, from a value for each state. Returns false if all are zero. */
static bool difference_cycles(const fs_candidates *candidates, const float of_states[],
                              float cycles[]) {
    size_t count = 0u;
    bool has_any = false;
    for (uint32_t left = candidates->mask; left != 0u; left &= left - 1u) {
        for (size_t which = 0u; which < candidates->frequencies; which++, count++) {
            cycles[count] = of_states[fs_ambiguity_state(which, fs_lowest_bit(left))];
            cycles[count] -= candidates->pivot != NO_PIVOT
                                 ? of_states[fs_ambiguity_state(which, candidates->pivot)]
                                 : 0.0f;
            has_any = has_any || fs_absf(cycles[count]) > 0.0f;
        }
    }
    to_cycles(candidates->frequencies, cycles, has_any ? count : 0u);
    return has_any;
}

/* Their integers, as the filter sees them through any slow errors that share their states. */
FS_NOT_INLINED static void gather_floats(const fs_ud *ud, const fs_slow_errors *errors,
                                         const fs_candidates *candidates, const fs_ud *floats) {
    float column[FS_UD_MAX_STATES];
    float direction[FS_MAX_INTEGERS];
    fs_clear(floats->factors, FS_UD_FACTORS(floats->count) * sizeof(float));
    (void)difference_cycles(candidates, ud->estimate, floats->estimate);
    for (size_t j = FS_GNSS_AMBIGUITIES; j < ud->count; j++) {
        const size_t slot = (j - FS_GNSS_AMBIGUITIES) % FS_CHANNELS;
        fs_clear(column, sizeof column);
        column[j] = 1.0f;
        if (errors->frequencies > 1u && (errors->mask & fs_bit(slot)) != 0u &&
            difference_cycles(candidates, column, direction)) {
            fs_ud_add_along(floats, direction, floats->count,
                            errors->variance_m2[(j - FS_GNSS_AMBIGUITIES) / FS_CHANNELS][slot]);
        }
        fs_copy(column, fs_ud_column(ud, j), j * sizeof *column);
        if (difference_cycles(candidates, column, direction)) {
            fs_ud_add_along(floats, direction, floats->count, fs_ud_column(ud, j)[j]);
        }
    }
}

/* The carrier's clock takes up whatever all the satellites' ambiguities share. That is chosen to
 * make the pivot's whole. */
static void choose_datum(const fs_ud *ud, const fs_slow_errors *errors, size_t pivot) {
    for (size_t which = 0u; which < errors->frequencies; which++) {
        const float common_m = ud->estimate[fs_ambiguity_state(which, pivot)];
        float direction[FS_UD_MAX_STATES];
        fs_clear(direction, sizeof direction);
        for (uint32_t left = errors->mask; left != 0u; left &= left - 1u) {
            direction[fs_ambiguity_state(which, fs_lowest_bit(left))] = 1.0f;
            ud->estimate[fs_ambiguity_state(which, fs_lowest_bit(left))] -= common_m;
        }
        fs_ud_add_along(ud, direction, ud->count, DATUM_M2);
    }
}

static void hold(const fs_ud *ud, fs_integers *integers, const fs_slow_errors *errors, size_t slot,
                 const float cycles[]) {
    float whole_m[2] = {0.0f, 0.0f};
    for (size_t f = 0u; f < errors->frequencies; f++) {
        whole_m[f] = cycles[f] * (float)fs_wavelength_m(f);
        integers->whole_cycles_m[slot][f] += whole_m[f];
    }
    for (size_t which = 0u; which < errors->frequencies; which++) {
        const float *const weights = fs_combination_of(errors->frequencies, which)->weights;
        const size_t state = fs_ambiguity_state(which, slot);
        fs_row row;
        fs_select_state(state, &row);
        ud->estimate[state] -= weights[0] * whole_m[0] + weights[1] * whole_m[1];
        fs_ud_fuse(ud, &row, 0.0f,
                   errors->frequencies > 1u ? errors->variance_m2[which][slot] : WHOLE_M2);
    }
    integers->held_mask |= fs_bit(slot);
}

FS_NOT_INLINED static fs_resolution try_to_hold(const fs_ud *ud, fs_integers *integers,
                                                const fs_slow_errors *errors, uint32_t mask,
                                                size_t pivot) {
    const fs_candidates candidates = {errors->frequencies, mask, pivot};
    float estimate[FS_MAX_INTEGERS];
    float factors[FS_UD_FACTORS(FS_MAX_INTEGERS)];
    float cycles[FS_MAX_INTEGERS];
    const fs_ud floats = {errors->frequencies * fs_count_bits(mask), estimate, factors};
    gather_floats(ud, errors, &candidates, &floats);
    const fs_resolution found = fs_resolve_integers(&floats, cycles);
    if (found == FS_INTEGERS_SAFE && pivot != NO_PIVOT) {
        const float none[2] = {0.0f, 0.0f};
        choose_datum(ud, errors, pivot);
        hold(ud, integers, errors, pivot, none);
    }
    size_t n = 0u;
    for (uint32_t left = found == FS_INTEGERS_SAFE ? mask : 0u; left != 0u; left &= left - 1u) {
        hold(ud, integers, errors, fs_lowest_bit(left), &cycles[n]);
        n += errors->frequencies;
    }
    return found;
}

static size_t quietest(const fs_slow_errors *errors) {
    size_t found = fs_lowest_bit(errors->mask);
    for (uint32_t left = errors->mask; left != 0u; left &= left - 1u) {
        const size_t slot = fs_lowest_bit(left);
        found = errors->variance_m2[0][slot] < errors->variance_m2[0][found] ? slot : found;
    }
    return found;
}

static size_t least_known(const fs_ud *ud, const fs_slow_errors *errors, uint32_t mask,
                          size_t pivot) {
    size_t found = fs_lowest_bit(mask);
    float most_m2 = 0.0f;
    for (uint32_t left = mask; left != 0u; left &= left - 1u) {
        const size_t slot = fs_lowest_bit(left);
        fs_row row;
        fs_select_state(fs_ambiguity_state(0u, slot), &row);
        fs_add_term(&row, fs_ambiguity_state(0u, pivot), pivot != NO_PIVOT ? -1.0f : 0.0f);
        const float variance_m2 = errors->variance_m2[0][slot] + fs_row_variance(ud, &row);
        found = variance_m2 > most_m2 ? slot : found;
        most_m2 = fs_maxf(most_m2, variance_m2);
    }
    return found;
}

/* With the position known, each new satellite stands alone, and is a check on the others. */
static bool fix_singly(const fs_ud *ud, fs_integers *integers, const fs_slow_errors *errors) {
    size_t misfits = 0u;
    for (uint32_t left = errors->mask & ~integers->held_mask; left != 0u; left &= left - 1u) {
        const uint32_t one = fs_bit(fs_lowest_bit(left));
        misfits += try_to_hold(ud, integers, errors, one, NO_PIVOT) == FS_INTEGERS_MISFIT ? 1u : 0u;
    }
    return misfits < WRONG_FIX_MISFITS;
}

/* Each failure leaves one more of the worst out of the next epoch's search. */
static void fix_together(const fs_ud *ud, fs_integers *integers, const fs_slow_errors *errors) {
    const size_t pivot = integers->held_mask == 0u ? quietest(errors) : NO_PIVOT;
    const size_t left_out =
        integers->left_out + MIN_TO_FIX <= fs_count_bits(errors->mask) ? integers->left_out : 0u;
    uint32_t mask = errors->mask & ~integers->held_mask & ~fs_bit(pivot);
    for (size_t n = 0u; n < left_out; n++) {
        mask &= ~fs_bit(least_known(ud, errors, mask, pivot));
    }
    const bool is_held = try_to_hold(ud, integers, errors, mask, pivot) == FS_INTEGERS_SAFE;
    integers->left_out = (uint8_t)(is_held || left_out == MAX_LEFT_OUT ? 0u : left_out + 1u);
}

bool fs_fix_integers(const fs_ud *ud, fs_integers *integers, const fs_slow_errors *errors) {
    if (fs_count_bits(integers->held_mask) >= MIN_TO_FIX) {
        return fix_singly(ud, integers, errors);
    }
    if (fs_count_bits(errors->mask) >= MIN_TO_FIX) {
        fix_together(ud, integers, errors);
    }
    return true;
}

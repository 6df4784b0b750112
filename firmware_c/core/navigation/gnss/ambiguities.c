#include "ambiguities.h"

#include "lambda.h"

#define MIN_TO_FIX 5u /* satellites: with four, any integers fit */
#define MAX_LEFT_OUT 3u
#define DATUM_M2 100.0f
#define STRAY_SIGMAS 5.0f
#define WRONG_FIX_SIGMAS 2.2f /* as an RMS over the satellites */
#define NO_PIVOT FS_CHANNELS

/* The direction in which the ionosphere moves a satellite's ambiguities. */
static void ionosphere_row(size_t first, size_t stride, size_t frequencies, fs_row *row) {
    row->count = 0u;
    for (size_t f = 0u; f < frequencies; f++) {
        fs_add_term(row, first + f * stride, f == 0u ? 1.0f : FS_L2_IONOSPHERE);
    }
}

static void add_slow_errors(const fs_ud *ud, const fs_slow_errors *errors, size_t slot,
                            size_t first, size_t stride, float share) {
    const bool has_l2 = errors->frequencies > 1u;
    const float each_m2 = errors->each_m2[slot] + (has_l2 ? 0.0f : errors->ionosphere_m2[slot]);
    for (size_t f = 0u; f < errors->frequencies; f++) {
        fs_ud_add_to_state(ud, first + f * stride, share * each_m2);
    }
    if (has_l2) {
        fs_row row;
        ionosphere_row(first, stride, errors->frequencies, &row);
        fs_ud_add_on_row(ud, &row, share * errors->ionosphere_m2[slot]);
    }
}

void fs_predict_ambiguities(const fs_ud *ud, const fs_integers *integers,
                            const fs_slow_errors *errors, float interval_s) {
    const float kept = fs_maxf(0.05f, fs_decay(interval_s / FS_MULTIPATH_TIME_S));
    for (uint32_t left = errors->mask; left != 0u; left &= left - 1u) {
        const size_t slot = fs_lowest_bit(left);
        const bool is_held = (integers->held_mask & fs_bit(slot)) != 0u;
        for (size_t f = 0u; f < errors->frequencies && is_held; f++) {
            fs_ud_scale(ud, fs_ambiguity_state(f, slot), kept);
        }
        add_slow_errors(ud, errors, slot, fs_ambiguity_state(0u, slot), FS_CHANNELS,
                        (1.0f - kept) * (is_held ? 1.0f + kept : 2.0f));
    }
}

/* Combinations of a satellite's ambiguities whose slow errors are independent: first the one that
 * has all the ionosphere, then the one that has none. Returns that error's variance. */
static float combination(const fs_slow_errors *errors, size_t slot, size_t which, fs_row *row) {
    ionosphere_row(fs_ambiguity_state(0u, slot), FS_CHANNELS, errors->frequencies, row);
    const float length2 =
        errors->frequencies > 1u ? 1.0f + FS_L2_IONOSPHERE * FS_L2_IONOSPHERE : 1.0f;
    if (which == 0u) {
        return length2 * (errors->each_m2[slot] + length2 * errors->ionosphere_m2[slot]);
    }
    row->gains[0] = FS_L2_IONOSPHERE;
    row->gains[1] = -1.0f;
    return length2 * errors->each_m2[slot];
}

uint32_t fs_find_strays(const fs_ud *ud, const fs_integers *integers,
                        const fs_slow_errors *errors) {
    const uint32_t held = integers->held_mask & errors->mask;
    uint32_t worst_mask = 0u;
    float worst = STRAY_SIGMAS * STRAY_SIGMAS;
    float sum = 0.0f;
    for (uint32_t left = held; left != 0u; left &= left - 1u) {
        for (size_t which = 0u; which < errors->frequencies; which++) {
            fs_row row;
            const float variance_m2 = combination(errors, fs_lowest_bit(left), which, &row);
            const float error_m = fs_row_estimate(ud, &row);
            const float normalised = error_m * error_m / variance_m2;
            sum += normalised;
            worst_mask = normalised > worst ? fs_bit(fs_lowest_bit(left)) : worst_mask;
            worst = fs_maxf(worst, normalised);
        }
    }
    const float limit =
        WRONG_FIX_SIGMAS * WRONG_FIX_SIGMAS * (float)(errors->frequencies * fs_count_bits(held));
    return sum > limit ? held : worst_mask;
}

/* Only differences between satellites are whole. A held ambiguity is such a difference already. */
static void difference_row(size_t frequency, size_t slot, size_t pivot, fs_row *row) {
    row->count = 0u;
    fs_add_term(row, fs_ambiguity_state(frequency, slot), 1.0f);
    if (pivot != NO_PIVOT) {
        fs_add_term(row, fs_ambiguity_state(frequency, pivot), -1.0f);
    }
}

/* The entry of U in a row and a column. */
static float factor_at(const fs_ud *ud, size_t row, size_t column) {
    return row < column ? fs_ud_column(ud, column)[row] : (row == column ? 1.0f : 0.0f);
}

/* The candidates' integers as the filter and the slow errors see them, in metres: each candidate's
 * frequencies in turn. */
static void gather_floats(const fs_ud *ud, const fs_slow_errors *errors, uint32_t candidates,
                          size_t pivot, const fs_ud *floats) {
    const size_t frequencies = errors->frequencies;
    uint8_t states[FS_MAX_INTEGERS];
    float direction[FS_MAX_INTEGERS];
    size_t count = 0u;
    fs_clear(floats->factors, FS_UD_FACTORS(floats->count) * sizeof(float));
    for (uint32_t left = candidates; left != 0u; left &= left - 1u) {
        add_slow_errors(floats, errors, fs_lowest_bit(left), count, 1u, 1.0f);
        for (size_t f = 0u; f < frequencies; f++) {
            fs_row row;
            difference_row(f, fs_lowest_bit(left), pivot, &row);
            floats->estimate[count] = fs_row_estimate(ud, &row);
            states[count++] = row.states[0];
        }
    }
    for (size_t j = FS_GNSS_AMBIGUITIES; j < ud->count; j++) {
        for (size_t n = 0u; n < count; n++) {
            direction[n] =
                factor_at(ud, states[n], j) -
                (pivot != NO_PIVOT ? factor_at(ud, fs_ambiguity_state(n % frequencies, pivot), j)
                                   : 0.0f);
        }
        fs_ud_add_along(floats, direction, count, fs_ud_column(ud, j)[j]);
    }
    /* The pivot's own slow errors are in every difference: each frequency's, then the ionosphere.
     */
    for (size_t part = 0u; part <= frequencies && pivot != NO_PIVOT; part++) {
        for (size_t n = 0u; n < count; n++) {
            const size_t f = n % frequencies;
            direction[n] = part < frequencies ? (f == part ? 1.0f : 0.0f)
                                              : (f == 0u ? 1.0f : FS_L2_IONOSPHERE);
        }
        fs_ud_add_along(floats, direction, count,
                        part < frequencies ? errors->each_m2[pivot] : errors->ionosphere_m2[pivot]);
    }
}

/* The carrier's clock takes up whatever all of a frequency's ambiguities share. That is chosen to
 * make the pivot's whole. */
static void choose_datum(const fs_ud *ud, const fs_slow_errors *errors, size_t pivot) {
    for (size_t f = 0u; f < errors->frequencies; f++) {
        const float common_m = ud->estimate[fs_ambiguity_state(f, pivot)];
        float direction[FS_UD_MAX_STATES];
        fs_clear(direction, sizeof direction);
        for (uint32_t left = errors->mask; left != 0u; left &= left - 1u) {
            direction[fs_ambiguity_state(f, fs_lowest_bit(left))] = 1.0f;
            ud->estimate[fs_ambiguity_state(f, fs_lowest_bit(left))] -= common_m;
        }
        fs_ud_add_along(ud, direction, ud->count, DATUM_M2);
    }
}

static void hold(const fs_ud *ud, fs_integers *integers, const fs_slow_errors *errors, size_t slot,
                 const float cycles[]) {
    for (size_t f = 0u; f < errors->frequencies; f++) {
        const float whole_m = cycles[f] * (float)fs_wavelength_m(f);
        integers->whole_cycles_m[f][slot] += whole_m;
        ud->estimate[fs_ambiguity_state(f, slot)] -= whole_m;
    }
    for (size_t which = 0u; which < errors->frequencies; which++) {
        fs_row row;
        const float variance_m2 = combination(errors, slot, which, &row);
        fs_ud_fuse(ud, &row, 0.0f, variance_m2);
    }
    integers->held_mask |= fs_bit(slot);
}

FS_NOT_INLINED static bool try_to_hold(const fs_ud *ud, fs_integers *integers,
                                       const fs_slow_errors *errors, uint32_t candidates,
                                       size_t pivot) {
    float estimate[FS_MAX_INTEGERS];
    float factors[FS_UD_FACTORS(FS_MAX_INTEGERS)];
    float cycles[FS_MAX_INTEGERS];
    const fs_ud floats = {errors->frequencies * fs_count_bits(candidates), estimate, factors};
    gather_floats(ud, errors, candidates, pivot, &floats);
    for (size_t n = 0u; n < floats.count; n++) {
        fs_ud_scale(&floats, n, 1.0f / (float)fs_wavelength_m(n % errors->frequencies));
    }
    if (!fs_resolve_integers(&floats, cycles)) {
        return false;
    }
    if (pivot != NO_PIVOT) {
        const float none[2] = {0.0f, 0.0f};
        choose_datum(ud, errors, pivot);
        hold(ud, integers, errors, pivot, none);
    }
    size_t n = 0u;
    for (uint32_t left = candidates; left != 0u; left &= left - 1u, n += errors->frequencies) {
        hold(ud, integers, errors, fs_lowest_bit(left), &cycles[n]);
    }
    return true;
}

/* By the slow errors, and by the variance of its difference from the pivot if there is one. */
static size_t rank_slots(const fs_ud *ud, const fs_slow_errors *errors, uint32_t mask, size_t pivot,
                         float sign) {
    size_t found = fs_lowest_bit(mask);
    float most = -1e30f;
    for (uint32_t left = mask; left != 0u; left &= left - 1u) {
        const size_t slot = fs_lowest_bit(left);
        fs_row row;
        difference_row(0u, slot, pivot, &row);
        const float doubt_m2 = errors->each_m2[slot] + errors->ionosphere_m2[slot] +
                               (sign > 0.0f ? fs_row_variance(ud, &row) : 0.0f);
        found = sign * doubt_m2 > most ? slot : found;
        most = fs_maxf(most, sign * doubt_m2);
    }
    return found;
}

/* With the position known, each new satellite stands alone. Without it they are searched together,
 * and each failure leaves one more of the worst out of the next epoch's search. */
void fs_fix_integers(const fs_ud *ud, fs_integers *integers, const fs_slow_errors *errors) {
    uint32_t candidates = errors->mask & ~integers->held_mask;
    if (fs_count_bits(integers->held_mask) >= MIN_TO_FIX) {
        for (; candidates != 0u; candidates &= candidates - 1u) {
            (void)try_to_hold(ud, integers, errors, fs_bit(fs_lowest_bit(candidates)), NO_PIVOT);
        }
        return;
    }
    const size_t satellites = fs_count_bits(errors->mask);
    if (satellites < MIN_TO_FIX) {
        return;
    }
    const size_t pivot =
        integers->held_mask == 0u ? rank_slots(ud, errors, candidates, NO_PIVOT, -1.0f) : NO_PIVOT;
    const size_t left_out = integers->left_out + MIN_TO_FIX <= satellites ? integers->left_out : 0u;
    candidates &= pivot != NO_PIVOT ? ~fs_bit(pivot) : ~0u;
    for (size_t n = 0u; n < left_out; n++) {
        candidates &= ~fs_bit(rank_slots(ud, errors, candidates, pivot, 1.0f));
    }
    const bool is_held = try_to_hold(ud, integers, errors, candidates, pivot);
    integers->left_out = (uint8_t)(is_held || left_out == MAX_LEFT_OUT ? 0u : left_out + 1u);
}

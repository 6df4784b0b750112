#include "signal.h"

#define CLOCK_SIGMA_M 100.0f /* about the mean innovation */
#define AMBIGUITY_SIGMA_M 30.0f
#define OUTLIER_SIGMAS 5.5f
#define MAX_OUTLIERS 4u
#define LEFT_OUT_M2 1e12f
#define MAX_MISFIT 6.0f
#define MIN_TO_CHECK 5u /* four satellites fit any position and clock */

void fs_range_row(fs_vec3f direction, float age_s, fs_row *row) {
    const float along[3] = {direction.x, direction.y, direction.z};
    row->count = 0u;
    for (size_t axis = 0u; axis < 3u; axis++) {
        fs_add_term(row, FS_GNSS_POSITION + axis, -along[axis]);
        fs_add_term(row, FS_GNSS_VELOCITY + axis, age_s * along[axis]);
    }
}

fs_signal_measurement *fs_add_range(fs_signal *signal, size_t channel, fs_vec3f direction,
                                    float age_s) {
    fs_signal_measurement *const measured = &signal->of[channel];
    signal->mask |= fs_bit(channel);
    measured->repeated_m2 = 0.0f;
    fs_range_row(direction, age_s, &measured->row);
    return measured;
}

static float innovation_m(const fs_ud *ud, const fs_signal *signal, size_t channel) {
    return signal->of[channel].value_m - fs_row_estimate(ud, &signal->of[channel].row);
}

static float mean_innovation_m(const fs_ud *ud, const fs_signal *signal, uint32_t mask) {
    float sum_m = 0.0f;
    for (uint32_t left = mask; left != 0u; left &= left - 1u) {
        sum_m += innovation_m(ud, signal, fs_lowest_bit(left));
    }
    return mask != 0u ? sum_m / (float)fs_count_bits(mask) : 0.0f;
}

float fs_spread_m(const fs_ud *ud, const fs_signal *signal) {
    const float mean_m = mean_innovation_m(ud, signal, signal->mask);
    float sum_m2 = 0.0f;
    for (uint32_t left = signal->mask; left != 0u; left &= left - 1u) {
        const float miss_m = innovation_m(ud, signal, fs_lowest_bit(left)) - mean_m;
        sum_m2 += miss_m * miss_m / (float)fs_count_bits(signal->mask);
    }
    return fs_sqrtf(sum_m2);
}

/* The innovations as the estimate of a filter of their own, with their covariance. */
static void find_innovations(const fs_ud *ud, const fs_signal *signal, const fs_ud *innovations) {
    float products[FS_CHANNELS][FS_UD_MAX_STATES];
    const float mean_m = mean_innovation_m(ud, signal, signal->mask);
    size_t n = 0u;
    fs_clear(innovations->factors, FS_UD_FACTORS(innovations->count) * sizeof(float));
    for (uint32_t left = signal->mask; left != 0u; left &= left - 1u, n++) {
        const size_t channel = fs_lowest_bit(left);
        fs_row_factors(ud, &signal->of[channel].row, products[n]);
        products[n][FS_GNSS_CLOCK] = 1.0f;
        innovations->estimate[n] = innovation_m(ud, signal, channel) - mean_m;
        fs_ud_column(innovations, n)[n] = signal->of[channel].variance_m2;
    }
    const float clock_m = CLOCK_SIGMA_M + fs_spread_m(ud, signal);
    for (size_t j = 0u; j < ud->count; j++) {
        const float variance = j == FS_GNSS_CLOCK ? clock_m * clock_m : fs_ud_column(ud, j)[j];
        float direction[FS_CHANNELS];
        for (size_t i = 0u; i < n; i++) {
            direction[i] = products[i][j];
        }
        fs_ud_add_along(innovations, direction, variance > 0.0f ? n : 0u, variance);
    }
}

/* Multiplies by the inverse of U. Entries from `count` on are zero. */
static void whiten(const fs_ud *ud, float values[], size_t count) {
    for (size_t j = count; j-- > 1u;) {
        const float *const u = fs_ud_column(ud, j);
        for (size_t i = 0u; i < j; i++) {
            values[i] -= u[i] * values[j];
        }
    }
}

/* The one that the others predict worst, or their count if even that passes. */
static size_t worst_innovation(const fs_ud *innovations, float *chi_squared) {
    float white[FS_CHANNELS];
    float worst = OUTLIER_SIGMAS * OUTLIER_SIGMAS;
    size_t found = innovations->count;
    fs_copy(white, innovations->estimate, innovations->count * sizeof *white);
    whiten(innovations, white, innovations->count);
    *chi_squared = 0.0f;
    for (size_t n = 0u; n < innovations->count; n++) {
        float signature[FS_CHANNELS];
        float seen = 0.0f;
        float information = 0.0f;
        fs_clear(signature, sizeof signature);
        signature[n] = 1.0f;
        *chi_squared += white[n] * white[n] / fs_ud_column(innovations, n)[n];
        whiten(innovations, signature, n + 1u);
        for (size_t i = 0u; i <= n; i++) {
            const float weighted = signature[i] / fs_ud_column(innovations, i)[i];
            seen += weighted * white[i];
            information += weighted * signature[i];
        }
        if (seen * seen > worst * information) {
            worst = seen * seen / information;
            found = n;
        }
    }
    return found;
}

static uint32_t nth_bit(uint32_t mask, size_t n) {
    uint32_t left = mask;
    for (size_t k = 0u; k < n; k++) {
        left &= left - 1u;
    }
    return left & ~(left - 1u);
}

/* `chi_squared` is of the rest. */
FS_NOT_INLINED static uint32_t snoop(const fs_ud *ud, const fs_signal *signal, float *chi_squared) {
    float estimate[FS_CHANNELS];
    float factors[FS_UD_FACTORS(FS_CHANNELS)];
    const fs_ud innovations = {fs_count_bits(signal->mask), estimate, factors};
    uint32_t outliers = 0u;
    find_innovations(ud, signal, &innovations);
    for (size_t found = 0u; found <= MAX_OUTLIERS; found++) {
        const size_t worst = worst_innovation(&innovations, chi_squared);
        if (worst == innovations.count) {
            return outliers;
        }
        outliers |= nth_bit(signal->mask, worst);
        fs_ud_add_to_state(&innovations, worst, LEFT_OUT_M2);
    }
    return signal->mask;
}

uint32_t fs_find_outliers(const fs_ud *ud, const fs_signal *signal) {
    float unused;
    return snoop(ud, signal, &unused);
}

void fs_fuse_signal(const fs_ud *ud, const fs_signal *signal, float residuals_m[]) {
    const float clock_m = CLOCK_SIGMA_M + fs_spread_m(ud, signal);
    fs_ud_reset(ud, FS_GNSS_CLOCK, mean_innovation_m(ud, signal, signal->mask), clock_m * clock_m);
    for (uint32_t left = signal->mask; left != 0u; left &= left - 1u) {
        const fs_signal_measurement *const measured = &signal->of[fs_lowest_bit(left)];
        fs_row row;
        fs_copy(&row, &measured->row, sizeof row);
        fs_add_term(&row, FS_GNSS_CLOCK, 1.0f);
        fs_ud_fuse(ud, &row, measured->value_m, measured->variance_m2 + measured->repeated_m2);
    }
    for (uint32_t left = signal->mask; left != 0u && residuals_m != NULL; left &= left - 1u) {
        const size_t channel = fs_lowest_bit(left);
        residuals_m[channel] = innovation_m(ud, signal, channel) - ud->estimate[FS_GNSS_CLOCK];
    }
    fs_ud_reset(ud, FS_GNSS_CLOCK, 0.0f, 0.0f);
}

/* Each begins where it leaves the same innovation as the others. */
static void begin_ambiguities(const fs_ud *ud, const fs_signal signals[], size_t count,
                              uint32_t mask) {
    for (const fs_signal *signal = signals; signal < &signals[count]; signal++) {
        const float mean_m = mean_innovation_m(ud, signal, signal->mask & ~mask);
        for (uint32_t left = signal->mask & mask; left != 0u; left &= left - 1u) {
            const size_t channel = fs_lowest_bit(left);
            const fs_row *const row = &signal->of[channel].row;
            const size_t state = row->states[row->count - 1u];
            fs_ud_reset(ud, state, ud->estimate[state] + innovation_m(ud, signal, channel) - mean_m,
                        AMBIGUITY_SIGMA_M * AMBIGUITY_SIGMA_M);
        }
    }
}

static uint32_t find_slips(const fs_ud *ud, const fs_signal signals[], size_t count,
                           float *chi_squared) {
    uint32_t slips = 0u;
    for (size_t n = count; n-- > 0u;) {
        slips |= snoop(ud, &signals[n], chi_squared);
    }
    return slips;
}

/* A few outliers are slips. Many are a manoeuvre that nobody told us of, if that explains them all.
 * If it does not, there is no telling which have slipped. */
fs_carrier_check fs_fuse_carriers(const fs_ud *ud, const fs_signal signals[], size_t count,
                                  uint32_t new_mask, float interval_s, float residuals_m[]) {
    const uint32_t tracked = signals[0].mask & ~new_mask;
    float chi_squared = 0.0f;
    begin_ambiguities(ud, signals, count, new_mask);
    fs_carrier_check check = {find_slips(ud, signals, count, &chi_squared) & tracked, 1.0f, false};
    const size_t sound = fs_count_bits(tracked & ~check.slipped_mask);
    if (check.slipped_mask != 0u && 3u * sound < 2u * fs_count_bits(tracked)) {
        fs_loosen_motion(ud, fs_spread_m(ud, &signals[0]), interval_s);
        const bool is_explained = find_slips(ud, signals, count, &chi_squared) == 0u &&
                                  fs_count_bits(tracked) > MIN_TO_CHECK;
        check.has_manoeuvred = true;
        check.slipped_mask = is_explained ? 0u : tracked;
        check.misfit = is_explained ? 1.0f : MAX_MISFIT;
    } else if (sound >= MIN_TO_CHECK) {
        check.misfit = fs_minf(MAX_MISFIT, chi_squared / (float)(sound - 1u));
    }
    begin_ambiguities(ud, signals, count, check.slipped_mask);
    for (size_t n = count; n-- > 0u;) {
        fs_fuse_signal(ud, &signals[n], residuals_m);
    }
    return check;
}

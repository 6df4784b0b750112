#include "difference_filter.h"

#define STATES ((size_t)FS_FILTER_STATES)
#define PRIOR_MULTIPLE 1e4f /* of the largest variance of a fix */

/* Each state drifts only with those after it in this order, so that U stays triangular. */
static const uint8_t STATE_AT[FS_FILTER_STATES] = {FS_DLAMBDA, FS_DEACROSS, FS_DIY,    FS_DA,
                                                   FS_DEALONG, FS_DIX,      FS_DA_RATE};
enum {
    AT_DA = 3,
    AT_DA_RATE = 6
};

static size_t column_start(size_t column) {
    return column * (column + 1u) / 2u;
}

void fs_difference_start(fs_difference_filter *filter, const fs_fix_model *fix,
                         const fs_roe *measured, float da_rate_sigma_m_s) {
    const float prior_m2 = PRIOR_MULTIPLE * fs_maxf(fix->variance_m2[0], fix->variance_m2[2]);
    fs_clear(filter, sizeof *filter);
    filter->estimate = *measured;
    for (size_t j = 0u; j < STATES; j++) {
        filter->factors[column_start(j) + j] =
            j == AT_DA_RATE ? da_rate_sigma_m_s * da_rate_sigma_m_s : prior_m2;
    }
    (void)fs_difference_update(filter, fix, measured); /* the residual is zero */
}

static void drift_factors(float factors[], const fs_drift *drift, float duration_s) {
    float by[3][3];
    for (size_t k = 0u; k < 9u; k++) {
        by[k / 3u][k % 3u] = duration_s * (float)drift->per_s[k / 3u][k % 3u];
    }
    for (size_t j = AT_DA; j < STATES; j++) {
        float *const u = &factors[column_start(j)];
        float constant[3] = {0.0f, 0.0f, 0.0f};
        for (size_t i = AT_DA; i <= j && i < AT_DA_RATE; i++) {
            constant[i - AT_DA] = i == j ? 1.0f : u[i];
        }
        if (j == AT_DA_RATE) {
            constant[0] += 0.5f * duration_s;
            u[AT_DA] += duration_s;
        }
        for (size_t row = 0u; row < 3u; row++) {
            u[row] +=
                by[row][0] * constant[0] + by[row][1] * constant[1] + by[row][2] * constant[2];
        }
    }
}

void fs_difference_predict(fs_difference_filter *filter, const fs_drift *drift, double duration_s) {
    fs_drift_for(drift, duration_s, &filter->estimate);
    fs_add_decay(drift, filter->da_rate_m_s, duration_s, &filter->estimate);
    drift_factors(filter->factors, drift, (float)duration_s);
}

/* Agee and Turner's update. */
void fs_difference_disturb(fs_difference_filter *filter, const float direction[], float variance) {
    float left[FS_FILTER_STATES];
    float weight = variance;
    for (size_t j = 0u; j < STATES; j++) {
        left[j] = direction[STATE_AT[j]];
    }
    for (size_t j = STATES; j-- > 0u;) {
        float *const u = &filter->factors[column_start(j)];
        const float added = weight * left[j] * left[j];
        const float grown = u[j] + added;
        const float share = added > 0.0f ? weight * left[j] / grown : 0.0f;
        for (size_t i = 0u; i < j && left[j] * left[j] > 0.0f; i++) {
            left[i] -= left[j] * u[i];
            u[i] += share * left[i];
        }
        weight *= added > 0.0f ? u[j] / grown : 1.0f;
        u[j] = grown;
    }
}

/* Returns the variance of the residual; the gain is `unscaled_gain` over that. */
static float take_row(float factors[], const float row[], float noise_m2, float unscaled_gain[]) {
    float variance_m2 = noise_m2;
    for (size_t j = 0u; j < STATES; j++) {
        float *const u = &factors[column_start(j)];
        float seen = row[j];
        for (size_t i = 0u; i < j; i++) {
            seen += u[i] * row[i];
        }
        const float weighted = u[j] * seen;
        const float pull = seen / variance_m2;
        const float grown_m2 = variance_m2 + weighted * seen;
        for (size_t i = 0u; i < j; i++) {
            const float before = u[i];
            u[i] -= pull * unscaled_gain[i];
            unscaled_gain[i] += before * weighted;
        }
        unscaled_gain[j] = weighted;
        u[j] *= variance_m2 / grown_m2;
        variance_m2 = grown_m2;
    }
    return variance_m2;
}

float fs_difference_update(fs_difference_filter *filter, const fs_fix_model *fix,
                           const fs_roe *measured) {
    float residual_m[FS_ROE_COUNT];
    float correction[FS_FILTER_STATES] = {0.0f};
    float innovation = 0.0f;
    for (size_t k = 0u; k < FS_ROE_COUNT; k++) {
        residual_m[k] = (float)(measured->m[k] - filter->estimate.m[k]);
    }
    for (size_t n = 0u; n < FS_ROE_COUNT; n++) {
        float row[FS_FILTER_STATES] = {0.0f};
        float gain[FS_FILTER_STATES];
        float surprise_m = 0.0f;
        for (size_t j = 0u; j < FS_ROE_COUNT; j++) {
            row[j] = fix->rows[n][STATE_AT[j]];
            surprise_m += row[j] * (residual_m[STATE_AT[j]] - correction[STATE_AT[j]]);
        }
        const float scaled = surprise_m / take_row(filter->factors, row, fix->variance_m2[n], gain);
        innovation += surprise_m * scaled;
        for (size_t j = 0u; j < STATES; j++) {
            correction[STATE_AT[j]] += gain[j] * scaled;
        }
    }
    for (size_t k = 0u; k < FS_ROE_COUNT; k++) {
        filter->estimate.m[k] += (double)correction[k];
    }
    filter->da_rate_m_s += correction[FS_DA_RATE];
    return innovation;
}

void fs_difference_sigmas(const fs_difference_filter *filter, const fs_drift *drift,
                          double duration_s, float sigma_m[FS_ROE_COUNT]) {
    float factors[sizeof filter->factors / sizeof filter->factors[0]];
    fs_copy(factors, filter->factors, sizeof factors);
    drift_factors(factors, drift, (float)duration_s);
    for (size_t i = 0u; i < FS_ROE_COUNT; i++) {
        float variance_m2 = factors[column_start(i) + i];
        for (size_t j = i + 1u; j < STATES; j++) {
            const float *const u = &factors[column_start(j)];
            variance_m2 += u[i] * u[i] * u[j];
        }
        sigma_m[STATE_AT[i]] = fs_sqrtf(variance_m2);
    }
}

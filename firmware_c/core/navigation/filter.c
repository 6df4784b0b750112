#include "filter.h"

#define STATES ((size_t)FS_FILTER_STATES)

/* Each state drifts only with those after it in this order, so that U stays triangular. */
static const uint8_t STATE_AT[FS_FILTER_STATES] = {FS_DLAMBDA, FS_DEACROSS, FS_DIY,    FS_DA,
                                                   FS_DEALONG, FS_DIX,      FS_DA_RATE};
static const uint8_t PLACE_OF[FS_FILTER_STATES] = {3u, 0u, 4u, 1u, 5u, 2u, 6u};
enum {
    AT_DA = 3,
    AT_DA_RATE = 6
};

static size_t column_start(size_t column) {
    return column * (column + 1u) / 2u;
}

static inline void reorder(const float of_elements[FS_ROE_COUNT],
                           float by_place[FS_FILTER_STATES]) {
    FS_UNROLLED
    for (size_t j = 0u; j < FS_ROE_COUNT; j++) {
        by_place[j] = of_elements[STATE_AT[j]];
    }
    by_place[AT_DA_RATE] = 0.0f;
}

/* A row times one column of U. */
static inline float along_column(const fs_factors *covariance, const float row[], size_t j) {
    const float *const u = &covariance->of[column_start(j)];
    float sum = row[j];
    FS_UNROLLED
    for (size_t i = 0u; i < j; i++) {
        sum += u[i] * row[i];
    }
    return sum;
}

void fs_drift_covariance(fs_factors *covariance, const fs_drift *drift, float duration_s) {
    float by[3][3];
    FS_UNROLLED
    for (size_t k = 0u; k < 9u; k++) {
        by[k / 3u][k % 3u] = duration_s * drift->single_per_s[k / 3u][k % 3u];
    }
    FS_UNROLLED
    for (size_t j = AT_DA; j < STATES; j++) {
        float *const u = &covariance->of[column_start(j)];
        float constant[3];
        FS_UNROLLED
        for (size_t i = AT_DA; i < AT_DA_RATE; i++) {
            constant[i - AT_DA] = i < j ? u[i] : (i == j ? 1.0f : 0.0f);
        }
        if (j == AT_DA_RATE) {
            constant[0] += 0.5f * duration_s;
            u[AT_DA] += duration_s;
        }
        FS_UNROLLED
        for (size_t row = 0u; row < 3u; row++) {
            u[row] +=
                by[row][0] * constant[0] + by[row][1] * constant[1] + by[row][2] * constant[2];
        }
    }
}

/* Agee and Turner's update, along a direction that has nothing beyond its first `count` places. */
static inline void add_rank_one(fs_factors *covariance, float left[], size_t count,
                                float variance) {
    float weight = variance;
    FS_UNROLLED
    for (size_t later = 1u; later <= STATES; later++) {
        const size_t j = STATES - later;
        float *const u = &covariance->of[column_start(j)];
        const float added = j < count ? weight * left[j] * left[j] : 0.0f;
        if (added > 0.0f) {
            const float per_grown = 1.0f / (u[j] + added);
            const float share = weight * left[j] * per_grown;
            FS_UNROLLED
            for (size_t i = 0u; i < j; i++) {
                left[i] -= left[j] * u[i];
                u[i] += share * left[i];
            }
            weight *= u[j] * per_grown;
            u[j] += added;
        }
    }
}

void fs_add_noise_along(fs_factors *covariance, const float direction[FS_ROE_COUNT],
                        float variance) {
    float left[FS_FILTER_STATES];
    reorder(direction, left);
    add_rank_one(covariance, left, FS_ROE_COUNT, variance);
}

void fs_add_noise(fs_factors *covariance, const float sigmas[FS_FILTER_STATES]) {
    FS_UNROLLED
    for (size_t j = 0u; j < STATES; j++) {
        float left[FS_FILTER_STATES];
        for (size_t i = 0u; i < STATES; i++) {
            left[i] = i == j ? 1.0f : 0.0f;
        }
        add_rank_one(covariance, left, j + 1u, sigmas[STATE_AT[j]] * sigmas[STATE_AT[j]]);
    }
}

float fs_variance_along(const fs_factors *covariance, const float row[FS_ROE_COUNT]) {
    float ordered[FS_FILTER_STATES];
    float variance = 0.0f;
    reorder(row, ordered);
    FS_UNROLLED
    for (size_t j = 0u; j < STATES; j++) {
        const float seen = along_column(covariance, ordered, j);
        variance += seen * seen * covariance->of[column_start(j) + j];
    }
    return variance;
}

static inline float sigma_at(const fs_factors *covariance, size_t i) {
    float variance = covariance->of[column_start(i) + i];
    FS_UNROLLED
    for (size_t j = 1u; j < STATES; j++) {
        const float *const u = &covariance->of[column_start(j)];
        if (j > i) {
            variance += u[i] * u[i] * u[j];
        }
    }
    return fs_sqrtf(variance);
}

float fs_sigma_of(const fs_factors *covariance, size_t state) {
    return sigma_at(covariance, PLACE_OF[state]);
}

void fs_element_deviations(const fs_factors *covariance, float sigma_m[FS_ROE_COUNT]) {
    FS_UNROLLED
    for (size_t k = 0u; k < FS_ROE_COUNT; k++) {
        sigma_m[k] = sigma_at(covariance, PLACE_OF[k]);
    }
}

void fs_scale_covariance(fs_factors *covariance, float factor) {
    FS_UNROLLED
    for (size_t j = 0u; j < STATES; j++) {
        covariance->of[column_start(j) + j] *= factor * factor;
    }
}

/* U is sheared, and made triangular again by Thornton's weighted Gram-Schmidt. */
void fs_shear_covariance(fs_factors *covariance, const float shift[FS_FILTER_STATES],
                         const float row[FS_ROE_COUNT]) {
    float ordered[FS_FILTER_STATES];
    float weights[FS_FILTER_STATES];
    float sheared[FS_FILTER_STATES][FS_FILTER_STATES];
    reorder(row, ordered);
    for (size_t j = 0u; j < STATES; j++) {
        const float *const u = &covariance->of[column_start(j)];
        const float seen = along_column(covariance, ordered, j);
        weights[j] = u[j];
        for (size_t i = 0u; i < STATES; i++) {
            sheared[i][j] = (i < j ? u[i] : (i == j ? 1.0f : 0.0f)) + seen * shift[STATE_AT[i]];
        }
    }
    for (size_t j = STATES; j-- > 0u;) {
        float *const u = &covariance->of[column_start(j)];
        for (size_t i = j + 1u; i-- > 0u;) { /* the diagonal first */
            float product = 0.0f;
            for (size_t k = 0u; k < STATES; k++) {
                product += sheared[i][k] * weights[k] * sheared[j][k];
            }
            u[i] = i == j ? product : (u[j] > 0.0f ? product / u[j] : 0.0f);
            for (size_t k = 0u; k < STATES && i < j; k++) {
                sheared[i][k] -= u[i] * sheared[j][k];
            }
        }
    }
}

void fs_project_covariance(fs_factors *covariance, const float rows[6][FS_ROE_COUNT],
                           float root[6][6]) {
    float *const of_rate = &covariance->of[column_start(AT_DA_RATE)];
    float sigmas[FS_ROE_COUNT];
    add_rank_one(covariance, of_rate, FS_ROE_COUNT, of_rate[AT_DA_RATE]); /* into six columns */
    FS_UNROLLED
    for (size_t j = 0u; j < FS_ROE_COUNT; j++) {
        sigmas[j] = fs_sqrtf(covariance->of[column_start(j) + j]);
    }
    for (size_t i = 0u; i < 6u; i++) {
        float ordered[FS_FILTER_STATES];
        reorder(rows[i], ordered);
        FS_UNROLLED
        for (size_t j = 0u; j < FS_ROE_COUNT; j++) {
            root[i][j] = sigmas[j] * along_column(covariance, ordered, j);
        }
    }
}

float fs_fuse_scalar(fs_factors *covariance, const float row[FS_ROE_COUNT], float innovation,
                     float noise_variance, float correction[FS_FILTER_STATES]) {
    float ordered[FS_FILTER_STATES];
    float unscaled_gain[FS_FILTER_STATES];
    float variance = noise_variance;
    float per_variance = 1.0f / variance;
    reorder(row, ordered);
    FS_UNROLLED
    for (size_t j = 0u; j < STATES; j++) {
        float *const u = &covariance->of[column_start(j)];
        const float seen = along_column(covariance, ordered, j);
        const float weighted = u[j] * seen;
        const float pull = seen * per_variance;
        FS_UNROLLED
        for (size_t i = 0u; i < j; i++) {
            const float before = u[i];
            u[i] -= pull * unscaled_gain[i];
            unscaled_gain[i] += before * weighted;
        }
        unscaled_gain[j] = weighted;
        const float grown = variance + weighted * seen;
        per_variance = 1.0f / grown;
        u[j] *= variance * per_variance;
        variance = grown;
    }
    FS_UNROLLED
    for (size_t j = 0u; j < STATES; j++) {
        correction[STATE_AT[j]] += unscaled_gain[j] * (innovation * per_variance);
    }
    return variance;
}

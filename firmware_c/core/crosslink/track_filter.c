#include "track_filter.h"

#define MAX_SECOND_ORDER_FRACTION 0.1f /* of the orbit's radius: further off, it is no better */
#define TIMING_SHARE 0.6f              /* of an interval: the RMS time since an instant within it */

static float dot(const float a[], const float b[], size_t length) {
    float sum = 0.0f;
    for (size_t k = 0u; k < length; k++) {
        sum += a[k] * b[k];
    }
    return sum;
}

void fs_estimate_start(fs_estimate *estimate, const fs_state *measured, fs_sigmas noise) {
    fs_clear(estimate->root, sizeof estimate->root);
    estimate->relative = *measured;
    for (size_t k = 0u; k < 3u; k++) {
        estimate->root[k][k] = noise.position_m;
        estimate->root[k + 3u][k + 3u] = noise.velocity_m_s;
    }
}

void fs_carry_across(const fs_span *span, const fs_body *body, fs_state *relative) {
    const fs_transition *const transition = &span->transition;
    const fs_vec3f before_m = fs_to_single(relative->position_m);
    fs_state own_burns;
    fs_transition_apply(transition, relative);
    fs_effect_of_burns(transition, &own_burns);
    fs_subtract_state(relative, &own_burns);
    if (fs_normf(before_m) < MAX_SECOND_ORDER_FRACTION * fs_normf(span->first_origin_m)) {
        const float half_s = 0.5f * transition->elapsed_s;
        const fs_vec3f first = fs_second_order_gravity_m_s2(body, span->first_origin_m, before_m);
        const fs_vec3f both =
            fs_addf(first, fs_second_order_gravity_m_s2(body, transition->origin_m,
                                                        fs_to_single(relative->position_m)));
        const fs_state bent = {
            fs_to_double(fs_scalef(half_s * half_s * (2.0f / 3.0f), fs_addf(first, both))),
            fs_to_double(fs_scalef(half_s, both))};
        fs_add_state(relative, &bent);
    }
}

void fs_estimate_predict(fs_estimate *estimate, const fs_span *span, const fs_body *body) {
    float halves[2][3][6];
    float root[6][6];
    fs_carry_across(span, body, &estimate->relative);
    fs_position_rows(&span->transition, halves[0]);
    fs_velocity_rows(&span->transition, halves[1]);
    for (size_t i = 0u; i < 6u; i++) {
        const float *const row = halves[i / 3u][i % 3u];
        for (size_t j = 0u; j < 6u; j++) {
            root[i][j] = row[0] * estimate->root[0][j];
        }
        for (size_t k = 1u; k < 6u; k++) {
            for (size_t j = 0u; j < 6u; j++) {
                root[i][j] += row[k] * estimate->root[k][j];
            }
        }
    }
    for (size_t i = 0u; i < 6u; i++) {
        for (size_t j = 0u; j < 6u; j++) {
            estimate->root[i][j] = root[i][j];
        }
    }
}

/* Gram and Schmidt's method folds the root and the noise beside it back into six columns. */
void fs_estimate_disturb(fs_estimate *estimate, float delta_v_m_s, float interval_s) {
    float wide[6][12];
    for (size_t i = 0u; i < 6u; i++) {
        const float noise = i < 3u ? TIMING_SHARE * interval_s * delta_v_m_s : delta_v_m_s;
        for (size_t j = 0u; j < 6u; j++) {
            wide[i][j] = estimate->root[i][j];
            wide[i][j + 6u] = i == j ? noise : 0.0f;
            estimate->root[i][j] = 0.0f;
        }
    }
    for (size_t j = 0u; j < 6u; j++) {
        const size_t used = 7u + j; /* the rest of this row is still zero */
        const float length2 = dot(wide[j], wide[j], used);
        const float per_length = length2 > 0.0f ? 1.0f / fs_sqrtf(length2) : 0.0f;
        estimate->root[j][j] = length2 * per_length;
        for (size_t i = j + 1u; i < 6u; i++) {
            estimate->root[i][j] = dot(wide[i], wide[j], used) * per_length;
            const float share = estimate->root[i][j] * per_length;
            for (size_t k = 0u; k < used; k++) {
                wide[i][k] -= share * wide[j][k];
            }
        }
    }
}

/* Potter's update, one component at a time. */
float fs_estimate_update(fs_estimate *estimate, const fs_state *measured, fs_sigmas noise) {
    fs_state miss = *measured;
    fs_subtract_state(&miss, &estimate->relative);
    const fs_vec3f miss_m = fs_to_single(miss.position_m);
    const fs_vec3f miss_m_s = fs_to_single(miss.velocity_m_s);
    float residual[6] = {miss_m.x, miss_m.y, miss_m.z, miss_m_s.x, miss_m_s.y, miss_m_s.z};
    float innovation = 0.0f;
    for (size_t k = 0u; k < 6u; k++) {
        const float sigma = k < 3u ? noise.position_m : noise.velocity_m_s;
        const float surprise = residual[k];
        float row[6];
        for (size_t j = 0u; j < 6u; j++) {
            row[j] = estimate->root[k][j];
        }
        const float per_variance = 1.0f / (dot(row, row, 6u) + sigma * sigma);
        const float shrink = 1.0f / (1.0f + sigma * fs_sqrtf(per_variance));
        innovation += surprise * surprise * per_variance;
        for (size_t i = 0u; i < 6u; i++) {
            const float gain = dot(estimate->root[i], row, 6u) * per_variance;
            residual[i] -= gain * surprise;
            for (size_t j = 0u; j < 6u; j++) {
                estimate->root[i][j] -= shrink * gain * row[j];
            }
        }
    }
    const fs_state left = {fs_to_double((fs_vec3f){residual[0], residual[1], residual[2]}),
                           fs_to_double((fs_vec3f){residual[3], residual[4], residual[5]})};
    estimate->relative = *measured;
    fs_subtract_state(&estimate->relative, &left);
    return innovation;
}

fs_sigmas fs_total_sigmas(const fs_estimate *estimate) {
    float position_m2 = 0.0f;
    float velocity_m2_s2 = 0.0f;
    for (size_t k = 0u; k < 3u; k++) {
        position_m2 += dot(estimate->root[k], estimate->root[k], 6u);
        velocity_m2_s2 += dot(estimate->root[k + 3u], estimate->root[k + 3u], 6u);
    }
    return (fs_sigmas){fs_sqrtf(position_m2), fs_sqrtf(velocity_m2_s2)};
}

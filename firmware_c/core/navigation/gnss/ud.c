#include "ud.h"

void fs_add_term(fs_row *row, size_t state, float gain) {
    if (fs_absf(gain) > 0.0f && row->count < FS_ROW_TERMS) {
        row->states[row->count] = (uint8_t)state;
        row->gains[row->count++] = gain;
    }
}

float fs_row_estimate(const fs_ud *ud, const fs_row *row) {
    float sum = 0.0f;
    for (size_t n = 0u; n < row->count; n++) {
        sum += row->gains[n] * ud->estimate[row->states[n]];
    }
    return sum;
}

void fs_row_factors(const fs_ud *ud, const fs_row *row, float product[]) {
    fs_clear(product, ud->count * sizeof *product);
    for (size_t n = 0u; n < row->count; n++) {
        const size_t i = row->states[n];
        const float gain = row->gains[n];
        size_t at = FS_UD_FACTORS(i) + i;
        product[i] += gain;
        for (size_t j = i + 1u; j < ud->count; j++) {
            at += j;
            product[j] += gain * ud->factors[at];
        }
    }
}

float fs_row_variance(const fs_ud *ud, const fs_row *row) {
    float product[FS_UD_MAX_STATES];
    float variance = 0.0f;
    fs_row_factors(ud, row, product);
    for (size_t j = 0u; j < ud->count; j++) {
        variance += product[j] * product[j] * fs_ud_column(ud, j)[j];
    }
    return variance;
}

void fs_select_state(size_t state, fs_row *row) {
    row->count = 0u;
    fs_add_term(row, state, 1.0f);
}

float fs_state_variance(const fs_ud *ud, size_t state) {
    fs_row row;
    fs_select_state(state, &row);
    return fs_row_variance(ud, &row);
}

/* Agee and Turner's update. */
void fs_ud_add_along(const fs_ud *ud, float direction[], size_t count, float variance) {
    float weight = variance;
    for (size_t j = count; j-- > 0u;) {
        float *const u = fs_ud_column(ud, j);
        const float part = direction[j];
        const float added = weight * part * part;
        if (added > 1e-30f) { /* less could overflow the quotient */
            const float per_grown = 1.0f / (u[j] + added);
            const float share = weight * part * per_grown;
            const float kept = u[j] * per_grown;
            for (size_t i = 0u; i < j; i++) {
                const float before = direction[i];
                direction[i] = before - part * u[i];
                u[i] = kept * u[i] + share * before; /* this form is exact when little is kept */
            }
            weight *= kept;
            u[j] += added;
        }
    }
}

void fs_ud_add_on_row(const fs_ud *ud, const fs_row *direction, float variance) {
    float dense[FS_UD_MAX_STATES];
    fs_clear(dense, ud->count * sizeof *dense);
    for (size_t n = 0u; n < direction->count; n++) {
        dense[direction->states[n]] = direction->gains[n];
    }
    fs_ud_add_along(ud, dense, ud->count, variance);
}

void fs_ud_add_to_state(const fs_ud *ud, size_t state, float variance) {
    fs_row row;
    fs_select_state(state, &row);
    fs_ud_add_on_row(ud, &row, variance);
}

static void scale_row(const fs_ud *ud, size_t state, float factor) {
    for (size_t j = state + 1u; j < ud->count; j++) {
        fs_ud_column(ud, j)[state] *= factor;
    }
}

void fs_ud_reset(const fs_ud *ud, size_t state, float estimate, float variance) {
    float *const u = fs_ud_column(ud, state);
    fs_ud_add_along(ud, u, state, u[state]);
    fs_clear(u, state * sizeof *u);
    scale_row(ud, state, 0.0f);
    u[state] = variance;
    ud->estimate[state] = estimate;
}

void fs_ud_scale(const fs_ud *ud, size_t state, float factor) {
    float *const u = fs_ud_column(ud, state);
    const float inverse = 1.0f / factor;
    for (size_t i = 0u; i < state; i++) {
        u[i] *= inverse;
    }
    u[state] *= factor * factor;
    scale_row(ud, state, factor);
    ud->estimate[state] *= factor;
}

void fs_ud_marginal(const fs_ud *whole, const fs_ud *part) {
    fs_copy(part->estimate, whole->estimate, part->count * sizeof(float));
    fs_copy(part->factors, whole->factors, FS_UD_FACTORS(part->count) * sizeof(float));
    for (size_t j = part->count; j < whole->count; j++) {
        const float *const u = fs_ud_column(whole, j);
        float direction[FS_UD_MAX_STATES];
        fs_copy(direction, u, part->count * sizeof *u);
        fs_ud_add_along(part, direction, part->count, u[j]);
    }
}

/* Bierman's update. */
void fs_ud_fuse(const fs_ud *ud, const fs_row *row, float value, float variance) {
    const float innovation = value - fs_row_estimate(ud, row);
    float gain[FS_UD_MAX_STATES]; /* unscaled. Until its turn, each holds the row times U. */
    float total = variance;
    float per_total = 1.0f / total;
    fs_row_factors(ud, row, gain);
    for (size_t j = 0u; j < ud->count; j++) {
        float *const u = fs_ud_column(ud, j);
        const float seen = gain[j];
        const float weighted = u[j] * seen;
        gain[j] = weighted;
        if (weighted * seen > 0.0f) {
            const float pull = seen * per_total;
            for (size_t i = 0u; i < j; i++) {
                const float before = u[i];
                u[i] = before - pull * gain[i];
                gain[i] += before * weighted;
            }
            const float grown = total + weighted * seen;
            per_total = 1.0f / grown;
            u[j] *= total * per_total;
            total = grown;
        }
    }
    for (size_t j = 0u; j < ud->count; j++) {
        ud->estimate[j] += gain[j] * (innovation * per_total);
    }
}

float fs_decay(float x) {
    const float y = fs_minf(x, 60.0f) * 0.0625f;
    float power = 1.0f / (1.0f + y * (1.0f + y * (0.5f + y * (1.0f / 6.0f))));
    for (size_t n = 0u; n < 4u; n++) {
        power *= power;
    }
    return power;
}

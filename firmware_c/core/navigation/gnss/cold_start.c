#include "cold_start.h"

#define MAX_ITERATIONS 9u
#define STATES ((size_t)FS_GNSS_VELOCITY) /* the clock and the position */
#define PRIOR_M2 1e10f
#define CONVERGED_M 1000.0f /* a step of this size leaves centimetres */
#define CODE_SIGMA_M 10.0f  /* beyond its noise, with the ionosphere left in */
#define SHOTS 5u

/* On the ground beneath the middle of the satellites, which are all above us. */
static fs_vec3 first_guess_m(const fs_body *body, const fs_gnss_epoch_packet *epoch) {
    fs_vec3f sum_m = fs_zerof();
    for (size_t n = 0u; n < FS_CHANNELS; n++) {
        if (epoch->satellites[n] != 0u) {
            sum_m = fs_addf(sum_m, fs_to_single(fs_vec3_of(&epoch->positions_m[3u * n])));
        }
    }
    return fs_to_double(fs_scalef((float)body->radius_m, fs_unitf(sum_m)));
}

static void describe_code(const fs_gnss_model *model, const fs_gnss_epoch_packet *epoch,
                          const fs_state *state, uint32_t left_out, fs_signal *code) {
    const float sigma_m =
        CODE_SIGMA_M + 3.0f * (model->config->code_noise_m + model->config->ionosphere_m);
    fs_ranges ranges;
    fs_find_ranges(model, epoch, state, &ranges);
    code->mask = 0u;
    for (uint32_t left = ranges.mask & ~left_out; left != 0u; left &= left - 1u) {
        const size_t n = fs_lowest_bit(left);
        fs_signal_measurement *const measured = fs_add_range(code, n, ranges.directions[n], 0.0f);
        measured->value_m = (float)(epoch->code_l1_m[n] - ranges.expected_m[n]);
        measured->variance_m2 = sigma_m * sigma_m;
    }
}

FS_NOT_INLINED bool fs_find_position(const fs_gnss_model *model, const fs_gnss_epoch_packet *epoch,
                                     fs_vec3 *position_m) {
    float estimate[STATES];
    float factors[FS_UD_FACTORS(STATES)];
    const fs_ud ud = {STATES, estimate, factors};
    fs_state state = {first_guess_m(model->body, epoch), fs_zero()};
    uint32_t left_out = 0u;
    for (size_t iteration = 0u; iteration < MAX_ITERATIONS; iteration++) {
        fs_signal code;
        describe_code(model, epoch, &state, left_out, &code);
        if (fs_count_bits(code.mask) < (left_out != 0u ? 5u : 4u)) {
            return false;
        }
        fs_clear(estimate, sizeof estimate);
        fs_clear(factors, sizeof factors);
        for (size_t k = FS_GNSS_POSITION; k < STATES; k++) {
            fs_ud_column(&ud, k)[k] = PRIOR_M2;
        }
        const uint32_t outliers = fs_find_outliers(&ud, &code);
        fs_fuse_signal(&ud, &code, NULL);
        const fs_vec3f step_m = fs_vec3f_of(&estimate[FS_GNSS_POSITION]);
        state.position_m = fs_add(state.position_m, fs_to_double(step_m));
        if (fs_normf(step_m) < CONVERGED_M) {
            *position_m = state.position_m;
            if (outliers == 0u) {
                return true;
            }
            left_out |= outliers;
        }
    }
    return false;
}

/* By shooting. Each shot divides the miss by six over the square of the angle flown. */
void fs_find_velocity(const fs_gnss_model *model, fs_vec3 earlier_m, double interval_s,
                      fs_state *state) {
    state->velocity_m_s = fs_scale(1.0 / interval_s, fs_sub(state->position_m, earlier_m));
    for (size_t shot = 0u; shot < SHOTS; shot++) {
        fs_state back = *state;
        fs_gnss_coast(model, -interval_s, &back);
        const fs_vec3 miss_m = fs_sub(back.position_m, earlier_m);
        state->velocity_m_s = fs_add(state->velocity_m_s, fs_scale(1.0 / interval_s, miss_m));
        if (fs_normf(fs_to_single(miss_m)) < CODE_SIGMA_M) {
            return;
        }
    }
}

#include "prediction.h"

#define MAX_STEP_RAD 0.2f /* a chord is then within 1% of the range */
#define MIN_CHORDS 12.0f

static void note_gains(fs_prediction *prediction, const fs_sample *sample) {
    float squares[2] = {0.0f, 0.0f};
    for (size_t i = 0u; i < 3u; i++) {
        for (size_t k = 0u; k < 6u; k++) {
            squares[k / 3u] += sample->rows[i][k] * sample->rows[i][k];
        }
    }
    prediction->position_gain = fs_maxf(prediction->position_gain, fs_sqrtf(squares[0]));
    prediction->velocity_gain_s = fs_maxf(prediction->velocity_gain_s, fs_sqrtf(squares[1]));
}

void fs_predict(fs_prediction *prediction, const fs_body *body, const fs_state *own, float step_s,
                float horizon_s) {
    const float wanted_s = fs_maxf(step_s, horizon_s * (1.0f / MIN_CHORDS));
    fs_transition transition;
    fs_transition_start(&transition, own);
    prediction->position_gain = prediction->velocity_gain_s = 0.0f;
    fs_clear(prediction->spare_m, sizeof prediction->spare_m);
    for (size_t n = 0u; n < FS_MAX_SAMPLES; n++) {
        fs_sample *const sample = &prediction->samples[n];
        prediction->count = n + 1u;
        sample->time_s = transition.elapsed_s;
        fs_position_rows(&transition, sample->rows);
        note_gains(prediction, sample);
        const float left_s = horizon_s - transition.elapsed_s;
        if (!(left_s > 0.01f * step_s)) {
            return;
        }
        const float max_s = MAX_STEP_RAD / fs_transition_rate_rad_s(&transition, body);
        fs_transition_step(&transition, body, fs_minf(left_s, fs_minf(wanted_s, max_s)));
    }
}

fs_vec3f fs_moved_m(const fs_sample *sample, float centre_s, fs_vec3f delta_v_m_s) {
    return sample->time_s > centre_s
               ? fs_position_at(sample, fs_scalef(-centre_s, delta_v_m_s), delta_v_m_s)
               : fs_zerof();
}

fs_vec3f fs_leverage_s(const fs_sample *sample, float centre_s, fs_vec3f direction) {
    const float along[3] = {direction.x, direction.y, direction.z};
    fs_vec3f leverage_s = fs_zerof();
    for (size_t i = 0u; i < 3u && sample->time_s > centre_s; i++) {
        const float *const row = sample->rows[i];
        const fs_vec3f by_burn_s = {row[3] - centre_s * row[0], row[4] - centre_s * row[1],
                                    row[5] - centre_s * row[2]};
        leverage_s = fs_add_scaledf(leverage_s, along[i], by_burn_s);
    }
    return leverage_s;
}

#include "motion.h"

#include "../../astro/propagation.h"

#define EARTH_RATE_RAD_S 7.2921151467e-5
#define FORCE_TIME_S                                                                               \
    300.0f /* for which a low orbit stays over one feature of the gravity field                    \
            */
#define IONOSPHERE_TIME_S 1500.0f
#define MAX_STEP_S 60.0f
#define MIN_KEPT 0.01f

fs_vec3 fs_ground_velocity_m_s(fs_vec3 position_m) {
    return (fs_vec3){-EARTH_RATE_RAD_S * position_m.y, EARTH_RATE_RAD_S * position_m.x, 0.0};
}

static fs_vec3 turned(fs_cos_sin angle, fs_vec3 v) {
    return (fs_vec3){angle.cos * v.x - angle.sin * v.y, angle.sin * v.x + angle.cos * v.y, v.z};
}

void fs_gnss_coast(const fs_gnss_model *model, double duration_s, fs_state *state) {
    if (model->config->is_on_ground == 0u) {
        fs_coast_finely(model->body, duration_s, state);
        return;
    }
    const fs_cos_sin angle = fs_sincos(EARTH_RATE_RAD_S * duration_s);
    const fs_vec3 over_ground_m_s =
        fs_sub(state->velocity_m_s, fs_ground_velocity_m_s(state->position_m));
    state->position_m =
        turned(angle, fs_add(state->position_m, fs_scale(duration_s, over_ground_m_s)));
    state->velocity_m_s =
        fs_add(turned(angle, over_ground_m_s), fs_ground_velocity_m_s(state->position_m));
}

/* The gradient of gravity at the middle of a step. */
typedef struct {
    fs_vec3f up;
    float per_s2;
    float step_s;
} fs_tide;

static void find_tide(const fs_gnss_model *model, const fs_state *at, float middle_s, float step_s,
                      fs_tide *tide) {
    const fs_vec3f position_m = fs_to_single(at->position_m);
    const float radius_m = fs_normf(position_m);
    const float per_s2 = (float)model->body->mu_m3_s2 / radius_m / radius_m / radius_m;
    const float angle2 = per_s2 * middle_s * middle_s;
    tide->up =
        fs_unitf(fs_add_scaledf(fs_scalef(1.0f - 0.5f * angle2, position_m),
                                middle_s * (1.0f - angle2 / 6.0f), fs_to_single(at->velocity_m_s)));
    tide->per_s2 = model->config->is_on_ground != 0u ? 0.0f : per_s2;
    tide->step_s = step_s;
}

static fs_vec3f pull_m_s2(const fs_tide *tide, fs_vec3f offset_m, fs_vec3f force_m_s2) {
    const fs_vec3f outward_m = fs_scalef(3.0f * fs_dotf(tide->up, offset_m), tide->up);
    return fs_add_scaledf(force_m_s2, tide->per_s2, fs_subf(outward_m, offset_m));
}

/* To third order in the step. */
static void step_change(const fs_tide *tide, fs_vec3f force_m_s2, float change[6]) {
    const float h = tide->step_s;
    const fs_vec3f r = fs_vec3f_of(change);
    const fs_vec3f v = fs_vec3f_of(&change[3]);
    const fs_vec3f early_m_s2 = pull_m_s2(tide, fs_add_scaledf(r, h / 3.0f, v), force_m_s2);
    const fs_vec3f end_m = fs_add_scaledf(fs_add_scaledf(r, h, v), 0.5f * h * h, early_m_s2);
    const fs_vec3f mean_m =
        fs_add_scaledf(fs_add_scaledf(r, 0.5f * h, v), h * h / 6.0f, early_m_s2);
    fs_store_single(end_m, change);
    fs_store_single(fs_add_scaledf(v, h, pull_m_s2(tide, mean_m, force_m_s2)), &change[3]);
}

static size_t steps_in(float duration_s) {
    return 1u + (size_t)(fs_minf(fs_absf(duration_s), (float)FS_GNSS_MAX_COAST_S) / MAX_STEP_S);
}

void fs_coast_change(const fs_gnss_model *model, const fs_state *at, float duration_s,
                     float change[6]) {
    const size_t steps = steps_in(duration_s);
    const float step_s = duration_s / (float)steps;
    for (size_t n = 0u; n < steps; n++) {
        fs_tide tide;
        find_tide(model, at, ((float)n + 0.5f) * step_s, step_s, &tide);
        step_change(&tide, fs_zerof(), change);
    }
}

void fs_add_change(fs_state *state, float sign, const float change[6]) {
    const fs_state added = {fs_to_double(fs_scalef(sign, fs_vec3f_of(change))),
                            fs_to_double(fs_scalef(sign, fs_vec3f_of(&change[3])))};
    fs_add_state(state, &added);
}

static void step_states(const fs_tide *tide, float kept, float states[]) {
    const fs_vec3f force_m_s2 = fs_vec3f_of(&states[FS_GNSS_FORCE]);
    step_change(tide, fs_scalef(0.5f + 0.5f * kept, force_m_s2), &states[FS_GNSS_POSITION]);
    fs_store_single(fs_scalef(kept, force_m_s2), &states[FS_GNSS_FORCE]);
}

/* Gravity couples the velocity back to the position, so the motion's own columns of U lose their
 * shape. They are taken out, and added again. */
static void step_filter(const fs_ud *ud, const fs_tide *tide, float kept) {
    float before[FS_UD_FACTORS(FS_GNSS_MOTION_STATES)];
    fs_copy(before, ud->factors, sizeof before);
    fs_clear(ud->factors, sizeof before);
    step_states(tide, kept, ud->estimate);
    for (size_t j = FS_GNSS_POSITION; j < FS_GNSS_MOTION_STATES; j++) {
        const float *const u = &before[FS_UD_FACTORS(j)];
        float column[FS_GNSS_MOTION_STATES];
        fs_clear(column, sizeof column);
        fs_copy(column, u, j * sizeof *u);
        column[j] = 1.0f;
        step_states(tide, kept, column);
        fs_ud_add_along(ud, column, FS_GNSS_MOTION_STATES, u[j]);
    }
    for (size_t j = FS_GNSS_MOTION_STATES; j < ud->count; j++) {
        step_states(tide, kept, fs_ud_column(ud, j));
    }
}

/* Alike on the three axes. */
static void add_noise(const fs_ud *ud, float position, float velocity, float force,
                      float variance) {
    for (size_t axis = 0u; axis < 3u && variance > 0.0f; axis++) {
        float direction[FS_GNSS_MOTION_STATES];
        fs_clear(direction, sizeof direction);
        direction[FS_GNSS_POSITION + axis] = position;
        direction[FS_GNSS_VELOCITY + axis] = velocity;
        direction[FS_GNSS_FORCE + axis] = force;
        fs_ud_add_along(ud, direction, FS_GNSS_MOTION_STATES, variance);
    }
}

/* A change of velocity at any time in the interval. */
static void add_kick(const fs_ud *ud, float interval_s, float variance_m2_s2) {
    add_noise(ud, 0.5f * interval_s, 1.0f, 0.0f, variance_m2_s2);
    add_noise(ud, interval_s, 0.0f, 0.0f, variance_m2_s2 / 12.0f);
}

void fs_predict_motion(const fs_gnss_model *model, const fs_ud *ud,
                       const fs_gnss_interval *interval) {
    const size_t steps = steps_in(interval->duration_s);
    const float h = interval->duration_s / (float)steps;
    const float kept = fs_decay(h / FORCE_TIME_S);
    const float renewed_m2_s4 = interval->force_sigma_m_s2 * interval->force_sigma_m_s2 *
                                (1.0f + kept) * h / (FORCE_TIME_S + 0.5f * h);
    for (size_t n = 0u; n < steps; n++) {
        fs_tide tide;
        find_tide(model, interval->at, ((float)n + 0.5f) * h, h, &tide);
        step_filter(ud, &tide, kept);
        add_noise(ud, h * h / 6.0f, 0.5f * h, 1.0f, renewed_m2_s4);
        add_noise(ud, 0.5f * h * h, h, 0.0f, renewed_m2_s4 / 12.0f);
    }
    add_kick(ud, interval->duration_s, interval->burn_sigma_m_s * interval->burn_sigma_m_s);
}

void fs_loosen_motion(const fs_ud *ud, float miss_m, float interval_s) {
    const float sigma_m_s = 4.0f * miss_m / interval_s;
    add_kick(ud, interval_s, sigma_m_s * sigma_m_s);
    add_noise(ud, 0.0f, 0.0f, 0.25f / interval_s, sigma_m_s * sigma_m_s); /* it may go on */
}

void fs_predict_markov(const fs_ud *ud, size_t state, float sigma, float time_constants) {
    const float kept = fs_maxf(MIN_KEPT, fs_decay(time_constants));
    fs_ud_scale(ud, state, kept);
    fs_ud_add_to_state(ud, state, sigma * sigma * (1.0f - kept * kept));
}

void fs_predict_ionosphere(const fs_gnss_config_packet *config, const fs_ud *ud, float interval_s) {
    ud->estimate[FS_GNSS_IONOSPHERE] -= config->ionosphere_m;
    fs_predict_markov(ud, FS_GNSS_IONOSPHERE, config->ionosphere_m, interval_s / IONOSPHERE_TIME_S);
    ud->estimate[FS_GNSS_IONOSPHERE] += config->ionosphere_m;
}

void fs_apply_corrections(const fs_ud *ud, fs_state *state) {
    fs_add_change(state, 1.0f, &ud->estimate[FS_GNSS_POSITION]);
    fs_clear(&ud->estimate[FS_GNSS_POSITION], 6u * sizeof(float));
}

float fs_axis_sigma(const fs_ud *ud, size_t first_state) {
    float sum = 0.0f;
    for (size_t axis = 0u; axis < 3u; axis++) {
        sum += fs_state_variance(ud, first_state + axis);
    }
    return fs_sqrtf(sum / 3.0f);
}

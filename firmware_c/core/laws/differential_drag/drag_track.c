#include "drag_track.h"

#define LEVEL_ERROR 0.05f /* of the authority */
#define RIPPLE 1e-4f /* of the range: what gravity beyond J2 adds to the elements' differences */
#define VECTOR_RIPPLE 1e-3f /* likewise, of the eccentricity and inclination vectors */
#define TWO_FIXES 1.42f     /* the noise of their difference, over that of one */
#define MIN_NOISE_M 0.05f
#define MAX_INNOVATION 60.0f /* beyond which the neighbour has done what it did not tell us */

/* Hill's position, and a velocity whose errors are those of a fix's. */
static void store(const fs_relative_orbit *orbit, float state_m[6]) {
    state_m[0] = orbit->da_m - orbit->e.cos_m;
    state_m[1] = orbit->dlambda_m + 2.0f * orbit->e.sin_m;
    state_m[2] = orbit->i.sin_m;
    state_m[3] = orbit->e.sin_m;
    state_m[4] = orbit->e.cos_m - 0.5f * orbit->da_m;
    state_m[5] = orbit->i.cos_m;
}

static void load(const float state_m[6], fs_relative_orbit *orbit) {
    orbit->da_m = 2.0f * (state_m[0] + state_m[4]);
    orbit->dlambda_m = state_m[1] - 2.0f * state_m[3];
    orbit->e = (fs_phasor){orbit->da_m - state_m[0], state_m[3]};
    orbit->i = (fs_phasor){state_m[5], state_m[2]};
}

static void state_of(const fs_relative_orbit *orbit, fs_state *state) {
    float state_m[6];
    store(orbit, state_m);
    state->position_m = fs_to_double(fs_vec3f_of(state_m));
    state->velocity_m_s = fs_to_double(fs_vec3f_of(&state_m[3]));
}

static fs_phasor turn_of(float angle_rad) {
    const fs_cos_sin turn = fs_sincos((double)angle_rad);
    return (fs_phasor){(float)turn.cos, (float)turn.sin};
}

/* To `age_rad` before the present. Also finds `sigma_m`. */
static void carry_covariance(fs_drag_track *track, float age_rad) {
    const float angle_rad = track->behind_rad - age_rad;
    const fs_phasor turn = turn_of(angle_rad);
    float variance_m2 = 0.0f;
    for (size_t j = 0u; j < 6u; j++) {
        float column_m[6];
        fs_relative_orbit error;
        for (size_t k = 0u; k < 6u; k++) {
            column_m[k] = track->estimate.root[k][j];
        }
        load(column_m, &error);
        fs_advance_relative_orbit(&error, 0.0f, angle_rad, turn);
        store(&error, column_m);
        for (size_t k = 0u; k < 6u; k++) {
            track->estimate.root[k][j] = column_m[k];
        }
        variance_m2 += error.da_m * error.da_m;
    }
    track->sigma_m = fs_sqrtf(variance_m2);
    track->behind_rad = age_rad;
}

static bool elements_of(const fs_drag_tracking *at, const fs_state *state, fs_roe *elements) {
    fs_polar_state polar;
    fs_mean_elements mean;
    if (!fs_polar_from_state(&at->in->setup->body, state, &polar)) {
        return false;
    }
    fs_mean_from_polar(&at->in->setup->body, &polar, &mean);
    fs_roe_of(at->reference, &mean, elements);
    return fs_roe_is_finite(elements);
}

/* From our fix of the same instant, which has the same ripple. */
static bool measure(fs_drag_tracking *at, const fs_state_broadcast_packet *claim, int64_t time_ns,
                    fs_phasor latitude, fs_relative_orbit *orbit) {
    const fs_own_history *const history = &at->in->tracks->own;
    const fs_state state = {fs_vec3_of(claim->position_m), fs_vec3_of(claim->velocity_m_s)};
    const size_t position = fs_find_own_entry(history, time_ns);
    fs_roe apart;
    if (position == history->count ||
        (time_ns != at->own_ns &&
         !elements_of(at, &fs_own_entry_at(history, position)->inertial, &at->own))) {
        return false;
    }
    at->own_ns = time_ns;
    if (!elements_of(at, &state, &apart)) {
        return false;
    }
    fs_roe_subtract(&apart, &at->own);
    fs_roe_unwrap(at->reference, &apart);
    orbit->da_m = (float)fs_drift_m_s(at->reference, &at->reference->dlambda_drift, &apart) /
                  (-FS_DRIFT_PER_DA * at->rate_rad_s);
    orbit->dlambda_m = (float)apart.m[FS_DLAMBDA];
    orbit->e = fs_turned((fs_phasor){(float)apart.m[FS_DEX], -(float)apart.m[FS_DEY]}, latitude);
    orbit->i = fs_turned((fs_phasor){(float)apart.m[FS_DIX], -(float)apart.m[FS_DIY]}, latitude);
    return true;
}

static void correct(fs_drag_track *track, const fs_drag_tracking *at,
                    const fs_relative_orbit *measured, fs_relative_orbit *orbit) {
    const fs_navigation_config_packet *const sensors = &at->in->setup->navigation;
    const float ripple_m =
        MIN_NOISE_M + RIPPLE * (fs_absf(measured->dlambda_m) + fs_absf(measured->da_m)) +
        VECTOR_RIPPLE * (fs_amplitude_m(measured->e) + fs_amplitude_m(measured->i));
    const fs_sigmas noise = {ripple_m + TWO_FIXES * (float)sensors->fix_noise_m,
                             ripple_m + TWO_FIXES * (float)sensors->fix_noise_m_s / at->rate_rad_s};
    fs_state state;
    state_of(measured, &state);
    state_of(orbit, &track->estimate.relative);
    if (!track->has_started ||
        !(fs_estimate_update(&track->estimate, &state, noise) <= MAX_INNOVATION)) {
        fs_estimate_start(&track->estimate, &state, noise);
    }
    const fs_vec3f position_m = fs_to_single(track->estimate.relative.position_m);
    const fs_vec3f velocity_m = fs_to_single(track->estimate.relative.velocity_m_s);
    const float state_m[6] = {position_m.x, position_m.y, position_m.z,
                              velocity_m.x, velocity_m.y, velocity_m.z};
    load(state_m, orbit);
    track->has_started = true;
    track->unheard_rad = 0.0f;
}

void fs_update_drag_track(fs_drag_track *track, fs_drag_tracking *at, size_t subject, float climb_m,
                          bool may_rest, fs_relative_orbit *orbit) {
    const fs_old_track *const believed = &at->in->tracks->of[subject];
    const fs_state_broadcast_packet *const claim = &at->in->claims->of[subject];
    const bool has_claim = (at->in->tracks->tracked_mask & fs_bit(subject)) != 0u &&
                           believed->claim_ns != track->claim_ns &&
                           believed->claim_ns == believed->measured_ns;
    track->claim_ns = believed->claim_ns;
    track->behind_rad += at->angle_rad;
    track->rested_rad += at->angle_rad;
    fs_advance_relative_orbit(orbit, climb_m, at->angle_rad, at->turn);
    if (may_rest) {
        return;
    }
    /* An error in the drag keeps its sign, so it grows with the silence. */
    const float span_rad = track->rested_rad;
    const float age_rad =
        has_claim ? (float)fs_seconds(at->in->time_ns - track->claim_ns) * at->rate_rad_s : 0.0f;
    const float error_m = LEVEL_ERROR * at->authority_m + at->density_error * fs_absf(climb_m);
    float burns_m_s = (float)at->in->outcome->fired.commanded_m_s;
    if (has_claim) {
        burns_m_s += fs_absf((float)claim->spent_m_s - track->spent_m_s);
        track->spent_m_s = (float)claim->spent_m_s;
    }
    track->unheard_rad += span_rad;
    track->rested_rad = 0.0f;
    carry_covariance(track, age_rad);
    fs_estimate_disturb(&track->estimate,
                        0.5f * error_m * fs_sqrtf(span_rad * (2.0f + 2.0f * track->unheard_rad)) +
                            burns_m_s / at->rate_rad_s,
                        span_rad);
    const fs_phasor turn = turn_of(age_rad);
    const fs_phasor back = fs_reversed(turn);
    fs_relative_orbit measured;
    if (has_claim &&
        measure(at, claim, track->claim_ns, fs_turned(at->latitude, back), &measured)) {
        fs_advance_relative_orbit(orbit, climb_m, -age_rad, back);
        correct(track, at, &measured, orbit);
        fs_advance_relative_orbit(orbit, climb_m, age_rad, turn);
    }
}

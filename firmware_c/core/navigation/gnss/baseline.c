#include "baseline.h"

#define START_SIGMA_M 50.0f
#define START_SIGMA_M_S 30.0f
#define MAX_CORRECTION_M 500.0f /* beyond which one of the three filters is lost */
#define RELEASE_MISS_M 0.5f     /* by which a wrong fix may have misplaced it */

#define MIN_ROUGHNESS 0.15f
#define MAX_ROUGHNESS 100.0f
#define ROUGHNESS_LEARNING 0.15f

#define SATELLITE_RANGE_M 2.1e7f
#define ORBIT_ERROR_M 2.0f /* ours, beyond the ephemeris's: it turns each line of sight */
#define VELOCITY_ERROR_M_S                                                                         \
    0.01f /* ours, which carries epochs of different instants to the tick                          \
           */
#define MIN_SLOW_M2 1e-6f
#define GROUND_SLOW_M2 1.6e-5f /* two makes of antenna, with no calibration of their patterns */
#define MIN_CODE_M2 0.01f
#define MIN_CARRIER_M2 2.5e-7f

/* Distances over which things change by their own size. */
#define FORCE_SCALE_M 1.5e6f
#define IONOSPHERE_SCALE_M 3e6f
#define GROUND_IONOSPHERE_SCALE_M 6e6f /* surveyors allow a millimetre in each kilometre */
#define TOPSIDE_HEIGHT_M 2e5f          /* upwards, in orbit */
#define TOPSIDE_MISFIT 0.3f            /* of what that predicts */
#define TROPOSPHERE_SCALE_M 3e6f       /* of one metre of delay */
#define IONOSPHERE_STEP_TIME_S 300.0f
#define IONOSPHERE_CROSSING_S 20.0f /* in which an orbit passes under one of its waves */

static float length_m(const fs_baseline *baseline) {
    return fs_normf(fs_to_single(baseline->relative.position_m));
}

/* Receivers on the ground are taken to stand still, until they are seen not to. */
static float force_sigma_m_s2(const fs_gnss_config_packet *config, const fs_baseline *baseline) {
    if (config->is_on_ground != 0u) {
        return baseline->has_manoeuvred ? config->force_m_s2 : config->unshared_force_m_s2;
    }
    return config->unshared_force_m_s2 +
           config->force_m_s2 * fs_minf(1.4f, length_m(baseline) / FORCE_SCALE_M);
}

/* By what share the ionosphere above the partner is thinner, as it flies higher. */
static float thinning(const fs_gnss_config_packet *config, const fs_baseline *baseline) {
    const float higher_m = fs_dotf(fs_unitf(fs_to_single(baseline->own.position_m)),
                                   fs_to_single(baseline->relative.position_m));
    return config->is_on_ground != 0u ? 0.0f : fs_clampf(higher_m / TOPSIDE_HEIGHT_M, -1.0f, 1.0f);
}

static float ionosphere_step_m(const fs_gnss_config_packet *config, const fs_baseline *baseline) {
    const float scale_m =
        config->is_on_ground != 0u ? GROUND_IONOSPHERE_SCALE_M : IONOSPHERE_SCALE_M;
    return config->ionosphere_m *
           fs_minf(1.0f, length_m(baseline) / scale_m +
                             TOPSIDE_MISFIT * fs_absf(thinning(config, baseline)));
}

static void state_of(const fs_gnss_broadcast_packet *said, fs_state *state) {
    state->position_m = fs_vec3_of(said->position_m);
    state->velocity_m_s = fs_vec3_of(said->velocity_m_s);
}

static void shared_difference(const fs_gnss_broadcast_packet *ours,
                              const fs_gnss_broadcast_packet *theirs, fs_state *difference) {
    fs_state own;
    state_of(ours, &own);
    state_of(theirs, difference);
    fs_subtract_state(difference, &own);
}

void fs_baseline_correction(const fs_baseline *baseline, const fs_gnss_broadcast_packet *ours,
                            const fs_gnss_broadcast_packet *theirs, float correction[6]) {
    fs_state shared;
    fs_state miss = baseline->relative;
    shared_difference(ours, theirs, &shared);
    fs_subtract_state(&miss, &shared);
    fs_store_single(fs_to_single(miss.position_m), correction);
    fs_store_single(fs_to_single(miss.velocity_m_s), &correction[3]);
}

static void begin(const fs_gnss_model *model, fs_baseline *baseline,
                  const fs_gnss_broadcast_packet *ours, const fs_gnss_broadcast_packet *theirs) {
    const fs_gnss_config_packet *const config = model->config;
    const fs_ud ud = fs_baseline_filter(baseline);
    fs_clear(baseline, sizeof *baseline);
    shared_difference(ours, theirs, &baseline->relative);
    state_of(ours, &baseline->own);
    baseline->has_begun = true;
    const float force_m_s2 = force_sigma_m_s2(config, baseline);
    const float step_m = ionosphere_step_m(config, baseline);
    for (size_t axis = 0u; axis < 3u; axis++) {
        fs_ud_add_to_state(&ud, FS_GNSS_POSITION + axis, START_SIGMA_M * START_SIGMA_M);
        fs_ud_add_to_state(&ud, FS_GNSS_VELOCITY + axis, START_SIGMA_M_S * START_SIGMA_M_S);
        fs_ud_add_to_state(&ud, FS_GNSS_FORCE + axis, force_m_s2 * force_m_s2);
    }
    fs_predict_ionosphere(config, &ud, FS_FROM_THE_START_S);
    fs_ud_add_to_state(&ud, FS_GNSS_IONOSPHERE_STEP, step_m * step_m);
}

/* Any filter whose first states are the baseline's. */
static void coast(const fs_gnss_model *model, const fs_baseline *baseline, const fs_ud *ud,
                  double duration_s, float burn_sigma_m_s, fs_state *relative) {
    const fs_gnss_interval interval = {&baseline->own, (float)duration_s,
                                       force_sigma_m_s2(model->config, baseline), burn_sigma_m_s};
    fs_state own = baseline->own;
    fs_predict_motion(model, ud, &interval);
    fs_add_state(relative, &own);
    fs_gnss_coast(model, duration_s, relative);
    fs_gnss_coast(model, duration_s, &own);
    fs_subtract_state(relative, &own);
    fs_apply_corrections(ud, relative);
}

void fs_advance_baseline(const fs_gnss_model *model, fs_baseline *baseline, double interval_s,
                         const fs_gnss_broadcast_packet *ours,
                         const fs_gnss_broadcast_packet *theirs) {
    const double spent_m_s = ours->spent_m_s + theirs->spent_m_s;
    float correction[6];
    baseline->has_begun = baseline->has_begun && interval_s <= FS_GNSS_MAX_COAST_S;
    if (baseline->has_begun) {
        /* Of the burns in an epoch that was lost, only the size is known. */
        const fs_ud ud = fs_baseline_filter(baseline);
        const float told_m_s = ours->thrust_m_s + theirs->thrust_m_s;
        const float untold_m_s = fs_absf((float)(spent_m_s - baseline->spent_m_s) - told_m_s);
        coast(model, baseline, &ud, interval_s, model->burn_error * told_m_s + untold_m_s,
              &baseline->relative);
        fs_add_change(&baseline->relative, 1.0f, theirs->thrust_effect);
        fs_add_change(&baseline->relative, -1.0f, ours->thrust_effect);
        baseline->unused_s += (float)interval_s;
        fs_baseline_correction(baseline, ours, theirs, correction);
        baseline->has_begun = fs_normf(fs_vec3f_of(correction)) < MAX_CORRECTION_M;
    }
    if (!baseline->has_begun) {
        begin(model, baseline, ours, theirs);
    }
    state_of(ours, &baseline->own);
    baseline->spent_m_s = spent_m_s;
}

/* The two epochs' common satellites, by the baseline's slots. */
typedef struct {
    const fs_reduced_epoch *ours;
    const fs_gnss_broadcast_packet *theirs;
    uint8_t our_slot[FS_CHANNELS];
    uint8_t their_slot[FS_CHANNELS];
    uint32_t mask;
    uint32_t first_mask;
    float interval_s;
    fs_vec3f correction_m; /* when they measured */
    fs_vec3f apart_m;
    fs_vec3f up;
    float radius_m;
    float thinning;
} fs_pairing;

/* A satellite is common only if both have the same ephemeris of it. */
static void pair_satellites(fs_baseline *baseline, fs_pairing *pair) {
    const fs_gnss_broadcast_packet *const ours = &pair->ours->said;
    uint8_t common[FS_CHANNELS];
    uint8_t theirs_of_ours[FS_CHANNELS];
    fs_clear(common, sizeof common);
    fs_clear(theirs_of_ours, sizeof theirs_of_ours);
    for (size_t n = 0u; n < FS_CHANNELS * FS_CHANNELS; n++) {
        const size_t our = n / FS_CHANNELS;
        const size_t their = n % FS_CHANNELS;
        if (ours->satellites[our] == pair->theirs->satellites[their] &&
            ours->issues[our] == pair->theirs->issues[their]) {
            common[our] = ours->satellites[our];
            theirs_of_ours[our] = (uint8_t)their;
        }
    }
    pair->first_mask = fs_assign_slots(baseline->satellites, common, pair->our_slot);
    pair->mask = 0u;
    baseline->unbegun_mask |= pair->first_mask;
    for (size_t slot = 0u; slot < FS_CHANNELS; slot++) {
        pair->their_slot[slot] = theirs_of_ours[pair->our_slot[slot]];
        const uint16_t arcs = (uint16_t)(256u * ours->arcs[pair->our_slot[slot]] +
                                         pair->theirs->arcs[pair->their_slot[slot]]);
        pair->mask |= baseline->satellites[slot] != 0u ? fs_bit(slot) : 0u;
        baseline->unbegun_mask |= arcs != baseline->arcs[slot] ? fs_bit(slot) : 0u;
        baseline->arcs[slot] = arcs;
    }
}

/* False if either receiver lacks it. */
static bool difference(const fs_pairing *pair, bool is_carrier, size_t frequency, size_t slot,
                       float *value_m) {
    const fs_gnss_broadcast_packet *const ours = &pair->ours->said;
    const size_t first = frequency * FS_CHANNELS;
    const float our_m = (is_carrier ? ours->carrier_m : ours->code_m)[first + pair->our_slot[slot]];
    const float their_m = (is_carrier ? pair->theirs->carrier_m
                                      : pair->theirs->code_m)[first + pair->their_slot[slot]];
    *value_m = their_m - our_m;
    return fs_is_residual(our_m) && fs_is_residual(their_m);
}

static float sin_elevation(const fs_pairing *pair, size_t slot) {
    return fs_dotf(pair->up, pair->ours->directions[pair->our_slot[slot]]);
}

static fs_vec3f across(fs_vec3f direction, fs_vec3f vector) {
    return fs_add_scaledf(vector, -fs_dotf(direction, vector), direction);
}

/* All but the noise and the ambiguity. The partner's horizon is not ours, so even an even
 * ionosphere delays the two differently. */
static fs_signal_measurement *add_difference(const fs_pairing *pair, size_t slot, float delay,
                                             float value_m, fs_signal *signal) {
    const fs_vec3f ours = pair->ours->directions[pair->our_slot[slot]];
    const fs_vec3f turn = fs_scalef(-1.0f / SATELLITE_RANGE_M, across(ours, pair->apart_m));
    const fs_vec3f between = fs_add_scaledf(ours, 0.5f, turn);
    const float sine = sin_elevation(pair, slot);
    const float their_sine = sine + fs_dotf(turn, pair->up) +
                             fs_dotf(ours, across(pair->up, pair->apart_m)) / pair->radius_m;
    fs_signal_measurement *const measured =
        fs_add_range(signal, slot, between, pair->theirs->age_s);
    fs_add_term(&measured->row, FS_GNSS_IONOSPHERE,
                delay * (fs_obliquity(their_sine) * (1.0f - pair->thinning) - fs_obliquity(sine)));
    fs_add_term(&measured->row, FS_GNSS_IONOSPHERE_STEP, delay * fs_obliquity(sine));
    measured->value_m = value_m + fs_dotf(between, pair->correction_m);
    return measured;
}

/* One Gauss-Markov process stands for two, with the same steps and the same long-term mean. */
static void set_slow_error(float multipath_m2, float ionosphere_m2, float ionosphere_time_s,
                           float *variance_m2, float *time_s) {
    const float lasting = multipath_m2 * FS_MULTIPATH_TIME_S + ionosphere_m2 * ionosphere_time_s;
    const float changing = multipath_m2 / FS_MULTIPATH_TIME_S + ionosphere_m2 / ionosphere_time_s;
    *time_s = fs_sqrtf(lasting / changing);
    *variance_m2 = changing * *time_s;
}

static void find_slow_errors(const fs_gnss_config_packet *config, const fs_baseline *baseline,
                             const fs_pairing *pair, fs_slow_errors *errors) {
    const bool is_on_ground = config->is_on_ground != 0u;
    const float apart_m = length_m(baseline);
    const float turned_m =
        (ORBIT_ERROR_M + config->ephemeris_error_m) * apart_m / SATELLITE_RANGE_M +
        VELOCITY_ERROR_M_S * fs_absf(pair->theirs->age_s - pair->ours->said.age_s);
    const float wet_m = is_on_ground ? apart_m / TROPOSPHERE_SCALE_M : 0.0f;
    const float step_m = ionosphere_step_m(config, baseline);
    const float roughness = 1.0f + baseline->excess_roughness;
    errors->frequencies = config->frequencies;
    errors->mask = 0u;
    for (uint32_t left = pair->mask; left != 0u; left &= left - 1u) {
        const size_t slot = fs_lowest_bit(left);
        const float growth = fs_noise_growth(sin_elevation(pair, slot));
        const float each_m2 =
            2.0f * growth * config->carrier_multipath_m * config->carrier_multipath_m +
            (is_on_ground ? GROUND_SLOW_M2 : MIN_SLOW_M2);
        const float range_m2 = turned_m * turned_m + growth * growth * wet_m * wet_m;
        const float delay_m2 = step_m * step_m * fs_obliquity(sin_elevation(pair, slot));
        float unused_m;
        for (size_t which = 0u; which < config->frequencies; which++) {
            const fs_combination *const mix = fs_combination_of(config->frequencies, which);
            set_slow_error(mix->variance * each_m2 + range_m2,
                           roughness * mix->ionosphere * mix->ionosphere * delay_m2,
                           is_on_ground ? IONOSPHERE_STEP_TIME_S : IONOSPHERE_CROSSING_S,
                           &errors->variance_m2[which][slot], &errors->time_s[which][slot]);
        }
        if (difference(pair, true, 0u, slot, &unused_m) &&
            difference(pair, true, config->frequencies - 1u, slot, &unused_m)) {
            errors->mask |= fs_bit(slot);
        }
    }
}

static float delay_of(size_t frequency) {
    return frequency == 0u ? 1.0f : FS_L2_IONOSPHERE;
}

/* Each receiver has struck out its own outliers. */
FS_NOT_INLINED static void fuse_code(const fs_gnss_config_packet *config, const fs_ud *ud,
                                     const fs_pairing *pair, const fs_slow_errors *errors,
                                     fs_gnss_residuals *residuals) {
    for (size_t frequency = config->frequencies; frequency-- > 0u;) {
        fs_signal code;
        code.mask = 0u;
        for (uint32_t left = pair->mask; left != 0u; left &= left - 1u) {
            const size_t slot = fs_lowest_bit(left);
            float value_m;
            if (!difference(pair, false, frequency, slot, &value_m)) {
                continue;
            }
            const float growth = 2.0f * fs_noise_growth(sin_elevation(pair, slot));
            const float slow_m2 = growth * config->code_multipath_m * config->code_multipath_m +
                                  errors->variance_m2[0][slot];
            fs_signal_measurement *const measured =
                add_difference(pair, slot, delay_of(frequency), value_m, &code);
            measured->variance_m2 =
                growth * config->code_noise_m * config->code_noise_m + slow_m2 + MIN_CODE_M2;
            if ((pair->first_mask & fs_bit(slot)) == 0u) {
                measured->repeated_m2 = slow_m2 * fs_repeats(FS_MULTIPATH_TIME_S, pair->interval_s);
            }
        }
        fs_fuse_signal(ud, &code, residuals->code_m);
    }
}

FS_NOT_INLINED static void fuse_carrier(const fs_gnss_model *model, fs_baseline *baseline,
                                        const fs_pairing *pair, uint32_t mask,
                                        fs_gnss_residuals *residuals) {
    const fs_gnss_config_packet *const config = model->config;
    const fs_ud ud = fs_baseline_filter(baseline);
    /* A burn's error may have come after they measured. */
    const float burn_m = model->burn_error * pair->theirs->age_s *
                         (pair->theirs->thrust_m_s + pair->ours->said.thrust_m_s);
    fs_signal carriers[2];
    carriers[0].mask = carriers[1].mask = 0u;
    for (uint32_t left = mask; left != 0u; left &= left - 1u) {
        const size_t slot = fs_lowest_bit(left);
        const float noise_m2 = 2.0f * fs_noise_growth(sin_elevation(pair, slot)) *
                                   config->carrier_noise_m * config->carrier_noise_m +
                               MIN_CARRIER_M2;
        float *const whole_m = baseline->integers.whole_cycles_m[slot];
        float values_m[2] = {0.0f, 0.0f};
        for (size_t f = 0u; f < config->frequencies; f++) {
            (void)difference(pair, true, f, slot, &values_m[f]);
            whole_m[f] = (baseline->unbegun_mask & fs_bit(slot)) != 0u ? 0.0f : whole_m[f];
            values_m[f] -= whole_m[f];
        }
        for (size_t which = 0u; which < config->frequencies; which++) {
            const fs_combination *const mix = fs_combination_of(config->frequencies, which);
            fs_signal_measurement *const measured = add_difference(
                pair, slot, -mix->ionosphere,
                mix->weights[0] * values_m[0] + mix->weights[1] * values_m[1], &carriers[which]);
            if (config->frequencies == 1u) {
                fs_add_term(&measured->row, fs_slow_error_state(1u, which, slot), 1.0f);
            }
            fs_add_term(&measured->row, fs_ambiguity_state(which, slot), 1.0f);
            measured->variance_m2 = mix->variance * noise_m2 + burn_m * burn_m;
        }
    }
    const fs_carrier_check check =
        fs_fuse_carriers(&ud, carriers, config->frequencies, baseline->unbegun_mask,
                         pair->interval_s, residuals->carrier_m);
    residuals->slipped_mask = check.slipped_mask;
    baseline->has_manoeuvred = baseline->has_manoeuvred || check.has_manoeuvred;
    baseline->unbegun_mask &= ~mask;
    baseline->integers.held_mask &= ~check.slipped_mask;
    /* The ionosphere is ten times rougher in some places than in others. */
    const float grown =
        (1.0f + baseline->excess_roughness) * (1.0f + ROUGHNESS_LEARNING * (check.misfit - 1.0f));
    baseline->excess_roughness = fs_clampf(grown, MIN_ROUGHNESS, MAX_ROUGHNESS) - 1.0f;
}

/* A wrong fix has misplaced the baseline too. */
static void release_all(fs_baseline *baseline, const fs_ud *ud) {
    baseline->unbegun_mask = ~0u;
    baseline->integers.held_mask = 0u;
    fs_loosen_motion(ud, RELEASE_MISS_M, FS_MULTIPATH_TIME_S);
}

static void resolve_ambiguities(fs_baseline *baseline, const fs_ud *ud, fs_slow_errors *errors) {
    const uint32_t strays = fs_find_strays(ud, &baseline->integers, errors);
    baseline->integers.held_mask &= ~strays;
    baseline->unbegun_mask |= strays;
    errors->mask &= ~strays;
    if ((strays != 0u && !fs_is_fixed(&baseline->integers)) ||
        !fs_fix_integers(ud, &baseline->integers, errors)) {
        release_all(baseline, ud);
    }
}

static void predict_biases(const fs_gnss_config_packet *config, fs_baseline *baseline,
                           const fs_ud *ud, const fs_slow_errors *errors, float interval_s) {
    baseline->unbegun_mask |= ~errors->mask;
    baseline->integers.held_mask &= ~baseline->unbegun_mask;
    fs_predict_ionosphere(config, ud, interval_s);
    fs_predict_markov(ud, FS_GNSS_IONOSPHERE_STEP, ionosphere_step_m(config, baseline),
                      interval_s / IONOSPHERE_STEP_TIME_S);
    fs_predict_ambiguities(ud, &baseline->integers, errors, baseline->unbegun_mask, interval_s);
}

void fs_update_baseline(const fs_gnss_model *model, fs_baseline *baseline,
                        const fs_reduced_epoch *ours, const fs_gnss_broadcast_packet *theirs,
                        fs_gnss_residuals *residuals) {
    const fs_ud ud = fs_baseline_filter(baseline);
    const fs_vec3f position_m = fs_to_single(baseline->own.position_m);
    float correction[6];
    fs_pairing pair;
    fs_slow_errors errors;
    fs_baseline_correction(baseline, &ours->said, theirs, correction);
    pair.ours = ours;
    pair.theirs = theirs;
    pair.interval_s = fs_maxf(1e-3f, baseline->unused_s);
    pair.correction_m =
        fs_add_scaledf(fs_vec3f_of(correction), -theirs->age_s, fs_vec3f_of(&correction[3]));
    pair.apart_m = fs_to_single(baseline->relative.position_m);
    pair.up = fs_unitf(position_m);
    pair.radius_m = fs_normf(position_m);
    pair.thinning = thinning(model->config, baseline);
    pair_satellites(baseline, &pair);
    find_slow_errors(model->config, baseline, &pair, &errors);
    predict_biases(model->config, baseline, &ud, &errors, pair.interval_s);

    fs_clear_residuals(residuals);
    residuals->used_mask = pair.mask;
    /* Code adds nothing to fixed carrier. With two frequencies, a tick has time for the code or for
     * the search, so they take turns. */
    const bool is_placed = fs_count_bits(baseline->integers.held_mask) > FS_MIN_FIXED_SATELLITES;
    const bool takes_turns = !is_placed && model->config->frequencies > 1u;
    baseline->has_fused_code = !is_placed && !(takes_turns && baseline->has_fused_code);
    if (baseline->has_fused_code) {
        fuse_code(model->config, &ud, &pair, &errors, residuals);
    }
    fuse_carrier(model, baseline, &pair, errors.mask, residuals);
    if (!(takes_turns && baseline->has_fused_code)) {
        resolve_ambiguities(baseline, &ud, &errors);
    }
    fs_apply_corrections(&ud, &baseline->relative);
    baseline->unused_s = 0.0f;
}

void fs_carry_baseline(const fs_gnss_model *model, fs_baseline *baseline, double duration_s,
                       float burn_sigma_m_s, fs_state *relative, float root[6][6]) {
    float estimate[FS_GNSS_MOTION_STATES];
    float factors[FS_UD_FACTORS(FS_GNSS_MOTION_STATES)];
    const fs_ud whole = fs_baseline_filter(baseline);
    const fs_ud motion = {FS_GNSS_MOTION_STATES, estimate, factors};
    const fs_ud state = {FS_GNSS_FORCE, estimate, factors}; /* the first part of the same */
    fs_ud_marginal(&whole, &motion);
    *relative = baseline->relative;
    coast(model, baseline, &motion, duration_s, burn_sigma_m_s, relative);
    fs_ud_marginal(&motion, &state);
    for (size_t j = 0u; j < 6u; j++) {
        const float *const u = &fs_ud_column(&state, FS_GNSS_POSITION + j)[FS_GNSS_POSITION];
        const float sigma = fs_sqrtf(u[j]);
        for (size_t i = 0u; i < 6u; i++) {
            root[i][j] = i < j ? sigma * u[i] : (i == j ? sigma : 0.0f);
        }
    }
}

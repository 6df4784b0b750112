#include "own_orbit.h"

#include "cold_start.h"

#define START_SIGMA_M 200.0f
#define GROUND_SPEED_SIGMA_M_S 30.0f
#define MAX_START_INTERVAL_S 400.0
#define MAX_UNUSABLE 3u
#define MAX_SHARED_SIGMA_M 20.0f
#define MAX_MANOEUVRE_M_S 10.0f /* a greater miss is more likely the receiver's */

#define FREE_L1 2.5457278f  /* L1's weight in the ionosphere-free combination */
#define FREE_VARIANCE 8.87f /* of that combination, over one frequency's */
#define MIN_CODE_M2 0.01f
#define MIN_CARRIER_M2 1e-6f

#define LASTING_TIME_S 900.0f      /* of the ephemeris's and the ionosphere's errors: half a pass */
#define IONOSPHERE_MISFIT 0.3f     /* of a slant delay, from one vertical delay and its obliquity */
#define EPHEMERIS_WALK_PER_S 2e-4f /* of its variance */
#define CLOCK_WALK_M2_S 1e-5f      /* of a satellite's clock between the points of its ephemeris */

void fs_clear_residuals(fs_gnss_residuals *residuals) {
    fs_clear(residuals, sizeof *residuals);
    for (size_t n = 0u; n < FS_CHANNELS; n++) {
        residuals->code_m[n] = residuals->carrier_m[n] = FS_NO_RESIDUAL_M;
    }
}

float fs_residual_rms_m(const float residuals_m[FS_CHANNELS]) {
    float sum_m2 = 0.0f;
    float count = 0.0f;
    for (size_t n = 0u; n < FS_CHANNELS; n++) {
        if (fs_is_residual(residuals_m[n])) {
            sum_m2 += residuals_m[n] * residuals_m[n];
            count += 1.0f;
        }
    }
    return fs_sqrtf(sum_m2 / fs_maxf(1.0f, count));
}

void fs_advance_own_orbit(const fs_gnss_model *model, fs_gnss_orbit *orbit, double interval_s,
                          const fs_thrust_effect *thrust) {
    orbit->idle_s += interval_s;
    if (orbit->idle_s >
        (orbit->stage == FS_GNSS_PLACED ? MAX_START_INTERVAL_S : FS_GNSS_MAX_COAST_S)) {
        orbit->stage = FS_GNSS_COLD;
    }
    if (orbit->stage == FS_GNSS_RUNNING) {
        const fs_ud ud = fs_own_orbit_filter(orbit);
        const fs_gnss_interval interval = {&orbit->inertial, (float)interval_s,
                                           model->config->force_m_s2,
                                           model->burn_error * thrust->size_m_s};
        fs_predict_motion(model, &ud, &interval);
        fs_gnss_coast(model, interval_s, &orbit->inertial);
        fs_add_change(&orbit->inertial, 1.0f, thrust->effect);
        fs_apply_corrections(&ud, &orbit->inertial);
    }
}

static void start_filter(const fs_gnss_config_packet *config, fs_gnss_orbit *orbit,
                         float speed_sigma_m_s) {
    const fs_ud ud = fs_own_orbit_filter(orbit);
    fs_clear(orbit->estimate, sizeof orbit->estimate);
    fs_clear(orbit->factors, sizeof orbit->factors);
    fs_clear(orbit->satellites, sizeof orbit->satellites);
    for (size_t axis = 0u; axis < 3u; axis++) {
        fs_ud_add_to_state(&ud, FS_GNSS_POSITION + axis, START_SIGMA_M * START_SIGMA_M);
        fs_ud_add_to_state(&ud, FS_GNSS_VELOCITY + axis, speed_sigma_m_s * speed_sigma_m_s);
        fs_ud_add_to_state(&ud, FS_GNSS_FORCE + axis, config->force_m_s2 * config->force_m_s2);
    }
    fs_predict_ionosphere(config, &ud, FS_FROM_THE_START_S);
    orbit->stage = FS_GNSS_RUNNING;
    orbit->unusable = 0u;
}

/* In orbit it takes two epochs. */
static void cold_start(const fs_gnss_model *model, fs_gnss_orbit *orbit,
                       const fs_gnss_epoch_packet *epoch, double age_s) {
    const fs_vec3 earlier_m = orbit->inertial.position_m;
    const double interval_s = orbit->idle_s - age_s;
    if (!fs_find_position(model, epoch, &orbit->inertial.position_m)) {
        orbit->stage = FS_GNSS_COLD;
        return;
    }
    if (model->config->is_on_ground != 0u) {
        orbit->inertial.velocity_m_s = fs_ground_velocity_m_s(orbit->inertial.position_m);
        start_filter(model->config, orbit, GROUND_SPEED_SIGMA_M_S);
    } else if (orbit->stage == FS_GNSS_PLACED && interval_s > 0.0) {
        fs_find_velocity(model, earlier_m, interval_s, &orbit->inertial);
        start_filter(model->config, orbit, START_SIGMA_M / (float)interval_s);
    } else {
        orbit->stage = FS_GNSS_PLACED;
        orbit->idle_s = age_s;
        return;
    }
    fs_gnss_coast(model, age_s, &orbit->inertial);
}

/* An epoch as the filter takes it. By slots. */
typedef struct {
    fs_reduced_epoch *reduced;
    fs_vec3f up;
    float interval_s;
    float burn_m2; /* from the errors of our burns since it was measured */
    uint32_t mask;
    uint32_t first_mask;   /* seen for the first time, or with a new ephemeris */
    uint32_t new_arc_mask; /* whose count of cycles begins here */
} fs_sighting;

static bool has_carrier(const fs_gnss_model *model, const fs_gnss_epoch_packet *epoch,
                        size_t channel) {
    return !fs_is_within(epoch->carrier_l1_cycles[channel], 0.0) &&
           !fs_is_within(fs_carrier_m(epoch, model->config->frequencies - 1u, channel), 0.0);
}

static float bounded_m(double residual_m) {
    return fs_is_residual((float)residual_m) ? (float)residual_m : FS_NO_RESIDUAL_M;
}

/* All that is common to the channels is taken out, since a receiver may step its code's clock and
 * not its carrier's. A new arc begins near the others. */
static void reduce_carrier(fs_gnss_orbit *orbit, const fs_gnss_epoch_packet *epoch,
                           const fs_ranges *ranges, const uint8_t channel_of[], size_t frequency,
                           fs_sighting *seen) {
    const uint32_t continuing = orbit->carrier_mask & ~seen->new_arc_mask;
    const double wavelength_m = fs_wavelength_m(frequency);
    double *const whole_m = orbit->whole_cycles_m[frequency];
    double residuals_m[FS_CHANNELS];
    double common_m = 0.0;
    fs_clear(residuals_m, sizeof residuals_m);
    for (uint32_t left = orbit->carrier_mask; left != 0u; left &= left - 1u) {
        const size_t slot = fs_lowest_bit(left);
        residuals_m[slot] =
            fs_carrier_m(epoch, frequency, channel_of[slot]) - ranges->expected_m[channel_of[slot]];
        common_m += (continuing & fs_bit(slot)) != 0u ? residuals_m[slot] - whole_m[slot] : 0.0;
    }
    common_m /= continuing != 0u ? (double)fs_count_bits(continuing) : 1.0;
    for (uint32_t left = orbit->carrier_mask; left != 0u; left &= left - 1u) {
        const size_t slot = fs_lowest_bit(left);
        if ((continuing & fs_bit(slot)) == 0u) {
            whole_m[slot] = wavelength_m * fs_round((residuals_m[slot] - common_m) / wavelength_m);
        }
        seen->reduced->said.carrier_m[frequency * FS_CHANNELS + slot] =
            bounded_m(residuals_m[slot] - common_m - whole_m[slot]);
    }
}

static void follow_channels(const fs_gnss_model *model, fs_gnss_orbit *orbit,
                            const fs_gnss_epoch_packet *epoch, uint32_t usable,
                            uint8_t channel_of[], fs_sighting *seen) {
    uint8_t wanted[FS_CHANNELS];
    for (size_t n = 0u; n < FS_CHANNELS; n++) {
        wanted[n] = (usable & fs_bit(n)) != 0u ? epoch->satellites[n] : 0u;
    }
    seen->first_mask = fs_assign_slots(orbit->satellites, wanted, channel_of);
    seen->new_arc_mask = seen->first_mask | ~orbit->carrier_mask;
    seen->mask = orbit->carrier_mask = 0u;
    for (size_t slot = 0u; slot < FS_CHANNELS; slot++) {
        const size_t channel = channel_of[slot];
        if (orbit->satellites[slot] != 0u) {
            seen->mask |= fs_bit(slot);
            seen->first_mask |= orbit->issues[slot] != epoch->issues[channel] ? fs_bit(slot) : 0u;
            seen->new_arc_mask |= orbit->locks[slot] != epoch->locks[channel] ? fs_bit(slot) : 0u;
            orbit->carrier_mask |= has_carrier(model, epoch, channel) ? fs_bit(slot) : 0u;
            orbit->locks[slot] = epoch->locks[channel];
            orbit->issues[slot] = epoch->issues[channel];
        }
    }
}

FS_NOT_INLINED static float reduce(const fs_gnss_model *model, fs_gnss_orbit *orbit,
                                   const fs_gnss_epoch_packet *epoch, const fs_epoch_lag *lag,
                                   fs_sighting *seen) {
    fs_gnss_broadcast_packet *const said = &seen->reduced->said;
    uint8_t channel_of[FS_CHANNELS];
    fs_ranges ranges;
    fs_state at_tag = orbit->inertial;
    fs_add_change(&at_tag, -1.0f, lag->thrust.effect);
    fs_gnss_coast(model, -lag->age_s, &at_tag);
    fs_find_ranges(model, epoch, &at_tag, &ranges);
    follow_channels(model, orbit, epoch, ranges.mask, channel_of, seen);
    fs_clear(seen->reduced, sizeof *seen->reduced);
    for (size_t n = 0u; n < 2u * FS_CHANNELS; n++) {
        said->code_m[n] = said->carrier_m[n] = FS_NO_RESIDUAL_M;
    }
    for (size_t frequency = 0u; frequency < model->config->frequencies; frequency++) {
        for (uint32_t left = seen->mask; left != 0u; left &= left - 1u) {
            const size_t slot = fs_lowest_bit(left);
            const size_t channel = channel_of[slot];
            seen->reduced->directions[slot] = ranges.directions[channel];
            said->code_m[frequency * FS_CHANNELS + slot] =
                bounded_m(fs_code_m(epoch, frequency, channel) - ranges.expected_m[channel]);
        }
        reduce_carrier(orbit, epoch, &ranges, channel_of, frequency, seen);
    }
    said->age_s = (float)lag->age_s;
    seen->up = ranges.up;
    return (float)ranges.clock_m;
}

/* False if a residual that it needs is missing. */
static bool combine(const float residuals_m[], size_t slot, bool has_l2, float *value_m) {
    const float l1_m = residuals_m[slot];
    const float l2_m = has_l2 ? residuals_m[FS_CHANNELS + slot] : l1_m;
    *value_m = l2_m + FREE_L1 * (l1_m - l2_m);
    return fs_is_residual(l1_m) && fs_is_residual(l2_m);
}

static void describe_code(const fs_gnss_config_packet *config, const fs_sighting *seen,
                          fs_signal *code) {
    const bool has_l2 = config->frequencies > 1u;
    code->mask = 0u;
    for (size_t slot = 0u; slot < FS_CHANNELS; slot++) {
        const fs_vec3f direction = seen->reduced->directions[slot];
        float value_m;
        if (!combine(seen->reduced->said.code_m, slot, has_l2, &value_m)) {
            continue;
        }
        const float sine = fs_dotf(seen->up, direction);
        const float growth = fs_noise_growth(sine) * (has_l2 ? FREE_VARIANCE : 1.0f);
        const float obliquity = has_l2 ? 0.0f : fs_obliquity(sine);
        const float misfit_m = IONOSPHERE_MISFIT * obliquity * config->ionosphere_m;
        const float multipath_m2 = growth * config->code_multipath_m * config->code_multipath_m;
        const float lasting_m2 =
            config->ephemeris_error_m * config->ephemeris_error_m + misfit_m * misfit_m;
        fs_signal_measurement *const measured =
            fs_add_range(code, slot, direction, seen->reduced->said.age_s);
        fs_add_term(&measured->row, FS_GNSS_IONOSPHERE, obliquity);
        measured->value_m = value_m;
        measured->variance_m2 = growth * config->code_noise_m * config->code_noise_m +
                                multipath_m2 + lasting_m2 + MIN_CODE_M2;
        if ((seen->first_mask & fs_bit(slot)) == 0u) {
            measured->repeated_m2 =
                multipath_m2 * fs_repeats(FS_MULTIPATH_TIME_S, seen->interval_s) +
                lasting_m2 * fs_repeats(LASTING_TIME_S, seen->interval_s);
        }
    }
}

/* With one frequency, the mean of code and carrier is free of the ionosphere: Yunck's GRAPHIC. */
static void describe_carrier(const fs_gnss_config_packet *config, const fs_sighting *seen,
                             fs_signal *carrier) {
    const fs_gnss_broadcast_packet *const said = &seen->reduced->said;
    const bool has_l2 = config->frequencies > 1u;
    carrier->mask = 0u;
    for (size_t slot = 0u; slot < FS_CHANNELS; slot++) {
        const fs_vec3f direction = seen->reduced->directions[slot];
        float value_m;
        if (!combine(said->carrier_m, slot, has_l2, &value_m) ||
            !(has_l2 || fs_is_residual(said->code_m[slot]))) {
            continue;
        }
        const float growth =
            fs_noise_growth(fs_dotf(seen->up, direction)) * (has_l2 ? FREE_VARIANCE : 0.25f);
        const float noise_m = config->carrier_noise_m + (has_l2 ? 0.0f : config->code_noise_m);
        const float multipath_m =
            config->carrier_multipath_m + (has_l2 ? 0.0f : config->code_multipath_m);
        fs_signal_measurement *const measured = fs_add_range(carrier, slot, direction, said->age_s);
        fs_add_term(&measured->row, FS_GNSS_AMBIGUITIES + slot, 1.0f);
        measured->value_m = has_l2 ? value_m : 0.5f * (value_m + said->code_m[slot]);
        measured->variance_m2 = growth * (noise_m * noise_m + multipath_m * multipath_m) +
                                seen->burn_m2 + MIN_CARRIER_M2;
        measured->repeated_m2 = has_l2 ? 0.0f
                                       : growth * multipath_m * multipath_m *
                                             fs_repeats(FS_MULTIPATH_TIME_S, seen->interval_s);
    }
}

/* An ambiguity also takes up the errors of its satellite's ephemeris. */
static void predict_biases(const fs_gnss_config_packet *config, const fs_ud *ud,
                           const fs_sighting *seen) {
    const float walk_m2_s = CLOCK_WALK_M2_S + EPHEMERIS_WALK_PER_S * config->ephemeris_error_m *
                                                  config->ephemeris_error_m;
    fs_predict_ionosphere(config, ud, seen->interval_s);
    for (uint32_t left = seen->mask; left != 0u; left &= left - 1u) {
        fs_ud_add_to_state(ud, FS_GNSS_AMBIGUITIES + fs_lowest_bit(left),
                           walk_m2_s * seen->interval_s);
    }
}

/* Outliers are struck from the epoch. False if it has too many. */
static bool fuse_code(const fs_gnss_config_packet *config, const fs_ud *ud, const fs_sighting *seen,
                      fs_signal *code, fs_gnss_residuals *residuals) {
    describe_code(config, seen, code);
    uint32_t outliers = fs_find_outliers(ud, code);
    const float miss_m = fs_spread_m(ud, code);
    if (2u * fs_count_bits(outliers) >= fs_count_bits(code->mask) &&
        miss_m < MAX_MANOEUVRE_M_S * seen->interval_s) {
        fs_loosen_motion(ud, miss_m, seen->interval_s);
        outliers = fs_find_outliers(ud, code);
    }
    if (2u * fs_count_bits(outliers) >= fs_count_bits(code->mask)) {
        return false;
    }
    for (uint32_t left = outliers; left != 0u; left &= left - 1u) {
        float *const code_m = &seen->reduced->said.code_m[fs_lowest_bit(left)];
        code_m[0] = code_m[FS_CHANNELS] = FS_NO_RESIDUAL_M;
    }
    code->mask &= ~outliers;
    residuals->used_mask = code->mask;
    fs_fuse_signal(ud, code, residuals->code_m);
    return true;
}

/* The residuals that are shared are those from the updated state. */
static void finish(fs_gnss_orbit *orbit, const fs_sighting *seen) {
    const fs_ud ud = fs_own_orbit_filter(orbit);
    fs_gnss_broadcast_packet *const said = &seen->reduced->said;
    const fs_vec3f moved_m =
        fs_add_scaledf(fs_vec3f_of(&orbit->estimate[FS_GNSS_POSITION]), -said->age_s,
                       fs_vec3f_of(&orbit->estimate[FS_GNSS_VELOCITY]));
    for (size_t n = 0u; n < 2u * FS_CHANNELS; n++) {
        const float nearer_m = fs_dotf(seen->reduced->directions[n % FS_CHANNELS], moved_m);
        float *const both_m[2] = {&said->code_m[n], &said->carrier_m[n]};
        for (size_t k = 0u; k < 2u; k++) {
            *both_m[k] = fs_is_residual(*both_m[k]) && fs_is_residual(*both_m[k] + nearer_m)
                             ? *both_m[k] + nearer_m
                             : FS_NO_RESIDUAL_M;
        }
    }
    fs_apply_corrections(&ud, &orbit->inertial);
    fs_vec3_store(orbit->inertial.position_m, said->position_m);
    fs_vec3_store(orbit->inertial.velocity_m_s, said->velocity_m_s);
    fs_copy(said->satellites, orbit->satellites, sizeof said->satellites);
    fs_copy(said->issues, orbit->issues, sizeof said->issues);
    fs_copy(said->arcs, orbit->arcs, sizeof said->arcs);
}

/* No range is the same twice running. */
static bool is_stuck(fs_gnss_orbit *orbit, const fs_gnss_epoch_packet *epoch) {
    double sum_m = 0.0;
    for (size_t n = 0u; n < FS_CHANNELS; n++) {
        sum_m += epoch->code_l1_m[n];
    }
    const bool is_same = fs_to_bits(sum_m) == fs_to_bits(orbit->last_code_m);
    orbit->last_code_m = sum_m;
    return is_same;
}

static void begin_arcs(fs_gnss_orbit *orbit, uint32_t mask) {
    for (uint32_t left = mask & orbit->carrier_mask; left != 0u; left &= left - 1u) {
        orbit->arcs[fs_lowest_bit(left)] = ++orbit->next_arc;
    }
}

bool fs_update_own_orbit(const fs_gnss_model *model, fs_gnss_orbit *orbit,
                         const fs_gnss_epoch_packet *epoch, const fs_epoch_lag *lag,
                         fs_reduced_epoch *reduced, fs_gnss_residuals *residuals) {
    const fs_ud ud = fs_own_orbit_filter(orbit);
    fs_clear_residuals(residuals);
    if (is_stuck(orbit, epoch)) {
        return false;
    }
    if (orbit->stage != FS_GNSS_RUNNING) {
        cold_start(model, orbit, epoch, lag->age_s);
        if (orbit->stage != FS_GNSS_RUNNING) {
            return false;
        }
    }
    const float burn_m = model->burn_error * lag->thrust.size_m_s * (float)lag->age_s;
    fs_sighting seen;
    fs_signal signal;
    fs_clear(&seen, sizeof seen);
    seen.reduced = reduced;
    seen.interval_s = fs_maxf(1e-3f, (float)orbit->idle_s);
    seen.burn_m2 = burn_m * burn_m;
    residuals->clock_m = reduce(model, orbit, epoch, lag, &seen);
    begin_arcs(orbit, seen.new_arc_mask);
    predict_biases(model->config, &ud, &seen);
    orbit->unbegun_mask |= seen.new_arc_mask | seen.first_mask;
    if (!fuse_code(model->config, &ud, &seen, &signal, residuals)) {
        orbit->stage = ++orbit->unusable >= MAX_UNUSABLE ? FS_GNSS_COLD : orbit->stage;
        return false;
    }
    describe_carrier(model->config, &seen, &signal);
    residuals->slipped_mask = fs_fuse_carriers(&ud, &signal, 1u, orbit->unbegun_mask,
                                               seen.interval_s, residuals->carrier_m)
                                  .slipped_mask;
    orbit->unbegun_mask &= ~signal.mask;
    orbit->unusable = 0u;
    orbit->idle_s = 0.0;
    finish(orbit, &seen);
    if (!fs_is_finite(fs_dot(orbit->inertial.position_m, orbit->inertial.velocity_m_s))) {
        orbit->stage = FS_GNSS_COLD;
        return false;
    }
    return fs_axis_sigma(&ud, FS_GNSS_POSITION) < MAX_SHARED_SIGMA_M;
}

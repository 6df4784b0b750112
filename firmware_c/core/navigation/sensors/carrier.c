/* A partner's carrier phase, less ours. It corrects the difference of our two fixes before that is
 * fused, and gives the track's position where the track bears it out. */
#include "../locate.h"
#include "gnss.h"

#define MAX_FIX_SIGMAS 8.0f /* by which two sound fixes may differ from the baseline */
#define MAX_REJECTIONS 3u
#define PARTIALS_ERROR 0.01f
#define TRACK_SIGMAS 5.0f
#define MAX_UNHEARD_TICKS 4.0f /* after which it may as well have stopped */
#define USUAL_BURN_MEMORY 0.9f

/* The track takes the baselines as independent, which they are not. This much noise also lets it
 * through the gate when an integer is put right, and covers the linear partials. */
#define MIN_NOISE_M 0.04f
#define FIXED_ERROR_TIME_S 100.0f
#define FLOAT_ERROR_TIME_S 300.0f

size_t fs_partner_place(const fs_setup *setup, size_t subject) {
    size_t place = setup->gnss.frequencies != 0u ? 0u : FS_MAX_CARRIER_PARTNERS;
    while (place < FS_MAX_CARRIER_PARTNERS &&
           (subject >= FS_MAX_SPACECRAFT || setup->gnss.partners[place] != subject)) {
        place++;
    }
    return place;
}

static const fs_reduced_epoch *our_epoch_at(const fs_receiver *receiver, int64_t time_ns) {
    for (size_t n = 0u; n < FS_SHARED_EPOCHS; n++) {
        if (receiver->shared[n].is_set && receiver->shared[n].time_ns == time_ns) {
            return &receiver->shared[n].reduced;
        }
    }
    return NULL;
}

static void report(const fs_tick *tick, size_t subject, fs_partner *partner,
                   const fs_gnss_residuals *residuals) {
    fs_baseline *const baseline = &partner->baseline;
    const fs_ud ud = fs_baseline_filter(baseline);
    const bool is_fixed = fs_is_fixed(&baseline->integers);
    fs_baseline_packet packet;
    packet.subject = fs_id_of(&tick->setup->table, subject);
    packet.is_fixed = is_fixed;
    packet.satellites = (uint8_t)fs_count_bits(residuals->used_mask);
    packet.fixed_satellites = (uint8_t)fs_count_bits(baseline->integers.held_mask);
    packet.age_s = (float)fs_seconds(tick->time_ns - partner->time_ns);
    fs_vec3_store(baseline->relative.position_m, packet.position_m);
    packet.sigma_m = fs_sqrtf(3.0f) * fs_axis_sigma(&ud, FS_GNSS_POSITION);
    packet.carrier_rms_m = fs_residual_rms_m(residuals->carrier_m);
    if (fs_has_spare_room(tick->reporter, FS_BASELINE_BYTES)) {
        fs_write_baseline(&tick->reporter->output, &packet);
    }
    if (residuals->slipped_mask != 0u) {
        fs_raise(tick->reporter, FS_EVENT_CYCLE_SLIP, subject,
                 baseline->satellites[fs_lowest_bit(residuals->slipped_mask)]);
    }
    if (is_fixed != partner->was_fixed) {
        fs_raise(tick->reporter, is_fixed ? FS_EVENT_INTEGERS_FIXED : FS_EVENT_INTEGERS_LOST,
                 subject, is_fixed ? packet.fixed_satellites : 0u);
    }
    partner->was_fixed = is_fixed;
}

/* True if it was fused. */
static bool take_epoch(fs_navigation *navigation, const fs_tick *tick, size_t place,
                       const fs_partner_epoch *theirs, bool may_update) {
    fs_partner *const partner = &navigation->receiver.partners[place];
    const fs_reduced_epoch *const ours = our_epoch_at(&navigation->receiver, theirs->time_ns);
    const size_t subject = tick->setup->gnss.partners[place];
    fs_gnss_model model;
    if (ours == NULL || (tick->setup->excluded_mask & fs_bit(subject)) != 0u) {
        return false;
    }
    fs_describe_receiver(tick->setup, &model);
    fs_advance_baseline(&model, &partner->baseline, fs_seconds(theirs->time_ns - partner->time_ns),
                        &ours->said, &theirs->said);
    partner->time_ns = theirs->time_ns;
    partner->burn_m_s = fs_vec3f_of(theirs->said.burn_m_s);
    partner->burn_centre_s = theirs->said.burn_centre_s;
    partner->usual_burn_m_s =
        fs_maxf(USUAL_BURN_MEMORY * partner->usual_burn_m_s,
                fs_maxf(fs_normf(partner->burn_m_s), theirs->said.thrust_m_s));
    if (may_update) {
        fs_gnss_residuals residuals;
        fs_update_baseline(&model, &partner->baseline, ours, &theirs->said, &residuals);
        report(tick, subject, partner, &residuals);
    }
    fs_baseline_correction(&partner->baseline, &ours->said, &theirs->said, partner->correction);
    return may_update;
}

/* One update is all that a tick has time for, so the partners take turns. The other is predicted.
 */
FS_NOT_INLINED void fs_take_partner_epochs(fs_navigation *navigation, const fs_tick *tick,
                                           const fs_measurements *measurements) {
    fs_receiver *const receiver = &navigation->receiver;
    const size_t first = receiver->last_updated + 1u;
    bool has_updated = false;
    for (size_t n = 0u; n < FS_MAX_CARRIER_PARTNERS; n++) {
        const size_t place = (first + n) % FS_MAX_CARRIER_PARTNERS;
        if ((measurements->gnss.partner_mask & fs_bit(place)) != 0u &&
            take_epoch(navigation, tick, place, &measurements->gnss.partners[place],
                       !has_updated)) {
            has_updated = true;
            receiver->last_updated = (uint8_t)place;
        }
    }
}

/* The partials' rows are the state's by the elements. Gauss and Jordan's method inverts them. */
static void elements_of_change(const fs_navigation *navigation, const fs_partials *at,
                               const fs_state *own, const float change[6],
                               float elements_m[FS_ROE_COUNT]) {
    const fs_vec3f radial = fs_unitf(fs_to_single(own->position_m));
    const fs_vec3f normal = fs_unitf(fs_crossf(radial, fs_to_single(own->velocity_m_s)));
    const fs_vec3f axes[3] = {radial, fs_crossf(normal, radial), normal};
    float rows[6][FS_ROE_COUNT + 1u];
    uint32_t left = 0x3Fu;
    uint8_t row_of[FS_ROE_COUNT];
    for (size_t n = 0u; n < 6u; n++) {
        fs_copy(rows[n], at->rows[n], sizeof at->rows[n]);
        rows[n][FS_ROE_COUNT] = fs_dotf(axes[n % 3u], fs_vec3f_of(&change[n - n % 3u])) /
                                (n < 3u ? 1.0f : navigation->scales.rate_rad_s);
    }
    for (size_t k = 0u; k < FS_ROE_COUNT; k++) {
        size_t pivot = fs_lowest_bit(left);
        for (size_t n = pivot; n < 6u; n++) {
            pivot = (left & fs_bit(n)) != 0u && fs_absf(rows[n][k]) > fs_absf(rows[pivot][k])
                        ? n
                        : pivot;
        }
        left &= ~fs_bit(pivot);
        row_of[k] = (uint8_t)pivot;
        for (size_t n = 0u; n < 6u; n++) {
            const float share = n != pivot ? rows[n][k] / rows[pivot][k] : 0.0f;
            for (size_t j = k; j <= FS_ROE_COUNT; j++) {
                rows[n][j] -= share * rows[pivot][j];
            }
        }
    }
    for (size_t k = 0u; k < FS_ROE_COUNT; k++) {
        elements_m[k] = rows[row_of[k]][FS_ROE_COUNT] / rows[row_of[k]][k];
    }
}

static void reject(fs_partner *partner, const fs_tick *tick, size_t subject, float miss_m) {
    fs_raise(tick->reporter, FS_EVENT_BASELINE_REJECTED, subject, (double)miss_m);
    partner->baseline.has_begun = false;
    partner->rejections = 0u;
}

bool fs_sharpen_claim(fs_navigation *navigation, const fs_tick *tick, fs_measurement *measured) {
    const fs_gnss_config_packet *const config = &tick->setup->gnss;
    const size_t place = fs_partner_place(tick->setup, measured->subject);
    fs_partner *const partner = &navigation->receiver.partners[place % FS_MAX_CARRIER_PARTNERS];
    if (place == FS_MAX_CARRIER_PARTNERS || !partner->baseline.has_begun ||
        partner->time_ns != measured->at->time_ns) {
        return false;
    }
    const fs_ud ud = fs_baseline_filter(&partner->baseline);
    const float rate_rad_s = navigation->scales.rate_rad_s;
    const float lasting_s =
        fs_is_fixed(&partner->baseline.integers) ? FIXED_ERROR_TIME_S : FLOAT_ERROR_TIME_S;
    const float growth =
        fs_sqrtf(1.0f + fs_repeats(lasting_s, (float)fs_seconds(config->share_interval_ns)));
    const float noise_m_s =
        MIN_NOISE_M * rate_rad_s + growth * fs_axis_sigma(&ud, FS_GNSS_VELOCITY);
    /* The track has one gain for its ripple, and would lag a position that is far the sharper. */
    const float noise_m = fs_maxf(MIN_NOISE_M + growth * fs_axis_sigma(&ud, FS_GNSS_POSITION),
                                  0.5f * noise_m_s / rate_rad_s);
    if (!(noise_m < measured->noise_m && noise_m_s < measured->noise_m_s)) {
        return false;
    }
    const float moved_m = fs_normf(fs_vec3f_of(partner->correction));
    if (!(moved_m < MAX_FIX_SIGMAS * config->max_fix_sigma_m &&
          fs_normf(fs_vec3f_of(&partner->correction[3])) <
              MAX_FIX_SIGMAS * config->max_fix_sigma_m_s) ||
        partner->rejections >= MAX_REJECTIONS) {
        reject(partner, tick, measured->subject, moved_m);
        return false;
    }
    elements_of_change(navigation, measured->at, &partner->baseline.own, partner->correction,
                       partner->correction_m);
    fs_roe_add_single(&measured->difference, 1.0f, partner->correction_m);
    partner->sharpened_ns = partner->time_ns;
    measured->noise_m = partner->noise_m = noise_m;
    measured->noise_m_s = noise_m_s;
    return true;
}

void fs_judge_baseline(fs_navigation *navigation, size_t subject, bool is_fused) {
    const size_t place = fs_partner_place(navigation->setup, subject) % FS_MAX_CARRIER_PARTNERS;
    fs_partner *const partner = &navigation->receiver.partners[place];
    partner->rejections = is_fused ? 0u : (uint8_t)(partner->rejections + 1u);
    partner->spent_m_s = navigation->filters[subject].burns.spent_m_s;
    partner->effect = navigation->filters[subject].burns.effect;
}

void fs_unsharpen(const fs_navigation *navigation, size_t subject, int64_t time_ns,
                  float residual_m[FS_ROE_COUNT]) {
    const size_t place = fs_partner_place(navigation->setup, subject);
    const fs_partner *const partner =
        &navigation->receiver.partners[place % FS_MAX_CARRIER_PARTNERS];
    for (size_t k = 0u;
         k < FS_ROE_COUNT && place < FS_MAX_CARRIER_PARTNERS && partner->sharpened_ns == time_ns;
         k++) {
        residual_m[k] -= partner->correction_m[k];
    }
}

/* Those that its later `orbit_broadcast`s have told of. */
static void add_later_burns(fs_navigation *navigation, const fs_partner *partner,
                            const fs_announced_burns *burns, double age_s, fs_state *relative) {
    fs_roe earlier = partner->effect;
    fs_roe later;
    fs_drift_for(&navigation->own.drift, age_s, &earlier);
    fs_announced_effect(navigation, burns, navigation->time_ns, &later);
    fs_roe_subtract(&later, &earlier);
    (void)fs_shift_by_elements(navigation, &later, relative);
}

/* To the tick, with the burns of both. */
static void carry_to_tick(fs_navigation *navigation, fs_partner *partner,
                          const fs_announced_burns *burns, fs_track *sharp) {
    const fs_setup *const setup = navigation->setup;
    const double age_s = fs_seconds(navigation->time_ns - partner->time_ns);
    const float own_m_s =
        fs_burnt_within_m_s(&navigation->history, setup, navigation->time_ns, age_s);
    const float their_m_s = fs_normf(partner->burn_m_s);
    const float later_m_s = fs_absf((float)(burns->spent_m_s - partner->spent_m_s));
    fs_gnss_model model;
    float effect[6];
    fs_describe_receiver(setup, &model);
    fs_carry_baseline(&model, &partner->baseline, age_s,
                      model.burn_error * (own_m_s + their_m_s + later_m_s) +
                          PARTIALS_ERROR * later_m_s,
                      &sharp->relative, sharp->root);
    if (later_m_s > 0.0f) {
        add_later_burns(navigation, partner, burns, age_s, &sharp->relative);
    }
    if (own_m_s > 0.0f) {
        fs_own_burns_within(navigation, age_s, effect);
        fs_add_change(&sharp->relative, -1.0f, effect);
    }
    fs_clear(effect, sizeof effect);
    fs_store_single(partner->burn_m_s, &effect[3]);
    fs_coast_change(&model, &partner->baseline.own, (float)age_s - partner->burn_centre_s, effect);
    fs_add_change(&sharp->relative, 1.0f, effect);
}

static void take_if_borne_out(fs_navigation *navigation, fs_partner *partner,
                              const fs_announced_burns *burns, fs_track *track) {
    fs_track sharp;
    carry_to_tick(navigation, partner, burns, &sharp);
    fs_state miss = sharp.relative;
    fs_subtract_state(&miss, &track->relative);
    const float sigma_m = fs_position_sigma_m(track) + partner->noise_m;
    const float sigma_m_s =
        fs_velocity_sigma_m_s(track) + 2.0f * partner->noise_m * navigation->scales.rate_rad_s;
    if (fs_position_sigma_m(&sharp) < sigma_m && fs_velocity_sigma_m_s(&sharp) < sigma_m_s &&
        fs_normf(fs_to_single(miss.position_m)) < TRACK_SIGMAS * sigma_m &&
        fs_normf(fs_to_single(miss.velocity_m_s)) < TRACK_SIGMAS * sigma_m_s) {
        track->relative = sharp.relative;
        fs_copy(track->root, sharp.root, sizeof track->root);
    }
}

/* At a centimetre, it shows that a partner may have gone on burning since we last heard it.
 * The velocity is left alone: the guard has its own rule for such burns, and would feed on its own.
 */
static void allow_for_unheard_burns(const fs_navigation *navigation, const fs_partner *partner,
                                    int64_t told_ns, fs_track *track) {
    const float step_s = navigation->scales.step_s;
    const float unheard_s = (float)fs_seconds(navigation->time_ns - told_ns) - step_s;
    const float sigma_m_s =
        fs_minf(MAX_UNHEARD_TICKS, unheard_s / step_s) * partner->usual_burn_m_s / fs_sqrtf(3.0f);
    for (size_t k = 0u; k < 3u && sigma_m_s > 0.0f; k++) {
        const float added = sigma_m_s * unheard_s;
        track->root[k][k] = fs_sqrtf(track->root[k][k] * track->root[k][k] + added * added);
    }
}

FS_NOT_INLINED void fs_sharpen_track(fs_navigation *navigation, size_t subject, fs_track *track) {
    const size_t place = fs_partner_place(navigation->setup, subject);
    fs_partner *const partner = &navigation->receiver.partners[place % FS_MAX_CARRIER_PARTNERS];
    const fs_track_filter *const filter = &navigation->filters[fs_track_index(subject)];
    if (place == FS_MAX_CARRIER_PARTNERS || filter->sensor != FS_SENSOR_CROSSLINK) {
        return;
    }
    const int64_t age_ns = navigation->time_ns - partner->time_ns;
    if (partner->baseline.has_begun && partner->sharpened_ns == partner->time_ns &&
        partner->rejections == 0u &&
        age_ns <= (int64_t)FS_MAX_FIX_AGE_TICKS * navigation->setup->config.step_ns) {
        take_if_borne_out(navigation, partner, &filter->burns, track);
    }
    allow_for_unheard_burns(navigation, partner, filter->burns.told_ns, track);
}

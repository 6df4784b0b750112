/* A neighbour's own fix, as it broadcasts it: its elements, and its disturbance. Their difference
 * is what its burns have done. */
#include "../navigation.h"
#include "gnss.h"
#include "sensors.h"

#define SQRT_2 1.4142135f
#define MAX_UNEXPLAINED_M 0.01f /* of what it says that its burns did */
#define GAUSS_ERROR 0.02f       /* of that, as our partials are not quite its own */

typedef struct {
    int64_t time_ns;
    fs_orbit_broadcast_packet said;
} fs_orbit_claim;

void fs_broadcast_orbit(const fs_navigation *navigation, fs_writer *output) {
    const fs_history *const history = &navigation->history;
    fs_orbit_broadcast_packet packet;
    fs_roe elements = history->elements;
    fs_roe disturbance = history->now.disturbance;
    fs_from_perifocal(&navigation->own.reference, &elements);
    fs_from_perifocal(&navigation->own.reference, &disturbance);
    fs_copy(packet.elements_m, elements.m, sizeof elements.m);
    fs_copy(packet.disturbance_m, disturbance.m, sizeof disturbance.m);
    packet.spent_m_s = history->spent_m_s;
    packet.unmeasured_m_s = (float)fs_max(0.0, history->spent_m_s - history->now.measured_m_s);
    packet.da_rate_m_s = history->da_rate_m_s / navigation->own.drag_scale;
    packet.account = (uint16_t)((uint64_t)navigation->began_ns >> 20); /* about milliseconds */
    packet.has_fix = history->now.fix_age_ticks == 0u;
    fs_write_orbit_broadcast(output, &packet);
}

/* A burn is taken at its word if its thruster could have flown it. */
static bool is_flyable(fs_navigation *navigation, size_t subject, int64_t time_ns,
                       const float change_m[FS_ROE_COUNT], float gap_s, float spent_m_s) {
    const fs_setup *const setup = navigation->setup;
    const float size_m = fs_sqrtf(fs_row_times(change_m, change_m));
    if (size_m <= MAX_UNEXPLAINED_M) {
        return true;
    }
    const float rate_rad_s = navigation->scales.rate_rad_s;
    const float interval_s = gap_s + navigation->scales.step_s;
    const float slack_m = MAX_UNEXPLAINED_M + GAUSS_ERROR * size_m;
    const fs_jump_limits limits = {slack_m, slack_m * rate_rad_s, setup->navigation.drag_m_s2[0],
                                   rate_rad_s, 0.0f};
    const float max_m_s = fs_neighbour_delta_v_m_s(setup, subject, interval_s);
    return fs_could_fly(navigation, &navigation->filters[subject],
                        fs_partials_at(navigation, time_ns), change_m, limits, interval_s,
                        fs_minf(spent_m_s, max_m_s));
}

/* Takes its account of its burns. The track moves by what is new in that, unless that cannot be
 * flown, or the account has begun again, or we have measured past it already. */
static void take_burns(fs_navigation *navigation, size_t subject, const fs_orbit_claim *claim,
                       const fs_roe *effect) {
    const fs_orbit_broadcast_packet *const said = &claim->said;
    fs_track_filter *const track = &navigation->filters[subject];
    fs_announced_burns *const burns = &track->burns;
    const bool continues = burns->has_told && said->account == burns->account;
    const float spent_m_s =
        continues ? fs_maxf(0.0f, (float)(said->spent_m_s - burns->spent_m_s)) : 0.0f;
    const float gap_s = (float)fs_seconds(claim->time_ns - burns->told_ns);
    const bool is_news =
        continues && track->measured_ns - burns->told_ns <= navigation->setup->config.step_ns;
    fs_roe change;
    float change_m[FS_ROE_COUNT];
    fs_announced_effect(navigation, burns, claim->time_ns, &change);
    for (size_t k = 0u; k < FS_ROE_COUNT; k++) {
        change.m[k] = effect->m[k] - change.m[k];
    }
    burns->effect = *effect;
    fs_roe_unwrap(&navigation->own.reference, &change);
    fs_roe_to_single(&change, change_m);
    const bool follows_on = claim->time_ns - burns->told_ns <= navigation->setup->config.step_ns;
    const bool is_taken =
        is_news && is_flyable(navigation, subject, claim->time_ns, change_m, gap_s, spent_m_s);
    /* It books drag at its own scale. At ours, equal drags cancel however wrong the two are. */
    const bool is_drag = follows_on && burns->da_rate_m_s < 0.0f && !(spent_m_s > 0.0f);
    if (track->stage != FS_TRACK_EMPTY && (!is_taken || is_drag)) {
        if (is_taken) {
            change.m[FS_DEALONG] = change.m[FS_DEACROSS] = 0.0;
        }
        fs_drift_for(&navigation->own.drift, fs_seconds(track->measured_ns - claim->time_ns),
                     &change);
        fs_roe_subtract(&track->filter.estimate, &change);
        track->spare_m_s = is_news && !is_taken ? 0.0f : track->spare_m_s;
    } else {
        burns->da_m += change_m[FS_DA];
    }
    track->spare_m_s -= spent_m_s;
    navigation->resting_mask &= track->spare_m_s > 0.0f ? ~0u : ~fs_bit(subject);
    burns->unmeasured_m_s +=
        fs_minf(spent_m_s, fs_neighbour_delta_v_m_s(navigation->setup, subject, gap_s));
    burns->time_ns = burns->told_ns = claim->time_ns;
    burns->spent_m_s = said->spent_m_s;
    const float max_drag_m_s2 =
        navigation->books_drag ? (float)navigation->setup->navigation.unmodelled_m_s2 : 0.0f;
    const float max_rate_m_s = 2.0f * max_drag_m_s2 / navigation->scales.rate_rad_s;
    burns->da_rate_m_s =
        fs_clampf(navigation->own.drag_scale * said->da_rate_m_s, -max_rate_m_s, max_rate_m_s);
    burns->has_lapsed = burns->has_lapsed || !continues;
    burns->account = said->account;
    burns->has_told = true;
}

static void describe_noise(const fs_navigation *navigation, const fs_own_past *ours,
                           fs_measurement *measured) {
    const fs_navigation_config_packet *const config = &navigation->setup->navigation;
    fs_describe_own_fix(navigation, measured);
    /* A neighbour elsewhere on the orbit turns even the noise that we share into other elements. */
    const float all_m_s = measured->noise_m_s / navigation->scales.rate_rad_s;
    measured->shared_noise_m =
        SQRT_2 * fs_sqrtf(measured->noise_m * measured->noise_m + all_m_s * all_m_s);
    if (ours->fix_age_ticks == 0u) {
        measured->noise_m = (float)config->fix_noise_m;
        measured->noise_m_s = (float)config->fix_noise_m_s;
    } else { /* fixes of different ticks share neither their noise nor all of the ripple */
        measured->noise_m_s +=
            navigation->scales.rate_rad_s * config->ripple_m *
            (1.0f -
             fs_ripple_memory(navigation, navigation->scales.step_s * (float)ours->fix_age_ticks));
    }
    measured->noise_m *= SQRT_2;
    measured->noise_m_s *= SQRT_2;
    measured->max_jump_m *= SQRT_2;
    measured->max_jump_m_s *= SQRT_2;
    measured->passes_through = !(measured->noise_m > 0.0f || measured->noise_m_s > 0.0f);
}

static bool has_only_coasted(const fs_announced_burns *burns,
                             const fs_orbit_broadcast_packet *said) {
    return said->account == burns->account &&
           fs_is_within(said->spent_m_s - burns->spent_m_s, 0.0) && !(said->da_rate_m_s < 0.0f);
}

/* Each fix of ours is used once. */
static bool has_new_pair(const fs_navigation *navigation, const fs_track_filter *track,
                         const fs_orbit_claim *claim, const fs_own_past *ours) {
    const int64_t our_fix_ns =
        claim->time_ns - (int64_t)ours->fix_age_ticks * navigation->setup->config.step_ns;
    return claim->said.has_fix != 0u && fs_fix_is_fresh(&navigation->scales, ours) &&
           (track->stage == FS_TRACK_EMPTY || our_fix_ns > track->measured_ns);
}

static void take_claim(fs_navigation *navigation, const fs_tick *tick, size_t subject,
                       const fs_orbit_claim *claim, bool has_reading) {
    fs_track_filter *const track = &navigation->filters[subject];
    const fs_own_orbit *const own = &navigation->own;
    if ((tick->setup->excluded_mask & fs_bit(subject)) != 0u &&
        track->stage == FS_TRACK_CONFIRMED) {
        return;
    }
    const bool is_resting =
        fs_is_unwanted(navigation, subject) &&
        (own->passes_through || (track->sensor == FS_SENSOR_RELATIVE &&
                                 (navigation->opinion_mask & fs_bit(subject)) == 0u));
    if (is_resting && has_only_coasted(&track->burns, &claim->said)) {
        track->burns.told_ns = claim->time_ns;
        return;
    }
    const double age_s = fs_seconds(tick->time_ns - claim->time_ns);
    const fs_cos_sin periapsis = fs_periapsis_at_age(navigation, age_s);
    fs_roe effect;
    for (size_t k = 0u; k < FS_ROE_COUNT; k++) {
        effect.m[k] = claim->said.elements_m[k] - claim->said.disturbance_m[k];
    }
    fs_to_perifocal(&own->reference, periapsis, &effect);
    take_burns(navigation, subject, claim, &effect);
    const bool is_seen = track->sensor == FS_SENSOR_RELATIVE &&
                         track->stage == FS_TRACK_CONFIRMED && track->outliers == 0u && has_reading;
    const bool has_opinion =
        !own->passes_through && (navigation->opinion_mask & fs_bit(subject)) != 0u;
    if ((is_seen && !has_opinion) ||
        (is_resting && fs_is_unwanted(navigation, subject)) /* its burn may have woken it */) {
        return;
    }
    const fs_own_past *const ours =
        fs_recall(&navigation->history, tick->setup, &own->drift, age_s);
    if (ours == NULL) {
        return;
    }
    fs_measurement measured;
    for (size_t k = 0u; k < FS_ROE_COUNT; k++) {
        measured.difference.m[k] = claim->said.disturbance_m[k];
    }
    fs_to_perifocal(&own->reference, periapsis, &measured.difference);
    measured.apart = effect;
    fs_roe_add(&measured.apart, &measured.difference);
    fs_roe_subtract(&measured.apart, &navigation->history.elements);
    fs_roe_subtract(&measured.difference, &ours->disturbance);
    if (is_seen || !has_new_pair(navigation, track, claim, ours)) {
        fs_note_residual(navigation, &measured.difference, claim->time_ns, track);
        return;
    }
    measured.apart.m[FS_DLAMBDA] += age_s * own->drift.per_s[0][0] * claim->said.elements_m[FS_DA];
    fs_roe_unwrap(&own->reference, &measured.apart);
    describe_noise(navigation, ours, &measured);
    measured.sensor = FS_SENSOR_CROSSLINK;
    measured.subject = subject;
    measured.at = fs_partials_at(navigation, claim->time_ns);
    measured.own_spent_m_s = ours->measured_m_s;
    measured.later_m_s = fs_minf(claim->said.unmeasured_m_s, track->burns.unmeasured_m_s);
    const bool is_sharpened = fs_sharpen_claim(navigation, tick, &measured);
    const fs_quality quality = fs_fuse(navigation, tick, &measured);
    if (is_sharpened) {
        fs_judge_baseline(navigation, subject, track->outliers == 0u);
    }
    if (quality == FS_READING_WILD && track->is_disbelieved) {
        fs_raise(tick->reporter, FS_EVENT_STATE_DISBELIEVED, subject,
                 (double)navigation->tracks[subject].jump_m);
    }
}

void fs_take_orbit_claim(fs_navigation *navigation, const fs_tick *tick, size_t subject,
                         const fs_packet *packet, bool has_reading) {
    fs_orbit_claim claim;
    claim.time_ns = packet->time_ns;
    if (fs_read_orbit_broadcast(packet, &claim.said)) {
        take_claim(navigation, tick, subject, &claim, has_reading);
    }
}

#include "navigation.h"

#include "link_reach.h"
#include "locate.h"
#include "rests.h"
#include "sensors/gnss.h"
#include "sensors/sensors.h"

#define DRIFTING_JUMP_FRACTION 1e-4       /* of the body's radius */
#define DRIFTING_UNMODELLED_FRACTION 1e-3 /* of its surface gravity */

#define MIN_BURN_ERROR 0.002f /* of the booking itself */
#define SMALL_BURN_M_S 5e-4f  /* for which Gauss's equations are right to 2 mm */
#define GAUSS_ERROR 0.004f    /* of a burn, at most */
#define PROMPT_BURN_RAD 1e-4f /* a burn this soon after the tick is taken to be at it */

void fs_set_drifting_limits(fs_setup *setup) {
    const fs_body *const body = &setup->body;
    fs_navigation_config_packet *const config = &setup->navigation;
    config->max_fix_jump_m = DRIFTING_JUMP_FRACTION * body->radius_m;
    config->max_fix_jump_m_s = config->max_fix_jump_m / setup->step_s;
    config->unmodelled_m_s2 =
        DRIFTING_UNMODELLED_FRACTION * body->mu_m3_s2 / (body->radius_m * body->radius_m);
    setup->trusts_first_reading = true;
}

static void begin(fs_navigation *navigation, const fs_setup *setup) {
    const fs_navigation_config_packet *const config = &setup->navigation;
    fs_own_orbit *const own = &navigation->own;
    fs_scales *const scales = &navigation->scales;
    fs_track *const prior = &navigation->tracks[setup->self];
    if (prior->quality == FS_READING_UNCONFIRMED && !setup->trusts_first_reading) {
        fs_prime_monitor(&navigation->fix_monitor, &setup->body, &prior->relative,
                         (double)prior->age_s);
    }
    scales->step_s = (float)setup->step_s;
    scales->fix_interval_s = fs_maxf(scales->step_s, config->fix_interval_s);
    own->passes_through = config->filters == 0u;
    navigation->has_reference = fs_reference_init(&own->reference, &setup->body, &setup->config);
    if (navigation->has_reference) {
        const float nearness = 1.0f - (float)own->reference.e;
        fs_drift_init(&own->drift, &own->reference);
        scales->rate_rad_s = (float)own->reference.rates.mean_motion_rad_s;
        scales->periapsis_m = (float)own->reference.at_epoch.mean.a_m * nearness;
        scales->periapsis_pace = 1.0f / (nearness * fs_sqrtf(nearness));
        /* A burn that fills a long tick is not the impulse that it is booked as. */
        const float tick_rad = fs_minf(1.0f, scales->rate_rad_s * scales->step_s);
        scales->booking_error = MIN_BURN_ERROR + 0.05f * tick_rad * tick_rad;
    }
}

void fs_choose_filtering(fs_navigation *navigation, const fs_setup *setup) {
    const bool passes_through = setup->navigation.filters == 0u;
    if (passes_through != navigation->own.passes_through) { /* ours runs only while it is used */
        fs_clear(&navigation->filters[setup->self], sizeof navigation->filters[setup->self]);
    }
    navigation->own.passes_through = passes_through;
}

void fs_forget_track(fs_navigation *navigation, size_t subject) {
    fs_clear(&navigation->filters[subject], sizeof navigation->filters[subject]);
    fs_clear(&navigation->tracks[subject], sizeof navigation->tracks[subject]);
    navigation->read_mask &= ~fs_bit(subject);
    navigation->opinion_mask &= ~fs_bit(subject);
    navigation->resting_mask &= ~fs_bit(subject);
    navigation->out_of_reach_mask &= ~fs_bit(subject);
}

static void take_others(fs_navigation *navigation, const fs_tick *tick,
                        const fs_measurements *measurements) {
    const size_t count = tick->setup->config.formation_size;
    for (uint32_t left = navigation->own.is_known ? measurements->claimed_mask : 0u; left != 0u;
         left &= left - 1u) {
        const size_t j = fs_lowest_bit(left);
        fs_take_orbit_claim(navigation, tick, j, &measurements->claims[j],
                            measurements->has_relative &&
                                measurements->relative[j].quality == FS_READING_UNCONFIRMED);
    }
    for (size_t n = 0u; n <= count && measurements->has_relative; n++) {
        const size_t subject = n < count ? n : FS_REFERENCE_POINT;
        const fs_reading *const reading = &measurements->relative[fs_track_index(subject)];
        if (reading->quality == FS_READING_UNCONFIRMED) {
            fs_take_relative_reading(navigation, tick, subject, reading);
        }
    }
    if (measurements->has_station && navigation->own.is_known) {
        fs_take_station_state(navigation, tick, &measurements->station);
    }
}

void fs_navigate(fs_navigation *navigation, const fs_tick *tick,
                 const fs_measurements *measurements, double commanded_m_s) {
    const size_t count = tick->setup->config.formation_size;
    const double interval_s =
        navigation->has_begun ? fs_seconds(tick->time_ns - navigation->time_ns) : 0.0;
    navigation->setup = tick->setup;
    navigation->time_ns = tick->time_ns;
    navigation->has_restarted = false;
    navigation->periapsis_age_s = -1.0;
    fs_end_rests(navigation);
    if (!navigation->has_begun) {
        begin(navigation, tick->setup);
        navigation->out_of_reach_mask = fs_out_of_reach_at_start(tick);
    }
    for (size_t n = 0u; n <= count; n++) {
        const size_t index = n < count ? n : FS_MAX_SPACECRAFT;
        fs_track *const track = &navigation->tracks[index];
        const bool holds_prior = !navigation->own.is_known && measurements->has_relative &&
                                 measurements->relative[index].quality == FS_READING_UNCONFIRMED;
        track->age_s += (float)interval_s;
        track->quality = holds_prior ? track->quality : FS_READING_MISSING;
        track->has_restarted = navigation->filters[index].is_located = false;
    }
    navigation->has_begun = true;
    if (navigation->has_reference) {
        fs_reference_advance(&navigation->own.reference, fs_since_epoch_s(tick));
    }
    fs_reading solved;
    if (fs_has_receiver(tick->setup)) {
        fs_take_partner_epochs(navigation, tick, measurements);
        fs_take_gnss_epoch(navigation, tick, measurements, interval_s, &solved);
    }
    fs_take_own_fix(navigation, tick, fs_has_receiver(tick->setup) ? &solved : &measurements->fix,
                    interval_s, commanded_m_s);
    if (navigation->has_reference) {
        take_others(navigation, tick, measurements);
        fs_follow_reach(navigation, tick, measurements->claimed_mask);
    }
    navigation->read_mask = 0u;
}

/* Gauss's equations at the middle of the burn, brought back to the tick. */
static void find_change(const fs_navigation *navigation, const fs_past_burn *burn, fs_roe *change) {
    const fs_own_orbit *const own = &navigation->own;
    const float centre_s = burn->start_s + 0.5f * burn->duration_s;
    const fs_vec3 rtn_m_s = fs_to_rtn(&own->polar.axes, fs_to_double(burn->delta_v_m_s));
    if (centre_s * navigation->scales.rate_rad_s < PROMPT_BURN_RAD) {
        fs_roe_of_burn(&own->effect, rtn_m_s, change);
    } else {
        fs_mean_elements mean = own->mean;
        fs_burn_effect effect;
        mean.mean.mean_arg_latitude_rad += fs_anomaly_rad_s(&own->reference) * (double)centre_s;
        fs_burn_effect_at(&own->reference, &mean, &effect);
        fs_roe_of_burn(&effect, fs_turn_with_orbit(&own->polar, -(double)centre_s, rtn_m_s),
                       change);
    }
    fs_to_perifocal(&own->reference, own->reference.periapsis, change);
    fs_drift_for(&own->drift, -(double)centre_s, change);

    /* They leave out J2, and the burn's square. The same burn at the tick shows by how much. */
    const fs_state kicked = {fs_zero(), fs_to_double(burn->delta_v_m_s)};
    const float hidden_m_s = /* a law on raw fixes cannot tell that error from their noise */
        own->passes_through && !fs_has_receiver(navigation->setup)
            ? (float)navigation->setup->navigation.fix_noise_m_s / GAUSS_ERROR
            : 0.0f;
    fs_roe exact;
    if (fs_normf(burn->delta_v_m_s) > SMALL_BURN_M_S + hidden_m_s &&
        fs_elements_of_offset(navigation, &kicked, &exact)) {
        fs_roe_add(change, &exact);
        fs_roe_of_burn(&own->effect, rtn_m_s, &exact);
        fs_to_perifocal(&own->reference, own->reference.periapsis, &exact);
        fs_roe_subtract(change, &exact);
    }
}

void fs_book_burn(fs_navigation *navigation, const fs_past_burn *burn, float drag_m_s2) {
    fs_own_orbit *const own = &navigation->own;
    const float size_m_s = fs_normf(burn->delta_v_m_s);
    fs_past_burn felt = *burn;
    fs_roe_clear(&own->burn);
    fs_book_receiver_burn(&navigation->receiver, burn);
    if (!own->is_known) {
        return;
    }
    if (size_m_s > 0.0f && navigation->has_reference) {
        find_change(navigation, burn, &own->burn);
    }
    navigation->drag.expected_m_s2 = navigation->has_reference ? drag_m_s2 : 0.0f;
    navigation->books_drag = navigation->books_drag || drag_m_s2 > 0.0f;
    navigation->history.da_rate_m_s = 0.0f;
    fs_roe change = own->burn;
    if (navigation->drag.expected_m_s2 > 0.0f && !(size_m_s > 0.0f)) {
        const float step_s = navigation->scales.step_s;
        drag_m_s2 *= own->drag_scale;
        felt = (fs_past_burn){
            fs_scalef(-drag_m_s2 * step_s, fs_to_single(own->polar.axes.transverse)), 0.0f, step_s};
        navigation->history.da_rate_m_s = -2.0f * drag_m_s2 / navigation->scales.rate_rad_s;
        find_change(navigation, &felt, &change);
        change.m[FS_DA] = change.m[FS_DLAMBDA] = 0.0; /* the rate gives those */
    }
    fs_record_burn(&navigation->history, navigation->setup, &felt, (double)size_m_s, &change);
    fs_from_perifocal(&own->reference, &own->burn);
}

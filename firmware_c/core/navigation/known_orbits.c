/* What a silent spacecraft's track begins from: at the start, after a reset, and after a reboot. */
#include "model.h"
#include "sightings.h"

#define WIDENING 2.0f /* of the deviations that are kept, since their correlations are not */

/* The ground's mean elements and ours differ by the ripple, and by what the two theories omit. */
#define THEORY_ERROR 2e-5f /* of the distance */

static uint32_t silent_targets(const fs_setup *setup) {
    return setup->camera.silent_mask & setup->camera.followed_mask;
}

fs_reason fs_take_known_orbit(fs_sightings *sightings, const fs_setup *setup,
                              const fs_packet *packet) {
    fs_known_orbit_packet known;
    if (!fs_read_known_orbit(packet, &known) || known.at_ns > packet->time_ns) {
        return FS_REASON_OUT_OF_RANGE;
    }
    const size_t subject = fs_index_of(&setup->table, known.subject);
    if (subject >= setup->table.count || (silent_targets(setup) & fs_bit(subject)) == 0u) {
        return FS_REASON_UNKNOWN_MEMBER;
    }
    fs_target *const target = &sightings->of[fs_target_place(setup, subject)];
    fs_copy(&target->known, &known, sizeof known);
    target->has_known_orbit = true;
    return FS_REASON_ACCEPTED;
}

bool fs_knows_silent_orbits(const fs_sightings *sightings, const fs_setup *setup) {
    bool knows = true;
    for (uint32_t left = silent_targets(setup); left != 0u; left &= left - 1u) {
        knows = knows && sightings->of[fs_target_place(setup, fs_lowest_bit(left))].has_known_orbit;
    }
    return knows;
}

/* The eccentricity vector's deviations hold however it is turned. */
static void round_off(float sigmas[]) {
    sigmas[FS_DEX] = sigmas[FS_DEY] = fs_maxf(sigmas[FS_DEX], sigmas[FS_DEY]);
}

/* The filter is set at the orbit's own time, and coasts from there. We have not burnt since: that
 * needs our own orbit, and this is the first tick that has it. */
void fs_start_from_known_orbit(fs_navigation *navigation, size_t subject,
                               const fs_known_orbit_packet *known) {
    const fs_own_orbit *const own = &navigation->own;
    fs_track_filter *const track = &navigation->filters[subject];
    const int64_t time_ns = known->at_ns < navigation->time_ns ? known->at_ns : navigation->time_ns;
    const double age_s = fs_seconds(navigation->time_ns - time_ns);
    const fs_cos_sin periapsis = fs_periapsis_before(&own->reference, age_s);
    fs_roe apart;
    float sigmas[FS_FILTER_STATES];
    fs_roe_clear(&apart);
    fs_roe_add_single(&apart, 1.0f, known->elements_m);
    fs_to_perifocal(&own->reference, periapsis, &apart);
    fs_clear(track, sizeof *track);
    fs_set_baseline(navigation, subject, &apart, FS_MIN_NOISE_M * FS_MIN_NOISE_M, track);
    const float least_m =
        FS_MIN_NOISE_M + track->ripple_bound_m +
        THEORY_ERROR * fs_sqrtf(fs_row_times(known->elements_m, known->elements_m));
    for (size_t k = 0u; k < FS_ROE_COUNT; k++) {
        sigmas[k] = fs_maxf(least_m, known->sigma_m[k]);
    }
    round_off(sigmas);
    sigmas[FS_DA_RATE] = known->da_rate_sigma_m_s > 0.0f ? known->da_rate_sigma_m_s
                                                         : fs_drag_sigma_m_s(navigation, subject);
    fs_add_noise(&track->filter.covariance, sigmas);
    fs_roe shared;
    fs_roe_clear(&shared);
    fs_roe_add_single(&shared, 1.0f, known->shared_m);
    fs_to_perifocal(&own->reference, periapsis, &shared);
    fs_roe_to_single(&shared, sigmas);
    fs_add_noise_along(&track->filter.covariance, sigmas, 1.0f);
    track->filter.estimate = navigation->own_burns;
    fs_drift_for(&own->drift, -age_s, &track->filter.estimate);
    fs_roe_add(&track->filter.estimate, &apart);
    track->filter.da_rate_m_s = known->da_rate_m_s;
    track->stage = FS_TRACK_CONFIRMED;
    track->sensor = FS_SENSOR_CAMERA;
    track->measured_ns = time_ns;
    track->fused_ns = time_ns - navigation->setup->config.step_ns;
    track->own_spent_m_s = navigation->own_spent_m_s;
    track->burns.time_ns = navigation->time_ns;
    track->burns.da_m = (float)(own->elements.m[FS_DA] + apart.m[FS_DA]);
    track->ripple_share = FS_USUAL_RIPPLE_SHARE;
    track->ripple_variance_m2 = track->ripple_bound_m * track->ripple_bound_m;
}

/* Takes out of the covariance all that goes with the error along the track, which is by far the
 * largest. What is left can lose its correlations at little cost. */
static void split_off_range(const fs_reference *reference, fs_factors *covariance,
                            float shared_m[FS_ROE_COUNT]) {
    static const float ALONG[FS_ROE_COUNT] = {[FS_DLAMBDA] = 1.0f};
    float change_m[FS_FILTER_STATES];
    fs_roe shared;
    fs_clear(change_m, sizeof change_m);
    fs_roe_clear(&shared);
    (void)fs_fuse_scalar(covariance, ALONG, fs_sigma_of(covariance, FS_DLAMBDA),
                         FS_MIN_NOISE_M * FS_MIN_NOISE_M, change_m);
    fs_roe_add_single(&shared, 1.0f, change_m);
    fs_from_perifocal(reference, &shared);
    fs_roe_to_single(&shared, shared_m);
}

/* False if the track has lost all meaning. */
static bool describe_track(fs_navigation *navigation, size_t subject,
                           fs_silent_orbit_packet *packet) {
    const fs_own_orbit *const own = &navigation->own;
    const fs_track_filter *const track = &navigation->filters[subject];
    const float misfire_m = 2.0f * navigation->setup->navigation.burn_error *
                            (float)(navigation->history.spent_m_s - navigation->own_spent_m_s) /
                            navigation->scales.rate_rad_s;
    fs_factors covariance;
    fs_roe apart;
    fs_elements_apart(navigation, track, &apart);
    fs_from_perifocal(&own->reference, &apart);
    fs_roe_subtract(&apart, &own->burn);
    fs_present_covariance(navigation, subject, &covariance);
    packet->da_rate_sigma_m_s = WIDENING * fs_sigma_of(&covariance, FS_DA_RATE);
    split_off_range(&own->reference, &covariance, packet->shared_m);
    packet->subject = fs_id_of(&navigation->setup->table, subject);
    packet->at_ns = navigation->time_ns;
    fs_roe_to_single(&apart, packet->elements_m);
    for (size_t k = 0u; k < FS_ROE_COUNT; k++) {
        packet->sigma_m[k] = WIDENING * (fs_sigma_of(&covariance, k) + misfire_m);
    }
    round_off(packet->sigma_m);
    packet->da_rate_m_s = track->filter.da_rate_m_s;
    return fs_row_times(packet->shared_m, packet->shared_m) < 1e18f &&
           fs_row_times(packet->elements_m, packet->elements_m) < 1e20f &&
           fs_row_times(packet->sigma_m, packet->sigma_m) < 1e18f &&
           fs_absf(packet->da_rate_m_s) + packet->da_rate_sigma_m_s < 1e3f;
}

void fs_keep_known_orbits(fs_sightings *sightings, fs_navigation *navigation, const fs_tick *tick) {
    const uint32_t targets = navigation->own.is_known ? silent_targets(tick->setup) : 0u;
    for (uint32_t left = targets; left != 0u; left &= left - 1u) {
        const size_t subject = fs_lowest_bit(left);
        fs_known_orbit_packet *const known =
            &sightings->of[fs_target_place(tick->setup, subject)].known;
        fs_silent_orbit_packet packet;
        if (navigation->filters[subject].stage != FS_TRACK_CONFIRMED ||
            !describe_track(navigation, subject, &packet)) {
            continue;
        }
        known->at_ns = packet.at_ns;
        fs_copy(known->elements_m, packet.elements_m, sizeof packet.elements_m);
        fs_copy(known->sigma_m, packet.sigma_m, sizeof packet.sigma_m);
        fs_copy(known->shared_m, packet.shared_m, sizeof packet.shared_m);
        known->da_rate_m_s = packet.da_rate_m_s;
        known->da_rate_sigma_m_s = packet.da_rate_sigma_m_s;
        if (fs_has_spare_room(tick->reporter, FS_SILENT_ORBIT_BYTES)) {
            fs_write_silent_orbit(&tick->reporter->output, &packet);
        }
    }
}

/* The relative sensor: another object's position and velocity, less ours. */
#include "../../astro/propagation.h"
#include "../locate.h"
#include "sensors.h"

/* Burns that are too small for the gate would make a long average wrong. So one that can thrust,
 * and is not heard in time, is taken to wander by this many times the noise in a radian. */
#define UNHEARD_WALK 5.0f
#define MAX_GATED_NONLINEARITY 0.01f

bool fs_measure_offset(fs_navigation *navigation, size_t subject, const fs_state *relative,
                       fs_measurement *measured) {
    fs_announced_burns *const burns = &navigation->filters[fs_track_index(subject)].burns;
    if (!fs_elements_of_offset(navigation, relative, &measured->apart)) {
        return false;
    }
    fs_announced_effect(navigation, burns, navigation->time_ns, &burns->effect);
    burns->time_ns = navigation->time_ns;
    measured->difference = measured->apart;
    fs_roe_subtract(&measured->difference, &burns->effect);
    fs_roe_add(&measured->difference, &navigation->own_burns);
    measured->subject = subject;
    measured->at = fs_partials_at(navigation, navigation->time_ns);
    measured->later_m_s = 0.0f;
    return true;
}

/* The other is taken to have coasted since. */
static void carry_to_tick(const fs_navigation *navigation, double age_s, fs_state *relative) {
    const fs_setup *const setup = navigation->setup;
    fs_state own = navigation->own.inertial;
    fs_coast_finely(&setup->body, -age_s, &own);
    fs_add_state(relative, &own);
    fs_coast_finely(&setup->body, age_s, relative);
    fs_carry_with_burns(&navigation->history, setup, navigation->time_ns, age_s, &own);
    fs_subtract_state(relative, &own);
}

/* Nothing in orbit is in the same place twice running, unless it is where we are. */
static bool is_stuck(fs_track_filter *filter, fs_vec3 position_m) {
    const uint64_t checksum =
        fs_to_bits(position_m.x) + 3u * fs_to_bits(position_m.y) + 7u * fs_to_bits(position_m.z);
    const bool is_same = checksum == filter->last_reading && !fs_is_zero(position_m);
    filter->last_reading = checksum;
    return is_same;
}

/* Far from the linear theory, the filter's gate is wide enough for anything. A reading must then
 * follow on from that of the last tick, which is still in the track. */
static bool has_jumped(fs_navigation *navigation, size_t subject, const fs_reading *reading) {
    const fs_setup *const setup = navigation->setup;
    const fs_track_filter *const filter = &navigation->filters[fs_track_index(subject)];
    fs_track *const last = &navigation->tracks[fs_track_index(subject)];
    if (filter->nonlinearity < MAX_GATED_NONLINEARITY || filter->sensor != FS_SENSOR_RELATIVE ||
        filter->stage != FS_TRACK_CONFIRMED || !fs_is_within(reading->age_s, 0.0) ||
        navigation->time_ns - filter->measured_ns != setup->config.step_ns) {
        return false;
    }
    const float rate_rad_s = navigation->scales.rate_rad_s;
    const fs_jump_limits limits = {
        (float)setup->navigation.max_relative_jump_m,
        (float)setup->navigation.max_relative_jump_m_s,
        3.0f * rate_rad_s * rate_rad_s *
            fs_normf(fs_to_single(last->relative.position_m)), /* the tide */
        rate_rad_s, fs_steady_s(setup)};
    fs_state miss = reading->inertial;
    fs_subtract_state(&miss, &last->relative);
    miss.position_m = fs_sub(miss.position_m, fs_scale(setup->step_s, last->relative.velocity_m_s));
    last->jump_m = fs_normf(fs_to_single(miss.position_m));
    return !fs_is_plausible(&limits, navigation->scales.step_s, (float)FS_ANY_DELTA_V_M_S,
                            fs_to_single(miss.position_m), fs_to_single(miss.velocity_m_s));
}

/* Leaves the reading, as of the tick, in the track. */
static fs_quality fuse_reading(fs_navigation *navigation, const fs_tick *tick, size_t subject,
                               double age_s, fs_state *relative) {
    const fs_navigation_config_packet *const config = &tick->setup->navigation;
    fs_track_filter *const filter = &navigation->filters[fs_track_index(subject)];
    fs_measurement measured;
    if (is_stuck(filter, relative->position_m)) {
        return FS_READING_STUCK;
    }
    if (fs_is_unwanted(navigation, subject) && fs_has_told_burns(filter)) {
        return FS_READING_MISSING;
    }
    if (!fs_is_within(age_s, 0.0)) {
        carry_to_tick(navigation, age_s, relative);
    }
    if (!fs_measure_offset(navigation, subject, relative, &measured)) {
        navigation->tracks[fs_track_index(subject)].jump_m =
            fs_normf(fs_to_single(relative->position_m));
        return FS_READING_WILD;
    }
    measured.sensor = FS_SENSOR_RELATIVE;
    measured.noise_m = (float)config->relative_noise_m;
    measured.noise_m_s = (float)config->relative_noise_m_s;
    /* Our own fix's error cancels from the two orbits only as far as they are one. */
    measured.shared_noise_m =
        (float)config->fix_noise_m + (float)config->fix_noise_m_s / navigation->scales.rate_rad_s;
    measured.max_jump_m = (float)config->max_relative_jump_m;
    measured.max_jump_m_s = (float)config->max_relative_jump_m_s;
    measured.passes_through =
        navigation->own.passes_through || !(measured.noise_m > 0.0f || measured.noise_m_s > 0.0f);
    measured.own_spent_m_s = navigation->history.spent_m_s;
    if (!fs_has_told_burns(filter)) {
        const fs_scales *const scales = &navigation->scales;
        const float noise_m = fs_minf(measured.noise_m, measured.noise_m_s / scales->rate_rad_s);
        filter->burns.unheard_m_s =
            fs_minf(fs_neighbour_delta_v_m_s(tick->setup, subject, scales->step_s),
                    UNHEARD_WALK * noise_m * scales->rate_rad_s *
                        fs_sqrtf(scales->rate_rad_s * scales->step_s));
    }
    return fs_fuse(navigation, tick, &measured);
}

void fs_take_relative_reading(fs_navigation *navigation, const fs_tick *tick, size_t subject,
                              const fs_reading *reading) {
    fs_track *const track = &navigation->tracks[fs_track_index(subject)];
    if (!navigation->own.is_known) { /* it is kept, to vouch for the next */
        track->quality = FS_READING_UNCONFIRMED;
        track->relative = reading->inertial;
        track->age_s = (float)reading->age_s;
        return;
    }
    if (track->quality == FS_READING_UNCONFIRMED) {
        (void)fuse_reading(navigation, tick, subject, (double)track->age_s, &track->relative);
    }
    const bool is_wild = has_jumped(navigation, subject, reading);
    track->relative = reading->inertial;
    fs_track_filter *const filter = &navigation->filters[fs_track_index(subject)];
    filter->stage = filter->stage == FS_TRACK_DOUBTED ? FS_TRACK_UNCONFIRMED : filter->stage;
    track->quality =
        is_wild ? FS_READING_WILD
                : fuse_reading(navigation, tick, subject, reading->age_s, &track->relative);
    if (track->quality == FS_READING_STUCK) {
        filter->outliers = filter->outliers > 0u ? filter->outliers : 1u; /* so claims take over */
        fs_raise(tick->reporter, FS_EVENT_RELATIVE_FIX_STUCK, subject, 0.0);
    } else if (track->quality == FS_READING_WILD) {
        fs_raise(tick->reporter, FS_EVENT_RELATIVE_FIX_REJECTED, subject, (double)track->jump_m);
    } else if (track->has_restarted) {
        fs_raise(tick->reporter, FS_EVENT_RELATIVE_NAVIGATION_RESTARTED, subject, 0.0);
    }
}

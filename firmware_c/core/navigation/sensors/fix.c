/* Our own receiver's position and velocity. */
#include "sensors.h"

#define MAX_LEARNT_TICKS 10.5f /* a longer gap is an outage, however regular */

void fs_describe_own_fix(const fs_navigation *navigation, fs_measurement *measured) {
    const fs_navigation_config_packet *const config = &navigation->setup->navigation;
    const float own_m = (float)config->fix_noise_m;
    const float own_m_s = (float)config->fix_noise_m_s;
    measured->noise_m = fs_sqrtf(own_m * own_m + config->common_noise_m * config->common_noise_m);
    measured->noise_m_s =
        fs_sqrtf(own_m_s * own_m_s + config->common_noise_m_s * config->common_noise_m_s);
    measured->shared_noise_m = 0.0f;
    measured->max_jump_m = (float)config->max_fix_jump_m;
    measured->max_jump_m_s = (float)config->max_fix_jump_m_s;
    measured->passes_through = !(measured->noise_m > 0.0f || measured->noise_m_s > 0.0f);
    measured->own_spent_m_s = navigation->history.now.measured_m_s;
}

/* From `inertial` to all else that our own orbit has. False if it is no orbit. */
static bool describe_orbit(fs_navigation *navigation) {
    const fs_setup *const setup = navigation->setup;
    fs_own_orbit *const own = &navigation->own;
    navigation->now.is_set = false;
    if (!fs_is_orbit(setup, &own->inertial, &own->polar)) {
        return false;
    }
    navigation->axes[0] = fs_to_single(own->polar.axes.radial);
    navigation->axes[1] = fs_to_single(own->polar.axes.transverse);
    navigation->axes[2] = fs_to_single(own->polar.axes.normal);
    if (navigation->has_reference) {
        fs_mean_from_polar(&setup->body, &own->polar, &own->mean);
        fs_roe_of(&own->reference, &own->mean, &own->elements);
        fs_burn_effect_at(&own->reference, &own->mean, &own->effect);
    }
    return fs_roe_is_finite(&own->elements) && fs_roe_is_finite(&own->effect.transverse);
}

/* Our own orbit is a track too: of the reference orbit, which has no disturbance. */
static fs_quality filter_fix(fs_navigation *navigation, const fs_tick *tick, double age_s) {
    const fs_own_orbit *const own = &navigation->own;
    const fs_history *const history = &navigation->history;
    fs_measurement measured;
    fs_describe_own_fix(navigation, &measured);
    fs_disturbance_at(history, &own->reference, &own->drift, tick->time_ns, &own->elements,
                      &measured.difference);
    fs_roe_scale(&measured.difference, -1.0);
    measured.apart = own->elements;
    fs_roe_scale(&measured.apart, -1.0);
    measured.sensor = FS_SENSOR_FIX;
    measured.subject = tick->setup->self;
    measured.at = fs_partials_at(navigation, tick->time_ns);
    measured.own_spent_m_s = history->spent_m_s - (double)fs_burnt_within_m_s(history, tick->setup,
                                                                              tick->time_ns, age_s);
    measured.later_m_s = 0.0f;
    /* The monitor has vouched for it, so only a certain outlier is refused. */
    return fs_fuse(navigation, tick, &measured) == FS_READING_WILD ? FS_READING_WILD
                                                                   : FS_READING_TRUSTED;
}

static void find_filtered_elements(fs_navigation *navigation) {
    fs_own_orbit *const own = &navigation->own;
    const fs_track_filter *const track = &navigation->filters[navigation->setup->self];
    if (track->stage == FS_TRACK_EMPTY) {
        own->filtered = own->elements;
        return;
    }
    const float age_s = (float)fs_seconds(navigation->time_ns - track->measured_ns);
    fs_expected_difference(navigation, track, navigation->time_ns, &own->filtered);
    fs_roe_add_single(&own->filtered, fs_ripple_memory(navigation, age_s), track->ripple_m);
    fs_roe_scale(&own->filtered, -1.0);
    fs_roe_add(&own->filtered, &navigation->own_burns);
    fs_from_perifocal(&own->reference, &own->filtered);
    own->da_rate_m_s = -track->filter.da_rate_m_s;
    own->da_rate_sigma_m_s = fs_sigma_of(&track->filter.covariance, FS_DA_RATE);
}

static void forget_all_but_the_fix(fs_navigation *navigation) {
    fs_clear(&navigation->history, sizeof navigation->history);
    fs_clear(&navigation->drag, sizeof navigation->drag);
    fs_clear(navigation->filters, sizeof navigation->filters);
    navigation->resting_mask = 0u;
    navigation->has_restarted = true;
}

/* If it is trusted, it has become our own orbit. */
static fs_quality judge_fix(fs_navigation *navigation, const fs_tick *tick, const fs_reading *fix) {
    const fs_setup *const setup = tick->setup;
    fs_own_orbit *const own = &navigation->own;
    fs_fix_check check = {fix->inertial.position_m, fix->inertial, fix->age_s, 0.0, 0.0, false};
    if (!fs_is_within(fix->age_s, 0.0)) {
        fs_polar_state unused;
        if (fs_is_orbit(setup, &fix->inertial, &unused)) {
            fs_carry_with_burns(&navigation->history, setup, tick->time_ns, fix->age_s,
                                &check.carried);
        }
        check.unmeasured_m_s =
            (double)fs_burnt_within_m_s(&navigation->history, setup, tick->time_ns, fix->age_s);
    }
    own->inertial = check.carried;
    if (!describe_orbit(navigation)) {
        fs_raise(tick->reporter, FS_EVENT_FIX_INVALID, FS_NO_SUBJECT, 0.0);
        return FS_READING_INVALID;
    }
    fs_quality quality = fs_check_fix(&navigation->fix_monitor, setup, &check);
    if (check.has_restarted) {
        forget_all_but_the_fix(navigation);
        fs_raise(tick->reporter, FS_EVENT_NAVIGATION_RESTARTED, FS_NO_SUBJECT, 0.0);
    }
    if (quality == FS_READING_TRUSTED && navigation->has_reference && !own->passes_through) {
        quality = filter_fix(navigation, tick, fix->age_s);
        check.jump_m = (double)navigation->tracks[setup->self].jump_m;
    }
    if (quality == FS_READING_STUCK) {
        fs_raise(tick->reporter, FS_EVENT_FIX_STUCK, FS_NO_SUBJECT, 0.0);
    } else if (quality == FS_READING_WILD) {
        fs_raise(tick->reporter, FS_EVENT_FIX_REJECTED, FS_NO_SUBJECT, check.jump_m);
    }
    return quality;
}

/* A receiver that is slower than was declared is still used, once two gaps have been alike. */
static void learn_interval(fs_navigation *navigation, float gap_s) {
    fs_scales *const scales = &navigation->scales;
    const bool is_regular = fs_absf(gap_s - navigation->fix_gap_s) < 0.5f * scales->step_s &&
                            gap_s < MAX_LEARNT_TICKS * scales->step_s;
    scales->fix_interval_s = fs_maxf(fs_maxf(is_regular ? gap_s : 0.0f, scales->step_s),
                                     navigation->setup->navigation.fix_interval_s);
    navigation->fix_gap_s = gap_s;
}

void fs_take_own_fix(fs_navigation *navigation, const fs_tick *tick, const fs_reading *fix,
                     double interval_s, double commanded_m_s) {
    fs_own_orbit *const own = &navigation->own;
    const fs_scales *const scales = &navigation->scales;
    const fs_state last = own->inertial;
    fs_carry_monitor(&navigation->fix_monitor, tick->setup, interval_s, commanded_m_s);
    const float since_s = (float)fs_seconds(tick->time_ns - navigation->fix_ns);
    if (fix->quality == FS_READING_UNCONFIRMED) {
        own->quality = judge_fix(navigation, tick, fix);
    } else if (fix->quality == FS_READING_INVALID) {
        own->quality = FS_READING_INVALID;
    } else if ((float)navigation->fix_monitor.silent_s >
                   scales->fix_interval_s - 0.5f * scales->step_s ||
               !navigation->fix_monitor.has_read) {
        own->quality = FS_READING_MISSING;
        fs_raise(tick->reporter,
                 navigation->receiver.is_acquiring ? FS_EVENT_GNSS_ACQUIRING : FS_EVENT_FIX_MISSING,
                 FS_NO_SUBJECT, 0.0);
    }
    const bool has_fix =
        fix->quality == FS_READING_UNCONFIRMED && own->quality == FS_READING_TRUSTED;
    if (!has_fix && fix->quality != FS_READING_MISSING) {
        navigation->fix_gap_s = -scales->step_s; /* a gap with a bad fix in it shows no interval */
    }
    if (has_fix) {
        learn_interval(navigation, own->is_known ? since_s : 0.0f);
        navigation->fix_ns = tick->time_ns;
        navigation->fix_age_s = (float)fix->age_s;
        navigation->began_ns =
            navigation->history.ticks > 0u ? navigation->began_ns : tick->time_ns;
        own->is_known = true;
    } else if (own->is_known) {
        own->inertial = last;
        fs_carry_with_burns(&navigation->history, tick->setup, tick->time_ns, interval_s,
                            &own->inertial);
        own->is_known = describe_orbit(navigation);
    }
    own->is_fresh = own->is_known && own->quality == FS_READING_TRUSTED;
    own->age_s = navigation->fix_age_s + (has_fix ? 0.0f : since_s);
    if (own->is_known) {
        fs_extend_history(&navigation->history, tick->setup, &own->reference, &own->drift,
                          tick->time_ns, &own->elements, has_fix ? &fix->age_s : NULL);
        navigation->own_spent_m_s = navigation->history.spent_m_s;
        navigation->own_burns = navigation->history.elements;
        fs_roe_subtract(&navigation->own_burns, &navigation->history.now.disturbance);
        find_filtered_elements(navigation);
        fs_estimate_drag_scale(navigation, (float)interval_s, has_fix);
    }
}

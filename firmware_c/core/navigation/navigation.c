#include "navigation.h"

#include "../astro/propagation.h"

#define MAX_BURN_RATIO                                                                             \
    2.5 /* of what a thruster gives to what it was told: far beyond any error                      \
         */

#define DRIFTING_JUMP_FRACTION 1e-4       /* of the body's radius */
#define DRIFTING_UNMODELLED_FRACTION 1e-3 /* of its surface gravity */

/* Our own coast over the last interval, from which the relative readings are counted. */
typedef struct {
    fs_state from;
    fs_state to;
} coast;

const fs_state *fs_own_state(const fs_navigation *navigation) {
    const fs_hypothesis *const trusted = &navigation->fix_monitor.trusted;
    return trusted->readings > 0u ? &trusted->coasted : NULL;
}

double fs_neighbour_delta_v_m_s(const fs_setup *setup, size_t subject, double duration_s) {
    const fs_navigation_config_packet *const config = &setup->navigation;
    if (subject >= FS_MAX_SPACECRAFT || (config->passive_mask & fs_bit(subject)) != 0u) {
        return 0.0;
    }
    return config->neighbour_thrust_m_s2 > 0.0 ? config->neighbour_thrust_m_s2 * duration_s
                                               : FS_ANY_DELTA_V_M_S;
}

void fs_set_drifting_limits(fs_setup *setup) {
    const fs_body *const body = &setup->body;
    fs_navigation_config_packet *const config = &setup->navigation;
    const double jump_m = DRIFTING_JUMP_FRACTION * body->radius_m;
    config->max_fix_jump_m = config->max_relative_jump_m = jump_m;
    config->max_fix_jump_m_s = config->max_relative_jump_m_s = jump_m / setup->step_s;
    config->unmodelled_m_s2 =
        DRIFTING_UNMODELLED_FRACTION * body->mu_m3_s2 / (body->radius_m * body->radius_m);
    setup->trusts_first_reading = true;
}

void fs_take_prior_reading(fs_navigation *navigation, const fs_tick *tick,
                           const fs_packet *packet) {
    const fs_setup *const setup = tick->setup;
    fs_prior_reading_packet prior;
    if (!fs_read_prior_reading(packet, &prior) || packet->time_ns != tick->time_ns ||
        (prior.subject != FS_REFERENCE_POINT && prior.subject >= setup->config.formation_size)) {
        fs_raise(tick->reporter, FS_EVENT_FIX_INVALID, FS_NO_SUBJECT, 0.0);
    } else if (!navigation->has_begun) {
        const fs_state reading = {fs_vec3_of(prior.position_m), fs_vec3_of(prior.velocity_m_s)};
        const bool is_own = prior.subject == setup->self;
        fs_prime_monitor(is_own ? &navigation->fix_monitor
                                : &navigation->relative_monitors[fs_channel_of(prior.subject)],
                         &reading);
        navigation->readings.has_relative_sensor =
            navigation->readings.has_relative_sensor || !is_own;
        navigation->prior_age_s = prior.age_s;
    }
}

/* `origin` is NULL for our own fix. */
static void carry(fs_hypothesis *hypothesis, const fs_body *body, const coast *origin,
                  double interval_s, double delta_v_m_s) {
    if (hypothesis->readings == 0u) {
        return;
    }
    hypothesis->age_s += interval_s;
    hypothesis->delta_v_m_s += delta_v_m_s;
    if (origin != NULL) {
        fs_add_state(&hypothesis->coasted, &origin->from);
    }
    fs_propagate(body, interval_s, &hypothesis->coasted);
    if (origin != NULL) {
        fs_subtract_state(&hypothesis->coasted, &origin->to);
    }
}

static void carry_monitor(fs_monitor *monitor, const fs_body *body, const coast *origin,
                          double interval_s, double delta_v_m_s) {
    carry(&monitor->trusted, body, origin, interval_s, delta_v_m_s);
    carry(&monitor->rival, body, origin, interval_s, delta_v_m_s);
    monitor->silent_s += interval_s;
}

static double steady_s(const fs_setup *setup) {
    return setup->thrusts_steadily ? 1.001 * setup->step_s : 0.0;
}

static void check(fs_monitor *monitor, const fs_tick *tick, const fs_jump_limits *limits,
                  size_t subject, fs_reading *reading) {
    const bool is_own = subject == tick->setup->self;
    const size_t named = is_own ? FS_NO_SUBJECT : subject;
    if (reading->quality != FS_READING_UNCONFIRMED) {
        return;
    }
    fs_check_reading(monitor, tick->setup, limits, reading);
    if (reading->quality == FS_READING_STUCK) {
        fs_raise(tick->reporter, is_own ? FS_EVENT_FIX_STUCK : FS_EVENT_RELATIVE_FIX_STUCK, named,
                 0.0);
    } else if (reading->quality == FS_READING_WILD) {
        fs_raise(tick->reporter, is_own ? FS_EVENT_FIX_REJECTED : FS_EVENT_RELATIVE_FIX_REJECTED,
                 named, reading->jump_m);
    } else if (reading->has_restarted) {
        fs_raise(tick->reporter,
                 is_own ? FS_EVENT_NAVIGATION_RESTARTED : FS_EVENT_RELATIVE_NAVIGATION_RESTARTED,
                 named, 0.0);
    }
}

/* `origin` is NULL if we did not know our own orbit, without which nothing can be carried. */
static void check_relative_readings(fs_navigation *navigation, const fs_tick *tick,
                                    const coast *origin, double interval_s, double burn_m_s,
                                    double orbit_rate_rad_s) {
    const fs_setup *const setup = tick->setup;
    const fs_jump_limits limits = {
        setup->navigation.max_relative_jump_m, setup->navigation.max_relative_jump_m_s,
        setup->navigation.unmodelled_m_s2, orbit_rate_rad_s, steady_s(setup)};
    for (size_t n = 0u; n <= setup->config.formation_size; n++) {
        const size_t subject = n < setup->config.formation_size ? n : FS_REFERENCE_POINT;
        fs_monitor *const monitor = &navigation->relative_monitors[fs_channel_of(subject)];
        if (origin == NULL) {
            monitor->trusted.readings = monitor->rival.readings = 0u;
        }
        carry_monitor(monitor, &setup->body, origin, interval_s,
                      burn_m_s + fs_neighbour_delta_v_m_s(setup, subject, interval_s));
        check(monitor, tick, &limits, subject,
              &navigation->readings.relative[fs_channel_of(subject)]);
    }
}

void fs_navigate(fs_navigation *navigation, const fs_tick *tick, double commanded_m_s) {
    const fs_setup *const setup = tick->setup;
    fs_monitor *const monitor = &navigation->fix_monitor;
    fs_reading *const fix = &navigation->readings.fix;
    const double interval_s = navigation->has_begun
                                  ? fs_seconds(tick->time_ns - navigation->time_ns)
                                  : navigation->prior_age_s;
    const double burn_m_s = MAX_BURN_RATIO * commanded_m_s;
    const fs_hypothesis *const best =
        monitor->trusted.readings > 0u ? &monitor->trusted : &monitor->rival;
    const bool has_orbit = best->readings > 0u;
    coast origin;
    navigation->has_begun = true;
    navigation->time_ns = tick->time_ns;
    origin.from = best->coasted;
    carry_monitor(monitor, &setup->body, NULL, interval_s, burn_m_s);
    origin.to = best->coasted;

    const double rate_rad_s =
        has_orbit ? fs_circular_rate_rad_s(&setup->body, origin.to.position_m) : 0.0;
    const fs_jump_limits limits = {setup->navigation.max_fix_jump_m,
                                   setup->navigation.max_fix_jump_m_s,
                                   setup->navigation.unmodelled_m_s2, rate_rad_s, steady_s(setup)};
    if (fix->quality == FS_READING_MISSING) {
        fs_raise(tick->reporter, FS_EVENT_FIX_MISSING, FS_NO_SUBJECT, 0.0);
    }
    check(monitor, tick, &limits, setup->self, fix);
    if (navigation->readings.has_relative_sensor) {
        check_relative_readings(navigation, tick, has_orbit ? &origin : NULL, interval_s, burn_m_s,
                                rate_rad_s);
    }
    fs_own_orbit *const own = &navigation->own;
    own->quality = fix->quality;
    own->is_known = own->is_fresh = fs_is_trusted(fix);
    if (own->is_known) {
        own->inertial = fix->inertial;
        fs_copy(&own->polar, &navigation->readings.polar, sizeof own->polar);
        if (own->reference.rates.mean_motion_rad_s > 0.0 ||
            fs_reference_init(&own->reference, &setup->body, &setup->config)) {
            fs_drift_init(&own->drift, &own->reference);
            fs_reference_advance(&own->reference, fs_since_epoch_s(tick));
            fs_mean_from_polar(&setup->body, &own->polar, &own->mean);
            fs_roe_of(&own->reference, &own->mean, &own->elements);
            fs_burn_effect_at(&own->reference, &own->mean, &own->effect);
            own->filtered = own->elements;
        }
    }
}

const fs_track *fs_track_of(fs_navigation *navigation, size_t subject) {
    const fs_reading *const reading = fs_relative_reading(&navigation->readings, subject);
    fs_track *const track = &navigation->tracks[fs_channel_of(subject)];
    track->quality = reading->quality;
    track->jump_m = (float)reading->jump_m;
    track->has_restarted = reading->has_restarted;
    track->is_known = track->is_fresh = fs_is_trusted(reading);
    track->relative = reading->inertial;
    return track;
}

static float sigma_of(const float rows[][6]) {
    float variance = 0.0f;
    for (size_t k = 0u; k < 18u; k++) {
        variance += rows[k / 6u][k % 6u] * rows[k / 6u][k % 6u];
    }
    return fs_sqrtf(variance);
}

float fs_position_sigma_m(const fs_track *track) {
    return sigma_of(track->root);
}

float fs_velocity_sigma_m_s(const fs_track *track) {
    return sigma_of(&track->root[3]);
}

#include "locate.h"
#include "sight_line.h"

#define LOST_TICKS 10
#define UNIT_TOLERANCE 0.01f
#define SURE_SIGMAS 4.0f /* of the accelerometer: a burn that is further off has misfired */
#define FIT_SIGMA 0.03f  /* of the fit, once it forgets as fast as it learns */
#define MIN_REST_COSINE                                                                            \
    -0.5f /* further round, the least turn from the rest attitude is unsteady                      \
           */

fs_reason fs_check_camera_config(const fs_setup *setup, const fs_camera_config_packet *config) {
    const uint32_t self = fs_bit(setup->self);
    const uint32_t members = ~0u >> (FS_MAX_SPACECRAFT - setup->table.count);
    if (((config->followed_mask | config->silent_mask) & ~members) != 0u ||
        (config->followed_mask & self) != 0u) {
        return FS_REASON_UNKNOWN_MEMBER;
    }
    if (fs_count_bits(config->followed_mask) > FS_MAX_FOLLOWED) {
        return FS_REASON_TOO_MANY;
    }
    return (config->silent_mask & self) == 0u &&
                   (config->silent_mask & ~config->followed_mask) != 0u
               ? FS_REASON_INCONSISTENT
               : FS_REASON_ACCEPTED;
}

/* NULL if that spacecraft is not followed. */
static fs_target *target_of(fs_sightings *sightings, const fs_setup *setup, uint8_t id) {
    const size_t subject = fs_index_of(&setup->table, id);
    return subject < setup->table.count && (setup->camera.followed_mask & fs_bit(subject)) != 0u
               ? &sightings->of[fs_target_place(setup, subject)]
               : NULL;
}

static bool take_bearing(fs_sightings *sightings, const fs_setup *setup, const fs_packet *packet) {
    fs_bearing_packet bearing;
    fs_target *const target =
        fs_read_bearing(packet, &bearing) ? target_of(sightings, setup, bearing.subject) : NULL;
    if (target == NULL || !(fs_absf(fs_length2(bearing.direction) - 1.0f) < UNIT_TOLERANCE)) {
        return false;
    }
    target->direction = fs_vec3f_of(bearing.direction);
    target->bearings.has_reading = true;
    return true;
}

static bool take_range(fs_sightings *sightings, const fs_setup *setup, const fs_packet *packet) {
    fs_range_packet range;
    fs_target *const target =
        fs_read_range(packet, &range) ? target_of(sightings, setup, range.subject) : NULL;
    if (target == NULL) {
        return false;
    }
    target->range_m = range.range_m;
    target->ranges.has_reading = true;
    return true;
}

void fs_take_sighting(fs_sightings *sightings, const fs_tick *tick, const fs_packet *packet) {
    if (packet->time_ns != tick->time_ns ||
        !(packet->apid == FS_APID_BEARING ? take_bearing(sightings, tick->setup, packet)
                                          : take_range(sightings, tick->setup, packet))) {
        fs_raise(tick->reporter, FS_EVENT_FIX_INVALID, FS_NO_SUBJECT, 0.0);
    }
}

/* The share by which the last burn was larger than was booked. A range that is inferred from it
 * would be wrong by as much, and no bearing could tell. Burns that are each lost in the
 * accelerometer's noise show a weak thruster only together. */
static float misfire_share(fs_sightings *sightings, const fs_setup *setup, float booked_m_s,
                           float sensed_m_s) {
    const float noise_m_s = setup->camera.accelerometer_noise_m_s;
    const float sure_m_s = SURE_SIGMAS * noise_m_s;
    const float excess_m_s = sensed_m_s - booked_m_s;
    const float booked_m2_s2 = booked_m_s * booked_m_s;
    if (!(booked_m2_s2 > 0.0f) || fs_is_within((double)sensed_m_s - FS_NO_READING, 0.0) ||
        !(fs_absf(excess_m_s) <= (float)FS_MAX_BURN_RATIO * booked_m_s + sure_m_s)) {
        return 0.0f;
    }
    const float enough_m_s = noise_m_s / FIT_SIGMA;
    sightings->fitted_m2_s2 =
        fs_minf(sightings->fitted_m2_s2, enough_m_s * enough_m_s) + booked_m2_s2;
    sightings->misfire +=
        booked_m_s * (excess_m_s - sightings->misfire * booked_m_s) / sightings->fitted_m2_s2;
    const float seen_m_s = fs_absf(sightings->misfire) * fs_sqrtf(sightings->fitted_m2_s2);
    sightings->is_misfiring = seen_m_s > (sightings->is_misfiring ? 0.5f : 1.0f) * sure_m_s;
    if (fs_absf(excess_m_s) >= sure_m_s && booked_m_s > sure_m_s) {
        return excess_m_s / booked_m_s;
    }
    return sightings->is_misfiring ? sightings->misfire : 0.0f;
}

/* Leaves the range no surer than this share of itself. */
static void doubt_range(const fs_navigation *navigation, float share, fs_track_filter *track) {
    fs_roe apart;
    float apart_m[FS_ROE_COUNT];
    fs_elements_apart(navigation, track, &apart);
    fs_roe_to_single(&apart, apart_m);
    const float size_m2 = fs_row_times(apart_m, apart_m) + FS_MIN_NOISE_M;
    const float known = fs_variance_along(&track->filter.covariance, apart_m) / size_m2 / size_m2;
    fs_add_noise_along(&track->filter.covariance, apart_m,
                       fs_clampf(share * share - known, 0.0f, 1.0f));
}

static void book_misfire(const fs_navigation *navigation, float share, fs_track_filter *track) {
    const fs_own_orbit *const own = &navigation->own;
    const int64_t burn_ns = navigation->time_ns - navigation->setup->config.step_ns;
    fs_roe change = own->burn;
    fs_roe_scale(&change, (double)share);
    fs_to_perifocal(&own->reference, own->reference.periapsis, &change);
    fs_drift_for(&own->drift, fs_seconds(track->measured_ns - burn_ns), &change);
    fs_roe_subtract(&track->filter.estimate, &change);
}

/* Says when a sensor's readings begin to be fused, and when they have ceased to be. */
static void watch(fs_readings *readings, const fs_tick *tick, size_t subject, fs_event found,
                  fs_event lost, float value) {
    const bool is_tracking =
        (readings->is_tracking || (readings->was_fused && readings->read_ns == tick->time_ns)) &&
        tick->time_ns - readings->fused_ns < LOST_TICKS * tick->setup->config.step_ns;
    if (is_tracking != readings->is_tracking) {
        fs_raise(tick->reporter, is_tracking ? found : lost, subject,
                 is_tracking ? (double)value : 0.0);
    }
    readings->is_tracking = is_tracking;
    readings->has_reading = readings->is_pending = false;
}

static void follow(fs_target *target, fs_navigation *navigation, const fs_tick *tick,
                   size_t subject) {
    fs_track_filter *const track = &navigation->filters[subject];
    fs_sight_line line;
    float range_sigma_m = 0.0f;
    const bool is_measured_whole = navigation->tracks[subject].quality == FS_READING_TRUSTED;
    if ((target->bearings.has_reading || target->ranges.has_reading) && !is_measured_whole &&
        fs_open_sight_line(&line, navigation, tick, subject)) {
        if (target->ranges.has_reading) { /* before the bearing narrows the rest */
            fs_allow_for_scale_error(navigation, track, &line.covariance);
        }
        const bool has_bearing = target->bearings.has_reading && fs_fuse_bearing(&line, target);
        const bool has_range = target->ranges.has_reading && fs_fuse_range(&line, target);
        range_sigma_m = fs_sqrtf(fs_variance_towards(&line, line.direction));
        if (has_bearing || has_range) {
            fs_close_sight_line(&line);
        } else if (target->bearings.is_pending || target->ranges.is_pending) {
            navigation->tracks[subject].quality = FS_READING_UNCONFIRMED;
        }
    }
    watch(&target->bearings, tick, subject, FS_EVENT_TARGET_SIGHTED, FS_EVENT_TARGET_UNSEEN,
          range_sigma_m);
    watch(&target->ranges, tick, subject, FS_EVENT_RANGE_ACQUIRED, FS_EVENT_RANGE_LOST,
          (float)target->range_m);
    if (fs_is_sighted(track) && target->ranges.is_tracking) {
        track->sensor = FS_SENSOR_RANGEFINDER;
    }
    track->is_located = false;
}

void fs_follow_targets(fs_sightings *sightings, fs_navigation *navigation, const fs_tick *tick,
                       float booked_m_s, float sensed_m_s) {
    const bool was_misfiring = sightings->is_misfiring;
    const float misfire = misfire_share(sightings, tick->setup, booked_m_s, sensed_m_s);
    const bool is_late_news = sightings->is_misfiring && !was_misfiring &&
                              sightings->fitted_m2_s2 > 2.0f * booked_m_s * booked_m_s;
    for (uint32_t left = tick->setup->camera.followed_mask; left != 0u; left &= left - 1u) {
        const size_t subject = fs_lowest_bit(left);
        fs_target *const target = &sightings->of[fs_target_place(tick->setup, subject)];
        fs_track_filter *const track = &navigation->filters[subject];
        if (navigation->own.is_known && track->stage == FS_TRACK_EMPTY && target->has_known_orbit) {
            fs_start_from_known_orbit(navigation, subject, &target->known);
            target->bearings.is_tracking = target->ranges.is_tracking = false;
            target->bearings.read_ns = target->ranges.read_ns = INT64_MIN;
        } else if (fs_is_sighted(track) && misfire * misfire > 0.0f) {
            book_misfire(navigation, misfire, track);
            if (sightings->is_misfiring && track->sensor == FS_SENSOR_CAMERA) {
                /* The burns until now were wrong by the misfire, and later ones by its fit. */
                doubt_range(navigation,
                            is_late_news ? misfire
                                         : tick->setup->camera.accelerometer_noise_m_s /
                                               fs_sqrtf(sightings->fitted_m2_s2),
                            track);
            }
        }
        follow(target, navigation, tick, subject);
    }
}

bool fs_point_camera(fs_navigation *navigation, const fs_attitude *attitude,
                     fs_quaternion *orbit_from_body) {
    const fs_camera_config_packet *const config = &navigation->setup->camera;
    if (!attitude->is_fitted || !(fs_length2(config->boresight) > 0.0f)) {
        return false;
    }
    const uint32_t silent = config->followed_mask & config->silent_mask;
    fs_vec3f nearest_m = fs_zerof();
    for (uint32_t left = silent != 0u ? silent : config->followed_mask; left != 0u;
         left &= left - 1u) {
        const fs_track *const track = fs_locate_track(navigation, fs_lowest_bit(left));
        const fs_vec3f apart_m = fs_to_single(track->relative.position_m);
        if (track->is_known &&
            !(fs_normf(nearest_m) > 0.0f && fs_normf(nearest_m) < fs_normf(apart_m))) {
            nearest_m = apart_m;
        }
    }
    if (!(fs_normf(nearest_m) > 0.0f)) {
        return false;
    }
    const fs_vec3f boresight = fs_unitf(fs_vec3f_of(config->boresight));
    const fs_vec3f wanted = fs_unitf(fs_on_own_axes(navigation, nearest_m));
    const fs_quaternion from =
        fs_dotf(fs_rotate(attitude->rest, boresight), wanted) > MIN_REST_COSINE ? attitude->rest
                                                                                : attitude->target;
    *orbit_from_body = fs_compose(fs_rotation_between(fs_rotate(from, boresight), wanted), from);
    return fs_normalise(orbit_from_body);
}

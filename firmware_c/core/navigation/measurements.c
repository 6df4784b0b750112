#include "measurements.h"

#include "../crosslink/neighbours.h"
#include "sensors/gnss.h"

void fs_forget_measurements(fs_measurements *measurements) {
    measurements->fix.quality = FS_READING_MISSING;
    measurements->sensed_delta_v_m_s = FS_NO_READING;
    measurements->has_station = measurements->has_relative = false;
    measurements->claimed_mask = measurements->gnss.partner_mask = 0u;
    measurements->gnss.has_epoch = false;
    measurements->stranger_count = 0u;
}

/* Whether it can be carried to the tick. */
static bool is_timely(const fs_tick *tick, const fs_packet *packet) {
    const int64_t max_ns = (int64_t)FS_MAX_FIX_AGE_TICKS * tick->setup->config.step_ns;
    return packet->time_ns >= tick->time_ns - max_ns && packet->time_ns <= tick->time_ns + max_ns;
}

static bool read_state(const fs_tick *tick, const fs_packet *packet, const double position_m[3],
                       const double velocity_m_s[3], fs_reading *reading) {
    if (!is_timely(tick, packet)) {
        return false;
    }
    reading->quality = FS_READING_UNCONFIRMED;
    reading->age_s = fs_seconds(tick->time_ns - packet->time_ns);
    reading->inertial = (fs_state){fs_vec3_of(position_m), fs_vec3_of(velocity_m_s)};
    return true;
}

/* Turns the id in a packet into an index. False if it is unknown. */
static bool find_subject(const fs_setup *setup, uint8_t *subject) {
    *subject = fs_index_of(&setup->table, *subject);
    return *subject != FS_NOT_IN_TABLE;
}

static bool take_fix(fs_measurements *measurements, const fs_tick *tick, const fs_packet *packet) {
    fs_fix_packet fix;
    if (measurements->fix.quality == FS_READING_MISSING) {
        measurements->fix.quality = FS_READING_INVALID;
    }
    if (!fs_read_fix(packet, &fix) ||
        !read_state(tick, packet, fix.position_m, fix.velocity_m_s, &measurements->fix)) {
        return false;
    }
    measurements->sensed_delta_v_m_s = fix.sensed_delta_v_m_s;
    return true;
}

static bool take_gnss_epoch(fs_measurements *measurements, const fs_tick *tick,
                            const fs_packet *packet) {
    fs_gnss_input *const gnss = &measurements->gnss;
    gnss->has_epoch = fs_has_receiver(tick->setup) && is_timely(tick, packet) &&
                      fs_read_gnss_epoch(packet, &gnss->epoch);
    if (gnss->has_epoch) {
        gnss->age_s = fs_seconds(tick->time_ns - packet->time_ns);
        measurements->sensed_delta_v_m_s = gnss->epoch.sensed_delta_v_m_s;
    }
    return gnss->has_epoch;
}

/* Of each partner, only the first that is admitted in a tick. */
static void take_partner_epoch(const fs_navigation *navigation, fs_gnss_input *gnss,
                               const fs_tick *tick, const fs_packet *packet) {
    const size_t place = fs_partner_place(tick->setup, packet->spacecraft);
    if (place < FS_MAX_CARRIER_PARTNERS && (gnss->partner_mask & fs_bit(place)) == 0u) {
        const fs_partner *const partner = &navigation->receiver.partners[place];
        fs_partner_epoch *const theirs = &gnss->partners[place];
        theirs->time_ns = packet->time_ns;
        if (fs_admit_broadcast(tick, packet, fs_read_gnss_broadcast(packet, &theirs->said),
                               partner->baseline.has_begun ? &partner->time_ns : NULL)) {
            gnss->partner_mask |= fs_bit(place);
        }
    }
}

static bool take_relative_fix(fs_measurements *measurements, const fs_tick *tick,
                              const fs_packet *packet) {
    fs_relative_fix_packet fix;
    for (size_t n = 0u; n < FS_TRACKS && !measurements->has_relative; n++) {
        measurements->relative[n].quality = FS_READING_MISSING;
    }
    measurements->has_relative = true;
    return fs_read_relative_fix(packet, &fix) && find_subject(tick->setup, &fix.subject) &&
           fix.subject != tick->setup->self &&
           read_state(tick, packet, fix.position_m, fix.velocity_m_s,
                      &measurements->relative[fs_track_index(fix.subject)]);
}

/* Only the first tick has a use for it. Until then, a track has room for it. */
static bool take_prior_reading(fs_navigation *navigation, const fs_tick *tick,
                               const fs_packet *packet) {
    fs_prior_reading_packet prior;
    fs_reading reading;
    if (!fs_read_prior_reading(packet, &prior) || !find_subject(tick->setup, &prior.subject) ||
        !read_state(tick, packet, prior.position_m, prior.velocity_m_s, &reading)) {
        return false;
    }
    if (!navigation->has_begun) {
        fs_track *const track = &navigation->tracks[fs_track_index(prior.subject)];
        track->quality = FS_READING_UNCONFIRMED;
        track->age_s = (float)(reading.age_s + prior.age_s);
        track->relative = reading.inertial;
    }
    return true;
}

static void take_station(fs_measurements *measurements, const fs_tick *tick,
                         const fs_packet *packet) {
    fs_station_state_packet given;
    measurements->has_station =
        packet->time_ns == tick->time_ns && fs_read_station_state(packet, &given);
    if (measurements->has_station) {
        measurements->station =
            (fs_state){fs_vec3_of(given.position_m), fs_vec3_of(given.velocity_m_s)};
    }
}

static void take_claim(const fs_navigation *navigation, fs_measurements *measurements,
                       const fs_tick *tick, const fs_packet *packet) {
    const size_t subject = packet->spacecraft % FS_MAX_SPACECRAFT;
    const fs_announced_burns *const burns = &navigation->filters[subject].burns;
    fs_packet *const claim = &measurements->claims[subject];
    const int64_t *last_ns = burns->has_told ? &burns->told_ns : NULL;
    fs_orbit_broadcast_packet said;
    if ((measurements->claimed_mask & fs_bit(subject)) != 0u) {
        last_ns = &claim->time_ns;
    }
    if (fs_admit_broadcast(tick, packet, fs_read_orbit_broadcast(packet, &said), last_ns)) {
        measurements->claimed_mask |= fs_bit(subject);
        *claim = *packet;
    }
}

void fs_take_stranger(fs_measurements *measurements, const fs_tick *tick, const fs_packet *packet) {
    fs_orbit_broadcast_packet said;
    if (measurements->stranger_count < FS_MAX_STRANGERS &&
        packet->apid == FS_APID_ORBIT_BROADCAST && packet->time_ns <= tick->time_ns &&
        packet->time_ns >= tick->time_ns - tick->setup->config.max_age_ns &&
        fs_read_orbit_broadcast(packet, &said)) {
        fs_stranger *const stranger = &measurements->strangers[measurements->stranger_count++];
        stranger->id = packet->spacecraft;
        stranger->age_s = (float)fs_seconds(tick->time_ns - packet->time_ns);
        for (size_t k = 0u; k < FS_ROE_COUNT; k++) {
            stranger->elements_m[k] = (float)said.elements_m[k];
        }
    }
}

void fs_take_measurement(fs_navigation *navigation, fs_measurements *measurements,
                         const fs_tick *tick, const fs_packet *packet) {
    bool is_valid = true;
    switch (packet->apid) {
    case FS_APID_ORBIT_BROADCAST:
        take_claim(navigation, measurements, tick, packet);
        break;
    case FS_APID_GNSS_BROADCAST:
        take_partner_epoch(navigation, &measurements->gnss, tick, packet);
        break;
    case FS_APID_GNSS_EPOCH:
        is_valid = take_gnss_epoch(measurements, tick, packet);
        break;
    case FS_APID_STATION_STATE:
        take_station(measurements, tick, packet);
        break;
    case FS_APID_FIX:
        is_valid = take_fix(measurements, tick, packet);
        break;
    case FS_APID_PRIOR_READING:
        is_valid = take_prior_reading(navigation, tick, packet);
        break;
    default:
        is_valid = take_relative_fix(measurements, tick, packet);
        break;
    }
    if (!is_valid) {
        fs_raise(tick->reporter, FS_EVENT_FIX_INVALID, FS_NO_SUBJECT, 0.0);
    }
}

#include "readings.h"

static void forget(fs_reading *reading) {
    reading->quality = FS_READING_MISSING;
    reading->has_restarted = false;
}

void fs_forget_readings(fs_readings *readings) {
    forget(&readings->fix);
    readings->sensed_delta_v_m_s = FS_NO_READING;
    readings->has_station = false;
    for (size_t n = 0u; n < FS_RELATIVE_CHANNELS && readings->has_relative_sensor; n++) {
        forget(&readings->relative[n]);
    }
}

static bool take_fix(fs_readings *readings, const fs_tick *tick, const fs_packet *packet) {
    const fs_body *const body = &tick->setup->body;
    fs_fix_packet fix;
    if (readings->fix.quality == FS_READING_MISSING) {
        readings->fix.quality = FS_READING_INVALID;
    }
    if (packet->time_ns != tick->time_ns || !fs_read_fix(packet, &fix)) {
        return false;
    }
    readings->sensed_delta_v_m_s = fix.sensed_delta_v_m_s;
    readings->fix.inertial.position_m = fs_vec3_of(fix.position_m);
    readings->fix.inertial.velocity_m_s = fs_vec3_of(fix.velocity_m_s);
    const fs_body to_clear = {body->mu_m3_s2, tick->setup->thrusts_steadily ? 0.0 : body->radius_m,
                              body->j2};
    const bool is_orbit =
        fs_polar_from_state(&to_clear, &readings->fix.inertial, &readings->polar) &&
        readings->polar.radius_m > body->radius_m;
    readings->fix.quality = is_orbit ? FS_READING_UNCONFIRMED : FS_READING_INVALID;
    return is_orbit;
}

static bool take_relative_fix(fs_readings *readings, const fs_tick *tick, const fs_packet *packet) {
    fs_relative_fix_packet fix;
    if (packet->time_ns != tick->time_ns || !fs_read_relative_fix(packet, &fix) ||
        fix.subject == tick->setup->self ||
        (fix.subject != FS_REFERENCE_POINT && fix.subject >= tick->setup->config.formation_size)) {
        return false;
    }
    fs_reading *const reading = &readings->relative[fs_channel_of(fix.subject)];
    reading->inertial.position_m = fs_vec3_of(fix.position_m);
    reading->inertial.velocity_m_s = fs_vec3_of(fix.velocity_m_s);
    reading->quality = FS_READING_UNCONFIRMED;
    readings->has_relative_sensor = true;
    return true;
}

static bool take_station(fs_readings *readings, const fs_tick *tick, const fs_packet *packet) {
    fs_station_state_packet given;
    if (packet->time_ns != tick->time_ns || !fs_read_station_state(packet, &given)) {
        return false;
    }
    const fs_state state = {fs_vec3_of(given.position_m), fs_vec3_of(given.velocity_m_s)};
    return fs_polar_from_state(&tick->setup->body, &state, &readings->station);
}

void fs_take_reading(fs_readings *readings, const fs_tick *tick, const fs_packet *packet) {
    if (packet->apid == FS_APID_STATION_STATE) {
        readings->has_station = take_station(readings, tick, packet);
        return;
    }
    const bool is_valid = packet->apid == FS_APID_FIX ? take_fix(readings, tick, packet)
                                                      : take_relative_fix(readings, tick, packet);
    if (!is_valid) {
        fs_raise(tick->reporter, FS_EVENT_FIX_INVALID, FS_NO_SUBJECT, 0.0);
    }
}

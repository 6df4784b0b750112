#include "sensors.h"

#include "../io/events.h"

void fs_forget_sensors(fs_core *core) {
    fs_sensors *const sensors = &core->run.sensors;
    sensors->fix_arrived = false;
    sensors->has_fix = false;
    sensors->sees_reference = false;
    sensors->seen_mask = 0u;
    sensors->is_stuck = false;
    sensors->sensed_delta_v_m_s = FS_NO_READING;
}

static bool take_fix(fs_core *core, const fs_packet *packet) {
    fs_sensors *const sensors = &core->run.sensors;
    fs_fix_packet fix;
    sensors->fix_arrived = true;
    if (packet->time_ns != core->run.time_ns || !fs_read_fix(packet, &fix)) {
        return false;
    }
    sensors->sensed_delta_v_m_s = fix.sensed_delta_v_m_s;
    sensors->is_stuck =
        fs_is_zero(fs_sub(fs_vec3_of(fix.position_m), sensors->fix.inertial.position_m)) &&
        !fs_is_zero(sensors->fix.inertial.position_m);
    sensors->fix.inertial.position_m = fs_vec3_of(fix.position_m);
    sensors->fix.inertial.velocity_m_s = fs_vec3_of(fix.velocity_m_s);
    const fs_body to_clear = {
        core->body.mu_m3_s2, core->allows_low_periapsis ? 0.0 : core->body.radius_m, core->body.j2};
    sensors->has_fix =
        fs_polar_from_state(&to_clear, &sensors->fix.inertial, &sensors->fix.polar) &&
        sensors->fix.polar.radius_m > core->body.radius_m;
    return sensors->has_fix;
}

static bool take_relative_fix(fs_core *core, const fs_packet *packet) {
    fs_sensors *const sensors = &core->run.sensors;
    fs_relative_fix_packet fix;
    if (packet->time_ns != core->run.time_ns || !fs_read_relative_fix(packet, &fix)) {
        return false;
    }
    const fs_state relative = {fs_vec3_of(fix.position_m), fs_vec3_of(fix.velocity_m_s)};
    if (fix.subject == FS_REFERENCE_POINT) {
        sensors->reference = relative;
        sensors->sees_reference = true;
        return true;
    }
    if (fix.subject >= core->config.formation_size || fix.subject == core->self) {
        return false;
    }
    sensors->relative[fix.subject] = relative;
    sensors->seen_mask |= fs_bit(fix.subject);
    return true;
}

void fs_take_sensor(fs_core *core, const fs_packet *packet) {
    const bool is_valid =
        packet->apid == FS_APID_FIX ? take_fix(core, packet) : take_relative_fix(core, packet);
    if (!is_valid) {
        fs_raise(core, FS_EVENT_FIX_INVALID, FS_NO_SUBJECT, 0.0);
    }
}

void fs_check_sensors(fs_core *core) {
    fs_sensors *const sensors = &core->run.sensors;
    if (!sensors->fix_arrived) {
        fs_raise(core, FS_EVENT_FIX_MISSING, FS_NO_SUBJECT, 0.0);
    } else if (sensors->has_fix && sensors->is_stuck) {
        sensors->has_fix = false;
        fs_raise(core, FS_EVENT_FIX_STUCK, FS_NO_SUBJECT, 0.0);
    }
}

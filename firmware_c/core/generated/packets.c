/* Generated from onboard/dictionary.toml by `make generate`. Do not edit. */
#include "packets.h"

#include "../wire/fields.h"

static const fs_field_rule RULES[] = {
    {-FS_NO_BOUND, FS_NO_BOUND, 0.0},
    {1.0, 32.0, 0.0},
    {-FS_NO_BOUND, 15.0, 0.0},
    {1000000.0, 86400000000000.0, 0.0},
    {1000000.0, FS_NO_BOUND, 0.0},
    {0.0, FS_NO_BOUND, 0.0},
    {1.0, 1e+21, 0.0},
    {1.0, 10000000000.0, 0.0},
    {-0.25, 0.25, 0.0},
    {0.0, 1000000000000.0, 0.0},
    {0.0, 0.95, 0.0},
    {-7.0, 7.0, 0.0},
    {-FS_NO_BOUND, 254.0, 0.0},
    {-FS_NO_BOUND, 1.0, 0.0},
    {0.001, 1000000000.0, 0.0},
    {0.0, 1.0, 0.0},
    {0.0, 1000000.0, 0.0},
    {-100000000.0, 100000000.0, 0.0},
    {0.0, 1000000000000000.0, 0.0},
    {0.0, 1e+18, 0.0},
    {0.0, 10000000000000.0, 0.0},
    {0.0, 1000000000.0, 0.0},
    {0.0, 10000000.0, 0.0},
    {0.0, 10000000000.0, 0.0},
    {0.0, 1000.0, 0.0},
    {1e-07, 10000.0, 0.0},
    {1e-10, 100000000.0, 0.0},
    {-1.0, 1.0, 0.0},
    {1e-12, 10000000000000.0, 0.0},
    {0.0, 0.5, 0.0},
    {0.0, 0.0001, 0.0},
    {0.0, 0.2, 0.0},
    {-10000000000.0, 10000000000.0, 0.0},
    {-1000000000.0, 1000000000.0, 0.0},
    {-1000.0, 1000.0, 0.0},
    {1.0, 2.0, 0.0},
    {0.0, 100.0, 0.0},
    {2.0, 250.0, 0.0},
    {1e-30, 1000000.0, 0.0},
    {1.0, FS_NO_BOUND, 0.0},
    {-FS_NO_BOUND, 32.0, 0.0},
    {-FS_NO_BOUND, 127.0, 0.0},
    {0.001, 100.0, 0.0},
    {0.0, 1e+19, 0.0},
    {0.0, 1e+30, 0.0},
    {0.0, 2000000.0, 0.0},
    {1e-20, 1000000.0, 0.0},
    {0.001, 1000000000000000.0, 0.0},
    {1e-12, 1000.0, 0.0},
    {1e-13, 1000.0, 0.0},
    {-100000000000000.0, 100000000000000.0, 0.0},
    {-1000000.0, 1000000.0, 0.0},
    {0.1, 1000000.0, 0.0},
    {1e-09, 100.0, 0.0},
    {-FS_NO_BOUND, 64.0, 0.0},
    {-FS_NO_BOUND, 24.0, 0.0},
    {-FS_NO_BOUND, 16.0, 0.0},
    {-FS_NO_BOUND, 31.0, 0.0},
    {-FS_NO_BOUND, 63.0, 0.0},
    {-FS_NO_BOUND, 4.0, 0.0},
    {0.001, 1.5708, 0.0},
    {0.001, 1000000.0, 0.0},
    {1.0, 36.0, 0.0},
    {-FS_NO_BOUND, 35.0, 0.0},
    {-0.05, 0.05, 0.0},
    {-10000.0, 10000.0, 0.0},
    {17.0, FS_NO_BOUND, 0.0},
};

bool fs_read_configure(const fs_packet *packet, fs_configure_packet *out) {
    static const fs_field FIELDS[] = {
        {offsetof(fs_configure_packet, law), FS_FIELD_U8, 1u, 0u},
        {offsetof(fs_configure_packet, formation_size), FS_FIELD_U8, 1u, 1u},
        {offsetof(fs_configure_packet, tolerated_faults), FS_FIELD_U8, 1u, 2u},
        {offsetof(fs_configure_packet, step_ns), FS_FIELD_I64, 1u, 3u},
        {offsetof(fs_configure_packet, max_age_ns), FS_FIELD_I64, 1u, 4u},
        {offsetof(fs_configure_packet, suspect_after_ns), FS_FIELD_I64, 1u, 5u},
        {offsetof(fs_configure_packet, suspect_distance_m), FS_FIELD_F64, 1u, 5u},
        {offsetof(fs_configure_packet, mu_m3_s2), FS_FIELD_F64, 1u, 6u},
        {offsetof(fs_configure_packet, radius_m), FS_FIELD_F64, 1u, 7u},
        {offsetof(fs_configure_packet, j2), FS_FIELD_F64, 1u, 8u},
        {offsetof(fs_configure_packet, reference_a_m), FS_FIELD_F64, 1u, 9u},
        {offsetof(fs_configure_packet, reference_e), FS_FIELD_F64, 1u, 10u},
        {offsetof(fs_configure_packet, reference_angles_rad), FS_FIELD_F64, 4u, 11u},
        {offsetof(fs_configure_packet, since_epoch_ns), FS_FIELD_I64, 1u, 5u},
        {offsetof(fs_configure_packet, ids), FS_FIELD_U8, 32u, 12u},
    };
    return (packet->length == 124u || packet->length == 132u || packet->length == FS_CONFIGURE_BYTES) &&
           fs_read_fields(packet, FIELDS, 15u, RULES, out) &&
           (out->law == FS_LAW_NONE || out->law == FS_LAW_MEAN_ELEMENT || out->law == FS_LAW_RING || out->law == FS_LAW_CONSTRAINT || out->law == FS_LAW_WAYPOINTS || out->law == FS_LAW_USER || out->law == FS_LAW_DIFFERENTIAL_DRAG);
}

void fs_write_configure(fs_writer *writer, const fs_configure_packet *in) {
    uint8_t *const bytes = fs_begin_packet(writer, FS_APID_CONFIGURE | FS_TELECOMMAND, FS_CONFIGURE_BYTES);
    if (bytes == NULL) {
        return;
    }
    fs_put_u8(&bytes[15u], in->law);
    fs_put_u8(&bytes[16u], in->formation_size);
    fs_put_u8(&bytes[17u], in->tolerated_faults);
    fs_put_i64(&bytes[18u], in->step_ns);
    fs_put_i64(&bytes[26u], in->max_age_ns);
    fs_put_i64(&bytes[34u], in->suspect_after_ns);
    fs_put_f64(&bytes[42u], in->suspect_distance_m);
    fs_put_f64(&bytes[50u], in->mu_m3_s2);
    fs_put_f64(&bytes[58u], in->radius_m);
    fs_put_f64(&bytes[66u], in->j2);
    fs_put_f64(&bytes[74u], in->reference_a_m);
    fs_put_f64(&bytes[82u], in->reference_e);
    for (size_t i = 0u; i < 4u; i++) {
        fs_put_f64(&bytes[90u + 8u * i], in->reference_angles_rad[i]);
    }
    fs_put_i64(&bytes[122u], in->since_epoch_ns);
    for (size_t i = 0u; i < 32u; i++) {
        fs_put_u8(&bytes[130u + 1u * i], in->ids[i]);
    }
    fs_seal_packet(bytes, FS_CONFIGURE_BYTES);
}

bool fs_read_thruster_config(const fs_packet *packet, fs_thruster_config_packet *out) {
    static const fs_field FIELDS[] = {
        {offsetof(fs_thruster_config_packet, fitted), FS_FIELD_U8, 1u, 13u},
        {offsetof(fs_thruster_config_packet, mass_kg), FS_FIELD_F64, 1u, 14u},
        {offsetof(fs_thruster_config_packet, propellant_kg), FS_FIELD_F64, 1u, 5u},
        {offsetof(fs_thruster_config_packet, exhaust_speed_m_s), FS_FIELD_F64, 1u, 5u},
        {offsetof(fs_thruster_config_packet, max_thrust_n), FS_FIELD_F64, 1u, 5u},
        {offsetof(fs_thruster_config_packet, min_impulse_n_s), FS_FIELD_F64, 1u, 5u},
        {offsetof(fs_thruster_config_packet, accelerometer_noise_m_s), FS_FIELD_F64, 1u, 5u},
        {offsetof(fs_thruster_config_packet, scale_error), FS_FIELD_F32, 1u, 15u},
        {offsetof(fs_thruster_config_packet, calibrates), FS_FIELD_U8, 1u, 13u},
    };
    return (packet->length == 66u || packet->length == 70u || packet->length == FS_THRUSTER_CONFIG_BYTES) &&
           fs_read_fields(packet, FIELDS, 9u, RULES, out);
}

void fs_write_thruster_config(fs_writer *writer, const fs_thruster_config_packet *in) {
    uint8_t *const bytes = fs_begin_packet(writer, FS_APID_THRUSTER_CONFIG | FS_TELECOMMAND, FS_THRUSTER_CONFIG_BYTES);
    if (bytes == NULL) {
        return;
    }
    fs_put_u8(&bytes[15u], in->fitted);
    fs_put_f64(&bytes[16u], in->mass_kg);
    fs_put_f64(&bytes[24u], in->propellant_kg);
    fs_put_f64(&bytes[32u], in->exhaust_speed_m_s);
    fs_put_f64(&bytes[40u], in->max_thrust_n);
    fs_put_f64(&bytes[48u], in->min_impulse_n_s);
    fs_put_f64(&bytes[56u], in->accelerometer_noise_m_s);
    fs_put_f32(&bytes[64u], in->scale_error);
    fs_put_u8(&bytes[68u], in->calibrates);
    fs_seal_packet(bytes, FS_THRUSTER_CONFIG_BYTES);
}

bool fs_read_member(const fs_packet *packet, fs_member_packet *out) {
    static const fs_field FIELDS[] = {
        {offsetof(fs_member_packet, subject), FS_FIELD_U8, 1u, 0u},
        {offsetof(fs_member_packet, weight), FS_FIELD_F64, 1u, 16u},
        {offsetof(fs_member_packet, slot_kind), FS_FIELD_U8, 1u, 0u},
        {offsetof(fs_member_packet, slot), FS_FIELD_F64, 6u, 17u},
    };
    return (packet->length == FS_MEMBER_BYTES) &&
           fs_read_fields(packet, FIELDS, 4u, RULES, out) &&
           (out->slot_kind == FS_SLOT_KIND_RELATIVE || out->slot_kind == FS_SLOT_KIND_CLASSICAL);
}

void fs_write_member(fs_writer *writer, const fs_member_packet *in) {
    uint8_t *const bytes = fs_begin_packet(writer, FS_APID_MEMBER | FS_TELECOMMAND, FS_MEMBER_BYTES);
    if (bytes == NULL) {
        return;
    }
    fs_put_u8(&bytes[15u], in->subject);
    fs_put_f64(&bytes[16u], in->weight);
    fs_put_u8(&bytes[24u], in->slot_kind);
    for (size_t i = 0u; i < 6u; i++) {
        fs_put_f64(&bytes[25u + 8u * i], in->slot[i]);
    }
    fs_seal_packet(bytes, FS_MEMBER_BYTES);
}

bool fs_read_navigation_config(const fs_packet *packet, fs_navigation_config_packet *out) {
    static const fs_field FIELDS[] = {
        {offsetof(fs_navigation_config_packet, max_fix_jump_m), FS_FIELD_F64, 1u, 18u},
        {offsetof(fs_navigation_config_packet, max_fix_jump_m_s), FS_FIELD_F64, 1u, 18u},
        {offsetof(fs_navigation_config_packet, max_relative_jump_m), FS_FIELD_F64, 1u, 18u},
        {offsetof(fs_navigation_config_packet, max_relative_jump_m_s), FS_FIELD_F64, 1u, 18u},
        {offsetof(fs_navigation_config_packet, unmodelled_m_s2), FS_FIELD_F64, 1u, 18u},
        {offsetof(fs_navigation_config_packet, neighbour_thrust_m_s2), FS_FIELD_F64, 1u, 19u},
        {offsetof(fs_navigation_config_packet, passive_mask), FS_FIELD_U32, 1u, 0u},
        {offsetof(fs_navigation_config_packet, fix_noise_m), FS_FIELD_F64, 1u, 20u},
        {offsetof(fs_navigation_config_packet, fix_noise_m_s), FS_FIELD_F64, 1u, 20u},
        {offsetof(fs_navigation_config_packet, relative_noise_m), FS_FIELD_F64, 1u, 20u},
        {offsetof(fs_navigation_config_packet, relative_noise_m_s), FS_FIELD_F64, 1u, 20u},
        {offsetof(fs_navigation_config_packet, filters), FS_FIELD_U8, 1u, 13u},
        {offsetof(fs_navigation_config_packet, fix_interval_s), FS_FIELD_F32, 1u, 21u},
        {offsetof(fs_navigation_config_packet, common_noise_m), FS_FIELD_F32, 1u, 20u},
        {offsetof(fs_navigation_config_packet, common_noise_m_s), FS_FIELD_F32, 1u, 20u},
        {offsetof(fs_navigation_config_packet, fix_bias_m), FS_FIELD_F32, 1u, 20u},
        {offsetof(fs_navigation_config_packet, burn_error), FS_FIELD_F32, 1u, 15u},
        {offsetof(fs_navigation_config_packet, lasting_burn_error), FS_FIELD_F32, 1u, 15u},
        {offsetof(fs_navigation_config_packet, ripple_m), FS_FIELD_F32, 1u, 20u},
        {offsetof(fs_navigation_config_packet, drag_m_s2), FS_FIELD_F32, 2u, 18u},
        {offsetof(fs_navigation_config_packet, push_m_s2), FS_FIELD_F32, 3u, 18u},
        {offsetof(fs_navigation_config_packet, has_nominal_station), FS_FIELD_U8, 1u, 13u},
    };
    return (packet->length == 101u || packet->length == 102u || packet->length == 106u || packet->length == 110u || packet->length == 114u || packet->length == 118u || packet->length == 122u || packet->length == 126u || packet->length == 130u || packet->length == 138u || packet->length == 150u || packet->length == FS_NAVIGATION_CONFIG_BYTES) &&
           fs_read_fields(packet, FIELDS, 22u, RULES, out);
}

void fs_write_navigation_config(fs_writer *writer, const fs_navigation_config_packet *in) {
    uint8_t *const bytes = fs_begin_packet(writer, FS_APID_NAVIGATION_CONFIG | FS_TELECOMMAND, FS_NAVIGATION_CONFIG_BYTES);
    if (bytes == NULL) {
        return;
    }
    fs_put_f64(&bytes[15u], in->max_fix_jump_m);
    fs_put_f64(&bytes[23u], in->max_fix_jump_m_s);
    fs_put_f64(&bytes[31u], in->max_relative_jump_m);
    fs_put_f64(&bytes[39u], in->max_relative_jump_m_s);
    fs_put_f64(&bytes[47u], in->unmodelled_m_s2);
    fs_put_f64(&bytes[55u], in->neighbour_thrust_m_s2);
    fs_put_u32(&bytes[63u], in->passive_mask);
    fs_put_f64(&bytes[67u], in->fix_noise_m);
    fs_put_f64(&bytes[75u], in->fix_noise_m_s);
    fs_put_f64(&bytes[83u], in->relative_noise_m);
    fs_put_f64(&bytes[91u], in->relative_noise_m_s);
    fs_put_u8(&bytes[99u], in->filters);
    fs_put_f32(&bytes[100u], in->fix_interval_s);
    fs_put_f32(&bytes[104u], in->common_noise_m);
    fs_put_f32(&bytes[108u], in->common_noise_m_s);
    fs_put_f32(&bytes[112u], in->fix_bias_m);
    fs_put_f32(&bytes[116u], in->burn_error);
    fs_put_f32(&bytes[120u], in->lasting_burn_error);
    fs_put_f32(&bytes[124u], in->ripple_m);
    for (size_t i = 0u; i < 2u; i++) {
        fs_put_f32(&bytes[128u + 4u * i], in->drag_m_s2[i]);
    }
    for (size_t i = 0u; i < 3u; i++) {
        fs_put_f32(&bytes[136u + 4u * i], in->push_m_s2[i]);
    }
    fs_put_u8(&bytes[148u], in->has_nominal_station);
    fs_seal_packet(bytes, FS_NAVIGATION_CONFIG_BYTES);
}

bool fs_read_guard_config(const fs_packet *packet, fs_guard_config_packet *out) {
    static const fs_field FIELDS[] = {
        {offsetof(fs_guard_config_packet, keep_out_m), FS_FIELD_F64, 1u, 22u},
        {offsetof(fs_guard_config_packet, crosslink_delay_s), FS_FIELD_F64, 1u, 23u},
        {offsetof(fs_guard_config_packet, burn_error), FS_FIELD_F64, 1u, 15u},
        {offsetof(fs_guard_config_packet, gravity_error), FS_FIELD_F64, 1u, 24u},
        {offsetof(fs_guard_config_packet, differential_drag_m_s2), FS_FIELD_F64, 1u, 18u},
        {offsetof(fs_guard_config_packet, is_optional), FS_FIELD_U8, 1u, 13u},
        {offsetof(fs_guard_config_packet, acts_late), FS_FIELD_U8, 1u, 13u},
        {offsetof(fs_guard_config_packet, passive_safety_s), FS_FIELD_F64, 1u, 21u},
        {offsetof(fs_guard_config_packet, disabled_rules), FS_FIELD_U8, 1u, 0u},
        {offsetof(fs_guard_config_packet, limb_blocks), FS_FIELD_U8, 1u, 13u},
        {offsetof(fs_guard_config_packet, links_change), FS_FIELD_U8, 1u, 13u},
        {offsetof(fs_guard_config_packet, link_range_m), FS_FIELD_F32, 1u, 18u},
        {offsetof(fs_guard_config_packet, out_of_reach_mask), FS_FIELD_U32, 1u, 0u},
    };
    return (packet->length == 57u || packet->length == 58u || packet->length == 59u || packet->length == 67u || packet->length == 68u || packet->length == 69u || packet->length == 70u || packet->length == 74u || packet->length == FS_GUARD_CONFIG_BYTES) &&
           fs_read_fields(packet, FIELDS, 13u, RULES, out);
}

void fs_write_guard_config(fs_writer *writer, const fs_guard_config_packet *in) {
    uint8_t *const bytes = fs_begin_packet(writer, FS_APID_GUARD_CONFIG | FS_TELECOMMAND, FS_GUARD_CONFIG_BYTES);
    if (bytes == NULL) {
        return;
    }
    fs_put_f64(&bytes[15u], in->keep_out_m);
    fs_put_f64(&bytes[23u], in->crosslink_delay_s);
    fs_put_f64(&bytes[31u], in->burn_error);
    fs_put_f64(&bytes[39u], in->gravity_error);
    fs_put_f64(&bytes[47u], in->differential_drag_m_s2);
    fs_put_u8(&bytes[55u], in->is_optional);
    fs_put_u8(&bytes[56u], in->acts_late);
    fs_put_f64(&bytes[57u], in->passive_safety_s);
    fs_put_u8(&bytes[65u], in->disabled_rules);
    fs_put_u8(&bytes[66u], in->limb_blocks);
    fs_put_u8(&bytes[67u], in->links_change);
    fs_put_f32(&bytes[68u], in->link_range_m);
    fs_put_u32(&bytes[72u], in->out_of_reach_mask);
    fs_seal_packet(bytes, FS_GUARD_CONFIG_BYTES);
}

bool fs_read_altitude_floor(const fs_packet *packet, fs_altitude_floor_packet *out) {
    static const fs_field FIELDS[] = {
        {offsetof(fs_altitude_floor_packet, min_altitude_m), FS_FIELD_F64, 1u, 9u},
    };
    return (packet->length == FS_ALTITUDE_FLOOR_BYTES) &&
           fs_read_fields(packet, FIELDS, 1u, RULES, out);
}

void fs_write_altitude_floor(fs_writer *writer, const fs_altitude_floor_packet *in) {
    uint8_t *const bytes = fs_begin_packet(writer, FS_APID_ALTITUDE_FLOOR | FS_TELECOMMAND, FS_ALTITUDE_FLOOR_BYTES);
    if (bytes == NULL) {
        return;
    }
    fs_put_f64(&bytes[15u], in->min_altitude_m);
    fs_seal_packet(bytes, FS_ALTITUDE_FLOOR_BYTES);
}

bool fs_read_attitude_config(const fs_packet *packet, fs_attitude_config_packet *out) {
    static const fs_field FIELDS[] = {
        {offsetof(fs_attitude_config_packet, max_rate_rad_s), FS_FIELD_F32, 1u, 25u},
        {offsetof(fs_attitude_config_packet, max_acceleration_rad_s2), FS_FIELD_F32, 1u, 26u},
        {offsetof(fs_attitude_config_packet, tolerance_rad), FS_FIELD_F32, 1u, 15u},
        {offsetof(fs_attitude_config_packet, pointing_error_rad), FS_FIELD_F32, 1u, 15u},
        {offsetof(fs_attitude_config_packet, rest_quaternion), FS_FIELD_F32, 4u, 27u},
        {offsetof(fs_attitude_config_packet, face_areas_m2), FS_FIELD_F32, 3u, 16u},
    };
    return (packet->length == FS_ATTITUDE_CONFIG_BYTES) &&
           fs_read_fields(packet, FIELDS, 6u, RULES, out);
}

void fs_write_attitude_config(fs_writer *writer, const fs_attitude_config_packet *in) {
    uint8_t *const bytes = fs_begin_packet(writer, FS_APID_ATTITUDE_CONFIG | FS_TELECOMMAND, FS_ATTITUDE_CONFIG_BYTES);
    if (bytes == NULL) {
        return;
    }
    fs_put_f32(&bytes[15u], in->max_rate_rad_s);
    fs_put_f32(&bytes[19u], in->max_acceleration_rad_s2);
    fs_put_f32(&bytes[23u], in->tolerance_rad);
    fs_put_f32(&bytes[27u], in->pointing_error_rad);
    for (size_t i = 0u; i < 4u; i++) {
        fs_put_f32(&bytes[31u + 4u * i], in->rest_quaternion[i]);
    }
    for (size_t i = 0u; i < 3u; i++) {
        fs_put_f32(&bytes[47u + 4u * i], in->face_areas_m2[i]);
    }
    fs_seal_packet(bytes, FS_ATTITUDE_CONFIG_BYTES);
}

bool fs_read_nozzle_config(const fs_packet *packet, fs_nozzle_config_packet *out) {
    static const fs_field FIELDS[] = {
        {offsetof(fs_nozzle_config_packet, index), FS_FIELD_U8, 1u, 2u},
        {offsetof(fs_nozzle_config_packet, direction), FS_FIELD_F32, 3u, 27u},
        {offsetof(fs_nozzle_config_packet, thrust_n), FS_FIELD_F32, 1u, 28u},
        {offsetof(fs_nozzle_config_packet, min_impulse_n_s), FS_FIELD_F32, 1u, 20u},
        {offsetof(fs_nozzle_config_packet, direction_error_rad), FS_FIELD_F32, 1u, 15u},
    };
    return (packet->length == FS_NOZZLE_CONFIG_BYTES) &&
           fs_read_fields(packet, FIELDS, 5u, RULES, out);
}

void fs_write_nozzle_config(fs_writer *writer, const fs_nozzle_config_packet *in) {
    uint8_t *const bytes = fs_begin_packet(writer, FS_APID_NOZZLE_CONFIG | FS_TELECOMMAND, FS_NOZZLE_CONFIG_BYTES);
    if (bytes == NULL) {
        return;
    }
    fs_put_u8(&bytes[15u], in->index);
    for (size_t i = 0u; i < 3u; i++) {
        fs_put_f32(&bytes[16u + 4u * i], in->direction[i]);
    }
    fs_put_f32(&bytes[28u], in->thrust_n);
    fs_put_f32(&bytes[32u], in->min_impulse_n_s);
    fs_put_f32(&bytes[36u], in->direction_error_rad);
    fs_seal_packet(bytes, FS_NOZZLE_CONFIG_BYTES);
}

bool fs_read_sunlight_config(const fs_packet *packet, fs_sunlight_config_packet *out) {
    static const fs_field FIELDS[] = {
        {offsetof(fs_sunlight_config_packet, periapsis), FS_FIELD_F32, 3u, 27u},
        {offsetof(fs_sunlight_config_packet, ahead), FS_FIELD_F32, 3u, 27u},
        {offsetof(fs_sunlight_config_packet, e), FS_FIELD_F32, 1u, 29u},
        {offsetof(fs_sunlight_config_packet, mean_anomaly_rad), FS_FIELD_F64, 1u, 11u},
        {offsetof(fs_sunlight_config_packet, mean_motion_rad_s), FS_FIELD_F64, 1u, 30u},
        {offsetof(fs_sunlight_config_packet, clearance_rad), FS_FIELD_F32, 1u, 31u},
    };
    return (packet->length == FS_SUNLIGHT_CONFIG_BYTES) &&
           fs_read_fields(packet, FIELDS, 6u, RULES, out);
}

void fs_write_sunlight_config(fs_writer *writer, const fs_sunlight_config_packet *in) {
    uint8_t *const bytes = fs_begin_packet(writer, FS_APID_SUNLIGHT_CONFIG | FS_TELECOMMAND, FS_SUNLIGHT_CONFIG_BYTES);
    if (bytes == NULL) {
        return;
    }
    for (size_t i = 0u; i < 3u; i++) {
        fs_put_f32(&bytes[15u + 4u * i], in->periapsis[i]);
    }
    for (size_t i = 0u; i < 3u; i++) {
        fs_put_f32(&bytes[27u + 4u * i], in->ahead[i]);
    }
    fs_put_f32(&bytes[39u], in->e);
    fs_put_f64(&bytes[43u], in->mean_anomaly_rad);
    fs_put_f64(&bytes[51u], in->mean_motion_rad_s);
    fs_put_f32(&bytes[59u], in->clearance_rad);
    fs_seal_packet(bytes, FS_SUNLIGHT_CONFIG_BYTES);
}

bool fs_read_camera_config(const fs_packet *packet, fs_camera_config_packet *out) {
    static const fs_field FIELDS[] = {
        {offsetof(fs_camera_config_packet, followed_mask), FS_FIELD_U32, 1u, 0u},
        {offsetof(fs_camera_config_packet, silent_mask), FS_FIELD_U32, 1u, 0u},
        {offsetof(fs_camera_config_packet, bearing_noise_rad), FS_FIELD_F32, 1u, 15u},
        {offsetof(fs_camera_config_packet, bearing_bias_rad), FS_FIELD_F32, 1u, 15u},
        {offsetof(fs_camera_config_packet, range_noise_m), FS_FIELD_F32, 1u, 16u},
        {offsetof(fs_camera_config_packet, range_noise_fraction), FS_FIELD_F32, 1u, 15u},
        {offsetof(fs_camera_config_packet, accelerometer_noise_m_s), FS_FIELD_F32, 1u, 9u},
        {offsetof(fs_camera_config_packet, scale_error), FS_FIELD_F32, 1u, 15u},
        {offsetof(fs_camera_config_packet, boresight), FS_FIELD_F32, 3u, 27u},
    };
    return (packet->length == FS_CAMERA_CONFIG_BYTES) &&
           fs_read_fields(packet, FIELDS, 9u, RULES, out);
}

void fs_write_camera_config(fs_writer *writer, const fs_camera_config_packet *in) {
    uint8_t *const bytes = fs_begin_packet(writer, FS_APID_CAMERA_CONFIG | FS_TELECOMMAND, FS_CAMERA_CONFIG_BYTES);
    if (bytes == NULL) {
        return;
    }
    fs_put_u32(&bytes[15u], in->followed_mask);
    fs_put_u32(&bytes[19u], in->silent_mask);
    fs_put_f32(&bytes[23u], in->bearing_noise_rad);
    fs_put_f32(&bytes[27u], in->bearing_bias_rad);
    fs_put_f32(&bytes[31u], in->range_noise_m);
    fs_put_f32(&bytes[35u], in->range_noise_fraction);
    fs_put_f32(&bytes[39u], in->accelerometer_noise_m_s);
    fs_put_f32(&bytes[43u], in->scale_error);
    for (size_t i = 0u; i < 3u; i++) {
        fs_put_f32(&bytes[47u + 4u * i], in->boresight[i]);
    }
    fs_seal_packet(bytes, FS_CAMERA_CONFIG_BYTES);
}

bool fs_read_known_orbit(const fs_packet *packet, fs_known_orbit_packet *out) {
    static const fs_field FIELDS[] = {
        {offsetof(fs_known_orbit_packet, subject), FS_FIELD_U8, 1u, 0u},
        {offsetof(fs_known_orbit_packet, at_ns), FS_FIELD_I64, 1u, 5u},
        {offsetof(fs_known_orbit_packet, elements_m), FS_FIELD_F32, 6u, 32u},
        {offsetof(fs_known_orbit_packet, sigma_m), FS_FIELD_F32, 6u, 21u},
        {offsetof(fs_known_orbit_packet, shared_m), FS_FIELD_F32, 6u, 33u},
        {offsetof(fs_known_orbit_packet, da_rate_m_s), FS_FIELD_F32, 1u, 34u},
        {offsetof(fs_known_orbit_packet, da_rate_sigma_m_s), FS_FIELD_F32, 1u, 24u},
    };
    return (packet->length == FS_KNOWN_ORBIT_BYTES) &&
           fs_read_fields(packet, FIELDS, 7u, RULES, out);
}

void fs_write_known_orbit(fs_writer *writer, const fs_known_orbit_packet *in) {
    uint8_t *const bytes = fs_begin_packet(writer, FS_APID_KNOWN_ORBIT | FS_TELECOMMAND, FS_KNOWN_ORBIT_BYTES);
    if (bytes == NULL) {
        return;
    }
    fs_put_u8(&bytes[15u], in->subject);
    fs_put_i64(&bytes[16u], in->at_ns);
    for (size_t i = 0u; i < 6u; i++) {
        fs_put_f32(&bytes[24u + 4u * i], in->elements_m[i]);
    }
    for (size_t i = 0u; i < 6u; i++) {
        fs_put_f32(&bytes[48u + 4u * i], in->sigma_m[i]);
    }
    for (size_t i = 0u; i < 6u; i++) {
        fs_put_f32(&bytes[72u + 4u * i], in->shared_m[i]);
    }
    fs_put_f32(&bytes[96u], in->da_rate_m_s);
    fs_put_f32(&bytes[100u], in->da_rate_sigma_m_s);
    fs_seal_packet(bytes, FS_KNOWN_ORBIT_BYTES);
}

bool fs_read_gnss_config(const fs_packet *packet, fs_gnss_config_packet *out) {
    static const fs_field FIELDS[] = {
        {offsetof(fs_gnss_config_packet, frequencies), FS_FIELD_U8, 1u, 35u},
        {offsetof(fs_gnss_config_packet, is_on_ground), FS_FIELD_U8, 1u, 13u},
        {offsetof(fs_gnss_config_packet, code_noise_m), FS_FIELD_F32, 1u, 36u},
        {offsetof(fs_gnss_config_packet, carrier_noise_m), FS_FIELD_F32, 1u, 15u},
        {offsetof(fs_gnss_config_packet, code_multipath_m), FS_FIELD_F32, 1u, 36u},
        {offsetof(fs_gnss_config_packet, carrier_multipath_m), FS_FIELD_F32, 1u, 15u},
        {offsetof(fs_gnss_config_packet, ephemeris_error_m), FS_FIELD_F32, 1u, 36u},
        {offsetof(fs_gnss_config_packet, ionosphere_m), FS_FIELD_F32, 1u, 36u},
        {offsetof(fs_gnss_config_packet, force_m_s2), FS_FIELD_F32, 1u, 36u},
        {offsetof(fs_gnss_config_packet, unshared_force_m_s2), FS_FIELD_F32, 1u, 36u},
        {offsetof(fs_gnss_config_packet, max_fix_sigma_m), FS_FIELD_F32, 1u, 16u},
        {offsetof(fs_gnss_config_packet, max_fix_sigma_m_s), FS_FIELD_F32, 1u, 16u},
        {offsetof(fs_gnss_config_packet, share_interval_ns), FS_FIELD_I64, 1u, 4u},
        {offsetof(fs_gnss_config_packet, partners), FS_FIELD_U8, 2u, 0u},
        {offsetof(fs_gnss_config_packet, client_mask), FS_FIELD_U32, 1u, 0u},
    };
    return (packet->length == FS_GNSS_CONFIG_BYTES) &&
           fs_read_fields(packet, FIELDS, 15u, RULES, out);
}

void fs_write_gnss_config(fs_writer *writer, const fs_gnss_config_packet *in) {
    uint8_t *const bytes = fs_begin_packet(writer, FS_APID_GNSS_CONFIG | FS_TELECOMMAND, FS_GNSS_CONFIG_BYTES);
    if (bytes == NULL) {
        return;
    }
    fs_put_u8(&bytes[15u], in->frequencies);
    fs_put_u8(&bytes[16u], in->is_on_ground);
    fs_put_f32(&bytes[17u], in->code_noise_m);
    fs_put_f32(&bytes[21u], in->carrier_noise_m);
    fs_put_f32(&bytes[25u], in->code_multipath_m);
    fs_put_f32(&bytes[29u], in->carrier_multipath_m);
    fs_put_f32(&bytes[33u], in->ephemeris_error_m);
    fs_put_f32(&bytes[37u], in->ionosphere_m);
    fs_put_f32(&bytes[41u], in->force_m_s2);
    fs_put_f32(&bytes[45u], in->unshared_force_m_s2);
    fs_put_f32(&bytes[49u], in->max_fix_sigma_m);
    fs_put_f32(&bytes[53u], in->max_fix_sigma_m_s);
    fs_put_i64(&bytes[57u], in->share_interval_ns);
    for (size_t i = 0u; i < 2u; i++) {
        fs_put_u8(&bytes[65u + 1u * i], in->partners[i]);
    }
    fs_put_u32(&bytes[67u], in->client_mask);
    fs_seal_packet(bytes, FS_GNSS_CONFIG_BYTES);
}

bool fs_read_swarm_config(const fs_packet *packet, fs_swarm_config_packet *out) {
    static const fs_field FIELDS[] = {
        {offsetof(fs_swarm_config_packet, size), FS_FIELD_U8, 1u, 37u},
        {offsetof(fs_swarm_config_packet, weight_unit), FS_FIELD_F32, 1u, 38u},
        {offsetof(fs_swarm_config_packet, mean_slot_m), FS_FIELD_F32, 6u, 17u},
        {offsetof(fs_swarm_config_packet, roster), FS_FIELD_U8, 250u, 0u},
    };
    return (packet->length == FS_SWARM_CONFIG_BYTES) &&
           fs_read_fields(packet, FIELDS, 4u, RULES, out);
}

void fs_write_swarm_config(fs_writer *writer, const fs_swarm_config_packet *in) {
    uint8_t *const bytes = fs_begin_packet(writer, FS_APID_SWARM_CONFIG | FS_TELECOMMAND, FS_SWARM_CONFIG_BYTES);
    if (bytes == NULL) {
        return;
    }
    fs_put_u8(&bytes[15u], in->size);
    fs_put_f32(&bytes[16u], in->weight_unit);
    for (size_t i = 0u; i < 6u; i++) {
        fs_put_f32(&bytes[20u + 4u * i], in->mean_slot_m[i]);
    }
    for (size_t i = 0u; i < 250u; i++) {
        fs_put_u8(&bytes[44u + 1u * i], in->roster[i]);
    }
    fs_seal_packet(bytes, FS_SWARM_CONFIG_BYTES);
}

bool fs_read_crosslink_key(const fs_packet *packet, fs_crosslink_key_packet *out) {
    static const fs_field FIELDS[] = {
        {offsetof(fs_crosslink_key_packet, subject), FS_FIELD_U8, 1u, 0u},
        {offsetof(fs_crosslink_key_packet, is_test_key), FS_FIELD_U8, 1u, 13u},
        {offsetof(fs_crosslink_key_packet, key), FS_FIELD_U8, 32u, 0u},
    };
    return (packet->length == FS_CROSSLINK_KEY_BYTES) &&
           fs_read_fields(packet, FIELDS, 3u, RULES, out);
}

void fs_write_crosslink_key(fs_writer *writer, const fs_crosslink_key_packet *in) {
    uint8_t *const bytes = fs_begin_packet(writer, FS_APID_CROSSLINK_KEY | FS_TELECOMMAND, FS_CROSSLINK_KEY_BYTES);
    if (bytes == NULL) {
        return;
    }
    fs_put_u8(&bytes[15u], in->subject);
    fs_put_u8(&bytes[16u], in->is_test_key);
    for (size_t i = 0u; i < 32u; i++) {
        fs_put_u8(&bytes[17u + 1u * i], in->key[i]);
    }
    fs_seal_packet(bytes, FS_CROSSLINK_KEY_BYTES);
}

bool fs_read_rejoin_config(const fs_packet *packet, fs_rejoin_config_packet *out) {
    static const fs_field FIELDS[] = {
        {offsetof(fs_rejoin_config_packet, cause), FS_FIELD_U8, 1u, 0u},
        {offsetof(fs_rejoin_config_packet, fault_address), FS_FIELD_U32, 1u, 0u},
        {offsetof(fs_rejoin_config_packet, reboots), FS_FIELD_U8, 1u, 39u},
        {offsetof(fs_rejoin_config_packet, is_held), FS_FIELD_U8, 1u, 13u},
        {offsetof(fs_rejoin_config_packet, excluded_mask), FS_FIELD_U32, 1u, 0u},
        {offsetof(fs_rejoin_config_packet, gain), FS_FIELD_F64, 1u, 36u},
        {offsetof(fs_rejoin_config_packet, delta_v_m_s), FS_FIELD_F64, 1u, 18u},
        {offsetof(fs_rejoin_config_packet, slots_set_s), FS_FIELD_F64, 1u, 9u},
        {offsetof(fs_rejoin_config_packet, is_aborted), FS_FIELD_U8, 1u, 13u},
        {offsetof(fs_rejoin_config_packet, lost_commands), FS_FIELD_U8, 1u, 40u},
    };
    return (packet->length == 52u || packet->length == 53u || packet->length == FS_REJOIN_CONFIG_BYTES) &&
           fs_read_fields(packet, FIELDS, 10u, RULES, out) &&
           (out->cause == FS_REBOOT_CAUSE_UNKNOWN || out->cause == FS_REBOOT_CAUSE_POWER_ON || out->cause == FS_REBOOT_CAUSE_RESET_PIN || out->cause == FS_REBOOT_CAUSE_SOFTWARE || out->cause == FS_REBOOT_CAUSE_WATCHDOG || out->cause == FS_REBOOT_CAUSE_BROWN_OUT || out->cause == FS_REBOOT_CAUSE_PROCESSOR_FAULT || out->cause == FS_REBOOT_CAUSE_SIMULATED);
}

void fs_write_rejoin_config(fs_writer *writer, const fs_rejoin_config_packet *in) {
    uint8_t *const bytes = fs_begin_packet(writer, FS_APID_REJOIN_CONFIG | FS_TELECOMMAND, FS_REJOIN_CONFIG_BYTES);
    if (bytes == NULL) {
        return;
    }
    fs_put_u8(&bytes[15u], in->cause);
    fs_put_u32(&bytes[16u], in->fault_address);
    fs_put_u8(&bytes[20u], in->reboots);
    fs_put_u8(&bytes[21u], in->is_held);
    fs_put_u32(&bytes[22u], in->excluded_mask);
    fs_put_f64(&bytes[26u], in->gain);
    fs_put_f64(&bytes[34u], in->delta_v_m_s);
    fs_put_f64(&bytes[42u], in->slots_set_s);
    fs_put_u8(&bytes[50u], in->is_aborted);
    fs_put_u8(&bytes[51u], in->lost_commands);
    fs_seal_packet(bytes, FS_REJOIN_CONFIG_BYTES);
}

bool fs_read_standby_law(const fs_packet *packet, fs_standby_law_packet *out) {
    static const fs_field FIELDS[] = {
        {offsetof(fs_standby_law_packet, law), FS_FIELD_U8, 1u, 0u},
        {offsetof(fs_standby_law_packet, tag), FS_FIELD_U8, 1u, 41u},
        {offsetof(fs_standby_law_packet, is_required), FS_FIELD_U8, 1u, 13u},
    };
    return (packet->length == FS_STANDBY_LAW_BYTES) &&
           fs_read_fields(packet, FIELDS, 3u, RULES, out) &&
           (out->law == FS_LAW_NONE || out->law == FS_LAW_MEAN_ELEMENT || out->law == FS_LAW_RING || out->law == FS_LAW_CONSTRAINT || out->law == FS_LAW_WAYPOINTS || out->law == FS_LAW_USER || out->law == FS_LAW_DIFFERENTIAL_DRAG);
}

void fs_write_standby_law(fs_writer *writer, const fs_standby_law_packet *in) {
    uint8_t *const bytes = fs_begin_packet(writer, FS_APID_STANDBY_LAW | FS_TELECOMMAND, FS_STANDBY_LAW_BYTES);
    if (bytes == NULL) {
        return;
    }
    fs_put_u8(&bytes[15u], in->law);
    fs_put_u8(&bytes[16u], in->tag);
    fs_put_u8(&bytes[17u], in->is_required);
    fs_seal_packet(bytes, FS_STANDBY_LAW_BYTES);
}

bool fs_read_mean_element_config(const fs_packet *packet, fs_mean_element_config_packet *out) {
    static const fs_field FIELDS[] = {
        {offsetof(fs_mean_element_config_packet, policy), FS_FIELD_U8, 1u, 0u},
        {offsetof(fs_mean_element_config_packet, gain), FS_FIELD_F64, 1u, 42u},
        {offsetof(fs_mean_element_config_packet, deadband_m), FS_FIELD_F64, 1u, 5u},
        {offsetof(fs_mean_element_config_packet, horizon_s), FS_FIELD_F64, 1u, 21u},
        {offsetof(fs_mean_element_config_packet, keep_out_m), FS_FIELD_F64, 1u, 22u},
        {offsetof(fs_mean_element_config_packet, uses_filter), FS_FIELD_U8, 1u, 13u},
        {offsetof(fs_mean_element_config_packet, position_noise_m), FS_FIELD_F64, 1u, 20u},
        {offsetof(fs_mean_element_config_packet, velocity_noise_m_s), FS_FIELD_F64, 1u, 20u},
        {offsetof(fs_mean_element_config_packet, own_noise_m), FS_FIELD_F64, 1u, 43u},
        {offsetof(fs_mean_element_config_packet, burn_error), FS_FIELD_F64, 1u, 15u},
        {offsetof(fs_mean_element_config_packet, ripple_m), FS_FIELD_F64, 1u, 20u},
        {offsetof(fs_mean_element_config_packet, ripple_m_s), FS_FIELD_F64, 1u, 20u},
        {offsetof(fs_mean_element_config_packet, process_noise_m2_s), FS_FIELD_F64, 1u, 44u},
    };
    return (packet->length == FS_MEAN_ELEMENT_CONFIG_BYTES) &&
           fs_read_fields(packet, FIELDS, 13u, RULES, out) &&
           (out->policy == FS_POLICY_FEEDBACK || out->policy == FS_POLICY_FUEL_OPTIMAL || out->policy == FS_POLICY_DIFFERENTIAL_DRAG);
}

void fs_write_mean_element_config(fs_writer *writer, const fs_mean_element_config_packet *in) {
    uint8_t *const bytes = fs_begin_packet(writer, FS_APID_MEAN_ELEMENT_CONFIG | FS_TELECOMMAND, FS_MEAN_ELEMENT_CONFIG_BYTES);
    if (bytes == NULL) {
        return;
    }
    fs_put_u8(&bytes[15u], in->policy);
    fs_put_f64(&bytes[16u], in->gain);
    fs_put_f64(&bytes[24u], in->deadband_m);
    fs_put_f64(&bytes[32u], in->horizon_s);
    fs_put_f64(&bytes[40u], in->keep_out_m);
    fs_put_u8(&bytes[48u], in->uses_filter);
    fs_put_f64(&bytes[49u], in->position_noise_m);
    fs_put_f64(&bytes[57u], in->velocity_noise_m_s);
    fs_put_f64(&bytes[65u], in->own_noise_m);
    fs_put_f64(&bytes[73u], in->burn_error);
    fs_put_f64(&bytes[81u], in->ripple_m);
    fs_put_f64(&bytes[89u], in->ripple_m_s);
    fs_put_f64(&bytes[97u], in->process_noise_m2_s);
    fs_seal_packet(bytes, FS_MEAN_ELEMENT_CONFIG_BYTES);
}

bool fs_read_steering_config(const fs_packet *packet, fs_steering_config_packet *out) {
    static const fs_field FIELDS[] = {
        {offsetof(fs_steering_config_packet, max_drift_m), FS_FIELD_F64, 1u, 9u},
        {offsetof(fs_steering_config_packet, max_planned_drift_m), FS_FIELD_F64, 1u, 9u},
        {offsetof(fs_steering_config_packet, full_loop), FS_FIELD_U8, 1u, 13u},
        {offsetof(fs_steering_config_packet, root_mask), FS_FIELD_U32, 1u, 0u},
        {offsetof(fs_steering_config_packet, own_noise), FS_FIELD_F64, 2u, 18u},
        {offsetof(fs_steering_config_packet, common_noise), FS_FIELD_F64, 2u, 18u},
        {offsetof(fs_steering_config_packet, drag_m_s2), FS_FIELD_F64, 1u, 18u},
        {offsetof(fs_steering_config_packet, differential_drag_m_s2), FS_FIELD_F64, 1u, 18u},
        {offsetof(fs_steering_config_packet, push_m_s2), FS_FIELD_F64, 2u, 21u},
    };
    return (packet->length == FS_STEERING_CONFIG_BYTES) &&
           fs_read_fields(packet, FIELDS, 9u, RULES, out);
}

void fs_write_steering_config(fs_writer *writer, const fs_steering_config_packet *in) {
    uint8_t *const bytes = fs_begin_packet(writer, FS_APID_STEERING_CONFIG | FS_TELECOMMAND, FS_STEERING_CONFIG_BYTES);
    if (bytes == NULL) {
        return;
    }
    fs_put_f64(&bytes[15u], in->max_drift_m);
    fs_put_f64(&bytes[23u], in->max_planned_drift_m);
    fs_put_u8(&bytes[31u], in->full_loop);
    fs_put_u32(&bytes[32u], in->root_mask);
    for (size_t i = 0u; i < 2u; i++) {
        fs_put_f64(&bytes[36u + 8u * i], in->own_noise[i]);
    }
    for (size_t i = 0u; i < 2u; i++) {
        fs_put_f64(&bytes[52u + 8u * i], in->common_noise[i]);
    }
    fs_put_f64(&bytes[68u], in->drag_m_s2);
    fs_put_f64(&bytes[76u], in->differential_drag_m_s2);
    for (size_t i = 0u; i < 2u; i++) {
        fs_put_f64(&bytes[84u + 8u * i], in->push_m_s2[i]);
    }
    fs_seal_packet(bytes, FS_STEERING_CONFIG_BYTES);
}

bool fs_read_station_config(const fs_packet *packet, fs_station_config_packet *out) {
    static const fs_field FIELDS[] = {
        {offsetof(fs_station_config_packet, weight), FS_FIELD_F64, 1u, 16u},
        {offsetof(fs_station_config_packet, is_nominal), FS_FIELD_U8, 1u, 13u},
    };
    return (packet->length == FS_STATION_CONFIG_BYTES) &&
           fs_read_fields(packet, FIELDS, 2u, RULES, out);
}

void fs_write_station_config(fs_writer *writer, const fs_station_config_packet *in) {
    uint8_t *const bytes = fs_begin_packet(writer, FS_APID_STATION_CONFIG | FS_TELECOMMAND, FS_STATION_CONFIG_BYTES);
    if (bytes == NULL) {
        return;
    }
    fs_put_f64(&bytes[15u], in->weight);
    fs_put_u8(&bytes[23u], in->is_nominal);
    fs_seal_packet(bytes, FS_STATION_CONFIG_BYTES);
}

bool fs_read_drag_config(const fs_packet *packet, fs_drag_config_packet *out) {
    static const fs_field FIELDS[] = {
        {offsetof(fs_drag_config_packet, area_m2), FS_FIELD_F32, 2u, 45u},
        {offsetof(fs_drag_config_packet, drag_per_m_s2), FS_FIELD_F64, 1u, 46u},
        {offsetof(fs_drag_config_packet, crosswind_rad), FS_FIELD_F32, 1u, 15u},
        {offsetof(fs_drag_config_packet, da_noise_m), FS_FIELD_F64, 1u, 47u},
        {offsetof(fs_drag_config_packet, bandwidth_rad_s), FS_FIELD_F32, 1u, 48u},
        {offsetof(fs_drag_config_packet, observer_rad_s), FS_FIELD_F64, 1u, 49u},
        {offsetof(fs_drag_config_packet, centre_m), FS_FIELD_F64, 1u, 50u},
        {offsetof(fs_drag_config_packet, horizon_s), FS_FIELD_F64, 1u, 21u},
        {offsetof(fs_drag_config_packet, all_hear_all), FS_FIELD_U8, 1u, 13u},
        {offsetof(fs_drag_config_packet, links_change), FS_FIELD_U8, 1u, 13u},
    };
    return (packet->length == 74u || packet->length == FS_DRAG_CONFIG_BYTES) &&
           fs_read_fields(packet, FIELDS, 10u, RULES, out);
}

void fs_write_drag_config(fs_writer *writer, const fs_drag_config_packet *in) {
    uint8_t *const bytes = fs_begin_packet(writer, FS_APID_DRAG_CONFIG | FS_TELECOMMAND, FS_DRAG_CONFIG_BYTES);
    if (bytes == NULL) {
        return;
    }
    for (size_t i = 0u; i < 2u; i++) {
        fs_put_f32(&bytes[15u + 4u * i], in->area_m2[i]);
    }
    fs_put_f64(&bytes[23u], in->drag_per_m_s2);
    fs_put_f32(&bytes[31u], in->crosswind_rad);
    fs_put_f64(&bytes[35u], in->da_noise_m);
    fs_put_f32(&bytes[43u], in->bandwidth_rad_s);
    fs_put_f64(&bytes[47u], in->observer_rad_s);
    fs_put_f64(&bytes[55u], in->centre_m);
    fs_put_f64(&bytes[63u], in->horizon_s);
    fs_put_u8(&bytes[71u], in->all_hear_all);
    fs_put_u8(&bytes[72u], in->links_change);
    fs_seal_packet(bytes, FS_DRAG_CONFIG_BYTES);
}

bool fs_read_ring_config(const fs_packet *packet, fs_ring_config_packet *out) {
    static const fs_field FIELDS[] = {
        {offsetof(fs_ring_config_packet, phase_law), FS_FIELD_U8, 1u, 0u},
        {offsetof(fs_ring_config_packet, normal), FS_FIELD_F64, 3u, 51u},
        {offsetof(fs_ring_config_packet, major_axis), FS_FIELD_F64, 3u, 51u},
        {offsetof(fs_ring_config_packet, semi_major_m), FS_FIELD_F64, 1u, 52u},
        {offsetof(fs_ring_config_packet, semi_minor_m), FS_FIELD_F64, 1u, 52u},
        {offsetof(fs_ring_config_packet, rate_rad_s), FS_FIELD_F64, 1u, 27u},
        {offsetof(fs_ring_config_packet, plane_gain_per_s), FS_FIELD_F64, 1u, 53u},
        {offsetof(fs_ring_config_packet, radius_gain_per_s), FS_FIELD_F64, 1u, 53u},
        {offsetof(fs_ring_config_packet, phase_gain_per_s), FS_FIELD_F64, 1u, 53u},
        {offsetof(fs_ring_config_packet, velocity_gain_per_s), FS_FIELD_F64, 1u, 53u},
    };
    return (packet->length == FS_RING_CONFIG_BYTES) &&
           fs_read_fields(packet, FIELDS, 10u, RULES, out) &&
           (out->phase_law == FS_PHASE_LAW_CONSENSUS || out->phase_law == FS_PHASE_LAW_PAPER);
}

void fs_write_ring_config(fs_writer *writer, const fs_ring_config_packet *in) {
    uint8_t *const bytes = fs_begin_packet(writer, FS_APID_RING_CONFIG | FS_TELECOMMAND, FS_RING_CONFIG_BYTES);
    if (bytes == NULL) {
        return;
    }
    fs_put_u8(&bytes[15u], in->phase_law);
    for (size_t i = 0u; i < 3u; i++) {
        fs_put_f64(&bytes[16u + 8u * i], in->normal[i]);
    }
    for (size_t i = 0u; i < 3u; i++) {
        fs_put_f64(&bytes[40u + 8u * i], in->major_axis[i]);
    }
    fs_put_f64(&bytes[64u], in->semi_major_m);
    fs_put_f64(&bytes[72u], in->semi_minor_m);
    fs_put_f64(&bytes[80u], in->rate_rad_s);
    fs_put_f64(&bytes[88u], in->plane_gain_per_s);
    fs_put_f64(&bytes[96u], in->radius_gain_per_s);
    fs_put_f64(&bytes[104u], in->phase_gain_per_s);
    fs_put_f64(&bytes[112u], in->velocity_gain_per_s);
    fs_seal_packet(bytes, FS_RING_CONFIG_BYTES);
}

bool fs_read_ring_pattern(const fs_packet *packet, fs_ring_pattern_packet *out) {
    static const fs_field FIELDS[] = {
        {offsetof(fs_ring_pattern_packet, phases_rad), FS_FIELD_F64, 32u, 11u},
    };
    return (packet->length == FS_RING_PATTERN_BYTES) &&
           fs_read_fields(packet, FIELDS, 1u, RULES, out);
}

void fs_write_ring_pattern(fs_writer *writer, const fs_ring_pattern_packet *in) {
    uint8_t *const bytes = fs_begin_packet(writer, FS_APID_RING_PATTERN | FS_TELECOMMAND, FS_RING_PATTERN_BYTES);
    if (bytes == NULL) {
        return;
    }
    for (size_t i = 0u; i < 32u; i++) {
        fs_put_f64(&bytes[15u + 8u * i], in->phases_rad[i]);
    }
    fs_seal_packet(bytes, FS_RING_PATTERN_BYTES);
}

bool fs_read_user_config(const fs_packet *packet, fs_user_config_packet *out) {
    static const fs_field FIELDS[] = {
        {offsetof(fs_user_config_packet, setting_count), FS_FIELD_U8, 1u, 54u},
        {offsetof(fs_user_config_packet, telemetry_count), FS_FIELD_U8, 1u, 55u},
        {offsetof(fs_user_config_packet, event_count), FS_FIELD_U8, 1u, 40u},
        {offsetof(fs_user_config_packet, payload_is_elements), FS_FIELD_U8, 1u, 13u},
        {offsetof(fs_user_config_packet, guides_in_outages), FS_FIELD_U8, 1u, 13u},
        {offsetof(fs_user_config_packet, command_count), FS_FIELD_U8, 1u, 56u},
        {offsetof(fs_user_config_packet, argument_count), FS_FIELD_U8, 1u, 40u},
        {offsetof(fs_user_config_packet, given_mask), FS_FIELD_U16, 1u, 0u},
        {offsetof(fs_user_config_packet, filters_payloads), FS_FIELD_U8, 1u, 13u},
    };
    return (packet->length == 21u || packet->length == 22u || packet->length == 23u || packet->length == 24u || packet->length == 26u || packet->length == FS_USER_CONFIG_BYTES) &&
           fs_read_fields(packet, FIELDS, 9u, RULES, out);
}

void fs_write_user_config(fs_writer *writer, const fs_user_config_packet *in) {
    uint8_t *const bytes = fs_begin_packet(writer, FS_APID_USER_CONFIG | FS_TELECOMMAND, FS_USER_CONFIG_BYTES);
    if (bytes == NULL) {
        return;
    }
    fs_put_u8(&bytes[15u], in->setting_count);
    fs_put_u8(&bytes[16u], in->telemetry_count);
    fs_put_u8(&bytes[17u], in->event_count);
    fs_put_u8(&bytes[18u], in->payload_is_elements);
    fs_put_u8(&bytes[19u], in->guides_in_outages);
    fs_put_u8(&bytes[20u], in->command_count);
    fs_put_u8(&bytes[21u], in->argument_count);
    fs_put_u16(&bytes[22u], in->given_mask);
    fs_put_u8(&bytes[24u], in->filters_payloads);
    fs_seal_packet(bytes, FS_USER_CONFIG_BYTES);
}

bool fs_read_user_argument(const fs_packet *packet, fs_user_argument_packet *out) {
    static const fs_field FIELDS[] = {
        {offsetof(fs_user_argument_packet, index), FS_FIELD_U8, 1u, 57u},
        {offsetof(fs_user_argument_packet, command), FS_FIELD_U8, 1u, 2u},
        {offsetof(fs_user_argument_packet, type), FS_FIELD_U8, 1u, 0u},
        {offsetof(fs_user_argument_packet, min), FS_FIELD_F64, 1u, 0u},
        {offsetof(fs_user_argument_packet, max), FS_FIELD_F64, 1u, 0u},
        {offsetof(fs_user_argument_packet, value), FS_FIELD_F64, 1u, 0u},
    };
    return (packet->length == FS_USER_ARGUMENT_BYTES) &&
           fs_read_fields(packet, FIELDS, 6u, RULES, out) &&
           (out->type == FS_ARGUMENT_TYPE_F64 || out->type == FS_ARGUMENT_TYPE_I64 || out->type == FS_ARGUMENT_TYPE_U8 || out->type == FS_ARGUMENT_TYPE_SPACECRAFT);
}

void fs_write_user_argument(fs_writer *writer, const fs_user_argument_packet *in) {
    uint8_t *const bytes = fs_begin_packet(writer, FS_APID_USER_ARGUMENT | FS_TELECOMMAND, FS_USER_ARGUMENT_BYTES);
    if (bytes == NULL) {
        return;
    }
    fs_put_u8(&bytes[15u], in->index);
    fs_put_u8(&bytes[16u], in->command);
    fs_put_u8(&bytes[17u], in->type);
    fs_put_f64(&bytes[18u], in->min);
    fs_put_f64(&bytes[26u], in->max);
    fs_put_f64(&bytes[34u], in->value);
    fs_seal_packet(bytes, FS_USER_ARGUMENT_BYTES);
}

bool fs_read_user_setting(const fs_packet *packet, fs_user_setting_packet *out) {
    static const fs_field FIELDS[] = {
        {offsetof(fs_user_setting_packet, index), FS_FIELD_U8, 1u, 58u},
        {offsetof(fs_user_setting_packet, value), FS_FIELD_F64, 1u, 0u},
    };
    return (packet->length == FS_USER_SETTING_BYTES) &&
           fs_read_fields(packet, FIELDS, 2u, RULES, out);
}

void fs_write_user_setting(fs_writer *writer, const fs_user_setting_packet *in) {
    uint8_t *const bytes = fs_begin_packet(writer, FS_APID_USER_SETTING | FS_TELECOMMAND, FS_USER_SETTING_BYTES);
    if (bytes == NULL) {
        return;
    }
    fs_put_u8(&bytes[15u], in->index);
    fs_put_f64(&bytes[16u], in->value);
    fs_seal_packet(bytes, FS_USER_SETTING_BYTES);
}

bool fs_read_waypoints_config(const fs_packet *packet, fs_waypoints_config_packet *out) {
    static const fs_field FIELDS[] = {
        {offsetof(fs_waypoints_config_packet, target), FS_FIELD_U8, 1u, 0u},
        {offsetof(fs_waypoints_config_packet, waypoint_count), FS_FIELD_U8, 1u, 0u},
        {offsetof(fs_waypoints_config_packet, sphere_count), FS_FIELD_U8, 1u, 0u},
        {offsetof(fs_waypoints_config_packet, laps), FS_FIELD_U16, 1u, 39u},
        {offsetof(fs_waypoints_config_packet, hovers), FS_FIELD_U8, 1u, 13u},
        {offsetof(fs_waypoints_config_packet, margin_m), FS_FIELD_F64, 1u, 16u},
        {offsetof(fs_waypoints_config_packet, correction_interval_s), FS_FIELD_F64, 1u, 14u},
        {offsetof(fs_waypoints_config_packet, tolerance_m), FS_FIELD_F64, 1u, 16u},
        {offsetof(fs_waypoints_config_packet, max_jump_m), FS_FIELD_F64, 1u, 16u},
        {offsetof(fs_waypoints_config_packet, corridor_count), FS_FIELD_U8, 1u, 59u},
    };
    return (packet->length == 55u || packet->length == FS_WAYPOINTS_CONFIG_BYTES) &&
           fs_read_fields(packet, FIELDS, 10u, RULES, out);
}

void fs_write_waypoints_config(fs_writer *writer, const fs_waypoints_config_packet *in) {
    uint8_t *const bytes = fs_begin_packet(writer, FS_APID_WAYPOINTS_CONFIG | FS_TELECOMMAND, FS_WAYPOINTS_CONFIG_BYTES);
    if (bytes == NULL) {
        return;
    }
    fs_put_u8(&bytes[15u], in->target);
    fs_put_u8(&bytes[16u], in->waypoint_count);
    fs_put_u8(&bytes[17u], in->sphere_count);
    fs_put_u16(&bytes[18u], in->laps);
    fs_put_u8(&bytes[20u], in->hovers);
    fs_put_f64(&bytes[21u], in->margin_m);
    fs_put_f64(&bytes[29u], in->correction_interval_s);
    fs_put_f64(&bytes[37u], in->tolerance_m);
    fs_put_f64(&bytes[45u], in->max_jump_m);
    fs_put_u8(&bytes[53u], in->corridor_count);
    fs_seal_packet(bytes, FS_WAYPOINTS_CONFIG_BYTES);
}

bool fs_read_corridor(const fs_packet *packet, fs_corridor_packet *out) {
    static const fs_field FIELDS[] = {
        {offsetof(fs_corridor_packet, index), FS_FIELD_U8, 1u, 0u},
        {offsetof(fs_corridor_packet, axis), FS_FIELD_F32, 3u, 27u},
        {offsetof(fs_corridor_packet, half_angle_rad), FS_FIELD_F32, 1u, 60u},
        {offsetof(fs_corridor_packet, range_m), FS_FIELD_F32, 1u, 61u},
    };
    return (packet->length == FS_CORRIDOR_BYTES) &&
           fs_read_fields(packet, FIELDS, 4u, RULES, out);
}

void fs_write_corridor(fs_writer *writer, const fs_corridor_packet *in) {
    uint8_t *const bytes = fs_begin_packet(writer, FS_APID_CORRIDOR | FS_TELECOMMAND, FS_CORRIDOR_BYTES);
    if (bytes == NULL) {
        return;
    }
    fs_put_u8(&bytes[15u], in->index);
    for (size_t i = 0u; i < 3u; i++) {
        fs_put_f32(&bytes[16u + 4u * i], in->axis[i]);
    }
    fs_put_f32(&bytes[28u], in->half_angle_rad);
    fs_put_f32(&bytes[32u], in->range_m);
    fs_seal_packet(bytes, FS_CORRIDOR_BYTES);
}

bool fs_read_waypoint(const fs_packet *packet, fs_waypoint_packet *out) {
    static const fs_field FIELDS[] = {
        {offsetof(fs_waypoint_packet, index), FS_FIELD_U8, 1u, 0u},
        {offsetof(fs_waypoint_packet, position_m), FS_FIELD_F64, 3u, 51u},
        {offsetof(fs_waypoint_packet, duration_s), FS_FIELD_F64, 1u, 21u},
    };
    return (packet->length == FS_WAYPOINT_BYTES) &&
           fs_read_fields(packet, FIELDS, 3u, RULES, out);
}

void fs_write_waypoint(fs_writer *writer, const fs_waypoint_packet *in) {
    uint8_t *const bytes = fs_begin_packet(writer, FS_APID_WAYPOINT | FS_TELECOMMAND, FS_WAYPOINT_BYTES);
    if (bytes == NULL) {
        return;
    }
    fs_put_u8(&bytes[15u], in->index);
    for (size_t i = 0u; i < 3u; i++) {
        fs_put_f64(&bytes[16u + 8u * i], in->position_m[i]);
    }
    fs_put_f64(&bytes[40u], in->duration_s);
    fs_seal_packet(bytes, FS_WAYPOINT_BYTES);
}

bool fs_read_tour_progress(const fs_packet *packet, fs_tour_progress_packet *out) {
    static const fs_field FIELDS[] = {
        {offsetof(fs_tour_progress_packet, is_coasting), FS_FIELD_U8, 1u, 13u},
        {offsetof(fs_tour_progress_packet, lap), FS_FIELD_U16, 1u, 0u},
        {offsetof(fs_tour_progress_packet, waypoint), FS_FIELD_U8, 1u, 57u},
        {offsetof(fs_tour_progress_packet, due_s), FS_FIELD_F64, 1u, 9u},
        {offsetof(fs_tour_progress_packet, rest_m), FS_FIELD_F64, 3u, 33u},
        {offsetof(fs_tour_progress_packet, is_burning), FS_FIELD_U8, 1u, 13u},
    };
    return (packet->length == 53u || packet->length == FS_TOUR_PROGRESS_BYTES) &&
           fs_read_fields(packet, FIELDS, 6u, RULES, out);
}

void fs_write_tour_progress(fs_writer *writer, const fs_tour_progress_packet *in) {
    uint8_t *const bytes = fs_begin_packet(writer, FS_APID_TOUR_PROGRESS | FS_TELECOMMAND, FS_TOUR_PROGRESS_BYTES);
    if (bytes == NULL) {
        return;
    }
    fs_put_u8(&bytes[15u], in->is_coasting);
    fs_put_u16(&bytes[16u], in->lap);
    fs_put_u8(&bytes[18u], in->waypoint);
    fs_put_f64(&bytes[19u], in->due_s);
    for (size_t i = 0u; i < 3u; i++) {
        fs_put_f64(&bytes[27u + 8u * i], in->rest_m[i]);
    }
    fs_put_u8(&bytes[51u], in->is_burning);
    fs_seal_packet(bytes, FS_TOUR_PROGRESS_BYTES);
}

bool fs_read_sphere(const fs_packet *packet, fs_sphere_packet *out) {
    static const fs_field FIELDS[] = {
        {offsetof(fs_sphere_packet, index), FS_FIELD_U8, 1u, 0u},
        {offsetof(fs_sphere_packet, keep_out), FS_FIELD_U8, 1u, 13u},
        {offsetof(fs_sphere_packet, centre_m), FS_FIELD_F64, 3u, 51u},
        {offsetof(fs_sphere_packet, radius_m), FS_FIELD_F64, 1u, 22u},
    };
    return (packet->length == FS_SPHERE_BYTES) &&
           fs_read_fields(packet, FIELDS, 4u, RULES, out);
}

void fs_write_sphere(fs_writer *writer, const fs_sphere_packet *in) {
    uint8_t *const bytes = fs_begin_packet(writer, FS_APID_SPHERE | FS_TELECOMMAND, FS_SPHERE_BYTES);
    if (bytes == NULL) {
        return;
    }
    fs_put_u8(&bytes[15u], in->index);
    fs_put_u8(&bytes[16u], in->keep_out);
    for (size_t i = 0u; i < 3u; i++) {
        fs_put_f64(&bytes[17u + 8u * i], in->centre_m[i]);
    }
    fs_put_f64(&bytes[41u], in->radius_m);
    fs_seal_packet(bytes, FS_SPHERE_BYTES);
}

bool fs_read_constraint_config(const fs_packet *packet, fs_constraint_config_packet *out) {
    static const fs_field FIELDS[] = {
        {offsetof(fs_constraint_config_packet, constraint_count), FS_FIELD_U8, 1u, 62u},
        {offsetof(fs_constraint_config_packet, alpha_per_s), FS_FIELD_F64, 1u, 24u},
        {offsetof(fs_constraint_config_packet, beta_per_s2), FS_FIELD_F64, 1u, 16u},
        {offsetof(fs_constraint_config_packet, max_jump_m), FS_FIELD_F64, 1u, 18u},
        {offsetof(fs_constraint_config_packet, passive_mask), FS_FIELD_U8, 1u, 0u},
        {offsetof(fs_constraint_config_packet, masses_kg), FS_FIELD_F64, 8u, 21u},
        {offsetof(fs_constraint_config_packet, max_thrusts_n), FS_FIELD_F32, 8u, 18u},
        {offsetof(fs_constraint_config_packet, must_slew), FS_FIELD_U8, 1u, 13u},
    };
    return (packet->length == 107u || packet->length == 139u || packet->length == FS_CONSTRAINT_CONFIG_BYTES) &&
           fs_read_fields(packet, FIELDS, 8u, RULES, out);
}

void fs_write_constraint_config(fs_writer *writer, const fs_constraint_config_packet *in) {
    uint8_t *const bytes = fs_begin_packet(writer, FS_APID_CONSTRAINT_CONFIG | FS_TELECOMMAND, FS_CONSTRAINT_CONFIG_BYTES);
    if (bytes == NULL) {
        return;
    }
    fs_put_u8(&bytes[15u], in->constraint_count);
    fs_put_f64(&bytes[16u], in->alpha_per_s);
    fs_put_f64(&bytes[24u], in->beta_per_s2);
    fs_put_f64(&bytes[32u], in->max_jump_m);
    fs_put_u8(&bytes[40u], in->passive_mask);
    for (size_t i = 0u; i < 8u; i++) {
        fs_put_f64(&bytes[41u + 8u * i], in->masses_kg[i]);
    }
    for (size_t i = 0u; i < 8u; i++) {
        fs_put_f32(&bytes[105u + 4u * i], in->max_thrusts_n[i]);
    }
    fs_put_u8(&bytes[137u], in->must_slew);
    fs_seal_packet(bytes, FS_CONSTRAINT_CONFIG_BYTES);
}

bool fs_read_constraint_entry(const fs_packet *packet, fs_constraint_entry_packet *out) {
    static const fs_field FIELDS[] = {
        {offsetof(fs_constraint_entry_packet, index), FS_FIELD_U8, 1u, 63u},
        {offsetof(fs_constraint_entry_packet, kind), FS_FIELD_U8, 1u, 0u},
        {offsetof(fs_constraint_entry_packet, first), FS_FIELD_U8, 1u, 0u},
        {offsetof(fs_constraint_entry_packet, second), FS_FIELD_U8, 1u, 0u},
        {offsetof(fs_constraint_entry_packet, value_m), FS_FIELD_F64, 1u, 17u},
        {offsetof(fs_constraint_entry_packet, wave), FS_FIELD_U8, 1u, 0u},
        {offsetof(fs_constraint_entry_packet, amplitude_m), FS_FIELD_F64, 1u, 17u},
        {offsetof(fs_constraint_entry_packet, period_s), FS_FIELD_F64, 1u, 9u},
    };
    return (packet->length == FS_CONSTRAINT_ENTRY_BYTES) &&
           fs_read_fields(packet, FIELDS, 8u, RULES, out) &&
           (out->kind == FS_CONSTRAINT_KIND_DISTANCE || out->kind == FS_CONSTRAINT_KIND_RADIUS) &&
           (out->wave == FS_WAVE_SINE || out->wave == FS_WAVE_RECTIFIED);
}

void fs_write_constraint_entry(fs_writer *writer, const fs_constraint_entry_packet *in) {
    uint8_t *const bytes = fs_begin_packet(writer, FS_APID_CONSTRAINT_ENTRY | FS_TELECOMMAND, FS_CONSTRAINT_ENTRY_BYTES);
    if (bytes == NULL) {
        return;
    }
    fs_put_u8(&bytes[15u], in->index);
    fs_put_u8(&bytes[16u], in->kind);
    fs_put_u8(&bytes[17u], in->first);
    fs_put_u8(&bytes[18u], in->second);
    fs_put_f64(&bytes[19u], in->value_m);
    fs_put_u8(&bytes[27u], in->wave);
    fs_put_f64(&bytes[28u], in->amplitude_m);
    fs_put_f64(&bytes[36u], in->period_s);
    fs_seal_packet(bytes, FS_CONSTRAINT_ENTRY_BYTES);
}

bool fs_read_gravity_config(const fs_packet *packet, fs_gravity_config_packet *out) {
    static const fs_field FIELDS[] = {
        {offsetof(fs_gravity_config_packet, degree), FS_FIELD_U8, 1u, 59u},
        {offsetof(fs_gravity_config_packet, order), FS_FIELD_U8, 1u, 59u},
        {offsetof(fs_gravity_config_packet, rotation_rad_s), FS_FIELD_F64, 1u, 27u},
        {offsetof(fs_gravity_config_packet, meridian_rad), FS_FIELD_F64, 1u, 11u},
        {offsetof(fs_gravity_config_packet, cosine), FS_FIELD_F64, 12u, 64u},
        {offsetof(fs_gravity_config_packet, sine), FS_FIELD_F64, 12u, 64u},
    };
    return (packet->length == FS_GRAVITY_CONFIG_BYTES) &&
           fs_read_fields(packet, FIELDS, 6u, RULES, out);
}

void fs_write_gravity_config(fs_writer *writer, const fs_gravity_config_packet *in) {
    uint8_t *const bytes = fs_begin_packet(writer, FS_APID_GRAVITY_CONFIG | FS_TELECOMMAND, FS_GRAVITY_CONFIG_BYTES);
    if (bytes == NULL) {
        return;
    }
    fs_put_u8(&bytes[15u], in->degree);
    fs_put_u8(&bytes[16u], in->order);
    fs_put_f64(&bytes[17u], in->rotation_rad_s);
    fs_put_f64(&bytes[25u], in->meridian_rad);
    for (size_t i = 0u; i < 12u; i++) {
        fs_put_f64(&bytes[33u + 8u * i], in->cosine[i]);
    }
    for (size_t i = 0u; i < 12u; i++) {
        fs_put_f64(&bytes[129u + 8u * i], in->sine[i]);
    }
    fs_seal_packet(bytes, FS_GRAVITY_CONFIG_BYTES);
}

bool fs_read_set_slot(const fs_packet *packet, fs_set_slot_packet *out) {
    static const fs_field FIELDS[] = {
        {offsetof(fs_set_slot_packet, subject), FS_FIELD_U8, 1u, 0u},
        {offsetof(fs_set_slot_packet, slot_kind), FS_FIELD_U8, 1u, 0u},
        {offsetof(fs_set_slot_packet, slot), FS_FIELD_F64, 6u, 17u},
        {offsetof(fs_set_slot_packet, is_checked), FS_FIELD_U8, 1u, 13u},
    };
    return (packet->length == 67u || packet->length == FS_SET_SLOT_BYTES) &&
           fs_read_fields(packet, FIELDS, 4u, RULES, out) &&
           (out->slot_kind == FS_SLOT_KIND_RELATIVE || out->slot_kind == FS_SLOT_KIND_CLASSICAL);
}

void fs_write_set_slot(fs_writer *writer, const fs_set_slot_packet *in) {
    uint8_t *const bytes = fs_begin_packet(writer, FS_APID_SET_SLOT | FS_TELECOMMAND, FS_SET_SLOT_BYTES);
    if (bytes == NULL) {
        return;
    }
    fs_put_u8(&bytes[15u], in->subject);
    fs_put_u8(&bytes[16u], in->slot_kind);
    for (size_t i = 0u; i < 6u; i++) {
        fs_put_f64(&bytes[17u + 8u * i], in->slot[i]);
    }
    fs_put_u8(&bytes[65u], in->is_checked);
    fs_seal_packet(bytes, FS_SET_SLOT_BYTES);
}

bool fs_read_set_weight(const fs_packet *packet, fs_set_weight_packet *out) {
    static const fs_field FIELDS[] = {
        {offsetof(fs_set_weight_packet, subject), FS_FIELD_U8, 1u, 0u},
        {offsetof(fs_set_weight_packet, weight), FS_FIELD_F64, 1u, 16u},
    };
    return (packet->length == FS_SET_WEIGHT_BYTES) &&
           fs_read_fields(packet, FIELDS, 2u, RULES, out);
}

void fs_write_set_weight(fs_writer *writer, const fs_set_weight_packet *in) {
    uint8_t *const bytes = fs_begin_packet(writer, FS_APID_SET_WEIGHT | FS_TELECOMMAND, FS_SET_WEIGHT_BYTES);
    if (bytes == NULL) {
        return;
    }
    fs_put_u8(&bytes[15u], in->subject);
    fs_put_f64(&bytes[16u], in->weight);
    fs_seal_packet(bytes, FS_SET_WEIGHT_BYTES);
}

bool fs_read_set_tolerated_faults(const fs_packet *packet, fs_set_tolerated_faults_packet *out) {
    static const fs_field FIELDS[] = {
        {offsetof(fs_set_tolerated_faults_packet, tolerated_faults), FS_FIELD_U8, 1u, 2u},
    };
    return (packet->length == FS_SET_TOLERATED_FAULTS_BYTES) &&
           fs_read_fields(packet, FIELDS, 1u, RULES, out);
}

void fs_write_set_tolerated_faults(fs_writer *writer, const fs_set_tolerated_faults_packet *in) {
    uint8_t *const bytes = fs_begin_packet(writer, FS_APID_SET_TOLERATED_FAULTS | FS_TELECOMMAND, FS_SET_TOLERATED_FAULTS_BYTES);
    if (bytes == NULL) {
        return;
    }
    fs_put_u8(&bytes[15u], in->tolerated_faults);
    fs_seal_packet(bytes, FS_SET_TOLERATED_FAULTS_BYTES);
}

bool fs_read_set_gain(const fs_packet *packet, fs_set_gain_packet *out) {
    static const fs_field FIELDS[] = {
        {offsetof(fs_set_gain_packet, gain), FS_FIELD_F64, 1u, 42u},
    };
    return (packet->length == FS_SET_GAIN_BYTES) &&
           fs_read_fields(packet, FIELDS, 1u, RULES, out);
}

void fs_write_set_gain(fs_writer *writer, const fs_set_gain_packet *in) {
    uint8_t *const bytes = fs_begin_packet(writer, FS_APID_SET_GAIN | FS_TELECOMMAND, FS_SET_GAIN_BYTES);
    if (bytes == NULL) {
        return;
    }
    fs_put_f64(&bytes[15u], in->gain);
    fs_seal_packet(bytes, FS_SET_GAIN_BYTES);
}

bool fs_read_exclude(const fs_packet *packet, fs_exclude_packet *out) {
    static const fs_field FIELDS[] = {
        {offsetof(fs_exclude_packet, subject), FS_FIELD_U8, 1u, 0u},
        {offsetof(fs_exclude_packet, excluded), FS_FIELD_U8, 1u, 13u},
    };
    return (packet->length == FS_EXCLUDE_BYTES) &&
           fs_read_fields(packet, FIELDS, 2u, RULES, out);
}

void fs_write_exclude(fs_writer *writer, const fs_exclude_packet *in) {
    uint8_t *const bytes = fs_begin_packet(writer, FS_APID_EXCLUDE | FS_TELECOMMAND, FS_EXCLUDE_BYTES);
    if (bytes == NULL) {
        return;
    }
    fs_put_u8(&bytes[15u], in->subject);
    fs_put_u8(&bytes[16u], in->excluded);
    fs_seal_packet(bytes, FS_EXCLUDE_BYTES);
}

bool fs_read_burn(const fs_packet *packet, fs_burn_packet *out) {
    static const fs_field FIELDS[] = {
        {offsetof(fs_burn_packet, delta_v_m_s), FS_FIELD_F64, 3u, 65u},
    };
    return (packet->length == FS_BURN_BYTES) &&
           fs_read_fields(packet, FIELDS, 1u, RULES, out);
}

void fs_write_burn(fs_writer *writer, const fs_burn_packet *in) {
    uint8_t *const bytes = fs_begin_packet(writer, FS_APID_BURN | FS_TELECOMMAND, FS_BURN_BYTES);
    if (bytes == NULL) {
        return;
    }
    for (size_t i = 0u; i < 3u; i++) {
        fs_put_f64(&bytes[15u + 8u * i], in->delta_v_m_s[i]);
    }
    fs_seal_packet(bytes, FS_BURN_BYTES);
}

bool fs_read_set_law(const fs_packet *packet, fs_set_law_packet *out) {
    static const fs_field FIELDS[] = {
        {offsetof(fs_set_law_packet, law), FS_FIELD_U8, 1u, 0u},
    };
    return (packet->length == FS_SET_LAW_BYTES) &&
           fs_read_fields(packet, FIELDS, 1u, RULES, out) &&
           (out->law == FS_LAW_NONE || out->law == FS_LAW_MEAN_ELEMENT || out->law == FS_LAW_RING || out->law == FS_LAW_CONSTRAINT || out->law == FS_LAW_WAYPOINTS || out->law == FS_LAW_USER || out->law == FS_LAW_DIFFERENTIAL_DRAG);
}

void fs_write_set_law(fs_writer *writer, const fs_set_law_packet *in) {
    uint8_t *const bytes = fs_begin_packet(writer, FS_APID_SET_LAW | FS_TELECOMMAND, FS_SET_LAW_BYTES);
    if (bytes == NULL) {
        return;
    }
    fs_put_u8(&bytes[15u], in->law);
    fs_seal_packet(bytes, FS_SET_LAW_BYTES);
}

bool fs_read_begin_waypoints(const fs_packet *packet, fs_begin_waypoints_packet *out) {
    static const fs_field FIELDS[] = {
        {offsetof(fs_begin_waypoints_packet, waypoint_count), FS_FIELD_U8, 1u, 0u},
        {offsetof(fs_begin_waypoints_packet, sphere_count), FS_FIELD_U8, 1u, 0u},
        {offsetof(fs_begin_waypoints_packet, laps), FS_FIELD_U16, 1u, 39u},
        {offsetof(fs_begin_waypoints_packet, keeps_spheres), FS_FIELD_U8, 1u, 13u},
    };
    return (packet->length == FS_BEGIN_WAYPOINTS_BYTES) &&
           fs_read_fields(packet, FIELDS, 4u, RULES, out);
}

void fs_write_begin_waypoints(fs_writer *writer, const fs_begin_waypoints_packet *in) {
    uint8_t *const bytes = fs_begin_packet(writer, FS_APID_BEGIN_WAYPOINTS | FS_TELECOMMAND, FS_BEGIN_WAYPOINTS_BYTES);
    if (bytes == NULL) {
        return;
    }
    fs_put_u8(&bytes[15u], in->waypoint_count);
    fs_put_u8(&bytes[16u], in->sphere_count);
    fs_put_u16(&bytes[17u], in->laps);
    fs_put_u8(&bytes[19u], in->keeps_spheres);
    fs_seal_packet(bytes, FS_BEGIN_WAYPOINTS_BYTES);
}

bool fs_read_stage_waypoint(const fs_packet *packet, fs_stage_waypoint_packet *out) {
    static const fs_field FIELDS[] = {
        {offsetof(fs_stage_waypoint_packet, index), FS_FIELD_U8, 1u, 0u},
        {offsetof(fs_stage_waypoint_packet, position_m), FS_FIELD_F64, 3u, 51u},
        {offsetof(fs_stage_waypoint_packet, duration_s), FS_FIELD_F64, 1u, 21u},
    };
    return (packet->length == FS_STAGE_WAYPOINT_BYTES) &&
           fs_read_fields(packet, FIELDS, 3u, RULES, out);
}

void fs_write_stage_waypoint(fs_writer *writer, const fs_stage_waypoint_packet *in) {
    uint8_t *const bytes = fs_begin_packet(writer, FS_APID_STAGE_WAYPOINT | FS_TELECOMMAND, FS_STAGE_WAYPOINT_BYTES);
    if (bytes == NULL) {
        return;
    }
    fs_put_u8(&bytes[15u], in->index);
    for (size_t i = 0u; i < 3u; i++) {
        fs_put_f64(&bytes[16u + 8u * i], in->position_m[i]);
    }
    fs_put_f64(&bytes[40u], in->duration_s);
    fs_seal_packet(bytes, FS_STAGE_WAYPOINT_BYTES);
}

bool fs_read_stage_sphere(const fs_packet *packet, fs_stage_sphere_packet *out) {
    static const fs_field FIELDS[] = {
        {offsetof(fs_stage_sphere_packet, index), FS_FIELD_U8, 1u, 0u},
        {offsetof(fs_stage_sphere_packet, keep_out), FS_FIELD_U8, 1u, 13u},
        {offsetof(fs_stage_sphere_packet, centre_m), FS_FIELD_F64, 3u, 51u},
        {offsetof(fs_stage_sphere_packet, radius_m), FS_FIELD_F64, 1u, 22u},
    };
    return (packet->length == FS_STAGE_SPHERE_BYTES) &&
           fs_read_fields(packet, FIELDS, 4u, RULES, out);
}

void fs_write_stage_sphere(fs_writer *writer, const fs_stage_sphere_packet *in) {
    uint8_t *const bytes = fs_begin_packet(writer, FS_APID_STAGE_SPHERE | FS_TELECOMMAND, FS_STAGE_SPHERE_BYTES);
    if (bytes == NULL) {
        return;
    }
    fs_put_u8(&bytes[15u], in->index);
    fs_put_u8(&bytes[16u], in->keep_out);
    for (size_t i = 0u; i < 3u; i++) {
        fs_put_f64(&bytes[17u + 8u * i], in->centre_m[i]);
    }
    fs_put_f64(&bytes[41u], in->radius_m);
    fs_seal_packet(bytes, FS_STAGE_SPHERE_BYTES);
}

bool fs_read_store_command(const fs_packet *packet, fs_store_command_packet *out) {
    static const fs_field FIELDS[] = {
        {offsetof(fs_store_command_packet, size_bytes), FS_FIELD_U16, 1u, 66u},
        {offsetof(fs_store_command_packet, offset_bytes), FS_FIELD_U16, 1u, 0u},
        {offsetof(fs_store_command_packet, part), FS_FIELD_U8, 96u, 0u},
    };
    return (packet->length == FS_STORE_COMMAND_BYTES) &&
           fs_read_fields(packet, FIELDS, 3u, RULES, out);
}

void fs_write_store_command(fs_writer *writer, const fs_store_command_packet *in) {
    uint8_t *const bytes = fs_begin_packet(writer, FS_APID_STORE_COMMAND | FS_TELECOMMAND, FS_STORE_COMMAND_BYTES);
    if (bytes == NULL) {
        return;
    }
    fs_put_u16(&bytes[15u], in->size_bytes);
    fs_put_u16(&bytes[17u], in->offset_bytes);
    for (size_t i = 0u; i < 96u; i++) {
        fs_put_u8(&bytes[19u + 1u * i], in->part[i]);
    }
    fs_seal_packet(bytes, FS_STORE_COMMAND_BYTES);
}

bool fs_read_fix(const fs_packet *packet, fs_fix_packet *out) {
    const uint8_t *const bytes = packet->bytes; /* once: a store could alias it */
    bool valid = true;
    if (packet->length != FS_FIX_BYTES) {
        return false;
    }
    for (size_t i = 0u; i < 3u; i++) {
        out->position_m[i] = fs_get_f64(&bytes[15u + 8u * i]);
        valid = valid && fs_is_finite(out->position_m[i]);
    }
    for (size_t i = 0u; i < 3u; i++) {
        out->velocity_m_s[i] = fs_get_f64(&bytes[39u + 8u * i]);
        valid = valid && fs_is_finite(out->velocity_m_s[i]);
    }
    out->sensed_delta_v_m_s = fs_get_f64(&bytes[63u]);
    valid = valid && fs_is_finite(out->sensed_delta_v_m_s);
    return valid;
}

void fs_write_fix(fs_writer *writer, const fs_fix_packet *in) {
    uint8_t *const bytes = fs_begin_packet(writer, FS_APID_FIX | FS_TELECOMMAND, FS_FIX_BYTES);
    if (bytes == NULL) {
        return;
    }
    for (size_t i = 0u; i < 3u; i++) {
        fs_put_f64(&bytes[15u + 8u * i], in->position_m[i]);
    }
    for (size_t i = 0u; i < 3u; i++) {
        fs_put_f64(&bytes[39u + 8u * i], in->velocity_m_s[i]);
    }
    fs_put_f64(&bytes[63u], in->sensed_delta_v_m_s);
    fs_seal_packet(bytes, FS_FIX_BYTES);
}

bool fs_read_gnss_epoch(const fs_packet *packet, fs_gnss_epoch_packet *out) {
    const uint8_t *const bytes = packet->bytes; /* once: a store could alias it */
    bool valid = true;
    if (packet->length != FS_GNSS_EPOCH_BYTES) {
        return false;
    }
    for (size_t i = 0u; i < 12u; i++) {
        out->satellites[i] = fs_get_u8(&bytes[15u + 1u * i]);
    }
    for (size_t i = 0u; i < 12u; i++) {
        out->locks[i] = fs_get_u8(&bytes[27u + 1u * i]);
    }
    for (size_t i = 0u; i < 12u; i++) {
        out->issues[i] = fs_get_u8(&bytes[39u + 1u * i]);
    }
    for (size_t i = 0u; i < 12u; i++) {
        out->code_l1_m[i] = fs_get_f64(&bytes[51u + 8u * i]);
        valid = valid && fs_is_finite(out->code_l1_m[i]);
        valid = valid && out->code_l1_m[i] >= 0.0;
        valid = valid && out->code_l1_m[i] <= 1000000000.0;
    }
    for (size_t i = 0u; i < 12u; i++) {
        out->code_l2_m[i] = fs_get_f64(&bytes[147u + 8u * i]);
        valid = valid && fs_is_finite(out->code_l2_m[i]);
        valid = valid && out->code_l2_m[i] >= 0.0;
        valid = valid && out->code_l2_m[i] <= 1000000000.0;
    }
    for (size_t i = 0u; i < 12u; i++) {
        out->carrier_l1_cycles[i] = fs_get_f64(&bytes[243u + 8u * i]);
        valid = valid && fs_is_within(out->carrier_l1_cycles[i], 100000000000.0);
    }
    for (size_t i = 0u; i < 12u; i++) {
        out->carrier_l2_cycles[i] = fs_get_f64(&bytes[339u + 8u * i]);
        valid = valid && fs_is_within(out->carrier_l2_cycles[i], 100000000000.0);
    }
    for (size_t i = 0u; i < 36u; i++) {
        out->positions_m[i] = fs_get_f64(&bytes[435u + 8u * i]);
        valid = valid && fs_is_within(out->positions_m[i], 100000000.0);
    }
    for (size_t i = 0u; i < 36u; i++) {
        out->velocities_m_s[i] = fs_get_f32(&bytes[723u + 4u * i]);
        valid = valid && fs_is_finite_f32(out->velocities_m_s[i]);
        valid = valid && out->velocities_m_s[i] >= -10000.0f;
        valid = valid && out->velocities_m_s[i] <= 10000.0f;
    }
    for (size_t i = 0u; i < 12u; i++) {
        out->clocks_m[i] = fs_get_f64(&bytes[867u + 8u * i]);
        valid = valid && fs_is_within(out->clocks_m[i], 10000000.0);
    }
    out->sensed_delta_v_m_s = fs_get_f64(&bytes[963u]);
    valid = valid && fs_is_finite(out->sensed_delta_v_m_s);
    return valid;
}

void fs_write_gnss_epoch(fs_writer *writer, const fs_gnss_epoch_packet *in) {
    uint8_t *const bytes = fs_begin_packet(writer, FS_APID_GNSS_EPOCH | FS_TELECOMMAND, FS_GNSS_EPOCH_BYTES);
    if (bytes == NULL) {
        return;
    }
    for (size_t i = 0u; i < 12u; i++) {
        fs_put_u8(&bytes[15u + 1u * i], in->satellites[i]);
    }
    for (size_t i = 0u; i < 12u; i++) {
        fs_put_u8(&bytes[27u + 1u * i], in->locks[i]);
    }
    for (size_t i = 0u; i < 12u; i++) {
        fs_put_u8(&bytes[39u + 1u * i], in->issues[i]);
    }
    for (size_t i = 0u; i < 12u; i++) {
        fs_put_f64(&bytes[51u + 8u * i], in->code_l1_m[i]);
    }
    for (size_t i = 0u; i < 12u; i++) {
        fs_put_f64(&bytes[147u + 8u * i], in->code_l2_m[i]);
    }
    for (size_t i = 0u; i < 12u; i++) {
        fs_put_f64(&bytes[243u + 8u * i], in->carrier_l1_cycles[i]);
    }
    for (size_t i = 0u; i < 12u; i++) {
        fs_put_f64(&bytes[339u + 8u * i], in->carrier_l2_cycles[i]);
    }
    for (size_t i = 0u; i < 36u; i++) {
        fs_put_f64(&bytes[435u + 8u * i], in->positions_m[i]);
    }
    for (size_t i = 0u; i < 36u; i++) {
        fs_put_f32(&bytes[723u + 4u * i], in->velocities_m_s[i]);
    }
    for (size_t i = 0u; i < 12u; i++) {
        fs_put_f64(&bytes[867u + 8u * i], in->clocks_m[i]);
    }
    fs_put_f64(&bytes[963u], in->sensed_delta_v_m_s);
    fs_seal_packet(bytes, FS_GNSS_EPOCH_BYTES);
}

bool fs_read_station_state(const fs_packet *packet, fs_station_state_packet *out) {
    const uint8_t *const bytes = packet->bytes; /* once: a store could alias it */
    bool valid = true;
    if (packet->length != FS_STATION_STATE_BYTES) {
        return false;
    }
    for (size_t i = 0u; i < 3u; i++) {
        out->position_m[i] = fs_get_f64(&bytes[15u + 8u * i]);
        valid = valid && fs_is_finite(out->position_m[i]);
    }
    for (size_t i = 0u; i < 3u; i++) {
        out->velocity_m_s[i] = fs_get_f64(&bytes[39u + 8u * i]);
        valid = valid && fs_is_finite(out->velocity_m_s[i]);
    }
    return valid;
}

void fs_write_station_state(fs_writer *writer, const fs_station_state_packet *in) {
    uint8_t *const bytes = fs_begin_packet(writer, FS_APID_STATION_STATE | FS_TELECOMMAND, FS_STATION_STATE_BYTES);
    if (bytes == NULL) {
        return;
    }
    for (size_t i = 0u; i < 3u; i++) {
        fs_put_f64(&bytes[15u + 8u * i], in->position_m[i]);
    }
    for (size_t i = 0u; i < 3u; i++) {
        fs_put_f64(&bytes[39u + 8u * i], in->velocity_m_s[i]);
    }
    fs_seal_packet(bytes, FS_STATION_STATE_BYTES);
}

bool fs_read_relative_fix(const fs_packet *packet, fs_relative_fix_packet *out) {
    const uint8_t *const bytes = packet->bytes; /* once: a store could alias it */
    bool valid = true;
    if (packet->length != FS_RELATIVE_FIX_BYTES) {
        return false;
    }
    out->subject = fs_get_u8(&bytes[15u]);
    for (size_t i = 0u; i < 3u; i++) {
        out->position_m[i] = fs_get_f64(&bytes[16u + 8u * i]);
        valid = valid && fs_is_finite(out->position_m[i]);
    }
    for (size_t i = 0u; i < 3u; i++) {
        out->velocity_m_s[i] = fs_get_f64(&bytes[40u + 8u * i]);
        valid = valid && fs_is_finite(out->velocity_m_s[i]);
    }
    return valid;
}

void fs_write_relative_fix(fs_writer *writer, const fs_relative_fix_packet *in) {
    uint8_t *const bytes = fs_begin_packet(writer, FS_APID_RELATIVE_FIX | FS_TELECOMMAND, FS_RELATIVE_FIX_BYTES);
    if (bytes == NULL) {
        return;
    }
    fs_put_u8(&bytes[15u], in->subject);
    for (size_t i = 0u; i < 3u; i++) {
        fs_put_f64(&bytes[16u + 8u * i], in->position_m[i]);
    }
    for (size_t i = 0u; i < 3u; i++) {
        fs_put_f64(&bytes[40u + 8u * i], in->velocity_m_s[i]);
    }
    fs_seal_packet(bytes, FS_RELATIVE_FIX_BYTES);
}

bool fs_read_bearing(const fs_packet *packet, fs_bearing_packet *out) {
    const uint8_t *const bytes = packet->bytes; /* once: a store could alias it */
    bool valid = true;
    if (packet->length != FS_BEARING_BYTES) {
        return false;
    }
    out->subject = fs_get_u8(&bytes[15u]);
    for (size_t i = 0u; i < 3u; i++) {
        out->direction[i] = fs_get_f32(&bytes[16u + 4u * i]);
        valid = valid && fs_is_finite_f32(out->direction[i]);
        valid = valid && out->direction[i] >= -1.0f;
        valid = valid && out->direction[i] <= 1.0f;
    }
    return valid;
}

void fs_write_bearing(fs_writer *writer, const fs_bearing_packet *in) {
    uint8_t *const bytes = fs_begin_packet(writer, FS_APID_BEARING | FS_TELECOMMAND, FS_BEARING_BYTES);
    if (bytes == NULL) {
        return;
    }
    fs_put_u8(&bytes[15u], in->subject);
    for (size_t i = 0u; i < 3u; i++) {
        fs_put_f32(&bytes[16u + 4u * i], in->direction[i]);
    }
    fs_seal_packet(bytes, FS_BEARING_BYTES);
}

bool fs_read_range(const fs_packet *packet, fs_range_packet *out) {
    const uint8_t *const bytes = packet->bytes; /* once: a store could alias it */
    bool valid = true;
    if (packet->length != FS_RANGE_BYTES) {
        return false;
    }
    out->subject = fs_get_u8(&bytes[15u]);
    out->range_m = fs_get_f64(&bytes[16u]);
    valid = valid && fs_is_finite(out->range_m);
    valid = valid && out->range_m >= 0.0;
    valid = valid && out->range_m <= 1000000000.0;
    return valid;
}

void fs_write_range(fs_writer *writer, const fs_range_packet *in) {
    uint8_t *const bytes = fs_begin_packet(writer, FS_APID_RANGE | FS_TELECOMMAND, FS_RANGE_BYTES);
    if (bytes == NULL) {
        return;
    }
    fs_put_u8(&bytes[15u], in->subject);
    fs_put_f64(&bytes[16u], in->range_m);
    fs_seal_packet(bytes, FS_RANGE_BYTES);
}

bool fs_read_prior_reading(const fs_packet *packet, fs_prior_reading_packet *out) {
    const uint8_t *const bytes = packet->bytes; /* once: a store could alias it */
    bool valid = true;
    if (packet->length != FS_PRIOR_READING_BYTES) {
        return false;
    }
    out->subject = fs_get_u8(&bytes[15u]);
    out->age_s = fs_get_f64(&bytes[16u]);
    valid = valid && fs_is_finite(out->age_s);
    valid = valid && out->age_s >= 0.001;
    valid = valid && out->age_s <= 86400.0;
    for (size_t i = 0u; i < 3u; i++) {
        out->position_m[i] = fs_get_f64(&bytes[24u + 8u * i]);
        valid = valid && fs_is_finite(out->position_m[i]);
    }
    for (size_t i = 0u; i < 3u; i++) {
        out->velocity_m_s[i] = fs_get_f64(&bytes[48u + 8u * i]);
        valid = valid && fs_is_finite(out->velocity_m_s[i]);
    }
    return valid;
}

void fs_write_prior_reading(fs_writer *writer, const fs_prior_reading_packet *in) {
    uint8_t *const bytes = fs_begin_packet(writer, FS_APID_PRIOR_READING | FS_TELECOMMAND, FS_PRIOR_READING_BYTES);
    if (bytes == NULL) {
        return;
    }
    fs_put_u8(&bytes[15u], in->subject);
    fs_put_f64(&bytes[16u], in->age_s);
    for (size_t i = 0u; i < 3u; i++) {
        fs_put_f64(&bytes[24u + 8u * i], in->position_m[i]);
    }
    for (size_t i = 0u; i < 3u; i++) {
        fs_put_f64(&bytes[48u + 8u * i], in->velocity_m_s[i]);
    }
    fs_seal_packet(bytes, FS_PRIOR_READING_BYTES);
}

bool fs_read_attitude(const fs_packet *packet, fs_attitude_packet *out) {
    const uint8_t *const bytes = packet->bytes; /* once: a store could alias it */
    bool valid = true;
    if (packet->length != FS_ATTITUDE_BYTES) {
        return false;
    }
    for (size_t i = 0u; i < 4u; i++) {
        out->quaternion[i] = fs_get_f32(&bytes[15u + 4u * i]);
        valid = valid && fs_is_finite_f32(out->quaternion[i]);
        valid = valid && out->quaternion[i] >= -1.0f;
        valid = valid && out->quaternion[i] <= 1.0f;
    }
    for (size_t i = 0u; i < 3u; i++) {
        out->rate_rad_s[i] = fs_get_f32(&bytes[31u + 4u * i]);
        valid = valid && fs_is_finite_f32(out->rate_rad_s[i]);
        valid = valid && out->rate_rad_s[i] >= -100000.0f;
        valid = valid && out->rate_rad_s[i] <= 100000.0f;
    }
    for (size_t i = 0u; i < 3u; i++) {
        out->sensed_delta_v_m_s[i] = fs_get_f32(&bytes[43u + 4u * i]);
        valid = valid && fs_is_finite_f32(out->sensed_delta_v_m_s[i]);
        valid = valid && out->sensed_delta_v_m_s[i] >= -9999999827968.0f;
        valid = valid && out->sensed_delta_v_m_s[i] <= 9999999827968.0f;
    }
    return valid;
}

void fs_write_attitude(fs_writer *writer, const fs_attitude_packet *in) {
    uint8_t *const bytes = fs_begin_packet(writer, FS_APID_ATTITUDE | FS_TELECOMMAND, FS_ATTITUDE_BYTES);
    if (bytes == NULL) {
        return;
    }
    for (size_t i = 0u; i < 4u; i++) {
        fs_put_f32(&bytes[15u + 4u * i], in->quaternion[i]);
    }
    for (size_t i = 0u; i < 3u; i++) {
        fs_put_f32(&bytes[31u + 4u * i], in->rate_rad_s[i]);
    }
    for (size_t i = 0u; i < 3u; i++) {
        fs_put_f32(&bytes[43u + 4u * i], in->sensed_delta_v_m_s[i]);
    }
    fs_seal_packet(bytes, FS_ATTITUDE_BYTES);
}

bool fs_read_thrust(const fs_packet *packet, fs_thrust_packet *out) {
    const uint8_t *const bytes = packet->bytes; /* once: a store could alias it */
    bool valid = true;
    if (packet->length != FS_THRUST_BYTES) {
        return false;
    }
    for (size_t i = 0u; i < 3u; i++) {
        out->force_n[i] = fs_get_f64(&bytes[15u + 8u * i]);
        valid = valid && fs_is_finite(out->force_n[i]);
    }
    out->duration_s = fs_get_f64(&bytes[39u]);
    valid = valid && fs_is_finite(out->duration_s);
    valid = valid && out->duration_s >= 0.0;
    out->delay_s = fs_get_f64(&bytes[47u]);
    valid = valid && fs_is_finite(out->delay_s);
    valid = valid && out->delay_s >= 0.0;
    return valid;
}

void fs_write_thrust(fs_writer *writer, const fs_thrust_packet *in) {
    uint8_t *const bytes = fs_begin_packet(writer, FS_APID_THRUST, FS_THRUST_BYTES);
    if (bytes == NULL) {
        return;
    }
    bool is_finite = true;
    for (size_t i = 0u; i < 3u; i++) {
        is_finite = is_finite && fs_is_finite((double)in->force_n[i]);
    }
    is_finite = is_finite && fs_is_finite((double)in->duration_s);
    is_finite = is_finite && fs_is_finite((double)in->delay_s);
    for (size_t i = 0u; i < 3u; i++) {
        fs_put_f64(&bytes[15u + 8u * i], is_finite ? in->force_n[i] : 0.0);
    }
    fs_put_f64(&bytes[39u], is_finite ? in->duration_s : 0.0);
    fs_put_f64(&bytes[47u], is_finite ? in->delay_s : 0.0);
    fs_seal_packet(bytes, FS_THRUST_BYTES);
}

bool fs_read_broadcast(const fs_packet *packet, fs_broadcast_packet *out) {
    const uint8_t *const bytes = packet->bytes; /* once: a store could alias it */
    bool valid = true;
    if (packet->length != FS_BROADCAST_BYTES) {
        return false;
    }
    out->has_values = fs_get_u8(&bytes[15u]);
    out->can_thrust = fs_get_u8(&bytes[16u]);
    valid = valid && out->can_thrust <= 1;
    for (size_t i = 0u; i < 6u; i++) {
        out->offset_m[i] = fs_get_f32(&bytes[17u + 4u * i]);
        valid = valid && fs_is_finite_f32(out->offset_m[i]);
    }
    for (size_t i = 0u; i < 6u; i++) {
        out->values_m[i] = fs_get_f64(&bytes[41u + 8u * i]);
        valid = valid && fs_is_within(out->values_m[i], 10000000000000.0);
    }
    return valid;
}

void fs_write_broadcast(fs_writer *writer, const fs_broadcast_packet *in) {
    uint8_t *const bytes = fs_begin_packet(writer, FS_APID_BROADCAST, FS_BROADCAST_BYTES);
    if (bytes == NULL) {
        return;
    }
    fs_put_u8(&bytes[15u], in->has_values);
    fs_put_u8(&bytes[16u], in->can_thrust);
    for (size_t i = 0u; i < 6u; i++) {
        fs_put_f32(&bytes[17u + 4u * i], in->offset_m[i]);
    }
    for (size_t i = 0u; i < 6u; i++) {
        fs_put_f64(&bytes[41u + 8u * i], in->values_m[i]);
    }
    fs_seal_packet(bytes, FS_BROADCAST_BYTES);
}

bool fs_read_state_broadcast(const fs_packet *packet, fs_state_broadcast_packet *out) {
    const uint8_t *const bytes = packet->bytes; /* once: a store could alias it */
    bool valid = true;
    if (packet->length != FS_STATE_BROADCAST_BYTES) {
        return false;
    }
    for (size_t i = 0u; i < 3u; i++) {
        out->position_m[i] = fs_get_f64(&bytes[15u + 8u * i]);
        valid = valid && fs_is_within(out->position_m[i], 10000000000000.0);
    }
    for (size_t i = 0u; i < 3u; i++) {
        out->velocity_m_s[i] = fs_get_f64(&bytes[39u + 8u * i]);
        valid = valid && fs_is_within(out->velocity_m_s[i], 1000000000.0);
    }
    for (size_t i = 0u; i < 3u; i++) {
        out->burn_m_s[i] = fs_get_f32(&bytes[63u + 4u * i]);
        valid = valid && fs_is_finite_f32(out->burn_m_s[i]);
        valid = valid && out->burn_m_s[i] >= -1000000000.0f;
        valid = valid && out->burn_m_s[i] <= 1000000000.0f;
    }
    out->burn_centre_s = fs_get_f32(&bytes[75u]);
    valid = valid && fs_is_finite_f32(out->burn_centre_s);
    valid = valid && out->burn_centre_s >= 0.0f;
    out->spent_m_s = fs_get_f64(&bytes[79u]);
    valid = valid && fs_is_finite(out->spent_m_s);
    valid = valid && out->spent_m_s >= 0.0;
    valid = valid && out->spent_m_s <= 1000000000000000.0;
    return valid;
}

void fs_write_state_broadcast(fs_writer *writer, const fs_state_broadcast_packet *in) {
    uint8_t *const bytes = fs_begin_packet(writer, FS_APID_STATE_BROADCAST, FS_STATE_BROADCAST_BYTES);
    if (bytes == NULL) {
        return;
    }
    for (size_t i = 0u; i < 3u; i++) {
        fs_put_f64(&bytes[15u + 8u * i], in->position_m[i]);
    }
    for (size_t i = 0u; i < 3u; i++) {
        fs_put_f64(&bytes[39u + 8u * i], in->velocity_m_s[i]);
    }
    for (size_t i = 0u; i < 3u; i++) {
        fs_put_f32(&bytes[63u + 4u * i], in->burn_m_s[i]);
    }
    fs_put_f32(&bytes[75u], in->burn_centre_s);
    fs_put_f64(&bytes[79u], in->spent_m_s);
    fs_seal_packet(bytes, FS_STATE_BROADCAST_BYTES);
}

bool fs_read_twin_broadcast(const fs_packet *packet, fs_twin_broadcast_packet *out) {
    const uint8_t *const bytes = packet->bytes; /* once: a store could alias it */
    bool valid = true;
    if (packet->length != FS_TWIN_BROADCAST_BYTES) {
        return false;
    }
    for (size_t i = 0u; i < 6u; i++) {
        out->elements_m[i] = fs_get_f64(&bytes[15u + 8u * i]);
        valid = valid && fs_is_within(out->elements_m[i], 10000000000000.0);
    }
    out->burn_variance_m2_s2 = fs_get_f32(&bytes[63u]);
    valid = valid && fs_is_finite_f32(out->burn_variance_m2_s2);
    valid = valid && out->burn_variance_m2_s2 >= 0.0f;
    valid = valid && out->burn_variance_m2_s2 <= 999999986991104.0f;
    out->birth = fs_get_u8(&bytes[67u]);
    return valid;
}

void fs_write_twin_broadcast(fs_writer *writer, const fs_twin_broadcast_packet *in) {
    uint8_t *const bytes = fs_begin_packet(writer, FS_APID_TWIN_BROADCAST, FS_TWIN_BROADCAST_BYTES);
    if (bytes == NULL) {
        return;
    }
    for (size_t i = 0u; i < 6u; i++) {
        fs_put_f64(&bytes[15u + 8u * i], in->elements_m[i]);
    }
    fs_put_f32(&bytes[63u], in->burn_variance_m2_s2);
    fs_put_u8(&bytes[67u], in->birth);
    fs_seal_packet(bytes, FS_TWIN_BROADCAST_BYTES);
}

bool fs_read_second_broadcast(const fs_packet *packet, fs_second_broadcast_packet *out) {
    const uint8_t *const bytes = packet->bytes; /* once: a store could alias it */
    bool valid = true;
    if (packet->length != FS_SECOND_BROADCAST_BYTES) {
        return false;
    }
    for (size_t i = 0u; i < 6u; i++) {
        out->values[i] = fs_get_f64(&bytes[15u + 8u * i]);
        valid = valid && fs_is_within(out->values[i], 10000000000000.0);
    }
    return valid;
}

void fs_write_second_broadcast(fs_writer *writer, const fs_second_broadcast_packet *in) {
    uint8_t *const bytes = fs_begin_packet(writer, FS_APID_SECOND_BROADCAST, FS_SECOND_BROADCAST_BYTES);
    if (bytes == NULL) {
        return;
    }
    for (size_t i = 0u; i < 6u; i++) {
        fs_put_f64(&bytes[15u + 8u * i], in->values[i]);
    }
    fs_seal_packet(bytes, FS_SECOND_BROADCAST_BYTES);
}

bool fs_read_orbit_broadcast(const fs_packet *packet, fs_orbit_broadcast_packet *out) {
    const uint8_t *const bytes = packet->bytes; /* once: a store could alias it */
    bool valid = true;
    if (packet->length != FS_ORBIT_BROADCAST_BYTES) {
        return false;
    }
    for (size_t i = 0u; i < 6u; i++) {
        out->elements_m[i] = fs_get_f64(&bytes[15u + 8u * i]);
        valid = valid && fs_is_within(out->elements_m[i], 10000000000000.0);
    }
    for (size_t i = 0u; i < 6u; i++) {
        out->disturbance_m[i] = fs_get_f64(&bytes[63u + 8u * i]);
        valid = valid && fs_is_within(out->disturbance_m[i], 10000000000000.0);
    }
    out->spent_m_s = fs_get_f64(&bytes[111u]);
    valid = valid && fs_is_finite(out->spent_m_s);
    valid = valid && out->spent_m_s >= 0.0;
    valid = valid && out->spent_m_s <= 1000000000000000.0;
    out->unmeasured_m_s = fs_get_f32(&bytes[119u]);
    valid = valid && fs_is_finite_f32(out->unmeasured_m_s);
    valid = valid && out->unmeasured_m_s >= 0.0f;
    valid = valid && out->unmeasured_m_s <= 999999986991104.0f;
    out->da_rate_m_s = fs_get_f32(&bytes[123u]);
    valid = valid && fs_is_finite_f32(out->da_rate_m_s);
    valid = valid && out->da_rate_m_s >= -1000000000.0f;
    valid = valid && out->da_rate_m_s <= 1000000000.0f;
    out->has_fix = fs_get_u8(&bytes[127u]);
    valid = valid && out->has_fix <= 1;
    out->account = fs_get_u16(&bytes[128u]);
    return valid;
}

void fs_write_orbit_broadcast(fs_writer *writer, const fs_orbit_broadcast_packet *in) {
    uint8_t *const bytes = fs_begin_packet(writer, FS_APID_ORBIT_BROADCAST, FS_ORBIT_BROADCAST_BYTES);
    if (bytes == NULL) {
        return;
    }
    for (size_t i = 0u; i < 6u; i++) {
        fs_put_f64(&bytes[15u + 8u * i], in->elements_m[i]);
    }
    for (size_t i = 0u; i < 6u; i++) {
        fs_put_f64(&bytes[63u + 8u * i], in->disturbance_m[i]);
    }
    fs_put_f64(&bytes[111u], in->spent_m_s);
    fs_put_f32(&bytes[119u], in->unmeasured_m_s);
    fs_put_f32(&bytes[123u], in->da_rate_m_s);
    fs_put_u8(&bytes[127u], in->has_fix);
    fs_put_u16(&bytes[128u], in->account);
    fs_seal_packet(bytes, FS_ORBIT_BROADCAST_BYTES);
}

bool fs_read_gnss_broadcast(const fs_packet *packet, fs_gnss_broadcast_packet *out) {
    const uint8_t *const bytes = packet->bytes; /* once: a store could alias it */
    bool valid = true;
    if (packet->length != FS_GNSS_BROADCAST_BYTES) {
        return false;
    }
    for (size_t i = 0u; i < 3u; i++) {
        out->position_m[i] = fs_get_f64(&bytes[15u + 8u * i]);
        valid = valid && fs_is_within(out->position_m[i], 1000000000.0);
    }
    for (size_t i = 0u; i < 3u; i++) {
        out->velocity_m_s[i] = fs_get_f64(&bytes[39u + 8u * i]);
        valid = valid && fs_is_within(out->velocity_m_s[i], 100000.0);
    }
    out->age_s = fs_get_f32(&bytes[63u]);
    valid = valid && fs_is_finite_f32(out->age_s);
    valid = valid && out->age_s >= -1000.0f;
    valid = valid && out->age_s <= 1000.0f;
    out->spent_m_s = fs_get_f64(&bytes[67u]);
    valid = valid && fs_is_finite(out->spent_m_s);
    valid = valid && out->spent_m_s >= 0.0;
    valid = valid && out->spent_m_s <= 1000000000000000.0;
    out->thrust_m_s = fs_get_f32(&bytes[75u]);
    valid = valid && fs_is_finite_f32(out->thrust_m_s);
    valid = valid && out->thrust_m_s >= 0.0f;
    valid = valid && out->thrust_m_s <= 1000000.0f;
    for (size_t i = 0u; i < 6u; i++) {
        out->thrust_effect[i] = fs_get_f32(&bytes[79u + 4u * i]);
        valid = valid && fs_is_finite_f32(out->thrust_effect[i]);
        valid = valid && out->thrust_effect[i] >= -1000000000.0f;
        valid = valid && out->thrust_effect[i] <= 1000000000.0f;
    }
    for (size_t i = 0u; i < 3u; i++) {
        out->burn_m_s[i] = fs_get_f32(&bytes[103u + 4u * i]);
        valid = valid && fs_is_finite_f32(out->burn_m_s[i]);
        valid = valid && out->burn_m_s[i] >= -1000000.0f;
        valid = valid && out->burn_m_s[i] <= 1000000.0f;
    }
    out->burn_centre_s = fs_get_f32(&bytes[115u]);
    valid = valid && fs_is_finite_f32(out->burn_centre_s);
    valid = valid && out->burn_centre_s >= 0.0f;
    valid = valid && out->burn_centre_s <= 100000.0f;
    for (size_t i = 0u; i < 12u; i++) {
        out->satellites[i] = fs_get_u8(&bytes[119u + 1u * i]);
    }
    for (size_t i = 0u; i < 12u; i++) {
        out->arcs[i] = fs_get_u8(&bytes[131u + 1u * i]);
    }
    for (size_t i = 0u; i < 12u; i++) {
        out->issues[i] = fs_get_u8(&bytes[143u + 1u * i]);
    }
    for (size_t i = 0u; i < 24u; i++) {
        out->code_m[i] = fs_get_f32(&bytes[155u + 4u * i]);
        valid = valid && fs_is_finite_f32(out->code_m[i]);
        valid = valid && out->code_m[i] >= -100000.0f;
        valid = valid && out->code_m[i] <= 100000.0f;
    }
    for (size_t i = 0u; i < 24u; i++) {
        out->carrier_m[i] = fs_get_f32(&bytes[251u + 4u * i]);
        valid = valid && fs_is_finite_f32(out->carrier_m[i]);
        valid = valid && out->carrier_m[i] >= -100000.0f;
        valid = valid && out->carrier_m[i] <= 100000.0f;
    }
    return valid;
}

void fs_write_gnss_broadcast(fs_writer *writer, const fs_gnss_broadcast_packet *in) {
    uint8_t *const bytes = fs_begin_packet(writer, FS_APID_GNSS_BROADCAST, FS_GNSS_BROADCAST_BYTES);
    if (bytes == NULL) {
        return;
    }
    for (size_t i = 0u; i < 3u; i++) {
        fs_put_f64(&bytes[15u + 8u * i], in->position_m[i]);
    }
    for (size_t i = 0u; i < 3u; i++) {
        fs_put_f64(&bytes[39u + 8u * i], in->velocity_m_s[i]);
    }
    fs_put_f32(&bytes[63u], in->age_s);
    fs_put_f64(&bytes[67u], in->spent_m_s);
    fs_put_f32(&bytes[75u], in->thrust_m_s);
    for (size_t i = 0u; i < 6u; i++) {
        fs_put_f32(&bytes[79u + 4u * i], in->thrust_effect[i]);
    }
    for (size_t i = 0u; i < 3u; i++) {
        fs_put_f32(&bytes[103u + 4u * i], in->burn_m_s[i]);
    }
    fs_put_f32(&bytes[115u], in->burn_centre_s);
    for (size_t i = 0u; i < 12u; i++) {
        fs_put_u8(&bytes[119u + 1u * i], in->satellites[i]);
    }
    for (size_t i = 0u; i < 12u; i++) {
        fs_put_u8(&bytes[131u + 1u * i], in->arcs[i]);
    }
    for (size_t i = 0u; i < 12u; i++) {
        fs_put_u8(&bytes[143u + 1u * i], in->issues[i]);
    }
    for (size_t i = 0u; i < 24u; i++) {
        fs_put_f32(&bytes[155u + 4u * i], in->code_m[i]);
    }
    for (size_t i = 0u; i < 24u; i++) {
        fs_put_f32(&bytes[251u + 4u * i], in->carrier_m[i]);
    }
    fs_seal_packet(bytes, FS_GNSS_BROADCAST_BYTES);
}

bool fs_read_neighbour_table(const fs_packet *packet, fs_neighbour_table_packet *out) {
    const uint8_t *const bytes = packet->bytes; /* once: a store could alias it */
    bool valid = true;
    if (packet->length != FS_NEIGHBOUR_TABLE_BYTES) {
        return false;
    }
    for (size_t i = 0u; i < 32u; i++) {
        out->ids[i] = fs_get_u8(&bytes[15u + 1u * i]);
    }
    return valid;
}

void fs_write_neighbour_table(fs_writer *writer, const fs_neighbour_table_packet *in) {
    uint8_t *const bytes = fs_begin_packet(writer, FS_APID_NEIGHBOUR_TABLE, FS_NEIGHBOUR_TABLE_BYTES);
    if (bytes == NULL) {
        return;
    }
    for (size_t i = 0u; i < 32u; i++) {
        fs_put_u8(&bytes[15u + 1u * i], in->ids[i]);
    }
    fs_seal_packet(bytes, FS_NEIGHBOUR_TABLE_BYTES);
}

bool fs_read_broadcast_tag(const fs_packet *packet, fs_broadcast_tag_packet *out) {
    const uint8_t *const bytes = packet->bytes; /* once: a store could alias it */
    bool valid = true;
    if (packet->length != FS_BROADCAST_TAG_BYTES) {
        return false;
    }
    out->receiver = fs_get_u8(&bytes[15u]);
    for (size_t i = 0u; i < 8u; i++) {
        out->tag[i] = fs_get_u8(&bytes[16u + 1u * i]);
    }
    return valid;
}

void fs_write_broadcast_tag(fs_writer *writer, const fs_broadcast_tag_packet *in) {
    uint8_t *const bytes = fs_begin_packet(writer, FS_APID_BROADCAST_TAG, FS_BROADCAST_TAG_BYTES);
    if (bytes == NULL) {
        return;
    }
    fs_put_u8(&bytes[15u], in->receiver);
    for (size_t i = 0u; i < 8u; i++) {
        fs_put_u8(&bytes[16u + 1u * i], in->tag[i]);
    }
    fs_seal_packet(bytes, FS_BROADCAST_TAG_BYTES);
}

bool fs_read_guidance(const fs_packet *packet, fs_guidance_packet *out) {
    const uint8_t *const bytes = packet->bytes; /* once: a store could alias it */
    bool valid = true;
    if (packet->length != FS_GUIDANCE_BYTES) {
        return false;
    }
    for (size_t i = 0u; i < 3u; i++) {
        out->delta_v_rtn_m_s[i] = fs_get_f64(&bytes[15u + 8u * i]);
        valid = valid && fs_is_finite(out->delta_v_rtn_m_s[i]);
    }
    out->is_continuous = fs_get_u8(&bytes[39u]);
    out->coast_s = fs_get_f64(&bytes[40u]);
    valid = valid && fs_is_finite(out->coast_s);
    out->has_attitude = fs_get_u8(&bytes[48u]);
    for (size_t i = 0u; i < 4u; i++) {
        out->rtn_from_body[i] = fs_get_f64(&bytes[49u + 8u * i]);
        valid = valid && fs_is_finite(out->rtn_from_body[i]);
    }
    out->has_payload = fs_get_u8(&bytes[81u]);
    for (size_t i = 0u; i < 6u; i++) {
        out->payload[i] = fs_get_f64(&bytes[82u + 8u * i]);
        valid = valid && fs_is_finite(out->payload[i]);
    }
    out->event_count = fs_get_u8(&bytes[130u]);
    return valid;
}

void fs_write_guidance(fs_writer *writer, const fs_guidance_packet *in) {
    uint8_t *const bytes = fs_begin_packet(writer, FS_APID_GUIDANCE, FS_GUIDANCE_BYTES);
    if (bytes == NULL) {
        return;
    }
    for (size_t i = 0u; i < 3u; i++) {
        fs_put_f64(&bytes[15u + 8u * i], in->delta_v_rtn_m_s[i]);
    }
    fs_put_u8(&bytes[39u], in->is_continuous);
    fs_put_f64(&bytes[40u], in->coast_s);
    fs_put_u8(&bytes[48u], in->has_attitude);
    for (size_t i = 0u; i < 4u; i++) {
        fs_put_f64(&bytes[49u + 8u * i], in->rtn_from_body[i]);
    }
    fs_put_u8(&bytes[81u], in->has_payload);
    for (size_t i = 0u; i < 6u; i++) {
        fs_put_f64(&bytes[82u + 8u * i], in->payload[i]);
    }
    fs_put_u8(&bytes[130u], in->event_count);
    fs_seal_packet(bytes, FS_GUIDANCE_BYTES);
}

bool fs_read_guidance_details(const fs_packet *packet, fs_guidance_details_packet *out) {
    const uint8_t *const bytes = packet->bytes; /* once: a store could alias it */
    bool valid = true;
    if (packet->length != FS_GUIDANCE_DETAILS_BYTES) {
        return false;
    }
    for (size_t i = 0u; i < 3u; i++) {
        out->delta_v_m_s[i] = fs_get_f64(&bytes[15u + 8u * i]);
        valid = valid && fs_is_finite(out->delta_v_m_s[i]);
    }
    out->centre_s = fs_get_f64(&bytes[39u]);
    valid = valid && fs_is_finite(out->centre_s);
    out->slack_m_s = fs_get_f64(&bytes[47u]);
    valid = valid && fs_is_finite(out->slack_m_s);
    for (size_t i = 0u; i < 3u; i++) {
        out->next_rtn_m_s[i] = fs_get_f64(&bytes[55u + 8u * i]);
        valid = valid && fs_is_finite(out->next_rtn_m_s[i]);
    }
    out->next_s = fs_get_f64(&bytes[79u]);
    valid = valid && fs_is_finite(out->next_s);
    out->expected_drag_m_s2 = fs_get_f64(&bytes[87u]);
    valid = valid && fs_is_finite(out->expected_drag_m_s2);
    out->lacks_navigation = fs_get_u8(&bytes[95u]);
    return valid;
}

void fs_write_guidance_details(fs_writer *writer, const fs_guidance_details_packet *in) {
    uint8_t *const bytes = fs_begin_packet(writer, FS_APID_GUIDANCE_DETAILS, FS_GUIDANCE_DETAILS_BYTES);
    if (bytes == NULL) {
        return;
    }
    for (size_t i = 0u; i < 3u; i++) {
        fs_put_f64(&bytes[15u + 8u * i], in->delta_v_m_s[i]);
    }
    fs_put_f64(&bytes[39u], in->centre_s);
    fs_put_f64(&bytes[47u], in->slack_m_s);
    for (size_t i = 0u; i < 3u; i++) {
        fs_put_f64(&bytes[55u + 8u * i], in->next_rtn_m_s[i]);
    }
    fs_put_f64(&bytes[79u], in->next_s);
    fs_put_f64(&bytes[87u], in->expected_drag_m_s2);
    fs_put_u8(&bytes[95u], in->lacks_navigation);
    fs_seal_packet(bytes, FS_GUIDANCE_DETAILS_BYTES);
}

bool fs_read_attitude_command(const fs_packet *packet, fs_attitude_command_packet *out) {
    const uint8_t *const bytes = packet->bytes; /* once: a store could alias it */
    bool valid = true;
    if (packet->length != FS_ATTITUDE_COMMAND_BYTES) {
        return false;
    }
    for (size_t i = 0u; i < 4u; i++) {
        out->quaternion[i] = fs_get_f32(&bytes[15u + 4u * i]);
        valid = valid && fs_is_finite_f32(out->quaternion[i]);
    }
    return valid;
}

void fs_write_attitude_command(fs_writer *writer, const fs_attitude_command_packet *in) {
    uint8_t *const bytes = fs_begin_packet(writer, FS_APID_ATTITUDE_COMMAND, FS_ATTITUDE_COMMAND_BYTES);
    if (bytes == NULL) {
        return;
    }
    bool is_finite = true;
    for (size_t i = 0u; i < 4u; i++) {
        is_finite = is_finite && fs_is_finite((double)in->quaternion[i]);
    }
    for (size_t i = 0u; i < 4u; i++) {
        fs_put_f32(&bytes[15u + 4u * i], is_finite ? in->quaternion[i] : 0.0f);
    }
    fs_seal_packet(bytes, FS_ATTITUDE_COMMAND_BYTES);
}

bool fs_read_nozzle_firing(const fs_packet *packet, fs_nozzle_firing_packet *out) {
    const uint8_t *const bytes = packet->bytes; /* once: a store could alias it */
    bool valid = true;
    if (packet->length != FS_NOZZLE_FIRING_BYTES) {
        return false;
    }
    for (size_t i = 0u; i < 16u; i++) {
        out->on_time_s[i] = fs_get_f32(&bytes[15u + 4u * i]);
        valid = valid && fs_is_finite_f32(out->on_time_s[i]);
        valid = valid && out->on_time_s[i] >= 0.0f;
    }
    return valid;
}

void fs_write_nozzle_firing(fs_writer *writer, const fs_nozzle_firing_packet *in) {
    uint8_t *const bytes = fs_begin_packet(writer, FS_APID_NOZZLE_FIRING, FS_NOZZLE_FIRING_BYTES);
    if (bytes == NULL) {
        return;
    }
    bool is_finite = true;
    for (size_t i = 0u; i < 16u; i++) {
        is_finite = is_finite && fs_is_finite((double)in->on_time_s[i]);
    }
    for (size_t i = 0u; i < 16u; i++) {
        fs_put_f32(&bytes[15u + 4u * i], is_finite ? in->on_time_s[i] : 0.0f);
    }
    fs_seal_packet(bytes, FS_NOZZLE_FIRING_BYTES);
}

bool fs_read_turning_thrust(const fs_packet *packet, fs_turning_thrust_packet *out) {
    const uint8_t *const bytes = packet->bytes; /* once: a store could alias it */
    bool valid = true;
    if (packet->length != FS_TURNING_THRUST_BYTES) {
        return false;
    }
    for (size_t i = 0u; i < 3u; i++) {
        out->force_rtn_n[i] = fs_get_f64(&bytes[15u + 8u * i]);
        valid = valid && fs_is_finite(out->force_rtn_n[i]);
    }
    return valid;
}

void fs_write_turning_thrust(fs_writer *writer, const fs_turning_thrust_packet *in) {
    uint8_t *const bytes = fs_begin_packet(writer, FS_APID_TURNING_THRUST, FS_TURNING_THRUST_BYTES);
    if (bytes == NULL) {
        return;
    }
    bool is_finite = true;
    for (size_t i = 0u; i < 3u; i++) {
        is_finite = is_finite && fs_is_finite((double)in->force_rtn_n[i]);
    }
    for (size_t i = 0u; i < 3u; i++) {
        fs_put_f64(&bytes[15u + 8u * i], is_finite ? in->force_rtn_n[i] : 0.0);
    }
    fs_seal_packet(bytes, FS_TURNING_THRUST_BYTES);
}

bool fs_read_status(const fs_packet *packet, fs_status_packet *out) {
    const uint8_t *const bytes = packet->bytes; /* once: a store could alias it */
    bool valid = true;
    if (packet->length != 38u && packet->length != 39u && packet->length != 40u && packet->length != FS_STATUS_BYTES) {
        return false;
    }
    out->mode = fs_get_u8(&bytes[15u]);
    valid = valid && (out->mode == FS_MODE_UNCONFIGURED || out->mode == FS_MODE_CONTROLLING || out->mode == FS_MODE_HELD || out->mode == FS_MODE_NO_NAVIGATION || out->mode == FS_MODE_NO_THRUST || out->mode == FS_MODE_PASSIVE || out->mode == FS_MODE_RETREATING || out->mode == FS_MODE_SAFE || out->mode == FS_MODE_ECLIPSE);
    out->heard_mask = fs_get_u32(&bytes[16u]);
    out->dropped_mask = fs_get_u32(&bytes[20u]);
    out->suspect_mask = fs_get_u32(&bytes[24u]);
    out->delta_v_m_s = fs_get_f32(&bytes[28u]);
    valid = valid && fs_is_finite_f32(out->delta_v_m_s);
    out->propellant_kg = fs_get_f32(&bytes[32u]);
    valid = valid && fs_is_finite_f32(out->propellant_kg);
    out->burn_cause = packet->length > 38u ? fs_get_u8(&bytes[36u]) : (uint8_t)0u;
    valid = valid && (out->burn_cause == FS_BURN_CAUSE_NONE || out->burn_cause == FS_BURN_CAUSE_LAW || out->burn_cause == FS_BURN_CAUSE_COMMAND || out->burn_cause == FS_BURN_CAUSE_GUARD || out->burn_cause == FS_BURN_CAUSE_RETREAT);
    out->is_aborted = packet->length > 39u ? fs_get_u8(&bytes[37u]) : (uint8_t)0u;
    valid = valid && out->is_aborted <= 1;
    out->law = packet->length > 40u ? fs_get_u8(&bytes[38u]) : (uint8_t)0u;
    valid = valid && (out->law == FS_LAW_NONE || out->law == FS_LAW_MEAN_ELEMENT || out->law == FS_LAW_RING || out->law == FS_LAW_CONSTRAINT || out->law == FS_LAW_WAYPOINTS || out->law == FS_LAW_USER || out->law == FS_LAW_DIFFERENTIAL_DRAG);
    return valid;
}

void fs_write_status(fs_writer *writer, const fs_status_packet *in) {
    uint8_t *const bytes = fs_begin_packet(writer, FS_APID_STATUS, FS_STATUS_BYTES);
    if (bytes == NULL) {
        return;
    }
    fs_put_u8(&bytes[15u], in->mode);
    fs_put_u32(&bytes[16u], in->heard_mask);
    fs_put_u32(&bytes[20u], in->dropped_mask);
    fs_put_u32(&bytes[24u], in->suspect_mask);
    fs_put_f32(&bytes[28u], in->delta_v_m_s);
    fs_put_f32(&bytes[32u], in->propellant_kg);
    fs_put_u8(&bytes[36u], in->burn_cause);
    fs_put_u8(&bytes[37u], in->is_aborted);
    fs_put_u8(&bytes[38u], in->law);
    fs_seal_packet(bytes, FS_STATUS_BYTES);
}

bool fs_read_event(const fs_packet *packet, fs_event_packet *out) {
    const uint8_t *const bytes = packet->bytes; /* once: a store could alias it */
    bool valid = true;
    if (packet->length != FS_EVENT_BYTES) {
        return false;
    }
    out->event = fs_get_u8(&bytes[15u]);
    valid = valid && (out->event == FS_EVENT_STARTED || out->event == FS_EVENT_WAS_RESET || out->event == FS_EVENT_COMMAND_ACCEPTED || out->event == FS_EVENT_COMMAND_REJECTED || out->event == FS_EVENT_BAD_PACKET || out->event == FS_EVENT_UNKNOWN_PACKET || out->event == FS_EVENT_BAD_LENGTH || out->event == FS_EVENT_BAD_TICK || out->event == FS_EVENT_OUTPUT_OVERFLOW || out->event == FS_EVENT_FIX_MISSING || out->event == FS_EVENT_FIX_INVALID || out->event == FS_EVENT_BROADCAST_INVALID || out->event == FS_EVENT_BROADCAST_STALE || out->event == FS_EVENT_NEIGHBOUR_LOST || out->event == FS_EVENT_NEIGHBOUR_REGAINED || out->event == FS_EVENT_NEIGHBOUR_SUSPECTED || out->event == FS_EVENT_NEIGHBOUR_CLEARED || out->event == FS_EVENT_GATE_LIMITED || out->event == FS_EVENT_THRUST_SATURATED || out->event == FS_EVENT_DEMAND_INVALID || out->event == FS_EVENT_PROPELLANT_EXHAUSTED || out->event == FS_EVENT_CENTRE_MISSING || out->event == FS_EVENT_CENTRE_JUMPED || out->event == FS_EVENT_CONSTRAINTS_CONFLICT || out->event == FS_EVENT_MEMBER_UNSEEN || out->event == FS_EVENT_LEG_STARTED || out->event == FS_EVENT_LEG_UNSAFE || out->event == FS_EVENT_LEG_UNDECIDED || out->event == FS_EVENT_LEG_SINGULAR || out->event == FS_EVENT_LEG_OUT_OF_REACH || out->event == FS_EVENT_TOUR_FINISHED || out->event == FS_EVENT_TARGET_LOST || out->event == FS_EVENT_FIX_STUCK || out->event == FS_EVENT_FIX_REJECTED || out->event == FS_EVENT_NAVIGATION_RESTARTED || out->event == FS_EVENT_THRUSTER_WEAK || out->event == FS_EVENT_THRUSTER_FAILED || out->event == FS_EVENT_THRUSTER_RECOVERED || out->event == FS_EVENT_PLAN_MADE || out->event == FS_EVENT_PLAN_FALLBACK || out->event == FS_EVENT_KEEP_OUT_GUARDED || out->event == FS_EVENT_DETOUR || out->event == FS_EVENT_RELATIVE_FIX_REJECTED || out->event == FS_EVENT_RELATIVE_FIX_STUCK || out->event == FS_EVENT_RELATIVE_NAVIGATION_RESTARTED || out->event == FS_EVENT_STATE_DISBELIEVED || out->event == FS_EVENT_NEIGHBOUR_UNTRACKED || out->event == FS_EVENT_KEEP_OUT_UNAVOIDABLE || out->event == FS_EVENT_ALTITUDE_GUARDED || out->event == FS_EVENT_TIMETABLE_SLIPPED || out->event == FS_EVENT_SHAPE_RELEASED || out->event == FS_EVENT_HOVER_ABANDONED || out->event == FS_EVENT_BURN_ENDED || out->event == FS_EVENT_BURN_ABORTED || out->event == FS_EVENT_BURN_CANCELLED || out->event == FS_EVENT_BURN_BLOCKED || out->event == FS_EVENT_DEADLINE_POSTPONED || out->event == FS_EVENT_DEADLINE_MISSED || out->event == FS_EVENT_BASIC_LOOP_ONLY || out->event == FS_EVENT_NOZZLE_FAILED || out->event == FS_EVENT_NOZZLE_WEAK || out->event == FS_EVENT_NOZZLE_RECOVERED || out->event == FS_EVENT_ATTITUDE_MISSING || out->event == FS_EVENT_SLEW_OVERDUE || out->event == FS_EVENT_STATION_UNKNOWN || out->event == FS_EVENT_DRAG_WITHHELD || out->event == FS_EVENT_GUIDANCE_INVALID || out->event == FS_EVENT_GUIDANCE_MISSING || out->event == FS_EVENT_REBOOTED || out->event == FS_EVENT_BROADCAST_UNAUTHENTIC || out->event == FS_EVENT_TEST_KEYS_IN_USE || out->event == FS_EVENT_GUARD_UNAVAILABLE || out->event == FS_EVENT_MANOEUVRE_DETECTED || out->event == FS_EVENT_MODE_CHANGED || out->event == FS_EVENT_ABORTED || out->event == FS_EVENT_ABORT_CLEARED || out->event == FS_EVENT_NAVIGATION_UNCERTAIN || out->event == FS_EVENT_THRUSTER_FAILING || out->event == FS_EVENT_RETREAT_PLANNED || out->event == FS_EVENT_RETREAT_UNSURE || out->event == FS_EVENT_PASSIVE_SAFETY_GUARDED || out->event == FS_EVENT_PASSIVE_SAFETY_LOST || out->event == FS_EVENT_ROUTE_MADE || out->event == FS_EVENT_ROUTE_NOT_FOUND || out->event == FS_EVENT_COMMAND_STORED || out->event == FS_EVENT_STORED_COMMANDS_RUN || out->event == FS_EVENT_STORED_COMMANDS_REFUSED || out->event == FS_EVENT_STORED_COMMANDS_CLEARED || out->event == FS_EVENT_STORED_COMMANDS_KEPT || out->event == FS_EVENT_STORED_COMMANDS_LOST || out->event == FS_EVENT_CORRIDOR_LOST || out->event == FS_EVENT_LAW_CHANGED || out->event == FS_EVENT_BURN_AWAITS_SUNLIGHT || out->event == FS_EVENT_LAW_NEEDS_THRUST || out->event == FS_EVENT_TABLE_FULL || out->event == FS_EVENT_GNSS_ACQUIRING || out->event == FS_EVENT_CYCLE_SLIP || out->event == FS_EVENT_INTEGERS_FIXED || out->event == FS_EVENT_INTEGERS_LOST || out->event == FS_EVENT_BASELINE_REJECTED || out->event == FS_EVENT_TARGET_SIGHTED || out->event == FS_EVENT_TARGET_UNSEEN || out->event == FS_EVENT_RANGE_ACQUIRED || out->event == FS_EVENT_RANGE_LOST || out->event == FS_EVENT_STANDOFF_BEGAN || out->event == FS_EVENT_STANDOFF_ENDED || out->event == FS_EVENT_TOO_FEW_VOTERS || out->event == FS_EVENT_ENOUGH_VOTERS || out->event == FS_EVENT_NEIGHBOUR_OUT_OF_REACH);
    out->subject = fs_get_u8(&bytes[16u]);
    out->value = fs_get_f64(&bytes[17u]);
    valid = valid && fs_is_finite(out->value);
    return valid;
}

void fs_write_event(fs_writer *writer, const fs_event_packet *in) {
    uint8_t *const bytes = fs_begin_packet(writer, FS_APID_EVENT, FS_EVENT_BYTES);
    if (bytes == NULL) {
        return;
    }
    fs_put_u8(&bytes[15u], in->event);
    fs_put_u8(&bytes[16u], in->subject);
    fs_put_f64(&bytes[17u], in->value);
    fs_seal_packet(bytes, FS_EVENT_BYTES);
}

void fs_write_counters(fs_writer *writer, const uint32_t counts[FS_EVENT_SLOTS]) {
    uint8_t *const bytes = fs_begin_packet(writer, FS_APID_COUNTERS, FS_COUNTERS_BYTES);
    if (bytes == NULL) {
        return;
    }
    for (size_t i = 0u; i < FS_COUNTERS_SLOTS; i++) {
        fs_put_u32(&bytes[15u + 4u * i], counts[i]);
    }
    fs_seal_packet(bytes, FS_COUNTERS_BYTES);
}

bool fs_read_ack(const fs_packet *packet, fs_ack_packet *out) {
    const uint8_t *const bytes = packet->bytes; /* once: a store could alias it */
    bool valid = true;
    if (packet->length != FS_ACK_BYTES) {
        return false;
    }
    out->command_apid = fs_get_u16(&bytes[15u]);
    out->command_sequence = fs_get_u16(&bytes[17u]);
    out->reason = fs_get_u8(&bytes[19u]);
    valid = valid && (out->reason == FS_REASON_ACCEPTED || out->reason == FS_REASON_WRONG_LENGTH || out->reason == FS_REASON_OUT_OF_RANGE || out->reason == FS_REASON_WRONG_SPACECRAFT || out->reason == FS_REASON_NOT_CONFIGURED || out->reason == FS_REASON_ALREADY_STARTED || out->reason == FS_REASON_NOT_STARTED || out->reason == FS_REASON_NOT_FOR_THIS_LAW || out->reason == FS_REASON_UNKNOWN_MEMBER || out->reason == FS_REASON_NO_WEIGHT || out->reason == FS_REASON_BAD_ORBIT || out->reason == FS_REASON_INCOMPLETE || out->reason == FS_REASON_UNSUPPORTED || out->reason == FS_REASON_TOO_MANY || out->reason == FS_REASON_INCONSISTENT || out->reason == FS_REASON_BAD_RING_AXES || out->reason == FS_REASON_UNSTABLE_GAINS || out->reason == FS_REASON_BAD_CONSTRAINT || out->reason == FS_REASON_NO_UPLOAD || out->reason == FS_REASON_WAYPOINT_FORBIDDEN || out->reason == FS_REASON_LEG_SINGULAR || out->reason == FS_REASON_LEG_TOO_SHORT || out->reason == FS_REASON_IS_TARGET || out->reason == FS_REASON_IS_PASSIVE || out->reason == FS_REASON_IS_HELD || out->reason == FS_REASON_NO_THRUST || out->reason == FS_REASON_NO_NAVIGATION || out->reason == FS_REASON_BELOW_MIN_IMPULSE || out->reason == FS_REASON_NOT_POINTED || out->reason == FS_REASON_FAILED_SELF_TEST || out->reason == FS_REASON_NO_THRUSTER || out->reason == FS_REASON_SLOT_TOO_NEAR || out->reason == FS_REASON_QUEUE_FULL || out->reason == FS_REASON_TIME_HAS_PASSED || out->reason == FS_REASON_LEAVES_CORRIDOR || out->reason == FS_REASON_LAW_NOT_ON_BOARD);
    return valid;
}

void fs_write_ack(fs_writer *writer, const fs_ack_packet *in) {
    uint8_t *const bytes = fs_begin_packet(writer, FS_APID_ACK, FS_ACK_BYTES);
    if (bytes == NULL) {
        return;
    }
    fs_put_u16(&bytes[15u], in->command_apid);
    fs_put_u16(&bytes[17u], in->command_sequence);
    fs_put_u8(&bytes[19u], in->reason);
    fs_seal_packet(bytes, FS_ACK_BYTES);
}

bool fs_read_pointing(const fs_packet *packet, fs_pointing_packet *out) {
    const uint8_t *const bytes = packet->bytes; /* once: a store could alias it */
    bool valid = true;
    if (packet->length != FS_POINTING_BYTES) {
        return false;
    }
    out->phase = fs_get_u8(&bytes[15u]);
    valid = valid && (out->phase == FS_POINTING_PHASE_RESTING || out->phase == FS_POINTING_PHASE_SLEWING || out->phase == FS_POINTING_PHASE_POINTED || out->phase == FS_POINTING_PHASE_FIRING);
    out->error_rad = fs_get_f32(&bytes[16u]);
    valid = valid && fs_is_finite_f32(out->error_rad);
    out->slew_left_s = fs_get_f32(&bytes[20u]);
    valid = valid && fs_is_finite_f32(out->slew_left_s);
    out->failed_mask = fs_get_u16(&bytes[24u]);
    out->weak_mask = fs_get_u16(&bytes[26u]);
    return valid;
}

void fs_write_pointing(fs_writer *writer, const fs_pointing_packet *in) {
    uint8_t *const bytes = fs_begin_packet(writer, FS_APID_POINTING, FS_POINTING_BYTES);
    if (bytes == NULL) {
        return;
    }
    fs_put_u8(&bytes[15u], in->phase);
    fs_put_f32(&bytes[16u], in->error_rad);
    fs_put_f32(&bytes[20u], in->slew_left_s);
    fs_put_u16(&bytes[24u], in->failed_mask);
    fs_put_u16(&bytes[26u], in->weak_mask);
    fs_seal_packet(bytes, FS_POINTING_BYTES);
}

bool fs_read_track(const fs_packet *packet, fs_track_packet *out) {
    const uint8_t *const bytes = packet->bytes; /* once: a store could alias it */
    bool valid = true;
    if (packet->length != FS_TRACK_BYTES) {
        return false;
    }
    out->subject = fs_get_u8(&bytes[15u]);
    for (size_t i = 0u; i < 3u; i++) {
        out->position_m[i] = fs_get_f64(&bytes[16u + 8u * i]);
        valid = valid && fs_is_finite(out->position_m[i]);
    }
    for (size_t i = 0u; i < 3u; i++) {
        out->sigma_m[i] = fs_get_f32(&bytes[40u + 4u * i]);
        valid = valid && fs_is_finite_f32(out->sigma_m[i]);
    }
    out->age_s = fs_get_f32(&bytes[52u]);
    valid = valid && fs_is_finite_f32(out->age_s);
    out->drag_m_s2 = fs_get_f32(&bytes[56u]);
    valid = valid && fs_is_finite_f32(out->drag_m_s2);
    return valid;
}

void fs_write_track(fs_writer *writer, const fs_track_packet *in) {
    uint8_t *const bytes = fs_begin_packet(writer, FS_APID_TRACK, FS_TRACK_BYTES);
    if (bytes == NULL) {
        return;
    }
    fs_put_u8(&bytes[15u], in->subject);
    for (size_t i = 0u; i < 3u; i++) {
        fs_put_f64(&bytes[16u + 8u * i], in->position_m[i]);
    }
    for (size_t i = 0u; i < 3u; i++) {
        fs_put_f32(&bytes[40u + 4u * i], in->sigma_m[i]);
    }
    fs_put_f32(&bytes[52u], in->age_s);
    fs_put_f32(&bytes[56u], in->drag_m_s2);
    fs_seal_packet(bytes, FS_TRACK_BYTES);
}

bool fs_read_gnss(const fs_packet *packet, fs_gnss_packet *out) {
    const uint8_t *const bytes = packet->bytes; /* once: a store could alias it */
    bool valid = true;
    if (packet->length != FS_GNSS_BYTES) {
        return false;
    }
    for (size_t i = 0u; i < 3u; i++) {
        out->position_m[i] = fs_get_f64(&bytes[15u + 8u * i]);
        valid = valid && fs_is_finite(out->position_m[i]);
    }
    for (size_t i = 0u; i < 3u; i++) {
        out->sigma_m[i] = fs_get_f32(&bytes[39u + 4u * i]);
        valid = valid && fs_is_finite_f32(out->sigma_m[i]);
    }
    out->velocity_sigma_m_s = fs_get_f32(&bytes[51u]);
    valid = valid && fs_is_finite_f32(out->velocity_sigma_m_s);
    out->satellites = fs_get_u8(&bytes[55u]);
    out->clock_m = fs_get_f32(&bytes[56u]);
    valid = valid && fs_is_finite_f32(out->clock_m);
    out->code_rms_m = fs_get_f32(&bytes[60u]);
    valid = valid && fs_is_finite_f32(out->code_rms_m);
    out->carrier_rms_m = fs_get_f32(&bytes[64u]);
    valid = valid && fs_is_finite_f32(out->carrier_rms_m);
    return valid;
}

void fs_write_gnss(fs_writer *writer, const fs_gnss_packet *in) {
    uint8_t *const bytes = fs_begin_packet(writer, FS_APID_GNSS, FS_GNSS_BYTES);
    if (bytes == NULL) {
        return;
    }
    for (size_t i = 0u; i < 3u; i++) {
        fs_put_f64(&bytes[15u + 8u * i], in->position_m[i]);
    }
    for (size_t i = 0u; i < 3u; i++) {
        fs_put_f32(&bytes[39u + 4u * i], in->sigma_m[i]);
    }
    fs_put_f32(&bytes[51u], in->velocity_sigma_m_s);
    fs_put_u8(&bytes[55u], in->satellites);
    fs_put_f32(&bytes[56u], in->clock_m);
    fs_put_f32(&bytes[60u], in->code_rms_m);
    fs_put_f32(&bytes[64u], in->carrier_rms_m);
    fs_seal_packet(bytes, FS_GNSS_BYTES);
}

bool fs_read_baseline(const fs_packet *packet, fs_baseline_packet *out) {
    const uint8_t *const bytes = packet->bytes; /* once: a store could alias it */
    bool valid = true;
    if (packet->length != FS_BASELINE_BYTES) {
        return false;
    }
    out->subject = fs_get_u8(&bytes[15u]);
    out->is_fixed = fs_get_u8(&bytes[16u]);
    valid = valid && out->is_fixed <= 1;
    out->satellites = fs_get_u8(&bytes[17u]);
    out->fixed_satellites = fs_get_u8(&bytes[18u]);
    out->age_s = fs_get_f32(&bytes[19u]);
    valid = valid && fs_is_finite_f32(out->age_s);
    for (size_t i = 0u; i < 3u; i++) {
        out->position_m[i] = fs_get_f64(&bytes[23u + 8u * i]);
        valid = valid && fs_is_finite(out->position_m[i]);
    }
    out->sigma_m = fs_get_f32(&bytes[47u]);
    valid = valid && fs_is_finite_f32(out->sigma_m);
    out->carrier_rms_m = fs_get_f32(&bytes[51u]);
    valid = valid && fs_is_finite_f32(out->carrier_rms_m);
    return valid;
}

void fs_write_baseline(fs_writer *writer, const fs_baseline_packet *in) {
    uint8_t *const bytes = fs_begin_packet(writer, FS_APID_BASELINE, FS_BASELINE_BYTES);
    if (bytes == NULL) {
        return;
    }
    fs_put_u8(&bytes[15u], in->subject);
    fs_put_u8(&bytes[16u], in->is_fixed);
    fs_put_u8(&bytes[17u], in->satellites);
    fs_put_u8(&bytes[18u], in->fixed_satellites);
    fs_put_f32(&bytes[19u], in->age_s);
    for (size_t i = 0u; i < 3u; i++) {
        fs_put_f64(&bytes[23u + 8u * i], in->position_m[i]);
    }
    fs_put_f32(&bytes[47u], in->sigma_m);
    fs_put_f32(&bytes[51u], in->carrier_rms_m);
    fs_seal_packet(bytes, FS_BASELINE_BYTES);
}

bool fs_read_innovation(const fs_packet *packet, fs_innovation_packet *out) {
    const uint8_t *const bytes = packet->bytes; /* once: a store could alias it */
    bool valid = true;
    if (packet->length != FS_INNOVATION_BYTES) {
        return false;
    }
    out->sensor = fs_get_u8(&bytes[15u]);
    valid = valid && (out->sensor == FS_SENSOR_FIX || out->sensor == FS_SENSOR_RELATIVE || out->sensor == FS_SENSOR_CROSSLINK || out->sensor == FS_SENSOR_STATION || out->sensor == FS_SENSOR_CAMERA || out->sensor == FS_SENSOR_RANGEFINDER);
    out->subject = fs_get_u8(&bytes[16u]);
    out->is_fused = fs_get_u8(&bytes[17u]);
    valid = valid && out->is_fused <= 1;
    for (size_t i = 0u; i < 3u; i++) {
        out->position_m[i] = fs_get_f32(&bytes[18u + 4u * i]);
        valid = valid && fs_is_finite_f32(out->position_m[i]);
    }
    for (size_t i = 0u; i < 3u; i++) {
        out->position_sigma_m[i] = fs_get_f32(&bytes[30u + 4u * i]);
        valid = valid && fs_is_finite_f32(out->position_sigma_m[i]);
    }
    for (size_t i = 0u; i < 3u; i++) {
        out->velocity_m_s[i] = fs_get_f32(&bytes[42u + 4u * i]);
        valid = valid && fs_is_finite_f32(out->velocity_m_s[i]);
    }
    for (size_t i = 0u; i < 3u; i++) {
        out->velocity_sigma_m_s[i] = fs_get_f32(&bytes[54u + 4u * i]);
        valid = valid && fs_is_finite_f32(out->velocity_sigma_m_s[i]);
    }
    return valid;
}

void fs_write_innovation(fs_writer *writer, const fs_innovation_packet *in) {
    uint8_t *const bytes = fs_begin_packet(writer, FS_APID_INNOVATION, FS_INNOVATION_BYTES);
    if (bytes == NULL) {
        return;
    }
    fs_put_u8(&bytes[15u], in->sensor);
    fs_put_u8(&bytes[16u], in->subject);
    fs_put_u8(&bytes[17u], in->is_fused);
    for (size_t i = 0u; i < 3u; i++) {
        fs_put_f32(&bytes[18u + 4u * i], in->position_m[i]);
    }
    for (size_t i = 0u; i < 3u; i++) {
        fs_put_f32(&bytes[30u + 4u * i], in->position_sigma_m[i]);
    }
    for (size_t i = 0u; i < 3u; i++) {
        fs_put_f32(&bytes[42u + 4u * i], in->velocity_m_s[i]);
    }
    for (size_t i = 0u; i < 3u; i++) {
        fs_put_f32(&bytes[54u + 4u * i], in->velocity_sigma_m_s[i]);
    }
    fs_seal_packet(bytes, FS_INNOVATION_BYTES);
}

bool fs_read_silent_orbit(const fs_packet *packet, fs_silent_orbit_packet *out) {
    const uint8_t *const bytes = packet->bytes; /* once: a store could alias it */
    bool valid = true;
    if (packet->length != FS_SILENT_ORBIT_BYTES) {
        return false;
    }
    out->subject = fs_get_u8(&bytes[15u]);
    out->at_ns = fs_get_i64(&bytes[16u]);
    valid = valid && out->at_ns >= 0;
    for (size_t i = 0u; i < 6u; i++) {
        out->elements_m[i] = fs_get_f32(&bytes[24u + 4u * i]);
        valid = valid && fs_is_finite_f32(out->elements_m[i]);
        valid = valid && out->elements_m[i] >= -10000000000.0f;
        valid = valid && out->elements_m[i] <= 10000000000.0f;
    }
    for (size_t i = 0u; i < 6u; i++) {
        out->sigma_m[i] = fs_get_f32(&bytes[48u + 4u * i]);
        valid = valid && fs_is_finite_f32(out->sigma_m[i]);
        valid = valid && out->sigma_m[i] >= 0.0f;
        valid = valid && out->sigma_m[i] <= 1000000000.0f;
    }
    for (size_t i = 0u; i < 6u; i++) {
        out->shared_m[i] = fs_get_f32(&bytes[72u + 4u * i]);
        valid = valid && fs_is_finite_f32(out->shared_m[i]);
        valid = valid && out->shared_m[i] >= -1000000000.0f;
        valid = valid && out->shared_m[i] <= 1000000000.0f;
    }
    out->da_rate_m_s = fs_get_f32(&bytes[96u]);
    valid = valid && fs_is_finite_f32(out->da_rate_m_s);
    valid = valid && out->da_rate_m_s >= -1000.0f;
    valid = valid && out->da_rate_m_s <= 1000.0f;
    out->da_rate_sigma_m_s = fs_get_f32(&bytes[100u]);
    valid = valid && fs_is_finite_f32(out->da_rate_sigma_m_s);
    valid = valid && out->da_rate_sigma_m_s >= 0.0f;
    valid = valid && out->da_rate_sigma_m_s <= 1000.0f;
    return valid;
}

void fs_write_silent_orbit(fs_writer *writer, const fs_silent_orbit_packet *in) {
    uint8_t *const bytes = fs_begin_packet(writer, FS_APID_SILENT_ORBIT, FS_SILENT_ORBIT_BYTES);
    if (bytes == NULL) {
        return;
    }
    fs_put_u8(&bytes[15u], in->subject);
    fs_put_i64(&bytes[16u], in->at_ns);
    for (size_t i = 0u; i < 6u; i++) {
        fs_put_f32(&bytes[24u + 4u * i], in->elements_m[i]);
    }
    for (size_t i = 0u; i < 6u; i++) {
        fs_put_f32(&bytes[48u + 4u * i], in->sigma_m[i]);
    }
    for (size_t i = 0u; i < 6u; i++) {
        fs_put_f32(&bytes[72u + 4u * i], in->shared_m[i]);
    }
    fs_put_f32(&bytes[96u], in->da_rate_m_s);
    fs_put_f32(&bytes[100u], in->da_rate_sigma_m_s);
    fs_seal_packet(bytes, FS_SILENT_ORBIT_BYTES);
}

bool fs_read_stored_command(const fs_packet *packet, fs_stored_command_packet *out) {
    const uint8_t *const bytes = packet->bytes; /* once: a store could alias it */
    bool valid = true;
    if (packet->length != FS_STORED_COMMAND_BYTES) {
        return false;
    }
    out->count = fs_get_u8(&bytes[15u]);
    out->free_bytes = fs_get_u16(&bytes[16u]);
    out->place = fs_get_u8(&bytes[18u]);
    out->command_apid = fs_get_u16(&bytes[19u]);
    out->command_sequence = fs_get_u16(&bytes[21u]);
    out->execute_ns = fs_get_i64(&bytes[23u]);
    return valid;
}

void fs_write_stored_command(fs_writer *writer, const fs_stored_command_packet *in) {
    uint8_t *const bytes = fs_begin_packet(writer, FS_APID_STORED_COMMAND, FS_STORED_COMMAND_BYTES);
    if (bytes == NULL) {
        return;
    }
    fs_put_u8(&bytes[15u], in->count);
    fs_put_u16(&bytes[16u], in->free_bytes);
    fs_put_u8(&bytes[18u], in->place);
    fs_put_u16(&bytes[19u], in->command_apid);
    fs_put_u16(&bytes[21u], in->command_sequence);
    fs_put_i64(&bytes[23u], in->execute_ns);
    fs_seal_packet(bytes, FS_STORED_COMMAND_BYTES);
}

bool fs_read_event_count(const fs_packet *packet, fs_event_count_packet *out) {
    const uint8_t *const bytes = packet->bytes; /* once: a store could alias it */
    bool valid = true;
    if (packet->length != FS_EVENT_COUNT_BYTES) {
        return false;
    }
    out->event = fs_get_u8(&bytes[15u]);
    valid = valid && (out->event == FS_EVENT_STARTED || out->event == FS_EVENT_WAS_RESET || out->event == FS_EVENT_COMMAND_ACCEPTED || out->event == FS_EVENT_COMMAND_REJECTED || out->event == FS_EVENT_BAD_PACKET || out->event == FS_EVENT_UNKNOWN_PACKET || out->event == FS_EVENT_BAD_LENGTH || out->event == FS_EVENT_BAD_TICK || out->event == FS_EVENT_OUTPUT_OVERFLOW || out->event == FS_EVENT_FIX_MISSING || out->event == FS_EVENT_FIX_INVALID || out->event == FS_EVENT_BROADCAST_INVALID || out->event == FS_EVENT_BROADCAST_STALE || out->event == FS_EVENT_NEIGHBOUR_LOST || out->event == FS_EVENT_NEIGHBOUR_REGAINED || out->event == FS_EVENT_NEIGHBOUR_SUSPECTED || out->event == FS_EVENT_NEIGHBOUR_CLEARED || out->event == FS_EVENT_GATE_LIMITED || out->event == FS_EVENT_THRUST_SATURATED || out->event == FS_EVENT_DEMAND_INVALID || out->event == FS_EVENT_PROPELLANT_EXHAUSTED || out->event == FS_EVENT_CENTRE_MISSING || out->event == FS_EVENT_CENTRE_JUMPED || out->event == FS_EVENT_CONSTRAINTS_CONFLICT || out->event == FS_EVENT_MEMBER_UNSEEN || out->event == FS_EVENT_LEG_STARTED || out->event == FS_EVENT_LEG_UNSAFE || out->event == FS_EVENT_LEG_UNDECIDED || out->event == FS_EVENT_LEG_SINGULAR || out->event == FS_EVENT_LEG_OUT_OF_REACH || out->event == FS_EVENT_TOUR_FINISHED || out->event == FS_EVENT_TARGET_LOST || out->event == FS_EVENT_FIX_STUCK || out->event == FS_EVENT_FIX_REJECTED || out->event == FS_EVENT_NAVIGATION_RESTARTED || out->event == FS_EVENT_THRUSTER_WEAK || out->event == FS_EVENT_THRUSTER_FAILED || out->event == FS_EVENT_THRUSTER_RECOVERED || out->event == FS_EVENT_PLAN_MADE || out->event == FS_EVENT_PLAN_FALLBACK || out->event == FS_EVENT_KEEP_OUT_GUARDED || out->event == FS_EVENT_DETOUR || out->event == FS_EVENT_RELATIVE_FIX_REJECTED || out->event == FS_EVENT_RELATIVE_FIX_STUCK || out->event == FS_EVENT_RELATIVE_NAVIGATION_RESTARTED || out->event == FS_EVENT_STATE_DISBELIEVED || out->event == FS_EVENT_NEIGHBOUR_UNTRACKED || out->event == FS_EVENT_KEEP_OUT_UNAVOIDABLE || out->event == FS_EVENT_ALTITUDE_GUARDED || out->event == FS_EVENT_TIMETABLE_SLIPPED || out->event == FS_EVENT_SHAPE_RELEASED || out->event == FS_EVENT_HOVER_ABANDONED || out->event == FS_EVENT_BURN_ENDED || out->event == FS_EVENT_BURN_ABORTED || out->event == FS_EVENT_BURN_CANCELLED || out->event == FS_EVENT_BURN_BLOCKED || out->event == FS_EVENT_DEADLINE_POSTPONED || out->event == FS_EVENT_DEADLINE_MISSED || out->event == FS_EVENT_BASIC_LOOP_ONLY || out->event == FS_EVENT_NOZZLE_FAILED || out->event == FS_EVENT_NOZZLE_WEAK || out->event == FS_EVENT_NOZZLE_RECOVERED || out->event == FS_EVENT_ATTITUDE_MISSING || out->event == FS_EVENT_SLEW_OVERDUE || out->event == FS_EVENT_STATION_UNKNOWN || out->event == FS_EVENT_DRAG_WITHHELD || out->event == FS_EVENT_GUIDANCE_INVALID || out->event == FS_EVENT_GUIDANCE_MISSING || out->event == FS_EVENT_REBOOTED || out->event == FS_EVENT_BROADCAST_UNAUTHENTIC || out->event == FS_EVENT_TEST_KEYS_IN_USE || out->event == FS_EVENT_GUARD_UNAVAILABLE || out->event == FS_EVENT_MANOEUVRE_DETECTED || out->event == FS_EVENT_MODE_CHANGED || out->event == FS_EVENT_ABORTED || out->event == FS_EVENT_ABORT_CLEARED || out->event == FS_EVENT_NAVIGATION_UNCERTAIN || out->event == FS_EVENT_THRUSTER_FAILING || out->event == FS_EVENT_RETREAT_PLANNED || out->event == FS_EVENT_RETREAT_UNSURE || out->event == FS_EVENT_PASSIVE_SAFETY_GUARDED || out->event == FS_EVENT_PASSIVE_SAFETY_LOST || out->event == FS_EVENT_ROUTE_MADE || out->event == FS_EVENT_ROUTE_NOT_FOUND || out->event == FS_EVENT_COMMAND_STORED || out->event == FS_EVENT_STORED_COMMANDS_RUN || out->event == FS_EVENT_STORED_COMMANDS_REFUSED || out->event == FS_EVENT_STORED_COMMANDS_CLEARED || out->event == FS_EVENT_STORED_COMMANDS_KEPT || out->event == FS_EVENT_STORED_COMMANDS_LOST || out->event == FS_EVENT_CORRIDOR_LOST || out->event == FS_EVENT_LAW_CHANGED || out->event == FS_EVENT_BURN_AWAITS_SUNLIGHT || out->event == FS_EVENT_LAW_NEEDS_THRUST || out->event == FS_EVENT_TABLE_FULL || out->event == FS_EVENT_GNSS_ACQUIRING || out->event == FS_EVENT_CYCLE_SLIP || out->event == FS_EVENT_INTEGERS_FIXED || out->event == FS_EVENT_INTEGERS_LOST || out->event == FS_EVENT_BASELINE_REJECTED || out->event == FS_EVENT_TARGET_SIGHTED || out->event == FS_EVENT_TARGET_UNSEEN || out->event == FS_EVENT_RANGE_ACQUIRED || out->event == FS_EVENT_RANGE_LOST || out->event == FS_EVENT_STANDOFF_BEGAN || out->event == FS_EVENT_STANDOFF_ENDED || out->event == FS_EVENT_TOO_FEW_VOTERS || out->event == FS_EVENT_ENOUGH_VOTERS || out->event == FS_EVENT_NEIGHBOUR_OUT_OF_REACH);
    out->count = fs_get_u32(&bytes[16u]);
    return valid;
}

void fs_write_event_count(fs_writer *writer, const fs_event_count_packet *in) {
    uint8_t *const bytes = fs_begin_packet(writer, FS_APID_EVENT_COUNT, FS_EVENT_COUNT_BYTES);
    if (bytes == NULL) {
        return;
    }
    fs_put_u8(&bytes[15u], in->event);
    fs_put_u32(&bytes[16u], in->count);
    fs_seal_packet(bytes, FS_EVENT_COUNT_BYTES);
}

bool fs_read_mean_element(const fs_packet *packet, fs_mean_element_packet *out) {
    const uint8_t *const bytes = packet->bytes; /* once: a store could alias it */
    bool valid = true;
    if (packet->length != FS_MEAN_ELEMENT_BYTES) {
        return false;
    }
    out->a_m = fs_get_f64(&bytes[15u]);
    valid = valid && fs_is_finite(out->a_m);
    for (size_t i = 0u; i < 6u; i++) {
        out->error_m[i] = fs_get_f32(&bytes[23u + 4u * i]);
        valid = valid && fs_is_finite_f32(out->error_m[i]);
    }
    out->lyapunov_m2 = fs_get_f32(&bytes[47u]);
    valid = valid && fs_is_finite_f32(out->lyapunov_m2);
    out->gate_fraction = fs_get_f32(&bytes[51u]);
    valid = valid && fs_is_finite_f32(out->gate_fraction);
    return valid;
}

void fs_write_mean_element(fs_writer *writer, const fs_mean_element_packet *in) {
    uint8_t *const bytes = fs_begin_packet(writer, FS_APID_MEAN_ELEMENT, FS_MEAN_ELEMENT_BYTES);
    if (bytes == NULL) {
        return;
    }
    fs_put_f64(&bytes[15u], in->a_m);
    for (size_t i = 0u; i < 6u; i++) {
        fs_put_f32(&bytes[23u + 4u * i], in->error_m[i]);
    }
    fs_put_f32(&bytes[47u], in->lyapunov_m2);
    fs_put_f32(&bytes[51u], in->gate_fraction);
    fs_seal_packet(bytes, FS_MEAN_ELEMENT_BYTES);
}

bool fs_read_drag(const fs_packet *packet, fs_drag_packet *out) {
    const uint8_t *const bytes = packet->bytes; /* once: a store could alias it */
    bool valid = true;
    if (packet->length != FS_DRAG_BYTES) {
        return false;
    }
    out->error_m = fs_get_f32(&bytes[15u]);
    valid = valid && fs_is_finite_f32(out->error_m);
    out->error_m_s = fs_get_f32(&bytes[19u]);
    valid = valid && fs_is_finite_f32(out->error_m_s);
    out->level = fs_get_f32(&bytes[23u]);
    valid = valid && fs_is_finite_f32(out->level);
    out->common_level = fs_get_f32(&bytes[27u]);
    valid = valid && fs_is_finite_f32(out->common_level);
    out->area_m2 = fs_get_f32(&bytes[31u]);
    valid = valid && fs_is_finite_f32(out->area_m2);
    out->density_ratio = fs_get_f32(&bytes[35u]);
    valid = valid && fs_is_finite_f32(out->density_ratio);
    return valid;
}

void fs_write_drag(fs_writer *writer, const fs_drag_packet *in) {
    uint8_t *const bytes = fs_begin_packet(writer, FS_APID_DRAG, FS_DRAG_BYTES);
    if (bytes == NULL) {
        return;
    }
    fs_put_f32(&bytes[15u], in->error_m);
    fs_put_f32(&bytes[19u], in->error_m_s);
    fs_put_f32(&bytes[23u], in->level);
    fs_put_f32(&bytes[27u], in->common_level);
    fs_put_f32(&bytes[31u], in->area_m2);
    fs_put_f32(&bytes[35u], in->density_ratio);
    fs_seal_packet(bytes, FS_DRAG_BYTES);
}

bool fs_read_navigation(const fs_packet *packet, fs_navigation_packet *out) {
    const uint8_t *const bytes = packet->bytes; /* once: a store could alias it */
    bool valid = true;
    if (packet->length != FS_NAVIGATION_BYTES) {
        return false;
    }
    for (size_t i = 0u; i < 6u; i++) {
        out->elements_m[i] = fs_get_f64(&bytes[15u + 8u * i]);
        valid = valid && fs_is_finite(out->elements_m[i]);
    }
    for (size_t i = 0u; i < 6u; i++) {
        out->sigma_m[i] = fs_get_f32(&bytes[63u + 4u * i]);
        valid = valid && fs_is_finite_f32(out->sigma_m[i]);
    }
    out->innovation = fs_get_f32(&bytes[87u]);
    valid = valid && fs_is_finite_f32(out->innovation);
    return valid;
}

void fs_write_navigation(fs_writer *writer, const fs_navigation_packet *in) {
    uint8_t *const bytes = fs_begin_packet(writer, FS_APID_NAVIGATION, FS_NAVIGATION_BYTES);
    if (bytes == NULL) {
        return;
    }
    for (size_t i = 0u; i < 6u; i++) {
        fs_put_f64(&bytes[15u + 8u * i], in->elements_m[i]);
    }
    for (size_t i = 0u; i < 6u; i++) {
        fs_put_f32(&bytes[63u + 4u * i], in->sigma_m[i]);
    }
    fs_put_f32(&bytes[87u], in->innovation);
    fs_seal_packet(bytes, FS_NAVIGATION_BYTES);
}

bool fs_read_ring(const fs_packet *packet, fs_ring_packet *out) {
    const uint8_t *const bytes = packet->bytes; /* once: a store could alias it */
    bool valid = true;
    if (packet->length != FS_RING_BYTES) {
        return false;
    }
    out->height_m = fs_get_f32(&bytes[15u]);
    valid = valid && fs_is_finite_f32(out->height_m);
    out->radius_error_m = fs_get_f32(&bytes[19u]);
    valid = valid && fs_is_finite_f32(out->radius_error_m);
    out->phase_error_rad = fs_get_f32(&bytes[23u]);
    valid = valid && fs_is_finite_f32(out->phase_error_rad);
    out->ring_phase_rad = fs_get_f32(&bytes[27u]);
    valid = valid && fs_is_finite_f32(out->ring_phase_rad);
    return valid;
}

void fs_write_ring(fs_writer *writer, const fs_ring_packet *in) {
    uint8_t *const bytes = fs_begin_packet(writer, FS_APID_RING, FS_RING_BYTES);
    if (bytes == NULL) {
        return;
    }
    fs_put_f32(&bytes[15u], in->height_m);
    fs_put_f32(&bytes[19u], in->radius_error_m);
    fs_put_f32(&bytes[23u], in->phase_error_rad);
    fs_put_f32(&bytes[27u], in->ring_phase_rad);
    fs_seal_packet(bytes, FS_RING_BYTES);
}

bool fs_read_waypoints(const fs_packet *packet, fs_waypoints_packet *out) {
    const uint8_t *const bytes = packet->bytes; /* once: a store could alias it */
    bool valid = true;
    if (packet->length != 54u && packet->length != FS_WAYPOINTS_BYTES) {
        return false;
    }
    out->phase = fs_get_u8(&bytes[15u]);
    valid = valid && (out->phase == FS_TOUR_PHASE_DRIFTING || out->phase == FS_TOUR_PHASE_DEPARTING || out->phase == FS_TOUR_PHASE_BURNING || out->phase == FS_TOUR_PHASE_COASTING || out->phase == FS_TOUR_PHASE_STOPPING || out->phase == FS_TOUR_PHASE_HOVERING || out->phase == FS_TOUR_PHASE_PARKED);
    out->lap = fs_get_u16(&bytes[16u]);
    out->waypoint = fs_get_u8(&bytes[18u]);
    out->time_to_go_s = fs_get_f32(&bytes[19u]);
    valid = valid && fs_is_finite_f32(out->time_to_go_s);
    for (size_t i = 0u; i < 3u; i++) {
        out->position_m[i] = fs_get_f32(&bytes[23u + 4u * i]);
        valid = valid && fs_is_finite_f32(out->position_m[i]);
    }
    for (size_t i = 0u; i < 3u; i++) {
        out->velocity_m_s[i] = fs_get_f32(&bytes[35u + 4u * i]);
        valid = valid && fs_is_finite_f32(out->velocity_m_s[i]);
    }
    out->miss_m = fs_get_f32(&bytes[47u]);
    valid = valid && fs_is_finite_f32(out->miss_m);
    out->check_steps = fs_get_u8(&bytes[51u]);
    out->is_running = packet->length > 54u ? fs_get_u8(&bytes[52u]) : (uint8_t)0u;
    valid = valid && out->is_running <= 1;
    return valid;
}

void fs_write_waypoints(fs_writer *writer, const fs_waypoints_packet *in) {
    uint8_t *const bytes = fs_begin_packet(writer, FS_APID_WAYPOINTS, FS_WAYPOINTS_BYTES);
    if (bytes == NULL) {
        return;
    }
    fs_put_u8(&bytes[15u], in->phase);
    fs_put_u16(&bytes[16u], in->lap);
    fs_put_u8(&bytes[18u], in->waypoint);
    fs_put_f32(&bytes[19u], in->time_to_go_s);
    for (size_t i = 0u; i < 3u; i++) {
        fs_put_f32(&bytes[23u + 4u * i], in->position_m[i]);
    }
    for (size_t i = 0u; i < 3u; i++) {
        fs_put_f32(&bytes[35u + 4u * i], in->velocity_m_s[i]);
    }
    fs_put_f32(&bytes[47u], in->miss_m);
    fs_put_u8(&bytes[51u], in->check_steps);
    fs_put_u8(&bytes[52u], in->is_running);
    fs_seal_packet(bytes, FS_WAYPOINTS_BYTES);
}

bool fs_read_constraint(const fs_packet *packet, fs_constraint_packet *out) {
    const uint8_t *const bytes = packet->bytes; /* once: a store could alias it */
    bool valid = true;
    if (packet->length != 31u && packet->length != FS_CONSTRAINT_BYTES) {
        return false;
    }
    out->error_m = fs_get_f32(&bytes[15u]);
    valid = valid && fs_is_finite_f32(out->error_m);
    out->force_n = fs_get_f32(&bytes[19u]);
    valid = valid && fs_is_finite_f32(out->force_n);
    out->unmet_m_s2 = fs_get_f32(&bytes[23u]);
    valid = valid && fs_is_finite_f32(out->unmet_m_s2);
    out->constraints_used = fs_get_u8(&bytes[27u]);
    out->is_damped = fs_get_u8(&bytes[28u]);
    valid = valid && out->is_damped <= 1;
    out->is_released = packet->length > 31u ? fs_get_u8(&bytes[29u]) : (uint8_t)0u;
    valid = valid && out->is_released <= 1;
    return valid;
}

void fs_write_constraint(fs_writer *writer, const fs_constraint_packet *in) {
    uint8_t *const bytes = fs_begin_packet(writer, FS_APID_CONSTRAINT, FS_CONSTRAINT_BYTES);
    if (bytes == NULL) {
        return;
    }
    fs_put_f32(&bytes[15u], in->error_m);
    fs_put_f32(&bytes[19u], in->force_n);
    fs_put_f32(&bytes[23u], in->unmet_m_s2);
    fs_put_u8(&bytes[27u], in->constraints_used);
    fs_put_u8(&bytes[28u], in->is_damped);
    fs_put_u8(&bytes[29u], in->is_released);
    fs_seal_packet(bytes, FS_CONSTRAINT_BYTES);
}

bool fs_read_board_health(const fs_packet *packet, fs_board_health_packet *out) {
    const uint8_t *const bytes = packet->bytes; /* once: a store could alias it */
    bool valid = true;
    if (packet->length != FS_BOARD_HEALTH_BYTES) {
        return false;
    }
    out->tick_time_us = fs_get_f32(&bytes[15u]);
    valid = valid && fs_is_finite_f32(out->tick_time_us);
    out->stack_used_bytes = fs_get_u32(&bytes[19u]);
    out->bad_frames = fs_get_u32(&bytes[23u]);
    return valid;
}

void fs_write_board_health(fs_writer *writer, const fs_board_health_packet *in) {
    uint8_t *const bytes = fs_begin_packet(writer, FS_APID_BOARD_HEALTH, FS_BOARD_HEALTH_BYTES);
    if (bytes == NULL) {
        return;
    }
    fs_put_f32(&bytes[15u], in->tick_time_us);
    fs_put_u32(&bytes[19u], in->stack_used_bytes);
    fs_put_u32(&bytes[23u], in->bad_frames);
    fs_seal_packet(bytes, FS_BOARD_HEALTH_BYTES);
}

bool fs_read_link_health(const fs_packet *packet, fs_link_health_packet *out) {
    const uint8_t *const bytes = packet->bytes; /* once: a store could alias it */
    bool valid = true;
    if (packet->length != FS_LINK_HEALTH_BYTES) {
        return false;
    }
    out->round_trip_us = fs_get_f32(&bytes[15u]);
    valid = valid && fs_is_finite_f32(out->round_trip_us);
    out->retries = fs_get_u32(&bytes[19u]);
    out->bad_frames = fs_get_u32(&bytes[23u]);
    return valid;
}

void fs_write_link_health(fs_writer *writer, const fs_link_health_packet *in) {
    uint8_t *const bytes = fs_begin_packet(writer, FS_APID_LINK_HEALTH, FS_LINK_HEALTH_BYTES);
    if (bytes == NULL) {
        return;
    }
    fs_put_f32(&bytes[15u], in->round_trip_us);
    fs_put_u32(&bytes[19u], in->retries);
    fs_put_u32(&bytes[23u], in->bad_frames);
    fs_seal_packet(bytes, FS_LINK_HEALTH_BYTES);
}

fs_role fs_role_of(uint16_t apid) {
    switch (apid) {
    case FS_APID_NOOP:
    case FS_APID_HOLD:
    case FS_APID_RESUME:
    case FS_APID_ABORT:
    case FS_APID_SET_SLOT:
    case FS_APID_SET_WEIGHT:
    case FS_APID_SET_TOLERATED_FAULTS:
    case FS_APID_SET_GAIN:
    case FS_APID_EXCLUDE:
    case FS_APID_RESET:
    case FS_APID_BURN:
    case FS_APID_SET_LAW:
    case FS_APID_BEGIN_WAYPOINTS:
    case FS_APID_STAGE_WAYPOINT:
    case FS_APID_STAGE_SPHERE:
    case FS_APID_COMMIT_WAYPOINTS:
    case FS_APID_STORE_COMMAND:
    case FS_APID_CLEAR_STORED:
        return FS_ROLE_COMMAND;
    case FS_APID_CONFIGURE:
    case FS_APID_THRUSTER_CONFIG:
    case FS_APID_MEMBER:
    case FS_APID_NAVIGATION_CONFIG:
    case FS_APID_GUARD_CONFIG:
    case FS_APID_ALTITUDE_FLOOR:
    case FS_APID_ATTITUDE_CONFIG:
    case FS_APID_NOZZLE_CONFIG:
    case FS_APID_SUNLIGHT_CONFIG:
    case FS_APID_CAMERA_CONFIG:
    case FS_APID_KNOWN_ORBIT:
    case FS_APID_GNSS_CONFIG:
    case FS_APID_SWARM_CONFIG:
    case FS_APID_CROSSLINK_KEY:
    case FS_APID_REJOIN_CONFIG:
    case FS_APID_STANDBY_LAW:
    case FS_APID_START:
    case FS_APID_MEAN_ELEMENT_CONFIG:
    case FS_APID_STEERING_CONFIG:
    case FS_APID_STATION_CONFIG:
    case FS_APID_DRAG_CONFIG:
    case FS_APID_RING_CONFIG:
    case FS_APID_RING_PATTERN:
    case FS_APID_USER_CONFIG:
    case FS_APID_USER_ARGUMENT:
    case FS_APID_USER_SETTING:
    case FS_APID_WAYPOINTS_CONFIG:
    case FS_APID_CORRIDOR:
    case FS_APID_WAYPOINT:
    case FS_APID_TOUR_PROGRESS:
    case FS_APID_SPHERE:
    case FS_APID_CONSTRAINT_CONFIG:
    case FS_APID_CONSTRAINT_ENTRY:
    case FS_APID_GRAVITY_CONFIG:
        return FS_ROLE_CONFIGURATION;
    case FS_APID_TICK:
    case FS_APID_FIX:
    case FS_APID_GNSS_EPOCH:
    case FS_APID_STATION_STATE:
    case FS_APID_RELATIVE_FIX:
    case FS_APID_BEARING:
    case FS_APID_RANGE:
    case FS_APID_PRIOR_READING:
    case FS_APID_ATTITUDE:
        return FS_ROLE_INPUT;
    case FS_APID_THRUST:
    case FS_APID_BROADCAST:
    case FS_APID_STATE_BROADCAST:
    case FS_APID_TWIN_BROADCAST:
    case FS_APID_SECOND_BROADCAST:
    case FS_APID_ORBIT_BROADCAST:
    case FS_APID_GNSS_BROADCAST:
    case FS_APID_NEIGHBOUR_TABLE:
    case FS_APID_BROADCAST_TAG:
    case FS_APID_GUIDANCE:
    case FS_APID_GUIDANCE_DETAILS:
    case FS_APID_ATTITUDE_COMMAND:
    case FS_APID_NOZZLE_FIRING:
    case FS_APID_TURNING_THRUST:
        return FS_ROLE_OUTPUT;
    case FS_APID_STATUS:
    case FS_APID_EVENT:
    case FS_APID_COUNTERS:
    case FS_APID_ACK:
    case FS_APID_POINTING:
    case FS_APID_TRACK:
    case FS_APID_GNSS:
    case FS_APID_BASELINE:
    case FS_APID_INNOVATION:
    case FS_APID_SILENT_ORBIT:
    case FS_APID_STORED_COMMAND:
    case FS_APID_EVENT_COUNT:
    case FS_APID_MEAN_ELEMENT:
    case FS_APID_DRAG:
    case FS_APID_NAVIGATION:
    case FS_APID_RING:
    case FS_APID_WAYPOINTS:
    case FS_APID_CONSTRAINT:
    case FS_APID_BOARD_HEALTH:
    case FS_APID_LINK_HEALTH:
        return FS_ROLE_TELEMETRY;
    default:
        return FS_ROLE_UNKNOWN;
    }
}

size_t fs_length_of(uint16_t apid) {
    switch (apid) {
    case FS_APID_CONFIGURE:
        return FS_CONFIGURE_BYTES;
    case FS_APID_THRUSTER_CONFIG:
        return FS_THRUSTER_CONFIG_BYTES;
    case FS_APID_MEMBER:
        return FS_MEMBER_BYTES;
    case FS_APID_NAVIGATION_CONFIG:
        return FS_NAVIGATION_CONFIG_BYTES;
    case FS_APID_GUARD_CONFIG:
        return FS_GUARD_CONFIG_BYTES;
    case FS_APID_ALTITUDE_FLOOR:
        return FS_ALTITUDE_FLOOR_BYTES;
    case FS_APID_ATTITUDE_CONFIG:
        return FS_ATTITUDE_CONFIG_BYTES;
    case FS_APID_NOZZLE_CONFIG:
        return FS_NOZZLE_CONFIG_BYTES;
    case FS_APID_SUNLIGHT_CONFIG:
        return FS_SUNLIGHT_CONFIG_BYTES;
    case FS_APID_CAMERA_CONFIG:
        return FS_CAMERA_CONFIG_BYTES;
    case FS_APID_KNOWN_ORBIT:
        return FS_KNOWN_ORBIT_BYTES;
    case FS_APID_GNSS_CONFIG:
        return FS_GNSS_CONFIG_BYTES;
    case FS_APID_SWARM_CONFIG:
        return FS_SWARM_CONFIG_BYTES;
    case FS_APID_CROSSLINK_KEY:
        return FS_CROSSLINK_KEY_BYTES;
    case FS_APID_REJOIN_CONFIG:
        return FS_REJOIN_CONFIG_BYTES;
    case FS_APID_STANDBY_LAW:
        return FS_STANDBY_LAW_BYTES;
    case FS_APID_START:
        return FS_START_BYTES;
    case FS_APID_MEAN_ELEMENT_CONFIG:
        return FS_MEAN_ELEMENT_CONFIG_BYTES;
    case FS_APID_STEERING_CONFIG:
        return FS_STEERING_CONFIG_BYTES;
    case FS_APID_STATION_CONFIG:
        return FS_STATION_CONFIG_BYTES;
    case FS_APID_DRAG_CONFIG:
        return FS_DRAG_CONFIG_BYTES;
    case FS_APID_RING_CONFIG:
        return FS_RING_CONFIG_BYTES;
    case FS_APID_RING_PATTERN:
        return FS_RING_PATTERN_BYTES;
    case FS_APID_USER_CONFIG:
        return FS_USER_CONFIG_BYTES;
    case FS_APID_USER_ARGUMENT:
        return FS_USER_ARGUMENT_BYTES;
    case FS_APID_USER_SETTING:
        return FS_USER_SETTING_BYTES;
    case FS_APID_WAYPOINTS_CONFIG:
        return FS_WAYPOINTS_CONFIG_BYTES;
    case FS_APID_CORRIDOR:
        return FS_CORRIDOR_BYTES;
    case FS_APID_WAYPOINT:
        return FS_WAYPOINT_BYTES;
    case FS_APID_TOUR_PROGRESS:
        return FS_TOUR_PROGRESS_BYTES;
    case FS_APID_SPHERE:
        return FS_SPHERE_BYTES;
    case FS_APID_CONSTRAINT_CONFIG:
        return FS_CONSTRAINT_CONFIG_BYTES;
    case FS_APID_CONSTRAINT_ENTRY:
        return FS_CONSTRAINT_ENTRY_BYTES;
    case FS_APID_GRAVITY_CONFIG:
        return FS_GRAVITY_CONFIG_BYTES;
    case FS_APID_NOOP:
        return FS_NOOP_BYTES;
    case FS_APID_HOLD:
        return FS_HOLD_BYTES;
    case FS_APID_RESUME:
        return FS_RESUME_BYTES;
    case FS_APID_ABORT:
        return FS_ABORT_BYTES;
    case FS_APID_SET_SLOT:
        return FS_SET_SLOT_BYTES;
    case FS_APID_SET_WEIGHT:
        return FS_SET_WEIGHT_BYTES;
    case FS_APID_SET_TOLERATED_FAULTS:
        return FS_SET_TOLERATED_FAULTS_BYTES;
    case FS_APID_SET_GAIN:
        return FS_SET_GAIN_BYTES;
    case FS_APID_EXCLUDE:
        return FS_EXCLUDE_BYTES;
    case FS_APID_RESET:
        return FS_RESET_BYTES;
    case FS_APID_BURN:
        return FS_BURN_BYTES;
    case FS_APID_SET_LAW:
        return FS_SET_LAW_BYTES;
    case FS_APID_BEGIN_WAYPOINTS:
        return FS_BEGIN_WAYPOINTS_BYTES;
    case FS_APID_STAGE_WAYPOINT:
        return FS_STAGE_WAYPOINT_BYTES;
    case FS_APID_STAGE_SPHERE:
        return FS_STAGE_SPHERE_BYTES;
    case FS_APID_COMMIT_WAYPOINTS:
        return FS_COMMIT_WAYPOINTS_BYTES;
    case FS_APID_STORE_COMMAND:
        return FS_STORE_COMMAND_BYTES;
    case FS_APID_CLEAR_STORED:
        return FS_CLEAR_STORED_BYTES;
    case FS_APID_TICK:
        return FS_TICK_BYTES;
    case FS_APID_FIX:
        return FS_FIX_BYTES;
    case FS_APID_GNSS_EPOCH:
        return FS_GNSS_EPOCH_BYTES;
    case FS_APID_STATION_STATE:
        return FS_STATION_STATE_BYTES;
    case FS_APID_RELATIVE_FIX:
        return FS_RELATIVE_FIX_BYTES;
    case FS_APID_BEARING:
        return FS_BEARING_BYTES;
    case FS_APID_RANGE:
        return FS_RANGE_BYTES;
    case FS_APID_PRIOR_READING:
        return FS_PRIOR_READING_BYTES;
    case FS_APID_ATTITUDE:
        return FS_ATTITUDE_BYTES;
    case FS_APID_THRUST:
        return FS_THRUST_BYTES;
    case FS_APID_BROADCAST:
        return FS_BROADCAST_BYTES;
    case FS_APID_STATE_BROADCAST:
        return FS_STATE_BROADCAST_BYTES;
    case FS_APID_TWIN_BROADCAST:
        return FS_TWIN_BROADCAST_BYTES;
    case FS_APID_SECOND_BROADCAST:
        return FS_SECOND_BROADCAST_BYTES;
    case FS_APID_ORBIT_BROADCAST:
        return FS_ORBIT_BROADCAST_BYTES;
    case FS_APID_GNSS_BROADCAST:
        return FS_GNSS_BROADCAST_BYTES;
    case FS_APID_NEIGHBOUR_TABLE:
        return FS_NEIGHBOUR_TABLE_BYTES;
    case FS_APID_BROADCAST_TAG:
        return FS_BROADCAST_TAG_BYTES;
    case FS_APID_GUIDANCE:
        return FS_GUIDANCE_BYTES;
    case FS_APID_GUIDANCE_DETAILS:
        return FS_GUIDANCE_DETAILS_BYTES;
    case FS_APID_ATTITUDE_COMMAND:
        return FS_ATTITUDE_COMMAND_BYTES;
    case FS_APID_NOZZLE_FIRING:
        return FS_NOZZLE_FIRING_BYTES;
    case FS_APID_TURNING_THRUST:
        return FS_TURNING_THRUST_BYTES;
    case FS_APID_STATUS:
        return FS_STATUS_BYTES;
    case FS_APID_EVENT:
        return FS_EVENT_BYTES;
    case FS_APID_COUNTERS:
        return FS_COUNTERS_BYTES;
    case FS_APID_ACK:
        return FS_ACK_BYTES;
    case FS_APID_POINTING:
        return FS_POINTING_BYTES;
    case FS_APID_TRACK:
        return FS_TRACK_BYTES;
    case FS_APID_GNSS:
        return FS_GNSS_BYTES;
    case FS_APID_BASELINE:
        return FS_BASELINE_BYTES;
    case FS_APID_INNOVATION:
        return FS_INNOVATION_BYTES;
    case FS_APID_SILENT_ORBIT:
        return FS_SILENT_ORBIT_BYTES;
    case FS_APID_STORED_COMMAND:
        return FS_STORED_COMMAND_BYTES;
    case FS_APID_EVENT_COUNT:
        return FS_EVENT_COUNT_BYTES;
    case FS_APID_MEAN_ELEMENT:
        return FS_MEAN_ELEMENT_BYTES;
    case FS_APID_DRAG:
        return FS_DRAG_BYTES;
    case FS_APID_NAVIGATION:
        return FS_NAVIGATION_BYTES;
    case FS_APID_RING:
        return FS_RING_BYTES;
    case FS_APID_WAYPOINTS:
        return FS_WAYPOINTS_BYTES;
    case FS_APID_CONSTRAINT:
        return FS_CONSTRAINT_BYTES;
    case FS_APID_BOARD_HEALTH:
        return FS_BOARD_HEALTH_BYTES;
    case FS_APID_LINK_HEALTH:
        return FS_LINK_HEALTH_BYTES;
    default:
        return 0u;
    }
}

bool fs_length_is_valid(uint16_t apid, size_t length) {
    switch (apid) {
    case FS_APID_CONFIGURE:
        return length == 124u || length == 132u || length == FS_CONFIGURE_BYTES;
    case FS_APID_THRUSTER_CONFIG:
        return length == 66u || length == 70u || length == FS_THRUSTER_CONFIG_BYTES;
    case FS_APID_NAVIGATION_CONFIG:
        return length == 101u || length == 102u || length == 106u || length == 110u || length == 114u || length == 118u || length == 122u || length == 126u || length == 130u || length == 138u || length == 150u || length == FS_NAVIGATION_CONFIG_BYTES;
    case FS_APID_GUARD_CONFIG:
        return length == 57u || length == 58u || length == 59u || length == 67u || length == 68u || length == 69u || length == 70u || length == 74u || length == FS_GUARD_CONFIG_BYTES;
    case FS_APID_REJOIN_CONFIG:
        return length == 52u || length == 53u || length == FS_REJOIN_CONFIG_BYTES;
    case FS_APID_DRAG_CONFIG:
        return length == 74u || length == FS_DRAG_CONFIG_BYTES;
    case FS_APID_USER_CONFIG:
        return length == 21u || length == 22u || length == 23u || length == 24u || length == 26u || length == FS_USER_CONFIG_BYTES;
    case FS_APID_WAYPOINTS_CONFIG:
        return length == 55u || length == FS_WAYPOINTS_CONFIG_BYTES;
    case FS_APID_TOUR_PROGRESS:
        return length == 53u || length == FS_TOUR_PROGRESS_BYTES;
    case FS_APID_CONSTRAINT_CONFIG:
        return length == 107u || length == 139u || length == FS_CONSTRAINT_CONFIG_BYTES;
    case FS_APID_SET_SLOT:
        return length == 67u || length == FS_SET_SLOT_BYTES;
    case FS_APID_STATUS:
        return length == 38u || length == 39u || length == 40u || length == FS_STATUS_BYTES;
    case FS_APID_WAYPOINTS:
        return length == 54u || length == FS_WAYPOINTS_BYTES;
    case FS_APID_CONSTRAINT:
        return length == 31u || length == FS_CONSTRAINT_BYTES;
    default:
        return length != 0u && length == fs_length_of(apid);
    }
}

size_t fs_slot_of_event(fs_event event) {
    switch (event) {
    case FS_EVENT_STARTED:
        return 0u;
    case FS_EVENT_WAS_RESET:
        return 1u;
    case FS_EVENT_COMMAND_ACCEPTED:
        return 2u;
    case FS_EVENT_COMMAND_REJECTED:
        return 3u;
    case FS_EVENT_BAD_PACKET:
        return 4u;
    case FS_EVENT_UNKNOWN_PACKET:
        return 5u;
    case FS_EVENT_BAD_LENGTH:
        return 6u;
    case FS_EVENT_BAD_TICK:
        return 7u;
    case FS_EVENT_OUTPUT_OVERFLOW:
        return 8u;
    case FS_EVENT_FIX_MISSING:
        return 9u;
    case FS_EVENT_FIX_INVALID:
        return 10u;
    case FS_EVENT_BROADCAST_INVALID:
        return 11u;
    case FS_EVENT_BROADCAST_STALE:
        return 12u;
    case FS_EVENT_NEIGHBOUR_LOST:
        return 13u;
    case FS_EVENT_NEIGHBOUR_REGAINED:
        return 14u;
    case FS_EVENT_NEIGHBOUR_SUSPECTED:
        return 15u;
    case FS_EVENT_NEIGHBOUR_CLEARED:
        return 16u;
    case FS_EVENT_GATE_LIMITED:
        return 17u;
    case FS_EVENT_THRUST_SATURATED:
        return 18u;
    case FS_EVENT_DEMAND_INVALID:
        return 19u;
    case FS_EVENT_PROPELLANT_EXHAUSTED:
        return 20u;
    case FS_EVENT_CENTRE_MISSING:
        return 21u;
    case FS_EVENT_CENTRE_JUMPED:
        return 22u;
    case FS_EVENT_CONSTRAINTS_CONFLICT:
        return 23u;
    case FS_EVENT_MEMBER_UNSEEN:
        return 24u;
    case FS_EVENT_LEG_STARTED:
        return 25u;
    case FS_EVENT_LEG_UNSAFE:
        return 26u;
    case FS_EVENT_LEG_UNDECIDED:
        return 27u;
    case FS_EVENT_LEG_SINGULAR:
        return 28u;
    case FS_EVENT_LEG_OUT_OF_REACH:
        return 29u;
    case FS_EVENT_TOUR_FINISHED:
        return 30u;
    case FS_EVENT_TARGET_LOST:
        return 31u;
    case FS_EVENT_FIX_STUCK:
        return 32u;
    case FS_EVENT_FIX_REJECTED:
        return 33u;
    case FS_EVENT_NAVIGATION_RESTARTED:
        return 34u;
    case FS_EVENT_THRUSTER_WEAK:
        return 35u;
    case FS_EVENT_THRUSTER_FAILED:
        return 36u;
    case FS_EVENT_THRUSTER_RECOVERED:
        return 37u;
    case FS_EVENT_PLAN_MADE:
        return 38u;
    case FS_EVENT_PLAN_FALLBACK:
        return 39u;
    case FS_EVENT_KEEP_OUT_GUARDED:
        return 40u;
    case FS_EVENT_DETOUR:
        return 41u;
    case FS_EVENT_RELATIVE_FIX_REJECTED:
        return 42u;
    case FS_EVENT_RELATIVE_FIX_STUCK:
        return 43u;
    case FS_EVENT_RELATIVE_NAVIGATION_RESTARTED:
        return 44u;
    case FS_EVENT_STATE_DISBELIEVED:
        return 45u;
    case FS_EVENT_NEIGHBOUR_UNTRACKED:
        return 46u;
    case FS_EVENT_KEEP_OUT_UNAVOIDABLE:
        return 47u;
    case FS_EVENT_ALTITUDE_GUARDED:
        return 48u;
    case FS_EVENT_HOVER_ABANDONED:
        return 49u;
    case FS_EVENT_BURN_ENDED:
        return 50u;
    case FS_EVENT_BURN_ABORTED:
        return 51u;
    case FS_EVENT_BURN_CANCELLED:
        return 52u;
    case FS_EVENT_BURN_BLOCKED:
        return 53u;
    case FS_EVENT_DEADLINE_POSTPONED:
        return 54u;
    case FS_EVENT_DEADLINE_MISSED:
        return 55u;
    case FS_EVENT_BASIC_LOOP_ONLY:
        return 56u;
    case FS_EVENT_NOZZLE_FAILED:
        return 57u;
    case FS_EVENT_NOZZLE_WEAK:
        return 58u;
    case FS_EVENT_NOZZLE_RECOVERED:
        return 59u;
    case FS_EVENT_ATTITUDE_MISSING:
        return 60u;
    case FS_EVENT_SLEW_OVERDUE:
        return 61u;
    case FS_EVENT_STATION_UNKNOWN:
        return 62u;
    case FS_EVENT_DRAG_WITHHELD:
        return 63u;
    case FS_EVENT_GUIDANCE_INVALID:
        return 64u;
    case FS_EVENT_GUIDANCE_MISSING:
        return 65u;
    case FS_EVENT_REBOOTED:
        return 66u;
    case FS_EVENT_BROADCAST_UNAUTHENTIC:
        return 67u;
    case FS_EVENT_TEST_KEYS_IN_USE:
        return 68u;
    case FS_EVENT_GUARD_UNAVAILABLE:
        return 69u;
    case FS_EVENT_MANOEUVRE_DETECTED:
        return 70u;
    case FS_EVENT_TIMETABLE_SLIPPED:
        return 71u;
    case FS_EVENT_SHAPE_RELEASED:
        return 72u;
    case FS_EVENT_MODE_CHANGED:
        return 73u;
    case FS_EVENT_ABORTED:
        return 74u;
    case FS_EVENT_ABORT_CLEARED:
        return 75u;
    case FS_EVENT_NAVIGATION_UNCERTAIN:
        return 76u;
    case FS_EVENT_THRUSTER_FAILING:
        return 77u;
    case FS_EVENT_RETREAT_PLANNED:
        return 78u;
    case FS_EVENT_RETREAT_UNSURE:
        return 79u;
    case FS_EVENT_PASSIVE_SAFETY_GUARDED:
        return 80u;
    case FS_EVENT_PASSIVE_SAFETY_LOST:
        return 81u;
    case FS_EVENT_COMMAND_STORED:
        return 82u;
    case FS_EVENT_STORED_COMMANDS_RUN:
        return 83u;
    case FS_EVENT_STORED_COMMANDS_REFUSED:
        return 84u;
    case FS_EVENT_STORED_COMMANDS_CLEARED:
        return 85u;
    case FS_EVENT_STORED_COMMANDS_KEPT:
        return 86u;
    case FS_EVENT_STORED_COMMANDS_LOST:
        return 87u;
    case FS_EVENT_CORRIDOR_LOST:
        return 88u;
    case FS_EVENT_LAW_CHANGED:
        return 89u;
    case FS_EVENT_BURN_AWAITS_SUNLIGHT:
        return 90u;
    case FS_EVENT_LAW_NEEDS_THRUST:
        return 91u;
    case FS_EVENT_ROUTE_MADE:
        return 92u;
    case FS_EVENT_ROUTE_NOT_FOUND:
        return 93u;
    case FS_EVENT_GNSS_ACQUIRING:
        return 94u;
    case FS_EVENT_CYCLE_SLIP:
        return 95u;
    case FS_EVENT_INTEGERS_FIXED:
        return 96u;
    case FS_EVENT_INTEGERS_LOST:
        return 97u;
    case FS_EVENT_BASELINE_REJECTED:
        return 98u;
    case FS_EVENT_TARGET_SIGHTED:
        return 99u;
    case FS_EVENT_TARGET_UNSEEN:
        return 100u;
    case FS_EVENT_RANGE_ACQUIRED:
        return 101u;
    case FS_EVENT_RANGE_LOST:
        return 102u;
    case FS_EVENT_STANDOFF_BEGAN:
        return 103u;
    case FS_EVENT_STANDOFF_ENDED:
        return 104u;
    case FS_EVENT_TOO_FEW_VOTERS:
        return 105u;
    case FS_EVENT_ENOUGH_VOTERS:
        return 106u;
    case FS_EVENT_NEIGHBOUR_OUT_OF_REACH:
        return 107u;
    case FS_EVENT_TABLE_FULL:
        return 108u;
    default:
        return FS_EVENT_SLOTS;
    }
}

fs_event fs_event_in_slot(size_t slot) {
    static const uint8_t EVENTS[FS_EVENT_SLOTS] = {
        FS_EVENT_STARTED,
        FS_EVENT_WAS_RESET,
        FS_EVENT_COMMAND_ACCEPTED,
        FS_EVENT_COMMAND_REJECTED,
        FS_EVENT_BAD_PACKET,
        FS_EVENT_UNKNOWN_PACKET,
        FS_EVENT_BAD_LENGTH,
        FS_EVENT_BAD_TICK,
        FS_EVENT_OUTPUT_OVERFLOW,
        FS_EVENT_FIX_MISSING,
        FS_EVENT_FIX_INVALID,
        FS_EVENT_BROADCAST_INVALID,
        FS_EVENT_BROADCAST_STALE,
        FS_EVENT_NEIGHBOUR_LOST,
        FS_EVENT_NEIGHBOUR_REGAINED,
        FS_EVENT_NEIGHBOUR_SUSPECTED,
        FS_EVENT_NEIGHBOUR_CLEARED,
        FS_EVENT_GATE_LIMITED,
        FS_EVENT_THRUST_SATURATED,
        FS_EVENT_DEMAND_INVALID,
        FS_EVENT_PROPELLANT_EXHAUSTED,
        FS_EVENT_CENTRE_MISSING,
        FS_EVENT_CENTRE_JUMPED,
        FS_EVENT_CONSTRAINTS_CONFLICT,
        FS_EVENT_MEMBER_UNSEEN,
        FS_EVENT_LEG_STARTED,
        FS_EVENT_LEG_UNSAFE,
        FS_EVENT_LEG_UNDECIDED,
        FS_EVENT_LEG_SINGULAR,
        FS_EVENT_LEG_OUT_OF_REACH,
        FS_EVENT_TOUR_FINISHED,
        FS_EVENT_TARGET_LOST,
        FS_EVENT_FIX_STUCK,
        FS_EVENT_FIX_REJECTED,
        FS_EVENT_NAVIGATION_RESTARTED,
        FS_EVENT_THRUSTER_WEAK,
        FS_EVENT_THRUSTER_FAILED,
        FS_EVENT_THRUSTER_RECOVERED,
        FS_EVENT_PLAN_MADE,
        FS_EVENT_PLAN_FALLBACK,
        FS_EVENT_KEEP_OUT_GUARDED,
        FS_EVENT_DETOUR,
        FS_EVENT_RELATIVE_FIX_REJECTED,
        FS_EVENT_RELATIVE_FIX_STUCK,
        FS_EVENT_RELATIVE_NAVIGATION_RESTARTED,
        FS_EVENT_STATE_DISBELIEVED,
        FS_EVENT_NEIGHBOUR_UNTRACKED,
        FS_EVENT_KEEP_OUT_UNAVOIDABLE,
        FS_EVENT_ALTITUDE_GUARDED,
        FS_EVENT_HOVER_ABANDONED,
        FS_EVENT_BURN_ENDED,
        FS_EVENT_BURN_ABORTED,
        FS_EVENT_BURN_CANCELLED,
        FS_EVENT_BURN_BLOCKED,
        FS_EVENT_DEADLINE_POSTPONED,
        FS_EVENT_DEADLINE_MISSED,
        FS_EVENT_BASIC_LOOP_ONLY,
        FS_EVENT_NOZZLE_FAILED,
        FS_EVENT_NOZZLE_WEAK,
        FS_EVENT_NOZZLE_RECOVERED,
        FS_EVENT_ATTITUDE_MISSING,
        FS_EVENT_SLEW_OVERDUE,
        FS_EVENT_STATION_UNKNOWN,
        FS_EVENT_DRAG_WITHHELD,
        FS_EVENT_GUIDANCE_INVALID,
        FS_EVENT_GUIDANCE_MISSING,
        FS_EVENT_REBOOTED,
        FS_EVENT_BROADCAST_UNAUTHENTIC,
        FS_EVENT_TEST_KEYS_IN_USE,
        FS_EVENT_GUARD_UNAVAILABLE,
        FS_EVENT_MANOEUVRE_DETECTED,
        FS_EVENT_TIMETABLE_SLIPPED,
        FS_EVENT_SHAPE_RELEASED,
        FS_EVENT_MODE_CHANGED,
        FS_EVENT_ABORTED,
        FS_EVENT_ABORT_CLEARED,
        FS_EVENT_NAVIGATION_UNCERTAIN,
        FS_EVENT_THRUSTER_FAILING,
        FS_EVENT_RETREAT_PLANNED,
        FS_EVENT_RETREAT_UNSURE,
        FS_EVENT_PASSIVE_SAFETY_GUARDED,
        FS_EVENT_PASSIVE_SAFETY_LOST,
        FS_EVENT_COMMAND_STORED,
        FS_EVENT_STORED_COMMANDS_RUN,
        FS_EVENT_STORED_COMMANDS_REFUSED,
        FS_EVENT_STORED_COMMANDS_CLEARED,
        FS_EVENT_STORED_COMMANDS_KEPT,
        FS_EVENT_STORED_COMMANDS_LOST,
        FS_EVENT_CORRIDOR_LOST,
        FS_EVENT_LAW_CHANGED,
        FS_EVENT_BURN_AWAITS_SUNLIGHT,
        FS_EVENT_LAW_NEEDS_THRUST,
        FS_EVENT_ROUTE_MADE,
        FS_EVENT_ROUTE_NOT_FOUND,
        FS_EVENT_GNSS_ACQUIRING,
        FS_EVENT_CYCLE_SLIP,
        FS_EVENT_INTEGERS_FIXED,
        FS_EVENT_INTEGERS_LOST,
        FS_EVENT_BASELINE_REJECTED,
        FS_EVENT_TARGET_SIGHTED,
        FS_EVENT_TARGET_UNSEEN,
        FS_EVENT_RANGE_ACQUIRED,
        FS_EVENT_RANGE_LOST,
        FS_EVENT_STANDOFF_BEGAN,
        FS_EVENT_STANDOFF_ENDED,
        FS_EVENT_TOO_FEW_VOTERS,
        FS_EVENT_ENOUGH_VOTERS,
        FS_EVENT_NEIGHBOUR_OUT_OF_REACH,
        FS_EVENT_TABLE_FULL,
    };
    return (fs_event)EVENTS[slot];
}

bool fs_event_repeats(fs_event event) {
    switch (event) {
    case FS_EVENT_BAD_PACKET:
    case FS_EVENT_UNKNOWN_PACKET:
    case FS_EVENT_BAD_LENGTH:
    case FS_EVENT_BAD_TICK:
    case FS_EVENT_FIX_MISSING:
    case FS_EVENT_FIX_INVALID:
    case FS_EVENT_BROADCAST_INVALID:
    case FS_EVENT_BROADCAST_STALE:
    case FS_EVENT_GATE_LIMITED:
    case FS_EVENT_THRUST_SATURATED:
    case FS_EVENT_DEMAND_INVALID:
    case FS_EVENT_CENTRE_MISSING:
    case FS_EVENT_CENTRE_JUMPED:
    case FS_EVENT_CONSTRAINTS_CONFLICT:
    case FS_EVENT_MEMBER_UNSEEN:
    case FS_EVENT_TARGET_LOST:
    case FS_EVENT_FIX_STUCK:
    case FS_EVENT_FIX_REJECTED:
    case FS_EVENT_KEEP_OUT_GUARDED:
    case FS_EVENT_RELATIVE_FIX_REJECTED:
    case FS_EVENT_RELATIVE_FIX_STUCK:
    case FS_EVENT_STATE_DISBELIEVED:
    case FS_EVENT_NEIGHBOUR_UNTRACKED:
    case FS_EVENT_KEEP_OUT_UNAVOIDABLE:
    case FS_EVENT_ALTITUDE_GUARDED:
    case FS_EVENT_SHAPE_RELEASED:
    case FS_EVENT_ATTITUDE_MISSING:
    case FS_EVENT_SLEW_OVERDUE:
    case FS_EVENT_STATION_UNKNOWN:
    case FS_EVENT_DRAG_WITHHELD:
    case FS_EVENT_GUIDANCE_INVALID:
    case FS_EVENT_GUIDANCE_MISSING:
    case FS_EVENT_BROADCAST_UNAUTHENTIC:
    case FS_EVENT_MANOEUVRE_DETECTED:
    case FS_EVENT_NAVIGATION_UNCERTAIN:
    case FS_EVENT_THRUSTER_FAILING:
    case FS_EVENT_PASSIVE_SAFETY_GUARDED:
    case FS_EVENT_PASSIVE_SAFETY_LOST:
    case FS_EVENT_ROUTE_NOT_FOUND:
    case FS_EVENT_CORRIDOR_LOST:
    case FS_EVENT_BURN_AWAITS_SUNLIGHT:
    case FS_EVENT_LAW_NEEDS_THRUST:
    case FS_EVENT_TABLE_FULL:
    case FS_EVENT_GNSS_ACQUIRING:
    case FS_EVENT_BASELINE_REJECTED:
        return true;
    default:
        return false;
    }
}

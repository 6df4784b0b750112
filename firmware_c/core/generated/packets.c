/* Generated from onboard/dictionary.toml by `make generate`. Do not edit. */
#include "packets.h"

static const fs_range FROM_0_001_TO_1000000000000000_0 = {0.001, 1000000000000000.0};
static const fs_range FROM_0_001_TO_1000000000_0 = {0.001, 1000000000.0};
static const fs_range FROM_0_001_TO_100_0 = {0.001, 100.0};
static const fs_range FROM_0_0_TO_0_95 = {0.0, 0.95};
static const fs_range FROM_0_0_TO_1000000000000000_0 = {0.0, 1000000000000000.0};
static const fs_range FROM_0_0_TO_10000000000000_0 = {0.0, 10000000000000.0};
static const fs_range FROM_0_0_TO_1000000000000_0 = {0.0, 1000000000000.0};
static const fs_range FROM_0_0_TO_10000000000_0 = {0.0, 10000000000.0};
static const fs_range FROM_0_0_TO_1000000000_0 = {0.0, 1000000000.0};
static const fs_range FROM_0_0_TO_10000000_0 = {0.0, 10000000.0};
static const fs_range FROM_0_0_TO_1000000_0 = {0.0, 1000000.0};
static const fs_range FROM_0_0_TO_1000_0 = {0.0, 1000.0};
static const fs_range FROM_0_0_TO_100_0 = {0.0, 100.0};
static const fs_range FROM_0_0_TO_1E18 = {0.0, 1e+18};
static const fs_range FROM_0_0_TO_1E19 = {0.0, 1e+19};
static const fs_range FROM_0_0_TO_1E30 = {0.0, 1e+30};
static const fs_range FROM_0_0_TO_1_0 = {0.0, 1.0};
static const fs_range FROM_0_0_TO_2000000_0 = {0.0, 2000000.0};
static const fs_range FROM_0_0_TO_ANY = {0.0, FS_NO_BOUND};
static const fs_range FROM_0_1_TO_1000000_0 = {0.1, 1000000.0};
static const fs_range FROM_1EMINUS_07_TO_10000_0 = {1e-07, 10000.0};
static const fs_range FROM_1EMINUS_09_TO_100_0 = {1e-09, 100.0};
static const fs_range FROM_1EMINUS_10_TO_100000000_0 = {1e-10, 100000000.0};
static const fs_range FROM_1EMINUS_12_TO_10000000000000_0 = {1e-12, 10000000000000.0};
static const fs_range FROM_1EMINUS_12_TO_1000_0 = {1e-12, 1000.0};
static const fs_range FROM_1EMINUS_13_TO_1000_0 = {1e-13, 1000.0};
static const fs_range FROM_1EMINUS_20_TO_1000000_0 = {1e-20, 1000000.0};
static const fs_range FROM_1_0_TO_10000000000_0 = {1.0, 10000000000.0};
static const fs_range FROM_1_0_TO_1E21 = {1.0, 1e+21};
static const fs_range FROM_ANY_TO_ANY = {-FS_NO_BOUND, FS_NO_BOUND};
static const fs_range FROM_MINUS_0_05_TO_0_05 = {-0.05, 0.05};
static const fs_range FROM_MINUS_0_25_TO_0_25 = {-0.25, 0.25};
static const fs_range FROM_MINUS_100000000000000_0_TO_100000000000000_0 = {-100000000000000.0, 100000000000000.0};
static const fs_range FROM_MINUS_1000000000_0_TO_1000000000_0 = {-1000000000.0, 1000000000.0};
static const fs_range FROM_MINUS_100000000_0_TO_100000000_0 = {-100000000.0, 100000000.0};
static const fs_range FROM_MINUS_1000000_0_TO_1000000_0 = {-1000000.0, 1000000.0};
static const fs_range FROM_MINUS_10000_0_TO_10000_0 = {-10000.0, 10000.0};
static const fs_range FROM_MINUS_1_0_TO_1_0 = {-1.0, 1.0};
static const fs_range FROM_MINUS_7_0_TO_7_0 = {-7.0, 7.0};

bool fs_read_configure(const fs_packet *packet, fs_configure_packet *out) {
    const uint8_t *const bytes = packet->bytes; /* once: a store could alias it */
    bool valid = true;
    if (packet->length != 124u && packet->length != 132u && packet->length != FS_CONFIGURE_BYTES) {
        return false;
    }
    out->law = fs_get_u8(&bytes[15u]);
    valid = valid && (out->law == FS_LAW_NONE || out->law == FS_LAW_MEAN_ELEMENT || out->law == FS_LAW_RING || out->law == FS_LAW_CONSTRAINT || out->law == FS_LAW_WAYPOINTS || out->law == FS_LAW_USER || out->law == FS_LAW_DIFFERENTIAL_DRAG);
    out->formation_size = fs_get_u8(&bytes[16u]);
    valid = valid && out->formation_size >= 1;
    valid = valid && out->formation_size <= 32;
    out->tolerated_faults = fs_get_u8(&bytes[17u]);
    valid = valid && out->tolerated_faults <= 15;
    out->step_ns = fs_get_i64(&bytes[18u]);
    valid = valid && out->step_ns >= 1000000;
    valid = valid && out->step_ns <= 86400000000000;
    out->max_age_ns = fs_get_i64(&bytes[26u]);
    valid = valid && out->max_age_ns >= 1000000;
    out->suspect_after_ns = fs_get_i64(&bytes[34u]);
    valid = valid && out->suspect_after_ns >= 0;
    valid = fs_get_f64_within(&bytes[42u], &FROM_0_0_TO_ANY, &out->suspect_distance_m) && valid;
    valid = fs_get_f64_within(&bytes[50u], &FROM_1_0_TO_1E21, &out->mu_m3_s2) && valid;
    valid = fs_get_f64_within(&bytes[58u], &FROM_1_0_TO_10000000000_0, &out->radius_m) && valid;
    valid = fs_get_f64_within(&bytes[66u], &FROM_MINUS_0_25_TO_0_25, &out->j2) && valid;
    valid = fs_get_f64_within(&bytes[74u], &FROM_0_0_TO_1000000000000_0, &out->reference_a_m) && valid;
    valid = fs_get_f64_within(&bytes[82u], &FROM_0_0_TO_0_95, &out->reference_e) && valid;
    for (size_t i = 0u; i < 4u; i++) {
        valid = fs_get_f64_within(&bytes[90u + 8u * i], &FROM_MINUS_7_0_TO_7_0, &out->reference_angles_rad[i]) && valid;
    }
    out->since_epoch_ns = packet->length > 124u ? fs_get_i64(&bytes[122u]) : (int64_t)0;
    valid = valid && out->since_epoch_ns >= 0;
    for (size_t i = 0u; i < 32u; i++) {
        out->ids[i] = packet->length > 132u ? fs_get_u8(&bytes[130u + 1u * i]) : (uint8_t)0u;
        valid = valid && out->ids[i] <= 254;
    }
    return valid;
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
    const uint8_t *const bytes = packet->bytes; /* once: a store could alias it */
    bool valid = true;
    if (packet->length != 66u && packet->length != 70u && packet->length != FS_THRUSTER_CONFIG_BYTES) {
        return false;
    }
    out->fitted = fs_get_u8(&bytes[15u]);
    valid = valid && out->fitted <= 1;
    valid = fs_get_f64_within(&bytes[16u], &FROM_0_001_TO_1000000000_0, &out->mass_kg) && valid;
    valid = fs_get_f64_within(&bytes[24u], &FROM_0_0_TO_ANY, &out->propellant_kg) && valid;
    valid = fs_get_f64_within(&bytes[32u], &FROM_0_0_TO_ANY, &out->exhaust_speed_m_s) && valid;
    valid = fs_get_f64_within(&bytes[40u], &FROM_0_0_TO_ANY, &out->max_thrust_n) && valid;
    valid = fs_get_f64_within(&bytes[48u], &FROM_0_0_TO_ANY, &out->min_impulse_n_s) && valid;
    valid = fs_get_f64_within(&bytes[56u], &FROM_0_0_TO_ANY, &out->accelerometer_noise_m_s) && valid;
    out->scale_error = packet->length > 66u ? fs_get_f32(&bytes[64u]) : (float)0.0f;
    valid = valid && fs_is_finite_f32(out->scale_error);
    valid = valid && (double)out->scale_error >= 0.0;
    valid = valid && (double)out->scale_error <= 1.0;
    out->calibrates = packet->length > 70u ? fs_get_u8(&bytes[68u]) : (uint8_t)0u;
    valid = valid && out->calibrates <= 1;
    return valid;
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
    const uint8_t *const bytes = packet->bytes; /* once: a store could alias it */
    bool valid = true;
    if (packet->length != FS_MEMBER_BYTES) {
        return false;
    }
    out->subject = fs_get_u8(&bytes[15u]);
    valid = fs_get_f64_within(&bytes[16u], &FROM_0_0_TO_1000000_0, &out->weight) && valid;
    out->slot_kind = fs_get_u8(&bytes[24u]);
    valid = valid && (out->slot_kind == FS_SLOT_KIND_RELATIVE || out->slot_kind == FS_SLOT_KIND_CLASSICAL);
    for (size_t i = 0u; i < 6u; i++) {
        valid = fs_get_f64_within(&bytes[25u + 8u * i], &FROM_MINUS_100000000_0_TO_100000000_0, &out->slot[i]) && valid;
    }
    return valid;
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
    const uint8_t *const bytes = packet->bytes; /* once: a store could alias it */
    bool valid = true;
    if (packet->length != 101u && packet->length != 102u && packet->length != 106u && packet->length != 110u && packet->length != 114u && packet->length != 118u && packet->length != 122u && packet->length != 126u && packet->length != 134u && packet->length != 146u && packet->length != FS_NAVIGATION_CONFIG_BYTES) {
        return false;
    }
    valid = fs_get_f64_within(&bytes[15u], &FROM_0_0_TO_1000000000000000_0, &out->max_fix_jump_m) && valid;
    valid = fs_get_f64_within(&bytes[23u], &FROM_0_0_TO_1000000000000000_0, &out->max_fix_jump_m_s) && valid;
    valid = fs_get_f64_within(&bytes[31u], &FROM_0_0_TO_1000000000000000_0, &out->max_relative_jump_m) && valid;
    valid = fs_get_f64_within(&bytes[39u], &FROM_0_0_TO_1000000000000000_0, &out->max_relative_jump_m_s) && valid;
    valid = fs_get_f64_within(&bytes[47u], &FROM_0_0_TO_1000000000000000_0, &out->unmodelled_m_s2) && valid;
    valid = fs_get_f64_within(&bytes[55u], &FROM_0_0_TO_1E18, &out->neighbour_thrust_m_s2) && valid;
    out->passive_mask = fs_get_u32(&bytes[63u]);
    valid = fs_get_f64_within(&bytes[67u], &FROM_0_0_TO_10000000000000_0, &out->fix_noise_m) && valid;
    valid = fs_get_f64_within(&bytes[75u], &FROM_0_0_TO_10000000000000_0, &out->fix_noise_m_s) && valid;
    valid = fs_get_f64_within(&bytes[83u], &FROM_0_0_TO_10000000000000_0, &out->relative_noise_m) && valid;
    valid = fs_get_f64_within(&bytes[91u], &FROM_0_0_TO_10000000000000_0, &out->relative_noise_m_s) && valid;
    out->filters = packet->length > 101u ? fs_get_u8(&bytes[99u]) : (uint8_t)0u;
    valid = valid && out->filters <= 1;
    out->fix_interval_s = packet->length > 102u ? fs_get_f32(&bytes[100u]) : (float)0.0f;
    valid = valid && fs_is_finite_f32(out->fix_interval_s);
    valid = valid && (double)out->fix_interval_s >= 0.0;
    valid = valid && (double)out->fix_interval_s <= 1000000000.0;
    out->common_noise_m = packet->length > 106u ? fs_get_f32(&bytes[104u]) : (float)0.0f;
    valid = valid && fs_is_finite_f32(out->common_noise_m);
    valid = valid && (double)out->common_noise_m >= 0.0;
    valid = valid && (double)out->common_noise_m <= 10000000000000.0;
    out->common_noise_m_s = packet->length > 110u ? fs_get_f32(&bytes[108u]) : (float)0.0f;
    valid = valid && fs_is_finite_f32(out->common_noise_m_s);
    valid = valid && (double)out->common_noise_m_s >= 0.0;
    valid = valid && (double)out->common_noise_m_s <= 10000000000000.0;
    out->fix_bias_m = packet->length > 114u ? fs_get_f32(&bytes[112u]) : (float)0.0f;
    valid = valid && fs_is_finite_f32(out->fix_bias_m);
    valid = valid && (double)out->fix_bias_m >= 0.0;
    valid = valid && (double)out->fix_bias_m <= 10000000000000.0;
    out->burn_error = packet->length > 118u ? fs_get_f32(&bytes[116u]) : (float)0.0f;
    valid = valid && fs_is_finite_f32(out->burn_error);
    valid = valid && (double)out->burn_error >= 0.0;
    valid = valid && (double)out->burn_error <= 1.0;
    out->ripple_m = packet->length > 122u ? fs_get_f32(&bytes[120u]) : (float)0.0f;
    valid = valid && fs_is_finite_f32(out->ripple_m);
    valid = valid && (double)out->ripple_m >= 0.0;
    valid = valid && (double)out->ripple_m <= 10000000000000.0;
    for (size_t i = 0u; i < 2u; i++) {
        out->drag_m_s2[i] = packet->length > 126u ? fs_get_f32(&bytes[124u + 4u * i]) : (float)0.0f;
        valid = valid && fs_is_finite_f32(out->drag_m_s2[i]);
        valid = valid && (double)out->drag_m_s2[i] >= 0.0;
        valid = valid && (double)out->drag_m_s2[i] <= 1000000000000000.0;
    }
    for (size_t i = 0u; i < 3u; i++) {
        out->push_m_s2[i] = packet->length > 134u ? fs_get_f32(&bytes[132u + 4u * i]) : (float)0.0f;
        valid = valid && fs_is_finite_f32(out->push_m_s2[i]);
        valid = valid && (double)out->push_m_s2[i] >= 0.0;
        valid = valid && (double)out->push_m_s2[i] <= 1000000000000000.0;
    }
    out->has_nominal_station = packet->length > 146u ? fs_get_u8(&bytes[144u]) : (uint8_t)0u;
    valid = valid && out->has_nominal_station <= 1;
    return valid;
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
    fs_put_f32(&bytes[120u], in->ripple_m);
    for (size_t i = 0u; i < 2u; i++) {
        fs_put_f32(&bytes[124u + 4u * i], in->drag_m_s2[i]);
    }
    for (size_t i = 0u; i < 3u; i++) {
        fs_put_f32(&bytes[132u + 4u * i], in->push_m_s2[i]);
    }
    fs_put_u8(&bytes[144u], in->has_nominal_station);
    fs_seal_packet(bytes, FS_NAVIGATION_CONFIG_BYTES);
}

bool fs_read_guard_config(const fs_packet *packet, fs_guard_config_packet *out) {
    const uint8_t *const bytes = packet->bytes; /* once: a store could alias it */
    bool valid = true;
    if (packet->length != 57u && packet->length != 58u && packet->length != FS_GUARD_CONFIG_BYTES) {
        return false;
    }
    valid = fs_get_f64_within(&bytes[15u], &FROM_0_0_TO_10000000_0, &out->keep_out_m) && valid;
    valid = fs_get_f64_within(&bytes[23u], &FROM_0_0_TO_10000000000_0, &out->crosslink_delay_s) && valid;
    valid = fs_get_f64_within(&bytes[31u], &FROM_0_0_TO_1_0, &out->burn_error) && valid;
    valid = fs_get_f64_within(&bytes[39u], &FROM_0_0_TO_1000_0, &out->gravity_error) && valid;
    valid = fs_get_f64_within(&bytes[47u], &FROM_0_0_TO_1000000000000000_0, &out->differential_drag_m_s2) && valid;
    out->is_optional = packet->length > 57u ? fs_get_u8(&bytes[55u]) : (uint8_t)0u;
    valid = valid && out->is_optional <= 1;
    out->acts_late = packet->length > 58u ? fs_get_u8(&bytes[56u]) : (uint8_t)0u;
    valid = valid && out->acts_late <= 1;
    return valid;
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
    fs_seal_packet(bytes, FS_GUARD_CONFIG_BYTES);
}

bool fs_read_altitude_floor(const fs_packet *packet, fs_altitude_floor_packet *out) {
    const uint8_t *const bytes = packet->bytes; /* once: a store could alias it */
    bool valid = true;
    if (packet->length != FS_ALTITUDE_FLOOR_BYTES) {
        return false;
    }
    valid = fs_get_f64_within(&bytes[15u], &FROM_0_0_TO_1000000000000_0, &out->min_altitude_m) && valid;
    return valid;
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
    const uint8_t *const bytes = packet->bytes; /* once: a store could alias it */
    bool valid = true;
    if (packet->length != FS_ATTITUDE_CONFIG_BYTES) {
        return false;
    }
    valid = fs_get_f32_within(&bytes[15u], &FROM_1EMINUS_07_TO_10000_0, &out->max_rate_rad_s) && valid;
    valid = fs_get_f32_within(&bytes[19u], &FROM_1EMINUS_10_TO_100000000_0, &out->max_acceleration_rad_s2) && valid;
    valid = fs_get_f32_within(&bytes[23u], &FROM_0_0_TO_1_0, &out->tolerance_rad) && valid;
    valid = fs_get_f32_within(&bytes[27u], &FROM_0_0_TO_1_0, &out->pointing_error_rad) && valid;
    for (size_t i = 0u; i < 4u; i++) {
        valid = fs_get_f32_within(&bytes[31u + 4u * i], &FROM_MINUS_1_0_TO_1_0, &out->rest_quaternion[i]) && valid;
    }
    for (size_t i = 0u; i < 3u; i++) {
        valid = fs_get_f32_within(&bytes[47u + 4u * i], &FROM_0_0_TO_1000000_0, &out->face_areas_m2[i]) && valid;
    }
    return valid;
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
    const uint8_t *const bytes = packet->bytes; /* once: a store could alias it */
    bool valid = true;
    if (packet->length != FS_NOZZLE_CONFIG_BYTES) {
        return false;
    }
    out->index = fs_get_u8(&bytes[15u]);
    valid = valid && out->index <= 15;
    for (size_t i = 0u; i < 3u; i++) {
        valid = fs_get_f32_within(&bytes[16u + 4u * i], &FROM_MINUS_1_0_TO_1_0, &out->direction[i]) && valid;
    }
    valid = fs_get_f32_within(&bytes[28u], &FROM_1EMINUS_12_TO_10000000000000_0, &out->thrust_n) && valid;
    valid = fs_get_f32_within(&bytes[32u], &FROM_0_0_TO_10000000000000_0, &out->min_impulse_n_s) && valid;
    valid = fs_get_f32_within(&bytes[36u], &FROM_0_0_TO_1_0, &out->direction_error_rad) && valid;
    return valid;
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

bool fs_read_crosslink_key(const fs_packet *packet, fs_crosslink_key_packet *out) {
    const uint8_t *const bytes = packet->bytes; /* once: a store could alias it */
    bool valid = true;
    if (packet->length != FS_CROSSLINK_KEY_BYTES) {
        return false;
    }
    out->subject = fs_get_u8(&bytes[15u]);
    out->is_test_key = fs_get_u8(&bytes[16u]);
    valid = valid && out->is_test_key <= 1;
    for (size_t i = 0u; i < 32u; i++) {
        out->key[i] = fs_get_u8(&bytes[17u + 1u * i]);
    }
    return valid;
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
    const uint8_t *const bytes = packet->bytes; /* once: a store could alias it */
    bool valid = true;
    if (packet->length != FS_REJOIN_CONFIG_BYTES) {
        return false;
    }
    out->cause = fs_get_u8(&bytes[15u]);
    valid = valid && (out->cause == FS_REBOOT_CAUSE_UNKNOWN || out->cause == FS_REBOOT_CAUSE_POWER_ON || out->cause == FS_REBOOT_CAUSE_RESET_PIN || out->cause == FS_REBOOT_CAUSE_SOFTWARE || out->cause == FS_REBOOT_CAUSE_WATCHDOG || out->cause == FS_REBOOT_CAUSE_BROWN_OUT || out->cause == FS_REBOOT_CAUSE_PROCESSOR_FAULT || out->cause == FS_REBOOT_CAUSE_SIMULATED);
    out->fault_address = fs_get_u32(&bytes[16u]);
    out->reboots = fs_get_u8(&bytes[20u]);
    valid = valid && out->reboots >= 1;
    out->is_held = fs_get_u8(&bytes[21u]);
    valid = valid && out->is_held <= 1;
    out->excluded_mask = fs_get_u32(&bytes[22u]);
    valid = fs_get_f64_within(&bytes[26u], &FROM_0_0_TO_100_0, &out->gain) && valid;
    valid = fs_get_f64_within(&bytes[34u], &FROM_0_0_TO_1000000000000000_0, &out->delta_v_m_s) && valid;
    valid = fs_get_f64_within(&bytes[42u], &FROM_0_0_TO_1000000000000_0, &out->slots_set_s) && valid;
    return valid;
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
    fs_seal_packet(bytes, FS_REJOIN_CONFIG_BYTES);
}

bool fs_read_mean_element_config(const fs_packet *packet, fs_mean_element_config_packet *out) {
    const uint8_t *const bytes = packet->bytes; /* once: a store could alias it */
    bool valid = true;
    if (packet->length != FS_MEAN_ELEMENT_CONFIG_BYTES) {
        return false;
    }
    out->policy = fs_get_u8(&bytes[15u]);
    valid = valid && (out->policy == FS_POLICY_FEEDBACK || out->policy == FS_POLICY_FUEL_OPTIMAL || out->policy == FS_POLICY_DIFFERENTIAL_DRAG);
    valid = fs_get_f64_within(&bytes[16u], &FROM_0_001_TO_100_0, &out->gain) && valid;
    valid = fs_get_f64_within(&bytes[24u], &FROM_0_0_TO_ANY, &out->deadband_m) && valid;
    valid = fs_get_f64_within(&bytes[32u], &FROM_0_0_TO_1000000000_0, &out->horizon_s) && valid;
    valid = fs_get_f64_within(&bytes[40u], &FROM_0_0_TO_10000000_0, &out->keep_out_m) && valid;
    out->uses_filter = fs_get_u8(&bytes[48u]);
    valid = valid && out->uses_filter <= 1;
    valid = fs_get_f64_within(&bytes[49u], &FROM_0_0_TO_10000000000000_0, &out->position_noise_m) && valid;
    valid = fs_get_f64_within(&bytes[57u], &FROM_0_0_TO_10000000000000_0, &out->velocity_noise_m_s) && valid;
    valid = fs_get_f64_within(&bytes[65u], &FROM_0_0_TO_1E19, &out->own_noise_m) && valid;
    valid = fs_get_f64_within(&bytes[73u], &FROM_0_0_TO_1_0, &out->burn_error) && valid;
    valid = fs_get_f64_within(&bytes[81u], &FROM_0_0_TO_10000000000000_0, &out->ripple_m) && valid;
    valid = fs_get_f64_within(&bytes[89u], &FROM_0_0_TO_10000000000000_0, &out->ripple_m_s) && valid;
    valid = fs_get_f64_within(&bytes[97u], &FROM_0_0_TO_1E30, &out->process_noise_m2_s) && valid;
    return valid;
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
    const uint8_t *const bytes = packet->bytes; /* once: a store could alias it */
    bool valid = true;
    if (packet->length != FS_STEERING_CONFIG_BYTES) {
        return false;
    }
    valid = fs_get_f64_within(&bytes[15u], &FROM_0_0_TO_1000000000000_0, &out->max_drift_m) && valid;
    valid = fs_get_f64_within(&bytes[23u], &FROM_0_0_TO_1000000000000_0, &out->max_planned_drift_m) && valid;
    out->full_loop = fs_get_u8(&bytes[31u]);
    valid = valid && out->full_loop <= 1;
    out->root_mask = fs_get_u32(&bytes[32u]);
    for (size_t i = 0u; i < 2u; i++) {
        valid = fs_get_f64_within(&bytes[36u + 8u * i], &FROM_0_0_TO_1000000000000000_0, &out->own_noise[i]) && valid;
    }
    for (size_t i = 0u; i < 2u; i++) {
        valid = fs_get_f64_within(&bytes[52u + 8u * i], &FROM_0_0_TO_1000000000000000_0, &out->common_noise[i]) && valid;
    }
    valid = fs_get_f64_within(&bytes[68u], &FROM_0_0_TO_1000000000000000_0, &out->drag_m_s2) && valid;
    valid = fs_get_f64_within(&bytes[76u], &FROM_0_0_TO_1000000000000000_0, &out->differential_drag_m_s2) && valid;
    for (size_t i = 0u; i < 2u; i++) {
        valid = fs_get_f64_within(&bytes[84u + 8u * i], &FROM_0_0_TO_1000000000_0, &out->push_m_s2[i]) && valid;
    }
    return valid;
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
    const uint8_t *const bytes = packet->bytes; /* once: a store could alias it */
    bool valid = true;
    if (packet->length != FS_STATION_CONFIG_BYTES) {
        return false;
    }
    valid = fs_get_f64_within(&bytes[15u], &FROM_0_0_TO_1000000_0, &out->weight) && valid;
    out->is_nominal = fs_get_u8(&bytes[23u]);
    valid = valid && out->is_nominal <= 1;
    return valid;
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
    const uint8_t *const bytes = packet->bytes; /* once: a store could alias it */
    bool valid = true;
    if (packet->length != FS_DRAG_CONFIG_BYTES) {
        return false;
    }
    for (size_t i = 0u; i < 2u; i++) {
        valid = fs_get_f32_within(&bytes[15u + 4u * i], &FROM_0_0_TO_2000000_0, &out->area_m2[i]) && valid;
    }
    valid = fs_get_f64_within(&bytes[23u], &FROM_1EMINUS_20_TO_1000000_0, &out->drag_per_m_s2) && valid;
    valid = fs_get_f32_within(&bytes[31u], &FROM_0_0_TO_1_0, &out->crosswind_rad) && valid;
    valid = fs_get_f64_within(&bytes[35u], &FROM_0_001_TO_1000000000000000_0, &out->da_noise_m) && valid;
    valid = fs_get_f32_within(&bytes[43u], &FROM_1EMINUS_12_TO_1000_0, &out->bandwidth_rad_s) && valid;
    valid = fs_get_f64_within(&bytes[47u], &FROM_1EMINUS_13_TO_1000_0, &out->observer_rad_s) && valid;
    valid = fs_get_f64_within(&bytes[55u], &FROM_MINUS_100000000000000_0_TO_100000000000000_0, &out->centre_m) && valid;
    valid = fs_get_f64_within(&bytes[63u], &FROM_0_0_TO_1000000000_0, &out->horizon_s) && valid;
    out->all_hear_all = fs_get_u8(&bytes[71u]);
    valid = valid && out->all_hear_all <= 1;
    return valid;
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
    fs_seal_packet(bytes, FS_DRAG_CONFIG_BYTES);
}

bool fs_read_ring_config(const fs_packet *packet, fs_ring_config_packet *out) {
    const uint8_t *const bytes = packet->bytes; /* once: a store could alias it */
    bool valid = true;
    if (packet->length != FS_RING_CONFIG_BYTES) {
        return false;
    }
    out->phase_law = fs_get_u8(&bytes[15u]);
    valid = valid && (out->phase_law == FS_PHASE_LAW_CONSENSUS || out->phase_law == FS_PHASE_LAW_PAPER);
    for (size_t i = 0u; i < 3u; i++) {
        valid = fs_get_f64_within(&bytes[16u + 8u * i], &FROM_MINUS_1000000_0_TO_1000000_0, &out->normal[i]) && valid;
    }
    for (size_t i = 0u; i < 3u; i++) {
        valid = fs_get_f64_within(&bytes[40u + 8u * i], &FROM_MINUS_1000000_0_TO_1000000_0, &out->major_axis[i]) && valid;
    }
    valid = fs_get_f64_within(&bytes[64u], &FROM_0_1_TO_1000000_0, &out->semi_major_m) && valid;
    valid = fs_get_f64_within(&bytes[72u], &FROM_0_1_TO_1000000_0, &out->semi_minor_m) && valid;
    valid = fs_get_f64_within(&bytes[80u], &FROM_MINUS_1_0_TO_1_0, &out->rate_rad_s) && valid;
    valid = fs_get_f64_within(&bytes[88u], &FROM_1EMINUS_09_TO_100_0, &out->plane_gain_per_s) && valid;
    valid = fs_get_f64_within(&bytes[96u], &FROM_1EMINUS_09_TO_100_0, &out->radius_gain_per_s) && valid;
    valid = fs_get_f64_within(&bytes[104u], &FROM_1EMINUS_09_TO_100_0, &out->phase_gain_per_s) && valid;
    valid = fs_get_f64_within(&bytes[112u], &FROM_1EMINUS_09_TO_100_0, &out->velocity_gain_per_s) && valid;
    return valid;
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
    const uint8_t *const bytes = packet->bytes; /* once: a store could alias it */
    bool valid = true;
    if (packet->length != FS_RING_PATTERN_BYTES) {
        return false;
    }
    for (size_t i = 0u; i < 32u; i++) {
        valid = fs_get_f64_within(&bytes[15u + 8u * i], &FROM_MINUS_7_0_TO_7_0, &out->phases_rad[i]) && valid;
    }
    return valid;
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
    const uint8_t *const bytes = packet->bytes; /* once: a store could alias it */
    bool valid = true;
    if (packet->length != 21u && packet->length != 22u && packet->length != 23u && packet->length != 24u && packet->length != 26u && packet->length != FS_USER_CONFIG_BYTES) {
        return false;
    }
    out->setting_count = fs_get_u8(&bytes[15u]);
    valid = valid && out->setting_count <= 64;
    out->telemetry_count = fs_get_u8(&bytes[16u]);
    valid = valid && out->telemetry_count <= 24;
    out->event_count = fs_get_u8(&bytes[17u]);
    valid = valid && out->event_count <= 32;
    out->payload_is_elements = fs_get_u8(&bytes[18u]);
    valid = valid && out->payload_is_elements <= 1;
    out->guides_in_outages = packet->length > 21u ? fs_get_u8(&bytes[19u]) : (uint8_t)0u;
    valid = valid && out->guides_in_outages <= 1;
    out->command_count = packet->length > 22u ? fs_get_u8(&bytes[20u]) : (uint8_t)0u;
    valid = valid && out->command_count <= 16;
    out->argument_count = packet->length > 23u ? fs_get_u8(&bytes[21u]) : (uint8_t)0u;
    valid = valid && out->argument_count <= 32;
    out->given_mask = packet->length > 24u ? fs_get_u16(&bytes[22u]) : (uint16_t)0u;
    out->filters_payloads = packet->length > 26u ? fs_get_u8(&bytes[24u]) : (uint8_t)0u;
    valid = valid && out->filters_payloads <= 1;
    return valid;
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
    const uint8_t *const bytes = packet->bytes; /* once: a store could alias it */
    bool valid = true;
    if (packet->length != FS_USER_ARGUMENT_BYTES) {
        return false;
    }
    out->index = fs_get_u8(&bytes[15u]);
    valid = valid && out->index <= 31;
    out->command = fs_get_u8(&bytes[16u]);
    valid = valid && out->command <= 15;
    out->type = fs_get_u8(&bytes[17u]);
    valid = valid && (out->type == FS_ARGUMENT_TYPE_F64 || out->type == FS_ARGUMENT_TYPE_I64 || out->type == FS_ARGUMENT_TYPE_U8 || out->type == FS_ARGUMENT_TYPE_SPACECRAFT);
    valid = fs_get_f64_within(&bytes[18u], &FROM_ANY_TO_ANY, &out->min) && valid;
    valid = fs_get_f64_within(&bytes[26u], &FROM_ANY_TO_ANY, &out->max) && valid;
    valid = fs_get_f64_within(&bytes[34u], &FROM_ANY_TO_ANY, &out->value) && valid;
    return valid;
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
    const uint8_t *const bytes = packet->bytes; /* once: a store could alias it */
    bool valid = true;
    if (packet->length != FS_USER_SETTING_BYTES) {
        return false;
    }
    out->index = fs_get_u8(&bytes[15u]);
    valid = valid && out->index <= 63;
    valid = fs_get_f64_within(&bytes[16u], &FROM_ANY_TO_ANY, &out->value) && valid;
    return valid;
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
    const uint8_t *const bytes = packet->bytes; /* once: a store could alias it */
    bool valid = true;
    if (packet->length != FS_WAYPOINTS_CONFIG_BYTES) {
        return false;
    }
    out->target = fs_get_u8(&bytes[15u]);
    out->waypoint_count = fs_get_u8(&bytes[16u]);
    out->sphere_count = fs_get_u8(&bytes[17u]);
    out->laps = fs_get_u16(&bytes[18u]);
    valid = valid && out->laps >= 1;
    out->hovers = fs_get_u8(&bytes[20u]);
    valid = valid && out->hovers <= 1;
    valid = fs_get_f64_within(&bytes[21u], &FROM_0_0_TO_1000000_0, &out->margin_m) && valid;
    valid = fs_get_f64_within(&bytes[29u], &FROM_0_001_TO_1000000000_0, &out->correction_interval_s) && valid;
    valid = fs_get_f64_within(&bytes[37u], &FROM_0_0_TO_1000000_0, &out->tolerance_m) && valid;
    valid = fs_get_f64_within(&bytes[45u], &FROM_0_0_TO_1000000_0, &out->max_jump_m) && valid;
    return valid;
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
    fs_seal_packet(bytes, FS_WAYPOINTS_CONFIG_BYTES);
}

bool fs_read_waypoint(const fs_packet *packet, fs_waypoint_packet *out) {
    const uint8_t *const bytes = packet->bytes; /* once: a store could alias it */
    bool valid = true;
    if (packet->length != FS_WAYPOINT_BYTES) {
        return false;
    }
    out->index = fs_get_u8(&bytes[15u]);
    for (size_t i = 0u; i < 3u; i++) {
        valid = fs_get_f64_within(&bytes[16u + 8u * i], &FROM_MINUS_1000000_0_TO_1000000_0, &out->position_m[i]) && valid;
    }
    valid = fs_get_f64_within(&bytes[40u], &FROM_0_0_TO_1000000000_0, &out->duration_s) && valid;
    return valid;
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
    const uint8_t *const bytes = packet->bytes; /* once: a store could alias it */
    bool valid = true;
    if (packet->length != 53u && packet->length != FS_TOUR_PROGRESS_BYTES) {
        return false;
    }
    out->is_coasting = fs_get_u8(&bytes[15u]);
    valid = valid && out->is_coasting <= 1;
    out->lap = fs_get_u16(&bytes[16u]);
    out->waypoint = fs_get_u8(&bytes[18u]);
    valid = valid && out->waypoint <= 31;
    valid = fs_get_f64_within(&bytes[19u], &FROM_0_0_TO_1000000000000_0, &out->due_s) && valid;
    for (size_t i = 0u; i < 3u; i++) {
        valid = fs_get_f64_within(&bytes[27u + 8u * i], &FROM_MINUS_1000000000_0_TO_1000000000_0, &out->rest_m[i]) && valid;
    }
    out->is_burning = packet->length > 53u ? fs_get_u8(&bytes[51u]) : (uint8_t)0u;
    valid = valid && out->is_burning <= 1;
    return valid;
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
    const uint8_t *const bytes = packet->bytes; /* once: a store could alias it */
    bool valid = true;
    if (packet->length != FS_SPHERE_BYTES) {
        return false;
    }
    out->index = fs_get_u8(&bytes[15u]);
    out->keep_out = fs_get_u8(&bytes[16u]);
    valid = valid && out->keep_out <= 1;
    for (size_t i = 0u; i < 3u; i++) {
        valid = fs_get_f64_within(&bytes[17u + 8u * i], &FROM_MINUS_1000000_0_TO_1000000_0, &out->centre_m[i]) && valid;
    }
    valid = fs_get_f64_within(&bytes[41u], &FROM_0_0_TO_10000000_0, &out->radius_m) && valid;
    return valid;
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
    const uint8_t *const bytes = packet->bytes; /* once: a store could alias it */
    bool valid = true;
    if (packet->length != 107u && packet->length != 139u && packet->length != FS_CONSTRAINT_CONFIG_BYTES) {
        return false;
    }
    out->constraint_count = fs_get_u8(&bytes[15u]);
    valid = valid && out->constraint_count >= 1;
    valid = valid && out->constraint_count <= 36;
    valid = fs_get_f64_within(&bytes[16u], &FROM_0_0_TO_1000_0, &out->alpha_per_s) && valid;
    valid = fs_get_f64_within(&bytes[24u], &FROM_0_0_TO_1000000_0, &out->beta_per_s2) && valid;
    valid = fs_get_f64_within(&bytes[32u], &FROM_0_0_TO_1000000000000000_0, &out->max_jump_m) && valid;
    out->passive_mask = fs_get_u8(&bytes[40u]);
    for (size_t i = 0u; i < 8u; i++) {
        valid = fs_get_f64_within(&bytes[41u + 8u * i], &FROM_0_0_TO_1000000000_0, &out->masses_kg[i]) && valid;
    }
    for (size_t i = 0u; i < 8u; i++) {
        out->max_thrusts_n[i] = packet->length > 107u ? fs_get_f32(&bytes[105u + 4u * i]) : (float)0.0f;
        valid = valid && fs_is_finite_f32(out->max_thrusts_n[i]);
        valid = valid && (double)out->max_thrusts_n[i] >= 0.0;
        valid = valid && (double)out->max_thrusts_n[i] <= 1000000000000000.0;
    }
    out->must_slew = packet->length > 139u ? fs_get_u8(&bytes[137u]) : (uint8_t)0u;
    valid = valid && out->must_slew <= 1;
    return valid;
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
    const uint8_t *const bytes = packet->bytes; /* once: a store could alias it */
    bool valid = true;
    if (packet->length != FS_CONSTRAINT_ENTRY_BYTES) {
        return false;
    }
    out->index = fs_get_u8(&bytes[15u]);
    valid = valid && out->index <= 35;
    out->kind = fs_get_u8(&bytes[16u]);
    valid = valid && (out->kind == FS_CONSTRAINT_KIND_DISTANCE || out->kind == FS_CONSTRAINT_KIND_RADIUS);
    out->first = fs_get_u8(&bytes[17u]);
    out->second = fs_get_u8(&bytes[18u]);
    valid = fs_get_f64_within(&bytes[19u], &FROM_MINUS_100000000_0_TO_100000000_0, &out->value_m) && valid;
    out->wave = fs_get_u8(&bytes[27u]);
    valid = valid && (out->wave == FS_WAVE_SINE || out->wave == FS_WAVE_RECTIFIED);
    valid = fs_get_f64_within(&bytes[28u], &FROM_MINUS_100000000_0_TO_100000000_0, &out->amplitude_m) && valid;
    valid = fs_get_f64_within(&bytes[36u], &FROM_0_0_TO_1000000000000_0, &out->period_s) && valid;
    return valid;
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
    const uint8_t *const bytes = packet->bytes; /* once: a store could alias it */
    bool valid = true;
    if (packet->length != FS_GRAVITY_CONFIG_BYTES) {
        return false;
    }
    out->degree = fs_get_u8(&bytes[15u]);
    valid = valid && out->degree <= 4;
    out->order = fs_get_u8(&bytes[16u]);
    valid = valid && out->order <= 4;
    valid = fs_get_f64_within(&bytes[17u], &FROM_MINUS_1_0_TO_1_0, &out->rotation_rad_s) && valid;
    valid = fs_get_f64_within(&bytes[25u], &FROM_MINUS_7_0_TO_7_0, &out->meridian_rad) && valid;
    for (size_t i = 0u; i < 12u; i++) {
        valid = fs_get_f64_within(&bytes[33u + 8u * i], &FROM_MINUS_0_05_TO_0_05, &out->cosine[i]) && valid;
    }
    for (size_t i = 0u; i < 12u; i++) {
        valid = fs_get_f64_within(&bytes[129u + 8u * i], &FROM_MINUS_0_05_TO_0_05, &out->sine[i]) && valid;
    }
    return valid;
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
    const uint8_t *const bytes = packet->bytes; /* once: a store could alias it */
    bool valid = true;
    if (packet->length != 67u && packet->length != FS_SET_SLOT_BYTES) {
        return false;
    }
    out->subject = fs_get_u8(&bytes[15u]);
    out->slot_kind = fs_get_u8(&bytes[16u]);
    valid = valid && (out->slot_kind == FS_SLOT_KIND_RELATIVE || out->slot_kind == FS_SLOT_KIND_CLASSICAL);
    for (size_t i = 0u; i < 6u; i++) {
        valid = fs_get_f64_within(&bytes[17u + 8u * i], &FROM_MINUS_100000000_0_TO_100000000_0, &out->slot[i]) && valid;
    }
    out->is_checked = packet->length > 67u ? fs_get_u8(&bytes[65u]) : (uint8_t)0u;
    valid = valid && out->is_checked <= 1;
    return valid;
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
    const uint8_t *const bytes = packet->bytes; /* once: a store could alias it */
    bool valid = true;
    if (packet->length != FS_SET_WEIGHT_BYTES) {
        return false;
    }
    out->subject = fs_get_u8(&bytes[15u]);
    valid = fs_get_f64_within(&bytes[16u], &FROM_0_0_TO_1000000_0, &out->weight) && valid;
    return valid;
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
    const uint8_t *const bytes = packet->bytes; /* once: a store could alias it */
    bool valid = true;
    if (packet->length != FS_SET_TOLERATED_FAULTS_BYTES) {
        return false;
    }
    out->tolerated_faults = fs_get_u8(&bytes[15u]);
    valid = valid && out->tolerated_faults <= 15;
    return valid;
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
    const uint8_t *const bytes = packet->bytes; /* once: a store could alias it */
    bool valid = true;
    if (packet->length != FS_SET_GAIN_BYTES) {
        return false;
    }
    valid = fs_get_f64_within(&bytes[15u], &FROM_0_001_TO_100_0, &out->gain) && valid;
    return valid;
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
    const uint8_t *const bytes = packet->bytes; /* once: a store could alias it */
    bool valid = true;
    if (packet->length != FS_EXCLUDE_BYTES) {
        return false;
    }
    out->subject = fs_get_u8(&bytes[15u]);
    out->excluded = fs_get_u8(&bytes[16u]);
    valid = valid && out->excluded <= 1;
    return valid;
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
    const uint8_t *const bytes = packet->bytes; /* once: a store could alias it */
    bool valid = true;
    if (packet->length != FS_BURN_BYTES) {
        return false;
    }
    for (size_t i = 0u; i < 3u; i++) {
        valid = fs_get_f64_within(&bytes[15u + 8u * i], &FROM_MINUS_10000_0_TO_10000_0, &out->delta_v_m_s[i]) && valid;
    }
    return valid;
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

bool fs_read_begin_waypoints(const fs_packet *packet, fs_begin_waypoints_packet *out) {
    const uint8_t *const bytes = packet->bytes; /* once: a store could alias it */
    bool valid = true;
    if (packet->length != FS_BEGIN_WAYPOINTS_BYTES) {
        return false;
    }
    out->waypoint_count = fs_get_u8(&bytes[15u]);
    out->sphere_count = fs_get_u8(&bytes[16u]);
    out->laps = fs_get_u16(&bytes[17u]);
    valid = valid && out->laps >= 1;
    out->keeps_spheres = fs_get_u8(&bytes[19u]);
    valid = valid && out->keeps_spheres <= 1;
    return valid;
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
    const uint8_t *const bytes = packet->bytes; /* once: a store could alias it */
    bool valid = true;
    if (packet->length != FS_STAGE_WAYPOINT_BYTES) {
        return false;
    }
    out->index = fs_get_u8(&bytes[15u]);
    for (size_t i = 0u; i < 3u; i++) {
        valid = fs_get_f64_within(&bytes[16u + 8u * i], &FROM_MINUS_1000000_0_TO_1000000_0, &out->position_m[i]) && valid;
    }
    valid = fs_get_f64_within(&bytes[40u], &FROM_0_0_TO_1000000000_0, &out->duration_s) && valid;
    return valid;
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
    const uint8_t *const bytes = packet->bytes; /* once: a store could alias it */
    bool valid = true;
    if (packet->length != FS_STAGE_SPHERE_BYTES) {
        return false;
    }
    out->index = fs_get_u8(&bytes[15u]);
    out->keep_out = fs_get_u8(&bytes[16u]);
    valid = valid && out->keep_out <= 1;
    for (size_t i = 0u; i < 3u; i++) {
        valid = fs_get_f64_within(&bytes[17u + 8u * i], &FROM_MINUS_1000000_0_TO_1000000_0, &out->centre_m[i]) && valid;
    }
    valid = fs_get_f64_within(&bytes[41u], &FROM_0_0_TO_10000000_0, &out->radius_m) && valid;
    return valid;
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
        valid = valid && fs_is_within((double)out->quaternion[i], 1.0);
    }
    for (size_t i = 0u; i < 3u; i++) {
        out->rate_rad_s[i] = fs_get_f32(&bytes[31u + 4u * i]);
        valid = valid && fs_is_within((double)out->rate_rad_s[i], 100000.0);
    }
    for (size_t i = 0u; i < 3u; i++) {
        out->sensed_delta_v_m_s[i] = fs_get_f32(&bytes[43u + 4u * i]);
        valid = valid && fs_is_within((double)out->sensed_delta_v_m_s[i], 10000000000000.0);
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
    valid = valid && out->has_values <= 1;
    out->can_thrust = fs_get_u8(&bytes[16u]);
    valid = valid && out->can_thrust <= 1;
    for (size_t i = 0u; i < 6u; i++) {
        out->offset_m[i] = fs_get_f32(&bytes[17u + 4u * i]);
        valid = valid && fs_is_finite_f32(out->offset_m[i]);
    }
    for (size_t i = 0u; i < 6u; i++) {
        out->values_m[i] = fs_get_f64(&bytes[41u + 8u * i]);
        valid = valid && fs_is_within((double)out->values_m[i], 10000000000000.0);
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
        valid = valid && fs_is_within((double)out->position_m[i], 10000000000000.0);
    }
    for (size_t i = 0u; i < 3u; i++) {
        out->velocity_m_s[i] = fs_get_f64(&bytes[39u + 8u * i]);
        valid = valid && fs_is_within((double)out->velocity_m_s[i], 1000000000.0);
    }
    for (size_t i = 0u; i < 3u; i++) {
        out->burn_m_s[i] = fs_get_f32(&bytes[63u + 4u * i]);
        valid = valid && fs_is_within((double)out->burn_m_s[i], 1000000000.0);
    }
    out->burn_centre_s = fs_get_f32(&bytes[75u]);
    valid = valid && fs_is_finite_f32(out->burn_centre_s);
    valid = valid && (double)out->burn_centre_s >= 0.0;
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
        valid = valid && fs_is_within((double)out->elements_m[i], 10000000000000.0);
    }
    out->burn_variance_m2_s2 = fs_get_f32(&bytes[63u]);
    valid = valid && fs_is_finite_f32(out->burn_variance_m2_s2);
    valid = valid && (double)out->burn_variance_m2_s2 >= 0.0;
    valid = valid && (double)out->burn_variance_m2_s2 <= 1000000000000000.0;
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
        valid = valid && fs_is_within((double)out->values[i], 10000000000000.0);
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
        valid = valid && fs_is_within((double)out->elements_m[i], 10000000000000.0);
    }
    for (size_t i = 0u; i < 6u; i++) {
        out->disturbance_m[i] = fs_get_f64(&bytes[63u + 8u * i]);
        valid = valid && fs_is_within((double)out->disturbance_m[i], 10000000000000.0);
    }
    out->spent_m_s = fs_get_f64(&bytes[111u]);
    valid = valid && fs_is_finite(out->spent_m_s);
    valid = valid && out->spent_m_s >= 0.0;
    valid = valid && out->spent_m_s <= 1000000000000000.0;
    out->unmeasured_m_s = fs_get_f32(&bytes[119u]);
    valid = valid && fs_is_finite_f32(out->unmeasured_m_s);
    valid = valid && (double)out->unmeasured_m_s >= 0.0;
    valid = valid && (double)out->unmeasured_m_s <= 1000000000000000.0;
    out->da_rate_m_s = fs_get_f32(&bytes[123u]);
    valid = valid && fs_is_within((double)out->da_rate_m_s, 1000000000.0);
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
        valid = valid && (double)out->on_time_s[i] >= 0.0;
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
    if (packet->length != FS_STATUS_BYTES) {
        return false;
    }
    out->mode = fs_get_u8(&bytes[15u]);
    valid = valid && (out->mode == FS_MODE_UNCONFIGURED || out->mode == FS_MODE_CONTROLLING || out->mode == FS_MODE_HELD || out->mode == FS_MODE_NO_NAVIGATION || out->mode == FS_MODE_NO_THRUST || out->mode == FS_MODE_PASSIVE);
    out->heard_mask = fs_get_u32(&bytes[16u]);
    out->dropped_mask = fs_get_u32(&bytes[20u]);
    out->suspect_mask = fs_get_u32(&bytes[24u]);
    out->delta_v_m_s = fs_get_f32(&bytes[28u]);
    valid = valid && fs_is_finite_f32(out->delta_v_m_s);
    out->propellant_kg = fs_get_f32(&bytes[32u]);
    valid = valid && fs_is_finite_f32(out->propellant_kg);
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
    fs_seal_packet(bytes, FS_STATUS_BYTES);
}

bool fs_read_event(const fs_packet *packet, fs_event_packet *out) {
    const uint8_t *const bytes = packet->bytes; /* once: a store could alias it */
    bool valid = true;
    if (packet->length != FS_EVENT_BYTES) {
        return false;
    }
    out->event = fs_get_u8(&bytes[15u]);
    valid = valid && (out->event == FS_EVENT_STARTED || out->event == FS_EVENT_WAS_RESET || out->event == FS_EVENT_COMMAND_ACCEPTED || out->event == FS_EVENT_COMMAND_REJECTED || out->event == FS_EVENT_BAD_PACKET || out->event == FS_EVENT_UNKNOWN_PACKET || out->event == FS_EVENT_BAD_LENGTH || out->event == FS_EVENT_BAD_TICK || out->event == FS_EVENT_OUTPUT_OVERFLOW || out->event == FS_EVENT_FIX_MISSING || out->event == FS_EVENT_FIX_INVALID || out->event == FS_EVENT_BROADCAST_INVALID || out->event == FS_EVENT_BROADCAST_STALE || out->event == FS_EVENT_NEIGHBOUR_LOST || out->event == FS_EVENT_NEIGHBOUR_REGAINED || out->event == FS_EVENT_NEIGHBOUR_SUSPECTED || out->event == FS_EVENT_NEIGHBOUR_CLEARED || out->event == FS_EVENT_GATE_LIMITED || out->event == FS_EVENT_THRUST_SATURATED || out->event == FS_EVENT_DEMAND_INVALID || out->event == FS_EVENT_PROPELLANT_EXHAUSTED || out->event == FS_EVENT_CENTRE_MISSING || out->event == FS_EVENT_CENTRE_JUMPED || out->event == FS_EVENT_CONSTRAINTS_CONFLICT || out->event == FS_EVENT_MEMBER_UNSEEN || out->event == FS_EVENT_LEG_STARTED || out->event == FS_EVENT_LEG_UNSAFE || out->event == FS_EVENT_LEG_UNDECIDED || out->event == FS_EVENT_LEG_SINGULAR || out->event == FS_EVENT_LEG_OUT_OF_REACH || out->event == FS_EVENT_TOUR_FINISHED || out->event == FS_EVENT_TARGET_LOST || out->event == FS_EVENT_FIX_STUCK || out->event == FS_EVENT_FIX_REJECTED || out->event == FS_EVENT_NAVIGATION_RESTARTED || out->event == FS_EVENT_THRUSTER_WEAK || out->event == FS_EVENT_THRUSTER_FAILED || out->event == FS_EVENT_THRUSTER_RECOVERED || out->event == FS_EVENT_PLAN_MADE || out->event == FS_EVENT_PLAN_FALLBACK || out->event == FS_EVENT_KEEP_OUT_GUARDED || out->event == FS_EVENT_DETOUR || out->event == FS_EVENT_RELATIVE_FIX_REJECTED || out->event == FS_EVENT_RELATIVE_FIX_STUCK || out->event == FS_EVENT_RELATIVE_NAVIGATION_RESTARTED || out->event == FS_EVENT_STATE_DISBELIEVED || out->event == FS_EVENT_NEIGHBOUR_UNTRACKED || out->event == FS_EVENT_KEEP_OUT_UNAVOIDABLE || out->event == FS_EVENT_ALTITUDE_GUARDED || out->event == FS_EVENT_TIMETABLE_SLIPPED || out->event == FS_EVENT_SHAPE_RELEASED || out->event == FS_EVENT_HOVER_ABANDONED || out->event == FS_EVENT_BURN_ENDED || out->event == FS_EVENT_BURN_ABORTED || out->event == FS_EVENT_BURN_CANCELLED || out->event == FS_EVENT_BURN_BLOCKED || out->event == FS_EVENT_DEADLINE_POSTPONED || out->event == FS_EVENT_DEADLINE_MISSED || out->event == FS_EVENT_BASIC_LOOP_ONLY || out->event == FS_EVENT_NOZZLE_FAILED || out->event == FS_EVENT_NOZZLE_WEAK || out->event == FS_EVENT_NOZZLE_RECOVERED || out->event == FS_EVENT_ATTITUDE_MISSING || out->event == FS_EVENT_SLEW_OVERDUE || out->event == FS_EVENT_STATION_UNKNOWN || out->event == FS_EVENT_DRAG_WITHHELD || out->event == FS_EVENT_GUIDANCE_INVALID || out->event == FS_EVENT_GUIDANCE_MISSING || out->event == FS_EVENT_REBOOTED || out->event == FS_EVENT_BROADCAST_UNAUTHENTIC || out->event == FS_EVENT_TEST_KEYS_IN_USE || out->event == FS_EVENT_GUARD_UNAVAILABLE || out->event == FS_EVENT_MANOEUVRE_DETECTED);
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
    valid = valid && (out->reason == FS_REASON_ACCEPTED || out->reason == FS_REASON_WRONG_LENGTH || out->reason == FS_REASON_OUT_OF_RANGE || out->reason == FS_REASON_WRONG_SPACECRAFT || out->reason == FS_REASON_NOT_CONFIGURED || out->reason == FS_REASON_ALREADY_STARTED || out->reason == FS_REASON_NOT_STARTED || out->reason == FS_REASON_NOT_FOR_THIS_LAW || out->reason == FS_REASON_UNKNOWN_MEMBER || out->reason == FS_REASON_NO_WEIGHT || out->reason == FS_REASON_BAD_ORBIT || out->reason == FS_REASON_INCOMPLETE || out->reason == FS_REASON_UNSUPPORTED || out->reason == FS_REASON_TOO_MANY || out->reason == FS_REASON_INCONSISTENT || out->reason == FS_REASON_BAD_RING_AXES || out->reason == FS_REASON_UNSTABLE_GAINS || out->reason == FS_REASON_BAD_CONSTRAINT || out->reason == FS_REASON_NO_UPLOAD || out->reason == FS_REASON_WAYPOINT_FORBIDDEN || out->reason == FS_REASON_LEG_SINGULAR || out->reason == FS_REASON_LEG_TOO_SHORT || out->reason == FS_REASON_IS_TARGET || out->reason == FS_REASON_IS_PASSIVE || out->reason == FS_REASON_IS_HELD || out->reason == FS_REASON_NO_THRUST || out->reason == FS_REASON_NO_NAVIGATION || out->reason == FS_REASON_BELOW_MIN_IMPULSE || out->reason == FS_REASON_NOT_POINTED || out->reason == FS_REASON_FAILED_SELF_TEST || out->reason == FS_REASON_NO_THRUSTER || out->reason == FS_REASON_SLOT_TOO_NEAR);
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

bool fs_read_innovation(const fs_packet *packet, fs_innovation_packet *out) {
    const uint8_t *const bytes = packet->bytes; /* once: a store could alias it */
    bool valid = true;
    if (packet->length != FS_INNOVATION_BYTES) {
        return false;
    }
    out->sensor = fs_get_u8(&bytes[15u]);
    valid = valid && (out->sensor == FS_SENSOR_FIX || out->sensor == FS_SENSOR_RELATIVE || out->sensor == FS_SENSOR_CROSSLINK || out->sensor == FS_SENSOR_STATION);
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

bool fs_read_event_count(const fs_packet *packet, fs_event_count_packet *out) {
    const uint8_t *const bytes = packet->bytes; /* once: a store could alias it */
    bool valid = true;
    if (packet->length != FS_EVENT_COUNT_BYTES) {
        return false;
    }
    out->event = fs_get_u8(&bytes[15u]);
    valid = valid && (out->event == FS_EVENT_STARTED || out->event == FS_EVENT_WAS_RESET || out->event == FS_EVENT_COMMAND_ACCEPTED || out->event == FS_EVENT_COMMAND_REJECTED || out->event == FS_EVENT_BAD_PACKET || out->event == FS_EVENT_UNKNOWN_PACKET || out->event == FS_EVENT_BAD_LENGTH || out->event == FS_EVENT_BAD_TICK || out->event == FS_EVENT_OUTPUT_OVERFLOW || out->event == FS_EVENT_FIX_MISSING || out->event == FS_EVENT_FIX_INVALID || out->event == FS_EVENT_BROADCAST_INVALID || out->event == FS_EVENT_BROADCAST_STALE || out->event == FS_EVENT_NEIGHBOUR_LOST || out->event == FS_EVENT_NEIGHBOUR_REGAINED || out->event == FS_EVENT_NEIGHBOUR_SUSPECTED || out->event == FS_EVENT_NEIGHBOUR_CLEARED || out->event == FS_EVENT_GATE_LIMITED || out->event == FS_EVENT_THRUST_SATURATED || out->event == FS_EVENT_DEMAND_INVALID || out->event == FS_EVENT_PROPELLANT_EXHAUSTED || out->event == FS_EVENT_CENTRE_MISSING || out->event == FS_EVENT_CENTRE_JUMPED || out->event == FS_EVENT_CONSTRAINTS_CONFLICT || out->event == FS_EVENT_MEMBER_UNSEEN || out->event == FS_EVENT_LEG_STARTED || out->event == FS_EVENT_LEG_UNSAFE || out->event == FS_EVENT_LEG_UNDECIDED || out->event == FS_EVENT_LEG_SINGULAR || out->event == FS_EVENT_LEG_OUT_OF_REACH || out->event == FS_EVENT_TOUR_FINISHED || out->event == FS_EVENT_TARGET_LOST || out->event == FS_EVENT_FIX_STUCK || out->event == FS_EVENT_FIX_REJECTED || out->event == FS_EVENT_NAVIGATION_RESTARTED || out->event == FS_EVENT_THRUSTER_WEAK || out->event == FS_EVENT_THRUSTER_FAILED || out->event == FS_EVENT_THRUSTER_RECOVERED || out->event == FS_EVENT_PLAN_MADE || out->event == FS_EVENT_PLAN_FALLBACK || out->event == FS_EVENT_KEEP_OUT_GUARDED || out->event == FS_EVENT_DETOUR || out->event == FS_EVENT_RELATIVE_FIX_REJECTED || out->event == FS_EVENT_RELATIVE_FIX_STUCK || out->event == FS_EVENT_RELATIVE_NAVIGATION_RESTARTED || out->event == FS_EVENT_STATE_DISBELIEVED || out->event == FS_EVENT_NEIGHBOUR_UNTRACKED || out->event == FS_EVENT_KEEP_OUT_UNAVOIDABLE || out->event == FS_EVENT_ALTITUDE_GUARDED || out->event == FS_EVENT_TIMETABLE_SLIPPED || out->event == FS_EVENT_SHAPE_RELEASED || out->event == FS_EVENT_HOVER_ABANDONED || out->event == FS_EVENT_BURN_ENDED || out->event == FS_EVENT_BURN_ABORTED || out->event == FS_EVENT_BURN_CANCELLED || out->event == FS_EVENT_BURN_BLOCKED || out->event == FS_EVENT_DEADLINE_POSTPONED || out->event == FS_EVENT_DEADLINE_MISSED || out->event == FS_EVENT_BASIC_LOOP_ONLY || out->event == FS_EVENT_NOZZLE_FAILED || out->event == FS_EVENT_NOZZLE_WEAK || out->event == FS_EVENT_NOZZLE_RECOVERED || out->event == FS_EVENT_ATTITUDE_MISSING || out->event == FS_EVENT_SLEW_OVERDUE || out->event == FS_EVENT_STATION_UNKNOWN || out->event == FS_EVENT_DRAG_WITHHELD || out->event == FS_EVENT_GUIDANCE_INVALID || out->event == FS_EVENT_GUIDANCE_MISSING || out->event == FS_EVENT_REBOOTED || out->event == FS_EVENT_BROADCAST_UNAUTHENTIC || out->event == FS_EVENT_TEST_KEYS_IN_USE || out->event == FS_EVENT_GUARD_UNAVAILABLE || out->event == FS_EVENT_MANOEUVRE_DETECTED);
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
    case FS_APID_SET_SLOT:
    case FS_APID_SET_WEIGHT:
    case FS_APID_SET_TOLERATED_FAULTS:
    case FS_APID_SET_GAIN:
    case FS_APID_EXCLUDE:
    case FS_APID_RESET:
    case FS_APID_BURN:
    case FS_APID_BEGIN_WAYPOINTS:
    case FS_APID_STAGE_WAYPOINT:
    case FS_APID_STAGE_SPHERE:
    case FS_APID_COMMIT_WAYPOINTS:
        return FS_ROLE_COMMAND;
    case FS_APID_CONFIGURE:
    case FS_APID_THRUSTER_CONFIG:
    case FS_APID_MEMBER:
    case FS_APID_NAVIGATION_CONFIG:
    case FS_APID_GUARD_CONFIG:
    case FS_APID_ALTITUDE_FLOOR:
    case FS_APID_ATTITUDE_CONFIG:
    case FS_APID_NOZZLE_CONFIG:
    case FS_APID_CROSSLINK_KEY:
    case FS_APID_REJOIN_CONFIG:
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
    case FS_APID_WAYPOINT:
    case FS_APID_TOUR_PROGRESS:
    case FS_APID_SPHERE:
    case FS_APID_CONSTRAINT_CONFIG:
    case FS_APID_CONSTRAINT_ENTRY:
    case FS_APID_GRAVITY_CONFIG:
        return FS_ROLE_CONFIGURATION;
    case FS_APID_TICK:
    case FS_APID_FIX:
    case FS_APID_STATION_STATE:
    case FS_APID_RELATIVE_FIX:
    case FS_APID_PRIOR_READING:
    case FS_APID_ATTITUDE:
        return FS_ROLE_INPUT;
    case FS_APID_THRUST:
    case FS_APID_BROADCAST:
    case FS_APID_STATE_BROADCAST:
    case FS_APID_TWIN_BROADCAST:
    case FS_APID_SECOND_BROADCAST:
    case FS_APID_ORBIT_BROADCAST:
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
    case FS_APID_INNOVATION:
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
    case FS_APID_CROSSLINK_KEY:
        return FS_CROSSLINK_KEY_BYTES;
    case FS_APID_REJOIN_CONFIG:
        return FS_REJOIN_CONFIG_BYTES;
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
    case FS_APID_BEGIN_WAYPOINTS:
        return FS_BEGIN_WAYPOINTS_BYTES;
    case FS_APID_STAGE_WAYPOINT:
        return FS_STAGE_WAYPOINT_BYTES;
    case FS_APID_STAGE_SPHERE:
        return FS_STAGE_SPHERE_BYTES;
    case FS_APID_COMMIT_WAYPOINTS:
        return FS_COMMIT_WAYPOINTS_BYTES;
    case FS_APID_TICK:
        return FS_TICK_BYTES;
    case FS_APID_FIX:
        return FS_FIX_BYTES;
    case FS_APID_STATION_STATE:
        return FS_STATION_STATE_BYTES;
    case FS_APID_RELATIVE_FIX:
        return FS_RELATIVE_FIX_BYTES;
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
    case FS_APID_INNOVATION:
        return FS_INNOVATION_BYTES;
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
        return length == 101u || length == 102u || length == 106u || length == 110u || length == 114u || length == 118u || length == 122u || length == 126u || length == 134u || length == 146u || length == FS_NAVIGATION_CONFIG_BYTES;
    case FS_APID_GUARD_CONFIG:
        return length == 57u || length == 58u || length == FS_GUARD_CONFIG_BYTES;
    case FS_APID_USER_CONFIG:
        return length == 21u || length == 22u || length == 23u || length == 24u || length == 26u || length == FS_USER_CONFIG_BYTES;
    case FS_APID_TOUR_PROGRESS:
        return length == 53u || length == FS_TOUR_PROGRESS_BYTES;
    case FS_APID_CONSTRAINT_CONFIG:
        return length == 107u || length == 139u || length == FS_CONSTRAINT_CONFIG_BYTES;
    case FS_APID_SET_SLOT:
        return length == 67u || length == FS_SET_SLOT_BYTES;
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
        return true;
    default:
        return false;
    }
}

#include "uplink.h"

#include "../law.h"

static bool is_member(const fs_core *core, size_t subject) {
    return subject < core->config.formation_size;
}

static fs_reason configure(fs_core *core, const fs_packet *packet) {
    fs_configure_packet config;
    if (!fs_read_configure(packet, &config) || packet->time_ns < 0 ||
        packet->time_ns > FS_LATEST_TIME_NS) {
        return FS_REASON_OUT_OF_RANGE;
    }
    if (packet->spacecraft >= config.formation_size) {
        return FS_REASON_UNKNOWN_MEMBER;
    }
    fs_writer output;
    fs_copy(&output, &core->output, sizeof output);
    fs_clear(core, sizeof *core);
    fs_copy(&core->output, &output, sizeof output);
    fs_copy(&core->config, &config, sizeof config);
    core->is_configured = true;
    core->self = packet->spacecraft;
    core->output.spacecraft = packet->spacecraft;
    core->epoch_ns = packet->time_ns;
    core->step_s = (double)config.step_ns / 1e9;
    core->gain = 1.0;
    core->body = (fs_body){config.mu_m3_s2, config.radius_m, config.j2};
    return FS_REASON_ACCEPTED;
}

static fs_reason configure_thruster(fs_core *core, const fs_packet *packet) {
    fs_thruster_config_packet thruster;
    if (!fs_read_thruster_config(packet, &thruster)) {
        return FS_REASON_OUT_OF_RANGE;
    }
    if (thruster.propellant_kg >= thruster.mass_kg ||
        (thruster.max_thrust_n > 0.0 &&
         thruster.min_impulse_n_s > thruster.max_thrust_n * core->step_s)) {
        return FS_REASON_INCONSISTENT;
    }
    core->thruster = thruster;
    core->has_thruster_config = true;
    return FS_REASON_ACCEPTED;
}

static fs_reason configure_member(fs_core *core, const fs_packet *packet) {
    fs_member_packet member;
    if (!fs_read_member(packet, &member)) {
        return FS_REASON_OUT_OF_RANGE;
    }
    if (!is_member(core, member.subject)) {
        return FS_REASON_UNKNOWN_MEMBER;
    }
    fs_copy(&core->members[member.subject], &member, sizeof member);
    core->member_mask |= fs_bit(member.subject);
    return FS_REASON_ACCEPTED;
}

static fs_reason start(fs_core *core) {
    if (!core->has_thruster_config ||
        fs_count_bits(core->member_mask) != core->config.formation_size) {
        return FS_REASON_INCOMPLETE;
    }
    if (fs_weighted_mask(core) == 0u) {
        return FS_REASON_NO_WEIGHT;
    }
    const fs_reason reason = fs_law_start(core);
    if (reason == FS_REASON_ACCEPTED) {
        core->is_started = true;
        fs_raise(core, FS_EVENT_STARTED, FS_NO_SUBJECT, 0.0);
    }
    return reason;
}

static fs_reason set_weight(fs_core *core, const fs_packet *packet) {
    fs_set_weight_packet command;
    if (!fs_read_set_weight(packet, &command)) {
        return FS_REASON_OUT_OF_RANGE;
    }
    if (!is_member(core, command.subject)) {
        return FS_REASON_UNKNOWN_MEMBER;
    }
    if (!(command.weight > 0.0) && fs_weighted_mask(core) == fs_bit(command.subject)) {
        return FS_REASON_NO_WEIGHT;
    }
    core->members[command.subject].weight = command.weight;
    return FS_REASON_ACCEPTED;
}

static fs_reason set_tolerated_faults(fs_core *core, const fs_packet *packet) {
    fs_set_tolerated_faults_packet command;
    if (!fs_read_set_tolerated_faults(packet, &command)) {
        return FS_REASON_OUT_OF_RANGE;
    }
    if (2u * command.tolerated_faults >= core->config.formation_size) {
        return FS_REASON_TOO_MANY;
    }
    core->config.tolerated_faults = command.tolerated_faults;
    return FS_REASON_ACCEPTED;
}

static fs_reason set_gain(fs_core *core, const fs_packet *packet) {
    fs_set_gain_packet command;
    if (!fs_read_set_gain(packet, &command)) {
        return FS_REASON_OUT_OF_RANGE;
    }
    core->gain = command.gain;
    return FS_REASON_ACCEPTED;
}

static fs_reason exclude(fs_core *core, const fs_packet *packet) {
    fs_exclude_packet command;
    if (!fs_read_exclude(packet, &command)) {
        return FS_REASON_OUT_OF_RANGE;
    }
    if (!is_member(core, command.subject) || command.subject == core->self) {
        return FS_REASON_UNKNOWN_MEMBER;
    }
    core->excluded_mask &= ~fs_bit(command.subject);
    core->excluded_mask |= command.excluded != 0u ? fs_bit(command.subject) : 0u;
    return FS_REASON_ACCEPTED;
}

static fs_reason reset(fs_core *core) {
    fs_clear(&core->run, sizeof core->run);
    const fs_reason reason = fs_law_start(core);
    core->is_started = reason == FS_REASON_ACCEPTED;
    fs_raise(core, FS_EVENT_WAS_RESET, FS_NO_SUBJECT, 0.0);
    return reason;
}

static fs_reason carry_out(fs_core *core, const fs_packet *packet) {
    switch (packet->apid) {
    case FS_APID_THRUSTER_CONFIG:
        return configure_thruster(core, packet);
    case FS_APID_MEMBER:
        return configure_member(core, packet);
    case FS_APID_START:
        return start(core);
    case FS_APID_NOOP:
        return FS_REASON_ACCEPTED;
    case FS_APID_HOLD:
    case FS_APID_RESUME:
        core->is_held = packet->apid == FS_APID_HOLD;
        return FS_REASON_ACCEPTED;
    case FS_APID_SET_WEIGHT:
        return set_weight(core, packet);
    case FS_APID_SET_TOLERATED_FAULTS:
        return set_tolerated_faults(core, packet);
    case FS_APID_SET_GAIN:
        return set_gain(core, packet);
    case FS_APID_EXCLUDE:
        return exclude(core, packet);
    case FS_APID_RESET:
        return reset(core);
    default:
        return fs_law_accept(core, packet);
    }
}

static fs_reason admit(fs_core *core, const fs_packet *packet, bool is_command) {
    if (!fs_length_is_valid(packet->apid, packet->length)) {
        return FS_REASON_WRONG_LENGTH;
    }
    if (packet->apid == FS_APID_CONFIGURE) {
        return configure(core, packet);
    }
    if (!core->is_configured) {
        return FS_REASON_NOT_CONFIGURED;
    }
    if (packet->spacecraft != core->self) {
        return FS_REASON_WRONG_SPACECRAFT;
    }
    if (is_command != core->is_started) {
        return is_command ? FS_REASON_NOT_STARTED : FS_REASON_ALREADY_STARTED;
    }
    return carry_out(core, packet);
}

void fs_take_uplink(fs_core *core, const fs_packet *packet) {
    const bool is_command = fs_role_of(packet->apid) == FS_ROLE_COMMAND;
    if (!core->run.tick_is_open) {
        core->output.time_ns = packet->time_ns;
    }
    const fs_reason reason = admit(core, packet, is_command);
    if (fs_has_spare_room(core, FS_ACK_BYTES)) {
        const fs_ack_packet ack = {packet->apid, packet->sequence, (uint8_t)reason};
        fs_write_ack(&core->output, &ack);
    }
    if (reason != FS_REASON_ACCEPTED) {
        fs_raise(core, FS_EVENT_COMMAND_REJECTED, FS_NO_SUBJECT, (double)reason);
    } else if (is_command) {
        fs_raise(core, FS_EVENT_COMMAND_ACCEPTED, FS_NO_SUBJECT, packet->apid);
    }
}

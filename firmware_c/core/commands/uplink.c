#include "uplink.h"

#include "membership.h"
#include "self_test.h"
#include "set_law.h"
#include "set_slot.h"

/* Turns the id in a packet into an index. False if it is no member's. */
static bool find_member(const fs_core *core, uint8_t *subject) {
    *subject = fs_index_of(&core->setup.table, *subject);
    return *subject < core->setup.table.count;
}

static fs_reason configure(fs_core *core, const fs_packet *packet) {
    fs_configure_packet config;
    fs_neighbour_table table;
    if (!fs_read_configure(packet, &config) || !fs_fill_table(&table, &config) ||
        packet->time_ns < config.since_epoch_ns || packet->time_ns > FS_LATEST_TIME_NS) {
        return FS_REASON_OUT_OF_RANGE;
    }
    const uint8_t self = fs_index_of(&table, packet->spacecraft);
    if (self >= table.count) {
        return FS_REASON_UNKNOWN_MEMBER;
    }
    fs_writer output;
    fs_copy(&output, &core->reporter.output, sizeof output);
    fs_clear(core, sizeof *core);
    fs_copy(&core->reporter.output, &output, sizeof output);
    fs_copy(&core->setup.config, &config, sizeof config);
    core->received.has_configure = true;
    fs_copy(&core->setup.table, &table, sizeof table);
    core->setup.self = self;
    core->reporter.table = &core->setup.table;
    core->reporter.output.spacecraft = packet->spacecraft;
    core->setup.epoch_ns = packet->time_ns - config.since_epoch_ns;
    core->setup.step_s = (double)config.step_ns / 1e9;
    core->setup.body = (fs_body){config.mu_m3_s2, config.radius_m, config.j2};
    return FS_REASON_ACCEPTED;
}

static fs_reason configure_thruster(fs_core *core, const fs_packet *packet) {
    fs_thruster_config_packet thruster;
    if (!fs_read_thruster_config(packet, &thruster)) {
        return FS_REASON_OUT_OF_RANGE;
    }
    if (thruster.propellant_kg >= thruster.mass_kg ||
        (thruster.max_thrust_n > 0.0 &&
         thruster.min_impulse_n_s > thruster.max_thrust_n * core->setup.step_s)) {
        return FS_REASON_INCONSISTENT;
    }
    core->thruster.config = thruster;
    core->thruster.step_s = core->setup.step_s;
    core->setup.is_passive = thruster.fitted == 0u;
    core->received.has_thruster = true;
    return FS_REASON_ACCEPTED;
}

static fs_reason configure_member(fs_core *core, const fs_packet *packet) {
    fs_member_packet member;
    if (!fs_read_member(packet, &member)) {
        return FS_REASON_OUT_OF_RANGE;
    }
    if (!find_member(core, &member.subject)) {
        return FS_REASON_UNKNOWN_MEMBER;
    }
    fs_copy(&core->setup.members[member.subject], &member, sizeof member);
    core->received.member_mask |= fs_bit(member.subject);
    return FS_REASON_ACCEPTED;
}

static fs_reason configure_navigation(fs_core *core, const fs_packet *packet) {
    fs_navigation_config_packet navigation;
    if (!fs_read_navigation_config(packet, &navigation)) {
        return FS_REASON_OUT_OF_RANGE;
    }
    fs_copy(&core->setup.navigation, &navigation, sizeof navigation);
    core->received.has_navigation = true;
    return FS_REASON_ACCEPTED;
}

static fs_reason configure_gnss(fs_core *core, const fs_packet *packet) {
    fs_gnss_config_packet gnss;
    if (!fs_read_gnss_config(packet, &gnss)) {
        return FS_REASON_OUT_OF_RANGE;
    }
    for (size_t n = 0u; n < FS_MAX_CARRIER_PARTNERS; n++) {
        uint8_t *const partner = &gnss.partners[n];
        if (*partner != FS_NO_SUBJECT &&
            (!find_member(core, partner) || *partner == core->setup.self)) {
            return FS_REASON_UNKNOWN_MEMBER;
        }
    }
    fs_copy(&core->setup.gnss, &gnss, sizeof gnss);
    return FS_REASON_ACCEPTED;
}

static fs_reason configure_camera(fs_core *core, const fs_packet *packet) {
    fs_camera_config_packet camera;
    if (!fs_read_camera_config(packet, &camera)) {
        return FS_REASON_OUT_OF_RANGE;
    }
    const fs_reason reason = fs_check_camera_config(&core->setup, &camera);
    if (reason == FS_REASON_ACCEPTED) {
        fs_copy(&core->setup.camera, &camera, sizeof camera);
        fs_clear(&core->sightings, sizeof core->sightings);
    }
    return reason;
}

static fs_reason configure_guard(fs_core *core, const fs_packet *packet) {
    fs_guard_config_packet guard;
    if (!fs_read_guard_config(packet, &guard)) {
        return FS_REASON_OUT_OF_RANGE;
    }
    fs_copy(&core->setup.guard, &guard, sizeof guard);
    core->received.has_guard = true;
    return FS_REASON_ACCEPTED;
}

static fs_reason configure_altitude_floor(fs_core *core, const fs_packet *packet) {
    fs_altitude_floor_packet floor;
    if (!fs_read_altitude_floor(packet, &floor)) {
        return FS_REASON_OUT_OF_RANGE;
    }
    core->setup.min_altitude_m = floor.min_altitude_m;
    core->received.has_floor = true;
    return FS_REASON_ACCEPTED;
}

static fs_reason configure_rejoin(fs_core *core, const fs_packet *packet) {
    fs_rejoin_config_packet rejoin;
    if (!fs_read_rejoin_config(packet, &rejoin)) {
        return FS_REASON_OUT_OF_RANGE;
    }
    fs_copy(&core->setup.rejoin, &rejoin, sizeof rejoin);
    return FS_REASON_ACCEPTED;
}

static void take_up_flight(fs_core *core) {
    fs_setup *const setup = &core->setup;
    const fs_rejoin_config_packet *const rejoin = &setup->rejoin;
    setup->excluded_mask |= rejoin->excluded_mask & ~fs_bit(setup->self);
    setup->gain = rejoin->gain > 0.0 ? rejoin->gain : setup->gain;
    core->thruster.delta_v_m_s = rejoin->delta_v_m_s;
    fs_raise(&core->reporter, FS_EVENT_REBOOTED, FS_NO_SUBJECT, (double)rejoin->cause);
    if (rejoin->lost_commands > 0u) {
        fs_raise(&core->reporter, FS_EVENT_STORED_COMMANDS_LOST, FS_NO_SUBJECT,
                 rejoin->lost_commands);
    }
}

static bool only_drifts(const fs_setup *setup) {
    return setup->config.law == FS_LAW_NONE && !fs_has_keep_out(setup) &&
           setup->camera.followed_mask == 0u;
}

/* The law checks its own packets. */
static bool is_complete(const fs_core *core) {
    const fs_received *const received = &core->received;
    const fs_setup *const setup = &core->setup;
    return received->has_thruster && received->has_floor &&
           (received->has_navigation || only_drifts(setup)) &&
           (received->has_guard || setup->config.law != FS_LAW_USER) &&
           fs_knows_silent_orbits(&core->sightings, setup) &&
           fs_count_bits(received->member_mask) == setup->config.formation_size;
}

static fs_reason start(fs_core *core) {
    if (!fs_arithmetic_is_exact()) {
        return FS_REASON_FAILED_SELF_TEST;
    }
    if (!is_complete(core)) {
        return FS_REASON_INCOMPLETE;
    }
    if (fs_has_open_table(&core->setup) && !fs_open_table(core)) {
        return FS_REASON_UNSUPPORTED;
    }
    fs_show_setup(&core->law, &core->setup, &core->vehicle);
    if (fs_weighted_mask(&core->setup) == 0u && !fs_has_open_table(&core->setup)) {
        return FS_REASON_NO_WEIGHT;
    }
    if (!fs_vehicle_is_whole(&core->vehicle)) {
        return FS_REASON_INCOMPLETE;
    }
    fs_reference reference; /* tracks are counted from it */
    if (!only_drifts(&core->setup) &&
        !fs_reference_init(&reference, &core->setup.body, &core->setup.config)) {
        return FS_REASON_BAD_ORBIT;
    }
    fs_reason reason = fs_check_standby(core);
    if (reason == FS_REASON_ACCEPTED) {
        reason = fs_start_law(&core->law, &core->setup, FS_FIRST_START);
    }
    if (reason != FS_REASON_ACCEPTED) {
        return reason;
    }
    if (!core->received.has_navigation) {
        fs_set_drifting_limits(&core->setup);
    }
    core->setup.is_started = true;
    fs_start_supervisor(&core->supervisor, &core->setup.rejoin);
    fs_start_vehicle(&core->vehicle, &core->thruster);
    fs_raise(&core->reporter, FS_EVENT_STARTED, FS_NO_SUBJECT, 0.0);
    if (core->keyring.has_test_key) {
        fs_raise(&core->reporter, FS_EVENT_TEST_KEYS_IN_USE, FS_NO_SUBJECT, 0.0);
    }
    if (core->setup.rejoin.reboots > 0u) {
        take_up_flight(core);
    }
    return FS_REASON_ACCEPTED;
}

static fs_reason set_weight(fs_core *core, const fs_packet *packet) {
    fs_set_weight_packet command;
    if (!fs_read_set_weight(packet, &command)) {
        return FS_REASON_OUT_OF_RANGE;
    }
    const bool is_in_roster = fs_is_in_roster(&core->setup, command.subject);
    if (is_in_roster) {
        command.weight = fs_note_weight(&core->setup, command.subject, command.weight);
    }
    if (!find_member(core, &command.subject)) {
        return is_in_roster ? FS_REASON_ACCEPTED : FS_REASON_UNKNOWN_MEMBER;
    }
    if (!is_in_roster && !(command.weight > 0.0) &&
        fs_weighted_mask(&core->setup) == fs_bit(command.subject)) {
        return FS_REASON_NO_WEIGHT;
    }
    core->setup.members[command.subject].weight = command.weight;
    return FS_REASON_ACCEPTED;
}

static fs_reason set_tolerated_faults(fs_core *core, const fs_packet *packet) {
    fs_set_tolerated_faults_packet command;
    if (!fs_read_set_tolerated_faults(packet, &command)) {
        return FS_REASON_OUT_OF_RANGE;
    }
    if (2u * command.tolerated_faults >= core->setup.config.formation_size) {
        return FS_REASON_TOO_MANY;
    }
    core->setup.config.tolerated_faults = command.tolerated_faults;
    return FS_REASON_ACCEPTED;
}

static fs_reason set_gain(fs_core *core, const fs_packet *packet) {
    fs_set_gain_packet command;
    if (!fs_read_set_gain(packet, &command)) {
        return FS_REASON_OUT_OF_RANGE;
    }
    core->setup.gain = command.gain;
    return FS_REASON_ACCEPTED;
}

static fs_reason exclude(fs_core *core, const fs_packet *packet) {
    fs_exclude_packet command;
    if (!fs_read_exclude(packet, &command)) {
        return FS_REASON_OUT_OF_RANGE;
    }
    const uint8_t id = command.subject;
    const bool has_place = find_member(core, &command.subject);
    const bool is_in_roster = fs_is_in_roster(&core->setup, id);
    if (!(has_place || is_in_roster) || command.subject == core->setup.self) {
        return FS_REASON_UNKNOWN_MEMBER;
    }
    if (is_in_roster) {
        fs_note_exclusion(&core->setup, id, command.excluded != 0u);
    }
    if (!has_place) {
        return FS_REASON_ACCEPTED;
    }
    core->setup.excluded_mask &= ~fs_bit(command.subject);
    core->setup.excluded_mask |= command.excluded != 0u ? fs_bit(command.subject) : 0u;
    return FS_REASON_ACCEPTED;
}

static fs_reason burn(fs_core *core, const fs_packet *packet) {
    const fs_tick last_tick = {&core->setup, core->run.time_ns, &core->reporter};
    if (core->supervisor.mode == FS_MODE_HELD && !core->setup.is_passive) {
        return FS_REASON_IS_HELD;
    }
    return fs_accept_burn(&core->run.commanded_burn, &last_tick, &core->thruster, packet);
}

/* One that is passive has nothing to abort. One that steers by drag has nothing to retreat with. */
static fs_reason abort_law(fs_core *core) {
    if (core->setup.is_passive) {
        return core->setup.steers_by_attitude ? FS_REASON_NO_THRUSTER : FS_REASON_ACCEPTED;
    }
    fs_cancel_burn(&core->run.commanded_burn, &core->reporter, FS_APID_ABORT);
    fs_change_mode(&core->supervisor, &core->reporter, FS_MODE_CAUSE_ABORT_COMMAND);
    return FS_REASON_ACCEPTED;
}

/* With no tick since a reset or a reboot, only the header says what time it is. */
static fs_reason store(fs_core *core, const fs_packet *packet) {
    const int64_t sent_ns = packet->time_ns > 0 ? packet->time_ns : 0;
    return fs_store_part(&core->queue, &core->reporter, packet,
                         core->run.has_ticked ? core->run.time_ns
                                              : sent_ns - core->setup.config.step_ns);
}

static fs_reason reset(fs_core *core) {
    fs_cancel_burn(&core->run.commanded_burn, &core->reporter, FS_APID_RESET);
    fs_clear(&core->run, sizeof core->run);
    fs_clear(&core->reporter.recent, sizeof core->reporter.recent);
    fs_clear(&core->thruster.health, sizeof core->thruster.health);
    core->thruster.unfired_m_s = fs_zero();
    fs_start_vehicle(&core->vehicle, &core->thruster);
    const fs_reason reason = fs_start_law(&core->law, &core->setup, FS_AFTER_RESET);
    core->setup.is_started = reason == FS_REASON_ACCEPTED;
    fs_raise(&core->reporter, FS_EVENT_WAS_RESET, FS_NO_SUBJECT, 0.0);
    fs_keep_queue(&core->queue, &core->reporter);
    return reason;
}

/* Differential drag may be asked for as a policy of the mean-element law, by whichever of its two
 * packets comes first. */
static fs_reason configure_policy(fs_core *core, const fs_packet *packet) {
    fs_mean_element_config_packet config;
    const bool asks_for_drag = packet->apid == FS_APID_DRAG_CONFIG
                                   ? !core->received.has_policy
                                   : fs_read_mean_element_config(packet, &config) &&
                                         config.policy == FS_POLICY_DIFFERENTIAL_DRAG;
    if (asks_for_drag && core->setup.config.law == FS_LAW_MEAN_ELEMENT) {
        core->setup.config.law = FS_LAW_DIFFERENTIAL_DRAG;
        fs_clear(&core->law.state, sizeof core->law.state);
    }
    core->received.has_policy = true;
    return fs_offer_to_law(&core->law, packet);
}

static fs_reason carry_out(fs_core *core, const fs_packet *packet) {
    const bool is_stored = fs_is_storing(&core->standby, &core->setup);
    switch (packet->apid) {
    case FS_APID_THRUSTER_CONFIG:
        return configure_thruster(core, packet);
    case FS_APID_MEMBER:
        return configure_member(core, packet);
    case FS_APID_NAVIGATION_CONFIG:
        return is_stored ? fs_store_for_law(&core->standby, &core->law, packet)
                         : configure_navigation(core, packet);
    case FS_APID_SWARM_CONFIG:
        return fs_configure_swarm(&core->setup, packet);
    case FS_APID_GNSS_CONFIG:
        return configure_gnss(core, packet);
    case FS_APID_CAMERA_CONFIG:
        return configure_camera(core, packet);
    case FS_APID_KNOWN_ORBIT:
        return fs_take_known_orbit(&core->sightings, &core->setup, packet);
    case FS_APID_GUARD_CONFIG:
        return configure_guard(core, packet);
    case FS_APID_ALTITUDE_FLOOR:
        return configure_altitude_floor(core, packet);
    case FS_APID_ATTITUDE_CONFIG:
        return fs_configure_attitude(&core->vehicle.attitude, packet);
    case FS_APID_NOZZLE_CONFIG:
        return fs_configure_nozzle(&core->vehicle.nozzles, core->setup.step_s, packet);
    case FS_APID_SUNLIGHT_CONFIG:
        return fs_configure_sunlight(&core->vehicle.sunlight, packet);
    case FS_APID_CROSSLINK_KEY:
        return fs_configure_key(&core->keyring, &core->setup, packet);
    case FS_APID_REJOIN_CONFIG:
        return configure_rejoin(core, packet);
    case FS_APID_MEAN_ELEMENT_CONFIG:
    case FS_APID_DRAG_CONFIG:
        return is_stored ? fs_store_for_law(&core->standby, &core->law, packet)
                         : configure_policy(core, packet);
    case FS_APID_STANDBY_LAW:
        return fs_open_standby_law(&core->standby, &core->setup, packet);
    case FS_APID_SET_LAW:
        return fs_set_law(core, packet);
    case FS_APID_START:
        return start(core);
    case FS_APID_NOOP:
        return FS_REASON_ACCEPTED;
    case FS_APID_HOLD:
        fs_cancel_burn(&core->run.commanded_burn, &core->reporter, FS_APID_HOLD);
        fs_change_mode(&core->supervisor, &core->reporter, FS_MODE_CAUSE_HOLD_COMMAND);
        return FS_REASON_ACCEPTED;
    case FS_APID_RESUME:
        fs_change_mode(&core->supervisor, &core->reporter, FS_MODE_CAUSE_RESUME_COMMAND);
        return FS_REASON_ACCEPTED;
    case FS_APID_ABORT:
        return abort_law(core);
    case FS_APID_SET_SLOT:
        return fs_set_slot(core, packet);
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
    case FS_APID_BURN:
        return burn(core, packet);
    case FS_APID_STORE_COMMAND:
        return store(core, packet);
    case FS_APID_CLEAR_STORED:
        fs_clear_queue(&core->queue, &core->reporter);
        return FS_REASON_ACCEPTED;
    default:
        return is_stored ? fs_store_for_law(&core->standby, &core->law, packet)
                         : fs_offer_to_law(&core->law, packet);
    }
}

/* The first `configure` gives a core its id, which only fs_init takes away. A later one for that
 * id is taken in any mode: it is how the ground restores a core that it believes has rebooted.
 */
static fs_reason admit(fs_core *core, const fs_packet *packet, bool is_command) {
    if (!fs_length_is_valid(packet->apid, packet->length) &&
        !fs_is_user_command(&core->setup, packet->apid)) {
        return FS_REASON_WRONG_LENGTH;
    }
    if (core->received.has_configure &&
        packet->spacecraft != fs_id_of(&core->setup.table, core->setup.self)) {
        return FS_REASON_WRONG_SPACECRAFT;
    }
    if (packet->apid == FS_APID_CONFIGURE) {
        return configure(core, packet);
    }
    if (!core->received.has_configure) {
        return FS_REASON_NOT_CONFIGURED;
    }
    if (is_command != core->setup.is_started) {
        return is_command ? FS_REASON_NOT_STARTED : FS_REASON_ALREADY_STARTED;
    }
    return carry_out(core, packet);
}

static bool has_command_role(const fs_core *core, uint16_t apid) {
    return fs_role_of(apid) == FS_ROLE_COMMAND || fs_is_user_command(&core->setup, apid);
}

fs_reason fs_admit_uplink(fs_core *core, const fs_packet *packet) {
    fs_show_setup(&core->law, &core->setup, &core->vehicle);
    const fs_reason reason = admit(core, packet, has_command_role(core, packet->apid));
    fs_show_setup(&core->law, &core->setup, &core->vehicle);
    return reason;
}

void fs_take_uplink(fs_core *core, const fs_packet *packet) {
    const bool is_command = has_command_role(core, packet->apid);
    if (!core->run.tick_is_open) {
        core->reporter.output.time_ns = packet->time_ns;
    }
    const fs_reason reason = fs_admit_uplink(core, packet);
    if (fs_has_spare_room(&core->reporter, FS_ACK_BYTES)) {
        const fs_ack_packet ack = {packet->apid, packet->sequence, (uint8_t)reason};
        fs_write_ack(&core->reporter.output, &ack);
    }
    if (reason != FS_REASON_ACCEPTED) {
        fs_raise(&core->reporter, FS_EVENT_COMMAND_REJECTED, FS_NO_SUBJECT, (double)reason);
    } else if (is_command) {
        fs_raise(&core->reporter, FS_EVENT_COMMAND_ACCEPTED, FS_NO_SUBJECT, packet->apid);
    }
}

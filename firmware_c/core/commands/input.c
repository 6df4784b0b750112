#include "input.h"

#include "membership.h"
#include "stored.h"
#include "uplink.h"

static void open_tick(fs_core *core, int64_t time_ns) {
    fs_run *const run = &core->run;
    if (!core->setup.is_started || run->tick_is_open || time_ns < core->setup.epoch_ns ||
        time_ns > FS_LATEST_TIME_NS || (run->has_ticked && time_ns <= run->time_ns)) {
        fs_raise(&core->reporter, FS_EVENT_BAD_TICK, FS_NO_SUBJECT, 0.0);
        return;
    }
    core->reporter.output.time_ns = time_ns;
    core->reporter.tags_bytes = fs_tags_bytes(&core->keyring) +
                                (core->setup.gnss.client_mask != 0u ? FS_GNSS_BROADCAST_BYTES : 0u);
    if (core->queue.count > 0u) {
        fs_run_stored_commands(core, time_ns);
    }
    run->tick_is_open = core->setup.is_started; /* a stored `reset` may have failed */
    run->has_ticked = true;
    run->time_ns = time_ns;
    fs_forget_measurements(&run->workspace.measurements);
    core->vehicle.attitude.is_known = false;
    fs_age_events(&core->reporter);
}

static void take_broadcast(fs_run *run, const fs_tick *tick, const fs_packet *packet) {
    if (packet->apid == FS_APID_BROADCAST) {
        fs_take_broadcast(&run->neighbours, tick, packet);
    } else if (packet->apid == FS_APID_SECOND_BROADCAST) {
        fs_take_second_broadcast(&run->neighbours, tick, packet);
    } else if (packet->apid != FS_APID_BROADCAST_TAG) {
        fs_take_measurement(&run->navigation, &run->workspace.measurements, tick, packet);
    }
}

static void take_within_tick(fs_core *core, fs_unverified *unverified, const fs_packet *packet) {
    const fs_tick tick = {&core->setup, core->run.time_ns, &core->reporter};
    if (fs_is_broadcast(packet->apid) && core->keyring.mask == 0u) {
        take_broadcast(&core->run, &tick, packet);
    } else if (fs_is_broadcast(packet->apid)) {
        const size_t verified = fs_verify(&core->keyring, &tick, unverified, packet);
        for (size_t n = 0u; n < verified; n++) {
            take_broadcast(&core->run, &tick, &unverified->packets[n]);
        }
    } else if (packet->apid == FS_APID_BEARING || packet->apid == FS_APID_RANGE) {
        fs_take_sighting(&core->sightings, &tick, packet);
    } else if (packet->apid == FS_APID_ATTITUDE) {
        fs_take_attitude(&core->vehicle.attitude, &tick, packet);
    } else {
        fs_take_measurement(&core->run.navigation, &core->run.workspace.measurements, &tick,
                            packet);
    }
}

static void take(fs_core *core, fs_unverified *unverified, fs_packet *packet) {
    const fs_role role = fs_role_of(packet->apid);
    if (role == FS_ROLE_CONFIGURATION || role == FS_ROLE_COMMAND ||
        fs_is_user_command(&core->setup, packet->apid)) {
        fs_take_uplink(core, packet);
    } else if (role != FS_ROLE_INPUT && !fs_is_broadcast(packet->apid)) {
        if (core->setup.config.law != FS_LAW_USER || !core->run.tick_is_open ||
            !fs_take_guidance(&core->law.user, &core->law.guidance, &core->setup.table, packet)) {
            fs_raise(&core->reporter, FS_EVENT_UNKNOWN_PACKET, FS_NO_SUBJECT, packet->apid);
        }
    } else if (!fs_length_is_valid(packet->apid, packet->length)) {
        fs_raise(&core->reporter, FS_EVENT_BAD_LENGTH, FS_NO_SUBJECT, packet->apid);
    } else if (packet->apid == FS_APID_TICK) {
        open_tick(core, packet->time_ns);
    } else if (!core->run.tick_is_open) {
        fs_raise(&core->reporter, FS_EVENT_BAD_TICK, FS_NO_SUBJECT, 0.0);
    } else if (fs_is_in_roster(&core->setup, packet->spacecraft) && fs_is_broadcast(packet->apid) &&
               fs_index_of(&core->setup.table, packet->spacecraft) == FS_NOT_IN_TABLE) {
        const fs_tick tick = {&core->setup, core->run.time_ns, &core->reporter};
        fs_take_stranger(&core->run.workspace.measurements, &tick, packet);
    } else {
        /* From here on, the sender is an index. */
        packet->spacecraft = fs_index_of(&core->setup.table, packet->spacecraft);
        take_within_tick(core, unverified, packet);
    }
}

void fs_take_input(fs_core *core, const uint8_t *input, size_t length) {
    const size_t readable = length < FS_MAX_INPUT_BYTES ? length : FS_MAX_INPUT_BYTES;
    size_t skipped = length - readable;
    size_t at = 0u;
    fs_unverified unverified;
    unverified.count = 0u;
    while (at < readable) {
        fs_packet packet;
        if (fs_parse_packet(&input[at], readable - at, &packet)) {
            take(core, &unverified, &packet);
            at += packet.length;
        } else {
            skipped++;
            at++;
        }
    }
    const fs_tick tick = {&core->setup, core->run.time_ns, &core->reporter};
    fs_refuse_unverified(&tick, &unverified);
    if (skipped > 0u) {
        fs_raise(&core->reporter, FS_EVENT_BAD_PACKET, FS_NO_SUBJECT, (double)skipped);
    }
}

#include "flockstep.h"

#include "actuation/thruster_health.h"
#include "io/uplink.h"
#include "law.h"
#include "navigation/sensors.h"

void fs_init(fs_core *core) {
    fs_clear(core, sizeof *core);
}

static fs_mode mode_of(const fs_core *core) {
    if (core->thruster.fitted == 0u) {
        return FS_MODE_PASSIVE;
    }
    if (core->is_held) {
        return FS_MODE_HELD;
    }
    if (!fs_thruster_works(core)) {
        return FS_MODE_NO_THRUST;
    }
    return core->run.sensors.has_fix ? FS_MODE_CONTROLLING : FS_MODE_NO_NAVIGATION;
}

static void report(fs_core *core, fs_vec3 fired_m_s) {
    const fs_run *const run = &core->run;
    fs_broadcast_packet broadcast;
    fs_clear(&broadcast, sizeof broadcast);
    fs_law_report(core, fired_m_s, &broadcast);
    broadcast.can_thrust = !run->thruster.has_failed &&
                           (run->mode == FS_MODE_CONTROLLING || run->mode == FS_MODE_NO_NAVIGATION);
    fs_write_broadcast(&core->output, &broadcast);

    const fs_status_packet status = {
        .mode = (uint8_t)run->mode,
        .heard_mask = run->neighbours.heard_mask,
        .dropped_mask = run->neighbours.dropped_mask,
        .suspect_mask = run->neighbours.suspect_mask,
        .delta_v_m_s = (float)core->delta_v_m_s,
        .propellant_kg = (float)core->thruster.propellant_kg,
    };
    fs_write_status(&core->output, &status);
}

static void run_tick(fs_core *core) {
    fs_demand demand;
    demand.delta_v_m_s = fs_zero();
    demand.is_continuous = false;
    demand.centre_s = 0.0;
    fs_check_sensors(core);
    fs_check_thruster(core);
    fs_age_neighbours(core);
    core->run.mode = mode_of(core);
    fs_law_step(core, &demand);
    report(core, fs_fire(core, &demand));
}

static void open_tick(fs_core *core, const fs_packet *tick) {
    fs_run *const run = &core->run;
    if (!core->is_started || run->tick_is_open || tick->time_ns < core->epoch_ns ||
        tick->time_ns > FS_LATEST_TIME_NS || (run->has_ticked && tick->time_ns <= run->time_ns)) {
        fs_raise(core, FS_EVENT_BAD_TICK, FS_NO_SUBJECT, 0.0);
        return;
    }
    run->tick_is_open = true;
    run->has_ticked = true;
    run->ticks++;
    run->time_ns = tick->time_ns;
    core->output.time_ns = tick->time_ns;
    fs_forget_sensors(core);
    fs_age_events(core);
}

static void take(fs_core *core, const fs_packet *packet) {
    const fs_role role = fs_role_of(packet->apid);
    if (role == FS_ROLE_CONFIGURATION || role == FS_ROLE_COMMAND) {
        fs_take_uplink(core, packet);
    } else if (role != FS_ROLE_INPUT && packet->apid != FS_APID_BROADCAST) {
        fs_raise(core, FS_EVENT_UNKNOWN_PACKET, FS_NO_SUBJECT, packet->apid);
    } else if (!fs_length_is_valid(packet->apid, packet->length)) {
        fs_raise(core, FS_EVENT_BAD_LENGTH, FS_NO_SUBJECT, packet->apid);
    } else if (packet->apid == FS_APID_TICK) {
        open_tick(core, packet);
    } else if (!core->run.tick_is_open) {
        fs_raise(core, FS_EVENT_BAD_TICK, FS_NO_SUBJECT, 0.0);
    } else if (packet->apid == FS_APID_BROADCAST) {
        fs_take_broadcast(core, packet);
    } else {
        fs_take_sensor(core, packet);
    }
}

static void take_all(fs_core *core, const uint8_t *input, size_t length) {
    const size_t readable = length < FS_MAX_INPUT_BYTES ? length : FS_MAX_INPUT_BYTES;
    size_t skipped = length - readable;
    size_t at = 0u;
    while (at < readable) {
        fs_packet packet;
        if (fs_parse_packet(&input[at], readable - at, &packet)) {
            take(core, &packet);
            at += packet.length;
        } else {
            skipped++;
            at++;
        }
    }
    if (skipped > 0u) {
        fs_raise(core, FS_EVENT_BAD_PACKET, FS_NO_SUBJECT, (double)skipped);
    }
}

size_t fs_step(fs_core *core, const uint8_t *input, size_t input_length, uint8_t *output,
               size_t output_capacity) {
    fs_writer *const writer = &core->output;
    writer->bytes = output;
    writer->capacity = output_capacity;
    writer->length = 0u;
    writer->sequences = core->sequences;
    writer->overflowed = false;

    take_all(core, input, input_length);
    if (core->run.tick_is_open) {
        run_tick(core);
        core->run.tick_is_open = false;
    }
    fs_report_counters(core);

    writer->bytes = NULL;
    writer->sequences = NULL;
    return writer->length;
}

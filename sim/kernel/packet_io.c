/* Between the truth and the flight computers: sensors into packets, and packets into thrust and
 * crosslink traffic. Of the flight core it uses the packet codec alone. */
#include "gnss.h"
#include "radio.h"
#include "sightings.h"

#define PRIOR_AGE_S 0.1 /* of the readings that the sensors made before the first tick */

/* Nothing is left out of an input. No law has both a second payload and a relative fix of every
 * neighbour, the first tick has prior readings but no broadcasts, and room for impersonators and
 * for GNSS is checked at load.
 */
#define NEIGHBOUR_BYTES (SLOT_BYTES - FS_SECOND_BROADCAST_BYTES + FS_RELATIVE_FIX_BYTES)
typedef char input_fits[FS_TICK_BYTES + FS_FIX_BYTES + FS_ATTITUDE_BYTES +
                                        2u * FS_RELATIVE_FIX_BYTES +
                                        (FS_MAX_SPACECRAFT - 1u) * NEIGHBOUR_BYTES <=
                                    FS_MAX_INPUT_BYTES &&
                                FS_SECOND_BROADCAST_BYTES <= FS_RELATIVE_FIX_BYTES
                            ? 1
                            : -1];

/* Strangers take the room of the tags, which open tables do not have. */
typedef char strangers_fit[STRANGERS * FS_ORBIT_BROADCAST_BYTES <=
                                   (FS_MAX_SPACECRAFT - 1u) * FS_BROADCAST_TAG_BYTES
                               ? 1
                               : -1];

typedef char nozzles_fit[MAX_NOZZLES == FS_MAX_NOZZLES ? 1 : -1];

static void add_bias(const packet_io *io, size_t i, const double truth[6], double reading[6]) {
    if (io->fix_bias == NULL) {
        return;
    }
    double axes[3][3];
    memcpy(axes[0], truth, sizeof axes[0]);
    cross3(truth, &truth[COLUMN_VELOCITY], axes[2]);
    cross3(axes[2], axes[0], axes[1]);
    for (size_t axis = 0u; axis < 3u; axis++) {
        const double length = norm3(axes[axis]);
        for (size_t k = 0u; k < 6u && length > 0.0; k++) { /* a vertical fall has no plane */
            reading[k] += io->fix_bias[6u * i + k / 3u * 3u + axis] * axes[axis][k % 3u] / length;
        }
    }
}

static void write_fix(packet_io *io, size_t row, size_t i, const double truth[6],
                      fs_writer *writer) {
    static const double NO_NOISE[7] = {0.0};
    const dynamics *const world = io->world;
    const double *const noise =
        io->fix_noise != NULL ? &io->fix_noise[7u * (row * world->fleet_size + i)] : NO_NOISE;
    double *const reading = &io->last_fix[6u * i];
    if (io->sensor_state[i] != SENSOR_STUCK) {
        for (size_t k = 0u; k < 6u; k++) {
            reading[k] = truth[k] + noise[k];
        }
        add_bias(io, i, truth, reading);
    }
    const fs_fix_packet fix = {{reading[0], reading[1], reading[2]},
                               {reading[3], reading[4], reading[5]},
                               world->vehicles[i].last_delta_v_m_s + noise[6]};
    fs_write_fix(writer, &fix);
}

static void write_attitude(const attitude_unit *unit, fs_writer *writer) {
    fs_attitude_packet said = {.quaternion = {(float)unit->reported[0]}};
    for (size_t k = 0u; k < 3u; k++) {
        said.quaternion[k + 1u] = (float)unit->reported[k + 1u];
        said.rate_rad_s[k] = (float)unit->motion.rate_rad_s[k];
        said.sensed_delta_v_m_s[k] = (float)unit->sensed_m_s[k];
    }
    fs_write_attitude(writer, &said);
}

static bool is_in_view(const packet_io *io, size_t row, size_t i, size_t j) {
    const dynamics *const world = io->world;
    if (io->sees == NULL || io->relative_state[i] == SENSOR_SILENT ||
        io->sees[i * world->bodies + j] == 0u) {
        return false;
    }
    if (io->radios != NULL && j < world->fleet_size && io->radios[i].is_member[j] == 0u) {
        return false; /* the sensor follows the table's members */
    }
    double apart_m[3];
    for (size_t k = 0u; k < 3u; k++) {
        apart_m[k] = truth_of(world, row, j)[k] - truth_of(world, row, i)[k];
    }
    return j >= world->fleet_size ||
           dot3(apart_m, apart_m) <= io->relative_range_m * io->relative_range_m;
}

static void write_relative_fixes(const packet_io *io, size_t row, size_t i, fs_writer *writer) {
    const dynamics *const world = io->world;
    for (size_t j = 0u; j < world->bodies; j++) {
        if (!is_in_view(io, row, i, j)) {
            continue;
        }
        const size_t pair = (row * world->fleet_size + i) * world->bodies + j;
        double *const seen = &io->last_relative[6u * (i * world->bodies + j)];
        for (size_t k = 0u; k < 6u; k++) {
            const double apart = truth_of(world, row, j)[k] - truth_of(world, row, i)[k];
            if (io->relative_state[i] != SENSOR_STUCK) {
                seen[k] =
                    io->relative_noise != NULL ? apart + io->relative_noise[6u * pair + k] : apart;
            }
        }

        const fs_relative_fix_packet fix = {
            (uint8_t)(j < world->fleet_size ? j : FS_REFERENCE_POINT),
            {seen[0], seen[1], seen[2]},
            {seen[3], seen[4], seen[5]}};
        fs_write_relative_fix(writer, &fix);
    }
}

/* The reference point feels nothing that is drawn or commanded, so its truth is what the ground
 * would predict at the start. */
static void write_station_state(const dynamics *world, size_t row, fs_writer *writer) {
    const double *const s = truth_of(world, row, world->fleet_size);
    const fs_station_state_packet station = {{s[0], s[1], s[2]}, {s[3], s[4], s[5]}};
    fs_write_station_state(writer, &station);
}

static void prior_state(const dynamics *world, const double start[6], double state[6]) {
    double gravity_m_s2[3];
    gravity_at(&world->gravity, 0.0, start, gravity_m_s2);
    for (size_t k = 0u; k < 3u; k++) {
        state[3 + k] = start[3 + k] - PRIOR_AGE_S * gravity_m_s2[k];
        state[k] = start[k] - 0.5 * PRIOR_AGE_S * (start[3 + k] + state[3 + k]);
    }
}

/* The sensors are running before the flight begins, with the faults that it begins with. */
static void write_prior_reading(const packet_io *io, size_t i, size_t j, const double truth[6],
                                fs_writer *writer) {
    const dynamics *const world = io->world;
    const size_t pair = i * world->bodies + j;
    const uint8_t sensor = j == i ? io->sensor_state[i] : io->relative_state[i];
    const double *const stuck = j == i ? &io->last_fix[6u * i] : &io->last_relative[6u * pair];
    const double *const noise =
        j == i ? &io->prior_fix_noise[6u * i] : &io->prior_relative_noise[6u * pair];
    double origin[6] = {0.0};
    double read[6];
    prior_state(world, truth, read);
    if (j == i) {
        add_bias(io, i, truth, read);
    } else {
        prior_state(world, truth_of(world, 0u, i), origin);
    }
    for (size_t k = 0u; k < 6u; k++) {
        read[k] += noise[k] - origin[k];
        read[k] = sensor == SENSOR_STUCK ? stuck[k] : read[k];
    }
    const fs_prior_reading_packet prior = {
        (uint8_t)(j < world->fleet_size ? j : FS_REFERENCE_POINT),
        PRIOR_AGE_S,
        {read[0], read[1], read[2]},
        {read[3], read[4], read[5]}};
    fs_write_prior_reading(writer, &prior);
}

/* The fix if one is due, after the first tick's prior readings. The receiver stamps what it says
 * with the instant that it measured. */
static void write_fix_and_priors(packet_io *io, size_t row, size_t i, fs_writer *writer) {
    const dynamics *const world = io->world;
    const int64_t tick = world->first_tick + (int64_t)row;
    const int64_t tick_ns = writer->time_ns;
    const int64_t age_ns =
        io->fix_ages_s != NULL ? llround(1e9 * io->fix_ages_s[row * world->fleet_size + i]) : 0;
    double measured[6];
    const bool has_fix = io->sensor_state[i] != SENSOR_SILENT &&
                         (io->fix_interval_ticks == 1 || tick % io->fix_interval_ticks == 0) &&
                         state_at_age(world, row, i, age_ns, measured);
    for (size_t j = 0u; tick == 0 && j < world->bodies; j++) {
        if (j == i ? has_fix && io->gnss == NULL : is_in_view(io, 0u, i, j)) {
            writer->time_ns = j == i ? tick_ns - age_ns : tick_ns;
            write_prior_reading(io, i, j, j == i ? measured : truth_of(world, 0u, j), writer);
        }
    }
    if (has_fix) {
        writer->time_ns = tick_ns - age_ns;
        if (io->gnss != NULL) {
            write_gnss_epoch(io, row, i, age_ns, measured, writer);
        } else {
            write_fix(io, row, i, measured, writer);
        }
    }
    writer->time_ns = tick_ns;
}

void deliver(packet_io *io, size_t row) {
    const dynamics *const world = io->world;
    uint32_t *const edges = &io->input_edges[row * world->fleet_size];
    const link_state links = links_at(&io->links, world, row);
    if (io->radios != NULL) {
        choose_strangers(io, &links);
    }
    for (size_t i = 0u; i < world->fleet_size; i++) {
        if (io->gnss != NULL && (io->is_down[i] != 0u || io->sensor_state[i] == SENSOR_SILENT)) {
            lose_lock(&io->gnss->receivers[i]);
        }
        if (io->is_down[i] != 0u) {
            edges[i + 1u] = edges[i];
            continue;
        }
        fs_writer writer = {
            .bytes = &io->inputs[edges[i]],
            .capacity = FS_MAX_INPUT_BYTES,
            .sequences = &io->sequences[i * FS_SEQUENCE_SLOTS],
            .time_ns = io->clock_start_ns + (world->first_tick + (int64_t)row) * world->step_ns,
            .spacecraft = (uint8_t)i,
        };
        fs_seal_packet(fs_begin_packet(&writer, FS_APID_TICK | FS_TELECOMMAND, FS_TICK_BYTES),
                       FS_TICK_BYTES);
        write_fix_and_priors(io, row, i, &writer);
        if (world->vehicles[i].attitude != NULL) {
            write_attitude(world->vehicles[i].attitude, &writer);
        }
        if (io->sees != NULL) {
            write_relative_fixes(io, row, i, &writer);
        }
        if (io->sightings != NULL) {
            write_sightings(io, row, i, &writer);
        }
        if (io->sends_station) {
            write_station_state(world, row, &writer);
        }
        write_broadcasts(io, &links, i, &writer);
        edges[i + 1u] = edges[i] + (uint32_t)writer.length;
    }
}

/* Copies out the first packet of an APID, or zeros if there is none. Links check integrity. */
static void pick(const uint8_t *stream, size_t stream_length, uint16_t apid, size_t length,
                 uint8_t *out) {
    for (size_t at = 0u; at + length <= stream_length; at += 7u + fs_get_u16(&stream[at + 4u])) {
        if ((fs_get_u16(&stream[at]) & 0x7FFu) == apid) {
            memcpy(out, &stream[at], length);
            return;
        }
    }
    memset(out, 0, length);
}

/* A target that is missing, or is no attitude, leaves the last one in force. */
static void take_vehicle_commands(const uint8_t *output, size_t length, attitude_unit *unit) {
    uint8_t bytes[FS_NOZZLE_FIRING_BYTES];
    fs_attitude_command_packet command;
    pick(output, length, FS_APID_ATTITUDE_COMMAND, FS_ATTITUDE_COMMAND_BYTES, bytes);
    if (fs_read_attitude_command(&(fs_packet){.bytes = bytes, .length = FS_ATTITUDE_COMMAND_BYTES},
                                 &command)) {
        const float *const q = command.quaternion;
        const double size = hypot(hypot(q[0], q[1]), hypot(q[2], q[3]));
        for (size_t k = 0u; k < 4u && size > 0.0; k++) {
            unit->target[k] = (double)q[k] / size;
        }
    }
    fs_nozzle_firing_packet firing;
    pick(output, length, FS_APID_NOZZLE_FIRING, sizeof bytes, bytes);
    const bool is_valid =
        fs_read_nozzle_firing(&(fs_packet){.bytes = bytes, .length = sizeof bytes}, &firing);
    for (size_t n = 0u; n < unit->nozzle_count; n++) {
        unit->nozzles[n].on_s = is_valid ? (double)firing.on_time_s[n] : 0.0;
    }
}

static void take_turning_thrust(const uint8_t *output, size_t length, vehicle *craft) {
    uint8_t bytes[FS_TURNING_THRUST_BYTES];
    fs_turning_thrust_packet turning;
    pick(output, length, FS_APID_TURNING_THRUST, sizeof bytes, bytes);
    craft->is_turning =
        bytes[0] != 0u &&
        fs_read_turning_thrust(&(fs_packet){.bytes = bytes, .length = sizeof bytes}, &turning);
    if (craft->is_turning) {
        memcpy(craft->force_n, turning.force_rtn_n, sizeof craft->force_n);
    }
}

/* A flight computer that gives no answer is rebooting, and will come back with its first table. */
static void take_table(const uint8_t *output, size_t length, size_t fleet_size, radio *own) {
    uint8_t bytes[FS_NEIGHBOUR_TABLE_BYTES];
    fs_neighbour_table_packet table;
    pick(output, length, FS_APID_NEIGHBOUR_TABLE, sizeof bytes, bytes);
    if (length == 0u) {
        tune_radio(own, own->first_table, fleet_size);
    } else if (bytes[0] != 0u &&
               fs_read_neighbour_table(&(fs_packet){.bytes = bytes, .length = sizeof bytes},
                                       &table)) {
        tune_radio(own, table.ids, fleet_size);
    }
}

/* Gives each receiver the broadcasts that are in a slot, and its own tag out of the output. */
static void address(packet_io *io, size_t slot, const uint8_t *output, size_t length) {
    const size_t fleet_size = io->world->fleet_size;
    for (size_t receiver = 0u; receiver < fleet_size; receiver++) {
        memcpy(addressed_in(io, slot, receiver), sent_in(io, slot), io->slot_bytes);
    }
    for (size_t at = 0u; at + FS_BROADCAST_TAG_BYTES <= length;
         at += 7u + fs_get_u16(&output[at + 4u])) {
        const size_t receiver = output[at + FS_HEADER_BYTES];
        if ((fs_get_u16(&output[at]) & 0x7FFu) == FS_APID_BROADCAST_TAG && receiver < fleet_size) {
            memcpy(&addressed_in(io, slot, receiver)[TAG_OFFSET], &output[at],
                   FS_BROADCAST_TAG_BYTES);
        }
    }
}

void collect(packet_io *io, size_t row) {
    const size_t fleet_size = io->world->fleet_size;
    const uint32_t *const edges = &io->output_edges[row * fleet_size];
    const size_t first_slot = slot_of(io, row, 0u);
    for (size_t i = 0u; i < fleet_size; i++) {
        uint8_t *const kept =
            &io->acted_on[(row * fleet_size + i) * (FS_THRUST_BYTES + FS_BROADCAST_BYTES)];
        const fs_packet thrust = {.bytes = kept, .length = FS_THRUST_BYTES};
        const fs_packet broadcast = {.bytes = kept + FS_THRUST_BYTES, .length = FS_BROADCAST_BYTES};
        const uint8_t *const output = &io->outputs[edges[i]];
        const size_t length = edges[i + 1u] - edges[i];
        pick(output, length, FS_APID_THRUST, FS_THRUST_BYTES, kept);
        pick(output, length, FS_APID_BROADCAST, FS_BROADCAST_BYTES, kept + FS_THRUST_BYTES);

        vehicle *const craft = &io->world->vehicles[i];
        fs_thrust_packet command;
        craft->burn_s = fs_read_thrust(&thrust, &command) ? command.duration_s : 0.0;
        craft->delay_s = command.delay_s;
        memcpy(craft->force_n, command.force_n, sizeof craft->force_n);
        if (craft->burn_s > 0.0) {
            take_turning_thrust(output, length, craft);
        }
        if (craft->attitude != NULL) {
            take_vehicle_commands(output, length, craft->attitude);
        }

        fs_broadcast_packet said;
        const bool has_values =
            fs_read_broadcast(&broadcast, &said) && (said.has_values & 1u) != 0u;
        for (size_t k = 0u; k < 6u; k++) {
            io->said_m[6u * i + k] = has_values ? said.values_m[k] : (double)NAN;
        }
        uint8_t *const sent = sent_in(io, first_slot + i);
        memcpy(sent, broadcast.bytes, FS_BROADCAST_BYTES);
        pick(output, length, FS_APID_ORBIT_BROADCAST, FS_ORBIT_BROADCAST_BYTES,
             &sent[ORBIT_OFFSET]);
        pick(output, length, FS_APID_SECOND_BROADCAST, FS_SECOND_BROADCAST_BYTES,
             &sent[SECOND_OFFSET]);
        if (io->gnss != NULL) {
            pick(output, length, FS_APID_GNSS_BROADCAST, FS_GNSS_BROADCAST_BYTES,
                 &sent[GNSS_OFFSET]);
        }
        if (io->radios != NULL) {
            take_table(output, length, fleet_size, &io->radios[i]);
        }
        io->is_addressed[first_slot + i] = io->is_authenticated;
        if (io->is_authenticated) {
            address(io, first_slot + i, output, length);
        }
    }
    memset(&io->is_addressed[first_slot + fleet_size], 0, io->lanes - fleet_size);
}

int fly_rows(packet_io *io, size_t *row, size_t stop, fleet_function run_tick, const void *fleet) {
    for (; *row < stop; (*row)++) {
        deliver(io, *row);
        run_tick(fleet, *row);
        collect(io, *row);
        tell_lies(io, *row);
        const int crashed = advance(io->world, *row);
        if (crashed >= 0) {
            return crashed;
        }
    }
    return -1;
}

/* Between the truth and the flight computers: sensors into packets, and packets into thrust and
 * crosslink traffic. Of the flight core it uses the packet codec alone. */
#include "kernel.h"

#include "generated/packets.h"

#define VALUES_OFFSET (FS_BROADCAST_BYTES - FS_CRC_BYTES - 6u * sizeof(double))

static size_t slot_of(const post_office *post, size_t row, size_t sender) {
    const size_t tick = (size_t)post->world->first_tick + row;
    return tick % post->delay_ticks * post->world->fleet_size + sender;
}

static const double *truth_of(const dynamics *world, size_t row, size_t body) {
    return &world->truth[(row * world->bodies + body) * COLUMNS];
}

static void write_fix(post_office *post, size_t row, size_t i, fs_writer *writer) {
    static const double NO_NOISE[7] = {0.0};
    const dynamics *const world = post->world;
    const double *const noise =
        post->fix_noise != NULL ? &post->fix_noise[7u * (row * world->fleet_size + i)] : NO_NOISE;
    double *const reading = &post->last_fix[6u * i];
    if (post->sensor_state[i] != SENSOR_STUCK) {
        for (size_t k = 0u; k < 6u; k++) {
            reading[k] = truth_of(world, row, i)[k] + noise[k];
        }
    }
    const fs_fix_packet fix = {{reading[0], reading[1], reading[2]},
                               {reading[3], reading[4], reading[5]},
                               world->vehicles[i].last_delta_v_m_s + noise[6]};
    fs_write_fix(writer, &fix);
}

static void write_relative_fixes(const post_office *post, size_t row, size_t i, fs_writer *writer) {
    const dynamics *const world = post->world;
    for (size_t j = 0u; j < world->bodies; j++) {
        if (post->sees[i * world->bodies + j] == 0u) {
            continue;
        }
        double seen[6];
        for (size_t k = 0u; k < 6u; k++) {
            seen[k] = truth_of(world, row, j)[k] - truth_of(world, row, i)[k];
            if (post->relative_noise != NULL) {
                const size_t pair = (row * world->fleet_size + i) * world->bodies + j;
                seen[k] += post->relative_noise[6u * pair + k];
            }
        }
        const fs_relative_fix_packet fix = {
            (uint8_t)(j < world->fleet_size ? j : FS_REFERENCE_POINT),
            {seen[0], seen[1], seen[2]},
            {seen[3], seen[4], seen[5]}};
        fs_write_relative_fix(writer, &fix);
    }
}

static void write_broadcasts(const post_office *post, size_t row, size_t i, fs_writer *writer) {
    const size_t fleet_size = post->world->fleet_size;
    const uint8_t *const hears = &post->hears[(row * fleet_size + i) * fleet_size];
    const size_t first_slot = slot_of(post, row, 0u);
    for (size_t sender = 0u; sender < fleet_size; sender++) {
        const size_t slot = first_slot + sender;
        const uint8_t *const packet =
            post->is_forged[slot] != 0u
                ? &post->forged[(slot * fleet_size + i) * FS_BROADCAST_BYTES]
                : &post->in_flight[slot * FS_BROADCAST_BYTES];
        const bool was_sent = packet[0] != 0u;
        if (hears[sender] != 0u && was_sent &&
            writer->capacity - writer->length >= FS_BROADCAST_BYTES) {
            memcpy(&writer->bytes[writer->length], packet, FS_BROADCAST_BYTES);
            writer->length += FS_BROADCAST_BYTES;
        }
    }
}

void deliver(post_office *post, size_t row) {
    const dynamics *const world = post->world;
    uint32_t *const edges = &post->input_edges[row * world->fleet_size];
    for (size_t i = 0u; i < world->fleet_size; i++) {
        fs_writer writer = {
            .bytes = &post->inputs[edges[i]],
            .capacity = FS_MAX_INPUT_BYTES,
            .sequences = &post->sequences[i * FS_SEQUENCE_SLOTS],
            .time_ns = post->epoch_ns + (world->first_tick + (int64_t)row) * world->step_ns,
            .spacecraft = (uint8_t)i,
        };
        fs_seal_packet(fs_begin_packet(&writer, FS_APID_TICK | FS_TELECOMMAND, FS_TICK_BYTES),
                       FS_TICK_BYTES);
        if (post->sensor_state[i] != SENSOR_SILENT) {
            write_fix(post, row, i, &writer);
            if (post->sees != NULL) {
                write_relative_fixes(post, row, i, &writer);
            }
        }
        write_broadcasts(post, row, i, &writer);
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

void collect(post_office *post, size_t row) {
    const size_t fleet_size = post->world->fleet_size;
    const uint32_t *const edges = &post->output_edges[row * fleet_size];
    const size_t first_slot = slot_of(post, row, 0u);
    for (size_t i = 0u; i < fleet_size; i++) {
        uint8_t *const kept =
            &post->acted_on[(row * fleet_size + i) * (FS_THRUST_BYTES + FS_BROADCAST_BYTES)];
        const fs_packet thrust = {.bytes = kept, .length = FS_THRUST_BYTES};
        const fs_packet broadcast = {.bytes = kept + FS_THRUST_BYTES, .length = FS_BROADCAST_BYTES};
        const uint8_t *const output = &post->outputs[edges[i]];
        const size_t length = edges[i + 1u] - edges[i];
        pick(output, length, FS_APID_THRUST, FS_THRUST_BYTES, kept);
        pick(output, length, FS_APID_BROADCAST, FS_BROADCAST_BYTES, kept + FS_THRUST_BYTES);

        vehicle *const craft = &post->world->vehicles[i];
        fs_thrust_packet command;
        craft->burn_s = fs_read_thrust(&thrust, &command) ? command.duration_s : 0.0;
        craft->delay_s = command.delay_s;
        memcpy(craft->force_n, command.force_n, sizeof craft->force_n);

        fs_broadcast_packet said;
        const bool has_values = fs_read_broadcast(&broadcast, &said) && said.has_values != 0u;
        for (size_t k = 0u; k < 6u; k++) {
            post->said_m[6u * i + k] = has_values ? said.values_m[k] : (double)NAN;
        }
        memcpy(&post->in_flight[(first_slot + i) * FS_BROADCAST_BYTES], broadcast.bytes,
               FS_BROADCAST_BYTES);
        post->is_forged[first_slot + i] = 0u;
    }
}

void forge(post_office *post, size_t row, size_t sender, const double *values_m) {
    const size_t fleet_size = post->world->fleet_size;
    const size_t slot = slot_of(post, row, sender);
    for (size_t receiver = 0u; receiver < fleet_size; receiver++) {
        uint8_t *const packet = &post->forged[(slot * fleet_size + receiver) * FS_BROADCAST_BYTES];
        memcpy(packet, &post->in_flight[slot * FS_BROADCAST_BYTES], FS_BROADCAST_BYTES);
        for (size_t k = 0u; k < 6u; k++) { /* as raw bits: a liar may send NaN */
            fs_put_u64(&packet[VALUES_OFFSET + 8u * k], fs_to_bits(values_m[6u * receiver + k]));
        }
        fs_seal_packet(packet, FS_BROADCAST_BYTES);
    }
    post->is_forged[slot] = 1u;
}

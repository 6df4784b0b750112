/* What a lying spacecraft tells each receiver in place of the truth. It flies as usual. */
#include "crosslink_slots.h"
#include "gnss.h"

#define VALUES_OFFSET (FS_BROADCAST_BYTES - FS_CRC_BYTES - 6u * sizeof(double))
#define STEALTH 0.99 /* of the way from the middle of the honest range to its edge */

/* As raw bits: a liar may send NaN. */
static void put_values(uint8_t *at, const double values[6]) {
    for (size_t k = 0u; k < 6u; k++) {
        fs_put_u64(&at[8u * k], fs_to_bits(values[k]));
    }
}

/* The relative elements that put a spacecraft at rest at an offset in the orbit frame. */
static void elements_of_offset(const double truth[], const double rtn_m[3], double m[6]) {
    double normal[3], ahead[3];
    cross3(truth, &truth[COLUMN_VELOCITY], normal);
    cross3(normal, truth, ahead);
    const size_t pole = hypot(normal[0], normal[1]) > 1e-6 * norm3(normal) ? 2u : 1u;
    const double u_rad = atan2(truth[pole] * norm3(normal), ahead[pole]);
    m[0] = 4.0 * rtn_m[0];
    m[1] = rtn_m[1];
    m[2] = 3.0 * rtn_m[0] * cos(u_rad);
    m[3] = 3.0 * rtn_m[0] * sin(u_rad);
    m[4] = rtn_m[2] * sin(u_rad);
    m[5] = -rtn_m[2] * cos(u_rad);
}

/* The orbit that it claims moves with the values: as relative elements do, or else by the first
 * three as radial, along-track and cross-track metres. */
static void as_elements(const packet_io *io, size_t row, const liar *teller, const double lie_m[6],
                        double change_m[6]) {
    if (io->payload == PAYLOAD_ELEMENTS) {
        memcpy(change_m, lie_m, 6u * sizeof *change_m);
    } else {
        elements_of_offset(truth_of(io->world, row, teller->sender), lie_m, change_m);
    }
}

/* Its elements and its disturbance move alike, as they would if its fix had. */
static void forge_orbit(uint8_t *packet, const double change_m[6]) {
    for (size_t k = 0u; k < 12u; k++) {
        uint8_t *const at = &packet[FS_HEADER_BYTES + 8u * k];
        fs_put_u64(at, fs_to_bits(fs_get_f64(at) + change_m[k % 6u]));
    }
    fs_seal_packet(packet, FS_ORBIT_BROADCAST_BYTES);
}

static double edge_of_honest_range_m(const packet_io *io, const liar *teller, size_t k) {
    double low_m = (double)NAN;
    double high_m = (double)NAN;
    for (size_t i = 0u; i < io->world->fleet_size; i++) {
        if (teller->is_honest[i] != 0u) {
            low_m = fmin(low_m, io->said_m[6u * i + k]);
            high_m = fmax(high_m, io->said_m[6u * i + k]);
        }
    }
    const double reach = teller->offset_m[k] < 0.0 ? -STEALTH : STEALTH;
    return (high_m + low_m + reach * (high_m - low_m)) / 2.0;
}

static double false_value_m(const packet_io *io, const liar *teller, int64_t tick, size_t receiver,
                            size_t k) {
    const double not_finite[3] = {(double)NAN, (double)INFINITY, -(double)INFINITY};
    const double own_m = teller->is_in_measurements ? 0.0 : io->said_m[6u * teller->sender + k];
    const double offset_m = teller->offset_m[k];
    switch (teller->kind) {
    case LIE_CONSTANT:
        return teller->frozen_m[k] + offset_m;
    case LIE_DRIFTING:
        return own_m + offset_m * ((double)(tick - teller->first_tick) * teller->drift_per_tick);
    case LIE_RANDOM:
        return own_m + offset_m * teller->draws[6u * teller->draws_used + k];
    case LIE_TWO_FACED:
        return own_m + teller->faces[receiver] * offset_m;
    case LIE_STEALTHY:
        return edge_of_honest_range_m(io, teller, k);
    case LIE_NON_FINITE:
        return not_finite[(k + 3u - (size_t)(tick % 3)) % 3u];
    default:
        return own_m + offset_m;
    }
}

static void forge(const packet_io *io, size_t row, const liar *teller, size_t receiver,
                  uint8_t *packets) {
    double told_m[6];
    double lie_m[6];
    for (size_t k = 0u; k < 6u; k++) {
        told_m[k] = false_value_m(io, teller, io->world->first_tick + (int64_t)row, receiver, k);
        lie_m[k] = told_m[k] - io->said_m[6u * teller->sender + k];
    }
    memcpy(packets, sent_in(io, slot_of(io, row, teller->sender)), io->slot_bytes);
    put_values(&packets[VALUES_OFFSET], told_m);
    fs_seal_packet(packets, FS_BROADCAST_BYTES);
    double change_m[6];
    as_elements(io, row, teller, lie_m, change_m);
    if (packets[ORBIT_OFFSET] != 0u) {
        forge_orbit(&packets[ORBIT_OFFSET], change_m);
    }
    if (io->gnss != NULL && packets[GNSS_OFFSET] != 0u) {
        forge_gnss(io, row, teller, change_m, &packets[GNSS_OFFSET]);
    }
}

static void tell_lie(packet_io *io, size_t row, liar *teller) {
    const size_t slot = slot_of(io, row, teller->lane);
    if (!teller->has_lied) {
        memcpy(teller->frozen_m, &io->said_m[6u * teller->sender], sizeof teller->frozen_m);
    }
    for (size_t receiver = 0u; receiver < copies_in(io, slot); receiver++) {
        if (receiver == 0u || teller->kind == LIE_TWO_FACED) {
            forge(io, row, teller, receiver, addressed_in(io, slot, receiver));
        } else {
            memcpy(addressed_in(io, slot, receiver), addressed_in(io, slot, 0u), io->slot_bytes);
        }
    }
    io->is_addressed[slot] = 1u;
    teller->has_lied = true;
    teller->draws_used++;
}

/* On top of any other lie that it tells. */
static void lie_in_measurements(packet_io *io, size_t row, liar *teller) {
    const size_t slot = slot_of(io, row, teller->lane);
    const int64_t tick = io->world->first_tick + (int64_t)row;
    for (size_t receiver = 0u; receiver < copies_in(io, slot); receiver++) {
        uint8_t *const packets = addressed_in(io, slot, receiver);
        if (io->is_addressed[slot] == 0u) {
            memcpy(packets, sent_in(io, slot), io->slot_bytes);
        }
        double lie_m[6], change_m[6];
        for (size_t k = 0u; k < 6u; k++) {
            lie_m[k] = false_value_m(io, teller, tick, receiver, k);
        }
        as_elements(io, row, teller, lie_m, change_m);
        forge_gnss(io, row, teller, change_m, &packets[GNSS_OFFSET]);
    }
    io->is_addressed[slot] = 1u;
    teller->draws_used++;
}

void tell_lies(packet_io *io, size_t row) {
    if (io->payload == PAYLOAD_NONE) { /* only the orbit that it claims can be a lie */
        memset(io->said_m, 0, 6u * io->world->fleet_size * sizeof *io->said_m);
    }
    for (size_t n = 0u; n < io->liar_count; n++) {
        liar *const teller = io->liars[n];
        const bool has_sent = sent_in(io, slot_of(io, row, teller->sender))[0] != 0u;
        teller->is_lying =
            !teller->is_in_measurements && has_sent && !isnan(io->said_m[6u * teller->sender]);
        if (teller->is_lying) {
            tell_lie(io, row, teller);
        }
    }
    for (size_t n = 0u; n < io->liar_count; n++) {
        liar *const teller = io->liars[n];
        if (teller->is_in_measurements &&
            sent_in(io, slot_of(io, row, teller->sender))[GNSS_OFFSET] != 0u) {
            teller->is_lying = true;
            lie_in_measurements(io, row, teller);
        }
    }
}

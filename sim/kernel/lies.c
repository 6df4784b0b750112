/* What a lying spacecraft tells each receiver in place of the truth. It flies as usual. */
#include "crosslink_slots.h"

#define VALUES_OFFSET (FS_BROADCAST_BYTES - FS_CRC_BYTES - 6u * sizeof(double))
#define STEALTH 0.99 /* of the way from the middle of the honest range to its edge */

/* As raw bits: a liar may send NaN. */
static void put_values(uint8_t *at, const double values[6]) {
    for (size_t k = 0u; k < 6u; k++) {
        fs_put_u64(&at[8u * k], fs_to_bits(values[k]));
    }
}

/* The position and velocity, in the turning frame, that relative elements give on a near circle. */
static void hill_offset_of(const double m[6], double cos_u, double sin_u, double rate_rad_s,
                           double hill[6]) {
    const double along_m = m[2] * cos_u + m[3] * sin_u;
    const double across_m = m[2] * sin_u - m[3] * cos_u;
    hill[0] = m[0] - along_m;
    hill[1] = m[1] + 2.0 * across_m;
    hill[2] = m[4] * sin_u - m[5] * cos_u;
    hill[3] = rate_rad_s * across_m;
    hill[4] = rate_rad_s * (2.0 * along_m - 1.5 * m[0]);
    hill[5] = rate_rad_s * (m[4] * cos_u + m[5] * sin_u);
}

static void forge_state(uint8_t *packet, const double truth[], const double lie_m[6],
                        bool are_elements) {
    const double *const r = truth;
    const double *const v = &truth[3];
    const double h[3] = {r[1] * v[2] - r[2] * v[1], r[2] * v[0] - r[0] * v[2],
                         r[0] * v[1] - r[1] * v[0]};
    const double radius_m = sqrt(dot3(r, r));
    const double momentum_m2_s = sqrt(dot3(h, h));
    const double rate_rad_s = momentum_m2_s / (radius_m * radius_m);
    double axes[3][3];
    for (size_t k = 0u; k < 3u; k++) {
        axes[0][k] = r[k] / radius_m;
        axes[1][k] = (v[k] - dot3(r, v) * axes[0][k] / radius_m) / (rate_rad_s * radius_m);
        axes[2][k] = h[k] / momentum_m2_s;
    }
    double hill[6] = {lie_m[0], lie_m[1], lie_m[2], 0.0, 0.0, 0.0};
    if (are_elements) {
        const bool has_node = hypot(axes[0][2], axes[1][2]) > 1e-6;
        const double u_rad =
            has_node ? atan2(axes[0][2], axes[1][2]) : atan2(axes[0][1], axes[0][0]);
        hill_offset_of(lie_m, cos(u_rad), sin(u_rad), rate_rad_s, hill);
    }
    hill[3] -= rate_rad_s * hill[1];
    hill[4] += rate_rad_s * hill[0];
    double state[6];
    for (size_t k = 0u; k < 6u; k++) {
        const double *const part = &hill[k / 3u * 3u];
        state[k] = fs_get_f64(&packet[FS_HEADER_BYTES + 8u * k]) + part[0] * axes[0][k % 3u] +
                   part[1] * axes[1][k % 3u] + part[2] * axes[2][k % 3u];
    }
    put_values(&packet[FS_HEADER_BYTES], state);
    fs_seal_packet(packet, FS_STATE_BROADCAST_BYTES);
}

static double edge_of_honest_range_m(const packet_io *io, const liar *teller, size_t k) {
    double low_m = (double)NAN;
    double high_m = (double)NAN;
    for (size_t i = 0u; i < io->world->fleet_size; i++) {
        if ((teller->honest_mask >> i & 1u) != 0u) {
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
    const double own_m = io->said_m[6u * teller->sender + k];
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

/* The state that it claims moves with the values: as relative elements do, or else by the first
 * three as radial, along-track and cross-track metres. */
static void forge(const packet_io *io, size_t row, const liar *teller, size_t receiver,
                  uint8_t packets[SLOT_BYTES]) {
    double told_m[6];
    double lie_m[6];
    for (size_t k = 0u; k < 6u; k++) {
        told_m[k] = false_value_m(io, teller, io->world->first_tick + (int64_t)row, receiver, k);
        lie_m[k] = told_m[k] - io->said_m[6u * teller->sender + k];
    }
    memcpy(packets, &io->in_flight[slot_of(io, row, teller->sender) * SLOT_BYTES], SLOT_BYTES);
    put_values(&packets[VALUES_OFFSET], told_m);
    fs_seal_packet(packets, FS_BROADCAST_BYTES);
    if (packets[STATE_OFFSET] != 0u) {
        forge_state(&packets[STATE_OFFSET], truth_of(io->world, row, teller->sender), lie_m,
                    io->payload == PAYLOAD_ELEMENTS);
    }
}

static void tell_lie(packet_io *io, size_t row, liar *teller) {
    const size_t fleet_size = io->world->fleet_size;
    const size_t slot = slot_of(io, row, teller->lane);
    uint8_t *const each = &io->addressed[slot * fleet_size * SLOT_BYTES];
    if (!teller->has_lied) {
        memcpy(teller->frozen_m, &io->said_m[6u * teller->sender], sizeof teller->frozen_m);
    }
    for (size_t receiver = 0u; receiver < fleet_size; receiver++) {
        if (receiver == 0u || teller->kind == LIE_TWO_FACED) {
            forge(io, row, teller, receiver, &each[receiver * SLOT_BYTES]);
        } else {
            memcpy(&each[receiver * SLOT_BYTES], each, SLOT_BYTES);
        }
    }
    io->is_addressed[slot] = 1u;
    teller->has_lied = true;
    teller->draws_used++;
}

void tell_lies(packet_io *io, size_t row) {
    if (io->payload == PAYLOAD_NONE) { /* only the state that it claims can be a lie */
        memset(io->said_m, 0, 6u * io->world->fleet_size * sizeof *io->said_m);
    }
    for (size_t n = 0u; n < io->liar_count; n++) {
        liar *const teller = io->liars[n];
        const bool has_sent = io->in_flight[slot_of(io, row, teller->sender) * SLOT_BYTES] != 0u;
        teller->is_lying = has_sent && !isnan(io->said_m[6u * teller->sender]);
        if (teller->is_lying) {
            tell_lie(io, row, teller);
        }
    }
}

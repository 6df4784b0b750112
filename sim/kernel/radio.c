/* With an open table, a radio passes on all that the table's members send, and the orbits of three
 * strangers: the nearest, the one that would arrive soonest, and the rest in turn. */
#include "radio.h"

typedef char limits_agree[TABLE_PLACES == FS_MAX_SPACECRAFT && STRANGERS == FS_MAX_STRANGERS &&
                                  MAX_BODIES == FS_MAX_SWARM + 1 && FS_MAX_SWARM < NOBODY
                              ? 1
                              : -1];

/* The strangers that are most urgent for one receiver, so far. */
typedef struct {
    double range_m2;
    double closing_per_s; /* the closing speed over the range */
    uint8_t nearest;
    uint8_t soonest;
} shortlist;

void tune_radio(radio *own, const uint8_t *ids, size_t fleet_size) {
    memset(own->is_member, 0, sizeof own->is_member);
    memset(own->table, NOBODY, sizeof own->table);
    for (size_t place = 0u, count = 0u; place < TABLE_PLACES; place++) {
        if (ids[place] < fleet_size && own->is_member[ids[place]] == 0u) {
            own->is_member[ids[place]] = 1u;
            own->table[count++] = ids[place];
        }
    }
}

/* The `orbit_broadcast` that arrives under a name, or NULL. An impersonator's drowns the real
 * one. */
static const uint8_t *orbit_under(const packet_io *io, const link_state *links, size_t receiver,
                                  size_t name) {
    for (size_t n = io->world->fleet_size; n <= io->lanes; n++) {
        const size_t lane = n < io->lanes ? n : name;
        if (io->name[lane] == name && link_holds(links, receiver, io->transmitter[lane])) {
            const uint8_t *const packets = arriving_in(io, slot_of(io, links->row, lane), receiver);
            if (packets[ORBIT_OFFSET] != 0u) {
                return &packets[ORBIT_OFFSET];
            }
        }
    }
    return NULL;
}

static bool is_audible_stranger(const packet_io *io, const link_state *links, size_t receiver,
                                size_t name) {
    return io->radios[receiver].is_member[name] == 0u && name != receiver &&
           orbit_under(io, links, receiver, name) != NULL;
}

/* `closing_m2_s` is the range times the closing speed. */
static inline void consider(const packet_io *io, const link_state *links, size_t receiver,
                            uint8_t name, double range_m2, double closing_m2_s, shortlist *best) {
    const bool is_nearer = range_m2 < best->range_m2;
    const bool is_sooner = closing_m2_s > best->closing_per_s * range_m2;
    if (!(is_nearer || is_sooner) || !is_audible_stranger(io, links, receiver, name)) {
        return;
    }
    if (is_nearer) {
        best->range_m2 = range_m2;
        best->nearest = name;
    }
    if (is_sooner) {
        best->closing_per_s = closing_m2_s / range_m2;
        best->soonest = name;
    }
}

static size_t widest_axis(const dynamics *world, size_t row) {
    double low_m[3] = {INFINITY, INFINITY, INFINITY};
    double high_m[3] = {-INFINITY, -INFINITY, -INFINITY};
    for (size_t i = 0u; i < world->fleet_size; i++) {
        const double *const r = truth_of(world, row, i);
        for (size_t k = 0u; k < 3u; k++) {
            low_m[k] = r[k] < low_m[k] ? r[k] : low_m[k];
            high_m[k] = r[k] > high_m[k] ? r[k] : high_m[k];
        }
    }
    const size_t axis = high_m[1] - low_m[1] > high_m[0] - low_m[0] ? 1u : 0u;
    return high_m[2] - low_m[2] > high_m[axis] - low_m[axis] ? 2u : axis;
}

/* By insertion, since the last tick's order is nearly right. */
static void sort_along(const dynamics *world, size_t row, size_t axis, uint8_t order[]) {
    for (size_t n = 1u; n < world->fleet_size; n++) {
        const uint8_t id = order[n];
        const double at_m = truth_of(world, row, id)[axis];
        size_t place = n;
        for (; place > 0u && truth_of(world, row, order[place - 1u])[axis] > at_m; place--) {
            order[place] = order[place - 1u];
        }
        order[place] = id;
    }
}

/* A sweep along the fleet's widest axis, which visits only pairs that may be within range. */
static void shortlist_strangers(packet_io *io, const link_state *links, shortlist best[]) {
    const dynamics *const world = io->world;
    const size_t axis = widest_axis(world, links->row);
    const double reach_m = io->links.range_m;
    uint8_t *const order = io->sweep_order;
    sort_along(world, links->row, axis, order);
    for (size_t n = 0u; n < world->fleet_size; n++) {
        const double *const a = truth_of(world, links->row, order[n]);
        for (size_t m = n + 1u; m < world->fleet_size; m++) {
            const double *const b = truth_of(world, links->row, order[m]);
            if (b[axis] - a[axis] > reach_m) {
                break;
            }
            const double apart_m[3] = {b[0] - a[0], b[1] - a[1], b[2] - a[2]};
            const double range_m2 = dot3(apart_m, apart_m);
            if (range_m2 <= reach_m * reach_m) {
                const double closing_m2_s =
                    dot3(apart_m, (double[3]){a[3] - b[3], a[4] - b[4], a[5] - b[5]});
                consider(io, links, order[n], order[m], range_m2, closing_m2_s, &best[order[n]]);
                consider(io, links, order[m], order[n], range_m2, closing_m2_s, &best[order[m]]);
            }
        }
    }
}

static void fill_places(packet_io *io, const link_state *links, size_t receiver,
                        const shortlist *best) {
    radio *const own = &io->radios[receiver];
    const size_t fleet_size = io->world->fleet_size;
    size_t count = 0u;
    memset(own->strangers, NOBODY, sizeof own->strangers);
    if (best->nearest != NOBODY) {
        own->strangers[count++] = best->nearest;
    }
    if (best->soonest != NOBODY && best->soonest != best->nearest) {
        own->strangers[count++] = best->soonest;
    }
    uint8_t name = own->last_in_turn;
    for (size_t tried = 0u; tried < fleet_size && count < STRANGERS; tried++) {
        name = (uint8_t)(name + 1u < fleet_size ? name + 1u : 0u);
        if (name != best->nearest && name != best->soonest &&
            is_audible_stranger(io, links, receiver, name)) {
            own->strangers[count++] = own->last_in_turn = name;
        }
    }
}

void choose_strangers(packet_io *io, const link_state *links) {
    shortlist best[MAX_BODIES];
    for (size_t i = 0u; i < io->world->fleet_size; i++) {
        best[i] = (shortlist){INFINITY, 0.0, NOBODY, NOBODY};
    }
    shortlist_strangers(io, links, best);
    for (size_t i = 0u; i < io->world->fleet_size; i++) {
        fill_places(io, links, i, &best[i]);
    }
}

/* A packet that was not sent begins with a zero. */
static void pass_on(const uint8_t *packet, size_t length, fs_writer *writer) {
    if (packet[0] != 0u && length <= writer->capacity - writer->length) {
        memcpy(&writer->bytes[writer->length], packet, length);
        writer->length += length;
    }
}

/* By the name in its header, whoever sent it. */
static bool is_from_partner(const gnss_receiver *receiver, const uint8_t *packet) {
    const uint8_t name = packet[FS_HEADER_BYTES - 1u];
    return name < FS_MAX_SPACECRAFT && (receiver->partner_mask >> name & 1u) != 0u;
}

static void pass_on_lane(const packet_io *io, size_t slot, size_t receiver, fs_writer *writer) {
    const uint8_t *const packets = arriving_in(io, slot, receiver);
    pass_on(packets, FS_BROADCAST_BYTES, writer);
    pass_on(&packets[SECOND_OFFSET], FS_SECOND_BROADCAST_BYTES, writer);
    pass_on(&packets[ORBIT_OFFSET], FS_ORBIT_BROADCAST_BYTES, writer);
    if (io->gnss != NULL &&
        is_from_partner(&io->gnss->receivers[receiver], &packets[GNSS_OFFSET])) {
        pass_on(&packets[GNSS_OFFSET], FS_GNSS_BROADCAST_BYTES, writer);
    }
    pass_on(&packets[TAG_OFFSET], FS_BROADCAST_TAG_BYTES, writer);
}

/* An impersonator's packets come first, which is the worst case: the real ones then look stale. */
void write_broadcasts(const packet_io *io, const link_state *links, size_t receiver,
                      fs_writer *writer) {
    const size_t fleet_size = io->world->fleet_size;
    const size_t first_slot = slot_of(io, links->row, 0u);
    const radio *const own = io->radios != NULL ? &io->radios[receiver] : NULL;
    for (size_t lane = fleet_size; lane < io->lanes; lane++) {
        if ((own == NULL || own->is_member[io->name[lane]] != 0u) &&
            link_holds(links, receiver, io->transmitter[lane])) {
            pass_on_lane(io, first_slot + lane, receiver, writer);
        }
    }
    for (size_t place = 0u; place < (own != NULL ? TABLE_PLACES : fleet_size); place++) {
        const size_t lane = own != NULL ? own->table[place] : place;
        if (lane != NOBODY && link_holds(links, receiver, lane)) {
            pass_on_lane(io, first_slot + lane, receiver, writer);
        }
    }
    for (size_t n = 0u; own != NULL && n < STRANGERS && own->strangers[n] != NOBODY; n++) {
        pass_on(orbit_under(io, links, receiver, own->strangers[n]), FS_ORBIT_BROADCAST_BYTES,
                writer);
    }
}

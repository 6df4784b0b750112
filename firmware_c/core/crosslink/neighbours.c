#include "neighbours.h"

bool fs_admit_broadcast(const fs_tick *tick, const fs_packet *packet, bool is_well_formed,
                        const int64_t *last_ns) {
    const fs_setup *const setup = tick->setup;
    const size_t sender = packet->spacecraft;
    if (sender >= setup->config.formation_size || sender == setup->self) {
        fs_raise(tick->reporter, FS_EVENT_BROADCAST_INVALID, FS_NO_SUBJECT, 0.0);
        return false;
    }
    if (!is_well_formed || packet->time_ns > tick->time_ns || fs_is_silent(setup, sender)) {
        fs_raise(tick->reporter, FS_EVENT_BROADCAST_INVALID, sender, 0.0);
        return false;
    }
    if (packet->time_ns < tick->time_ns - setup->config.max_age_ns ||
        (last_ns != NULL && packet->time_ns <= *last_ns)) {
        fs_raise(tick->reporter, FS_EVENT_BROADCAST_STALE, sender, 0.0);
        return false;
    }
    return true;
}

void fs_take_broadcast(fs_neighbours *neighbours, const fs_tick *tick, const fs_packet *packet) {
    fs_neighbour *const neighbour = &neighbours->of[packet->spacecraft % FS_MAX_SPACECRAFT];
    const uint32_t bit = fs_bit(packet->spacecraft);
    fs_broadcast_packet broadcast;
    if (!fs_admit_broadcast(tick, packet, fs_read_broadcast(packet, &broadcast),
                            (neighbours->ever_heard_mask & bit) != 0u ? &neighbour->time_ns
                                                                      : NULL)) {
        return;
    }
    neighbour->time_ns = packet->time_ns;
    for (size_t k = 0u; k < 6u; k++) {
        neighbour->values_m[k] = broadcast.values_m[k];
        neighbour->offset_m[k] = broadcast.offset_m[k];
    }
    neighbours->ever_heard_mask |= bit;
    neighbours->has_values_mask &= ~bit;
    neighbours->has_values_mask |=
        broadcast.has_values == fs_payload_flags(tick->setup, true) ? bit : 0u;
    neighbours->other_law_mask &= ~bit;
    neighbours->other_law_mask |= broadcast.has_values / 2u != tick->setup->law_tag ? bit : 0u;
    neighbours->can_thrust_mask &= ~bit;
    neighbours->can_thrust_mask |= broadcast.can_thrust != 0u ? bit : 0u;
}

void fs_take_second_broadcast(fs_neighbours *neighbours, const fs_tick *tick,
                              const fs_packet *packet) {
    fs_neighbour *const neighbour = &neighbours->of[packet->spacecraft % FS_MAX_SPACECRAFT];
    fs_second_broadcast_packet second;
    if (fs_admit_broadcast(tick, packet, fs_read_second_broadcast(packet, &second), NULL) &&
        packet->time_ns == neighbour->time_ns) {
        fs_copy(neighbour->second_payload, second.values, sizeof second.values);
    }
}

void fs_forget_neighbour(fs_neighbours *neighbours, size_t place) {
    const uint32_t others = ~fs_bit(place);
    neighbours->ever_heard_mask &= others;
    neighbours->has_values_mask &= others;
    neighbours->can_thrust_mask &= others;
    neighbours->other_law_mask &= others;
    neighbours->lost_mask &= others;
    neighbours->heard_mask &= others;
    fs_clear(&neighbours->of[place], sizeof neighbours->of[place]);
}

void fs_age_neighbours(fs_neighbours *neighbours, const fs_tick *tick, uint32_t out_of_reach_mask) {
    const int64_t oldest_ns = tick->time_ns - tick->setup->config.max_age_ns;
    for (size_t j = 0u; j < tick->setup->config.formation_size; j++) {
        const bool is_lost = (neighbours->ever_heard_mask & fs_bit(j)) != 0u &&
                             neighbours->of[j].time_ns < oldest_ns;
        if (is_lost != ((neighbours->lost_mask & fs_bit(j)) != 0u)) {
            neighbours->lost_mask ^= fs_bit(j);
            if (!is_lost || (out_of_reach_mask & fs_bit(j)) == 0u) {
                fs_raise(tick->reporter,
                         is_lost ? FS_EVENT_NEIGHBOUR_LOST : FS_EVENT_NEIGHBOUR_REGAINED, j, 0.0);
            }
        }
    }
    neighbours->heard_mask =
        neighbours->has_values_mask & ~neighbours->lost_mask & ~tick->setup->excluded_mask;
}

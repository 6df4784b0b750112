#include "neighbours.h"

#include "../io/events.h"

#define OUTLIER_RATIO2 9.0 /* far off is three times as far as half the formation */
#define CLOSING_RATIO 0.8
#define FADE_PER_TICK 0.9 /* so that a random liar is not let off by one lucky tick */

void fs_take_broadcast(fs_core *core, const fs_packet *packet) {
    fs_neighbours *const neighbours = &core->run.neighbours;
    const size_t sender = packet->spacecraft;
    fs_broadcast_packet broadcast;
    if (sender >= core->config.formation_size || sender == core->self) {
        fs_raise(core, FS_EVENT_BROADCAST_INVALID, FS_NO_SUBJECT, 0.0);
        return;
    }
    if (!fs_read_broadcast(packet, &broadcast) || packet->time_ns > core->run.time_ns) {
        fs_raise(core, FS_EVENT_BROADCAST_INVALID, sender, 0.0);
        return;
    }
    fs_neighbour *const neighbour = &neighbours->of[sender];
    const uint32_t bit = fs_bit(sender);
    if (packet->time_ns < core->run.time_ns - core->config.max_age_ns ||
        ((neighbours->ever_heard_mask & bit) != 0u && packet->time_ns <= neighbour->time_ns)) {
        fs_raise(core, FS_EVENT_BROADCAST_STALE, sender, 0.0);
        return;
    }
    neighbour->time_ns = packet->time_ns;
    for (size_t k = 0u; k < 6u; k++) {
        neighbour->values_m[k] = broadcast.values_m[k];
        neighbour->offset_m[k] = broadcast.offset_m[k];
    }
    neighbours->ever_heard_mask |= bit;
    neighbours->has_values_mask &= ~bit;
    neighbours->has_values_mask |= broadcast.has_values != 0u ? bit : 0u;
    neighbours->can_thrust_mask &= ~bit;
    neighbours->can_thrust_mask |= broadcast.can_thrust != 0u ? bit : 0u;
}

void fs_age_neighbours(fs_core *core) {
    fs_neighbours *const neighbours = &core->run.neighbours;
    const int64_t oldest_ns = core->run.time_ns - core->config.max_age_ns;
    for (size_t j = 0u; j < core->config.formation_size; j++) {
        const bool is_lost = (neighbours->ever_heard_mask & fs_bit(j)) != 0u &&
                             neighbours->of[j].time_ns < oldest_ns;
        if (is_lost != ((neighbours->lost_mask & fs_bit(j)) != 0u)) {
            neighbours->lost_mask ^= fs_bit(j);
            fs_raise(core, is_lost ? FS_EVENT_NEIGHBOUR_LOST : FS_EVENT_NEIGHBOUR_REGAINED, j, 0.0);
        }
    }
    neighbours->heard_mask =
        neighbours->has_values_mask & ~neighbours->lost_mask & ~core->excluded_mask;
    neighbours->dropped_mask = 0u;
}

uint32_t fs_weighted_mask(const fs_core *core) {
    uint32_t mask = 0u;
    for (size_t j = 0u; j < core->config.formation_size; j++) {
        mask |= fs_is_within(core->members[j].weight, 0.0) ? 0u : fs_bit(j);
    }
    return mask;
}

size_t fs_usable_tolerance(const fs_core *core) {
    const size_t outvotable = (fs_count_bits(fs_weighted_mask(core)) - 1u) / 2u;
    return core->config.tolerated_faults < outvotable ? core->config.tolerated_faults : outvotable;
}

static bool stands_out(const fs_core *core, const double distance2_m2[], double subject2_m2) {
    const uint32_t known = core->run.neighbours.heard_mask | fs_bit(core->self);
    const double near2_m2 = subject2_m2 * (1.0 / OUTLIER_RATIO2);
    size_t to_refute = (fs_count_bits(known) + 1u) / 2u; /* half, that are not nearer */
    for (size_t j = 0u; j < core->config.formation_size && to_refute > 0u; j++) {
        to_refute -= (known & fs_bit(j)) != 0u && !(distance2_m2[j] < near2_m2);
    }
    return to_refute > 0u;
}

static void watch_far_neighbour(fs_core *core, size_t subject, double distance2_m2) {
    fs_neighbours *const neighbours = &core->run.neighbours;
    fs_neighbour *const neighbour = &neighbours->of[subject];
    const bool was_far = (neighbours->far_mask & fs_bit(subject)) != 0u;
    if (was_far && core->run.time_ns - neighbour->far_since_ns < core->config.suspect_after_ns) {
        return;
    }
    const double distance_m = fs_sqrt(distance2_m2);
    if (was_far && distance_m > CLOSING_RATIO * neighbour->far_distance_m) {
        neighbours->suspect_mask |= fs_bit(subject);
        fs_raise(core, FS_EVENT_NEIGHBOUR_SUSPECTED, subject, distance_m);
    }
    neighbours->far_mask |= fs_bit(subject);
    neighbour->far_since_ns = core->run.time_ns;
    neighbour->far_distance_m = distance_m;
}

void fs_watch_neighbours(fs_core *core, const double distance2_m2[FS_MAX_SPACECRAFT]) {
    fs_neighbours *const neighbours = &core->run.neighbours;
    const double far2_m2 = core->config.suspect_distance_m * core->config.suspect_distance_m;
    double ordinary2_m2 = far2_m2; /* nothing this near stands out, which spares most counts */
    for (size_t j = 0u; j < core->config.formation_size; j++) {
        const uint32_t bit = fs_bit(j);
        if ((neighbours->heard_mask & bit) == 0u) {
            continue;
        }
        double *const recent2_m2 = &neighbours->of[j].recent_distance2_m2;
        *recent2_m2 = fs_max(FADE_PER_TICK * *recent2_m2, distance2_m2[j]);
        const bool is_near = *recent2_m2 <= far2_m2;
        if ((neighbours->suspect_mask & bit) != 0u) {
            if (is_near) {
                neighbours->suspect_mask &= ~bit;
                neighbours->far_mask &= ~bit;
                fs_raise(core, FS_EVENT_NEIGHBOUR_CLEARED, j, 0.0);
            }
        } else if (*recent2_m2 > ordinary2_m2 && stands_out(core, distance2_m2, *recent2_m2)) {
            watch_far_neighbour(core, j, *recent2_m2);
        } else {
            ordinary2_m2 = fs_max(ordinary2_m2, *recent2_m2);
            neighbours->far_mask &= ~bit;
        }
    }
}

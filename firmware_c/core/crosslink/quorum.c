#include "quorum.h"

static bool steers_by_consensus(const fs_setup *setup) {
    const fs_law law = (fs_law)setup->config.law;
    return law != FS_LAW_NONE && law != FS_LAW_CONSTRAINT && law != FS_LAW_WAYPOINTS &&
           (!setup->is_passive || setup->steers_by_attitude);
}

void fs_watch_quorum(bool *lacks_voters, const fs_neighbours *neighbours, const fs_tick *tick,
                     int64_t listened_ns) {
    const fs_setup *const setup = tick->setup;
    const size_t needed = 2u * setup->config.tolerated_faults + 1u;
    if (!*lacks_voters && (needed == 1u || listened_ns <= setup->config.max_age_ns)) {
        return;
    }
    const uint32_t voters = fs_weighted_mask(setup) & ~setup->excluded_mask &
                            ~neighbours->other_law_mask & ~fs_bit(setup->self);
    const uint32_t heard = voters & (neighbours->heard_mask | setup->camera.silent_mask);
    const size_t count = fs_count_bits(heard);
    bool lacks = count < needed && steers_by_consensus(setup);
    if (lacks) { /* a formation too small for its F has a lower one, and need only hear itself */
        const size_t tolerated = fs_usable_tolerance(setup);
        const bool hears_all = heard == voters && fs_count_voters(setup, needed + 1u) <=
                                                      fs_count_bits(fs_weighted_mask(setup));
        lacks = tolerated > 0u && count <= 2u * tolerated && !hears_all;
    }
    if (lacks != *lacks_voters) {
        *lacks_voters = lacks;
        fs_raise(tick->reporter, lacks ? FS_EVENT_TOO_FEW_VOTERS : FS_EVENT_ENOUGH_VOTERS,
                 FS_NO_SUBJECT, (double)count);
    }
}

uint32_t fs_consulted_mask(const fs_setup *setup, const fs_neighbours *neighbours) {
    uint32_t backbone = 0u;
    for (size_t place = 0u; place < setup->table.count; place++) {
        const uint8_t entry = setup->swarm.roster[setup->table.ids[place] % FS_MAX_SWARM];
        backbone |= (entry & FS_ROSTER_BACKBONE) != 0u && (entry & FS_ROSTER_WEIGHT) != 0u
                        ? fs_bit(place)
                        : 0u;
    }
    /* One of the seed is in its own backbone. */
    const uint32_t able = neighbours->can_thrust_mask | setup->navigation.passive_mask;
    const uint32_t sound = backbone & ((neighbours->heard_mask & able) | fs_bit(setup->self));
    return fs_count_bits(sound) > 2u * setup->config.tolerated_faults
               ? backbone | fs_bit(setup->self)
               : ~0u;
}

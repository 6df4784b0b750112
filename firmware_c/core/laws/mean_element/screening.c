#include "screening.h"

static void gather_opinions(const fs_law_inputs *in, const fs_history *history,
                            const fs_reference *reference, fs_opinions *opinions) {
    const fs_neighbours *const neighbours = in->neighbours;
    const uint32_t heard = history->count > 0u ? neighbours->heard_mask : 0u;
    const uint32_t weighted = fs_weighted_mask(in->setup);
    opinions->count = in->setup->config.formation_size;
    opinions->self = in->setup->self;
    opinions->known_mask = heard | fs_bit(in->setup->self);
    opinions->has_sole_leader = fs_count_bits(weighted) == 1u;
    /* Nobody follows a spacecraft that cannot thrust, unless there is no one else to follow. */
    const uint32_t present = weighted & opinions->known_mask;
    const uint32_t able = present & (neighbours->can_thrust_mask | fs_bit(in->setup->self));
    opinions->voter_mask = able != 0u ? able : present;
    opinions->adrift_mask = heard & ~neighbours->can_thrust_mask & ~opinions->voter_mask;

    for (size_t j = 0u; j < opinions->count; j++) {
        fs_roe offset;
        if ((heard & fs_bit(j)) != 0u) {
            fs_history_compare(history, reference, neighbours->of[j].values_m,
                               neighbours->of[j].time_ns, in->time_ns, &offset);
        } else {
            fs_roe_clear(&offset);
        }
        opinions->weight[j] = in->setup->members[j].weight;
        for (size_t k = 0u; k < FS_ROE_COUNT; k++) {
            opinions->offset_m[k][j] = offset.m[k];
        }
    }
}

void fs_screen_neighbours(const fs_law_inputs *in, fs_law_outputs *out, const fs_history *history,
                          const fs_reference *reference, fs_opinions *opinions,
                          fs_consensus *consensus) {
    double distance2_m2[FS_MAX_SPACECRAFT];
    gather_opinions(in, history, reference, opinions);
    fs_find_consensus(opinions, fs_usable_tolerance(in->setup), consensus);
    out->suspicion->dropped_mask = consensus->dropped_mask;

    for (size_t j = 0u; j < opinions->count; j++) {
        distance2_m2[j] = 0.0;
        for (size_t k = 0u; k < FS_ROE_COUNT && (opinions->known_mask & fs_bit(j)) != 0u; k++) {
            const double apart_m = opinions->offset_m[k][j] - consensus->error.m[k];
            distance2_m2[j] += apart_m * apart_m;
        }
    }
    if (history->count > 0u) {
        fs_judge_votes(in, out, distance2_m2);
    }
}

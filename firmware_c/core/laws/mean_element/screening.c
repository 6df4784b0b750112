#include "screening.h"

/* Nobody follows a spacecraft that has lost its thrust, unless there is no one else to follow. One
 * that never had any still has a place. It cannot come to us, so we go all the way to it, unless it
 * might be lying. */
static void choose_voters(const fs_law_inputs *in, uint32_t heard_mask, fs_opinions *opinions) {
    const uint32_t self = fs_bit(in->setup->self);
    const uint32_t weighted = fs_weighted_mask(in->setup);
    const uint32_t present = weighted & (heard_mask | self);
    const uint32_t targets = present & in->setup->navigation.passive_mask & ~self;
    const uint32_t able = present & (in->neighbours->can_thrust_mask | self | targets);
    const bool follows_targets = targets != 0u && fs_usable_tolerance(in->setup) == 0u;
    opinions->count = in->setup->config.formation_size;
    opinions->self = in->setup->self;
    opinions->known_mask = heard_mask | self;
    opinions->has_sole_leader = fs_count_bits(follows_targets ? targets : weighted) == 1u;
    opinions->voter_mask = follows_targets ? targets : (able != 0u ? able : present);
    opinions->adrift_mask = heard_mask & ~in->neighbours->can_thrust_mask & ~opinions->voter_mask;
    for (size_t j = 0u; j < opinions->count; j++) {
        opinions->weight[j] = in->setup->members[j].weight;
    }
}

void fs_screen_opinions(const fs_law_inputs *in, fs_law_outputs *out, uint32_t heard_mask,
                        fs_opinions *opinions, fs_consensus *consensus) {
    double distance2_m2[FS_MAX_SPACECRAFT];
    choose_voters(in, heard_mask, opinions);
    fs_find_consensus(opinions, fs_usable_tolerance(in->setup), consensus);
    out->suspicion->dropped_mask = consensus->dropped_mask;

    for (size_t j = 0u; j < opinions->count; j++) {
        distance2_m2[j] = 0.0;
        for (size_t k = 0u; k < FS_ROE_COUNT && (opinions->known_mask & fs_bit(j)) != 0u; k++) {
            const double apart_m = opinions->offset_m[k][j] - consensus->error.m[k];
            distance2_m2[j] += apart_m * apart_m;
        }
    }
    if (heard_mask != 0u) {
        fs_judge_votes(in, out, distance2_m2);
    }
}

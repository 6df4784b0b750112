#include "barycenter.h"

#include "../../flockstep_law.h"

/* Sums over the opinions that are kept, in one component. */
typedef struct {
    double count;
    double offset_m;
    double weight;
    double weight2;
    double weighted_offset_m;
} sums;

/* Voters and the rest are screened apart, so that a crowd of followers cannot shield a leader from
 * being trimmed, nor push it out. */
static uint32_t screen(const fs_opinions *opinions, const double offset_m[],
                       size_t tolerated_faults) {
    const uint32_t voters = opinions->known_mask & opinions->voter_mask;
    const uint32_t others = opinions->known_mask & ~voters & ~opinions->ignored_mask;
    if (tolerated_faults == 0u) {
        return voters | others;
    }
    uint32_t kept = fs_wmsr_keep(offset_m, opinions->count, voters, 0.0, tolerated_faults);
    if (others != 0u) {
        kept |= fs_wmsr_keep(offset_m, opinions->count, others, 0.0, tolerated_faults);
    }
    return kept;
}

/* Equal weights are the usual case, and need no products. */
static bool weighs_all_alike(const fs_opinions *opinions) {
    const uint64_t own = fs_to_bits(opinions->weight[opinions->self]);
    bool is_alike = (opinions->known_mask & ~opinions->voter_mask) == 0u;
    for (uint32_t left = opinions->known_mask; left != 0u; left &= left - 1u) {
        is_alike = is_alike && fs_to_bits(opinions->weight[fs_lowest_bit(left)]) == own;
    }
    return is_alike;
}

static void add_up(const fs_opinions *opinions, const double offset_m[], uint32_t kept,
                   bool is_alike, sums *total) {
    fs_clear(total, sizeof *total);
    total->count = (double)fs_count_bits(kept);
    for (uint32_t left = kept; left != 0u; left &= left - 1u) {
        const size_t j = fs_lowest_bit(left);
        total->offset_m += offset_m[j];
        if (!is_alike && (opinions->voter_mask & fs_bit(j)) != 0u) {
            const double weight = opinions->weight[j];
            total->weight += weight;
            total->weight2 += weight * weight;
            total->weighted_offset_m += weight * offset_m[j];
        }
    }
    if (is_alike) {
        const double weight = opinions->weight[opinions->self];
        total->weight = total->count * weight;
        total->weight2 = total->weight * weight;
        total->weighted_offset_m = total->offset_m * weight;
    }
}

void fs_find_consensus(const fs_opinions *opinions, size_t tolerated_faults,
                       fs_consensus *consensus) {
    const bool we_vote = (opinions->voter_mask & fs_bit(opinions->self)) != 0u;
    const double own_weight = we_vote ? opinions->weight[opinions->self] : 0.0;
    const bool is_alike = weighs_all_alike(opinions);
    double stiffness = 1.0; /* L = N sum(w^2), the largest curvature of V */
    consensus->dropped_mask = 0u;
    for (size_t k = 0u; k < FS_ROE_COUNT; k++) {
        const uint32_t kept = screen(opinions, opinions->offset_m[k], tolerated_faults);
        sums total;
        add_up(opinions, opinions->offset_m[k], kept, is_alike, &total);
        consensus->dropped_mask |= opinions->known_mask & ~kept & ~opinions->ignored_mask;

        const double per_weight = total.weight > 0.0 ? 1.0 / total.weight : 0.0;
        const double error_m = total.weighted_offset_m * per_weight;
        const double all_errors_m = total.count * error_m - total.offset_m;
        consensus->error.m[k] = error_m;
        consensus->gate_centre.m[k] = error_m - own_weight * per_weight * all_errors_m; /* b */
        stiffness = fs_max(stiffness, total.count * total.weight2 * per_weight * per_weight);
    }
    if (opinions->has_sole_leader) {
        consensus->gate_centre = consensus->error; /* Corollary 5; the leader's own is zero */
    } else {
        fs_roe_scale(&consensus->gate_centre, 1.0 / stiffness);
    }
}

double fs_gate_fraction(const fs_roe *centre, const fs_roe *change) {
    /* |s z - c|^2 <= |c|^2 is s |z|^2 <= 2 z.c. */
    const double reach = 2.0 * fs_roe_dot(change, centre);
    const double size2 = fs_roe_dot(change, change);
    if (!fs_is_finite(reach) || !fs_is_finite(size2) || reach < 0.0) {
        return 0.0;
    }
    return size2 <= reach ? 1.0 : reach / size2;
}

#include "phasing.h"

#include "../../crosslink/wmsr.h"
#include "common_target.h"

#define EQUAL_SHARE 0.5f /* of the authority, which every spacecraft is sure of either way */
#define MAX_SHARE 0.9f
#define BRAKING_MARGIN 0.8f   /* of its share: the density may fall before it has stopped */
#define SPEED_TOLERANCE 0.03f /* so that noise in the density does not swing the attitude about */
#define RELAY_SHARE 0.95f /* of a neighbour's needed level, so that one nobody needs dies away */
#define WEAK_BRAKING 0.1f /* of the authority */
#define CLEAR_WANT 0.1f
#define FAR_OFF 1e30

typedef struct {
    double low;
    double high;
} range;

static range range_of(const double values[], uint32_t mask) {
    range found = {values[fs_lowest_bit(mask)], values[fs_lowest_bit(mask)]};
    for (uint32_t left = mask; left != 0u; left &= left - 1u) {
        found.low = fs_min(found.low, values[fs_lowest_bit(left)]);
        found.high = fs_max(found.high, values[fs_lowest_bit(left)]);
    }
    return found;
}

/* W-MSR about a value beyond them all, which trims from one end only. So ours is trimmed like any
 * other, and all who hear the same spacecraft keep the same ones. */
static uint32_t trimmed(const double values[], size_t count, uint32_t mask, size_t faults) {
    const size_t outvotable = (fs_count_bits(mask) - 1u) / 2u;
    const size_t trim = faults < outvotable ? faults : outvotable;
    mask = fs_wmsr_keep(values, count, mask, -FAR_OFF, trim);
    return fs_wmsr_keep(values, count, mask, FAR_OFF, trim);
}

static range trimmed_range(const fs_phasing_view *view, const double values[], uint32_t mask) {
    return range_of(values, trimmed(values, view->count, mask, view->tolerated_faults));
}

double fs_middle_of_others(const fs_phasing_view *view, const double values[]) {
    const uint32_t others = view->voter_mask & ~fs_bit(view->self);
    if (fs_count_bits(others) <= 2u * view->tolerated_faults) {
        return 0.0;
    }
    const range kept = trimmed_range(view, values, others);
    return 0.5 * (kept.low + kept.high);
}

static float above_low(range kept, double value) {
    return (float)(fs_max(kept.low, fs_min(value, kept.high)) - kept.low);
}

/* A voter that is trimmed is taken to be at the end of the range that is left. */
void fs_propose_centre(const fs_phasing_view *view, const fs_phasing_limits *limits,
                       fs_phasing *phasing) {
    const range places_m = trimmed_range(view, view->place_m, view->voter_mask);
    const range drifts_m_s = trimmed_range(view, view->drift_m_s, view->voter_mask);
    fs_line_state voters[FS_MAX_SPACECRAFT];
    size_t count = 0u;
    for (uint32_t left = view->voter_mask; left != 0u; left &= left - 1u) {
        const size_t j = fs_lowest_bit(left);
        voters[count++] = (fs_line_state){above_low(places_m, view->place_m[j]),
                                          above_low(drifts_m_s, view->drift_m_s[j])};
    }
    const fs_line_state centre = fs_rendezvous(voters, count, EQUAL_SHARE * limits->authority_m_s2);
    phasing->centre_m = places_m.low + (double)centre.place_m;
    phasing->centre_m_s = drifts_m_s.low + (double)centre.drift_m_s;
    phasing->dropped_mask = view->voter_mask & ~trimmed(view->place_m, view->count,
                                                        view->voter_mask, view->tolerated_faults);
}

static double mean_of(const double values[], uint32_t mask) {
    double sum = 0.0;
    for (uint32_t left = mask; left != 0u; left &= left - 1u) {
        sum += values[fs_lowest_bit(left)];
    }
    return sum / (double)fs_count_bits(mask);
}

static double screened_mean(const fs_phasing_view *view, const double values[],
                            uint32_t *dropped_mask) {
    const uint32_t kept = fs_wmsr_keep(values, view->count, view->voter_mask, values[view->self],
                                       view->tolerated_faults);
    *dropped_mask |= view->voter_mask & ~kept;
    return kept != 0u ? mean_of(values, kept) : values[view->self];
}

void fs_agree_on_centre(const fs_phasing_view *view, fs_phasing *phasing) {
    phasing->dropped_mask = 0u;
    phasing->centre_m = screened_mean(view, view->centre_m, &phasing->dropped_mask);
    phasing->centre_m_s = screened_mean(view, view->centre_m_s, &phasing->dropped_mask);
}

/* The time-optimal parabola, with a linear zone at its tip (Workman, 1987). With time to spare, the
 * slowest speed that arrives in time, since each m/s of it costs altitude. */
static float closing_speed_m_s(const fs_phasing_limits *limits, float braking_m_s2, float gap_m) {
    const float slope_per_s = 0.5f * limits->bandwidth_rad_s;
    const float offset_m_s = 0.5f * braking_m_s2 / slope_per_s;
    const float stoppable_m_s = fs_sqrtf(2.0f * braking_m_s2 * gap_m);
    const float fastest_m_s =
        stoppable_m_s > 2.0f * offset_m_s ? stoppable_m_s - offset_m_s : slope_per_s * gap_m;
    const float spare_s2 = limits->time_left_s * limits->time_left_s - 2.0f * gap_m / braking_m_s2;
    return spare_s2 > 0.0f
               ? fs_minf(fastest_m_s, 2.0f * gap_m / (limits->time_left_s + fs_sqrtf(spare_s2)))
               : fastest_m_s;
}

static float want_of(const fs_phasing_limits *limits, float share, float ahead_m, float drift_m_s) {
    const float gap_m = fs_maxf(0.0f, fs_absf(ahead_m) - limits->deadband_m);
    const float speed_m_s =
        closing_speed_m_s(limits, BRAKING_MARGIN * share * limits->authority_m_s2, gap_m);
    const float short_m_s = (ahead_m > 0.0f ? -speed_m_s : speed_m_s) - drift_m_s;
    const float band_m_s =
        0.5f * limits->authority_m_s2 / limits->bandwidth_rad_s + SPEED_TOLERANCE * speed_m_s;
    return fs_clampf(short_m_s / band_m_s, -share, share);
}

static uint32_t heeded_others(const fs_phasing_view *view) {
    return view->known_mask & ~view->doubted_mask & ~fs_bit(view->self);
}

/* The further of its distance and the distance that it needs to stop. */
static float reach_m(const fs_phasing_view *view, const fs_phasing_limits *limits,
                     const fs_phasing *phasing, size_t subject) {
    const float drift_m_s = (float)(view->drift_m_s[subject] - phasing->centre_m_s);
    return fs_maxf(fs_absf((float)(view->place_m[subject] - phasing->centre_m)),
                   0.5f * drift_m_s * drift_m_s / (EQUAL_SHARE * limits->authority_m_s2));
}

/* The one that is furthest off has more than an equal share, by as much as the next is nearer. */
static float own_share(const fs_phasing_view *view, const fs_phasing_limits *limits,
                       const fs_phasing *phasing) {
    const float own_m = reach_m(view, limits, phasing, view->self);
    float next_m = 0.0f;
    for (uint32_t left = heeded_others(view); left != 0u; left &= left - 1u) {
        next_m = fs_maxf(next_m, reach_m(view, limits, phasing, fs_lowest_bit(left)));
    }
    const bool knows_all = fs_count_bits(view->known_mask) + view->tolerated_faults >= view->count;
    return knows_all && own_m > next_m ? fs_minf(MAX_SHARE, own_m / (own_m + next_m)) : EQUAL_SHARE;
}

/* For those whom we do not hear. More than F neighbours must agree. */
static float relayed_level(const fs_phasing_view *view) {
    const uint32_t others = view->known_mask & ~fs_bit(view->self);
    if (fs_count_bits(view->known_mask) == view->count ||
        fs_count_bits(others) <= view->tolerated_faults) {
        return -1.0f;
    }
    const uint32_t kept =
        fs_wmsr_keep(view->needed_level, view->count, others, -FAR_OFF, view->tolerated_faults);
    return RELAY_SHARE *
           fs_clampf((float)range_of(view->needed_level, kept).high, 0.0f, EQUAL_SHARE);
}

/* Two spacecraft may heed different neighbours, and must still fly about one level. */
static float agreed_level(const fs_phasing_view *view, float own_level) {
    double levels[FS_MAX_SPACECRAFT];
    for (size_t j = 0u; j < view->count; j++) {
        levels[j] = j == view->self ? (double)own_level : view->needed_level[j];
    }
    const uint32_t kept = trimmed(levels, view->count, view->known_mask, view->tolerated_faults);
    return fs_clampf((float)mean_of(levels, kept), -1.0f, 1.0f);
}

/* An honest straggler cannot slow down, so the others must speed up for it, although it might be
 * lying. Whatever anyone claims, the rest keep their equal share either way. */
void fs_choose_levels(const fs_phasing_view *view, const fs_phasing_limits *limits,
                      fs_phasing *phasing) {
    phasing->want = want_of(limits, own_share(view, limits, phasing), (float)-phasing->centre_m,
                            (float)-phasing->centre_m_s);
    float least = phasing->want;
    float most = least;
    for (uint32_t left = heeded_others(view); left != 0u; left &= left - 1u) {
        least = fs_minf(least, view->want[fs_lowest_bit(left)]);
        most = fs_maxf(most, view->want[fs_lowest_bit(left)]);
    }
    const float needed = fs_minf(-least, fs_maxf(EQUAL_SHARE, 1.0f - most));
    phasing->needed_level = fs_maxf(needed, relayed_level(view));
    phasing->common_level = agreed_level(view, phasing->needed_level);
    phasing->level = fs_clampf(phasing->common_level + phasing->want, 0.0f, 1.0f);
}

bool fs_want_is_plausible(const fs_phasing_view *view, const fs_phasing_limits *limits,
                          const fs_phasing *phasing, size_t subject) {
    const float ahead_m = (float)(view->place_m[subject] - phasing->centre_m);
    const float inward = ahead_m > 0.0f ? -1.0f : 1.0f;
    const float gap_m = fs_maxf(0.0f, fs_absf(ahead_m) - limits->deadband_m);
    const float closing_m_s = inward * (float)(view->drift_m_s[subject] - phasing->centre_m_s);
    const float slack_m_s = limits->authority_m_s2 / limits->bandwidth_rad_s;
    if (inward * view->want[subject] > CLEAR_WANT) {
        return closing_m_s < fs_sqrtf(2.0f * limits->authority_m_s2 * gap_m) + slack_m_s;
    }
    return closing_m_s >
           0.5f * closing_speed_m_s(limits, WEAK_BRAKING * limits->authority_m_s2, gap_m) -
               slack_m_s;
}

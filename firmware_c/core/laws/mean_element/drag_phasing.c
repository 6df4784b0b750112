#include "drag_phasing.h"

#include "../../crosslink/wmsr.h"

#define EQUAL_SHARE 0.5f /* of the authority, which every spacecraft is sure of either way */
#define MAX_SHARE 0.9f
#define BRAKING_MARGIN 0.8f /* of its share: the density may fall before it has stopped */
#define FAR_OFF 1e15        /* a claim beyond this is taken to be here, which a float can hold */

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
    mask = fs_wmsr_keep(values, count, mask, -2.0 * FAR_OFF, trim);
    return fs_wmsr_keep(values, count, mask, 2.0 * FAR_OFF, trim);
}

double fs_trimmed_middle(const fs_phasing_view *view, const double values[], uint32_t *kept_mask) {
    *kept_mask = trimmed(values, view->count, view->voter_mask, view->tolerated_faults);
    const range kept = range_of(values, *kept_mask);
    return 0.5 * (kept.low + kept.high);
}

static float clamped(float value, float low, float high) {
    return fs_maxf(low, fs_minf(value, high));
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
    return clamped(2.0f * limits->bandwidth_rad_s * short_m_s / limits->authority_m_s2, -share,
                   share);
}

/* The centre is the middle of where they would all come to rest. */
static void find_wants(const fs_phasing_view *view, const fs_phasing_limits *limits,
                       fs_phasing *out) {
    double stops_m[FS_MAX_SPACECRAFT];
    uint32_t kept_mask;
    out->centre_m_s = fs_trimmed_middle(view, view->drift_m_s, &kept_mask);
    const float per_braking = 0.5f / (EQUAL_SHARE * limits->authority_m_s2);
    for (size_t j = 0u; j < view->count; j++) {
        const float drift_m_s = (float)(view->drift_m_s[j] - out->centre_m_s);
        const double stop_m =
            view->place_m[j] + (double)(per_braking * drift_m_s * fs_absf(drift_m_s));
        stops_m[j] = fs_max(-FAR_OFF, fs_min(stop_m, FAR_OFF));
    }
    out->centre_m = fs_trimmed_middle(view, stops_m, &kept_mask);
    out->dropped_mask = view->voter_mask & ~kept_mask;

    /* One that was trimmed may be much further off than any on the other side, which then leave it
     * more than half of the authority. */
    for (size_t j = 0u; j < view->count; j++) {
        stops_m[j] = view->place_m[j] - out->centre_m;
    }
    const range all = range_of(stops_m, view->known_mask & ~view->doubted_mask);
    for (uint32_t left = view->known_mask; left != 0u; left &= left - 1u) {
        const size_t j = fs_lowest_bit(left);
        const float ahead_m = (float)stops_m[j];
        const float opposite_m = fs_maxf(0.0f, (float)(ahead_m > 0.0f ? -all.low : all.high));
        const float share =
            (kept_mask & fs_bit(j)) != 0u || !(fs_absf(ahead_m) > opposite_m)
                ? EQUAL_SHARE
                : fs_minf(MAX_SHARE, fs_absf(ahead_m) / (fs_absf(ahead_m) + opposite_m));
        out->wants[j] =
            want_of(limits, share, ahead_m, (float)(view->drift_m_s[j] - out->centre_m_s));
    }
}

void fs_choose_drag(const fs_phasing_view *view, const fs_phasing_limits *limits, fs_phasing *out) {
    double wants[FS_MAX_SPACECRAFT];
    fs_clear(out, sizeof *out);
    find_wants(view, limits, out);
    for (size_t j = 0u; j < view->count; j++) {
        wants[j] = (double)out->wants[j];
    }
    /* An honest straggler cannot slow down, so the others must speed up for it, although it might
     * be lying. Whatever anyone claims, the rest keep their equal share either way. */
    const uint32_t sure_mask =
        trimmed(wants, view->count, view->known_mask, view->tolerated_faults);
    const range heeded = range_of(wants, (view->known_mask & ~view->doubted_mask) | sure_mask);
    out->assured_level = fs_maxf(0.0f, (float)-range_of(wants, sure_mask).low);
    out->common_level =
        fs_minf((float)-heeded.low, fs_maxf(EQUAL_SHARE, 1.0f - (float)heeded.high));
    out->level = clamped(out->common_level + out->wants[view->self], 0.0f, 1.0f);
}

/* The level, over the common one, that takes a spacecraft to the target. */
#include "phasing.h"

#define MAX_SHARE 0.9f
#define BRAKING_MARGIN 0.8f   /* of its share: the density may fall before it has stopped */
#define SPEED_TOLERANCE 0.03f /* so that noise in the density does not swing the attitude about */
#define WEAK_BRAKING 0.1f     /* of the authority */
#define CLEAR_REQUEST 0.1f

typedef struct {
    float inward; /* 1 if the target is ahead */
    float distance_m;
    float gap_m; /* beyond the deadband */
    float closing_m_s;
} approach;

static approach approach_of(const fs_drag_tick *tick, size_t subject) {
    const float ahead_m = (float)(tick->phase_m[subject] - tick->phasing->target_m);
    const float inward = ahead_m > 0.0f ? -1.0f : 1.0f;
    return (approach){inward, fs_absf(ahead_m), fs_maxf(0.0f, fs_absf(ahead_m) - tick->deadband_m),
                      inward * (float)(tick->drift_m_s[subject] - tick->phasing->target_m_s)};
}

/* The time-optimal parabola, with a linear zone at its tip (Workman, 1987). With time to spare, the
 * slowest speed that arrives in time, since each m/s of it costs altitude. */
static float closing_speed_m_s(const fs_drag_tick *tick, float braking_share, float gap_m) {
    const float braking_m_s2 = braking_share * tick->authority_m_s2;
    const float slope_per_s = 0.5f * tick->config->bandwidth_rad_s;
    const float offset_m_s = 0.5f * braking_m_s2 / slope_per_s;
    const float stoppable_m_s = fs_sqrtf(2.0f * braking_m_s2 * gap_m);
    const float fastest_m_s =
        stoppable_m_s > 2.0f * offset_m_s ? stoppable_m_s - offset_m_s : slope_per_s * gap_m;
    const float spare_s2 = tick->time_left_s * tick->time_left_s - 2.0f * gap_m / braking_m_s2;
    return spare_s2 > 0.0f
               ? fs_minf(fastest_m_s, 2.0f * gap_m / (tick->time_left_s + fs_sqrtf(spare_s2)))
               : fastest_m_s;
}

/* The further of its distance and the distance that it needs to stop. */
static float reach_m(const fs_drag_tick *tick, size_t subject) {
    const approach way = approach_of(tick, subject);
    return fs_maxf(way.distance_m, 0.5f * way.closing_m_s * way.closing_m_s /
                                       (FS_EQUAL_SHARE * tick->authority_m_s2));
}

/* The one that is furthest off has more than an equal share, by as much as the next is nearer. */
static float own_share(const fs_drag_tick *tick) {
    const fs_view *const view = tick->view;
    const float own_m = reach_m(tick, view->index);
    float next_m = 0.0f;
    for (uint32_t left = tick->heeded_mask; left != 0u; left &= left - 1u) {
        next_m = fs_maxf(next_m, reach_m(tick, fs_lowest_bit(left)));
    }
    const bool knows_all = fs_count_bits(tick->known_mask) + view->tolerated_faults >= view->count;
    return knows_all && own_m > next_m ? fs_minf(MAX_SHARE, own_m / (own_m + next_m))
                                       : FS_EQUAL_SHARE;
}

float fs_request_level(const fs_drag_tick *tick) {
    const approach way = approach_of(tick, tick->view->index);
    const float share = own_share(tick);
    const float speed_m_s = closing_speed_m_s(tick, BRAKING_MARGIN * share, way.gap_m);
    const float band_m_s =
        0.5f * tick->authority_m_s2 / tick->config->bandwidth_rad_s + SPEED_TOLERANCE * speed_m_s;
    return way.inward * fs_clampf((speed_m_s - way.closing_m_s) / band_m_s, -share, share);
}

bool fs_request_is_plausible(const fs_drag_tick *tick, size_t subject) {
    const approach way = approach_of(tick, subject);
    const float slack_m_s = tick->authority_m_s2 / tick->config->bandwidth_rad_s;
    if (way.inward * tick->request[subject] > CLEAR_REQUEST) {
        return way.closing_m_s < fs_sqrtf(2.0f * tick->authority_m_s2 * way.gap_m) + slack_m_s;
    }
    return way.closing_m_s > 0.5f * closing_speed_m_s(tick, WEAK_BRAKING, way.gap_m) - slack_m_s;
}

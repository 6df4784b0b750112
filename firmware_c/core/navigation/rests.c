#include "rests.h"

#include "sensors/gnss.h"

#define MAX_REST_TICKS 10.0f
#define MAX_REST_RAD 0.3f
#define MIN_FAR_SHARE 0.04f /* of the ripple unshared: a fiftieth of the orbit's radius apart */

/* All wake together, so that they share their partials and the guard's prediction. */
static int64_t end_of_rest_ns(const fs_navigation *navigation) {
    const fs_polar_state *const polar = &navigation->own.polar;
    if (navigation->time_ns < navigation->wake_ns) {
        return navigation->wake_ns;
    }
    const float radius_m = (float)polar->radius_m;
    const float tick_rad = navigation->scales.step_s *
                           fs_sqrtf((float)navigation->setup->body.mu_m3_s2 / radius_m) / radius_m;
    return navigation->time_ns + (int32_t)fs_minf(MAX_REST_TICKS, MAX_REST_RAD / tick_rad) *
                                     navigation->setup->config.step_ns;
}

float fs_rest_s(const fs_navigation *navigation) {
    return (float)fs_seconds(end_of_rest_ns(navigation) - navigation->time_ns);
}

bool fs_rest_track(fs_navigation *navigation, size_t subject, float spare_m_s, float clear_s) {
    fs_track_filter *const filter = &navigation->filters[subject];
    if (fs_partner_place(navigation->setup, subject) < FS_MAX_CARRIER_PARTNERS ||
        !(spare_m_s > 0.0f) || filter->outliers > 0u || filter->manoeuvre_m_s2 > 0.0f ||
        !fs_track_is_fresh(navigation, filter) || fs_is_sighted(filter) ||
        (filter->sensor == FS_SENSOR_RELATIVE &&
         navigation->time_ns - filter->burns.told_ns > navigation->setup->config.step_ns)) {
        return false;
    }
    navigation->wake_ns = end_of_rest_ns(navigation);
    navigation->resting_mask |= fs_bit(subject);
    filter->spare_m_s = spare_m_s;
    filter->clear_s = clear_s;
    return true;
}

uint32_t fs_charge_rests(fs_navigation *navigation, float size_m_s, float clear_s) {
    for (uint32_t left = navigation->resting_mask; left != 0u; left &= left - 1u) {
        fs_track_filter *const filter = &navigation->filters[fs_lowest_bit(left)];
        filter->spare_m_s -= size_m_s;
        if (!(filter->spare_m_s > 0.0f && clear_s <= filter->clear_s)) {
            navigation->resting_mask &= ~fs_bit(fs_lowest_bit(left));
        }
    }
    return navigation->resting_mask;
}

/* A chord is over 0.6 of its arc, and the two are never slower than at apoapsis. */
float fs_least_range_m(const fs_navigation *navigation, size_t subject, float ahead_s) {
    const fs_track_filter *const filter = &navigation->filters[subject];
    if (filter->unshared < MIN_FAR_SHARE) {
        return 0.0f;
    }
    const float e = (float)navigation->own.reference.e;
    fs_roe apart;
    float apart_m[FS_ROE_COUNT];
    fs_elements_apart(navigation, filter, &apart);
    fs_roe_to_single(&apart, apart_m);
    const float along_m = fs_absf(apart_m[FS_DLAMBDA]) -
                          2.0f * fs_absf(apart_m[FS_DA]) * navigation->scales.rate_rad_s * ahead_s;
    apart_m[FS_DLAMBDA] = 0.0f;
    const float swing_m = 3.0f * fs_sqrtf(fs_row_times(apart_m, apart_m)) / (1.0f - e);
    return fs_maxf(0.0f, 0.6f * (1.0f - e) * along_m - swing_m);
}

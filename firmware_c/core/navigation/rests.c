#include "rests.h"

#include "locate.h"
#include "sensors/gnss.h"

#define MAX_REST_TICKS 10.0f
#define MAX_REST_RAD 0.3f
#define MIN_FAR_SHARE 0.04f /* of the ripple unshared: a fiftieth of the orbit's radius apart */

static uint32_t rest_ticks(const fs_navigation *navigation, size_t turn) {
    const float radius_m = (float)navigation->own.polar.radius_m;
    const float tick_rad = navigation->scales.step_s *
                           fs_sqrtf((float)navigation->setup->body.mu_m3_s2 / radius_m) / radius_m;
    const uint32_t period = (uint32_t)fs_minf(MAX_REST_TICKS, MAX_REST_RAD / tick_rad);
    return period > 0u ? period - (navigation->history.ticks + (uint32_t)turn) % period : 0u;
}

fs_rest fs_rest_until_turn(const fs_navigation *navigation, size_t turn) {
    const uint32_t ticks = rest_ticks(navigation, turn);
    return (fs_rest){navigation->time_ns + (int64_t)ticks * navigation->setup->config.step_ns,
                     (float)ticks * navigation->scales.step_s};
}

void fs_end_rests(fs_navigation *navigation) {
    for (uint32_t left = navigation->resting_mask; left != 0u; left &= left - 1u) {
        if (navigation->time_ns >= navigation->filters[fs_lowest_bit(left)].wake_ns) {
            navigation->resting_mask &= ~fs_bit(fs_lowest_bit(left));
        }
    }
}

bool fs_rest_track(fs_navigation *navigation, size_t subject, int64_t wake_ns, float spare_m_s,
                   float clear_s) {
    fs_track_filter *const filter = &navigation->filters[subject];
    if (fs_partner_place(navigation->setup, subject) < FS_MAX_CARRIER_PARTNERS ||
        !(spare_m_s > 0.0f) || filter->outliers > 0u || filter->manoeuvre_m_s2 > 0.0f ||
        !fs_track_is_fresh(navigation, filter) || fs_is_sighted(filter) ||
        (filter->sensor == FS_SENSOR_RELATIVE &&
         navigation->time_ns - filter->burns.told_ns > navigation->setup->config.step_ns)) {
        return false;
    }
    navigation->resting_mask |= fs_bit(subject);
    filter->wake_ns = wake_ns;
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

bool fs_outline_track(fs_navigation *navigation, size_t subject, fs_outline *outline) {
    const fs_track_filter *const filter = &navigation->filters[subject];
    if (filter->is_located || filter->sensor != FS_SENSOR_CROSSLINK ||
        fs_partner_place(navigation->setup, subject) < FS_MAX_CARRIER_PARTNERS) {
        return false;
    }
    fs_roe elements;
    fs_factors covariance;
    outline->age_s = (float)fs_seconds(navigation->time_ns - filter->measured_ns);
    fs_elements_apart(navigation, filter, &elements);
    fs_roe_to_single(&elements, outline->apart_m);
    fs_present_covariance(navigation, subject, &covariance);
    fs_element_deviations(&covariance, outline->sigma_m);
    const float memory = fs_ripple_memory(navigation, outline->age_s);
    for (size_t k = 0u; k < FS_ROE_COUNT; k++) {
        outline->apart_m[k] += memory * filter->ripple_m[k];
    }
    fs_clear(outline->unannounced_m, sizeof outline->unannounced_m);
    if (fs_unannounced_effect(navigation, subject, &elements)) {
        fs_roe_to_single(&elements, outline->unannounced_m);
    }
    return true;
}

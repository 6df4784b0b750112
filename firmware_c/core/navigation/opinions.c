/* What navigation gives a law that reaches a consensus on the elements. */
#include "sensors/gnss.h"

/* The filter's correction to the difference of two fixes of that time, and its drag since. */
static void correct(const fs_navigation *navigation, size_t subject, double age_s,
                    float change_m[FS_ROE_COUNT]) {
    const fs_track_filter *const track = &navigation->filters[fs_track_index(subject)];
    const bool is_seen = track->sensor != FS_SENSOR_CROSSLINK;
    const bool is_of_that_time = fs_is_within(
        fs_seconds(navigation->time_ns - (is_seen ? track->claim_ns : track->residual_ns)) - age_s,
        0.5 * navigation->setup->step_s);
    if (is_of_that_time && (is_seen || !track->is_disbelieved)) {
        const float decay_m = (track->filter.da_rate_m_s + track->burns.da_rate_m_s) * (float)age_s;
        float residual_m[FS_ROE_COUNT];
        fs_copy(residual_m, is_seen ? track->claim_residual_m : track->residual_m,
                sizeof residual_m);
        if (!is_seen) {
            fs_unsharpen(navigation, subject, track->residual_ns, residual_m);
        }
        residual_m[FS_DA] -= 0.5f * decay_m; /* the drift goes by the mean `da` */
        fs_drift_single(&navigation->own.drift, (float)age_s, residual_m);
        residual_m[FS_DA] -= 0.5f * decay_m;
        for (size_t k = 0u; k < FS_ROE_COUNT; k++) {
            change_m[k] -= residual_m[k];
        }
    }
}

/* What a coast has done to an opinion in that time, but for the drift that its `da` gives along
 * the track. The rest is small, so single precision holds it. */
static void find_coast(fs_navigation *navigation, const fs_roe *opinion, double age_s,
                       float change_m[FS_ROE_COUNT]) {
    const fs_own_orbit *const own = &navigation->own;
    const fs_cos_sin now = own->reference.periapsis;
    const fs_cos_sin then = fs_periapsis_at_age(navigation, age_s);
    const float cos_turned = (float)(then.cos - now.cos);
    const float sin_turned = (float)(then.sin - now.sin);
    float m[FS_ROE_COUNT];
    for (size_t k = 0u; k < FS_ROE_COUNT; k++) {
        m[k] = (float)opinion->m[k];
        change_m[k] = k % 2u == 0u ? m[k] : 0.0f;
    }
    change_m[FS_DEALONG] = (float)then.cos * m[FS_DEX] + (float)then.sin * m[FS_DEY];
    const float along_m_s = own->drift.single_per_s[0][1] * change_m[FS_DEALONG] +
                            own->drift.single_per_s[0][2] * m[FS_DIX];
    fs_drift_single(&own->drift, (float)age_s, change_m);
    change_m[FS_DA] = change_m[FS_DIX] = 0.0f;
    change_m[FS_DLAMBDA] =
        (float)age_s * along_m_s +
        (float)age_s * (float)fs_drift_curvature_m_s(&own->reference, (double)m[FS_DA]);
    change_m[FS_DEALONG] = cos_turned * m[FS_DEX] + sin_turned * m[FS_DEY];
    change_m[FS_DEACROSS] += cos_turned * m[FS_DEY] - sin_turned * m[FS_DEX];
}

bool fs_carry_opinion(fs_navigation *navigation, size_t subject, double age_s, fs_roe *opinion) {
    const fs_own_orbit *const own = &navigation->own;
    const fs_track_filter *const track = &navigation->filters[fs_track_index(subject)];
    const bool is_filtered = !own->passes_through && track->stage != FS_TRACK_EMPTY;
    if (!own->is_known) {
        return false;
    }
    if (subject == FS_REFERENCE_POINT) {
        fs_elements_apart(navigation, track, opinion);
        fs_from_perifocal(&own->reference, opinion);
        fs_roe_add(opinion, &own->elements);
        return track->stage != FS_TRACK_EMPTY;
    }
    navigation->opinion_mask |= fs_bit(subject);
    navigation->read_mask |= track->sensor == FS_SENSOR_RELATIVE ? fs_bit(subject) : 0u;
    const fs_own_past *const then =
        fs_recall(&navigation->history, navigation->setup, &own->drift, age_s);
    if (then == NULL || !(is_filtered || fs_fix_is_fresh(&navigation->scales, then))) {
        return false;
    }
    float change_m[FS_ROE_COUNT];
    find_coast(navigation, opinion, age_s, change_m);
    opinion->m[FS_DLAMBDA] += age_s * own->drift.per_s[0][0] * opinion->m[FS_DA];
    /* Whatever has moved our elements since then, but for our burns, has moved its own too. */
    for (size_t k = 0u; k < FS_ROE_COUNT; k++) {
        change_m[k] += then->since_m[k];
    }
    if (is_filtered) {
        correct(navigation, subject, age_s, change_m);
    }
    const fs_reference *const reference = &own->reference;
    const float along_m = change_m[FS_DEALONG];
    const float across_m =
        change_m[FS_DEACROSS] - (float)reference->e * (float)reference->cot_i * change_m[FS_DIY];
    const float cos_w = (float)reference->periapsis.cos;
    const float sin_w = (float)reference->periapsis.sin;
    change_m[FS_DEX] = cos_w * along_m - sin_w * across_m;
    change_m[FS_DEY] = sin_w * along_m + cos_w * across_m;
    fs_roe_add_single(opinion, 1.0f, change_m);
    return fs_roe_is_finite(opinion);
}

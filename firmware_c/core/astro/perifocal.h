/* Relative elements turned to the reference's periapsis, where J2 moves them along straight lines.
 *
 * The eccentricity vector is taken along and across periapsis, without the part that is only the
 * node moving under it. Then da, dealong and dix are constant, and set the others' rates. */
#ifndef FS_PERIFOCAL_H
#define FS_PERIFOCAL_H

#include "relative_elements.h"

enum {
    FS_DEALONG = FS_DEX,
    FS_DEACROSS = FS_DEY,
    FS_IN_PLANE_COUNT = 4
};

/* The secular rates: d(dlambda, deacross, diy)/dt from (da, dealong, dix). */
typedef struct {
    double per_s[3][3];
    float single_per_s[3][3];
} fs_drift;

void fs_drift_init(fs_drift *drift, const fs_reference *reference);

/* The reference's periapsis some time ago. */
fs_cos_sin fs_periapsis_before(const fs_reference *reference, double age_s);

/* `periapsis` is the reference's, at the time that the elements are of. These work in place. */
void fs_to_perifocal(const fs_reference *reference, fs_cos_sin periapsis, fs_roe *elements);
void fs_from_perifocal(const fs_reference *reference, fs_roe *elements);

/* Lets perifocal elements drift, forwards or back. */
void fs_drift_for(const fs_drift *drift, double duration_s, fs_roe *elements);

/* The same for a small change of them, far cheaper where doubles are done in software.
 */
static inline void fs_drift_single(const fs_drift *drift, float duration_s, float m[FS_ROE_COUNT]) {
    for (size_t row = 0u; row < 3u; row++) {
        const float *const by = drift->single_per_s[row];
        m[2u * row + 1u] +=
            duration_s * (by[0] * m[FS_DA] + by[1] * m[FS_DEALONG] + by[2] * m[FS_DIX]);
    }
}

/* Adds what a steady rate of `da` does in that time. */
void fs_add_decay(const fs_drift *drift, float da_rate_m_s, double duration_s, fs_roe *elements);

/* What that leaves out of the drift along the track, as the mean motion is not linear in `a`. */
double fs_drift_curvature_m_s(const fs_reference *reference, double da_m);

/* Lets a spacecraft's own elements drift, with that curvature. */
void fs_coast_for(const fs_reference *reference, const fs_drift *drift, double duration_s,
                  fs_roe *elements);

/* The reference's mean anomaly at the epoch. */
static inline double fs_anomaly_at_epoch_rad(const fs_reference *reference) {
    return reference->at_epoch.mean.mean_arg_latitude_rad - reference->argp_at_epoch_rad;
}

static inline double fs_anomaly_rad_s(const fs_reference *reference) {
    return reference->rates.mean_arg_latitude_rad_s - reference->rates.argp_rad_s;
}

/* How far ahead of the reference, in mean anomaly, a spacecraft with these elements is. */
static inline double fs_lead_rad(const fs_reference *reference, const fs_roe *own) {
    return (own->m[FS_DLAMBDA] - reference->cot_i * own->m[FS_DIY]) / reference->at_epoch.mean.a_m;
}

#endif

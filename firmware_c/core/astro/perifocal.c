#include "perifocal.h"

#define MAX_SERIES_DA 0.02f /* of `a` */
#define SMALL_TURN_RAD 1e-3 /* its cube is then lost in the noise */

static void set_row(double row[3], const fs_rate_slopes *slopes, double e) {
    row[0] = slopes->by_da_per_s;
    row[1] = slopes->by_de_per_s * e;
    row[2] = slopes->by_dix_per_s;
}

void fs_drift_init(fs_drift *drift, const fs_reference *reference) {
    const double e = reference->e;
    set_row(drift->per_s[0], &reference->dlambda_drift, e);
    set_row(drift->per_s[1], &reference->argp_drift, e);
    set_row(drift->per_s[2], &reference->diy_drift, e);
    for (size_t k = 0u; k < 3u; k++) {
        drift->per_s[1][k] = e * (drift->per_s[1][k] + reference->cot_i * drift->per_s[2][k]);
        for (size_t row = 0u; row < 3u; row++) {
            drift->single_per_s[row][k] = (float)drift->per_s[row][k];
        }
    }
}

fs_cos_sin fs_periapsis_before(const fs_reference *reference, double age_s) {
    const fs_cos_sin now = reference->periapsis;
    const double turn_rad = reference->rates.argp_rad_s * age_s;
    const fs_cos_sin turn = fs_is_within(turn_rad, SMALL_TURN_RAD)
                                ? (fs_cos_sin){1.0 - 0.5 * turn_rad * turn_rad, turn_rad}
                                : fs_sincos(turn_rad);
    return (fs_cos_sin){now.cos * turn.cos + now.sin * turn.sin,
                        now.sin * turn.cos - now.cos * turn.sin};
}

void fs_to_perifocal(const fs_reference *reference, fs_cos_sin periapsis, fs_roe *elements) {
    double *const m = elements->m;
    const double dex_m = m[FS_DEX];
    m[FS_DEALONG] = periapsis.cos * dex_m + periapsis.sin * m[FS_DEY];
    m[FS_DEACROSS] =
        periapsis.cos * m[FS_DEY] - periapsis.sin * dex_m + reference->e_cot_i * m[FS_DIY];
}

void fs_from_perifocal(const fs_reference *reference, fs_roe *elements) {
    double *const m = elements->m;
    const double along_m = m[FS_DEALONG];
    const double across_m = m[FS_DEACROSS] - reference->e_cot_i * m[FS_DIY];
    m[FS_DEX] = reference->periapsis.cos * along_m - reference->periapsis.sin * across_m;
    m[FS_DEY] = reference->periapsis.sin * along_m + reference->periapsis.cos * across_m;
}

void fs_drift_for(const fs_drift *drift, double duration_s, fs_roe *elements) {
    double *const m = elements->m;
    float by_j2_m[FS_ROE_COUNT] = {(float)m[FS_DA],  0.0f, (float)m[FS_DEALONG], 0.0f,
                                   (float)m[FS_DIX], 0.0f};
    const float *const by = drift->single_per_s[0];
    const float along_m_s = by[1] * by_j2_m[FS_DEALONG] + by[2] * by_j2_m[FS_DIX];
    fs_drift_single(drift, (float)duration_s, by_j2_m);
    /* Kepler's drift is a thousand times J2's, and alone needs double precision. */
    m[FS_DLAMBDA] += duration_s * (drift->per_s[0][0] * m[FS_DA] + (double)along_m_s);
    m[FS_DEACROSS] += (double)by_j2_m[FS_DEACROSS];
    m[FS_DIY] += (double)by_j2_m[FS_DIY];
}

void fs_add_decay(const fs_drift *drift, float da_rate_m_s, double duration_s, fs_roe *elements) {
    if (da_rate_m_s * da_rate_m_s > 0.0f) {
        const double da_m = (double)da_rate_m_s * duration_s;
        const double area_m_s = 0.5 * da_m * duration_s;
        elements->m[FS_DA] += da_m;
        for (size_t row = 0u; row < 3u; row++) {
            elements->m[2u * row + 1u] += area_m_s * drift->per_s[row][0];
        }
    }
}

double fs_drift_curvature_m_s(const fs_reference *reference, double da_m) {
    const float share = (float)da_m / (float)reference->at_epoch.mean.a_m;
    const double rate_rad_s = reference->rates.mean_motion_rad_s;
    if (fs_absf(share) <= MAX_SERIES_DA || !(share > -1.0f)) {
        return (double)((float)rate_rad_s * (float)da_m * share *
                        (1.875f - share * (2.1875f - 2.4609375f * share)));
    }
    const double x = da_m / reference->at_epoch.mean.a_m;
    return rate_rad_s * reference->at_epoch.mean.a_m *
           (1.0 / ((1.0 + x) * fs_sqrt(1.0 + x)) - 1.0 + 1.5 * x);
}

void fs_coast_for(const fs_reference *reference, const fs_drift *drift, double duration_s,
                  fs_roe *elements) {
    fs_drift_for(drift, duration_s, elements);
    elements->m[FS_DLAMBDA] += duration_s * fs_drift_curvature_m_s(reference, elements->m[FS_DA]);
}

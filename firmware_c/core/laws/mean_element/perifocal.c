#include "perifocal.h"

#define GRID_STEP_RAD (FS_TWO_PI / FS_GRID_POINTS)

static void set_row(double row[3], const fs_rate_slopes *slopes, double e) {
    row[0] = slopes->by_da_per_s;
    row[1] = slopes->by_de_per_s * e;
    row[2] = slopes->by_dix_per_s;
}

static void set_drift(fs_drift *drift, const fs_reference *reference) {
    const double e = reference->e;
    set_row(drift->per_s[0], &reference->dlambda_drift, e);
    set_row(drift->per_s[1], &reference->argp_drift, e);
    set_row(drift->per_s[2], &reference->diy_drift, e);
    for (size_t k = 0u; k < 3u; k++) {
        drift->per_s[1][k] = e * (drift->per_s[1][k] + reference->cot_i * drift->per_s[2][k]);
    }
}

static void set_point(fs_grid_point *out, double e, double eta, double eccentric_rad) {
    const fs_cos_sin eccentric = fs_sincos(eccentric_rad);
    const double r_over_a = 1.0 - e * eccentric.cos;
    const double x = eccentric.cos - e;
    const double y = eta * eccentric.sin;
    const fs_cos_sin anomaly = {x / r_over_a, y / r_over_a};
    const fs_orbit_point point = {anomaly, e * anomaly.cos, e * anomaly.sin, eta};
    fs_burn_effect effect;
    fs_position_partials partials;
    fs_gauss(1.0, e, 0.0, 0.0, &point, &effect);
    fs_position_partials_at(e, anomaly, &partials);

    out->anomaly_rad = (float)(eccentric_rad - e * eccentric.sin);
    out->width_rad = (float)(GRID_STEP_RAD * r_over_a);
    out->x = (float)x;
    out->y = (float)y;
    for (size_t k = 0u; k < FS_IN_PLANE_COUNT; k++) {
        out->by_radial[k] = (float)effect.radial.m[k];
        out->by_transverse[k] = (float)effect.transverse.m[k];
        out->to_radial[k] = (float)partials.radial[k];
        out->to_transverse[k] = (float)partials.transverse[k];
    }
}

void fs_grid_init(fs_grid *grid, const fs_reference *reference) {
    const double eta = fs_sqrt(1.0 - reference->e * reference->e);
    set_drift(&grid->drift, reference);
    grid->anomaly_rad_s = reference->rates.mean_arg_latitude_rad_s - reference->rates.argp_rad_s;
    grid->per_eta = (float)(1.0 / eta);
    for (uint32_t j = 0u; j < FS_GRID_POINTS; j++) {
        set_point(&grid->points[j], reference->e, eta, GRID_STEP_RAD * (double)j);
    }
}

void fs_to_perifocal(const fs_reference *reference, fs_cos_sin periapsis, fs_roe *elements) {
    double *const m = elements->m;
    const double dex_m = m[FS_DEX];
    m[FS_DEALONG] = periapsis.cos * dex_m + periapsis.sin * m[FS_DEY];
    m[FS_DEACROSS] = periapsis.cos * m[FS_DEY] - periapsis.sin * dex_m +
                     reference->e * reference->cot_i * m[FS_DIY];
}

void fs_from_perifocal(const fs_reference *reference, fs_roe *elements) {
    double *const m = elements->m;
    const double along_m = m[FS_DEALONG];
    const double across_m = m[FS_DEACROSS] - reference->e * reference->cot_i * m[FS_DIY];
    m[FS_DEX] = reference->periapsis.cos * along_m - reference->periapsis.sin * across_m;
    m[FS_DEY] = reference->periapsis.sin * along_m + reference->periapsis.cos * across_m;
}

void fs_drift_for(const fs_drift *drift, double duration_s, fs_roe *elements) {
    double *const m = elements->m;
    for (size_t row = 0u; row < 3u; row++) { /* the drifting elements are the odd ones */
        const double *const by = drift->per_s[row];
        m[2u * row + 1u] +=
            duration_s * (by[0] * m[FS_DA] + by[1] * m[FS_DEALONG] + by[2] * m[FS_DIX]);
    }
}

void fs_position_partials_at(double e, fs_cos_sin true_anomaly, fs_position_partials *partials) {
    const double c = true_anomaly.cos;
    const double s = true_anomaly.sin;
    const double eta = fs_sqrt(1.0 - e * e);
    const double per_eta = 1.0 / eta;
    const double r_over_p = 1.0 / (1.0 + e * c);
    partials->radial[FS_DA] = eta * eta * r_over_p;
    partials->radial[FS_DLAMBDA] = e * s * per_eta;
    partials->radial[FS_DEALONG] = -c;
    partials->radial[FS_DEACROSS] = -s * per_eta;
    partials->transverse[FS_DA] = 0.0;
    partials->transverse[FS_DLAMBDA] = (1.0 + e * c) * per_eta;
    partials->transverse[FS_DEALONG] = (1.0 + r_over_p) * s;
    partials->transverse[FS_DEACROSS] =
        -(e * (1.0 + eta * eta / (1.0 + eta)) + c * (2.0 + e * c)) * r_over_p * per_eta;
}

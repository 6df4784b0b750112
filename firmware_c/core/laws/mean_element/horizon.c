#include "horizon.h"

static double floor_of(double value) {
    const double nearest = fs_round(value);
    return nearest > value ? nearest - 1.0 : nearest;
}

static fs_cos_sin periapsis_at(const fs_reference *reference, double since_epoch_s) {
    return fs_sincos(reference->argp_at_epoch_rad + reference->rates.argp_rad_s * since_epoch_s);
}

void fs_horizon_init(fs_horizon *horizon, const fs_reference *reference, const fs_grid *grid,
                     double now_s, double deadline_s, double lead_s) {
    const double period_s = FS_TWO_PI / grid->anomaly_rad_s;
    const double since_periapsis_s = fs_anomaly_at_epoch_rad(reference) / grid->anomaly_rad_s;
    const double first = floor_of((now_s + lead_s + since_periapsis_s) / period_s);
    const double last = floor_of((deadline_s + lead_s + since_periapsis_s) / period_s);
    horizon->deadline_s = deadline_s;
    horizon->periapsis_at_deadline = periapsis_at(reference, deadline_s);
    horizon->seconds_per_rad = (float)(1.0 / grid->anomaly_rad_s);
    horizon->argp_per_rad = (float)(reference->rates.argp_rad_s / grid->anomaly_rad_s);
    horizon->revolution_count = 0u;
    double number = first;
    for (size_t n = 0u; n < FS_MAX_REVOLUTIONS && number <= last; n++) {
        fs_revolution *const revolution = &horizon->revolutions[n];
        revolution->start_s = number * period_s - since_periapsis_s;
        const fs_cos_sin periapsis = periapsis_at(reference, revolution->start_s);
        revolution->to_go_s = (float)(deadline_s + lead_s - revolution->start_s);
        revolution->cos_argp = (float)periapsis.cos;
        revolution->sin_argp = (float)periapsis.sin;
        horizon->revolution_count++;
        number += 1.0;
        if (n + 1u == FS_MAX_REVOLUTIONS / 2u) {
            number = fs_max(number, last + 1.0 - (double)(FS_MAX_REVOLUTIONS / 2u));
        }
    }
}

double fs_instant_s(const fs_horizon *horizon, const fs_grid *grid, size_t instant) {
    const float since_s =
        grid->points[instant % FS_GRID_POINTS].anomaly_rad * horizon->seconds_per_rad;
    return horizon->revolutions[instant / FS_GRID_POINTS].start_s + (double)since_s;
}

float fs_to_go_s(const fs_horizon *horizon, const fs_grid *grid, size_t instant) {
    return horizon->revolutions[instant / FS_GRID_POINTS].to_go_s -
           grid->points[instant % FS_GRID_POINTS].anomaly_rad * horizon->seconds_per_rad;
}

/* What a normal burn does to dix and diy, which stay with the node while periapsis turns. */
static void inclination_by_normal(const fs_horizon *horizon, const fs_grid *grid, size_t instant,
                                  float inclination[2]) {
    const fs_revolution *const revolution = &horizon->revolutions[instant / FS_GRID_POINTS];
    const fs_grid_point *const point = &grid->points[instant % FS_GRID_POINTS];
    const float turn_rad = horizon->argp_per_rad * point->anomaly_rad; /* hundredths at most */
    const float x = (point->x - turn_rad * point->y) * grid->per_eta;
    const float y = (point->y + turn_rad * point->x) * grid->per_eta;
    inclination[0] = revolution->cos_argp * x - revolution->sin_argp * y;
    inclination[1] = revolution->sin_argp * x + revolution->cos_argp * y;
}

void fs_effect_at_deadline(const fs_horizon *horizon, const fs_grid *grid, size_t instant,
                           const float burn_m[3], fs_roe *effect) {
    const fs_grid_point *const point = &grid->points[instant % FS_GRID_POINTS];
    float inclination[2];
    inclination_by_normal(horizon, grid, instant, inclination);
    for (size_t k = 0u; k < FS_IN_PLANE_COUNT; k++) {
        effect->m[k] =
            (double)(point->by_radial[k] * burn_m[0] + point->by_transverse[k] * burn_m[1]);
    }
    effect->m[FS_DIX] = (double)(inclination[0] * burn_m[2]);
    effect->m[FS_DIY] = (double)(inclination[1] * burn_m[2]);
    fs_drift_for(&grid->drift, (double)fs_to_go_s(horizon, grid, instant), effect);
}

void fs_multipliers_init(fs_multipliers *multipliers, const fs_grid *grid,
                         const fs_roe *of_elements) {
    const double *const y = of_elements->m;
    for (size_t k = 0u; k < FS_ROE_COUNT; k++) {
        multipliers->of[k] = (float)y[k];
    }
    for (size_t k = 0u; k < 3u; k++) {
        multipliers->drift_per_s[k] =
            (float)(y[FS_DLAMBDA] * grid->drift.per_s[0][k] +
                    y[FS_DEACROSS] * grid->drift.per_s[1][k] + y[FS_DIY] * grid->drift.per_s[2][k]);
    }
}

void fs_primer(const fs_horizon *horizon, const fs_grid *grid, const fs_multipliers *multipliers,
               size_t instant, float primer[3]) {
    const fs_grid_point *const point = &grid->points[instant % FS_GRID_POINTS];
    const float to_go_s = fs_to_go_s(horizon, grid, instant);
    const float *const y = multipliers->of;
    const float da = y[FS_DA] + to_go_s * multipliers->drift_per_s[0];
    const float along = y[FS_DEALONG] + to_go_s * multipliers->drift_per_s[1];
    const float dix = y[FS_DIX] + to_go_s * multipliers->drift_per_s[2];
    const float *const r = point->by_radial;
    const float *const t = point->by_transverse;
    float inclination[2];
    inclination_by_normal(horizon, grid, instant, inclination);
    primer[0] = da * r[0] + y[FS_DLAMBDA] * r[1] + along * r[2] + y[FS_DEACROSS] * r[3];
    primer[1] = da * t[0] + y[FS_DLAMBDA] * t[1] + along * t[2] + y[FS_DEACROSS] * t[3];
    primer[2] = dix * inclination[0] + y[FS_DIY] * inclination[1];
}

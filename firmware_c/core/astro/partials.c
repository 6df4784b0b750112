#include "partials.h"

/* As fs_orbit_point, with the eccentricity vector. Angles are from the node. */
typedef struct {
    float ex;
    float ey;
    float eta;
    float e_cos_f;
    float e_sin_f;
    fs_direction latitude;
} orbit_point;

static void locate(const fs_reference *reference, const fs_elements *orbit, float age_s,
                   orbit_point *point) {
    fs_direction e = {(float)orbit->ex, (float)orbit->ey};
    float mean_rad = (float)orbit->mean_arg_latitude_rad;
    if (age_s * age_s > 0.0f) {
        mean_rad -= (float)fs_anomaly_rad_s(reference) * age_s;
    }
    if (reference->is_equatorial) { /* count the angles from the reference's node */
        const float node_rad = (float)(orbit->raan_rad - reference->now.mean.raan_rad);
        const float shift_rad = reference->inclination.cos > 0.0 ? node_rad : -node_rad;
        e = fs_add_angles(e, fs_direction_of(shift_rad));
        mean_rad += shift_rad;
    }
    const float ex = point->ex = e.cos;
    const float ey = point->ey = e.sin;
    const float eta = point->eta = fs_sqrtf(1.0f - (ex * ex + ey * ey));
    const fs_direction eccentric = fs_solve_kepler(ex, ey, mean_rad);
    const float e_sin_e = ex * eccentric.sin - ey * eccentric.cos;
    const float a_over_r = 1.0f / (1.0f - (ex * eccentric.cos + ey * eccentric.sin));
    const float squeeze = e_sin_e / (1.0f + eta);
    point->latitude = (fs_direction){a_over_r * (eccentric.cos - ex + ey * squeeze),
                                     a_over_r * (eccentric.sin - ey - ex * squeeze)};
    point->e_cos_f = eta * eta * a_over_r - 1.0f;
    point->e_sin_f = eta * e_sin_e * a_over_r;
}

static void set_rows(float e, fs_direction f, fs_direction u, float rows[6][FS_ROE_COUNT]) {
    const float eta = fs_sqrtf(1.0f - e * e);
    const float per_eta = 1.0f / eta;
    const float a_over_r = (1.0f + e * f.cos) * per_eta * per_eta;
    const float radial_speed = e * f.sin * per_eta; /* over n a */
    const float transverse_speed = eta * a_over_r;
    const float momentum[FS_IN_PLANE_COUNT] = {0.5f, 0.0f, -e * per_eta * per_eta, 0.0f};
    fs_in_plane_partials(e, eta, f, rows[0], rows[1]);
    for (size_t k = 0u; k < FS_IN_PLANE_COUNT; k++) { /* `momentum` is a dh / h */
        const float turn = rows[1][k] * a_over_r;
        rows[3][k] = -radial_speed * momentum[k] - turn * per_eta;
        rows[4][k] = transverse_speed * (momentum[k] - rows[0][k] * a_over_r) + radial_speed * turn;
        rows[2][k] = rows[5][k] = 0.0f;
    }
    rows[3][FS_DEALONG] += f.sin * per_eta;
    rows[3][FS_DEACROSS] -= f.cos * per_eta;
    for (size_t k = FS_DIX; k < FS_ROE_COUNT; k++) {
        rows[0][k] = rows[1][k] = rows[3][k] = rows[4][k] = 0.0f;
    }
    rows[2][FS_DIX] = rows[0][FS_DA] * u.sin;
    rows[2][FS_DIY] = -rows[0][FS_DA] * u.cos;
    rows[5][FS_DIX] = radial_speed * u.sin + transverse_speed * u.cos;
    rows[5][FS_DIY] = transverse_speed * u.sin - radial_speed * u.cos;
}

static void set_column(float column[FS_ROE_COUNT], float da, float dlambda, fs_direction de) {
    column[FS_DA] = da;
    column[FS_DLAMBDA] = dlambda;
    column[FS_DEALONG] = de.cos;
    column[FS_DEACROSS] = de.sin;
    column[FS_DIX] = column[FS_DIY] = 0.0f;
}

void fs_find_partials(const fs_reference *reference, const fs_mean_elements *mean, float age_s,
                      float rows[6][FS_ROE_COUNT], float by_burn_s[3][FS_ROE_COUNT]) {
    const fs_direction back = {(float)reference->periapsis.cos, -(float)reference->periapsis.sin};
    const float e = (float)reference->e;
    const float cot_i = (float)reference->cot_i;
    orbit_point at;
    locate(reference, &mean->mean, age_s, &at);
    const fs_direction f = fs_add_angles(at.latitude, back);
    set_rows(e, f, at.latitude, rows);

    /* Those of fs_gauss, turned to the reference's periapsis. */
    const fs_direction own_e = fs_add_angles((fs_direction){at.ex, at.ey}, back);
    const float p_s = at.eta / (float)reference->rates.mean_motion_rad_s;
    const float r_s = p_s / (1.0f + at.e_cos_f);
    const float size_s = 2.0f * p_s / (at.eta * at.eta);
    const float per_1_eta = 1.0f / (1.0f + at.eta);
    const float node_s = r_s * at.latitude.sin * cot_i;
    set_column(by_burn_s[0], size_s * at.e_sin_f,
               -p_s * at.e_cos_f * per_1_eta - 2.0f * r_s * at.eta,
               (fs_direction){p_s * f.sin, -p_s * f.cos});
    set_column(by_burn_s[1], size_s * (1.0f + at.e_cos_f), (p_s + r_s) * at.e_sin_f * per_1_eta,
               (fs_direction){(p_s + r_s) * f.cos + r_s * own_e.cos,
                              (p_s + r_s) * f.sin + r_s * own_e.sin});
    set_column(by_burn_s[2], 0.0f, 0.0f,
               (fs_direction){node_s * own_e.sin, node_s * (e - own_e.cos)});
    by_burn_s[2][FS_DIX] = r_s * at.latitude.cos;
    by_burn_s[2][FS_DIY] = r_s * at.latitude.sin;
}

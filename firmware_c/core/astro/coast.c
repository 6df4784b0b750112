#include "coast_path.h"

#define THEORY_ERROR 0.004f /* of the relative orbit's size: J2's short-period terms */
#define ORBIT_CHORDS 64u    /* each then cuts inside the ellipse by about 0.1% */

void fs_chief_orbit_init(fs_chief_orbit *chief, const fs_reference *reference,
                         const fs_drift *drift, const fs_roe *own, double since_epoch_s) {
    const double anomaly_rad_s = fs_anomaly_rad_s(reference);
    const float raised = (float)own->m[FS_DA] / (float)reference->at_epoch.mean.a_m;
    chief->drift = drift;
    chief->e = (float)reference->e;
    chief->mean_motion_rad_s = (float)reference->rates.mean_motion_rad_s;
    chief->anomaly_rad =
        (float)fs_wrap(fs_anomaly_at_epoch_rad(reference) + anomaly_rad_s * since_epoch_s +
                       fs_lead_rad(reference, own));
    chief->anomaly_rad_s = (float)anomaly_rad_s * fs_clampf(1.0f - 1.5f * raised, 0.5f, 1.5f);
    chief->argp_rad =
        (float)fs_wrap(reference->argp_at_epoch_rad + reference->rates.argp_rad_s * since_epoch_s);
    chief->argp_rad_s = (float)reference->rates.argp_rad_s;
}

void fs_gauss_terms_at(const fs_chief_orbit *chief, float time_s, fs_gauss_terms *phase) {
    fs_set_gauss_terms(phase, chief->e, fs_eccentric_at_rad(chief, time_s),
                       fs_periapsis_at(chief, time_s));
}

void fs_change_by_burn(const fs_chief_orbit *chief, const fs_gauss_terms *phase, float time_s,
                       fs_vec3f burn_m, float change_m[FS_ROE_COUNT]) {
    for (size_t k = 0u; k < FS_IN_PLANE_COUNT; k++) {
        change_m[k] = burn_m.x * phase->by_radial[k] + burn_m.y * phase->by_transverse[k];
    }
    change_m[FS_DIX] = burn_m.z * phase->by_normal[0];
    change_m[FS_DIY] = burn_m.z * phase->by_normal[1];
    fs_drift_single(chief->drift, -time_s, change_m);
}

void fs_allow_for_burn(fs_coast *coast, float sigma_m) {
    coast->da_sigma_m = fs_hypotf(coast->da_sigma_m, 2.0f * sigma_m);
    coast->sideways_sigma_m = fs_hypotf(coast->sideways_sigma_m, 2.0f * sigma_m);
}

float fs_along_sigma_m(const fs_chief_orbit *chief, const fs_coast *coast, float time_s) {
    const float mean_da_m = fs_hypotf(coast->da_sigma_m, 0.5f * coast->da_rate_sigma_m_s * time_s);
    return fs_hypotf(coast->dlambda_sigma_m, 1.5f * chief->mean_motion_rad_s * time_s * mean_da_m);
}

void fs_position_partials_at(const fs_chief_orbit *chief, float eccentric_rad,
                             fs_position_partials *partials) {
    const float e = chief->e;
    const fs_direction eccentric = fs_direction_of(eccentric_rad);
    const float time_s =
        (eccentric_rad - e * eccentric.sin - chief->anomaly_rad) / chief->anomaly_rad_s;
    const float eta = fs_sqrtf(1.0f - e * e);
    const float r_over_a = 1.0f - e * eccentric.cos;
    const float r_over_p = r_over_a / (eta * eta);
    const fs_direction f = {(eccentric.cos - e) / r_over_a, eta * eccentric.sin / r_over_a};
    const fs_direction w = fs_periapsis_at(chief, time_s);
    const float radial[FS_IN_PLANE_COUNT] = {r_over_a, e * f.sin / eta, -f.cos, -f.sin / eta};
    const float transverse[FS_IN_PLANE_COUNT] = {
        0.0f, eta / r_over_a, (1.0f + r_over_p) * f.sin,
        -(e * (1.0f + eta * eta / (1.0f + eta)) + f.cos * (2.0f + e * f.cos)) * r_over_p / eta};
    const float speed = fs_hypotf(radial[FS_DLAMBDA], transverse[FS_DLAMBDA]);
    const fs_direction climb = {transverse[FS_DLAMBDA] / speed, radial[FS_DLAMBDA] / speed};
    for (size_t k = 0u; k < FS_IN_PLANE_COUNT; k++) {
        partials->x[k] = climb.cos * radial[k] - climb.sin * transverse[k];
        partials->y[k] = climb.sin * radial[k] + climb.cos * transverse[k];
    }
    partials->z[0] = r_over_a * (w.sin * f.cos + w.cos * f.sin);
    partials->z[1] = r_over_a * (w.sin * f.sin - w.cos * f.cos);
    partials->time_s = time_s;
}

void fs_drifting_init(fs_drifting *drifting, const fs_chief_orbit *chief, float sense,
                      const float m[FS_ROE_COUNT], float da_rate_m_s) {
    for (size_t k = 0u; k < FS_ROE_COUNT; k++) {
        drifting->m[k] = sense * m[k];
    }
    for (size_t row = 0u; row < 3u; row++) {
        const float *const by = chief->drift->single_per_s[row];
        drifting->rates_m_s[row] =
            sense * (by[0] * m[FS_DA] + by[1] * m[FS_DEALONG] + by[2] * m[FS_DIX]);
    }
    drifting->da_rate_m_s = da_rate_m_s;
    drifting->dlambda_m_s2 = 0.5f * chief->drift->single_per_s[0][0] * da_rate_m_s;
}

fs_swing fs_swing_at(const fs_drifting *of, float e, float time_s) {
    const float de_m = fs_hypotf(of->m[FS_DEALONG], of->m[FS_DEACROSS] + time_s * of->rates_m_s[1]);
    const float di_m = fs_hypotf(of->m[FS_DIX], of->m[FS_DIY] + time_s * of->rates_m_s[2]);
    const float along_m = (2.0f * de_m + e * fs_absf(of->m[FS_DA])) / (1.0f - e * e);
    return (fs_swing){along_m, fs_hypotf(along_m, di_m)};
}

fs_capsule fs_capsule_at(const fs_chief_orbit *chief, const fs_coast *coast,
                         const fs_coast_limit *limit, float swing_m, float time_s) {
    const float fastest = fs_sqrtf((1.0f + chief->e) / (1.0f - chief->e));
    const float sideways_m = fs_hypotf(coast->sideways_sigma_m, coast->da_rate_sigma_m_s * time_s);
    return (fs_capsule){limit->sigmas * fastest * fs_along_sigma_m(chief, coast, time_s),
                        limit->radius_m + limit->sigmas * sideways_m + THEORY_ERROR * swing_m};
}

float fs_range_now_m(const fs_chief_orbit *chief, const fs_coast *coast, fs_vec3f centre_m) {
    fs_position_partials partials;
    fs_drifting path;
    fs_position_partials_at(chief, fs_eccentric_at_rad(chief, 0.0f), &partials);
    fs_drifting_init(&path, chief, 1.0f, coast->m, coast->da_rate_m_s);
    return fs_normf(fs_addf(fs_coast_position_m(&partials, &path), centre_m));
}

float fs_gap_at_pass_m(const fs_chief_orbit *chief, const fs_coast *coast,
                       const fs_coast_limit *limit, fs_pass pass, fs_vec3f *leverage) {
    fs_position_partials partials;
    fs_gauss_terms phase;
    fs_drifting path;
    float by_axis[3];
    fs_position_partials_at(chief, pass.eccentric_rad, &partials);
    fs_drifting_init(&path, chief, 1.0f, coast->m, coast->da_rate_m_s);
    const fs_swing swing = fs_swing_at(&path, chief->e, partials.time_s);
    const fs_capsule capsule = fs_capsule_at(chief, coast, limit, swing.all_m, partials.time_s);
    const fs_vec3f point_m = fs_addf(fs_coast_position_m(&partials, &path), limit->centre_m);
    const fs_vec3f off_m = fs_off_axis_m(point_m, capsule);
    fs_vec3f away = fs_normf(off_m) > 0.0f ? fs_unitf(off_m) : (fs_vec3f){0.6f, 0.0f, 0.8f};
    float gap_m = fs_normf(off_m) - capsule.radius_m;
    /* A relative orbit that is all to one side leaves by the capsule's end, for far less fuel. */
    if (gap_m < 0.0f &&
        fs_absf(fs_dlambda_at_m(&path, partials.time_s)) > swing.along_m + capsule.radius_m) {
        away = (fs_vec3f){0.0f, point_m.y > 0.0f ? 1.0f : -1.0f, 0.0f};
        gap_m = fs_absf(point_m.y) - capsule.along_m - capsule.radius_m;
    }
    fs_gauss_terms_at(chief, 0.0f, &phase);
    for (size_t axis = 0u; axis < 3u; axis++) {
        float change_m[FS_ROE_COUNT];
        fs_change_by_burn(chief, &phase, 0.0f,
                          (fs_vec3f){(float)(axis == 0u), (float)(axis == 1u), (float)(axis == 2u)},
                          change_m);
        fs_drifting_init(&path, chief, -1.0f, change_m, 0.0f);
        by_axis[axis] = fs_dotf(away, fs_coast_position_m(&partials, &path));
    }
    *leverage = fs_vec3f_of(by_axis);
    return gap_m;
}

bool fs_orbit_clears(float e, float argp_rad, const float m[FS_ROE_COUNT], float distance_m) {
    const fs_chief_orbit chief = {NULL, e, 1.0f, 0.0f, 1.0f, argp_rad, 0.0f};
    fs_drifting path;
    fs_vec3f to_m = fs_zerof();
    fs_clear(&path, sizeof path);
    fs_copy(path.m, m, sizeof path.m);
    for (size_t n = 0u; n <= ORBIT_CHORDS; n++) {
        const fs_vec3f from_m = to_m;
        fs_position_partials partials;
        fs_position_partials_at(&chief, (float)n * (FS_TWO_PI_F / ORBIT_CHORDS), &partials);
        to_m = fs_coast_position_m(&partials, &path);
        if (n > 0u &&
            fs_normf(fs_betweenf(from_m, to_m, fs_nearest_share(from_m, to_m))) < distance_m) {
            return false;
        }
    }
    return true;
}

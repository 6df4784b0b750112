#include "outlook.h"

void fs_outlook_init(fs_outlook *ahead, const fs_grid *grid, double anomaly_rad) {
    const fs_grid_point *const points = grid->points;
    const double wrapped_rad = fs_wrap(anomaly_rad);
    const float now_rad = (float)(wrapped_rad < 0.0 ? wrapped_rad + FS_TWO_PI : wrapped_rad);
    const float seconds_per_rad = (float)(1.0 / grid->anomaly_rad_s);
    ahead->grid = grid;
    ahead->first_point = 0u;
    while (ahead->first_point < FS_GRID_POINTS &&
           points[ahead->first_point].anomaly_rad <= now_rad) {
        ahead->first_point++;
    }
    for (size_t n = 0u; n < FS_GRID_POINTS; n++) {
        const size_t j = ahead->first_point + n;
        const float revolution_rad = j < FS_GRID_POINTS ? 0.0f : (float)FS_TWO_PI;
        ahead->time_s[n] =
            (points[j % FS_GRID_POINTS].anomaly_rad + revolution_rad - now_rad) * seconds_per_rad;
    }
}

void fs_path_of(const fs_reference *reference, const fs_grid *grid, const fs_roe *elements,
                fs_path *out) {
    const fs_cos_sin periapsis = reference->periapsis;
    fs_roe now = *elements;
    fs_to_perifocal(reference, periapsis, &now);
    fs_roe later = now;
    fs_drift_for(&grid->drift, 1.0, &later);
    for (size_t k = 0u; k < FS_ROE_COUNT; k++) {
        out->m[k] = (float)now.m[k];
        out->m_s[k] = k % 2u != 0u && k < FS_IN_PLANE_COUNT ? (float)(later.m[k] - now.m[k]) : 0.0f;
    }
    const float c = (float)periapsis.cos;
    const float s = (float)periapsis.sin;
    const float dix_m = out->m[FS_DIX];
    out->m[FS_DIX] = c * dix_m + s * out->m[FS_DIY];
    out->m[FS_DIY] = c * out->m[FS_DIY] - s * dix_m;
}

void fs_position_at(const fs_outlook *ahead, const fs_path *path, size_t sample, float out_m[3]) {
    const fs_grid_point *const point =
        &ahead->grid->points[(ahead->first_point + sample) % FS_GRID_POINTS];
    out_m[0] = 0.0f;
    out_m[1] = 0.0f;
    for (size_t k = 0u; k < FS_IN_PLANE_COUNT; k++) {
        const float element_m = path->m[k] + path->m_s[k] * ahead->time_s[sample];
        out_m[0] += point->to_radial[k] * element_m;
        out_m[1] += point->to_transverse[k] * element_m;
    }
    out_m[2] = path->m[FS_DIX] * point->y - path->m[FS_DIY] * point->x;
}

void fs_nearest_on_chord(const float from_m[3], const float to_m[3], float nearest_m[3]) {
    const float chord_m[3] = {to_m[0] - from_m[0], to_m[1] - from_m[1], to_m[2] - from_m[2]};
    const float closing_m2 = -fs_dotf(from_m, chord_m);
    const float length_m2 = fs_dotf(chord_m, chord_m);
    const float share = closing_m2 <= 0.0f       ? 0.0f
                        : closing_m2 < length_m2 ? closing_m2 / length_m2
                                                 : 1.0f;
    for (size_t axis = 0u; axis < 3u; axis++) {
        nearest_m[axis] = from_m[axis] + share * chord_m[axis];
    }
}

#include "arc.h"

void fs_arc_from(double rate_rad_s, const fs_state *start, fs_arc *arc) {
    const fs_vec3 per_rad_m = fs_scale(1.0 / rate_rad_s, start->velocity_m_s);
    arc->rate_rad_s = rate_rad_s;
    arc->x_mean_m = 4.0 * start->position_m.x + 2.0 * per_rad_m.y;
    arc->x_cos_m = start->position_m.x - arc->x_mean_m;
    arc->x_sin_m = per_rad_m.x;
    arc->y_mean_m = start->position_m.y - 2.0 * per_rad_m.x;
    arc->z_cos_m = start->position_m.z;
    arc->z_sin_m = per_rad_m.z;
}

void fs_arc_at(const fs_arc *arc, double time_s, fs_state *state) {
    const double angle_rad = arc->rate_rad_s * time_s;
    const fs_cos_sin turn = fs_sincos(angle_rad);
    const double swing_m = arc->x_cos_m * turn.cos + arc->x_sin_m * turn.sin;
    const double swing_per_rad_m = arc->x_sin_m * turn.cos - arc->x_cos_m * turn.sin;
    const double drift_per_rad_m = -1.5 * arc->x_mean_m;
    state->position_m.x = arc->x_mean_m + swing_m;
    state->position_m.y = arc->y_mean_m + drift_per_rad_m * angle_rad + 2.0 * swing_per_rad_m;
    state->position_m.z = arc->z_cos_m * turn.cos + arc->z_sin_m * turn.sin;
    state->velocity_m_s.x = arc->rate_rad_s * swing_per_rad_m;
    state->velocity_m_s.y = arc->rate_rad_s * (drift_per_rad_m - 2.0 * swing_m);
    state->velocity_m_s.z = arc->rate_rad_s * (arc->z_sin_m * turn.cos - arc->z_cos_m * turn.sin);
}

double fs_arc_max_acceleration_m_s2(const fs_arc *arc) {
    const double in_plane_m2 = arc->x_cos_m * arc->x_cos_m + arc->x_sin_m * arc->x_sin_m;
    const double normal_m2 = arc->z_cos_m * arc->z_cos_m + arc->z_sin_m * arc->z_sin_m;
    return arc->rate_rad_s * arc->rate_rad_s * fs_sqrt(4.0 * in_plane_m2 + normal_m2);
}

double fs_distance(const fs_vec3 *a, const fs_vec3 *b) {
    return fs_norm(fs_sub(*a, *b));
}

/* The position on a coast, by eccentric anomaly. It is private to coast.c and nearest_pass.c, and
 * inline because a search spends most of its time here. */
#ifndef FS_COAST_PATH_H
#define FS_COAST_PATH_H

#include "coast.h"

/* What the elements do to the position at one anomaly. */
typedef struct {
    float time_s;
    float x[FS_IN_PLANE_COUNT];
    float y[FS_IN_PLANE_COUNT];
    float z[2];
} fs_position_partials;

/* Elements now, and how they change. */
typedef struct {
    float m[FS_ROE_COUNT];
    float rates_m_s[3]; /* of dlambda, deacross and diy */
    float da_rate_m_s;
    float dlambda_m_s2; /* half of its acceleration */
} fs_drifting;

static inline float fs_hypotf(float a, float b) {
    return fs_sqrtf(a * a + b * b);
}

static inline float fs_eccentric_at_rad(const fs_chief_orbit *chief, float time_s) {
    return fs_eccentric_anomaly_rad(chief->e, chief->anomaly_rad + chief->anomaly_rad_s * time_s);
}

static inline fs_direction fs_periapsis_at(const fs_chief_orbit *chief, float time_s) {
    return fs_direction_of(chief->argp_rad + chief->argp_rad_s * time_s);
}

/* Those of perifocal.c, turned through the flight-path angle. */
void fs_position_partials_at(const fs_chief_orbit *chief, float eccentric_rad,
                             fs_position_partials *partials);

/* `sense` is 1 for a neighbour's elements, and -1 for a change of ours. */
void fs_drifting_init(fs_drifting *drifting, const fs_chief_orbit *chief, float sense,
                      const float m[FS_ROE_COUNT], float da_rate_m_s);

static inline float fs_dlambda_at_m(const fs_drifting *of, float time_s) {
    return of->m[FS_DLAMBDA] + time_s * (of->rates_m_s[0] + time_s * of->dlambda_m_s2);
}

static inline fs_vec3f fs_coast_position_m(const fs_position_partials *by, const fs_drifting *of) {
    const float da_m = of->m[FS_DA] + by->time_s * of->da_rate_m_s;
    const float along_m = of->m[FS_DEALONG];
    const float across_m = of->m[FS_DEACROSS] + by->time_s * of->rates_m_s[1];
    return (fs_vec3f){
        by->x[FS_DA] * da_m + by->x[FS_DEALONG] * along_m + by->x[FS_DEACROSS] * across_m,
        by->y[FS_DA] * da_m + by->y[FS_DEALONG] * along_m + by->y[FS_DEACROSS] * across_m +
            by->y[FS_DLAMBDA] * fs_dlambda_at_m(of, by->time_s),
        by->z[0] * of->m[FS_DIX] + by->z[1] * (of->m[FS_DIY] + by->time_s * of->rates_m_s[2])};
}

/* Bounds how far the position strays from dlambda's own: along the track, and in all. */
typedef struct {
    float along_m;
    float all_m;
} fs_swing;

fs_swing fs_swing_at(const fs_drifting *of, float e, float time_s);

/* What a position must clear at some time: a capsule along the track. */
typedef struct {
    float along_m; /* half of its length */
    float radius_m;
} fs_capsule;

/* `swing_m` is the relative orbit's size, of which the theory leaves a share out. */
fs_capsule fs_capsule_at(const fs_chief_orbit *chief, const fs_coast *coast,
                         const fs_coast_limit *limit, float swing_m, float time_s);

/* From the nearest point of its axis. */
static inline fs_vec3f fs_off_axis_m(fs_vec3f point_m, fs_capsule capsule) {
    point_m.y -= fs_clampf(point_m.y, -capsule.along_m, capsule.along_m);
    return point_m;
}

#endif

/* Angles, Kepler's equation and Gauss's in single precision, for searches over many orbits. */
#ifndef FS_ANOMALY_H
#define FS_ANOMALY_H

#include "perifocal.h"

#define FS_TWO_PI_F ((float)FS_TWO_PI)

typedef struct {
    float cos;
    float sin;
} fs_direction;

/* The nearest whole number, for any that is under four million. */
static inline float fs_nearest_whole(float value) {
    return (value + 0x1.8p23f) - 0x1.8p23f;
}

/* Good to 1e-6, and twenty times quicker than fs_sincos on the M4F. */
fs_direction fs_direction_of(float angle_rad);

static inline fs_direction fs_add_angles(fs_direction from, fs_direction by) {
    return (fs_direction){from.cos * by.cos - from.sin * by.sin,
                          from.sin * by.cos + from.cos * by.sin};
}

float fs_eccentric_anomaly_rad(float e, float mean_rad);

/* Kepler's equation by Newton's method, which is quicker and gives the direction. The angles and
 * the eccentricity vector may be counted from any line. */
fs_direction fs_solve_kepler(float ex, float ey, float mean_rad);

/* Gauss's equations at one point of the orbit, for the perifocal elements. A burn is in metres: its
 * delta-v over the mean motion. */
typedef struct {
    float by_radial[FS_IN_PLANE_COUNT];
    float by_transverse[FS_IN_PLANE_COUNT];
    float by_normal[2]; /* the inclination vector, along and across some periapsis */
} fs_gauss_terms;

/* `turn` is from that periapsis to the present one. */
void fs_set_gauss_terms(fs_gauss_terms *phase, float e, float eccentric_rad, fs_direction turn);

#endif

/* exports.h with the headers that it needs; cffi reads that file without a preprocessor. */
#ifndef KERNEL_H
#define KERNEL_H

#include <math.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#include "exports.h"

enum {
    COLUMN_VELOCITY = 3,
    COLUMN_MASS = 6,
    COLUMN_DELTA_V = 7,
    COLUMNS = 8
};

static inline double dot3(const double a[3], const double b[3]) {
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

static inline double norm3(const double a[3]) {
    return sqrt(dot3(a, a));
}

static inline void cross3(const double a[3], const double b[3], double out[3]) {
    for (int k = 0; k < 3; k++) {
        out[k] = a[(k + 1) % 3] * b[(k + 2) % 3] - a[(k + 2) % 3] * b[(k + 1) % 3];
    }
}

/* One body's flight through one tick: a coast, a burn and a coast. */
typedef struct {
    const dynamics *world;
    const vehicle *craft;
    double start_s;
    double mass_kg; /* at the start */
    double delay_s;
    double burn_s;
    double force_n[3];
    double flow_kg_s;
} tick_path;

/* dynamics.c. Times on a path count from the start of its tick. */
double density_kg_m3(const atmosphere *air, double radius_m);

/* At least the rate at which the position turns, and at least that of a circular orbit there. */
double turn_rate_rad_s(const gravity_field *field, const double state[6]);

/* False if the flight ends on the way. */
bool follow_path(const tick_path *path, double from_s, double to_s, double state[6]);

void path_acceleration(const tick_path *path, double at_s, bool is_burning, const double state[6],
                       double out_m_s2[3]);

/* path.c. The path that joins a body's row of the truth to its next. Returns its miss in m. */
double recover_path(const flown_block *block, size_t row, size_t body, tick_path *path);

/* pair_search.c. The body of a gauge, then its origin. */
typedef struct {
    double time_s;
    double states[2][6];
} pair_state;

typedef struct {
    double value_m;
    double time_s;
} gauge_reading;

/* The body's position from the gauge's centre, in inertial axes. */
void gauge_vector(const gauge *g, const double body[6], const double origin[6], double out_m[3]);

/* Lowers `least` to the gauge's least reading between two instants of a tick. False if it could
 * not follow the paths. */
bool search_pair(const gauge *g, const tick_path *const paths[2], const pair_state *from,
                 double to_s, gauge_reading *least);

#endif

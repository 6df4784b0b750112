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

/* Unit vectors: radial, along-track and normal. The last two are zero in a vertical fall. */
static inline void orbit_frame(const double r[3], const double v[3], double axes[3][3]) {
    cross3(r, v, axes[2]);
    const double per_radius = 1.0 / norm3(r);
    const double per_momentum = norm3(axes[2]) > 0.0 ? 1.0 / norm3(axes[2]) : 0.0;
    for (int k = 0; k < 3; k++) {
        axes[0][k] = r[k] * per_radius;
        axes[2][k] *= per_momentum;
    }
    cross3(axes[2], axes[0], axes[1]);
}

static inline const double *truth_of(const dynamics *world, size_t row, size_t body) {
    return &world->truth[(row * world->bodies + body) * COLUMNS];
}

static inline bool has_nozzles(const vehicle *craft) {
    return craft->attitude != NULL && craft->attitude->nozzle_count > 0u;
}

static inline bool has_faces(const vehicle *craft) {
    return craft->attitude != NULL && craft->attitude->has_faces;
}

/* What the perturbations do to one body over a span: a quadratic in the fraction of the span. */
typedef struct {
    double start_s;
    double per_span_s;
    double terms_m_s2[3][3];
    double density_ratio; /* the true density over the profile's */
    bool is_prediction;   /* so a millimetre is near enough */
} span_forces;

/* Of an end so far, and one body's. */
static inline flight_end earlier_end(flight_end first, flight_end end, size_t body) {
    end.body = body;
    return end.cause != END_NONE && (first.cause == END_NONE || end.time_s < first.time_s) ? end
                                                                                           : first;
}

/* attitude.c. `errors_rad` is a body's part of `attitude_noise`, or NULL. Times count from the
 * start of the tick, which is where the unit's motion is until it is advanced. */
void sample_poses(const attitude_unit *unit, const double *errors_rad, double from_s, double to_s,
                  pose_mix *mix);

/* Also sets the unit's poses, and fills in the row for the tick's end. */
void advance_attitude(attitude_unit *unit, const double *errors_rad, double step_s,
                      double row[ATTITUDE_COLUMNS]);

/* Sets the poses of a tick from its two ends alone. */
void recover_poses(attitude_unit *unit, const double before[4], const double after[4],
                   double step_s);

/* The box's cross-section towards a direction in this tick, over its greatest. */
double area_share(const attitude_unit *unit, const double r[3], const double v[3],
                  const double towards[3]);

/* nozzles.c. Fills in a path's burn, and its force in body axes. Returns the sum of the nozzles'
 * thrusts; 0 with no burn. */
double ignite_nozzles(const double *errors_rad, const double *pointing_rad, double step_s,
                      tick_path *path, double body_n[3]);

/* time_table.c */
void interpolate(const time_table *table, double time_s, double *out);

/* atmosphere.c */
#define MAX_DENSITY_RATIO 10.0 /* for bounds */

/* The equatorial radius plus the height. It is never less than the true radius. */
double level_radius_m(const atmosphere *air, const double position_m[3]);

double density_kg_m3(const atmosphere *air, double radius_m);

/* The true density over the profile's, at positions in the body's axes. False if there is none. */
bool density_ratios(const atmosphere *air, double time_s, size_t count, double positions_m[][3],
                    double *ratios);

/* sunlight.c. The share of the Sun that is in view at each of a span's three nodes, as weights that
 * keep the push of the whole span right when it crosses the shadow's edge. */
#define NODES 3
#define NODE_OFFSET 0.3872983346207417 /* Gauss and Legendre's, from the middle of a span of 1 */

void lit_shares(double body_radius_m, const double sun_m[3], double nodes_m[NODES][3],
                double shares[NODES]);

/* Cuts a commanded burn to its first stretch in full sunlight. `state` is that at the tick. */
void keep_burn_in_sunlight(const dynamics *world, double start_s, const double state[6],
                           vehicle *craft);

/* integrator.c. Times on a path count from the start of its tick. `rows` are as the truth's. */
flight_end fly_path(const tick_path *path, const span_forces *others, double from_s, double to_s,
                    double state[6]);

flight_end fly_whole_ticks(const tick_path *paths, size_t count, double step_s, double *rows);

/* At least the rate at which the position turns, and at least that of a circular orbit there. */
double turn_rate_rad_s(const gravity_field *field, const double state[6]);

void path_acceleration(const tick_path *path, double at_s, bool is_burning, const double state[6],
                       double out_m_s2[3]);

/* perturbations.c. All the paths are of one tick. */
flight_end fly_perturbed(const tick_path *paths, size_t count, double from_s, double to_s,
                         double *rows);

/* dynamics.c. Under every force. False if the flight ends on the way. */
bool follow_path(const tick_path *path, double from_s, double to_s, double state[6]);

/* history.c. Keeps the paths of the tick that is about to be flown. */
void remember_paths(const dynamics *world, size_t row, const tick_path *paths);

/* A spacecraft's state so long before a tick. After the tick, whose burn has not been commanded
 * yet, it is that of a coast. False if the spacecraft is not in flight then. */
bool state_at_age(const dynamics *world, size_t row, size_t body, int64_t age_ns, double state[6]);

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

/* coasts.c. A point of a pair's coast: the first body less the second. */
typedef struct {
    double time_s;
    double state[6];
    double error_m; /* of its position, at most */
} coast_knot;

/* Its start, then every node up to one beyond the horizon, unless a body comes down before. */
typedef struct {
    coast_start start;
    bool is_exact; /* it was integrated, and not taken from the linear model */
    size_t count;
    coast_knot *knots;
} pair_coast;

/* Fills in a coast from its `start`. */
void trace_coast(const coast_model *model, bool must_be_exact, pair_coast *coast);

/* coast_family.c. Of all the coasts that start between two that are close together. */
typedef struct {
    double least_m; /* the true least distance is between these two */
    double most_m;
    double estimate_m;
    double share;        /* of the way from the one start to the other, of the coast that has it */
    bool is_model_worse; /* than the error of taking the family to be straight */
} family_minimum;

/* `bend_m_s` bounds how far a start's velocity is from a blend of the two, and `bend_m` its
 * position. */
family_minimum least_of_family(const coast_model *model, const pair_coast *first,
                               const pair_coast *last, double bend_m, double bend_m_s);

#endif

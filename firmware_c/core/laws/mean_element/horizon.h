/* The instants at which a plan may burn, and what a burn at each does by the deadline. */
#ifndef FS_HORIZON_H
#define FS_HORIZON_H

#include "perifocal.h"

/* A longer horizon keeps its first and last revolutions, which is where the best burns lie. */
#define FS_MAX_REVOLUTIONS 16u
#define FS_MAX_INSTANTS (FS_MAX_REVOLUTIONS * FS_GRID_POINTS)

/* One orbit of the reference, from periapsis. */
typedef struct {
    double start_s; /* since the epoch */
    float to_go_s;  /* from when we pass its start until the deadline */
    float cos_argp;
    float sin_argp;
} fs_revolution;

/* An instant is a revolution's index times FS_GRID_POINTS, plus a grid point's. */
typedef struct {
    double deadline_s; /* since the epoch */
    fs_cos_sin periapsis_at_deadline;
    float seconds_per_rad;
    float argp_per_rad; /* for each radian of mean anomaly */
    size_t revolution_count;
    fs_revolution revolutions[FS_MAX_REVOLUTIONS];
} fs_horizon;

/* `lead_s` is how much sooner than the reference we pass each point of the orbit. */
void fs_horizon_init(fs_horizon *horizon, const fs_reference *reference, const fs_grid *grid,
                     double now_s, double deadline_s, double lead_s);

/* When the reference passes the instant, since the epoch. */
double fs_instant_s(const fs_horizon *horizon, const fs_grid *grid, size_t instant);

float fs_to_go_s(const fs_horizon *horizon, const fs_grid *grid, size_t instant);

/* The change in the perifocal elements at the deadline. A burn is in radial, transverse and normal
 * axes, and in metres: its delta-v over the mean motion. */
void fs_effect_at_deadline(const fs_horizon *horizon, const fs_grid *grid, size_t instant,
                           const float burn_m[3], fs_roe *effect);

/* Lagrange multipliers of the elements at the deadline, with what they make of each constant
 * element's drift. */
typedef struct {
    float of[FS_ROE_COUNT];
    float drift_per_s[3];
} fs_multipliers;

void fs_multipliers_init(fs_multipliers *multipliers, const fs_grid *grid,
                         const fs_roe *of_elements);

/* Lawden's primer vector: what a unit burn along each axis is worth. It is the transpose of
 * fs_effect_at_deadline. */
void fs_primer(const fs_horizon *horizon, const fs_grid *grid, const fs_multipliers *multipliers,
               size_t instant, float primer[3]);

#endif

/* The Udwadia-Kalaba equation: of all thrust accelerations u with A u = b, the one with the least
 * sum of m |u|^2. */
#ifndef FS_SOLVER_H
#define FS_SOLVER_H

#include "../../generated/packets.h"
#include "../../math/vec3.h"

#define FS_MAX_UNKNOWNS (3u * FS_MAX_CONSTRAINED_SPACECRAFT)

/* The least damping. It stands where a pseudo-inverse has its rank tolerance. */
#define FS_MIN_DAMPING 1e-9

/* One row of A u = b. It ties two spacecraft, of which at least one thrusts. */
typedef struct {
    uint8_t constraint; /* its index in the configured list */
    uint8_t ends[2];
    double direction[2][3]; /* a unit vector for each end */
    double demand_m_s2;
    double error_m;  /* of its constraint */
    double rate_m_s; /* of that error */
} fs_row;

typedef struct {
    size_t fleet_size;
    uint32_t thrusting_mask;
    double mass_kg[FS_MAX_CONSTRAINED_SPACECRAFT];
    size_t row_count;
    fs_row rows[FS_MAX_CONSTRAINTS];
} fs_problem;

typedef struct {
    double thrust_m_s2[FS_MAX_UNKNOWNS]; /* three for each spacecraft */
    double damping;
    double unmet_m_s2;                                /* the largest element of b - A u, */
    uint8_t unmet_constraint;                         /* and whose it is */
    double factors[FS_MAX_UNKNOWNS][FS_MAX_UNKNOWNS]; /* working space, too large for the stack */
} fs_solution;

/* Thrust is held for a tick, so what it has to cancel is taken half-way through. */
typedef struct {
    fs_state now;
    fs_state midway;
    fs_vec3 gravity_m_s2; /* midway */
} fs_motion;

typedef struct {
    double elapsed_s; /* since the epoch */
    double step_s;
    double lead_s; /* how much further ahead than midway the directions are taken */
} fs_row_terms;

/* From the inertial motions of the constraint's first and second spacecraft. The demand still lacks
 * the terms in the error and its rate, whose gains depend on all the rows. */
void fs_build_row(const fs_constraint_entry_packet *constraint, const fs_motion *first,
                  const fs_motion *second, const fs_row_terms *terms, fs_row *row);

static inline bool fs_thrusts(const fs_problem *problem, size_t member) {
    return (problem->thrusting_mask & fs_bit(member)) != 0u;
}

/* With the rows of A M^(-1/2) scaled to unit length, this is their pseudo-inverse, where singular
 * values fade out around the damping's square root. So redundant rows change nothing, contradictory
 * ones give least squares, and the answer never jumps with the rank: spacecraft whose sensors
 * differ a little still agree. */
void fs_solve(const fs_problem *problem, double damping, fs_solution *solution);

/* Takes from accelerations all that would change a row of the problem that was just solved. */
void fs_keep_free_part(const fs_problem *problem, const fs_solution *solution,
                       double accelerations_m_s2[]);

#endif

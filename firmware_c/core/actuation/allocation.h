/* Shares an impulse among fixed nozzles: as much of it as they can give, in its very direction, for
 * the least cost. That is a linear program with three equations, solved by the simplex method. */
#ifndef FS_ALLOCATION_H
#define FS_ALLOCATION_H

#include "../generated/flight_limits.h"
#include "../math/vec3f.h"

/* No nozzle gives more than this many times the wanted impulse, whatever its own limit. */
#define FS_MAX_OVERHEAD 20.0f

/* Impulses are fractions of the one that is wanted. */
typedef struct {
    size_t count;
    const fs_vec3f *directions; /* unit vectors */
    float most[FS_MAX_NOZZLES];
    float costs[FS_MAX_NOZZLES];
} fs_allocation_problem;

/* Fills in each nozzle's impulse, and returns the size of their sum, from 0 to 1. */
float fs_allocate(const fs_allocation_problem *problem, fs_vec3f direction,
                  float impulses[FS_MAX_NOZZLES]);

#endif

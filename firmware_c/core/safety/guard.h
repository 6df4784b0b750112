/* The guard stage, under every law: no burn may lead into a neighbour's keep-out or under the
 * altitude floor, and a path that already leads into a keep-out is steered out of it. A burn that
 * it changes also keeps to the law's spheres. */
#ifndef FS_GUARD_H
#define FS_GUARD_H

#include "../actuation/vehicle.h"
#include "../navigation/locate.h"
#include "course.h"
#include "passive.h"
#include "spheres.h"

typedef struct {
    const fs_tick *tick;
    const fs_state *own;
    const fs_polar_state *orbit; /* the same */
    fs_navigation *navigation;
    fs_traffic traffic;
    const fs_spheres *spheres;
    const fs_state *target; /* that they are about, minus our state; NULL if unknown or if none */
    const fs_vehicle *vehicle;
    const fs_capability *thruster; /* NULL if it may not fire: the guard then only reports */
} fs_guard_inputs;

/* All zeros is its starting state. */
typedef struct {
    fs_course course;
    int64_t conflict_ns; /* when a neighbour was last in the way, if `has_had_conflict` */
    bool has_had_conflict;
} fs_guard_memory;

/* Changes a demand as little as it must. True if it did; `blocked_by` is then set, if it was for a
 * neighbour. A demand that is safe keeps its very bits. */
bool fs_guard(const fs_guard_inputs *in, fs_prediction *workspace, fs_guard_memory *memory,
              fs_demand *demand, uint8_t *blocked_by);

#endif

/* Impulses at fixed times, and those of least delta-v that make a given change. It is a coarse
 * planner, but so cheap that a route can be chosen from a hundred of its plans.
 *
 * Burns are in metres, as in horizon.h, and in RTN. A change is of the perifocal elements, carried
 * as a coast to the grid's epoch. */
#ifndef FS_IMPULSES_H
#define FS_IMPULSES_H

#include "../../astro/coast.h"
#include "../../astro/eclipse.h"

#define FS_NODES 36u

/* Times are from its epoch. */
typedef struct {
    fs_chief_orbit chief; /* at the epoch */
    float max_m;          /* of the burn at one node */
    float min_m;
    bool is_dark[FS_NODES]; /* in eclipse, for a thruster that needs sunlight */
    float times_s[FS_NODES];
    fs_gauss_terms phases[FS_NODES];
} fs_grid;

/* `chief` is set. `thrust_m_s` is the burn that each second of full thrust gives. */
void fs_lay_out_grid(fs_grid *grid, float start_s, float end_s, float thrust_m_s, float least_m);

/* Call next. A burn, and `spare_s` either side of it, must be in sunlight. */
void fs_shade_grid(fs_grid *grid, const fs_eclipse *eclipse, float thrust_m_s, float spare_s);

/* Adds what the burns of the nodes from `first` and before `end` do. */
void fs_add_changes(const fs_grid *grid, const fs_vec3f burns_m[FS_NODES], size_t first, size_t end,
                    float change_m[FS_ROE_COUNT]);

/* Sets those nodes' burns. Returns the size of a burn for what they fail to do. With `shuns_drift`,
 * radial burns are preferred, though they cost more: one that is cut short starts no drift. */
float fs_solve_impulses(const fs_grid *grid, size_t first, size_t end,
                        const float wanted_m[FS_ROE_COUNT], bool shuns_drift,
                        fs_vec3f burns_m[FS_NODES]);

#endif

/* A law's keep-out and keep-in spheres and its corridors, as bounds on a burn that the guard has
 * changed. */
#ifndef FS_SPHERES_H
#define FS_SPHERES_H

#include "../astro/spheres.h"
#include "half_spaces.h"
#include "prediction.h"

typedef struct {
    const fs_spheres *spheres;
    const fs_prediction *prediction;
    float step_s;
    float horizon_s;
    float centre_s; /* of the burn, from now */
    float noise_m;
    fs_vec3f target_m; /* from us */
    fs_vec3f target_m_s;
    fs_vec3f up; /* unit vectors of the target's orbit */
    fs_vec3f pole;
    float rate_rad_s;
    bool waives_corridors; /* for the sake of the keep-out */
    bool has_met_corridor;
} fs_sphere_check;

/* Sets the target's frame. `target` is its state minus ours. */
void fs_place_spheres(fs_sphere_check *check, const fs_state *own, const fs_state *target);

/* False if a burn leads across a sphere's margin, or does too little about a coast that does.
 * `bound` is then the one that it breaks by most. */
bool fs_keeps_to_spheres(fs_sphere_check *check, fs_vec3f burn_m_s, fs_half_space *bound);

#endif

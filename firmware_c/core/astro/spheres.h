/* Keep-out and keep-in spheres, fixed in a target's orbit frame. */
#ifndef FS_ASTRO_SPHERES_H
#define FS_ASTRO_SPHERES_H

#include "../generated/flight_limits.h"
#include "../math/vec3.h"

typedef struct {
    fs_vec3 centre_m; /* from the target: radial, along-track, normal */
    double radius_m;
    bool keep_out;
} fs_sphere;

typedef struct {
    size_t count;
    fs_sphere of[FS_MAX_SPHERES];
} fs_spheres;

#endif

/* Keep-out and keep-in spheres, fixed in a target's orbit frame. */
#ifndef FS_ASTRO_SPHERES_H
#define FS_ASTRO_SPHERES_H

#include "corridors.h"

typedef struct {
    fs_vec3 centre_m; /* from the target: radial, along-track, normal */
    double radius_m;
    bool keep_out;
} fs_sphere;

typedef struct {
    size_t count;
    fs_sphere of[FS_MAX_SPHERES];
    const fs_corridors *corridors; /* about the same target, while they bind; or NULL */
} fs_spheres;

#endif

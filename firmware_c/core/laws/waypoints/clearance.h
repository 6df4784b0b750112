/* Proves that a path keeps to its spheres and corridors at every instant, with a bounded amount of
 * work. */
#ifndef FS_CLEARANCE_H
#define FS_CLEARANCE_H

#include "../../astro/spheres.h"
#include "arc.h"

typedef enum {
    FS_PATH_SAFE,
    FS_PATH_UNSAFE,
    FS_PATH_UNDECIDED
} fs_path_verdict;

/* One proof, over consecutive arcs that share its allowance of work. Begin with zeros. */
typedef struct {
    bool is_long; /* of a long leg, which is allowed more work */
    size_t steps;
    size_t corridor_steps; /* each arc has its own allowance of these */
    double reached_s;      /* safe up to here; or, after FS_PATH_UNSAFE, a time of violation */
} fs_proof;

/* From the nearest sphere's surface; negative on the forbidden side. */
double fs_clearance_m(const fs_spheres *spheres, const fs_vec3 *point_m);

/* Makes a set of one sphere, about the origin. */
void fs_only_keep_out(double radius_m, fs_spheres *spheres);

fs_path_verdict fs_check_arc(const fs_spheres *spheres, double margin_m, const fs_arc *arc,
                             double duration_s, fs_proof *proof);

fs_path_verdict fs_check_corridors(const fs_corridors *corridors, float margin_m, const fs_arc *arc,
                                   double duration_s, fs_proof *proof);

#endif

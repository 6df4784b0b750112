/* A neighbour's orbit about us, and how near it comes under a steady difference in drag. */
#ifndef FS_RELATIVE_ORBIT_H
#define FS_RELATIVE_ORBIT_H

#include "../../math/vec3f.h"

#define FS_DRIFT_PER_DA 1.5f /* backwards along the track, in each radian of orbit */

/* A relative eccentricity or inclination vector, in axes that turn with our argument of latitude.
 */
typedef struct {
    float cos_m;
    float sin_m;
} fs_phasor;

/* Mean elements, the neighbour's less ours. It is `da_m - e.cos_m` above us,
 * `dlambda_m + 2 e.sin_m` ahead, and `i.sin_m` across the track. */
typedef struct {
    float da_m; /* the one that would give its drift */
    float dlambda_m;
    fs_phasor e;
    fs_phasor i;
} fs_relative_orbit;

static inline float fs_signf(float value) {
    return value < 0.0f ? -1.0f : 1.0f;
}

static inline float fs_amplitude_m(fs_phasor phasor) {
    return fs_sqrtf(phasor.cos_m * phasor.cos_m + phasor.sin_m * phasor.sin_m);
}

static inline float fs_size_m(const fs_relative_orbit *orbit) {
    return fs_amplitude_m(orbit->e) + fs_amplitude_m(orbit->i);
}

static inline fs_phasor fs_turned(fs_phasor phasor, fs_phasor turn) {
    return (fs_phasor){phasor.cos_m * turn.cos_m - phasor.sin_m * turn.sin_m,
                       phasor.cos_m * turn.sin_m + phasor.sin_m * turn.cos_m};
}

fs_relative_orbit fs_orbit_between(const fs_relative_orbit *from, const fs_relative_orbit *to);

/* The least radial and cross-track distance over an orbit with no drift. */
float fs_passive_clearance_m(const fs_relative_orbit *orbit);

/* The least distance within an angle of orbit, while `da_m` grows by `climb_m` a radian. Distances
 * along the track count for `along_share` of what they are. */
float fs_closest_approach_m(const fs_relative_orbit *orbit, float climb_m, float horizon_rad,
                            float along_share);

#endif

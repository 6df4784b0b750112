/* Approach corridors: cones from a target, fixed in its orbit frame, to stay in when near it.
 *
 * Corridors that share an axis make a funnel, and each of them binds within its own range. Funnels
 * are alternatives: within the longest range of all, a point must be in one of them. Vectors are
 * from the target: radial, along-track, normal. */
#ifndef FS_ASTRO_CORRIDORS_H
#define FS_ASTRO_CORRIDORS_H

#include "../generated/flight_limits.h"
#include "../math/vec3f.h"

typedef struct {
    fs_vec3f axis;
    float sine; /* of the half angle, which is at most a right angle */
    float cosine;
    float range_m;
    uint8_t funnel; /* the first corridor on its axis */
} fs_corridor;

typedef struct {
    size_t count;
    float range_m; /* the longest */
    fs_corridor of[FS_MAX_CORRIDORS];
} fs_corridors;

/* The surface that a point is judged by: a corridor's cone, or the sphere at its range. */
typedef struct {
    float clearance_m; /* negative on the forbidden side */
    uint8_t corridor;
    bool is_cone;
} fs_wall;

/* Sets the funnels and the longest range, and gives that to each funnel's outermost corridor. */
void fs_join_corridors(fs_corridors *corridors);

/* No point of the segment has less clearance. For a single point, it is exact. */
fs_wall fs_wall_of_chord(const fs_corridors *corridors, fs_vec3f from_m, fs_vec3f to_m);

static inline fs_wall fs_wall_at(const fs_corridors *corridors, fs_vec3f point_m) {
    return fs_wall_of_chord(corridors, point_m, point_m);
}

/* The unit vector along which a point's clearance from its wall grows fastest. */
fs_vec3f fs_off_wall(const fs_corridors *corridors, fs_wall wall, fs_vec3f point_m);

#endif

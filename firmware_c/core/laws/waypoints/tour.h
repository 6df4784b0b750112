/* A tour, and the staging area in which the next one is put together. */
#ifndef FS_TOUR_H
#define FS_TOUR_H

#include "../../generated/packets.h"
#include "clearance.h"

typedef struct {
    fs_vec3 position_m;
    double duration_s; /* of the leg that ends here */
} fs_waypoint;

typedef struct {
    size_t count;
    uint16_t laps;
    fs_waypoint waypoints[FS_MAX_WAYPOINTS];
    fs_spheres spheres;
} fs_tour;

typedef struct {
    bool is_open;
    uint32_t waypoint_mask; /* those that have arrived */
    uint32_t sphere_mask;
    fs_tour tour;
} fs_staging;

/* Discards what was staged, even if it refuses. */
fs_reason fs_staging_open(fs_staging *staging, size_t waypoints, size_t spheres, uint16_t laps);

/* Stages spheres that are on board already, in place of any that were announced. */
void fs_staging_keep_spheres(fs_staging *staging, const fs_spheres *spheres);

/* Each takes the configuration packet or the command of the same layout. */
fs_reason fs_stage_waypoint(fs_staging *staging, const fs_packet *packet);
fs_reason fs_stage_sphere(fs_staging *staging, const fs_packet *packet);

/* Accepts if all that was announced has arrived, and no leg is shorter than `shortest_s`. */
fs_reason fs_staging_close(fs_staging *staging, double shortest_s);

/* Where the leg to a waypoint starts. NULL for the very first leg, which starts anywhere. */
const fs_waypoint *fs_waypoint_before(const fs_tour *tour, size_t index, bool is_later_lap);

/* Finds what dooms a tour wherever it starts from. Paths are checked later, leg by leg. */
fs_reason fs_screen_tour(const fs_tour *tour, double rate_rad_s, double margin_m);

#endif

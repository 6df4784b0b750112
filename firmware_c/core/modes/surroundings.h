/* What the supervisor knows at a tick, and the spheres that a coast must keep out of. */
#ifndef FS_SURROUNDINGS_H
#define FS_SURROUNDINGS_H

#include "../actuation/vehicle.h"
#include "../astro/spheres.h"
#include "../navigation/locate.h"

#define FS_MAX_OBSTACLES (FS_MAX_SPACECRAFT + FS_MAX_SPHERES)

/* No estimate of `da` is trusted to better than this for a long coast, whatever the filter says. */
#define FS_LEAST_DA_SIGMA_M 1.0f

/* The law's own keep-out spheres, as it last gave them. */
typedef struct {
    uint8_t count;
    uint8_t about; /* an index, or FS_REFERENCE_POINT */
    fs_vec3f centres_m[FS_MAX_SPHERES];
    float radii_m[FS_MAX_SPHERES];
} fs_law_keep_outs;

/* `spheres` may be NULL. */
void fs_note_keep_outs(fs_law_keep_outs *keep_outs, const fs_spheres *spheres, size_t about);

typedef struct {
    const fs_tick *tick;
    fs_navigation *navigation;
    const fs_thruster *thruster;
    const fs_vehicle *vehicle;
    uint32_t controlling_mask; /* the neighbours that fly their law */
    const fs_law_keep_outs *keep_outs;
} fs_surroundings;

/* A neighbour's keep-out, or one of the law's. */
typedef struct {
    size_t subject;
    fs_coast coast;
    fs_coast_limit limit; /* only its sphere is set */
} fs_obstacle;

/* Some of the numbers below this may be no obstacle's. */
static inline size_t fs_obstacle_count(const fs_surroundings *around) {
    return around->tick->setup->config.formation_size + around->keep_outs->count;
}

/* The index of what it is about. */
static inline size_t fs_obstacle_subject(const fs_surroundings *around, size_t number) {
    return number < around->tick->setup->config.formation_size ? number : around->keep_outs->about;
}

/* False if that number is none, or has no track. */
bool fs_get_obstacle(const fs_surroundings *around, size_t number, fs_obstacle *obstacle);

/* Our own orbit must be known, and there must be a reference. */
void fs_find_chief_orbit(const fs_surroundings *around, fs_chief_orbit *chief);

/* The least distance from an obstacle's surface for some time, by the estimate alone. */
float fs_room_m(const fs_chief_orbit *chief, const fs_obstacle *obstacle, float within_s);

/* The time within which a track that is alive will have been measured again. */
float fs_news_s(const fs_surroundings *around);

/* Whether a neighbour has no track, and may yet be heard in good time. */
bool fs_expects_tracks(const fs_surroundings *around);

#endif

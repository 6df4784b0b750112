/* A way round, for when the guard blocks the way to the slot.
 *
 * Two spacecraft that must pass each other along the track would push at the keep-out for ever.
 * So a blocked one moves its slot to give the pair parallel eccentricity and inclination vectors,
 * with which they cannot meet whatever their along-track places. Once there, it eases the slot
 * back: feedback would answer a jump by swinging along the track, into the keep-out again. */
#ifndef FS_DETOUR_H
#define FS_DETOUR_H

#include "../../astro/relative_elements.h"

typedef struct {
    uint8_t widenings; /* 0 without a detour */
    fs_roe offset;
    double return_rad; /* left until the offset is gone; 0 unless it is easing back */
    /* Of the window of time over which progress is judged. */
    double left_rad;
    double blocked_rad;
    double first_error_m;
} fs_detour;

/* The neighbour that is in the way. */
typedef struct {
    fs_roe slot_from_ours; /* with both detours in it */
    bool gives_way_too;
    bool has_lower_index; /* breaks the tie, so that the two pick opposite sides */
} fs_blocker;

/* Call at each guarded tick, with the angle that the orbit turns through in it. `blocker` is NULL
 * if the way is clear. True if the detour has widened or ended. */
bool fs_detour_update(fs_detour *detour, double tick_rad, double clear_m, const fs_roe *error,
                      const fs_blocker *blocker);

#endif

/* A way round, for when the guard blocks the way to the slot.
 *
 * Two spacecraft that must pass each other along the track would push at the keep-out for ever.
 * So a blocked one moves its aim to give the pair parallel eccentricity and inclination vectors,
 * with which they cannot meet whatever their along-track places. Once there, it eases the aim
 * back: feedback would answer a jump by swinging along the track, into the keep-out again. */
#ifndef FS_DETOUR_H
#define FS_DETOUR_H

#include "../../flockstep_law.h"
#include "barycenter.h"

typedef struct {
    uint8_t widenings; /* 0 without a detour */
    uint8_t failures;  /* detours given up since the last that arrived; each turns the next aside */
    fs_roe offset;     /* of the aim from the slot */
    double return_rad; /* left until the offset is gone; 0 unless it is easing back */

    /* A neighbour that keeps no slot is waited for, until it has drifted past. */
    uint8_t drifter;
    double wait_rad; /* at most; 0 for none */
    double climb_m;  /* what we have still to add to our semi-major axis, to leave it behind */

    /* Of the window of time over which progress is judged. */
    uint8_t blocker;
    double window_rad;
    double left_rad;
    double blocked_rad;
    double first_error_m;
} fs_detour;

/* What a detour is chosen from at one tick. */
typedef struct {
    const fs_view *view;
    fs_guidance *out;
    const fs_opinions *opinions;
    const fs_roe *aim; /* with the detour's offset in it */
    const fs_roe *error;
} fs_detour_context;

/* Call at each tick that steers with a keep-out. True if the aim has jumped. */
bool fs_detour_update(fs_detour *detour, const fs_detour_context *at);

#endif

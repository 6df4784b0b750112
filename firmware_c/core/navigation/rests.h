/* How a far, safe neighbour costs next to nothing. */
#ifndef FS_RESTS_H
#define FS_RESTS_H

#include "memory.h"

typedef struct {
    int64_t wake_ns;
    float duration_s;
} fs_rest;

/* The rest that would begin now. Tracks wake in turn, so that no tick has them all. A track's turn
 * is its place. Those that need the guard's prediction take our own, and so share one. */
fs_rest fs_rest_until_turn(const fs_navigation *navigation, size_t turn);

/* Lets a track rest, if its last measurement was believed. The neighbour's burns are still added to
 * it, but its fixes are passed over unless the law needs them. False if it may not. */
bool fs_rest_track(fs_navigation *navigation, size_t subject, int64_t wake_ns, float spare_m_s,
                   float clear_s);

/* Wakes those whose turn has come. */
void fs_end_rests(fs_navigation *navigation);

/* Takes a burn of ours from what each may spare. Returns those that still rest, and were found
 * clear for long enough. */
uint32_t fs_charge_rests(fs_navigation *navigation, float size_m_s, float clear_s);

/* A bound below the range of a neighbour that is far round the orbit, for a time to come. It needs
 * no position, and is 0 for one that is near. */
float fs_least_range_m(const fs_navigation *navigation, size_t subject, float ahead_s);

/* A confirmed track as perifocal elements, at a tenth of the cost of locating it. */
typedef struct {
    float apart_m[FS_ROE_COUNT]; /* with the ripple, as its position would have it */
    float sigma_m[FS_ROE_COUNT];
    float unannounced_m[FS_ROE_COUNT]; /* of our burns */
    float age_s;
} fs_outline;

/* False if it is located already, or if its position has more in it than its elements. */
bool fs_outline_track(fs_navigation *navigation, size_t subject, fs_outline *outline);

#endif

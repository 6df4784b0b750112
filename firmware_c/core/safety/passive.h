/* Passive safety: no burn, nor any part of one, may leave a coast that meets a neighbour's keep-out
 * within `passive_safety_s`. docs/passive-safety.md has the rules. */
#ifndef FS_PASSIVE_H
#define FS_PASSIVE_H

#include "keep_out.h"

/* What we and the neighbours are doing. */
typedef struct {
    uint32_t thrusting_mask; /* those that may be burning too */
    uint32_t adrift_mask;    /* and those that should be keeping their place, and cannot */
    bool is_steady;          /* our demand is continuous, as theirs then is */
    bool is_retreating;      /* and it is a retreat's burn */
} fs_traffic;

typedef struct {
    const fs_keep_out_check *keep_out;
    fs_traffic traffic;
    fs_chief_orbit chief;
    fs_coast_limit limit;
    uint32_t mask;      /* the neighbours that have a track */
    uint32_t lost_mask; /* those whose coasts enter the keep-out itself */
    /* A neighbour whose coast may be unsafe, by a young track that will soon be better. Until then
     * nothing is fired, unless the keep-out needs it. */
    size_t waits_for;
    bool may_withhold;
    /* Of a neighbour, and not just the opposite of ours: under a steady law, or once a burn has to
     * be changed, as the neighbour's then may be. */
    bool expects_any_burn;
    float gaps_m[FS_MAX_SPACECRAFT]; /* of their coasts, with no burn; at most 0 */
} fs_passive_check;

/* Looks at each coast as it is, and raises an event for one that breaks the keep-out. */
void fs_passive_check_init(fs_passive_check *check, const fs_keep_out_check *keep_out,
                           const fs_traffic *traffic);

/* Adds, for each neighbour, a bound that the burn breaks, and notes the worst if `conflict` has
 * none yet. True if it has noted one. */
bool fs_scan_coasts(const fs_passive_check *check, fs_vec3f burn_m_s, fs_half_spaces *bounds,
                    fs_conflict *conflict);

/* Whether some part of a burn would make a coast less safe than it may be. */
bool fs_spoils_a_coast(const fs_passive_check *check, fs_vec3f burn_m_s);

#endif

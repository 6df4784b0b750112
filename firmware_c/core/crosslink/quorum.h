/* Whether enough voters are heard for W-MSR to outvote the liars that it must tolerate. With fewer
 * it trims no less, so it stays within the honest opinions, but it may not reach agreement. */
#ifndef FS_QUORUM_H
#define FS_QUORUM_H

#include "neighbours.h"

/* Reports each change of `lacks_voters`. `listened_ns` is the time since we could first have heard.
 */
void fs_watch_quorum(bool *lacks_voters, const fs_neighbours *neighbours, const fs_tick *tick,
                     int64_t listened_ns);

/* Whose opinions count, where the table is open. Averaging with whoever is near would take days to
 * cross a long swarm, so it is our backbone alone, while enough of that is heard and in control. */
uint32_t fs_consulted_mask(const fs_setup *setup, const fs_neighbours *neighbours);

#endif

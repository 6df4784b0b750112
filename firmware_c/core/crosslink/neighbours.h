/* What the crosslink has delivered, how fresh it is, and who is persistently far off. */
#ifndef FS_NEIGHBOURS_H
#define FS_NEIGHBOURS_H

#include "../state.h"

void fs_take_broadcast(fs_core *core, const fs_packet *packet);

/* Call when the tick's inputs have ended. It settles heard_mask. */
void fs_age_neighbours(fs_core *core);

/* The spacecraft that have weight in the barycenter. */
uint32_t fs_weighted_mask(const fs_core *core);

/* F, lowered to what the weighted spacecraft can outvote: with a sole leader, 0. */
size_t fs_usable_tolerance(const fs_core *core);

/* Updates the suspects from each heard spacecraft's squared distance to the consensus, our own
 * included. Being trimmed does not make a suspect, and nor does being far off while closing in.
 * Suspicion is for the ground: it changes nothing on board. */
void fs_watch_neighbours(fs_core *core, const double distance2_m2[FS_MAX_SPACECRAFT]);

#endif

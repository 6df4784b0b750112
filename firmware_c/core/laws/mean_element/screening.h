/* From the neighbours' opinions to a consensus that liars cannot move. */
#ifndef FS_SCREENING_H
#define FS_SCREENING_H

#include "../../law.h"
#include "barycenter.h"

/* `opinions` has the offsets of those in `heard_mask`, and zeros for the rest. This decides who
 * votes, runs W-MSR, and updates the dropped and the suspects. */
void fs_screen_opinions(const fs_law_inputs *in, fs_law_outputs *out, uint32_t heard_mask,
                        fs_opinions *opinions, fs_consensus *consensus);

#endif

/* From what the crosslink has delivered to a consensus that liars cannot move. */
#ifndef FS_SCREENING_H
#define FS_SCREENING_H

#include "../../law.h"
#include "barycenter.h"
#include "history.h"

/* Brings the neighbours' opinions to the present, runs W-MSR on them, and updates the dropped and
 * the suspects. With an empty history there is nothing to compare them with, and none is used. */
void fs_screen_neighbours(const fs_law_inputs *in, fs_law_outputs *out, const fs_history *history,
                          const fs_reference *reference, fs_opinions *opinions,
                          fs_consensus *consensus);

#endif

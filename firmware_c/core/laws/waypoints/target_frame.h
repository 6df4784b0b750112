/* From the readings to our state in the target's turning frame. */
#ifndef FS_TARGET_FRAME_H
#define FS_TARGET_FRAME_H

#include "../../navigation/estimates.h"
#include "burn.h"

/* Sets the target's orbit, and the chaser's state and coast. False if the fix or the target's
 * reading is not trusted, or if the target is too far away for linear motion to mean anything. */
bool fs_locate_chaser(const fs_body *body, const fs_own_orbit *own, const fs_track *reading,
                      fs_polar_state *target_orbit, fs_chaser *chaser);

#endif

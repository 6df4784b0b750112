/* One spacecraft's fixes from tick to tick. This is a check on them, not a filter. */
#ifndef FS_TRACK_H
#define FS_TRACK_H

#include "../../state.h"
#include "gravity.h"
#include "rows.h"

typedef struct {
    bool has_fix;
    bool is_trusted;
    int64_t time_ns;
    fs_motion motion; /* only `now` is set unless it is trusted */
} fs_track;

/* Takes this tick's inertial state, and works out the motion half a tick on. False if the state is
 * under the surface, or more than `max_jump_m` from where the last one leads. */
bool fs_track_update(fs_track *track, const fs_core *core, const fs_gravity *gravity,
                     const fs_state *inertial, double max_jump_m);

#endif

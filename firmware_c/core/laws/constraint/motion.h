/* One spacecraft's motion over the coming tick, from its raw readings: a filter's lag would cost
 * the law its micrometres. */
#ifndef FS_MOTION_H
#define FS_MOTION_H

#include "../../setup.h"
#include "gravity.h"
#include "rows.h"

typedef struct {
    bool is_known;
    int64_t time_ns;
    fs_motion motion;
} fs_member_motion;

/* Takes this tick's inertial state, and works out the motion half a tick on. False if the state is
 * under the surface. */
bool fs_update_motion(fs_member_motion *member, const fs_setup *setup, int64_t time_ns,
                      const fs_gravity *gravity, const fs_state *inertial);

#endif

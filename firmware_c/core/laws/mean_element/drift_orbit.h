/* Feedback for an error that is too large for the linear law, or for the thruster.
 *
 * The linear law would spend most of its thrust radially, and swing past the slot when that ran
 * out. This one sets up a drift that it can still stop in time, and fires only where on the orbit a
 * burn does most good. */
#ifndef FS_DRIFT_ORBIT_H
#define FS_DRIFT_ORBIT_H

#include "../../flockstep_law.h"

typedef struct {
    double best_yield; /* of a burn, over about the last orbit */
    fs_vec3 owed_m_s;  /* below the minimum impulse */
} fs_drift_orbit;

/* `max_drift_m` is the largest `da` at a gain of 1, or 0 for no drift orbit at all. `effect` and
 * the error `ahead` are in the feedback policy's metric. The linear law overshoots, so if `room_m`
 * is above zero, it is left no error larger than that. */
bool fs_needs_drift_orbit(const fs_view *view, double max_drift_m, const fs_roe *ahead,
                          double deadband_m, double room_m);

/* In radial, transverse and normal axes. */
fs_vec3 fs_drift_orbit_burn_m_s(fs_drift_orbit *orbit, const fs_view *view, double max_drift_m,
                                const fs_burn_effect *effect, const fs_roe *ahead, double room_m);

#endif

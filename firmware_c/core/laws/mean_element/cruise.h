/* Feedback for an error that is too large for the linear law, or for the thruster.
 *
 * The linear law would spend most of its thrust radially, and swing past the slot when that ran
 * out. This one sets up a drift that it can still stop in time, and fires only where on the orbit a
 * burn does most good. */
#ifndef FS_CRUISE_H
#define FS_CRUISE_H

#include "../../astro/relative_elements.h"

typedef struct {
    double best_yield; /* of a burn, over about the last orbit */
    fs_vec3 owed_m_s;  /* below the minimum impulse */
} fs_cruise;

typedef struct {
    double max_drift_m; /* as a `da`; 0 never to cruise */
    double gain;
    double step_s;
    double min_delta_v_m_s;
    double max_delta_v_m_s;
} fs_cruise_limits;

/* `ahead` is the error in the feedback policy's metric, less the deadband. */
bool fs_must_cruise(const fs_reference *reference, const fs_cruise_limits *limits,
                    const fs_roe *ahead, double deadband_m);

/* In radial, transverse and normal axes. `effect` and `ahead` are in the policy's metric. */
fs_vec3 fs_cruise_burn_m_s(fs_cruise *cruise, const fs_reference *reference,
                           const fs_cruise_limits *limits, const fs_burn_effect *effect,
                           const fs_roe *ahead);

#endif

/* The feedback policy: a small step towards the slot at every tick, in the direction that a burn
 * can reach, saved up until it is worth firing. */
#ifndef FS_FEEDBACK_H
#define FS_FEEDBACK_H

#include "relative.h"

typedef struct {
    fs_roe owed; /* steps decided on and not yet fired, in the policy's metric */
} fs_feedback;

/* Into the policy's metric: the along-track element as it will be three radians of orbit later.
 * Without this an error in `a` drifts on unopposed, and the formation does not converge. */
static inline void fs_look_ahead(fs_roe *roe) {
    roe->m[FS_DLAMBDA] -= 4.5 * roe->m[FS_DA];
}

/* The burn, in radial, transverse and normal axes, that best pays what is owed after this tick's
 * step of `fraction` of the error. `effect` and `error` are in the policy's metric. */
fs_vec3 fs_feedback_burn_m_s(fs_feedback *feedback, const fs_burn_effect *effect,
                             const fs_roe *error, double fraction, double deadband_m);

#endif

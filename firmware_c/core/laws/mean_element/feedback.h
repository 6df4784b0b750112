/* The feedback policy: a small step towards the slot at every tick, in the direction that a burn
 * can reach, saved up until it is worth firing. */
#ifndef FS_FEEDBACK_H
#define FS_FEEDBACK_H

#include "../../astro/relative_elements.h"

typedef struct {
    fs_roe owed;     /* steps decided on and not yet fired, in the policy's metric */
    fs_roe integral; /* likewise */
} fs_feedback;

/* Into the policy's metric. The along-track element is taken as it will be three radians of orbit
 * later: otherwise an error in `a` drifts on unopposed, and the formation does not converge. The
 * eccentricity vector loses the part that is only the node moving under it, which would swamp the
 * rest in an eccentric orbit of low inclination. */
static inline void fs_look_ahead(const fs_reference *reference, fs_roe *roe) {
    const double node_m = reference->cot_i * roe->m[FS_DIY];
    roe->m[FS_DLAMBDA] -= 4.5 * roe->m[FS_DA];
    roe->m[FS_DEX] -= reference->now.mean.ey * node_m;
    roe->m[FS_DEY] += reference->now.mean.ex * node_m;
}

/* Moves a slot to where feedback must aim to hold it against its own drift under J2. */
void fs_feedback_lead(const fs_reference *reference, bool slot_turns, double gain, fs_roe *slot);

/* Adds integral action to the error, which is in the policy's metric. An eccentric orbit needs it:
 * half of each vector can be reached only near periapsis, so a steady force leaves a steady error.
 * An error beyond what `push_m_s2` can cause is a transient, and is not integrated. */
void fs_feedback_integrate(fs_feedback *feedback, const fs_reference *reference, double step_s,
                           double push_m_s2, fs_roe *error);

/* A large change that one burn can make is a manoeuvre's, and costs least if it is matched at
 * once. Both are in the policy's metric. */
void fs_feedback_match(fs_feedback *feedback, const fs_burn_effect *effect, const fs_roe *change);

/* The burn, in radial, transverse and normal axes, that best pays what is owed after this tick's
 * step of `fraction` of the error. `effect` and `error` are in the policy's metric. */
fs_vec3 fs_feedback_burn_m_s(fs_feedback *feedback, const fs_burn_effect *effect,
                             const fs_roe *error, double fraction, double deadband_m);

#endif

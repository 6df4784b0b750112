/* Motion as seen from the frame that turns with a free-flying centre: Hill's frame, without the
 * linearisation or the circular orbit. Gravity is the point mass and J2. */
#ifndef FS_TURNING_FRAME_H
#define FS_TURNING_FRAME_H

#include "../../astro/orbit.h"

/* Both in inertial axes. */
typedef struct {
    fs_state centre;
    fs_state offset; /* the spacecraft minus the centre */
} fs_centred_state;

typedef struct {
    fs_rtn_axes axes;
    fs_state hill;               /* the spacecraft, in the turning frame */
    fs_vec3 coasting_hill_m_s2;  /* its acceleration there, without thrust */
    fs_vec3 centre_gravity_m_s2; /* inertial */
    fs_vec3 offset_gravity_m_s2; /* inertial */
} fs_turning_frame;

/* False unless the centre is on an orbit that clears the body. */
bool fs_turning_frame_of(const fs_body *body, const fs_centred_state *state,
                         fs_turning_frame *frame);

/* Moves the state on by a small part of an orbit, under the frame's gravity and inertial thrust. */
void fs_advance_centred(const fs_turning_frame *frame, fs_vec3 thrust_m_s2, double duration_s,
                        fs_centred_state *state);

#endif

/* How a small offset from an orbit evolves: the state transition matrix, in inertial axes,
 * integrated under the point mass and J2. It suits any orbit, and needs no reference one. */
#ifndef FS_TRANSITION_H
#define FS_TRANSITION_H

#include "../math/vec3f.h"
#include "orbit.h"

/* Three for position and three for velocity. */
#define FS_TRANSITION_COLUMNS 6u

/* The columns hold only the departure from straight-line motion. Over a short tick, that
 * is too small for single precision to hold beside the identity. */
typedef struct {
    float elapsed_s;
    fs_vec3f origin_m; /* where the orbit has got to */
    fs_vec3f origin_m_s;
    float position[3][FS_TRANSITION_COLUMNS];
    float velocity[3][FS_TRANSITION_COLUMNS];
} fs_transition;

void fs_transition_start(fs_transition *transition, const fs_state *origin);

/* The rate of a circular orbit through the origin's present place. */
float fs_transition_rate_rad_s(const fs_transition *transition, const fs_body *body);

/* One step, which should not be over a fifth of a radian. */
void fs_transition_step(fs_transition *transition, const fs_body *body, float step_s);

/* The matrix's upper three rows, whole. */
void fs_position_rows(const fs_transition *transition, float rows[3][6]);

#endif

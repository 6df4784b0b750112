/* Free flight under the point mass and J2, in inertial axes. */
#ifndef FS_PROPAGATION_H
#define FS_PROPAGATION_H

#include "orbit.h"

/* 3 J2 mu R^2 / r^4 */
double fs_oblateness_m_s2(const fs_body *body, double radius_m);

fs_vec3 fs_j2_gravity_m_s2(const fs_body *body, fs_vec3 position_m);

/* The rate of a circular orbit through this point: the pace at which gravity bends a path there. */
double fs_circular_rate_rad_s(const fs_body *body, fs_vec3 position_m);

/* Moves a state on or back, in steps of a tenth of a radian. It is wrong beyond 200 radians. */
void fs_propagate(const fs_body *body, double duration_s, fs_state *state);

/* The same for a state that is to be compared to a centimetre, in shorter steps. */
void fs_coast_finely(const fs_body *body, double duration_s, fs_state *state);

#endif

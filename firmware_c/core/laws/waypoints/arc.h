/* Free motion near a target in a circular orbit: the Clohessy-Wiltshire solution. Vectors are in
 * the target's turning frame: x radial, y along the track, z normal. */
#ifndef FS_ARC_H
#define FS_ARC_H

#include "../../math/vec3.h"

/* With p the angle that the target has turned through:
 *   x = x_mean + x_cos cos p + x_sin sin p
 *   y = y_mean - 1.5 x_mean p + 2 (x_sin cos p - x_cos sin p)
 *   z = z_cos cos p + z_sin sin p */
typedef struct {
    double rate_rad_s;
    double x_mean_m;
    double x_cos_m;
    double x_sin_m;
    double y_mean_m;
    double z_cos_m;
    double z_sin_m;
} fs_arc;

void fs_arc_from(double rate_rad_s, const fs_state *start, fs_arc *arc);

void fs_arc_at(const fs_arc *arc, double time_s, fs_state *state);

/* No acceleration anywhere on the arc is larger. */
double fs_arc_max_acceleration_m_s2(const fs_arc *arc);

/* The velocity that leads from one point to another (Shakouri's equation 5). The time must be
 * above 0 and below half an orbit: leg.h has longer ones. */
fs_vec3 fs_departure_velocity_m_s(double rate_rad_s, const fs_vec3 *from_m, const fs_vec3 *to_m,
                                  double time_s);

double fs_distance(const fs_vec3 *a, const fs_vec3 *b);

#endif

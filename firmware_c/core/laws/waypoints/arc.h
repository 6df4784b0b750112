/* Free motion near a target in a circular orbit: the Clohessy-Wiltshire solution. Vectors are in
 * the target's turning frame: x radial, y along the track, z normal. */
#ifndef FS_ARC_H
#define FS_ARC_H

#include "../../generated/flight_limits.h"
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

/* Replaces the velocity of `start` by that of the leg from its position, which has none in a
 * direction that cannot be steered. Returns the miss that is deferred to a later burn. */
double fs_aim_leg_m(double rate_rad_s, const fs_vec3 *to_m, double time_s, fs_state *start);

/* The same, but it corrects that velocity, in only those directions where that is cheap now. */
double fs_correct_leg_m(double rate_rad_s, const fs_vec3 *to_m, double time_s, fs_state *start);

/* Whether the leg defers more than errors of navigation and of the model could account for. */
bool fs_leg_is_singular(double rate_rad_s, const fs_vec3 *from_m, const fs_vec3 *to_m,
                        double time_s);

/* A shorter leg has no singular time, at its start or on the way. */
static inline bool fs_leg_is_long(double rate_rad_s, double time_s) {
    return rate_rad_s * time_s > FS_MAX_SHORT_LEG_RAD;
}

double fs_distance(const fs_vec3 *a, const fs_vec3 *b);

#endif

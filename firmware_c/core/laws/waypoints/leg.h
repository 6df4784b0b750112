/* Legs of any length.
 *
 * From half an orbit on, there are times at which no velocity moves the end point in some
 * direction: across the plane at each half orbit, and within it where 8 (1 - cos p) = 3 p sin p.
 * A direction's gain is how far the end moves along it, per unit of velocity over the orbit's rate.
 * One with too little gain is not steered, and its miss is deferred to a later burn. */
#ifndef FS_LEG_H
#define FS_LEG_H

#include "../../generated/flight_limits.h"
#include "arc.h"

/* Replaces the velocity of `start` by that of the leg from its position, which has none in a
 * direction that is not steered. Returns the deferred miss. */
double fs_aim_leg_m(double rate_rad_s, const fs_vec3 *to_m, double time_s, fs_state *start);

/* Corrects the velocity of `start`, in only those directions where that is cheap now. Returns the
 * deferred miss. */
double fs_correct_leg_m(double rate_rad_s, const fs_vec3 *to_m, double time_s, fs_state *start);

/* Whether the leg defers more than errors of navigation and of the model could account for. */
bool fs_leg_is_singular(double rate_rad_s, const fs_vec3 *from_m, const fs_vec3 *to_m,
                        double time_s);

/* A shorter leg has no singular time, at its start or on the way. */
static inline bool fs_leg_is_long(double rate_rad_s, double time_s) {
    return rate_rad_s * time_s > FS_MAX_SHORT_LEG_RAD;
}

#endif

/* The attitude control unit as the flight software sees it: what it reports, and how long it takes
 * to turn. Attitudes rotate body axes into the orbit frame: radial, along-track, normal. */
#ifndef FS_ATTITUDE_H
#define FS_ATTITUDE_H

#include "../math/quaternion.h"
#include "../tick.h"

typedef struct {
    bool is_fitted;
    fs_attitude_config_packet config; /* with the agility and the areas of the faces */
    fs_quaternion rest;
    fs_quaternion target; /* as last commanded */

    bool is_known; /* it has reported at this tick; if not, these are of its last report */
    fs_quaternion orbit_from_body;
    fs_vec3f rate_rtn_rad_s;
    fs_vec3f sensed_body_m_s;
} fs_attitude;

/* The way to an attitude, as part of a turn from rest to rest about one axis. */
typedef struct {
    fs_vec3f axis_rtn;
    float span_rad; /* of that whole turn */
    float start_s;  /* from now: negative if it is under way, positive if we must first stop */
    float near_s;   /* from when it is within the tolerance */
    float settled_s;
} fs_slew;

fs_reason fs_configure_attitude(fs_attitude *attitude, const fs_packet *packet);

void fs_take_attitude(fs_attitude *attitude, const fs_tick *tick, const fs_packet *packet);

/* The attitude to plan from. The unit's jitter about its target is no slew, and is left out. */
fs_quaternion fs_present_attitude(const fs_attitude *attitude);

/* The time to turn through an angle, from rest to rest. */
float fs_turn_time_s(const fs_attitude *attitude, float angle_rad);

void fs_plan_slew(const fs_attitude *attitude, fs_quaternion target, fs_slew *slew);

/* The mean attitude between two times of a slew to `target`. */
fs_quaternion fs_mean_attitude(const fs_attitude *attitude, const fs_slew *slew,
                               fs_quaternion target, float from_s, float to_s);

#endif

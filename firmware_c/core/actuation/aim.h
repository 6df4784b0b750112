/* The attitude for a burn: the one that is commanded already if that will do, or else the nearest
 * that puts one of the nozzles' strongest directions along it. */
#ifndef FS_AIM_H
#define FS_AIM_H

#include "attitude.h"
#include "nozzles.h"

typedef struct {
    fs_vec3f impulse_rtn_n_s;
    float slack_n_s; /* a burn this near to it will do */
    float step_s;
} fs_wanted_burn;

typedef struct {
    fs_quaternion target;
    fs_vec3f direction_body; /* a unit vector */
    float impulse_n_s;
} fs_aim;

/* For nozzles that cannot push every way. */
void fs_aim_burn_at(const fs_attitude *attitude, const fs_nozzles *nozzles,
                    const fs_wanted_burn *wanted, fs_aim *aim);

#endif

/* From the sensors to our state in the target's turning frame, if they can be believed. */
#ifndef FS_SIGHTING_H
#define FS_SIGHTING_H

#include "../../state.h"
#include "burn.h"

typedef struct {
    bool has_reading;
    double time_s;
    double fired_m_s;       /* since then */
    fs_vec3 own_position_m; /* inertial */
    fs_polar_state target;
} fs_sighting;

/* Updates the chaser's state and coast. False if the fix or the target is missing, the fix is
 * stuck, or the reading is absurd or has jumped. The next reading is compared with one that has
 * jumped, so a real change is believed a tick later. */
bool fs_sight_target(const fs_core *core, const fs_waypoints_config_packet *config, double now_s,
                     fs_sighting *last, fs_chaser *chaser);

#endif

/* One tick of a burn with fixed nozzles: when they are pointed, and for how long each is on. */
#ifndef FS_FIRING_H
#define FS_FIRING_H

#include "vehicle.h"

typedef struct {
    bool has_demand;
    fs_quaternion target; /* comes in as the attitude to have with no burn */
    fs_thrust_packet thrust;
    fs_nozzle_firing_packet nozzles;
} fs_firing;

/* For a demand that is not zero. `firing` and `fired` come in cleared. */
void fs_fire_nozzles(fs_vehicle *vehicle, fs_thruster *thruster, const fs_orders *orders,
                     fs_firing *firing, fs_burn *fired);

#endif

/* The actuate stage: from a demand to the commands of the thruster, the nozzles and the attitude
 * control unit, whichever the spacecraft has. docs/vehicle.md has the rules. */
#ifndef FS_VEHICLE_H
#define FS_VEHICLE_H

#include "attitude.h"
#include "nozzle_health.h"
#include "sunlight.h"

typedef struct {
    float linger_s;   /* left before the last burn's attitude is given up */
    float near_s;     /* for which a demand has been within the tolerance */
    bool is_tracking; /* it keeps moving, so it is fired at without waiting to settle */
    float waited_s;   /* by a demand of which nothing has been fired */
    bool is_overdue;
    float behind_s;   /* by which a steady law has lately spent longer waiting than not */
    float chased_s;   /* the same, since a demand was last made to wait for us */
    uint8_t offers;   /* ticks for which it has now had our direction to take or leave */
    fs_vec3f aim_rtn; /* the direction of the last demand that was turned to */
} fs_steering_state;

/* All zeros is a point with a steerable thruster. */
typedef struct fs_vehicle {
    fs_attitude attitude;
    fs_nozzles nozzles;
    fs_sunlight sunlight;
    /* A reset loses these. */
    fs_nozzle_health health;
    fs_steering_state steering;
} fs_vehicle;

typedef struct {
    const fs_tick *tick;
    const fs_polar_state *orbit;   /* ours; read only with a demand */
    const fs_demand *demand;       /* NULL when nothing may be fired */
    const fs_quaternion *attitude; /* the law's; NULL for the rest attitude */
} fs_orders;

/* Whether its configuration packets have all come. */
bool fs_vehicle_is_whole(const fs_vehicle *vehicle);

/* At the start and at a reset. Fixed nozzles set the thruster's limits, to what they can give in
 * any direction: so a law needs to know no more of them than that, and the slew time. */
void fs_start_vehicle(fs_vehicle *vehicle, fs_thruster *thruster);

/* Holds the last tick's burn against what the accelerometer felt of it. */
void fs_check_vehicle(fs_vehicle *vehicle, fs_thruster *thruster, const fs_tick *tick,
                      double sensed_m_s, const fs_burn *fired);

/* Fixed nozzles cannot be aimed without an attitude. */
static inline bool fs_can_aim(const fs_vehicle *vehicle) {
    return vehicle->nozzles.count == 0u || vehicle->attitude.is_known;
}

/* By how much a burn that has been fired may be short of its demand, with no way to make it up. */
double fs_rounding_m_s(const fs_vehicle *vehicle, const fs_capability *thruster, double size_m_s);

/* How long a burn, in the orbit frame, would have to wait for its slew. */
double fs_slew_wait_s(const fs_vehicle *vehicle, const fs_capability *thruster, double step_s,
                      fs_vec3 burn_rtn_m_s, float slack_m_s);

/* Call before the guard. A demand that has kept ahead of us for a whole slew, as one that
 * is mostly noise does, is cut to its part along the direction that we are turning to. */
void fs_stop_chasing(const fs_vehicle *vehicle, const fs_polar_state *orbit, double step_s,
                     fs_demand *demand);

/* Writes the tick's commands. */
void fs_actuate(fs_vehicle *vehicle, fs_thruster *thruster, const fs_orders *orders,
                fs_burn *fired);

#endif

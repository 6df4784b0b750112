/* From a demand to a command that the thruster can carry out, and the propellant account. */
#ifndef FS_THRUSTER_H
#define FS_THRUSTER_H

#include "thruster_health.h"

typedef struct {
    fs_vec3 delta_v_m_s; /* in inertial axes */
    /* True: a steady force over the whole tick, where demands below the minimum impulse add up.
     * False: full thrust for part of the tick, where such a demand is not fired. */
    bool is_continuous;
    double centre_s; /* of a burn that is not continuous, from the tick; 0 for as soon as it can */
    /* How long the law then means to coast, which is how far ahead the guard looks. 0 stands for an
     * orbit, or for no time at all if the demand is continuous. */
    double coast_s;
} fs_demand;

/* A burn as it was commanded. */
typedef struct {
    fs_vec3 delta_v_m_s; /* expected, in inertial axes */
    double centre_s;     /* from the tick */
    double
        commanded_m_s; /* its size if the thruster gives its full force, as a weak one may again */
} fs_burn;

/* What the thruster can do at this tick. */
typedef struct {
    double mass_kg;
    double max_thrust_n; /* 0 for no limit */
    double min_delta_v_m_s;
    double max_delta_v_m_s; /* in one tick */
} fs_capability;

typedef struct {
    fs_thruster_config_packet config; /* its mass and propellant fall with each burn */
    double step_s;
    double delta_v_m_s; /* so far */
    /* A reset loses these. */
    fs_thruster_health health;
    fs_vec3 unfired_m_s; /* continuous thrust that is still below the minimum impulse */
} fs_thruster;

/* False when the tank is empty, or the thruster has failed and is not due another try. */
bool fs_thruster_works(const fs_thruster *thruster, int64_t time_ns);

/* Whether there is propellant for this much more, by the on-board account. */
bool fs_tank_holds(const fs_thruster *thruster, double delta_v_m_s);

void fs_capability_of(const fs_thruster *thruster, fs_capability *capability);

/* Writes the tick's thrust packet; `demand` is NULL when nothing may be fired. The burn is never
 * longer than the demand, nor in another direction, unless small continuous demands have added up.
 */
void fs_fire(fs_thruster *thruster, const fs_tick *tick, const fs_demand *demand, fs_burn *fired);

#endif

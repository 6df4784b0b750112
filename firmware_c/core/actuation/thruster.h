/* From a law's demand to a command that the thruster can carry out, and the propellant account. */
#ifndef FS_THRUSTER_H
#define FS_THRUSTER_H

#include "../state.h"

typedef struct {
    fs_vec3 delta_v_m_s; /* in inertial axes */
    /* True: a steady force over the whole tick, where demands below the minimum impulse add up.
     * False: full thrust for part of the tick, where such a demand is not fired. */
    bool is_continuous;
    double centre_s; /* of a burn that is not continuous, from the tick; 0 for as soon as it can */
} fs_demand;

/* False when the tank is empty, or the thruster has failed and is not due another try. */
bool fs_thruster_works(const fs_core *core);

double fs_min_delta_v_m_s(const fs_core *core);

/* The most that one tick can give. */
double fs_max_delta_v_m_s(const fs_core *core);

/* A demand, shortened to that if it is longer. */
fs_vec3 fs_within_reach_m_s(const fs_core *core, fs_vec3 delta_v_m_s);

/* Writes the tick's thrust packet, and returns the delta-v that it commands. That is never longer
 * than the demand, nor in another direction, unless small continuous demands have added up. */
fs_vec3 fs_fire(fs_core *core, const fs_demand *demand);

#endif

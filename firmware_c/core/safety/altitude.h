/* The altitude floor: no burn may take periapsis under it, nor lower one that is under it. */
#ifndef FS_ALTITUDE_H
#define FS_ALTITUDE_H

#include "../setup.h"
#include "half_spaces.h"

typedef struct {
    const fs_body *body;
    double floor_m;  /* from the body's centre; 0 for none */
    double centre_s; /* of the burn, from now */
    /* Worked out only when a burn comes near the floor. */
    bool is_near;
    fs_state at_burn;
    double coasting_m; /* our periapsis */
} fs_altitude_check;

void fs_altitude_check_init(fs_altitude_check *check, const fs_setup *setup, const fs_state *own,
                            double centre_s);

/* By how much a burn would take periapsis too low; not above 0 if it would not. */
double fs_periapsis_shortfall_m(fs_altitude_check *check, fs_vec3 burn_m_s);

/* The altitude of the periapsis that a burn would give. Call it only after a shortfall. */
double fs_periapsis_altitude_m(const fs_altitude_check *check, fs_vec3 burn_m_s);

/* The bound that makes up a burn's shortfall. */
void fs_altitude_bound(const fs_altitude_check *check, fs_vec3 burn_m_s, double shortfall_m,
                       fs_half_space *bound);

/* A burn, shortened until it has no shortfall. */
fs_vec3 fs_shortened_for_altitude_m_s(fs_altitude_check *check, fs_vec3 burn_m_s);

#endif

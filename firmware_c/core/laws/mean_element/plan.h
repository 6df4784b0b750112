/* A plan is six multipliers, however long its burns: the thruster is on, along the primer vector,
 * wherever that is longer than 1. Units are those of horizon.h. */
#ifndef FS_PLAN_H
#define FS_PLAN_H

#include "horizon.h"

/* The share of the thrust that is held back at the deadline, and less before it, so that a later
 * plan can make up for errors. */
#define FS_THRUST_RESERVE 0.08f

typedef struct {
    fs_horizon horizon;
    fs_multipliers multipliers;
    float max_m_per_rad;
    /* Thrust rises with the primer's excess over 1, at this slope. An infinite one would be the
     * optimum, but would leave Newton's method no derivative. */
    float stiffness_m_per_rad;
    bool is_smooth; /* the direction turns within each cell, for a spacecraft that must follow it */
} fs_plan;

static inline float fs_thrust_limit_m_per_rad(const fs_plan *plan, const fs_lap_group *group,
                                              size_t phase) {
    const float elapsed = fs_cell_rad(&plan->horizon, group, phase) / plan->horizon.span_rad;
    return plan->max_m_per_rad * (1.0f - FS_THRUST_RESERVE * elapsed);
}

/* Thrust is the stiffness times the primer's excess, over this: so it nears its limit smoothly. */
static inline float fs_saturation(float unlimited_m_per_rad, float limit_m_per_rad) {
    const float ratio = unlimited_m_per_rad / limit_m_per_rad;
    return fs_sqrtf(1.0f + ratio * ratio);
}

/* The burns of some stretch of time, as one. */
typedef struct {
    float burn_m[3];  /* radial, transverse, normal */
    float centre_rad; /* from the start of the stretch */
} fs_portion;

/* Also adds what they do by the deadline to `effect_m`. */
void fs_plan_portion(const fs_plan *plan, float from_rad, float to_rad, fs_portion *portion,
                     float effect_m[FS_ROE_COUNT]);

/* The time to the first cell's burn of at least this size in some stretch; negative for none. */
float fs_plan_wait_rad(const fs_plan *plan, float from_rad, float to_rad, float least_m);

#endif

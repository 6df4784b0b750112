/* A plan is six multipliers, however long its burns: the thruster is on, along the primer vector,
 * wherever that is longer than 1. Units are those of horizon.h. */
#ifndef FS_PLAN_H
#define FS_PLAN_H

#include "../../math/vec3f.h"
#include "horizon.h"

/* The share of the thrust that is held back at the deadline, and less before it, so that a later
 * plan can make up for errors. */
#define FS_THRUST_RESERVE 0.08f

typedef struct {
    double start_s; /* since the epoch */
    double rad_per_s;
    float total_m;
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
    return plan->max_m_per_rad * (1.0f - FS_THRUST_RESERVE * elapsed) *
           fs_lit_share(&plan->horizon, group, phase);
}

/* Thrust is the stiffness times the primer's excess, over this: so it nears its limit smoothly. */
static inline float fs_saturation(float unlimited_m_per_rad, float limit_m_per_rad) {
    const float ratio = unlimited_m_per_rad / limit_m_per_rad;
    return fs_sqrtf(1.0f + ratio * ratio);
}

/* The burns of some stretch of time, as one. */
typedef struct {
    float size_m;                 /* their sum. If that is 0, the times mean nothing. */
    float burn_m[3];              /* radial, transverse, normal */
    float effect_m[FS_ROE_COUNT]; /* by the end of the horizon */
    double start_s;
    double centre_s;
} fs_portion;

/* Cells that burn less than `least_m` in all are left out. */
void fs_plan_portion(const fs_plan *plan, double from_s, double to_s, float least_m,
                     fs_portion *portion);

#endif

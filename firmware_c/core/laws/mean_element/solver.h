/* Finds the plan of least delta-v, by Newton's method on the dual of the bounded-thrust program,
 * a little at each tick. docs/fuel-optimal.md has the equations. */
#ifndef FS_SOLVER_H
#define FS_SOLVER_H

#include "plan.h"

typedef enum {
    FS_SOLVER_WORKING,
    FS_SOLVER_SOLVED,
    FS_SOLVER_OUT_OF_REACH, /* proved: every plan misses by more than the tolerance */
    FS_SOLVER_STUCK
} fs_solver_status;

typedef struct {
    float wanted_m[FS_ROE_COUNT];
    float tolerance_m;
    uint16_t passes; /* over the cells */
    uint16_t ticks;
    uint8_t attempt;

    /* The line that is being searched, from the last multipliers that were accepted. */
    float base[FS_ROE_COUNT];
    float step[FS_ROE_COUNT];
    float slope_m; /* of the dual at the base, along the step; 0 if there is no line */
    float value_m; /* of the dual at the base */
    float fraction;
    float reach; /* how far the next step may move the primer */

    /* Of the last multipliers that were accepted. */
    float total_m;
    float miss_m;
    float duty; /* the share of the time that the thruster is on; above 1 if it is too weak */
} fs_solver;

/* The plan has its horizon and its thrust. `wanted_m` is the change at the deadline. */
void fs_solver_start(fs_solver *solver, const float wanted_m[FS_ROE_COUNT], float tolerance_m);

/* One tick's work. A larger formation leaves less of the tick for it. */
fs_solver_status fs_solver_work(fs_solver *solver, fs_plan *plan, size_t formation_size);

/* How many ticks a solution over that many laps usually takes. */
uint32_t fs_solver_ticks(double lap_count, size_t formation_size);

/* About the least burn that makes this change at the end of `span_rad`. */
float fs_burn_size_m(const float change_m[FS_ROE_COUNT], float span_rad);

#endif

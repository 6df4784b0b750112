/* The fuel-optimal policy: reach the slot at the end of each horizon for the least delta-v.
 *
 * A planning spacecraft's opinion is that of a twin that has already made all its planned burns.
 * Adopting a plan is then one instant change of six elements, just as the stability theory has it,
 * and firing the plan changes nothing that the neighbours steer by. */
#ifndef FS_PLANNER_H
#define FS_PLANNER_H

#include "../../law.h"
#include "barycenter.h"
#include "simplex.h"

typedef enum {
    FS_PLANNER_STOPPED, /* the next tick begins a horizon */
    FS_PLANNER_PAUSED,  /* the next tick takes up the horizon that the formation is then in */
    FS_PLANNER_WATCHING,
    FS_PLANNER_SOLVING,
    FS_PLANNER_FALLEN_BACK /* feedback flies until the deadline */
} fs_planner_phase;

/* Vectors are perifocal elements at the deadline. */
typedef struct {
    fs_planner_phase phase;
    bool has_planned; /* in this horizon */
    bool aim_changed; /* since the law last asked */
    int64_t aim_changed_ns;
    double next_plan_s;
    double gate_fraction;
    uint32_t samples;
    fs_roe miss;        /* the error, averaged over the samples */
    fs_roe gate_centre; /* likewise */
    fs_roe planned;     /* what the burns still to come will do */
    fs_horizon horizon;
    fs_plan plan;
    fs_simplex simplex;
} fs_planner;

/* What the planner works from at one tick. */
typedef struct {
    const fs_law_inputs *in;
    fs_reporter *reporter;
    const fs_mean_element_config_packet *config;
    const fs_reference *reference;
    const fs_grid *grid;
    double now_s;  /* since the epoch */
    double lead_s; /* as in fs_horizon_init */
} fs_planning;

/* Forgets the plan, and begins a new horizon at the next tick. */
void fs_planner_stop(fs_planner *planner);

/* Forgets the plan, but keeps the deadlines that we share with the formation. */
void fs_planner_pause(fs_planner *planner);

/* Forgets the plan, and leaves the rest of the horizon to feedback. */
void fs_planner_fall_back(fs_planner *planner, fs_reporter *reporter);

/* Keeps the horizon and works on the next plan. True if our aim has jumped. */
bool fs_planner_advance(fs_planner *planner, const fs_planning *at);

/* Turns a slot's offset into the one from which coasting, with the planned burns, ends in the slot
 * at the deadline. */
void fs_planner_aim(const fs_planner *planner, const fs_planning *at, bool slot_turns,
                    fs_roe *slot);

/* Averages the predicted miss, and starts a plan if it is worth one. */
void fs_planner_watch(fs_planner *planner, const fs_planning *at, const fs_consensus *consensus);

/* The part of the plan that falls in this tick, in radial, transverse and normal axes. It also
 * gives the middle of the burn, from the tick, and the change that it makes now. */
fs_vec3 fs_planner_burn_m_s(fs_planner *planner, const fs_planning *at, double *centre_s,
                            fs_roe *change);

#endif

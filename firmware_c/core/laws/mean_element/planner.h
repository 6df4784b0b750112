/* The fuel-optimal policy: make the promised change by the end of each horizon, for the least
 * delta-v. It plans afresh from time to time, and flies the last plan while it does. */
#ifndef FS_PLANNER_H
#define FS_PLANNER_H

#include "../../law.h"
#include "dual.h"

#define FS_MAX_BRIDGE_TICKS 20u

typedef enum {
    FS_PLANNER_STOPPED, /* the next tick begins a horizon */
    FS_PLANNER_PAUSED,  /* the next tick takes up the horizon that the formation is then in */
    FS_PLANNER_IDLE,    /* there is nothing to do yet */
    FS_PLANNER_SOLVING,
    FS_PLANNER_FLYING,
    FS_PLANNER_FALLEN_BACK /* feedback flies until the deadline */
} fs_planner_phase;

/* Enough to lay a plan's horizon out again. */
typedef struct {
    double start_s;
    double rad_per_s;
    double lead_rad;
    float flown_rad;
} fs_plan_timing;

typedef struct {
    fs_plan_timing timing;
    fs_multipliers multipliers;
    float stiffness_m_per_rad;
    float total_m;
} fs_plan_recipe;

/* The search for a later deadline, when the thruster cannot meet this one. */
typedef struct {
    bool is_searching;
    bool takes_first; /* that can be met, as the burns have begun */
    float refused_m;  /* the size of the plan that it last turned down; 0 for none */
} fs_postponement;

/* Times are since the epoch. */
typedef struct {
    fs_planner_phase phase;
    double shared_deadline_s; /* the formation's */
    double deadline_s;        /* ours, which is later if the thruster is too weak */
    fs_cos_sin periapsis_at_deadline;
    fs_postponement postponement;
    bool has_planned; /* for this deadline */

    double planned_s;              /* when the last solution began */
    float changed_m[FS_ROE_COUNT]; /* the promise since then, at the deadline */
    float announced_m;             /* the size of the last plan */
    fs_plan_timing timing;
    fs_plan plan;
    fs_dual dual;
    fs_plan_recipe last; /* of the plan before, in case the solver fails */
    uint8_t failures;    /* in a row */

    size_t bridge_count; /* ticks of the old plan that are still to come, last first */
    fs_portion bridge[FS_MAX_BRIDGE_TICKS];
    fs_vec3 due_m_s;  /* planned and not yet fired: radial, transverse, normal */
    double due_age_s; /* the time since the middle of that */

    /* For a spacecraft with fixed nozzles. */
    bool awaits_slew;      /* what is due has been asked for */
    fs_vec3f residue_m_s;  /* of this arc's burns, which were not quite as asked */
    fs_vec3f next_rtn_m_s; /* the next burn, if one is near enough to turn for, */
    double next_s;         /* and its start */
    double turned_s;       /* when the slew for a first plan ends; 0 until that is known */
} fs_planner;

/* What the planner works from at one tick. The vectors are perifocal. */
typedef struct {
    const fs_law_inputs *in;
    fs_reporter *reporter;
    const fs_reference *reference;
    const fs_drift *drift;
    double horizon_s;
    double max_drift_m; /* as a `da`; 0 for no limit */
    const fs_roe *elements;
    const fs_roe *promise;
} fs_planning;

/* Forgets the plan, and begins a new horizon at the next tick. */
void fs_planner_stop(fs_planner *planner);

/* Forgets the plan, but keeps the deadlines that we share with the formation. */
void fs_planner_pause(fs_planner *planner);

/* As a pause, for a planner that has lost its count of the formation's deadlines. */
void fs_planner_rejoin(fs_planner *planner, double horizons_began_s);

/* Forgets the plan, and leaves the rest of the horizon to feedback. */
void fs_planner_fall_back(fs_planner *planner, const fs_planning *at);

/* Call at each tick: it begins the next horizon when one has ended. */
void fs_planner_advance(fs_planner *planner, const fs_planning *at);

static inline double fs_planner_to_go_s(const fs_planner *planner, const fs_planning *at) {
    return planner->deadline_s - at->in->since_epoch_s;
}

/* Turns a slot's offset into the one from which coasting ends in the slot at the deadline. */
void fs_planner_aim(const fs_planner *planner, const fs_planning *at, bool slot_turns,
                    fs_roe *slot);

/* The promise has changed by this, or a burn that was not planned has changed what is left of it.
 */
void fs_planner_note_change(fs_planner *planner, const fs_planning *at, const fs_roe *change);

/* This tick's burn, in radial, transverse and normal axes at its middle, and the time until that.
 */
fs_vec3 fs_planner_burn_m_s(fs_planner *planner, const fs_planning *at, double *centre_s);

/* Call after that. It tells the demand of the next burn, so that the slew is over in time. */
void fs_planner_look_ahead(fs_planner *planner, const fs_planning *at, fs_demand *demand);

/* Takes back what fixed nozzles have left out of that burn. */
void fs_planner_take_back(fs_planner *planner, const fs_burn *fired);

#endif

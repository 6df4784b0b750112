/* The fuel-optimal policy: be in the slot at each deadline, for the least delta-v. It plans afresh
 * from time to time, and flies the last plan while it does.
 *
 * Deadlines are a function of the clock, and nothing that is broadcast depends on them. So a plan
 * may be dropped at any time, and a deadline put off, without a word to the neighbours. */
#ifndef FS_PLANNER_H
#define FS_PLANNER_H

#include "../../flockstep_law.h"
#include "solver.h"
#include "upkeep.h"

typedef enum {
    FS_NO_NEXT_PLAN,
    FS_NEXT_PLAN_SOLVING,
    FS_NEXT_PLAN_READY
} fs_next_plan;

/* Times are since the epoch. All zeros is a planner that has yet to choose its deadline. */
typedef struct {
    double deadline_s;
    double arrival_s; /* when the burns are to end: earlier, if they will need a trim */
    fs_cos_sin periapsis_at_deadline;
    bool has_fallen_back; /* feedback flies until the deadline */
    bool is_postponing;   /* the search for a later deadline is on, */
    bool is_under_way;    /* and takes the first that can be met if burns have begun */
    float refused_m;      /* the size of the plan that it last turned down; 0 for none */
    bool cannot_trim;     /* the thruster needs all the time that there is */
    float largest_m;      /* of the plans for this deadline, roughly */
    uint8_t failures;     /* of the solver, in a row */

    bool is_flying;
    uint8_t flown_plan; /* the other is the next */
    fs_next_plan next;
    double planned_s;               /* when the last solution began */
    double handover_s;              /* when the next plan should be ready, and takes over */
    double flown_s;                 /* until when burns have been taken from the plan */
    float expected_m[FS_ROE_COUNT]; /* what is still wanted, if all has gone as planned */
    fs_vec3 due_m_s;                /* planned and not yet fired: radial, transverse, normal */
    double due_age_s;               /* the time since the middle of that */

    /* For a spacecraft with fixed nozzles. */
    bool awaits_slew;     /* what is due has been asked for */
    fs_vec3 residue_m_s;  /* of this arc's burns, which were not quite as asked */
    fs_vec3 next_rtn_m_s; /* the next burn, if one is near enough to turn for, */
    double next_s;        /* and its start */
    double turned_s;      /* when the slew for a first plan ends; 0 until that is known */

    fs_solver solver;
    fs_plan plans[2];
} fs_planner;

/* What the planner works from at one tick. */
typedef struct {
    const fs_view *view;
    const fs_own_orbit *own;
    fs_guidance *out;
    const fs_mean_element_config_packet *config;
    double max_drift_m;        /* as a `da`; 0 for no limit */
    const fs_roe *pending;     /* perifocal: the change that would put us in our slot now */
    const fs_slot_drift *slot; /* ours, about the formation's mean */
    double da_rate_m_s;        /* at which drag adds to the pending change */
} fs_planning;

/* Forgets the plan and its deadline. */
void fs_planner_stop(fs_planner *planner);

/* Forgets the plan, for a tick at which it cannot be flown. */
void fs_planner_pause(fs_planner *planner);

/* Call at each tick that may plan: it takes up the next deadline when one has passed. */
void fs_planner_advance(fs_planner *planner, const fs_planning *at);

/* The size of the plan that is flown, as a delta-v over the mean motion. */
static inline float fs_planned_m(const fs_planner *planner) {
    return planner->is_flying ? planner->plans[planner->flown_plan].total_m : 0.0f;
}

/* This tick's burn, in radial, transverse and normal axes. It gives the guidance that burn's time
 * in the tick, and the next burn to turn for. */
fs_vec3 fs_planner_burn_m_s(fs_planner *planner, const fs_planning *at);

/* Takes back what fixed nozzles have left out of that burn. */
void fs_planner_take_back(fs_planner *planner, fs_vec3 left_out_rtn_m_s, bool awaits_slew);

#endif

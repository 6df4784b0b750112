/* What the law does about thrust limits.
 *
 * A shape that is held as if by rods tumbles in the gravity gradient, until it needs more force
 * than there is; and pushing along the rods without enough of it pumps up the drift. So as the
 * thrust runs short, the free motions are steadied and the gains fall. If that is not enough, the
 * shape is released, and only its drift is steered.
 *
 * A load is the largest share of any spacecraft's thrust that holding and steadying need. */
#ifndef FS_AUTHORITY_H
#define FS_AUTHORITY_H

#include "forecast.h"

typedef struct {
    bool is_limited;   /* some spacecraft's thrust is, in size or in direction */
    bool is_steadying; /* from when the thrust first ran short */
    bool is_released;
    uint32_t ticks; /* flown since the start, or since an outage */
    bool is_far;    /* an error is too large to pull in at the least gains */
    float reach_m_s2[FS_MAX_CONSTRAINED_SPACECRAFT]; /* each one's greatest acceleration */
    float arm_m[FS_MAX_CONSTRAINED_SPACECRAFT];      /* and its distance from the shape's pivot */
    float rate_rad_s;                                /* of a circular orbit here */
    float gain_share;                                /* of the gain that was set */
    float least_share;
    float load;
    float mean_load;
    float hold_load;         /* below which a released shape is held again */
    float held_s;            /* since it was last taken up */
    fs_vec3f change_rtn_m_s; /* of our velocity, that the last forecast called for */
    float due_m_s;           /* of that, and still below the minimum impulse */
    fs_forecast forecast;
} fs_authority;

void fs_start_authority(fs_authority *authority, const fs_constraint_config_packet *config,
                        const fs_problem *problem);

/* The share of these gains that the thrusters can bear, for the rows' errors. */
double fs_bearable_share(fs_authority *authority, const fs_view *view, const fs_problem *problem,
                         double alpha_per_s, double beta_per_s2);

/* This spacecraft's thrust, given the problem's solution. It may change the problem's masses. */
fs_vec3 fs_bearable_thrust_m_s2(fs_authority *authority, const fs_view *view,
                                const fs_motion members[],
                                const fs_constraint_entry_packet constraints[], fs_problem *problem,
                                const fs_solution *solution);

/* Gives each spacecraft three accelerations, and its distance from the shape's pivot: the centre of
 * mass of those that cannot thrust, or else of all. `rate_rad_s` sets the gains. */
void fs_find_steadying(const fs_view *view, const fs_motion members[], const fs_problem *problem,
                       const fs_solution *solution, float rate_rad_s, double steadying_m_s2[],
                       float arm_m[]);

/* What the spacecraft must agree on, as a payload. One that has just started takes it from a
 * neighbour that has been flying for longer. */
void fs_tell_authority(const fs_authority *authority, double payload[6]);
void fs_rejoin_authority(fs_authority *authority, const fs_view *view, fs_problem *problem);

#endif

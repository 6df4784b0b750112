/* The fixed nozzles, and what those that work can do together. Vectors are in body axes. */
#ifndef FS_NOZZLES_H
#define FS_NOZZLES_H

#include "../tick.h"
#include "allocation.h"

typedef struct {
    size_t count; /* 0 for a steerable thruster */
    uint32_t configured_mask;
    fs_vec3f directions[FS_MAX_NOZZLES];
    float rated_n[FS_MAX_NOZZLES];
    float min_on_s[FS_MAX_NOZZLES];
    float direction_error_rad; /* the largest */

    /* From the last survey. */
    float thrust_n[FS_MAX_NOZZLES]; /* 0 for one that is not to be used */
    size_t axis_count;              /* 0 if they can push every way without a slew */
    fs_vec3f axes[FS_MAX_NOZZLES];  /* the strongest directions, one of which is turned to a burn */
    float assured_n;                /* the thrust that there is for a burn in any direction */
    float min_impulse_n_s;          /* a burn of this size is never rounded to nothing */
} fs_nozzles;

fs_reason fs_configure_nozzle(fs_nozzles *nozzles, double step_s, const fs_packet *packet);

/* `strengths` are shares of the rated thrusts, and at least one is above 0. */
void fs_survey_nozzles(fs_nozzles *nozzles, const float strengths[FS_MAX_NOZZLES]);

/* The on-times, none longer than `window_s`, that give an impulse along a unit vector for the least
 * propellant. Returns the share of it that they give.
 *
 * If a nozzle of `trial_mask` can take a large part, it does, and beside at most two others: so the
 * accelerometer can tell what each gave. That may cost thrust and propellant. */
float fs_share_impulse(const fs_nozzles *nozzles, fs_vec3f direction, float impulse_n_s,
                       float window_s, uint32_t trial_mask, float on_s[FS_MAX_NOZZLES]);

/* Each on-time that is under its nozzle's minimum becomes that, or nothing, whichever is nearer. */
void fs_round_on_times(const fs_nozzles *nozzles, float window_s, float on_s[FS_MAX_NOZZLES]);

/* Sets the impulse that on-times give, and returns the sum of its parts' sizes. */
float fs_impulse_of_n_s(const fs_nozzles *nozzles, const float on_s[FS_MAX_NOZZLES],
                        fs_vec3f *impulse_n_s);

#endif

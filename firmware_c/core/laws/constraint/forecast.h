/* Where the formation would drift in the next two orbits, and the change in our
 * velocity that would lessen the sum of our constraints' squared errors on the way.
 *
 * Any share of that change lessens that sum, so thrust along it does better than drifting
 * however weak it is. A forecast is spread over ticks. */
#ifndef FS_FORECAST_H
#define FS_FORECAST_H

#include "../../flockstep_law.h"
#include "solver.h"

typedef struct {
    uint32_t steps_left;
    size_t count;
    uint8_t constraints[FS_MAX_CONSTRAINTS]; /* the indices of ours that had rows at its start */
    uint32_t member_mask;
    double rate_rad_s; /* our mean motion */
    double elapsed_s;  /* from the epoch to these states */
    fs_state members[FS_MAX_CONSTRAINED_SPACECRAFT];
    fs_state nudged[3]; /* ours, with a little more velocity along each axis of the orbit frame */

    /* The normal equations, in that frame. */
    fs_vec3f normal[3];
    fs_vec3f descent_m_s;
} fs_forecast;

void fs_begin_forecast(fs_forecast *forecast, const fs_view *view, const fs_motion members[],
                       const fs_problem *problem);

/* One tick's work. True when it is complete. */
bool fs_advance_forecast(fs_forecast *forecast, const fs_view *view,
                         const fs_constraint_entry_packet constraints[]);

/* The best change of velocity, in the orbit frame, among those of up to `max_m_s`. */
fs_vec3f fs_best_change_m_s(const fs_forecast *forecast, float max_m_s);

#endif

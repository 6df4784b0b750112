/* The two phase laws. Both work on opinions of the whole ring's phase: points in circle
 * coordinates, turned back by the sender's place in the pattern and by the ring's steady turning.
 * On a formed ring all opinions are the same, and stand still. */
#ifndef FS_PHASE_H
#define FS_PHASE_H

#include "guidance.h"

typedef struct {
    size_t count;
    size_t self;
    size_t tolerated_faults;
    uint32_t voter_mask; /* those to listen to, whose weight is above zero; we may be one */
    double weight[FS_MAX_SPACECRAFT];
    fs_vec3 opinion_m[FS_MAX_SPACECRAFT];
} fs_phase_opinions;

/* One step of W-MSR on each of the two coordinates of our opinion. A circle has no order to trim
 * by, but its plane has two, so the filter's guarantee carries over whole. Returns the mask of
 * those dropped. */
uint32_t fs_agree_on_phase(fs_phase_opinions *opinions);

/* The paper's law: the sum of the terms psi that W-MSR keeps. Returns the mask of those dropped. */
uint32_t fs_sum_phase_terms(const fs_phase_opinions *opinions, const double pattern_rad[],
                            double *term_sum);

#endif

/* Agreeing first, and flying afterwards.
 *
 * A spacecraft promises a change of its elements, and broadcasts the opinion that it will have once
 * that is made. It promises more whenever the consensus asks, and its policy works the promise off.
 * Burns then change nothing that the neighbours steer by. So the formation agrees by plain
 * averaging, which converges on every graph that can agree at all and at any delay, whatever the
 * thrusters can do; and each promise is one instant change of six elements, as the gate has it. */
#ifndef FS_AGREEMENT_H
#define FS_AGREEMENT_H

#include "../../astro/perifocal.h"
#include "barycenter.h"

/* An error is judged by what it will have become `ahead_s` from now. */
typedef struct {
    const fs_reference *reference;
    const fs_drift *drift;
    double ahead_s;
    double deadband_m;
    double noise_sigmas; /* errors within this many standard deviations are left alone */
} fs_error_test;

/* A perifocal error, as it will be then, less what the deadband allows and what may be noise. */
void fs_significant_part(const fs_error_test *test, const float sigma_m[FS_ROE_COUNT],
                         fs_roe *error);

/* What the consensus asks of us, in the same form. Returns the share that the gate allows. */
double fs_asked_change(const fs_error_test *test, const fs_consensus *consensus,
                       const float sigma_m[FS_ROE_COUNT], fs_roe *change);

#endif

/* Our coasting twin: what our elements have done that our own burns and J2 do not explain.
 *
 * That is drag, gravity ripple and the noise of the fixes. Each spacecraft broadcasts its twin, so
 * the difference of two twins of one instant can be filtered with no word of who burnt when, and
 * the ripple and the noise that the two share cancel. Elements here are perifocal. */
#ifndef FS_TWIN_H
#define FS_TWIN_H

#include "../../astro/perifocal.h"

#define FS_TWIN_TICKS (FS_MAX_DELAY_TICKS + 4u)

/* Steps are small, so single precision holds them however far the twin has gone. */
typedef struct {
    float step_m[FS_ROE_COUNT];
    float burn_variance_m2_s2; /* that the step added; negative at a tick without a fix */
} fs_twin_step;

typedef struct {
    size_t count; /* 0 before the first fix */
    size_t newest;
    int64_t time_ns;
    uint8_t birth; /* tells this twin from the one before a reset */
    fs_roe now;
    fs_roe expected;            /* our elements at `time_ns`, with that tick's burn */
    double burn_variance_m2_s2; /* on each axis, of all our burns before `time_ns` */
    double new_variance_m2_s2;  /* of that tick's */
    double recent_m_s;
    fs_twin_step steps[FS_TWIN_TICKS];
} fs_twin;

typedef struct {
    const fs_reference *reference;
    const fs_drift *drift;
    double step_s;
} fs_twin_model;

/* Takes the elements of this tick's fix, which are ordinary relative ones. */
void fs_twin_advance(fs_twin *twin, const fs_twin_model *model, int64_t time_ns,
                     const fs_roe *elements);

/* `burn_error` is the standard deviation on each axis, as a share of the burn. */
void fs_twin_add_burn(fs_twin *twin, const fs_roe *change, double size_m_s, double burn_error);

/* The twin of an earlier tick. False if that had no fix, or is too long ago. */
bool fs_twin_at(const fs_twin *twin, const fs_twin_model *model, int64_t time_ns, fs_roe *then,
                double *burn_variance_m2_s2);

#endif

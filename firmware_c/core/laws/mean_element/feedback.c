#include "feedback.h"

#define LAG_RAD 2.1 /* at a gain of 1, the e and i vectors settle with this time constant */
#define INTEGRAL_PER_RAD 0.15 /* times the eccentricity squared */
#define PUSHED_RAD2 10.0      /* the error that a force leaves, over its size */
#define MIN_MANOEUVRE_M 10.0
#define MIN_REACHED 0.9

/* The inverse of B'B, for least squares on the three columns of Gauss's equations. */
typedef struct {
    fs_vec3 rows[3];
} normal_inverse;

static fs_vec3 along_columns(const fs_burn_effect *effect, const fs_roe *roe) {
    return (fs_vec3){fs_roe_dot(&effect->radial, roe), fs_roe_dot(&effect->transverse, roe),
                     fs_roe_dot(&effect->normal, roe)};
}

/* The columns are independent at every point of every orbit, so this never divides by zero. */
static void invert_normal(const fs_burn_effect *effect, normal_inverse *inverse) {
    const fs_vec3 r = along_columns(effect, &effect->radial);
    const fs_vec3 t = {r.y, fs_roe_dot(&effect->transverse, &effect->transverse),
                       fs_roe_dot(&effect->transverse, &effect->normal)};
    const fs_vec3 n = {r.z, t.z, fs_roe_dot(&effect->normal, &effect->normal)};
    const fs_vec3 first = fs_cross(t, n);
    const double per_determinant = 1.0 / fs_dot(r, first);
    inverse->rows[0] = fs_scale(per_determinant, first);
    inverse->rows[1] = fs_scale(per_determinant, fs_cross(n, r));
    inverse->rows[2] = fs_scale(per_determinant, fs_cross(r, t));
}

static fs_vec3 nearest_burn_m_s(const fs_burn_effect *effect, const normal_inverse *inverse,
                                const fs_roe *change) {
    const fs_vec3 b = along_columns(effect, change);
    return (fs_vec3){fs_dot(inverse->rows[0], b), fs_dot(inverse->rows[1], b),
                     fs_dot(inverse->rows[2], b)};
}

void fs_feedback_lead(const fs_reference *reference, bool slot_turns, double gain, fs_roe *slot) {
    /* Hold the `da` at which the slot does not drift along the track. Any other would cost radial
     * thrust for ever, and leave 4.5 times the difference as along-track error. */
    slot->m[FS_DA] -= fs_drift_m_s(reference, &reference->dlambda_drift, slot) /
                      reference->dlambda_drift.by_da_per_s;

    /* The other drifts must be fought. Proportional feedback lags them, so aim as far upstream. */
    const double lag_s = LAG_RAD / (gain * reference->rates.mean_motion_rad_s);
    const fs_elements *const origin = &reference->now.mean;
    const double turn_rad = slot_turns ? 0.0 : lag_s * reference->rates.argp_rad_s;
    const double shear_m = lag_s * fs_drift_m_s(reference, &reference->argp_drift, slot);
    const double dex_m = slot->m[FS_DEX];
    slot->m[FS_DIY] -= lag_s * fs_drift_m_s(reference, &reference->diy_drift, slot);
    slot->m[FS_DEX] += turn_rad * slot->m[FS_DEY] + shear_m * origin->ey;
    slot->m[FS_DEY] -= turn_rad * dex_m + shear_m * origin->ex;
}

void fs_feedback_integrate(fs_feedback *feedback, const fs_reference *reference, double step_s,
                           double push_m_s2, fs_roe *error) {
    const double n_rad_s = reference->rates.mean_motion_rad_s;
    const double share = INTEGRAL_PER_RAD * reference->e * reference->e * n_rad_s * step_s;
    const double most_m = PUSHED_RAD2 * push_m_s2 / (n_rad_s * n_rad_s);
    for (size_t k = FS_DEX; k < FS_ROE_COUNT; k++) {
        double *const integral_m = &feedback->integral.m[k];
        *integral_m += fs_is_within(error->m[k], most_m) ? share * error->m[k] : 0.0;
        *integral_m = fs_max(-most_m, fs_min(most_m, *integral_m));
        error->m[k] += *integral_m;
    }
}

void fs_feedback_match(fs_feedback *feedback, const fs_burn_effect *effect, const fs_roe *change) {
    const double size2_m2 = fs_roe_dot(change, change);
    normal_inverse inverse;
    fs_roe reached;
    if (size2_m2 > MIN_MANOEUVRE_M * MIN_MANOEUVRE_M) {
        invert_normal(effect, &inverse);
        fs_roe_of_burn(effect, nearest_burn_m_s(effect, &inverse, change), &reached);
        if (fs_roe_dot(&reached, &reached) > MIN_REACHED * size2_m2) {
            fs_roe_add(&feedback->owed, &reached);
        }
    }
}

fs_vec3 fs_feedback_burn_m_s(fs_feedback *feedback, const fs_burn_effect *effect,
                             const fs_roe *error, double fraction, double deadband_m) {
    /* The deadband is soft, so that the demand does not jump at its edge. */
    fs_roe remaining = *error;
    if (deadband_m > 0.0) {
        const double size_m = fs_sqrt(fs_roe_dot(error, error));
        fs_roe_scale(&remaining, size_m > deadband_m ? 1.0 - deadband_m / size_m : 0.0);
    }
    /* Counting what is owed as done keeps it from ever growing past the error. */
    fs_roe_subtract(&remaining, &feedback->owed);

    normal_inverse inverse;
    fs_roe step;
    invert_normal(effect, &inverse);
    fs_roe_of_burn(effect, fs_scale(fraction, nearest_burn_m_s(effect, &inverse, &remaining)),
                   &step);
    fs_roe_add(&feedback->owed, &step);
    return nearest_burn_m_s(effect, &inverse, &feedback->owed);
}

/* Relative orbit elements in metres, counted from a reference orbit that follows the clock.
 *
 * Every spacecraft computes the same reference from its configuration, so such elements can be
 * sorted and averaged across the formation. The reference is only an origin: nobody steers to it.
 */
#ifndef FS_RELATIVE_ELEMENTS_H
#define FS_RELATIVE_ELEMENTS_H

#include "../generated/packets.h"
#include "orbit.h"

enum {
    FS_DA,
    FS_DLAMBDA,
    FS_DEX,
    FS_DEY,
    FS_DIX,
    FS_DIY,
    FS_ROE_COUNT
};

/* D'Amico's quasi-nonsingular relative elements, times the reference's semi-major axis. */
typedef struct {
    double m[FS_ROE_COUNT];
} fs_roe;

/* How a secular rate, times a, changes with the relative elements. */
typedef struct {
    double by_da_per_s;
    double by_de_per_s; /* of the reference's eccentricity vector dotted with (dex, dey) */
    double by_dix_per_s;
} fs_rate_slopes;

typedef struct {
    fs_mean_elements at_epoch;
    fs_mean_elements now;
    fs_secular_rates rates;
    double e;
    double argp_at_epoch_rad;
    fs_cos_sin periapsis; /* now; it has a direction even when e is 0 */
    fs_cos_sin inclination;
    /* Near the equator a spacecraft's own node means nothing, and the reference's stands in. */
    bool is_equatorial;
    double cot_i; /* 0 near the equator */
    double e_cot_i;
    double max_dlambda_m; /* half a revolution along the track, */
    double max_diy_m;     /* and of the node */
    fs_rate_slopes dlambda_drift;
    fs_rate_slopes diy_drift;
    fs_rate_slopes argp_drift;
} fs_reference;

/* Gauss's equations: the change in the elements for each m/s along each axis, in seconds. */
typedef struct {
    fs_roe radial;
    fs_roe transverse;
    fs_roe normal;
} fs_burn_effect;

/* False if the configured orbit does not clear the body. */
bool fs_reference_init(fs_reference *reference, const fs_body *body,
                       const fs_configure_packet *config);

void fs_reference_advance(fs_reference *reference, double since_epoch_s);

void fs_roe_of(const fs_reference *reference, const fs_mean_elements *mean, fs_roe *roe);

/* The inverse. */
void fs_mean_of_roe(const fs_reference *reference, const fs_roe *roe, fs_mean_elements *mean);

/* Brings a difference of two fs_roe to the short way round. */
void fs_roe_unwrap(const fs_reference *reference, fs_roe *difference);

void fs_burn_effect_at(const fs_reference *reference, const fs_mean_elements *mean,
                       fs_burn_effect *effect);

/* The same, at a point that is already known. */
void fs_gauss(double mean_motion_rad_s, double ex, double ey, double cot_i,
              const fs_orbit_point *point, fs_burn_effect *effect);

void fs_roe_of_burn(const fs_burn_effect *effect, fs_vec3 delta_v_rtn_m_s, fs_roe *change);

/* The secular rate, times a, that an offset from the reference adds. */
double fs_drift_m_s(const fs_reference *reference, const fs_rate_slopes *slopes,
                    const fs_roe *offset);

FS_INLINE_DOUBLES double fs_roe_dot(const fs_roe *a, const fs_roe *b) {
    double sum = a->m[0] * b->m[0];
    for (size_t k = 1u; k < FS_ROE_COUNT; k++) {
        sum += a->m[k] * b->m[k];
    }
    return sum;
}

FS_INLINE_DOUBLES bool fs_roe_is_finite(const fs_roe *roe) {
    bool is_finite = true;
    for (size_t k = 0u; k < FS_ROE_COUNT; k++) {
        is_finite = is_finite && fs_is_finite(roe->m[k]);
    }
    return is_finite;
}

static inline void fs_roe_clear(fs_roe *roe) {
    for (size_t k = 0u; k < FS_ROE_COUNT; k++) {
        roe->m[k] = 0.0;
    }
}

FS_INLINE_DOUBLES void fs_roe_add(fs_roe *total, const fs_roe *term) {
    for (size_t k = 0u; k < FS_ROE_COUNT; k++) {
        total->m[k] += term->m[k];
    }
}

FS_INLINE_DOUBLES void fs_roe_subtract(fs_roe *total, const fs_roe *term) {
    for (size_t k = 0u; k < FS_ROE_COUNT; k++) {
        total->m[k] -= term->m[k];
    }
}

FS_INLINE_DOUBLES void fs_roe_to_single(const fs_roe *roe, float single_m[FS_ROE_COUNT]) {
    for (size_t k = 0u; k < FS_ROE_COUNT; k++) {
        single_m[k] = (float)roe->m[k];
    }
}

FS_INLINE_DOUBLES void fs_roe_add_single(fs_roe *total, float factor, const float term_m[]) {
    for (size_t k = 0u; k < FS_ROE_COUNT; k++) {
        total->m[k] += (double)(factor * term_m[k]);
    }
}

FS_INLINE_DOUBLES void fs_roe_scale(fs_roe *roe, double factor) {
    for (size_t k = 0u; k < FS_ROE_COUNT; k++) {
        roe->m[k] *= factor;
    }
}

#endif

/* How near a neighbour comes if both coast, for anything up to days. docs/passive-safety.md has the
 * method.
 *
 * The path comes from mean perifocal elements, which drift under J2 and differential drag. Its axes
 * are those of the velocity: x is outwards, y along it, and z normal. An error in dlambda, which
 * soon dwarfs the others, then lies along y on any orbit. Times are from now. */
#ifndef FS_COAST_H
#define FS_COAST_H

#include "../math/vec3f.h"
#include "anomaly.h"

/* The guard's margin. A law may slide along it for hours, in which three would be exceeded. */
#define FS_COAST_SIGMAS 4.0f

/* Our own orbit, as far as a relative one depends on it. */
typedef struct {
    const fs_drift *drift;
    float e;
    float mean_motion_rad_s;
    float anomaly_rad; /* mean */
    float anomaly_rad_s;
    float argp_rad;
    float argp_rad_s;
} fs_chief_orbit;

/* `own` is our elements from the reference. */
void fs_chief_orbit_init(fs_chief_orbit *chief, const fs_reference *reference,
                         const fs_drift *drift, const fs_roe *own, double since_epoch_s);

void fs_gauss_terms_at(const fs_chief_orbit *chief, float time_s, fs_gauss_terms *phase);

/* What a burn at that phase and time does to our elements, carried back to now as a coast. So it
 * can be taken from a neighbour's, for the path from then on. The burn is in metres, and in RTN. */
void fs_change_by_burn(const fs_chief_orbit *chief, const fs_gauss_terms *phase, float time_s,
                       fs_vec3f burn_m, float change_m[FS_ROE_COUNT]);

/* A neighbour's elements less ours, with their standard deviations. */
typedef struct {
    float m[FS_ROE_COUNT];
    float da_rate_m_s;
    float sideways_sigma_m; /* of the position, across the velocity */
    float dlambda_sigma_m;
    float da_sigma_m;
    float da_rate_sigma_m_s;
} fs_coast;

/* Moves it by a change of our own elements. */
static inline void fs_apply_change(fs_coast *coast, const float change_m[FS_ROE_COUNT]) {
    for (size_t k = 0u; k < FS_ROE_COUNT; k++) {
        coast->m[k] -= change_m[k];
    }
}

/* Widens its deviations for the error of a burn, whose own is `sigma_m`. */
void fs_allow_for_burn(fs_coast *coast, float sigma_m);

/* A sphere to stay out of, and when. */
typedef struct {
    fs_vec3f centre_m; /* from the neighbour */
    float radius_m;
    float sigmas; /* of margin */
    float from_s;
    float to_s;
    bool stops_early; /* any gap under `enough_m` will do, though it is not the least */
} fs_coast_limit;

typedef struct {
    float gap_m; /* outside the sphere and its margin */
    float eccentric_rad;
    uint32_t work; /* that the search took, in units of about 350 instructions */
} fs_pass;

/* The least gap, or `enough_m` if that is less, which saves work. With `burn_m`, a change of our
 * elements, it is the least after any part of that burn, from none to all. */
fs_pass fs_nearest_pass(const fs_chief_orbit *chief, const fs_coast *coast,
                        const fs_coast_limit *limit, const float *burn_m, float enough_m);

/* The same, for a search that is spread over ticks. It stops soon after `max_work`, at `reached_s`,
 * which is `limit->to_s` once it is over. */
fs_pass fs_nearest_pass_so_far(const fs_chief_orbit *chief, const fs_coast *coast,
                               const fs_coast_limit *limit, const float *burn_m, float enough_m,
                               uint32_t max_work, float *reached_s);

/* Whether a relative orbit, if it did not drift, would stay outside a distance all the way round.
 */
bool fs_orbit_clears(float e, float argp_rad, const float m[FS_ROE_COUNT], float distance_m);

/* The gap with no burn at the instant of that pass, and how a burn now widens it: in metres for
 * each metre, in RTN. */
float fs_gap_at_pass_m(const fs_chief_orbit *chief, const fs_coast *coast,
                       const fs_coast_limit *limit, fs_pass pass, fs_vec3f *leverage);

/* How far past `passive_safety_s` to look, so as to correct in time what comes over that horizon.
 */
static inline float fs_coast_lead_s(float mean_motion_rad_s, float step_s, float slew_s) {
    return 0.25f / mean_motion_rad_s + 2.0f * (step_s + slew_s);
}

/* A neighbour that thrusts may be making the opposite of our burn now, and at each tick of which we
 * have yet to hear. So ours is judged at this many times its size. */
static inline float fs_mutual_gain(float crosslink_delay_s, float step_s) {
    return 1.0f + fs_clampf(crosslink_delay_s / step_s, 1.0f, 7.0f);
}

/* The standard deviation along the track at some time. */
float fs_along_sigma_m(const fs_chief_orbit *chief, const fs_coast *coast, float time_s);

/* From a sphere's centre, with no allowance for the theory or for uncertainty. */
float fs_range_now_m(const fs_chief_orbit *chief, const fs_coast *coast, fs_vec3f centre_m);

#endif

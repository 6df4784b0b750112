/* Where each neighbour's opinion is from ours, without the noise of the fixes.
 *
 * Each neighbour has a filter of its own, and W-MSR screens what comes out. So whatever a liar
 * sends, it spoils only its own opinion, which it could have chosen anyway. */
#ifndef FS_RELATIVE_NAVIGATION_H
#define FS_RELATIVE_NAVIGATION_H

#include "../../law.h"
#include "barycenter.h"
#include "difference_filter.h"
#include "twin.h"

/* Its twin minus ours. Our own place in the list has the reference orbit's. */
typedef struct {
    int64_t time_ns;
    fs_difference_filter filter;
    float burn_variance_m2_s2; /* theirs and ours, until then */
    bool has_started;
    uint8_t birth;
    uint8_t outliers; /* in a row */
} fs_pair;

typedef struct {
    fs_twin twin;
    fs_pair pairs[FS_MAX_SPACECRAFT];
} fs_relative_navigation;

/* Standard deviations on each axis. Velocities are over the mean motion. */
typedef struct {
    float own_m[2]; /* of one spacecraft's position, and of its velocity */
    float common_m[2];
    float ripple_m;
    float drag_m_s;              /* of the rate of one spacecraft's `a` */
    float differential_drag_m_s; /* likewise, between two */
    float push_m[2]; /* sunlight and tides over the mean motion squared: the same two ways */
} fs_navigation_noise;

typedef struct {
    const fs_law_inputs *in;
    fs_twin_model model;
    const fs_navigation_noise *noise;
    const fs_mean_elements *mean; /* ours */
    const fs_roe *elements;
    const fs_roe *opinion;
    double ahead_s; /* an opinion is moved by what drag will do to it in this time */
    double doubt_s; /* uncertainties are as they will be after this time */
} fs_navigation_context;

void fs_forget_pairs(fs_relative_navigation *navigation);

/* Filters the new broadcasts, and fills in the offsets. Returns the neighbours that have one. */
uint32_t fs_estimate_offsets(fs_relative_navigation *navigation, const fs_navigation_context *at,
                             fs_opinions *opinions);

/* The same for the reference orbit, whose relative elements are `station` now. Its offset is
 * perifocal. A nominal one feels only J2. */
void fs_estimate_station(fs_relative_navigation *navigation, const fs_navigation_context *at,
                         const fs_roe *station, bool is_nominal, fs_roe *offset,
                         float sigma_m[FS_ROE_COUNT]);

/* How fast drag raises the reference orbit's `a` above ours; and the barycenter's, behind W-MSR. */
double fs_station_da_rate_m_s(const fs_relative_navigation *navigation, const fs_setup *setup);
double fs_voter_da_rate_m_s(const fs_relative_navigation *navigation, const fs_setup *setup,
                            const fs_opinions *opinions);

/* The uncertainty of a voter's offset, in perifocal elements `doubt_s` from now. The F least
 * certain are passed over, or a liar could widen our deadband at will. */
void fs_voter_sigmas(const fs_relative_navigation *navigation, const fs_navigation_context *at,
                     uint32_t voter_mask, float sigma_m[FS_ROE_COUNT]);

#endif

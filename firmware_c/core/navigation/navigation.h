/* The navigate stage: which of this tick's readings a law and the guard may use. */
#ifndef FS_NAVIGATION_H
#define FS_NAVIGATION_H

#include "monitor.h"

struct fs_navigation {
    fs_own_orbit own;
    fs_track tracks[FS_RELATIVE_CHANNELS];
    bool has_begun;
    int64_t time_ns; /* to which the monitors have been carried */
    double prior_age_s;
    fs_readings readings;
    fs_monitor fix_monitor;
    fs_monitor relative_monitors[FS_RELATIVE_CHANNELS];
};

/* Only the first tick has a use for it. */
void fs_take_prior_reading(fs_navigation *navigation, const fs_tick *tick, const fs_packet *packet);

/* Call when the tick's inputs have ended, with the size of the last tick's burn. */
void fs_navigate(fs_navigation *navigation, const fs_tick *tick, double commanded_m_s);

/* Our best inertial state: the fix if it is trusted, or else the last such fix, coasted. NULL until
 * there has been one. */
const fs_state *fs_own_state(const fs_navigation *navigation);

/* The most that a neighbour's thruster can do in some time. */
double fs_neighbour_delta_v_m_s(const fs_setup *setup, size_t subject, double duration_s);

/* For law `none` with no keep-out, which steers by nothing and may have no reference orbit from
 * which to size a `navigation_config`: limits that only a wild reading meets. */
void fs_set_drifting_limits(fs_setup *setup);

#endif

/* The one test for a wild or stuck reading. Each is held against where the earlier ones lead.
 *
 * A sensor that is wild or stuck does not agree with itself. So the first reading waits for a
 * second, and three rejected readings that agree overrule the ones before them. */
#ifndef FS_MONITOR_H
#define FS_MONITOR_H

#include "readings.h"

#define FS_ANY_DELTA_V_M_S 1e9 /* what a thruster with no limit may have done */

/* By how much two sound readings may disagree. */
typedef struct {
    double position_m;
    double velocity_m_s;
    double unmodelled_m_s2;
    double orbit_rate_rad_s; /* at which the orbit spreads an error; 0 if the limits allow for it */
    double steady_s;         /* thrust is constant over an interval that is no longer than this */
} fs_jump_limits;

/* A reading, carried to the present as if nothing had thrust. */
typedef struct {
    uint8_t readings; /* that have agreed on it, counted up to three; 0 if there is none */
    double age_s;
    double delta_v_m_s; /* the most that thrust can have changed since */
    fs_state coasted;
} fs_hypothesis;

typedef struct {
    fs_hypothesis trusted;
    fs_hypothesis rival; /* the last reading, if it was not trusted */
    double silent_s;     /* since the last reading */
    fs_vec3 last_position_m;
} fs_monitor;

/* Whether noise, unmodelled forces and thrust of up to `delta_v_m_s` can explain a reading's miss
 * after an interval. Thrust can move a body only as far as the change in its velocity shows. */
bool fs_is_plausible(const fs_jump_limits *limits, double interval_s, double delta_v_m_s,
                     const fs_state *expected, const fs_state *reading);

/* Gives a monitor that has had no reading one to hold its first against. */
void fs_prime_monitor(fs_monitor *monitor, const fs_state *reading);

/* Sets the quality of an unconfirmed reading. The hypotheses have been carried to its time. */
void fs_check_reading(fs_monitor *monitor, const fs_setup *setup, const fs_jump_limits *limits,
                      fs_reading *reading);

#endif

/* The test for a wild or stuck fix. Each is held against where the earlier ones lead, with no
 * filter, so that the test holds under any law and with no reference orbit.
 *
 * A receiver that is wild or stuck does not agree with itself. So the first fix waits for a second,
 * and three rejected fixes that agree overrule the ones before them. */
#ifndef FS_MONITOR_H
#define FS_MONITOR_H

#include "../../math/vec3f.h"
#include "../../setup.h"
#include "../estimates.h"

#define FS_ANY_DELTA_V_M_S 1e9 /* what a thruster with no limit may have done */
#define FS_MAX_BURN_RATIO 2.5  /* of what a thruster gives to what it was told: beyond any error */

/* By how much two sound readings may disagree. */
typedef struct {
    float position_m;
    float velocity_m_s;
    float unmodelled_m_s2;
    float orbit_rate_rad_s; /* at which the orbit spreads an error */
    float steady_s;         /* thrust is constant over an interval that is no longer than this */
} fs_jump_limits;

/* A fix, carried to the present as if nothing had thrust. */
typedef struct {
    uint8_t fixes; /* that have agreed on it; 0 if there is none */
    double age_s;
    double delta_v_m_s; /* the most that thrust can have changed since */
    fs_state coasted;
} fs_hypothesis;

typedef struct {
    fs_hypothesis trusted;
    fs_hypothesis candidate; /* the last fix, if it was not trusted */
    bool has_read;
    double silent_s; /* since the last fix */
    fs_vec3 last_position_m;
} fs_monitor;

typedef struct {
    fs_vec3 position_m; /* as it was read */
    fs_state carried;   /* to the tick */
    double age_s;
    double unmeasured_m_s; /* our burns within that */
    /* The monitor sets these. */
    double jump_m;      /* of a wild one, from where it was expected */
    bool has_restarted; /* it is trusted, and shows that the fixes before it were wrong */
} fs_fix_check;

static inline float fs_steady_s(const fs_setup *setup) {
    return setup->thrusts_steadily ? 1.001f * (float)setup->step_s : 0.0f;
}

/* One that has no thruster of ours may be a target that someone else flies. */
static inline double fs_unknown_thrust_m_s(const fs_setup *setup) {
    return setup->is_passive && !setup->steers_by_attitude ? FS_ANY_DELTA_V_M_S : 0.0;
}

/* Only a spacecraft that never coasts may be on an arc that would meet the body. */
bool fs_is_orbit(const fs_setup *setup, const fs_state *inertial, fs_polar_state *polar);

/* Whether noise, unmodelled forces and thrust of up to `delta_v_m_s` can explain a reading's miss
 * after an interval. Thrust can move a body only as far as the change in its velocity shows. */
bool fs_is_plausible(const fs_jump_limits *limits, float interval_s, float delta_v_m_s,
                     fs_vec3f miss_m, fs_vec3f miss_m_s);

/* Gives a monitor that has had no fix one of some time ago, to hold its first against. */
void fs_prime_monitor(fs_monitor *monitor, const fs_body *body, const fs_state *fix, double age_s);

/* Brings it to the next tick, over a burn of this size. */
void fs_carry_monitor(fs_monitor *monitor, const fs_setup *setup, double interval_s,
                      double commanded_m_s);

fs_quality fs_check_fix(fs_monitor *monitor, const fs_setup *setup, fs_fix_check *fix);

#endif

/* Aims a burn of finite thrust at a point and a time, and checks the path that it gives. */
#ifndef FS_BURN_H
#define FS_BURN_H

#include "clearance.h"
#include "leg.h"

/* The spacecraft now, in the target's turning frame. */
typedef struct {
    double rate_rad_s;
    double burn_s_per_m_s; /* mass over thrust; 0 for a thruster with no limit */
    double wait_s;         /* for a slew, before a burn can begin */
    fs_state state;
    fs_arc coast;
} fs_chaser;

/* A burn that starts as soon as it can, taken as an impulse at its middle. */
typedef struct {
    double middle_s;
    fs_vec3 delta_v_m_s;
    double size_m_s;
    fs_arc onward;     /* from the middle on */
    double deferred_m; /* by how much that misses */
} fs_aimed_burn;

/* `burn->middle_s` comes in as a first guess. Once a long leg has begun, `reference` is the coast
 * whose velocity is corrected, and `reference_s` the present in its time; otherwise it is NULL.
 * False if the burn would take over half the time, as would its slew, or over a quarter of an
 * orbit. */
bool fs_aim_burn(const fs_chaser *chaser, const fs_vec3 *goal_m, double time_to_go_s,
                 const fs_arc *reference, double reference_s, fs_aimed_burn *burn);

/* The margin is widened by how far the real burn can stray from the impulse. */
fs_path_verdict fs_check_burn(const fs_chaser *chaser, const fs_aimed_burn *burn,
                              double time_to_go_s, const fs_spheres *spheres, double margin_m,
                              fs_proof *proof);

/* Shortens a burn to what one tick can give. True if all of it fits. */
bool fs_fit_in_tick(double max_delta_v_m_s, fs_vec3 *delta_v_m_s);

#endif

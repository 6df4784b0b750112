#include "target_frame.h"

#define MAX_RANGE_FRACTION 0.05 /* of the orbit's radius and speed */

/* The target is seen from us: turn that round, and into its frame. */
static fs_vec3 from_target(const fs_rtn_axes *axes, fs_vec3 seen) {
    return fs_scale(-1.0, fs_to_rtn(axes, seen));
}

bool fs_locate_chaser(const fs_body *body, const fs_own_orbit *own, const fs_track *reading,
                      fs_polar_state *target_orbit, fs_chaser *chaser) {
    if (!own->is_fresh || !reading->is_fresh) {
        return false;
    }
    const fs_state *const seen = &reading->relative;
    const double max_range_m = MAX_RANGE_FRACTION * own->polar.radius_m;
    fs_state inertial = own->inertial;
    fs_add_state(&inertial, seen);
    if (!(fs_norm(seen->position_m) < max_range_m &&
          fs_norm(seen->velocity_m_s) < max_range_m * chaser->rate_rad_s &&
          fs_polar_from_state(body, &inertial, target_orbit))) {
        return false;
    }
    fs_state *const state = &chaser->state;
    const double spin_rad_s =
        target_orbit->momentum_m2_s / (target_orbit->radius_m * target_orbit->radius_m);
    state->position_m = from_target(&target_orbit->axes, seen->position_m);
    state->velocity_m_s = from_target(&target_orbit->axes, seen->velocity_m_s);
    state->velocity_m_s.x += spin_rad_s * state->position_m.y;
    state->velocity_m_s.y -= spin_rad_s * state->position_m.x;
    fs_arc_from(chaser->rate_rad_s, state, &chaser->coast);
    return true;
}

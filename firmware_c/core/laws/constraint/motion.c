#include "motion.h"

static fs_vec3 advanced(const fs_vec3 *start, double duration, const fs_vec3 *rate) {
    return fs_add(*start, fs_scale(duration, *rate));
}

bool fs_update_motion(fs_member_motion *member, const fs_setup *setup, int64_t time_ns,
                      const fs_gravity *gravity, const fs_state *inertial) {
    fs_motion *const motion = &member->motion;
    const bool has_last_tick =
        member->is_known && time_ns - member->time_ns == setup->config.step_ns;
    const fs_vec3 gained_m_s = fs_sub(inertial->velocity_m_s, motion->now.velocity_m_s);
    member->is_known = fs_norm(inertial->position_m) > setup->body.radius_m;
    member->time_ns = time_ns;
    motion->now = *inertial;
    if (!member->is_known) {
        return false;
    }
    const double half_s = 0.5 * setup->step_s;
    motion->midway.position_m = advanced(&inertial->position_m, half_s, &inertial->velocity_m_s);
    motion->gravity_m_s2 = fs_gravity_m_s2(gravity, &setup->body, motion->midway.position_m);
    /* The last tick's change in velocity is the better guess, as it has the thrust in it. */
    motion->midway.velocity_m_s =
        has_last_tick ? advanced(&inertial->velocity_m_s, 0.5, &gained_m_s)
                      : advanced(&inertial->velocity_m_s, half_s, &motion->gravity_m_s2);
    return true;
}

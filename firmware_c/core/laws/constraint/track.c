#include "track.h"

static fs_vec3 advanced(const fs_vec3 *start, double duration, const fs_vec3 *rate) {
    return fs_add(*start, fs_scale(duration, *rate));
}

/* The trapezoid rule, with room for its own error: a twelfth of the jerk times the gap cubed, where
 * gravity's jerk is at most 2 v mu / r^3. */
static bool follows_on(const fs_state *last, const fs_state *next, double gap_s,
                       double gradient_per_s2, double max_jump_m) {
    const fs_vec3 halfway_m = advanced(&last->position_m, 0.5 * gap_s, &last->velocity_m_s);
    const fs_vec3 back_m = advanced(&next->position_m, -0.5 * gap_s, &next->velocity_m_s);
    const double curve_m = fs_norm(last->velocity_m_s) * gradient_per_s2 * gap_s * gap_s * gap_s;
    return fs_norm(fs_sub(halfway_m, back_m)) <= max_jump_m + curve_m / 6.0;
}

bool fs_track_update(fs_track *track, const fs_core *core, const fs_gravity *gravity,
                     const fs_state *inertial, double max_jump_m) {
    fs_motion *const motion = &track->motion;
    const int64_t gap_ns = core->run.time_ns - track->time_ns;
    const bool has_last_tick = track->is_trusted && gap_ns == core->config.step_ns;
    const fs_vec3 gained_m_s = fs_sub(inertial->velocity_m_s, motion->now.velocity_m_s);
    const double radius_m = fs_norm(inertial->position_m);
    const double gradient_per_s2 = core->body.mu_m3_s2 / (radius_m * radius_m * radius_m);

    track->is_trusted = radius_m > core->body.radius_m &&
                        (!track->has_fix || follows_on(&motion->now, inertial, fs_seconds(gap_ns),
                                                       gradient_per_s2, max_jump_m));
    track->has_fix = true;
    track->time_ns = core->run.time_ns;
    motion->now = *inertial;
    if (!track->is_trusted) {
        return false;
    }
    const double half_s = 0.5 * core->step_s;
    motion->midway.position_m = advanced(&inertial->position_m, half_s, &inertial->velocity_m_s);
    motion->gravity_m_s2 = fs_gravity_m_s2(gravity, &core->body, motion->midway.position_m);
    /* The last tick's change in velocity is the better guess, as it has the thrust in it. */
    motion->midway.velocity_m_s =
        has_last_tick ? advanced(&inertial->velocity_m_s, 0.5, &gained_m_s)
                      : advanced(&inertial->velocity_m_s, half_s, &motion->gravity_m_s2);
    return true;
}

#include "sighting.h"

#define FARTHEST_FRACTION 0.05 /* of the orbit's radius and speed: linear motion is long gone */
#define JUMP_TIME_S 100.0      /* a jump in velocity counts as the distance it makes in this */

static const fs_state *reading_of(const fs_sensors *sensors, size_t target) {
    if (target == FS_REFERENCE_POINT) {
        return sensors->sees_reference ? &sensors->reference : NULL;
    }
    return (sensors->seen_mask & fs_bit(target)) != 0u ? &sensors->relative[target] : NULL;
}

/* The target is seen from us: turn that round, and into its frame. */
static void from_target(const fs_rtn_axes *axes, const fs_vec3 *seen, fs_vec3 *ours) {
    *ours = fs_scale(-1.0, fs_to_rtn(axes, *seen));
}

static bool has_jumped(const fs_sighting *last, double gap_s, double max_jump_m,
                       const fs_chaser *chaser) {
    const double thrust_m_s = 2.0 * last->fired_m_s; /* allows for any thruster's error */
    fs_state expected;
    fs_arc_at(&chaser->coast, gap_s, &expected);
    return !(fs_distance(&chaser->state.position_m, &expected.position_m) <=
                 max_jump_m + thrust_m_s * gap_s &&
             fs_distance(&chaser->state.velocity_m_s, &expected.velocity_m_s) <=
                 max_jump_m * (1.0 / JUMP_TIME_S) + thrust_m_s);
}

bool fs_sight_target(const fs_core *core, const fs_waypoints_config_packet *config, double now_s,
                     fs_sighting *last, fs_chaser *chaser) {
    const fs_state *const own = &core->run.sensors.fix.inertial;
    const fs_state *const seen = reading_of(&core->run.sensors, config->target);
    if (!core->run.sensors.has_fix || seen == NULL ||
        !(fs_distance(&own->position_m, &last->own_position_m) > 0.0)) {
        return false;
    }
    const fs_state target = {fs_add(own->position_m, seen->position_m),
                             fs_add(own->velocity_m_s, seen->velocity_m_s)};
    const double farthest_m = FARTHEST_FRACTION * core->run.sensors.fix.polar.radius_m;
    if (!(fs_distance(&target.position_m, &own->position_m) < farthest_m &&
          fs_distance(&target.velocity_m_s, &own->velocity_m_s) < farthest_m * chaser->rate_rad_s &&
          fs_polar_from_state(&core->body, &target, &last->target))) {
        return false;
    }
    fs_state *const state = &chaser->state;
    const double spin_rad_s =
        last->target.momentum_m2_s / (last->target.radius_m * last->target.radius_m);
    from_target(&last->target.axes, &seen->position_m, &state->position_m);
    from_target(&last->target.axes, &seen->velocity_m_s, &state->velocity_m_s);
    state->velocity_m_s.x += spin_rad_s * state->position_m.y;
    state->velocity_m_s.y -= spin_rad_s * state->position_m.x;

    const bool is_believed =
        !last->has_reading || !has_jumped(last, now_s - last->time_s, config->max_jump_m, chaser);
    fs_arc_from(chaser->rate_rad_s, state, &chaser->coast);
    last->has_reading = true;
    last->time_s = now_s;
    last->fired_m_s = 0.0;
    last->own_position_m = own->position_m;
    return is_believed;
}

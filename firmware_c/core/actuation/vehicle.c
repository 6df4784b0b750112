#include "vehicle.h"

#include "aim.h"
#include "firing.h"

#define INSTANT_SHARE 0.01f /* of a tick: laws need not allow for a slew that is shorter */
#define SPARE_TICKS 2.0f
#define MAX_OFFERS 4u
#define MIN_PART 0.5         /* of a demand, along the direction on offer */
#define TURNING_SLACK 0.05f  /* of a burn: the axes turn a little within the tick */
#define FULL_THRUST 0.999999 /* so that single precision does not make a demand too large */
#define PRECISION 1e-4       /* of a tick's burn, once the allocation has rounded it */

static float longest_slew_s(const fs_vehicle *vehicle) {
    return fs_turn_time_s(&vehicle->attitude, (float)FS_PI);
}

bool fs_vehicle_is_whole(const fs_vehicle *vehicle) {
    const fs_nozzles *const nozzles = &vehicle->nozzles;
    return nozzles->count == 0u || (vehicle->attitude.is_fitted &&
                                    fs_count_bits(nozzles->configured_mask) == nozzles->count);
}

static void survey(fs_vehicle *vehicle, fs_thruster *thruster) {
    fs_nozzles *const nozzles = &vehicle->nozzles;
    float strengths[FS_MAX_NOZZLES];
    fs_nozzle_strengths(&vehicle->health, strengths);
    fs_survey_nozzles(nozzles, strengths);
    const bool must_wait = nozzles->axis_count > 0u &&
                           longest_slew_s(vehicle) > INSTANT_SHARE * (float)thruster->step_s;
    thruster->slew_s = must_wait ? (double)longest_slew_s(vehicle) : 0.0;
    thruster->config.max_thrust_n = (double)nozzles->assured_n;
    thruster->config.min_impulse_n_s =
        fs_min((double)nozzles->min_impulse_n_s,
               FULL_THRUST * thruster->config.max_thrust_n * thruster->step_s);
}

void fs_start_vehicle(fs_vehicle *vehicle, fs_thruster *thruster) {
    fs_clear(&vehicle->health, sizeof vehicle->health);
    fs_clear(&vehicle->steering, sizeof vehicle->steering);
    if (vehicle->nozzles.count > 0u) {
        survey(vehicle, thruster);
    }
}

void fs_check_vehicle(fs_vehicle *vehicle, fs_thruster *thruster, const fs_tick *tick,
                      double sensed_m_s, const fs_burn *fired) {
    const fs_attitude *const attitude = &vehicle->attitude;
    if (attitude->is_fitted && !attitude->is_known) {
        fs_raise(tick->reporter, FS_EVENT_ATTITUDE_MISSING, FS_NO_SUBJECT, 0.0);
    }
    if (vehicle->nozzles.count == 0u) {
        fs_check_thruster(&thruster->health, tick, &thruster->config, fired->commanded_m_s,
                          sensed_m_s);
        return;
    }
    if (attitude->is_known && sensed_m_s > FS_NO_READING &&
        fs_check_nozzles(&vehicle->health, &thruster->health, &vehicle->nozzles, tick,
                         &thruster->config, attitude->sensed_body_m_s)) {
        survey(vehicle, thruster);
    }
    fs_clear(vehicle->health.rated_m_s, sizeof vehicle->health.rated_m_s);
}

double fs_rounding_m_s(const fs_vehicle *vehicle, const fs_capability *thruster, double size_m_s) {
    const double part_m_s = fs_min(size_m_s, thruster->max_delta_v_m_s);
    return vehicle->nozzles.count > 0u ? thruster->min_delta_v_m_s + PRECISION * part_m_s : 0.0;
}

static fs_quaternion attitude_for(const fs_vehicle *vehicle, double mass_kg, double step_s,
                                  fs_vec3f burn_rtn_m_s, float slack_m_s) {
    const fs_wanted_burn wanted = {fs_scalef((float)mass_kg, burn_rtn_m_s),
                                   (float)mass_kg * slack_m_s, (float)step_s};
    const float size_n_s = fs_normf(wanted.impulse_rtn_n_s);
    fs_aim aim;
    if (vehicle->nozzles.axis_count == 0u || !(size_n_s > 0.0f) || !fs_is_finite_f32(size_n_s)) {
        return vehicle->attitude.target;
    }
    fs_aim_burn_at(&vehicle->attitude, &vehicle->nozzles, &wanted, &aim);
    return aim.target;
}

static float time_to_s(const fs_attitude *attitude, fs_quaternion target) {
    fs_slew slew;
    fs_plan_slew(attitude, target, &slew);
    return slew.settled_s;
}

double fs_slew_wait_s(const fs_vehicle *vehicle, const fs_capability *thruster, double step_s,
                      fs_vec3 burn_rtn_m_s, float slack_m_s) {
    if (!(thruster->slew_s > 0.0)) {
        return 0.0;
    }
    return (double)time_to_s(
        &vehicle->attitude,
        attitude_for(vehicle, thruster->mass_kg, step_s, fs_to_single(burn_rtn_m_s), slack_m_s));
}

void fs_stop_chasing(const fs_vehicle *vehicle, const fs_polar_state *orbit, double step_s,
                     fs_demand *demand) {
    const fs_steering_state *const steering = &vehicle->steering;
    if (!(steering->chased_s > 0.0f) || steering->chased_s <= longest_slew_s(vehicle)) {
        return;
    }
    const double centre_s = demand->is_continuous ? 0.5 * step_s : demand->centre_s;
    const fs_vec3 direction = fs_from_rtn(
        &orbit->axes, fs_turn_with_orbit(orbit, centre_s, fs_to_double(steering->aim_rtn)));
    const double size_m_s = fs_norm(demand->delta_v_m_s);
    const double part_m_s = fs_dot(direction, demand->delta_v_m_s);
    if (fs_is_finite(size_m_s) && size_m_s > 0.0) {
        demand->is_put_off = part_m_s < MIN_PART * size_m_s;
        demand->delta_v_m_s = fs_scale(demand->is_put_off ? 0.0 : part_m_s, direction);
        demand->next_rtn_m_s = fs_zerof(); /* or it would turn for that instead */
        demand->slack_m_s = TURNING_SLACK * (float)size_m_s;
    }
}

/* With no demand: turn for the next burn, unless there is time to rest first. The last burn's
 * attitude is kept for a while, since one burn is often followed by another like it. */
static fs_quaternion target_between_burns(const fs_vehicle *vehicle, const fs_thruster *thruster,
                                          const fs_demand *demand, fs_quaternion rest) {
    const fs_attitude *const attitude = &vehicle->attitude;
    const fs_quaternion waiting = vehicle->steering.linger_s > 0.0f ? attitude->target : rest;
    if (demand == NULL || !(thruster->slew_s > 0.0) || !(fs_normf(demand->next_rtn_m_s) > 0.0f)) {
        return waiting;
    }
    const fs_quaternion next = attitude_for(vehicle, thruster->config.mass_kg, thruster->step_s,
                                            demand->next_rtn_m_s, demand->slack_m_s);
    const float by_way_of_s =
        time_to_s(attitude, waiting) +
        fs_turn_time_s(attitude, fs_normf(fs_turn_between_rad(waiting, next)));
    return demand->next_s <= by_way_of_s + SPARE_TICKS * (float)thruster->step_s ? next : waiting;
}

static void note_waiting(fs_vehicle *vehicle, const fs_tick *tick, const fs_firing *firing,
                         const fs_burn *fired) {
    fs_steering_state *const steering = &vehicle->steering;
    const float step_s = (float)tick->setup->step_s;
    const bool waits = fired->awaits_slew && !(fired->commanded_m_s > 0.0);
    if (firing->has_demand || waits) {
        steering->linger_s = longest_slew_s(vehicle);
    } else {
        steering->near_s = 0.0f;
        steering->is_tracking = false;
    }
    steering->linger_s = fs_maxf(0.0f, steering->linger_s - step_s);
    steering->waited_s = waits ? steering->waited_s + step_s : 0.0f;
    const bool is_on_offer =
        waits && !firing->has_demand && !(time_to_s(&vehicle->attitude, firing->target) > 0.0f);
    steering->offers = (uint8_t)(steering->offers + is_on_offer);
    steering->chased_s += step_s;
    if (!waits || steering->offers > MAX_OFFERS) {
        steering->chased_s = 0.0f;
        steering->offers = 0u;
    }
    if (is_on_offer && !tick->setup->thrusts_steadily) { /* it is the guard that holds it back */
        steering->waited_s = 0.0f;
    }
    /* One slew's time may be spent chasing, and the slew that follows must first stop that turn. */
    const fs_attitude_config_packet *const unit = &vehicle->attitude.config;
    const float stop_s = fs_minf(longest_slew_s(vehicle),
                                 2.0f * unit->max_rate_rad_s / unit->max_acceleration_rad_s2);
    const float limit_s = 2.0f * longest_slew_s(vehicle) + stop_s + SPARE_TICKS * step_s;
    const bool falls_behind = waits && tick->setup->thrusts_steadily;
    steering->behind_s = fs_maxf(
        0.0f, fs_minf(2.0f * limit_s, steering->behind_s + (falls_behind ? step_s : -step_s)));
    steering->is_overdue = steering->waited_s > limit_s;
    const float late_s = fs_maxf(steering->waited_s, steering->behind_s);
    if (late_s > limit_s) {
        fs_raise(tick->reporter, FS_EVENT_SLEW_OVERDUE, FS_NO_SUBJECT, (double)late_s);
    }
}

static void command_attitude(fs_vehicle *vehicle, const fs_tick *tick, const fs_firing *firing,
                             fs_quaternion rest) {
    const fs_quaternion target = firing->target;
    fs_attitude *const attitude = &vehicle->attitude;
    fs_pointing_packet telemetry = {
        .phase = FS_POINTING_PHASE_FIRING,
        .error_rad = fs_normf(fs_turn_between_rad(attitude->orbit_from_body, target)),
        .slew_left_s = time_to_s(attitude, target),
        .failed_mask = (uint16_t)vehicle->health.failed_mask,
        .weak_mask = (uint16_t)vehicle->health.weak_mask,
    };
    if (!(firing->thrust.duration_s > 0.0)) {
        const bool is_home = fs_normf(fs_compose(target, fs_inverse(rest)).v) < 1e-6f;
        telemetry.phase = telemetry.slew_left_s > 0.0f ? FS_POINTING_PHASE_SLEWING
                          : is_home                    ? FS_POINTING_PHASE_RESTING
                                                       : FS_POINTING_PHASE_POINTED;
    }
    attitude->target = target;
    const fs_attitude_command_packet command = {{target.w, target.v.x, target.v.y, target.v.z}};
    fs_write_attitude_command(&tick->reporter->output, &command);
    fs_write_pointing(&tick->reporter->output, &telemetry);
}

static void actuate_with_attitude(fs_vehicle *vehicle, fs_thruster *thruster,
                                  const fs_orders *orders, fs_burn *fired) {
    const fs_tick *const tick = orders->tick;
    fs_quaternion rest = orders->attitude != NULL ? *orders->attitude : vehicle->attitude.rest;
    if (orders->attitude != NULL && !fs_normalise(&rest)) {
        fs_raise(tick->reporter, FS_EVENT_DEMAND_INVALID, FS_NO_SUBJECT, 0.0);
        rest = vehicle->attitude.rest;
    }
    fs_firing firing;
    fs_clear(&firing, sizeof firing);
    firing.target = rest;
    if (vehicle->nozzles.count == 0u) {
        fs_fire(thruster, tick, orders->orbit, orders->demand, fired);
    } else {
        fs_clear(fired, sizeof *fired);
        if (orders->demand == NULL) {
            thruster->unfired_m_s = fs_zero();
        } else if (fs_is_zero(orders->demand->delta_v_m_s)) {
            fired->awaits_slew = orders->demand->is_put_off;
        } else {
            fs_fire_nozzles(vehicle, thruster, orders, &firing, fired);
        }
        if (!firing.has_demand) {
            firing.target = target_between_burns(vehicle, thruster, orders->demand, rest);
        } else if (orders->demand
                       ->is_put_off) { /* the guard waits for its tracks: no slew is late */
            vehicle->steering.waited_s = vehicle->steering.behind_s = 0.0f;
        }
        note_waiting(vehicle, tick, &firing, fired);
        fs_write_thrust(&tick->reporter->output, &firing.thrust);
        fs_write_nozzle_firing(&tick->reporter->output, &firing.nozzles);
    }
    command_attitude(vehicle, tick, &firing, rest);
}

void fs_actuate(fs_vehicle *vehicle, fs_thruster *thruster, const fs_orders *orders,
                fs_burn *fired) {
    if (vehicle->attitude.is_fitted) {
        actuate_with_attitude(vehicle, thruster, orders, fired);
    } else {
        fs_fire(thruster, orders->tick, orders->orbit, orders->demand, fired);
    }
    if (vehicle->sunlight.is_needed && orders->demand != NULL &&
        fs_normf(orders->demand->unlit_m_s) > 0.0f) {
        const fs_vec3 unlit_m_s =
            fs_to_rtn(&orders->orbit->axes, fs_to_double(orders->demand->unlit_m_s));
        fired->left_out_rtn_m_s = fs_addf(fired->left_out_rtn_m_s, fs_to_single(unlit_m_s));
        fired->awaits_slew = true;
    }
}

#include "commanded_burn.h"

#define MAX_BLIND_TICKS 10u /* a burn waits out a few bad fixes, but not an outage */
#define ROUNDING 1e-6       /* keeps a part clear of the thruster's limits */
#define NEGLIGIBLE 1e-9     /* of the burn */

static void end(fs_commanded_burn *burn, fs_reporter *reporter) {
    fs_raise(reporter, FS_EVENT_BURN_ENDED, FS_NO_SUBJECT, burn->fired_m_s);
    burn->is_active = false;
}

void fs_abort_burn(fs_commanded_burn *burn, fs_reporter *reporter, fs_reason reason) {
    if (burn->is_active) {
        fs_raise(reporter, FS_EVENT_BURN_ABORTED, FS_NO_SUBJECT, (double)reason);
        end(burn, reporter);
    }
}

void fs_cancel_burn(fs_commanded_burn *burn, fs_reporter *reporter, uint16_t apid) {
    if (burn->is_active) {
        fs_raise(reporter, FS_EVENT_BURN_CANCELLED, FS_NO_SUBJECT, apid);
        end(burn, reporter);
    }
}

static fs_reason check(const fs_tick *tick, const fs_thruster *thruster, double size_m_s) {
    fs_capability capability;
    if (tick->setup->is_passive) {
        return tick->setup->steers_by_attitude ? FS_REASON_NO_THRUSTER : FS_REASON_IS_PASSIVE;
    }
    if (!fs_thruster_works(thruster, tick->time_ns) || !fs_tank_holds(thruster, size_m_s)) {
        return FS_REASON_NO_THRUST;
    }
    fs_capability_of(thruster, &capability);
    return size_m_s > 0.0 && size_m_s >= capability.min_delta_v_m_s ? FS_REASON_ACCEPTED
                                                                    : FS_REASON_BELOW_MIN_IMPULSE;
}

fs_reason fs_accept_burn(fs_commanded_burn *burn, const fs_tick *tick, const fs_thruster *thruster,
                         const fs_packet *packet) {
    fs_burn_packet command;
    if (!fs_read_burn(packet, &command)) {
        return FS_REASON_OUT_OF_RANGE;
    }
    const fs_vec3 delta_v_m_s = fs_vec3_of(command.delta_v_m_s);
    const double size_m_s = fs_norm(delta_v_m_s);
    const double exhaust_m_s = thruster->config.exhaust_speed_m_s;
    const fs_reason reason = check(tick, thruster, fs_booked_m_s(exhaust_m_s, size_m_s));
    if (reason == FS_REASON_ACCEPTED) {
        fs_cancel_burn(burn, tick->reporter, FS_APID_BURN);
        fs_clear(burn, sizeof *burn);
        burn->is_active = true;
        burn->direction_rtn = fs_scale(1.0 / size_m_s, delta_v_m_s);
        burn->size_m_s = size_m_s;
        burn->exhaust_speed_m_s = exhaust_m_s;
    }
    return reason;
}

bool fs_burn_is_due(fs_commanded_burn *burn, fs_reporter *reporter, fs_mode mode) {
    if (!burn->is_active) {
        return false;
    }
    if (mode == FS_MODE_CONTROLLING || mode == FS_MODE_ECLIPSE) {
        burn->blind_ticks = 0u;
    } else if (mode != FS_MODE_NO_NAVIGATION) {
        fs_abort_burn(burn, reporter, FS_REASON_NO_THRUST);
    } else if (++burn->blind_ticks >= MAX_BLIND_TICKS) {
        fs_abort_burn(burn, reporter, FS_REASON_NO_NAVIGATION);
    }
    return mode == FS_MODE_CONTROLLING;
}

/* Full thrust, except that the last part must not be left under the minimum impulse. */
static double part_m_s(double left_m_s, const fs_capability *thruster) {
    const double min_m_s = (1.0 + ROUNDING) * thruster->min_delta_v_m_s;
    const double max_m_s = (1.0 - ROUNDING) * thruster->max_delta_v_m_s;
    if (left_m_s <= thruster->max_delta_v_m_s) {
        return left_m_s;
    }
    /* A lighter spacecraft's minimum is larger, so leave a little over it. */
    return fs_max(min_m_s, fs_min(max_m_s, left_m_s - 1.01 * min_m_s));
}

void fs_demand_burn(const fs_commanded_burn *burn, const fs_polar_state *own,
                    const fs_capability *thruster, double step_s, fs_demand *demand) {
    const double exhaust_m_s = burn->exhaust_speed_m_s;
    const double left_m_s = fs_booked_m_s(exhaust_m_s, burn->size_m_s - burn->fired_m_s);
    const double size_m_s = part_m_s(left_m_s, thruster);
    /* Cosine losses add to a part less than the share of the mass that it burns. */
    demand->must_not_overshoot = (left_m_s - size_m_s) * exhaust_m_s < size_m_s * size_m_s;
    const double length_s =
        thruster->max_thrust_n > 0.0 ? thruster->mass_kg * size_m_s / thruster->max_thrust_n : 0.0;
    /* The guard and the neighbours take the part for an impulse at its middle. At its full size,
     * that changes the orbit's period as the turning force does. */
    demand->turns_with_orbit = true;
    demand->aimed_s = 0.5 * (demand->is_continuous ? step_s : fs_min(length_s, step_s));
    const fs_vec3 aimed = fs_turn_with_orbit(own, demand->aimed_s, burn->direction_rtn);
    demand->delta_v_m_s = fs_scale(size_m_s, fs_from_rtn(&own->axes, aimed));
    demand->whole_m_s = (float)left_m_s;
    demand->centre_s = 0.0;
    demand->slack_m_s = 0.0f;
    demand->is_put_off = false;
}

void fs_account_for_burn(fs_commanded_burn *burn, fs_reporter *reporter, const fs_burn *fired,
                         bool was_guarded, uint8_t blocked_by, double rounding_m_s) {
    const double left_m_s = burn->size_m_s - burn->fired_m_s;
    const double net_m_s = fs_norm(fired->delta_v_m_s);
    const double spent_m_s = net_m_s + fired->cosine_loss_m_s;
    const double fired_m_s =
        net_m_s > 0.0 ? net_m_s / spent_m_s * fs_true_m_s(burn->exhaust_speed_m_s, spent_m_s) : 0.0;
    burn->fired_m_s += fired_m_s;
    if (was_guarded) {
        fs_raise(reporter, FS_EVENT_BURN_BLOCKED, blocked_by, left_m_s);
        end(burn, reporter);
    } else if (!(fired_m_s > 0.0) && !fired->awaits_slew) {
        fs_abort_burn(burn, reporter, FS_REASON_BELOW_MIN_IMPULSE);
    } else if (left_m_s - fired_m_s <= NEGLIGIBLE * burn->size_m_s + rounding_m_s &&
               fired_m_s > 0.0) {
        end(burn, reporter);
    }
}

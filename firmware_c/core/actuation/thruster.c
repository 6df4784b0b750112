#include "thruster.h"

#include "../io/events.h"

#define MAX_DELTA_V_M_S 1e4 /* stands for no limit; no sound demand comes near it */
#define IDEAL_BURN_S 0.01   /* how long an unlimited thruster takes over an impulse */

static bool uses_propellant(const fs_thruster_config_packet *thruster) {
    return thruster->exhaust_speed_m_s > 0.0;
}

/* The rocket equation and its inverse, to second order: the spacecraft's mass half-way through. */
static double impulse_for_n_s(const fs_thruster_config_packet *thruster, double delta_v_m_s) {
    const double impulse_n_s = thruster->mass_kg * delta_v_m_s;
    return uses_propellant(thruster)
               ? impulse_n_s / (1.0 + 0.5 * delta_v_m_s / thruster->exhaust_speed_m_s)
               : impulse_n_s;
}

static double delta_v_of_m_s(const fs_thruster_config_packet *thruster, double impulse_n_s) {
    const double burnt_kg =
        uses_propellant(thruster) ? impulse_n_s / thruster->exhaust_speed_m_s : 0.0;
    return impulse_n_s / (thruster->mass_kg - 0.5 * fs_min(burnt_kg, thruster->mass_kg));
}

/* Impulses here are those that the thruster gives, so a weak one is told to give more. */
static double strength(const fs_core *core) {
    return 1.0 - core->run.thruster.shortfall;
}

static double max_impulse_n_s(const fs_core *core) {
    const fs_thruster_config_packet *const thruster = &core->thruster;
    double impulse_n_s = thruster->mass_kg * MAX_DELTA_V_M_S;
    if (thruster->max_thrust_n > 0.0) {
        impulse_n_s = fs_min(impulse_n_s, strength(core) * thruster->max_thrust_n * core->step_s);
    }
    if (uses_propellant(thruster)) {
        impulse_n_s = fs_min(impulse_n_s, thruster->propellant_kg * thruster->exhaust_speed_m_s);
    }
    return impulse_n_s;
}

static double min_impulse_n_s(const fs_core *core) {
    return strength(core) * core->thruster.min_impulse_n_s;
}

static bool has_propellant(const fs_core *core) {
    const double impulse_n_s = max_impulse_n_s(core);
    return impulse_n_s > 0.0 && impulse_n_s >= min_impulse_n_s(core);
}

bool fs_thruster_works(const fs_core *core) {
    const fs_thruster_health *const health = &core->run.thruster;
    return has_propellant(core) && (!health->has_failed || core->run.time_ns >= health->retry_ns);
}

double fs_min_delta_v_m_s(const fs_core *core) {
    return delta_v_of_m_s(&core->thruster, min_impulse_n_s(core));
}

double fs_max_delta_v_m_s(const fs_core *core) {
    return delta_v_of_m_s(&core->thruster, max_impulse_n_s(core));
}

fs_vec3 fs_within_reach_m_s(const fs_core *core, fs_vec3 delta_v_m_s) {
    const double size_m_s = fs_norm(delta_v_m_s);
    const double max_m_s = fs_max_delta_v_m_s(core);
    return size_m_s > max_m_s ? fs_scale(max_m_s / size_m_s, delta_v_m_s) : delta_v_m_s;
}

static void account_for(fs_core *core, double impulse_n_s, double delta_v_m_s) {
    fs_thruster_config_packet *const thruster = &core->thruster;
    core->delta_v_m_s += delta_v_m_s;
    if (uses_propellant(thruster)) {
        const bool empties = impulse_n_s >= thruster->propellant_kg * thruster->exhaust_speed_m_s;
        const double burnt_kg =
            empties ? thruster->propellant_kg : impulse_n_s / thruster->exhaust_speed_m_s;
        thruster->mass_kg -= burnt_kg;
        thruster->propellant_kg -= burnt_kg;
        if (!has_propellant(core)) {
            fs_raise(core, FS_EVENT_PROPELLANT_EXHAUSTED, FS_NO_SUBJECT, 0.0);
        }
    }
}

static double burn_duration_s(const fs_core *core, double impulse_n_s, bool is_continuous) {
    if (is_continuous) {
        return core->step_s;
    }
    const double thrust_n = core->thruster.max_thrust_n;
    return fs_min(core->step_s, thrust_n > 0.0 ? impulse_n_s / thrust_n : IDEAL_BURN_S);
}

static fs_vec3 command_burn(fs_core *core, const fs_demand *demand, fs_thrust_packet *command) {
    const fs_vec3 wanted_m_s = fs_add(demand->delta_v_m_s, core->run.unfired_m_s);
    const double size_m_s = fs_norm(wanted_m_s);
    core->run.unfired_m_s = fs_zero();
    if (!fs_is_finite(size_m_s)) {
        fs_raise(core, FS_EVENT_DEMAND_INVALID, FS_NO_SUBJECT, 0.0);
        return fs_zero();
    }
    double impulse_n_s = impulse_for_n_s(&core->thruster, size_m_s);
    if (!(impulse_n_s > 0.0) || impulse_n_s < min_impulse_n_s(core)) {
        core->run.unfired_m_s = demand->is_continuous ? wanted_m_s : fs_zero();
        return fs_zero();
    }
    const double limit_n_s = max_impulse_n_s(core);
    double fraction = 1.0;
    if (impulse_n_s > limit_n_s) {
        impulse_n_s = limit_n_s;
        fraction = delta_v_of_m_s(&core->thruster, limit_n_s) / size_m_s;
        fs_raise(core, FS_EVENT_THRUST_SATURATED, FS_NO_SUBJECT, fraction);
    }
    const double boost = core->run.thruster.shortfall > 0.0 ? 1.0 / strength(core) : 1.0;
    command->duration_s = burn_duration_s(core, boost * impulse_n_s, demand->is_continuous);
    command->delay_s = fs_max(0.0, fs_min(demand->centre_s - 0.5 * command->duration_s,
                                          core->step_s - command->duration_s));
    core->run.thruster.last_burn_m_s = boost * fraction * size_m_s;
    fs_vec3_store(fs_scale(boost * impulse_n_s / (command->duration_s * size_m_s), wanted_m_s),
                  command->force_n);
    account_for(core, impulse_n_s, fraction * size_m_s);
    return fs_scale(fraction, wanted_m_s);
}

fs_vec3 fs_fire(fs_core *core, const fs_demand *demand) {
    fs_thrust_packet command;
    fs_vec3 fired_m_s = fs_zero();
    fs_vec3_store(fired_m_s, command.force_n);
    command.duration_s = 0.0;
    command.delay_s = 0.0;
    if (core->run.mode != FS_MODE_CONTROLLING) {
        core->run.unfired_m_s = fs_zero();
    } else if (!fs_is_zero(demand->delta_v_m_s)) {
        fired_m_s = command_burn(core, demand, &command);
    }
    fs_write_thrust(&core->output, &command);
    return fired_m_s;
}

#include "thruster.h"

#define MAX_DELTA_V_M_S 1e4 /* stands for no limit; no sound demand comes near it */
#define IDEAL_BURN_S 0.01   /* how long an unlimited thruster takes over an impulse */
#define FRACTION_LEVELS 12

static bool uses_propellant(const fs_thruster_config_packet *config) {
    return config->exhaust_speed_m_s > 0.0;
}

double fs_impulse_for_n_s(const fs_thruster *thruster, double delta_v_m_s) {
    const fs_thruster_config_packet *const config = &thruster->config;
    const double impulse_n_s = config->mass_kg * delta_v_m_s;
    return uses_propellant(config)
               ? impulse_n_s / (1.0 + 0.5 * delta_v_m_s / config->exhaust_speed_m_s)
               : impulse_n_s;
}

double fs_delta_v_of_m_s(const fs_thruster *thruster, double impulse_n_s) {
    const fs_thruster_config_packet *const config = &thruster->config;
    const double burnt_kg = uses_propellant(config) ? impulse_n_s / config->exhaust_speed_m_s : 0.0;
    return impulse_n_s / (config->mass_kg - 0.5 * fs_min(burnt_kg, config->mass_kg));
}

/* 2c tanh(v / 2c), or with atanh, by their continued fractions. */
static double hyperbolic_m_s(double exhaust_m_s, double delta_v_m_s, bool is_inverse) {
    const double ratio = exhaust_m_s > 0.0 ? 0.5 * delta_v_m_s / exhaust_m_s : 0.0;
    double divisor = 2 * FRACTION_LEVELS + 1;
    for (int32_t n = FRACTION_LEVELS; n > 0; n--) {
        divisor = (double)(2 * n - 1) + (double)(is_inverse ? -n * n : 1) * ratio * ratio / divisor;
    }
    return delta_v_m_s / divisor;
}

double fs_true_m_s(double exhaust_speed_m_s, double booked_m_s) {
    return hyperbolic_m_s(exhaust_speed_m_s, booked_m_s, true);
}

double fs_booked_m_s(double exhaust_speed_m_s, double true_m_s) {
    return hyperbolic_m_s(exhaust_speed_m_s, true_m_s, false);
}

/* Impulses here are those that the thruster gives, so a weak one is told to give more. */
static double strength(const fs_thruster *thruster) {
    const fs_thruster_health *const health = &thruster->health;
    return health->shortfall > 0.0 ? 1.0 - health->shortfall : 1.0 + (double)health->excess;
}

static double max_impulse_n_s(const fs_thruster *thruster) {
    const fs_thruster_config_packet *const config = &thruster->config;
    double impulse_n_s = config->mass_kg * MAX_DELTA_V_M_S;
    if (config->max_thrust_n > 0.0) {
        impulse_n_s =
            fs_min(impulse_n_s, strength(thruster) * config->max_thrust_n * thruster->step_s);
    }
    if (uses_propellant(config)) {
        impulse_n_s = fs_min(impulse_n_s, config->propellant_kg * config->exhaust_speed_m_s);
    }
    return impulse_n_s;
}

static double min_impulse_n_s(const fs_thruster *thruster) {
    return strength(thruster) * thruster->config.min_impulse_n_s;
}

static bool has_propellant(const fs_thruster *thruster) {
    const double impulse_n_s = max_impulse_n_s(thruster);
    return impulse_n_s > 0.0 && impulse_n_s >= min_impulse_n_s(thruster);
}

bool fs_thruster_works(const fs_thruster *thruster, int64_t time_ns) {
    return has_propellant(thruster) &&
           (!thruster->health.has_failed || time_ns >= thruster->health.retry_ns);
}

bool fs_tank_holds(const fs_thruster *thruster, double delta_v_m_s) {
    const fs_thruster_config_packet *const config = &thruster->config;
    return !uses_propellant(config) || fs_impulse_for_n_s(thruster, delta_v_m_s) <=
                                           config->propellant_kg * config->exhaust_speed_m_s;
}

void fs_capability_of(const fs_thruster *thruster, fs_capability *capability) {
    capability->mass_kg = thruster->config.mass_kg;
    capability->max_thrust_n = thruster->config.max_thrust_n;
    capability->slew_s = thruster->slew_s;
    capability->min_delta_v_m_s = fs_delta_v_of_m_s(thruster, min_impulse_n_s(thruster));
    capability->max_delta_v_m_s = fs_delta_v_of_m_s(thruster, max_impulse_n_s(thruster));
}

void fs_account_for_impulse(fs_thruster *thruster, fs_reporter *reporter, double impulse_n_s,
                            double delta_v_m_s) {
    fs_thruster_config_packet *const config = &thruster->config;
    thruster->delta_v_m_s += delta_v_m_s;
    if (uses_propellant(config)) {
        const bool empties = impulse_n_s >= config->propellant_kg * config->exhaust_speed_m_s;
        const double burnt_kg =
            empties ? config->propellant_kg : impulse_n_s / config->exhaust_speed_m_s;
        config->mass_kg -= burnt_kg;
        config->propellant_kg -= burnt_kg;
        if (!has_propellant(thruster)) {
            fs_raise(reporter, FS_EVENT_PROPELLANT_EXHAUSTED, FS_NO_SUBJECT, 0.0);
        }
    }
}

static double burn_duration_s(const fs_thruster *thruster, double impulse_n_s, bool is_continuous) {
    if (is_continuous) {
        return thruster->step_s;
    }
    const double thrust_n = thruster->config.max_thrust_n;
    return fs_min(thruster->step_s, thrust_n > 0.0 ? impulse_n_s / thrust_n : IDEAL_BURN_S);
}

double fs_size_burn_n_s(fs_thruster *thruster, fs_reporter *reporter, const fs_demand *demand,
                        fs_vec3 *wanted_m_s, double *fraction) {
    *wanted_m_s = fs_add(demand->delta_v_m_s, thruster->unfired_m_s);
    *fraction = 1.0;
    const double size_m_s = fs_norm(*wanted_m_s);
    thruster->unfired_m_s = fs_zero();
    if (!fs_is_finite(size_m_s)) {
        fs_raise(reporter, FS_EVENT_DEMAND_INVALID, FS_NO_SUBJECT, 0.0);
        return 0.0;
    }
    const double impulse_n_s = fs_impulse_for_n_s(thruster, size_m_s);
    if (!(impulse_n_s > 0.0) || impulse_n_s < min_impulse_n_s(thruster)) {
        thruster->unfired_m_s = demand->is_continuous ? *wanted_m_s : fs_zero();
        return 0.0;
    }
    const double limit_n_s = max_impulse_n_s(thruster);
    if (impulse_n_s <= limit_n_s) {
        return impulse_n_s;
    }
    *fraction = fs_delta_v_of_m_s(thruster, limit_n_s) / size_m_s;
    fs_raise(reporter, FS_EVENT_THRUST_SATURATED, FS_NO_SUBJECT, *fraction);
    return limit_n_s;
}

static void command_burn(fs_thruster *thruster, fs_reporter *reporter, const fs_demand *demand,
                         fs_thrust_packet *command, fs_burn *fired) {
    fs_vec3 wanted_m_s;
    double fraction;
    const double impulse_n_s = fs_size_burn_n_s(thruster, reporter, demand, &wanted_m_s, &fraction);
    if (!(impulse_n_s > 0.0)) {
        return;
    }
    const double size_m_s = fs_norm(wanted_m_s);
    const double boost = 1.0 / strength(thruster);
    command->duration_s = burn_duration_s(thruster, boost * impulse_n_s, demand->is_continuous);
    command->delay_s = fs_max(0.0, fs_min(demand->centre_s - 0.5 * command->duration_s,
                                          thruster->step_s - command->duration_s));
    fired->centre_s = command->delay_s + 0.5 * command->duration_s;
    fired->duration_s = command->duration_s;
    fired->commanded_m_s = boost * fraction * size_m_s;
    fs_vec3_store(fs_scale(boost * impulse_n_s / (command->duration_s * size_m_s), wanted_m_s),
                  command->force_n);
    fs_account_for_impulse(thruster, reporter, impulse_n_s, fraction * size_m_s);
    fired->delta_v_m_s = fs_scale(fraction, wanted_m_s);
}

void fs_fire(fs_thruster *thruster, const fs_tick *tick, const fs_polar_state *orbit,
             const fs_demand *demand, fs_burn *fired) {
    fs_thrust_packet command;
    fs_clear(&command, sizeof command);
    fs_clear(fired, sizeof *fired);
    if (demand == NULL) {
        thruster->unfired_m_s = fs_zero();
    } else if (!fs_is_zero(demand->delta_v_m_s)) {
        command_burn(thruster, tick->reporter, demand, &command, fired);
    }
    fs_write_thrust(&tick->reporter->output, &command);
    if (demand != NULL && demand->turns_with_orbit) {
        const fs_vec3 aimed_rtn_n = fs_to_rtn(&orbit->axes, fs_vec3_of(command.force_n));
        fs_turning_thrust_packet turning;
        fs_vec3_store(fs_turn_with_orbit(orbit, -demand->aimed_s, aimed_rtn_n),
                      turning.force_rtn_n);
        fs_write_turning_thrust(&tick->reporter->output, &turning);
    }
}

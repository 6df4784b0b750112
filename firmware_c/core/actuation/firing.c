#include "firing.h"

#include "aim.h"

#define WHOLE 0.9999f
#define MIN_IMPULSE_N_S 1e-15f /* single precision cannot square much less */

/* A demand, and what is being made of it. */
typedef struct {
    const fs_demand *demand;
    const fs_sunlight *sunlight;
    float step_s;
    fs_vec3f wanted_rtn_m_s;
    fs_aim aim;
    fs_slew slew;
    float length_s; /* at the assured thrust */
    float from_s;   /* the time in which it may be fired */
    float to_s;
} burn_plan;

/* As a steerable thruster would have it, which is where the law has aimed it for. */
static double asked_centre_s(const fs_demand *demand, double length_s, double step_s) {
    return demand->is_continuous
               ? 0.5 * step_s
               : fs_max(0.5 * length_s, fs_min(demand->centre_s, step_s - 0.5 * length_s));
}

/* A steady burn stays centred on the tick, since the checks on the fixes count on that. */
static void open_window(burn_plan *plan, float from_s) {
    plan->from_s = from_s;
    plan->to_s = plan->demand->is_continuous ? plan->step_s - from_s : plan->step_s;
    if (plan->sunlight->is_partial) {
        plan->from_s = fs_maxf(plan->from_s, plan->sunlight->lit_from_s);
        plan->to_s = fs_minf(plan->to_s, plan->sunlight->lit_to_s);
    }
}

/* A burn waits until the slew has settled. Only one that is being tracked, and would never be fired
 * if it waited, makes do with the tolerance. False if there is no time for it in this tick. */
static bool find_window(burn_plan *plan, bool is_tracking) {
    const bool is_steady = plan->demand->is_continuous;
    open_window(plan, plan->slew.settled_s);
    const bool fits = plan->to_s - plan->from_s >= WHOLE * plan->length_s;
    if (is_tracking && (is_steady || !fits)) {
        const float latest_s = is_steady ? 0.0f : plan->step_s - plan->length_s;
        open_window(plan, fs_maxf(plan->slew.near_s, fs_maxf(0.0f, latest_s)));
    } else if (!fits && plan->length_s < 0.5f * plan->step_s && !plan->demand->turns_with_orbit) {
        return false; /* a law's short burn is better fired whole, at the next tick */
    }
    return plan->to_s > plan->from_s;
}

/* Returns the share of the impulse that the on-times give. */
static float allocate(const fs_vehicle *vehicle, const burn_plan *plan, float on_s[]) {
    const float open_s = plan->to_s - plan->from_s;
    const float centre_s = (float)plan->demand->centre_s;
    float window_s = open_s;
    if (centre_s > 0.0f && !plan->demand->is_continuous) { /* a longer burn would be off centre */
        const float centred_s = 2.0f * fs_minf(centre_s - plan->from_s, plan->to_s - centre_s);
        window_s = fs_minf(open_s, fs_maxf(plan->length_s, centred_s));
    }
    float given = 0.0f;
    for (size_t attempt = 0u; attempt < 2u; attempt++) {
        given = fs_share_impulse(&vehicle->nozzles, plan->aim.direction_body, plan->aim.impulse_n_s,
                                 window_s, vehicle->health.trial_mask, on_s);
        if (given >= WHOLE || window_s >= open_s) {
            break;
        }
        window_s = open_s;
    }
    return given;
}

/* Nozzles that push partly against each other empty the tank before the demand says they will. */
static void keep_within_tank(const fs_nozzles *nozzles, const fs_thruster *thruster, float on_s[]) {
    fs_vec3f unused_n_s;
    const float needed_n_s = fs_impulse_of_n_s(nozzles, on_s, &unused_n_s);
    const float left_n_s =
        (float)(thruster->config.propellant_kg * thruster->config.exhaust_speed_m_s);
    for (size_t i = 0u; i < nozzles->count && left_n_s > 0.0f && needed_n_s > left_n_s; i++) {
        on_s[i] *= left_n_s / needed_n_s * (1.0f / WHOLE);
    }
}

/* They also make the spacecraft lighter, so that the demand's impulse gives too much. */
static void trim_overshoot(const fs_nozzles *nozzles, const fs_thruster *thruster, burn_plan *plan,
                           float on_s[]) {
    const double exhaust_m_s = thruster->config.exhaust_speed_m_s;
    fs_vec3f net_n_s;
    const float total_n_s = fs_impulse_of_n_s(nozzles, on_s, &net_n_s);
    if (total_n_s > 0.0f) {
        const double spent_m_s =
            (double)(total_n_s / fs_normf(net_n_s)) *
            fs_true_m_s(exhaust_m_s, fs_delta_v_of_m_s(thruster, (double)fs_normf(net_n_s)));
        const float share =
            (float)fs_impulse_for_n_s(thruster, fs_booked_m_s(exhaust_m_s, spent_m_s)) / total_n_s;
        plan->length_s *= share;
        for (size_t i = 0u; i < nozzles->count; i++) {
            on_s[i] *= fs_minf(1.0f, share);
        }
    }
}

static void place_burn(const burn_plan *plan, const float on_s[], fs_thrust_packet *thrust,
                       double step_s) {
    float longest_s = 0.0f;
    for (size_t i = 0u; i < FS_MAX_NOZZLES; i++) {
        longest_s = fs_maxf(longest_s, on_s[i]);
    }
    if (plan->demand->turns_with_orbit) { /* at the assured thrust, so no gaps between ticks */
        longest_s = fs_maxf(longest_s, fs_minf(plan->length_s, plan->to_s - plan->from_s));
    }
    const double from_s = (double)plan->from_s;
    const double end_s = plan->sunlight->is_partial ? (double)plan->to_s : step_s;
    if (plan->demand->is_continuous) {
        thrust->duration_s = step_s - 2.0 * from_s;
        thrust->delay_s = from_s;
    } else {
        thrust->duration_s = fs_min((double)longest_s, step_s);
        thrust->delay_s = fs_min(fs_max(from_s, plan->demand->centre_s - 0.5 * thrust->duration_s),
                                 fs_max(0.0, end_s - thrust->duration_s));
    }
}

/* Books the on-times. Returns what they give, in the orbit frame. */
static fs_vec3f book(fs_vehicle *vehicle, fs_thruster *thruster, const fs_orders *orders,
                     const burn_plan *plan, fs_firing *firing, fs_burn *fired) {
    const fs_nozzles *const nozzles = &vehicle->nozzles;
    const float *const on_s = firing->nozzles.on_time_s;
    fs_thrust_packet *const thrust = &firing->thrust;
    fs_vec3f body_n_s;
    const double total_n_s = (double)fs_impulse_of_n_s(nozzles, on_s, &body_n_s);
    if (!(total_n_s > 0.0)) {
        return fs_zerof();
    }
    place_burn(plan, on_s, thrust, thruster->step_s);
    const fs_quaternion attitude =
        fs_mean_attitude(&vehicle->attitude, &plan->slew, plan->aim.target, (float)thrust->delay_s,
                         (float)(thrust->delay_s + thrust->duration_s));
    const fs_vec3f rtn_n_s = fs_rotate(attitude, body_n_s);
    fired->centre_s = thrust->delay_s + 0.5 * thrust->duration_s;
    fired->duration_s = thrust->duration_s;
    const fs_vec3 impulse_n_s =
        fs_from_rtn(&orders->orbit->axes,
                    fs_turn_with_orbit(orders->orbit, fired->centre_s, fs_to_double(rtn_n_s)));
    fs_vec3_store(fs_scale(1.0 / thrust->duration_s, impulse_n_s), thrust->force_n);

    const double spent_m_s = fs_delta_v_of_m_s(thruster, total_n_s);
    const double per_kg = spent_m_s / total_n_s;
    const double size_m_s = per_kg * (double)fs_normf(body_n_s);
    fired->delta_v_m_s = fs_scale(per_kg, impulse_n_s);
    for (size_t i = 0u; i < nozzles->count; i++) {
        vehicle->health.rated_m_s[i] = (float)per_kg * nozzles->rated_n[i] * on_s[i];
        fired->commanded_m_s += on_s[i] > 0.0f ? (double)vehicle->health.rated_m_s[i] : 0.0;
    }
    fired->cosine_loss_m_s = fs_max(0.0, spent_m_s - size_m_s);
    thruster->cosine_loss_m_s += fired->cosine_loss_m_s;
    fs_account_for_impulse(thruster, orders->tick->reporter, total_n_s, size_m_s);
    return fs_scalef((float)per_kg, rtn_n_s);
}

/* Nozzles that can push every way do so from whatever attitude there will be. */
static void aim_without_turning(const fs_attitude *attitude, fs_quaternion target,
                                const fs_wanted_burn *wanted, float centre_s, burn_plan *plan) {
    fs_plan_slew(attitude, target, &plan->slew);
    const float half_s = 0.5f * (plan->demand->is_continuous ? plan->step_s : plan->length_s);
    const fs_quaternion then =
        fs_mean_attitude(attitude, &plan->slew, target, centre_s - half_s, centre_s + half_s);
    plan->aim = (fs_aim){target, fs_rotate(fs_inverse(then), fs_unitf(wanted->impulse_rtn_n_s)),
                         fs_normf(wanted->impulse_rtn_n_s)};
    open_window(plan, 0.0f);
}

static void note_progress(fs_vehicle *vehicle, const burn_plan *plan, bool has_fired) {
    fs_steering_state *const steering = &vehicle->steering;
    const fs_attitude *const attitude = &vehicle->attitude;
    const float near_for_s = plan->step_s - plan->slew.near_s;
    steering->near_s = near_for_s > 0.0f ? steering->near_s + near_for_s : 0.0f;
    steering->is_tracking =
        has_fired || steering->near_s >= fs_turn_time_s(attitude, attitude->config.tolerance_rad);
}

void fs_fire_nozzles(fs_vehicle *vehicle, fs_thruster *thruster, const fs_orders *orders,
                     fs_firing *firing, fs_burn *fired) {
    const fs_demand *const demand = orders->demand;
    const fs_nozzles *const nozzles = &vehicle->nozzles;
    float *const on_s = firing->nozzles.on_time_s;
    fs_vec3 wanted_m_s;
    double fraction;
    const double sized_n_s =
        fs_size_burn_n_s(thruster, orders->tick->reporter, demand, &wanted_m_s, &fraction);
    /* A steady demand that is still adding up to the minimum impulse is followed meanwhile. */
    const bool is_gathering = !fs_is_zero(thruster->unfired_m_s);
    const float impulse_n_s =
        (float)(is_gathering ? thruster->config.mass_kg * fs_norm(wanted_m_s) : sized_n_s);
    if (!(impulse_n_s > MIN_IMPULSE_N_S)) {
        return;
    }
    burn_plan plan;
    fs_clear(&plan, sizeof plan);
    plan.demand = demand;
    plan.sunlight = &vehicle->sunlight;
    plan.step_s = (float)thruster->step_s;
    plan.length_s = fs_minf(plan.step_s, impulse_n_s / nozzles->assured_n);
    const double centre_s = asked_centre_s(demand, (double)plan.length_s, thruster->step_s);
    const double aimed_s = demand->turns_with_orbit ? demand->aimed_s : centre_s;
    plan.wanted_rtn_m_s = fs_to_single(fs_turn_with_orbit(
        orders->orbit, -aimed_s, fs_to_rtn(&orders->orbit->axes, fs_scale(fraction, wanted_m_s))));
    const fs_wanted_burn wanted = {fs_scalef(impulse_n_s, fs_unitf(plan.wanted_rtn_m_s)),
                                   (float)thruster->config.mass_kg * demand->slack_m_s,
                                   plan.step_s};
    bool has_time = true;
    if (nozzles->axis_count == 0u) {
        aim_without_turning(&vehicle->attitude, firing->target, &wanted, (float)centre_s, &plan);
    } else {
        fs_aim_burn_at(&vehicle->attitude, nozzles, &wanted, &plan.aim);
        fs_plan_slew(&vehicle->attitude, plan.aim.target, &plan.slew);
        has_time = find_window(&plan, vehicle->steering.is_tracking) && !demand->is_put_off;
        firing->has_demand = true;
        firing->target = plan.aim.target;
        vehicle->steering.aim_rtn = fs_rotate(plan.aim.target, plan.aim.direction_body);
    }
    float given = 0.0f;
    if (has_time && !is_gathering) {
        given = allocate(vehicle, &plan, on_s);
        if (demand->must_not_overshoot) {
            trim_overshoot(nozzles, thruster, &plan, on_s);
        }
        keep_within_tank(nozzles, thruster, on_s);
        fs_round_on_times(nozzles, plan.to_s - plan.from_s, on_s);
    }
    const fs_vec3f fired_rtn_m_s = book(vehicle, thruster, orders, &plan, firing, fired);
    note_progress(vehicle, &plan, fired->commanded_m_s > 0.0);
    if (is_gathering) {
        return;
    }
    fired->awaits_slew =
        !has_time || (given < WHOLE && (plan.from_s > 0.0f || plan.sunlight->is_partial));
    fired->left_out_rtn_m_s = fs_subf(plan.wanted_rtn_m_s, fired_rtn_m_s);
    if (demand->is_continuous) { /* what a slew kept back is not saved up: it would come too late */
        const fs_vec3f error_m_s = fs_subf(fs_scalef(given, plan.wanted_rtn_m_s), fired_rtn_m_s);
        thruster->unfired_m_s = fs_from_rtn(&orders->orbit->axes, fs_to_double(error_m_s));
    }
}

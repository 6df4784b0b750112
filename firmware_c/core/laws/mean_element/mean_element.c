/* Decentralised formation keeping on mean elements (Holzinger and McMahon), behind W-MSR.
 * docs/mean-element.md has the equations. */
#include "gate.h"
#include "memory.h"
#include "screening.h"

#define MAX_STEP_FRACTION 0.5
#define MAX_SLACK 0.01 /* of full thrust: what a long burn leaves out adds up to a sudden turn */
#define YIELDING_RAD                                                                               \
    12.0 /* after the guard has acted, the formation yields to us for this long                    \
          */

typedef fs_mean_element_memory law_memory;
typedef fs_mean_element_tick tick_view;

static fs_estimator_context estimator_context(const law_memory *law, const fs_law_inputs *in) {
    return (fs_estimator_context){&law->config, &law->reference, &law->drift, &law->tick.effect,
                                  in->time_ns};
}

/* From the fix to our relative elements. False if there are none to trust. */
static bool find_elements(const fs_law_inputs *in, fs_law_outputs *out, law_memory *law) {
    tick_view *const tick = &law->tick;
    bool has_fix = in->own->is_fresh;
    if (has_fix) {
        fs_reference_advance(&law->reference, in->since_epoch_s);
        fs_mean_from_polar(&in->setup->body, &in->own->polar, &tick->mean);
        fs_roe_of(&law->reference, &tick->mean, &tick->elements);
        fs_burn_effect_at(&law->reference, &tick->mean, &tick->effect);
        has_fix = fs_roe_is_finite(&tick->elements) && fs_roe_is_finite(&tick->effect.transverse);
    }
    if (law->config.uses_filter == 0u) {
        return has_fix;
    }
    /* The full loop filters differences, and needs the fix as it was read. */
    fs_roe estimate = tick->elements;
    const fs_estimator_context at = estimator_context(law, in);
    const fs_estimate_status status =
        fs_estimate_elements(&law->estimator, &at, out->reporter, has_fix ? &estimate : NULL);
    if (!law->flies_full_loop) {
        tick->elements = estimate;
    }
    if (status == FS_ESTIMATE_RESTARTED) {
        fs_forget_past(law);
    }
    return status != FS_ESTIMATE_NONE;
}

static fs_steering choose_steering(const fs_law_inputs *in, fs_law_outputs *out, law_memory *law) {
    if (!law->flies_full_loop || law->detour.widenings > 0u) {
        return FS_STEERS_DIRECTLY;
    }
    if (law->config.policy == FS_POLICY_FUEL_OPTIMAL) {
        const fs_planning at = fs_planning_of(law, in, out);
        fs_planner_advance(&law->planner, &at);
        if (law->planner.phase != FS_PLANNER_FALLEN_BACK) {
            return FS_PLANS_PROMISE;
        }
    }
    return in->since_epoch_s < law->direct_until_s ? FS_STEERS_DIRECTLY : FS_FEEDS_BACK_PROMISE;
}

static void take_aim(const fs_law_inputs *in, fs_law_outputs *out, law_memory *law) {
    tick_view *const tick = &law->tick;
    const fs_steering steering = choose_steering(in, out, law);
    fs_slot_offset(&law->slot, &law->reference, &tick->elements, &tick->aim);
    if (law->detour.widenings > 0u) {
        fs_roe_add(&tick->aim, &law->detour.offset);
    }
    if (steering == FS_PLANS_PROMISE) {
        const fs_planning at = fs_planning_of(law, in, out);
        fs_planner_aim(&law->planner, &at, law->slot.turns, &tick->aim);
    } else {
        fs_feedback_lead(&law->reference, law->slot.turns, in->setup->gain, &tick->aim);
    }
    /* Our past opinions, and what feedback owes, were about the old aim. */
    if (law->aim_changed || steering != tick->steering) {
        law->aim_changed = false;
        fs_roe_clear(&law->feedback.owed);
        if (!law->flies_full_loop) {
            law->past.history.count = 0u;
        }
    }
    tick->steering = steering;
}

/* False while the history is empty: there is then nothing to compare the neighbours with. */
static bool agree_in_basic_loop(const fs_law_inputs *in, fs_law_outputs *out, law_memory *law,
                                fs_opinions *opinions) {
    const fs_history *const history = &law->past.history;
    const uint32_t heard_mask = history->count > 0u ? in->neighbours->heard_mask : 0u;
    for (size_t j = 0u; j < in->setup->config.formation_size; j++) {
        fs_roe offset;
        if ((heard_mask & fs_bit(j)) != 0u) {
            fs_history_compare(history, &law->reference, in->neighbours->of[j].values_m,
                               in->neighbours->of[j].time_ns, in->time_ns, &offset);
        } else {
            fs_roe_clear(&offset);
        }
        fs_set_offset(opinions, j, &offset);
    }
    fs_screen_opinions(in, out, heard_mask, opinions, &law->tick.consensus);
    law->tick.error = law->tick.consensus.error;
    return history->count > 0u;
}

static fs_vec3 pass_gate(fs_law_outputs *out, law_memory *law, fs_vec3 burn_rtn_m_s) {
    tick_view *const tick = &law->tick;
    fs_roe centre = tick->consensus.gate_centre;
    fs_roe change;
    fs_roe_of_burn(&tick->effect, burn_rtn_m_s, &change);
    fs_look_ahead(&law->reference, &centre);
    fs_look_ahead(&law->reference, &change);
    tick->gate_fraction = fs_gate_fraction(&centre, &change);
    if (tick->gate_fraction < 1.0) {
        fs_raise(out->reporter, FS_EVENT_GATE_LIMITED, FS_NO_SUBJECT, tick->gate_fraction);
    }
    return fs_scale(tick->gate_fraction, burn_rtn_m_s);
}

static double least_burn_m_s(const fs_law_inputs *in, const law_memory *law) {
    return fs_least_burn_m_s(&in->thruster, law->reference.rates.mean_motion_rad_s);
}

static fs_vec3 feedback_burn_rtn_m_s(const fs_law_inputs *in, fs_law_outputs *out,
                                     law_memory *law) {
    tick_view *const tick = &law->tick;
    const double least_m_s = least_burn_m_s(in, law);
    fs_burn_effect effect;
    fs_roe error = tick->error;
    effect.radial = tick->effect.radial;
    effect.transverse = tick->effect.transverse;
    effect.normal = tick->effect.normal;
    fs_look_ahead(&law->reference, &effect.radial);
    fs_look_ahead(&law->reference, &effect.transverse);
    fs_look_ahead(&law->reference, &effect.normal);
    fs_look_ahead(&law->reference, &error);

    const fs_cruise_limits limits = {law->steering_config.max_drift_m, in->setup->gain,
                                     in->setup->step_s, least_m_s, in->thruster.max_delta_v_m_s};
    tick->is_cruising = fs_must_cruise(&law->reference, &limits, &error, law->config.deadband_m);
    if (tick->is_cruising) {
        fs_roe_clear(&law->feedback.owed);
        return fs_cruise_burn_m_s(&law->cruise, &law->reference, &limits, &effect, &error);
    }
    if (tick->steering ==
        FS_FEEDS_BACK_PROMISE) { /* left to the error, drag costs thrice as much */
        fs_roe make_up = effect.transverse;
        fs_roe_scale(&make_up, tick->da_rate_m_s * in->setup->step_s / effect.transverse.m[FS_DA]);
        fs_roe_add(&law->feedback.owed, &make_up);
    }
    const double fraction =
        fs_min(MAX_STEP_FRACTION,
               in->setup->gain * law->reference.rates.mean_motion_rad_s * in->setup->step_s);
    const fs_vec3 burn_m_s =
        fs_feedback_burn_m_s(&law->feedback, &effect, &error, fraction, law->config.deadband_m);
    if (fs_norm(burn_m_s) <= least_m_s) {
        return fs_zero();
    }
    /* Paid, even if the gate or the thruster gives less: a debt that grew would end as the full
     * projection at every tick, which does not converge. */
    fs_roe paid;
    fs_roe_of_burn(&effect, burn_m_s, &paid);
    fs_roe_subtract(&law->feedback.owed, &paid);
    /* So would the part that the orbit's turning takes out of reach during a slew. It is still in
     * the error. */
    if (!fs_is_within(in->thruster.slew_s, 0.0)) {
        fs_roe_clear(&law->feedback.owed);
    }
    return tick->steering == FS_STEERS_DIRECTLY ? pass_gate(out, law, burn_m_s) : burn_m_s;
}

static void find_a_way_round(const fs_law_inputs *in, fs_law_outputs *out, law_memory *law,
                             const fs_opinions *opinions) {
    const tick_view *const tick = &law->tick;
    const fs_detour_context at = {
        in,         out->reporter,         &law->reference, opinions, &tick->elements,
        &tick->aim, &tick->consensus.error};
    if (fs_detour_update(&law->detour, &at)) {
        law->aim_changed = true;
        fs_planner_pause(&law->planner);
        law->tick.steering = FS_STEERS_DIRECTLY;
    }
    out->reads_tracks = law->detour.widenings > 0u || law->detour.left_rad > 0.0;
}

/* The burn along the track for the climb that a detour has asked for, once that is worth firing. */
static double take_climb_m_s(const fs_law_inputs *in, law_memory *law) {
    const double burn_m_s = law->detour.climb_m / law->tick.effect.transverse.m[FS_DA];
    if (fs_abs(burn_m_s) <= in->thruster.min_delta_v_m_s) {
        return 0.0;
    }
    law->detour.climb_m = 0.0;
    return burn_m_s;
}

static fs_vec3 planned_burn_rtn_m_s(const fs_law_inputs *in, fs_law_outputs *out, law_memory *law) {
    const fs_planning at = fs_planning_of(law, in, out);
    const fs_vec3 burn_m_s = fs_planner_burn_m_s(&law->planner, &at, &out->demand.centre_s);
    fs_planner_look_ahead(&law->planner, &at, &out->demand);
    return fs_is_zero(burn_m_s)
               ? burn_m_s
               : fs_turn_with_orbit(&in->own->polar, out->demand.centre_s, burn_m_s);
}

void fs_mean_element_guide(fs_law_memory *memory, const fs_law_inputs *in, fs_law_outputs *out) {
    law_memory *const law = FS_LAW_MEMORY(law_memory, memory);
    tick_view *const tick = &law->tick;
    fs_opinions opinions;
    tick->gate_fraction = 1.0;
    tick->climb_m_s = 0.0;
    tick->has_state = find_elements(in, out, law);
    out->lacks_navigation = !tick->has_state;
    if (!tick->has_state) {
        return;
    }
    if (law->flies_full_loop) {
        fs_full_loop_advance(law, in);
    }
    take_aim(in, out, law);
    if (law->flies_full_loop) {
        fs_full_loop_agree(law, in, out, &opinions);
    } else if (!agree_in_basic_loop(in, out, law, &opinions)) {
        return;
    }
    if (in->mode != FS_MODE_CONTROLLING) {
        return;
    }
    if (fs_keeps_tracks(in->setup)) {
        find_a_way_round(in, out, law, &opinions);
    }
    fs_vec3 burn_rtn_m_s = tick->steering == FS_PLANS_PROMISE ? planned_burn_rtn_m_s(in, out, law)
                                                              : feedback_burn_rtn_m_s(in, out, law);
    if (law->detour.widenings > 0u) {
        tick->climb_m_s = take_climb_m_s(in, law);
        burn_rtn_m_s.y += tick->climb_m_s;
    }
    if (!fs_is_within(in->thruster.slew_s, 0.0)) {
        out->demand.slack_m_s =
            (float)fs_min(least_burn_m_s(in, law), MAX_SLACK * in->thruster.max_delta_v_m_s);
    }
    out->demand.delta_v_m_s = fs_from_rtn(&in->own->polar.axes, burn_rtn_m_s);
}

static void write_telemetry(const law_memory *law, fs_law_outputs *out) {
    const tick_view *const tick = &law->tick;
    const fs_roe *const error =
        tick->steering == FS_FEEDS_BACK_PROMISE ? &tick->error : &tick->consensus.error;
    fs_mean_element_packet packet;
    fs_roe ahead = *error;
    fs_look_ahead(&law->reference, &ahead);
    packet.a_m = tick->mean.mean.a_m;
    for (size_t k = 0u; k < FS_ROE_COUNT; k++) {
        packet.error_m[k] = (float)error->m[k];
    }
    packet.lyapunov_m2 = (float)(0.5 * fs_roe_dot(&ahead, &ahead));
    packet.gate_fraction = (float)tick->gate_fraction;
    fs_write_mean_element(&out->reporter->output, &packet);
}

/* A new plan would take the same path, and a promise would hold the formation to it. */
static void give_way_to_guard(const fs_law_inputs *in, fs_law_outputs *out, law_memory *law) {
    if (law->tick.steering == FS_PLANS_PROMISE) {
        const fs_planning at = fs_planning_of(law, in, out);
        fs_planner_fall_back(&law->planner, &at);
    }
    law->direct_until_s = in->since_epoch_s + YIELDING_RAD / law->reference.rates.mean_motion_rad_s;
}

/* What fixed nozzles have left out of our own burn is asked for again. */
static void take_back(const fs_burn *fired, law_memory *law) {
    const tick_view *const tick = &law->tick;
    fs_vec3 left_m_s = fs_to_double(fired->left_out_rtn_m_s);
    if (tick->steering == FS_PLANS_PROMISE) {
        fs_planner_take_back(&law->planner, fired);
        return;
    }
    if (fired->awaits_slew && !fs_is_within(tick->climb_m_s, 0.0)) {
        const double share = fs_max(0.0, fs_min(1.0, left_m_s.y / tick->climb_m_s));
        law->detour.climb_m += share * tick->climb_m_s * tick->effect.transverse.m[FS_DA];
        left_m_s.y -= share * tick->climb_m_s;
    }
    if (tick->is_cruising) {
        law->cruise.owed_m_s = left_m_s;
    } else {
        fs_roe change;
        fs_roe_of_burn(&tick->effect, left_m_s, &change);
        fs_look_ahead(&law->reference, &change);
        fs_roe_add(&law->feedback.owed, &change);
    }
}

void fs_mean_element_report(fs_law_memory *memory, const fs_law_inputs *in, fs_law_outputs *out) {
    law_memory *const law = FS_LAW_MEMORY(law_memory, memory);
    tick_view *const tick = &law->tick;
    const fs_vec3 fired_m_s = in->outcome->fired.delta_v_m_s;
    const bool has_fired = !fs_is_zero(fired_m_s);
    fs_roe change;
    if (!tick->has_state) {
        return;
    }
    if (in->outcome->was_guarded) {
        give_way_to_guard(in, out, law);
    } else if (!in->outcome->was_commanded &&
               fs_normf(in->outcome->fired.left_out_rtn_m_s) > 0.0f) {
        take_back(&in->outcome->fired, law);
    }
    if (law->flies_full_loop) {
        fs_full_loop_report(law, in, out, &change);
    } else if (has_fired) {
        fs_roe_of_burn(&tick->effect, fs_to_rtn(&in->own->polar.axes, fired_m_s), &change);
    }
    /* With the burn in it, the broadcast is still right when it arrives a tick later. */
    if (has_fired) {
        fs_roe_add(&tick->elements, &change);
        if (law->config.uses_filter != 0u) {
            const fs_estimator_context at = estimator_context(law, in);
            fs_estimator_add_burn(&law->estimator, &at, in->setup->step_s, fired_m_s, &change);
        }
    }
    fs_roe opinion = tick->elements;
    fs_roe offset;
    fs_offset_from_opinion(law, &offset);
    fs_roe_subtract(&opinion, &offset);
    if (!law->flies_full_loop) {
        fs_history_add(&law->past.history, in->time_ns, &opinion, has_fired ? &change : NULL);
    }
    out->broadcast.has_values = 1u;
    for (size_t k = 0u; k < FS_ROE_COUNT; k++) {
        out->broadcast.values_m[k] = opinion.m[k];
        out->broadcast.offset_m[k] = (float)offset.m[k];
    }
    write_telemetry(law, out);
}

/* Decentralised formation keeping on mean elements (Holzinger and McMahon), behind W-MSR.
 * docs/mean-element.md has the equations. */
#include "memory.h"

#define MAX_STEP_FRACTION 0.5
#define MAX_SLACK 0.01    /* of full thrust: what a long burn leaves out adds up to a sudden turn */
#define YIELDING_RAD 12.0 /* for which the formation yields to us after the guard has acted */
/* Of the keep-out: a planned route's smaller errors wait for the planner. */
#define LEAST_TRIM 0.04
#define MAX_UNCERTAINTY 0.25f /* of a plan's size, for it to be flown through an outage */

typedef fs_mean_element_memory law_memory;

static fs_planning planning_of(const law_memory *law, const fs_view *view, fs_guidance *out) {
    return (fs_planning){view,
                         view->own,
                         out,
                         &law->config,
                         law->steering_config.max_planned_drift_m,
                         &law->pending,
                         &law->tick.own_slot,
                         law->mean_da_rate_m_s};
}

/* Near a keep-out the neighbours must see where we really are, and give way. Nor may they be told
 * of a correction that we cannot make. */
static fs_steering choose_steering(law_memory *law, const fs_view *view, fs_guidance *out) {
    const bool plans = law->config.policy == FS_POLICY_FUEL_OPTIMAL;
    const bool agrees_first = plans || law->station_config.weight > 0.0 ||
                              law->steering_config.full_loop != 0u || fs_flies_routes(view);
    if (!agrees_first || view->mode == FS_MODE_PASSIVE || view->mode == FS_MODE_NO_THRUST ||
        law->detour.widenings > 0u || view->time_s < law->direct_until_s) {
        fs_planner_stop(&law->planner);
        return FS_DIRECT_FEEDBACK;
    }
    if (plans) {
        const fs_planning at = planning_of(law, view, out);
        fs_planner_advance(&law->planner, &at);
    }
    /* A route counts on being near its path, so its errors cannot wait for a deadline. */
    if (law->route.stage != FS_NO_ROUTE) {
        fs_planner_pause(&law->planner);
        return FS_FEEDBACK;
    }
    return plans && !law->planner.has_fallen_back ? FS_PLANNER : FS_FEEDBACK;
}

static void take_aim(law_memory *law, const fs_view *view, fs_guidance *out) {
    const fs_own_orbit *const own = view->own;
    fs_mean_element_tick *const tick = &law->tick;
    const fs_steering steering = choose_steering(law, view, out);
    fs_slot_offset(view->slot, &own->reference, &own->elements, &tick->aim);
    if (view->silent_mask != 0u) {
        fs_stand_off(&law->standoff, view, out, &tick->aim);
    }
    if (law->detour.widenings > 0u) {
        fs_roe_add(&tick->aim, &law->detour.offset);
    }
    if (steering != FS_PLANNER) {
        fs_feedback_lead(&own->reference, view->slot->turns, view->gain, &tick->aim);
    }
    if (steering != tick->steering) {
        fs_roe_clear(&law->feedback.owed);
    }
    tick->steering = steering;
}

static fs_vec3 pass_gate(law_memory *law, const fs_own_orbit *own, fs_guidance *out,
                         fs_vec3 burn_rtn_m_s) {
    fs_mean_element_tick *const tick = &law->tick;
    fs_roe centre = tick->consensus.gate_centre;
    fs_roe change;
    fs_roe_of_burn(&own->effect, burn_rtn_m_s, &change);
    fs_look_ahead(&own->reference, &centre);
    fs_look_ahead(&own->reference, &change);
    tick->gate_fraction = fs_gate_fraction(&centre, &change);
    if (tick->gate_fraction < 1.0) {
        fs_send_event(out, FS_EVENT_GATE_LIMITED, FS_NO_SUBJECT, tick->gate_fraction);
    }
    return fs_scale(tick->gate_fraction, burn_rtn_m_s);
}

static fs_vec3 feedback_burn_rtn_m_s(law_memory *law, const fs_view *view, fs_guidance *out) {
    const fs_reference *const reference = &view->own->reference;
    const double n_rad_s = reference->rates.mean_motion_rad_s;
    fs_mean_element_tick *const tick = &law->tick;
    fs_burn_effect effect;
    fs_roe error = tick->error;
    fs_copy(&effect, &view->own->effect, sizeof effect);
    fs_look_ahead(reference, &effect.radial);
    fs_look_ahead(reference, &effect.transverse);
    fs_look_ahead(reference, &effect.normal);
    fs_look_ahead(reference, &error);

    const double max_drift_m = law->steering_config.max_drift_m;
    const double room_m = (double)law->standoff.overshoot_m;
    tick->is_on_drift_orbit =
        fs_needs_drift_orbit(view, max_drift_m, &error, law->config.deadband_m, room_m);
    if (tick->is_on_drift_orbit) {
        fs_roe_clear(&law->feedback.owed);
        return fs_drift_orbit_burn_m_s(&law->drift_orbit, view, max_drift_m, &effect, &error,
                                       room_m);
    }
    if (tick->steering == FS_FEEDBACK) { /* left to the error, drag costs thrice as much */
        fs_roe make_up = effect.transverse;
        fs_roe_scale(&make_up, tick->da_rate_m_s * view->step_s / effect.transverse.m[FS_DA]);
        fs_roe_add(&law->feedback.owed, &make_up);
        fs_look_ahead(reference, &tick->target_change);
        fs_feedback_integrate(&law->feedback, reference, view->step_s,
                              (double)view->navigation_config->push_m_s2[0], &error);
        fs_feedback_match(&law->feedback, &effect, &tick->target_change);
    }
    const double fraction = fs_min(MAX_STEP_FRACTION, view->gain * n_rad_s * view->step_s);
    const fs_vec3 burn_m_s =
        fs_feedback_burn_m_s(&law->feedback, &effect, &error, fraction, law->config.deadband_m);
    const bool trims_route =
        law->route.stage != FS_NO_ROUTE && law->config.policy == FS_POLICY_FUEL_OPTIMAL;
    if (fs_norm(burn_m_s) <=
        fs_max(fs_worthwhile_burn_m_s(view, n_rad_s),
               trims_route ? LEAST_TRIM * view->keep_out_m * fraction * n_rad_s : 0.0)) {
        return fs_zero();
    }
    /* Paid, even if the gate or the thruster gives less: a debt that grew would end as the full
     * projection at every tick, which does not converge. */
    fs_roe paid;
    fs_roe_of_burn(&effect, burn_m_s, &paid);
    fs_roe_subtract(&law->feedback.owed, &paid);
    /* So would the part that the orbit's turning takes out of reach during a slew. It is still in
     * the error. */
    if (view->slew_s > 0.0) {
        fs_roe_clear(&law->feedback.owed);
    }
    return tick->steering == FS_DIRECT_FEEDBACK ? pass_gate(law, view->own, out, burn_m_s)
                                                : burn_m_s;
}

static void find_a_way_round(law_memory *law, const fs_view *view, fs_guidance *out,
                             const fs_opinions *opinions) {
    const fs_detour_context at = {view, out, opinions, &law->tick.aim, &law->tick.estimated_error};
    if (fs_detour_update(&law->detour, &at)) {
        fs_roe_clear(&law->feedback.owed);
    }
    /* The burn for a climb that the detour has asked for, once that is worth firing. */
    const double climb_m_s = law->detour.climb_m / view->own->effect.transverse.m[FS_DA];
    if (fs_abs(climb_m_s) > view->min_delta_v_m_s) {
        law->detour.climb_m = 0.0;
        law->tick.climb_m_s = climb_m_s;
    }
}

/* The policy is left only what the route does not take. */
static fs_vec3 follow_route_m_s(law_memory *law, const fs_view *view, fs_guidance *out,
                                const fs_planning *planning) {
    const bool is_planned = law->config.policy == FS_POLICY_FUEL_OPTIMAL;
    const fs_routing at = {view,
                           out,
                           &law->pending,
                           is_planned ? law->planner.deadline_s
                                      : view->time_s + law->config.horizon_s,
                           is_planned ? planning->max_drift_m : law->steering_config.max_drift_m,
                           is_planned};
    if (fs_update_route(&law->route, &at)) {
        fs_planner_pause(&law->planner);
        fs_roe_clear(&law->feedback.owed);
        fs_roe_clear(&law->tick.target_change);
        law->tick.error = law->pending;
        fs_from_perifocal(&view->own->reference, &law->tick.error);
    }
    return fs_route_burn_m_s(&law->route, &at);
}

/* With no fix, a plan is flown on for as long as what we no longer know is small beside it. */
static bool can_steer(const law_memory *law, const fs_view *view) {
    return view->own->is_fresh ||
           (law->planner.is_under_way &&
            fs_barycenter_sigma_m(law, view) < MAX_UNCERTAINTY * law->planner.largest_m);
}

void fs_mean_element_guide(fs_law_state *state, const fs_view *view, fs_guidance *out) {
    law_memory *const law = FS_LAW_STATE(law_memory, state);
    fs_mean_element_tick *const tick = &law->tick;
    const fs_own_orbit *const own = view->own;
    fs_opinions opinions;
    if (view->new_slot_mask != 0u) {
        fs_note_slots(law, view, &own->reference, view->new_slot_mask);
        fs_planner_stop(&law->planner);
    }
    if ((view->new_slot_mask & fs_bit(view->index)) != 0u) {
        fs_roe_clear(&law->feedback.owed); /* it was about the old aim */
    }
    if (!own->is_known) {
        out->lacks_navigation = true;
        return;
    }
    if (!law->has_begun) {
        law->has_begun = true;
        law->first_fix_s = law->time_s = view->time_s;
    }
    tick->gate_fraction = 1.0;
    tick->climb_m_s = 0.0;
    take_aim(law, view, out);
    fs_carry_pending(law, view);
    if (own->is_fresh) {
        fs_agree(law, view, out, &opinions);
    }
    out->lacks_navigation = !can_steer(law, view);
    if (view->mode == FS_MODE_ECLIPSE && tick->steering == FS_PLANNER && !out->lacks_navigation &&
        !fs_flies_routes(view)) { /* it plans on, so as to be ready at sunrise */
        const fs_planning unlit = planning_of(law, view, out);
        (void)fs_planner_burn_m_s(&law->planner, &unlit);
        return;
    }
    if (view->mode != FS_MODE_CONTROLLING || out->lacks_navigation) {
        fs_planner_pause(&law->planner);
        fs_pause_route(&law->route, view);
        return;
    }
    const fs_planning at = planning_of(law, view, out);
    if (fs_flies_routes(view)) {
        const fs_vec3 routed_m_s = follow_route_m_s(law, view, out, &at);
        if (!fs_is_zero(routed_m_s) || !fs_is_zero(fs_vec3_of(out->next_rtn_m_s))) {
            fs_vec3_store(routed_m_s, out->delta_v_rtn_m_s);
            return;
        }
    } else if (view->keep_out_m > 0.0 && own->is_fresh) {
        find_a_way_round(law, view, out, &opinions);
    }
    if (tick->steering != FS_PLANNER && fs_pauses_to_look(view)) {
        return;
    }
    fs_vec3 burn_rtn_m_s = tick->steering == FS_PLANNER ? fs_planner_burn_m_s(&law->planner, &at)
                                                        : feedback_burn_rtn_m_s(law, view, out);
    burn_rtn_m_s.y += tick->climb_m_s;
    fs_vec3_store(burn_rtn_m_s, out->delta_v_rtn_m_s);
    if (view->slew_s > 0.0) {
        out->slack_m_s =
            fs_min(fs_worthwhile_burn_m_s(view, own->reference.rates.mean_motion_rad_s),
                   MAX_SLACK * view->max_delta_v_m_s);
    }
}

/* What fixed nozzles have left out of our own burn is asked for again. */
static void take_back(law_memory *law, const fs_view *view, fs_vec3 left_m_s) {
    const fs_mean_element_tick *const tick = &law->tick;
    if (tick->steering == FS_PLANNER) {
        fs_planner_take_back(&law->planner, left_m_s, view->awaits_slew);
        return;
    }
    if (view->awaits_slew && !fs_is_within(tick->climb_m_s, 0.0)) {
        const double share = fs_max(0.0, fs_min(1.0, left_m_s.y / tick->climb_m_s));
        law->detour.climb_m += share * tick->climb_m_s * view->own->effect.transverse.m[FS_DA];
        left_m_s.y -= share * tick->climb_m_s;
    }
    if (tick->is_on_drift_orbit) {
        law->drift_orbit.owed_m_s = left_m_s;
    } else {
        fs_roe change;
        fs_roe_of_burn(&view->own->effect, left_m_s, &change);
        fs_look_ahead(&view->own->reference, &change);
        fs_roe_add(&law->feedback.owed, &change);
    }
}

static void write_telemetry(const law_memory *law, const fs_view *view, fs_guidance *out) {
    fs_mean_element_packet packet;
    fs_roe ahead = law->tick.estimated_error;
    fs_roe_to_single(&ahead, packet.error_m);
    fs_look_ahead(&view->own->reference, &ahead);
    packet.a_m = view->own->mean.mean.a_m;
    packet.lyapunov_m2 = (float)(0.5 * fs_roe_dot(&ahead, &ahead));
    packet.gate_fraction = (float)law->tick.gate_fraction;
    fs_write_mean_element(out->telemetry, &packet);
}

void fs_mean_element_report(fs_law_state *state, const fs_view *view, fs_guidance *out) {
    law_memory *const law = FS_LAW_STATE(law_memory, state);
    const fs_own_orbit *const own = view->own;
    const fs_vec3 left_m_s = fs_vec3_of(view->left_out_rtn_m_s);
    if (!own->is_known) {
        return;
    }
    /* To the planner, a burn that the guard has changed is one more error. If it is blocked for
     * long, it gives way to a detour. */
    if (fs_normf(law->route.asked_m_s) > 0.0f) {
        fs_account_for_route(&law->route, view, &law->pending);
    } else if (view->was_guarded && law->tick.steering != FS_PLANNER && !fs_flies_routes(view)) {
        law->direct_until_s = view->time_s + YIELDING_RAD / own->reference.rates.mean_motion_rad_s;
    } else if (!view->was_guarded && !view->was_commanded && !fs_is_zero(left_m_s)) {
        take_back(law, view, left_m_s);
    }
    /* A burn that is commanded during a hold moves the barycenter, and is not to be undone. */
    if (law->tick.steering != FS_DIRECT_FEEDBACK && view->mode != FS_MODE_HELD) {
        fs_roe made = own->burn;
        fs_to_perifocal(&own->reference, own->reference.periapsis, &made);
        fs_roe_subtract(&law->pending, &made);
    }
    if (!own->is_fresh) {
        return;
    }
    /* With the burn in it, the broadcast is still right when it arrives a tick later. */
    fs_roe offset;
    fs_offset_from_opinion(law, view, &offset);
    fs_roe_to_single(&offset, out->offset_m);
    out->has_payload = true;
    for (size_t k = 0u; k < FS_ROE_COUNT; k++) {
        out->payload[k] = own->elements.m[k] + own->burn.m[k] - offset.m[k];
    }
    write_telemetry(law, view, out);
}

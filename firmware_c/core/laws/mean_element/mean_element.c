/* Decentralised formation keeping on mean elements (Holzinger and McMahon), behind W-MSR.
 * docs/mean-element.md has the equations. */
#include "../../law.h"
#include "detour.h"
#include "feedback.h"
#include "gate.h"
#include "guard.h"
#include "navigation.h"
#include "planner.h"
#include "screening.h"
#include "slot.h"

#define MAX_STEP_FRACTION 0.5

/* What one tick works out, stage by stage. */
typedef struct {
    bool has_state;
    bool follows_plan;
    double time_s; /* since the epoch */
    fs_mean_elements mean;
    fs_burn_effect effect;
    fs_roe elements;
    fs_roe aim; /* our slot, as the policy leads it; the elements less this are our opinion */
    fs_consensus consensus;
    double gate_fraction;
    fs_roe planned_change; /* of this tick's planned burn */
} tick_view;

typedef struct {
    bool has_config;
    fs_mean_element_config_packet config;
    fs_reference reference;
    fs_grid grid;
    fs_slot slot;
    fs_navigation navigation;
    fs_history history;
    fs_feedback feedback;
    fs_planner planner;
    fs_detour detour;
    bool aim_changed;
    tick_view tick;
} law_memory;

FS_DECLARE_LAW(mean_element);

static fs_navigation_context navigation_context(const law_memory *law) {
    return (fs_navigation_context){&law->config, &law->reference, &law->grid.drift,
                                   &law->tick.effect};
}

static fs_planning planning(const law_memory *law) {
    const double lead_s =
        fs_lead_rad(&law->reference, &law->tick.elements) / law->grid.anomaly_rad_s;
    return (fs_planning){&law->config, &law->reference, &law->grid, law->tick.time_s, lead_s};
}

static fs_reason set_slot(fs_core *core, law_memory *law, const fs_packet *packet) {
    fs_set_slot_packet command;
    fs_slot slot;
    if (!fs_read_set_slot(packet, &command)) {
        return FS_REASON_OUT_OF_RANGE;
    }
    if (command.subject >= core->config.formation_size) {
        return FS_REASON_UNKNOWN_MEMBER;
    }
    if (!fs_slot_init(&slot, &law->reference, &core->body, (fs_slot_kind)command.slot_kind,
                      command.slot)) {
        return FS_REASON_BAD_ORBIT;
    }
    fs_member_packet *const member = &core->members[command.subject];
    member->slot_kind = command.slot_kind;
    fs_copy(member->slot, command.slot, sizeof member->slot);
    if (command.subject == core->self) {
        fs_copy(&law->slot, &slot, sizeof slot);
        law->aim_changed = true;
    }
    fs_planner_stop(&law->planner); /* the barycenter has moved, so all begin a horizon together */
    return FS_REASON_ACCEPTED;
}

fs_reason fs_mean_element_accept(fs_core *core, const fs_packet *packet) {
    law_memory *const law = FS_LAW_MEMORY(law_memory, core);
    fs_mean_element_config_packet config;
    if (packet->apid == FS_APID_SET_SLOT) {
        return set_slot(core, law, packet);
    }
    if (packet->apid != FS_APID_MEAN_ELEMENT_CONFIG) {
        return FS_REASON_NOT_FOR_THIS_LAW;
    }
    if (!fs_read_mean_element_config(packet, &config)) {
        return FS_REASON_OUT_OF_RANGE;
    }
    if (config.policy == FS_POLICY_FUEL_OPTIMAL && config.horizon_s < core->step_s) {
        return FS_REASON_INCONSISTENT;
    }
    fs_copy(&law->config, &config, sizeof config);
    law->has_config = true;
    core->gain = config.gain;
    return FS_REASON_ACCEPTED;
}

fs_reason fs_mean_element_start(fs_core *core) {
    law_memory *const law = FS_LAW_MEMORY(law_memory, core);
    const fs_member_packet *const self = &core->members[core->self];
    if (!law->has_config) {
        return FS_REASON_INCOMPLETE;
    }
    if (!fs_reference_init(&law->reference, &core->body, &core->config) ||
        !fs_slot_init(&law->slot, &law->reference, &core->body, (fs_slot_kind)self->slot_kind,
                      self->slot)) {
        return FS_REASON_BAD_ORBIT;
    }
    const fs_navigation_context context = navigation_context(law);
    fs_grid_init(&law->grid, &law->reference);
    fs_navigation_start(&law->navigation, &context);
    fs_planner_stop(&law->planner);
    fs_clear(&law->detour, sizeof law->detour);
    law->aim_changed = true;
    return FS_REASON_ACCEPTED;
}

/* From the fix to our mean elements. False if they cannot be trusted. */
static bool navigate(fs_core *core, law_memory *law) {
    const fs_navigation_context context = navigation_context(law);
    tick_view *const tick = &law->tick;
    bool has_fix = core->run.sensors.has_fix;
    tick->time_s = fs_seconds(core->run.time_ns - core->epoch_ns);
    if (has_fix) {
        fs_reference_advance(&law->reference, tick->time_s);
        fs_mean_from_polar(&core->body, &core->run.sensors.fix.polar, &tick->mean);
        fs_roe_of(&law->reference, &tick->mean, &tick->elements);
        fs_burn_effect_at(&law->reference, &tick->mean, &tick->effect);
        has_fix = fs_roe_is_finite(&tick->elements) && fs_roe_is_finite(&tick->effect.transverse);
    }
    return fs_navigate(core, &law->navigation, &context, has_fix ? &tick->elements : NULL);
}

static void take_aim(fs_core *core, law_memory *law) {
    tick_view *const tick = &law->tick;
    fs_slot_offset(&law->slot, &law->reference, &tick->elements, &tick->aim);
    tick->follows_plan = false;
    if (law->detour.widenings > 0u) {
        fs_roe_add(&tick->aim, &law->detour.offset);
    } else if (law->config.policy == FS_POLICY_FUEL_OPTIMAL) {
        const fs_planning at = planning(law);
        law->aim_changed = fs_planner_advance(core, &law->planner, &at) || law->aim_changed;
        tick->follows_plan = law->planner.phase != FS_PLANNER_FALLEN_BACK;
        if (tick->follows_plan) {
            fs_planner_aim(&law->planner, &at, law->slot.turns, &tick->aim);
        }
    }
    if (!tick->follows_plan) {
        fs_feedback_lead(&law->reference, law->slot.turns, core->gain, &tick->aim);
    }
    if (law->aim_changed) { /* our past opinions, and what feedback owes, were about the old one */
        law->aim_changed = false;
        law->history.count = 0u;
        fs_roe_clear(&law->feedback.owed);
    }
}

static fs_vec3 feedback_burn_rtn_m_s(const fs_core *core, law_memory *law) {
    const tick_view *const tick = &law->tick;
    fs_burn_effect effect;
    fs_roe error = tick->consensus.error;
    effect.radial = tick->effect.radial;
    effect.transverse = tick->effect.transverse;
    effect.normal = tick->effect.normal;
    fs_look_ahead(&law->reference, &effect.radial);
    fs_look_ahead(&law->reference, &effect.transverse);
    fs_look_ahead(&law->reference, &effect.normal);
    fs_look_ahead(&law->reference, &error);

    const double fraction = fs_min(
        MAX_STEP_FRACTION, core->gain * law->reference.rates.mean_motion_rad_s * core->step_s);
    const fs_vec3 burn_m_s =
        fs_feedback_burn_m_s(&law->feedback, &effect, &error, fraction, law->config.deadband_m);
    if (fs_norm(burn_m_s) <= fs_min_delta_v_m_s(core)) {
        return fs_zero();
    }
    /* Paid, even if the gate or the thruster gives less: a debt that grew would end as the full
     * projection at every tick, which does not converge. */
    fs_roe paid;
    fs_roe_of_burn(&effect, burn_m_s, &paid);
    fs_roe_subtract(&law->feedback.owed, &paid);
    return burn_m_s;
}

static fs_vec3 pass_gate(fs_core *core, law_memory *law, fs_vec3 burn_rtn_m_s) {
    tick_view *const tick = &law->tick;
    fs_roe centre = tick->consensus.gate_centre;
    fs_roe change;
    fs_roe_of_burn(&tick->effect, burn_rtn_m_s, &change);
    fs_look_ahead(&law->reference, &centre);
    fs_look_ahead(&law->reference, &change);
    tick->gate_fraction = fs_gate_fraction(&centre, &change);
    if (tick->gate_fraction < 1.0) {
        fs_raise(core, FS_EVENT_GATE_LIMITED, FS_NO_SUBJECT, tick->gate_fraction);
    }
    return fs_scale(tick->gate_fraction, burn_rtn_m_s);
}

/* The planner passes whole plans through the gate, not single burns. */
static fs_vec3 planned_burn_rtn_m_s(const fs_core *core, law_memory *law, double *centre_s) {
    const fs_planning at = planning(law);
    fs_planner_watch(core, &law->planner, &at, &law->tick.consensus);
    law->tick.gate_fraction = law->planner.gate_fraction;
    const fs_vec3 burn_m_s =
        fs_planner_burn_m_s(core, &law->planner, &at, centre_s, &law->tick.planned_change);
    if (fs_is_zero(burn_m_s)) {
        return burn_m_s;
    }
    /* From the axes at the middle of the burn to those at the tick. */
    const fs_polar_state *const polar = &core->run.sensors.fix.polar;
    const fs_cos_sin turn =
        fs_sincos(*centre_s * polar->momentum_m2_s / (polar->radius_m * polar->radius_m));
    return (fs_vec3){turn.cos * burn_m_s.x - turn.sin * burn_m_s.y,
                     turn.sin * burn_m_s.x + turn.cos * burn_m_s.y, burn_m_s.z};
}

static void find_a_way_round(fs_core *core, law_memory *law, const fs_opinions *opinions,
                             size_t subject) {
    const fs_neighbours *const neighbours = &core->run.neighbours;
    const bool is_blocked = subject != FS_NO_SUBJECT;
    fs_blocker blocker;
    if (is_blocked) {
        for (size_t k = 0u; k < FS_ROE_COUNT; k++) {
            blocker.slot_from_ours.m[k] =
                (double)neighbours->of[subject].offset_m[k] - law->tick.aim.m[k];
        }
        blocker.gives_way_too = (neighbours->can_thrust_mask & fs_bit(subject)) != 0u &&
                                opinions->voter_mask != fs_bit(subject);
        blocker.has_lower_index = subject < core->self;
    }
    if (fs_detour_update(&law->detour, law->reference.rates.mean_motion_rad_s * core->step_s,
                         fs_clearance_m(&law->config), &law->tick.consensus.error,
                         is_blocked ? &blocker : NULL)) {
        law->aim_changed = true;
        fs_planner_stop(&law->planner);
        fs_raise(core, FS_EVENT_DETOUR, subject,
                 fs_sqrt(fs_roe_dot(&law->detour.offset, &law->detour.offset)));
    }
}

static void keep_clear(fs_core *core, law_memory *law, const fs_opinions *opinions,
                       fs_vec3 *burn_rtn_m_s) {
    tick_view *const tick = &law->tick;
    const double anomaly_rad = fs_anomaly_at_epoch_rad(&law->reference) +
                               law->grid.anomaly_rad_s * tick->time_s +
                               fs_lead_rad(&law->reference, &tick->elements);
    const fs_guarding at = {&law->config, &law->reference, &law->grid, &tick->effect,
                            opinions,     &tick->aim,      anomaly_rad};
    const size_t subject = fs_guard(core, &at, burn_rtn_m_s);
    if (subject != FS_NO_SUBJECT && tick->follows_plan) {
        fs_planner_fall_back(core, &law->planner); /* a new plan would take the same path */
        tick->follows_plan = false;
    }
    find_a_way_round(core, law, opinions, subject);
}

void fs_mean_element_step(fs_core *core, fs_demand *demand) {
    law_memory *const law = FS_LAW_MEMORY(law_memory, core);
    tick_view *const tick = &law->tick;
    fs_opinions opinions;
    tick->gate_fraction = 1.0;
    tick->has_state = navigate(core, law);
    if (!tick->has_state) {
        fs_distrust_navigation(core);
        return;
    }
    take_aim(core, law);
    fs_screen_neighbours(core, &law->history, &law->reference, &opinions, &tick->consensus);
    if (core->run.mode != FS_MODE_CONTROLLING || law->history.count == 0u) {
        return;
    }
    fs_vec3 burn_rtn_m_s = tick->follows_plan
                               ? planned_burn_rtn_m_s(core, law, &demand->centre_s)
                               : pass_gate(core, law, feedback_burn_rtn_m_s(core, law));
    if (law->config.keep_out_m > 0.0) {
        keep_clear(core, law, &opinions, &burn_rtn_m_s);
    }
    demand->delta_v_m_s = fs_from_rtn(&core->run.sensors.fix.polar.axes, burn_rtn_m_s);
}

static void write_telemetry(fs_core *core, const law_memory *law) {
    const tick_view *const tick = &law->tick;
    fs_mean_element_packet packet;
    fs_roe ahead = tick->consensus.error;
    fs_look_ahead(&law->reference, &ahead);
    packet.a_m = tick->mean.mean.a_m;
    for (size_t k = 0u; k < FS_ROE_COUNT; k++) {
        packet.error_m[k] = (float)tick->consensus.error.m[k];
    }
    packet.lyapunov_m2 = (float)(0.5 * fs_roe_dot(&ahead, &ahead));
    packet.gate_fraction = (float)tick->gate_fraction;
    fs_write_mean_element(&core->output, &packet);
}

void fs_mean_element_report(fs_core *core, fs_vec3 fired_m_s, fs_broadcast_packet *broadcast) {
    law_memory *const law = FS_LAW_MEMORY(law_memory, core);
    tick_view *const tick = &law->tick;
    const fs_roe *opinion_change = NULL;
    fs_roe change;
    if (!tick->has_state) {
        return;
    }
    /* With the burn in it, the broadcast is still right when it arrives a tick later. */
    if (!fs_is_zero(fired_m_s)) {
        const fs_navigation_context context = navigation_context(law);
        if (tick->follows_plan) { /* the opinion has had it all along */
            change = tick->planned_change;
            fs_roe_add(&tick->aim, &change);
        } else {
            fs_roe_of_burn(&tick->effect, fs_to_rtn(&core->run.sensors.fix.polar.axes, fired_m_s),
                           &change);
            opinion_change = &change;
        }
        fs_roe_add(&tick->elements, &change);
        fs_navigation_add_burn(core, &law->navigation, &context, fired_m_s, &change);
    }
    fs_roe opinion = tick->elements;
    fs_roe_subtract(&opinion, &tick->aim);
    fs_history_add(&law->history, core->run.time_ns, &opinion, opinion_change);
    broadcast->has_values = 1u;
    for (size_t k = 0u; k < FS_ROE_COUNT; k++) {
        broadcast->values_m[k] = opinion.m[k];
        broadcast->offset_m[k] = (float)tick->aim.m[k];
    }
    write_telemetry(core, law);
}

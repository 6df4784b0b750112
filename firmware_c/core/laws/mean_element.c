/* Decentralised formation keeping on mean elements (Holzinger and McMahon), behind W-MSR.
 * docs/mean-element.md has the equations. */
#include "../formation/barycenter.h"
#include "../formation/feedback.h"
#include "../formation/gate.h"
#include "../formation/history.h"
#include "../formation/slot.h"
#include "../law.h"

#define LARGEST_STEP_FRACTION 0.5

/* What one tick works out, stage by stage. */
typedef struct {
    bool has_state;
    fs_mean_elements mean;
    fs_roe opinion;
    fs_consensus consensus;
    fs_burn_effect effect;
    double gate_fraction;
} tick_view;

typedef struct {
    bool has_config;
    fs_mean_element_config_packet config;
    fs_reference reference;
    fs_slot slot;
    fs_history history;
    fs_feedback feedback;
    tick_view tick;
} law_memory;

FS_DECLARE_LAW(mean_element);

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
        law->history.count = 0u; /* those opinions were about the old slot */
    }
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
    if (config.policy != FS_POLICY_FEEDBACK) {
        return FS_REASON_UNSUPPORTED;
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
    law->history.count = 0u;
    fs_roe_clear(&law->feedback.owed);
    return FS_REASON_ACCEPTED;
}

/* From the fix to our opinion of the barycenter: our mean elements, less our slot. */
static bool navigate(const fs_core *core, law_memory *law) {
    fs_reference *const reference = &law->reference;
    tick_view *const tick = &law->tick;
    fs_roe slot_offset;
    if (!core->run.sensors.has_fix) {
        return false;
    }
    fs_reference_advance(reference, fs_seconds(core->run.time_ns - core->epoch_ns));
    fs_mean_from_polar(&core->body, &core->run.sensors.fix.polar, &tick->mean);
    fs_roe_of(reference, &tick->mean, &tick->opinion);
    fs_slot_offset(&law->slot, reference, &tick->opinion, &slot_offset);
    fs_feedback_lead(reference, law->slot.turns, core->gain, &slot_offset);
    fs_roe_subtract(&tick->opinion, &slot_offset);
    return fs_is_finite(fs_roe_dot(&tick->opinion, &tick->opinion));
}

static void gather_opinions(const fs_core *core, const law_memory *law, fs_opinions *opinions) {
    const fs_neighbours *const neighbours = &core->run.neighbours;
    const uint32_t heard = law->history.count > 0u ? neighbours->heard_mask : 0u;
    const uint32_t weighted = fs_weighted_mask(core);
    opinions->count = core->config.formation_size;
    opinions->self = core->self;
    opinions->known_mask = heard | fs_bit(core->self);
    opinions->has_sole_leader = fs_count_bits(weighted) == 1u;
    /* Nobody follows a spacecraft that cannot thrust, unless there is no one else to follow. */
    const uint32_t present = weighted & opinions->known_mask;
    const uint32_t able = present & (neighbours->can_thrust_mask | fs_bit(core->self));
    opinions->voter_mask = able != 0u ? able : present;

    for (size_t j = 0u; j < opinions->count; j++) {
        fs_roe offset;
        if ((heard & fs_bit(j)) != 0u) {
            fs_history_compare(&law->history, &law->reference, neighbours->of[j].values_m,
                               neighbours->of[j].time_ns, core->run.time_ns, &offset);
        } else {
            fs_roe_clear(&offset);
        }
        opinions->weight[j] = core->members[j].weight;
        for (size_t k = 0u; k < FS_ROE_COUNT; k++) {
            opinions->offset_m[k][j] = offset.m[k];
        }
    }
}

static void screen_neighbours(fs_core *core, law_memory *law) {
    fs_consensus *const consensus = &law->tick.consensus;
    fs_opinions opinions;
    double distance2_m2[FS_MAX_SPACECRAFT];
    gather_opinions(core, law, &opinions);
    fs_find_consensus(&opinions, fs_usable_tolerance(core), consensus);
    core->run.neighbours.dropped_mask = consensus->dropped_mask;

    for (size_t j = 0u; j < opinions.count; j++) {
        distance2_m2[j] = 0.0;
        for (size_t k = 0u; k < FS_ROE_COUNT && (opinions.known_mask & fs_bit(j)) != 0u; k++) {
            const double apart_m = opinions.offset_m[k][j] - consensus->error.m[k];
            distance2_m2[j] += apart_m * apart_m;
        }
    }
    if (law->history.count > 0u) {
        fs_watch_neighbours(core, distance2_m2);
    }
}

static fs_vec3 decide_burn_rtn_m_s(const fs_core *core, law_memory *law) {
    tick_view *const tick = &law->tick;
    fs_burn_effect effect;
    fs_roe error = tick->consensus.error;
    fs_burn_effect_at(&law->reference, &tick->mean, &tick->effect);
    effect.radial = tick->effect.radial;
    effect.transverse = tick->effect.transverse;
    effect.normal = tick->effect.normal;
    fs_look_ahead(&law->reference, &effect.radial);
    fs_look_ahead(&law->reference, &effect.transverse);
    fs_look_ahead(&law->reference, &effect.normal);
    fs_look_ahead(&law->reference, &error);

    const double fraction = fs_min(
        LARGEST_STEP_FRACTION, core->gain * law->reference.rates.mean_motion_rad_s * core->step_s);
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

void fs_mean_element_step(fs_core *core, fs_demand *demand) {
    law_memory *const law = FS_LAW_MEMORY(law_memory, core);
    law->tick.gate_fraction = 1.0;
    law->tick.has_state = navigate(core, law);
    if (!law->tick.has_state) {
        fs_distrust_navigation(core);
        return;
    }
    screen_neighbours(core, law);
    if (core->run.mode == FS_MODE_CONTROLLING) {
        const fs_vec3 wanted_rtn_m_s = decide_burn_rtn_m_s(core, law);
        const fs_vec3 allowed_rtn_m_s = pass_gate(core, law, wanted_rtn_m_s);
        demand->delta_v_m_s = fs_from_rtn(&core->run.sensors.fix.polar.axes, allowed_rtn_m_s);
    }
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
    const bool has_fired = !fs_is_zero(fired_m_s);
    fs_roe change;
    if (!tick->has_state) {
        return;
    }
    /* With the burn in it, the opinion is still right when it arrives a tick later. */
    if (has_fired) {
        fs_roe_of_burn(&tick->effect, fs_to_rtn(&core->run.sensors.fix.polar.axes, fired_m_s),
                       &change);
        fs_roe_add(&tick->opinion, &change);
    }
    fs_history_add(&law->history, core->run.time_ns, &tick->opinion, has_fired ? &change : NULL);
    broadcast->has_values = 1u;
    for (size_t k = 0u; k < FS_ROE_COUNT; k++) {
        broadcast->values_m[k] = tick->opinion.m[k];
    }
    write_telemetry(core, law);
}

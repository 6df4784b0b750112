/* Decentralised formation keeping on mean elements (Holzinger and McMahon), behind W-MSR.
 * docs/mean-element.md has the equations. */
#include "../../law.h"
#include "detour.h"
#include "estimator.h"
#include "feedback.h"
#include "gate.h"
#include "planner.h"
#include "screening.h"
#include "slot.h"

#define MAX_STEP_FRACTION 0.5

/* The first release's limit on a jump, which is loose so that a sound sensor never meets it. */
#define MIN_JUMP_M 10.0
#define JUMP_SIGMAS 25.0
#define JUMP_RIPPLES 8.0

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
    fs_estimator estimator;
    fs_history history;
    fs_feedback feedback;
    fs_planner planner;
    fs_detour detour;
    bool aim_changed;
    fs_state located[FS_MAX_SPACECRAFT];
    tick_view tick;
} law_memory;

FS_DECLARE_LAW(mean_element);

static fs_estimator_context estimator_context(const law_memory *law, const fs_law_inputs *in) {
    return (fs_estimator_context){&law->config, &law->reference, &law->grid.drift,
                                  &law->tick.effect, in->time_ns};
}

static fs_planning planning(const law_memory *law, const fs_law_inputs *in, fs_law_outputs *out) {
    const double lead_s =
        fs_lead_rad(&law->reference, &law->tick.elements) / law->grid.anomaly_rad_s;
    return (fs_planning){in,         out->reporter,    &law->config, &law->reference,
                         &law->grid, law->tick.time_s, lead_s};
}

static fs_reason set_slot(const fs_setup *setup, law_memory *law, const fs_packet *packet) {
    fs_set_slot_packet command;
    fs_slot slot;
    if (!fs_read_set_slot(packet, &command)) {
        return FS_REASON_OUT_OF_RANGE;
    }
    if (command.subject >= setup->config.formation_size) {
        return FS_REASON_UNKNOWN_MEMBER;
    }
    if (!fs_slot_init(&slot, &law->reference, &setup->body, (fs_slot_kind)command.slot_kind,
                      command.slot)) {
        return FS_REASON_BAD_ORBIT;
    }
    if (command.subject == setup->self) {
        fs_copy(&law->slot, &slot, sizeof slot);
        law->aim_changed = true;
    }
    fs_planner_stop(&law->planner); /* the barycenter has moved, so all begin a horizon together */
    return FS_REASON_ACCEPTED;
}

fs_reason fs_mean_element_accept(fs_law_memory *memory, const fs_setup *setup,
                                 const fs_packet *packet) {
    law_memory *const law = FS_LAW_MEMORY(law_memory, memory);
    fs_mean_element_config_packet config;
    if (packet->apid == FS_APID_SET_SLOT) {
        return set_slot(setup, law, packet);
    }
    if (packet->apid != FS_APID_MEAN_ELEMENT_CONFIG) {
        return FS_REASON_NOT_FOR_THIS_LAW;
    }
    if (!fs_read_mean_element_config(packet, &config)) {
        return FS_REASON_OUT_OF_RANGE;
    }
    if (config.policy == FS_POLICY_FUEL_OPTIMAL && config.horizon_s < setup->step_s) {
        return FS_REASON_INCONSISTENT;
    }
    fs_copy(&law->config, &config, sizeof config);
    law->has_config = true;
    return FS_REASON_ACCEPTED;
}

/* For a sender that has neither `navigation_config` nor `guard_config`. */
static void describe(const law_memory *law, fs_law_profile *profile) {
    const fs_mean_element_config_packet *const config = &law->config;
    fs_navigation_config_packet *const navigation = &profile->navigation_config;
    const double rate_rad_s = law->reference.rates.mean_motion_rad_s;
    const double noise_m = config->position_noise_m + config->velocity_noise_m_s / rate_rad_s;
    profile->gain = config->gain;
    fs_allow_jumps(navigation, MIN_JUMP_M + JUMP_SIGMAS * noise_m, 1.0 / rate_rad_s);
    navigation->unmodelled_m_s2 += JUMP_RIPPLES * config->ripple_m_s * rate_rad_s;
    navigation->fix_noise_m = fs_min(config->position_noise_m, config->own_noise_m);
    navigation->fix_noise_m_s =
        fs_min(config->velocity_noise_m_s, config->own_noise_m * rate_rad_s);
    profile->guard_config.keep_out_m = config->keep_out_m;
    profile->guard_config.burn_error = config->burn_error;
}

/* Everything that came of our estimates until now. */
static void forget_past(law_memory *law) {
    fs_planner_stop(&law->planner);
    fs_clear(&law->detour, sizeof law->detour);
    law->aim_changed = true;
}

fs_reason fs_mean_element_start(fs_law_memory *memory, const fs_setup *setup, fs_occasion occasion,
                                fs_law_profile *profile) {
    law_memory *const law = FS_LAW_MEMORY(law_memory, memory);
    const fs_member_packet *const self = &setup->members[setup->self];
    if (occasion == FS_FIRST_START) {
        if (!law->has_config) {
            return FS_REASON_INCOMPLETE;
        }
        if (!fs_reference_init(&law->reference, &setup->body, &setup->config) ||
            !fs_slot_init(&law->slot, &law->reference, &setup->body, (fs_slot_kind)self->slot_kind,
                          self->slot)) {
            return FS_REASON_BAD_ORBIT;
        }
        fs_grid_init(&law->grid, &law->reference);
        describe(law, profile);
    }
    law->estimator.has_started = false;
    forget_past(law);
    return FS_REASON_ACCEPTED;
}

/* From the fix to our relative elements. False if there are none to trust. */
static bool find_elements(const fs_law_inputs *in, fs_law_outputs *out, law_memory *law) {
    tick_view *const tick = &law->tick;
    bool has_fix = fs_is_trusted(&in->readings->fix);
    tick->time_s = in->since_epoch_s;
    if (has_fix) {
        fs_reference_advance(&law->reference, tick->time_s);
        fs_mean_from_polar(&in->setup->body, &in->readings->polar, &tick->mean);
        fs_roe_of(&law->reference, &tick->mean, &tick->elements);
        fs_burn_effect_at(&law->reference, &tick->mean, &tick->effect);
        has_fix = fs_roe_is_finite(&tick->elements) && fs_roe_is_finite(&tick->effect.transverse);
    }
    if (law->config.uses_filter == 0u) {
        return has_fix;
    }
    const fs_estimator_context at = estimator_context(law, in);
    const fs_estimate_status status =
        fs_estimate_elements(&law->estimator, &at, out->reporter, has_fix ? &tick->elements : NULL);
    if (status == FS_ESTIMATE_RESTARTED) {
        forget_past(law);
    }
    return status != FS_ESTIMATE_NONE;
}

static void take_aim(const fs_law_inputs *in, fs_law_outputs *out, law_memory *law) {
    tick_view *const tick = &law->tick;
    fs_slot_offset(&law->slot, &law->reference, &tick->elements, &tick->aim);
    tick->follows_plan = false;
    if (law->detour.widenings > 0u) {
        fs_roe_add(&tick->aim, &law->detour.offset);
    } else if (law->config.policy == FS_POLICY_FUEL_OPTIMAL) {
        const fs_planning at = planning(law, in, out);
        law->aim_changed = fs_planner_advance(&law->planner, &at) || law->aim_changed;
        tick->follows_plan = law->planner.phase != FS_PLANNER_FALLEN_BACK;
        if (tick->follows_plan) {
            fs_planner_aim(&law->planner, &at, law->slot.turns, &tick->aim);
        }
    }
    if (!tick->follows_plan) {
        fs_feedback_lead(&law->reference, law->slot.turns, in->setup->gain, &tick->aim);
    }
    if (law->aim_changed) { /* our past opinions, and what feedback owes, were about the old one */
        law->aim_changed = false;
        law->history.count = 0u;
        fs_roe_clear(&law->feedback.owed);
    }
}

static fs_vec3 feedback_burn_rtn_m_s(const fs_law_inputs *in, law_memory *law) {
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

    const double fraction =
        fs_min(MAX_STEP_FRACTION,
               in->setup->gain * law->reference.rates.mean_motion_rad_s * in->setup->step_s);
    const fs_vec3 burn_m_s =
        fs_feedback_burn_m_s(&law->feedback, &effect, &error, fraction, law->config.deadband_m);
    if (fs_norm(burn_m_s) <= in->thruster.min_delta_v_m_s) {
        return fs_zero();
    }
    /* Paid, even if the gate or the thruster gives less: a debt that grew would end as the full
     * projection at every tick, which does not converge. */
    fs_roe paid;
    fs_roe_of_burn(&effect, burn_m_s, &paid);
    fs_roe_subtract(&law->feedback.owed, &paid);
    return burn_m_s;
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

/* The planner passes whole plans through the gate, not single burns. */
static fs_vec3 planned_burn_rtn_m_s(const fs_law_inputs *in, fs_law_outputs *out, law_memory *law,
                                    double *centre_s) {
    const fs_planning at = planning(law, in, out);
    fs_planner_watch(&law->planner, &at, &law->tick.consensus);
    law->tick.gate_fraction = law->planner.gate_fraction;
    const fs_vec3 burn_m_s =
        fs_planner_burn_m_s(&law->planner, &at, centre_s, &law->tick.planned_change);
    if (fs_is_zero(burn_m_s)) {
        return burn_m_s;
    }
    /* From the axes at the middle of the burn to those at the tick. */
    const fs_polar_state *const polar = &in->readings->polar;
    const fs_cos_sin turn =
        fs_sincos(*centre_s * polar->momentum_m2_s / (polar->radius_m * polar->radius_m));
    return (fs_vec3){turn.cos * burn_m_s.x - turn.sin * burn_m_s.y,
                     turn.sin * burn_m_s.x + turn.cos * burn_m_s.y, burn_m_s.z};
}

/* A program written for the first release sets the keep-out in this law's packet, and may pass on
 * only `broadcast`. A neighbour's opinion and its offset then stand in for its state. */
static void locate_neighbours(const fs_law_inputs *in, fs_law_outputs *out, law_memory *law,
                              const fs_opinions *opinions) {
    const fs_rtn_axes *const axes = &in->readings->polar.axes;
    fs_roe rows[FS_ROE_COUNT];
    fs_state_partials(&law->reference, &law->tick.effect, rows);
    out->located = law->located;
    out->located_mask = opinions->known_mask & ~fs_bit(in->setup->self) & ~in->tracks->claimed_mask;
    for (uint32_t left = out->located_mask; left != 0u; left &= left - 1u) {
        const size_t j = fs_lowest_bit(left);
        fs_roe apart;
        double parts_m[FS_ROE_COUNT];
        for (size_t k = 0u; k < FS_ROE_COUNT; k++) {
            apart.m[k] = opinions->offset_m[k][j] + (double)in->neighbours->of[j].offset_m[k] -
                         law->tick.aim.m[k];
        }
        fs_to_perifocal(&law->reference, law->reference.periapsis, &apart);
        for (size_t k = 0u; k < FS_ROE_COUNT; k++) {
            parts_m[k] = fs_roe_dot(&rows[k], &apart);
        }
        law->located[j].position_m =
            fs_from_rtn(axes, (fs_vec3){parts_m[0], parts_m[1], parts_m[4]});
        law->located[j].velocity_m_s =
            fs_scale(law->reference.rates.mean_motion_rad_s,
                     fs_from_rtn(axes, (fs_vec3){parts_m[2], parts_m[3], parts_m[5]}));
    }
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
        law->tick.follows_plan = false;
    }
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

void fs_mean_element_guide(fs_law_memory *memory, const fs_law_inputs *in, fs_law_outputs *out) {
    law_memory *const law = FS_LAW_MEMORY(law_memory, memory);
    tick_view *const tick = &law->tick;
    fs_opinions opinions;
    tick->gate_fraction = 1.0;
    tick->has_state = find_elements(in, out, law);
    if (!tick->has_state) {
        out->lacks_navigation = true;
        return;
    }
    take_aim(in, out, law);
    fs_screen_neighbours(in, out, &law->history, &law->reference, &opinions, &tick->consensus);
    if (in->mode != FS_MODE_CONTROLLING || law->history.count == 0u) {
        return;
    }
    if (law->config.keep_out_m > 0.0) {
        locate_neighbours(in, out, law, &opinions);
    }
    if (fs_keeps_tracks(in->setup)) {
        find_a_way_round(in, out, law, &opinions);
    }
    fs_vec3 burn_rtn_m_s = tick->follows_plan
                               ? planned_burn_rtn_m_s(in, out, law, &out->demand.centre_s)
                               : pass_gate(out, law, feedback_burn_rtn_m_s(in, law));
    if (law->detour.widenings > 0u) {
        burn_rtn_m_s.y += take_climb_m_s(in, law);
    }
    out->demand.delta_v_m_s = fs_from_rtn(&in->readings->polar.axes, burn_rtn_m_s);
}

static void write_telemetry(const law_memory *law, fs_law_outputs *out) {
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
    fs_write_mean_element(&out->reporter->output, &packet);
}

void fs_mean_element_report(fs_law_memory *memory, const fs_law_inputs *in, fs_law_outputs *out) {
    law_memory *const law = FS_LAW_MEMORY(law_memory, memory);
    tick_view *const tick = &law->tick;
    const fs_vec3 fired_m_s = in->outcome->fired.delta_v_m_s;
    const fs_roe *opinion_change = NULL;
    fs_roe change;
    if (!tick->has_state) {
        return;
    }
    if (in->outcome->was_guarded && tick->follows_plan) {
        fs_planner_fall_back(&law->planner,
                             out->reporter); /* a new plan would take the same path */
        tick->follows_plan = false;
    }
    /* With the burn in it, the broadcast is still right when it arrives a tick later. */
    if (!fs_is_zero(fired_m_s)) {
        if (tick->follows_plan) { /* the opinion has had it all along */
            change = tick->planned_change;
            fs_roe_add(&tick->aim, &change);
        } else {
            fs_roe_of_burn(&tick->effect, fs_to_rtn(&in->readings->polar.axes, fired_m_s), &change);
            opinion_change = &change;
        }
        fs_roe_add(&tick->elements, &change);
        if (law->config.uses_filter != 0u) {
            const fs_estimator_context at = estimator_context(law, in);
            fs_estimator_add_burn(&law->estimator, &at, in->setup->step_s, fired_m_s, &change);
        }
    }
    fs_roe opinion = tick->elements;
    fs_roe_subtract(&opinion, &tick->aim);
    fs_history_add(&law->history, in->time_ns, &opinion, opinion_change);
    out->broadcast.has_values = 1u;
    for (size_t k = 0u; k < FS_ROE_COUNT; k++) {
        out->broadcast.values_m[k] = opinion.m[k];
        out->broadcast.offset_m[k] = (float)tick->aim.m[k];
    }
    write_telemetry(law, out);
}

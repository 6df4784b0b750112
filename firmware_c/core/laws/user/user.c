/* The law that stands for a user's own: it shows that law the view of flockstep_law.h, and checks
 * what comes back. */
#include "memory.h"

#define MAX_COAST_S 1e9 /* so that it fits a float */

FS_DECLARE_LAW(user);

static fs_reason set_slot(fs_user_memory *law, const fs_setup *setup, const fs_packet *packet) {
    fs_slot slot;
    size_t subject;
    const fs_reason reason = fs_read_slot(packet, setup, &law->reference, &subject, &slot);
    if (reason == FS_REASON_ACCEPTED && subject == setup->self) {
        fs_copy(&law->slot, &slot, sizeof slot);
    }
    return reason;
}

fs_reason fs_user_accept(fs_law_memory *memory, const fs_setup *setup, const fs_packet *packet) {
    fs_user_memory *const law = FS_LAW_MEMORY(fs_user_memory, memory);
    fs_user_config_packet config;
    fs_user_setting_packet setting;
    switch (packet->apid) {
    case FS_APID_USER_CONFIG:
        if (!fs_read_user_config(packet, &config)) {
            return FS_REASON_OUT_OF_RANGE;
        }
        fs_copy(&law->config, &config, sizeof config);
        law->has_config = true;
        return FS_REASON_ACCEPTED;
    case FS_APID_USER_SETTING:
        if (!fs_read_user_setting(packet, &setting)) {
            return FS_REASON_OUT_OF_RANGE;
        }
        law->call.settings[setting.index] = setting.value;
        law->has_setting[setting.index] = true;
        return FS_REASON_ACCEPTED;
    case FS_APID_SET_SLOT:
        return set_slot(law, setup, packet);
    default:
        return FS_REASON_NOT_FOR_THIS_LAW;
    }
}

static fs_reason check_configuration(fs_user_memory *law, const fs_setup *setup) {
    const fs_member_packet *const member = &setup->members[setup->self];
    bool is_whole = law->has_config;
    for (size_t k = 0u; k < law->config.setting_count; k++) {
        is_whole = is_whole && law->has_setting[k];
    }
    if (!is_whole) {
        return FS_REASON_INCOMPLETE;
    }
    if (!fs_user_law_accepts(law->call.settings)) {
        return FS_REASON_OUT_OF_RANGE;
    }
    if (!fs_reference_init(&law->reference, &setup->body, &setup->config) ||
        !fs_slot_init(&law->slot, &law->reference, &setup->body, (fs_slot_kind)member->slot_kind,
                      member->slot)) {
        return FS_REASON_BAD_ORBIT;
    }
    fs_copy(law->call.view.elements_m, law->slot.fixed.m, sizeof law->slot.fixed.m);
    return FS_REASON_ACCEPTED;
}

fs_reason fs_user_start(fs_law_memory *memory, const fs_setup *setup, fs_occasion occasion,
                        fs_law_profile *profile) {
    fs_user_memory *const law = FS_LAW_MEMORY(fs_user_memory, memory);
    fs_view *const view = &law->call.view;
    (void)profile;
    fs_clear(&law->call.state, sizeof law->call.state);
    fs_clear(view->fired_rtn_m_s, sizeof view->fired_rtn_m_s);
    view->was_guarded = false;
    view->is_first = true;
    return occasion == FS_FIRST_START ? check_configuration(law, setup) : FS_REASON_ACCEPTED;
}

static bool are_within(const double values[], size_t count, double bound) {
    bool is_within = true;
    for (size_t k = 0u; k < count; k++) {
        is_within = is_within && fs_is_within(values[k], bound);
    }
    return is_within;
}

static bool read_attitude(const double given[4], fs_quaternion *attitude) {
    if (!are_within(given, 4u, 2.0)) {
        return false;
    }
    const float single[4] = {(float)given[0], (float)given[1], (float)given[2], (float)given[3]};
    *attitude = fs_quaternion_of(single);
    return fs_normalise(attitude);
}

static bool events_are_declared(const fs_user_memory *law) {
    const fs_guidance *const guidance = &law->call.guidance;
    bool are_declared = guidance->event_count <= FS_MAX_LAW_EVENTS_A_TICK;
    for (size_t n = 0u; are_declared && n < guidance->event_count; n++) {
        are_declared = guidance->events[n].event < law->config.event_count;
    }
    return are_declared;
}

static fs_guidance_part invalid_part(const fs_user_memory *law, fs_quaternion *attitude) {
    const fs_guidance *const guidance = &law->call.guidance;
    if (!are_within(guidance->delta_v_rtn_m_s, 3u, FS_MAX_GUIDANCE_VALUE)) {
        return FS_GUIDANCE_PART_DELTA_V;
    }
    if (!fs_is_finite(guidance->coast_s) || guidance->coast_s < 0.0) {
        return FS_GUIDANCE_PART_COAST;
    }
    if (guidance->has_attitude && !read_attitude(guidance->rtn_from_body, attitude)) {
        return FS_GUIDANCE_PART_ATTITUDE;
    }
    if (guidance->has_payload && !are_within(guidance->payload, 6u, FS_MAX_GUIDANCE_VALUE)) {
        return FS_GUIDANCE_PART_PAYLOAD;
    }
    return events_are_declared(law) ? FS_GUIDANCE_PART_NONE : FS_GUIDANCE_PART_EVENTS;
}

static void judge_opinions(const fs_user_call *call, const fs_law_inputs *in, fs_law_outputs *out) {
    const fs_view *const view = &call->view;
    double mean_m[6];
    double distance2_m2[FS_MAX_SPACECRAFT];
    out->suspicion->dropped_mask = fs_wmsr_mean(view, call->guidance.payload, mean_m);
    fs_clear(distance2_m2, sizeof distance2_m2);
    for (size_t j = 0u; j < view->count; j++) {
        const double *const said_m = j == view->index ? call->guidance.payload : view->payloads[j];
        for (size_t k = 0u; k < 6u; k++) {
            distance2_m2[j] += (said_m[k] - mean_m[k]) * (said_m[k] - mean_m[k]);
        }
    }
    fs_judge_votes(in, out, distance2_m2);
}

void fs_user_guide(fs_law_memory *memory, const fs_law_inputs *in, fs_law_outputs *out) {
    fs_user_memory *const law = FS_LAW_MEMORY(fs_user_memory, memory);
    const fs_guidance *const guidance = &law->call.guidance;
    out->reads_tracks = true;
    if (!in->own->is_fresh) {
        return;
    }
    fs_look(law, in);
    if (!law->has_guidance && !fs_call_user_law(&law->call)) {
        fs_raise(out->reporter, FS_EVENT_GUIDANCE_MISSING, FS_NO_SUBJECT, 0.0);
        return;
    }
    law->call.view.is_first = false;
    fs_report_guidance(law, out->reporter);
    const fs_guidance_part part = invalid_part(law, &out->orbit_from_body);
    if (part != FS_GUIDANCE_PART_NONE) {
        fs_raise(out->reporter, FS_EVENT_GUIDANCE_INVALID, FS_NO_SUBJECT, (double)part);
        return;
    }
    out->demand.delta_v_m_s =
        fs_from_rtn(&in->own->polar.axes, fs_vec3_of(guidance->delta_v_rtn_m_s));
    out->demand.is_continuous = guidance->is_continuous;
    out->demand.coast_s = fs_min(guidance->coast_s, MAX_COAST_S);
    out->has_attitude = guidance->has_attitude;
    if (guidance->has_payload) {
        out->broadcast.has_values = 1u;
        fs_copy(out->broadcast.values_m, guidance->payload, sizeof guidance->payload);
        if (law->config.payload_is_elements != 0u) {
            judge_opinions(&law->call, in, out);
        }
    }
}

void fs_user_report(fs_law_memory *memory, const fs_law_inputs *in, fs_law_outputs *out) {
    fs_user_memory *const law = FS_LAW_MEMORY(fs_user_memory, memory);
    fs_user_call *const call = &law->call;
    (void)out;
    if (in->own->is_fresh) {
        fs_vec3_store(fs_to_rtn(&in->own->polar.axes, in->outcome->fired.delta_v_m_s),
                      call->view.fired_rtn_m_s);
        call->view.was_guarded = in->outcome->was_guarded;
    }
    law->has_guidance = false;
    call->has_telemetry = false;
    fs_clear(&call->guidance, sizeof call->guidance);
}

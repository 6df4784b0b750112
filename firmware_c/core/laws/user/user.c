#include "user.h"

#define MAX_DRAG_M_S2 1.0

fs_reason fs_user_accept(fs_user_law *law, const fs_view *view, const fs_packet *packet) {
    fs_user_config_packet config;
    fs_user_setting_packet setting;
    switch (packet->apid) {
    case FS_APID_USER_CONFIG:
        if (!fs_read_user_config(packet, &config)) {
            return FS_REASON_OUT_OF_RANGE;
        }
        fs_copy(&law->config, &config, sizeof config);
        law->has_config = true;
        law->call.given_mask = config.given_mask;
        return FS_REASON_ACCEPTED;
    case FS_APID_USER_SETTING:
        if (!fs_read_user_setting(packet, &setting)) {
            return FS_REASON_OUT_OF_RANGE;
        }
        law->call.settings[setting.index] = setting.value;
        law->has_setting[setting.index] = true;
        return FS_REASON_ACCEPTED;
    case FS_APID_USER_ARGUMENT:
        return fs_declare_argument(law, packet);
    default:
        return fs_take_user_command(law, view, packet);
    }
}

fs_reason fs_user_start(fs_user_law *law, fs_law_state *state, fs_law_profile *profile) {
    bool is_whole = law->has_config;
    for (size_t k = 0u; k < law->config.setting_count; k++) {
        is_whole = is_whole && law->has_setting[k];
    }
    for (size_t k = 0u; k < law->config.argument_count; k++) {
        is_whole = is_whole && law->arguments[k].is_declared;
    }
    if (!is_whole) {
        return FS_REASON_INCOMPLETE;
    }
    fs_clear(state, sizeof *state);
    profile->keeps_slots = profile->reads_tables = true;
    return fs_user_law_accepts(law->call.settings) ? FS_REASON_ACCEPTED : FS_REASON_OUT_OF_RANGE;
}

bool fs_user_is_due(const fs_user_law *law, const fs_own_orbit *own) {
    return law->config.guides_in_outages != 0u ? own->is_known : own->is_fresh;
}

static bool are_within(const double values[], size_t count, double bound) {
    bool is_within = true;
    for (size_t k = 0u; k < count; k++) {
        is_within = is_within && fs_is_within(values[k], bound);
    }
    return is_within;
}

static bool is_from_zero_to(double value, double max) {
    return value >= 0.0 && value <= max;
}

static bool normalise_attitude(double rtn_from_body[4]) {
    if (!are_within(rtn_from_body, 4u, 2.0)) {
        return false;
    }
    fs_quaternion attitude = fs_load_quaternion(rtn_from_body);
    const bool is_unit = fs_normalise(&attitude);
    fs_store_quaternion(attitude, rtn_from_body);
    return is_unit;
}

static bool events_are_declared(const fs_user_law *law, const fs_guidance *guidance) {
    bool are_declared = guidance->event_count <= FS_MAX_LAW_EVENTS_A_TICK;
    for (size_t n = 0u; are_declared && n < guidance->event_count; n++) {
        are_declared = guidance->events[n].event < law->config.event_count;
    }
    return are_declared;
}

static fs_guidance_part invalid_part(const fs_user_law *law, double step_s, fs_guidance *guidance) {
    if (!are_within(guidance->delta_v_rtn_m_s, 3u, FS_MAX_GUIDANCE_VALUE) ||
        !are_within(guidance->delta_v_m_s, 3u, FS_MAX_GUIDANCE_VALUE) ||
        !is_from_zero_to(guidance->centre_s, step_s)) {
        return FS_GUIDANCE_PART_DELTA_V;
    }
    if (!is_from_zero_to(guidance->coast_s, FS_NO_BOUND)) {
        return FS_GUIDANCE_PART_COAST;
    }
    if (!is_from_zero_to(guidance->slack_m_s, FS_MAX_GUIDANCE_VALUE) ||
        !is_from_zero_to(guidance->next_s, FS_MAX_GUIDANCE_VALUE) ||
        !are_within(guidance->next_rtn_m_s, 3u, FS_MAX_GUIDANCE_VALUE)) {
        return FS_GUIDANCE_PART_SLEW;
    }
    if (!is_from_zero_to(guidance->expected_drag_m_s2, MAX_DRAG_M_S2)) {
        return FS_GUIDANCE_PART_DRAG;
    }
    if (guidance->has_attitude && !normalise_attitude(guidance->rtn_from_body)) {
        return FS_GUIDANCE_PART_ATTITUDE;
    }
    if (guidance->has_payload && !are_within(guidance->payload, 6u, FS_MAX_GUIDANCE_VALUE)) {
        return FS_GUIDANCE_PART_PAYLOAD;
    }
    return events_are_declared(law, guidance) ? FS_GUIDANCE_PART_NONE : FS_GUIDANCE_PART_EVENTS;
}

static void judge_opinions(const fs_view *view, fs_guidance *guidance) {
    double mean_m[6];
    double distance2_m2[FS_MAX_SPACECRAFT];
    guidance->dropped_mask = fs_wmsr_mean(view, guidance->payload, mean_m);
    for (size_t j = 0u; j < view->count; j++) {
        const double *const said_m = j == view->index ? guidance->payload : view->payloads[j];
        distance2_m2[j] = 0.0;
        for (size_t k = 0u; k < 6u; k++) {
            distance2_m2[j] += (said_m[k] - mean_m[k]) * (said_m[k] - mean_m[k]);
        }
    }
    fs_judge_votes(view, guidance, distance2_m2);
}

/* Only what has been recorded is flown, so that a replay needs no law. Its events are sent. */
static void keep_recorded(fs_guidance *guidance) {
    const size_t first = offsetof(fs_guidance, offset_m);
    fs_clear((uint8_t *)guidance + first, offsetof(fs_guidance, events) - first);
    if (!guidance->has_payload) {
        fs_clear(guidance->payload, sizeof guidance->payload);
    }
}

static bool call_law(fs_user_call *call, fs_law_state *state, fs_view *view,
                     fs_guidance *guidance) {
    call->view = view;
    call->state = state;
    call->guidance = guidance;
    call->has_telemetry = false;
    fs_clear_guidance(guidance);
    return fs_call_user_law(call);
}

bool fs_user_guide(fs_user_law *law, fs_law_state *state, fs_view *view, fs_guidance *guidance,
                   fs_reporter *reporter) {
    if (!law->has_guidance && !call_law(&law->call, state, view, guidance)) {
        fs_raise(reporter, FS_EVENT_GUIDANCE_MISSING, FS_NO_SUBJECT, 0.0);
        fs_clear_guidance(guidance);
        return false;
    }
    law->call.new_mask = 0u;
    fs_report_guidance(law, guidance, reporter);
    const fs_guidance_part part = invalid_part(law, view->step_s, guidance);
    if (part != FS_GUIDANCE_PART_NONE) {
        fs_raise(reporter, FS_EVENT_GUIDANCE_INVALID, FS_NO_SUBJECT, (double)part);
        fs_clear_guidance(guidance);
    }
    keep_recorded(guidance);
    if (guidance->has_payload && law->config.payload_is_elements != 0u) {
        judge_opinions(view, guidance);
    }
    return true;
}

#include "host.h"

#define MAX_COAST_S 1e9 /* so that it fits a float */

static bool is_users(const fs_law_host *host) {
    return host->view.config->law == FS_LAW_USER;
}

fs_reason fs_offer_to_law(fs_law_host *host, const fs_packet *packet) {
    return is_users(host) ? fs_user_accept(&host->user, &host->view, packet)
                          : fs_built_in_accept(&host->state, &host->view, packet);
}

bool fs_take_slot(fs_law_host *host, const fs_setup *setup) {
    const fs_member_packet *const member = &setup->members[setup->self];
    fs_reference reference;
    if (!fs_reference_init(&reference, &setup->body, &setup->config) ||
        !fs_slot_init(&host->slot, &reference, &setup->body, (fs_slot_kind)member->slot_kind,
                      member->slot)) {
        return false;
    }
    fs_copy(host->view.elements_m, host->slot.fixed.m, sizeof host->slot.fixed.m);
    return true;
}

static fs_reason call_start(fs_law_host *host, fs_occasion occasion, fs_law_profile *profile) {
    fs_outcome nothing;
    fs_clear(&nothing, sizeof nothing);
    nothing.blocked_by = FS_NO_SUBJECT;
    fs_show_outcome(host, &nothing);
    host->view.is_first = true;
    return is_users(host) ? fs_user_start(&host->user, &host->state, profile)
                          : fs_built_in_start(&host->state, &host->view, occasion, profile);
}

fs_reason fs_start_law(fs_law_host *host, fs_setup *setup, fs_occasion occasion) {
    fs_law_profile profile;
    fs_clear(&profile, sizeof profile);
    profile.gain = 1.0;
    if (occasion != FS_FIRST_START) {
        return call_start(host, occasion, &profile);
    }
    const bool has_slot = fs_take_slot(host, setup);
    const fs_reason reason = call_start(host, occasion, &profile);
    if (reason != FS_REASON_ACCEPTED) {
        return reason;
    }
    if (profile.keeps_slots && !has_slot) {
        return FS_REASON_BAD_ORBIT;
    }
    fs_copy(&host->profile, &profile, sizeof profile);
    setup->gain = profile.gain;
    setup->thrusts_steadily = profile.thrusts_steadily;
    setup->steers_by_attitude = profile.steers_by_attitude;
    return FS_REASON_ACCEPTED;
}

/* Acts on what the law has asked of fs_send_event and fs_judge_votes. */
static void pass_on_findings(fs_guidance *guidance, const fs_situation *now) {
    if (guidance->has_votes) {
        fs_update_suspects(now->suspicion, now->tick, now->neighbours->heard_mask,
                           guidance->vote_distances2_m2);
    }
    for (size_t n = 0u; n < guidance->event_count && n < FS_MAX_QUEUED_EVENTS; n++) {
        const fs_law_event *const sent = &guidance->events[n];
        fs_raise(now->tick->reporter, (fs_event)sent->event, sent->subject, sent->value);
    }
    now->suspicion->dropped_mask = guidance->dropped_mask;
    guidance->has_votes = false;
    guidance->event_count = 0u;
}

static void demand_of(const fs_guidance *guidance, const fs_own_orbit *own, fs_demand *demand) {
    const fs_vec3 rtn_m_s = fs_vec3_of(guidance->delta_v_rtn_m_s);
    fs_clear(demand, sizeof *demand);
    demand->delta_v_m_s = fs_vec3_of(guidance->delta_v_m_s);
    if (!fs_is_zero(rtn_m_s)) {
        const fs_vec3 turned_m_s = fs_from_rtn(&own->polar.axes, rtn_m_s);
        demand->delta_v_m_s =
            fs_is_zero(demand->delta_v_m_s) ? turned_m_s : fs_add(demand->delta_v_m_s, turned_m_s);
    }
    demand->is_continuous = guidance->is_continuous;
    demand->centre_s = guidance->centre_s;
    demand->coast_s = fs_min(guidance->coast_s, MAX_COAST_S);
    demand->slack_m_s = (float)guidance->slack_m_s;
    demand->next_rtn_m_s = fs_to_single(fs_vec3_of(guidance->next_rtn_m_s));
    demand->next_s = (float)guidance->next_s;
}

void fs_ask_law(fs_law_host *host, const fs_situation *now, fs_request *request) {
    fs_guidance *const guidance = &host->guidance;
    fs_show_tick(host, now, request);
    host->was_called = !is_users(host) || fs_user_is_due(&host->user, now->own);
    if (host->was_called && host->profile.reads_tables && now->own->is_known) {
        fs_show_tables(host);
    }
    if (!host->was_called) {
        fs_clear_guidance(guidance);
        guidance->lacks_navigation = true;
    } else if (is_users(host)) {
        host->was_called =
            fs_user_guide(&host->user, &host->state, &host->view, guidance, now->tick->reporter);
    } else {
        fs_clear_guidance(guidance);
        guidance->telemetry = &now->tick->reporter->output;
        fs_built_in_guide(&host->state, &host->view, guidance);
    }
    pass_on_findings(guidance, now);
    demand_of(guidance, now->own, &request->demand);
}

void fs_tell_law(fs_law_host *host, const fs_situation *now, const fs_outcome *outcome) {
    host->user.has_guidance = false;
    if (!host->was_called) {
        return;
    }
    fs_show_outcome(host, outcome);
    if (!is_users(host)) {
        fs_built_in_report(&host->state, &host->view, &host->guidance);
    }
    pass_on_findings(&host->guidance, now);
    host->view.is_first = false;
    host->view.new_slot_mask = host->view.new_neighbour_mask = 0u;
}

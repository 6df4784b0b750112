#include "standby.h"

const fs_stored_law *fs_find_standby_law(const fs_standby *standby, uint8_t law) {
    for (size_t n = 0u; n < standby->count; n++) {
        if (standby->laws[n].config.law == law) {
            return &standby->laws[n];
        }
    }
    return NULL;
}

bool fs_standby_keeps_slots(const fs_standby *standby) {
    bool keeps_slots = false;
    for (size_t n = 0u; n < standby->count; n++) {
        keeps_slots = keeps_slots || standby->laws[n].keeps_slots;
    }
    return keeps_slots;
}

fs_reason fs_open_standby_law(fs_standby *standby, fs_setup *setup, const fs_packet *packet) {
    fs_standby_law_packet config;
    if (!fs_read_standby_law(packet, &config)) {
        return FS_REASON_OUT_OF_RANGE;
    }
    if (fs_find_standby_law(standby, config.law) != NULL) {
        return FS_REASON_INCONSISTENT;
    }
    if (standby->count == FS_MAX_STANDBY_LAWS) {
        return FS_REASON_TOO_MANY;
    }
    fs_stored_law *const law = &standby->laws[standby->count];
    fs_copy(&law->config, &config, sizeof config);
    law->start = law->end = standby->count > 0u ? standby->laws[standby->count - 1u].end : 0u;
    standby->count++;
    setup->stores_user_law = setup->stores_user_law || config.law == FS_LAW_USER;
    return FS_REASON_ACCEPTED;
}

fs_reason fs_store_for_law(fs_standby *standby, fs_law_host *host, const fs_packet *packet) {
    fs_stored_law *const law = &standby->laws[standby->count - 1u];
    const bool is_navigation = packet->apid == FS_APID_NAVIGATION_CONFIG;
    fs_navigation_config_packet navigation;
    if (is_navigation && !fs_read_navigation_config(packet, &navigation)) {
        return FS_REASON_OUT_OF_RANGE;
    }
    if (!is_navigation && law->config.law == FS_LAW_USER) { /* it has a place of its own */
        return fs_user_accept(&host->user, &host->view, packet);
    }
    if (packet->length > sizeof standby->bytes - law->end) {
        return FS_REASON_TOO_MANY;
    }
    fs_copy(&standby->bytes[law->end], packet->bytes, packet->length);
    law->end = (uint16_t)(law->end + packet->length);
    law->has_navigation = law->has_navigation || is_navigation;
    return FS_REASON_ACCEPTED;
}

/* Into an empty state. The view must already name the law. */
static fs_reason offer_packets(const fs_standby *standby, const fs_stored_law *law,
                               const fs_view *view, fs_law_state *state,
                               fs_navigation_config_packet *navigation) {
    fs_reason reason = FS_REASON_ACCEPTED;
    fs_packet packet;
    fs_clear(state, sizeof *state);
    for (size_t at = law->start; at < law->end && reason == FS_REASON_ACCEPTED;
         at += packet.length) {
        if (!fs_parse_packet(&standby->bytes[at], law->end - at, &packet)) {
            return FS_REASON_INCOMPLETE;
        }
        if (packet.apid == FS_APID_NAVIGATION_CONFIG) {
            (void)fs_read_navigation_config(&packet, navigation);
        } else {
            reason = fs_built_in_accept(state, view, &packet);
        }
    }
    return reason;
}

static fs_reason try_law(const fs_standby *standby, fs_stored_law *law, fs_law_host *host,
                         const fs_setup *setup, fs_law_state *scratch) {
    fs_navigation_config_packet unused;
    fs_reference reference;
    fs_law_profile profile;
    fs_clear(&profile, sizeof profile);
    if (law->config.law != FS_LAW_NONE &&
        !fs_reference_init(&reference, &setup->body, &setup->config)) {
        return FS_REASON_BAD_ORBIT;
    }
    fs_reason reason = offer_packets(standby, law, &host->view, scratch, &unused);
    if (reason == FS_REASON_ACCEPTED) {
        reason = law->config.law == FS_LAW_USER
                     ? fs_user_start(&host->user, scratch, &profile)
                     : fs_built_in_start(scratch, &host->view, FS_FIRST_START, &profile);
    }
    if (reason == FS_REASON_ACCEPTED && profile.keeps_slots && !fs_take_slot(host, setup)) {
        return FS_REASON_BAD_ORBIT;
    }
    law->keeps_slots = reason == FS_REASON_ACCEPTED && profile.keeps_slots;
    return reason;
}

fs_reason fs_try_standby_laws(fs_standby *standby, fs_law_host *host, fs_setup *setup,
                              bool has_navigation, fs_law_state *scratch) {
    const uint8_t in_force = setup->config.law;
    fs_reason refusal = FS_REASON_ACCEPTED;
    for (size_t n = 0u; n < standby->count; n++) {
        fs_stored_law *const law = &standby->laws[n];
        const bool can_navigate =
            has_navigation || law->has_navigation || law->config.law == FS_LAW_NONE;
        setup->config.law = law->config.law;
        const fs_reason reason =
            can_navigate ? try_law(standby, law, host, setup, scratch) : FS_REASON_INCOMPLETE;
        fs_clear(scratch, sizeof *scratch);
        law->verdict = (uint8_t)reason;
        if (refusal == FS_REASON_ACCEPTED && law->config.is_required != 0u) {
            refusal = reason;
        }
        setup->law_tag = law->config.law == in_force ? law->config.tag : setup->law_tag;
    }
    setup->config.law = in_force;
    return refusal;
}

fs_reason fs_start_standby_law(const fs_standby *standby, const fs_stored_law *law,
                               fs_law_host *host, fs_setup *setup) {
    setup->config.law = law->config.law;
    setup->law_tag = law->config.tag;
    setup->trusts_first_reading = setup->trusts_first_reading && !law->has_navigation;
    fs_clear_guidance(&host->guidance);
    host->user.has_guidance = false;
    host->view.is_started = false; /* as it was at the trial */
    fs_reason reason = offer_packets(standby, law, &host->view, &host->state, &setup->navigation);
    if (reason == FS_REASON_ACCEPTED) {
        reason = fs_start_law(host, setup, FS_FIRST_START);
    }
    host->view.is_started = true;
    return reason;
}

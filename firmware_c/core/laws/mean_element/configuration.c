/* The mean-element law's packets, and its start. */
#include "memory.h"

void fs_note_slots(fs_mean_element_memory *law, const fs_view *view, const fs_reference *reference,
                   uint32_t mask) {
    fs_roe mean;
    fs_roe_clear(&mean);
    fs_roe_add_single(&mean, 1.0f, view->swarm_config->mean_slot_m);
    for (size_t j = 0u; j < view->count && mask != 0u; j++) {
        const fs_member_packet *const member = &view->members[j];
        const bool is_mean = view->swarm_config->size != 0u && j != view->index;
        fs_slot slot;
        if ((mask & fs_bit(j)) != 0u &&
            fs_slot_init(&slot, reference, view->body,
                         is_mean ? FS_SLOT_KIND_RELATIVE : (fs_slot_kind)member->slot_kind,
                         is_mean ? mean.m : member->slot)) {
            fs_slot_drift_of(&slot, reference, &law->slots[j]);
        }
    }
}

fs_reason fs_mean_element_accept(fs_law_state *state, const fs_view *view,
                                 const fs_packet *packet) {
    fs_mean_element_memory *const law = FS_LAW_STATE(fs_mean_element_memory, state);
    fs_mean_element_config_packet config;
    if (packet->apid == FS_APID_STEERING_CONFIG) {
        fs_steering_config_packet steering;
        const bool is_sound = fs_read_steering_config(packet, &steering);
        fs_copy(&law->steering_config, &steering, is_sound ? sizeof steering : 0u);
        law->has_steering_config = law->has_steering_config || is_sound;
        return is_sound ? FS_REASON_ACCEPTED : FS_REASON_OUT_OF_RANGE;
    }
    if (packet->apid == FS_APID_STATION_CONFIG) {
        fs_station_config_packet station;
        const bool is_sound = fs_read_station_config(packet, &station);
        fs_copy(&law->station_config, &station, is_sound ? sizeof station : 0u);
        return is_sound ? FS_REASON_ACCEPTED : FS_REASON_OUT_OF_RANGE;
    }
    if (packet->apid != FS_APID_MEAN_ELEMENT_CONFIG) {
        return FS_REASON_NOT_FOR_THIS_LAW;
    }
    if (!fs_read_mean_element_config(packet, &config)) {
        return FS_REASON_OUT_OF_RANGE;
    }
    if (config.policy == FS_POLICY_FUEL_OPTIMAL && config.horizon_s < view->step_s) {
        return FS_REASON_INCONSISTENT;
    }
    fs_copy(&law->config, &config, sizeof config);
    law->has_config = true;
    return FS_REASON_ACCEPTED;
}

fs_reason fs_mean_element_start(fs_law_state *state, const fs_view *view, fs_occasion occasion,
                                fs_law_profile *profile) {
    fs_mean_element_memory *const law = FS_LAW_STATE(fs_mean_element_memory, state);
    fs_reference reference;
    /* A keep-out that is asked for in the law's own packet must not go unguarded. */
    if (!law->has_config || !law->has_steering_config ||
        law->config.keep_out_m > view->keep_out_m) {
        return FS_REASON_INCOMPLETE;
    }
    if (!fs_reference_init(&reference, view->body, view->config)) {
        return FS_REASON_BAD_ORBIT;
    }
    if (occasion == FS_FIRST_START) {
        profile->gain = law->config.gain;
        profile->keeps_slots = true;
    }
    fs_note_slots(law, view, &reference, ~0u);
    fs_clear(&law->has_begun, sizeof *law - offsetof(fs_mean_element_memory, has_begun));
    return FS_REASON_ACCEPTED;
}

/* The mean-element law's packets, and its start. */
#include "memory.h"

#define BIRTHS_APART 101u /* so that neighbours do not take a twin for the one before a reboot */

static void note_slot(fs_mean_element_memory *law, size_t subject, const fs_slot *slot) {
    for (size_t k = 0u; k < 3u; k++) {
        law->drifting_m[subject][k] = (float)slot->fixed.m[FS_DEX + k];
    }
}

static bool take_slots(fs_mean_element_memory *law, const fs_setup *setup) {
    for (size_t j = 0u; j < setup->config.formation_size; j++) {
        const fs_member_packet *const member = &setup->members[j];
        fs_slot other;
        fs_clear(&other, sizeof other);
        fs_slot *const slot = j == setup->self ? &law->slot : &other;
        if (fs_slot_init(slot, &law->reference, &setup->body, (fs_slot_kind)member->slot_kind,
                         member->slot)) {
            note_slot(law, j, slot);
        } else if (j == setup->self) {
            return false;
        }
    }
    return true;
}

static fs_reason set_slot(const fs_setup *setup, fs_mean_element_memory *law,
                          const fs_packet *packet) {
    fs_slot slot;
    size_t subject;
    const fs_reason reason = fs_read_slot(packet, setup, &law->reference, &subject, &slot);
    if (reason != FS_REASON_ACCEPTED) {
        return reason;
    }
    note_slot(law, subject, &slot);
    if (subject == setup->self) {
        fs_copy(&law->slot, &slot, sizeof slot);
        law->aim_changed = true;
    }
    fs_planner_stop(&law->planner); /* the barycenter has moved, so all begin a horizon together */
    return FS_REASON_ACCEPTED;
}

fs_reason fs_mean_element_accept(fs_law_memory *memory, const fs_setup *setup,
                                 const fs_packet *packet) {
    fs_mean_element_memory *const law = FS_LAW_MEMORY(fs_mean_element_memory, memory);
    fs_mean_element_config_packet config;
    if (packet->apid == FS_APID_SET_SLOT) {
        return set_slot(setup, law, packet);
    }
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
    if (config.policy == FS_POLICY_FUEL_OPTIMAL && config.horizon_s < setup->step_s) {
        return FS_REASON_INCONSISTENT;
    }
    fs_copy(&law->config, &config, sizeof config);
    law->has_config = true;
    return FS_REASON_ACCEPTED;
}

/* A keep-out that is asked for in the law's own packet must not go unguarded. */
static bool is_complete(const fs_mean_element_memory *law, const fs_setup *setup) {
    return law->has_config && law->config.keep_out_m <= setup->guard.keep_out_m &&
           law->has_steering_config;
}

static void choose_loop(fs_mean_element_memory *law) {
    const fs_steering_config_packet *const steering = &law->steering_config;
    const double per_rate_s = 1.0 / law->reference.rates.mean_motion_rad_s;
    for (size_t k = 0u; k < 2u; k++) {
        const double scale = k == 0u ? 1.0 : per_rate_s;
        law->noise.push_m[k] = (float)(per_rate_s * per_rate_s * steering->push_m_s2[k]);
        law->noise.own_m[k] = (float)(scale * steering->own_noise[k]);
        law->noise.common_m[k] = (float)(scale * steering->common_noise[k]);
    }
    law->noise.ripple_m = (float)law->config.ripple_m;
    law->noise.drag_m_s = (float)(2.0 * per_rate_s * steering->drag_m_s2);
    law->noise.differential_drag_m_s = (float)(2.0 * per_rate_s * steering->differential_drag_m_s2);
    law->flies_full_loop = steering->full_loop != 0u ||
                           law->config.policy == FS_POLICY_FUEL_OPTIMAL ||
                           law->station_config.weight > 0.0;
}

void fs_forget_past(fs_mean_element_memory *law) {
    if (law->flies_full_loop) {
        fs_forget_pairs(&law->past.relative);
    }
    fs_roe_clear(&law->promise);
    law->next_promise_ns = 0;
    law->direct_until_s = 0.0;
    fs_clear(&law->cruise, sizeof law->cruise);
    fs_planner_stop(&law->planner);
    fs_clear(&law->detour, sizeof law->detour);
    law->aim_changed = true;
}

fs_reason fs_mean_element_start(fs_law_memory *memory, const fs_setup *setup, fs_occasion occasion,
                                fs_law_profile *profile) {
    fs_mean_element_memory *const law = FS_LAW_MEMORY(fs_mean_element_memory, memory);
    if (occasion == FS_FIRST_START) {
        if (!is_complete(law, setup)) {
            return FS_REASON_INCOMPLETE;
        }
        if (!fs_reference_init(&law->reference, &setup->body, &setup->config) ||
            !take_slots(law, setup)) {
            return FS_REASON_BAD_ORBIT;
        }
        fs_drift_init(&law->drift, &law->reference);
        profile->gain = law->config.gain;
        choose_loop(law);
    }
    law->estimator.has_started = false;
    fs_forget_past(law);
    if (occasion == FS_FIRST_START && setup->rejoin.reboots > 0u && law->flies_full_loop) {
        law->past.relative.twin.birth = (uint8_t)(BIRTHS_APART * setup->rejoin.reboots);
        fs_planner_rejoin(&law->planner, setup->rejoin.slots_set_s);
    }
    return FS_REASON_ACCEPTED;
}

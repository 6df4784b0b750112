/* Phasing by differential drag: its packets, its start and its tick. */
#include "../../formation/slot.h"
#include "drag_loop.h"

typedef struct {
    fs_drag_config_packet config;
    double deadband_m;
    fs_reference reference;
    fs_slot slot;
    bool is_new_slot;
    fs_drag_loop loop;
} law_memory;

FS_DECLARE_LAW(differential_drag);

fs_reason fs_differential_drag_accept(fs_law_memory *memory, const fs_setup *setup,
                                      const fs_packet *packet) {
    law_memory *const law = FS_LAW_MEMORY(law_memory, memory);
    if (packet->apid == FS_APID_SET_SLOT) {
        fs_slot slot;
        size_t subject;
        const fs_reason reason = fs_read_slot(packet, setup, &law->reference, &subject, &slot);
        if (reason == FS_REASON_ACCEPTED) {
            fs_copy(&law->slot, &slot, subject == setup->self ? sizeof slot : 0u);
            law->is_new_slot = true;
        }
        return reason;
    }
    if (packet->apid == FS_APID_DRAG_CONFIG) {
        fs_drag_config_packet config;
        if (!fs_read_drag_config(packet, &config) || config.area_m2[0] >= config.area_m2[1]) {
            return FS_REASON_OUT_OF_RANGE;
        }
        fs_copy(&law->config, &config, sizeof config);
        return FS_REASON_ACCEPTED;
    }
    if (packet->apid == FS_APID_MEAN_ELEMENT_CONFIG) {
        fs_mean_element_config_packet config;
        if (!fs_read_mean_element_config(packet, &config)) {
            return FS_REASON_OUT_OF_RANGE;
        }
        if (config.policy != FS_POLICY_DIFFERENTIAL_DRAG) {
            return FS_REASON_INCONSISTENT;
        }
        law->deadband_m = config.deadband_m;
        return FS_REASON_ACCEPTED;
    }
    return FS_REASON_NOT_FOR_THIS_LAW;
}

fs_reason fs_differential_drag_start(fs_law_memory *memory, const fs_setup *setup,
                                     fs_occasion occasion, fs_law_profile *profile) {
    law_memory *const law = FS_LAW_MEMORY(law_memory, memory);
    const fs_member_packet *const own = &setup->members[setup->self];
    if (occasion == FS_FIRST_START) {
        if (!(law->config.area_m2[1] > 0.0f)) {
            return FS_REASON_INCOMPLETE;
        }
        if (!fs_reference_init(&law->reference, &setup->body, &setup->config) ||
            !fs_slot_init(&law->slot, &law->reference, &setup->body, (fs_slot_kind)own->slot_kind,
                          own->slot)) {
            return FS_REASON_BAD_ORBIT;
        }
        profile->steers_by_attitude = true;
    }
    fs_clear(&law->loop, sizeof law->loop);
    return FS_REASON_ACCEPTED;
}

static fs_drag_context context_of(const law_memory *law, const fs_law_inputs *in) {
    const bool has_fix = in->own->is_fresh && fs_roe_is_finite(&in->own->elements);
    return (fs_drag_context){in,
                             &law->config,
                             &in->own->reference,
                             has_fix ? &in->own->elements : NULL,
                             &in->own->effect,
                             law->slot.fixed.m[FS_DLAMBDA],
                             law->deadband_m,
                             law->is_new_slot};
}

void fs_differential_drag_guide(fs_law_memory *memory, const fs_law_inputs *in,
                                fs_law_outputs *out) {
    law_memory *const law = FS_LAW_MEMORY(law_memory, memory);
    const fs_drag_context at = context_of(law, in);
    out->lacks_navigation = at.elements == NULL;
    out->reads_tracks = true;
    fs_steer_by_drag(&law->loop, &at, out);
    law->is_new_slot = law->is_new_slot && at.elements == NULL;
}

void fs_differential_drag_report(fs_law_memory *memory, const fs_law_inputs *in,
                                 fs_law_outputs *out) {
    law_memory *const law = FS_LAW_MEMORY(law_memory, memory);
    const fs_drag_context at = context_of(law, in);
    if (at.elements != NULL) {
        fs_roe change;
        fs_roe_of_burn(at.effect, fs_to_rtn(&in->own->polar.axes, in->outcome->fired.delta_v_m_s),
                       &change);
        fs_report_drag(&law->loop, &at, &change, out);
    }
}

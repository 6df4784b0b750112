/* Phasing by differential drag: its packets, its start and its tick. */
#include "avoidance.h"
#include "cross_section.h"

typedef struct {
    bool has_started;
    int64_t time_ns; /* of the last tick */
    fs_compensator compensator;
    fs_audit audit;
    fs_phasing phasing;
    fs_avoidance avoidance;
    float level; /* as flown: the phasing's, unless that was unsafe */
    float area_m2;
} flight;

typedef struct {
    fs_drag_config_packet config;
    float deadband_m;
    flight now;
} law_state;

FS_BUILT_IN_LAW(differential_drag);

fs_reason fs_differential_drag_accept(fs_law_state *state, const fs_view *view,
                                      const fs_packet *packet) {
    law_state *const law = FS_LAW_STATE(law_state, state);
    fs_drag_config_packet config;
    fs_mean_element_config_packet policy;
    (void)view;
    if (packet->apid == FS_APID_DRAG_CONFIG) {
        if (!fs_read_drag_config(packet, &config) || config.area_m2[0] >= config.area_m2[1]) {
            return FS_REASON_OUT_OF_RANGE;
        }
        fs_copy(&law->config, &config, sizeof config);
        return FS_REASON_ACCEPTED;
    }
    if (packet->apid != FS_APID_MEAN_ELEMENT_CONFIG) {
        return FS_REASON_NOT_FOR_THIS_LAW;
    }
    if (!fs_read_mean_element_config(packet, &policy)) {
        return FS_REASON_OUT_OF_RANGE;
    }
    if (policy.policy != FS_POLICY_DIFFERENTIAL_DRAG) {
        return FS_REASON_INCONSISTENT;
    }
    law->deadband_m = (float)fs_min(policy.deadband_m, FS_MAX_GUIDANCE_VALUE);
    return FS_REASON_ACCEPTED;
}

fs_reason fs_differential_drag_start(fs_law_state *state, const fs_view *view, fs_occasion occasion,
                                     fs_law_profile *profile) {
    law_state *const law = FS_LAW_STATE(law_state, state);
    (void)view;
    (void)occasion;
    profile->steers_by_attitude = profile->keeps_slots = true;
    fs_clear(&law->now, sizeof law->now);
    return law->config.area_m2[1] > 0.0f ? FS_REASON_ACCEPTED : FS_REASON_INCOMPLETE;
}

/* The target is counted from us, so it takes our compensator's corrections too. The consensus
 * averages those, which leaves it the ripple that all share. */
static void advance(law_state *law, fs_drag_tick *tick, float flown_level) {
    const fs_view *const view = tick->view;
    flight *const now = &law->now;
    const double elapsed_s = fs_seconds(view->time_ns - now->time_ns);
    /* Level 0 is left at the assumed density, so that it is the same on every spacecraft. */
    const double least_m_s2 = law->config.drag_per_m_s2 * (double)law->config.area_m2[0];
    const double own_m_s2 = least_m_s2 + (double)(tick->authority_m_s2 * flown_level);
    const double common_m_s2 =
        least_m_s2 + (double)(tick->authority_m_s2 * now->phasing.common_level);
    if (now->has_started) {
        const double gained_m_s = (common_m_s2 - own_m_s2) * elapsed_s;
        fs_run_compensator(&now->compensator, view, law->config.observer_rad_s, own_m_s2,
                           elapsed_s);
        now->phasing.target_m += (now->phasing.target_m_s + 0.5 * gained_m_s) * elapsed_s;
        now->phasing.target_m_s += gained_m_s;
    } else {
        fs_start_compensator(&now->compensator, view,
                             view->slot->fixed.m[FS_DLAMBDA] + law->config.centre_m);
    }
    tick->common_m_s2 = common_m_s2 + now->compensator.bias_m_s2 + now->compensator.correction_m_s2;
    now->has_started = true;
    now->time_ns = view->time_ns;
}

static float choose_level(law_state *law, const fs_view *view, fs_guidance *out,
                          float flown_level) {
    flight *const now = &law->now;
    fs_drag_tick tick;
    fs_clear(&tick, sizeof tick);
    tick.view = view;
    tick.out = out;
    tick.config = &law->config;
    tick.compensator = &now->compensator;
    tick.phasing = &now->phasing;
    tick.rate_rad_s = (float)view->own->reference.rates.mean_motion_rad_s;
    tick.authority_m_s2 = view->own->drag_scale * (float)law->config.drag_per_m_s2 *
                          (law->config.area_m2[1] - law->config.area_m2[0]);
    tick.deadband_m = law->deadband_m;

    advance(law, &tick, flown_level);
    fs_gather_opinions(&tick);
    fs_audit_neighbours(&now->audit, &tick);
    fs_agree_on_target(&tick);
    now->phasing.request = fs_request_level(&tick);
    fs_agree_on_level(&tick);
    return view->keep_out_m > 0.0
               ? fs_avoid_collisions(&now->avoidance, &tick, now->level,
                                     now->audit.distrusted_mask | view->suspect_mask)
               : now->phasing.level;
}

static bool is_too_low(const fs_view *view, fs_guidance *out) {
    const fs_elements *const mean = &view->own->mean.mean;
    const double altitude_m =
        mean->a_m * (1.0 - fs_sqrt(mean->ex * mean->ex + mean->ey * mean->ey)) - view->radius_m;
    if (altitude_m < view->min_altitude_m) {
        fs_send_event(out, FS_EVENT_DRAG_WITHHELD, FS_NO_SUBJECT, altitude_m);
    }
    return altitude_m < view->min_altitude_m;
}

void fs_differential_drag_guide(fs_law_state *state, const fs_view *view, fs_guidance *out) {
    law_state *const law = FS_LAW_STATE(law_state, state);
    flight *const now = &law->now;
    const float *const areas_m2 = law->config.area_m2;
    const float *const faces_m2 = view->attitude_config->face_areas_m2;
    const float flown_m2 = fs_cross_section_m2(faces_m2, fs_load_quaternion(view->rtn_from_body),
                                               law->config.crosswind_rad);
    const float flown_level = (flown_m2 - areas_m2[0]) / (areas_m2[1] - areas_m2[0]);
    const float last_m2 = now->has_started ? now->area_m2 : flown_m2;
    out->lacks_navigation = !view->own->is_known;
    if (view->own->is_known) {
        const float level = choose_level(law, view, out, flown_level);
        const bool is_withheld = is_too_low(view, out);
        now->level = is_withheld ? 0.0f : level;
        now->area_m2 = is_withheld ? 0.0f : areas_m2[0] + level * (areas_m2[1] - areas_m2[0]);
    }
    out->has_attitude = view->mode != FS_MODE_HELD;
    if (!out->has_attitude) {
        now->level = flown_level;
        now->area_m2 = flown_m2;
    }
    fs_store_quaternion(fs_attitude_for_area(faces_m2, now->area_m2), out->rtn_from_body);
    /* From the area that was measured, which has the crosswind and the pointing error in it. */
    out->expected_drag_m_s2 =
        law->config.drag_per_m_s2 / 3.0 * (double)fs_maxf(0.0f, flown_m2 + now->area_m2 - last_m2);
    /* A thruster is the last resort, so the guard looks no further than it needs to react. */
    out->coast_s = view->step_s;
}

static void book_burn(flight *now, const fs_own_orbit *own) {
    const double drift_m_s =
        fs_drift_m_s(&own->reference, &own->reference.dlambda_drift, &own->burn);
    now->compensator.output_m += own->burn.m[FS_DLAMBDA];
    now->compensator.drift_m_s += drift_m_s;
    now->phasing.target_m -= own->burn.m[FS_DLAMBDA];
    now->phasing.target_m_s -= drift_m_s;
}

void fs_differential_drag_report(fs_law_state *state, const fs_view *view, fs_guidance *out) {
    flight *const now = &FS_LAW_STATE(law_state, state)->now;
    const fs_phasing *const phasing = &now->phasing;
    if (!view->own->is_known) {
        return;
    }
    book_burn(now, view->own);
    const double per_s = view->own->reference.dlambda_drift.by_da_per_s;
    out->has_payload = phasing->has_joined && out->has_attitude; /* nobody waits for a hold */
    out->payload[FS_DA] = now->compensator.drift_m_s / per_s;
    out->payload[FS_DLAMBDA] = now->compensator.output_m - view->slot->fixed.m[FS_DLAMBDA];
    out->payload[FS_SENT_TARGET_DA] = out->payload[FS_DA] + phasing->target_m_s / per_s;
    out->payload[FS_SENT_TARGET_PHASE] = out->payload[FS_DLAMBDA] + phasing->target_m;
    out->payload[FS_SENT_NEEDED_LEVEL] = (double)phasing->needed_level;
    out->payload[FS_SENT_REQUEST] = (double)phasing->request;
    out->has_second_payload = true;
    out->second_payload[FS_SENT_LEVEL] = (double)now->level;
    out->second_payload[FS_SENT_SLOT] = view->slot->fixed.m[FS_DLAMBDA];
    out->second_payload[FS_SENT_SLOTS_SET] = phasing->slots_set_s;
    const fs_drag_packet telemetry = {
        .error_m = (float)phasing->target_m,
        .error_m_s = (float)phasing->target_m_s,
        .level = now->level,
        .common_level = phasing->common_level,
        .area_m2 = now->area_m2,
        .density_ratio = view->own->drag_scale,
    };
    fs_write_drag(out->telemetry, &telemetry);
}

/* Calls the laws that are still written against law.h. */
#include "../state.h"

static fs_core *core_of(fs_law_host *host) {
    return (fs_core *)(void *)((uint8_t *)host - offsetof(fs_core, law));
}

fs_reason fs_old_accept(fs_law_host *host, const fs_packet *packet) {
    return fs_law_accept(&host->state, &core_of(host)->setup, packet);
}

fs_reason fs_old_start(fs_law_host *host, fs_occasion occasion, fs_law_profile *profile) {
    return fs_law_start(&host->state, &core_of(host)->setup, occasion, profile);
}

static void take_outputs(const fs_core *core, fs_guidance *guidance) {
    const fs_law_outputs *const out = &core->old_out;
    fs_vec3_store(out->demand.delta_v_m_s, guidance->delta_v_m_s);
    guidance->is_continuous = out->demand.is_continuous;
    guidance->centre_s = out->demand.centre_s;
    guidance->coast_s = out->demand.coast_s;
    guidance->lacks_navigation = out->lacks_navigation;
    guidance->slack_m_s = (double)out->demand.slack_m_s;
    fs_vec3_store(fs_to_double(out->demand.next_rtn_m_s), guidance->next_rtn_m_s);
    guidance->next_s = (double)out->demand.next_s;
    guidance->has_attitude = out->has_attitude;
    fs_store_quaternion(out->orbit_from_body, guidance->rtn_from_body);
    guidance->expected_drag_m_s2 = (double)out->expected_drag_m_s2;
    guidance->has_payload = out->broadcast.has_values != 0u;
    fs_copy(guidance->payload, out->broadcast.values_m, sizeof guidance->payload);
    fs_copy(guidance->offset_m, out->broadcast.offset_m, sizeof guidance->offset_m);
    guidance->has_second_payload = out->has_second_payload;
    fs_copy(guidance->second_payload, &out->second_payload, sizeof guidance->second_payload);
    guidance->spheres = out->spheres;
    guidance->spheres_about = out->spheres_about;
    guidance->dropped_mask = core->run.suspicion.dropped_mask;
}

void fs_old_guide(fs_law_host *host, const fs_situation *now, const fs_request *request) {
    fs_core *const core = core_of(host);
    fs_run *const run = &core->run;
    fs_law_inputs *const in = &core->old_in;
    fs_law_outputs *const out = &core->old_out;
    in->setup = &core->setup;
    in->time_ns = run->time_ns;
    in->since_epoch_s = fs_since_epoch_s(now->tick);
    in->mode = request->mode;
    in->is_overridden = request->is_overridden;
    in->own = now->own;
    in->navigation = now->navigation;
    in->neighbours = &run->neighbours;
    in->outcome = &run->outcome;
    in->vehicle = &core->vehicle;
    fs_copy(&in->thruster, &request->thruster, sizeof in->thruster);
    fs_clear(out, sizeof *out);
    out->suspicion = &run->suspicion;
    out->reporter = &core->reporter;
    fs_law_guide(&host->state, in, out);
    take_outputs(core, &host->guidance);
}

void fs_old_report(fs_law_host *host) {
    fs_core *const core = core_of(host);
    fs_law_report(&host->state, &core->old_in, &core->old_out);
    take_outputs(core, &host->guidance);
}

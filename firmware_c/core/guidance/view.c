/* The parts of the view that every law is shown. They are only copied, so they cost little. */
#include "../crosslink/quorum.h"
#include "host.h"

/* At each tick too, so that a core that has been copied does not point into the original. */
static void point_at_setup(fs_law_host *host, const fs_setup *setup, const fs_vehicle *vehicle) {
    fs_view *const view = &host->view;
    view->body = &setup->body;
    view->slot = &host->slot;
    view->config = &setup->config;
    view->members = setup->members;
    view->navigation_config = &setup->navigation;
    view->camera_config = &setup->camera;
    view->guard_config = &setup->guard;
    view->attitude_config = &vehicle->attitude.config;
    view->swarm_config = &setup->swarm;
    view->rejoin_config = &setup->rejoin;
    view->vehicle = vehicle;
    view->eclipse = &vehicle->sunlight.eclipse;
    view->sunlight_config = &vehicle->sunlight.sun;
}

void fs_show_setup(fs_law_host *host, const fs_setup *setup, const fs_vehicle *vehicle) {
    fs_view *const view = &host->view;
    point_at_setup(host, setup, vehicle);
    view->step_s = setup->step_s;
    view->gain = setup->gain;
    view->mu_m3_s2 = setup->body.mu_m3_s2;
    view->radius_m = setup->body.radius_m;
    view->j2 = setup->body.j2;
    view->keep_out_m = setup->guard.keep_out_m;
    view->min_altitude_m = setup->min_altitude_m;
    view->slots_set_s = setup->rejoin.slots_set_s;
    view->epoch_ns = setup->epoch_ns;
    view->is_started = setup->is_started;
    view->has_thruster = !setup->is_passive;
    view->index = setup->self;
    view->count = setup->config.formation_size;
    view->tolerated_faults = (uint32_t)fs_usable_tolerance(setup);
    view->weighted_mask = fs_weighted_mask(setup);
    view->passive_mask = setup->navigation.passive_mask;
    view->silent_mask = setup->camera.silent_mask;
    view->excluded_mask = setup->excluded_mask;
    for (size_t j = 0u; j < view->count; j++) {
        view->ids[j] = setup->table.ids[j];
        view->weights[j] = setup->members[j].weight;
    }
}

/* The barycenter is of those that fly our law, if any of them has weight. */
static void show_voters(fs_view *view, const fs_setup *setup, const fs_neighbours *neighbours) {
    const uint32_t other_law_mask = neighbours->other_law_mask;
    const uint32_t weighted = fs_weighted_mask(setup);
    view->other_law_mask = other_law_mask;
    view->weighted_mask =
        (weighted & ~other_law_mask) != 0u ? weighted & ~other_law_mask : weighted;
    if (fs_has_open_table(setup)) { /* which is only a sample of the voters, so F stands */
        view->weighted_mask &= fs_consulted_mask(setup, neighbours);
        return;
    }
    const uint32_t outvotable = ((uint32_t)fs_count_bits(view->weighted_mask) - 1u) / 2u;
    const uint32_t wanted = setup->config.tolerated_faults;
    view->tolerated_faults = wanted < outvotable ? wanted : outvotable;
}

void fs_show_tick(fs_law_host *host, const fs_situation *now, const fs_request *request) {
    fs_view *const view = &host->view;
    const fs_attitude *const attitude = &now->vehicle->attitude;
    point_at_setup(host, now->tick->setup, now->vehicle);
    view->time_s = fs_since_epoch_s(now->tick);
    view->time_ns = now->tick->time_ns;
    view->may_thrust = request->mode == FS_MODE_CONTROLLING && !request->is_overridden;
    view->is_overridden = request->is_overridden;
    view->is_aborted = request->is_aborted;
    view->mode = (uint8_t)request->mode;
    view->own = now->own;
    view->navigation = now->navigation;
    view->neighbours = now->neighbours->of;
    view->heard_mask = now->neighbours->heard_mask;
    view->ever_heard_mask = now->neighbours->ever_heard_mask;
    view->lost_mask = now->neighbours->lost_mask;
    view->can_thrust_mask = now->neighbours->can_thrust_mask;
    view->suspect_mask = now->suspicion->suspect_mask;
    if ((view->other_law_mask | now->neighbours->other_law_mask) != 0u ||
        fs_has_open_table(now->tick->setup)) {
        show_voters(view, now->tick->setup, now->neighbours);
    }
    view->mass_kg = request->thruster.mass_kg;
    view->max_thrust_n = request->thruster.max_thrust_n;
    view->min_delta_v_m_s = request->thruster.min_delta_v_m_s;
    view->max_delta_v_m_s = request->thruster.max_delta_v_m_s;
    view->slew_s = request->thruster.slew_s;
    if (attitude->is_fitted) {
        view->is_attitude_fresh = attitude->is_known;
        fs_store_quaternion(attitude->orbit_from_body, view->rtn_from_body);
        fs_vec3_store(fs_to_double(attitude->rate_rtn_rad_s), view->body_rate_rtn_rad_s);
    }
}

void fs_show_outcome(fs_law_host *host, const fs_outcome *outcome) {
    fs_view *const view = &host->view;
    const fs_burn *const fired = &outcome->fired;
    fs_vec3_store(fired->delta_v_m_s, view->fired_m_s);
    view->fired_centre_s = fired->centre_s;
    fs_vec3_store(fs_to_double(fired->left_out_rtn_m_s), view->left_out_rtn_m_s);
    view->awaits_slew = fired->awaits_slew;
    view->was_commanded = outcome->was_commanded;
    view->was_guarded = outcome->was_guarded;
    view->blocked_by = outcome->blocked_by;
    if (host->profile.reads_tables) {
        fs_vec3_store(fs_is_zero(fired->delta_v_m_s)
                          ? fs_zero()
                          : fs_to_rtn(&view->own->polar.axes, fired->delta_v_m_s),
                      view->fired_rtn_m_s);
    }
}

uint8_t fs_index_in_view(const fs_view *view, uint8_t id) {
    return fs_find_id(view->ids, view->count, id);
}

double fs_time_to_point_s(const fs_view *view, fs_vec3 burn_rtn_m_s, double slack_m_s) {
    const fs_capability thruster = {view->mass_kg, view->max_thrust_n, view->min_delta_v_m_s,
                                    view->max_delta_v_m_s, view->slew_s};
    return fs_slew_wait_s(view->vehicle, &thruster, view->step_s, burn_rtn_m_s, (float)slack_m_s);
}

/* The core's two functions, and the tick:
 *
 *     listen -> navigate -> supervise -> guide -> guard -> actuate -> report */
#include "math/strict_fp.h" /* before flockstep.h, which leaves it out */

#include "flockstep.h"

#include "commands/input.h"
#include "commands/membership.h"
#include "commands/uplink.h"
#include "crosslink/quorum.h"

/* One that can only drift, and sees nobody, has no use for its neighbours' orbits. */
static void listen(fs_core *core, const fs_tick *tick) {
    fs_run *const run = &core->run;
    const fs_setup *const setup = &core->setup;
    fs_age_neighbours(&run->neighbours, tick, run->navigation.out_of_reach_mask);
    fs_watch_quorum(&run->lacks_voters, &run->neighbours, tick,
                    run->navigation.own.is_known ? tick->time_ns - run->navigation.began_ns : 0);
    run->suspicion.dropped_mask = 0u;
    if (!fs_keeps_tracks(setup) ||
        (setup->is_passive && !setup->steers_by_attitude && setup->config.law != FS_LAW_USER &&
         !run->workspace.measurements.has_relative && setup->camera.followed_mask == 0u)) {
        run->workspace.measurements.claimed_mask = 0u;
    }
}

static void navigate(fs_core *core, const fs_tick *tick) {
    fs_run *const run = &core->run;
    const fs_measurements *const measurements = &run->workspace.measurements;
    fs_navigate(&run->navigation, tick, measurements, run->outcome.fired.commanded_m_s);
    if (core->setup.camera.followed_mask != 0u) {
        fs_follow_targets(&core->sightings, &run->navigation, tick,
                          fs_normf(fs_to_single(run->outcome.fired.delta_v_m_s)),
                          (float)measurements->sensed_delta_v_m_s);
    }
    fs_check_vehicle(&core->vehicle, &core->thruster, tick, measurements->sensed_delta_v_m_s,
                     &run->outcome.fired);
    if (core->vehicle.sunlight.is_needed && run->navigation.own.is_known) {
        fs_predict_sunlight(&core->vehicle.sunlight, tick, &run->navigation.own.inertial);
    }
    if (run->navigation.has_restarted) {
        fs_clear(&run->suspicion, sizeof run->suspicion);
        core->thruster.unfired_m_s = fs_zero();
        (void)fs_start_law(&core->law, &core->setup, FS_AFTER_NAVIGATION_RESTART);
    }
}

/* The table changes only once the tick is over, so that all of it sees one table. */
static fs_table_change weigh_strangers(fs_core *core, const fs_tick *tick) {
    fs_run *const run = &core->run;
    if (!fs_has_open_table(&core->setup)) {
        return (fs_table_change){FS_NOT_IN_TABLE, FS_NO_SUBJECT};
    }
    return fs_choose_newcomer(&run->admission, &run->navigation, &run->neighbours, tick,
                              &run->workspace.measurements);
}

static void supervise(fs_core *core, const fs_surroundings *around, fs_request *request) {
    fs_run *const run = &core->run;
    const bool was_aborted = core->supervisor.is_aborted;
    request->mode = run->mode = fs_supervise(&core->supervisor, around);
    request->is_aborted = core->supervisor.is_aborted;
    if (request->is_aborted && !was_aborted) {
        fs_cancel_burn(&run->commanded_burn, &core->reporter, FS_APID_ABORT);
    }
    request->is_overridden =
        fs_burn_is_due(&run->commanded_burn, &core->reporter,
                       fs_may_thrust(run->mode) ? FS_MODE_CONTROLLING : run->mode);
    fs_capability_of(&core->thruster, &request->thruster);
}

/* The burn that takes the place of the law's demand at this tick, or NULL. */
static const fs_commanded_burn *other_burn(const fs_core *core, const fs_request *request) {
    const fs_commanded_burn *const retreat = &core->supervisor.retreat.burn;
    if (request->is_overridden) {
        return &core->run.commanded_burn;
    }
    return request->mode == FS_MODE_RETREATING && retreat->is_active ? retreat : NULL;
}

static void guide(fs_core *core, const fs_situation *now, fs_request *request) {
    fs_run *const run = &core->run;
    const fs_setup *const setup = &core->setup;
    const fs_commanded_burn *const burn = other_burn(core, request);
    fs_demand *const demand = &request->demand;
    fs_ask_law(&core->law, now, request);
    fs_note_keep_outs(&core->supervisor.keep_outs, core->law.guidance.spheres,
                      core->law.guidance.spheres_about);
    if (run->mode == FS_MODE_CONTROLLING && core->law.guidance.lacks_navigation) {
        run->mode = FS_MODE_NO_NAVIGATION;
    }
    if (run->mode != FS_MODE_CONTROLLING) {
        fs_clear(demand, sizeof *demand);
    }
    demand->is_continuous =
        demand->is_continuous ||
        (setup->thrusts_steadily && (burn != NULL || !core->supervisor.is_aborted));
    if (burn != NULL) {
        run->mode = request->mode;
        core->thruster.unfired_m_s = fs_zero();
        fs_demand_burn(burn, &now->own->polar, &request->thruster, setup->step_s, demand);
    } else {
        fs_stop_chasing(&core->vehicle, &now->own->polar, setup->step_s, demand);
    }
    fs_fit_to_sunlight(&core->vehicle.sunlight, &request->thruster, setup->step_s, demand);
    if (run->mode == FS_MODE_ECLIPSE) {
        fs_report_eclipse(&core->vehicle.sunlight, now->tick, run->commanded_burn.is_active,
                          setup->thrusts_steadily && !core->supervisor.is_aborted);
    }
}

static fs_traffic traffic_of(const fs_core *core, const fs_request *request) {
    const fs_neighbours *const neighbours = &core->run.neighbours;
    const uint32_t able = neighbours->can_thrust_mask | ~neighbours->ever_heard_mask;
    const uint32_t fitted = ~core->setup.navigation.passive_mask;
    return (fs_traffic){fitted & able & ~core->law.guidance.still_mask, fitted & ~able,
                        request->demand.is_continuous,
                        other_burn(core, request) == &core->supervisor.retreat.burn};
}

/* The guard needs only our own orbit, so it may burn when the law has lost its target. Under
 * law `none` a drift stays a drift until a burn is commanded. The guard then stays on, since a
 * noisy track may show only much later where that burn has led. */
static void guard(fs_core *core, const fs_tick *tick, fs_request *request) {
    fs_run *const run = &core->run;
    const fs_guidance *const out = &core->law.guidance;
    const fs_track *const target =
        out->spheres != NULL ? fs_locate_track(&run->navigation, out->spheres_about) : NULL;
    const fs_guard_inputs situation = {
        .tick = tick,
        .own = &run->navigation.own.inertial,
        .orbit = &run->navigation.own.polar,
        .navigation = &run->navigation,
        .traffic = traffic_of(core, request),
        .spheres = out->spheres,
        .target = target != NULL && target->is_known ? &target->relative : NULL,
        .vehicle = &core->vehicle,
        .thruster = fs_may_thrust(request->mode) ? &request->thruster : NULL,
    };
    const bool is_drifting = core->setup.config.law == FS_LAW_NONE && !request->is_overridden &&
                             !(core->thruster.delta_v_m_s > 0.0) && !core->supervisor.is_aborted &&
                             !fs_keeps_passive_safety(&core->setup);
    run->outcome.blocked_by = FS_NO_SUBJECT;
    run->outcome.was_guarded = !core->setup.is_passive && !is_drifting &&
                               run->navigation.own.is_known &&
                               fs_guard(&situation, &run->workspace.prediction, &run->guard,
                                        &request->demand, &run->outcome.blocked_by);
    if (run->outcome.was_guarded) {
        run->mode = request->mode;
        fs_fit_to_sunlight(&core->vehicle.sunlight, &request->thruster, tick->setup->step_s,
                           &request->demand);
    }
}

static void actuate(fs_core *core, const fs_surroundings *around, const fs_request *request) {
    const fs_tick *const tick = around->tick;
    fs_run *const run = &core->run;
    const fs_guidance *const out = &core->law.guidance;
    fs_quaternion attitude = fs_load_quaternion(out->rtn_from_body);
    const bool has_attitude =
        out->has_attitude || fs_point_camera(&run->navigation, &core->vehicle.attitude, &attitude);
    const fs_orders orders = {tick, &run->navigation.own.polar,
                              fs_may_thrust(run->mode) ? &request->demand : NULL,
                              has_attitude ? &attitude : NULL};
    fs_actuate(&core->vehicle, &core->thruster, &orders, &run->outcome.fired);
    run->outcome.was_commanded = request->is_overridden;
    if (request->is_overridden) {
        core->thruster.unfired_m_s = fs_zero();
        fs_account_for_burn(
            &run->commanded_burn, tick->reporter, &run->outcome.fired, run->outcome.was_guarded,
            run->outcome.blocked_by,
            fs_rounding_m_s(&core->vehicle, &request->thruster, run->commanded_burn.size_m_s));
        if (core->vehicle.steering.is_overdue) {
            fs_abort_burn(&run->commanded_burn, tick->reporter, FS_REASON_NOT_POINTED);
        }
    } else if (other_burn(core, request) != NULL) {
        core->thruster.unfired_m_s = fs_zero();
        fs_account_for_retreat(&core->supervisor.retreat, around, &run->outcome.fired,
                               run->outcome.was_guarded);
    }
    const fs_burn *const fired = &run->outcome.fired;
    const fs_past_burn burn = {fs_to_single(fired->delta_v_m_s),
                               (float)(fired->centre_s - 0.5 * fired->duration_s),
                               (float)fired->duration_s};
    fs_book_burn(&run->navigation, &burn, (float)out->expected_drag_m_s2);
}

static void write_payloads(fs_core *core) {
    const fs_guidance *const guidance = &core->law.guidance;
    const fs_mode mode = core->run.mode;
    fs_broadcast_packet broadcast;
    broadcast.has_values = fs_payload_flags(&core->setup, guidance->has_payload);
    broadcast.can_thrust =
        !core->setup.is_passive && !core->thruster.health.has_failed &&
        !core->supervisor.is_aborted &&
        (mode == FS_MODE_CONTROLLING || mode == FS_MODE_NO_NAVIGATION || mode == FS_MODE_ECLIPSE);
    for (size_t k = 0u; k < 6u; k++) {
        broadcast.values_m[k] = guidance->payload[k];
        broadcast.offset_m[k] = guidance->offset_m[k];
    }
    fs_write_broadcast(&core->reporter.output, &broadcast);
    if (guidance->has_second_payload) {
        fs_second_broadcast_packet second;
        fs_copy(second.values, guidance->second_payload, sizeof second.values);
        fs_write_second_broadcast(&core->reporter.output, &second);
    }
}

static fs_burn_cause cause_of(const fs_outcome *outcome, fs_mode mode) {
    if (!(outcome->fired.duration_s > 0.0)) {
        return FS_BURN_CAUSE_NONE;
    }
    if (outcome->was_guarded) {
        return FS_BURN_CAUSE_GUARD;
    }
    if (outcome->was_commanded) {
        return FS_BURN_CAUSE_COMMAND;
    }
    return mode == FS_MODE_RETREATING ? FS_BURN_CAUSE_RETREAT : FS_BURN_CAUSE_LAW;
}

static void report(fs_core *core, const fs_situation *now) {
    fs_run *const run = &core->run;
    const fs_tick *const tick = now->tick;
    fs_writer *const output = &core->reporter.output;
    fs_tell_law(&core->law, now, &run->outcome);
    fs_report_mode(&core->supervisor, &core->reporter, run->mode);
    const size_t untagged_length = output->length;
    if (!fs_is_silent(tick->setup, tick->setup->self)) {
        write_payloads(core);
    }
    if (fs_keeps_tracks(tick->setup) && run->navigation.own.is_known &&
        run->navigation.has_reference && !fs_is_silent(tick->setup, tick->setup->self)) {
        fs_broadcast_orbit(&run->navigation, output);
    }
    const size_t public_length = output->length;
    fs_broadcast_gnss(&run->navigation, output);
    fs_write_tags(&core->keyring, &core->setup, output, untagged_length, public_length);
    core->reporter.tags_bytes = 0u;
    const fs_status_packet status = {
        .mode = (uint8_t)run->mode,
        .heard_mask = run->neighbours.heard_mask,
        .dropped_mask = run->suspicion.dropped_mask,
        .suspect_mask = run->suspicion.suspect_mask,
        .delta_v_m_s = (float)(core->thruster.delta_v_m_s + core->thruster.cosine_loss_m_s),
        .propellant_kg = (float)core->thruster.config.propellant_kg,
        .is_aborted = core->supervisor.is_aborted,
        .burn_cause = (uint8_t)cause_of(&run->outcome, run->mode),
        .law = core->setup.config.law,
    };
    fs_write_status(output, &status);
    fs_keep_known_orbits(&core->sightings, &run->navigation, tick);
    fs_report_estimates(&run->navigation, tick);
    fs_list_queue(&core->queue, &core->reporter);
}

static void run_tick(fs_core *core) {
    fs_run *const run = &core->run;
    const fs_tick tick = {&core->setup, run->time_ns, &core->reporter};
    const fs_situation now = {
        &tick,           &run->navigation.own, &run->navigation, &run->neighbours,
        &run->suspicion, &core->vehicle};
    const fs_surroundings around = {&tick,
                                    &run->navigation,
                                    &core->thruster,
                                    &core->vehicle,
                                    run->neighbours.can_thrust_mask,
                                    &core->supervisor.keep_outs};
    fs_request request;
    listen(core, &tick);
    navigate(core, &tick);
    const fs_table_change change = weigh_strangers(core, &tick);
    supervise(core, &around, &request);
    guide(core, &now, &request);
    guard(core, &tick, &request);
    actuate(core, &around, &request);
    report(core, &now);
    if (fs_has_open_table(&core->setup)) {
        fs_change_table(core, change);
    }
}

void fs_init(fs_core *core) {
    fs_clear(core, sizeof *core);
}

FS_NOT_INLINED size_t fs_step(fs_core *core, const uint8_t *input, size_t input_length,
                              uint8_t *output, size_t output_capacity) {
    fs_open_report(&core->reporter, &core->setup.table, output, output_capacity);
    fs_take_input(core, input, input_length);
    if (core->run.tick_is_open) {
        run_tick(core);
        core->run.tick_is_open = false;
    }
    return fs_close_report(&core->reporter);
}

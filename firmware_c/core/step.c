/* The core's two functions, and the tick:
 *
 *     navigate -> listen -> guide -> guard -> actuate -> report */
#include "math/strict_fp.h" /* before flockstep.h, which leaves it out */

#include "flockstep.h"

#include "commands/input.h"
#include "commands/uplink.h"

static void navigate(fs_core *core, const fs_tick *tick) {
    fs_run *const run = &core->run;
    fs_navigate(&run->navigation, tick, run->outcome.fired.commanded_m_s);
    fs_check_vehicle(&core->vehicle, &core->thruster, tick, &run->navigation.readings,
                     &run->outcome.fired);
    if (run->navigation.readings.fix.has_restarted) {
        fs_clear(&run->suspicion, sizeof run->suspicion);
        fs_clear(&run->tracks, sizeof run->tracks);
        core->thruster.unfired_m_s = fs_zero();
        (void)fs_start_law(core, FS_AFTER_NAVIGATION_RESTART);
    }
}

static void listen(fs_core *core, const fs_tick *tick) {
    fs_run *const run = &core->run;
    fs_age_neighbours(&run->neighbours, tick);
    run->suspicion.dropped_mask = 0u;
    const bool only_drifts = core->setup.is_passive && !core->setup.steers_by_attitude &&
                             core->setup.config.law != FS_LAW_USER;
    if (fs_keeps_tracks(tick->setup) && !only_drifts) {
        fs_update_tracks(&run->tracks, &run->workspace.claims, tick, &run->navigation);
    }
}

static fs_mode mode_of(const fs_core *core) {
    if (core->setup.is_passive && !core->setup.steers_by_attitude) {
        return FS_MODE_PASSIVE;
    }
    if (core->setup.is_held) {
        return FS_MODE_HELD;
    }
    if (!fs_thruster_works(&core->thruster, core->run.time_ns)) {
        return FS_MODE_NO_THRUST;
    }
    return fs_is_trusted(&core->run.navigation.readings.fix) && fs_can_aim(&core->vehicle)
               ? FS_MODE_CONTROLLING
               : FS_MODE_NO_NAVIGATION;
}

static void guide(fs_core *core, const fs_tick *tick, fs_law_inputs *in, fs_law_outputs *out) {
    fs_run *const run = &core->run;
    in->setup = tick->setup;
    in->time_ns = tick->time_ns;
    in->since_epoch_s = fs_since_epoch_s(tick);
    in->mode = run->mode = mode_of(core);
    in->is_overridden = fs_burn_is_due(&run->commanded_burn, tick->reporter, in->mode);
    in->own = &run->navigation.own;
    in->navigation = &run->navigation;
    in->readings = &run->navigation.readings;
    in->neighbours = &run->neighbours;
    in->tracks = &run->tracks;
    in->claims = &run->workspace.claims;
    in->outcome = &run->outcome;
    in->vehicle = &core->vehicle;
    fs_capability_of(&core->thruster, &in->thruster);
    fs_clear(out, sizeof *out);
    out->suspicion = &run->suspicion;
    out->reporter = tick->reporter;

    fs_law_guide(&core->law, in, out);
    if (in->mode != FS_MODE_CONTROLLING || out->lacks_navigation) {
        fs_clear(&out->demand, sizeof out->demand);
        run->mode = in->mode == FS_MODE_CONTROLLING ? FS_MODE_NO_NAVIGATION : in->mode;
    }
    out->demand.is_continuous = out->demand.is_continuous || tick->setup->thrusts_steadily;
    if (in->is_overridden) {
        run->mode = FS_MODE_CONTROLLING;
        core->thruster.unfired_m_s = fs_zero();
        fs_demand_burn(&run->commanded_burn, &in->own->polar, &in->thruster, tick->setup->step_s,
                       &out->demand);
    } else {
        fs_stop_chasing(&core->vehicle, &in->own->polar, tick->setup->step_s, &out->demand);
    }
}

/* Of a spacecraft or the reference point, minus ours; or NULL. */
static const fs_state *state_of(fs_run *run, const fs_tick *tick, size_t subject) {
    const fs_reading *const reading = fs_relative_reading(&run->navigation.readings, subject);
    if (fs_is_trusted(reading)) {
        return &reading->inertial;
    }
    if (subject >= FS_MAX_SPACECRAFT || (run->tracks.tracked_mask & fs_bit(subject)) == 0u) {
        return NULL;
    }
    fs_wake_tracks(&run->tracks, tick, fs_bit(subject));
    return &run->tracks.of[subject].now.relative;
}

/* The guard needs only our own fix, so it may burn when the law has lost its target. Under
 * law `none` a drift stays a drift until a burn is commanded. The guard then stays on, since a
 * noisy track may show only much later where that burn has led. */
static void guard(fs_core *core, const fs_tick *tick, const fs_law_inputs *in,
                  fs_law_outputs *out) {
    fs_run *const run = &core->run;
    const fs_guard_inputs situation = {
        .tick = tick,
        .own = &in->own->inertial,
        .orbit = &in->own->polar,
        .tracks = &run->tracks,
        .may_rest_tracks = !out->reads_tracks,
        .spheres = out->spheres,
        .target = out->spheres != NULL ? state_of(run, tick, out->spheres_about) : NULL,
        .vehicle = &core->vehicle,
        .thruster = in->mode == FS_MODE_CONTROLLING ? &in->thruster : NULL,
    };
    if (out->reads_tracks) {
        fs_wake_tracks(&run->tracks, tick, run->tracks.resting_mask);
    }
    const bool is_drifting = core->setup.config.law == FS_LAW_NONE && !in->is_overridden &&
                             !(core->thruster.delta_v_m_s > 0.0);
    run->outcome.blocked_by = FS_NO_SUBJECT;
    run->outcome.was_guarded = !core->setup.is_passive && !is_drifting && in->own->is_fresh &&
                               fs_guard(&situation, &run->workspace.prediction, &run->guard,
                                        &out->demand, &run->outcome.blocked_by);
    if (run->outcome.was_guarded) {
        run->mode = FS_MODE_CONTROLLING;
    }
}

static void actuate(fs_core *core, const fs_tick *tick, const fs_law_inputs *in,
                    const fs_law_outputs *out) {
    fs_run *const run = &core->run;
    const fs_orders orders = {tick, &in->own->polar,
                              run->mode == FS_MODE_CONTROLLING ? &out->demand : NULL,
                              out->has_attitude ? &out->orbit_from_body : NULL};
    fs_actuate(&core->vehicle, &core->thruster, &orders, &run->outcome.fired);
    run->outcome.was_commanded = in->is_overridden;
    if (in->is_overridden) {
        core->thruster.unfired_m_s = fs_zero();
        fs_account_for_burn(
            &run->commanded_burn, tick->reporter, &run->outcome.fired, run->outcome.was_guarded,
            run->outcome.blocked_by,
            fs_rounding_m_s(&core->vehicle, &in->thruster, run->commanded_burn.size_m_s));
        if (core->vehicle.steering.is_overdue) {
            fs_abort_burn(&run->commanded_burn, tick->reporter, FS_REASON_NOT_POINTED);
        }
    }
    if (fs_keeps_tracks(tick->setup)) {
        fs_note_own_burn(&run->tracks.own, tick, &run->outcome.fired);
    }
}

static void report(fs_core *core, const fs_tick *tick, const fs_law_inputs *in,
                   fs_law_outputs *out) {
    const fs_run *const run = &core->run;
    fs_writer *const output = &core->reporter.output;
    fs_law_report(&core->law, in, out);
    out->broadcast.can_thrust =
        !core->setup.is_passive && !core->thruster.health.has_failed &&
        (run->mode == FS_MODE_CONTROLLING || run->mode == FS_MODE_NO_NAVIGATION);
    const size_t untagged_length = output->length;
    fs_write_broadcast(output, &out->broadcast);
    if (out->has_second_payload) {
        fs_write_second_broadcast(output, &out->second_payload);
    }
    if (out->has_twin) {
        fs_write_twin_broadcast(output, &out->twin);
    }
    if (fs_keeps_tracks(tick->setup) && in->own->is_fresh) {
        fs_broadcast_state(output, &in->own->inertial, &run->outcome.fired,
                           core->thruster.delta_v_m_s);
    }
    fs_write_tags(&core->keyring, output, untagged_length);
    const fs_status_packet status = {
        .mode = (uint8_t)run->mode,
        .heard_mask = run->neighbours.heard_mask,
        .dropped_mask = run->suspicion.dropped_mask,
        .suspect_mask = run->suspicion.suspect_mask,
        .delta_v_m_s = (float)(core->thruster.delta_v_m_s + core->thruster.cosine_loss_m_s),
        .propellant_kg = (float)core->thruster.config.propellant_kg,
    };
    fs_write_status(output, &status);
}

static void run_tick(fs_core *core) {
    const fs_tick tick = {&core->setup, core->run.time_ns, &core->reporter};
    fs_law_inputs in;
    fs_law_outputs out;
    navigate(core, &tick);
    listen(core, &tick);
    guide(core, &tick, &in, &out);
    guard(core, &tick, &in, &out);
    actuate(core, &tick, &in, &out);
    report(core, &tick, &in, &out);
}

void fs_init(fs_core *core) {
    fs_clear(core, sizeof *core);
}

FS_NOT_INLINED size_t fs_step(fs_core *core, const uint8_t *input, size_t input_length,
                              uint8_t *output, size_t output_capacity) {
    fs_open_report(&core->reporter, output, output_capacity);
    fs_take_input(core, input, input_length);
    if (core->run.tick_is_open) {
        run_tick(core);
        core->run.tick_is_open = false;
    }
    return fs_close_report(&core->reporter);
}

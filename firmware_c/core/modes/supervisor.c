#include "supervisor.h"

#define MAX_BLIND_TICKS 64u /* twice the age that a fix may have */

typedef struct {
    fs_mode from;
    fs_mode_cause cause;
    fs_mode to;
} transition;

typedef struct {
    fs_mode mode;
    fs_mode_cause begins;
    fs_mode_cause ends;
} inhibit;

typedef struct {
    fs_event event;
    fs_mode_cause cause;
} rule;

#include "../generated/mode_tables.h"

#define COUNT_OF(table) (sizeof(table) / sizeof *(table))

void fs_start_supervisor(fs_supervisor *supervisor, const fs_rejoin_config_packet *rejoin) {
    fs_clear(supervisor, sizeof *supervisor);
    supervisor->is_aborted = rejoin->is_aborted != 0u;
    supervisor->mode = supervisor->is_aborted ? FS_MODE_RETREATING : FS_MODE_CONTROLLING;
    if (rejoin->is_held != 0u) {
        supervisor->mode = FS_MODE_HELD;
        supervisor->cause = FS_MODE_CAUSE_HOLD_COMMAND;
        supervisor->has_changed = true;
    }
}

static void enter(fs_supervisor *supervisor, fs_reporter *reporter, const transition *taken) {
    const bool was_aborted = supervisor->is_aborted;
    supervisor->mode = taken->to;
    supervisor->cause = taken->cause;
    supervisor->has_changed = true;
    supervisor->retreat.burn.is_active = false;
    if (taken->to == FS_MODE_RETREATING) {
        fs_clear(&supervisor->retreat, sizeof supervisor->retreat);
        supervisor->is_aborted = true;
        if (!was_aborted) {
            supervisor->abort_cause = taken->cause;
            fs_raise(reporter, FS_EVENT_ABORTED, FS_NO_SUBJECT, (double)taken->cause);
        }
    } else if (taken->to == FS_MODE_CONTROLLING && was_aborted) {
        supervisor->is_aborted = false;
        fs_raise(reporter, FS_EVENT_ABORT_CLEARED, FS_NO_SUBJECT, 0.0);
        supervisor->accepts_thruster = supervisor->accepts_thruster ||
                                       supervisor->abort_cause == FS_MODE_CAUSE_THRUSTER_FAILING;
    }
}

void fs_change_mode(fs_supervisor *supervisor, fs_reporter *reporter, fs_mode_cause cause) {
    for (size_t n = 0u; n < COUNT_OF(TRANSITIONS); n++) {
        if (TRANSITIONS[n].from == supervisor->mode && TRANSITIONS[n].cause == cause) {
            enter(supervisor, reporter, &TRANSITIONS[n]);
            return;
        }
    }
}

/* A law's event is seen at the tick after it. */
static void apply_rules(fs_supervisor *supervisor, const fs_tick *tick) {
    for (size_t n = 0u; n < COUNT_OF(RULES); n++) {
        const uint32_t count = tick->reporter->counts[fs_slot_of_event(RULES[n].event)];
        const bool has_happened = count != supervisor->event_counts[n];
        supervisor->event_counts[n] = count;
        if (has_happened && (tick->setup->guard.disabled_rules & fs_bit(n)) == 0u) {
            fs_change_mode(supervisor, tick->reporter, RULES[n].cause);
        }
    }
}

/* Under passive safety no burn is fired blind, while there is hope of a track. */
static fs_mode mode_or_inhibit(const fs_supervisor *supervisor, const fs_surroundings *around) {
    const fs_setup *const setup = around->tick->setup;
    if (setup->is_passive && !setup->steers_by_attitude) {
        return FS_MODE_PASSIVE;
    }
    if (supervisor->mode == FS_MODE_HELD) {
        return FS_MODE_HELD;
    }
    if (!fs_thruster_works(around->thruster, around->tick->time_ns)) {
        return FS_MODE_NO_THRUST;
    }
    const bool can_steer = around->navigation->own.is_known && fs_can_aim(around->vehicle) &&
                           !(fs_keeps_passive_safety(setup) && fs_expects_tracks(around));
    if (can_steer && around->vehicle->sunlight.is_dark && !setup->steers_by_attitude) {
        return FS_MODE_ECLIPSE;
    }
    return can_steer ? supervisor->mode : FS_MODE_NO_NAVIGATION;
}

/* Each mode is reported for at least a tick. */
static void follow_retreat(fs_supervisor *supervisor, const fs_surroundings *around, fs_mode mode) {
    fs_reporter *const reporter = around->tick->reporter;
    const bool was_reported = supervisor->reported == mode;
    if (mode == FS_MODE_RETREATING) {
        fs_plan_retreat(&supervisor->retreat, around);
        if (supervisor->retreat.is_over && was_reported) {
            fs_change_mode(supervisor, reporter, FS_MODE_CAUSE_RETREAT_FINISHED);
        }
    } else if (mode != FS_MODE_SAFE) {
        supervisor->retreat.burn.is_active = false; /* by then it would be the wrong burn */
    } else if (around->navigation->has_reference &&
               fs_must_retreat_again(&supervisor->retreat, around)) {
        fs_change_mode(supervisor, reporter, FS_MODE_CAUSE_COAST_UNSAFE);
    }
}

/* After a restart with no fix, nothing can be guarded or flown. That is said once, unless a
 * receiver's cold start is running its course, which has its own event. */
static void report_blindness(fs_supervisor *supervisor, const fs_surroundings *around) {
    const fs_tick *const tick = around->tick;
    const bool is_blind = !around->navigation->own.is_known && fs_has_keep_out(tick->setup) &&
                          !around->navigation->receiver.is_acquiring;
    supervisor->blind_ticks = is_blind ? supervisor->blind_ticks + 1u : 0u;
    if (supervisor->blind_ticks == MAX_BLIND_TICKS) {
        fs_raise(tick->reporter, FS_EVENT_NEIGHBOUR_UNTRACKED, FS_NO_SUBJECT, 0.0);
        if (supervisor->is_aborted) {
            fs_raise(tick->reporter, FS_EVENT_RETREAT_UNSURE, FS_NO_SUBJECT, 0.0);
        }
    }
}

fs_mode fs_supervise(fs_supervisor *supervisor, const fs_surroundings *around) {
    const fs_setup *const setup = around->tick->setup;
    const fs_navigation *const navigation = around->navigation;
    if (!setup->is_passive && setup->config.law != FS_LAW_NONE) {
        if (!supervisor->is_aborted && navigation->own.is_known && navigation->has_reference) {
            const bool is_failing = fs_is_failing(around->thruster, around->vehicle);
            supervisor->accepts_thruster = supervisor->accepts_thruster && is_failing;
            fs_watch(&supervisor->monitors, around, is_failing && !supervisor->accepts_thruster);
        }
        apply_rules(supervisor, around->tick);
    }
    if (!setup->is_passive) {
        report_blindness(supervisor, around);
    }
    if (supervisor->is_aborted) {
        follow_retreat(supervisor, around, mode_or_inhibit(supervisor, around));
    }
    return mode_or_inhibit(supervisor, around);
}

static fs_mode_cause cause_of(const fs_supervisor *supervisor, fs_mode mode) {
    for (size_t n = 0u; n < COUNT_OF(INHIBITS); n++) {
        if (mode == INHIBITS[n].mode && supervisor->reported != FS_MODE_HELD) {
            return INHIBITS[n].begins;
        }
        if (supervisor->reported == INHIBITS[n].mode && !supervisor->has_changed) {
            return INHIBITS[n].ends;
        }
    }
    return supervisor->cause;
}

void fs_report_mode(fs_supervisor *supervisor, fs_reporter *reporter, fs_mode mode) {
    if (mode != supervisor->reported &&
        (supervisor->reported != FS_MODE_UNCONFIGURED || supervisor->has_changed) &&
        mode != FS_MODE_PASSIVE) {
        fs_raise(reporter, FS_EVENT_MODE_CHANGED, FS_NO_SUBJECT,
                 (double)cause_of(supervisor, mode));
    }
    supervisor->reported = mode;
    supervisor->has_changed = false;
}

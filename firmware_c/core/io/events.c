#include "events.h"

#define QUIET_TICKS 64u
#define RESERVED_BYTES 768u /* thrust, broadcast, status, counters and a law's telemetry */

static void count(fs_core *core, size_t slot) {
    if (core->counts[slot] < UINT32_MAX) {
        core->counts[slot]++;
    }
    core->counts_changed = core->counts_changed || slot < FS_COUNTERS_SLOTS;
    core->later_count_changed[slot] = slot >= FS_COUNTERS_SLOTS;
}

bool fs_has_spare_room(fs_core *core, size_t length) {
    if (core->output.capacity - core->output.length < RESERVED_BYTES + length) {
        core->output.overflowed = true;
        return false;
    }
    return true;
}

void fs_raise(fs_core *core, fs_event event, size_t subject, double value) {
    fs_recent_events *const recent = &core->run.recent;
    const size_t slot = fs_slot_of_event(event);
    if (slot >= FS_EVENT_SLOTS) {
        return;
    }
    const bool is_repeat = fs_event_repeats(event) &&
                           ((recent->current[slot] | recent->previous[slot]) & fs_bit(subject));
    count(core, slot);
    if (!is_repeat) {
        if (!fs_has_spare_room(core, FS_EVENT_BYTES)) {
            return;
        }
        const fs_event_packet packet = {(uint8_t)event, (uint8_t)subject, value};
        fs_write_event(&core->output, &packet);
    }
    recent->current[slot] |= fs_bit(subject);
}

void fs_age_events(fs_core *core) {
    fs_recent_events *const recent = &core->run.recent;
    if (core->run.ticks % QUIET_TICKS == 0u) {
        for (size_t slot = 0u; slot < FS_EVENT_SLOTS; slot++) {
            recent->previous[slot] = recent->current[slot];
            recent->current[slot] = 0u;
        }
    }
}

void fs_report_counters(fs_core *core) {
    if (core->output.overflowed) {
        count(core, fs_slot_of_event(FS_EVENT_OUTPUT_OVERFLOW));
        core->output.overflowed = false;
    }
    if (core->counts_changed) {
        fs_write_counters(&core->output, core->counts);
        core->counts_changed = core->output.overflowed; /* if so, try again next time */
    }
    for (size_t slot = FS_COUNTERS_SLOTS; slot < FS_EVENT_SLOTS; slot++) {
        if (core->later_count_changed[slot]) {
            const fs_event_count_packet packet = {(uint8_t)fs_event_in_slot(slot),
                                                  core->counts[slot]};
            fs_write_event_count(&core->output, &packet);
            core->later_count_changed[slot] = core->output.overflowed;
        }
    }
}

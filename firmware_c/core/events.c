#include "events.h"

#define QUIET_TICKS 64u
#define RESERVED_BYTES 768u /* thrust, broadcast, status, counters and a law's telemetry */

static void count(fs_core *core, fs_event event) {
    if (core->counts[event] < UINT32_MAX) {
        core->counts[event]++;
    }
    core->counts_changed = true;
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
    const bool is_repeat = (FS_REPEATING_EVENTS >> event & 1u) != 0u &&
                           ((recent->current[event] | recent->previous[event]) & fs_bit(subject));
    count(core, event);
    if (!is_repeat) {
        if (!fs_has_spare_room(core, FS_EVENT_BYTES)) {
            return;
        }
        const fs_event_packet packet = {(uint8_t)event, (uint8_t)subject, value};
        fs_write_event(&core->output, &packet);
    }
    recent->current[event] |= fs_bit(subject);
}

void fs_age_events(fs_core *core) {
    fs_recent_events *const recent = &core->run.recent;
    if (core->run.ticks % QUIET_TICKS == 0u) {
        for (size_t event = 0u; event < FS_EVENT_LIMIT; event++) {
            recent->previous[event] = recent->current[event];
            recent->current[event] = 0u;
        }
    }
}

void fs_report_counters(fs_core *core) {
    if (core->output.overflowed) {
        count(core, FS_EVENT_OUTPUT_OVERFLOW);
        core->output.overflowed = false;
    }
    if (core->counts_changed) {
        fs_write_counters(&core->output, core->counts);
        core->counts_changed = core->output.overflowed; /* if so, try again next time */
    }
}

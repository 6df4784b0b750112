#include "events.h"

#define QUIET_TICKS 64u
#define RESERVED_BYTES 896u /* commands, broadcasts, status, counters and a law's telemetry */

static void count(fs_reporter *reporter, size_t slot) {
    if (reporter->counts[slot] < UINT32_MAX) {
        reporter->counts[slot]++;
    }
    reporter->counts_changed = reporter->counts_changed || slot < FS_COUNTERS_SLOTS;
    reporter->later_count_changed[slot] = slot >= FS_COUNTERS_SLOTS;
}

void fs_forget_subject(fs_reporter *reporter, size_t place) {
    for (size_t slot = 0u; slot < FS_EVENT_SLOTS; slot++) {
        reporter->recent.current[slot] &= ~fs_bit(place);
        reporter->recent.previous[slot] &= ~fs_bit(place);
    }
}

bool fs_has_spare_room(fs_reporter *reporter, size_t length) {
    if (reporter->output.capacity - reporter->output.length <
        RESERVED_BYTES + reporter->tags_bytes + length) {
        reporter->output.overflowed = true;
        return false;
    }
    return true;
}

void fs_raise(fs_reporter *reporter, fs_event event, size_t subject, double value) {
    fs_recent_events *const recent = &reporter->recent;
    const size_t slot = fs_slot_of_event(event);
    if (slot >= FS_EVENT_SLOTS) {
        return;
    }
    const bool is_repeat = fs_event_repeats(event) &&
                           ((recent->current[slot] | recent->previous[slot]) & fs_bit(subject));
    count(reporter, slot);
    if (!is_repeat) {
        if (!fs_has_spare_room(reporter, FS_EVENT_BYTES)) {
            return;
        }
        const fs_event_packet packet = {(uint8_t)event, fs_id_of(reporter->table, subject), value};
        fs_write_event(&reporter->output, &packet);
    }
    recent->current[slot] |= fs_bit(subject);
}

void fs_age_events(fs_reporter *reporter) {
    fs_recent_events *const recent = &reporter->recent;
    if (++recent->ticks % QUIET_TICKS == 0u) {
        for (size_t slot = 0u; slot < FS_EVENT_SLOTS; slot++) {
            recent->previous[slot] = recent->current[slot];
            recent->current[slot] = 0u;
        }
    }
}

static void report_counters(fs_reporter *reporter) {
    if (reporter->output.overflowed) {
        count(reporter, fs_slot_of_event(FS_EVENT_OUTPUT_OVERFLOW));
        reporter->output.overflowed = false;
    }
    if (reporter->counts_changed) {
        fs_write_counters(&reporter->output, reporter->counts);
        reporter->counts_changed = reporter->output.overflowed; /* if so, try again next time */
    }
    for (size_t slot = FS_COUNTERS_SLOTS; slot < FS_EVENT_SLOTS; slot++) {
        if (reporter->later_count_changed[slot]) {
            const fs_event_count_packet packet = {(uint8_t)fs_event_in_slot(slot),
                                                  reporter->counts[slot]};
            fs_write_event_count(&reporter->output, &packet);
            reporter->later_count_changed[slot] = reporter->output.overflowed;
        }
    }
}

void fs_open_report(fs_reporter *reporter, const fs_neighbour_table *table, uint8_t *output,
                    size_t capacity) {
    fs_writer *const writer = &reporter->output;
    writer->bytes = output;
    writer->capacity = capacity;
    writer->length = 0u;
    writer->sequences = reporter->sequences;
    writer->overflowed = false;
    reporter->table = table;
    reporter->tags_bytes = 0u;
}

size_t fs_close_report(fs_reporter *reporter) {
    report_counters(reporter);
    reporter->output.bytes = NULL;
    reporter->output.sequences = NULL;
    reporter->table = NULL;
    return reporter->output.length;
}

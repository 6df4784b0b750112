/* The answer that is being written: events, and the counter that each one has. */
#ifndef FS_EVENTS_H
#define FS_EVENTS_H

#include "../crosslink/neighbour_table.h"

/* Subjects of each repeating event, in this window of ticks and the one before. */
typedef struct {
    uint32_t ticks;
    uint32_t current[FS_EVENT_SLOTS];
    uint32_t previous[FS_EVENT_SLOTS];
} fs_recent_events;

typedef struct {
    fs_writer output;                /* valid only inside fs_step */
    const fs_neighbour_table *table; /* likewise */
    size_t tags_bytes;               /* to keep free in a tick, for tags and carrier phase */
    uint16_t sequences[FS_SEQUENCE_SLOTS];
    bool counts_changed;
    bool later_count_changed[FS_EVENT_SLOTS]; /* for events that are not in `counters` */
    uint32_t counts[FS_EVENT_SLOTS];
    fs_recent_events recent;
} fs_reporter;

void fs_open_report(fs_reporter *reporter, const fs_neighbour_table *table, uint8_t *output,
                    size_t capacity);

/* Sends the counts that have changed, and returns the answer's length. */
size_t fs_close_report(fs_reporter *reporter);

/* Counts an event and, unless it is a repeat, sends it. `subject` is an index. */
void fs_raise(fs_reporter *reporter, fs_event event, size_t subject, double value);

/* Call once a tick, so that a repeating event that has stopped is sent when it begins again. */
void fs_age_events(fs_reporter *reporter);

/* So that an event about the next holder of this place is not taken for a repeat. */
void fs_forget_subject(fs_reporter *reporter, size_t place);

/* Whether a packet of this length can be sent and still leave room for those of every tick. */
bool fs_has_spare_room(fs_reporter *reporter, size_t length);

#endif

/* Our own recent fixes and burns. A neighbour's state arrives late, and is taken from our fix of
 * the same instant: that cancels the errors and the gravity that the two of us share. */
#ifndef FS_OWN_HISTORY_H
#define FS_OWN_HISTORY_H

#include "../actuation/thruster.h"
#include "../astro/transition.h"

/* Under a long delay only every few ticks has an entry, so that these still span it. */
#define FS_OWN_ENTRIES 64u

typedef struct {
    int64_t time_ns;
    fs_state inertial;
    /* Our burns from then until the next entry. */
    fs_vec3f delta_v_m_s;
    fs_vec3f moment_m; /* each times its delay from `time_ns` */
    float spent_m_s;
    bool is_measured; /* `inertial` is a trusted fix, and not a coast */
} fs_own_entry;

typedef struct {
    size_t count;
    size_t newest;
    fs_own_entry entries[FS_OWN_ENTRIES];
} fs_own_history;

/* How offsets from us evolved between two times. */
typedef struct {
    int64_t from_ns;
    int64_t to_ns;
    fs_vec3f first_origin_m;
    float spent_m_s; /* by us */
    fs_transition transition;
} fs_span;

/* The time between entries: a whole number of ticks. */
double fs_entry_interval_s(const fs_setup *setup);

/* Whether the tick at this time gets an entry. The whole formation agrees on that. */
bool fs_is_entry_time(const fs_setup *setup, int64_t time_ns);

/* Drops the oldest entry if there is no room. */
void fs_add_own_entry(fs_own_history *history, int64_t time_ns, const fs_state *inertial,
                      bool is_measured);

void fs_note_own_burn(fs_own_history *history, const fs_tick *tick, const fs_burn *fired);

/* Counted from the oldest, which is 0. */
const fs_own_entry *fs_own_entry_at(const fs_own_history *history, size_t position);

/* The position of the entry of this time, or the history's count if it has none. */
size_t fs_find_own_entry(const fs_own_history *history, int64_t time_ns);

/* From the time of an entry, to that of a later one or to the present. */
void fs_span_between(const fs_own_history *history, const fs_body *body, int64_t from_ns,
                     int64_t to_ns, fs_span *span);

#endif

/* Our own recent opinions, with which a neighbour's late one is brought to the present.
 *
 * Mean elements ripple by tens of metres under what first-order J2 leaves out, but alike across a
 * formation. Comparing a neighbour's opinion with ours of the same instant cancels the ripple;
 * propagating it to the present would not. */
#ifndef FS_HISTORY_H
#define FS_HISTORY_H

#include "../../astro/relative_elements.h"

#define FS_HISTORY_TICKS 32u

typedef struct {
    int64_t time_ns;
    fs_roe opinion; /* as broadcast: after that tick's burn */
    fs_roe burnt;   /* the sum of our burns until then */
} fs_history_entry;

typedef struct {
    size_t count;
    size_t newest;
    fs_history_entry entries[FS_HISTORY_TICKS];
} fs_history;

/* `burn` is NULL at a tick without one. */
void fs_history_add(fs_history *history, int64_t time_ns, const fs_roe *opinion,
                    const fs_roe *burn);

/* A neighbour's opinion of time `then_ns` minus ours, as it is at `now_ns`. The history is not
 * empty. */
void fs_history_compare(const fs_history *history, const fs_reference *reference,
                        const double theirs_m[FS_ROE_COUNT], int64_t then_ns, int64_t now_ns,
                        fs_roe *offset);

#endif

/* The neighbour table of a formation that is larger than it, and the roster of the rest. */
#ifndef FS_MEMBERSHIP_H
#define FS_MEMBERSHIP_H

#include "../state.h"

fs_reason fs_configure_swarm(fs_setup *setup, const fs_packet *packet);

/* At the start: false if the first table, or the law, does not suit an open table. */
bool fs_open_table(fs_core *core);

/* True if the id is of the formation, though it may have no place now. */
static inline bool fs_is_in_roster(const fs_setup *setup, uint8_t id) {
    return id < setup->swarm.size;
}

/* Returns the weight as the roster rounds it. */
double fs_note_weight(fs_setup *setup, uint8_t id, double weight);
void fs_note_exclusion(fs_setup *setup, uint8_t id, bool is_excluded);

/* At the end of a tick. It forgets all about whoever leaves, and tells the radio. */
void fs_change_table(fs_core *core, fs_table_change change);

#endif

/* The laws' payloads that the crosslink has delivered, and how fresh they are. */
#ifndef FS_NEIGHBOURS_H
#define FS_NEIGHBOURS_H

#include "../tick.h"
#include "neighbour.h"

typedef struct {
    uint32_t ever_heard_mask;
    uint32_t has_values_mask;
    uint32_t can_thrust_mask;
    uint32_t other_law_mask; /* by their last broadcast, they do not fly our law */
    uint32_t lost_mask;
    uint32_t heard_mask; /* fresh, with values, and not excluded: the ones that a law may use */
    fs_neighbour of[FS_MAX_SPACECRAFT];
} fs_neighbours;

static inline bool fs_is_broadcast(uint16_t apid) {
    return apid == FS_APID_BROADCAST || apid == FS_APID_ORBIT_BROADCAST ||
           apid == FS_APID_SECOND_BROADCAST || apid == FS_APID_GNSS_BROADCAST ||
           apid == FS_APID_BROADCAST_TAG;
}

/* A broadcast's `has_values`. */
static inline uint8_t fs_payload_flags(const fs_setup *setup, bool has_payload) {
    return (uint8_t)(2u * setup->law_tag + (has_payload ? 1u : 0u));
}

/* Those of a law that we have left. */
static inline void fs_forget_payloads(fs_neighbours *neighbours) {
    neighbours->has_values_mask = neighbours->heard_mask = neighbours->other_law_mask = 0u;
}

/* The checks on every crosslink packet: from a neighbour, well formed, fresh, and newer than that
 * sender's last one, if it has one. A refusal is reported. */
bool fs_admit_broadcast(const fs_tick *tick, const fs_packet *packet, bool is_well_formed,
                        const int64_t *last_ns);

void fs_take_broadcast(fs_neighbours *neighbours, const fs_tick *tick, const fs_packet *packet);

/* It is kept only if it belongs to the sender's latest broadcast. */
void fs_take_second_broadcast(fs_neighbours *neighbours, const fs_tick *tick,
                              const fs_packet *packet);

/* When its place in the table goes to another. */
void fs_forget_neighbour(fs_neighbours *neighbours, size_t place);

/* Call when the tick's inputs have ended. It settles heard_mask. The loss of one that is out of
 * reach is not reported. */
void fs_age_neighbours(fs_neighbours *neighbours, const fs_tick *tick, uint32_t out_of_reach_mask);

#endif

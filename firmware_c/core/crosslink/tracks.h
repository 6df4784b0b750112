/* Where each neighbour is, from the relative sensor or else from the states that it broadcasts.
 *
 * A track coasts, with a growing uncertainty, while its neighbour is silent or excluded, or claims
 * a path that its thruster could not fly.
 *
 * The guard may let a far, safe track rest for a few ticks. The neighbour's burns are then added to
 * it, but its states are passed over, and `now` is out of date. */
#ifndef FS_TRACKS_H
#define FS_TRACKS_H

#include "../navigation/navigation.h"
#include "track_filter.h"

/* The states that the neighbours have broadcast, from a tick's input until its tracks are updated.
 */
typedef struct {
    fs_state_broadcast_packet of[FS_MAX_SPACECRAFT];
} fs_claims;

typedef struct {
    /* For the guard and the laws. */
    fs_estimate now;
    int64_t measured_ns;
    fs_vec3f unannounced_m; /* what our own burns since then have added to our state */
    fs_vec3f unannounced_m_s;

    /* The filter stays at the time of the last measurement, while our history reaches that far. */
    fs_estimate filtered;
    int64_t filtered_ns;
    double claimed_spent_m_s; /* by the neighbour's own account, until just after that time */
    float claimed_burn_m_s;   /* the part of it that was still to be fired */
    float own_spent_m_s;      /* from `measured_ns` to `filtered_ns` */

    /* While it rests. */
    float spare_m_s; /* what the two of us may still spend before it must be looked at again */
    float horizon_s; /* how far ahead it was found clear */
    double heard_spent_m_s;

    int64_t claim_ns; /* of its latest claim */
    int64_t rival_ns;
    fs_state rival; /* the last claim that was not believed, minus our state then */
} fs_old_track;

typedef struct {
    uint32_t tracked_mask; /* those whose `now` is set */
    uint32_t claimed_mask; /* those that have ever claimed a state */
    uint32_t unread_mask;  /* those with a claim in this tick's input */
    uint32_t rival_mask;
    uint32_t resting_mask;
    int64_t wake_ns; /* when every rest ends */
    int64_t began_ns;
    fs_own_history own;
    fs_old_track of[FS_MAX_SPACECRAFT];
} fs_tracks;

void fs_take_state_broadcast(fs_tracks *tracks, fs_claims *claims, const fs_tick *tick,
                             const fs_packet *packet);

/* Call when navigation has judged the tick's readings. */
void fs_update_tracks(fs_tracks *tracks, const fs_claims *claims, const fs_tick *tick,
                      const fs_navigation *navigation);

/* Lets a track rest, if the last state that its neighbour broadcast was believed. */
void fs_rest_track(fs_tracks *tracks, size_t subject, float spare_m_s, float horizon_s);

/* Brings those that rest up to date. */
void fs_wake_tracks(fs_tracks *tracks, const fs_tick *tick, uint32_t mask);

/* `spent_m_s` includes this tick's burn. */
void fs_broadcast_state(fs_writer *output, const fs_state *fix, const fs_burn *fired,
                        double spent_m_s);

#endif

/* A flight computer's configuration, as sent and as changed by commands. Only the uplink writes it.
 */
#ifndef FS_SETUP_H
#define FS_SETUP_H

#include "astro/orbit.h"
#include "crosslink/neighbour_table.h"

typedef struct {
    uint8_t self;    /* our index in `table` */
    bool is_passive; /* it has no thruster */
    bool is_started;
    bool thrusts_steadily;     /* see fs_law_profile */
    bool steers_by_attitude;   /* likewise */
    bool trusts_first_reading; /* see fs_set_drifting_limits */
    bool stores_user_law;      /* for `set_law` */
    uint8_t law_tag;           /* see the packet `standby_law` */
    uint32_t excluded_mask;
    uint32_t slotless_mask; /* those that came into the table in flight, with no word of a slot */
    int64_t epoch_ns;
    double step_s;
    double gain;
    double min_altitude_m; /* 0 for no floor */
    fs_body body;
    fs_neighbour_table table;
    fs_configure_packet config;
    fs_camera_config_packet camera; /* zeros if nobody is silent or followed */
    fs_navigation_config_packet navigation;
    fs_gnss_config_packet gnss;   /* zeros with no receiver. Its partners are indices. */
    fs_swarm_config_packet swarm; /* zeros unless the table is open */
    fs_guard_config_packet guard;
    fs_rejoin_config_packet rejoin; /* zeros until a reboot */
    fs_member_packet members[FS_MAX_SPACECRAFT];
} fs_setup;

/* The parts of an entry in the roster of `swarm_config`. */
#define FS_ROSTER_WEIGHT 0x1Fu
#define FS_ROSTER_PASSIVE 0x20u
#define FS_ROSTER_BACKBONE 0x40u
#define FS_ROSTER_EXCLUDED 0x80u

/* The spacecraft that have weight in the barycenter. */
static inline uint32_t fs_weighted_mask(const fs_setup *setup) {
    uint32_t mask = 0u;
    for (size_t j = 0u; j < setup->config.formation_size; j++) {
        mask |= fs_is_within(setup->members[j].weight, 0.0) ? 0u : fs_bit(j);
    }
    return mask;
}

/* Those with weight in the whole formation, in the table or not. It may stop at `enough`. */
static inline size_t fs_count_voters(const fs_setup *setup, size_t enough) {
    size_t count = setup->swarm.size == 0u ? fs_count_bits(fs_weighted_mask(setup)) : 0u;
    for (size_t id = 0u; id < setup->swarm.size && count < enough; id++) {
        count += (setup->swarm.roster[id] & FS_ROSTER_WEIGHT) != 0u ? 1u : 0u;
    }
    return count;
}

/* W-MSR's F, lowered to what the weighted spacecraft can outvote: with a sole leader, 0. */
static inline size_t fs_usable_tolerance(const fs_setup *setup) {
    const size_t wanted = setup->config.tolerated_faults;
    const size_t outvotable = (fs_count_voters(setup, 2u * wanted + 1u) - 1u) / 2u;
    return wanted < outvotable ? wanted : outvotable;
}

static inline bool fs_has_keep_out(const fs_setup *setup) {
    return !fs_is_within(setup->guard.keep_out_m, 0.0);
}

static inline bool fs_keeps_passive_safety(const fs_setup *setup) {
    return !fs_is_within(setup->guard.passive_safety_s, 0.0) && fs_has_keep_out(setup);
}

static inline bool fs_is_silent(const fs_setup *setup, size_t index) {
    return (setup->camera.silent_mask & fs_bit(index)) != 0u;
}

static inline bool fs_has_user_law(const fs_setup *setup) {
    return setup->config.law == FS_LAW_USER || setup->stores_user_law;
}

static inline bool fs_has_open_table(const fs_setup *setup) {
    return setup->swarm.size != 0u;
}

static inline bool fs_has_receiver(const fs_setup *setup) {
    return setup->gnss.frequencies != 0u;
}

/* Whether the neighbours are tracked, and our own orbit is broadcast for them to track. */
static inline bool fs_keeps_tracks(const fs_setup *setup) {
    return fs_has_keep_out(setup) || fs_has_user_law(setup) || setup->navigation.filters != 0u ||
           fs_has_receiver(setup) || fs_has_open_table(setup) || setup->camera.followed_mask != 0u;
}

#endif

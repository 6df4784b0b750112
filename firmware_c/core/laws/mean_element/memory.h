/* All that the mean-element law keeps, and the steps of its tick that have files of their own. */
#ifndef FS_MEAN_ELEMENT_MEMORY_H
#define FS_MEAN_ELEMENT_MEMORY_H

#include "detour.h"
#include "drift_orbit.h"
#include "feedback.h"
#include "planner.h"
#include "route.h"
#include "standoff.h"

/* What turns the error into burns. */
typedef enum {
    FS_DIRECT_FEEDBACK, /* on the consensus itself, with nothing pending and each burn gated */
    FS_FEEDBACK,        /* on the pending correction */
    FS_PLANNER          /* likewise */
} fs_steering;

/* What one tick works out, stage by stage. */
typedef struct {
    fs_steering steering;
    fs_roe aim; /* our slot, as the policy leads it */
    /* The barycenter drifts as the mean slot of those that lead does. Ours is taken from that. */
    fs_slot_drift mean_slot;
    fs_slot_drift own_slot;
    fs_consensus consensus;
    fs_roe estimated_error; /* from our slot */
    fs_roe error;           /* the part of that which is to be corrected */
    fs_roe target_change;   /* what a target that we follow has just added to it, */
    double da_rate_m_s;     /* and the rate at which drag does */
    double gate_fraction;
    bool is_on_drift_orbit;
    double climb_m_s; /* the part of the burn that is for a detour's climb */
} fs_mean_element_tick;

/* Times are since the epoch. */
typedef struct {
    bool has_config;
    bool has_steering_config;
    fs_mean_element_config_packet config;
    fs_steering_config_packet steering_config;
    fs_station_config_packet station_config;
    /* Where the table has only some of the formation, all but ours are the mean of the whole. */
    fs_slot_drift slots[FS_MAX_SPACECRAFT];

    /* A reset clears the rest. */
    bool has_begun;
    double first_fix_s;
    double time_s;  /* of the last tick, */
    fs_roe pending; /* and the perifocal change that our burns had then still to make */
    int64_t next_correction_ns;
    double direct_until_s;
    double mean_da_rate_m_s; /* the tick's, smoothed for the planner */
    fs_feedback feedback;
    fs_drift_orbit drift_orbit;
    fs_detour detour;
    fs_standoff standoff;
    fs_route route;
    fs_mean_element_tick tick;
    fs_planner planner;
} fs_mean_element_memory;

FS_BUILT_IN_LAW(mean_element);

static inline bool fs_flies_routes(const fs_view *view) {
    return !fs_is_within(view->guard_config->passive_safety_s, 0.0) && view->keep_out_m > 0.0;
}

/* Takes note of these members' slots. In configuration.c. */
void fs_note_slots(fs_mean_element_memory *law, const fs_view *view, const fs_reference *reference,
                   uint32_t mask);

/* The rest is in consensus.c. This brings the pending correction to the tick. */
void fs_carry_pending(fs_mean_element_memory *law, const fs_view *view);

/* Finds the consensus, adds what it asks to the pending correction, and sets the tick's error. */
void fs_agree(fs_mean_element_memory *law, const fs_view *view, fs_guidance *out,
              fs_opinions *opinions);

/* How well we know the barycenter, as the size of a burn that would correct that much. */
float fs_barycenter_sigma_m(const fs_mean_element_memory *law, const fs_view *view);

/* Our aim less the pending correction and the route: where we are, from our opinion. */
void fs_offset_from_opinion(const fs_mean_element_memory *law, const fs_view *view, fs_roe *offset);

#endif

/* All that the mean-element law keeps, and the steps of its tick that have files of their own. */
#ifndef FS_MEAN_ELEMENT_MEMORY_H
#define FS_MEAN_ELEMENT_MEMORY_H

#include "../../formation/slot.h"
#include "../../law.h"
#include "cruise.h"
#include "detour.h"
#include "estimator.h"
#include "feedback.h"
#include "history.h"
#include "planner.h"
#include "relative_navigation.h"

typedef enum {
    FS_STEERS_DIRECTLY, /* feedback on the consensus itself, with each burn through the gate */
    FS_FEEDS_BACK_PROMISE,
    FS_PLANS_PROMISE
} fs_steering;

/* What one tick works out, stage by stage. */
typedef struct {
    bool has_state;
    fs_steering steering;
    fs_mean_elements mean;
    fs_burn_effect effect;
    fs_roe elements;
    fs_roe perifocal; /* the same */
    fs_roe aim;       /* our slot, as the policy leads it */
    fs_consensus consensus;
    fs_roe error;       /* what feedback works on */
    double da_rate_m_s; /* at which drag adds to that */
    double gate_fraction;
    bool is_cruising;
    double climb_m_s; /* the part of the burn that is for a detour's climb */
} fs_mean_element_tick;

typedef struct {
    bool has_config;
    bool has_steering_config;
    fs_mean_element_config_packet config;
    fs_steering_config_packet steering_config;
    fs_station_config_packet station_config;
    bool flies_full_loop;
    fs_navigation_noise noise;
    fs_reference reference;
    fs_drift drift;
    fs_slot slot;
    float drifting_m[FS_MAX_SPACECRAFT][3]; /* each slot's dex, dey and dix, by which J2 moves it */

    fs_estimator estimator;
    union {
        fs_history history;              /* the basic loop's */
        fs_relative_navigation relative; /* the full loop's */
    } past;
    fs_roe promise; /* perifocal: what our burns have still to do */
    int64_t next_promise_ns;
    double direct_until_s;
    double first_fix_s; /* since the epoch, as the other is */
    fs_feedback feedback;
    fs_cruise cruise;
    fs_planner planner;
    fs_detour detour;
    bool aim_changed;
    fs_mean_element_tick tick;
} fs_mean_element_memory;

FS_DECLARE_LAW(mean_element);

/* Everything that came of our estimates until now. In configuration.c. */
void fs_forget_past(fs_mean_element_memory *law);

/* The rest is in full_loop.c. */
fs_planning fs_planning_of(const fs_mean_element_memory *law, const fs_law_inputs *in,
                           fs_law_outputs *out);

/* Brings the twin and the promise to this tick's fix. */
void fs_full_loop_advance(fs_mean_element_memory *law, const fs_law_inputs *in);

/* Finds the consensus, and from it the promise and the error. */
void fs_full_loop_agree(fs_mean_element_memory *law, const fs_law_inputs *in, fs_law_outputs *out,
                        fs_opinions *opinions);

/* Books this tick's burn and broadcasts the twin. `change` is what the burn did to our elements. */
void fs_full_loop_report(fs_mean_element_memory *law, const fs_law_inputs *in, fs_law_outputs *out,
                         fs_roe *change);

/* Our slot less the promise: where we are, from our opinion. */
void fs_offset_from_opinion(const fs_mean_element_memory *law, fs_roe *offset);

#endif

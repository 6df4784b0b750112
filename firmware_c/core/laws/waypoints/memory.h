/* What the waypoints law remembers. Only its own two files include this. */
#ifndef FS_WAYPOINTS_MEMORY_H
#define FS_WAYPOINTS_MEMORY_H

#include "../../law.h"
#include "station.h"
#include "tour.h"

/* What one tick works out. */
typedef struct {
    bool has_state;
    double miss_m;
    fs_proof proof;
    fs_aimed_burn burn;
    fs_vec3 next_m_s; /* the burn at the waypoint that is due */
    bool keeps_station;
} tick_view;

typedef struct {
    fs_waypoints_config_packet config;
    fs_staging staging;
    fs_tour tour;
    bool has_progress; /* from before a reboot, until the first tick takes it up */
    fs_tour_progress_packet progress;

    /* The timetable. It runs on through holds, outages and resets. Times are from the epoch. */
    bool is_new;
    bool is_running;
    uint16_t lap;
    size_t waypoint;
    double due_s;

    fs_tour_phase phase;
    double now_s;
    double next_burn_s; /* of the next correction */
    fs_arc aimed;       /* the coast that the last burn was to give, */
    double aimed_s;     /* from this time on */
    double slew_ends_s; /* for the burn that is being aimed */
    fs_station station;

    fs_polar_state target_orbit;
    fs_chaser chaser;
    tick_view tick;
} law_memory;

FS_DECLARE_LAW(waypoints);

#endif

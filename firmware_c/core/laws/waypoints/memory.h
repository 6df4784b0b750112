/* What the files of the waypoints law share. Times are from the epoch, and vectors are in the
 * target's turning frame. */
#ifndef FS_WAYPOINTS_MEMORY_H
#define FS_WAYPOINTS_MEMORY_H

#include "../../flockstep_law.h"
#include "clearance.h"

#define FS_NEARBY_M 50.0  /* a spacecraft this near to a point has not left it */
#define FS_SETTLED_S 0.05 /* a change in a burn's time that is not worth aiming again for */

typedef struct {
    fs_vec3 position_m;
    double duration_s; /* of the leg that ends here */
} fs_waypoint;

typedef struct {
    size_t count;
    uint16_t laps;
    fs_waypoint waypoints[FS_MAX_WAYPOINTS];
    fs_spheres spheres;
} fs_tour;

/* Where the next tour is put together. */
typedef struct {
    bool is_open;
    uint32_t waypoint_mask; /* those that have arrived */
    uint32_t sphere_mask;
    fs_tour tour;
} fs_staging;

/* A burn that starts as soon as it can, taken as an impulse at its middle. Times are from now. */
typedef struct {
    double wait_s; /* for a slew */
    double middle_s;
    double time_to_go_s;
    fs_vec3 delta_v_m_s;
    double size_m_s;
    fs_arc onward;     /* from the middle on */
    double deferred_m; /* by how much that misses */
} fs_aimed_burn;

/* The way to the waypoint that is due, or back to a hover. */
typedef struct {
    fs_vec3 goal_m;
    double duration_s;
    double due_s;
    bool has_begun;
    bool has_start;
    bool is_detour;     /* its goal is a corridor's mouth, */
    fs_vec3 beyond_m;   /* on the way to this */
    fs_state start;     /* as timetabled, before its first burn */
    double spent_m_s;   /* since then */
    fs_arc aimed;       /* the coast that the last burn was to give, */
    double aimed_s;     /* from this time on */
    double slew_ends_s; /* for the burn that is being aimed */
} fs_leg;

typedef struct {
    fs_vec3 point_m;
    bool is_measured; /* the point is where we found ourselves, and not a waypoint */
    bool comes_back;  /* from any distance: to a waypoint, or when the guard has moved us off */
    bool is_burning;  /* into a hop, or into the parking orbit */
    fs_vec3 goal_m;   /* of the hop */
    double due_s;     /* its end, or the next trim of that orbit */
    double centre_m;  /* of that orbit, along the track */
} fs_station;

typedef enum {
    FS_CORRIDORS_UNSEEN,   /* we have yet to be located */
    FS_CORRIDORS_RELEASED, /* until we are well within them */
    FS_CORRIDORS_BINDING,
    FS_CORRIDORS_ABORTED
} fs_binding;

typedef struct {
    fs_corridors corridors;
    uint32_t mask; /* those that have arrived */
    fs_binding binding;
    /* As of the last tick at which we were located. */
    bool is_near;
    uint8_t nearest;
    double sure_until_s;
} fs_approach;

/* What one tick works out. */
typedef struct {
    const fs_track *track; /* of the target; NULL if we cannot be located by it */
    bool can_fire;
    fs_polar_state target_orbit;
    fs_state state;
    fs_arc coast;
    double burn_s_per_m_s; /* mass over thrust; 0 for a thruster with no limit */
    double interval_s;     /* between corrections */
    double hop_s;          /* a hover's shortest */
    double miss_m;
    fs_aimed_burn burn;
    fs_proof proof;
    fs_vec3 delta_v_m_s; /* the part of a burn that this tick fires */
    bool ends_burn;
    fs_vec3 next_m_s; /* the burn after it, */
    double next_s;    /* and how soon that begins */
} tick_view;

typedef struct {
    fs_waypoints_config_packet config;
    double rate_rad_s;
    fs_staging staging;
    fs_tour tour;
    fs_approach approach;
    bool is_new;       /* the tour begins at the next tick, */
    bool has_progress; /* or goes on from where it was before a reboot */
    fs_tour_progress_packet progress;

    bool is_running;
    uint16_t lap;
    size_t waypoint;
    fs_tour_phase phase;
    bool was_paused;        /* and the way on has not been planned since */
    bool was_blind;         /* at the last tick, for over a hop */
    double next_burn_s;     /* no correction comes sooner */
    double next_retiming_s; /* nor another try at that */
    fs_leg leg;
    fs_station station;

    const fs_view *view; /* of this tick */
    fs_guidance *out;
    double now_s;
    tick_view tick;
} law_memory;

FS_BUILT_IN_LAW(waypoints);

FS_INLINE_DOUBLES bool fs_is_due(const law_memory *law, double time_s) {
    return time_s - law->now_s < 0.5 * law->view->step_s;
}

static inline bool fs_is_on_leg(const law_memory *law) {
    return law->phase >= FS_TOUR_PHASE_DEPARTING && law->phase <= FS_TOUR_PHASE_COASTING;
}

static inline bool fs_has_corridors(const law_memory *law) {
    return law->approach.corridors.count > 0u;
}

/* A steady burn rounds the impulse's corner by its size times an eighth of its length. */
FS_INLINE_DOUBLES double fs_corner_m(const fs_aimed_burn *burn) {
    return 0.25 * burn->size_m_s * (burn->middle_s - burn->wait_s);
}

/* ---- waypoints.c ---- */

double fs_whole_ticks_s(const law_memory *law, double time_s);

/* From a state less the target's, in inertial axes. */
void fs_to_turning_frame(const fs_polar_state *target, const fs_state *offset, fs_state *state);

/* A burn, or a change in one, that is within this is no reason for a slew. */
double fs_slack_m_s(const law_memory *law);

/* ---- burn.c: each works on the tick's `burn` ---- */

/* Its `wait_s`, and a first guess of `middle_s`, come in. Once a long leg has begun, `reference` is
 * the coast whose velocity is corrected, and `reference_s` the present in its time; otherwise it is
 * NULL. False if the burn would take over half the time, as would its slew, or a quarter orbit. */
bool fs_aim_burn(law_memory *law, const fs_vec3 *goal_m, double time_to_go_s,
                 const fs_arc *reference, double reference_s);

fs_path_verdict fs_check_burn(law_memory *law, const fs_spheres *spheres, double margin_m);

/* False if the track is coasting, and is too uncertain for that path. */
bool fs_track_allows_burn(law_memory *law);

/* Demands as much of a burn as one tick can give. */
void fs_fire_burn(law_memory *law, fs_vec3 delta_v_m_s);

/* ---- corridors.c. Clearances and margins are beyond what the track leaves in doubt. ---- */

double fs_corridor_clearance_m(const law_memory *law, const fs_vec3 *point_m);

/* After an abort, or a start on the forbidden side, and until we are back. */
bool fs_is_off_corridors(const law_memory *law);

/* As configured, or less where a corridor is narrow. */
double fs_tolerance_m(const law_memory *law, const fs_vec3 *goal_m);

fs_path_verdict fs_check_burn_in_corridors(law_memory *law, double margin_m);

/* To a goal within a corridor: no faster than the timetable, or than hops would arrive. */
double fs_shortest_approach_s(const law_memory *law);

/* In place of a stride towards the station's point: one that gets there through the corridors. */
fs_vec3 fs_stride_in_corridors_m(const law_memory *law, const fs_vec3 *stride_m);

/* Where the leg's goal is in a corridor that we are not lined up with, makes it the mouth. */
void fs_begin_detour(law_memory *law);
void fs_end_detour(fs_leg *leg);

void fs_update_binding(law_memory *law);

/* Raises `corridor_lost` at each tick at which we cannot be sure to stay inside. */
void fs_watch_corridors(law_memory *law, const fs_view *view, fs_guidance *out);

/* ---- timetable.c, retiming.c and leg.c ---- */

/* Where the leg to a waypoint starts. NULL for the very first leg, which starts anywhere. */
const fs_waypoint *fs_waypoint_before(const fs_tour *tour, size_t index, bool is_later_lap);

/* Begins the tour, passes a waypoint that is due, and predicts the arrival at the next. */
void fs_follow_timetable(law_memory *law);

/* The burn at the leg's goal, for a state that arrives there. */
fs_vec3 fs_onward_burn_m_s(const law_memory *law, const fs_state *arrival);

/* Whether the coast misses the goal by more than the errors of a burn could explain. */
bool fs_is_astray(const law_memory *law);

void fs_end_tour(law_memory *law, fs_event why, double value);

/* After a pause, chooses when to arrive. */
void fs_resume(law_memory *law);

/* Ends the tour unless the leg, as timetabled, can be steered. */
bool fs_screen_leg(law_memory *law);

/* Ends the tour unless the tick's burn is proved clear. */
bool fs_prove_leg(law_memory *law, double margin_m);

bool fs_wants_correction(const law_memory *law);

void fs_fly_leg(law_memory *law);

/* ---- sunlit_legs.c ---- */

bool fs_arrives_in_sunlight(const law_memory *law, double time_to_go_s);

/* Call before steering, if the orbit has an eclipse. */
void fs_mind_eclipses(law_memory *law);

/* ---- station.c ---- */

/* At a point or, with NULL, where we are. */
void fs_come_to_rest(law_memory *law, const fs_vec3 *point_m);

void fs_keep_station(law_memory *law);
void fs_end_station_burn(law_memory *law);

/* The burn that leads from a state to a point in so long. */
fs_vec3 fs_hop_m_s(const law_memory *law, const fs_state *from, const fs_vec3 *to_m, double hop_s);

/* What holding still at a point takes. */
double fs_hover_m_s2(const law_memory *law, const fs_vec3 *point_m);

/* How far a hover may stray: the tolerance, unless the track is less certain than that. */
double fs_hover_band_m(const law_memory *law);

#endif

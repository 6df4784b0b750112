/* What a chaser does with no leg to fly: it stops and hovers. Where the thruster cannot hold a
 * hover, it parks on a closed relative orbit instead. */
#ifndef FS_STATION_H
#define FS_STATION_H

#include "../../actuation/thruster.h"
#include "burn.h"

#define FS_NEARBY_M 50.0 /* any hover comes back from this far */

typedef enum {
    FS_NO_BURN,
    FS_STOPPING_BURN,
    FS_HOPPING_BURN,
    FS_INSERTING_BURN,
    FS_TRIMMING_BURN
} fs_station_burn;

typedef struct {
    fs_station_burn last_burn; /* of this tick */
    fs_vec3 point_m;
    bool is_measured; /* the point is where we found ourselves, and not a waypoint */
    bool comes_back;  /* from any distance: to a waypoint, or when the guard has moved us off */
    bool is_hopping;
    fs_vec3 goal_m; /* of the hop */
    double next_burn_s;
    bool is_inserting; /* into the parking orbit */
    double centre_m;   /* of that orbit, along the track */
} fs_station;

/* What a station is kept with at one tick. Times are from the epoch. */
typedef struct {
    const fs_chaser *chaser;
    const fs_spheres *spheres;
    double now_s;
    double step_s;
    double hop_s;
    double max_delta_v_m_s; /* in a tick */
    fs_proof *proof;
    fs_reporter *reporter;
} fs_station_context;

/* Moves `phase` on from stopping, hovering or parked. Returns the tick's burn, in the target's
 * frame. */
fs_vec3 fs_keep_station(fs_station *station, const fs_station_context *at, fs_tour_phase *phase);

/* The burn that leads from a state to a point in one hop. */
fs_vec3 fs_hop_m_s(double rate_rad_s, const fs_state *from, const fs_vec3 *to_m, double hop_s);

/* Tells the demand of a hover's next burn, so that the slew is over in time. */
void fs_foresee_hop(const fs_station *station, const fs_station_context *at, fs_demand *demand);

/* This tick's burn is waiting for a slew, so the next tick is to aim it again. */
void fs_repeat_station_burn(fs_station *station, double step_s, fs_tour_phase *phase);

#endif

/* What a chaser does with no leg to fly: it stops and hovers. Where the thruster cannot hold a
 * hover, it parks on a closed relative orbit instead. */
#ifndef FS_STATION_H
#define FS_STATION_H

#include "../../io/events.h"
#include "burn.h"

#define FS_NEARBY_M 50.0 /* any hover comes back from this far */

typedef struct {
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

#endif

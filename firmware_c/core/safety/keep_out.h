/* Holds a burn against every track's predicted path, and gives the bounds that it breaks.
 * docs/guard.md has the rules. */
#ifndef FS_KEEP_OUT_H
#define FS_KEEP_OUT_H

#include "../actuation/sunlight.h"
#include "../navigation/locate.h"
#include "../navigation/rests.h"
#include "half_spaces.h"
#include "prediction.h"

typedef struct {
    const fs_tick *tick;
    fs_navigation *navigation;
    fs_prediction *prediction;
    const fs_state *own;
    uint32_t tracked_mask;
    uint32_t cleared_mask; /* by their elements alone, with all of their margin */
    uint32_t scanned_mask; /* the tracks that are neither at rest nor plainly clear */
    float horizon_s;       /* the law's own; a track may need a longer one */
    float predicted_s;     /* how far the prediction goes; 0 if there is none yet */
    float step_s;
    float centre_s; /* of the burn, from now */
    float keep_out_m;
    float max_margin_m; /* for uncertainty: a track that needs more is reported as lost */
    float thrust_m_s2;
    float slew_s; /* for which a burn may have to wait */
    float rate_rad_s;
    float news_s;     /* within which a live track will have been measured again */
    float imminent_s; /* an approach within this time is reported if thrust cannot prevent it */
    float reaction_s; /* the time that we need to get out of the way */
    float sunset_s;   /* of an eclipse that is near enough to prepare for, */
    float sunrise_s;  /* which adds to that time; both 0 if there is none */
    fs_vec3f up;      /* unit vectors of our orbit, which break ties */
    fs_vec3f pole;
} fs_keep_out_check;

/* The worst of what a scan found. */
typedef struct {
    size_t subject;   /* FS_NO_SUBJECT if the burn broke no bound */
    float excess_m_s; /* by which it broke that neighbour's */
    fs_half_space bound;
    float approach_m;  /* the distance from that neighbour, where it did */
    bool is_urgent;    /* coasting leads at least half-way through the fixed margin */
    size_t collider;   /* a neighbour that full thrust cannot keep out, or FS_NO_SUBJECT */
    float collision_m; /* how near that one comes */
} fs_conflict;

/* `thruster` is NULL if it cannot fire. */
void fs_keep_out_check_init(fs_keep_out_check *check, fs_prediction *prediction,
                            const fs_tick *tick, const fs_state *own, fs_navigation *navigation,
                            const fs_capability *thruster, const fs_demand *demand, float centre_s);

/* Call next. What would be met in an eclipse must be avoided before it, and is reported during it.
 */
void fs_allow_for_eclipse(fs_keep_out_check *check, const fs_sunlight *sunlight);

/* Whether there is a neighbour with no track, which may yet be heard in good time. */
bool fs_awaits_tracks(const fs_keep_out_check *check);

/* Raises an event for each neighbour that we cannot guard against. */
void fs_report_untracked(const fs_keep_out_check *check);

/* Adds, for each neighbour, the bound that the burn breaks by most. */
void fs_scan(const fs_keep_out_check *check, fs_vec3f burn_m_s, fs_half_spaces *bounds,
             fs_conflict *conflict);

#endif

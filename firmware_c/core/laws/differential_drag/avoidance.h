/* Collision avoidance by drag: the level nearest to the one that phasing asks for, at which we stay
 * out of every neighbour's keep-out. docs/differential-drag.md has the reasons.
 *
 * Time is in radians of orbit, so speeds and accelerations are in metres too. */
#ifndef FS_AVOIDANCE_H
#define FS_AVOIDANCE_H

#include "phasing.h"
#include "relative_orbit.h"

/* A spacecraft, as we see it. */
typedef struct {
    fs_relative_orbit orbit;
    float radius_m;       /* the keep-out, with its margin */
    float along_radius_m; /* likewise along the track, where an error in the drift adds up */
    float destination_m;  /* along the track, from ours */
    float level;
    float fixed_level; /* that it is taken to keep, if it does not cooperate */
    float crowd;       /* how many others it may have to make way for */
    float notice_rad;  /* by which to be safe early, so that its guard does not fire a thruster */
    float obstructed_rad; /* for how long we have made way for it while it was distrusted */
    bool cooperates;
    uint8_t order;         /* from the rear, once the passes are made */
    uint32_t passing_mask; /* those that it last said it may pass, or be passed by */
} fs_drag_member;

typedef struct {
    uint32_t outside_mask; /* those that have been outside the keep-out */
    uint32_t evaded_mask;  /* those in our way, if we changed our level at the last tick */
    fs_drag_member members[FS_MAX_SPACECRAFT];
} fs_avoidance;

/* A stretch of the track that a pair may enter only at speed, from the side that it is on. */
typedef struct {
    float side;    /* 1 if more drag takes the first of the two towards it */
    float room_m;  /* negative inside it */
    float speed_m; /* of closing */
    float passing_m;
    float closing_m; /* the accelerations that the pair can count on */
    float braking_m;
    float max_braking_m; /* if it had no others to think of */
    float run_m;         /* twice the room that it needs to pass from rest */
    float beyond_m; /* the room that it will have at its destination; negative if it must pass */
    bool can_close;
    bool is_agreed;  /* one of the two has said that they may pass */
    bool is_within;  /* it is inside a wide relative orbit */
    bool is_blocked; /* if not, its eccentricity and inclination vectors keep it apart */
    bool is_wide;    /* its relative orbit has room inside, and only the nearer end is in the way */
} fs_obstacle;

typedef struct {
    uint32_t passing_mask; /* those whom we pass, or who pass us */
    uint32_t cramped_mask; /* those that must pass, and lack the room to */
    float spreading_level; /* by which we help to make it */
} fs_passing_order;

/* The acceleration of `dlambda` from level 0 to level 1. */
static inline float fs_authority_m(const fs_drag_tick *tick) {
    return tick->authority_m_s2 / (tick->rate_rad_s * tick->rate_rad_s);
}

/* avoidance.c: the phasing's own level, bit for bit, if that is safe. */
float fs_avoid_collisions(fs_avoidance *avoidance, const fs_drag_tick *tick, float last_level,
                          uint32_t distrusted_mask);

/* survey.c: brings the members up to date, and returns the neighbours that can be steered by. */
uint32_t fs_survey_neighbours(fs_avoidance *avoidance, const fs_drag_tick *tick,
                              uint32_t distrusted_mask);

/* passing.c */
void fs_find_obstacle(const fs_drag_member members[], size_t one, size_t other, float authority_m,
                      fs_obstacle *obstacle);

static inline bool fs_is_too_fast_to_stop(const fs_obstacle *obstacle) {
    return obstacle->speed_m * obstacle->speed_m >
           2.0f * obstacle->max_braking_m * obstacle->room_m;
}

/* Whether the pair, taken alone, should go by rather than stop short. */
bool fs_should_pass(const fs_obstacle *obstacle, float authority_m);

/* Of the members in `mask`, which has `self` in it. We make room for those in `crowd_mask`. */
void fs_find_passing_order(fs_drag_member members[], uint32_t mask, uint32_t crowd_mask,
                           size_t self, float authority_m, fs_passing_order *order);

#endif

/* Which spacecraft may pass each other along the track, and what each pair must do to be safe.
 *
 * A pair's drift is its radial separation, so it is safe to stop short or to go by fast. Pairs that
 * chose for themselves could ask the impossible of a third spacecraft. So all are put in one order,
 * and each pair needs only that the later one flies somewhat more drag than the earlier.
 *
 * Time is in radians of orbit, so speeds and accelerations are in metres too. */
#ifndef FS_DRAG_PASSING_H
#define FS_DRAG_PASSING_H

#include "../../generated/packets.h"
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
    bool cooperates;
    uint8_t rank;          /* along the track, from the rear */
    uint8_t order;         /* likewise once the passes are made, as it last was */
    uint32_t passing_mask; /* those that it last said it may pass, or be passed by */
} fs_drag_member;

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
    /* Pairs that must pass lack the room to. We help to make it by flying `spreading_level`. */
    bool is_cramped;
    float spreading_level;
    size_t cramped_subject; /* one of them */
} fs_passing_order;

void fs_find_obstacle(const fs_drag_member members[], size_t one, size_t other, float authority_m,
                      fs_obstacle *obstacle);

bool fs_is_too_fast_to_stop(const fs_obstacle *obstacle);

/* Whether the pair, taken alone, should go by rather than stop short. */
bool fs_should_pass(const fs_obstacle *obstacle, float authority_m);

/* Of the members in `mask`, which has `self` in it. We make room for those in `crowd_mask`. */
void fs_find_passing_order(fs_drag_member members[], uint32_t mask, uint32_t crowd_mask,
                           size_t self, float authority_m, fs_passing_order *order);

#endif

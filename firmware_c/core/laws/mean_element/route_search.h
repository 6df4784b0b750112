/* Looks for the cheapest plan that is passively safe all through. docs/passive-safety.md has the
 * method.
 *
 * It tries the direct plan, and then plans that pass through one or two via points beside it, drawn
 * by a seeded (1+1) evolution strategy. Elements are perifocal, and at the grid's epoch. */
#ifndef FS_ROUTE_SEARCH_H
#define FS_ROUTE_SEARCH_H

#include "impulses.h"

#define FS_ROUTE_NEIGHBOURS 4u

typedef struct {
    fs_coast at_goal;            /* once both are in their slots */
    float to_go_m[FS_ROE_COUNT]; /* its own change, which it is taken to make evenly */
    float least_gap_m;           /* under 0 if our start or our goal leaves no more */
    float gain;                  /* on our burns, for those that it may be making too */
    uint8_t subject;
} fs_route_neighbour;

/* The plan is offset from the direct one before each of these nodes. They may be the same. */
typedef struct {
    uint8_t nodes[2];
    uint8_t radial_mask;              /* of the three legs, those that shun a drift */
    float offsets_m[2][FS_ROE_COUNT]; /* at that node's time */
} fs_via_points;

typedef struct {
    fs_via_points via;
    fs_vec3f burns_m[FS_NODES];
    float total_m;
    float cost_m;     /* that, with penalties */
    bool falls_short; /* for want of thrust */
    uint8_t judged;   /* nodes, so far */
    uint8_t blocker;  /* a neighbour that it endangers, or FS_NO_SUBJECT */
} fs_route_plan;

typedef struct {
    /* The problem. */
    fs_grid grid;
    fs_coast_limit limit; /* for a loss of thrust at the epoch */
    float burn_error;
    float wanted_m[FS_ROE_COUNT];
    size_t neighbour_count;
    fs_route_neighbour neighbours[FS_ROUTE_NEIGHBOURS]; /* the nearest first */

    uint32_t random;
    uint32_t tried;
    fs_vec3f direct_m[FS_NODES];
    float direct_total_m;
    float direct_miss_m;
    fs_via_points remembered;
    fs_route_plan trial;
    uint8_t next_neighbour; /* for the trial to be held against */
    bool is_in_coast;       /* that neighbour's, which has been searched */
    float coast_s;          /* to this time, */
    float gap_m;            /* with this least gap */
    fs_route_plan best;     /* of those that have been judged */
} fs_route_search;

/* Finds the direct plan, once the problem is set. The last search's best via points are tried next.
 */
void fs_begin_route_search(fs_route_search *search);

/* One tick's work. A larger formation leaves less of the tick for it. */
void fs_search_routes(fs_route_search *search, size_t formation_size, bool is_direct_only);

static inline bool fs_has_safe_plan(const fs_route_search *search) {
    return search->best.judged == FS_NODES && search->best.blocker == FS_NO_SUBJECT &&
           !search->best.falls_short;
}

#endif

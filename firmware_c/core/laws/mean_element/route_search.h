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
    uint8_t subject;
} fs_route_neighbour;

/* The plan is offset from the direct one before each of these nodes. They may be the same. */
typedef struct {
    uint8_t nodes[2];
    float offsets_m[2][FS_ROE_COUNT]; /* at that node's time */
} fs_via_points;

typedef struct {
    /* The problem. */
    fs_grid grid;
    fs_coast_limit limit; /* for a loss of thrust at the epoch */
    float burn_error;
    float wanted_m[FS_ROE_COUNT];
    size_t neighbour_count;
    fs_route_neighbour neighbours[FS_ROUTE_NEIGHBOURS];

    uint32_t random;
    uint32_t tried;
    fs_vec3f direct_m[FS_NODES];
    float direct_miss_m;

    /* The best so far. */
    fs_via_points via;
    fs_vec3f burns_m[FS_NODES];
    float total_m;
    float cost_m; /* that, with penalties */
    bool is_safe;
    uint8_t blocker; /* if it is not */
} fs_route_search;

/* Tries the direct plan, once the problem is set. */
void fs_begin_route_search(fs_route_search *search);

/* One tick's work on the others. */
void fs_search_routes(fs_route_search *search);

#endif

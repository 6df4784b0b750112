/* Transfers under passive safety.
 *
 * A correction that the policy could not be trusted to make safely is taken from it, and flown as a
 * route: burns that were checked beforehand, each all through. The policy goes on with what is
 * left, which is the route's errors and the upkeep. */
#ifndef FS_ROUTE_H
#define FS_ROUTE_H

#include "../../flockstep_law.h"
#include "route_search.h"

typedef enum {
    FS_NO_ROUTE,
    FS_ROUTE_WANTED,
    FS_ROUTE_TRYING_DIRECT,
    FS_ROUTE_BLOCKED, /* the direct plan is not safe */
    FS_ROUTE_SEARCHING,
    FS_ROUTE_FLYING
} fs_route_stage;

/* Times are since the epoch. All zeros is its starting state. */
typedef struct {
    fs_route_stage stage;
    fs_roe left;    /* perifocal: the change that the route has still to make */
    double check_s; /* when the pending correction is next looked at */
    double grid_epoch_s;
    double ready_s;    /* when the search must end */
    double deadline_s; /* the policy's, when the route was first wanted */
    uint8_t failures;  /* searches in a row that found nothing */
    uint8_t slowings;
    uint8_t node;       /* the next to fire, */
    float fired_m;      /* and how much of it has been */
    fs_vec3f asked_m_s; /* at this tick */
    fs_route_search search;
} fs_route;

/* What a route is made from at one tick. */
typedef struct {
    const fs_view *view;
    fs_guidance *out;
    fs_roe *pending;    /* perifocal: what the policy is to correct */
    double deadline_s;  /* by when it would */
    double max_drift_m; /* as a `da`; 0 for no limit */
    bool is_planned;    /* and not left to feedback */
} fs_routing;

/* Takes over the pending correction if it must, and works on the route. True if it has changed that
 * correction. */
bool fs_update_route(fs_route *route, const fs_routing *at);

/* This tick's part of the route, in RTN. It gives the guidance the next burn to turn for. */
fs_vec3 fs_route_burn_m_s(fs_route *route, const fs_routing *at);

/* Takes what became of that, if there was any. */
void fs_account_for_route(fs_route *route, const fs_view *view, fs_roe *pending);

/* For a tick at which it cannot be flown. It is given up once it has missed a burn. */
void fs_pause_route(fs_route *route, const fs_view *view);

#endif

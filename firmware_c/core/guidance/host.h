/* The core's side of flockstep_law.h: it keeps a law's memory, shows it the view, and calls it. */
#ifndef FS_HOST_H
#define FS_HOST_H

#include "../actuation/vehicle.h"
#include "../crosslink/neighbours.h"
#include "../crosslink/suspicion.h"
#include "../laws/user/user.h"

typedef struct {
    fs_law_profile profile;
    fs_slot slot;
    bool was_called; /* at this tick */
    fs_view view;
    fs_guidance guidance;
    fs_user_law user;
    fs_law_state state;
} fs_law_host;

/* What is asked of the thruster at a tick, as it passes from the law to the guard and on. */
typedef struct {
    fs_mode mode;       /* before the law has had its say */
    bool is_overridden; /* a `burn` command has this tick */
    bool is_aborted;
    fs_capability thruster;
    fs_demand demand;
} fs_request;

/* What became of a demand. */
typedef struct {
    fs_burn fired;
    bool was_commanded; /* it came from a `burn` command, and the law's demand was dropped */
    bool was_guarded;   /* the guard changed it, or added a burn */
    uint8_t blocked_by; /* the neighbour that made it do so, or FS_NO_SUBJECT */
} fs_outcome;

/* What the earlier stages of a tick have found. */
typedef struct {
    const fs_tick *tick;
    const fs_own_orbit *own;
    fs_navigation *navigation;
    const fs_neighbours *neighbours;
    fs_suspicion *suspicion;
    const fs_vehicle *vehicle;
} fs_situation;

/* The view, part by part, in view.c and tables.c. Call the first whenever the setup has changed. */
void fs_show_setup(fs_law_host *host, const fs_setup *setup, const fs_vehicle *vehicle);
void fs_show_tick(fs_law_host *host, const fs_situation *now, const fs_request *request);
void fs_show_tables(fs_law_host *host);
void fs_show_outcome(fs_law_host *host, const fs_outcome *outcome);

/* A packet of configuration or command that is the law's own. */
fs_reason fs_offer_to_law(fs_law_host *host, const fs_packet *packet);

/* False if our slot is no orbit. */
bool fs_take_slot(fs_law_host *host, const fs_setup *setup);

fs_reason fs_start_law(fs_law_host *host, fs_setup *setup, fs_occasion occasion);

/* Sets the guidance, and from it the request's demand. */
void fs_ask_law(fs_law_host *host, const fs_situation *now, fs_request *request);

/* Tells the law what was fired. Its guidance then has the payloads to broadcast. */
void fs_tell_law(fs_law_host *host, const fs_situation *now, const fs_outcome *outcome);

/* The configured law's functions; generated/laws.c has the dispatch. */
FS_BUILT_IN_LAW(built_in);

#endif

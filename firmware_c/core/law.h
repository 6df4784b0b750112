/* What a control law is given and what it provides. A law is a folder in laws/, and a line in the
 * dictionary. It reads its inputs, keeps its own memory, and asks for a burn. The core does the
 * rest: it checks the sensors, listens to the neighbours, guards the burn and fires it.
 *
 * This header is private. A user's law has flockstep_law.h, which laws/user/ builds on this one. */
#ifndef FS_LAW_H
#define FS_LAW_H

#include "guidance/host.h"

typedef fs_law_state fs_law_memory;
#define FS_LAW_MEMORY FS_LAW_STATE

typedef struct {
    const fs_setup *setup;
    int64_t time_ns;
    double since_epoch_s;
    fs_mode mode;       /* the demand is ignored unless this is FS_MODE_CONTROLLING */
    bool is_overridden; /* a `burn` command has this tick, so the demand's delta-v is ignored */
    const fs_own_orbit *own;
    fs_navigation *navigation;       /* for fs_track_of and the rest of navigation/estimates.h */
    const fs_neighbours *neighbours; /* what they last broadcast */
    fs_capability thruster;
    const fs_vehicle *vehicle; /* its `attitude` has the faces, the agility and the reading */
    const fs_outcome
        *outcome; /* in `guide`, of the last tick's demand; in `report`, of this one's */
} fs_law_inputs;

/* All but the last two pointers is zero at the start of each tick. */
typedef struct {
    fs_demand demand;
    /* In place of the rest attitude, for this tick and in any mode. It needs no thruster, and a
     * burn that needs another attitude comes first. */
    bool has_attitude;
    fs_quaternion orbit_from_body;
    /* The drag along the track that its attitude should add until the next tick. Navigation books
     * it as it does a burn. */
    float expected_drag_m_s2;
    bool lacks_navigation;         /* set by a law that cannot use this tick's readings */
    fs_broadcast_packet broadcast; /* its payload; the core sets `can_thrust` */
    /* Spheres about a spacecraft or FS_REFERENCE_POINT, which the guard is to keep to as well. */
    const fs_spheres *spheres;
    uint8_t spheres_about;
    bool reads_tracks;       /* so none may rest at the next tick */
    bool has_second_payload; /* for a law that has more to say than `broadcast` holds */
    fs_second_broadcast_packet second_payload;
    fs_suspicion *suspicion; /* set its `dropped_mask`, and call fs_judge_votes */
    fs_reporter *reporter;   /* for fs_raise; its `output` takes telemetry */
} fs_law_outputs;

#define fs_judge_votes(in, out, distance2_m2)                                                      \
    fs_update_suspects((out)->suspicion,                                                           \
                       &(const fs_tick){(in)->setup, (in)->time_ns, (out)->reporter},              \
                       (in)->neighbours->heard_mask, distance2_m2)

/* The four functions of a law, each named fs_<law>_<hook>:
 *
 * accept  Takes one of the law's own packets, after its length and addressee were checked. If it
 *         refuses, it changes nothing.
 * start   Checks the configuration as a whole, and clears whatever changes in flight.
 * guide   Decides the tick's demand. It is called at every tick, in every mode.
 * report  Learns what was fired, fills in the broadcast and writes its telemetry. */
#define FS_DECLARE_LAW(name)                                                                       \
    fs_reason fs_##name##_accept(fs_law_memory *memory, const fs_setup *setup,                     \
                                 const fs_packet *packet);                                         \
    fs_reason fs_##name##_start(fs_law_memory *memory, const fs_setup *setup,                      \
                                fs_occasion occasion, fs_law_profile *profile);                    \
    void fs_##name##_guide(fs_law_memory *memory, const fs_law_inputs *in, fs_law_outputs *out);   \
    void fs_##name##_report(fs_law_memory *memory, const fs_law_inputs *in, fs_law_outputs *out)

/* The configured law's functions; generated/laws.c has the dispatch. */
FS_DECLARE_LAW(law);

bool fs_is_old_law(uint8_t law);
fs_reason fs_old_accept(fs_law_host *host, const fs_packet *packet);
fs_reason fs_old_start(fs_law_host *host, fs_occasion occasion, fs_law_profile *profile);
void fs_old_guide(fs_law_host *host, const fs_situation *now, const fs_request *request);
void fs_old_report(fs_law_host *host);

#endif

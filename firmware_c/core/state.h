/* All that a flight computer remembers. Each stage is handed only its own part. */
#ifndef FS_STATE_H
#define FS_STATE_H

#include "actuation/commanded_burn.h"
#include "commands/queue.h"
#include "crosslink/authentication.h"
#include "guidance/standby.h"
#include "modes/supervisor.h"
#include "navigation/navigation.h"
#include "navigation/sightings.h"
#include "safety/guard.h"
#include "swarm/admission.h"

#define FS_LATEST_TIME_NS 4600000000000000000 /* 145 years; a sum of two cannot overflow */

/* Working space that is too large for the stack. Each stage has it in turn. */
typedef union {
    fs_measurements measurements; /* input and navigate */
    fs_prediction prediction;     /* guard */
} fs_workspace;

/* What a reset loses. */
typedef struct {
    bool has_ticked;
    bool tick_is_open;
    bool lacks_voters;
    int64_t time_ns;
    fs_mode mode;
    fs_navigation navigation;
    fs_neighbours neighbours;
    fs_admission admission;
    bool has_told_table;
    fs_suspicion suspicion;
    fs_commanded_burn commanded_burn;
    fs_guard_memory guard;
    fs_workspace workspace;
    fs_outcome outcome; /* of the last demand */
} fs_run;

/* Which configuration packets have come. */
typedef struct {
    bool has_configure;
    bool has_thruster;
    bool has_navigation;
    bool has_guard;
    bool has_floor;
    bool has_policy;
    uint32_t member_mask;
} fs_received;

typedef struct {
    fs_received received;
    fs_setup setup;
    fs_keyring keyring;
    fs_thruster thruster;
    fs_vehicle vehicle;
    fs_reporter reporter;
    fs_supervisor supervisor;
    fs_sightings sightings;
    fs_run run;
    fs_law_host law;
    fs_standby standby;
    fs_queue queue;
} fs_core;

#endif

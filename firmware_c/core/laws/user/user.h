/* What stands between the core and a user's law: it holds what the law has declared, checks its
 * guidance, and records it. */
#ifndef FS_USER_H
#define FS_USER_H

#include "../../setup.h"
#include "../../telemetry/events.h"
#include "call.h"

/* How to read and check one number of a command. */
typedef struct {
    double min;
    double max;
    uint8_t command;
    uint8_t type;
    bool is_declared;
} fs_user_argument;

typedef struct {
    bool has_config;
    fs_user_config_packet config;
    bool has_setting[FS_MAX_LAW_SETTINGS];
    fs_user_argument arguments[FS_MAX_LAW_ARGUMENTS];
    bool has_guidance; /* which came with this tick's input */
    fs_user_call call;
} fs_user_law;

fs_reason fs_user_accept(fs_user_law *law, const fs_view *view, const fs_packet *packet);

/* Whether a user's law may have a command of this APID. The core's dictionary has none. */
static inline bool fs_is_user_command(const fs_setup *setup, uint16_t apid) {
    return fs_has_user_law(setup) && apid >= FS_FIRST_LAW_COMMAND_APID &&
           apid < FS_FIRST_LAW_COMMAND_APID + FS_MAX_LAW_COMMANDS;
}

fs_reason fs_declare_argument(fs_user_law *law, const fs_packet *packet);

/* Checks one of the law's commands against what was declared, and keeps it for the next call. */
fs_reason fs_take_user_command(fs_user_law *law, const fs_view *view, const fs_packet *packet);

fs_reason fs_user_start(fs_user_law *law, fs_law_state *state, fs_law_profile *profile);

/* Whether navigation gives what the law was promised. */
bool fs_user_is_due(const fs_user_law *law, const fs_own_orbit *own);

/* False if there is no law to call, and no guidance came in its place. */
bool fs_user_guide(fs_user_law *law, fs_law_state *state, fs_view *view, fs_guidance *guidance,
                   fs_reporter *reporter);

/* The guidance as packets. The core sends them at each tick, and takes the same packets within a
 * tick in place of calling the law. So a law in Python can fly a board, and a recording replays
 * without its law. */
void fs_report_guidance(const fs_user_law *law, const fs_guidance *guidance, fs_reporter *reporter);

/* False if the packet is none of them. */
bool fs_take_guidance(fs_user_law *law, fs_guidance *guidance, const fs_neighbour_table *table,
                      const fs_packet *packet);

/* All but the arrays at its end, which are long, and are read only as far as they were written. */
static inline void fs_clear_guidance(fs_guidance *guidance) {
    fs_clear(guidance, offsetof(fs_guidance, events));
}

#endif

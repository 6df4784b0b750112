/* What the core keeps for a user's law. */
#ifndef FS_USER_MEMORY_H
#define FS_USER_MEMORY_H

#include "../../formation/slot.h"
#include "../../law.h"
#include "call.h"

typedef struct {
    bool has_config;
    fs_user_config_packet config;
    bool has_setting[FS_MAX_LAW_SETTINGS];
    fs_reference reference;
    fs_slot slot;
    bool has_guidance; /* for this tick */
    fs_user_call call;
} fs_user_memory;

/* Fills in the view, from a trusted fix. */
void fs_look(fs_user_memory *law, const fs_law_inputs *in);

/* Sends the guidance, the telemetry and the events, so that a recording holds them. */
void fs_report_guidance(const fs_user_memory *law, fs_reporter *reporter);

#endif

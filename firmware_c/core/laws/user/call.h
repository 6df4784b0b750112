/* Between the core and a user's law. Whoever builds the core defines these two functions: the
 * Python binding, the glue that is made from a law.toml, or else no_law.c. */
#ifndef FS_USER_CALL_H
#define FS_USER_CALL_H

#include "../../flockstep_law.h"

typedef struct {
    double settings[FS_MAX_LAW_SETTINGS];
    double arguments[FS_MAX_LAW_ARGUMENTS]; /* of all the commands, as last accepted */
    uint32_t given_mask;                    /* by command */
    uint32_t new_mask;
    fs_view *view;
    fs_law_state *state;
    fs_guidance *guidance;
    bool has_telemetry;
    double telemetry[FS_MAX_LAW_TELEMETRY];
} fs_user_call;

bool fs_user_law_accepts(const double settings[FS_MAX_LAW_SETTINGS]);

/* Fills in the guidance and the telemetry. False if there is no law to call. */
bool fs_call_user_law(fs_user_call *call);

#endif

/* The supervise stage: the mode, and the rules that change it. onboard/modes.toml has the tables.
 */
#ifndef FS_SUPERVISOR_H
#define FS_SUPERVISOR_H

#include "monitors.h"
#include "retreat.h"

#define FS_MAX_RULES 8u

/* It outlasts a reset. */
typedef struct {
    fs_mode mode;        /* whatever inhibit may hide it */
    fs_mode_cause cause; /* of the last transition, */
    bool has_changed;    /* which is yet to be reported */
    bool is_aborted;     /* until `resume`, and so through a hold */
    fs_mode_cause abort_cause;
    fs_mode reported; /* in the last status */

    uint32_t event_counts[FS_MAX_RULES]; /* at the last tick */
    bool accepts_thruster; /* the ground has resumed in spite of it, and it has not recovered */
    uint32_t blind_ticks;  /* for which our own orbit has been unknown */
    fs_law_keep_outs keep_outs;
    fs_monitors monitors;
    fs_retreat retreat;
} fs_supervisor;

/* At the start, which after a reboot takes up a hold or an abort. */
void fs_start_supervisor(fs_supervisor *supervisor, const fs_rejoin_config_packet *rejoin);

/* Makes the transition that a cause has from the present mode, if it has one. */
void fs_change_mode(fs_supervisor *supervisor, fs_reporter *reporter, fs_mode_cause cause);

/* Applies the rules, and plans a retreat. Returns the mode, or the inhibit that hides it. */
fs_mode fs_supervise(fs_supervisor *supervisor, const fs_surroundings *around);

/* Sends an event if the tick's mode is not the last one's. */
void fs_report_mode(fs_supervisor *supervisor, fs_reporter *reporter, fs_mode mode);

static inline bool fs_may_thrust(fs_mode mode) {
    return mode == FS_MODE_CONTROLLING || mode == FS_MODE_RETREATING || mode == FS_MODE_SAFE;
}

#endif

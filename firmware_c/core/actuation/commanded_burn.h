/* The `burn` command: a delta-v from the ground, which stands in for the law's demand until it is
 * all fired or cannot go on. Every burn that is accepted ends with `burn_ended`. */
#ifndef FS_COMMANDED_BURN_H
#define FS_COMMANDED_BURN_H

#include "thruster.h"

typedef struct {
    bool is_active;
    uint8_t blind_ticks;   /* in a row, without a trusted fix */
    fs_vec3 direction_rtn; /* a unit vector, in our own axes */
    double size_m_s;
    double fired_m_s;
    double exhaust_speed_m_s; /* 0 for a thruster that uses no propellant */
} fs_commanded_burn;

/* Takes the command, in place of any burn in progress. If it refuses, it changes nothing. */
fs_reason fs_accept_burn(fs_commanded_burn *burn, const fs_tick *tick, const fs_thruster *thruster,
                         const fs_packet *packet);

/* Ends any burn in progress, because of the command with this APID. */
void fs_cancel_burn(fs_commanded_burn *burn, fs_reporter *reporter, uint16_t apid);

/* Whether a part of the burn is to be fired at this tick. Ends one that `mode` rules out. In
 * eclipse it waits. */
bool fs_burn_is_due(fs_commanded_burn *burn, fs_reporter *reporter, fs_mode mode);

/* Puts this tick's part in place of the law's burn. The law's look-ahead stays. */
void fs_demand_burn(const fs_commanded_burn *burn, const fs_polar_state *own,
                    const fs_capability *thruster, double step_s, fs_demand *demand);

/* Ends any burn in progress, as one that cannot go on. */
void fs_abort_burn(fs_commanded_burn *burn, fs_reporter *reporter, fs_reason reason);

/* Counts what was fired for that demand. A burn that the guard has changed goes no further. One
 * that has less than `rounding_m_s` left is done. */
void fs_account_for_burn(fs_commanded_burn *burn, fs_reporter *reporter, const fs_burn *fired,
                         bool was_guarded, uint8_t blocked_by, double rounding_m_s);

#endif

/* What a control law provides. It is one C file in laws/, and a line in the dictionary. */
#ifndef FS_LAW_H
#define FS_LAW_H

#include "actuation/thruster.h"
#include "crosslink/neighbours.h"
#include "io/events.h"

/* The four functions of a law, each named fs_<law>_<hook>:
 *
 * accept  Takes one of the law's own packets, after its length and addressee were checked. If it
 *         refuses, it changes nothing.
 * start   Checks the configuration as a whole, and sets up whatever changes in flight. It is
 *         called again after a reset.
 * step    Decides the tick's burn. It is called at every tick, also when core->run.mode is not
 *         FS_MODE_CONTROLLING; the demand is then ignored. A law that cannot trust its own inputs
 *         calls fs_distrust_navigation.
 * report  Learns what was fired (inertial), fills in the broadcast and writes its telemetry. */
#define FS_DECLARE_LAW(name)                                                                       \
    fs_reason fs_##name##_accept(fs_core *core, const fs_packet *packet);                          \
    fs_reason fs_##name##_start(fs_core *core);                                                    \
    void fs_##name##_step(fs_core *core, fs_demand *demand);                                       \
    void fs_##name##_report(fs_core *core, fs_vec3 fired_m_s, fs_broadcast_packet *broadcast)

/* The law's memory as its own struct: zeroed by `configure`, and kept across a reset. A struct that
 * does not fit gives an array of negative size, and so does not compile. */
#define FS_LAW_MEMORY(type, core)                                                                  \
    ((void)sizeof(char[sizeof(type) <= FS_LAW_BYTES ? 1 : -1]), (type *)(void *)&(core)->law)

/* The configured law's functions; generated/laws.c has the dispatch. */
FS_DECLARE_LAW(law);

static inline void fs_distrust_navigation(fs_core *core) {
    if (core->run.mode == FS_MODE_CONTROLLING) {
        core->run.mode = FS_MODE_NO_NAVIGATION;
    }
}

#endif

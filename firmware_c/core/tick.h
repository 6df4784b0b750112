/* What every stage of a tick is given. */
#ifndef FS_TICK_H
#define FS_TICK_H

#include "setup.h"
#include "telemetry/events.h"

typedef struct {
    const fs_setup *setup;
    int64_t time_ns;
    fs_reporter *reporter; /* for events and telemetry */
} fs_tick;

static inline double fs_since_epoch_s(const fs_tick *tick) {
    return fs_seconds(tick->time_ns - tick->setup->epoch_ns);
}

#endif

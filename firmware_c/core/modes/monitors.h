/* Raises the events that the supervisor's rules answer, but for those that a law raises. */
#ifndef FS_MONITORS_H
#define FS_MONITORS_H

#include "surroundings.h"

/* Obstacles take turns, so a tick looks at one. All zeros is its starting state. */
typedef struct {
    uint8_t next_obstacle;
} fs_monitors;

/* Whether the thruster, or any nozzle, is weak or dead. */
bool fs_is_failing(const fs_thruster *thruster, const fs_vehicle *vehicle);

void fs_watch(fs_monitors *monitors, const fs_surroundings *around, bool watches_thruster);

#endif

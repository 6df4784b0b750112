/* Sensor packets, and the checks that they pass before a law sees them. */
#ifndef FS_SENSORS_H
#define FS_SENSORS_H

#include "../state.h"

void fs_forget_sensors(fs_core *core);

/* Takes a fix or a relative fix of the open tick. */
void fs_take_sensor(fs_core *core, const fs_packet *packet);

/* Call when the tick's inputs have ended. */
void fs_check_sensors(fs_core *core);

#endif

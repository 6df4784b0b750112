/* Navigation's telemetry. So that it does not grow with the formation, the tracks take turns. */
#ifndef FS_NAVIGATION_REPORT_H
#define FS_NAVIGATION_REPORT_H

#include "../tick.h"
#include "memory.h"

/* A measurement less its prediction, on the rows of fs_partials. */
typedef struct {
    float value_m[6];
    float variance_m2[6];
    bool is_fused;
} fs_innovation;

/* Sends it, if it is this subject's turn, or was rejected, and the sensor has sent none yet. */
void fs_report_innovation(fs_navigation *navigation, const fs_tick *tick, fs_sensor sensor,
                          size_t subject, const fs_innovation *innovation);

/* Our own orbit if it is filtered, and one track. */
void fs_report_estimates(fs_navigation *navigation, const fs_tick *tick);

#endif

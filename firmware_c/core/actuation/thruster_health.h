/* Notices a weak or dead thruster from the accelerometer, and notices when it is back. */
#ifndef FS_THRUSTER_HEALTH_H
#define FS_THRUSTER_HEALTH_H

#include "../tick.h"

typedef struct {
    bool has_failed;
    int64_t retry_ns; /* when a failed thruster may be tried again */
    double shortfall; /* the share of its force that a weak thruster does not give */
    uint32_t burns;   /* since the last verdict, with their sums: */
    double commanded_m_s;
    double sensed_m_s;
} fs_thruster_health;

/* Holds the last tick's burn against what the accelerometer, which has this noise, felt of it. */
void fs_check_thruster(fs_thruster_health *health, const fs_tick *tick, double noise_m_s,
                       double commanded_m_s, double sensed_m_s);

#endif

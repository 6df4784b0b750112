/* Notices a weak or dead thruster from the accelerometer, and notices when it is back. */
#ifndef FS_THRUSTER_HEALTH_H
#define FS_THRUSTER_HEALTH_H

#include "../tick.h"

#define FS_SIGNAL_TO_NOISE 20.0 /* burns are summed until a verdict on them is this sure */
#define FS_MIN_EVIDENCE_M_S 1e-9
#define FS_DEAD_BELOW 0.15
#define FS_WEAK_BELOW 0.8
#define FS_RETRY_TICKS 40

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

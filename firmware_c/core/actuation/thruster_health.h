/* Notices a weak or dead thruster from the accelerometer, and notices when it is back. */
#ifndef FS_THRUSTER_HEALTH_H
#define FS_THRUSTER_HEALTH_H

#include "../tick.h"

#define FS_SIGNAL_TO_NOISE 20.0 /* burns are summed until a verdict on them is this sure */
#define FS_MIN_EVIDENCE_M_S 1e-9
#define FS_WEAK_BELOW 0.8f
#define FS_RETRY_TICKS 40

typedef struct {
    bool has_failed;
    int64_t retry_ns; /* when a failed thruster may be tried again */
    double shortfall; /* the share of its force that a weak thruster does not give */
    float excess;   /* the share by which a sound one is stronger than rated, if it is calibrated */
    float evidence; /* for that: the inverse of its variance, less the prior's */
    uint32_t burns; /* since the last verdict, with their sums: */
    double commanded_m_s;
    double sensed_m_s;
} fs_thruster_health;

typedef enum {
    FS_THRUST_UNDECIDED, /* noise may explain the shortfall, and more burns will tell */
    FS_THRUST_UNKNOWN,   /* the bias may, and they will not */
    FS_THRUST_SOUND,
    FS_THRUST_WEAK,
    FS_THRUST_DEAD
} fs_thrust_verdict;

/* A measure of thrust, and its errors, as shares of the rating. */
typedef struct {
    float strength;
    float noise;       /* a standard deviation, which more burns lessen */
    float max_bias;    /* which they do not */
    float scale_error; /* as declared */
    bool was_unsound;
} fs_thrust_measure;

/* A thruster is accused only of what its declared error and the measure's together cannot explain.
 */
fs_thrust_verdict fs_judge_thrust(const fs_thrust_measure *measure);

/* Holds the last tick's burn against what the accelerometer felt of it. */
void fs_check_thruster(fs_thruster_health *health, const fs_tick *tick,
                       const fs_thruster_config_packet *config, double commanded_m_s,
                       double sensed_m_s);

#endif

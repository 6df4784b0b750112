/* What the sensors said at this tick, and how far each reading may be trusted. */
#ifndef FS_READINGS_H
#define FS_READINGS_H

#include "../tick.h"
#include "estimates.h"

#define FS_NO_READING (-1.0) /* of the accelerometer */

/* The relative sensor has a channel for each spacecraft, and a last one for the reference point. */
#define FS_RELATIVE_CHANNELS (FS_MAX_SPACECRAFT + 1u)

typedef struct {
    fs_quality quality;
    bool has_restarted; /* it is trusted, and shows that the readings before it were wrong */
    double jump_m;      /* of a wild one, from where it was expected */
    fs_state inertial;
} fs_reading;

/* The noise of each is in the setup's `navigation`. */
typedef struct {
    fs_reading fix;
    fs_polar_state polar; /* of the fix */
    double sensed_delta_v_m_s;
    bool has_station;
    fs_polar_state station;                    /* the reference orbit, from the ephemeris */
    bool has_relative_sensor;                  /* it has given a reading at some time */
    fs_reading relative[FS_RELATIVE_CHANNELS]; /* the subject's state minus ours */
} fs_readings;

static inline bool fs_is_trusted(const fs_reading *reading) {
    return reading->quality == FS_READING_TRUSTED;
}

/* `subject` is a spacecraft's index, or FS_REFERENCE_POINT. */
static inline size_t fs_channel_of(size_t subject) {
    return subject < FS_MAX_SPACECRAFT ? subject : FS_MAX_SPACECRAFT;
}

static inline const fs_reading *fs_relative_reading(const fs_readings *readings, size_t subject) {
    return &readings->relative[fs_channel_of(subject)];
}

void fs_forget_readings(fs_readings *readings);

/* Takes a fix or a relative fix of the open tick, as unconfirmed; or the station's state. */
void fs_take_reading(fs_readings *readings, const fs_tick *tick, const fs_packet *packet);

#endif

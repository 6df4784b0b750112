/* What the sensors and the crosslink have brought with this tick, before navigation judges it. */
#ifndef FS_MEASUREMENTS_H
#define FS_MEASUREMENTS_H

#include "../tick.h"
#include "memory.h"

typedef struct {
    fs_quality quality; /* missing, invalid or unconfirmed */
    double age_s;       /* negative if our clock is behind the receiver's */
    fs_state inertial;
} fs_reading;

typedef struct {
    int64_t time_ns;
    fs_gnss_broadcast_packet said;
} fs_partner_epoch;

typedef struct {
    bool has_epoch;
    double age_s;
    fs_gnss_epoch_packet epoch;
    uint32_t partner_mask; /* by their places */
    fs_partner_epoch partners[FS_MAX_CARRIER_PARTNERS];
} fs_gnss_input;

/* One that has no place in the table. */
typedef struct {
    uint8_t id;
    float age_s;
    float elements_m[FS_ROE_COUNT];
} fs_stranger;

typedef struct {
    fs_reading fix;
    uint8_t stranger_count;
    fs_stranger strangers[FS_MAX_STRANGERS];
    fs_gnss_input gnss;
    double sensed_delta_v_m_s;
    bool has_station;
    fs_state station;
    bool has_relative;
    fs_reading relative[FS_TRACKS];
    uint32_t claimed_mask;
    /* Each `orbit_broadcast` that was admitted. Its bytes are the input's, and last for the tick.
     */
    fs_packet claims[FS_MAX_SPACECRAFT];
} fs_measurements;

void fs_forget_measurements(fs_measurements *measurements);

/* Takes any sensor's packet, an `orbit_broadcast` or a `gnss_broadcast`. */
void fs_take_measurement(fs_navigation *navigation, fs_measurements *measurements,
                         const fs_tick *tick, const fs_packet *packet);

/* Any broadcast from outside the table. The packet still has its sender's id. */
void fs_take_stranger(fs_measurements *measurements, const fs_tick *tick, const fs_packet *packet);

#endif

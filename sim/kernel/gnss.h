/* What the parts of the GNSS truth share. Times count from the start of the flight. */
#ifndef GNSS_H
#define GNSS_H

#include "kernel.h"

#include "generated/packets.h"

#define LIGHT_M_S 299792458.0
#define EARTH_RADIUS_M 6378137.0

/* gps_constellation.c */
void gps_state_at(const gps_satellite *satellite, double time_s, double state[6]);

/* The path of the signal that reaches a place at a time. */
typedef struct {
    double range_m;
    double towards[3]; /* the satellite, as a unit vector */
    double clock_m;    /* the satellite's, when the signal left */
} gps_signal;

/* `state` is the satellite's at `time_s`, and the signal arrives `early_s` before that. */
gps_signal gps_signal_at(const gps_satellite *satellite, const double state[6], double time_s,
                         double early_s, const double place_m[3]);

/* Fills in what the navigation message says of the observation's satellite, whose true state is
 * given. */
void read_navigation_message(const gps_constellation *constellation, int64_t time_ns,
                             const double state[6], gnss_observation *observation);

/* ionosphere.c. The electrons along a ray from a place, in a direction that is a unit vector. */
double slant_tecu(const ionosphere *plasma, double time_s, const double place_m[3],
                  const double towards[3]);

/* gnss_receiver.c. The epoch that is due at a tick. It is tagged `age_ns` before the tick, and
 * `state` is the spacecraft's then. */
void write_gnss_epoch(const packet_io *io, size_t row, size_t i, int64_t age_ns,
                      const double state[6], fs_writer *writer);

void lose_lock(gnss_receiver *receiver);

/* gnss_lies.c. `change_m` is the lie, as a change of the liar's relative elements. */
void forge_gnss(const packet_io *io, size_t row, const liar *teller, const double change_m[6],
                uint8_t packet[FS_GNSS_BROADCAST_BYTES]);

#endif

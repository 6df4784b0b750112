/* Each kind of sensor is one file here. It turns what came with the tick into an fs_measurement,
 * with its time and its noise, and says what a rejection means. */
#ifndef FS_SENSORS_H
#define FS_SENSORS_H

#include "../measurements.h"
#include "../outliers.h"

/* Brings our own orbit to the tick, by the fix or by a coast. The others need that done. */
void fs_take_own_fix(fs_navigation *navigation, const fs_tick *tick, const fs_reading *fix,
                     double interval_s, double commanded_m_s);

/* While the relative sensor `has_reading` of the neighbour, only its burns are taken from this. */
void fs_take_orbit_claim(fs_navigation *navigation, const fs_tick *tick, size_t subject,
                         const fs_packet *packet, bool has_reading);

void fs_take_relative_reading(fs_navigation *navigation, const fs_tick *tick, size_t subject,
                              const fs_reading *reading);

void fs_take_station_state(fs_navigation *navigation, const fs_tick *tick, const fs_state *station);

/* Fills in a measurement of this tick from the other's state less ours. False if that is no orbit.
 */
bool fs_measure_offset(fs_navigation *navigation, size_t subject, const fs_state *relative,
                       fs_measurement *measured);

/* Fills in the noise and the limits of a measurement that has one fix of ours in it. */
void fs_describe_own_fix(const fs_navigation *navigation, fs_measurement *measured);

#endif

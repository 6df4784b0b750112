/* A first position and velocity, from code alone and with no prior. */
#ifndef FS_GNSS_COLD_START_H
#define FS_GNSS_COLD_START_H

#include "ranging.h"

/* Least squares, without any outliers. False if there are too few satellites, or they disagree. */
bool fs_find_position(const fs_gnss_model *model, const fs_gnss_epoch_packet *epoch,
                      fs_vec3 *position_m);

/* Of the coast that has come from `earlier_m` to the state's position in this time. */
void fs_find_velocity(const fs_gnss_model *model, fs_vec3 earlier_m, double interval_s,
                      fs_state *state);

#endif

/* One signal's measurements of all satellites at one epoch. They share one unknown clock, so they
 * are tested and fused together. */
#ifndef FS_GNSS_SIGNAL_H
#define FS_GNSS_SIGNAL_H

#include "motion.h"

#define FS_CHANNELS FS_MAX_GNSS_CHANNELS

typedef struct {
    fs_row row; /* without the clock */
    float value_m;
    float variance_m2;
    float repeated_m2; /* added to that in the update, for errors that earlier epochs had too */
} fs_signal_measurement;

typedef struct {
    uint32_t mask; /* of the channels that have one */
    fs_signal_measurement of[FS_CHANNELS];
} fs_signal;

/* Of the range to a satellite in this direction, `age_s` ago. */
void fs_range_row(fs_vec3f direction, float age_s, fs_row *row);

/* Begins a channel's measurement as such a range. */
fs_signal_measurement *fs_add_range(fs_signal *signal, size_t channel, fs_vec3f direction,
                                    float age_s);

/* The channels that disagree with the prediction and the others, by Baarda's data snooping. */
uint32_t fs_find_outliers(const fs_ud *ud, const fs_signal *signal);

/* The RMS of the innovations about their mean. */
float fs_spread_m(const fs_ud *ud, const fs_signal *signal);

/* `residuals_m` gets what is left of each channel's value, and may be NULL. */
void fs_fuse_signal(const fs_ud *ud, const fs_signal *signal, float residuals_m[]);

typedef struct {
    uint32_t slipped_mask; /* their ambiguities have begun again */
    float misfit;          /* of the first signal, but for slips: 1 if its noise is as stated */
    bool has_manoeuvred;
} fs_carrier_check;

/* For carriers, whose ambiguities are the last terms of their rows. Those of `new_mask` begin here.
 */
fs_carrier_check fs_fuse_carriers(const fs_ud *ud, const fs_signal signals[], size_t count,
                                  uint32_t new_mask, float interval_s, float residuals_m[]);

#endif

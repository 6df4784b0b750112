/* The GNSS receiver as two sensors: gnss.c gives the fix, and carrier.c sharpens the partners'
 * tracks. The filters are in ../gnss/ (docs/gnss.md). */
#ifndef FS_SENSORS_GNSS_H
#define FS_SENSORS_GNSS_H

#include "../fusion.h"
#include "../measurements.h"

void fs_describe_receiver(const fs_setup *setup, fs_gnss_model *model);

/* Brings the receiver's orbit to the tick, and makes the fix from the epoch if one came. */
void fs_take_gnss_epoch(fs_navigation *navigation, const fs_tick *tick,
                        const fs_measurements *measurements, double interval_s, fs_reading *fix);

void fs_book_receiver_burn(fs_receiver *receiver, const fs_past_burn *burn);

/* What our burns of that long have done to our position and velocity. */
void fs_own_burns_within(const fs_navigation *navigation, double age_s, float effect[6]);

/* The neighbour's place among the partners, or FS_MAX_CARRIER_PARTNERS. */
size_t fs_partner_place(const fs_setup *setup, size_t subject);

/* Call it before our own epoch of this tick takes the place of an older one. */
void fs_take_partner_epochs(fs_navigation *navigation, const fs_tick *tick,
                            const fs_measurements *measurements);

/* Corrects a difference of two fixes by the baseline of that time, and lowers its noise to suit.
 * False if there is none. So the carrier meets the same gate, and the same W-MSR, as any claim. */
bool fs_sharpen_claim(fs_navigation *navigation, const fs_tick *tick, fs_measurement *measured);

/* Says what the track made of that. */
void fs_judge_baseline(fs_navigation *navigation, size_t subject, bool is_fused);

/* Takes out of a residual of this time the correction that was put into it. */
void fs_unsharpen(const fs_navigation *navigation, size_t subject, int64_t time_ns,
                  float residual_m[FS_ROE_COUNT]);

/* Puts the baseline in a located track, if it is the sharper of the two and they agree. */
void fs_sharpen_track(fs_navigation *navigation, size_t subject, fs_track *track);

#endif

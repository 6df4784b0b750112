/* From a receiver's raw epoch to what is left once the ranges are taken out. */
#ifndef FS_GNSS_RANGING_H
#define FS_GNSS_RANGING_H

#include "signal.h"

#define FS_LIGHT_M_S 299792458.0
#define FS_L1_WAVELENGTH_M (FS_LIGHT_M_S / 1575.42e6)
#define FS_L2_WAVELENGTH_M (FS_LIGHT_M_S / 1227.60e6)
#define FS_L2_IONOSPHERE 1.6469444f /* its delay over L1's: (77 / 60) squared */
#define FS_MULTIPATH_TIME_S 100.0f
#define FS_NO_RESIDUAL_M 1e5f

static inline double fs_wavelength_m(size_t frequency) {
    return frequency == 0u ? FS_L1_WAVELENGTH_M : FS_L2_WAVELENGTH_M;
}

static inline bool fs_is_residual(float residual_m) {
    return fs_absf(residual_m) < FS_NO_RESIDUAL_M;
}

/* By the epoch's own channels. */
typedef struct {
    uint32_t mask; /* those that have code on each frequency, and are high enough */
    double clock_m;
    double expected_m[FS_CHANNELS]; /* the code, but for the ionosphere and noise */
    fs_vec3f directions[FS_CHANNELS];
    fs_vec3f up;
} fs_ranges;

/* For a receiver that has this state at the GPS time that equals the tag. */
void fs_find_ranges(const fs_gnss_model *model, const fs_gnss_epoch_packet *epoch,
                    const fs_state *at_tag, fs_ranges *ranges);

static inline double fs_code_m(const fs_gnss_epoch_packet *epoch, size_t frequency,
                               size_t channel) {
    return frequency == 0u ? epoch->code_l1_m[channel] : epoch->code_l2_m[channel];
}

static inline double fs_carrier_m(const fs_gnss_epoch_packet *epoch, size_t frequency,
                                  size_t channel) {
    return fs_wavelength_m(frequency) * (frequency == 0u ? epoch->carrier_l1_cycles[channel]
                                                         : epoch->carrier_l2_cycles[channel]);
}

/* The variance of noise and of multipath, over that at the zenith. */
float fs_noise_growth(float sin_elevation);

/* The ionosphere's slant delay over its vertical one. */
float fs_obliquity(float sin_elevation);

/* An error that lasts for `time_s` tells little more at each epoch. It counts in full at the first,
 * and then as if its variance were greater by this many times itself. */
static inline float fs_repeats(float time_s, float interval_s) {
    return fs_maxf(0.0f, 2.0f * time_s / interval_s - 1.0f);
}

/* Gives each satellite of `wanted` the slot that it had, or a free one, and frees the other slots.
 * Returns the slots that are newly taken. `channel_of` gets each taken slot's place in `wanted`. */
uint32_t fs_assign_slots(uint8_t slots[FS_CHANNELS], const uint8_t wanted[FS_CHANNELS],
                         uint8_t channel_of[FS_CHANNELS]);

#endif

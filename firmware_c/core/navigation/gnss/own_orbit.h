/* Our own orbit from raw code and carrier: a reduced-dynamic filter on ionosphere-free
 * combinations, with one float ambiguity for each satellite (docs/gnss.md). */
#ifndef FS_GNSS_OWN_ORBIT_H
#define FS_GNSS_OWN_ORBIT_H

#include "ranging.h"

#define FS_OWN_ORBIT_STATES (FS_GNSS_AMBIGUITIES + FS_CHANNELS)

typedef enum {
    FS_GNSS_COLD,
    FS_GNSS_PLACED, /* it has a position, of `idle_s` ago, and no velocity */
    FS_GNSS_RUNNING
} fs_gnss_stage;

/* All zeros is a cold start. Each satellite keeps a slot while it is tracked. */
typedef struct {
    fs_gnss_stage stage;
    fs_state inertial;
    double idle_s; /* since the last epoch that was used */
    double last_code_m;
    uint8_t unusable; /* epochs in a row */
    uint8_t next_arc;
    uint32_t carrier_mask; /* the slots that had carrier at the last epoch */
    uint32_t unbegun_mask; /* those whose ambiguities must begin at their next use */
    uint8_t satellites[FS_CHANNELS];
    uint8_t locks[FS_CHANNELS];
    uint8_t issues[FS_CHANNELS];
    uint8_t arcs[FS_CHANNELS];
    double whole_cycles_m[2][FS_CHANNELS]; /* taken out of the carrier, to keep it small */
    float estimate[FS_OWN_ORBIT_STATES];
    float factors[FS_UD_FACTORS(FS_OWN_ORBIT_STATES)];
} fs_gnss_orbit;

/* An epoch as it is shared, and the directions that we need to difference it. By slots. */
typedef struct {
    fs_gnss_broadcast_packet said;
    fs_vec3f directions[FS_CHANNELS];
} fs_reduced_epoch;

/* What an update has to tell. By slots; FS_NO_RESIDUAL_M where there is no residual. */
typedef struct {
    uint32_t used_mask;
    uint32_t slipped_mask;
    float clock_m;
    float code_m[FS_CHANNELS];
    float carrier_m[FS_CHANNELS];
} fs_gnss_residuals;

/* When an epoch was measured, before the filter's time, and our burns since. */
typedef struct {
    double age_s;
    fs_thrust_effect thrust;
} fs_epoch_lag;

static inline fs_ud fs_own_orbit_filter(fs_gnss_orbit *orbit) {
    return (fs_ud){FS_OWN_ORBIT_STATES, orbit->estimate, orbit->factors};
}

void fs_clear_residuals(fs_gnss_residuals *residuals);
float fs_residual_rms_m(const float residuals_m[FS_CHANNELS]);

void fs_advance_own_orbit(const fs_gnss_model *model, fs_gnss_orbit *orbit, double interval_s,
                          const fs_thrust_effect *thrust);

/* True if the epoch was used, and is fit to share. The burns in `reduced` are left to the caller.
 */
bool fs_update_own_orbit(const fs_gnss_model *model, fs_gnss_orbit *orbit,
                         const fs_gnss_epoch_packet *epoch, const fs_epoch_lag *lag,
                         fs_reduced_epoch *reduced, fs_gnss_residuals *residuals);

#endif

/* All that navigation keeps for the GNSS receiver and for its partners' carrier phase. */
#ifndef FS_GNSS_RECEIVER_H
#define FS_GNSS_RECEIVER_H

#include "../../astro/relative_elements.h"
#include "baseline.h"

#define FS_SHARED_EPOCHS 2u /* of ours, which wait for the partners' of the same tick */

typedef struct {
    bool is_set;
    int64_t time_ns;
    fs_reduced_epoch reduced;
} fs_shared_epoch;

typedef struct {
    fs_baseline baseline;
    int64_t time_ns;      /* of the last epoch that came, and so of the baseline */
    int64_t sharpened_ns; /* of the last that corrected a claim */
    float noise_m;        /* that the track was told it had */
    bool was_fixed;
    uint8_t rejections;               /* by its track, in a row */
    float correction[6];              /* to the difference of our two fixes then */
    float correction_m[FS_ROE_COUNT]; /* the same in elements, once it is in the track */
    fs_vec3f burn_m_s;                /* of that tick */
    float burn_centre_s;
    float usual_burn_m_s; /* in a tick, lately */
    double spent_m_s;     /* by the end of that tick, by its `orbit_broadcast`, */
    fs_roe effect;        /* and what that had done */
} fs_partner;

typedef struct {
    fs_gnss_orbit orbit;
    bool is_acquiring; /* it has had no fix yet, and no longer to find one than it should need */
    float awake_s;
    fs_vec3f burn_m_s; /* of the last tick */
    float burn_centre_s;
    double spent_m_s;
    fs_thrust_effect unshared; /* since the last epoch that was shared */
    int64_t next_share_ns;
    uint8_t newest;
    uint8_t last_updated; /* partner */
    fs_shared_epoch shared[FS_SHARED_EPOCHS];
    fs_partner partners[FS_MAX_CARRIER_PARTNERS];
} fs_receiver;

#endif

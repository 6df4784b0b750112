/* A partner's state less ours, from the single differences of our code and carrier (docs/gnss.md).
 */
#ifndef FS_GNSS_BASELINE_H
#define FS_GNSS_BASELINE_H

#include "ambiguities.h"
#include "own_orbit.h"

#define FS_BASELINE_STATES (FS_GNSS_AMBIGUITIES + 2u * FS_CHANNELS)

/* All zeros has not begun. */
typedef struct {
    bool has_begun;
    bool has_manoeuvred; /* beyond the burns that we were told of */
    fs_state relative;
    fs_state own;     /* at the same time */
    double spent_m_s; /* by the two, until then */
    float unused_s;   /* since the last update */
    float excess_roughness; /* the variance of the ionosphere, over that expected, less 1 */
    uint32_t unbegun_mask;
    uint8_t satellites[FS_CHANNELS];
    uint16_t arcs[FS_CHANNELS]; /* both receivers' */
    fs_integers integers;
    float estimate[FS_BASELINE_STATES];
    float factors[FS_UD_FACTORS(FS_BASELINE_STATES)];
} fs_baseline;

static inline fs_ud fs_baseline_filter(fs_baseline *baseline) {
    return (fs_ud){FS_BASELINE_STATES, baseline->estimate, baseline->factors};
}

/* Brings it to two epochs of one tick, `interval_s` after the last two. It begins again if it must.
 */
void fs_advance_baseline(const fs_gnss_model *model, fs_baseline *baseline, double interval_s,
                         const fs_gnss_broadcast_packet *ours,
                         const fs_gnss_broadcast_packet *theirs);

/* Then fuses them. `residuals` is by the baseline's own slots. */
void fs_update_baseline(const fs_gnss_model *model, fs_baseline *baseline,
                        const fs_reduced_epoch *ours, const fs_gnss_broadcast_packet *theirs,
                        fs_gnss_residuals *residuals);

/* Its estimate, less the difference of the two states that were shared. */
void fs_baseline_correction(const fs_baseline *baseline, const fs_gnss_broadcast_packet *ours,
                            const fs_gnss_broadcast_packet *theirs, float correction[6]);

/* Carries a copy of its motion on in time, without any burns but for their errors. `root` times its
 * transpose is the covariance. */
void fs_carry_baseline(const fs_gnss_model *model, fs_baseline *baseline, double duration_s,
                       float burn_sigma_m_s, fs_state *relative, float root[6][6]);

#endif

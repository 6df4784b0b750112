/* Whose wants of drag are heeded.
 *
 * The formation gives up altitude for a straggler, which should then be seen to close. A liar that
 * flies with the rest does not, and its debt grows until it is doubted. */
#ifndef FS_DRAG_TRUST_H
#define FS_DRAG_TRUST_H

#include "phasing.h"

typedef struct {
    int64_t time_ns;
    double place_m;
    double drift_m_s;
    bool is_evading; /* so it does not fly its want, which is neither audited nor heeded */
} fs_drag_claim;

typedef struct {
    uint32_t claimed_mask;
    uint32_t evading_mask;
    uint32_t doubted_mask;
    uint32_t ever_doubted_mask; /* and not since seen to arrive */
    fs_drag_claim last[FS_MAX_SPACECRAFT];
    float debt_s[FS_MAX_SPACECRAFT]; /* of the whole authority */
} fs_drag_trust;

typedef struct {
    const fs_phasing_view *view;
    const fs_phasing_limits *limits;
    const fs_phasing *phasing; /* as flown since the last tick */
    double mean_motion_rad_s;
    double observer_rad_s;
    double common_m_s;  /* at which every place moves, beyond its drift */
    double common_m_s2; /* and every drift, at the common level */
} fs_drag_audit;

void fs_audit_claim(fs_drag_trust *trust, const fs_drag_audit *audit, size_t subject,
                    const fs_drag_claim *claim);

#endif

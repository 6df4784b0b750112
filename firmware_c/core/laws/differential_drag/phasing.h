/* How much drag each spacecraft should fly, to phase the formation along the track.
 *
 * More drag lowers a spacecraft, so it speeds ahead; nothing slows it. A level of drag runs from 0,
 * the least that all can fly, to 1, the most. The formation agrees on a centre, which flies a
 * common level. Each spacecraft wants some level more or less than that to reach it, and the common
 * level is as low as their wants allow. docs/differential-drag.md has the reasons. */
#ifndef FS_DRAG_PHASING_H
#define FS_DRAG_PHASING_H

#include "../../generated/packets.h"
#include "../../math/maths.h"

/* What each spacecraft says. Places are opinions of `dlambda`, and they and drifts are from ours.
 */
typedef struct {
    size_t count;
    size_t self;
    size_t tolerated_faults;
    uint32_t known_mask; /* ours included */
    uint32_t voter_mask;
    uint32_t doubted_mask; /* those whose wants are not heeded */
    double place_m[FS_MAX_SPACECRAFT];
    double drift_m_s[FS_MAX_SPACECRAFT];
    double centre_m[FS_MAX_SPACECRAFT];
    double centre_m_s[FS_MAX_SPACECRAFT];
    double needed_level[FS_MAX_SPACECRAFT];
    float want[FS_MAX_SPACECRAFT];
} fs_phasing_view;

typedef struct {
    float authority_m_s2; /* the acceleration of `dlambda` from level 0 to level 1 */
    float bandwidth_rad_s;
    float deadband_m;
    float time_left_s; /* to arrive in; 0 for as soon as possible */
} fs_phasing_limits;

typedef struct {
    double centre_m; /* from us */
    double centre_m_s;
    uint32_t dropped_mask;
    float want;         /* our level, over the common one */
    float needed_level; /* of the centre, for all whom we heed */
    float common_level; /* as agreed */
    float level;        /* ours */
} fs_phasing;

/* The middle of the other voters' values, without the F highest and the F lowest; 0 if too few are
 * heard.
 */
double fs_middle_of_others(const fs_phasing_view *view, const double values[]);

/* Puts the centre where the voters can meet soonest. */
void fs_propose_centre(const fs_phasing_view *view, const fs_phasing_limits *limits,
                       fs_phasing *phasing);

/* Or at the mean of the voters' centres that W-MSR keeps. */
void fs_agree_on_centre(const fs_phasing_view *view, fs_phasing *phasing);

void fs_choose_levels(const fs_phasing_view *view, const fs_phasing_limits *limits,
                      fs_phasing *phasing);

/* Whether a spacecraft's want is one that its own place and drift could give it, at any density
 * near the one that we have measured. */
bool fs_want_is_plausible(const fs_phasing_view *view, const fs_phasing_limits *limits,
                          const fs_phasing *phasing, size_t subject);

#endif

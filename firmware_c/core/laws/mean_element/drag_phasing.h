/* How much drag each spacecraft should fly, to phase the formation along the track.
 *
 * More drag lowers a spacecraft, so it speeds ahead; nothing slows it. A level of drag runs from 0,
 * the least that all can fly, to 1, the most. Each spacecraft wants some level more or less than a
 * common one, and that is set as low as their wants allow. docs/differential-drag.md has more. */
#ifndef FS_DRAG_PHASING_H
#define FS_DRAG_PHASING_H

#include "../../generated/packets.h"
#include "../../math/maths.h"

/* Each spacecraft's opinion of the barycenter and its drift, minus ours. */
typedef struct {
    size_t count;
    size_t self;
    size_t tolerated_faults;
    uint32_t known_mask; /* ours included */
    uint32_t voter_mask;
    uint32_t doubted_mask; /* those whose wants no longer raise the common level */
    double place_m[FS_MAX_SPACECRAFT];
    double drift_m_s[FS_MAX_SPACECRAFT];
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
    float wants[FS_MAX_SPACECRAFT]; /* each one's level, over the common one */
    float common_level;
    float assured_level; /* what is needed whichever F spacecraft are lying */
    float level;         /* ours */
} fs_phasing;

/* The middle of the range that is left of some values, without the F highest and the F lowest. */
double fs_trimmed_middle(const fs_phasing_view *view, const double values[], uint32_t *kept_mask);

void fs_choose_drag(const fs_phasing_view *view, const fs_phasing_limits *limits, fs_phasing *out);

#endif

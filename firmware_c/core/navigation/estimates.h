/* What the navigate stage knows at a tick: our own orbit, and a track of each other object. This is
 * all that the guard and the laws see of the sensors (docs/navigation.md). */
#ifndef FS_ESTIMATES_H
#define FS_ESTIMATES_H

#include "../astro/coast.h"

/* What became of a sensor's reading. */
typedef enum {
    FS_READING_MISSING,
    FS_READING_INVALID,     /* not finite, or no orbit */
    FS_READING_UNCONFIRMED, /* no earlier reading vouches for it yet */
    FS_READING_STUCK,
    FS_READING_WILD,
    FS_READING_TRUSTED
} fs_quality;

typedef struct {
    bool is_known; /* there has been a trusted fix. If not, only `quality` is set. */
    bool is_fresh; /* the last fix that was due came, and was trusted. If not, this is a coast. */
    fs_quality quality; /* of that fix */
    float age_s;        /* of the last trusted one */

    /* That fix, carried to the tick with our burns. It is not filtered, so its errors cancel those
     * of the neighbours' fixes as far as they are shared. */
    fs_state inertial;
    fs_polar_state polar;

    /* The rest needs a reference orbit, which only law `none` may lack. */
    fs_reference reference; /* at the tick */
    fs_drift drift;
    fs_mean_elements mean;
    fs_roe elements; /* from the reference. dlambda is within half a revolution. */
    fs_burn_effect effect;
    fs_roe burn; /* what this tick's burn does to the elements, once it has been fired */

    /* The laws get fixes and readings as they came, and an opinion only for a time of fresh fixes.
     */
    bool passes_through;

    /* Unless the fixes pass straight through: the same elements filtered, and how drag changes `a`
     * beyond what the law has said that it expects. */
    fs_roe filtered;
    float da_rate_m_s;
    float da_rate_sigma_m_s;

    /* Our drag, over what the law expects. It is kept above zero while it is uncertain. */
    float drag_scale;
    float drag_scale_sigma;
} fs_own_orbit;

/* Another spacecraft, or the reference point, less ourselves. */
typedef struct {
    bool is_known; /* if not, only the next three are set */
    /* Of the relative sensor's reading at this tick, and how far off a wild one was. */
    fs_quality quality;
    float jump_m;
    bool has_restarted; /* at this tick, since the measurements until now were wrong */
    bool is_fresh;      /* the last measurement that was due came, and was fused */
    bool lacks_range;   /* no sensor measures it, so the next measurement may not narrow it */
    float age_s;        /* of the last that was fused */

    fs_state relative; /* in inertial axes */
    float root[6][6];  /* times its transpose: the covariance of that position and velocity */

    /* Mean elements, with the gravity ripple averaged out; and how unequal drag changes `da`,
     * beyond what the two have said that they expect. */
    fs_roe elements;
    float da_rate_m_s;
    float da_rate_sigma_m_s;
} fs_track;

typedef struct fs_navigation fs_navigation;

/* `subject` is a neighbour, or FS_REFERENCE_POINT. The first call of a tick for each is costly. */
const fs_track *fs_track_of(fs_navigation *navigation, size_t subject);

/* A neighbour's `elements` and `age_s` alone, which cost far less. False if it is not known. */
bool fs_track_elements(fs_navigation *navigation, size_t subject, fs_roe *elements, float *age_s);

/* The neighbours that have no track because they are out of range, or behind the limb. */
uint32_t fs_out_of_reach_mask(const fs_navigation *navigation);

/* The root of the sum of the three variances, which bounds the deviation in any direction. */
float fs_position_sigma_m(const fs_track *track);
float fs_velocity_sigma_m_s(const fs_track *track);

/* Brings a neighbour's opinion (its own elements less an offset), as broadcast `age_s` ago, to this
 * tick. Our own elements can then be subtracted from it: the noise and the ripple that we share
 * cancel, and the rest is filtered unless it passes through.
 * False if we cannot compare it with ours.
 *
 * For FS_REFERENCE_POINT the opinion is not read, and becomes the station's elements. */
bool fs_carry_opinion(fs_navigation *navigation, size_t subject, double age_s, fs_roe *opinion);

/* The standard deviations of a track's mean perifocal elements, as predicted `ahead_s` on; zeros
 * with no track. Returns its `da_rate_m_s`. This needs no position, and costs little. */
float fs_element_sigmas(fs_navigation *navigation, size_t subject, double ahead_s,
                        float sigma_m[FS_ROE_COUNT]);

/* A track, for astro/coast.h. False if it is not known. This too costs little. */
bool fs_coast_of(fs_navigation *navigation, size_t subject, fs_coast *coast);

#endif

/* What we know of each neighbour, for collision avoidance by drag: its relative orbit, the margin
 * that it needs, where it is going and whether it will help. Time is in radians of orbit. */
#ifndef FS_DRAG_SURVEY_H
#define FS_DRAG_SURVEY_H

#include "drag_track.h"
#include "passing.h"
#include "phasing.h"

/* What `second_broadcast` holds. `broadcast` is then as with no keep-out. */
enum {
    FS_SAID_LEVEL,
    FS_SAID_SLOT,
    FS_SAID_CROWD,
    FS_SAID_EVADING,
    FS_SAID_PASSING /* a mask */
};

typedef struct {
    fs_phasor latitude; /* ours, at the last fix */
    fs_drag_member members[FS_MAX_SPACECRAFT];
    fs_drag_track tracks[FS_MAX_SPACECRAFT];
    float obstructed_rad[FS_MAX_SPACECRAFT]; /* for how long we have made way for a doubted one */
    float idle_s[FS_MAX_SPACECRAFT];         /* for this long it is too far off to matter */
} fs_drag_survey;

typedef struct {
    const fs_law_inputs *in;
    fs_reporter *reporter;
    const fs_reference *reference;
    const fs_phasing_view *view;
    const fs_phasing *phasing;
    fs_phasor latitude;
    uint32_t doubted_mask;
    float slot_m;
    float rate_rad_s;
    float authority_m;   /* the acceleration of `dlambda` from level 0 to level 1 */
    float density_error; /* the standard deviation of that, over it */
    float elapsed_s;     /* since the last fix, */
    float last_level;    /* which was flown meanwhile */
} fs_drag_situation;

/* The rate at which a neighbour rises above us, if we fly so much more drag than it does. */
static inline float fs_climb_m(const fs_drag_situation *at, float extra_level) {
    return at->authority_m * extra_level / FS_DRIFT_PER_DA;
}

/* Brings the members up to date, and returns those that are tracked and near enough to matter.
 * `evaded_mask` has those that we made way for since the last fix. */
uint32_t fs_survey_neighbours(fs_drag_survey *survey, const fs_drag_situation *at,
                              uint32_t evaded_mask);

#endif

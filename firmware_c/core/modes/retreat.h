/* The way out of an abort: the least burn after which a coast stays clear of every obstacle for a
 * day. docs/aborts.md has the rules. */
#ifndef FS_RETREAT_H
#define FS_RETREAT_H

#include "../actuation/commanded_burn.h"
#include "surroundings.h"

/* All zeros is a retreat that has just begun. */
typedef struct {
    fs_commanded_burn burn;
    int64_t waits_until_ns; /* for the last burn to show in the tracks */
    int64_t second_ns;      /* when the second of a pair of burns is due */
    int64_t safe_until_ns;  /* the end of the day that was last found safe */
    float fair_m;           /* the largest burn worth its margins, over the mean motion */
    uint16_t candidate;     /* the next burn to try; 0 is none at all */
    uint8_t leniency;       /* how often the search has failed, and its margins been cut */
    uint8_t burns;
    uint8_t blocker;       /* the obstacle that refused the last burn, which is asked first */
    uint8_t first_blocker; /* the subject that made a burn needed */
    uint8_t next_obstacle; /* to look at again, once it is over */
    bool is_over;
    bool is_unsure; /* it ended with no safe orbit */
} fs_retreat;

/* One tick's search, unless a burn is under way or the retreat is over. */
void fs_plan_retreat(fs_retreat *retreat, const fs_surroundings *around);

/* Call after a tick that was to fire part of its burn. */
void fs_account_for_retreat(fs_retreat *retreat, const fs_surroundings *around,
                            const fs_burn *fired, bool was_guarded);

/* Call at each tick once it is over. True if the coast has ceased to be safe. */
bool fs_must_retreat_again(fs_retreat *retreat, const fs_surroundings *around);

#endif

/* Which neighbours stay far from the consensus. This is for the ground: it changes nothing on
 * board. */
#ifndef FS_SUSPICION_H
#define FS_SUSPICION_H

#include "../tick.h"

typedef struct {
    double recent_distance2_m2; /* from the consensus: its peak, fading */
    int64_t far_since_ns;
    double far_distance_m; /* at that time */
} fs_suspect;

typedef struct {
    uint32_t dropped_mask; /* those that W-MSR trimmed at this tick: set by the law */
    uint32_t far_mask;
    uint32_t suspect_mask;
    fs_suspect of[FS_MAX_SPACECRAFT];
} fs_suspicion;

/* Updates the suspects from each heard spacecraft's squared distance to the consensus, our own
 * included. Being trimmed does not make a suspect, and nor does being far off while closing in. */
void fs_update_suspects(fs_suspicion *suspicion, const fs_tick *tick, uint32_t heard_mask,
                        const double distance2_m2[FS_MAX_SPACECRAFT]);

static inline void fs_forget_suspect(fs_suspicion *suspicion, size_t place) {
    suspicion->far_mask &= ~fs_bit(place);
    suspicion->suspect_mask &= ~fs_bit(place);
    fs_clear(&suspicion->of[place], sizeof suspicion->of[place]);
}

#endif

/* A thruster that works only in sunlight: when it can next fire, and how much of this tick. */
#ifndef FS_SUNLIGHT_H
#define FS_SUNLIGHT_H

#include "../astro/eclipse.h"
#include "thruster.h"

#define FS_NEVER_S 1e30f

/* All zeros is a thruster that needs no sunlight. Times are from the tick. */
typedef struct {
    bool is_needed;
    fs_sunlight_config_packet sun;
    fs_eclipse eclipse;
    bool is_dark;     /* nothing can be fired in this tick */
    bool is_partial;  /* or else something can, but only */
    float lit_from_s; /* in this part of it */
    float lit_to_s;
} fs_sunlight;

fs_reason fs_configure_sunlight(fs_sunlight *sunlight, const fs_packet *packet);

/* Call at each tick, with our own state. */
void fs_predict_sunlight(fs_sunlight *sunlight, const fs_tick *tick, const fs_state *own);

/* Until thrust is next possible: 0 if it is now. */
static inline float fs_until_thrust_s(const fs_sunlight *sunlight) {
    const fs_eclipse *const eclipse = &sunlight->eclipse;
    return sunlight->is_dark || eclipse->from_s <= 0.0f ? eclipse->to_s : 0.0f;
}

/* Until it next is not: 0 if that is now, and FS_NEVER_S if this orbit has no eclipse. */
static inline float fs_until_eclipse_s(const fs_sunlight *sunlight) {
    if (!fs_has_eclipse(&sunlight->eclipse)) {
        return FS_NEVER_S;
    }
    return sunlight->is_dark ? 0.0f : fs_maxf(0.0f, sunlight->eclipse.from_s);
}

/* Cuts a demand to the sunlit part of the tick, and moves it there. */
void fs_fit_to_sunlight(const fs_sunlight *sunlight, const fs_capability *thruster, double step_s,
                        fs_demand *demand);

/* At a tick in eclipse, says what has to do without. */
void fs_report_eclipse(const fs_sunlight *sunlight, const fs_tick *tick, bool has_commanded_burn,
                       bool has_steady_law);

#endif

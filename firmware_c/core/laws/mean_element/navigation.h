/* From fixes to an estimate of our own relative elements that can be trusted.
 *
 * Every fix is first held against where the last good one leads. With the filter on, it then
 * updates a Kalman filter that knows our burns and coasts through outages. */
#ifndef FS_NAVIGATION_H
#define FS_NAVIGATION_H

#include "../../state.h"
#include "filter.h"

/* Relative elements at one time, and how far our burns since may have moved them unseen. */
typedef struct {
    int64_t time_ns;
    fs_roe elements;
    double burnt_m;
} fs_sighting;

typedef struct {
    bool has_started;
    uint8_t agreeing_rejects;
    double noise_limit_m;
    fs_sighting trusted;
    fs_sighting rejected;
    fs_filter filter;
} fs_navigation;

/* What navigation works from. */
typedef struct {
    const fs_mean_element_config_packet *config;
    const fs_reference *reference;
    const fs_drift *drift;
    const fs_burn_effect *effect; /* at this tick's fix */
} fs_navigation_context;

void fs_navigation_start(fs_navigation *navigation, const fs_navigation_context *context);

/* `elements` are this tick's fix, or NULL without one. True if they can be trusted, and they are
 * then replaced by the filter's estimate if it is on. */
bool fs_navigate(fs_core *core, fs_navigation *navigation, const fs_navigation_context *context,
                 fs_roe *elements);

/* Tells navigation of this tick's burn, and of the change that it should make. */
void fs_navigation_add_burn(const fs_core *core, fs_navigation *navigation,
                            const fs_navigation_context *context, fs_vec3 delta_v_m_s,
                            const fs_roe *change);

#endif

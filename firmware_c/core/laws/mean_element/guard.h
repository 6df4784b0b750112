/* The keep-out guard: no burn may bring the next orbit's closest approach inside the keep-out, and
 * an approach that is already inside is steered out. Safety comes before the stability gate. */
#ifndef FS_GUARD_H
#define FS_GUARD_H

#include "../../state.h"
#include "barycenter.h"
#include "outlook.h"

/* What the guard works from at one tick. */
typedef struct {
    const fs_mean_element_config_packet *config;
    const fs_reference *reference;
    const fs_grid *grid;
    const fs_burn_effect *effect;
    const fs_opinions *opinions;
    const fs_roe *own_offset; /* where we are, minus our opinion */
    double anomaly_rad;       /* our mean anomaly */
} fs_guarding;

/* The keep-out, with the margin at which the guard begins to act. */
double fs_clearance_m(const fs_mean_element_config_packet *config);

/* Changes a burn, in radial, transverse and normal axes, as little as it must. Returns the
 * neighbour that made it do so, or FS_NO_SUBJECT. */
size_t fs_guard(fs_core *core, const fs_guarding *at, fs_vec3 *burn_m_s);

#endif

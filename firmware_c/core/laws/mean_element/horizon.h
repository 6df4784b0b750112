/* The time until a deadline, cut into cells, and what thrust in each does by that deadline.
 *
 * A cell is one phase of the orbit, in one lap or in a group of laps that all thrust alike. So a
 * horizon of any length has at most FS_MAX_CELLS. All is in single precision, which the M4F has in
 * hardware, and IEEE 754 makes the same everywhere. Time is in radians of mean anomaly from the
 * horizon's start, and a burn is in metres: its delta-v over the mean motion. */
#ifndef FS_HORIZON_H
#define FS_HORIZON_H

#include "../../astro/anomaly.h"
#include "../../math/vec3f.h"

#define FS_MAX_PHASES 64u
#define FS_MAX_LAP_GROUPS 16u
#define FS_MAX_CELLS 400u
#define FS_SHADOW_UNIT_RAD (1.0f / 2048.0f)

typedef struct {
    float first_lap;
    float lap_count;
    float cos_argp; /* averaged over those laps */
    float sin_argp;
    uint16_t phase_count; /* fewer in the last lap, which the deadline cuts short */
    /* The time in each lap that has no thrust, in units of FS_SHADOW_UNIT_RAD to save room. */
    int16_t shadow_middle;
    int16_t shadow_half_length; /* 0 for none */
} fs_lap_group;

typedef struct {
    float span_rad;
    bool has_shadows;          /* were looked for */
    float lit_share;           /* of the span */
    float drift_per_rad[3][3]; /* as in fs_drift */
    size_t cell_count;
    size_t group_count;
    fs_lap_group groups[FS_MAX_LAP_GROUPS];
    float edges_rad[FS_MAX_PHASES + 1u];
    fs_gauss_terms phases[FS_MAX_PHASES];
} fs_horizon;

/* What a unit burn along each axis does to the perifocal elements at the deadline. */
typedef struct {
    float by_axis[3][FS_ROE_COUNT];
} fs_cell_effect;

/* From `start_s` since the epoch, when we are `lead_rad` ahead of the reference. */
void fs_horizon_init(fs_horizon *horizon, const fs_reference *reference, const fs_drift *drift,
                     double start_s, double duration_s, double lead_rad, double span_rad);

/* The middle of a cell: of its middle lap, if it has several. */
static inline float fs_cell_rad(const fs_horizon *horizon, const fs_lap_group *group,
                                size_t phase) {
    return (float)FS_TWO_PI * (group->first_lap + 0.5f * (group->lap_count - 1.0f)) +
           0.5f * (horizon->edges_rad[phase] + horizon->edges_rad[phase + 1u]);
}

static inline float fs_cell_width_rad(const fs_horizon *horizon, const fs_lap_group *group,
                                      size_t phase) {
    return group->lap_count * (horizon->edges_rad[phase + 1u] - horizon->edges_rad[phase]);
}

/* How much of a cell a burn about its middle can fill, and stay out of the shadow. */
static inline float fs_lit_share(const fs_horizon *horizon, const fs_lap_group *group,
                                 size_t phase) {
    if (group->shadow_half_length == 0) {
        return 1.0f;
    }
    const float *const edges_rad = &horizon->edges_rad[phase];
    const float past_rad =
        0.5f * (edges_rad[0] + edges_rad[1]) - FS_SHADOW_UNIT_RAD * (float)group->shadow_middle;
    const float clear_rad =
        fs_absf(past_rad - FS_TWO_PI_F * fs_nearest_whole(past_rad / FS_TWO_PI_F)) -
        FS_SHADOW_UNIT_RAD * (float)group->shadow_half_length;
    const float width_rad = edges_rad[1] - edges_rad[0];
    return clear_rad > 1e-5f ? (2.0f * clear_rad < width_rad ? 2.0f * clear_rad / width_rad : 1.0f)
                             : 0.0f;
}

void fs_effect_of_cell(const fs_horizon *horizon, const fs_lap_group *group, size_t phase,
                       fs_cell_effect *effect);

/* Lagrange multipliers of the elements at the deadline, with what they make of each constant
 * element's drift. */
typedef struct {
    float of[FS_ROE_COUNT];
    float drift_per_rad[3];
} fs_multipliers;

void fs_multipliers_init(fs_multipliers *multipliers, const fs_horizon *horizon,
                         const float of_elements[FS_ROE_COUNT]);

/* Lawden's primer vector: what a unit burn along each axis is worth. It is the multipliers times
 * fs_effect_of_cell, in a third of the work. */
static inline void fs_primer(const fs_horizon *horizon, const fs_lap_group *group, size_t phase,
                             const fs_multipliers *multipliers, float primer[3]) {
    const float to_go_rad = horizon->span_rad - fs_cell_rad(horizon, group, phase);
    const float *const y = multipliers->of;
    const float da = y[FS_DA] + to_go_rad * multipliers->drift_per_rad[0];
    const float along = y[FS_DEALONG] + to_go_rad * multipliers->drift_per_rad[1];
    const float dix = y[FS_DIX] + to_go_rad * multipliers->drift_per_rad[2];
    const float *const r = horizon->phases[phase].by_radial;
    const float *const t = horizon->phases[phase].by_transverse;
    const float *const n = horizon->phases[phase].by_normal;
    primer[0] = da * r[0] + y[FS_DLAMBDA] * r[1] + along * r[2] + y[FS_DEACROSS] * r[3];
    primer[1] = da * t[0] + y[FS_DLAMBDA] * t[1] + along * t[2] + y[FS_DEACROSS] * t[3];
    primer[2] = dix * (group->cos_argp * n[0] - group->sin_argp * n[1]) +
                y[FS_DIY] * (group->sin_argp * n[0] + group->cos_argp * n[1]);
}

#endif

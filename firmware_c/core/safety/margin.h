/* How far a predicted position is outside the keep-out, once its uncertainty is allowed for. */
#ifndef FS_MARGIN_H
#define FS_MARGIN_H

#include "../navigation/estimates.h"
#include "prediction.h"

#define FS_MARGIN_SIGMAS 3.0f

/* A symmetric matrix, by its rows. */
typedef struct {
    fs_vec3f x;
    fs_vec3f y;
    fs_vec3f z;
} fs_covariance;

/* The keep-out with its fixed margin, and the uncertainty about it. */
typedef struct {
    float radius_m;
    float max_margin_m;
    fs_covariance covariance_m2;
} fs_hazard;

/* A plane that has the whole hazard behind it. */
typedef struct {
    fs_vec3f normal; /* towards the neighbour */
    float gap_m;     /* from us to the plane; negative if we are behind it */
} fs_separation;

/* Of the position that a track has at a sample. */
void fs_covariance_at(const fs_sample *sample, const fs_track *track, fs_covariance *out_m2);

void fs_blend_covariances(const fs_covariance *other_m2, float share, fs_covariance *total_m2);

static inline float fs_trace(const fs_covariance *covariance) {
    return covariance->x.x + covariance->y.y + covariance->z.z;
}

/* `direction` is a unit vector towards the neighbour at `position_m`. The plane is square to it,
 * unless a long, thin uncertainty is better passed on its side. */
fs_separation fs_separate(const fs_hazard *hazard, fs_vec3f position_m, fs_vec3f direction);

#endif

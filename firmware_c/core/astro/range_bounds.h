/* Bounds on the range of a neighbour while both coast, from its mean perifocal elements. They need
 * neither its position nor a prediction. range_bounds.c has the proofs. */
#ifndef FS_RANGE_BOUNDS_H
#define FS_RANGE_BOUNDS_H

#include "coast.h"

/* Our own orbit from now on, which the bounds for all neighbours share. */
typedef struct {
    fs_chief_orbit chief;
    fs_direction eccentric; /* our anomaly now, */
    fs_direction step;      /* and from one sample to the next */
    float step_rad;
    fs_direction periapsis;
    float eta;
    float fastest; /* the speed at periapsis, over n a */
    float cot_i;
    float a_m;
    float unlike;      /* how far our orbit is from the reference, over the radius of periapsis */
    float error_share; /* of the linear theory, for a neighbour that is very near */
} fs_path_ahead;

/* `own` is our elements from the reference. */
void fs_path_ahead_init(fs_path_ahead *path, const fs_body *body, const fs_reference *reference,
                        const fs_drift *drift, const fs_roe *own, double since_epoch_s);

/* The range stays above this for `ahead_s`. It is 0 if nothing can be said. */
float fs_range_floor_m(const fs_path_ahead *path, const float m[FS_ROE_COUNT], float ahead_s);

/* The most that elements of these sizes can move a position within `ahead_s`. For standard
 * deviations, it bounds that of the position, however they are correlated. */
float fs_farthest_m(const fs_path_ahead *path, const float m[FS_ROE_COUNT], float ahead_s);

/* The most that a burn of 1 m/s, at any time within `ahead_s`, can move us by then. */
float fs_max_leverage_s(const fs_path_ahead *path, float ahead_s);

#endif

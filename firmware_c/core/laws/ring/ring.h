/* What the files of the ring law share. */
#ifndef FS_RING_H
#define FS_RING_H

#include "../../flockstep_law.h"

/* Circle coordinates are along the major axis, the minor axis and the normal. The second is
 * stretched, so that the ellipse is a circle whose radius is the semi-major axis. */
typedef struct {
    fs_rtn_axes to_circle;   /* for fs_to_rtn, from Hill's frame */
    fs_rtn_axes from_circle; /* for fs_from_rtn, back to it */
    double radius_m;
    double rate_rad_s;
} fs_ring;

typedef struct {
    double plane_per_s;
    double radius_per_s;
    double phase_per_s;
    double velocity_per_s;
    double max_speed_m_s; /* of each of the three corrections */
} fs_ring_gains;

/* A state in cylindrical circle coordinates. */
typedef struct {
    fs_vec3 circle_m;
    double radius_m;
    double phase_rad;
    fs_cos_sin phase;
    fs_vec3 velocity_m_s; /* outward, along the circle, along the normal */
} fs_ring_point;

/* What the phase law asks for. */
typedef struct {
    bool has_place;
    double place_rad; /* the phase to be at, which moves at the ring's rate */
    double term_sum;  /* without a place: the paper's sum of phase terms */
} fs_phase_goal;

/* A spacecraft as seen from the frame that turns with the centre. */
typedef struct {
    fs_rtn_axes axes;
    fs_state hill;
    fs_vec3 coasting_hill_m_s2; /* its acceleration there, without thrust */
} fs_turning_frame;

/* An opinion of the whole ring's phase is a point in circle coordinates, turned back by its
 * sender's place in the pattern and by the ring's steady turning. On a formed ring all are the
 * same, and stand still. */
typedef struct {
    uint32_t voter_mask; /* those to listen to; we may be one */
    fs_vec3 of_m[FS_MAX_SPACECRAFT];
} fs_phase_opinions;

/* From two inertial states. False unless the centre is on an orbit that clears the body. */
bool fs_turning_frame_of(const fs_body *body, const fs_state *centre, const fs_state *own,
                         fs_turning_frame *frame);

/* False unless the two directions are perpendicular, and neither is zero. */
bool fs_ring_init(fs_ring *ring, const fs_ring_config_packet *config);

void fs_ring_locate(const fs_ring *ring, const fs_state *hill, fs_ring_point *point);

/* How far ahead of its goal the point is. */
double fs_phase_error_rad(const fs_ring_point *point, const fs_phase_goal *goal);

/* The acceleration wanted in Hill's frame: the paper's w. */
fs_vec3 fs_ring_acceleration_m_s2(const fs_ring *ring, const fs_ring_gains *gains,
                                  const fs_ring_point *point, const fs_phase_goal *goal);

/* A vector turned about its third axis. */
fs_vec3 fs_turned(fs_vec3 v, fs_cos_sin by);

/* The two phase laws. Each returns the mask of those that W-MSR dropped. */
uint32_t fs_agree_on_phase(const fs_view *view, fs_phase_opinions *opinions);
uint32_t fs_sum_phase_terms(const fs_view *view, const fs_phase_opinions *opinions,
                            const double pattern_rad[], double *term_sum);

#endif

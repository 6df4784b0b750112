/* The states that the two GNSS filters have in common, and how they move between epochs. */
#ifndef FS_GNSS_MOTION_H
#define FS_GNSS_MOTION_H

#include "../../astro/orbit.h"
#include "../../generated/packets.h"
#include "../../math/vec3f.h"
#include "ud.h"

/* The position and the velocity are corrections to a state that is kept in doubles. */
enum {
    FS_GNSS_CLOCK = 0, /* found afresh from each signal at each epoch */
    FS_GNSS_POSITION = 1,
    FS_GNSS_VELOCITY = 4,
    FS_GNSS_FORCE = 7,            /* the acceleration that J2 and the commanded burns leave out */
    FS_GNSS_IONOSPHERE = 10,      /* its vertical delay on L1 */
    FS_GNSS_IONOSPHERE_STEP = 11, /* the partner's, less ours */
    FS_GNSS_AMBIGUITIES = 12      /* in metres: each channel's on L1, and then on L2 */
};

#define FS_GNSS_MOTION_STATES ((size_t)FS_GNSS_IONOSPHERE)
#define FS_GNSS_MAX_COAST_S 900.0 /* after a longer gap, a filter begins again */

typedef struct {
    const fs_body *body;
    const fs_gnss_config_packet *config;
    float burn_error; /* a standard deviation on each axis, as a share of the burn */
} fs_gnss_model;

/* What commanded burns have done over some interval. */
typedef struct {
    float effect[6]; /* on the position and the velocity at its end */
    float size_m_s;
} fs_thrust_effect;

/* In orbit under J2, or on the ground at a steady velocity. */
void fs_gnss_coast(const fs_gnss_model *model, double duration_s, fs_state *state);

/* The velocity of the ground at a place. */
fs_vec3 fs_ground_velocity_m_s(fs_vec3 position_m);

/* Lets a small change of a state at this place coast for a time. */
void fs_coast_change(const fs_gnss_model *model, const fs_state *at, float duration_s,
                     float change[6]);

void fs_add_change(fs_state *state, float sign, const float change[6]);

typedef struct {
    const fs_state *at; /* roughly, at the start */
    float duration_s;
    float force_sigma_m_s2;
    float burn_sigma_m_s;
} fs_gnss_interval;

/* The time update. What the estimated force does is left in the corrections. */
void fs_predict_motion(const fs_gnss_model *model, const fs_ud *ud,
                       const fs_gnss_interval *interval);

/* Allows for a manoeuvre in the last interval that has moved us by about this much. */
void fs_loosen_motion(const fs_ud *ud, float miss_m, float interval_s);

/* A first-order Gauss-Markov state, over a number of its time constants. */
void fs_predict_markov(const fs_ud *ud, size_t state, float sigma, float time_constants);

#define FS_FROM_THE_START_S 1e9f

/* The vertical delay wanders about the configured one, by as much again. */
void fs_predict_ionosphere(const fs_gnss_config_packet *config, const fs_ud *ud, float interval_s);

/* Moves the corrections into the state. */
void fs_apply_corrections(const fs_ud *ud, fs_state *state);

/* On one axis, as the root of the mean of the three variances from that state on. */
float fs_axis_sigma(const fs_ud *ud, size_t first_state);

#endif

/* A Kalman filter of any size, in single precision. Its covariance is U D U', with U unit upper
 * triangular, so it stays positive from a prior of kilometres down to millimetres. */
#ifndef FS_GNSS_UD_H
#define FS_GNSS_UD_H

#include "../../math/maths.h"

#define FS_UD_MAX_STATES 36u
#define FS_UD_FACTORS(states) ((states) * ((states) + 1u) / 2u)
#define FS_ROW_TERMS 11u

/* A view of arrays that are kept elsewhere. */
typedef struct {
    size_t count;
    float *estimate;
    float *factors; /* U by columns, with D in place of its diagonal */
} fs_ud;

/* A linear function of a few of the states. */
typedef struct {
    uint8_t count;
    uint8_t states[FS_ROW_TERMS];
    float gains[FS_ROW_TERMS];
} fs_row;

static inline float *fs_ud_column(const fs_ud *ud, size_t column) {
    return &ud->factors[FS_UD_FACTORS(column)];
}

void fs_select_state(size_t state, fs_row *row);
void fs_add_term(fs_row *row, size_t state, float gain);

float fs_row_estimate(const fs_ud *ud, const fs_row *row);
float fs_row_variance(const fs_ud *ud, const fs_row *row);
float fs_state_variance(const fs_ud *ud, size_t state);

/* The row times U. */
void fs_row_factors(const fs_ud *ud, const fs_row *row, float product[]);

/* Adds noise along a direction that has nothing beyond its first `count` states, and spoils it. */
void fs_ud_add_along(const fs_ud *ud, float direction[], size_t count, float variance);
void fs_ud_add_on_row(const fs_ud *ud, const fs_row *direction, float variance);
void fs_ud_add_to_state(const fs_ud *ud, size_t state, float variance);

/* Makes a state independent of the others, which keep what they have learnt through it. */
void fs_ud_reset(const fs_ud *ud, size_t state, float estimate, float variance);

/* Multiplies a state by a factor that is not near zero. */
void fs_ud_scale(const fs_ud *ud, size_t state, float factor);

/* Copies as many of the first states as `part` has room for. */
void fs_ud_marginal(const fs_ud *whole, const fs_ud *part);

/* The measurement update. The noise's variance must be positive. */
void fs_ud_fuse(const fs_ud *ud, const fs_row *row, float value, float variance);

/* exp(-x), for x from 0, to a part in a thousand while that matters. */
float fs_decay(float x);

#endif

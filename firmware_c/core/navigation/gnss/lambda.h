/* Integer least squares by Teunissen's LAMBDA method: decorrelate, then search. */
#ifndef FS_GNSS_LAMBDA_H
#define FS_GNSS_LAMBDA_H

#include "ud.h"

#define FS_MAX_INTEGERS 24u

typedef enum {
    /* The covariance alone makes a wrong answer unlikely, the nearest integers fit, and the next
     * nearest fit far worse. */
    FS_INTEGERS_SAFE,
    FS_INTEGERS_UNSURE, /* or they need more than the bounded work */
    FS_INTEGERS_MISFIT  /* no integers fit */
} fs_resolution;

/* `floats` is in cycles, and is spoilt. */
fs_resolution fs_resolve_integers(const fs_ud *floats, float integers[]);

#endif

/* Integer least squares by Teunissen's LAMBDA method: decorrelate, then search. */
#ifndef FS_GNSS_LAMBDA_H
#define FS_GNSS_LAMBDA_H

#include "ud.h"

#define FS_MAX_INTEGERS 24u

/* `floats` is in cycles, and is spoilt. True only if the nearest integers are safe to fix: the
 * covariance alone makes a wrong answer unlikely, they fit, and the next nearest fit far worse.
 * The work is bounded, and a problem that needs more is refused. */
bool fs_resolve_integers(const fs_ud *floats, float integers[]);

#endif

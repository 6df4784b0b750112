/* exports.h with the headers that it needs; cffi reads that file without a preprocessor. */
#ifndef KERNEL_H
#define KERNEL_H

#include <math.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#include "exports.h"

enum {
    COLUMN_VELOCITY = 3,
    COLUMN_MASS = 6,
    COLUMN_DELTA_V = 7,
    COLUMNS = 8
};

static inline double dot3(const double a[3], const double b[3]) {
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

#endif

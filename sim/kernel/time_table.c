/* Lagrange's polynomial through the six nearest rows of a table. */
#include "kernel.h"

#define POINTS 6

void interpolate(const time_table *table, double time_s, double *out) {
    static const double DENOMINATORS[POINTS] = {-120.0, 24.0, -12.0, 12.0, -24.0, 120.0};
    const double place = (time_s - table->first_s) / table->step_s;
    const double first = fmax(0.0, fmin(floor(place) - 2.0, (double)(table->rows - POINTS)));
    const double *const rows = &table->values[(size_t)first * table->columns];
    memset(out, 0, table->columns * sizeof *out);
    for (size_t i = 0u; i < POINTS; i++) {
        double weight = 1.0;
        for (size_t j = 0u; j < POINTS; j++) {
            weight *= j == i ? 1.0 : place - first - (double)j;
        }
        weight /= DENOMINATORS[i];
        for (size_t k = 0u; k < table->columns; k++) {
            out[k] += weight * rows[i * table->columns + k];
        }
    }
}

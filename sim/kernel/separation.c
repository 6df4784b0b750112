/* Closest approaches. Between two ticks, relative motion is taken as the cubic that matches the
 * positions and velocities at both. */
#include "kernel.h"

#define SEARCH_STEPS 24

typedef struct {
    double position_m[3];
    double stride_m[3]; /* velocity times the step */
} relative_state;

static relative_state between(const double *a, const double *b, double step_s) {
    relative_state out;
    for (int k = 0; k < 3; k++) {
        out.position_m[k] = a[k] - b[k];
        out.stride_m[k] = (a[COLUMN_VELOCITY + k] - b[COLUMN_VELOCITY + k]) * step_s;
    }
    return out;
}

/* The pair closes at `from` and opens at `to`: bisect for the turn. */
static double turning_distance2_m2(const relative_state *from, const relative_state *to) {
    double low = 0.0;
    double high = 1.0;
    double r[3] = {0.0};
    for (int n = 0; n < SEARCH_STEPS; n++) {
        const double t = 0.5 * (low + high);
        double v[3];
        for (int k = 0; k < 3; k++) {
            const double chord = to->position_m[k] - from->position_m[k];
            const double square = 3.0 * chord - 2.0 * from->stride_m[k] - to->stride_m[k];
            const double cube = from->stride_m[k] + to->stride_m[k] - 2.0 * chord;
            r[k] = from->position_m[k] + t * (from->stride_m[k] + t * (square + t * cube));
            v[k] = from->stride_m[k] + t * (2.0 * square + 3.0 * t * cube);
        }
        *(dot3(r, v) < 0.0 ? &low : &high) = t;
    }
    return dot3(r, r);
}

static double least_distance_m(const double *a, const double *b, size_t rows, size_t stride,
                               double step_s) {
    relative_state before = between(a, b, step_s);
    double least_m2 = dot3(before.position_m, before.position_m);
    bool was_closing = dot3(before.position_m, before.stride_m) < 0.0;
    for (size_t row = 1u; row < rows; row++) {
        const relative_state now = between(&a[row * stride], &b[row * stride], step_s);
        const bool is_closing = dot3(now.position_m, now.stride_m) < 0.0;
        const double distance2_m2 = dot3(now.position_m, now.position_m);
        least_m2 = distance2_m2 < least_m2 ? distance2_m2 : least_m2;
        if (was_closing && !is_closing) {
            least_m2 = fmin(least_m2, turning_distance2_m2(&before, &now));
        }
        before = now;
        was_closing = is_closing;
    }
    return sqrt(least_m2);
}

void closest_approaches(const double *truth, size_t rows, size_t bodies, size_t fleet_size,
                        double step_s, double *closest_m) {
    for (size_t i = 0u; i < fleet_size; i++) {
        for (size_t j = i + 1u; j < fleet_size; j++) {
            closest_m[i * fleet_size + j] =
                fmin(closest_m[i * fleet_size + j],
                     least_distance_m(&truth[i * COLUMNS], &truth[j * COLUMNS], rows,
                                      bodies * COLUMNS, step_s));
        }
    }
}

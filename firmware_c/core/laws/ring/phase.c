/* The two phase laws: consensus on the ring's phase, and the paper's. */
#include "ring.h"

static uint32_t agree_on(const fs_view *view, uint32_t voter_mask, const double values_m[],
                         double *own_m) {
    const uint32_t kept =
        fs_wmsr_keep(values_m, view->count, voter_mask, *own_m, view->tolerated_faults);
    double weight = 0.0;
    double weighted_m = 0.0;
    for (uint32_t left = kept; left != 0u; left &= left - 1u) {
        weight += view->weights[fs_lowest_bit(left)];
        weighted_m += view->weights[fs_lowest_bit(left)] * values_m[fs_lowest_bit(left)];
    }
    *own_m = kept != 0u ? weighted_m / weight : *own_m;
    return voter_mask & ~kept;
}

/* One step of W-MSR on each coordinate. A circle has no order to trim by, but its plane has two, so
 * the filter's guarantee carries over whole. */
uint32_t fs_agree_on_phase(const fs_view *view, fs_phase_opinions *opinions) {
    fs_vec3 *const own_m = &opinions->of_m[view->index];
    double x_m[FS_MAX_SPACECRAFT];
    double y_m[FS_MAX_SPACECRAFT];
    for (size_t j = 0u; j < FS_MAX_SPACECRAFT; j++) {
        x_m[j] = opinions->of_m[j].x;
        y_m[j] = opinions->of_m[j].y;
    }
    return agree_on(view, opinions->voter_mask, x_m, &own_m->x) |
           agree_on(view, opinions->voter_mask, y_m, &own_m->y);
}

/* The signed length of psi along the tangent. With `apart` the angle from the neighbour to us,
 * the squared chord is 2 - 2 cos(apart), and the chord's share of the tangent is sin(apart). */
static double phase_term(fs_vec3 own_m, fs_vec3 other_m, double wanted_rad) {
    const fs_cos_sin wanted = fs_sincos(wanted_rad);
    const fs_vec3 apart = fs_turned(fs_turned(own_m, (fs_cos_sin){other_m.x, -other_m.y}), wanted);
    const double per_length = 1.0 / fs_sqrt(apart.x * apart.x + apart.y * apart.y);
    return 2.0 * (wanted.cos - apart.x * per_length) * apart.y * per_length;
}

uint32_t fs_sum_phase_terms(const fs_view *view, const fs_phase_opinions *opinions,
                            const double pattern_rad[], double *term_sum) {
    const size_t self = view->index;
    const uint32_t others = opinions->voter_mask & ~fs_bit(self);
    double terms[FS_MAX_SPACECRAFT];
    for (size_t j = 0u; j < FS_MAX_SPACECRAFT; j++) {
        terms[j] = (others & fs_bit(j)) == 0u ? 0.0
                                              : phase_term(opinions->of_m[self], opinions->of_m[j],
                                                           pattern_rad[self] - pattern_rad[j]);
    }
    /* At the very centre a spacecraft has no phase. Its term is NaN, which the filter drops. */
    const uint32_t kept = fs_wmsr_keep(terms, view->count, others, 0.0, view->tolerated_faults);
    *term_sum = 0.0;
    for (size_t j = 0u; j < view->count; j++) {
        *term_sum += (kept & fs_bit(j)) != 0u ? terms[j] : 0.0;
    }
    return others & ~kept;
}

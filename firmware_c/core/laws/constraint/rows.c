/* From a constraint and the motion of its two spacecraft to a row of A u = b. */
#include "solver.h"

/* A length and its derivatives. */
typedef struct {
    double m;
    double m_s;
    double m_s2;
} length;

/* The length of a moving vector now, and its acceleration without thrust midway. */
static length length_of(const fs_motion *vector, double lead_s, double direction[3]) {
    const fs_state *const midway = &vector->midway;
    const double now_m = fs_norm(vector->now.position_m);
    const double per_midway_m = 1.0 / fs_norm(midway->position_m);
    const fs_vec3 along = fs_scale(per_midway_m, midway->position_m);
    const double rate_m_s = fs_dot(along, midway->velocity_m_s);
    const double across_m2_s2 =
        fs_dot(midway->velocity_m_s, midway->velocity_m_s) - rate_m_s * rate_m_s;
    fs_vec3_store(along, direction);
    if (lead_s > 0.0) {
        fs_vec3_store(fs_unit(fs_add(midway->position_m, fs_scale(lead_s, midway->velocity_m_s))),
                      direction);
    }
    return (length){now_m, fs_dot(vector->now.position_m, vector->now.velocity_m_s) / now_m,
                    across_m2_s2 * per_midway_m + fs_dot(along, vector->gravity_m_s2)};
}

static length distance_of(const fs_motion *first, const fs_motion *second, double lead_s,
                          double direction[3]) {
    fs_motion apart;
    apart.now = first->now;
    apart.midway = first->midway;
    fs_subtract_state(&apart.now, &second->now);
    fs_subtract_state(&apart.midway, &second->midway);
    apart.gravity_m_s2 = fs_sub(first->gravity_m_s2, second->gravity_m_s2);
    return length_of(&apart, lead_s, direction);
}

/* The goal as the quadratic spline on its samples at half ticks. Held thrust can follow that
 * exactly, and it takes a corner of the rectified sine in two ticks. Dividing by the cosine puts
 * the spline on the sine itself at every tick. */
static length goal_of(const fs_constraint_entry_packet *constraint, const fs_row_terms *terms) {
    if (fs_is_within(constraint->amplitude_m, 0.0)) {
        return (length){constraint->value_m, 0.0, 0.0};
    }
    const double rate_rad_s = FS_TWO_PI / constraint->period_s;
    const fs_cos_sin phase = fs_sincos(rate_rad_s * terms->elapsed_s);
    const fs_cos_sin half_tick = fs_sincos(0.5 * rate_rad_s * terms->step_s);
    const double change = phase.cos * half_tick.sin / half_tick.cos;
    double before = phase.sin - change;
    double after = phase.sin + change;
    double next = (2.0 - 4.0 * half_tick.sin * half_tick.sin) * after - before;
    if (constraint->wave == FS_WAVE_RECTIFIED) {
        before = fs_abs(before);
        after = fs_abs(after);
        next = fs_abs(next);
    }
    const double scale_m_s = constraint->amplitude_m / terms->step_s;
    return (length){constraint->value_m + 0.5 * constraint->amplitude_m * (before + after),
                    scale_m_s * (after - before),
                    scale_m_s * ((next - after) - (after - before)) / terms->step_s};
}

void fs_build_row(const fs_constraint_entry_packet *constraint, const fs_motion *first,
                  const fs_motion *second, const fs_row_terms *terms, fs_row *row) {
    length actual;
    if (constraint->kind == FS_CONSTRAINT_KIND_DISTANCE) {
        actual = distance_of(first, second, terms->lead_s, row->direction[0]);
        fs_vec3_store(fs_vec3_of(row->direction[0]), row->direction[1]);
    } else {
        const length a = length_of(first, terms->lead_s, row->direction[0]);
        const length b = length_of(second, terms->lead_s, row->direction[1]);
        actual = (length){a.m - b.m, a.m_s - b.m_s, a.m_s2 - b.m_s2};
    }
    for (size_t k = 0u; k < 3u; k++) {
        row->direction[1][k] = -row->direction[1][k];
    }
    const length goal = goal_of(constraint, terms);
    row->demand_m_s2 = goal.m_s2 - actual.m_s2;
    row->rate_m_s = actual.m_s - goal.m_s;
    row->error_m = actual.m - goal.m;
}

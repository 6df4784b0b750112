/* The least reading of one gauge within a tick, by branch and bound.
 *
 * Between burn edges the relative path is smooth, and close to the cubic through the positions and
 * velocities at two instants. A span is halved with the integrator until its cubic is good enough,
 * and then with the cubic alone. */
#include "kernel.h"

#define STEPS_PER_M 1e4
#define TOLERANCE_M (1.0 / STEPS_PER_M)
#define ROUNDING 1e-14 /* of the orbit's radius */
#define MAX_DEPTH 60
#define MAX_SPANS 100000

typedef struct {
    pair_state pair; /* its states are set only while the integrator is in use */
    double position_m[3];
    double velocity_m_s[3];
} knot;

typedef struct {
    const gauge *g;
    const tick_path *const *paths;
    bool is_origin_burning;
    double tolerance_m;
    int spans_left;
    bool has_failed;
    gauge_reading *least;
} search;

static bool is_off_centre(const gauge *g) {
    return g->centre_m[0] != 0.0 || g->centre_m[1] != 0.0 || g->centre_m[2] != 0.0;
}

static void centre_in_inertial_axes(const gauge *g, const double origin[6], double out_m[3]) {
    double normal[3];
    double along[3];
    cross3(origin, &origin[3], normal);
    cross3(normal, origin, along);
    const double radial_scale = g->centre_m[0] / norm3(origin);
    const double along_scale = g->centre_m[1] / norm3(along);
    const double normal_scale = g->centre_m[2] / norm3(normal);
    for (int k = 0; k < 3; k++) {
        out_m[k] = radial_scale * origin[k] + along_scale * along[k] + normal_scale * normal[k];
    }
}

void gauge_vector(const gauge *g, const double body[6], const double origin[6], double out_m[3]) {
    double centre_m[3] = {0.0, 0.0, 0.0};
    if (is_off_centre(g)) {
        centre_in_inertial_axes(g, origin, centre_m);
    }
    for (int k = 0; k < 3; k++) {
        out_m[k] = body[k] - origin[k] - centre_m[k];
    }
}

/* The orbit frame turns about its normal, and a force along that normal rolls it. */
static void centre_velocity(const search *s, const pair_state *pair, double out_m_s[3]) {
    const double *const origin = pair->states[1];
    double acceleration[3];
    double momentum[3];
    double spin[3];
    double centre_m[3];
    path_acceleration(s->paths[1], pair->time_s, s->is_origin_burning, origin, acceleration);
    cross3(origin, &origin[3], momentum);
    const double roll = dot3(acceleration, momentum) / dot3(momentum, momentum);
    for (int k = 0; k < 3; k++) {
        spin[k] = momentum[k] / dot3(origin, origin) + roll * origin[k];
    }
    centre_in_inertial_axes(s->g, origin, centre_m);
    cross3(spin, centre_m, out_m_s);
}

static void note(const search *s, const knot *at) {
    const double value_m = s->g->sign * norm3(at->position_m) + s->g->offset_m;
    if (value_m < s->least->value_m) {
        *s->least = (gauge_reading){value_m, at->pair.time_s};
    }
}

static knot flown_knot(search *s, const pair_state *from, double time_s) {
    knot out = {.pair = *from};
    out.pair.time_s = time_s;
    for (int n = 0; n < 2; n++) {
        s->has_failed |= !follow_path(s->paths[n], from->time_s, time_s, out.pair.states[n]);
    }
    double centre_m_s[3] = {0.0, 0.0, 0.0};
    if (is_off_centre(s->g)) {
        centre_velocity(s, &out.pair, centre_m_s);
    }
    gauge_vector(s->g, out.pair.states[0], out.pair.states[1], out.position_m);
    for (int k = 0; k < 3; k++) {
        out.velocity_m_s[k] = out.pair.states[0][3 + k] - out.pair.states[1][3 + k] - centre_m_s[k];
    }
    return out;
}

static knot cubic_midpoint(const knot *a, const knot *b) {
    const double span_s = b->pair.time_s - a->pair.time_s;
    knot out = {.pair.time_s = a->pair.time_s + 0.5 * span_s};
    for (int k = 0; k < 3; k++) {
        out.position_m[k] = 0.5 * (a->position_m[k] + b->position_m[k]) +
                            0.125 * span_s * (a->velocity_m_s[k] - b->velocity_m_s[k]);
        out.velocity_m_s[k] = 1.5 * (b->position_m[k] - a->position_m[k]) / span_s -
                              0.25 * (a->velocity_m_s[k] + b->velocity_m_s[k]);
    }
    return out;
}

/* No point of the cubic reads less: its squared length lies within its Bernstein coefficients. */
static double cubic_bound_m(const gauge *g, const knot *a, const knot *b) {
    const double third_s = (b->pair.time_s - a->pair.time_s) / 3.0;
    const double *const p0 = a->position_m;
    const double *const p3 = b->position_m;
    double p1[3];
    double p2[3];
    for (int k = 0; k < 3; k++) {
        p1[k] = p0[k] + third_s * a->velocity_m_s[k];
        p2[k] = p3[k] - third_s * b->velocity_m_s[k];
    }
    const double squares_m2[7] = {dot3(p0, p0),
                                  dot3(p0, p1),
                                  0.4 * dot3(p0, p2) + 0.6 * dot3(p1, p1),
                                  0.1 * dot3(p0, p3) + 0.9 * dot3(p1, p2),
                                  0.4 * dot3(p1, p3) + 0.6 * dot3(p2, p2),
                                  dot3(p2, p3),
                                  dot3(p3, p3)};
    double extreme_m2 = squares_m2[0];
    for (int n = 1; n < 7; n++) {
        extreme_m2 = g->sign * squares_m2[n] < g->sign * extreme_m2 ? squares_m2[n] : extreme_m2;
    }
    return g->sign * sqrt(extreme_m2 > 0.0 ? extreme_m2 : 0.0) + g->offset_m;
}

/* `error_m` is how far the path may be from the span's cubic. */
static void search_span(search *s, const knot *a, const knot *b, double error_m, int depth) {
    const double span_s = b->pair.time_s - a->pair.time_s;
    if (s->has_failed || !(a->pair.time_s + 0.25 * span_s > a->pair.time_s) ||
        cubic_bound_m(s->g, a, b) - error_m >= s->least->value_m - s->tolerance_m) {
        return;
    }
    s->has_failed = depth == MAX_DEPTH || --s->spans_left == 0;
    knot middle = cubic_midpoint(a, b);
    if (error_m > 0.5 * s->tolerance_m) {
        const knot flown = flown_knot(s, &a->pair, middle.pair.time_s);
        double off_m[3];
        double off_m_s[3];
        for (int k = 0; k < 3; k++) {
            off_m[k] = flown.position_m[k] - middle.position_m[k];
            off_m_s[k] = flown.velocity_m_s[k] - middle.velocity_m_s[k];
        }
        /* Halving divides a cubic's error by 16. A quarter leaves a margin. */
        error_m = 0.25 * (norm3(off_m) + 0.25 * span_s * norm3(off_m_s));
        middle = flown;
        s->has_failed |= !isfinite(error_m);
    }
    if (s->has_failed) {
        return;
    }
    note(s, &middle);
    const bool falls = s->g->sign * dot3(middle.position_m, middle.velocity_m_s) < 0.0;
    search_span(s, falls ? &middle : a, falls ? b : &middle, error_m, depth + 1);
    search_span(s, falls ? a : &middle, falls ? &middle : b, error_m, depth + 1);
}

static double next_burn_edge_s(const tick_path *const paths[2], double from_s, double to_s) {
    for (int n = 0; n < 4; n++) {
        const double edge_s = paths[n / 2]->delay_s + (n % 2) * paths[n / 2]->burn_s;
        to_s = edge_s > from_s && edge_s < to_s ? edge_s : to_s;
    }
    return to_s;
}

bool search_pair(const gauge *g, const tick_path *const paths[2], const pair_state *from,
                 double to_s, gauge_reading *least) {
    search s = {.g = g,
                .paths = paths,
                .tolerance_m = TOLERANCE_M + ROUNDING * norm3(from->states[0]),
                .spans_left = MAX_SPANS,
                .least = least};
    const double at_ends_m = least->value_m;
    pair_state pair = *from;
    while (pair.time_s < to_s && !s.has_failed) {
        s.is_origin_burning =
            pair.time_s >= paths[1]->delay_s && pair.time_s < paths[1]->delay_s + paths[1]->burn_s;
        const knot first = flown_knot(&s, &pair, pair.time_s);
        const knot last = flown_knot(&s, &pair, next_burn_edge_s(paths, pair.time_s, to_s));
        if (!s.has_failed && last.pair.time_s < to_s) {
            note(&s, &last);
        }
        search_span(&s, &first, &last, INFINITY, 0);
        pair = last.pair;
    }
    if (least->value_m < at_ends_m) { /* the digits under the tolerance mean nothing: round down */
        least->value_m = floor(least->value_m * STEPS_PER_M) / STEPS_PER_M;
    }
    return !s.has_failed;
}

/* The least distance of every coast that starts within a short stretch of steady thrust.
 *
 * A coast is nearly linear in the delta-v that was fired before it. So at each moment the family is
 * the segment between its first and last members, and the search over the time of the loss is the
 * distance from a point to a segment, however many kilometres the burn sweeps it through. */
#include "kernel.h"

#define BISECTIONS 22

/* The family at one moment. */
typedef struct {
    coast_knot ends[2];
    double share;
    double distance_m;
    double length_m2;
    bool is_closing;
} section;

typedef struct {
    const coast_model *model;
    double start_s;
    double bend_m;
    double bend_m_s;
    family_minimum found;
} family_search;

/* On the cubic through two knots. */
static coast_knot between(const coast_knot *a, const coast_knot *b, double u) {
    const double span_s = b->time_s - a->time_s;
    coast_knot out = {a->time_s + u * span_s, {0.0}, a->error_m + u * (b->error_m - a->error_m)};
    for (int k = 0; k < 3; k++) {
        const double mean_m_s = span_s > 0.0 ? (b->state[k] - a->state[k]) / span_s : 0.0;
        const double first = a->state[3 + k];
        const double second = 3.0 * mean_m_s - 2.0 * first - b->state[3 + k];
        const double third = first + b->state[3 + k] - 2.0 * mean_m_s;
        out.state[k] = a->state[k] + span_s * u * (first + u * (second + u * third));
        out.state[3 + k] = first + u * (2.0 * second + 3.0 * u * third);
    }
    return out;
}

static section section_of(coast_knot a, coast_knot b) {
    double along[6];
    double nearest[6];
    for (int k = 0; k < 6; k++) {
        along[k] = b.state[k] - a.state[k];
    }
    const double length_m2 = dot3(along, along);
    const double ahead_m2 = -dot3(a.state, along);
    const double share = ahead_m2 <= 0.0 ? 0.0 : ahead_m2 >= length_m2 ? 1.0 : ahead_m2 / length_m2;
    for (int k = 0; k < 6; k++) {
        nearest[k] = a.state[k] + share * along[k];
    }
    return (section){{a, b}, share, norm3(nearest), length_m2, dot3(nearest, &nearest[3]) < 0.0};
}

static void note_section(family_search *s, const section *at) {
    const coast_model *const model = s->model;
    const double age_s = at->ends[1].time_s - s->start_s;
    const double model_m = at->ends[0].error_m + at->ends[1].error_m;
    const double bend_m = s->bend_m + s->bend_m_s * model->drift_gain * age_s +
                          0.25 * at->length_m2 / model->periapsis_m;
    family_minimum *const found = &s->found;
    if (at->distance_m - model_m - bend_m < found->least_m) {
        found->least_m = at->distance_m - model_m - bend_m;
        found->is_model_worse = at->ends[0].error_m > 0.25 * (bend_m + at->ends[1].error_m);
    }
    if (at->distance_m + model_m + bend_m < found->most_m) {
        found->most_m = at->distance_m + model_m + bend_m;
        found->estimate_m = at->distance_m;
        found->share = at->share;
    }
}

static void search_between(family_search *s, const section *from, const section *to) {
    note_section(s, to);
    if (!from->is_closing || to->is_closing) {
        return;
    }
    double low = 0.0;
    double high = 1.0;
    section at = *to;
    for (int n = 0; n < BISECTIONS; n++) {
        const double u = 0.5 * (low + high);
        at = section_of(between(&from->ends[0], &to->ends[0], u),
                        between(&from->ends[1], &to->ends[1], u));
        *(at.is_closing ? &low : &high) = u;
        const double left_s = (high - low) * (to->ends[0].time_s - from->ends[0].time_s);
        const double speed_m_s = norm3(&at.ends[0].state[3]) + norm3(&at.ends[1].state[3]);
        if (speed_m_s * left_s < 0.01 * at.distance_m) { /* it is flat here, to second order */
            break;
        }
    }
    note_section(s, &at);
}

static coast_knot end_of(const pair_coast *coast, double horizon_s) {
    const coast_knot *const last = &coast->knots[coast->count - 1u];
    const double end_s = coast->start.time_s + horizon_s;
    if (coast->count < 2u || last->time_s <= end_s) {
        return *last;
    }
    return between(last - 1, last, (end_s - last[-1].time_s) / (last->time_s - last[-1].time_s));
}

family_minimum least_of_family(const coast_model *model, const pair_coast *first,
                               const pair_coast *last, double bend_m, double bend_m_s) {
    family_search s = {
        model, last->start.time_s, bend_m, bend_m_s, {INFINITY, INFINITY, INFINITY, 0.0, false}};
    const coast_knot ends[2] = {end_of(first, model->horizon_s), end_of(last, model->horizon_s)};
    const double end_s = fmin(ends[0].time_s, ends[1].time_s);
    section from = section_of(first->knots[0], last->knots[0]);
    note_section(&s, &from);
    size_t n = 1u;
    for (size_t m = 1u; m < last->count && last->knots[m].time_s < end_s; m++) {
        while (first->knots[n].time_s < last->knots[m].time_s) {
            n++;
        }
        const section to = section_of(first->knots[n], last->knots[m]);
        search_between(&s, &from, &to);
        from = to;
    }
    if (fabs(ends[1].time_s - ends[0].time_s) <= model->node_s) { /* or one came down early */
        const section to = section_of(ends[0], ends[1]);
        search_between(&s, &from, &to);
    }
    return s.found;
}

/* Least and greatest distances on the continuous path.
 *
 * Bounds on gravity's gradient, drag and delta-v limit how far a relative path can bend from its
 * chord. That rules out nearly every gauge at nearly every tick, and only the rest are flown again.
 * Ticks are taken in order, so how a flight is cut into blocks changes nothing. */
#include "kernel.h"

#define MAX_UNSEARCHED_DIP_M 1e-3
#define LOOSE_CLIMB_M                                                                              \
    20e3                  /* beyond this, the air at the lowest possible point is no useful bound */
#define WEAK_DRAG 1e-4    /* of gravity at the surface */
#define MAX_SPAN_RAD 0.15 /* a longer tick is cut into spans, each with its own bounds */

/* One body over one span of a tick. At a fraction u of the span, a force moves it from its chord by
 * at most u (1 - u) times the force's `bend`. */
typedef struct {
    double from[6];
    double to[6];
    double gradient_bend; /* for each metre between two bodies */
    double own_bend_m;    /* by drag, sunlight and thrust */
    double frame_error;   /* a point of its orbit frame leaves its chord by this, for each metre */
    double reach_m;       /* see `is_far` */
    bool is_needed;
    bool has_path;
    tick_path path;
} track;

typedef struct {
    const flown_block *block;
    const gauge *gauges;
    size_t count;
    minimum *minima;
    track *tracks;
    bool has_off_centre;
    size_t row;
    double tick_s;
    double from_s; /* the span, from the start of the tick */
    double to_s;
    double miss_m;
} scan;

static double greater(double a, double b) {
    return a > b ? a : b;
}

static const double *scanned_state(const scan *s, size_t row, size_t body) {
    return &s->block->truth[(row * s->block->world->bodies + body) * COLUMNS];
}

static double max_drag_m_s2(const scan *s, size_t body, double low_m, double wind_m_s) {
    const dynamics *const world = s->block->world;
    return 0.5 * density_kg_m3(&world->air, low_m) * wind_m_s * wind_m_s *
           world->vehicles[body].drag_area_m2 *
           (world->air.sample != NULL ? MAX_DENSITY_RATIO : 1.0) /
           scanned_state(s, s->row + 1u, body)[COLUMN_MASS];
}

/* Within a radian, a push moves a body from its conic by under twice what it would in free space.
 * This holds if drag is weak all the way down to the answer. */
static double least_radius_near_conic_m(const scan *s, const double state[6], double delta_v_m_s) {
    const gravity_field *const field = &s->block->world->gravity;
    const double span_s = s->to_s - s->from_s;
    double momentum[3];
    cross3(state, &state[3], momentum);
    const double p_m = dot3(momentum, momentum) / field->mu_m3_s2;
    const double per_a = 2.0 / norm3(state) - dot3(&state[3], &state[3]) / field->mu_m3_s2;
    const double periapsis_m = p_m / (1.0 + sqrt(fabs(1.0 - p_m * per_a)));
    const double push_m_s2 = (s->block->harmonic_gain + 2.0 * WEAK_DRAG) * field->mu_m3_s2 /
                             (field->radius_m * field->radius_m);
    const double low_m = periapsis_m - (push_m_s2 * span_s + 2.0 * delta_v_m_s) * span_s;
    return field->mu_m3_s2 * span_s * span_s < low_m * low_m * low_m ? low_m : 0.0;
}

static void bound_forces(const scan *s, size_t body, double delta_v_m_s) {
    const dynamics *const world = s->block->world;
    const gravity_field *const field = &world->gravity;
    track *const t = &s->tracks[body];
    const double span_s = s->to_s - s->from_s;
    const double half_square_s2 = 0.5 * span_s * span_s;
    const double gain = 1.0 + s->block->harmonic_gain;
    const double max_gravity_m_s2 = gain * field->mu_m3_s2 / (field->radius_m * field->radius_m);
    const double end_radius_m = norm3(t->to);
    const double speed_m_s = norm3(&t->from[3]) + max_gravity_m_s2 * span_s + delta_v_m_s;
    /* From the lowest point on, drag can only slow the climb. */
    const double lift_m_s2 = speed_m_s * speed_m_s / field->radius_m + max_gravity_m_s2;
    const double climb_m = lift_m_s2 * half_square_s2 + delta_v_m_s * span_s;
    const double start_radius_m = norm3(t->from);
    const double low_m =
        greater(field->radius_m, -greater(-start_radius_m, climb_m - end_radius_m));
    const double gravity_m_s2 = field->mu_m3_s2 / (low_m * low_m);
    double drag_m_s2 = 0.0;
    if (world->vehicles[body].drag_area_m2 > 0.0) {
        const double wind_m_s =
            speed_m_s + fabs(field->rotation_rad_s) * (end_radius_m + speed_m_s * span_s);
        drag_m_s2 = max_drag_m_s2(s, body, low_m, wind_m_s);
        if (climb_m > LOOSE_CLIMB_M) {
            const double near_m =
                greater(low_m, least_radius_near_conic_m(s, t->from, delta_v_m_s));
            const double weaker_m_s2 = max_drag_m_s2(s, body, near_m, wind_m_s);
            drag_m_s2 = weaker_m_s2 * gain < WEAK_DRAG * max_gravity_m_s2 ? weaker_m_s2 : drag_m_s2;
        }
    }
    double push_m_s2 = drag_m_s2;
    double tide_per_s2 = 0.0;
    if (world->perturbations != NULL) {
        const vehicle *const craft = &world->vehicles[body];
        tide_per_s2 = world->perturbations->max_tide_per_s2;
        push_m_s2 += craft->ephemeris_push_m_s2;
        if (craft->radiation_area_m2 > 0.0) {
            push_m_s2 += world->perturbations->max_sunlight_pa * craft->radiation_area_m2 /
                         scanned_state(s, s->row + 1u, body)[COLUMN_MASS];
        }
    }
    t->gradient_bend = (2.0 * gain * gravity_m_s2 / low_m + tide_per_s2) * half_square_s2;
    t->own_bend_m = push_m_s2 * half_square_s2 + delta_v_m_s * span_s;
    t->frame_error = 0.0;
    if (s->has_off_centre) {
        double momentum[3];
        cross3(t->from, &t->from[3], momentum);
        const double turn_rad = speed_m_s * span_s / low_m;
        const double push_m_s =
            delta_v_m_s +
            ((gain - 1.0) * gravity_m_s2 + push_m_s2 + tide_per_s2 * end_radius_m) * span_s;
        t->frame_error =
            0.5 * turn_rad * turn_rad + 4.0 * push_m_s * start_radius_m / norm3(momentum);
    }
}

static void offer(const scan *s, size_t index, gauge_reading least) {
    minimum *const best = &s->minima[s->gauges[index].minimum];
    if (least.value_m < best->value_m) {
        *best = (minimum){least.value_m, s->tick_s + least.time_s, index};
    }
}

/* Takes the readings at the span's ends. True if one between them could lower the minimum. */
static bool may_dip(const scan *s, size_t index, gauge_reading *least) {
    const gauge *const g = &s->gauges[index];
    const track *const body = &s->tracks[g->body];
    const track *const origin = &s->tracks[g->origin];
    double ends_m[2][3];
    for (int k = 0; k < 3; k++) {
        ends_m[0][k] = body->from[k] - origin->from[k];
        ends_m[1][k] = body->to[k] - origin->to[k];
    }
    double centre_m = 0.0;
    if (s->has_off_centre) {
        centre_m = norm3(g->centre_m);
        gauge_vector(g, body->from, origin->from, ends_m[0]);
        gauge_vector(g, body->to, origin->to, ends_m[1]);
    }
    const double lengths_m[2] = {norm3(ends_m[0]), norm3(ends_m[1])};
    const int low = g->sign * lengths_m[1] < g->sign * lengths_m[0];
    *least = (gauge_reading){g->sign * lengths_m[low] + g->offset_m, low ? s->to_s : s->from_s};
    offer(s, index, *least);

    const double gradient_bend = greater(body->gradient_bend, origin->gradient_bend);
    if (!(gradient_bend < 2.0)) {
        return true;
    }
    /* The bend adds a quarter of itself to the distance, which multiplies it by at most this. */
    const double growth = 1.0 + 0.5 * gradient_bend;
    const double bend_m =
        growth * (body->own_bend_m + origin->own_bend_m +
                  gradient_bend * (greater(lengths_m[0], lengths_m[1]) + centre_m));
    /* From the lower end the chord's reading rises by at least u times this. */
    const double slope_m = g->sign < 0.0 || lengths_m[low] == 0.0
                               ? fabs(lengths_m[0] - lengths_m[1])
                               : dot3(ends_m[0], ends_m[1]) / lengths_m[low] - lengths_m[low];
    double dip_m = centre_m > 0.0 ? centre_m * origin->frame_error : 0.0;
    if (!(slope_m >= bend_m)) {
        const double excess_m = bend_m - slope_m;
        dip_m += slope_m <= -bend_m ? -slope_m : excess_m * excess_m / (4.0 * bend_m);
    }
    return !(dip_m <= MAX_UNSEARCHED_DIP_M ||
             least->value_m - dip_m >= s->minima[g->minimum].value_m);
}

/* Sets each body's reach, and returns the share of a distance that gravity cannot take away. */
static double set_reaches(const scan *s) {
    const track *const first = &s->tracks[0];
    double gradient_bend = 0.0;
    for (size_t body = 0u; body < s->block->world->bodies; body++) {
        track *const t = &s->tracks[body];
        double moved_m[3];
        for (int k = 0; k < 3; k++) {
            moved_m[k] = (t->to[k] - t->from[k]) - (first->to[k] - first->from[k]);
        }
        t->reach_m = 1.25 * norm3(moved_m) + 0.5 * t->own_bend_m;
        gradient_bend = greater(gradient_bend, t->gradient_bend);
    }
    return gradient_bend < 0.5 && !s->has_off_centre ? 1.0 - 0.5 * gradient_bend : 0.0;
}

/* A looser and cheaper form of `may_dip`, which settles most pairs: over a tick they stay further
 * apart than `share` of their first distance, less their two reaches. */
static bool is_far(const scan *s, const gauge *g, double share) {
    const track *const body = &s->tracks[g->body];
    const track *const origin = &s->tracks[g->origin];
    double apart_m[3];
    for (int k = 0; k < 3; k++) {
        apart_m[k] = share * (body->from[k] - origin->from[k]);
    }
    const double near_m =
        s->minima[g->minimum].value_m - g->offset_m + body->reach_m + origin->reach_m;
    return g->sign > 0.0 && dot3(apart_m, apart_m) > near_m * near_m;
}

static const tick_path *path_of(scan *s, size_t body) {
    track *const t = &s->tracks[body];
    if (!t->has_path) {
        t->has_path = true;
        s->miss_m = greater(s->miss_m, recover_path(s->block, s->row, body, &t->path));
    }
    return &t->path;
}

static void search_gauge(scan *s, size_t index, gauge_reading least) {
    const gauge *const g = &s->gauges[index];
    const tick_path *const paths[2] = {path_of(s, g->body), path_of(s, g->origin)};
    pair_state from = {.time_s = s->from_s};
    memcpy(from.states[0], s->tracks[g->body].from, sizeof from.states[0]);
    memcpy(from.states[1], s->tracks[g->origin].from, sizeof from.states[1]);
    if (!search_pair(g, paths, &from, s->to_s, &least)) {
        s->miss_m = INFINITY;
    }
    offer(s, index, least);
}

/* Flies the bodies that are needed on to `to_s`, which makes the next span. */
static bool next_span(scan *s, double to_s) {
    s->from_s = s->to_s;
    s->to_s = to_s;
    for (size_t body = 0u; body < s->block->world->bodies; body++) {
        track *const t = &s->tracks[body];
        if (t->is_needed) {
            const tick_path *const path = path_of(s, body);
            memcpy(t->from, t->to, sizeof t->from);
            if (!follow_path(path, s->from_s, to_s, t->to)) {
                return false;
            }
            const double burn_s =
                fmin(to_s, path->delay_s + path->burn_s) - fmax(s->from_s, path->delay_s);
            const double mass_kg = scanned_state(s, s->row + 1u, body)[COLUMN_MASS];
            bound_forces(s, body, burn_s > 0.0 ? norm3(path->force_n) * burn_s / mass_kg : 0.0);
        }
    }
    return true;
}

static double max_span_s(const scan *s) {
    double rate_rad_s = 0.0;
    for (size_t body = 0u; body < s->block->world->bodies; body++) {
        if (s->tracks[body].is_needed) {
            const gravity_field *const field = &s->block->world->gravity;
            rate_rad_s = greater(rate_rad_s, turn_rate_rad_s(field, s->tracks[body].to));
        }
    }
    return MAX_SPAN_RAD / rate_rad_s;
}

/* False if the paths could not be followed. */
static bool scan_in_spans(scan *s, double from_s, double step_s, const bool *is_open) {
    for (size_t body = 0u; body < s->block->world->bodies; body++) {
        memcpy(s->tracks[body].to, s->tracks[body].from, sizeof s->tracks[body].to);
    }
    s->to_s = 0.0;
    if (!next_span(s, from_s)) {
        return false;
    }
    while (s->to_s < step_s) {
        const double to_s = fmin(step_s, s->to_s + max_span_s(s));
        if (!(to_s > s->to_s) || !next_span(s, to_s)) {
            return false;
        }
        for (size_t n = 0u; n < s->count; n++) {
            gauge_reading least;
            if (is_open[n] && may_dip(s, n, &least)) {
                search_gauge(s, n, least);
            }
        }
    }
    return true;
}

static void load_tick(scan *s, size_t row, size_t next_row, double step_s) {
    s->row = row;
    s->tick_s = (double)(s->block->first_tick + (int64_t)row) * step_s;
    s->from_s = 0.0;
    s->to_s = (double)(next_row - row) * step_s;
    for (size_t body = 0u; body < s->block->world->bodies; body++) {
        track *const t = &s->tracks[body];
        memcpy(t->from, scanned_state(s, row, body), sizeof t->from);
        memcpy(t->to, scanned_state(s, next_row, body), sizeof t->to);
        t->is_needed = t->has_path = false;
    }
}

/* Returns what `set_reaches` does. */
static double bound_tick(const scan *s) {
    for (size_t body = 0u; body < s->block->world->bodies; body++) {
        bound_forces(s, body,
                     scanned_state(s, s->row + 1u, body)[COLUMN_DELTA_V] -
                         scanned_state(s, s->row, body)[COLUMN_DELTA_V]);
    }
    return set_reaches(s);
}

/* `from_s` counts from the start of the tick. */
static void scan_tick(scan *s, double from_s, double step_s) {
    const double share = bound_tick(s);
    bool is_open[s->count];
    bool is_any_open = false;
    gauge_reading least;
    for (size_t n = 0u; n < s->count; n++) {
        is_open[n] = from_s > 0.0 || (!is_far(s, &s->gauges[n], share) && may_dip(s, n, &least));
        if (is_open[n]) {
            is_any_open = true;
            s->tracks[s->gauges[n].body].is_needed = true;
            s->tracks[s->gauges[n].origin].is_needed = true;
        }
    }
    if (!is_any_open) {
        return;
    }
    if (from_s > 0.0 || !(step_s <= max_span_s(s))) {
        if (!scan_in_spans(s, fmax(from_s, 0.0), step_s, is_open)) {
            s->miss_m = INFINITY;
        }
        return;
    }
    for (size_t n = 0u; n < s->count; n++) {
        if (is_open[n] && may_dip(s, n, &least)) {
            search_gauge(s, n, least);
        }
    }
}

double lower_minima(const flown_block *block, double from_s, const gauge *gauges, size_t count,
                    minimum *minima) {
    if (count == 0u) {
        return 0.0;
    }
    const double step_s = (double)block->world->step_ns / 1e9;
    track tracks[block->world->bodies];
    memset(tracks, 0, sizeof tracks);
    scan s = {.block = block, .gauges = gauges, .count = count, .minima = minima, .tracks = tracks};
    for (size_t n = 0u; n < count; n++) {
        s.has_off_centre |= norm3(gauges[n].centre_m) > 0.0;
    }
    for (size_t row = 0u; row < block->ticks; row++) {
        load_tick(&s, row, row + 1u, step_s);
        if (from_s - s.tick_s < step_s) {
            scan_tick(&s, from_s - s.tick_s, step_s);
        }
    }
    /* The last row alone, for a block of no ticks or a `from_s` at its very end. */
    load_tick(&s, block->ticks, block->ticks, step_s);
    for (size_t n = 0u; n < count && (block->ticks == 0u ? s.tick_s >= from_s : s.tick_s == from_s);
         n++) {
        gauge_reading least;
        may_dip(&s, n, &least);
    }
    return s.miss_m;
}

static int widest_axis(const track *tracks, size_t count) {
    double spreads_m[3] = {0.0, 0.0, 0.0};
    for (size_t n = 1u; n < count; n++) {
        for (int k = 0; k < 3; k++) {
            spreads_m[k] += fabs(tracks[n].from[k] - tracks[0].from[k]);
        }
    }
    const int axis = spreads_m[1] > spreads_m[0];
    return spreads_m[2] > spreads_m[axis] ? 2 : axis;
}

/* By insertion, since the order changes little from one tick to the next. */
static void sort_along(const track *tracks, int axis, size_t *order, size_t count) {
    for (size_t n = 1u; n < count; n++) {
        const size_t body = order[n];
        size_t place = n;
        for (; place > 0u && tracks[order[place - 1u]].from[axis] > tracks[body].from[axis];
             place--) {
            order[place] = order[place - 1u];
        }
        order[place] = body;
    }
}

/* Sweep and prune: `is_far` holds for every pair that is further apart than this along one axis. */
static void mark_in_tick(scan *s, gauge *pair, double within_m, size_t *order, bool *is_near) {
    const size_t count = s->block->world->fleet_size;
    const double share = bound_tick(s);
    const int axis = widest_axis(s->tracks, count);
    sort_along(s->tracks, axis, order, count);
    double max_reach_m = 0.0;
    for (size_t n = 0u; n < count; n++) {
        max_reach_m = greater(max_reach_m, s->tracks[n].reach_m);
    }
    for (size_t n = 0u; n < count; n++) {
        const track *const one = &s->tracks[order[n]];
        const double far_m = within_m + one->reach_m + max_reach_m;
        for (size_t m = n + 1u;
             m < count && !(share * (s->tracks[order[m]].from[axis] - one->from[axis]) > far_m);
             m++) {
            pair->body = order[n] < order[m] ? order[n] : order[m];
            pair->origin = order[n] + order[m] - pair->body;
            bool *const mark = &is_near[pair->body * count + pair->origin];
            gauge_reading least;
            s->minima->value_m = within_m;
            *mark = *mark || (!is_far(s, pair, share) &&
                              (may_dip(s, 0u, &least) || least.value_m <= within_m));
        }
    }
}

void mark_near_pairs(const flown_block *block, double within_m, bool *is_near) {
    const double step_s = (double)block->world->step_ns / 1e9;
    track tracks[block->world->bodies];
    size_t order[block->world->fleet_size];
    for (size_t n = 0u; n < block->world->fleet_size; n++) {
        order[n] = n;
    }
    gauge pair = {.sign = 1.0};
    minimum least = {.value_m = within_m};
    scan s = {.block = block, .gauges = &pair, .count = 1u, .minima = &least, .tracks = tracks};
    for (size_t row = 0u; row < block->ticks; row++) {
        load_tick(&s, row, row + 1u, step_s);
        mark_in_tick(&s, &pair, within_m, order, is_near);
    }
}

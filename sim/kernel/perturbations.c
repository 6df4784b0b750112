/* Flight under the small, costly forces: a large field, the Sun and Moon, sunlight and real air.
 *
 * A tick is cut into spans that suit the field's shortest waves. Each body's path through a span is
 * predicted, these forces are worked out at its three Gauss-Legendre nodes, and the integrator then
 * flies the span with the quadratic through them. That is of sixth order, whenever the burns begin
 * and end, and the field is asked for all the fleet's nodes at once. The prediction is repeated
 * until the forces have settled: in low Earth orbit, once with a coarse field and once in full. */
#include "kernel.h"

#define MAX_SPAN_RAD 0.05      /* of the orbit */
#define MAX_WAVE_RAD 3.0       /* of the shortest wave that is felt, in a span */
#define FELT_SHARE 1e-10       /* of gravity: a degree that is weaker does not shorten the span */
#define NEGLIGIBLE_SHARE 1e-14 /* and one that is weaker than this is left out */
#define SETTLED_SHARE 1e-13
#define COARSE_DEGREE 12
#define MAX_PASSES 8
#define MOON_SPEED_M_S 1100.0

enum {
    SKY_EQUATOR = 0,
    SKY_TILT = 9,
    SKY_ANGLE = 18,
    SKY_SUN = 19,
    SKY_MOON = 22
};

typedef struct {
    double to_body[3][3];
    double sun_m[3];
    double moon_m[3];
} sky;

/* The bodies that feel these forces, over one span. */
typedef struct {
    const dynamics *world;
    size_t count;
    const tick_path *paths[MAX_BODIES];
    const double *starts[MAX_BODIES];
    double from_s; /* from the start of the tick */
    double span_s;
    sky skies[NODES];
    double nodes_m[MAX_BODIES][NODES][3];
    double sunlight_m_s2[MAX_BODIES][NODES][3];
    double pulls_m_s2[MAX_BODIES][NODES][3];
    span_forces forces[MAX_BODIES];
} span;

static sky sky_at(const perturbation_model *model, double time_s) {
    double row[SKY_COLUMNS];
    interpolate(&model->sky, time_s, row);
    const double c = cos(row[SKY_ANGLE]);
    const double s = sin(row[SKY_ANGLE]);
    sky out;
    for (int k = 0; k < 3; k++) {
        const double *const column = &row[SKY_EQUATOR + k];
        const double turned[3] = {c * column[0] + s * column[3], c * column[3] - s * column[0],
                                  column[6]};
        for (int j = 0; j < 3; j++) {
            out.to_body[j][k] = dot3(&row[SKY_TILT + 3 * j], turned);
        }
        out.sun_m[k] = row[SKY_SUN + k];
        out.moon_m[k] = row[SKY_MOON + k];
    }
    return out;
}

static double node_s(const span *s, int node) {
    return s->from_s + s->span_s * (0.5 + (node - 1) * NODE_OFFSET);
}

/* The highest degree whose pull at this radius is over a share of gravity. */
static int degree_above(const harmonic_field *field, double radius_m, double share) {
    const double ratio = fmin(1.0, field->radius_m / radius_m);
    double power = ratio;
    int degree = 0;
    for (int n = 2; n <= field->degree; n++) {
        power *= ratio;
        degree = field->strengths[n] * power > share ? n : degree;
    }
    return degree;
}

static double max_span_s(const span *s) {
    const dynamics *const world = s->world;
    const perturbation_model *const model = world->perturbations;
    const sky now = sky_at(model, s->paths[0]->start_s + s->from_s);
    double rate_rad_s = 0.0;
    double low_m = INFINITY;
    for (size_t i = 0u; i < s->count; i++) {
        const double *const state = s->starts[i];
        rate_rad_s = fmax(rate_rad_s, turn_rate_rad_s(&world->gravity, state));
        low_m = fmin(low_m, norm3(state));
        if (model->moon_mu_m3_s2 > 0.0) { /* a body may pass near it */
            const double to_moon_m[3] = {now.moon_m[0] - state[0], now.moon_m[1] - state[1],
                                         now.moon_m[2] - state[2]};
            rate_rad_s = fmax(rate_rad_s, (norm3(&state[3]) + MOON_SPEED_M_S) / norm3(to_moon_m));
        }
    }
    const int degree = degree_above(&model->field, low_m, FELT_SHARE);
    const double wave_rad_s = degree * (rate_rad_s + fabs(world->gravity.rotation_rad_s));
    return 1.0 / fmax(rate_rad_s / MAX_SPAN_RAD, wave_rad_s / MAX_WAVE_RAD);
}

/* A path that ends early stays where it was last whole: it is about to end the flight anyway. */
static void predict_nodes(span *s) {
    for (size_t i = 0u; i < s->count; i++) {
        double state[6];
        memcpy(state, s->starts[i], sizeof state);
        bool is_whole = true;
        for (int node = 0; node < NODES; node++) {
            const double from_s = node == 0 ? s->from_s : node_s(s, node - 1);
            is_whole = is_whole &&
                       fly_path(s->paths[i], &s->forces[i], from_s, node_s(s, node), state).cause ==
                           END_NONE;
            const double *const last = node == 0 ? s->starts[i] : s->nodes_m[i][node - 1];
            memcpy(s->nodes_m[i][node], is_whole ? state : last, sizeof s->nodes_m[i][node]);
        }
    }
}

static void to_body_axes(const sky *at, const double r[3], double out[3]) {
    for (int k = 0; k < 3; k++) {
        out[k] = dot3(at->to_body[k], r);
    }
}

static bool sample_air(span *s) {
    double positions_m[MAX_BODIES][3];
    double ratios[MAX_BODIES];
    for (size_t i = 0u; i < s->count; i++) {
        to_body_axes(&s->skies[1], s->nodes_m[i][1], positions_m[i]);
    }
    const double time_s = s->paths[0]->start_s + node_s(s, 1);
    if (!density_ratios(&s->world->air, time_s, s->count, positions_m, ratios)) {
        return false;
    }
    for (size_t i = 0u; i < s->count; i++) {
        s->forces[i].density_ratio = ratios[i];
    }
    return true;
}

static void sample_sunlight(span *s, size_t i) {
    const tick_path *const path = s->paths[i];
    memset(s->sunlight_m_s2[i], 0, sizeof s->sunlight_m_s2[i]);
    if (path->craft->radiation_area_m2 == 0.0) {
        return;
    }
    double shares[NODES];
    lit_shares(s->world->gravity.radius_m, s->skies[1].sun_m, s->nodes_m[i], shares);
    for (int node = 0; node < NODES; node++) {
        const double burnt_s = fmin(fmax(node_s(s, node) - path->delay_s, 0.0), path->burn_s);
        const double mass_kg = path->mass_kg - path->flow_kg_s * burnt_s;
        double *const push = s->sunlight_m_s2[i][node];
        for (int k = 0; k < 3; k++) {
            push[k] = s->nodes_m[i][node][k] - s->skies[node].sun_m[k];
        }
        const double distance_m = norm3(push);
        if (has_faces(path->craft)) {
            shares[node] *=
                area_share(path->craft->attitude, s->nodes_m[i][node], &s->starts[i][3], push);
        }
        const double scale = shares[node] * s->world->perturbations->sunlight_n *
                             path->craft->radiation_area_m2 /
                             (mass_kg * distance_m * distance_m * distance_m);
        for (int k = 0; k < 3; k++) {
            push[k] *= scale;
        }
    }
}

static void sample_field(span *s, int degree) {
    const size_t points = s->count * NODES;
    for (size_t first = 0u; first < points; first += LANES) {
        double fixed_m[3][LANES];
        double fixed_m_s2[3][LANES];
        for (size_t lane = 0u; lane < LANES; lane++) {
            const size_t point = first + lane < points ? first + lane : first;
            double r[3];
            to_body_axes(&s->skies[point % NODES], s->nodes_m[point / NODES][point % NODES], r);
            for (int k = 0; k < 3; k++) {
                fixed_m[k][lane] = r[k];
            }
        }
        harmonics_at(&s->world->perturbations->field, degree, &fixed_m[0][0], &fixed_m_s2[0][0]);
        for (size_t lane = 0u; lane < LANES && first + lane < points; lane++) {
            const size_t point = first + lane;
            const sky *const at = &s->skies[point % NODES];
            for (int k = 0; k < 3; k++) {
                s->pulls_m_s2[point / NODES][point % NODES][k] =
                    at->to_body[0][k] * fixed_m_s2[0][lane] +
                    at->to_body[1][k] * fixed_m_s2[1][lane] +
                    at->to_body[2][k] * fixed_m_s2[2][lane];
            }
        }
    }
}

/* Its pull on the body, less its pull on the centre of the frame. */
static void add_third_body(double mu_m3_s2, const double at_m[3], const double r[3],
                           double out[3]) {
    if (mu_m3_s2 > 0.0) {
        const double apart_m[3] = {at_m[0] - r[0], at_m[1] - r[1], at_m[2] - r[2]};
        const double direct = mu_m3_s2 / (dot3(apart_m, apart_m) * norm3(apart_m));
        const double indirect = mu_m3_s2 / (dot3(at_m, at_m) * norm3(at_m));
        for (int k = 0; k < 3; k++) {
            out[k] += direct * apart_m[k] - indirect * at_m[k];
        }
    }
}

/* The field has J2 about the pole of the day, and the integrator already has it about +z. */
static void take_away_j2(const gravity_field *field, const double r[3], double out[3]) {
    const double per_r2 = 1.0 / dot3(r, r);
    const double scale = 1.5 * field->cosine[2][0] * field->mu_m3_s2 * field->radius_m *
                         field->radius_m * per_r2 * per_r2 * sqrt(per_r2);
    for (int k = 0; k < 3; k++) {
        out[k] -= scale * r[k] * ((k == 2 ? 3.0 : 1.0) - 5.0 * r[2] * r[2] * per_r2);
    }
}

/* Fits a body's quadratic. True if the change is too small to move its nodes to other forces. */
static bool fit_forces(span *s, size_t i) {
    const perturbation_model *const model = s->world->perturbations;
    double (*const pulls)[3] = s->pulls_m_s2[i];
    for (int node = 0; node < NODES; node++) {
        const double *const r = s->nodes_m[i][node];
        take_away_j2(&s->world->gravity, r, pulls[node]);
        add_third_body(model->sun_mu_m3_s2, s->skies[node].sun_m, r, pulls[node]);
        add_third_body(model->moon_mu_m3_s2, s->skies[node].moon_m, r, pulls[node]);
        for (int k = 0; k < 3; k++) {
            pulls[node][k] += s->sunlight_m_s2[i][node][k];
        }
    }
    double (*const terms)[3] = s->forces[i].terms_m_s2;
    double change_m_s2[3];
    for (int k = 0; k < 3; k++) {
        change_m_s2[k] = pulls[1][k] - (terms[0][k] + 0.5 * terms[1][k] + 0.25 * terms[2][k]);
        terms[2][k] =
            (0.5 * (pulls[0][k] + pulls[2][k]) - pulls[1][k]) / (NODE_OFFSET * NODE_OFFSET);
        terms[1][k] = (pulls[2][k] - pulls[0][k]) / (2.0 * NODE_OFFSET) - terms[2][k];
        terms[0][k] = pulls[1][k] - 0.5 * terms[1][k] - 0.25 * terms[2][k];
    }
    const double moved_m = norm3(change_m_s2) * s->span_s * s->span_s;
    return moved_m * norm3(pulls[1]) * norm3(s->nodes_m[i][1]) <=
           SETTLED_SHARE * model->field.mu_m3_s2;
}

/* False if the air gave no density. */
static bool sample_forces(span *s) {
    const perturbation_model *const model = s->world->perturbations;
    const double tick_s = s->paths[0]->start_s;
    for (int node = 0; node < NODES; node++) {
        s->skies[node] = sky_at(model, tick_s + node_s(s, node));
    }
    for (size_t i = 0u; i < s->count; i++) {
        s->forces[i] = (span_forces){tick_s + s->from_s, 1.0 / s->span_s, {{0.0}}, 1.0, true};
    }
    predict_nodes(s);
    double low_m = INFINITY;
    for (size_t i = 0u; i < s->count; i++) {
        low_m = fmin(low_m, fmin(norm3(s->nodes_m[i][0]), norm3(s->nodes_m[i][NODES - 1])));
        sample_sunlight(s, i);
    }
    if (s->world->air.sample != NULL && !sample_air(s)) {
        return false;
    }
    const int needed = degree_above(&model->field, low_m, NEGLIGIBLE_SHARE);
    const int degree = needed > 2 ? needed : model->field.degree < 2 ? 0 : 2;
    for (int pass = 0; pass < MAX_PASSES; pass++) {
        const bool is_coarse = pass == 0 && degree > COARSE_DEGREE;
        if (pass > 0) {
            predict_nodes(s);
        }
        sample_field(s, is_coarse ? COARSE_DEGREE : degree);
        bool is_settled = !is_coarse;
        for (size_t i = 0u; i < s->count; i++) {
            is_settled = fit_forces(s, i) && is_settled;
        }
        if (is_settled) {
            break;
        }
    }
    return true;
}

flight_end fly_perturbed(const tick_path *paths, size_t count, double from_s, double to_s,
                         double *rows) {
    span s;
    s.world = paths[0].world;
    s.count = 0u;
    size_t bodies[MAX_BODIES];
    flight_end first = {END_NONE, 0.0, 0u};
    for (size_t i = 0u; i < count; i++) {
        double *const state = &rows[i * COLUMNS];
        if (paths[i].craft->ephemeris != NULL) {
            interpolate(paths[i].craft->ephemeris, paths[i].start_s + to_s, state);
        } else if (paths[i].craft->is_unperturbed) {
            first = earlier_end(first, fly_path(&paths[i], NULL, from_s, to_s, state), i);
        } else {
            s.paths[s.count] = &paths[i];
            s.starts[s.count] = state;
            bodies[s.count++] = i;
        }
    }
    for (s.from_s = from_s; s.count > 0u && s.from_s < to_s && first.cause == END_NONE;) {
        const double spans = ceil((to_s - s.from_s) / max_span_s(&s));
        const double end_s = spans > 1.0 ? s.from_s + (to_s - s.from_s) / spans : to_s;
        s.span_s = end_s - s.from_s;
        if (!(s.span_s > 0.0) || !sample_forces(&s)) {
            const int cause = s.span_s > 0.0 ? END_NO_DENSITY : END_NOT_PHYSICAL;
            return (flight_end){cause, paths[0].start_s + s.from_s, bodies[0]};
        }
        for (size_t i = 0u; i < s.count; i++) {
            double *const state = &rows[bodies[i] * COLUMNS];
            s.forces[i].is_prediction = false;
            const flight_end end = fly_path(s.paths[i], &s.forces[i], s.from_s, end_s, state);
            first = earlier_end(first, end, bodies[i]);
        }
        s.from_s = end_s;
    }
    return first;
}

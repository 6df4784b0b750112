/* The conical shadow of a spherical body. */
#include "kernel.h"

#define SUN_RADIUS_M 695700e3
#define PI 3.141592653589793
#define SLICES 64 /* of a span that meets the penumbra, which lasts about 8 s in low orbit */
#define SKY_SUN 19
#define MIN_STEP_RAD 2e-3 /* of the orbit: a shorter eclipse hides next to none of the Sun */
#define MAX_STEP_RAD 0.1
#define EDGE_S 1e-4

/* As seen from a spacecraft: the two discs' radii, and the angle between their centres. */
typedef struct {
    double sun_rad;
    double body_rad;
    double apart_rad;
} discs;

static double clamped(double cosine) {
    return fmax(-1.0, fmin(cosine, 1.0));
}

static discs discs_from(double body_radius_m, const double sun_m[3], const double r[3]) {
    const double to_sun_m[3] = {sun_m[0] - r[0], sun_m[1] - r[1], sun_m[2] - r[2]};
    const double distance_m = norm3(to_sun_m);
    const double radius_m = norm3(r);
    return (discs){SUN_RADIUS_M / distance_m, asin(clamped(body_radius_m / radius_m)),
                   acos(clamped(-dot3(r, to_sun_m) / (radius_m * distance_m)))};
}

static double lit_share(discs d) {
    const double a = d.sun_rad, b = d.body_rad, c = d.apart_rad;
    if (c >= a + b) {
        return 1.0;
    }
    if (c <= fabs(a - b)) {
        return b >= a ? 0.0 : 1.0 - b * b / (a * a);
    }
    const double x = (c * c + a * a - b * b) / (2.0 * c); /* from the Sun's centre to the chord */
    const double hidden = a * a * acos(clamped(x / a)) + b * b * acos(clamped((c - x) / b)) -
                          c * sqrt(fmax(0.0, a * a - x * x));
    return 1.0 - hidden / (PI * a * a);
}

void lit_shares(double body_radius_m, const double sun_m[3], double nodes_m[NODES][3],
                double shares[NODES]) {
    static const double WEIGHTS[NODES] = {5.0 / 18.0, 8.0 / 18.0, 5.0 / 18.0};
    const discs middle = discs_from(body_radius_m, sun_m, nodes_m[1]);
    const double chord_m[3] = {nodes_m[2][0] - nodes_m[0][0], nodes_m[2][1] - nodes_m[0][1],
                               nodes_m[2][2] - nodes_m[0][2]};
    /* The limb moves by no more than the path's length over the distance to it. */
    const double sweep_rad = norm3(chord_m) / (norm3(nodes_m[1]) * cos(middle.body_rad));
    const bool is_even = fabs(middle.apart_rad - middle.body_rad) > middle.sun_rad + sweep_rad;
    for (int node = 0; node < NODES; node++) {
        shares[node] = is_even ? lit_share(middle) : 0.0;
    }
    for (int slice = 0; slice < SLICES && !is_even; slice++) {
        const double x = ((slice + 0.5) / SLICES - 0.5) / NODE_OFFSET;
        const double basis[NODES] = {0.5 * x * (x - 1.0), 1.0 - x * x, 0.5 * x * (x + 1.0)};
        double r[3];
        for (int k = 0; k < 3; k++) {
            r[k] = basis[0] * nodes_m[0][k] + basis[1] * nodes_m[1][k] + basis[2] * nodes_m[2][k];
        }
        const double share = lit_share(discs_from(body_radius_m, sun_m, r));
        for (int node = 0; node < NODES; node++) {
            shares[node] += share * basis[node] / (SLICES * WEIGHTS[node]);
        }
    }
}

/* A point of a coast, and the angle between the Sun's limb and the body's. */
typedef struct {
    double time_s;
    double state[6];
    double gap_rad;
} sighting;

static bool sight(const tick_path *coast, const sighting *from, double time_s, sighting *to) {
    const dynamics *const world = coast->world;
    double sky[SKY_COLUMNS];
    *to = *from;
    to->time_s = time_s;
    const bool flies = time_s <= from->time_s ||
                       fly_path(coast, NULL, from->time_s, time_s, to->state).cause == END_NONE;
    interpolate(&world->perturbations->sky, coast->start_s + time_s, sky);
    const discs seen = discs_from(world->gravity.radius_m, &sky[SKY_SUN], to->state);
    to->gap_rad = seen.apart_rad - seen.body_rad - seen.sun_rad;
    return flies;
}

/* Moves on to where light and shadow next change places, or to `end_s`. The gap closes no faster
 * than twice the speed over the distance to the limb. */
static void go_to_edge(const tick_path *coast, double end_s, sighting *at) {
    const double radius_m = coast->world->gravity.radius_m;
    const bool is_lit = at->gap_rad >= 0.0;
    sighting next = *at;
    while ((next.gap_rad >= 0.0) == is_lit) {
        *at = next;
        const double limb_m = sqrt(fmax(1.0, dot3(at->state, at->state) - radius_m * radius_m));
        const double step_rad = fabs(at->gap_rad) * limb_m / (2.5 * norm3(at->state));
        const double step_s = fmin(fmax(step_rad, MIN_STEP_RAD), MAX_STEP_RAD) /
                              turn_rate_rad_s(&coast->world->gravity, at->state);
        if (at->time_s + step_s * (step_rad > MIN_STEP_RAD) >= end_s ||
            !sight(coast, at, fmin(end_s, at->time_s + step_s), &next)) {
            at->time_s = end_s;
            return;
        }
    }
    while (next.time_s - at->time_s > EDGE_S) {
        sighting middle;
        (void)sight(coast, at, 0.5 * (at->time_s + next.time_s), &middle);
        *((middle.gap_rad >= 0.0) == is_lit ? at : &next) = middle;
    }
    *at = is_lit ? *at : next;
}

void keep_burn_in_sunlight(const dynamics *world, double start_s, const double state[6],
                           vehicle *craft) {
    static const vehicle PARTICLE;
    const tick_path coast = {
        .world = world, .craft = &PARTICLE, .start_s = start_s, .mass_kg = 1.0};
    const double step_s = (double)world->step_ns / 1e9;
    const double from_s = fmin(craft->delay_s, step_s);
    const double to_s = fmin(from_s + craft->burn_s, step_s);
    sighting tick = {0};
    sighting at;
    memcpy(tick.state, state, sizeof tick.state);
    (void)sight(&coast, &tick, from_s, &at);
    if (at.gap_rad < 0.0) {
        go_to_edge(&coast, to_s, &at);
    }
    const double lit_s = at.time_s;
    go_to_edge(&coast, to_s, &at);
    if (lit_s > from_s || at.time_s < to_s) {
        for (size_t n = 0u; has_nozzles(craft) && n < craft->attitude->nozzle_count; n++) {
            craft->attitude->nozzles[n].on_s *= (at.time_s - lit_s) / (to_s - from_s);
        }
        craft->delay_s = lit_s;
        craft->burn_s = at.time_s - lit_s;
    }
}

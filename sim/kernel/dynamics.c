/* Finite burns, drag, and the integrator.
 *
 * The integrator extrapolates leapfrog steps to zero length (Gragg, Bulirsch and Stoer). Its order
 * and its steps follow from the angle that the orbit turns through, so accuracy does not depend on
 * the flight software's tick. A burn's end is always the end of a step. */
#include "kernel.h"

#define MOST_LEVELS 4
#define LONGEST_STEP_RAD 0.04 /* at eighth order */
#define SIXTH_ORDER_STEP_RAD 0.012
#define FOURTH_ORDER_STEP_RAD 0.0015
#define IMPULSE_TOLERANCE 1e-9 /* so that rounding does not refuse exactly one minimum impulse */

/* A stretch of flight with constant force. */
typedef struct {
    const dynamics *world;
    double start_s;
    double mass_kg; /* at the start */
    double flow_kg_s;
    double force_n[3];
    double drag_area_m2;
    bool is_burning;
} arc;

static void add_drag(const arc *leg, double mass_kg, const double r[3], const double v[3],
                     double out[3]) {
    const atmosphere *const air = &leg->world->air;
    const double spin = leg->world->gravity.rotation_rad_s;
    const double wind[3] = {v[0] + spin * r[1], v[1] - spin * r[0], v[2]};
    const double density =
        air->density_kg_m3 * exp((air->base_radius_m - sqrt(dot3(r, r))) / air->scale_height_m);
    const double scale = 0.5 * density * leg->drag_area_m2 / mass_kg * sqrt(dot3(wind, wind));
    for (int k = 0; k < 3; k++) {
        out[k] -= scale * wind[k];
    }
}

static void accelerate(const arc *leg, double elapsed_s, const double r[3], const double v[3],
                       double out[3]) {
    const double mass_kg = leg->mass_kg - leg->flow_kg_s * elapsed_s;
    gravity_at(&leg->world->gravity, leg->start_s + elapsed_s, r, out);
    if (leg->is_burning) {
        const double per_mass = 1.0 / mass_kg;
        for (int k = 0; k < 3; k++) {
            out[k] += leg->force_n[k] * per_mass;
        }
    }
    if (leg->drag_area_m2 > 0.0) {
        add_drag(leg, mass_kg, r, v, out);
    }
}

/* The departure from straight flight, which keeps rounding small beside the state itself. */
static void leapfrog(const arc *leg, double elapsed_s, double span_s, int steps,
                     const double state[6], const double first[3], double change[6]) {
    const double h = span_s / steps;
    double acceleration[3] = {first[0], first[1], first[2]};
    memset(change, 0, 6 * sizeof *change);
    for (int n = 1; n <= steps; n++) {
        double r[3];
        double v[3];
        for (int k = 0; k < 3; k++) {
            change[3 + k] += 0.5 * h * acceleration[k];
            change[k] += h * change[3 + k];
            r[k] = state[k] + (n * h * state[3 + k] + change[k]);
            v[k] = state[3 + k] + change[3 + k] + 0.5 * h * acceleration[k]; /* only for drag */
        }
        accelerate(leg, elapsed_s + n * h, r, v, acceleration);
        for (int k = 0; k < 3; k++) {
            change[3 + k] += 0.5 * h * acceleration[k];
        }
    }
}

static void extrapolated_step(const arc *leg, double elapsed_s, double span_s, int levels,
                              double state[6]) {
    /* Lagrange's weights at zero for the points 1/n^2, with two, three and four levels. */
    static const double WEIGHTS[MOST_LEVELS - 1][MOST_LEVELS] = {
        {-1.0 / 3.0, 4.0 / 3.0, 0.0, 0.0},
        {1.0 / 24.0, -16.0 / 15.0, 81.0 / 40.0, 0.0},
        {-1.0 / 360.0, 16.0 / 45.0, -729.0 / 280.0, 1024.0 / 315.0},
    };
    double first[3];
    double total[6] = {0.0};
    accelerate(leg, elapsed_s, state, &state[3], first);
    for (int level = 0; level < levels; level++) {
        double change[6];
        leapfrog(leg, elapsed_s, span_s, level + 1, state, first, change);
        for (int k = 0; k < 6; k++) {
            total[k] += WEIGHTS[levels - 2][level] * change[k];
        }
    }
    for (int k = 0; k < 3; k++) {
        state[k] += span_s * state[3 + k] + total[k];
        state[3 + k] += total[3 + k];
    }
}

/* False if the flight ends at or under the surface. */
static bool fly(const arc *leg, double duration_s, double state[6]) {
    const gravity_field *const field = &leg->world->gravity;
    /* Short wavelengths of the field pass faster than the orbit turns. */
    const double haste = field->degree > 6 ? field->degree / 6.0 : 1.0;
    double remaining_s = duration_s;
    for (;;) {
        const double r2 = dot3(state, state);
        if (!(r2 > field->radius_m * field->radius_m)) {
            return false;
        }
        if (remaining_s <= 0.0) {
            return true;
        }
        const double speed2 = fmax(dot3(&state[3], &state[3]), field->mu_m3_s2 / sqrt(r2));
        const double angle_rad = haste * remaining_s * sqrt(speed2 / r2);
        const double steps =
            angle_rad > LONGEST_STEP_RAD ? ceil(angle_rad / LONGEST_STEP_RAD) : 1.0;
        const int levels = angle_rad <= FOURTH_ORDER_STEP_RAD  ? 2
                           : angle_rad <= SIXTH_ORDER_STEP_RAD ? 3
                                                               : MOST_LEVELS;
        const double span_s = remaining_s / steps;
        if (!(remaining_s - span_s < remaining_s)) {
            return false; /* the state is no longer finite */
        }
        extrapolated_step(leg, duration_s - remaining_s, span_s, levels, state);
        remaining_s -= span_s;
    }
}

/* What the thruster makes of its command. Returns how long it burns. */
static double ignite(const vehicle *craft, const double *pointing_rad, double most_s, arc *leg) {
    const double *const f = craft->force_n;
    if (!(craft->burn_s > 0.0)) {
        return 0.0;
    }
    const double commanded_n = sqrt(dot3(f, f));
    const double thrust_n = craft->efficiency * fmin(commanded_n, craft->max_thrust_n);
    if (!(thrust_n > 0.0) || !isfinite(commanded_n) ||
        commanded_n * craft->burn_s < craft->min_impulse_n_s * (1.0 - IMPULSE_TOLERANCE)) {
        return 0.0;
    }
    double direction[3] = {f[0], f[1], f[2]};
    if (pointing_rad != NULL) {
        for (int k = 0; k < 3; k++) {
            direction[k] += pointing_rad[(k + 1) % 3] * f[(k + 2) % 3] -
                            pointing_rad[(k + 2) % 3] * f[(k + 1) % 3];
        }
    }
    const double scale = thrust_n / sqrt(dot3(direction, direction));
    for (int k = 0; k < 3; k++) {
        leg->force_n[k] = scale * direction[k];
    }
    leg->flow_kg_s = thrust_n / craft->exhaust_speed_m_s;
    const double burn_s = fmin(craft->burn_s, most_s);
    const double propellant_kg = fmax(0.0, leg->mass_kg - craft->dry_mass_kg);
    return leg->flow_kg_s * burn_s > propellant_kg ? propellant_kg / leg->flow_kg_s : burn_s;
}

static bool coast(const dynamics *world, const vehicle *craft, double time_s, double duration_s,
                  double truth[COLUMNS]) {
    const arc leg = {world, time_s, truth[COLUMN_MASS], 0.0, {0.0}, craft->drag_area_m2, false};
    return fly(&leg, duration_s, truth);
}

static bool advance_body(const dynamics *world, vehicle *craft, const double *pointing_rad,
                         double time_s, double step_s, double truth[COLUMNS]) {
    const double delay_s = craft->burn_s > 0.0 ? fmin(craft->delay_s, step_s) : 0.0;
    arc leg = {world, time_s + delay_s, truth[COLUMN_MASS], 0.0, {0.0}, craft->drag_area_m2, true};
    const double burn_s = ignite(craft, pointing_rad, step_s - delay_s, &leg);
    craft->last_delta_v_m_s = 0.0;
    if (!(burn_s > 0.0)) {
        return coast(world, craft, time_s, step_s, truth);
    }
    if (!coast(world, craft, time_s, delay_s, truth) || !fly(&leg, burn_s, truth)) {
        return false;
    }
    const double burnt_kg = leg.flow_kg_s * burn_s;
    craft->last_delta_v_m_s = burnt_kg > 0.0
                                  ? -craft->exhaust_speed_m_s * log1p(-burnt_kg / leg.mass_kg)
                                  : sqrt(dot3(leg.force_n, leg.force_n)) * burn_s / leg.mass_kg;
    truth[COLUMN_DELTA_V] += craft->last_delta_v_m_s;
    truth[COLUMN_MASS] -= burnt_kg;
    return coast(world, craft, leg.start_s + burn_s, step_s - delay_s - burn_s, truth);
}

int advance(dynamics *world, size_t row) {
    const double step_s = (double)world->step_ns / 1e9;
    const double time_s = (double)((world->first_tick + (int64_t)row) * world->step_ns) / 1e9;
    double *const next = &world->truth[(row + 1u) * world->bodies * COLUMNS];
    memcpy(next, next - world->bodies * COLUMNS, world->bodies * COLUMNS * sizeof *next);
    for (size_t i = 0u; i < world->bodies; i++) {
        const double *const pointing_rad =
            world->pointing_noise_rad != NULL && i < world->fleet_size
                ? &world->pointing_noise_rad[3u * (row * world->fleet_size + i)]
                : NULL;
        if (!advance_body(world, &world->vehicles[i], pointing_rad, time_s, step_s,
                          &next[i * COLUMNS])) {
            return (int)i;
        }
    }
    return -1;
}

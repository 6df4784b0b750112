/* Finite burns, drag, and the integrator.
 *
 * The integrator extrapolates leapfrog steps to zero length (Gragg, Bulirsch and Stoer). Its order
 * and its steps follow from the angle that the orbit turns through, so accuracy does not depend on
 * the flight software's tick. A burn's end is always the end of a step. Strong drag shortens them.
 */
#include "kernel.h"

#define MAX_LEVELS 4
#define MAX_STEP_RAD 0.04 /* at eighth order */
#define SIXTH_ORDER_STEP_RAD 0.012
#define FOURTH_ORDER_STEP_RAD 0.0015
#define IMPULSE_TOLERANCE 1e-9 /* so that rounding does not refuse exactly one minimum impulse */

#define STRONG_DRAG_M_S 0.05 /* the speed lost in one step, above which drag sets the step */
#define MAX_SPEED_LOSS 0.05  /* the fraction of the airspeed lost in such a step */
#define MAX_SCALE_HEIGHTS 0.25
#define DRAG_CORRECTIONS 4
/* Where the airspeed falls by e in less than this, a body sinks at walking pace, and the steps
 * needed to follow it down have no bound. */
#define MIN_DRAG_LENGTH_M 0.5
#define SPEED_OF_LIGHT_M_S 299792458.0
#define BISECTIONS 40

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

typedef struct {
    double span_s;
    int levels;
    int corrections; /* of the velocity that drag is worked out from */
} step_plan;

double density_kg_m3(const atmosphere *air, double radius_m) {
    return air->density_kg_m3 * exp((air->base_radius_m - radius_m) / air->scale_height_m);
}

static void airspeed(const dynamics *world, const double r[3], const double v[3], double out[3]) {
    const double spin = world->gravity.rotation_rad_s;
    out[0] = v[0] + spin * r[1];
    out[1] = v[1] - spin * r[0];
    out[2] = v[2];
}

static void add_drag(const arc *leg, double mass_kg, const double r[3], const double v[3],
                     double out[3]) {
    double wind[3];
    airspeed(leg->world, r, v, wind);
    const double density = density_kg_m3(&leg->world->air, norm3(r));
    const double scale = 0.5 * density * leg->drag_area_m2 / mass_kg * norm3(wind);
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
static void leapfrog(const arc *leg, double elapsed_s, const step_plan *plan, int steps,
                     const double state[6], const double first[3], double change[6]) {
    const double h = plan->span_s / steps;
    double acceleration[3] = {first[0], first[1], first[2]};
    memset(change, 0, 6 * sizeof *change);
    for (int n = 1; n <= steps; n++) {
        double r[3];
        double v[3];
        for (int k = 0; k < 3; k++) {
            change[3 + k] += 0.5 * h * acceleration[k];
            change[k] += h * change[3 + k];
            r[k] = state[k] + (n * h * state[3 + k] + change[k]);
        }
        /* Only drag needs the velocity. Solving for it makes the step symmetric in time, which
         * the extrapolation relies on. */
        for (int pass = 0; pass <= plan->corrections; pass++) {
            for (int k = 0; k < 3; k++) {
                v[k] = state[3 + k] + change[3 + k] + 0.5 * h * acceleration[k];
            }
            accelerate(leg, elapsed_s + n * h, r, v, acceleration);
        }
        for (int k = 0; k < 3; k++) {
            change[3 + k] += 0.5 * h * acceleration[k];
        }
    }
}

static void extrapolated_step(const arc *leg, double elapsed_s, const step_plan *plan,
                              double state[6]) {
    /* Lagrange's weights at zero for the points 1/n^2, with two, three and four levels. */
    static const double WEIGHTS[MAX_LEVELS - 1][MAX_LEVELS] = {
        {-1.0 / 3.0, 4.0 / 3.0, 0.0, 0.0},
        {1.0 / 24.0, -16.0 / 15.0, 81.0 / 40.0, 0.0},
        {-1.0 / 360.0, 16.0 / 45.0, -729.0 / 280.0, 1024.0 / 315.0},
    };
    double first[3];
    double total[6] = {0.0};
    accelerate(leg, elapsed_s, state, &state[3], first);
    for (int level = 0; level < plan->levels; level++) {
        double change[6];
        leapfrog(leg, elapsed_s, plan, level + 1, state, first, change);
        for (int k = 0; k < 6; k++) {
            total[k] += WEIGHTS[plan->levels - 2][level] * change[k];
        }
    }
    for (int k = 0; k < 3; k++) {
        state[k] += plan->span_s * state[3 + k] + total[k];
        state[3 + k] += total[3 + k];
    }
}

double turn_rate_rad_s(const gravity_field *field, const double state[6]) {
    const double r2 = dot3(state, state);
    return sqrt(fmax(dot3(&state[3], &state[3]), field->mu_m3_s2 / sqrt(r2)) / r2);
}

static step_plan orbital_step(const gravity_field *field, double remaining_s,
                              const double state[6]) {
    /* Short wavelengths of the field pass faster than the orbit turns. */
    const double step_scale = field->degree > 6 ? field->degree / 6.0 : 1.0;
    const double angle_rad = step_scale * remaining_s * turn_rate_rad_s(field, state);
    const double steps = angle_rad > MAX_STEP_RAD ? ceil(angle_rad / MAX_STEP_RAD) : 1.0;
    const int levels = angle_rad <= FOURTH_ORDER_STEP_RAD  ? 2
                       : angle_rad <= SIXTH_ORDER_STEP_RAD ? 3
                                                           : MAX_LEVELS;
    return (step_plan){remaining_s / steps, levels, 0};
}

/* Shortens the step where drag is strong. False if the air is too dense to fly in. */
static bool allow_for_drag(const arc *leg, double elapsed_s, const double state[6],
                           step_plan *plan) {
    const atmosphere *const air = &leg->world->air;
    const double area_m2_kg = 0.5 * leg->drag_area_m2 / (leg->mass_kg - leg->flow_kg_s * elapsed_s);
    const double radius_m = norm3(state);
    const double gravity_m_s2 = leg->world->gravity.mu_m3_s2 / (radius_m * radius_m);
    const double climb_m_s = dot3(state, &state[3]) / radius_m;
    const double drop_m =
        (fmax(0.0, -climb_m_s) + 0.5 * gravity_m_s2 * plan->span_s) * plan->span_s;
    double wind[3];
    airspeed(leg->world, state, &state[3], wind);
    if (area_m2_kg * density_kg_m3(air, radius_m - drop_m) * dot3(wind, wind) * plan->span_s <=
        STRONG_DRAG_M_S) {
        return true;
    }
    const double per_m = area_m2_kg * density_kg_m3(air, radius_m);
    const double speed_m_s =
        fmax(norm3(wind), fmin(sqrt(gravity_m_s2 / per_m), gravity_m_s2 * plan->span_s));
    const double rise_m = MAX_SCALE_HEIGHTS * air->scale_height_m;
    plan->span_s = fmin(fmin(plan->span_s, MAX_SPEED_LOSS / (per_m * speed_m_s)),
                        fmin(rise_m / fabs(climb_m_s), sqrt(rise_m / gravity_m_s2)));
    plan->levels = MAX_LEVELS;
    plan->corrections = DRAG_CORRECTIONS;
    return per_m * MIN_DRAG_LENGTH_M < 1.0;
}

static bool is_underground(const gravity_field *field, const double state[6]) {
    return dot3(state, state) <= field->radius_m * field->radius_m;
}

/* How far into a step the body meets the surface, or a negative time if it does not. A periapsis
 * within the step may be underground though both its ends are above. */
static double impact_s(const arc *leg, double elapsed_s, step_plan plan, const double before[6],
                       const double after[6]) {
    const gravity_field *const field = &leg->world->gravity;
    bool has_hit = is_underground(field, after);
    if (!has_hit && !(dot3(before, &before[3]) < 0.0 && dot3(after, &after[3]) > 0.0 &&
                      norm3(after) - norm3(&after[3]) * plan.span_s < field->radius_m)) {
        return -1.0;
    }
    double early_s = 0.0;
    double late_s = plan.span_s;
    for (int n = 0; n < BISECTIONS && (has_hit || late_s - early_s > 1e-3); n++) {
        double state[6];
        memcpy(state, before, sizeof state);
        plan.span_s = 0.5 * (early_s + late_s);
        extrapolated_step(leg, elapsed_s, &plan, state);
        const bool is_under = is_underground(field, state);
        has_hit = has_hit || is_under;
        const bool is_past = has_hit ? is_under : dot3(state, &state[3]) > 0.0;
        if (!has_hit && norm3(state) - field->radius_m >
                            fabs(dot3(state, &state[3])) / norm3(state) * (late_s - early_s)) {
            return -1.0; /* the radius is convex about a periapsis, so its tangent is a bound */
        }
        *(is_past ? &late_s : &early_s) = plan.span_s;
    }
    return has_hit ? late_s : -1.0;
}

static flight_end fly(const arc *leg, double duration_s, double state[6]) {
    double remaining_s = duration_s;
    while (remaining_s > 0.0) {
        const double elapsed_s = duration_s - remaining_s;
        const double time_s = leg->start_s + elapsed_s;
        step_plan plan = orbital_step(&leg->world->gravity, remaining_s, state);
        if (leg->drag_area_m2 > 0.0 && !allow_for_drag(leg, elapsed_s, state, &plan)) {
            return (flight_end){END_STOPPED_BY_DRAG, time_s};
        }
        double before[6];
        memcpy(before, state, sizeof before);
        extrapolated_step(leg, elapsed_s, &plan, state);
        if (!(remaining_s - plan.span_s < remaining_s) || !isfinite(dot3(state, state)) ||
            !(dot3(&state[3], &state[3]) < SPEED_OF_LIGHT_M_S * SPEED_OF_LIGHT_M_S)) {
            return (flight_end){END_NOT_PHYSICAL, time_s};
        }
        const double hit_s = impact_s(leg, elapsed_s, plan, before, state);
        if (hit_s >= 0.0) {
            return (flight_end){END_IMPACT, time_s + hit_s};
        }
        remaining_s -= plan.span_s;
    }
    return (flight_end){END_NONE, 0.0};
}

/* The arc of a path that begins `from_s` into its tick. */
static arc arc_from(const tick_path *path, double from_s, bool is_burning) {
    const double burnt_s = fmin(fmax(from_s - path->delay_s, 0.0), path->burn_s);
    return (arc){path->world,
                 path->start_s + from_s,
                 path->mass_kg - path->flow_kg_s * burnt_s,
                 is_burning ? path->flow_kg_s : 0.0,
                 {path->force_n[0], path->force_n[1], path->force_n[2]},
                 path->craft->drag_area_m2,
                 is_burning};
}

bool follow_path(const tick_path *path, double from_s, double to_s, double state[6]) {
    const double ends_s[3] = {path->delay_s, path->delay_s + path->burn_s, to_s};
    for (int part = 0; part < 3; part++) {
        const double end_s = fmin(ends_s[part], to_s);
        if (end_s > from_s) {
            const arc leg = arc_from(path, from_s, part == 1);
            if (fly(&leg, end_s - from_s, state).cause != END_NONE) {
                return false;
            }
            from_s = end_s;
        }
    }
    return true;
}

void path_acceleration(const tick_path *path, double at_s, bool is_burning, const double state[6],
                       double out_m_s2[3]) {
    const arc leg = arc_from(path, at_s, is_burning);
    accelerate(&leg, 0.0, state, &state[3], out_m_s2);
}

/* What the thruster makes of its command. Returns how long it burns. */
static double ignite(const vehicle *craft, const double *pointing_rad, double max_burn_s,
                     arc *leg) {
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
    const double burn_s = fmin(craft->burn_s, max_burn_s);
    const double propellant_kg = fmax(0.0, leg->mass_kg - craft->dry_mass_kg);
    return leg->flow_kg_s * burn_s > propellant_kg ? propellant_kg / leg->flow_kg_s : burn_s;
}

static flight_end coast(const dynamics *world, const vehicle *craft, double time_s,
                        double duration_s, double truth[COLUMNS]) {
    const arc leg = {world, time_s, truth[COLUMN_MASS], 0.0, {0.0}, craft->drag_area_m2, false};
    return fly(&leg, duration_s, truth);
}

static flight_end advance_body(const dynamics *world, vehicle *craft, const double *pointing_rad,
                               double time_s, double step_s, double truth[COLUMNS]) {
    const double delay_s = craft->burn_s > 0.0 ? fmin(craft->delay_s, step_s) : 0.0;
    arc leg = {world, time_s + delay_s, truth[COLUMN_MASS], 0.0, {0.0}, craft->drag_area_m2, true};
    const double burn_s = ignite(craft, pointing_rad, step_s - delay_s, &leg);
    craft->last_delta_v_m_s = 0.0;
    if (!(burn_s > 0.0)) {
        return coast(world, craft, time_s, step_s, truth);
    }
    flight_end end = coast(world, craft, time_s, delay_s, truth);
    end = end.cause == END_NONE ? fly(&leg, burn_s, truth) : end;
    if (end.cause != END_NONE) {
        return end;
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
    int first_ended = -1;
    for (size_t i = 0u; i < world->bodies; i++) {
        const double *const pointing_rad =
            world->pointing_noise_rad != NULL && i < world->fleet_size
                ? &world->pointing_noise_rad[3u * (row * world->fleet_size + i)]
                : NULL;
        const flight_end end = advance_body(world, &world->vehicles[i], pointing_rad, time_s,
                                            step_s, &next[i * COLUMNS]);
        if (end.cause != END_NONE && (first_ended < 0 || end.time_s < world->end.time_s)) {
            first_ended = (int)i;
            world->end = end;
        }
    }
    return first_ended;
}

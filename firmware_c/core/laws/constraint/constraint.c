/* Formation keeping by the forces of constraint (Lam, Schutte and Udwadia). Every spacecraft solves
 * for the whole formation, and fires its own share. docs/constraint.md has the equations. */
#include "../../law.h"
#include "authority.h"
#include "motion.h"

#define LINEAR_SHARE 0.1 /* of the shortest distance: the largest error with the whole gain */
#define LEAD_TICKS 5.0
#define CONFLICT_SHARE 0.1       /* of the largest demand, left unmet */
#define CONFLICT_FLOOR_M_S2 1e-9 /* less is rounding */
#define MAX_LEVERAGE 5.0         /* thrust over demand; more means a nearly singular geometry */
#define DAMPING_PER_RAD 4.0      /* of the motion that a dodge leaves behind */
#define CALM_RATE 0.5            /* of the orbit: turning more slowly than this is no tumble */

/* What one tick works out, stage by stage. */
typedef struct {
    uint32_t known_mask;
    double error_m;     /* the largest */
    double demand_m_s2; /* likewise */
    bool is_damped;
    bool has_conflict;   /* which the next tick reads */
    fs_vec3 thrust_m_s2; /* ours */
    fs_problem problem;
    fs_solution solution;
} tick_view;

typedef struct {
    bool has_config;
    bool has_gravity;
    bool has_constraint[FS_MAX_CONSTRAINTS];
    fs_constraint_config_packet config;
    fs_constraint_entry_packet constraints[FS_MAX_CONSTRAINTS];
    fs_gravity gravity;
    double largest_gain;
    double shortest_m;  /* of the distances to hold */
    uint32_t tied_mask; /* the spacecraft that are in a constraint */
    bool is_stirred;    /* by the guard, or a commanded burn */
    fs_member_motion members[FS_MAX_CONSTRAINED_SPACECRAFT];
    fs_authority authority;
    tick_view tick;
} law_memory;

FS_DECLARE_LAW(constraint);

static uint32_t ends_of(const fs_constraint_entry_packet *constraint) {
    return fs_bit(constraint->first) | fs_bit(constraint->second);
}

static double least_value_m(const fs_constraint_entry_packet *constraint) {
    return constraint->value_m + (constraint->wave == FS_WAVE_RECTIFIED
                                      ? fs_min(constraint->amplitude_m, 0.0)
                                      : -fs_abs(constraint->amplitude_m));
}

static fs_reason take_constraint(const fs_setup *setup, law_memory *law, const fs_packet *packet) {
    fs_constraint_entry_packet entry;
    if (!fs_read_constraint_entry(packet, &entry)) {
        return FS_REASON_OUT_OF_RANGE;
    }
    entry.first = fs_index_of(&setup->table, entry.first);
    entry.second = fs_index_of(&setup->table, entry.second);
    if (entry.first >= setup->config.formation_size ||
        entry.second >= setup->config.formation_size) {
        return FS_REASON_UNKNOWN_MEMBER;
    }
    if (entry.first == entry.second ||
        (entry.kind == FS_CONSTRAINT_KIND_DISTANCE && least_value_m(&entry) <= 0.0) ||
        (!fs_is_within(entry.amplitude_m, 0.0) &&
         entry.period_s < FS_MIN_CONSTRAINT_PERIOD_TICKS * setup->step_s)) {
        return FS_REASON_BAD_CONSTRAINT;
    }
    fs_copy(&law->constraints[entry.index], &entry, sizeof entry);
    law->has_constraint[entry.index] = true;
    return FS_REASON_ACCEPTED;
}

/* Held thrust is stable while alpha dt < 2 and beta dt < 2 alpha. We keep within half of each. */
static fs_reason take_config(const fs_setup *setup, law_memory *law, const fs_packet *packet) {
    fs_constraint_config_packet config;
    if (!fs_read_constraint_config(packet, &config)) {
        return FS_REASON_OUT_OF_RANGE;
    }
    const double alpha_dt = config.alpha_per_s * setup->step_s;
    const double beta_dt = config.beta_per_s2 * setup->step_s;
    if (alpha_dt > 1.0 || beta_dt > config.alpha_per_s) {
        return FS_REASON_UNSTABLE_GAINS;
    }
    fs_copy(&law->config, &config, sizeof config);
    law->largest_gain = alpha_dt > 0.0 ? 1.0 / fs_max(alpha_dt, beta_dt / config.alpha_per_s) : 1.0;
    law->has_config = true;
    return FS_REASON_ACCEPTED;
}

static fs_reason take_gravity(law_memory *law, const fs_packet *packet) {
    fs_gravity_config_packet config;
    if (!fs_read_gravity_config(packet, &config)) {
        return FS_REASON_OUT_OF_RANGE;
    }
    fs_gravity_init(&law->gravity, &config);
    law->has_gravity = true;
    return FS_REASON_ACCEPTED;
}

fs_reason fs_constraint_accept(fs_law_memory *memory, const fs_setup *setup,
                               const fs_packet *packet) {
    law_memory *const law = FS_LAW_MEMORY(law_memory, memory);
    switch (packet->apid) {
    case FS_APID_CONSTRAINT_CONFIG:
        return take_config(setup, law, packet);
    case FS_APID_CONSTRAINT_ENTRY:
        return take_constraint(setup, law, packet);
    case FS_APID_GRAVITY_CONFIG:
        return take_gravity(law, packet);
    default:
        return FS_REASON_NOT_FOR_THIS_LAW;
    }
}

static fs_reason check_constraints(law_memory *law) {
    law->tied_mask = 0u;
    law->shortest_m = 1e8; /* the longest allowed */
    for (size_t k = 0u; k < FS_MAX_CONSTRAINTS; k++) {
        const fs_constraint_entry_packet *const constraint = &law->constraints[k];
        if (law->has_constraint[k] != (k < law->config.constraint_count)) {
            return law->has_constraint[k] ? FS_REASON_INCONSISTENT : FS_REASON_INCOMPLETE;
        }
        if (!law->has_constraint[k]) {
            continue;
        }
        if ((ends_of(constraint) & ~(uint32_t)law->config.passive_mask) == 0u) {
            return FS_REASON_BAD_CONSTRAINT;
        }
        law->tied_mask |= ends_of(constraint);
        if (constraint->kind == FS_CONSTRAINT_KIND_DISTANCE) {
            law->shortest_m = fs_min(law->shortest_m, least_value_m(constraint));
        }
    }
    return FS_REASON_ACCEPTED;
}

fs_reason fs_constraint_start(fs_law_memory *memory, const fs_setup *setup, fs_occasion occasion,
                              fs_law_profile *profile) {
    law_memory *const law = FS_LAW_MEMORY(law_memory, memory);
    fs_problem *const problem = &law->tick.problem;
    if (setup->config.formation_size > FS_MAX_CONSTRAINED_SPACECRAFT) {
        return FS_REASON_TOO_MANY;
    }
    if (!law->has_config || !law->has_gravity) {
        return FS_REASON_INCOMPLETE;
    }
    if (((law->config.passive_mask & fs_bit(setup->self)) == 0u) == setup->is_passive) {
        return FS_REASON_INCONSISTENT;
    }
    problem->fleet_size = setup->config.formation_size;
    for (size_t j = 0u; j < problem->fleet_size; j++) {
        problem->mass_kg[j] = law->config.masses_kg[j];
        if (problem->mass_kg[j] <= 0.0) {
            return FS_REASON_INCOMPLETE;
        }
    }
    fs_clear(law->members, sizeof law->members);
    law->tick.has_conflict = false;
    law->is_stirred = false;
    fs_start_authority(&law->authority, &law->config, problem);
    (void)occasion;
    profile->thrusts_steadily = true;
    return check_constraints(law);
}

/* Returns the spacecraft whose motion is known: none, unless our own is. */
static uint32_t find_motions(const fs_law_inputs *in, fs_law_outputs *out, law_memory *law) {
    const fs_state *const own = &in->own->inertial;
    if (!in->own->is_fresh) {
        return 0u;
    }
    fs_gravity_advance(&law->gravity, in->since_epoch_s + 0.5 * in->setup->step_s);
    (void)fs_update_motion(&law->members[in->setup->self], in->setup, in->time_ns, &law->gravity,
                           own);
    uint32_t known_mask = fs_bit(in->setup->self);
    for (size_t j = 0u; j < in->setup->config.formation_size; j++) {
        const fs_track *const reading = fs_track_of(in->navigation, j);
        if (j == in->setup->self || (law->tied_mask & fs_bit(j)) == 0u ||
            reading->quality == FS_READING_UNCONFIRMED) {
            continue;
        }
        fs_state other = *own;
        fs_add_state(&other, &reading->relative);
        if (reading->is_fresh &&
            fs_update_motion(&law->members[j], in->setup, in->time_ns, &law->gravity, &other)) {
            known_mask |= fs_bit(j);
        } else {
            fs_raise(out->reporter, FS_EVENT_MEMBER_UNSEEN, j, 0.0);
        }
    }
    return known_mask;
}

/* The others take over the share of one whose last word was that it is held or out of fuel. */
static uint32_t thrusting_mask(const fs_law_inputs *in, const law_memory *law) {
    const fs_neighbours *const neighbours = in->neighbours;
    const uint32_t idle_mask =
        (neighbours->ever_heard_mask & ~neighbours->can_thrust_mask & ~in->setup->excluded_mask) |
        (in->mode == FS_MODE_CONTROLLING ? 0u : fs_bit(in->setup->self));
    return ~(idle_mask | law->config.passive_mask);
}

static void build_rows(law_memory *law, const fs_row_terms *terms) {
    tick_view *const tick = &law->tick;
    fs_problem *const problem = &tick->problem;
    problem->row_count = 0u;
    tick->error_m = 0.0;
    for (uint8_t k = 0u; k < law->config.constraint_count; k++) {
        const fs_constraint_entry_packet *const constraint = &law->constraints[k];
        const uint32_t ends = ends_of(constraint);
        if ((ends & ~tick->known_mask) != 0u || (ends & problem->thrusting_mask) == 0u) {
            continue;
        }
        fs_row *const row = &problem->rows[problem->row_count++];
        row->constraint = k;
        row->ends[0] = constraint->first;
        row->ends[1] = constraint->second;
        fs_build_row(constraint, &law->members[constraint->first].motion,
                     &law->members[constraint->second].motion, terms, row);
        tick->error_m = fs_max(tick->error_m, fs_abs(row->error_m));
    }
}

/* Baumgarte's e'' + alpha e' + beta e = 0 for each constraint, as rows of A u = b. */
static void pose_problem(const fs_law_inputs *in, law_memory *law) {
    tick_view *const tick = &law->tick;
    const double gain = fs_min(in->setup->gain, law->largest_gain);
    const double alpha_per_s = gain * law->config.alpha_per_s;
    /* Constraints in conflict strain against each other, and the formation rings like a taut
     * string, in motions that no row sees. Pushing along where each row will be damps them. */
    const double lead_s = tick->has_conflict
                              ? 1.0 / fs_max(alpha_per_s, 1.0 / (LEAD_TICKS * in->setup->step_s))
                              : 0.0;
    const fs_row_terms terms = {in->since_epoch_s, in->setup->step_s, lead_s};
    tick->problem.thrusting_mask = thrusting_mask(in, law);
    build_rows(law, &terms);

    /* Large errors close at a steady speed, so that the geometry changes little in a tick. */
    const double linear_m = LINEAR_SHARE * law->shortest_m;
    const double beta_per_s2 =
        gain * gain * law->config.beta_per_s2 * (linear_m / fs_max(linear_m, tick->error_m));
    const double share =
        fs_bearable_share(&law->authority, in, &tick->problem, alpha_per_s, beta_per_s2);
    tick->demand_m_s2 = 0.0;
    for (size_t k = 0u; k < tick->problem.row_count; k++) {
        fs_row *const row = &tick->problem.rows[k];
        row->demand_m_s2 -= share * alpha_per_s * row->rate_m_s;
        row->demand_m_s2 -= share * share * beta_per_s2 * row->error_m;
        tick->demand_m_s2 = fs_max(tick->demand_m_s2, fs_abs(row->demand_m_s2));
    }
}

static bool is_in_conflict(const tick_view *tick) {
    return tick->solution.unmet_m_s2 > CONFLICT_SHARE * tick->demand_m_s2 + CONFLICT_FLOOR_M_S2;
}

static bool is_nearly_singular(const tick_view *tick) {
    const double largest_m_s2 = MAX_LEVERAGE * tick->demand_m_s2;
    bool is_modest = true;
    for (size_t i = 0u; i < 3u * tick->problem.fleet_size; i++) {
        is_modest = is_modest && fs_is_within(tick->solution.thrust_m_s2[i], largest_m_s2);
    }
    return !is_modest;
}

/* A shape that cannot exist draws the formation toward a singular geometry, where the exact force
 * has no bound. Damping by the relative error bounds it, and vanishes for a shape that is held. */
static void solve(fs_law_outputs *out, law_memory *law) {
    tick_view *const tick = &law->tick;
    fs_solve(&tick->problem, FS_MIN_DAMPING, &tick->solution);
    tick->is_damped = is_in_conflict(tick) || is_nearly_singular(tick);
    if (tick->is_damped) {
        fs_solve(&tick->problem, FS_MIN_DAMPING + fs_min(tick->error_m / law->shortest_m, 1.0),
                 &tick->solution);
    }
    tick->has_conflict = is_in_conflict(tick);
    if (tick->has_conflict && !law->authority.is_released) { /* adrift, any shape may come about */
        fs_raise(out->reporter, FS_EVENT_CONSTRAINTS_CONFLICT, FS_NO_SUBJECT,
                 tick->solution.unmet_constraint);
    }
}

/* Distances say nothing of how the formation turns or flexes, so the motion that a dodge leaves
 * would last for ever, and cost thrust to hold together. One that has dodged damps its own share of
 * it. */
static fs_vec3 damping_m_s2(const fs_law_inputs *in, law_memory *law) {
    const fs_polar_state *const orbit = &in->own->polar;
    const double rate_rad_s = orbit->momentum_m2_s / (orbit->radius_m * orbit->radius_m);
    fs_state others = {fs_zero(), fs_zero()};
    for (size_t j = 0u; j < in->setup->config.formation_size; j++) {
        if (j != in->setup->self && (law->tick.known_mask & fs_bit(j)) != 0u) {
            fs_add_state(&others, &fs_track_of(in->navigation, j)->relative);
        }
    }
    const fs_vec3 turning_m_s =
        fs_scale(rate_rad_s, fs_cross(orbit->axes.normal, others.position_m));
    const fs_vec3 slip_m_s = fs_sub(others.velocity_m_s, turning_m_s);
    law->is_stirred = fs_norm(slip_m_s) > CALM_RATE * rate_rad_s * fs_norm(others.position_m);
    const double per_s = fs_min(DAMPING_PER_RAD * rate_rad_s, 0.25 * law->config.alpha_per_s);
    return fs_scale(per_s / (double)(uint32_t)fs_count_bits(law->tick.known_mask), slip_m_s);
}

void fs_constraint_guide(fs_law_memory *memory, const fs_law_inputs *in, fs_law_outputs *out) {
    law_memory *const law = FS_LAW_MEMORY(law_memory, memory);
    law->tick.known_mask = find_motions(in, out, law);
    if (law->tick.known_mask == 0u) {
        out->lacks_navigation = true;
        return;
    }
    pose_problem(in, law);
    solve(out, law);
    tick_view *const tick = &law->tick;
    fs_authority *const authority = &law->authority;
    tick->thrust_m_s2 = fs_bearable_thrust_m_s2(authority, in, law->members, law->constraints,
                                                &tick->problem, &tick->solution);
    if (authority->is_released && in->mode == FS_MODE_CONTROLLING) {
        fs_raise(out->reporter, FS_EVENT_THRUST_SATURATED, FS_NO_SUBJECT,
                 (double)fs_minf(1.0f, 1.0f / authority->load));
    }
    out->demand.delta_v_m_s = fs_scale(in->setup->step_s, tick->thrust_m_s2);
    if (!authority->is_steadying &&
        (law->is_stirred || in->outcome->was_guarded || in->outcome->was_commanded)) {
        out->demand.delta_v_m_s =
            fs_add(out->demand.delta_v_m_s, fs_scale(in->setup->step_s, damping_m_s2(in, law)));
    }
}

void fs_constraint_report(fs_law_memory *memory, const fs_law_inputs *in, fs_law_outputs *out) {
    const law_memory *const law = FS_LAW_MEMORY(law_memory, memory);
    const tick_view *const tick = &law->tick;
    if (tick->known_mask == 0u) {
        return;
    }
    const fs_constraint_packet packet = {
        .error_m = (float)tick->error_m,
        .force_n = (float)(in->thruster.mass_kg * fs_norm(tick->thrust_m_s2)),
        .unmet_m_s2 = (float)tick->solution.unmet_m_s2,
        .constraints_used = (uint8_t)tick->problem.row_count,
        .is_damped = tick->is_damped,
        .is_released = law->authority.is_released,
    };
    fs_write_constraint(&out->reporter->output, &packet);
}

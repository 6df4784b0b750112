/* Formation keeping by the forces of constraint (Lam, Schutte and Udwadia). Every spacecraft solves
 * for the whole formation, and fires its own share. docs/constraint.md has the equations. */
#include "../../law.h"
#include "track.h"

#define SHORTEST_PERIOD_TICKS 8.0
#define LINEAR_SHARE 0.1 /* of the shortest distance: the largest error with the whole gain */
#define LEAD_TICKS 5.0
#define CONFLICT_SHARE 0.1       /* of the largest demand, left unmet */
#define CONFLICT_FLOOR_M_S2 1e-9 /* less is rounding */
#define MAX_LEVERAGE 5.0         /* thrust over demand; more means a nearly singular geometry */

/* What one tick works out, stage by stage. */
typedef struct {
    uint32_t known_mask;
    double error_m;     /* the largest */
    double demand_m_s2; /* likewise */
    bool is_damped;
    bool has_conflict; /* which the next tick reads */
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
    fs_track tracks[FS_MAX_CONSTRAINED];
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

static fs_reason take_constraint(const fs_core *core, law_memory *law, const fs_packet *packet) {
    fs_constraint_entry_packet entry;
    if (!fs_read_constraint_entry(packet, &entry)) {
        return FS_REASON_OUT_OF_RANGE;
    }
    if (entry.first >= core->config.formation_size || entry.second >= core->config.formation_size) {
        return FS_REASON_UNKNOWN_MEMBER;
    }
    if (entry.first == entry.second ||
        (entry.kind == FS_CONSTRAINT_KIND_DISTANCE && least_value_m(&entry) <= 0.0) ||
        (!fs_is_within(entry.amplitude_m, 0.0) &&
         entry.period_s < SHORTEST_PERIOD_TICKS * core->step_s)) {
        return FS_REASON_BAD_CONSTRAINT;
    }
    fs_copy(&law->constraints[entry.index], &entry, sizeof entry);
    law->has_constraint[entry.index] = true;
    return FS_REASON_ACCEPTED;
}

/* Held thrust is stable while alpha dt < 2 and beta dt < 2 alpha. We keep within half of each. */
static fs_reason take_config(const fs_core *core, law_memory *law, const fs_packet *packet) {
    fs_constraint_config_packet config;
    if (!fs_read_constraint_config(packet, &config)) {
        return FS_REASON_OUT_OF_RANGE;
    }
    const double alpha_dt = config.alpha_per_s * core->step_s;
    const double beta_dt = config.beta_per_s2 * core->step_s;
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

fs_reason fs_constraint_accept(fs_core *core, const fs_packet *packet) {
    law_memory *const law = FS_LAW_MEMORY(law_memory, core);
    switch (packet->apid) {
    case FS_APID_CONSTRAINT_CONFIG:
        return take_config(core, law, packet);
    case FS_APID_CONSTRAINT_ENTRY:
        return take_constraint(core, law, packet);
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

fs_reason fs_constraint_start(fs_core *core) {
    law_memory *const law = FS_LAW_MEMORY(law_memory, core);
    fs_problem *const problem = &law->tick.problem;
    if (core->config.formation_size > FS_MAX_CONSTRAINED) {
        return FS_REASON_TOO_MANY;
    }
    if (!law->has_config || !law->has_gravity) {
        return FS_REASON_INCOMPLETE;
    }
    if (((law->config.passive_mask & fs_bit(core->self)) == 0u) != (core->thruster.fitted != 0u)) {
        return FS_REASON_INCONSISTENT;
    }
    problem->fleet_size = core->config.formation_size;
    for (size_t j = 0u; j < problem->fleet_size; j++) {
        problem->mass_kg[j] = law->config.masses_kg[j];
        if (problem->mass_kg[j] <= 0.0) {
            return FS_REASON_INCOMPLETE;
        }
    }
    fs_clear(law->tracks, sizeof law->tracks);
    law->tick.has_conflict = false;
    core->allows_low_periapsis = true; /* to stop half-way through a large correction is worse */
    return check_constraints(law);
}

/* Returns the spacecraft whose motion is known: none, unless our own is. */
static uint32_t navigate(fs_core *core, law_memory *law) {
    const fs_sensors *const sensors = &core->run.sensors;
    const fs_state *const own = &sensors->fix.inertial;
    const double max_jump_m = law->config.max_jump_m;
    if (!sensors->has_fix) {
        return 0u;
    }
    fs_gravity_advance(&law->gravity,
                       fs_seconds(core->run.time_ns - core->epoch_ns) + 0.5 * core->step_s);
    if (!fs_track_update(&law->tracks[core->self], core, &law->gravity, own, max_jump_m)) {
        fs_raise(core, FS_EVENT_FIX_INVALID, FS_NO_SUBJECT, 0.0);
        return 0u;
    }
    uint32_t known_mask = fs_bit(core->self);
    for (size_t j = 0u; j < core->config.formation_size; j++) {
        if (j == core->self || (law->tied_mask & fs_bit(j)) == 0u) {
            continue;
        }
        const fs_state other = {fs_add(own->position_m, sensors->relative[j].position_m),
                                fs_add(own->velocity_m_s, sensors->relative[j].velocity_m_s)};
        if ((sensors->seen_mask & fs_bit(j)) != 0u &&
            fs_track_update(&law->tracks[j], core, &law->gravity, &other, max_jump_m)) {
            known_mask |= fs_bit(j);
        } else {
            fs_raise(core, FS_EVENT_MEMBER_UNSEEN, j, 0.0);
        }
    }
    return known_mask;
}

/* The others take over the share of one whose last word was that it is held or out of fuel. */
static uint32_t thrusting_mask(const fs_core *core, const law_memory *law) {
    const fs_neighbours *const neighbours = &core->run.neighbours;
    const uint32_t idle_mask =
        (neighbours->ever_heard_mask & ~neighbours->can_thrust_mask & ~core->excluded_mask) |
        (core->run.mode == FS_MODE_CONTROLLING ? 0u : fs_bit(core->self));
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
        fs_build_row(constraint, &law->tracks[constraint->first].motion,
                     &law->tracks[constraint->second].motion, terms, row);
        tick->error_m = fs_max(tick->error_m, fs_abs(row->error_m));
    }
}

/* Baumgarte's e'' + alpha e' + beta e = 0 for each constraint, as rows of A u = b. */
static void pose_problem(const fs_core *core, law_memory *law) {
    tick_view *const tick = &law->tick;
    const double gain = fs_min(core->gain, law->largest_gain);
    const double alpha_per_s = gain * law->config.alpha_per_s;
    /* Constraints in conflict strain against each other, and the formation rings like a taut
     * string, in motions that no row sees. Pushing along where each row will be damps them. */
    const double lead_s =
        tick->has_conflict ? 1.0 / fs_max(alpha_per_s, 1.0 / (LEAD_TICKS * core->step_s)) : 0.0;
    const fs_row_terms terms = {fs_seconds(core->run.time_ns - core->epoch_ns), core->step_s,
                                alpha_per_s, lead_s};
    tick->problem.thrusting_mask = thrusting_mask(core, law);
    build_rows(law, &terms);

    /* Large errors close at a steady speed, so that the geometry changes little in a tick. */
    const double linear_m = LINEAR_SHARE * law->shortest_m;
    const double beta_per_s2 =
        gain * gain * law->config.beta_per_s2 * (linear_m / fs_max(linear_m, tick->error_m));
    tick->demand_m_s2 = 0.0;
    for (size_t k = 0u; k < tick->problem.row_count; k++) {
        fs_row *const row = &tick->problem.rows[k];
        row->demand_m_s2 -= beta_per_s2 * row->error_m;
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
static void solve(fs_core *core, law_memory *law) {
    tick_view *const tick = &law->tick;
    fs_solve(&tick->problem, FS_MIN_DAMPING, &tick->solution);
    tick->is_damped = is_in_conflict(tick) || is_nearly_singular(tick);
    if (tick->is_damped) {
        fs_solve(&tick->problem, FS_MIN_DAMPING + fs_min(tick->error_m / law->shortest_m, 1.0),
                 &tick->solution);
    }
    tick->has_conflict = is_in_conflict(tick);
    if (tick->has_conflict) {
        fs_raise(core, FS_EVENT_CONSTRAINTS_CONFLICT, FS_NO_SUBJECT,
                 tick->solution.unmet_constraint);
    }
}

static fs_vec3 own_thrust_m_s2(const fs_core *core, const tick_view *tick) {
    return fs_vec3_of(&tick->solution.thrust_m_s2[3u * core->self]);
}

void fs_constraint_step(fs_core *core, fs_demand *demand) {
    law_memory *const law = FS_LAW_MEMORY(law_memory, core);
    law->tick.known_mask = navigate(core, law);
    if (law->tick.known_mask == 0u) {
        fs_distrust_navigation(core);
        return;
    }
    pose_problem(core, law);
    solve(core, law);
    demand->delta_v_m_s = fs_scale(core->step_s, own_thrust_m_s2(core, &law->tick));
    demand->is_continuous = true;
}

/* A NaN's bits differ between processors, so none is sent. */
static float reading(double value) {
    return (float)(fs_is_within(value, 1e30) ? value : 1e30);
}

void fs_constraint_report(fs_core *core, fs_vec3 fired_m_s, fs_broadcast_packet *broadcast) {
    const tick_view *const tick = &FS_LAW_MEMORY(law_memory, core)->tick;
    (void)fired_m_s;
    (void)broadcast;
    if (tick->known_mask == 0u) {
        return;
    }
    const fs_constraint_packet packet = {
        .error_m = reading(tick->error_m),
        .force_n = reading(core->thruster.mass_kg * fs_norm(own_thrust_m_s2(core, tick))),
        .unmet_m_s2 = reading(tick->solution.unmet_m_s2),
        .constraints_used = (uint8_t)tick->problem.row_count,
        .is_damped = tick->is_damped,
    };
    fs_write_constraint(&core->output, &packet);
}

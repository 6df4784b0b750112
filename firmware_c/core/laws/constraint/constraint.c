/* Formation keeping by the forces of constraint (Lam, Schutte and Udwadia). Every spacecraft solves
 * for the whole formation, and fires its own share. docs/constraint.md has the equations. */
#include "../../flockstep_law.h"
#include "authority.h"
#include "gravity.h"

#define LINEAR_SHARE 0.1 /* of the shortest distance: the largest error with the whole gain */
#define LEAD_TICKS 5.0
#define CONFLICT_SHARE 0.1       /* of the largest demand, left unmet */
#define CONFLICT_FLOOR_M_S2 1e-9 /* less is rounding */
#define MAX_LEVERAGE 5.0         /* thrust over demand; more means a nearly singular geometry */
#define DAMPING_PER_RAD 4.0      /* of the motion that a dodge leaves behind */
#define MAX_SIGMA_SHARE 0.01 /* of the shortest distance: a less certain coast is not flown on */
#define SIGMAS 3.0f
#define CALM_RATE 0.5 /* of the orbit: turning more slowly than this is no tumble */

/* What one tick works out, stage by stage. */
typedef struct {
    uint32_t known_mask;
    /* What a coasted track's position and velocity may be wrong by; 0 for one that is seen. */
    float unsure_m[FS_MAX_CONSTRAINED_SPACECRAFT];
    float unsure_m_s[FS_MAX_CONSTRAINED_SPACECRAFT];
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
    fs_motion members[FS_MAX_CONSTRAINED_SPACECRAFT];
    fs_authority authority;
    tick_view tick;
} law_memory;

FS_BUILT_IN_LAW(constraint);

static uint32_t ends_of(const fs_constraint_entry_packet *constraint) {
    return fs_bit(constraint->first) | fs_bit(constraint->second);
}

static double least_value_m(const fs_constraint_entry_packet *constraint) {
    return constraint->value_m + (constraint->wave == FS_WAVE_RECTIFIED
                                      ? fs_min(constraint->amplitude_m, 0.0)
                                      : -fs_abs(constraint->amplitude_m));
}

static fs_reason take_constraint(const fs_view *view, law_memory *law, const fs_packet *packet) {
    fs_constraint_entry_packet entry;
    if (!fs_read_constraint_entry(packet, &entry)) {
        return FS_REASON_OUT_OF_RANGE;
    }
    entry.first = fs_index_in_view(view, entry.first);
    entry.second = fs_index_in_view(view, entry.second);
    if (entry.first >= view->count || entry.second >= view->count) {
        return FS_REASON_UNKNOWN_MEMBER;
    }
    if (entry.first == entry.second ||
        (entry.kind == FS_CONSTRAINT_KIND_DISTANCE && least_value_m(&entry) <= 0.0) ||
        (!fs_is_within(entry.amplitude_m, 0.0) &&
         entry.period_s < FS_MIN_CONSTRAINT_PERIOD_TICKS * view->step_s)) {
        return FS_REASON_BAD_CONSTRAINT;
    }
    fs_copy(&law->constraints[entry.index], &entry, sizeof entry);
    law->has_constraint[entry.index] = true;
    return FS_REASON_ACCEPTED;
}

/* Held thrust is stable while alpha dt < 2 and beta dt < 2 alpha. We keep within half of each. */
static fs_reason take_config(const fs_view *view, law_memory *law, const fs_packet *packet) {
    fs_constraint_config_packet config;
    if (!fs_read_constraint_config(packet, &config)) {
        return FS_REASON_OUT_OF_RANGE;
    }
    const double alpha_dt = config.alpha_per_s * view->step_s;
    const double beta_dt = config.beta_per_s2 * view->step_s;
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

fs_reason fs_constraint_accept(fs_law_state *memory, const fs_view *view, const fs_packet *packet) {
    law_memory *const law = FS_LAW_STATE(law_memory, memory);
    switch (packet->apid) {
    case FS_APID_CONSTRAINT_CONFIG:
        return take_config(view, law, packet);
    case FS_APID_CONSTRAINT_ENTRY:
        return take_constraint(view, law, packet);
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

fs_reason fs_constraint_start(fs_law_state *memory, const fs_view *view, fs_occasion occasion,
                              fs_law_profile *profile) {
    law_memory *const law = FS_LAW_STATE(law_memory, memory);
    fs_problem *const problem = &law->tick.problem;
    if (view->count > FS_MAX_CONSTRAINED_SPACECRAFT) {
        return FS_REASON_TOO_MANY;
    }
    if (!law->has_config || !law->has_gravity) {
        return FS_REASON_INCOMPLETE;
    }
    if (((law->config.passive_mask & fs_bit(view->index)) == 0u) == !view->has_thruster) {
        return FS_REASON_INCONSISTENT;
    }
    problem->fleet_size = view->count;
    for (size_t j = 0u; j < problem->fleet_size; j++) {
        problem->mass_kg[j] = law->config.masses_kg[j];
        if (problem->mass_kg[j] <= 0.0) {
            return FS_REASON_INCOMPLETE;
        }
    }
    fs_clear(law->tick.solution.thrust_m_s2, sizeof law->tick.solution.thrust_m_s2);
    law->tick.has_conflict = false;
    law->is_stirred = false;
    fs_start_authority(&law->authority, &law->config, problem);
    (void)occasion;
    profile->thrusts_steadily = true;
    return check_constraints(law);
}

/* Half a tick on, under gravity and the share of the thrust that the last tick gave it. */
static void find_motion(const fs_view *view, law_memory *law, size_t member,
                        const fs_state *inertial) {
    fs_motion *const motion = &law->members[member];
    const double half_s = 0.5 * view->step_s;
    const bool was_fired = !law->authority.is_released && law->authority.load <= 1.0f;
    const fs_vec3 thrust_m_s2 =
        was_fired ? fs_vec3_of(&law->tick.solution.thrust_m_s2[3u * member]) : fs_zero();
    motion->now = *inertial;
    motion->midway.position_m =
        fs_add(inertial->position_m, fs_scale(half_s, inertial->velocity_m_s));
    motion->gravity_m_s2 = fs_gravity_m_s2(&law->gravity, view->body, motion->midway.position_m);
    motion->midway.velocity_m_s =
        fs_add(inertial->velocity_m_s, fs_scale(half_s, fs_add(motion->gravity_m_s2, thrust_m_s2)));
}

/* Returns the spacecraft whose motion is known: none, unless our own is. */
static uint32_t find_motions(const fs_view *view, fs_guidance *out, law_memory *law) {
    if (!view->own->is_known) {
        return 0u;
    }
    uint32_t known_mask = fs_bit(view->index);
    fs_gravity_advance(&law->gravity, view->time_s + 0.5 * view->step_s);
    find_motion(view, law, view->index, &view->own->inertial);
    const uint32_t others = law->tied_mask & ~known_mask & ~view->other_law_mask;
    for (uint32_t left = others; left != 0u; left &= left - 1u) {
        const size_t j = fs_lowest_bit(left);
        const fs_track *const track = fs_track_of(view->navigation, j);
        fs_state other = view->own->inertial;
        fs_add_state(&other, &track->relative);
        if (track->is_known && fs_norm(other.position_m) > view->radius_m &&
            (track->is_fresh ||
             (double)fs_position_sigma_m(track) < MAX_SIGMA_SHARE * law->shortest_m)) {
            const float sigmas = track->quality == FS_READING_TRUSTED ? 0.0f : SIGMAS;
            law->tick.unsure_m[j] = sigmas * fs_position_sigma_m(track);
            law->tick.unsure_m_s[j] = sigmas * fs_velocity_sigma_m_s(track);
            find_motion(view, law, j, &other);
            known_mask |= fs_bit(j);
        } else if (track->quality != FS_READING_UNCONFIRMED) {
            fs_send_event(out, FS_EVENT_MEMBER_UNSEEN, j, 0.0);
        }
    }
    return known_mask;
}

/* The others take over the share of one whose last word was that it is held or out of fuel. */
static uint32_t thrusting_mask(const fs_view *view, const law_memory *law) {
    const uint32_t idle_mask =
        (view->ever_heard_mask & ~view->can_thrust_mask & ~view->excluded_mask) |
        (view->mode == FS_MODE_CONTROLLING ? 0u : fs_bit(view->index));
    return ~(idle_mask | law->config.passive_mask);
}

/* To correct an error that a coasted track only seems to show would make a real one. */
static double certain_part(double value, const float unsure[], const fs_row *row) {
    const double limit = (double)(unsure[row->ends[0]] + unsure[row->ends[1]]);
    return value - fs_max(-limit, fs_min(value, limit));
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
        fs_build_row(constraint, &law->members[constraint->first],
                     &law->members[constraint->second], terms, row);
        row->error_m = certain_part(row->error_m, tick->unsure_m, row);
        row->rate_m_s = certain_part(row->rate_m_s, tick->unsure_m_s, row);
        tick->error_m = fs_max(tick->error_m, fs_abs(row->error_m));
    }
}

/* Baumgarte's e'' + alpha e' + beta e = 0 for each constraint, as rows of A u = b. */
static void pose_problem(const fs_view *view, law_memory *law) {
    tick_view *const tick = &law->tick;
    const double gain = fs_min(view->gain, law->largest_gain);
    const double alpha_per_s = gain * law->config.alpha_per_s;
    /* Constraints in conflict strain against each other, and the formation rings like a taut
     * string, in motions that no row sees. Pushing along where each row will be damps them. */
    const double lead_s =
        tick->has_conflict ? 1.0 / fs_max(alpha_per_s, 1.0 / (LEAD_TICKS * view->step_s)) : 0.0;
    const fs_row_terms terms = {view->time_s, view->step_s, lead_s};
    tick->problem.thrusting_mask = thrusting_mask(view, law);
    build_rows(law, &terms);

    /* Large errors close at a steady speed, so that the geometry changes little in a tick. */
    const double linear_m = LINEAR_SHARE * law->shortest_m;
    const double beta_per_s2 =
        gain * gain * law->config.beta_per_s2 * (linear_m / fs_max(linear_m, tick->error_m));
    const double share =
        fs_bearable_share(&law->authority, view, &tick->problem, alpha_per_s, beta_per_s2);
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
static void solve(fs_guidance *out, law_memory *law) {
    tick_view *const tick = &law->tick;
    fs_solve(&tick->problem, FS_MIN_DAMPING, &tick->solution);
    tick->is_damped = is_in_conflict(tick) || is_nearly_singular(tick);
    if (tick->is_damped) {
        fs_solve(&tick->problem, FS_MIN_DAMPING + fs_min(tick->error_m / law->shortest_m, 1.0),
                 &tick->solution);
    }
    tick->has_conflict = is_in_conflict(tick);
    if (tick->has_conflict && !law->authority.is_released) { /* adrift, any shape may come about */
        fs_send_event(out, FS_EVENT_CONSTRAINTS_CONFLICT, FS_NO_SUBJECT,
                      tick->solution.unmet_constraint);
    }
}

/* Distances say nothing of how the formation turns or flexes, so the motion that a dodge leaves
 * would last for ever, and cost thrust to hold together. One that has dodged damps its own share of
 * it. */
static fs_vec3 damping_m_s2(const fs_view *view, law_memory *law) {
    const fs_polar_state *const orbit = &view->own->polar;
    const double rate_rad_s = orbit->momentum_m2_s / (orbit->radius_m * orbit->radius_m);
    fs_state others = {fs_zero(), fs_zero()};
    for (size_t j = 0u; j < view->count; j++) {
        if (j != view->index && (law->tick.known_mask & fs_bit(j)) != 0u) {
            fs_add_state(&others, &fs_track_of(view->navigation, j)->relative);
        }
    }
    const fs_vec3 turning_m_s =
        fs_scale(rate_rad_s, fs_cross(orbit->axes.normal, others.position_m));
    const fs_vec3 slip_m_s = fs_sub(others.velocity_m_s, turning_m_s);
    law->is_stirred = fs_norm(slip_m_s) > CALM_RATE * rate_rad_s * fs_norm(others.position_m);
    const double per_s = fs_min(DAMPING_PER_RAD * rate_rad_s, 0.25 * law->config.alpha_per_s);
    return fs_scale(per_s / (double)(uint32_t)fs_count_bits(law->tick.known_mask), slip_m_s);
}

void fs_constraint_guide(fs_law_state *memory, const fs_view *view, fs_guidance *out) {
    law_memory *const law = FS_LAW_STATE(law_memory, memory);
    law->tick.known_mask = find_motions(view, out, law);
    if ((law->tick.known_mask & ~fs_bit(view->index)) == 0u) {
        law->authority.ticks = 0u;
    }
    if (law->tick.known_mask == 0u) {
        out->lacks_navigation = true;
        return;
    }
    fs_rejoin_authority(&law->authority, view, &law->tick.problem);
    pose_problem(view, law);
    solve(out, law);
    tick_view *const tick = &law->tick;
    fs_authority *const authority = &law->authority;
    tick->thrust_m_s2 = fs_bearable_thrust_m_s2(authority, view, law->members, law->constraints,
                                                &tick->problem, &tick->solution);
    if (authority->is_released && view->mode == FS_MODE_CONTROLLING) {
        fs_send_event(out, FS_EVENT_SHAPE_RELEASED, FS_NO_SUBJECT, (double)authority->load);
    }
    fs_vec3_store(fs_scale(view->step_s, tick->thrust_m_s2), out->delta_v_m_s);
    if (!authority->is_steadying && (law->is_stirred || view->was_guarded || view->was_commanded)) {
        fs_vec3_store(
            fs_add(fs_vec3_of(out->delta_v_m_s), fs_scale(view->step_s, damping_m_s2(view, law))),
            out->delta_v_m_s);
    }
}

void fs_constraint_report(fs_law_state *memory, const fs_view *view, fs_guidance *out) {
    const law_memory *const law = FS_LAW_STATE(law_memory, memory);
    const tick_view *const tick = &law->tick;
    if (tick->known_mask == 0u) {
        return;
    }
    out->has_payload = law->authority.is_limited;
    if (out->has_payload) {
        fs_tell_authority(&law->authority, out->payload);
    }
    const fs_constraint_packet packet = {
        .error_m = (float)tick->error_m,
        .force_n = (float)(view->mass_kg * fs_norm(tick->thrust_m_s2)),
        .unmet_m_s2 = (float)tick->solution.unmet_m_s2,
        .constraints_used = (uint8_t)tick->problem.row_count,
        .is_damped = tick->is_damped,
        .is_released = law->authority.is_released,
    };
    fs_write_constraint(out->telemetry, &packet);
}

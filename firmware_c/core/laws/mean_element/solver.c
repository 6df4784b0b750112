#include "solver.h"

/* Work, in instructions of the M4F. */
#define TICK_WORK 620000u
#define NEIGHBOUR_WORK 30000u /* of that, for each */
#define MIN_TICK_WORK 300000u
#define CELL_WORK 95u
#define THRUSTING_CELL_WORK 600u
#define PASS_WORK 3000u
#define SHADOW_WORK 14000u   /* to predict an eclipse, */
#define SHADED_CELL_WORK 50u /* and to hold a cell against it */

/* A miss is allowed, so that the dual always has a maximum. It is SLACK_M for each unit of its
 * multiplier, and beyond PRICE far more: a late plan does not buy a metre at any cost. */
#define SLACK_M 0.02f
#define PRICE 2.0f
#define SLACK_BEYOND_PRICE_M 3.0f

/* The thruster is made stiffer in stages. A search that takes too long begins again, with more care
 * and less ambition. */
typedef struct {
    uint32_t last_pass;
    float stiffening;
    float rough_residual; /* of the delta-v: enough to go on to the next stage */
    float max_gap;        /* between the delta-v and a bound under the optimum, likewise */
} attempt;

static const attempt ATTEMPTS[] = {
    {30u, 6.0f, 0.2f, 0.004f}, {70u, 3.0f, 0.03f, 0.02f}, {120u, 2.0f, 0.01f, 0.2f}};

#define FINE_RESIDUAL 1e-3f
#define MIN_RESIDUAL_M 0.001f
#define ROUNDING 2e-6f /* of the dual's value */
#define DAMPING 3e-6f  /* of the Hessian's diagonal: a little over its rounding error */

typedef float vector[FS_ROE_COUNT];

/* What one pass over the cells adds up. */
typedef struct {
    vector gradient_m;
    vector hessian_m[FS_ROE_COUNT]; /* its lower triangle, with the sign turned */
    vector by_stiffness_m;          /* the effect's derivative by the stiffness's logarithm */
    float value_m;
    float total_m;
    float worth_m;  /* the sum of each burn times its primer's length */
    float excess_m; /* the sum of each cell's limit times its primer's excess */
    float longest;  /* primer */
    uint32_t work;
} pass_sums;

static float dot(const vector a, const vector b) {
    float sum = 0.0f;
    for (size_t k = 0u; k < FS_ROE_COUNT; k++) {
        sum += a[k] * b[k];
    }
    return sum;
}

float fs_burn_size_m(const float change_m[FS_ROE_COUNT], float span_rad) {
    const float drift_m = change_m[FS_DLAMBDA] / (1.0f + 1.5f * span_rad);
    const float in_plane_m2 = change_m[FS_DA] * change_m[FS_DA] +
                              change_m[FS_DEALONG] * change_m[FS_DEALONG] +
                              change_m[FS_DEACROSS] * change_m[FS_DEACROSS];
    return fs_sqrtf(drift_m * drift_m + 0.25f * in_plane_m2 + change_m[FS_DIX] * change_m[FS_DIX] +
                    change_m[FS_DIY] * change_m[FS_DIY]);
}

/* Adds the effect times its transpose, and `along` times its own, each with a weight. Half of the
 * solver's time is spent here. */
static void add_curvature(float (*restrict matrix)[FS_ROE_COUNT], const fs_cell_effect *effect,
                          float weight, const vector along, float along_weight) {
#pragma GCC unroll 6
    for (size_t row = 0u; row < FS_ROE_COUNT; row++) {
        const float radial = weight * effect->by_axis[0][row];
        const float transverse = weight * effect->by_axis[1][row];
        const float normal = weight * effect->by_axis[2][row];
        const float by_along = along_weight * along[row];
#pragma GCC unroll 6
        for (size_t k = 0u; k <= row; k++) {
            matrix[row][k] += radial * effect->by_axis[0][k] + transverse * effect->by_axis[1][k] +
                              normal * effect->by_axis[2][k] + by_along * along[k];
        }
    }
}

/* Cholesky's method, in place. The solution replaces `x`. */
static void solve(vector matrix[], vector x) {
    for (size_t row = 0u; row < FS_ROE_COUNT; row++) {
        const float floor_of_pivot = DAMPING * matrix[row][row];
        for (size_t k = 0u; k <= row; k++) {
            float sum = matrix[row][k];
            for (size_t j = 0u; j < k; j++) {
                sum -= matrix[row][j] * matrix[k][j];
            }
            matrix[row][k] =
                k < row ? sum / matrix[k][k] : fs_sqrtf(fs_maxf(sum, 0.0f) + floor_of_pivot);
            x[row] = k < row ? x[row] - matrix[row][k] * x[k] : x[row] / matrix[row][row];
        }
    }
    for (size_t row = FS_ROE_COUNT; row-- > 0u;) {
        for (size_t k = row + 1u; k < FS_ROE_COUNT; k++) {
            x[row] -= matrix[k][row] * x[k];
        }
        x[row] /= matrix[row][row];
    }
}

/* The first guess is the plan of least squared thrust. Every fourth phase is enough for that. */
static uint32_t guess(fs_solver *solver, fs_plan *plan) {
    const fs_horizon *const horizon = &plan->horizon;
    vector gram[FS_ROE_COUNT];
    vector y;
    fs_clear(gram, sizeof gram);
    for (size_t g = 0u; g < horizon->group_count; g++) {
        const fs_lap_group *const group = &horizon->groups[g];
        for (size_t j = 1u + g % 2u * 2u; j < group->phase_count; j += 4u) {
            const float width_rad =
                4.0f * fs_cell_width_rad(horizon, group, j) * fs_lit_share(horizon, group, j);
            fs_cell_effect effect;
            fs_effect_of_cell(horizon, group, j, &effect);
            add_curvature(gram, &effect, width_rad, solver->wanted_m, 0.0f);
        }
    }
    for (size_t k = 0u; k < FS_ROE_COUNT; k++) {
        gram[k][k] += 0.02f * horizon->span_rad;
        y[k] = solver->wanted_m[k];
    }
    solve(gram, y);
    const float rms_m_per_rad = fs_sqrtf(dot(y, solver->wanted_m) / horizon->span_rad);
    for (size_t k = 0u; k < FS_ROE_COUNT; k++) {
        y[k] *= 1.4f / rms_m_per_rad;
    }
    solver->reach = 2.0f;
    solver->slope_m = 0.0f;
    plan->stiffness_m_per_rad = 3.0f * rms_m_per_rad;
    fs_multipliers_init(&plan->multipliers, horizon, y);
    return PASS_WORK + (uint32_t)horizon->cell_count * THRUSTING_CELL_WORK / 4u;
}

static void add_thrusting_cell(const fs_plan *plan, const fs_lap_group *group, size_t phase,
                               const float primer[3], float length, pass_sums *sums) {
    const float width_rad = fs_cell_width_rad(&plan->horizon, group, phase);
    const float limit_m = width_rad * fs_thrust_limit_m_per_rad(plan, group, phase);
    const float stiffness_m = width_rad * plan->stiffness_m_per_rad;
    const float excess = length - 1.0f;
    const float saturation = fs_saturation(stiffness_m * excess, limit_m);
    const float size_m = stiffness_m * excess / saturation;
    const float rising_m = stiffness_m / (saturation * saturation * saturation);
    const float per_length = 1.0f / length;
    const float turning_m = size_m * per_length; /* the derivative across the primer */
    fs_cell_effect effect;
    vector along;
    fs_effect_of_cell(&plan->horizon, group, phase, &effect);
#pragma GCC unroll 6
    for (size_t k = 0u; k < FS_ROE_COUNT; k++) {
        along[k] =
            per_length * (primer[0] * effect.by_axis[0][k] + primer[1] * effect.by_axis[1][k] +
                          primer[2] * effect.by_axis[2][k]);
        sums->gradient_m[k] -= size_m * along[k];
        sums->by_stiffness_m[k] += rising_m * excess * along[k];
    }
    add_curvature(sums->hessian_m, &effect, turning_m, along, rising_m - turning_m);
    sums->value_m -= stiffness_m * excess * excess / (1.0f + saturation);
    sums->total_m += size_m;
    sums->worth_m += size_m * length;
    sums->excess_m += limit_m * excess;
    sums->longest = fs_maxf(sums->longest, length);
    sums->work += THRUSTING_CELL_WORK;
}

/* Returns the size of the miss that these multipliers allow. */
static float add_up(const fs_solver *solver, const fs_plan *plan, pass_sums *sums) {
    const fs_horizon *const horizon = &plan->horizon;
    vector miss_m;
    fs_clear(sums, sizeof *sums);
    sums->longest = 1.0f;
    sums->work = PASS_WORK + (uint32_t)horizon->cell_count *
                                 (CELL_WORK + (horizon->has_shadows ? SHADED_CELL_WORK : 0u));
    for (size_t g = 0u; g < horizon->group_count; g++) {
        for (size_t j = 0u; j < horizon->groups[g].phase_count; j++) {
            float primer[3];
            fs_primer(horizon, &horizon->groups[g], j, &plan->multipliers, primer);
            const float length2 = fs_length2(primer);
            if (length2 > 1.0f && fs_lit_share(horizon, &horizon->groups[g], j) > 0.0f) {
                add_thrusting_cell(plan, &horizon->groups[g], j, primer, fs_sqrtf(length2), sums);
            }
        }
    }
    for (size_t k = 0u; k < FS_ROE_COUNT; k++) {
        const float y = plan->multipliers.of[k];
        const float beyond = y - fs_clampf(y, -PRICE, PRICE);
        miss_m[k] = SLACK_M * y + SLACK_BEYOND_PRICE_M * beyond;
        sums->value_m += y * solver->wanted_m[k] -
                         0.5f * (SLACK_M * y * y + SLACK_BEYOND_PRICE_M * beyond * beyond);
        sums->gradient_m[k] += solver->wanted_m[k] - miss_m[k];
        sums->hessian_m[k][k] += fs_absf(y) > PRICE ? SLACK_M + SLACK_BEYOND_PRICE_M : SLACK_M;
    }
    return fs_sqrtf(dot(miss_m, miss_m));
}

/* A bound on how far a step moves the primer, on a near circle. */
static float primer_change(const vector step, float span_rad) {
    const float at_start = step[FS_DA] - 1.5f * span_rad * step[FS_DLAMBDA];
    return 2.0f * fs_maxf(fs_absf(step[FS_DA]), fs_absf(at_start)) +
           2.0f *
               fs_sqrtf(step[FS_DLAMBDA] * step[FS_DLAMBDA] + step[FS_DEALONG] * step[FS_DEALONG] +
                        step[FS_DEACROSS] * step[FS_DEACROSS]) +
           fs_sqrtf(step[FS_DIX] * step[FS_DIX] + step[FS_DIY] * step[FS_DIY]);
}

static void move_along_line(const fs_solver *solver, fs_plan *plan) {
    vector y;
    for (size_t k = 0u; k < FS_ROE_COUNT; k++) {
        y[k] = solver->base[k] + solver->fraction * solver->step[k];
    }
    fs_multipliers_init(&plan->multipliers, &plan->horizon, y);
}

static void begin_line(fs_solver *solver, fs_plan *plan, pass_sums *sums) {
    fs_copy(solver->base, plan->multipliers.of, sizeof solver->base);
    fs_copy(solver->step, sums->gradient_m, sizeof solver->step);
    solve(sums->hessian_m, solver->step);
    solver->value_m = sums->value_m;
    solver->slope_m = dot(sums->gradient_m, solver->step);
    const float change = primer_change(solver->step, plan->horizon.span_rad);
    solver->fraction = fs_minf(1.0f, solver->reach / change);
    solver->reach = fs_maxf(solver->reach, 4.0f * solver->fraction * change);
    move_along_line(solver, plan);
}

/* True if the step went too far, and has been shortened. The dual is taken to rise straight until
 * new cells begin to thrust, and to be a parabola from there. */
static bool backs_up(fs_solver *solver, fs_plan *plan, const pass_sums *sums) {
    const float slope_m = dot(sums->gradient_m, solver->step);
    const float rise_m = sums->value_m - solver->value_m;
    if (!(solver->slope_m > 0.0f) || slope_m >= 0.0f ||
        rise_m >= -ROUNDING * fs_absf(solver->value_m)) {
        return false;
    }
    const float bend_m = solver->slope_m - slope_m;
    const float curved = 2.0f * (solver->slope_m * solver->fraction - rise_m) / bend_m;
    const float top = solver->fraction + curved * slope_m / bend_m;
    const float meeting = solver->fraction - 0.5f * curved;
    solver->fraction = fs_maxf(0.02f * solver->fraction,
                               fs_minf(0.8f * solver->fraction, fs_maxf(top, 0.5f * meeting)));
    solver->reach = 2.0f * solver->fraction * primer_change(solver->step, plan->horizon.span_rad);
    move_along_line(solver, plan);
    return true;
}

/* With the multipliers that should then give the same burns. */
static void stiffen(fs_solver *solver, fs_plan *plan, pass_sums *sums) {
    const float factor = ATTEMPTS[solver->attempt].stiffening;
    for (size_t k = 0u; k < FS_ROE_COUNT; k++) {
        sums->gradient_m[k] -= (1.0f - 1.0f / factor) * sums->by_stiffness_m[k];
    }
    solver->reach = fs_maxf(solver->reach, 3.0f * (sums->longest - 1.0f));
    begin_line(solver, plan, sums);
    plan->stiffness_m_per_rad *= factor;
    solver->slope_m = 0.0f;
}

/* The first duality gap suits a weak thruster. A strong one's is about the primer's mean excess. */
static bool is_near_optimum(const pass_sums *sums, float max_gap) {
    const float beyond_m = sums->worth_m - sums->total_m;
    return fs_minf(sums->excess_m - beyond_m, beyond_m) <= max_gap * sums->total_m + MIN_RESIDUAL_M;
}

static fs_solver_status take_pass(fs_solver *solver, fs_plan *plan, uint32_t *work) {
    const float *const y = plan->multipliers.of;
    pass_sums sums;
    const float miss_m = add_up(solver, plan, &sums);
    *work = sums.work;

    /* No plan does more along the multipliers than full thrust along the primer does. */
    const float all_m = plan->max_m_per_rad * plan->horizon.span_rad * plan->horizon.lit_share;
    const float max_m =
        all_m * (1.0f - 0.5f * FS_THRUST_RESERVE * plan->horizon.lit_share) + sums.excess_m;
    if (dot(y, solver->wanted_m) - max_m > solver->tolerance_m * fs_sqrtf(dot(y, y))) {
        solver->duty = dot(y, solver->wanted_m) / max_m;
        return FS_SOLVER_OUT_OF_REACH;
    }
    if (backs_up(solver, plan, &sums)) {
        return FS_SOLVER_WORKING;
    }
    solver->total_m = sums.total_m;
    solver->miss_m = miss_m;
    solver->duty = sums.total_m / all_m;
    const float residual_m = fs_burn_size_m(sums.gradient_m, plan->horizon.span_rad);
    const attempt *const how = &ATTEMPTS[solver->attempt];
    const bool is_stiff_enough = is_near_optimum(&sums, how->max_gap);
    const float share = is_stiff_enough ? FINE_RESIDUAL : how->rough_residual;
    if (!(residual_m <= share * sums.total_m + MIN_RESIDUAL_M)) {
        begin_line(solver, plan, &sums);
    } else if (is_stiff_enough) {
        return FS_SOLVER_SOLVED;
    } else {
        stiffen(solver, plan, &sums);
    }
    return FS_SOLVER_WORKING;
}

void fs_solver_start(fs_solver *solver, const float wanted_m[FS_ROE_COUNT], float tolerance_m) {
    fs_clear(solver, sizeof *solver);
    fs_copy(solver->wanted_m, wanted_m, sizeof solver->wanted_m);
    solver->tolerance_m = tolerance_m;
}

static uint32_t tick_work(size_t formation_size) {
    const uint32_t others = NEIGHBOUR_WORK * ((uint32_t)formation_size - 1u);
    return others < TICK_WORK - MIN_TICK_WORK ? TICK_WORK - others : MIN_TICK_WORK;
}

fs_solver_status fs_solver_work(fs_solver *solver, fs_plan *plan, size_t formation_size) {
    uint32_t spent = solver->passes == 0u ? guess(solver, plan) : 0u;
    if (plan->horizon.has_shadows) { /* this tick's own, and the horizon's if it is new */
        spent +=
            SHADOW_WORK * (1u + (solver->passes == 0u ? (uint32_t)plan->horizon.group_count : 0u));
    }
    solver->ticks++;
    for (size_t n = 0u; n < TICK_WORK / PASS_WORK; n++) {
        uint32_t work;
        const fs_solver_status status = take_pass(solver, plan, &work);
        if (status != FS_SOLVER_WORKING) {
            return status;
        }
        spent += work;
        if (++solver->passes == ATTEMPTS[solver->attempt].last_pass) {
            if (solver->attempt + 1u == sizeof ATTEMPTS / sizeof ATTEMPTS[0]) {
                return FS_SOLVER_STUCK;
            }
            solver->attempt++;
            spent += guess(solver, plan);
        }
        if (spent + work > tick_work(formation_size)) {
            break;
        }
    }
    return FS_SOLVER_WORKING;
}

uint32_t fs_solver_ticks(double lap_count, size_t formation_size) {
    const double slowness = (double)TICK_WORK / (double)tick_work(formation_size);
    return (uint32_t)(1.0 + slowness * (0.6 + 0.5 * fs_min(6.0, fs_max(0.0, lap_count))));
}

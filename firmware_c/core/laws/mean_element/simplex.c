#include "simplex.h"

#define MISS FS_MAX_INSTANTS
#define OPTIMAL_PRIMER 1.001f /* the cost is then within 0.1% of the grid's optimum */
#define MIN_PIVOT 1e-7
#define FULL_COST 1000.0
#define MAX_PIVOTS 120u
#define MAX_PIVOTS_PER_FULL_BURN 20u
#define USUAL_PIVOTS 30.0
#define USUAL_PIVOTS_PER_FULL_BURN 5.0

/* A tick's work, in about the M4F's instructions, which sets how many pivots it takes on. */
#define WORK_PER_TICK 640000u
#define WORK_PER_SPACECRAFT 15000u /* that screening and the guard take from it */
#define WORK_PER_PIVOT 26000u
#define WORK_PER_REVOLUTION 7000u

/* Above what any element costs over a whole orbit, so a miss is chosen only when time or thrust
 * is short. An along-track miss is the cheapest to mend later. */
static const double MISS_PENALTY[FS_ROE_COUNT] = {4.0, 2.0, 4.0, 4.0, 4.0, 4.0};

typedef struct {
    fs_basic_column column;
    fs_roe effect;
} entering_column;

static size_t pivots_per_tick(const fs_horizon *horizon, size_t formation_size) {
    return (WORK_PER_TICK - WORK_PER_SPACECRAFT * formation_size) /
           (WORK_PER_PIVOT + WORK_PER_REVOLUTION * horizon->revolution_count);
}

double fs_simplex_ticks(const fs_horizon *horizon, const fs_roe *target, float max_m_per_s,
                        size_t formation_size) {
    const double along_m2 = target->m[FS_DLAMBDA] * target->m[FS_DLAMBDA];
    const double size_m = fs_sqrt(fs_max(0.0, fs_roe_dot(target, target) - along_m2));
    const double instant_s = (double)horizon->seconds_per_rad * (FS_TWO_PI / FS_GRID_POINTS);
    const double full_burns = fs_min(size_m / ((double)max_m_per_s * instant_s), FS_MAX_BURNS);
    return (USUAL_PIVOTS + USUAL_PIVOTS_PER_FULL_BURN * full_burns) /
           (double)(uint32_t)pivots_per_tick(horizon, formation_size);
}

static double missed_cost_m(const fs_simplex *simplex) {
    double cost_m = 0.0;
    for (size_t k = 0u; k < FS_ROE_COUNT; k++) {
        const fs_basic_column *const column = &simplex->basis[k];
        if (column->cost > 1.0) { /* a miss, or what is left over of a full burn */
            cost_m += fs_min(column->cost, MISS_PENALTY[0]) * column->amount_m;
        }
    }
    return cost_m;
}

double fs_simplex_share_missed(const fs_simplex *simplex) {
    return missed_cost_m(simplex) / simplex->first_cost_m;
}

void fs_simplex_start(fs_simplex *simplex, const fs_roe *target, const fs_burn_limits *limits) {
    fs_clear(simplex, sizeof *simplex);
    simplex->limits = *limits;
    simplex->pivots_left = MAX_PIVOTS;
    for (size_t k = 0u; k < FS_ROE_COUNT; k++) {
        simplex->basis[k].instant = MISS;
        simplex->basis[k].cost = MISS_PENALTY[k];
        simplex->basis[k].amount_m = fs_abs(target->m[k]);
        simplex->inverse[k].m[k] = target->m[k] < 0.0 ? -1.0 : 1.0;
    }
    simplex->first_cost_m = missed_cost_m(simplex);
}

static bool is_full(const fs_simplex *simplex, size_t instant) {
    return (simplex->is_full[instant / 32u] & fs_bit(instant)) != 0u;
}

/* The instant with the longest primer vector, and that length squared. */
static float best_instant(const fs_simplex *simplex, const fs_horizon *horizon, const fs_grid *grid,
                          const fs_roe *dual, fs_basic_column *best) {
    fs_multipliers multipliers;
    float longest2 = 0.0f;
    fs_multipliers_init(&multipliers, grid, dual);
    for (size_t instant = 0u; instant < horizon->revolution_count * FS_GRID_POINTS; instant++) {
        const float to_go_s = fs_to_go_s(horizon, grid, instant);
        float primer[3];
        if (to_go_s <= 0.0f || to_go_s >= simplex->limits.latest_to_go_s) {
            continue;
        }
        fs_primer(horizon, grid, &multipliers, instant, primer);
        if (fs_length2(primer) > longest2 && !is_full(simplex, instant)) {
            longest2 = fs_length2(primer);
            best->instant = (uint16_t)instant;
            for (size_t axis = 0u; axis < 3u; axis++) {
                best->direction[axis] = primer[axis];
            }
        }
    }
    return longest2;
}

/* The column that is worth most for its cost. False if none is worth more than it costs. */
static bool choose_column(const fs_simplex *simplex, const fs_horizon *horizon, const fs_grid *grid,
                          entering_column *entering) {
    fs_basic_column *const column = &entering->column;
    fs_roe dual;
    fs_clear(entering, sizeof *entering);
    fs_roe_clear(&dual);
    for (size_t row = 0u; row < FS_ROE_COUNT; row++) {
        fs_roe term = simplex->inverse[row];
        fs_roe_scale(&term, simplex->basis[row].cost);
        fs_roe_add(&dual, &term);
    }
    double worth = fs_sqrt((double)best_instant(simplex, horizon, grid, &dual, column));
    size_t missed = FS_ROE_COUNT;
    for (size_t k = 0u; k < FS_ROE_COUNT; k++) {
        if (fs_abs(dual.m[k]) > worth * MISS_PENALTY[k]) {
            worth = fs_abs(dual.m[k]) / MISS_PENALTY[k];
            missed = k;
        }
    }
    if (!(worth > (double)OPTIMAL_PRIMER)) {
        return false;
    }
    if (missed < FS_ROE_COUNT) {
        column->instant = MISS;
        column->cost = MISS_PENALTY[missed];
        entering->effect.m[missed] = dual.m[missed] < 0.0 ? -1.0 : 1.0;
        return true;
    }
    for (size_t axis = 0u; axis < 3u; axis++) {
        column->direction[axis] /= (float)worth;
    }
    column->cost = 1.0;
    fs_effect_at_deadline(horizon, grid, column->instant, column->direction, &entering->effect);
    return true;
}

/* False if no column can leave, which only rounding can cause. */
static bool pivot(fs_simplex *simplex, const entering_column *entering) {
    fs_basic_column *const basis = simplex->basis;
    fs_roe shares;
    size_t leaving = FS_ROE_COUNT;
    for (size_t row = 0u; row < FS_ROE_COUNT; row++) {
        shares.m[row] = fs_roe_dot(&simplex->inverse[row], &entering->effect);
        if (shares.m[row] > MIN_PIVOT &&
            (leaving == FS_ROE_COUNT ||
             basis[row].amount_m * shares.m[leaving] < basis[leaving].amount_m * shares.m[row])) {
            leaving = row;
        }
    }
    if (leaving == FS_ROE_COUNT) {
        return false;
    }
    const double per_share = 1.0 / shares.m[leaving];
    const double amount_m = basis[leaving].amount_m * per_share;
    fs_roe_scale(&simplex->inverse[leaving], per_share);
    for (size_t row = 0u; row < FS_ROE_COUNT; row++) {
        if (row != leaving) {
            fs_roe term = simplex->inverse[leaving];
            fs_roe_scale(&term, shares.m[row]);
            fs_roe_subtract(&simplex->inverse[row], &term);
            basis[row].amount_m = fs_max(0.0, basis[row].amount_m - amount_m * shares.m[row]);
        }
    }
    basis[leaving] = entering->column;
    basis[leaving].amount_m = amount_m;
    return true;
}

/* The sum of the basic columns at the instant of column `row`; false if an earlier one has it. */
static bool gather_burn(const fs_simplex *simplex, size_t row, fs_planned_burn *burn) {
    fs_clear(burn, sizeof *burn);
    burn->instant = simplex->basis[row].instant;
    burn->left = 1.0f;
    if (burn->instant == MISS || is_full(simplex, burn->instant)) {
        return false;
    }
    for (size_t k = 0u; k < FS_ROE_COUNT; k++) {
        const fs_basic_column *const column = &simplex->basis[k];
        if (column->instant == burn->instant) {
            if (k < row) {
                return false;
            }
            for (size_t axis = 0u; axis < 3u; axis++) {
                burn->burn_m[axis] += (float)column->amount_m * column->direction[axis];
            }
        }
    }
    return true;
}

/* The most that an instant can take: burns are centred on it, and must not overlap. */
static float room_m(const fs_simplex *simplex, const fs_horizon *horizon, const fs_grid *grid,
                    size_t instant) {
    const float to_go_s = fs_to_go_s(horizon, grid, instant);
    const float since_s = simplex->limits.latest_to_go_s - to_go_s;
    const float to_edges_s = 2.0f * (to_go_s < since_s ? to_go_s : since_s);
    const float width_s =
        grid->points[instant % FS_GRID_POINTS].width_rad * horizon->seconds_per_rad;
    return simplex->limits.max_m_per_s * (width_s < to_edges_s ? width_s : to_edges_s);
}

/* Adds a burn at a given size, rounded to nothing or to the minimum impulse if it is below that. */
static void add_burn(fs_simplex *simplex, fs_planned_burn *burn, float size_m, float wanted_m) {
    const float min_m = simplex->limits.min_m;
    if (wanted_m > 0.5f * min_m && simplex->plan.count < FS_MAX_BURNS) {
        for (size_t axis = 0u; axis < 3u; axis++) {
            burn->burn_m[axis] *= (wanted_m > min_m ? wanted_m : min_m) / size_m;
        }
        simplex->plan.burns[simplex->plan.count++] = *burn;
    }
}

/* Fixes each burn that is too large at what its instant can take. True if there was one. */
static bool fix_full_burns(fs_simplex *simplex, const fs_horizon *horizon, const fs_grid *grid) {
    bool found = false;
    for (size_t row = 0u; row < FS_ROE_COUNT; row++) {
        fs_planned_burn burn;
        if (!gather_burn(simplex, row, &burn)) {
            continue;
        }
        const float size_m = (float)fs_sqrt((double)fs_length2(burn.burn_m));
        const float max_m = room_m(simplex, horizon, grid, burn.instant);
        if (size_m > max_m) {
            const float taken_m = max_m < simplex->limits.min_m ? 0.0f : max_m;
            add_burn(simplex, &burn, size_m, taken_m);
            simplex->is_full[burn.instant / 32u] |= fs_bit(burn.instant);
            for (size_t k = row; k < FS_ROE_COUNT; k++) {
                if (simplex->basis[k].instant == burn.instant) {
                    simplex->basis[k].amount_m *= (double)(1.0f - taken_m / size_m);
                    simplex->basis[k].cost = FULL_COST;
                }
            }
            simplex->pivots_left += MAX_PIVOTS_PER_FULL_BURN;
            found = true;
        }
    }
    return found;
}

static void finish(fs_simplex *simplex) {
    for (size_t row = 0u; row < FS_ROE_COUNT; row++) {
        fs_planned_burn burn;
        if (gather_burn(simplex, row, &burn)) {
            const float size_m = (float)fs_sqrt((double)fs_length2(burn.burn_m));
            add_burn(simplex, &burn, size_m, size_m);
        }
    }
}

bool fs_simplex_work(fs_simplex *simplex, const fs_horizon *horizon, const fs_grid *grid,
                     size_t formation_size) {
    for (size_t n = pivots_per_tick(horizon, formation_size); n > 0u; n--) {
        entering_column entering;
        if (simplex->pivots_left > 0u && choose_column(simplex, horizon, grid, &entering) &&
            pivot(simplex, &entering)) {
            simplex->pivots_left--;
        } else if (!fix_full_burns(simplex, horizon, grid) ||
                   simplex->plan.count + FS_ROE_COUNT > FS_MAX_BURNS) {
            finish(simplex);
            return true;
        }
    }
    return false;
}

/* Scaling a row to unit length weights it by the reduced mass of its ends, so the equations are
 *
 *     (A^T W A + damping M) u = A^T W b
 *
 * Solving them keeps the fraction f = sigma^2 / (sigma^2 + damping) of the pseudo-inverse's answer
 * along each singular value. Solving again with A u for b keeps f^2, and a third time f^3. Then
 * 3 f^2 - 2 f^3 is a smooth step, which is flat at both ends. */
#include "solver.h"

static bool thrusts(const fs_problem *problem, size_t spacecraft) {
    return (problem->thrusting_mask & fs_bit(spacecraft)) != 0u;
}

/* A spacecraft that does not thrust counts as infinitely heavy. */
static double reduced_mass_kg(const fs_problem *problem, const fs_row *row) {
    const double first_kg = problem->mass_kg[row->ends[0]];
    const double second_kg = problem->mass_kg[row->ends[1]];
    if (!thrusts(problem, row->ends[0])) {
        return second_kg;
    }
    return thrusts(problem, row->ends[1]) ? first_kg * second_kg / (first_kg + second_kg)
                                          : first_kg;
}

/* A row's six elements are taken in turn. This is the column of A that one stands in. */
static size_t column_of(const fs_row *row, size_t element) {
    return 3u * row->ends[element / 3u] + element % 3u;
}

static double value_of(const fs_row *row, size_t element) {
    return row->direction[element / 3u][element % 3u];
}

static bool is_free(const fs_problem *problem, const fs_row *row, size_t element) {
    return thrusts(problem, row->ends[element / 3u]);
}

/* The lower triangle alone. */
static void form_matrix(const fs_problem *problem, double damping, fs_solution *solution) {
    for (size_t i = 0u; i < 3u * problem->fleet_size; i++) {
        for (size_t j = 0u; j < i; j++) {
            solution->factors[i][j] = 0.0;
        }
        solution->factors[i][i] = damping * problem->mass_kg[i / 3u];
    }
    for (size_t k = 0u; k < problem->row_count; k++) {
        const fs_row *const row = &problem->rows[k];
        solution->weight_kg[k] = reduced_mass_kg(problem, row);
        for (size_t a = 0u; a < 6u; a++) {
            const double weighted = solution->weight_kg[k] * value_of(row, a);
            for (size_t b = 0u; b < 6u && is_free(problem, row, a); b++) {
                if (is_free(problem, row, b) && column_of(row, b) <= column_of(row, a)) {
                    solution->factors[column_of(row, a)][column_of(row, b)] +=
                        weighted * value_of(row, b);
                }
            }
        }
    }
}

/* L D L^T in place, with 1 / D on the diagonal. The damping keeps every pivot positive. */
static void factor(size_t size, double matrix[][FS_MAX_UNKNOWNS]) {
    for (size_t j = 0u; j < size; j++) {
        matrix[j][j] = 1.0 / matrix[j][j];
        for (size_t i = size - 1u; i > j; i--) { /* upward, so that column j above i is unscaled */
            if (fs_is_within(matrix[i][j], 0.0)) {
                continue;
            }
            const double multiplier = matrix[i][j] * matrix[j][j];
            for (size_t k = j + 1u; k <= i; k++) {
                matrix[i][k] -= multiplier * matrix[k][j];
            }
            matrix[i][j] = multiplier;
        }
    }
}

static void substitute(size_t size, const fs_solution *solution, double x[]) {
    for (size_t i = 0u; i < size; i++) {
        for (size_t j = 0u; j < i; j++) {
            x[i] -= solution->factors[i][j] * x[j];
        }
    }
    for (size_t i = size; i-- > 0u;) {
        x[i] *= solution->factors[i][i];
        for (size_t j = i + 1u; j < size; j++) {
            x[i] -= solution->factors[j][i] * x[j];
        }
    }
}

/* With `wanted_m_s2` for b. */
static void solve_once(const fs_problem *problem, fs_solution *solution, double thrust_m_s2[]) {
    const size_t size = 3u * problem->fleet_size;
    fs_clear(thrust_m_s2, size * sizeof(double));
    for (size_t k = 0u; k < problem->row_count; k++) {
        const fs_row *const row = &problem->rows[k];
        const double pull_n = solution->weight_kg[k] * solution->wanted_m_s2[k];
        for (size_t a = 0u; a < 6u; a++) {
            if (is_free(problem, row, a)) {
                thrust_m_s2[column_of(row, a)] += pull_n * value_of(row, a);
            }
        }
    }
    substitute(size, solution, thrust_m_s2);
}

static double effect_m_s2(const fs_row *row, const double thrust_m_s2[]) {
    double sum_m_s2 = 0.0;
    for (size_t a = 0u; a < 6u; a++) {
        sum_m_s2 += value_of(row, a) * thrust_m_s2[column_of(row, a)];
    }
    return sum_m_s2;
}

static void solve_again(const fs_problem *problem, fs_solution *solution, const double last_m_s2[],
                        double next_m_s2[]) {
    for (size_t k = 0u; k < problem->row_count; k++) {
        solution->wanted_m_s2[k] = effect_m_s2(&problem->rows[k], last_m_s2);
    }
    solve_once(problem, solution, next_m_s2);
}

static void find_unmet(const fs_problem *problem, fs_solution *solution) {
    solution->unmet_m_s2 = 0.0;
    for (size_t k = 0u; k < problem->row_count; k++) {
        const fs_row *const row = &problem->rows[k];
        const double miss_m_s2 = row->demand_m_s2 - effect_m_s2(row, solution->thrust_m_s2);
        if (!fs_is_within(miss_m_s2, solution->unmet_m_s2)) {
            solution->unmet_m_s2 = fs_abs(miss_m_s2);
            solution->unmet_constraint = row->constraint;
        }
    }
}

void fs_solve(const fs_problem *problem, double damping, fs_solution *solution) {
    double *const thrust_m_s2 = solution->thrust_m_s2;
    double second_m_s2[FS_MAX_UNKNOWNS];
    form_matrix(problem, damping, solution);
    factor(3u * problem->fleet_size, solution->factors);
    for (size_t k = 0u; k < problem->row_count; k++) {
        solution->wanted_m_s2[k] = problem->rows[k].demand_m_s2;
    }
    solve_once(problem, solution, thrust_m_s2);
    solve_again(problem, solution, thrust_m_s2, second_m_s2);
    solve_again(problem, solution, second_m_s2, thrust_m_s2);
    for (size_t i = 0u; i < 3u * problem->fleet_size; i++) {
        thrust_m_s2[i] = 3.0 * second_m_s2[i] - 2.0 * thrust_m_s2[i];
    }
    find_unmet(problem, solution);
}

/* Scaling a row to unit length weights it by the reduced mass of its ends, so the equations are
 *
 *     (A^T W A + damping M) u = A^T W b
 *
 * Solving them keeps the fraction f = sigma^2 / (sigma^2 + damping) of the pseudo-inverse's answer
 * along each singular value. Two more passes with the same factors make that 3 f^2 - 2 f^3: a
 * smooth step, which is flat at both ends. */
#include "solver.h"

/* A spacecraft that does not thrust counts as infinitely heavy. */
static double reduced_mass_kg(const fs_problem *problem, const fs_row *row) {
    const double first_kg = problem->mass_kg[row->ends[0]];
    const double second_kg = problem->mass_kg[row->ends[1]];
    if (!fs_thrusts(problem, row->ends[0])) {
        return second_kg;
    }
    return fs_thrusts(problem, row->ends[1]) ? first_kg * second_kg / (first_kg + second_kg)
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
    return fs_thrusts(problem, row->ends[element / 3u]);
}

/* The matrix's lower triangle, and the right-hand side in the place of the answer. */
static void form_equations(const fs_problem *problem, double damping, fs_solution *solution) {
    for (size_t i = 0u; i < 3u * problem->fleet_size; i++) {
        for (size_t j = 0u; j < i; j++) {
            solution->factors[i][j] = 0.0;
        }
        solution->factors[i][i] = damping * problem->mass_kg[i / 3u];
        solution->thrust_m_s2[i] = 0.0;
    }
    for (size_t k = 0u; k < problem->row_count; k++) {
        const fs_row *const row = &problem->rows[k];
        const double weight_kg = reduced_mass_kg(problem, row);
        for (size_t a = 0u; a < 6u; a++) {
            if (!is_free(problem, row, a)) {
                continue;
            }
            const size_t i = column_of(row, a);
            const double weighted_kg = weight_kg * value_of(row, a);
            solution->thrust_m_s2[i] += weighted_kg * row->demand_m_s2;
            for (size_t b = 0u; b < 6u; b++) {
                if (is_free(problem, row, b) && column_of(row, b) <= i) {
                    solution->factors[i][column_of(row, b)] += weighted_kg * value_of(row, b);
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

/* Multiplies them by 1 - f. */
void fs_keep_free_part(const fs_problem *problem, const fs_solution *solution,
                       double accelerations_m_s2[]) {
    const size_t size = 3u * problem->fleet_size;
    for (size_t i = 0u; i < size; i++) {
        accelerations_m_s2[i] *= solution->damping * problem->mass_kg[i / 3u];
    }
    substitute(size, solution, accelerations_m_s2);
}

/* Multiplies the answer by 1 + scale (1 - f), along each singular value. */
static void reshape(const fs_problem *problem, double scale, fs_solution *solution) {
    double free_m_s2[FS_MAX_UNKNOWNS];
    fs_copy(free_m_s2, solution->thrust_m_s2, sizeof free_m_s2);
    fs_keep_free_part(problem, solution, free_m_s2);
    for (size_t i = 0u; i < 3u * problem->fleet_size; i++) {
        solution->thrust_m_s2[i] += scale * free_m_s2[i];
    }
}

static void find_unmet(const fs_problem *problem, fs_solution *solution) {
    solution->unmet_m_s2 = 0.0;
    for (size_t k = 0u; k < problem->row_count; k++) {
        const fs_row *const row = &problem->rows[k];
        double miss_m_s2 = row->demand_m_s2;
        for (size_t a = 0u; a < 6u; a++) {
            miss_m_s2 -= value_of(row, a) * solution->thrust_m_s2[column_of(row, a)];
        }
        if (!fs_is_within(miss_m_s2, solution->unmet_m_s2)) {
            solution->unmet_m_s2 = fs_abs(miss_m_s2);
            solution->unmet_constraint = row->constraint;
        }
    }
}

void fs_solve(const fs_problem *problem, double damping, fs_solution *solution) {
    const size_t size = 3u * problem->fleet_size;
    solution->damping = damping;
    form_equations(problem, damping, solution);
    factor(size, solution->factors);
    substitute(size, solution, solution->thrust_m_s2);
    reshape(problem, -1.0, solution); /* times f */
    reshape(problem, 2.0, solution);  /* times 3 - 2 f */
    find_unmet(problem, solution);
}

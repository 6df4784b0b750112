#include "allocation.h"

#define COLUMNS (FS_MAX_NOZZLES + 1u) /* the nozzles, then the share that is given */
#define NONE COLUMNS
#define MIN_PIVOT 1e-4f /* nozzles that are this near to one plane or line are in it */
#define MIN_GAIN 1e-5f
#define TIE 1e-7f
#define MAX_MISS 2e-3f   /* of the sum */
#define GREEDY_STEPS 24u /* then Bland's rule, which cannot cycle */
#define MAX_STEPS 64u

/* The nozzles' impulses, less the share times the wanted one, sum to zero. That holds from the
 * start, with all at zero, and after every step: so the cap on steps can only cost optimality. */
typedef struct {
    size_t count;
    float rows[3][COLUMNS];
    size_t basis[3]; /* NONE for a row that has not been pivoted on, and must stay at zero */
    float values[COLUMNS];
    float least[COLUMNS];
    float most[COLUMNS];
    float costs[COLUMNS + 1u];
} tableau;

/* A column whose move lowers the cost, and the sense of that move; NONE at the optimum. */
static size_t choose_column(const tableau *t, bool is_greedy, float *sense) {
    size_t best = NONE;
    float best_gain = MIN_GAIN;
    for (size_t j = 0u; j < t->count && (is_greedy || best == NONE); j++) {
        float slope = t->costs[j];
        for (size_t i = 0u; i < 3u; i++) {
            slope -= t->costs[t->basis[i]] * t->rows[i][j];
        }
        const bool can_move = slope < 0.0f ? t->values[j] < t->most[j] : t->values[j] > t->least[j];
        if (can_move && fs_absf(slope) > best_gain) {
            best = j;
            best_gain = fs_absf(slope);
            *sense = slope < 0.0f ? 1.0f : -1.0f;
        }
    }
    return best;
}

/* The row whose variable first meets a bound, or 3 if the column meets its own. */
static size_t choose_row(const tableau *t, size_t column, float sense, bool is_greedy,
                         float *distance) {
    size_t best = 3u;
    *distance = t->most[column] - t->least[column];
    for (size_t i = 0u; i < 3u; i++) {
        const size_t k = t->basis[i];
        const float fall = sense * t->rows[i][column];
        if (fs_absf(fall) < MIN_PIVOT) {
            continue;
        }
        const float room =
            k == NONE
                ? 0.0f
                : fs_maxf(0.0f, (t->values[k] - (fall > 0.0f ? t->least : t->most)[k]) / fall);
        const bool wins_tie =
            best < 3u && (is_greedy ? fs_absf(fall) > fs_absf(t->rows[best][column])
                                    : k == NONE || (k < t->basis[best] && t->basis[best] != NONE));
        if (wins_tie ? room <= *distance * (1.0f + TIE) : room < *distance) {
            best = i;
            *distance = room;
        }
    }
    return best;
}

static void pivot(tableau *t, size_t row, size_t column) {
    const float divisor = t->rows[row][column];
    for (size_t j = 0u; j < t->count; j++) {
        t->rows[row][j] /= divisor;
    }
    for (size_t i = 0u; i < 3u; i++) {
        const float factor = i == row ? 0.0f : t->rows[i][column];
        for (size_t j = 0u; j < t->count; j++) {
            t->rows[i][j] -= factor * t->rows[row][j];
        }
    }
    t->basis[row] = column;
}

static void minimise(tableau *t) {
    for (size_t step = 0u; step < MAX_STEPS; step++) {
        float sense = 0.0f;
        float distance = 0.0f;
        const size_t column = choose_column(t, step < GREEDY_STEPS, &sense);
        if (column == NONE) {
            return;
        }
        const size_t row = choose_row(t, column, sense, step < GREEDY_STEPS, &distance);
        t->values[column] += sense * distance;
        for (size_t i = 0u; i < 3u; i++) {
            if (t->basis[i] != NONE) {
                t->values[t->basis[i]] -= sense * distance * t->rows[i][column];
            }
        }
        const size_t stopped = row < 3u ? t->basis[row] : column;
        const bool has_risen = row < 3u ? sense * t->rows[row][column] < 0.0f : sense > 0.0f;
        if (stopped != NONE) {
            t->values[stopped] = (has_risen ? t->most : t->least)[stopped];
        }
        if (row < 3u) {
            pivot(t, row, column);
        }
    }
}

float fs_allocate(const fs_allocation_problem *problem, fs_vec3f direction,
                  float impulses[FS_MAX_NOZZLES]) {
    const size_t share = problem->count;
    tableau t;
    fs_clear(&t, sizeof t);
    t.count = share + 1u;
    t.basis[0] = t.basis[1] = t.basis[2] = NONE;
    for (size_t j = 0u; j <= share; j++) {
        const fs_vec3f column = j < share ? problem->directions[j] : fs_scalef(-1.0f, direction);
        t.rows[0][j] = column.x;
        t.rows[1][j] = column.y;
        t.rows[2][j] = column.z;
        t.most[j] = j < share ? fs_minf(problem->most[j], FS_MAX_OVERHEAD) : 1.0f;
    }
    t.costs[share] = -1.0f;
    minimise(&t);
    t.costs[share] = 0.0f;
    t.least[share] = t.most[share] = t.values[share];
    fs_copy(t.costs, problem->costs, share * sizeof *t.costs);
    minimise(&t);

    const float given = fs_maxf(0.0f, fs_minf(1.0f, t.values[share]));
    fs_vec3f miss = fs_scalef(-given, direction);
    fs_clear(impulses, FS_MAX_NOZZLES * sizeof *impulses);
    for (size_t j = 0u; j < share; j++) {
        impulses[j] = t.values[j] > 10.0f * TIE * given ? fs_minf(t.values[j], t.most[j]) : 0.0f;
        miss = fs_add_scaledf(miss, impulses[j], problem->directions[j]);
    }
    if (!(fs_normf(miss) < MAX_MISS * given)) { /* rounding has ruined a nearly flat layout's sum */
        fs_clear(impulses, FS_MAX_NOZZLES * sizeof *impulses);
        return 0.0f;
    }
    return given;
}

#include "impulses.h"

#include "solver.h"

#define MAX_BURN_RAD 0.7f /* a longer one is no impulse */
#define EVEN_RAD 0.8f     /* nodes further apart than this are scattered, to cover every phase */
#define GOLDEN_SHARE 0.618034f
#define ITERATIONS 12u
#define FIRST_PRUNING 3u
#define PRUNED_SHARE 0.04f /* of the largest burn, and more at each iteration */
#define LEAST_NODES 4u
#define SHUNNED_SHARE 0.1f /* of its effect, that a burn along the track is then credited with */
#define RIDGE 2e-6f

typedef float matrix[FS_ROE_COUNT][FS_ROE_COUNT];

void fs_lay_out_grid(fs_grid *grid, float start_s, float end_s, float thrust_m_s, float least_m) {
    const float rate_rad_s = grid->chief.anomaly_rad_s;
    const float burn_s = fs_minf((end_s - start_s) / (float)FS_NODES, MAX_BURN_RAD / rate_rad_s);
    const float spacing_s = (end_s - start_s - burn_s) / (float)(FS_NODES - 1u);
    const float scatter_s = rate_rad_s * spacing_s > EVEN_RAD
                                ? fs_minf(spacing_s - burn_s, 0.5f * FS_TWO_PI_F / rate_rad_s)
                                : 0.0f;
    float share = 0.0f;
    grid->max_m = 0.9f * thrust_m_s * burn_s;
    grid->min_m = least_m;
    for (size_t k = 0u; k < FS_NODES; k++) {
        grid->times_s[k] = start_s + 0.5f * burn_s + (float)k * spacing_s +
                           (k + 1u < FS_NODES ? share * scatter_s : 0.0f);
        fs_gauss_terms_at(&grid->chief, grid->times_s[k], &grid->phases[k]);
        share += GOLDEN_SHARE;
        share -= share >= 1.0f ? 1.0f : 0.0f;
    }
}

void fs_shade_grid(fs_grid *grid, const fs_eclipse *eclipse, float thrust_m_s, float spare_s) {
    const float half_s = fs_minf(0.5f * grid->max_m / thrust_m_s, 0.1f / grid->chief.anomaly_rad_s);
    for (size_t k = 0u; k < FS_NODES; k++) {
        grid->is_dark[k] = !fs_is_sunlit(eclipse, grid->times_s[k], half_s + spare_s);
    }
}

void fs_add_changes(const fs_grid *grid, const fs_vec3f burns_m[FS_NODES], size_t first, size_t end,
                    float change_m[FS_ROE_COUNT]) {
    for (size_t k = first; k < end; k++) {
        float one_m[FS_ROE_COUNT];
        if (!(fs_dotf(burns_m[k], burns_m[k]) > 0.0f)) {
            continue;
        }
        fs_change_by_burn(&grid->chief, &grid->phases[k], grid->times_s[k], burns_m[k], one_m);
        for (size_t i = 0u; i < FS_ROE_COUNT; i++) {
            change_m[i] += one_m[i];
        }
    }
}

/* What a unit burn along each axis does, carried to the middle of the leg, where the elements are
 * least alike. */
static void find_effects(const fs_grid *grid, size_t first, size_t end, float middle_s,
                         float along_share, fs_cell_effect effects[]) {
    for (size_t k = first; k < end; k++) {
        for (size_t axis = 0u; axis < 3u; axis++) {
            fs_change_by_burn(&grid->chief, &grid->phases[k], grid->times_s[k] - middle_s,
                              (fs_vec3f){(float)(axis == 0u), along_share * (float)(axis == 1u),
                                         (float)(axis == 2u)},
                              effects[k].by_axis[axis]);
        }
    }
}

/* By L D L' of the lower half, in place. The ridge makes what cannot be steered harmless. */
static void solve(matrix gram, float x[FS_ROE_COUNT]) {
    for (size_t j = 0u; j < FS_ROE_COUNT; j++) {
        gram[j][j] = gram[j][j] * (1.0f + RIDGE) + 1e-9f;
    }
    for (size_t j = 0u; j < FS_ROE_COUNT; j++) {
        gram[j][j] = fs_maxf(gram[j][j], 1e-9f);
        for (size_t i = FS_ROE_COUNT - 1u; i > j; i--) {
            const float factor = gram[i][j] / gram[j][j];
            for (size_t k = j + 1u; k <= i; k++) {
                gram[i][k] -= factor * gram[k][j];
            }
            x[i] -= factor * x[j];
        }
    }
    for (size_t j = FS_ROE_COUNT; j-- > 0u;) {
        for (size_t i = j + 1u; i < FS_ROE_COUNT; i++) {
            x[j] -= gram[i][j] * x[i];
        }
        x[j] /= gram[j][j];
    }
}

static float dot(const float a[FS_ROE_COUNT], const float b[FS_ROE_COUNT]) {
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2] + a[3] * b[3] + a[4] * b[4] + a[5] * b[5];
}

static void add_outer_products(float (*restrict gram)[FS_ROE_COUNT], const fs_cell_effect *effect,
                               float weight_m) {
    const float (*const by_axis)[FS_ROE_COUNT] = effect->by_axis;
#pragma GCC unroll 6
    for (size_t i = 0u; i < FS_ROE_COUNT; i++) {
#pragma GCC unroll 6
        for (size_t j = 0u; j <= i; j++) {
            gram[i][j] +=
                weight_m * (by_axis[0][i] * by_axis[0][j] + by_axis[1][i] * by_axis[1][j] +
                            by_axis[2][i] * by_axis[2][j]);
        }
    }
}

/* The weighted least squares. Each burn is its weight times the primer vector. */
static void find_primers(const fs_cell_effect effects[], size_t first, size_t end,
                         const float weights_m[], const float wanted_m[FS_ROE_COUNT],
                         fs_vec3f primers[]) {
    float multipliers[FS_ROE_COUNT];
    matrix gram;
    fs_clear(gram, sizeof gram);
    for (size_t k = first; k < end; k++) {
        if (weights_m[k] > 0.0f) {
            add_outer_products(gram, &effects[k], weights_m[k]);
        }
    }
    fs_copy(multipliers, wanted_m, sizeof multipliers);
    solve(gram, multipliers);
    for (size_t k = first; k < end; k++) {
        const float (*const by_axis)[FS_ROE_COUNT] = effects[k].by_axis;
        primers[k] = weights_m[k] > 0.0f
                         ? (fs_vec3f){dot(by_axis[0], multipliers), dot(by_axis[1], multipliers),
                                      dot(by_axis[2], multipliers)}
                         : fs_zerof();
    }
}

/* Weighting each node by its last burn makes the sum of squares the sum of sizes. The primer's root
 * hastens that. Small burns are dropped as it goes, since each may cost a slew. */
static void reweight(const fs_grid *grid, size_t first, size_t end, const fs_vec3f primers[],
                     size_t iteration, float weights_m[]) {
    float largest_m = 0.0f;
    size_t used = 0u;
    for (size_t k = first; k < end; k++) {
        const float primer = fs_normf(primers[k]);
        const float haste =
            iteration > 0u && iteration + 3u < ITERATIONS ? fs_sqrtf(fs_minf(primer, 2.0f)) : 1.0f;
        weights_m[k] = fs_minf(weights_m[k] * primer * haste,
                               grid->max_m / (iteration > 0u ? fs_maxf(1.0f, primer) : 1.0f));
        largest_m = fs_maxf(largest_m, weights_m[k]);
        used += weights_m[k] > 0.0f;
    }
    if (iteration < FIRST_PRUNING || iteration + 2u >= ITERATIONS) {
        return;
    }
    const float least_m = fs_maxf(
        PRUNED_SHARE * (float)(iteration - FIRST_PRUNING + 1u) * largest_m, 1.2f * grid->min_m);
    for (size_t k = first; k < end && used > LEAST_NODES; k++) {
        if (weights_m[k] > 0.0f && weights_m[k] < least_m && fs_normf(primers[k]) < 0.97f) {
            weights_m[k] = 0.0f;
            used--;
        }
    }
}

float fs_solve_impulses(const fs_grid *grid, size_t first, size_t end,
                        const float wanted_m[FS_ROE_COUNT], bool shuns_drift,
                        fs_vec3f burns_m[FS_NODES]) {
    const float along_share = shuns_drift ? SHUNNED_SHARE : 1.0f;
    float weights_m[FS_NODES];
    float miss_m[FS_ROE_COUNT];
    fs_cell_effect effects[FS_NODES];
    const float middle_s = 0.5f * (grid->times_s[first] + grid->times_s[end - 1u]);
    find_effects(grid, first, end, middle_s, along_share, effects);
    fs_copy(miss_m, wanted_m, sizeof miss_m);
    fs_drift_single(grid->chief.drift, middle_s, miss_m);
    for (size_t k = first; k < end; k++) {
        weights_m[k] = grid->is_dark[k] ? 0.0f : 1.0f;
    }
    for (size_t iteration = 0u; iteration < ITERATIONS; iteration++) {
        if (iteration > 0u) {
            reweight(grid, first, end, burns_m, iteration - 1u, weights_m);
        }
        find_primers(effects, first, end, weights_m, miss_m, burns_m);
    }
    for (size_t k = first; k < end; k++) {
        burns_m[k].y *= along_share;
        const float size_m = weights_m[k] * fs_normf(burns_m[k]);
        burns_m[k] = size_m > grid->min_m
                         ? fs_scalef(fs_minf(size_m, 1.1f * grid->max_m), fs_unitf(burns_m[k]))
                         : fs_zerof();
    }
    for (size_t i = 0u; i < FS_ROE_COUNT; i++) {
        miss_m[i] = -wanted_m[i];
    }
    fs_add_changes(grid, burns_m, first, end, miss_m);
    fs_drift_single(grid->chief.drift, grid->times_s[end - 1u], miss_m);
    return fs_burn_size_m(miss_m, 1.0f);
}

#include "lambda.h"

#define MAX_SWAPS 250u
#define MAX_NODES 600u
#define MAX_ENTRY 4000 /* of the transformation, which single precision must multiply exactly */
#define SWAP_GAIN 0.9f

#define MAX_FAILURE_RATE 0.05f /* of bootstrapping, before any test of the answer */
#define MIN_LOG_ODDS 9.0f      /* of the best over the second best: 8,000 to 1 */
#define NOISE_DOF 6.0f         /* how many measurements the stated noise is worth */
#define MAX_MISFIT_EACH 3.0f
#define MAX_MISFIT 12.0f /* beyond that */

/* The original ambiguities are `back` times the decorrelated ones. */
typedef struct {
    const fs_ud *floats;
    int16_t back[FS_MAX_INTEGERS][FS_MAX_INTEGERS]; /* by columns */
} fs_lattice;

static float nearest(float value) {
    const float bounded = fs_clampf(value, -1e6f, 1e6f);
    return (float)(int32_t)(bounded + (bounded < 0.0f ? -0.5f : 0.5f));
}

/* Takes from ambiguity j the whole multiple of a later one that leaves them least correlated. */
static bool subtract(fs_lattice *lattice, size_t j, size_t later) {
    const fs_ud *const floats = lattice->floats;
    float *const u = fs_ud_column(floats, later);
    if (fs_absf(u[j]) <= 0.5f) {
        return true;
    }
    const float multiple = nearest(fs_clampf(u[j], -(float)MAX_ENTRY, (float)MAX_ENTRY));
    bool is_small = true;
    u[j] -= multiple;
    for (size_t k = later + 1u; k < floats->count; k++) {
        float *const next = fs_ud_column(floats, k);
        next[j] -= multiple * next[later];
    }
    floats->estimate[j] -= multiple * floats->estimate[later];
    for (size_t i = 0u; i < floats->count; i++) {
        const int32_t entry = lattice->back[later][i] + (int32_t)multiple * lattice->back[j][i];
        is_small = is_small && entry >= -MAX_ENTRY && entry <= MAX_ENTRY;
        lattice->back[later][i] = (int16_t)(is_small ? entry : 0);
    }
    return is_small;
}

static void exchange(float *a, float *b) {
    const float kept = *a;
    *a = *b;
    *b = kept;
}

/* Swaps ambiguities j and j + 1 if that makes the later one's conditional variance less. */
static bool swap(fs_lattice *lattice, size_t j) {
    const fs_ud *const floats = lattice->floats;
    float *const first = fs_ud_column(floats, j);
    float *const second = fs_ud_column(floats, j + 1u);
    const float link = second[j];
    const float variance = first[j] + link * link * second[j + 1u];
    if (!(variance < SWAP_GAIN * second[j + 1u])) {
        return false;
    }
    const float kept = first[j] / variance;
    const float new_link = link * second[j + 1u] / variance;
    for (size_t i = 0u; i < j; i++) {
        const float before = first[i];
        first[i] = second[i] - link * before;
        second[i] = kept * before + new_link * second[i];
    }
    first[j] = kept * second[j + 1u];
    second[j] = new_link;
    second[j + 1u] = variance;
    for (size_t k = j + 2u; k < floats->count; k++) {
        exchange(&fs_ud_column(floats, k)[j], &fs_ud_column(floats, k)[j + 1u]);
    }
    exchange(&floats->estimate[j], &floats->estimate[j + 1u]);
    for (size_t i = 0u; i < floats->count; i++) {
        const int16_t entry = lattice->back[j][i];
        lattice->back[j][i] = lattice->back[j + 1u][i];
        lattice->back[j + 1u][i] = entry;
    }
    return true;
}

/* To stop early is safe: it leaves the failure rate higher than it need be. */
static bool decorrelate(fs_lattice *lattice) {
    const size_t count = lattice->floats->count;
    size_t swaps = 0u;
    for (size_t later = count - 1u; later > 0u && swaps < MAX_SWAPS;) {
        if (!subtract(lattice, later - 1u, later)) {
            return false;
        }
        if (swap(lattice, later - 1u)) {
            swaps++;
            later += later + 1u < count ? 1u : 0u;
            continue;
        }
        for (size_t k = later + 1u; k < count; k++) {
            if (!subtract(lattice, later - 1u, k)) {
                return false;
            }
        }
        later--;
    }
    return true;
}

/* A bound on the chance that a normal error is over half a cycle. */
static float rounding_risk(float variance) {
    return fs_minf(1.0f, 1.6f * fs_sqrtf(variance)) * fs_decay(0.125f / variance);
}

static float failure_rate(const fs_ud *floats) {
    float sum = 0.0f;
    for (size_t j = 0u; j < floats->count; j++) {
        sum += rounding_risk(fs_ud_column(floats, j)[j]);
    }
    return sum;
}

/* Decorrelation keeps the product of the variances, and at best makes them equal. */
static bool is_hopeless(const fs_ud *floats) {
    const float worst_variance = 0.04f; /* which fails one time in eighty */
    float product = 1.0f;
    for (size_t j = 0u; j < floats->count; j++) {
        product = fs_clampf(product * (fs_ud_column(floats, j)[j] / worst_variance), 1e-25f, 1e25f);
    }
    return !(product < 1.0f);
}

typedef struct {
    float centre; /* given the later ones */
    float integer;
    float step;
    float misfit; /* of the later ones */
} fs_search_level;

static void enter(const fs_ud *floats, fs_search_level levels[], size_t j, float misfit) {
    float centre = floats->estimate[j];
    for (size_t k = j + 1u; k < floats->count; k++) {
        centre += fs_ud_column(floats, k)[j] * (levels[k].integer - levels[k].centre);
    }
    levels[j].centre = centre;
    levels[j].integer = nearest(centre);
    levels[j].step = centre < levels[j].integer ? -1.0f : 1.0f;
    levels[j].misfit = misfit;
}

/* The misfit that the second best must have, for the best to be safe. The odds are Student's, in
 * which the noise has the scale that the misfit shows, so they hold if it is misstated. */
static float safe_misfit(float best, float ratio) {
    return ratio * (best + NOISE_DOF) - NOISE_DOF;
}

/* Depth first, from the last ambiguity, with each one's integers in order of their distance. */
static fs_resolution search(const fs_ud *floats, float best[]) {
    const float max_misfit = MAX_MISFIT + MAX_MISFIT_EACH * (float)floats->count;
    const float ratio = 1.0f / fs_decay(2.0f * MIN_LOG_ODDS / (NOISE_DOF + (float)floats->count));
    fs_search_level levels[FS_MAX_INTEGERS];
    float least = safe_misfit(max_misfit, ratio);
    float second = least;
    size_t j = floats->count - 1u;
    fs_clear(levels, sizeof levels);
    enter(floats, levels, j, 0.0f);
    for (size_t node = 0u; node < MAX_NODES; node++) {
        const float miss = levels[j].integer - levels[j].centre;
        const float misfit = levels[j].misfit + miss * miss / fs_ud_column(floats, j)[j];
        if (!(misfit < fs_minf(second, safe_misfit(least, ratio)))) {
            if (++j == floats->count) {
                return least >= max_misfit                   ? FS_INTEGERS_MISFIT
                       : second >= safe_misfit(least, ratio) ? FS_INTEGERS_SAFE
                                                             : FS_INTEGERS_UNSURE;
            }
        } else if (j > 0u) {
            enter(floats, levels, --j, misfit);
            continue;
        } else {
            second = fs_maxf(least, misfit);
            for (size_t k = 0u; k < floats->count && misfit < least; k++) {
                best[k] = levels[k].integer;
            }
            least = fs_minf(least, misfit);
        }
        levels[j].integer += levels[j].step;
        levels[j].step = -levels[j].step - (levels[j].step > 0.0f ? 1.0f : -1.0f);
    }
    return FS_INTEGERS_UNSURE;
}

FS_NOT_INLINED fs_resolution fs_resolve_integers(const fs_ud *floats, float integers[]) {
    fs_lattice lattice;
    float best[FS_MAX_INTEGERS];
    if (floats->count == 0u || floats->count > FS_MAX_INTEGERS || is_hopeless(floats)) {
        return FS_INTEGERS_UNSURE;
    }
    lattice.floats = floats;
    fs_clear(lattice.back, sizeof lattice.back);
    fs_clear(best, sizeof best);
    for (size_t j = 0u; j < floats->count; j++) {
        lattice.back[j][j] = 1;
        integers[j] = nearest(floats->estimate[j]);
        floats->estimate[j] -= integers[j];
    }
    if (!decorrelate(&lattice) || !(failure_rate(floats) < MAX_FAILURE_RATE)) {
        return FS_INTEGERS_UNSURE;
    }
    const fs_resolution found = search(floats, best);
    for (size_t j = 0u; j < floats->count; j++) {
        for (size_t i = 0u; i < floats->count; i++) {
            integers[i] += (float)lattice.back[j][i] * best[j];
        }
    }
    return found;
}

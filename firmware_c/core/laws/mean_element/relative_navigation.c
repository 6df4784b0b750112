#include "relative_navigation.h"

#include "../../crosslink/wmsr.h"

#define OUTLIER_INNOVATION 50.0f /* chi-squared with six degrees of freedom: 5 in a billion */
#define OUTLIERS_TO_RESTART 3u
#define MIN_NOISE_M 0.003f

/* Two spacecraft share less of the ripple as they part: none once their distance, in radians of
 * orbit, is one over this. What is left lasts about RIPPLE_RAD, so ticks do not average it. */
#define RIPPLE_WAVES 2.0f
#define RIPPLE_RAD 0.5f

/* Random walks, as a standard deviation after a radian. */
#define RIPPLE_WALK 0.02f     /* of that ripple: its slow part */
#define RIPPLE_DA_WALK 0.002f /* which leaves `a` almost alone */
#define THEORY_WALK 2e-5f /* of the distance across the track: the drift beyond first-order J2 */
#define DRAG_WALK 0.1f    /* of what drag does in that radian: density changes round the orbit */
#define DRAG_RATE_WALK 0.02f

/* What is known of us at the instant of a broadcast. Most broadcasts of a tick share one. */
typedef struct {
    int64_t time_ns;
    bool has_fix;
    fs_roe twin;
    double burn_variance_m2_s2;
    float rows[FS_ROE_COUNT][FS_ROE_COUNT];
    float by_burn_s[3][FS_FILTER_STATES];
} instant;

/* One side of a difference. */
typedef struct {
    fs_roe twin;
    float burn_variance_m2_s2;
    float along_m; /* from us */
    float across_m;
    bool is_reference;
    bool is_nominal;
} report;

void fs_forget_pairs(fs_relative_navigation *navigation) {
    navigation->twin.count = 0u;
    fs_clear(navigation->pairs, sizeof navigation->pairs);
}

static void recall(const fs_twin *twin, const fs_navigation_context *at, int64_t time_ns,
                   instant *then) {
    const fs_reference *const reference = at->model.reference;
    if (then->time_ns == time_ns) {
        return;
    }
    then->time_ns = time_ns;
    then->has_fix = fs_twin_at(twin, &at->model, time_ns, &then->twin, &then->burn_variance_m2_s2);
    fs_mean_elements mean = *at->mean;
    fs_burn_effect effect;
    fs_roe rows[FS_ROE_COUNT];
    mean.mean.mean_arg_latitude_rad -=
        fs_anomaly_rad_s(reference) * fs_seconds(at->in->time_ns - time_ns);
    fs_burn_effect_at(reference, &mean, &effect);
    fs_state_partials(reference, &effect, rows);
    fs_roe *const columns[3] = {&effect.radial, &effect.transverse, &effect.normal};
    for (size_t axis = 0u; axis < 3u; axis++) {
        fs_to_perifocal(reference, reference->periapsis, columns[axis]);
        then->by_burn_s[axis][FS_DA_RATE] = 0.0f;
        for (size_t k = 0u; k < FS_ROE_COUNT; k++) {
            then->by_burn_s[axis][k] = (float)columns[axis]->m[k];
            then->rows[2u * axis][k] = (float)rows[2u * axis].m[k];
            then->rows[2u * axis + 1u][k] = (float)rows[2u * axis + 1u].m[k];
        }
    }
}

/* 0 for two spacecraft in one place, and 1 for two that share nothing. */
static float strangeness(const fs_navigation_context *at, const report *theirs) {
    const fs_reference *const reference = at->model.reference;
    const float e = (float)reference->e;
    const float apart_m =
        fs_sqrtf(theirs->along_m * theirs->along_m + theirs->across_m * theirs->across_m);
    const float apart_rad = apart_m / ((float)reference->at_epoch.mean.a_m * (1.0f - e));
    return theirs->is_nominal ? 1.0f : fs_minf(1.0f, RIPPLE_WAVES * apart_rad);
}

static void describe_fix(const fs_navigation_context *at, const instant *then, const report *theirs,
                         fs_fix_model *fix) {
    const fs_navigation_noise *const noise = at->noise;
    const float strange = strangeness(at, theirs);
    const float tick_rad = (float)(at->model.step_s * at->model.reference->rates.mean_motion_rad_s);
    const float ripple_m2 =
        noise->ripple_m * noise->ripple_m * fs_maxf(1.0f, RIPPLE_RAD / tick_rad);
    float own_m2[2];
    float all_m2[2];
    for (size_t k = 0u; k < 2u; k++) {
        own_m2[k] = noise->own_m[k] * noise->own_m[k];
        all_m2[k] = own_m2[k] + noise->common_m[k] * noise->common_m[k];
    }
    /* A neighbour elsewhere on the orbit turns even the noise that we share into other elements. */
    const float mixed_m2 = theirs->is_reference ? 0.0f : 2.0f * (all_m2[0] + all_m2[1]);
    fs_copy(fix->rows, then->rows, sizeof fix->rows);
    for (size_t n = 0u; n < FS_ROE_COUNT; n++) {
        const size_t kind = n == 2u || n == 3u || n == 5u;
        fix->variance_m2[n] = (theirs->is_reference ? all_m2[kind] : 2.0f * own_m2[kind]) +
                              strange * strange * (mixed_m2 + ripple_m2) +
                              MIN_NOISE_M * MIN_NOISE_M;
    }
}

static float drag_m_s(const fs_navigation_context *at, const report *theirs) {
    return theirs->is_reference ? at->noise->drag_m_s : at->noise->differential_drag_m_s;
}

static void predict(fs_pair *pair, const fs_navigation_context *at, const instant *then,
                    const report *theirs, float burn_variance_m2_s2) {
    const double elapsed_s = fs_seconds(then->time_ns - pair->time_ns);
    const float n_rad_s = (float)at->model.reference->rates.mean_motion_rad_s;
    const float ripple_m = strangeness(at, theirs) * at->noise->ripple_m;
    /* Sunlight and tides turn with the orbit, so unlike drag they give `da` no steady rate. */
    const float pushed_m =
        DRAG_WALK * drag_m_s(at, theirs) / n_rad_s + at->noise->push_m[!theirs->is_reference];
    fs_difference_predict(&pair->filter, at->model.drift, elapsed_s);
    for (size_t k = 0u; k < FS_FILTER_STATES; k++) {
        float direction[FS_FILTER_STATES] = {0.0f};
        float walk = RIPPLE_WALK * ripple_m + THEORY_WALK * theirs->across_m + pushed_m;
        if (k == FS_DA) {
            walk = RIPPLE_DA_WALK * ripple_m + 0.1f * THEORY_WALK * theirs->across_m + pushed_m;
        } else if (k == FS_DA_RATE) {
            walk = DRAG_RATE_WALK * drag_m_s(at, theirs);
        }
        direction[k] = 1.0f;
        fs_difference_disturb(&pair->filter, direction, walk * walk * n_rad_s * (float)elapsed_s);
    }
    const float burnt_m2_s2 = burn_variance_m2_s2 - pair->burn_variance_m2_s2;
    for (size_t axis = 0u; axis < 3u && burnt_m2_s2 > 0.0f; axis++) {
        fs_difference_disturb(&pair->filter, then->by_burn_s[axis], burnt_m2_s2);
    }
}

static void take_report(fs_pair *pair, const fs_navigation_context *at, const instant *then,
                        const report *theirs) {
    const float burn_variance_m2_s2 =
        theirs->burn_variance_m2_s2 + (float)then->burn_variance_m2_s2;
    fs_fix_model fix;
    fs_roe measured = theirs->twin;
    fs_roe_subtract(&measured, &then->twin);
    describe_fix(at, then, theirs, &fix);
    if (pair->has_started) {
        predict(pair, at, then, theirs, burn_variance_m2_s2);
        fs_difference_filter updated;
        fs_copy(&updated, &pair->filter, sizeof updated);
        if (fs_difference_update(&updated, &fix, &measured) <= OUTLIER_INNOVATION) {
            fs_copy(&pair->filter, &updated, sizeof updated);
            pair->outliers = 0u;
        } else {
            pair->has_started = ++pair->outliers < OUTLIERS_TO_RESTART;
        }
    }
    if (!pair->has_started) {
        fs_difference_start(&pair->filter, &fix, &measured, drag_m_s(at, theirs));
        pair->has_started = true;
        pair->outliers = 0u;
    }
    pair->time_ns = then->time_ns;
    pair->burn_variance_m2_s2 = burn_variance_m2_s2;
}

/* `known` is their opinion less their twin, which has no noise in it. It is of `time_ns`, and
 * becomes the offset of their opinion from ours now. */
static void add_estimate(const fs_relative_navigation *navigation, const fs_pair *pair,
                         const fs_navigation_context *at, int64_t time_ns, fs_roe *known) {
    const fs_drift *const drift = at->model.drift;
    const double rate_m_s = (double)pair->filter.da_rate_m_s;
    const double age_s = fs_seconds(at->in->time_ns - pair->time_ns);
    fs_roe apart = pair->filter.estimate;
    if (pair->time_ns != time_ns) {
        fs_drift_for(drift, fs_seconds(time_ns - pair->time_ns), &apart);
    }
    fs_roe_add(known, &apart);
    fs_drift_for(drift, fs_seconds(at->in->time_ns - time_ns), known);
    fs_roe_add(known, &navigation->twin.now);
    if (!fs_is_within(rate_m_s, 0.0)) {
        fs_roe decay;
        fs_roe_clear(&decay);
        fs_add_decay(drift, (float)rate_m_s, age_s + at->ahead_s, &decay);
        fs_drift_for(drift, -at->ahead_s, &decay);
        fs_roe_add(known, &decay);
    }
    fs_from_perifocal(at->model.reference, known);
    fs_roe_subtract(known, at->opinion);
    fs_roe_unwrap(at->model.reference, known);
}

static void measure_baseline(const fs_navigation_context *at, fs_roe *apart, report *theirs) {
    float across_m2 = 0.0f;
    fs_roe_unwrap(at->model.reference, apart);
    for (size_t k = 0u; k < FS_ROE_COUNT; k++) {
        across_m2 += k == FS_DLAMBDA ? 0.0f : (float)apart->m[k] * (float)apart->m[k];
    }
    theirs->along_m = (float)apart->m[FS_DLAMBDA];
    theirs->across_m = fs_sqrtf(across_m2);
}

/* False if we have nothing to compare the neighbour's opinion with. */
static bool estimate_offset(fs_relative_navigation *navigation, const fs_navigation_context *at,
                            size_t subject, bool is_sole_leader, instant *then, fs_roe *offset) {
    const fs_reference *const reference = at->model.reference;
    const fs_neighbour *const neighbour = &at->in->neighbours->of[subject];
    const double age_s = fs_seconds(at->in->time_ns - neighbour->time_ns);
    fs_pair *const pair = &navigation->pairs[subject];
    report theirs = {.is_reference = false};
    fs_copy(offset->m, neighbour->values_m, sizeof offset->m);
    fs_to_perifocal(reference, fs_periapsis_before(reference, age_s), offset);

    /* One that sends no twin is its own, which holds for as long as it does not burn. */
    theirs.twin = *offset;
    if (neighbour->has_twin) {
        fs_copy(theirs.twin.m, neighbour->twin.elements_m, sizeof theirs.twin.m);
        theirs.burn_variance_m2_s2 = neighbour->twin.burn_variance_m2_s2;
    }
    const uint8_t birth = neighbour->has_twin ? neighbour->twin.birth : 0u;
    const bool is_new = neighbour->time_ns > pair->time_ns;
    if (birth != pair->birth || (is_new && !neighbour->has_twin && !is_sole_leader)) {
        pair->has_started = false;
        pair->birth = birth;
    }
    if (is_new || !pair->has_started) {
        recall(&navigation->twin, at, neighbour->time_ns, then);
        if (then->has_fix) {
            fs_roe apart;
            for (size_t k = 0u; k < FS_ROE_COUNT; k++) {
                apart.m[k] =
                    neighbour->values_m[k] + (double)neighbour->offset_m[k] - at->elements->m[k];
            }
            measure_baseline(at, &apart, &theirs);
            take_report(pair, at, then, &theirs);
        }
    }
    const double curvature_m = age_s * fs_drift_curvature_m_s(reference, offset->m[FS_DA]);
    fs_roe_subtract(offset, &theirs.twin);
    offset->m[FS_DLAMBDA] += curvature_m;
    add_estimate(navigation, pair, at, neighbour->time_ns, offset);
    return pair->has_started && fs_roe_is_finite(offset);
}

uint32_t fs_estimate_offsets(fs_relative_navigation *navigation, const fs_navigation_context *at,
                             fs_opinions *opinions) {
    const uint32_t weighted = fs_weighted_mask(at->in->setup);
    uint32_t known_mask = 0u;
    instant then;
    fs_clear(&then, sizeof then);
    then.time_ns = INT64_MIN;
    for (uint32_t left = at->in->neighbours->heard_mask; left != 0u; left &= left - 1u) {
        const size_t j = fs_lowest_bit(left);
        fs_roe offset;
        if (estimate_offset(navigation, at, j, weighted == fs_bit(j), &then, &offset)) {
            known_mask |= fs_bit(j);
            fs_set_offset(opinions, j, &offset);
        }
    }
    return known_mask;
}

static void sigmas_of(const fs_pair *pair, const fs_navigation_context *at,
                      float sigma_m[FS_ROE_COUNT]) {
    fs_difference_sigmas(&pair->filter, at->model.drift,
                         fs_seconds(at->in->time_ns - pair->time_ns) + at->doubt_s, sigma_m);
}

void fs_estimate_station(fs_relative_navigation *navigation, const fs_navigation_context *at,
                         const fs_roe *station, bool is_nominal, fs_roe *offset,
                         float sigma_m[FS_ROE_COUNT]) {
    fs_pair *const pair = &navigation->pairs[at->in->setup->self];
    report theirs = {.twin = *station, .is_reference = true, .is_nominal = is_nominal};
    fs_roe apart = *station;
    fs_roe_subtract(&apart, at->elements);
    measure_baseline(at, &apart, &theirs);
    fs_to_perifocal(at->model.reference, at->model.reference->periapsis, &theirs.twin);
    instant then;
    fs_clear(&then, sizeof then);
    then.time_ns = INT64_MIN;
    recall(&navigation->twin, at, at->in->time_ns, &then);
    take_report(pair, at, &then, &theirs);
    fs_roe_clear(offset);
    add_estimate(navigation, pair, at, at->in->time_ns, offset);
    fs_to_perifocal(at->model.reference, at->model.reference->periapsis, offset);
    sigmas_of(pair, at, sigma_m);
}

double fs_station_da_rate_m_s(const fs_relative_navigation *navigation, const fs_setup *setup) {
    return (double)navigation->pairs[setup->self].filter.da_rate_m_s;
}

double fs_voter_da_rate_m_s(const fs_relative_navigation *navigation, const fs_setup *setup,
                            const fs_opinions *opinions) {
    double rates_m_s[FS_MAX_SPACECRAFT];
    double sum_m_s = 0.0;
    double weight = 0.0;
    for (size_t j = 0u; j < opinions->count; j++) {
        rates_m_s[j] = j == opinions->self ? 0.0 : (double)navigation->pairs[j].filter.da_rate_m_s;
    }
    for (uint32_t left = fs_wmsr_keep(rates_m_s, opinions->count, opinions->voter_mask, 0.0,
                                      fs_usable_tolerance(setup));
         left != 0u; left &= left - 1u) {
        sum_m_s += opinions->weight[fs_lowest_bit(left)] * rates_m_s[fs_lowest_bit(left)];
        weight += opinions->weight[fs_lowest_bit(left)];
    }
    return weight > 0.0 ? sum_m_s / weight : 0.0;
}

void fs_voter_sigmas(const fs_relative_navigation *navigation, const fs_navigation_context *at,
                     uint32_t voter_mask, float sigma_m[FS_ROE_COUNT]) {
    float each_m[FS_MAX_SPACECRAFT][FS_ROE_COUNT];
    size_t count = 0u;
    for (uint32_t left = voter_mask & ~fs_bit(at->in->setup->self); left != 0u; left &= left - 1u) {
        sigmas_of(&navigation->pairs[fs_lowest_bit(left)], at, each_m[count++]);
    }
    const size_t tolerated = fs_usable_tolerance(at->in->setup);
    for (size_t k = 0u; k < FS_ROE_COUNT; k++) {
        sigma_m[k] = 0.0f;
        for (size_t round = 0u; round <= tolerated && round < count; round++) {
            size_t largest = 0u;
            for (size_t j = 1u; j < count; j++) {
                largest = each_m[j][k] <= each_m[largest][k] ? largest : j;
            }
            sigma_m[k] = each_m[largest][k];
            each_m[largest][k] = 0.0f;
        }
    }
}

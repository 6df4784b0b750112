#include "nozzles.h"

#define EQUAL_THRUST                                                                               \
    0.9f               /* of the strongest axis: any such axis will do, so the nearest is used     \
                        */
#define MIN_SINE 1e-3f /* between two nozzles that span a plane */
#define OVER_MINIMUM 1.00001f /* so that rounding does not take an on-time under it */
#define TRIAL_COST 0.5f
#define TRIAL_SHARE 0.25f

fs_reason fs_configure_nozzle(fs_nozzles *nozzles, double step_s, const fs_packet *packet) {
    fs_nozzle_config_packet config;
    if (!fs_read_nozzle_config(packet, &config)) {
        return FS_REASON_OUT_OF_RANGE;
    }
    const fs_vec3f direction = fs_vec3f_of(config.direction);
    const float min_on_s = OVER_MINIMUM * config.min_impulse_n_s / config.thrust_n;
    if (fs_absf(fs_normf(direction) - 1.0f) > 0.01f || (double)min_on_s > step_s) {
        return FS_REASON_INCONSISTENT;
    }
    const size_t index = config.index;
    nozzles->count = index < nozzles->count ? nozzles->count : index + 1u;
    nozzles->configured_mask |= fs_bit(index);
    nozzles->directions[index] = fs_unitf(direction);
    nozzles->rated_n[index] = config.thrust_n;
    nozzles->min_on_s[index] = min_on_s;
    nozzles->direction_error_rad =
        fs_maxf(nozzles->direction_error_rad, config.direction_error_rad);
    return FS_REASON_ACCEPTED;
}

/* All that the nozzles can give is a solid whose every face is parallel to two of them. So this is
 * the distance to its nearest face; or 0, if no nozzle pushes well towards some face. */
static float thrust_every_way_n(const fs_nozzles *nozzles) {
    float least_n = 0.0f;
    for (size_t pair = 0u; pair < nozzles->count * nozzles->count; pair++) {
        const size_t i = pair / nozzles->count;
        const size_t j = pair % nozzles->count;
        const fs_vec3f across = fs_crossf(nozzles->directions[i], nozzles->directions[j]);
        if (!(nozzles->thrust_n[i] > 0.0f && nozzles->thrust_n[j] > 0.0f) ||
            fs_normf(across) < MIN_SINE) {
            continue;
        }
        const fs_vec3f normal = fs_unitf(across);
        float reach_n = 0.0f;
        bool is_served = false;
        for (size_t k = 0u; k < nozzles->count; k++) {
            const float cosine = fs_dotf(normal, nozzles->directions[k]);
            reach_n += nozzles->thrust_n[k] * fs_maxf(0.0f, cosine);
            is_served = is_served ||
                        (nozzles->thrust_n[k] > 0.0f && cosine >= (float)FS_MIN_SHARING_EFFICIENCY);
        }
        if (!is_served) {
            return 0.0f;
        }
        least_n = least_n > 0.0f ? fs_minf(least_n, reach_n) : reach_n;
    }
    return least_n;
}

/* The force of a nozzle together with those that are nearly parallel to it. */
static fs_vec3f cluster_n(const fs_nozzles *nozzles, size_t index) {
    fs_vec3f force_n = fs_zerof();
    for (size_t k = 0u; k < nozzles->count && nozzles->thrust_n[index] > 0.0f; k++) {
        if (fs_dotf(nozzles->directions[index], nozzles->directions[k]) >
            (float)FS_NOZZLE_CLUSTER_COS) {
            force_n = fs_add_scaledf(force_n, nozzles->thrust_n[k], nozzles->directions[k]);
        }
    }
    return force_n;
}

void fs_survey_nozzles(fs_nozzles *nozzles, const float strengths[FS_MAX_NOZZLES]) {
    float strongest_n = 0.0f;
    float min_n_s = 0.0f;
    size_t working = 0u;
    for (size_t i = 0u; i < nozzles->count; i++) {
        nozzles->thrust_n[i] = strengths[i] * nozzles->rated_n[i];
        min_n_s = fs_maxf(min_n_s, nozzles->thrust_n[i] * nozzles->min_on_s[i]);
        working += strengths[i] > 0.0f;
    }
    for (size_t i = 0u; i < nozzles->count; i++) {
        strongest_n = fs_maxf(strongest_n, fs_normf(cluster_n(nozzles, i)));
    }
    /* Of three nozzles that share a burn, one has at least a third, and half a minimum is fired. */
    nozzles->min_impulse_n_s = working > 1u ? 1.5f * min_n_s : min_n_s;
    nozzles->axis_count = 0u;
    nozzles->assured_n = thrust_every_way_n(nozzles);
    if ((float)FS_MAX_SLEW_THRUST_GAIN * nozzles->assured_n >= strongest_n) {
        return;
    }
    nozzles->assured_n = strongest_n;
    for (size_t i = 0u; i < nozzles->count; i++) {
        const fs_vec3f force_n = cluster_n(nozzles, i);
        if (fs_normf(force_n) >= EQUAL_THRUST * strongest_n) {
            nozzles->axes[nozzles->axis_count++] = fs_unitf(force_n);
            nozzles->assured_n = fs_minf(nozzles->assured_n, fs_normf(force_n));
        }
    }
}

/* With no limits in the way, the optimum has at most three nozzles, and they are independent. */
static float share_on_trial(const fs_allocation_problem *limited, fs_vec3f direction,
                            uint32_t trial_mask, float impulses[FS_MAX_NOZZLES]) {
    fs_allocation_problem problem;
    problem.count = limited->count;
    problem.directions = limited->directions;
    for (size_t i = 0u; i < problem.count; i++) {
        problem.most[i] = limited->most[i] > 0.0f ? FS_MAX_OVERHEAD : 0.0f;
        problem.costs[i] = (trial_mask & fs_bit(i)) != 0u ? TRIAL_COST : 1.0f;
    }
    const float given = fs_allocate(&problem, direction, impulses);
    float scale = 1.0f;
    bool is_tried = false;
    for (size_t i = 0u; i < problem.count; i++) {
        scale = impulses[i] * scale > limited->most[i] ? limited->most[i] / impulses[i] : scale;
        is_tried = is_tried || ((trial_mask & fs_bit(i)) != 0u && impulses[i] >= TRIAL_SHARE);
    }
    for (size_t i = 0u; i < problem.count; i++) {
        impulses[i] *= scale;
    }
    return is_tried ? scale * given : 0.0f;
}

float fs_share_impulse(const fs_nozzles *nozzles, fs_vec3f direction, float impulse_n_s,
                       float window_s, uint32_t trial_mask, float on_s[FS_MAX_NOZZLES]) {
    if (nozzles->count == 1u) { /* it has been turned to the burn, so there is nothing to solve */
        on_s[0] = fs_minf(window_s, impulse_n_s / nozzles->thrust_n[0]);
        return on_s[0] * nozzles->thrust_n[0] / impulse_n_s;
    }
    fs_allocation_problem problem;
    problem.count = nozzles->count;
    problem.directions = nozzles->directions;
    for (size_t i = 0u; i < nozzles->count; i++) {
        problem.most[i] = nozzles->thrust_n[i] * window_s / impulse_n_s;
        problem.costs[i] = 1.0f;
    }
    float given = trial_mask != 0u ? share_on_trial(&problem, direction, trial_mask, on_s) : 0.0f;
    if (!(given > 0.0f)) {
        given = fs_allocate(&problem, direction, on_s);
    }
    for (size_t i = 0u; i < nozzles->count; i++) {
        on_s[i] =
            on_s[i] > 0.0f ? fs_minf(window_s, on_s[i] * impulse_n_s / nozzles->thrust_n[i]) : 0.0f;
    }
    return given;
}

void fs_round_on_times(const fs_nozzles *nozzles, float window_s, float on_s[FS_MAX_NOZZLES]) {
    for (size_t i = 0u; i < nozzles->count; i++) {
        const float min_s = nozzles->min_on_s[i];
        if (on_s[i] < min_s) {
            on_s[i] = on_s[i] >= 0.499f * min_s && min_s <= window_s ? min_s : 0.0f;
        }
    }
}

float fs_impulse_of_n_s(const fs_nozzles *nozzles, const float on_s[FS_MAX_NOZZLES],
                        fs_vec3f *impulse_n_s) {
    float total_n_s = 0.0f;
    *impulse_n_s = fs_zerof();
    for (size_t i = 0u; i < nozzles->count; i++) {
        const float part_n_s = nozzles->thrust_n[i] * on_s[i];
        *impulse_n_s = fs_add_scaledf(*impulse_n_s, part_n_s, nozzles->directions[i]);
        total_n_s += part_n_s;
    }
    return total_n_s;
}

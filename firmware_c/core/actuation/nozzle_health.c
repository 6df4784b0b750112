#include "nozzle_health.h"

#define MIN_APART 0.1f        /* the sine from a nozzle to the line or plane of the others */
#define MAX_CROSSTALK 0.125f  /* of a burn that is any evidence at all */
#define CROSSTALK_SIGMAS 5.0f /* so that misalignment does not pass for weakness */
#define MIN_DIRECTION_ERROR_RAD 1e-4f
#define GROUP_MISS 0.1f
#define GROUP_SURENESS 2.5f /* a group's miss is a length, which noise never shortens */
#define TRIAL_BURNS 32u     /* for each member */

static bool is_sure(float signal_m_s, float burns, float noise_m_s) {
    return signal_m_s >=
           ((float)FS_MIN_EVIDENCE_M_S + (float)FS_SIGNAL_TO_NOISE * noise_m_s) * fs_sqrtf(burns);
}

/* The part of a nozzle's direction that no other nozzle of the mask has. */
static fs_vec3f own_part(const fs_nozzles *nozzles, uint32_t mask, size_t index) {
    fs_vec3f part = nozzles->directions[index];
    fs_vec3f spanned[3];
    size_t rank = 0u;
    for (uint32_t left = mask & ~fs_bit(index); left != 0u && rank < 3u; left &= left - 1u) {
        fs_vec3f other = nozzles->directions[fs_lowest_bit(left)];
        for (size_t k = 0u; k < rank; k++) {
            other = fs_add_scaledf(other, -fs_dotf(other, spanned[k]), spanned[k]);
        }
        if (fs_normf(other) > MIN_DIRECTION_ERROR_RAD) {
            spanned[rank] = fs_unitf(other);
            part = fs_add_scaledf(part, -fs_dotf(part, spanned[rank]), spanned[rank]);
            rank++;
        }
    }
    return part;
}

/* True if it changes what the nozzle is counted on for. */
static bool judge(fs_nozzle_health *health, fs_reporter *reporter, size_t index, float strength) {
    const uint32_t bit = fs_bit(index);
    const uint32_t failed = strength < (float)FS_DEAD_BELOW ? bit : 0u;
    const uint32_t weak = strength < (float)FS_WEAK_BELOW ? bit & ~failed : 0u;
    const uint32_t was_unsound = (health->failed_mask | health->weak_mask) & bit;
    if ((failed & ~health->failed_mask) != 0u) {
        fs_raise(reporter, FS_EVENT_NOZZLE_FAILED, FS_NO_SUBJECT, (double)(uint32_t)index);
    } else if ((weak & ~health->weak_mask) != 0u) {
        fs_raise(reporter, FS_EVENT_NOZZLE_WEAK, FS_NO_SUBJECT, (double)(uint32_t)index);
    } else if ((was_unsound & ~(failed | weak)) != 0u) {
        fs_raise(reporter, FS_EVENT_NOZZLE_RECOVERED, FS_NO_SUBJECT, (double)(uint32_t)index);
    }
    health->failed_mask = (health->failed_mask & ~bit) | failed;
    health->weak_mask = (health->weak_mask & ~bit) | weak;
    health->retry_mask &= ~bit;
    health->trial_mask &= ~bit;
    health->shortfalls[index] = 1.0f - strength;
    return (was_unsound | failed | weak) != 0u;
}

static void check_group(fs_nozzle_health *health, const fs_nozzles *nozzles, uint32_t fired_mask,
                        float noise_m_s, fs_vec3f sensed_m_s) {
    health->group_mask |= fired_mask;
    health->group_burns += 1.0f;
    health->group_miss_m_s = fs_addf(health->group_miss_m_s, sensed_m_s);
    for (size_t i = 0u; i < nozzles->count; i++) {
        const bool has_failed = (health->failed_mask & fs_bit(i)) != 0u;
        const float expected_m_s =
            health->rated_m_s[i] * (has_failed ? 1.0f : 1.0f - health->shortfalls[i]);
        health->group_m_s += expected_m_s;
        health->group_miss_m_s =
            fs_add_scaledf(health->group_miss_m_s, -expected_m_s, nozzles->directions[i]);
    }
    if (!is_sure(health->group_m_s, health->group_burns, GROUP_SURENESS * noise_m_s)) {
        return;
    }
    const float allowed = GROUP_MISS + 3.0f * nozzles->direction_error_rad;
    if (fs_normf(health->group_miss_m_s) > allowed * health->group_m_s) {
        health->trial_mask |= health->group_mask;
        health->trial_burns_left = TRIAL_BURNS * (uint32_t)fs_count_bits(health->trial_mask);
    }
    health->group_mask = 0u;
    health->group_burns = health->group_m_s = 0.0f;
    health->group_miss_m_s = fs_zerof();
}

static void judge_whole(fs_nozzle_health *health, fs_thruster_health *whole,
                        const fs_nozzles *nozzles, const fs_tick *tick) {
    const bool has_failed = health->failed_mask == nozzles->configured_mask;
    if (has_failed != whole->has_failed) {
        fs_raise(tick->reporter,
                 has_failed ? FS_EVENT_THRUSTER_FAILED : FS_EVENT_THRUSTER_RECOVERED, FS_NO_SUBJECT,
                 0.0);
    }
    whole->has_failed = has_failed;
    if (has_failed && health->retry_mask == 0u) {
        health->retry_mask = nozzles->configured_mask;
        whole->retry_ns = tick->time_ns + FS_RETRY_TICKS * tick->setup->config.step_ns;
    }
}

bool fs_check_nozzles(fs_nozzle_health *health, fs_thruster_health *whole,
                      const fs_nozzles *nozzles, const fs_tick *tick, float noise_m_s,
                      fs_vec3f sensed_m_s) {
    const float error_rad = fs_maxf(MIN_DIRECTION_ERROR_RAD, nozzles->direction_error_rad);
    uint32_t fired_mask = 0u;
    float total_m_s = 0.0f;
    for (size_t i = 0u; i < nozzles->count; i++) {
        fired_mask |= health->rated_m_s[i] > 0.0f ? fs_bit(i) : 0u;
        total_m_s += health->rated_m_s[i];
    }
    bool is_grouped = false;
    bool has_changed = false;
    for (uint32_t left = fired_mask; left != 0u; left &= left - 1u) {
        const size_t i = fs_lowest_bit(left);
        const fs_vec3f part = own_part(nozzles, fired_mask, i);
        const float apart = fs_normf(part);
        const float signal_m_s = apart * health->rated_m_s[i];
        fs_evidence *const evidence = &health->of[i];
        const float crosstalk_m_s = error_rad * (total_m_s - signal_m_s);
        if (apart < MIN_APART || crosstalk_m_s > MAX_CROSSTALK * signal_m_s) {
            is_grouped = true;
            continue;
        }
        evidence->burns += 1.0f;
        evidence->rated_m_s += signal_m_s;
        evidence->sensed_m_s += fs_dotf(part, sensed_m_s) / apart;
        evidence->crosstalk_m_s += crosstalk_m_s;
        if (is_sure(evidence->rated_m_s, evidence->burns, noise_m_s)) {
            const float strength = evidence->sensed_m_s / evidence->rated_m_s;
            const float doubt = CROSSTALK_SIGMAS * evidence->crosstalk_m_s / evidence->rated_m_s;
            if (doubt < 1.0f - (float)FS_WEAK_BELOW || strength + doubt < 1.0f) {
                has_changed |= judge(health, tick->reporter, i, strength);
            }
            fs_clear(evidence, sizeof *evidence);
        }
    }
    if (is_grouped && !has_changed) {
        check_group(health, nozzles, fired_mask, noise_m_s, sensed_m_s);
    }
    if (fired_mask != 0u && health->trial_mask != 0u && --health->trial_burns_left == 0u) {
        health->trial_mask = 0u;
    }
    if (has_changed) {
        judge_whole(health, whole, nozzles, tick);
    }
    return has_changed;
}

void fs_nozzle_strengths(const fs_nozzle_health *health, float strengths[FS_MAX_NOZZLES]) {
    for (size_t i = 0u; i < FS_MAX_NOZZLES; i++) {
        const bool is_out = (health->failed_mask & ~health->retry_mask & fs_bit(i)) != 0u;
        const bool is_weak = (health->weak_mask & fs_bit(i)) != 0u;
        strengths[i] = is_out ? 0.0f : is_weak ? 1.0f - health->shortfalls[i] : 1.0f;
    }
}

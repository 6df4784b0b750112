/* Whose requests are heeded. The formation gives up altitude for a straggler, which should then be
 * seen to close. A liar that flies with the rest does not, and fails a CUSUM test. */
#include "phasing.h"

#define THRESHOLD_RAD 4.0f      /* of orbit, at the whole authority */
#define FORGIVEN_LEVEL 0.01f    /* so that nobody is left behind for good */
#define IMPLAUSIBLE_LEVEL 0.25f /* so such claims are distrusted in under three orbits */
#define ANSWER_SHARE 0.4f       /* of its request, which a neighbour must be seen to fly */
#define MAX_RESIDUAL_M 5000.0   /* that a sound compensator works off, beyond ours */

/* The rate at which the sum grows. `skid_m_s` is how its phase has moved, beyond its drift. */
static float unanswered_level(const fs_drag_tick *tick, size_t subject, double skid_m_s,
                              double flown_m_s2) {
    if (!fs_is_within(skid_m_s - tick->compensator->correction_m_s,
                      MAX_RESIDUAL_M * tick->config->observer_rad_s) ||
        !fs_request_is_plausible(tick, subject)) {
        return IMPLAUSIBLE_LEVEL;
    }
    const float common = tick->phasing->common_level;
    const float granted = fs_clampf(common + tick->request[subject], 0.0f, 1.0f) - common;
    const float flown = (float)(flown_m_s2 - tick->common_m_s2) / tick->authority_m_s2;
    return 2.0f * granted * (ANSWER_SHARE * granted - fs_clampf(flown, -1.0f, 1.0f));
}

/* One that is evading does not fly its request, which is then neither audited nor heeded. */
static void audit_one(fs_audit *audit, fs_drag_tick *tick, size_t subject) {
    const fs_neighbour *const sender = &tick->view->neighbours[subject];
    const uint32_t bit = fs_bit(subject);
    const bool is_evading = sender->second_payload[FS_SENT_EVADING] > 0.0;
    const float threshold_s = THRESHOLD_RAD / tick->rate_rad_s;
    const double drift_m_s =
        sender->values_m[FS_DA] * tick->view->own->reference.dlambda_drift.by_da_per_s;
    fs_audit_record *const last = &audit->of[subject];
    const double elapsed_s = fs_seconds(sender->time_ns - last->time_ns);
    /* What it did while it was out of reach says nothing of its requests now. */
    const bool has_been_away = tick->config->links_change != 0u &&
                               sender->time_ns - last->time_ns > tick->view->config->max_age_ns;
    if (last->time_ns != 0 && !is_evading && !has_been_away && elapsed_s > 0.0) {
        const float level = unanswered_level(
            tick, subject, (sender->values_m[FS_DLAMBDA] - last->phase_m) / elapsed_s - drift_m_s,
            (drift_m_s - last->drift_m_s) / elapsed_s);
        last->cusum_s = fs_clampf(last->cusum_s + (float)elapsed_s * (level - FORGIVEN_LEVEL), 0.0f,
                                  threshold_s);
    }
    *last =
        (fs_audit_record){sender->time_ns, sender->values_m[FS_DLAMBDA], drift_m_s, last->cusum_s};
    if (last->cusum_s >= threshold_s) {
        audit->distrusted_mask |= bit;
        audit->reported_mask |= bit;
    } else if (!(last->cusum_s > 0.0f)) {
        const double apart_m = tick->phase_m[subject] - tick->phasing->target_m;
        audit->distrusted_mask &= ~bit;
        audit->reported_mask &= fs_is_within(apart_m, MAX_RESIDUAL_M) ? ~bit : ~0u;
    }
    tick->heeded_mask &= is_evading ? ~bit : ~audit->distrusted_mask;
}

/* An honest spacecraft may take weeks to come in, so distance alone is no ground for suspicion. */
void fs_audit_neighbours(fs_audit *audit, fs_drag_tick *tick) {
    const fs_view *const view = tick->view;
    const bool can_audit = view->tolerated_faults > 0u &&
                           tick->compensator->age_s * tick->config->observer_rad_s > FS_SETTLED_RAD;
    double distance2_m2[FS_MAX_SPACECRAFT];
    for (size_t j = 0u; j < view->count; j++) {
        const double apart_m = tick->phase_m[j] - tick->phasing->target_m;
        if (can_audit && (view->heard_mask & fs_bit(j)) != 0u) {
            audit_one(audit, tick, j);
        }
        distance2_m2[j] = (audit->reported_mask & fs_bit(j)) != 0u ? apart_m * apart_m : 0.0;
    }
    fs_judge_votes(view, tick->out, distance2_m2);
}

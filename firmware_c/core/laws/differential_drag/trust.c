#include "trust.h"

#define MAX_DEBT_RAD 4.0f       /* of orbit, at the whole authority */
#define FORGIVEN_LEVEL 0.01f    /* so that nobody is left behind for good */
#define IMPLAUSIBLE_LEVEL 0.25f /* so such claims are doubted in under three orbits */
#define ANSWER_SHARE 0.4f       /* of its want, which a neighbour must be seen to fly */
#define MAX_RESIDUAL_M 5000.0   /* that a sound observer works off, beyond ours */

/* The rate at which a debt grows, or if negative is paid off. */
static float unanswered_level(const fs_drag_audit *audit, size_t subject, const fs_drag_claim *last,
                              const fs_drag_claim *claim, double elapsed_s) {
    const double moved_m_s = (claim->place_m - last->place_m) / elapsed_s - audit->common_m_s;
    if (!fs_is_within(moved_m_s - claim->drift_m_s, MAX_RESIDUAL_M * audit->observer_rad_s) ||
        !fs_want_is_plausible(audit->view, audit->limits, audit->phasing, subject)) {
        return IMPLAUSIBLE_LEVEL;
    }
    const float common_level = audit->phasing->common_level;
    const float granted =
        fs_clampf(common_level + audit->view->want[subject], 0.0f, 1.0f) - common_level;
    const double flown_m_s2 = (claim->drift_m_s - last->drift_m_s) / elapsed_s - audit->common_m_s2;
    const float flown = fs_clampf((float)flown_m_s2 / audit->limits->authority_m_s2, -1.0f, 1.0f);
    return 2.0f * granted * (ANSWER_SHARE * granted - flown);
}

void fs_audit_claim(fs_drag_trust *trust, const fs_drag_audit *audit, size_t subject,
                    const fs_drag_claim *claim) {
    const uint32_t bit = fs_bit(subject);
    const float max_debt_s = MAX_DEBT_RAD / (float)audit->mean_motion_rad_s;
    const double elapsed_s = fs_seconds(claim->time_ns - trust->last[subject].time_ns);
    float *const debt_s = &trust->debt_s[subject];
    trust->evading_mask = (trust->evading_mask & ~bit) | (claim->is_evading ? bit : 0u);
    if ((trust->claimed_mask & ~trust->evading_mask & bit) != 0u && elapsed_s > 0.0) {
        const float level =
            unanswered_level(audit, subject, &trust->last[subject], claim, elapsed_s);
        *debt_s =
            fs_clampf(*debt_s + (float)elapsed_s * (level - FORGIVEN_LEVEL), 0.0f, max_debt_s);
    }
    trust->claimed_mask |= bit;
    trust->last[subject] = *claim;
    if (*debt_s >= max_debt_s) {
        trust->doubted_mask |= bit;
        trust->ever_doubted_mask |= bit;
    } else if (!(*debt_s > 0.0f)) {
        const double apart_m = audit->view->place_m[subject] - audit->phasing->centre_m;
        trust->doubted_mask &= ~bit;
        trust->ever_doubted_mask &= fs_is_within(apart_m, MAX_RESIDUAL_M) ? ~bit : ~0u;
    }
}

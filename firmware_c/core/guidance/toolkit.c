/* The functions of flockstep_law.h that need nothing of the core. */
#include "../flockstep_law.h"

#define LOOK_TICKS 10.0 /* once it has waited for another burn, and turned */
#define LOOK_SHARE 0.3  /* of the time, at most */
#define MIN_LOOK_INTERVAL_RAD 1.5

void fs_send_event(fs_guidance *out, uint8_t event, size_t subject, double value) {
    if (out->event_count < FS_MAX_QUEUED_EVENTS) {
        fs_law_event *const sent = &out->events[out->event_count];
        sent->event = event;
        sent->subject = (uint8_t)(subject < FS_MAX_SPACECRAFT ? subject : FS_NO_SUBJECT);
        sent->value = value;
    }
    out->event_count++;
}

void fs_judge_votes(const fs_view *view, fs_guidance *out, const double distance2_m2[]) {
    out->has_votes = true;
    for (size_t j = 0u; j < view->count; j++) {
        out->vote_distances2_m2[j] = distance2_m2[j];
    }
}

double fs_worthwhile_burn_m_s(const fs_view *view, double orbit_rate_rad_s) {
    return fs_is_within(view->slew_s, 0.0)
               ? view->min_delta_v_m_s
               : fs_max(view->min_delta_v_m_s,
                        fs_min(0.1 * orbit_rate_rad_s, 0.5 * view->max_delta_v_m_s));
}

uint32_t fs_wmsr_mean(const fs_view *view, const double own[6], double mean[6]) {
    uint32_t voters = 0u;
    uint32_t trimmed = 0u;
    for (size_t j = 0u; j < view->count; j++) {
        voters |= view->votes[j] ? fs_bit(j) : 0u;
    }
    for (size_t k = 0u; k < 6u; k++) {
        double offsets[FS_MAX_SPACECRAFT]; /* from ours, so that a large value costs no digits */
        for (size_t j = 0u; j < FS_MAX_SPACECRAFT; j++) {
            offsets[j] = (voters & fs_bit(j)) != 0u ? view->payloads[j][k] - own[k] : 0.0;
        }
        const uint32_t kept =
            fs_wmsr_keep(offsets, view->count, voters, 0.0, view->tolerated_faults);
        double weight = view->weights[view->index];
        double sum = 0.0;
        for (uint32_t left = kept; left != 0u; left &= left - 1u) {
            weight += view->weights[fs_lowest_bit(left)];
            sum += view->weights[fs_lowest_bit(left)] * offsets[fs_lowest_bit(left)];
        }
        mean[k] = own[k] + (kept != 0u ? sum / weight : 0.0);
        trimmed |= voters & ~kept;
    }
    return trimmed;
}

bool fs_pauses_to_look(const fs_view *view) {
    if (view->silent_mask == 0u || !(view->slew_s > 0.0) ||
        !(fs_length2(view->camera_config->boresight) > 0.0f)) {
        return false;
    }
    const double pause_s = 2.0 * view->slew_s + LOOK_TICKS * view->step_s;
    const double interval_s = fs_max(
        pause_s / LOOK_SHARE, MIN_LOOK_INTERVAL_RAD / view->own->reference.rates.mean_motion_rad_s);
    const double since_s = view->time_s - 0.5 * pause_s; /* the middle of the first */
    return fs_is_within(since_s - interval_s * fs_round(since_s / interval_s), 0.5 * pause_s);
}

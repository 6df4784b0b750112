/* The functions that flockstep_law.h declares. */
#include "../../flockstep_law.h"

void fs_send_event(fs_guidance *out, uint8_t event, uint32_t subject, double value) {
    if (out->event_count < FS_MAX_LAW_EVENTS_A_TICK) {
        fs_law_event *const sent = &out->events[out->event_count];
        sent->event = event;
        sent->subject = (uint8_t)(subject < FS_MAX_SPACECRAFT ? subject : FS_NO_SUBJECT);
        sent->value = value;
    }
    out->event_count++;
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

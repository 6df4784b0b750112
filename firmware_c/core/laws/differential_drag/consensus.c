/* All that the spacecraft must agree on: the horizon, the target and the common level. Each comes
 * from the clock or from the neighbours at every tick, so one that has fallen out of step heals. */
#include "phasing.h"

#define DEADLINE_SHARE 0.9  /* of the horizon, which leaves the rest for settling */
#define MISCOUNT_SHARE 0.75 /* of a revolution from the others' target */
#define RELAY_SHARE 0.95f   /* of a neighbour's needed level, so that one nobody needs dies away */
#define IN_SLOT_M 1000.0    /* which allows for gravity's daily waves */
#define DRIFT_ERROR 15.0    /* in a radian, over the noise in `a`: J2 squared biases that too */
#define PULL_LEVELS                                                                                \
    2.0f /* the difference in level that a trimmed neighbour's pull makes up for                   \
          */
#define RECKONING_LEVELS 0.1f
#define RECKONING_SHARE 0.6f /* of our request */
#define LONGEST_PHASING 1.5f /* times what half a revolution takes */
#define FAR_OFF 1e30

typedef struct {
    double low;
    double high;
    double mean;
    uint32_t mask;
} range;

static range range_of(const double values[], uint32_t mask) {
    range found = {FAR_OFF, -FAR_OFF, 0.0, mask};
    for (uint32_t left = mask; left != 0u; left &= left - 1u) {
        found.low = fs_min(found.low, values[fs_lowest_bit(left)]);
        found.high = fs_max(found.high, values[fs_lowest_bit(left)]);
        found.mean += values[fs_lowest_bit(left)];
    }
    found.mean /= (double)fs_count_bits(mask);
    return found;
}

/* W-MSR about a value beyond them all, which trims from one end only. So ours is trimmed like any
 * other, and all who hear the same spacecraft keep the same ones. */
static range trimmed_range(const fs_view *view, const double values[], uint32_t mask) {
    const size_t outvotable = (fs_count_bits(mask) - 1u) / 2u;
    const size_t trim = view->tolerated_faults < outvotable ? view->tolerated_faults : outvotable;
    mask = fs_wmsr_keep(values, view->count, mask, -FAR_OFF, trim);
    return range_of(values, fs_wmsr_keep(values, view->count, mask, FAR_OFF, trim));
}

/* Of too few to outvote the liars, only we ourselves can be believed. */
static uint32_t believable(const fs_view *view, uint32_t mask) {
    return fs_count_bits(mask) > 2u * view->tolerated_faults ? mask : fs_bit(view->index);
}

/* A formation that spreads round the orbit ends as a chain, in which W-MSR trims every link. */
static bool is_spread_out(const fs_drag_tick *tick) {
    return tick->config->links_change != 0u &&
           fs_count_bits(tick->known_mask) + tick->view->tolerated_faults < tick->view->count;
}

/* The highest that more than F neighbours vouch for, or far below any. */
static double vouched_maximum(const fs_view *view, const double values[]) {
    return range_of(values, fs_wmsr_keep(values, view->count, view->heard_mask, -FAR_OFF,
                                         view->tolerated_faults))
        .high;
}

static void read_payloads(fs_drag_tick *tick) {
    const fs_view *const view = tick->view;
    const fs_compensator *const own = tick->compensator;
    const double own_m = own->output_m - view->slot->fixed.m[FS_DLAMBDA];
    const double per_s = view->own->reference.dlambda_drift.by_da_per_s;
    for (uint32_t left = view->heard_mask; left != 0u; left &= left - 1u) {
        const size_t j = fs_lowest_bit(left);
        const double *const sent = view->neighbours[j].values_m;
        const double age_s = fs_seconds(view->time_ns - view->neighbours[j].time_ns);
        const double gained_m_s = tick->common_m_s2 * age_s;
        const double shift_m = (own->correction_m_s + 0.5 * gained_m_s) * age_s - own_m;
        const double drift_m_s = per_s * sent[FS_DA];
        const double target_m_s = per_s * sent[FS_SENT_TARGET_DA];
        tick->phase_m[j] = sent[FS_DLAMBDA] + drift_m_s * age_s + shift_m;
        tick->drift_m_s[j] = drift_m_s + gained_m_s - own->drift_m_s;
        tick->target_m[j] = sent[FS_SENT_TARGET_PHASE] + target_m_s * age_s + shift_m;
        tick->target_m_s[j] = target_m_s + gained_m_s - own->drift_m_s;
        tick->needed_level[j] = sent[FS_SENT_NEEDED_LEVEL];
        tick->request[j] = fs_clampf((float)sent[FS_SENT_REQUEST], -1.0f, 1.0f);
        tick->slots_set_s[j] = view->neighbours[j].second_payload[FS_SENT_SLOTS_SET];
    }
}

/* One fix gives the drift so badly that steering by it would take us a kilometre off. So if it
 * allows that we are at rest in our slot, the compensator starts from there. */
static void resume_in_slot(fs_drag_tick *tick) {
    fs_phasing *const phasing = tick->phasing;
    if (fs_is_within(phasing->target_m, IN_SLOT_M) &&
        fs_is_within(phasing->target_m_s,
                     DRIFT_ERROR * (double)tick->rate_rad_s * tick->config->da_noise_m)) {
        tick->compensator->output_m += phasing->target_m;
        tick->compensator->drift_m_s += phasing->target_m_s;
        phasing->target_m = phasing->target_m_s = 0.0;
        read_payloads(tick);
    }
}

/* After a restart we take up the others' target, and say nothing until then. If all have restarted,
 * they speak in turn. A restart or a new slot may also leave our count a revolution out, which can
 * be told once the others' targets agree. */
static void join_others(fs_drag_tick *tick) {
    const fs_view *const view = tick->view;
    fs_phasing *const phasing = tick->phasing;
    const uint32_t others = tick->voter_mask & view->heard_mask;
    const bool has_begun = view->time_s * tick->config->observer_rad_s > 2.0 * FS_SETTLED_RAD;
    const double turn_s = (double)(view->index + 1u) * fs_seconds(view->config->max_age_ns);
    if (fs_count_bits(others) <= 2u * view->tolerated_faults) {
        phasing->has_joined =
            phasing->has_joined || !has_begun || tick->compensator->age_s > turn_s;
        return;
    }
    const double apart_m = trimmed_range(view, tick->target_m, others).mean;
    if (fs_abs(apart_m) > MISCOUNT_SHARE * fs_revolution_m(view) &&
        (has_begun || tick->config->all_hear_all != 0u)) {
        const double shift_m = fs_round(apart_m / fs_revolution_m(view)) * fs_revolution_m(view);
        tick->compensator->input_m += shift_m;
        tick->compensator->output_m += shift_m;
        read_payloads(tick);
    }
    if (!phasing->has_joined) {
        phasing->target_m = trimmed_range(view, tick->target_m, others).mean;
        phasing->target_m_s = trimmed_range(view, tick->target_m_s, others).mean;
        phasing->has_joined = phasing->has_adopted = true;
        resume_in_slot(tick);
    }
}

void fs_gather_opinions(fs_drag_tick *tick) {
    const fs_view *const view = tick->view;
    fs_phasing *const phasing = tick->phasing;
    tick->heeded_mask = view->heard_mask;
    tick->known_mask = view->heard_mask | fs_bit(view->index);
    tick->voter_mask = tick->known_mask & view->weighted_mask;
    tick->voter_mask = tick->voter_mask != 0u ? tick->voter_mask : tick->known_mask;
    read_payloads(tick);
    join_others(tick);
    phasing->slots_set_s =
        fs_max(view->slots_set_s, fs_min(vouched_maximum(view, tick->slots_set_s), view->time_s));
    tick->time_left_s = (float)fs_max(
        0.0, phasing->slots_set_s + DEADLINE_SHARE * tick->config->horizon_s - view->time_s);
}

static float above_low(range kept, double value) {
    return (float)(fs_max(kept.low, fs_min(value, kept.high)) - kept.low);
}

/* A voter that is trimmed is taken to be at the end of the range that is left. */
static void propose_target(fs_drag_tick *tick) {
    const uint32_t believed = believable(tick->view, tick->voter_mask);
    const range phases_m = trimmed_range(tick->view, tick->phase_m, believed);
    const range drifts_m_s = trimmed_range(tick->view, tick->drift_m_s, believed);
    fs_line_state voters[FS_MAX_SPACECRAFT];
    size_t count = 0u;
    for (uint32_t left = believed; left != 0u; left &= left - 1u) {
        const size_t j = fs_lowest_bit(left);
        voters[count++] = (fs_line_state){above_low(phases_m, tick->phase_m[j]),
                                          above_low(drifts_m_s, tick->drift_m_s[j])};
    }
    const fs_line_state target =
        fs_common_target(voters, count, FS_EQUAL_SHARE * tick->authority_m_s2);
    tick->phasing->target_m = phases_m.low + (double)target.phase_m;
    tick->phasing->target_m_s = drifts_m_s.low + (double)target.drift_m_s;
    tick->out->dropped_mask = tick->voter_mask & ~phases_m.mask;
}

/* All that were trimmed on one side pull as one, and by no more than `most`. So one honest
 * neighbour holds us against every liar. */
static double pull_of_trimmed(const double values[], uint32_t trimmed, double own, double most) {
    const range found = range_of(values, trimmed);
    return fs_max(0.0, fs_min(found.high - own, most)) - fs_max(0.0, fs_min(own - found.low, most));
}

static void take_wmsr_mean(const fs_drag_tick *tick, double values[], double max_pull,
                           double *own) {
    const fs_view *const view = tick->view;
    values[view->index] = *own;
    const uint32_t kept =
        fs_wmsr_keep(values, view->count, tick->voter_mask, *own, view->tolerated_faults);
    tick->out->dropped_mask |= tick->voter_mask & ~kept;
    const uint32_t trimmed = tick->voter_mask & ~kept & tick->heeded_mask;
    const double mean = kept != 0u ? range_of(values, kept).mean : *own;
    *own = trimmed != 0u && max_pull > 0.0
               ? mean + pull_of_trimmed(values, trimmed, *own, max_pull) /
                            (double)fs_count_bits(tick->voter_mask)
               : mean;
}

/* In a tick. If all whom we hear could be lying, it is only what our own reckoning may be off by.
 */
static double max_pull_m_s(const fs_drag_tick *tick) {
    const fs_view *const view = tick->view;
    const float levels = fs_count_bits(tick->voter_mask & view->heard_mask) > view->tolerated_faults
                             ? PULL_LEVELS
                             : RECKONING_LEVELS + RECKONING_SHARE * fs_absf(tick->phasing->request);
    return is_spread_out(tick) ? (double)(levels * tick->authority_m_s2) * view->step_s : 0.0;
}

/* A target that is found afresh at each tick makes the best of a changing density. But a liar could
 * lead it about, and those who hear different neighbours would each find their own. So they
 * propose one only for a while after the slots are set or all have started, and then average. */
void fs_agree_on_target(fs_drag_tick *tick) {
    const fs_view *const view = tick->view;
    const double since_s = fs_min(view->time_s - tick->phasing->slots_set_s,
                                  tick->phasing->has_adopted ? FAR_OFF : tick->compensator->age_s);
    if ((view->tolerated_faults == 0u && tick->config->all_hear_all != 0u) ||
        since_s * tick->config->observer_rad_s < FS_SETTLED_RAD) {
        propose_target(tick);
    } else {
        const double pull_m_s = max_pull_m_s(tick);
        take_wmsr_mean(tick, tick->target_m, pull_m_s / tick->config->bandwidth_rad_s,
                       &tick->phasing->target_m);
        take_wmsr_mean(tick, tick->target_m_s, pull_m_s, &tick->phasing->target_m_s);
    }
}

/* What those whom we do not hear may need. Along a chain nobody can vouch for another. So one
 * neighbour's word is taken, and `most`, the highest request that we hear, is taken to have its
 * opposite at the far end. That costs altitude, so it lasts only as long as a phasing could. */
static float unheard_need(const fs_drag_tick *tick, float most) {
    const fs_view *const view = tick->view;
    const float vouched = (float)vouched_maximum(view, tick->needed_level);
    if (!is_spread_out(tick)) {
        return RELAY_SHARE * fs_clampf(vouched, 0.0f, FS_EQUAL_SHARE);
    }
    const float half_turn_s = 2.0f * fs_sqrtf((float)fs_revolution_m(view) / tick->authority_m_s2);
    const bool may_be_phasing =
        (float)(view->time_s - tick->phasing->slots_set_s) <
        fs_maxf(LONGEST_PHASING * half_turn_s, (float)tick->config->horizon_s);
    const float claimed =
        (float)range_of(tick->needed_level, view->heard_mask | fs_bit(view->index)).high;
    const float share = 1.0f - (1.0f - RELAY_SHARE) / (float)view->count; /* over all its hops */
    return share *
           fs_clampf(may_be_phasing ? fs_maxf(claimed, most) : vouched, 0.0f, FS_EQUAL_SHARE);
}

/* An honest straggler cannot slow down, so the others must speed up for it, although it might be
 * lying. Whatever anyone claims, the rest keep their equal share either way. What those whom we do
 * not hear need is relayed, and since two spacecraft may heed different neighbours, all average. */
void fs_agree_on_level(fs_drag_tick *tick) {
    const fs_view *const view = tick->view;
    fs_phasing *const phasing = tick->phasing;
    float least = phasing->request;
    float most = least;
    for (uint32_t left = tick->heeded_mask; left != 0u; left &= left - 1u) {
        least = fs_minf(least, tick->request[fs_lowest_bit(left)]);
        most = fs_maxf(most, tick->request[fs_lowest_bit(left)]);
    }
    phasing->needed_level = fs_minf(-least, fs_maxf(FS_EQUAL_SHARE, 1.0f - most));
    if (fs_count_bits(tick->known_mask) < view->count) {
        phasing->needed_level = fs_maxf(phasing->needed_level, unheard_need(tick, most));
    }
    tick->needed_level[view->index] = (double)phasing->needed_level;
    phasing->common_level = fs_clampf(
        (float)trimmed_range(view, tick->needed_level, believable(view, tick->known_mask)).mean,
        -1.0f, 1.0f);
    phasing->level = fs_clampf(phasing->common_level + phasing->request, 0.0f, 1.0f);
}

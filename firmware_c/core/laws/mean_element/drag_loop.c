#include "drag_loop.h"

#include "drag_attitude.h"

#define MAX_CLAIM 1e12       /* in metres: so that sums and squares stay finite */
#define REJOIN_SHARE 0.75    /* of a revolution from the others: then we have miscounted one */
#define DEADLINE_SHARE 0.9   /* of the horizon, which leaves the rest for settling */
#define MAX_DEBT_RAD 6.0f    /* of orbit, at the whole authority */
#define FORGIVEN_LEVEL 0.02f /* so a liar costs about twice this, and nobody is left for good */
#define ANSWER_SHARE 0.5f /* of the extra level, by which a straggler must be seen to fall back */

static double revolution_m(const fs_drag_context *at) {
    return 2.0 * FS_PI * at->reference->at_epoch.mean.a_m;
}

static float authority_m_s2(const fs_drag_loop *loop, const fs_drag_context *at) {
    return (float)fs_drag_strength(&loop->filter) *
           (at->config->area_m2[1] - at->config->area_m2[0]);
}

static void follow_fix(fs_drag_loop *loop, const fs_drag_context *at) {
    const fs_attitude *const attitude = &at->in->vehicle->attitude;
    const fs_drift_step step = {
        at->config, at->reference, fs_seconds(at->in->time_ns - loop->time_ns),
        (double)fs_cross_section_m2(attitude->config.face_areas_m2, attitude->orbit_from_body,
                                    at->config->crosswind_rad)};
    if (loop->has_started) {
        fs_drift_filter_update(&loop->filter, &step, at->elements);
    } else {
        const double place_m = at->elements->m[FS_DLAMBDA];
        const double extra =
            fs_round((place_m - at->slot_m - at->config->centre_m) / revolution_m(at));
        fs_drift_filter_start(&loop->filter, &step, at->elements,
                              place_m - extra * revolution_m(at));
    }
    if (!loop->has_started || at->is_new_slot) {
        const double began_s = loop->has_started ? at->in->since_epoch_s : 0.0;
        loop->deadline_s = began_s + DEADLINE_SHARE * at->config->horizon_s;
    }
    loop->has_started = true;
    loop->time_ns = at->in->time_ns;
}

static double claimed(const fs_neighbour *neighbour, size_t element) {
    return fs_max(-MAX_CLAIM, fs_min(neighbour->values_m[element], MAX_CLAIM));
}

static double claimed_drift_m_s(const fs_drag_context *at, const fs_neighbour *neighbour) {
    return claimed(neighbour, FS_DA) * at->reference->dlambda_drift.by_da_per_s;
}

/* What the common level does to every spacecraft's drift. */
static double common_m_s2(const fs_drag_loop *loop, const fs_drag_context *at) {
    return fs_drag_strength(&loop->filter) * (double)at->config->area_m2[0] +
           loop->filter.bias_m_s2 + (double)(authority_m_s2(loop, at) * loop->phasing.common_level);
}

static void look_round(const fs_drag_loop *loop, const fs_drag_context *at, fs_phasing_view *view) {
    const fs_setup *const setup = at->in->setup;
    const double common = common_m_s2(loop, at);
    fs_clear(view, sizeof *view);
    view->count = setup->config.formation_size;
    view->self = setup->self;
    view->tolerated_faults = fs_usable_tolerance(setup);
    view->known_mask = at->in->neighbours->heard_mask | fs_bit(setup->self);
    view->voter_mask = view->known_mask & fs_weighted_mask(setup);
    view->voter_mask = view->voter_mask != 0u ? view->voter_mask : view->known_mask;
    for (uint32_t left = at->in->neighbours->heard_mask; left != 0u; left &= left - 1u) {
        const size_t j = fs_lowest_bit(left);
        const fs_neighbour *const neighbour = &at->in->neighbours->of[j];
        const double age_s = fs_seconds(at->in->time_ns - neighbour->time_ns);
        const double drift_m_s = claimed_drift_m_s(at, neighbour);
        view->place_m[j] = claimed(neighbour, FS_DLAMBDA) +
                           (drift_m_s + 0.5 * common * age_s) * age_s -
                           (loop->filter.place_m - at->slot_m);
        view->drift_m_s[j] = drift_m_s + common * age_s - loop->filter.drift_m_s;
    }
}

/* The formation flies a higher level for a straggler, which should then fall back against it. A
 * liar that flies with the rest does not, and its debt grows until it is no longer heeded. */
static uint32_t doubt_stragglers(fs_drag_loop *loop, const fs_drag_context *at) {
    const fs_phasing *const last = &loop->phasing;
    const float max_debt_s = MAX_DEBT_RAD / (float)at->reference->rates.mean_motion_rad_s;
    const float per_authority = 1.0f / authority_m_s2(loop, at);
    const double common = common_m_s2(loop, at);
    uint32_t doubted_mask = 0u;
    for (uint32_t left = at->in->neighbours->heard_mask; left != 0u; left &= left - 1u) {
        const size_t j = fs_lowest_bit(left);
        const fs_neighbour *const neighbour = &at->in->neighbours->of[j];
        fs_drag_account *const account = &loop->accounts[j];
        const double drift_m_s = claimed_drift_m_s(at, neighbour);
        const double elapsed_s = fs_seconds(neighbour->time_ns - account->time_ns);
        if (elapsed_s > 0.0 && account->time_ns != 0) {
            const float extra = fs_minf(-last->wants[j], last->common_level) - last->assured_level;
            const float answer =
                per_authority * (float)(common - (drift_m_s - account->drift_m_s) / elapsed_s);
            const float unanswered =
                extra > 0.0f ? ANSWER_SHARE * extra - fs_maxf(-1.0f, fs_minf(answer, 1.0f)) : 0.0f;
            account->debt_s = fs_maxf(
                0.0f, fs_minf(account->debt_s + (float)elapsed_s * (unanswered - FORGIVEN_LEVEL),
                              2.0f * max_debt_s));
        }
        account->time_ns = neighbour->time_ns;
        account->drift_m_s = drift_m_s;
        doubted_mask |= account->debt_s > max_debt_s ? fs_bit(j) : 0u;
    }
    return doubted_mask;
}

/* As after a restart, or when a slot has moved by most of an orbit. */
static bool recount_revolutions(fs_drag_loop *loop, const fs_drag_context *at,
                                fs_phasing_view *view) {
    const uint32_t voter_mask = view->voter_mask;
    uint32_t kept_mask;
    view->voter_mask &= ~fs_bit(view->self);
    const bool can_tell = fs_count_bits(view->voter_mask) > 2u * view->tolerated_faults;
    const double others_m = can_tell ? fs_trimmed_middle(view, view->place_m, &kept_mask) : 0.0;
    view->voter_mask = voter_mask;
    if (fs_abs(others_m) <= REJOIN_SHARE * revolution_m(at) ||
        (fs_count_bits(voter_mask) == 2u && fs_lowest_bit(voter_mask) == view->self)) {
        return false; /* of a pair, only the second moves */
    }
    const double shift_m = fs_round(others_m / revolution_m(at)) * revolution_m(at);
    loop->filter.place_m += shift_m;
    loop->filter.measured_m += shift_m;
    return true;
}

static void choose_level(fs_drag_loop *loop, const fs_drag_context *at, fs_law_outputs *out) {
    fs_phasing_view view;
    look_round(loop, at, &view);
    if (recount_revolutions(loop, at, &view)) {
        look_round(loop, at, &view);
    }
    view.doubted_mask = view.tolerated_faults > 0u ? doubt_stragglers(loop, at) : 0u;
    const fs_phasing_limits limits = {authority_m_s2(loop, at), at->config->bandwidth_rad_s,
                                      (float)at->deadband_m,
                                      (float)fs_max(0.0, loop->deadline_s - at->in->since_epoch_s)};
    fs_choose_drag(&view, &limits, &loop->phasing);

    out->suspicion->dropped_mask = loop->phasing.dropped_mask;
    for (size_t j = 0u; j < view.count; j++) { /* an honest one may take weeks to come in */
        const double apart_m =
            (view.doubted_mask & fs_bit(j)) != 0u ? view.place_m[j] - loop->phasing.centre_m : 0.0;
        view.place_m[j] = apart_m * apart_m;
    }
    if (at->in->neighbours->heard_mask != 0u) {
        fs_judge_votes(at->in, out, view.place_m);
    }
}

static bool is_too_low(const fs_drag_context *at, fs_law_outputs *out) {
    const fs_setup *const setup = at->in->setup;
    const fs_elements *const origin = &at->reference->now.mean;
    const double ex = origin->ex + at->elements->m[FS_DEX] / origin->a_m;
    const double ey = origin->ey + at->elements->m[FS_DEY] / origin->a_m;
    const double altitude_m =
        (origin->a_m + at->elements->m[FS_DA]) * (1.0 - fs_sqrt(ex * ex + ey * ey)) -
        setup->body.radius_m;
    if (altitude_m >= setup->min_altitude_m) {
        return false;
    }
    fs_raise(out->reporter, FS_EVENT_DRAG_WITHHELD, FS_NO_SUBJECT, altitude_m);
    return true;
}

void fs_steer_by_drag(fs_drag_loop *loop, const fs_drag_context *at, fs_law_outputs *out) {
    const float *const areas_m2 = at->config->area_m2;
    if (at->elements != NULL) { /* without a fix, the last attitude is held */
        follow_fix(loop, at);
        choose_level(loop, at, out);
        loop->area_m2 = is_too_low(at, out)
                            ? 0.0f
                            : areas_m2[0] + loop->phasing.level * (areas_m2[1] - areas_m2[0]);
    }
    out->has_attitude = !at->in->setup->is_held;
    out->orbit_from_body =
        fs_attitude_for_area(at->in->vehicle->attitude.config.face_areas_m2, loop->area_m2);
}

void fs_report_drag(fs_drag_loop *loop, const fs_drag_context *at, const fs_roe *burn,
                    fs_law_outputs *out) {
    const fs_drift_filter *const filter = &loop->filter;
    fs_drift_filter_add_burn(&loop->filter, at->reference, burn);
    out->broadcast.has_values = !at->in->setup->is_held; /* nobody waits for one that is held */
    out->broadcast.values_m[FS_DA] = filter->drift_m_s / at->reference->dlambda_drift.by_da_per_s;
    out->broadcast.values_m[FS_DLAMBDA] = filter->place_m - at->slot_m;
    const fs_drag_packet telemetry = {
        .error_m = (float)loop->phasing.centre_m,
        .error_m_s = (float)loop->phasing.centre_m_s,
        .level = loop->phasing.level,
        .common_level = loop->phasing.common_level,
        .area_m2 = loop->area_m2,
        .density_ratio = (float)(fs_drag_strength(filter) / at->config->drag_per_m_s2),
    };
    fs_write_drag(&out->reporter->output, &telemetry);
}

#include "drag_loop.h"

#include "cross_section.h"

#define MAX_CLAIM 1e12     /* in metres: so that sums and squares stay finite */
#define REJOIN_SHARE 0.75  /* of a revolution from the others: then we have miscounted one */
#define DEADLINE_SHARE 0.9 /* of the horizon, which leaves the rest for settling */
#define SETTLED_RAD 2.0    /* of the observer, by when it has settled */

/* The payload, after our own drift and opinion. Drifts go as the `da` that would give them. */
enum {
    CENTRE_DA = 2,
    CENTRE_PLACE,
    NEEDED_LEVEL,
    WANT
};

static double revolution_m(const fs_drag_context *at) {
    return 2.0 * FS_PI * at->reference->at_epoch.mean.a_m;
}

static float authority_m_s2(const fs_drag_loop *loop, const fs_drag_context *at) {
    return (float)fs_drag_strength(&loop->filter) *
           (at->config->area_m2[1] - at->config->area_m2[0]);
}

/* The centre is counted from us, so it takes our filter's corrections too. The consensus averages
 * those, which leaves it the ripple that all share. */
static void move_centre(fs_drag_loop *loop, const fs_drag_context *at, const fs_drift_step *step) {
    fs_phasing *const phasing = &loop->phasing;
    const double gained_m_s =
        step->elapsed_s *
        ((double)(authority_m_s2(loop, at) * phasing->common_level) -
         fs_drag_strength(&loop->filter) * (step->area_m2 - (double)at->config->area_m2[0]));
    phasing->centre_m += (phasing->centre_m_s + 0.5 * gained_m_s) * step->elapsed_s;
    phasing->centre_m_s += gained_m_s;
}

static float flown_area_m2(const fs_drag_context *at) {
    const fs_attitude *const attitude = &at->in->vehicle->attitude;
    return fs_cross_section_m2(attitude->config.face_areas_m2, attitude->orbit_from_body,
                               at->config->crosswind_rad);
}

static void follow_fix(fs_drag_loop *loop, const fs_drag_context *at) {
    const fs_drift_step step = {at->config, at->reference,
                                fs_seconds(at->in->time_ns - loop->time_ns),
                                (double)flown_area_m2(at)};
    if (loop->has_started) {
        fs_drift_filter_update(&loop->filter, &step, at->elements);
        move_centre(loop, at, &step);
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
        loop->proposing_until_s = at->in->since_epoch_s + SETTLED_RAD / at->config->observer_rad_s;
    }
    loop->has_started = true;
    loop->time_ns = at->in->time_ns;
}

static double claimed(const fs_neighbour *neighbour, size_t element) {
    return fs_max(-MAX_CLAIM, fs_min(neighbour->values_m[element], MAX_CLAIM));
}

static double claimed_drift_m_s(const fs_drag_context *at, const fs_neighbour *neighbour,
                                size_t element) {
    return claimed(neighbour, element) * at->reference->dlambda_drift.by_da_per_s;
}

/* What the common level and the shared ripple do to every spacecraft's drift. */
static double common_m_s2(const fs_drag_loop *loop, const fs_drag_context *at) {
    return fs_drag_strength(&loop->filter) * (double)at->config->area_m2[0] +
           loop->filter.bias_m_s2 + loop->filter.correction_m_s2 +
           (double)(authority_m_s2(loop, at) * loop->phasing.common_level);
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
    view->centre_m[view->self] = loop->phasing.centre_m;
    view->centre_m_s[view->self] = loop->phasing.centre_m_s;
    for (uint32_t left = at->in->neighbours->heard_mask; left != 0u; left &= left - 1u) {
        const size_t j = fs_lowest_bit(left);
        const fs_neighbour *const neighbour = &at->in->neighbours->of[j];
        const double age_s = fs_seconds(at->in->time_ns - neighbour->time_ns);
        const double shift_m = (loop->filter.correction_m_s + 0.5 * common * age_s) * age_s -
                               (loop->filter.place_m - at->slot_m);
        const double shift_m_s = common * age_s - loop->filter.drift_m_s;
        const double drift_m_s = claimed_drift_m_s(at, neighbour, FS_DA);
        const double centre_m_s = claimed_drift_m_s(at, neighbour, CENTRE_DA);
        view->place_m[j] = claimed(neighbour, FS_DLAMBDA) + drift_m_s * age_s + shift_m;
        view->drift_m_s[j] = drift_m_s + shift_m_s;
        view->centre_m[j] = claimed(neighbour, CENTRE_PLACE) + centre_m_s * age_s + shift_m;
        view->centre_m_s[j] = centre_m_s + shift_m_s;
        view->needed_level[j] = claimed(neighbour, NEEDED_LEVEL);
        view->want[j] = fs_clampf((float)claimed(neighbour, WANT), -1.0f, 1.0f);
    }
}

static void audit_claims(fs_drag_loop *loop, const fs_drag_context *at, const fs_phasing_view *view,
                         const fs_phasing_limits *limits) {
    const fs_drag_audit audit = {view,
                                 limits,
                                 &loop->phasing,
                                 at->reference->rates.mean_motion_rad_s,
                                 at->config->observer_rad_s,
                                 loop->filter.correction_m_s,
                                 common_m_s2(loop, at)};
    for (uint32_t left = at->in->neighbours->heard_mask; left != 0u; left &= left - 1u) {
        const fs_neighbour *const neighbour = &at->in->neighbours->of[fs_lowest_bit(left)];
        const fs_drag_claim claim = {neighbour->time_ns, claimed(neighbour, FS_DLAMBDA),
                                     claimed_drift_m_s(at, neighbour, FS_DA),
                                     neighbour->second_payload[FS_SAID_EVADING] > 0.0};
        fs_audit_claim(&loop->trust, &audit, fs_lowest_bit(left), &claim);
    }
}

/* As after a restart, or when a slot has moved by most of an orbit. Of a pair, the second does it.
 * A few neighbours may rightly be most of an orbit away, but once it is agreed their centre is not.
 */
static bool recount_revolutions(fs_drag_loop *loop, const fs_drag_context *at,
                                const fs_phasing_view *view) {
    const bool has_agreed = at->in->since_epoch_s * at->config->observer_rad_s > 2.0 * SETTLED_RAD;
    const double others_m = at->config->all_hear_all != 0u
                                ? fs_middle_of_others(view, view->place_m)
                            : has_agreed ? fs_middle_of_others(view, view->centre_m)
                                         : 0.0;
    if (fs_abs(others_m) <= REJOIN_SHARE * revolution_m(at) ||
        (fs_count_bits(view->voter_mask) == 2u && at->config->all_hear_all != 0u &&
         fs_lowest_bit(view->voter_mask) == view->self)) {
        return false;
    }
    const double shift_m = fs_round(others_m / revolution_m(at)) * revolution_m(at);
    loop->filter.place_m += shift_m;
    loop->filter.measured_m += shift_m;
    return true;
}

/* An honest spacecraft may take weeks to come in, so distance alone is no ground for suspicion. */
static void report_doubts(const fs_drag_loop *loop, const fs_drag_context *at,
                          const fs_phasing_view *view, fs_law_outputs *out) {
    double distance2_m2[FS_MAX_SPACECRAFT];
    for (size_t j = 0u; j < view->count; j++) {
        const double apart_m = view->place_m[j] - loop->phasing.centre_m;
        distance2_m2[j] =
            (loop->trust.ever_doubted_mask & fs_bit(j)) != 0u ? apart_m * apart_m : 0.0;
    }
    out->suspicion->dropped_mask = loop->phasing.dropped_mask;
    fs_judge_votes(at->in, out, distance2_m2);
}

static float safe_level(fs_drag_loop *loop, const fs_drag_context *at, const fs_phasing_view *view,
                        float elapsed_s, fs_law_outputs *out) {
    /* A burn across the track moves the inclination vector towards our argument of latitude. */
    const fs_roe *const normal = &at->effect->normal;
    const fs_vec3f latitude =
        fs_unitf((fs_vec3f){(float)normal->m[FS_DIX], (float)normal->m[FS_DIY], 0.0f});
    const float rate_rad_s = (float)at->reference->rates.mean_motion_rad_s;
    const fs_drag_situation situation = {
        .in = at->in,
        .reporter = out->reporter,
        .reference = at->reference,
        .view = view,
        .phasing = &loop->phasing,
        .latitude = {latitude.x, latitude.y},
        .doubted_mask = loop->trust.doubted_mask | out->suspicion->suspect_mask,
        .slot_m = (float)at->slot_m,
        .rate_rad_s = rate_rad_s,
        .authority_m = authority_m_s2(loop, at) / (rate_rad_s * rate_rad_s),
        .density_error =
            (float)(fs_sqrt(fs_abs(loop->filter.decay.drag2)) / fs_drag_strength(&loop->filter)),
        .elapsed_s = elapsed_s,
        .last_level = loop->level,
    };
    return fs_avoid_by_drag(&loop->avoidance, &situation);
}

/* A centre that is found afresh at each tick makes the best of a changing density. But a liar could
 * lead it about, and those who hear different neighbours would each find their own. So they
 * propose one only at first, and then agree on it. */
static float choose_level(fs_drag_loop *loop, const fs_drag_context *at, float elapsed_s,
                          fs_law_outputs *out) {
    const fs_phasing_limits limits = {authority_m_s2(loop, at), at->config->bandwidth_rad_s,
                                      (float)at->deadband_m,
                                      (float)fs_max(0.0, loop->deadline_s - at->in->since_epoch_s)};
    fs_phasing_view view;
    look_round(loop, at, &view);
    if (recount_revolutions(loop, at, &view)) {
        look_round(loop, at, &view);
    }
    if (view.tolerated_faults > 0u &&
        loop->filter.age_s * at->config->observer_rad_s > SETTLED_RAD) {
        audit_claims(loop, at, &view, &limits);
        view.doubted_mask = loop->trust.doubted_mask | loop->trust.evading_mask;
    }
    const bool trusts_all = view.tolerated_faults == 0u && at->config->all_hear_all != 0u;
    if (trusts_all || at->in->since_epoch_s < loop->proposing_until_s) {
        fs_propose_centre(&view, &limits, &loop->phasing);
    } else {
        fs_agree_on_centre(&view, &loop->phasing);
    }
    fs_choose_levels(&view, &limits, &loop->phasing);
    report_doubts(loop, at, &view, out);
    return fs_has_keep_out(at->in->setup) ? safe_level(loop, at, &view, elapsed_s, out)
                                          : loop->phasing.level;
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
    const fs_setup *const setup = at->in->setup;
    const float *const areas_m2 = at->config->area_m2;
    if (at->elements != NULL) { /* without a fix, the last attitude is held */
        const float elapsed_s =
            loop->has_started ? (float)fs_seconds(at->in->time_ns - loop->time_ns) : 0.0f;
        follow_fix(loop, at);
        const float level = choose_level(loop, at, elapsed_s, out);
        const bool is_withheld = is_too_low(at, out);
        loop->level = is_withheld ? 0.0f : level;
        loop->area_m2 = is_withheld ? 0.0f : areas_m2[0] + level * (areas_m2[1] - areas_m2[0]);
    }
    if (setup->is_held) {
        loop->level = (flown_area_m2(at) - areas_m2[0]) / (areas_m2[1] - areas_m2[0]);
    }
    out->has_attitude = !setup->is_held;
    out->orbit_from_body =
        fs_attitude_for_area(at->in->vehicle->attitude.config.face_areas_m2, loop->area_m2);
    if (fs_has_keep_out(setup)) {
        double *const said = out->second_payload.values;
        out->has_second_payload = true;
        said[FS_SAID_LEVEL] = (double)loop->level;
        said[FS_SAID_SLOT] = at->slot_m;
        fs_announce_avoidance(&loop->avoidance, setup->self, said);
        /* A thruster is the last resort, so the guard looks no further than it needs to react. */
        out->demand.coast_s = setup->step_s;
    }
}

void fs_report_drag(fs_drag_loop *loop, const fs_drag_context *at, const fs_roe *burn,
                    fs_law_outputs *out) {
    const fs_drift_filter *const filter = &loop->filter;
    const double per_drift_s = 1.0 / at->reference->dlambda_drift.by_da_per_s;
    double *const values_m = out->broadcast.values_m;
    values_m[CENTRE_DA] = per_drift_s * (filter->drift_m_s + loop->phasing.centre_m_s);
    values_m[CENTRE_PLACE] = filter->place_m - at->slot_m + loop->phasing.centre_m;
    values_m[NEEDED_LEVEL] = (double)loop->phasing.needed_level;
    values_m[WANT] = (double)loop->phasing.want;
    loop->phasing.centre_m -= burn->m[FS_DLAMBDA];
    loop->phasing.centre_m_s -= fs_drift_m_s(at->reference, &at->reference->dlambda_drift, burn);
    fs_drift_filter_add_burn(&loop->filter, at->reference, burn);
    out->broadcast.has_values = !at->in->setup->is_held; /* nobody waits for one that is held */
    values_m[FS_DA] = per_drift_s * filter->drift_m_s;
    values_m[FS_DLAMBDA] = filter->place_m - at->slot_m;
    const fs_drag_packet telemetry = {
        .error_m = (float)loop->phasing.centre_m,
        .error_m_s = (float)loop->phasing.centre_m_s,
        .level = loop->level,
        .common_level = loop->phasing.common_level,
        .area_m2 = loop->area_m2,
        .density_ratio = (float)(fs_drag_strength(filter) / at->config->drag_per_m_s2),
    };
    fs_write_drag(&out->reporter->output, &telemetry);
}

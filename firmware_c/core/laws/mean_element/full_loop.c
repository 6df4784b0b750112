/* What the full loop adds to the basic one: relative navigation, promises, and station keeping. */
#include "agreement.h"
#include "memory.h"
#include "screening.h"

/* Errors within this many standard deviations are left alone. */
#define NOISE_SIGMAS 2.0
#define ARRIVAL_SIGMAS 0.3
#define ARRIVAL_RAD 12.0f
#define ARRIVAL_MULTIPLE 40.0f

#define YOUNG_RAD 2.0
#define SETTLED_RAD 12.0
#define MIN_BURN_ERROR 0.003 /* Gauss's equations on mean elements leave out J2 */

static fs_twin_model twin_model(const fs_mean_element_memory *law, const fs_law_inputs *in) {
    return (fs_twin_model){&law->reference, &law->drift, in->setup->step_s};
}

fs_planning fs_planning_of(const fs_mean_element_memory *law, const fs_law_inputs *in,
                           fs_law_outputs *out) {
    return (fs_planning){in,
                         out->reporter,
                         &law->reference,
                         &law->drift,
                         law->config.horizon_s,
                         law->steering_config.max_planned_drift_m,
                         &law->tick.perifocal,
                         &law->promise};
}

/* What it takes to hold our slot against J2 for a time, about the mean slot of those that lead. It
 * is promised unasked: were it left to the consensus, each hop of a slow crosslink would lag it. */
static void promise_upkeep(fs_mean_element_memory *law, const fs_setup *setup, double duration_s) {
    float sums_m[3] = {0.0f, 0.0f, 0.0f};
    float weight = 0.0f;
    const uint32_t weighted = fs_weighted_mask(setup);
    const uint32_t targets = weighted & setup->navigation.passive_mask;
    const uint32_t roots = weighted & law->steering_config.root_mask;
    const uint32_t leaders = targets != 0u ? targets : roots;
    for (uint32_t left = leaders != 0u ? leaders : weighted; left != 0u; left &= left - 1u) {
        const size_t j = fs_lowest_bit(left);
        const float weight_of_one = (float)setup->members[j].weight;
        weight += weight_of_one;
        for (size_t k = 0u; k < 3u; k++) {
            sums_m[k] += weight_of_one * (law->drifting_m[setup->self][k] - law->drifting_m[j][k]);
        }
    }
    fs_roe slot;
    fs_roe_clear(&slot);
    for (size_t k = 0u; k < 3u && weight > 0.0f; k++) {
        slot.m[FS_DEX + k] = (double)(sums_m[k] / weight);
    }
    fs_roe upkeep = slot;
    fs_move_upstream(&law->reference, false, duration_s, &upkeep);
    fs_roe_subtract(&upkeep, &slot);
    fs_to_perifocal(&law->reference, law->reference.periapsis, &upkeep);
    fs_roe_add(&law->promise, &upkeep);
}

void fs_full_loop_advance(fs_mean_element_memory *law, const fs_law_inputs *in) {
    fs_twin *const twin = &law->past.relative.twin;
    const fs_twin_model model = twin_model(law, in);
    if (twin->count == 0u) {
        law->first_fix_s = in->since_epoch_s;
    } else {
        const double elapsed_s = fs_seconds(in->time_ns - twin->time_ns);
        fs_drift_for(&law->drift, elapsed_s, &law->promise);
        if (law->tick.steering == FS_FEEDS_BACK_PROMISE && in->neighbours->heard_mask != 0u) {
            promise_upkeep(law, in->setup, elapsed_s);
        }
    }
    fs_twin_advance(twin, &model, in->time_ns, &law->tick.elements);
    law->tick.perifocal = twin->expected;
}

void fs_offset_from_opinion(const fs_mean_element_memory *law, fs_roe *offset) {
    *offset = law->tick.aim;
    if (law->flies_full_loop) {
        fs_roe promise = law->promise;
        fs_from_perifocal(&law->reference, &promise);
        fs_roe_subtract(offset, &promise);
    }
}

static double weight_of(const fs_opinions *opinions, uint32_t mask) {
    double weight = 0.0;
    for (uint32_t left = opinions->voter_mask & mask; left != 0u; left &= left - 1u) {
        weight += opinions->weight[fs_lowest_bit(left)];
    }
    return weight;
}

/* Our neighbours answer a promise only when it has reached them and their news has reached us. */
static int64_t delay_ns(const fs_law_inputs *in, const fs_opinions *opinions) {
    int64_t newest_ns = INT64_MIN;
    for (uint32_t left = opinions->voter_mask & ~fs_bit(opinions->self); left != 0u;
         left &= left - 1u) {
        const int64_t time_ns = in->neighbours->of[fs_lowest_bit(left)].time_ns;
        newest_ns = time_ns > newest_ns ? time_ns : newest_ns;
    }
    const bool we_vote = (opinions->voter_mask & fs_bit(opinions->self)) != 0u;
    return we_vote && newest_ns > INT64_MIN ? in->time_ns - newest_ns : 0;
}

/* The reference orbit's vote. A follower leaves it to its leaders. */
static void add_station_vote(fs_mean_element_memory *law, const fs_navigation_context *at,
                             const fs_error_test *test, const fs_opinions *opinions,
                             fs_roe *change) {
    const double weight = law->station_config.weight;
    const bool we_vote = (opinions->voter_mask & fs_bit(opinions->self)) != 0u;
    const double share = we_vote ? weight / (weight + weight_of(opinions, ~0u)) : 0.0;
    fs_roe station;
    fs_roe error;
    float sigma_m[FS_ROE_COUNT];
    (void)fs_carry_opinion(at->in->navigation, FS_REFERENCE_POINT, 0.0, &station);
    fs_estimate_station(&law->past.relative, at, &station, law->station_config.is_nominal != 0u,
                        &error, sigma_m);
    fs_significant_part(test, sigma_m, &error);
    for (size_t k = 0u; k < FS_ROE_COUNT; k++) {
        change->m[k] += share * (error.m[k] - change->m[k]);
    }
}

/* The first few fixes give many chances of a false alarm, and each would be a large one. */
static double noise_sigmas(const fs_mean_element_memory *law, const fs_law_inputs *in) {
    const double age_rad =
        law->reference.rates.mean_motion_rad_s * (in->since_epoch_s - law->first_fix_s);
    return NOISE_SIGMAS * fs_max(1.0, 2.0 - age_rad / YOUNG_RAD);
}

/* When a large plan has only its last burns left, aiming them at the best estimate costs little. */
static bool is_arriving(const fs_mean_element_memory *law, double to_go_s,
                        const float sigma_m[FS_ROE_COUNT]) {
    const float to_go_rad = (float)(law->reference.rates.mean_motion_rad_s * to_go_s);
    return law->planner.phase != FS_PLANNER_IDLE && to_go_rad < ARRIVAL_RAD &&
           law->planner.dual.total_m > ARRIVAL_MULTIPLE * fs_burn_size_m(sigma_m, to_go_rad);
}

/* The change that the formation asks of us, in perifocal elements now. */
static void find_asked_change(fs_mean_element_memory *law, const fs_navigation_context *at,
                              const fs_opinions *opinions, fs_roe *change) {
    fs_mean_element_tick *const tick = &law->tick;
    const bool plans = tick->steering == FS_PLANS_PROMISE;
    const double others = weight_of(opinions, ~fs_bit(opinions->self));
    float sigma_m[FS_ROE_COUNT];
    fs_voter_sigmas(&law->past.relative, at, opinions->voter_mask, sigma_m);
    const float share = others > 0.0 ? (float)(others / weight_of(opinions, ~0u)) : 0.0f;
    for (size_t k = 0u; k < FS_ROE_COUNT; k++) {
        sigma_m[k] *= share;
    }
    const fs_error_test test = {
        &law->reference, &law->drift, at->ahead_s, plans ? law->config.deadband_m : 0.0,
        plans && is_arriving(law, at->ahead_s, sigma_m) ? ARRIVAL_SIGMAS
                                                        : noise_sigmas(law, at->in)};
    const double allowed = fs_asked_change(&test, &tick->consensus, sigma_m, change);
    if (tick->steering != FS_STEERS_DIRECTLY) {
        tick->gate_fraction = allowed;
        fs_roe_scale(change, allowed);
    }
    if (law->station_config.weight > 0.0 &&
        fs_track_of(at->in->navigation, FS_REFERENCE_POINT)->is_fresh) {
        add_station_vote(law, at, &test, opinions, change);
    }
    fs_drift_for(&law->drift, -at->ahead_s, change);
}

void fs_full_loop_agree(fs_mean_element_memory *law, const fs_law_inputs *in, fs_law_outputs *out,
                        fs_opinions *opinions) {
    fs_mean_element_tick *const tick = &law->tick;
    const fs_planning planning = fs_planning_of(law, in, out);
    const bool plans = tick->steering == FS_PLANS_PROMISE;
    const bool promises = tick->steering != FS_STEERS_DIRECTLY && in->mode == FS_MODE_CONTROLLING;
    fs_roe opinion = tick->elements;
    fs_roe change;
    if (!promises) {
        fs_roe_clear(&law->promise);
    }
    fs_offset_from_opinion(law, &change);
    fs_roe_subtract(&opinion, &change);
    /* A young filter will soon know better, so it is worth waiting. A settled one will not, and
     * what is put off until the last two orbits costs more. */
    const double to_go_s = plans ? fs_planner_to_go_s(&law->planner, &planning) : 0.0;
    const double trusted_s = fs_min(in->since_epoch_s - law->first_fix_s,
                                    SETTLED_RAD / law->reference.rates.mean_motion_rad_s);
    const fs_navigation_context at = {in,
                                      twin_model(law, in),
                                      &law->noise,
                                      &tick->mean,
                                      &tick->elements,
                                      &opinion,
                                      to_go_s,
                                      fs_max(0.0, to_go_s - trusted_s)};
    fs_clear(opinions, sizeof *opinions);
    const uint32_t heard_mask = fs_estimate_offsets(&law->past.relative, &at, opinions);
    fs_screen_opinions(in, out, heard_mask, opinions, &tick->consensus);
    find_asked_change(law, &at, opinions, &change);
    if (law->station_config.weight > 0.0 &&
        !fs_track_of(in->navigation, FS_REFERENCE_POINT)->is_fresh) {
        fs_raise(out->reporter, FS_EVENT_STATION_UNKNOWN, FS_NO_SUBJECT, 0.0);
    }

    if (promises && in->time_ns >= law->next_promise_ns && fs_roe_is_finite(&change)) {
        law->next_promise_ns = in->time_ns + delay_ns(in, opinions);
        fs_roe_add(&law->promise, &change);
        if (plans) {
            fs_planner_note_change(&law->planner, &planning, &change);
        }
    }
    tick->da_rate_m_s = law->station_config.weight > 0.0
                            ? fs_station_da_rate_m_s(&law->past.relative, in->setup)
                            : fs_voter_da_rate_m_s(&law->past.relative, in->setup, opinions);
    tick->error = promises ? law->promise : change;
    fs_from_perifocal(&law->reference, &tick->error);
}

/* Gauss's equations at the middle of the burn, brought back to the tick. */
static void find_change(const fs_mean_element_memory *law, const fs_law_inputs *in,
                        fs_roe *change) {
    const fs_reference *const reference = &law->reference;
    const fs_burn *const fired = &in->outcome->fired;
    fs_mean_elements mean = law->tick.mean;
    fs_burn_effect effect;
    mean.mean.mean_arg_latitude_rad += fs_anomaly_rad_s(reference) * fired->centre_s;
    fs_burn_effect_at(reference, &mean, &effect);
    const fs_vec3 now_m_s = fs_to_rtn(&in->own->polar.axes, fired->delta_v_m_s);
    fs_roe_of_burn(&effect, fs_turn_with_orbit(&in->own->polar, -fired->centre_s, now_m_s), change);
    fs_to_perifocal(reference, reference->periapsis, change);
    fs_drift_for(&law->drift, -fired->centre_s, change);
}

void fs_full_loop_report(fs_mean_element_memory *law, const fs_law_inputs *in, fs_law_outputs *out,
                         fs_roe *change) {
    fs_twin *const twin = &law->past.relative.twin;
    const fs_vec3 fired_m_s = in->outcome->fired.delta_v_m_s;
    out->has_twin = true;
    out->twin.birth = twin->birth;
    out->twin.burn_variance_m2_s2 = (float)twin->burn_variance_m2_s2;
    fs_copy(out->twin.elements_m, twin->now.m, sizeof twin->now.m);
    if (fs_is_zero(fired_m_s)) {
        return;
    }
    find_change(law, in, change);
    fs_twin_add_burn(twin, change, fs_norm(fired_m_s), law->config.burn_error + MIN_BURN_ERROR);
    if (law->tick.steering != FS_STEERS_DIRECTLY) {
        fs_roe_subtract(&law->promise, change);
    }
    if (law->tick.steering == FS_PLANS_PROMISE && in->outcome->was_commanded) {
        const fs_planning planning = fs_planning_of(law, in, out);
        fs_planner_note_change(&law->planner, &planning, change);
    }
    fs_from_perifocal(&law->reference, change);
}

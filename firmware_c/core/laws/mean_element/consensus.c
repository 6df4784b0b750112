/* Agreeing first, and flying afterwards.
 *
 * A spacecraft adds what the consensus asks of it to its pending correction, and broadcasts the
 * opinion that it will have once that is made. Burns then change nothing that the neighbours steer
 * by. So the formation agrees by plain averaging, which converges on every graph that can agree at
 * all and at any delay; and each correction is one instant change, as the gate has it.
 *
 * An opinion is of the barycenter now. Were it of a deadline, two spacecraft with different ones
 * would each see the other ahead, and chase it for ever. */
#include "memory.h"

/* Errors within this many standard deviations are left alone. */
#define NOISE_SIGMAS 2.0
#define ARRIVAL_SIGMAS 0.3
#define ARRIVAL_RAD 12.0f
#define ARRIVAL_MULTIPLE 40.0f
#define YOUNG_RAD 2.0
#define SETTLED_RAD 12.0

/* How old the last opinions of voters that are out of reach must be, to be steered by. */
#define MIN_RECALL_RAD 6.3
#define MAX_RECALL_RAD 40.0

#define WITHIN_THE_GATE 0.9
#define DRAG_MEMORY 0.25 /* of a horizon: a plan must not chase each change in the estimate */

static bool keeps_station(const fs_mean_element_memory *law) {
    return law->station_config.weight > 0.0;
}

/* A route is checked against the neighbour's path, so of a pair only one moves: the lighter, or
 * else the later in the list. */
static uint32_t leader_of_pair(const fs_view *view, uint32_t voters) {
    if (!fs_flies_routes(view) || view->count != 2u || voters != 3u) {
        return voters;
    }
    return view->weights[1] > view->weights[0] ? 2u : 1u;
}

static void find_mean_slot(fs_mean_element_memory *law, const fs_view *view) {
    fs_mean_element_tick *const tick = &law->tick;
    const uint32_t weighted = keeps_station(law) ? 0u : view->weighted_mask;
    const uint32_t targets = weighted & view->passive_mask;
    const uint32_t roots = weighted & law->steering_config.root_mask;
    const uint32_t leaders =
        targets != 0u ? targets : leader_of_pair(view, roots != 0u ? roots : weighted);
    float weight = 0.0f;
    fs_clear(&tick->mean_slot, sizeof tick->mean_slot);
    for (uint32_t left = leaders; left != 0u; left &= left - 1u) {
        const size_t j = fs_lowest_bit(left);
        weight += (float)view->weights[j];
        const float share = (float)view->weights[j] / weight;
        for (size_t k = 0u; k < FS_SLOT_PARTS; k++) {
            tick->mean_slot.m[k] += share * (law->slots[j].m[k] - tick->mean_slot.m[k]);
        }
    }
    if (view->swarm_config->size != 0u && !keeps_station(law)) {
        fs_copy(&tick->mean_slot, &law->slots[view->index == 0u ? 1u : 0u], sizeof tick->mean_slot);
    }
    const bool is_alone = !keeps_station(law) && (view->ever_heard_mask | view->silent_mask) == 0u;
    for (size_t k = 0u; k < FS_SLOT_PARTS; k++) {
        tick->own_slot.m[k] = is_alone ? 0.0f : law->slots[view->index].m[k] - tick->mean_slot.m[k];
    }
}

/* Over a short time that ends now. Feedback aims at the `da` that does not drift along track. */
static void add_upkeep(const fs_mean_element_memory *law, const fs_own_orbit *own,
                       const fs_slot_drift *slot, double duration_s, fs_roe *change) {
    const double along_m = change->m[FS_DLAMBDA];
    fs_add_upkeep(slot, &own->drift, fs_periapsis_before(&own->reference, duration_s),
                  own->reference.periapsis, duration_s, change);
    change->m[FS_DLAMBDA] = law->tick.steering == FS_PLANNER ? change->m[FS_DLAMBDA] : along_m;
}

/* Upkeep is added unasked: were it left to the consensus, each hop of a slow crosslink would lag
 * it. */
void fs_carry_pending(fs_mean_element_memory *law, const fs_view *view) {
    const double elapsed_s = view->time_s - law->time_s;
    law->time_s = view->time_s;
    if (law->route.stage != FS_NO_ROUTE) {
        fs_drift_for(&view->own->drift, elapsed_s, &law->route.left);
    }
    if (law->tick.steering == FS_DIRECT_FEEDBACK) {
        fs_roe_clear(&law->pending);
        return;
    }
    find_mean_slot(law, view);
    fs_drift_for(&view->own->drift, elapsed_s, &law->pending);
    add_upkeep(law, view->own, &law->tick.own_slot, elapsed_s, &law->pending);
}

void fs_offset_from_opinion(const fs_mean_element_memory *law, const fs_view *view,
                            fs_roe *offset) {
    fs_roe pending = law->pending;
    if (law->route.stage != FS_NO_ROUTE) {
        fs_roe_add(&pending, &law->route.left);
    }
    fs_from_perifocal(&view->own->reference, &pending);
    *offset = law->tick.aim;
    fs_roe_subtract(offset, &pending);
}

/* Nobody follows a spacecraft that has lost its thrust, unless there is no one else to follow. One
 * that never had any still has a place. It cannot come to us, so we go all the way to it, unless it
 * might be lying. */
static void choose_voters(const fs_view *view, fs_opinions *opinions) {
    const uint32_t self = fs_bit(view->index);
    const uint32_t present = view->weighted_mask & opinions->known_mask;
    const uint32_t targets = present & view->passive_mask & ~self;
    const uint32_t able = present & (view->can_thrust_mask | self | targets);
    const bool follows_targets = targets != 0u && view->tolerated_faults == 0u;
    opinions->has_sole_leader =
        fs_count_bits(follows_targets ? targets : leader_of_pair(view, view->weighted_mask)) == 1u;
    opinions->voter_mask =
        follows_targets ? targets : leader_of_pair(view, able != 0u ? able : present);
    opinions->adrift_mask =
        opinions->known_mask & ~self & ~view->can_thrust_mask & ~opinions->voter_mask;
    opinions->ignored_mask = view->swarm_config->size == 0u
                                 ? opinions->adrift_mask
                                 : opinions->known_mask & ~self & ~opinions->voter_mask;
}

/* One that has strayed out of every voter's reach would coast away for ever. So it steers back by
 * their last opinions: not while it may only be on the far side of a relative orbit, and not once
 * drag may have taken them elsewhere. */
static void recall_opinions(const fs_view *view, const fs_roe *ours, const fs_roe *upkeep,
                            fs_opinions *opinions) {
    const fs_own_orbit *const own = view->own;
    const uint32_t gone = fs_out_of_reach_mask(view->navigation) & view->lost_mask &
                          view->weighted_mask & ~view->excluded_mask &
                          (view->can_thrust_mask | view->passive_mask);
    for (uint32_t left = gone; left != 0u; left &= left - 1u) {
        const size_t j = fs_lowest_bit(left);
        const double age_s = fs_seconds(view->time_ns - view->neighbours[j].time_ns);
        const double age_rad = age_s * own->reference.rates.mean_motion_rad_s;
        if (age_rad < MIN_RECALL_RAD || age_rad > MAX_RECALL_RAD) {
            continue;
        }
        fs_roe theirs;
        fs_copy(&theirs, view->neighbours[j].values_m, sizeof theirs);
        fs_to_perifocal(&own->reference, fs_periapsis_before(&own->reference, age_s), &theirs);
        fs_drift_for(&own->drift, age_s, &theirs);
        fs_from_perifocal(&own->reference, &theirs);
        fs_roe_subtract(&theirs, ours);
        if (!own->passes_through) { /* no shared noise cancels ours */
            fs_roe_add(&theirs, &own->elements);
            fs_roe_subtract(&theirs, &own->filtered);
        }
        fs_roe_unwrap(&own->reference, &theirs);
        opinions->known_mask |= fs_bit(j);
        for (size_t k = 0u; k < FS_ROE_COUNT; k++) {
            opinions->offset_m[k][j] = theirs.m[k] - age_s * upkeep->m[k];
        }
    }
}

/* Navigation carries an opinion as a coast, from which the mean slot's upkeep parts it. */
static void gather_opinions(const fs_mean_element_memory *law, const fs_view *view,
                            const fs_roe *ours, fs_opinions *opinions) {
    fs_roe upkeep; /* in a second */
    const bool is_direct = law->tick.steering == FS_DIRECT_FEEDBACK;
    fs_roe_clear(&upkeep);
    if (!is_direct) {
        add_upkeep(law, view->own, &law->tick.mean_slot, 1.0, &upkeep);
        fs_from_perifocal(&view->own->reference, &upkeep);
    }
    for (size_t k = 0u; k < FS_ROE_COUNT; k++) {
        opinions->offset_m[k][view->index] = 0.0;
    }
    opinions->count = view->count;
    opinions->self = view->index;
    opinions->weight = view->weights;
    opinions->known_mask = fs_bit(view->index);
    for (uint32_t left = view->heard_mask; left != 0u; left &= left - 1u) {
        const size_t j = fs_lowest_bit(left);
        const double age_s = fs_seconds(view->time_ns - view->neighbours[j].time_ns);
        fs_roe theirs;
        fs_copy(theirs.m, view->neighbours[j].values_m, sizeof theirs.m);
        if (fs_carry_opinion(view->navigation, j, age_s, &theirs)) {
            fs_roe_subtract(&theirs, ours);
            fs_roe_unwrap(&view->own->reference, &theirs);
            opinions->known_mask |= fs_bit(j);
            for (size_t k = 0u; k < FS_ROE_COUNT; k++) {
                opinions->offset_m[k][j] =
                    is_direct ? theirs.m[k] : theirs.m[k] - age_s * upkeep.m[k];
            }
        }
    }
    for (uint32_t left = view->silent_mask; left != 0u; left &= left - 1u) {
        const size_t j = fs_lowest_bit(left);
        fs_roe theirs;
        if (fs_silent_opinion(view, j, &theirs)) {
            fs_roe_subtract(&theirs, ours);
            fs_roe_unwrap(&view->own->reference, &theirs);
            opinions->known_mask |= fs_bit(j);
            for (size_t k = 0u; k < FS_ROE_COUNT; k++) {
                opinions->offset_m[k][j] = theirs.m[k];
            }
        }
    }
    if (((view->heard_mask | view->silent_mask) & view->weighted_mask) == 0u &&
        !keeps_station(law)) {
        recall_opinions(view, ours, &upkeep, opinions);
    }
    choose_voters(view, opinions);
}

static void judge_votes(const fs_view *view, fs_guidance *out, const fs_opinions *opinions,
                        const fs_consensus *consensus) {
    double distance2_m2[FS_MAX_SPACECRAFT];
    out->dropped_mask = consensus->dropped_mask;
    for (size_t j = 0u; j < opinions->count; j++) {
        float sum_m2 = 0.0f;
        for (size_t k = 0u; k < FS_ROE_COUNT && (opinions->known_mask & fs_bit(j)) != 0u; k++) {
            const float apart_m = (float)(opinions->offset_m[k][j] - consensus->error.m[k]);
            sum_m2 += apart_m * apart_m;
        }
        distance2_m2[j] = (double)sum_m2;
    }
    if (opinions->known_mask != fs_bit(view->index)) {
        fs_judge_votes(view, out, distance2_m2);
    }
}

static double weight_of(const fs_view *view, uint32_t mask) {
    double weight = 0.0;
    for (uint32_t left = mask; left != 0u; left &= left - 1u) {
        weight += view->weights[fs_lowest_bit(left)];
    }
    return weight;
}

/* The uncertainty of the voters' barycenter, `ahead_s` from now. The F least certain are passed
 * over, or a liar could widen our deadband at will. Returns how fast drag raises it above us. */
static double survey_voters(const fs_view *view, uint32_t voters, double ahead_s,
                            float sigma_m[FS_ROE_COUNT]) {
    const uint32_t others = voters & ~fs_bit(view->index);
    float each_m[FS_MAX_SPACECRAFT][FS_ROE_COUNT];
    double rates_m_s[FS_MAX_SPACECRAFT];
    size_t count = 0u;
    fs_clear(sigma_m, FS_ROE_COUNT * sizeof *sigma_m);
    if (others == 0u) {
        return 0.0;
    }
    for (size_t j = 0u; j < view->count; j++) {
        rates_m_s[j] =
            (others & fs_bit(j)) == 0u
                ? 0.0
                : (double)fs_element_sigmas(view->navigation, j, ahead_s, each_m[count++]);
    }
    const float share = (float)(weight_of(view, others) / weight_of(view, voters));
    for (size_t k = 0u; k < FS_ROE_COUNT; k++) {
        for (size_t round = 0u; round <= view->tolerated_faults && round < count; round++) {
            size_t largest = 0u;
            for (size_t j = 1u; j < count; j++) {
                largest = each_m[j][k] <= each_m[largest][k] ? largest : j;
            }
            sigma_m[k] = share * each_m[largest][k];
            each_m[largest][k] = 0.0f;
        }
    }
    const uint32_t kept = fs_wmsr_keep(rates_m_s, view->count, voters, 0.0, view->tolerated_faults);
    double sum_m_s = 0.0;
    for (uint32_t left = kept; left != 0u; left &= left - 1u) {
        sum_m_s += view->weights[fs_lowest_bit(left)] * rates_m_s[fs_lowest_bit(left)];
    }
    return kept != 0u ? sum_m_s / weight_of(view, kept) : 0.0;
}

float fs_barycenter_sigma_m(const fs_mean_element_memory *law, const fs_view *view) {
    float sigma_m[FS_ROE_COUNT];
    if (keeps_station(law)) {
        (void)fs_element_sigmas(view->navigation, FS_REFERENCE_POINT, 0.0, sigma_m);
    } else {
        (void)survey_voters(view, view->weighted_mask, 0.0, sigma_m);
    }
    return fs_burn_size_m(sigma_m, (float)FS_TWO_PI);
}

/* An error is judged by what it will have become at the deadline, which for feedback is now. */
typedef struct {
    double to_go_s;
    double unsure_s; /* its uncertainty is taken this far ahead */
    double deadband_m;
    double noise_sigmas;
} error_test;

static void set_test(const fs_mean_element_memory *law, const fs_view *view, error_test *test) {
    const double n_rad_s = view->own->reference.rates.mean_motion_rad_s;
    const double age_s = view->time_s - law->first_fix_s;
    const bool plans = law->tick.steering == FS_PLANNER;
    test->to_go_s = plans ? law->planner.deadline_s - view->time_s : 0.0;
    /* A young filter will soon know better, so it is worth waiting. A settled one will not, and
     * what is put off until the last two orbits costs more. */
    test->unsure_s = fs_max(0.0, test->to_go_s - fs_min(age_s, SETTLED_RAD / n_rad_s));
    test->deadband_m = plans ? law->config.deadband_m : 0.0;
    /* The first few fixes give many chances of a false alarm, and each would be a large one. */
    test->noise_sigmas = view->own->passes_through
                             ? 0.0
                             : NOISE_SIGMAS * fs_max(1.0, 2.0 - n_rad_s * age_s / YOUNG_RAD);
}

/* When a large plan has only its last burns left, aiming them at the best estimate costs little. */
static bool is_arriving(const fs_mean_element_memory *law, const fs_view *view,
                        const error_test *test, const float sigma_m[FS_ROE_COUNT]) {
    const float to_go_rad = (float)(view->own->reference.rates.mean_motion_rad_s * test->to_go_s);
    return to_go_rad < ARRIVAL_RAD &&
           fs_planned_m(&law->planner) > ARRIVAL_MULTIPLE * fs_burn_size_m(sigma_m, to_go_rad);
}

/* Turns an error into the perifocal one at the deadline, less the deadband and what may be noise.
 */
static void keep_significant(const fs_own_orbit *own, const error_test *test,
                             const float sigma_m[FS_ROE_COUNT], fs_roe *error) {
    double kept[FS_ROE_COUNT];
    fs_to_perifocal(&own->reference, own->reference.periapsis, error);
    fs_drift_for(&own->drift, test->to_go_s, error);
    for (size_t k = 0u; k < FS_ROE_COUNT; k++) {
        /* An error in `a` makes ten times as much along the track in each orbit. */
        const double deadband_m = (k == FS_DA ? 0.1 : 1.0) * test->deadband_m;
        const double slack_m = fs_max(deadband_m, test->noise_sigmas * (double)sigma_m[k]);
        const double size_m = fs_abs(error->m[k]);
        kept[k] = size_m > slack_m ? 1.0 - slack_m / size_m : 0.0;
    }
    /* To mend the place along the track and leave the `da` that spoils it would cost for ever. */
    kept[FS_DA] = fs_max(kept[FS_DA], kept[FS_DLAMBDA]);
    for (size_t k = 0u; k < FS_ROE_COUNT; k++) {
        error->m[k] *= kept[k];
    }
}

/* The reference orbit's vote. A follower leaves it to its leaders. */
static void add_station_vote(fs_mean_element_memory *law, const fs_view *view, fs_guidance *out,
                             const error_test *test, uint32_t voters, const fs_roe *ours,
                             fs_roe *change) {
    const double weight = law->station_config.weight;
    float sigma_m[FS_ROE_COUNT];
    fs_roe error;
    law->tick.da_rate_m_s =
        (double)fs_element_sigmas(view->navigation, FS_REFERENCE_POINT, test->unsure_s, sigma_m);
    if (!fs_track_of(view->navigation, FS_REFERENCE_POINT)->is_fresh ||
        !fs_carry_opinion(view->navigation, FS_REFERENCE_POINT, 0.0, &error)) {
        fs_send_event(out, FS_EVENT_STATION_UNKNOWN, FS_NO_SUBJECT, 0.0);
    } else if ((voters & fs_bit(view->index)) != 0u) {
        fs_roe_subtract(&error, ours);
        fs_roe_unwrap(&view->own->reference, &error);
        keep_significant(view->own, test, sigma_m, &error);
        fs_roe_subtract(&error, change);
        fs_roe_scale(&error, weight / (weight + weight_of(view, voters)));
        fs_roe_add(change, &error);
    }
}

/* The change that the formation asks of us, in perifocal elements now. */
static void find_asked_change(fs_mean_element_memory *law, const fs_view *view, fs_guidance *out,
                              uint32_t voters, const fs_roe *ours, fs_roe *change) {
    const fs_own_orbit *const own = view->own;
    fs_mean_element_tick *const tick = &law->tick;
    const bool is_direct = tick->steering == FS_DIRECT_FEEDBACK;
    float sigma_m[FS_ROE_COUNT];
    error_test test;
    set_test(law, view, &test);
    tick->da_rate_m_s =
        survey_voters(view, is_direct && own->passes_through ? 0u : voters, test.unsure_s, sigma_m);
    if (is_arriving(law, view, &test, sigma_m)) {
        test.noise_sigmas = fs_min(test.noise_sigmas, ARRIVAL_SIGMAS);
    }
    *change = tick->consensus.error;
    keep_significant(own, &test, sigma_m, change);
    if (!is_direct) {
        fs_roe centre = tick->consensus.gate_centre;
        fs_to_perifocal(&own->reference, own->reference.periapsis, &centre);
        fs_drift_for(&own->drift, test.to_go_s, &centre);
        const double fraction = fs_gate_fraction(&centre, change);
        tick->gate_fraction = fraction < 1.0 ? WITHIN_THE_GATE * fraction : 1.0;
        fs_roe_scale(change, tick->gate_fraction);
    }
    if (keeps_station(law)) {
        add_station_vote(law, view, out, &test, voters, ours, change);
    }
    fs_drift_for(&own->drift, -test.to_go_s, change);
}

/* Our neighbours answer a correction only when it has reached them and their news has reached us.
 */
static int64_t delay_ns(const fs_view *view, uint32_t voters) {
    int64_t newest_ns = INT64_MIN;
    for (uint32_t left = voters & ~(fs_bit(view->index) | view->silent_mask); left != 0u;
         left &= left - 1u) {
        const int64_t time_ns = view->neighbours[fs_lowest_bit(left)].time_ns;
        newest_ns = time_ns > newest_ns ? time_ns : newest_ns;
    }
    const bool we_vote = (voters & fs_bit(view->index)) != 0u;
    return we_vote && newest_ns > INT64_MIN ? view->time_ns - newest_ns : 0;
}

void fs_agree(fs_mean_element_memory *law, const fs_view *view, fs_guidance *out,
              fs_opinions *opinions) {
    fs_mean_element_tick *const tick = &law->tick;
    fs_roe ours = view->own->elements;
    fs_roe offset;
    fs_roe change;
    fs_offset_from_opinion(law, view, &offset);
    fs_roe_subtract(&ours, &offset);
    gather_opinions(law, view, &ours, opinions);
    fs_find_consensus(opinions, view->tolerated_faults, &tick->consensus);
    judge_votes(view, out, opinions, &tick->consensus);
    tick->estimated_error = tick->aim;
    fs_roe_subtract(&tick->estimated_error, &offset);
    fs_roe_add(&tick->estimated_error, &tick->consensus.error);

    find_asked_change(law, view, out, opinions->voter_mask, &ours, &change);
    const bool is_direct = tick->steering == FS_DIRECT_FEEDBACK;
    fs_roe_clear(&tick->target_change);
    if (!is_direct && view->time_ns >= law->next_correction_ns && fs_roe_is_finite(&change)) {
        law->next_correction_ns = view->time_ns + delay_ns(view, opinions->voter_mask);
        fs_roe_add(&law->pending, &change);
        /* What moves a silent one's track is mostly what we learn, and no manoeuvre. */
        if ((opinions->voter_mask &
             (view->can_thrust_mask | fs_bit(view->index) | view->silent_mask)) == 0u) {
            tick->target_change = change;
            fs_from_perifocal(&view->own->reference, &tick->target_change);
        }
    }
    if (tick->steering == FS_PLANNER) {
        law->mean_da_rate_m_s += (tick->da_rate_m_s - law->mean_da_rate_m_s) *
                                 fs_min(1.0, view->step_s / (DRAG_MEMORY * law->config.horizon_s));
    }
    tick->error = is_direct ? change : law->pending;
    fs_from_perifocal(&view->own->reference, &tick->error);
}

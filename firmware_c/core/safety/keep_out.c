#include "keep_out.h"

#include "reach.h"

/* In keep-outs. */
#define SLACK 0.025f /* a chord can seem this much too near, so it is not corrected */
#define MAX_MARGIN 5.0f
#define TIE_BREAK 0.01f
#define TOO_VAGUE 0.5f /* a prediction with a larger deviation says nothing yet */
#define TOLERANCE 1e-5f

#define CORRECTION_RATE 10.0f /* an approach is corrected in a tenth of the time until it */
#define MIN_LEVER_RAD 0.2f
#define BOUND_TOLERANCE 0.003f /* of the burn */
#define DODGE_TIMES 3.0f       /* the time that full thrust takes to move us by one keep-out */
#define EARLY_SLEWS 2.0f /* a correction is over this much early: the first slew may be in vain */
#define IMMINENT_TICKS 8.0f
#define IMMINENT_RAD 0.05f
#define NEWS_INTERVALS 4.0f /* of the fixes */
#define TRAVEL_MARGIN 1.5f
#define DUSK_RAD 0.5f /* with two reaction times, how long before an eclipse it is prepared for */

/* One neighbour, as one scan sees it. */
typedef struct {
    const fs_keep_out_check *check;
    const fs_track *track;
    size_t subject;
    fs_unannounced ours;
    fs_vec3f burn_m_s;
    float window_s; /* within this, neither of us can count on correcting a mistake */
    float blind_s;  /* uncertainty grows for this long before there is news */
    fs_covariance now_m2;
    float gap_now_m;
    float reach_m;
    float nearest_m2; /* of the path with the burn, and of where it may go on to during a rest */
    fs_half_space worst;
    float excess_m_s;
    float approach_m;
} encounter;

/* The neighbour's position from us at a sample. */
typedef struct {
    const fs_sample *sample;
    fs_vec3f coasting_m;
    fs_vec3f burning_m;
} path_point;

static float period_s(const fs_body *body, const fs_state *own) {
    const float mu_m3_s2 = (float)body->mu_m3_s2;
    const fs_vec3f velocity_m_s = fs_to_single(own->velocity_m_s);
    const float a_m = 1.0f / (2.0f / fs_normf(fs_to_single(own->position_m)) -
                              fs_dotf(velocity_m_s, velocity_m_s) / mu_m3_s2);
    return (float)FS_TWO_PI * a_m * fs_sqrtf(a_m / mu_m3_s2);
}

void fs_keep_out_check_init(fs_keep_out_check *check, fs_prediction *prediction,
                            const fs_tick *tick, const fs_state *own, fs_navigation *navigation,
                            const fs_capability *thruster, const fs_demand *demand,
                            float centre_s) {
    const fs_setup *const setup = tick->setup;
    const fs_vec3f position_m = fs_to_single(own->position_m);
    const float radius_m = fs_normf(position_m);
    check->tick = tick;
    check->navigation = navigation;
    check->tracked_mask = fs_tracked_mask(navigation);
    check->news_s = NEWS_INTERVALS * navigation->scales.fix_interval_s;
    check->prediction = prediction;
    check->own = own;
    check->scanned_mask = check->cleared_mask = 0u;
    prediction->count = 0u;
    check->predicted_s = 0.0f;
    check->step_s = (float)setup->step_s;
    check->centre_s = centre_s;
    check->keep_out_m = (float)setup->guard.keep_out_m;
    check->max_margin_m =
        MAX_MARGIN * (check->keep_out_m + (float)fs_max(setup->navigation.fix_noise_m,
                                                        setup->navigation.relative_noise_m));
    check->up = fs_unitf(position_m);
    check->pole = fs_unitf(fs_crossf(check->up, fs_to_single(own->velocity_m_s)));
    check->rate_rad_s = fs_sqrtf((float)setup->body.mu_m3_s2 / radius_m) / radius_m;
    check->imminent_s = fs_maxf(IMMINENT_TICKS * check->step_s, IMMINENT_RAD / check->rate_rad_s);
    check->reaction_s = check->imminent_s;
    check->thrust_m_s2 = check->slew_s = check->sunset_s = check->sunrise_s = 0.0f;

    check->horizon_s = check->imminent_s;
    if (thruster != NULL) {
        check->thrust_m_s2 = (float)thruster->max_delta_v_m_s / check->step_s;
        check->slew_s = (float)thruster->slew_s;
        check->reaction_s =
            check->slew_s +
            fs_maxf(check->imminent_s,
                    DODGE_TIMES * fs_sqrtf(2.0f * check->keep_out_m / check->thrust_m_s2));
        check->horizon_s = check->reaction_s;
        if (!demand->is_continuous) {
            const float orbit_s = period_s(&setup->body, own);
            check->horizon_s =
                fs_maxf(check->reaction_s,
                        demand->coast_s > 0.0 ? fs_minf((float)demand->coast_s, orbit_s) : orbit_s);
        }
    }
}

void fs_allow_for_eclipse(fs_keep_out_check *check, const fs_sunlight *sunlight) {
    const float sunset_s = fs_until_eclipse_s(sunlight);
    if (!(check->thrust_m_s2 > 0.0f)) {
        check->imminent_s += fs_until_thrust_s(sunlight);
        check->horizon_s = check->reaction_s = check->imminent_s;
    } else if (sunset_s < 2.0f * check->reaction_s + DUSK_RAD / check->rate_rad_s) {
        check->sunset_s = sunset_s > 0.0f ? sunset_s : FS_NEVER_S; /* the Sun rises in this tick */
        check->sunrise_s = sunlight->eclipse.to_s;
        check->horizon_s = fs_maxf(check->horizon_s, check->sunrise_s + check->reaction_s);
    }
}

/* How long thrust has, to avoid what is due then. */
static float time_to_act_s(const fs_keep_out_check *check, float due_s) {
    return due_s < check->sunrise_s + check->reaction_s && check->sunrise_s > 0.0f
               ? fs_minf(due_s, check->sunset_s)
               : due_s;
}

static bool has_waited_for_tracks(const fs_keep_out_check *check) {
    return fs_seconds(check->tick->time_ns - check->navigation->began_ns) >
           check->tick->setup->guard.crosslink_delay_s + (double)(3.0f * check->news_s);
}

bool fs_awaits_tracks(const fs_keep_out_check *check) {
    const uint32_t settled = check->tracked_mask | check->navigation->out_of_reach_mask;
    return fs_count_bits(settled) + 1u < check->tick->setup->config.formation_size &&
           !has_waited_for_tracks(check);
}

void fs_report_untracked(const fs_keep_out_check *check) {
    const fs_tick *const tick = check->tick;
    const uint32_t skipped =
        check->navigation->resting_mask | check->cleared_mask | fs_bit(tick->setup->self);
    for (size_t j = 0u; j < tick->setup->config.formation_size; j++) {
        if ((skipped & fs_bit(j)) != 0u) {
            continue;
        }
        if ((check->tracked_mask & fs_bit(j)) != 0u) {
            const fs_track *const track = fs_locate_track(check->navigation, j);
            const float sigma_m = fs_position_sigma_m(track);
            const float range_m = fs_normf(fs_to_single(track->relative.position_m));
            if (FS_MARGIN_SIGMAS * sigma_m >
                fs_maxf(check->max_margin_m, range_m - check->keep_out_m)) {
                fs_raise(tick->reporter, FS_EVENT_NEIGHBOUR_UNTRACKED, j, (double)sigma_m);
            }
        } else if (has_waited_for_tracks(check) &&
                   ((check->navigation->newcomer_mask | check->navigation->out_of_reach_mask) &
                    fs_bit(j)) == 0u) {
            fs_raise(tick->reporter, FS_EVENT_NEIGHBOUR_UNTRACKED, j, 0.0);
        }
    }
}

/* A unit vector towards a point of a chord. Dead ahead has no side, so the point is nudged to one:
 * the neighbour sees the chord reversed, and so picks the opposite side. */
static fs_vec3f direction_to(const encounter *meeting, fs_vec3f point_m, fs_vec3f chord_m) {
    const fs_keep_out_check *const check = meeting->check;
    const float nudge_m = TIE_BREAK * check->keep_out_m;
    if (fs_dotf(point_m, point_m) > 100.0f * nudge_m * nudge_m) {
        return fs_unitf(point_m);
    }
    const float order =
        fs_comes_first(&check->tick->setup->table, meeting->subject, check->tick->setup->self)
            ? nudge_m
            : -nudge_m;
    const fs_vec3f side = fs_unitf(fs_add_scaledf(
        fs_crossf(fs_add_scaledf(check->pole, 0.1f, check->up), chord_m), order, check->up));
    return fs_unitf(fs_add_scaledf(point_m, nudge_m, side));
}

/* Notes that the burn should move us `short_m` further from the neighbour than it does. */
static void consider(encounter *meeting, fs_vec3f leverage_s, float short_m, float due_s,
                     float approach_m) {
    const float lever_s = fs_normf(leverage_s);
    const float tolerance_m = TOLERANCE * meeting->check->keep_out_m +
                              BOUND_TOLERANCE * lever_s * fs_normf(meeting->burn_m_s);
    if (short_m > tolerance_m && lever_s > 0.0f && short_m > meeting->excess_m_s * lever_s) {
        meeting->excess_m_s = short_m / lever_s;
        meeting->approach_m = approach_m;
        meeting->worst.normal = fs_scalef(-1.0f / lever_s, leverage_s);
        meeting->worst.min_m_s =
            fs_dotf(meeting->worst.normal, meeting->burn_m_s) + meeting->excess_m_s;
        meeting->worst.due_s = due_s;
    }
}

/* Two spacecraft that burn at once must not count on the same room. Each takes the path that both
 * know of, and the same plane between them. All its burns that the other has not yet heard of may
 * then use under half of the gap to that plane. */
static void share_the_room(encounter *meeting, const path_point ends[2]) {
    const fs_keep_out_check *const check = meeting->check;
    const float clear_m = (1.0f + FS_FIXED_MARGIN) * check->keep_out_m;
    fs_vec3f known_m[2];
    for (size_t n = 0u; n < 2u; n++) {
        known_m[n] =
            fs_addf(ends[n].coasting_m, fs_position_at(ends[n].sample, meeting->ours.position_m,
                                                       meeting->ours.velocity_m_s));
    }
    const fs_vec3f normal = direction_to(
        meeting, fs_betweenf(known_m[0], known_m[1], fs_nearest_share(known_m[0], known_m[1])),
        fs_subf(known_m[1], known_m[0]));
    for (size_t n = 0u; n < 2u; n++) {
        const float gap_m = fs_maxf(0.0f, fs_dotf(normal, known_m[n]) - clear_m);
        const float used_m = fs_dotf(normal, fs_subf(known_m[n], ends[n].coasting_m));
        const float wanted_m = fs_dotf(normal, fs_subf(ends[n].coasting_m, ends[n].burning_m));
        const float short_m = wanted_m - fs_maxf(0.0f, FS_SHARE_OF_ROOM * gap_m - used_m);
        if (short_m > 0.0f) {
            consider(meeting, fs_leverage_s(ends[n].sample, check->centre_s, normal), short_m,
                     ends[n].sample->time_s, fs_normf(ends[n].burning_m));
        }
    }
}

/* The gap that a burn must leave, given the one that coasting would. It may not deepen a breach,
 * and must correct a part of it that grows as it draws near. */
static float min_gap_m(const encounter *meeting, float coasting_m, float due_s, float lever_s) {
    const fs_keep_out_check *const check = meeting->check;
    const fs_prediction *const prediction = check->prediction;
    if (coasting_m >= 0.0f) {
        return fs_minf((1.0f - FS_SHARE_OF_ROOM) * coasting_m, FS_MARGIN_EDGE * check->keep_out_m);
    }
    /* If we are inside already, the way out is a steady one. */
    const float escape_s =
        fs_maxf(check->reaction_s, 0.25f * prediction->samples[prediction->count - 1u].time_s);
    const float goal_m = fs_minf(0.0f, meeting->gap_now_m) * fs_maxf(0.0f, 1.0f - due_s / escape_s);
    /* Where a burn has little leverage, a later one may have more. */
    const float fair_lever_s =
        fs_maxf(0.5f * check->step_s, fs_minf(0.25f * due_s, MIN_LEVER_RAD / check->rate_rad_s));
    const float leverage = fs_minf(1.0f, lever_s / fair_lever_s);
    const float share = CORRECTION_RATE * check->step_s /
                        fs_maxf(time_to_act_s(check, due_s) - EARLY_SLEWS * check->slew_s,
                                CORRECTION_RATE * check->step_s);
    return coasting_m + share * leverage * leverage *
                            fs_maxf(0.0f, goal_m - SLACK * check->keep_out_m - coasting_m);
}

/* False if the prediction is too vague to act on yet. */
static bool hazard_at(const encounter *meeting, const fs_sample *sample, fs_hazard *hazard) {
    const fs_keep_out_check *const check = meeting->check;
    const float vague_m = TOO_VAGUE * check->keep_out_m;
    hazard->radius_m = (1.0f + FS_FIXED_MARGIN) * check->keep_out_m;
    hazard->max_margin_m = fs_max_margin_m(check, meeting->track);
    fs_covariance_at(sample, meeting->track, &hazard->covariance_m2);
    if (sample->time_s <= meeting->blind_s || meeting->track->lacks_range) {
        return true;
    }
    if (sample->time_s > meeting->window_s &&
        fs_trace(&hazard->covariance_m2) > vague_m * vague_m) {
        return false;
    }
    const float blind = meeting->blind_s / sample->time_s;
    fs_blend_covariances(&meeting->now_m2, 1.0f - blind * blind, &hazard->covariance_m2);
    return true;
}

static void note_urgency(const encounter *meeting, float distance_m, float gap_m, float due_s,
                         fs_conflict *conflict) {
    const fs_keep_out_check *const check = meeting->check;
    const float dodge_m = 0.5f * check->thrust_m_s2 * due_s * due_s;
    conflict->is_urgent =
        conflict->is_urgent || gap_m < -0.5f * FS_FIXED_MARGIN * check->keep_out_m;
    if (due_s <= check->imminent_s && distance_m + dodge_m < check->keep_out_m &&
        distance_m < conflict->collision_m) {
        conflict->collider = meeting->subject;
        conflict->collision_m = distance_m;
    }
}

static void keep_distance(encounter *meeting, const path_point ends[2], fs_conflict *conflict) {
    const fs_keep_out_check *const check = meeting->check;
    const float share = fs_nearest_share(ends[0].burning_m, ends[1].burning_m);
    const fs_vec3f nearest_m = fs_betweenf(ends[0].burning_m, ends[1].burning_m, share);
    fs_hazard hazard;
    meeting->nearest_m2 = fs_minf(meeting->nearest_m2, fs_dotf(nearest_m, nearest_m));
    if (!(fs_dotf(nearest_m, nearest_m) < meeting->reach_m * meeting->reach_m) ||
        !hazard_at(meeting, ends[1].sample, &hazard)) {
        return;
    }
    const fs_separation burning = fs_separate(
        &hazard, nearest_m,
        direction_to(meeting, nearest_m, fs_subf(ends[1].burning_m, ends[0].burning_m)));
    if (burning.gap_m >= FS_MARGIN_EDGE * check->keep_out_m) {
        return;
    }
    const fs_vec3f coasting_m =
        fs_betweenf(ends[0].coasting_m, ends[1].coasting_m,
                    fs_nearest_share(ends[0].coasting_m, ends[1].coasting_m));
    const fs_separation coasting = fs_separate(
        &hazard, coasting_m,
        direction_to(meeting, coasting_m, fs_subf(ends[1].coasting_m, ends[0].coasting_m)));
    const float due_s =
        ends[0].sample->time_s + share * (ends[1].sample->time_s - ends[0].sample->time_s);
    const fs_vec3f leverage_s =
        fs_betweenf(fs_leverage_s(ends[0].sample, check->centre_s, burning.normal),
                    fs_leverage_s(ends[1].sample, check->centre_s, burning.normal), share);
    note_urgency(meeting, fs_normf(coasting_m), coasting.gap_m, due_s, conflict);
    consider(meeting, leverage_s,
             min_gap_m(meeting, coasting.gap_m, due_s, fs_normf(leverage_s)) - burning.gap_m, due_s,
             fs_normf(nearest_m));
}

static void scan_neighbour(encounter *meeting, const fs_vec3f moved_m[], fs_conflict *conflict) {
    const fs_keep_out_check *const check = meeting->check;
    const fs_prediction *const prediction = check->prediction;
    const fs_track *const track = meeting->track;
    const fs_vec3f position_m = fs_to_single(track->relative.position_m);
    const fs_vec3f velocity_m_s = fs_to_single(track->relative.velocity_m_s);
    const bool shares_room =
        fs_is_live(check, track->age_s) && fs_dotf(meeting->burn_m_s, meeting->burn_m_s) > 0.0f &&
        (check->tick->setup->navigation.passive_mask & fs_bit(meeting->subject)) == 0u;
    fs_hazard hazard;
    meeting->window_s = fs_window_s(check, track->age_s);
    meeting->blind_s = track->age_s + check->news_s;
    if (check->sunset_s < check->sunrise_s) { /* news is of no use in the dark */
        meeting->blind_s += check->sunrise_s - check->sunset_s;
    }
    meeting->excess_m_s = 0.0f;
    meeting->reach_m = fs_reach_m(check, track, fs_gains_of(prediction));
    meeting->nearest_m2 = fs_dotf(position_m, position_m);
    (void)hazard_at(meeting, &prediction->samples[0], &hazard);
    meeting->now_m2 = hazard.covariance_m2;
    meeting->gap_now_m = fs_separate(&hazard, position_m, fs_unitf(position_m)).gap_m;

    path_point ends[2];
    ends[0] = ends[1] = (path_point){&prediction->samples[0], position_m, position_m};
    for (size_t n = 1u; n < prediction->count; n++) {
        ends[0] = ends[1];
        ends[1].sample = &prediction->samples[n];
        ends[1].coasting_m = fs_position_at(ends[1].sample, position_m, velocity_m_s);
        ends[1].burning_m = fs_subf(ends[1].coasting_m, moved_m[n]);
        if (shares_room && ends[0].sample->time_s < meeting->window_s) {
            share_the_room(meeting, ends);
        }
        keep_distance(meeting, ends, conflict);
    }
    const float beyond_s =
        fs_rest_until_turn(check->navigation, check->tick->setup->self).duration_s +
        (FS_HORIZON_WOBBLE - 1.0f) * ends[1].sample->time_s;
    const float speed_m_s = fs_normf(fs_subf(ends[1].burning_m, ends[0].burning_m)) /
                            (ends[1].sample->time_s - ends[0].sample->time_s);
    const float beyond_m =
        fs_maxf(0.0f, fs_normf(ends[1].burning_m) - TRAVEL_MARGIN * speed_m_s * beyond_s);
    meeting->nearest_m2 = fs_minf(meeting->nearest_m2, beyond_m * beyond_m);
}

void fs_scan(const fs_keep_out_check *check, fs_vec3f burn_m_s, fs_half_spaces *bounds,
             fs_conflict *conflict) {
    fs_vec3f moved_m[FS_MAX_SAMPLES];
    float max_moved_m = 0.0f;
    encounter meeting;
    meeting.check = check;
    meeting.burn_m_s = burn_m_s;
    conflict->subject = conflict->collider = FS_NO_SUBJECT;
    conflict->excess_m_s = 0.0f;
    conflict->is_urgent = false;
    conflict->collision_m = check->keep_out_m;
    for (size_t n = 0u; n < check->prediction->count; n++) {
        moved_m[n] = fs_moved_m(&check->prediction->samples[n], check->centre_s, burn_m_s);
        max_moved_m = fs_maxf(max_moved_m, fs_normf(moved_m[n]));
    }
    for (uint32_t left = check->scanned_mask; left != 0u; left &= left - 1u) {
        meeting.subject = fs_lowest_bit(left);
        if (max_moved_m < check->prediction->spare_m[meeting.subject]) {
            continue;
        }
        meeting.track = fs_locate_track(check->navigation, meeting.subject);
        fs_find_unannounced(check->navigation, meeting.subject, &meeting.ours);
        scan_neighbour(&meeting, moved_m, conflict);
        check->prediction->spare_m[meeting.subject] =
            fs_spare_m(&meeting.ours, fs_gains_of(check->prediction),
                       fs_sqrtf(meeting.nearest_m2) - meeting.reach_m - max_moved_m);
        if (meeting.excess_m_s > 0.0f) {
            fs_add_half_space(bounds, &meeting.worst);
        }
        if (meeting.excess_m_s > conflict->excess_m_s) {
            conflict->subject = meeting.subject;
            conflict->excess_m_s = meeting.excess_m_s;
            conflict->approach_m = meeting.approach_m;
            conflict->bound = meeting.worst;
        }
    }
}

#include "passive.h"

#include "reach.h"

/* In keep-outs. */
#define TOLERANCE 0.002f
#define AIM_OFF 0.02f /* a bound asks this much more: the nearest pass moves with the burn */

#define STEERING_RAD 0.2f /* in which an unsafe coast is moved by up to a keep-out */
#define SETTLED_RAD 7.0f
#define SETTLING_SHARE 0.25f /* of the horizon */
#define YOUNG_RAD 1.0f       /* until when a vague track is expected to get better */

static bool is_vague(const fs_passive_check *check, const fs_coast *coast) {
    const fs_keep_out_check *const near = check->keep_out;
    const float age_s = (float)fs_seconds(near->tick->time_ns - near->navigation->began_ns);
    return near->rate_rad_s * age_s < YOUNG_RAD &&
           FS_COAST_SIGMAS * fs_along_sigma_m(&check->chief, coast, check->limit.to_s) >
               near->keep_out_m;
}

/* What a day will bring cannot be known in minutes. So over a long horizon, the margin for
 * uncertainty is built up while navigation settles. */
static float settled_share(const fs_passive_check *check) {
    const fs_keep_out_check *const near = check->keep_out;
    const float age_s = (float)fs_seconds(near->tick->time_ns - near->navigation->began_ns);
    const float settled_s = fs_maxf(age_s, SETTLED_RAD / near->rate_rad_s);
    return fs_clampf(settled_s / (SETTLING_SHARE * check->limit.to_s), 1.0f / FS_COAST_SIGMAS,
                     1.0f);
}

/* By the estimate alone, and for no longer than was asked. */
static void set_bare_limit(const fs_passive_check *check, fs_coast_limit *limit) {
    fs_clear(limit, sizeof *limit);
    limit->radius_m = (1.0f + AIM_OFF) * check->keep_out->keep_out_m;
    limit->to_s = (float)check->keep_out->tick->setup->guard.passive_safety_s;
    limit->stops_early = true;
}

/* In time for a retreat. One that is adrift comes back lap by lap, and no nudge threads them all.
 */
static void report_loss(const fs_passive_check *check, size_t subject, const fs_coast *coast) {
    const bool is_adrift = (check->traffic.adrift_mask & fs_bit(subject)) != 0u;
    fs_coast_limit bare;
    set_bare_limit(check, &bare);
    bare.radius_m = check->keep_out->keep_out_m;
    bare.to_s = check->limit.to_s + (is_adrift ? FS_TWO_PI_F / check->chief.anomaly_rad_s : 0.0f);
    const float gap_m = fs_nearest_pass(&check->chief, coast, &bare, NULL, 0.0f).gap_m;
    if (gap_m < 0.0f) {
        fs_raise(check->keep_out->tick->reporter, FS_EVENT_PASSIVE_SAFETY_LOST, subject,
                 (double)fs_maxf(0.0f, bare.radius_m + gap_m));
    }
}

static void look_at_coast(fs_passive_check *check, size_t subject, const fs_coast *coast) {
    const float keep_out_m = check->keep_out->keep_out_m;
    fs_coast_limit bare;
    check->mask |= fs_bit(subject);
    check->gaps_m[subject] = fs_nearest_pass(&check->chief, coast, &check->limit, NULL, 0.0f).gap_m;
    if (check->gaps_m[subject] >= -AIM_OFF * keep_out_m) {
        if (check->gaps_m[subject] < 0.0f && (check->traffic.adrift_mask & fs_bit(subject)) != 0u) {
            report_loss(check, subject, coast);
        }
        return;
    }
    if (check->traffic.is_retreating) { /* which has searched more widely than we can */
        check->mask &= ~fs_bit(subject);
        return;
    }
    if (is_vague(check, coast)) {
        check->mask &= ~fs_bit(subject);
        check->waits_for = subject;
        return;
    }
    set_bare_limit(check, &bare);
    check->lost_mask |= fs_nearest_pass(&check->chief, coast, &bare, NULL, 0.0f).gap_m < 0.0f
                            ? fs_bit(subject)
                            : 0u;
    report_loss(check, subject, coast);
}

void fs_passive_check_init(fs_passive_check *check, const fs_keep_out_check *keep_out,
                           const fs_traffic *traffic) {
    const fs_own_orbit *const own = &keep_out->navigation->own;
    fs_chief_orbit_init(&check->chief, &own->reference, &own->drift, &own->elements,
                        fs_since_epoch_s(keep_out->tick));
    check->keep_out = keep_out;
    fs_clear(&check->limit, sizeof check->limit);
    check->limit.radius_m = (1.0f + FS_FIXED_MARGIN) * keep_out->keep_out_m;
    check->limit.sigmas = FS_COAST_SIGMAS;
    check->limit.to_s =
        (float)keep_out->tick->setup->guard.passive_safety_s +
        fs_coast_lead_s(check->chief.mean_motion_rad_s, keep_out->step_s, keep_out->slew_s);
    check->limit.sigmas *= settled_share(check);
    check->mask = check->lost_mask = 0u;
    check->traffic = *traffic;
    check->expects_any_burn = traffic->is_steady;
    check->waits_for = FS_NO_SUBJECT;
    check->may_withhold = true;
    for (uint32_t left = keep_out->tracked_mask; left != 0u; left &= left - 1u) {
        fs_coast coast;
        if (fs_coast_of(keep_out->navigation, fs_lowest_bit(left), &coast)) {
            look_at_coast(check, fs_lowest_bit(left), &coast);
        }
    }
    check->limit.stops_early = true;
}

/* One neighbour and one burn, under one of the two rules. */
typedef struct {
    const fs_passive_check *check;
    size_t subject;
    fs_vec3f burn_m; /* in RTN, over the mean motion */
    fs_coast coast;
    fs_coast_limit limit;
    float gain;
    float wanted_m; /* the least gap that the rule allows */
    fs_pass pass;
} trial;

static float pace_m(const fs_passive_check *check) {
    const fs_keep_out_check *const near = check->keep_out;
    return near->keep_out_m *
           fs_minf(1.0f, check->chief.mean_motion_rad_s * near->step_s / STEERING_RAD);
}

/* False if the neighbour has no track after all. */
static bool begin_trial(trial *test, float gain, float change_m[FS_ROE_COUNT]) {
    const fs_passive_check *const check = test->check;
    fs_gauss_terms phase;
    test->gain = gain;
    fs_copy(&test->limit, &check->limit, sizeof test->limit);
    fs_gauss_terms_at(&check->chief, check->keep_out->centre_s, &phase);
    fs_change_by_burn(&check->chief, &phase, check->keep_out->centre_s,
                      fs_scalef(gain, test->burn_m), change_m);
    return fs_coast_of(check->keep_out->navigation, test->subject, &test->coast);
}

static bool falls_short(const trial *test) {
    return !(test->pass.gap_m >= test->wanted_m - TOLERANCE * test->check->keep_out->keep_out_m);
}

/* The neighbour may be burning too, in some direction of its own. Whichever of the
 * two burns more then allows for both. The relative sensor shows it at the next tick. */
static void allow_for_any_burn(trial *test, float size_m) {
    fs_coast *const coast = &test->coast;
    const float kept = test->limit.sigmas / FS_COAST_SIGMAS;
    test->limit.sigmas = FS_COAST_SIGMAS;
    coast->da_sigma_m = kept * coast->da_sigma_m + 2.0f * size_m / FS_COAST_SIGMAS;
    coast->sideways_sigma_m = kept * coast->sideways_sigma_m + 3.0f * size_m / FS_COAST_SIGMAS;
    coast->dlambda_sigma_m *= kept;
    coast->da_rate_sigma_m_s *= kept;
}

/* No part of a burn may lead into the margin or, for a coast that is there already, the keep-out.
 */
static bool spoils_coast(trial *test) {
    const fs_passive_check *const check = test->check;
    const fs_keep_out_check *const near = check->keep_out;
    const fs_setup *const setup = near->tick->setup;
    const float coasting_m = check->gaps_m[test->subject];
    const float gain = (check->traffic.thrusting_mask & fs_bit(test->subject)) != 0u
                           ? fs_mutual_gain((float)setup->guard.crosslink_delay_s, near->step_s)
                           : 1.0f;
    float change_m[FS_ROE_COUNT];
    if (!(fs_dotf(test->burn_m, test->burn_m) > 0.0f) ||
        (check->lost_mask & fs_bit(test->subject)) != 0u ||
        !begin_trial(test, check->expects_any_burn ? 1.0f : gain, change_m)) {
        return false;
    }
    test->wanted_m = coasting_m;
    if (coasting_m < -AIM_OFF * near->keep_out_m) {
        set_bare_limit(check, &test->limit);
        test->wanted_m = 0.0f;
    } else if (!(coasting_m < 0.0f)) {
        fs_allow_for_burn(&test->coast, setup->navigation.burn_error * fs_normf(test->burn_m));
    }
    if (check->expects_any_burn && gain > 1.0f) {
        allow_for_any_burn(test, fs_normf(test->burn_m));
    }
    test->pass = fs_nearest_pass(&check->chief, &test->coast, &test->limit, change_m,
                                 test->wanted_m - TOLERANCE * near->keep_out_m);
    return falls_short(test);
}

/* A coast that enters the margin is steered out. */
static bool leaves_coast_unsafe(trial *test) {
    const fs_passive_check *const check = test->check;
    const float coasting_m = check->gaps_m[test->subject];
    const float tolerance_m = TOLERANCE * check->keep_out->keep_out_m;
    float change_m[FS_ROE_COUNT];
    fs_coast after;
    if (coasting_m >= -tolerance_m || !begin_trial(test, 1.0f, change_m)) {
        return false;
    }
    test->wanted_m = fs_minf(0.0f, coasting_m + pace_m(check));
    fs_copy(&after, &test->coast, sizeof after);
    fs_apply_change(&after, change_m);
    test->pass =
        fs_nearest_pass(&check->chief, &after, &test->limit, NULL, test->wanted_m - tolerance_m);
    return falls_short(test);
}

/* A plane between the coast and the keep-out, at the instant at which the trial failed. */
static void find_bound(const trial *test, bool may_coast, fs_half_space *bound) {
    const fs_passive_check *const check = test->check;
    const fs_vec3f *const axes = check->keep_out->navigation->axes;
    fs_vec3f leverage;
    const float spare_m =
        fs_gap_at_pass_m(&check->chief, &test->coast, &test->limit, test->pass, &leverage) -
        test->wanted_m;
    const float short_m = AIM_OFF * check->keep_out->keep_out_m - spare_m;

    const float lever = fs_maxf(test->gain * fs_normf(leverage), 1e-6f);
    leverage = fs_unitf(leverage);
    bound->normal = fs_add_scaledf(
        fs_add_scaledf(fs_scalef(leverage.x, axes[0]), leverage.y, axes[1]), leverage.z, axes[2]);
    bound->min_m_s =
        check->chief.mean_motion_rad_s * fs_minf(short_m / lever, may_coast ? 0.0f : pace_m(check));
    bound->due_s = may_coast ? test->limit.to_s : 2.0f * test->limit.to_s;
}

static fs_vec3f burn_of_m(const fs_passive_check *check, fs_vec3f burn_m_s) {
    const fs_vec3f *const axes = check->keep_out->navigation->axes;
    return fs_scalef(1.0f / check->chief.mean_motion_rad_s,
                     (fs_vec3f){fs_dotf(burn_m_s, axes[0]), fs_dotf(burn_m_s, axes[1]),
                                fs_dotf(burn_m_s, axes[2])});
}

bool fs_scan_coasts(const fs_passive_check *check, fs_vec3f burn_m_s, fs_half_spaces *bounds,
                    fs_conflict *conflict) {
    const bool had_conflict = conflict->subject != FS_NO_SUBJECT;
    trial test;
    test.check = check;
    test.burn_m = burn_of_m(check, burn_m_s);
    for (uint32_t left = check->mask; left != 0u; left &= left - 1u) {
        fs_half_space bound;
        test.subject = fs_lowest_bit(left);
        const bool spoils = spoils_coast(&test);
        if (!spoils && !leaves_coast_unsafe(&test)) {
            continue;
        }
        find_bound(&test, spoils, &bound);
        fs_add_half_space(bounds, &bound);
        conflict->is_urgent = conflict->is_urgent ||
                              check->gaps_m[test.subject] < -AIM_OFF * check->keep_out->keep_out_m;
        if (conflict->subject == FS_NO_SUBJECT) {
            conflict->subject = test.subject;
            conflict->approach_m = fs_maxf(0.0f, test.limit.radius_m + test.pass.gap_m);
            conflict->bound = bound;
        }
    }
    if (check->waits_for != FS_NO_SUBJECT && fs_normf(burn_m_s) > 0.0f && check->may_withhold &&
        conflict->subject == FS_NO_SUBJECT) {
        conflict->subject = check->waits_for;
        conflict->approach_m = 0.0f;
    }
    return !had_conflict && conflict->subject != FS_NO_SUBJECT;
}

bool fs_spoils_a_coast(const fs_passive_check *check, fs_vec3f burn_m_s) {
    trial test;
    test.check = check;
    test.burn_m = burn_of_m(check, burn_m_s);
    for (uint32_t left = check->mask; left != 0u; left &= left - 1u) {
        test.subject = fs_lowest_bit(left);
        if (spoils_coast(&test)) {
            return true;
        }
    }
    return false;
}

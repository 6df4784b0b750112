#include "passive.h"

#include "reach.h"

/* In keep-outs. */
#define TOLERANCE 0.002f
#define AIM_OFF                                                                                    \
    0.02f         /* a bound asks this much more, since the nearest pass moves with the burn       \
                   */
#define ROOM 2.0f /* a coast's gap is not looked for beyond this */

#define STEERING_RAD 0.2f /* in which an unsafe coast is moved by up to a keep-out */
#define YOUNG_RAD 3.0f    /* until when a vague track is expected to get better */

static bool is_vague(const fs_passive_check *check, const fs_coast *coast) {
    const fs_keep_out_check *const near = check->keep_out;
    const float age_s = (float)fs_seconds(near->tick->time_ns - near->navigation->began_ns);
    return near->rate_rad_s * age_s < YOUNG_RAD &&
           FS_MARGIN_SIGMAS * fs_along_sigma_m(&check->chief, coast, check->limit.to_s) >
               near->keep_out_m;
}

void fs_passive_check_init(fs_passive_check *check, const fs_keep_out_check *keep_out,
                           uint32_t thrusting_mask) {
    const fs_own_orbit *const own = &keep_out->navigation->own;
    const fs_tick *const tick = keep_out->tick;
    const float keep_out_m = keep_out->keep_out_m;
    const float horizon_s = (float)tick->setup->guard.passive_safety_s;
    fs_chief_orbit_init(&check->chief, &own->reference, &own->drift, &own->elements,
                        fs_since_epoch_s(tick));
    check->keep_out = keep_out;
    check->limit = (fs_coast_limit){fs_zerof(),
                                    (1.0f + FS_FIXED_MARGIN) * keep_out_m,
                                    FS_MARGIN_SIGMAS,
                                    0.0f,
                                    horizon_s + fs_coast_lead_s(check->chief.mean_motion_rad_s,
                                                                keep_out->step_s, keep_out->slew_s),
                                    false};
    check->mask = 0u;
    check->thrusting_mask = thrusting_mask;
    for (uint32_t left = keep_out->tracked_mask; left != 0u; left &= left - 1u) {
        const size_t j = fs_lowest_bit(left);
        fs_coast coast;
        if (!fs_coast_of(keep_out->navigation, j, &coast)) {
            continue;
        }
        check->mask |= fs_bit(j);
        check->gaps_m[j] =
            fs_nearest_pass(&check->chief, &coast, &check->limit, NULL, ROOM * keep_out_m).gap_m;
        if (check->gaps_m[j] < -FS_FIXED_MARGIN * keep_out_m && !is_vague(check, &coast)) {
            const fs_coast_limit bare = {fs_zerof(), keep_out_m, 0.0f, 0.0f, horizon_s, false};
            const float gap_m = fs_nearest_pass(&check->chief, &coast, &bare, NULL, 0.0f).gap_m;
            if (gap_m < 0.0f) {
                fs_raise(tick->reporter, FS_EVENT_PASSIVE_SAFETY_LOST, j,
                         (double)fs_maxf(0.0f, keep_out_m + gap_m));
            }
        }
    }
}

/* False if the burn keeps to it. A safe coast must stay safe all through the burn. An unsafe one
 * must be steered out, and only the end of the burn counts if it breaks the keep-out itself. */
static bool find_bound(const fs_passive_check *check, size_t subject, fs_vec3f burn_m,
                       fs_half_space *bound, float *approach_m) {
    const fs_keep_out_check *const near = check->keep_out;
    const fs_chief_orbit *const chief = &check->chief;
    const float keep_out_m = near->keep_out_m;
    const float coasting_m = check->gaps_m[subject];
    const bool has_burn = fs_dotf(burn_m, burn_m) > 0.0f;
    fs_coast coast;
    if ((!has_burn && coasting_m >= -TOLERANCE * keep_out_m) ||
        !fs_coast_of(near->navigation, subject, &coast)) {
        return false;
    }
    const float burn_error = near->tick->setup->navigation.burn_error;
    const float gain =
        coasting_m < 0.0f || (check->thrusting_mask & fs_bit(subject)) == 0u
            ? 1.0f
            : fs_mutual_gain((float)near->tick->setup->guard.crosslink_delay_s, near->step_s);
    const float pace = fs_minf(1.0f, chief->mean_motion_rad_s * near->step_s / STEERING_RAD);
    const bool must_mend = coasting_m < -TOLERANCE * keep_out_m && !is_vague(check, &coast);
    float change_m[FS_ROE_COUNT];
    fs_gauss_terms phase;
    fs_phase_at(chief, near->centre_s, &phase);
    fs_change_by_burn(chief, &phase, near->centre_s, fs_scalef(gain, burn_m), change_m);
    fs_allow_for_burn(&coast, coasting_m < 0.0f ? 0.0f : burn_error * fs_normf(burn_m));

    const float floor_m = fs_minf(0.0f, coasting_m);
    float wanted_m = floor_m;
    fs_pass pass = {floor_m, 0.0f, 0u};
    if (has_burn && coasting_m > -0.5f * keep_out_m) {
        pass = fs_nearest_pass(chief, &coast, &check->limit, change_m, floor_m);
    }
    if (coasting_m < 0.0f && pass.gap_m > floor_m - AIM_OFF * keep_out_m) {
        fs_coast after;
        fs_copy(&after, &coast, sizeof after);
        fs_apply_change(&after, change_m);
        wanted_m = must_mend ? fs_minf(0.0f, coasting_m + pace * keep_out_m) : floor_m;
        pass = fs_nearest_pass(chief, &after, &check->limit, NULL, wanted_m);
    }
    if (pass.gap_m >= wanted_m - TOLERANCE * keep_out_m) {
        return false;
    }
    fs_vec3f leverage;
    const float gap_m = fs_gap_at_pass_m(chief, &coast, &check->limit, pass, &leverage);
    const float lever = gain * fs_normf(leverage);
    const float spare_m = gap_m - wanted_m;
    const float short_m =
        must_mend ? AIM_OFF * keep_out_m - spare_m : fs_minf(0.0f, AIM_OFF * keep_out_m - spare_m);
    if (!(lever > 0.0f)) {
        return false;
    }
    const fs_vec3f *const axes = near->navigation->axes;
    leverage = fs_unitf(leverage);
    bound->normal = fs_add_scaledf(
        fs_add_scaledf(fs_scalef(leverage.x, axes[0]), leverage.y, axes[1]), leverage.z, axes[2]);
    bound->min_m_s = chief->mean_motion_rad_s * fs_minf(short_m / lever, pace * keep_out_m);
    bound->due_s = check->limit.to_s;
    *approach_m = fs_maxf(0.0f, check->limit.radius_m + pass.gap_m);
    return true;
}

bool fs_scan_coasts(const fs_passive_check *check, fs_vec3f burn_m_s, fs_half_spaces *bounds,
                    fs_conflict *conflict) {
    const fs_vec3f *const axes = check->keep_out->navigation->axes;
    const fs_vec3f burn_m =
        fs_scalef(1.0f / check->chief.mean_motion_rad_s,
                  (fs_vec3f){fs_dotf(burn_m_s, axes[0]), fs_dotf(burn_m_s, axes[1]),
                             fs_dotf(burn_m_s, axes[2])});
    bool has_noted = false;
    for (uint32_t left = check->mask; left != 0u; left &= left - 1u) {
        const size_t j = fs_lowest_bit(left);
        fs_half_space bound;
        float approach_m;
        if (!find_bound(check, j, burn_m, &bound, &approach_m)) {
            continue;
        }
        fs_add_half_space(bounds, &bound);
        conflict->is_urgent =
            conflict->is_urgent ||
            check->gaps_m[j] < -0.25f * FS_FIXED_MARGIN * check->keep_out->keep_out_m;
        if (conflict->subject == FS_NO_SUBJECT) {
            has_noted = true;
            conflict->subject = j;
            conflict->approach_m = approach_m;
            conflict->bound = bound;
        }
    }
    return has_noted;
}

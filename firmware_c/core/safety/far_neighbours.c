#include "far_neighbours.h"

#include "../astro/range_bounds.h"
#include "reach.h"

/* No gravity gradient within so short a time is over this many times the mean motion squared. */
#define SHORT_RAD 0.4f
#define MAX_GRADIENT 4.0f

#define MAX_LEVERAGE 8.0f /* a burn moves us less than this times as far as it would in a line */

#define THRUST_DOUBT 0.05f /* of how far a long burn moves us, before its turn with the orbit */

static float horizon_s(const fs_keep_out_check *check, float age_s) {
    return check->thrust_m_s2 > 0.0f ? fs_maxf(check->horizon_s, fs_window_s(check, age_s))
                                     : check->horizon_s;
}

/* Over a short horizon a path is nearly straight, and needs no prediction. With x the gradient
 * times the horizon squared, cosh(sqrt(x)) is under 1 + 0.55 x. Returns the burn that is sure to be
 * harmless. */
static float plain_spare_m_s(const fs_keep_out_check *check, size_t subject, const fs_track *track,
                             float time_s) {
    const float turn_rad = check->rate_rad_s * time_s;
    if (!(turn_rad < SHORT_RAD)) {
        return 0.0f;
    }
    const float bend = 0.55f * MAX_GRADIENT * turn_rad * turn_rad;
    const fs_gains gain = {1.0f + bend, (1.0f + bend) * time_s};
    const fs_vec3f from_m = fs_to_single(track->relative.position_m);
    const fs_vec3f chord_m = fs_scalef(time_s, fs_to_single(track->relative.velocity_m_s));
    const fs_vec3f to_m = fs_addf(from_m, chord_m);
    const float nearest_m = fs_normf(fs_betweenf(from_m, to_m, fs_nearest_share(from_m, to_m))) -
                            bend * (fs_normf(from_m) + fs_normf(chord_m));
    fs_unannounced ours;
    fs_find_unannounced(check->navigation, subject, &ours);
    return fs_spare_m(&ours, gain, nearest_m - fs_reach_m(check, track, gain)) / gain.velocity_s;
}

static bool lets_rest(const fs_keep_out_check *check, size_t subject, fs_rest rest,
                      float spare_m_s) {
    return fs_rest_track(check->navigation, subject, rest.wake_ns, spare_m_s,
                         FS_HORIZON_WOBBLE * check->horizon_s);
}

static bool is_plainly_clear(const fs_keep_out_check *check, size_t subject, const fs_track *track,
                             fs_rest rest, float size_m_s) {
    const float time_s = horizon_s(check, track->age_s);
    const float rested_m_s = plain_spare_m_s(check, subject, track, time_s + rest.duration_s);
    return lets_rest(check, subject, rest, rested_m_s - size_m_s) ||
           size_m_s < plain_spare_m_s(check, subject, track, time_s);
}

/* Our path, which is worked out for the first neighbour that needs it. */
typedef struct {
    bool is_set;
    fs_path_ahead path;
} shared_path;

/* The scan's own test for passing over a neighbour, with a bound in place of each of its terms: the
 * range from below, and from above the margin and what a burn can do. So the scan would find
 * nothing in the way of one that this clears. Its margin has no cap, so it is not untracked either.
 */
static bool is_clear_by_elements(fs_keep_out_check *check, shared_path *ours, size_t subject,
                                 fs_rest rest, float size_m_s) {
    const fs_own_orbit *const own = &check->navigation->own;
    const fs_path_ahead *const path = &ours->path;
    fs_outline track;
    if (!fs_outline_track(check->navigation, subject, &track)) {
        return false;
    }
    if (!ours->is_set) {
        ours->is_set = true;
        fs_path_ahead_init(&ours->path, &check->tick->setup->body, &own->reference, &own->drift,
                           &own->elements, fs_since_epoch_s(check->tick));
    }
    const float ahead_s = FS_HORIZON_WOBBLE * horizon_s(check, track.age_s) + rest.duration_s;
    const float room_m = fs_range_floor_m(path, track.apart_m, ahead_s) - fs_fixed_reach_m(check) -
                         FS_MARGIN_SIGMAS * fs_farthest_m(path, track.sigma_m, ahead_s);
    const float spare_m_s =
        fs_room_left_m(fs_farthest_m(path, track.unannounced_m, ahead_s), room_m) /
            fs_max_leverage_s(path, ahead_s) -
        size_m_s;
    if (!(spare_m_s > 0.0f)) {
        return false;
    }
    check->cleared_mask |= fs_bit(subject);
    (void)lets_rest(check, subject, rest, spare_m_s);
    return true;
}

static void predict_for(fs_keep_out_check *check, uint32_t mask) {
    float longest_s = check->horizon_s;
    for (uint32_t left = mask; left != 0u; left &= left - 1u) {
        longest_s = fs_maxf(
            longest_s,
            horizon_s(check, fs_locate_track(check->navigation, fs_lowest_bit(left))->age_s));
    }
    check->scanned_mask = mask;
    if (mask != 0u && longest_s > check->predicted_s) {
        check->predicted_s = longest_s;
        fs_predict(check->prediction, &check->tick->setup->body, check->own, check->step_s,
                   longest_s);
    }
}

/* One that is far round the orbit rests without even being located. */
static bool rests_far_off(const fs_keep_out_check *check, size_t subject, fs_rest rest,
                          float size_m_s) {
    const float ahead_s = check->horizon_s + check->reaction_s +
                          2.0f * (float)check->tick->setup->guard.crosslink_delay_s +
                          rest.duration_s;
    const float room_m = fs_least_range_m(check->navigation, subject, ahead_s) -
                         2.0f * check->keep_out_m - check->max_margin_m;
    return lets_rest(check, subject, rest,
                     FS_SHARE_OF_ROOM * room_m / (MAX_LEVERAGE * ahead_s) - size_m_s);
}

/* NULL if it turns out to have none. */
static const fs_track *track_of(fs_keep_out_check *check, size_t subject) {
    const fs_track *const track = fs_locate_track(check->navigation, subject);
    check->tracked_mask &= track->is_known ? ~0u : ~fs_bit(subject);
    return track->is_known ? track : NULL;
}

void fs_choose_neighbours(fs_keep_out_check *check, float size_m_s) {
    const uint32_t resting = fs_charge_rests(check->navigation, size_m_s, check->horizon_s);
    uint32_t mask = 0u;
    shared_path ours;
    ours.is_set = false;
    for (uint32_t left = check->tracked_mask & ~resting; left != 0u; left &= left - 1u) {
        const size_t j = fs_lowest_bit(left);
        const fs_rest rest = fs_rest_until_turn(check->navigation, j);
        if (rests_far_off(check, j, rest, size_m_s) ||
            is_clear_by_elements(check, &ours, j, rest, size_m_s)) {
            continue;
        }
        const fs_track *const track = track_of(check, j);
        if (track != NULL && !is_plainly_clear(check, j, track, rest, size_m_s)) {
            mask |= fs_bit(j);
        }
    }
    predict_for(check, mask);
}

void fs_choose_all_neighbours(fs_keep_out_check *check) {
    check->navigation->resting_mask = 0u;
    for (uint32_t left = check->tracked_mask; left != 0u; left &= left - 1u) {
        (void)track_of(check, fs_lowest_bit(left));
    }
    predict_for(check, check->tracked_mask);
}

void fs_rest_far_tracks(const fs_keep_out_check *check, float size_m_s) {
    const fs_prediction *const prediction = check->prediction;
    for (uint32_t left = check->scanned_mask; left != 0u; left &= left - 1u) {
        const size_t j = fs_lowest_bit(left);
        (void)lets_rest(check, j, fs_rest_until_turn(check->navigation, check->tick->setup->self),
                        prediction->spare_m[j] / prediction->velocity_gain_s - size_m_s);
    }
}

bool fs_whole_burn_is_clear(const fs_keep_out_check *check, fs_vec3f burn_m_s) {
    const fs_prediction *const prediction = check->prediction;
    const float length_s = fs_normf(burn_m_s) / check->thrust_m_s2;
    const float doubt = THRUST_DOUBT + 0.5f * check->rate_rad_s * length_s;
    for (uint32_t left = check->scanned_mask; left != 0u; left &= left - 1u) {
        const fs_track *const track = fs_locate_track(check->navigation, fs_lowest_bit(left));
        const fs_vec3f position_m = fs_to_single(track->relative.position_m);
        const fs_vec3f velocity_m_s = fs_to_single(track->relative.velocity_m_s);
        const float clear_m = fs_reach_m(check, track, fs_gains_of(prediction));
        fs_vec3f to_m = position_m;
        for (size_t n = 1u; n < prediction->count; n++) {
            const fs_sample *const sample = &prediction->samples[n];
            const float fired_s = fs_minf(sample->time_s, length_s);
            const fs_vec3f moved_m =
                fs_moved_m(sample, 0.5f * fired_s, fs_scalef(fired_s / length_s, burn_m_s));
            const fs_vec3f from_m = to_m;
            to_m = fs_subf(fs_position_at(sample, position_m, velocity_m_s), moved_m);
            const fs_vec3f nearest_m = fs_betweenf(from_m, to_m, fs_nearest_share(from_m, to_m));
            if (!(fs_normf(nearest_m) > clear_m + doubt * fs_normf(moved_m))) {
                return false;
            }
        }
    }
    return true;
}

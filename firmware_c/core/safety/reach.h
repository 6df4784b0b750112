/* How far off, and how far ahead, a neighbour can matter to the keep-out. */
#ifndef FS_REACH_H
#define FS_REACH_H

#include "keep_out.h"
#include "margin.h"

/* In keep-outs. */
#define FS_FIXED_MARGIN 0.08f /* for what the prediction leaves out */
#define FS_MARGIN_EDGE 0.1f   /* further out than this, a burn may use all the room that there is */

#define FS_RANGE_MARGIN 0.5f /* of the range */

#define FS_SHARE_OF_ROOM 0.45f   /* the neighbour may be using its own share at this very tick */
#define FS_HORIZON_WOBBLE 1.005f /* J2 changes the period by less */

/* A neighbour that is heard is taken to hear us too, and to be guarding as we are. */
static inline bool fs_is_live(const fs_keep_out_check *check, float age_s) {
    return age_s <= (float)check->tick->setup->guard.crosslink_delay_s + 3.0f * check->news_s;
}

static inline float fs_window_s(const fs_keep_out_check *check, float age_s) {
    return check->sunrise_s + check->reaction_s + (fs_is_live(check, age_s) ? 2.0f * age_s : 0.0f);
}

/* The most that a metre, and a metre a second, can become within a horizon. */
typedef struct {
    float position;
    float velocity_s;
} fs_gains;

static inline float fs_grown_m(fs_gains gain, float position_m, float velocity_m_s) {
    return gain.position * position_m + gain.velocity_s * velocity_m_s;
}

/* The margin for uncertainty is capped, but a range that is only inferred must be allowed for.
 * A track too vague to show even which way the target lies is no ground for so large an evasion. */
static inline float fs_max_margin_m(const fs_keep_out_check *check, const fs_track *track) {
    const float range_m = fs_normf(fs_to_single(track->relative.position_m));
    const bool needs_more =
        track->lacks_range && FS_MARGIN_SIGMAS * fs_position_sigma_m(track) < range_m;
    return fs_maxf(check->max_margin_m, needs_more ? FS_RANGE_MARGIN * range_m : 0.0f);
}

static inline float fs_fixed_reach_m(const fs_keep_out_check *check) {
    return (1.0f + FS_FIXED_MARGIN + FS_MARGIN_EDGE) * check->keep_out_m;
}

/* A path that stays further off than this is clear, whatever its margin. */
static inline float fs_reach_m(const fs_keep_out_check *check, const fs_track *track,
                               fs_gains gain) {
    const float margin_m = FS_MARGIN_SIGMAS * fs_grown_m(gain, fs_position_sigma_m(track),
                                                         fs_velocity_sigma_m_s(track));
    return fs_fixed_reach_m(check) + fs_minf(fs_max_margin_m(check, track), margin_m);
}

/* How far a burn may move us, if coasting stays `room_m` outside the reach. */
static inline float fs_room_left_m(float unannounced_m, float room_m) {
    return FS_SHARE_OF_ROOM * (room_m - unannounced_m) - unannounced_m;
}

static inline float fs_spare_m(const fs_unannounced *ours, fs_gains gain, float room_m) {
    return fs_room_left_m(
        fs_grown_m(gain, fs_normf(ours->position_m), fs_normf(ours->velocity_m_s)), room_m);
}

static inline fs_gains fs_gains_of(const fs_prediction *prediction) {
    return (fs_gains){prediction->position_gain, prediction->velocity_gain_s};
}

#endif

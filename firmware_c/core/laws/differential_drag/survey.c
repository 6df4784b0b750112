#include "survey.h"

#define FIXED_MARGIN 0.15f /* of the keep-out */
#define MARGIN_SIGMAS 3.0f
#define MODEL_ERROR 0.004f       /* of a relative orbit's size: J2's short-period terms */
#define MAX_CORRECTION_RAD 10.0f /* for which an error in the drift may add up along the track */
#define DENSITY_ERROR 0.2f       /* its swing round the orbit, which the estimate averages out */
#define LOST_SIGMAS 5.0f         /* of the largest that a margin allows for */
#define SETTLING_RAD 6.0f
#define GUARD_TICKS 12.0f /* how far ahead the guard looks, before it fires a thruster */
#define ADRIFT_RAD 200.0f /* after which one that does not steer is taken to have arrived */
/* A liar could claim to be in our way for ever. It is heeded for so long, and for so many times
 * what drag needs to make a radial gap of one margin. */
#define PATIENCE_RAD 100.0f
#define PATIENCE_GAPS 10.0f
#define MAX_SLOT_M 1e12f

static float said(const fs_drag_situation *at, size_t subject, size_t item, float low, float high) {
    return fs_clampf((float)at->in->neighbours->of[subject].second_payload[item], low, high);
}

static float since_rad(const fs_drag_situation *at, int64_t time_ns) {
    return (float)fs_seconds(at->in->time_ns - time_ns) * at->rate_rad_s;
}

static float notice_rad(const fs_drag_situation *at, bool has_thruster) {
    return has_thruster ? GUARD_TICKS * (float)at->in->setup->step_s * at->rate_rad_s : 0.0f;
}

/* False if there is nothing to steer by. A new track's uncertainty will soon fall, so it counts in
 * full only once the track has settled. */
static bool set_margins(const fs_drag_situation *at, size_t subject, const fs_drag_track *track,
                        fs_drag_member *pair) {
    const fs_relative_orbit *const orbit = &pair->orbit;
    const float keep_out_m = (float)at->in->setup->guard.keep_out_m;
    const float settled = fs_minf(1.0f, since_rad(at, at->in->tracks->began_ns) / SETTLING_RAD);
    const float max_sigma_m =
        0.5f * keep_out_m + at->authority_m + 2.0f * (float)at->in->setup->navigation.fix_noise_m;
    const float silent_rad = since_rad(at, at->in->tracks->of[subject].measured_ns);
    const bool is_lost = silent_rad > SETTLING_RAD && track->sigma_m > LOST_SIGMAS * max_sigma_m;
    if (!track->has_started || is_lost) {
        const float along_sigma_m =
            track->has_started ? FS_DRIFT_PER_DA * track->sigma_m * silent_rad : 0.0f;
        const bool may_be_near =
            !track->has_started || MARGIN_SIGMAS * along_sigma_m > fs_absf(orbit->dlambda_m);
        if (settled >= 1.0f && may_be_near) {
            fs_raise(at->reporter, FS_EVENT_NEIGHBOUR_UNTRACKED, subject, (double)along_sigma_m);
        }
        return false;
    }
    const float sigma_m = settled * fs_minf(track->sigma_m, max_sigma_m);
    const float position_sigma_m = fs_total_sigmas(&track->estimate).position_m;
    const float drift_error_m = FS_DRIFT_PER_DA * MARGIN_SIGMAS * sigma_m;
    pair->radius_m = (1.0f + FIXED_MARGIN) * keep_out_m + MARGIN_SIGMAS * sigma_m +
                     (MODEL_ERROR + 2.0f * (float)at->reference->e) *
                         (fs_amplitude_m(orbit->e) + fs_amplitude_m(orbit->i));
    pair->along_radius_m =
        pair->radius_m + MARGIN_SIGMAS * settled * fs_minf(position_sigma_m, max_sigma_m) +
        drift_error_m * fs_minf(MAX_CORRECTION_RAD, 0.5f * drift_error_m / at->authority_m);
    return true;
}

/* Where the neighbour will end, from our slot. A doubted one is taken to stay where it is, and one
 * that does not steer to go where its drag takes it. */
static float destination_m(const fs_drag_situation *at, size_t subject,
                           const fs_drag_member *pair) {
    const float place_m = pair->orbit.dlambda_m - (float)at->phasing->centre_m;
    if ((at->doubted_mask & fs_bit(subject)) != 0u) {
        return place_m;
    }
    if (!pair->cooperates) {
        const float speed_m =
            -FS_DRIFT_PER_DA * pair->orbit.da_m - (float)at->phasing->centre_m_s / at->rate_rad_s;
        const float gain_m = at->authority_m * (pair->level - at->phasing->common_level);
        return place_m + ADRIFT_RAD * (speed_m + 0.5f * ADRIFT_RAD * gain_m);
    }
    const float revolution_m = (float)(FS_TWO_PI * at->reference->at_epoch.mean.a_m);
    const float slots_m = said(at, subject, FS_SAID_SLOT, -MAX_SLOT_M, MAX_SLOT_M) - at->slot_m;
    const float laps =
        (pair->orbit.dlambda_m - (float)at->view->place_m[subject] - slots_m) / revolution_m;
    return slots_m + revolution_m * (float)fs_round((double)laps);
}

static bool observe(fs_drag_survey *survey, const fs_drag_situation *at, fs_drag_tracking *tracking,
                    size_t subject, uint32_t evaded_mask) {
    const uint32_t bit = fs_bit(subject);
    fs_drag_member *const pair = &survey->members[subject];
    fs_drag_track *const track = &survey->tracks[subject];
    float *const idle_s = &survey->idle_s[subject];
    pair->level = said(at, subject, FS_SAID_LEVEL, -2.0f, 3.0f); /* a held one may be beyond ours */
    *idle_s = fs_maxf(0.0f, *idle_s - at->elapsed_s);
    fs_update_drag_track(track, tracking, subject, fs_climb_m(at, at->last_level - pair->level),
                         *idle_s > 0.0f, &pair->orbit);
    if (*idle_s > 0.0f) {
        return false;
    }
    const bool is_heard = (at->in->neighbours->heard_mask & bit) != 0u;
    const bool is_doubted = (at->doubted_mask & bit) != 0u;
    if (is_doubted) {
        float *const obstructed_rad = &survey->obstructed_rad[subject];
        *obstructed_rad += (evaded_mask & bit) != 0u ? tracking->angle_rad : 0.0f;
        if (*obstructed_rad > PATIENCE_RAD + PATIENCE_GAPS * pair->radius_m / at->authority_m) {
            fs_raise(at->reporter, FS_EVENT_NEIGHBOUR_UNTRACKED, subject, 0.0);
            return false;
        }
    }
    pair->cooperates = is_heard && !is_doubted;
    pair->fixed_level = is_heard ? 0.5f : pair->level;
    pair->crowd = said(at, subject, FS_SAID_CROWD, 0.0f, (float)at->view->count - 1.0f);
    const double passing = at->in->neighbours->of[subject].second_payload[FS_SAID_PASSING];
    pair->passing_mask = (uint32_t)fs_max(0.0, fs_min(passing, (double)UINT32_MAX));
    pair->notice_rad = notice_rad(at, (at->in->neighbours->can_thrust_mask & bit) != 0u);
    pair->destination_m = destination_m(at, subject, pair);
    return set_margins(at, subject, track, pair);
}

uint32_t fs_survey_neighbours(fs_drag_survey *survey, const fs_drag_situation *at,
                              uint32_t evaded_mask) {
    const fs_setup *const setup = at->in->setup;
    fs_drag_tracking tracking;
    uint32_t near_mask = 0u;
    fs_clear(&tracking, sizeof tracking);
    tracking.in = at->in;
    tracking.reference = at->reference;
    tracking.latitude = at->latitude;
    tracking.turn = fs_turned(at->latitude, fs_reversed(survey->latitude));
    tracking.angle_rad = at->elapsed_s * at->rate_rad_s;
    tracking.rate_rad_s = at->rate_rad_s;
    tracking.authority_m = at->authority_m;
    tracking.density_error = DENSITY_ERROR + at->density_error;
    tracking.own_ns = at->in->time_ns + 1; /* of no claim */
    survey->latitude = at->latitude;
    survey->members[setup->self].cooperates = true;
    survey->members[setup->self].notice_rad = notice_rad(at, !setup->is_passive);
    for (size_t j = 0u; j < at->view->count; j++) {
        if (j != setup->self && observe(survey, at, &tracking, j, evaded_mask)) {
            near_mask |= fs_bit(j);
        }
    }
    return near_mask;
}

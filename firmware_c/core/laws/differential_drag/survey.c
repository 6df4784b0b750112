/* What collision avoidance needs to know of each neighbour: its relative orbit, the margin to give
 * it, where it is going and whether it will help. */
#include "avoidance.h"

#define FIXED_MARGIN 0.15f /* of the keep-out */
#define MARGIN_SIGMAS 3.0f
#define MODEL_ERROR 0.004f       /* of a relative orbit's size: J2's short-period terms */
#define MAX_CORRECTION_RAD 10.0f /* for which an error in the drift may add up along the track */
#define LOST_SIGMAS 5.0f         /* of the largest that a margin allows for */
#define SETTLING_RAD 6.0f
#define GUARD_TICKS 12.0f /* how far ahead the guard looks, before it fires a thruster */
#define ADRIFT_RAD 200.0f /* after which one that does not steer is taken to have arrived */
#define PATIENCE_RAD 100.0f
#define PATIENCE_GAPS 10.0f
#define MAX_DISTRUSTED_SIZE 1e-3f /* of the orbit's radius */

static void find_orbit(const fs_drag_tick *tick, const fs_roe *apart, fs_relative_orbit *orbit) {
    const fs_own_orbit *const own = tick->view->own;
    /* A burn across the track moves the inclination vector towards our argument of latitude. */
    const double *const normal = own->effect.normal.m;
    const fs_vec3f u = fs_unitf((fs_vec3f){(float)normal[FS_DIX], (float)normal[FS_DIY], 0.0f});
    const fs_phasor latitude = {u.x, u.y};
    orbit->da_m = (float)fs_drift_m_s(&own->reference, &own->reference.dlambda_drift, apart) /
                  (-FS_DRIFT_PER_DA * tick->rate_rad_s);
    orbit->dlambda_m = (float)apart->m[FS_DLAMBDA];
    orbit->e = fs_turned((fs_phasor){(float)apart->m[FS_DEX], -(float)apart->m[FS_DEY]}, latitude);
    orbit->i = fs_turned((fs_phasor){(float)apart->m[FS_DIX], -(float)apart->m[FS_DIY]}, latitude);
}

/* False if there is nothing to steer by. A new track's uncertainty will soon fall, so it counts in
 * full only once the track has settled. */
static bool read_track(const fs_drag_tick *tick, size_t subject, fs_drag_member *pair) {
    const fs_view *const view = tick->view;
    const float keep_out_m = (float)view->keep_out_m;
    const float settled =
        fs_minf(1.0f, (float)tick->compensator->age_s * tick->rate_rad_s / SETTLING_RAD);
    const float max_sigma_m = 0.5f * keep_out_m + fs_authority_m(tick) +
                              2.0f * (float)view->navigation_config->fix_noise_m;
    float sigma_m[FS_ROE_COUNT];
    float age_s;
    fs_roe apart;
    if (!fs_track_elements(view->navigation, subject, &apart, &age_s)) {
        if (settled >= 1.0f && (fs_out_of_reach_mask(view->navigation) & fs_bit(subject)) == 0u) {
            fs_send_event(tick->out, FS_EVENT_NEIGHBOUR_UNTRACKED, subject, 0.0);
        }
        return false;
    }
    (void)fs_element_sigmas(view->navigation, subject, 0.0, sigma_m);
    find_orbit(tick, &apart, &pair->orbit);
    if (age_s * tick->rate_rad_s > SETTLING_RAD && sigma_m[FS_DA] > LOST_SIGMAS * max_sigma_m) {
        if (MARGIN_SIGMAS * sigma_m[FS_DLAMBDA] > fs_absf(pair->orbit.dlambda_m)) {
            fs_send_event(tick->out, FS_EVENT_NEIGHBOUR_UNTRACKED, subject,
                          (double)sigma_m[FS_DLAMBDA]);
        }
        return false;
    }
    const float da_error_m = MARGIN_SIGMAS * settled * fs_minf(sigma_m[FS_DA], max_sigma_m);
    const float drift_error_m = FS_DRIFT_PER_DA * da_error_m;
    pair->radius_m = (1.0f + FIXED_MARGIN) * keep_out_m + da_error_m +
                     (MODEL_ERROR + 2.0f * (float)view->own->reference.e) * fs_size_m(&pair->orbit);
    pair->along_radius_m =
        pair->radius_m + MARGIN_SIGMAS * settled * fs_minf(sigma_m[FS_DLAMBDA], max_sigma_m) +
        drift_error_m * fs_minf(MAX_CORRECTION_RAD, 0.5f * drift_error_m / fs_authority_m(tick));
    return true;
}

/* Where the neighbour will end, from our slot. A distrusted one is taken to stay where it is, and
 * one that does not steer to go where its drag takes it. */
static float destination_m(const fs_drag_tick *tick, size_t subject, const fs_drag_member *pair,
                           bool is_distrusted) {
    const fs_view *const view = tick->view;
    if (!pair->cooperates) {
        const float speed_m = -FS_DRIFT_PER_DA * pair->orbit.da_m -
                              (float)tick->phasing->target_m_s / tick->rate_rad_s;
        const float gain_m = fs_authority_m(tick) * (pair->level - tick->phasing->common_level);
        return pair->orbit.dlambda_m - (float)tick->phasing->target_m +
               (is_distrusted ? 0.0f : ADRIFT_RAD * (speed_m + 0.5f * ADRIFT_RAD * gain_m));
    }
    const double slots_m =
        view->neighbours[subject].second_payload[FS_SENT_SLOT] - view->slot->fixed.m[FS_DLAMBDA];
    const double laps_m = (double)pair->orbit.dlambda_m - tick->phase_m[subject] - slots_m;
    return (float)(slots_m + fs_revolution_m(view) * fs_round(laps_m / fs_revolution_m(view)));
}

/* A liar could claim to be in our way for ever, or on an orbit so wide that its margin engulfs us.
 * It is heeded for a time, and for some times what drag needs to make a radial gap of one margin.
 */
static bool is_given_up(const fs_drag_tick *tick, const fs_drag_member *pair) {
    return fs_size_m(&pair->orbit) >
               MAX_DISTRUSTED_SIZE * (float)tick->view->config->reference_a_m ||
           pair->obstructed_rad >
               PATIENCE_RAD + PATIENCE_GAPS * pair->radius_m / fs_authority_m(tick);
}

uint32_t fs_survey_neighbours(fs_avoidance *avoidance, const fs_drag_tick *tick,
                              uint32_t distrusted_mask) {
    const fs_view *const view = tick->view;
    const float step_rad = (float)view->step_s * tick->rate_rad_s;
    uint32_t tracked_mask = 0u;
    avoidance->members[view->index].cooperates = true;
    avoidance->members[view->index].notice_rad = view->has_thruster ? GUARD_TICKS * step_rad : 0.0f;
    for (size_t j = 0u; j < view->count; j++) {
        fs_drag_member *const pair = &avoidance->members[j];
        const double *const sent = view->neighbours[j].second_payload;
        const bool is_heard = (view->heard_mask & fs_bit(j)) != 0u;
        const bool is_distrusted = (distrusted_mask & fs_bit(j)) != 0u;
        if (j == view->index || !read_track(tick, j, pair)) {
            continue;
        }
        pair->obstructed_rad +=
            (distrusted_mask & avoidance->evaded_mask & fs_bit(j)) != 0u ? step_rad : 0.0f;
        if (is_distrusted && is_given_up(tick, pair)) {
            fs_send_event(tick->out, FS_EVENT_NEIGHBOUR_UNTRACKED, j, 0.0);
            continue;
        }
        pair->level =
            fs_clampf((float)sent[FS_SENT_LEVEL], -2.0f, 3.0f); /* a hold may exceed ours */
        pair->cooperates = is_heard && !is_distrusted;
        pair->fixed_level = is_heard ? 0.5f : pair->level;
        pair->crowd = fs_clampf((float)sent[FS_SENT_CROWD], 0.0f, (float)view->count - 1.0f);
        pair->passing_mask =
            (uint32_t)fs_max(0.0, fs_min(sent[FS_SENT_PASSING], (double)UINT32_MAX));
        pair->notice_rad =
            (view->can_thrust_mask & fs_bit(j)) != 0u ? GUARD_TICKS * step_rad : 0.0f;
        pair->destination_m = destination_m(tick, j, pair, is_distrusted);
        tracked_mask |= fs_bit(j);
    }
    return tracked_mask;
}

/* The last part of the view: from navigation's structs and the broadcasts to plain numbers. */
#include "../law.h"
#include "host.h"

static void show_fix(fs_view *view) {
    const fs_own_orbit *const own = view->own;
    view->is_fresh = own->is_fresh;
    view->fix_age_s = (double)own->age_s;
    view->mean_motion_rad_s = own->reference.rates.mean_motion_rad_s;
    fs_vec3_store(own->inertial.position_m, view->position_m);
    fs_vec3_store(own->inertial.velocity_m_s, view->velocity_m_s);
    fs_vec3_store(own->polar.axes.radial, view->rtn_axes[0]);
    fs_vec3_store(own->polar.axes.transverse, view->rtn_axes[1]);
    fs_vec3_store(own->polar.axes.normal, view->rtn_axes[2]);
}

/* The elements are unwrapped about the last ones, so that a formation that has drifted half a
 * revolution from the reference orbit does not seem to split. That outlasts a reset. */
static void show_elements(fs_view *view) {
    const fs_own_orbit *const own = view->own;
    fs_roe change, slot;
    fs_slot_offset(view->slot, &own->reference, &own->elements, &slot);
    for (size_t k = 0u; k < FS_ROE_COUNT; k++) {
        change.m[k] = own->elements.m[k] - view->elements_m[k];
    }
    fs_roe_unwrap(&own->reference, &change);
    for (size_t k = 0u; k < FS_ROE_COUNT; k++) {
        const double turns_m = change.m[k] - (own->elements.m[k] - view->elements_m[k]);
        view->elements_m[k] = own->elements.m[k] + turns_m;
        view->slot_m[k] = slot.m[k];
        view->gauss_s[k][0] = own->effect.radial.m[k];
        view->gauss_s[k][1] = own->effect.transverse.m[k];
        view->gauss_s[k][2] = own->effect.normal.m[k];
    }
}

static void show_payload(fs_view *view, size_t j, bool is_elements) {
    const fs_reference *const reference = &view->own->reference;
    const uint32_t voters = (view->can_thrust_mask | view->passive_mask) & view->weighted_mask;
    const bool is_heard = (view->heard_mask & fs_bit(j)) != 0u;
    const double age_s = is_heard ? fs_seconds(view->time_ns - view->neighbours[j].time_ns) : 0.0;
    fs_roe payload;
    for (size_t k = 0u; k < FS_ROE_COUNT; k++) {
        payload.m[k] = is_heard ? view->neighbours[j].values_m[k] : 0.0;
    }
    if (is_heard && is_elements) {
        payload.m[FS_DLAMBDA] +=
            age_s * fs_drift_m_s(reference, &reference->dlambda_drift, &payload);
        payload.m[FS_DIY] += age_s * fs_drift_m_s(reference, &reference->diy_drift, &payload);
    }
    fs_copy(view->payloads[j], payload.m, sizeof payload.m);
    view->payload_ages_s[j] = age_s;
    view->is_heard[j] = is_heard;
    view->votes[j] = is_heard && (voters & fs_bit(j)) != 0u;
}

static void show_track(fs_view *view, size_t j) {
    const fs_polar_state *const polar = &view->own->polar;
    const fs_track *const track = fs_track_of(view->navigation, j);
    fs_vec3 position_m = fs_zero();
    fs_vec3 velocity_m_s = fs_zero();
    view->is_tracked[j] = track->is_known;
    view->track_sigmas_m[j] = 0.0;
    if (view->is_tracked[j]) {
        const double turn_rad_s = polar->momentum_m2_s / (polar->radius_m * polar->radius_m);
        position_m = fs_to_rtn(&polar->axes, track->relative.position_m);
        velocity_m_s = fs_to_rtn(&polar->axes, track->relative.velocity_m_s);
        velocity_m_s.x += turn_rad_s * position_m.y;
        velocity_m_s.y -= turn_rad_s * position_m.x;
        view->track_sigmas_m[j] = (double)fs_position_sigma_m(track);
    }
    fs_vec3_store(position_m, view->track_positions_rtn_m[j]);
    fs_vec3_store(velocity_m_s, view->track_velocities_rtn_m_s[j]);
}

void fs_show_tables(fs_law_host *host) {
    fs_view *const view = &host->view;
    /* A division is slow, but it makes a whole second exact. */
    view->time_s = (double)(view->time_ns - view->epoch_ns) / 1e9;
    show_fix(view);
    show_elements(view);
    for (size_t j = 0u; j < view->count; j++) {
        show_payload(view, j, host->profile.payload_is_elements);
        show_track(view, j);
    }
}

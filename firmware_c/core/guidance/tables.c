/* The last part of the view: from navigation's structs and the broadcasts to plain numbers. */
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

/* An opinion that navigation cannot compare with ours only coasts. */
static void carry(const fs_view *view, size_t j, double age_s, bool is_filtered, fs_roe *opinion) {
    const fs_reference *const reference = &view->own->reference;
    fs_roe carried = *opinion;
    if (is_filtered && fs_carry_opinion(view->navigation, j, age_s, &carried)) {
        *opinion = carried;
        return;
    }
    opinion->m[FS_DLAMBDA] += age_s * fs_drift_m_s(reference, &reference->dlambda_drift, opinion);
    opinion->m[FS_DIY] += age_s * fs_drift_m_s(reference, &reference->diy_drift, opinion);
}

bool fs_silent_opinion(const fs_view *view, size_t subject, fs_roe *opinion) {
    const fs_own_orbit *const own = view->own;
    fs_slot slot;
    fs_roe offset;
    float age_s;
    if (subject >= view->count ||
        (view->silent_mask & ~view->excluded_mask & fs_bit(subject)) == 0u ||
        !fs_track_elements(view->navigation, subject, opinion, &age_s)) {
        return false;
    }
    const fs_member_packet *const member = &view->members[subject];
    (void)fs_slot_init(&slot, &own->reference, view->body, (fs_slot_kind)member->slot_kind,
                       member->slot);
    fs_roe_add(opinion, &own->elements);
    fs_slot_offset(&slot, &own->reference, opinion, &offset);
    fs_roe_subtract(opinion, &offset);
    return true;
}

static void show_payload(fs_view *view, size_t j, const fs_user_config_packet *declared) {
    const uint32_t voters = (view->can_thrust_mask | view->passive_mask) & view->weighted_mask;
    bool is_heard = (view->heard_mask & fs_bit(j)) != 0u;
    const double age_s = is_heard ? fs_seconds(view->time_ns - view->neighbours[j].time_ns) : 0.0;
    fs_roe payload;
    for (size_t k = 0u; k < FS_ROE_COUNT; k++) {
        payload.m[k] = is_heard ? view->neighbours[j].values_m[k] : 0.0;
    }
    if (is_heard && declared->payload_is_elements != 0u) {
        carry(view, j, age_s, declared->filters_payloads != 0u, &payload);
    }
    fs_roe inferred;
    if (declared->payload_is_elements != 0u && fs_silent_opinion(view, j, &inferred)) {
        is_heard = true;
        for (size_t k = 0u; k < FS_ROE_COUNT; k++) { /* with our own whole revolutions */
            payload.m[k] = inferred.m[k] + (view->elements_m[k] - view->own->elements.m[k]);
        }
    }
    fs_copy(view->payloads[j], payload.m, sizeof payload.m);
    view->payload_ages_s[j] = age_s;
    view->is_heard[j] = is_heard;
    view->votes[j] = is_heard && (voters & fs_bit(j)) != 0u;
}

/* From inertial axes to RTN, with the velocity as it is seen in that turning frame. */
static void store_in_rtn(const fs_polar_state *polar, const fs_state *relative,
                         double position_m[3], double velocity_m_s[3]) {
    const double turn_rad_s = polar->momentum_m2_s / (polar->radius_m * polar->radius_m);
    fs_vec3_store(fs_to_rtn(&polar->axes, relative->position_m), position_m);
    fs_vec3_store(fs_to_rtn(&polar->axes, relative->velocity_m_s), velocity_m_s);
    velocity_m_s[0] += turn_rad_s * position_m[1];
    velocity_m_s[1] -= turn_rad_s * position_m[0];
}

static const fs_track *show_state(const fs_view *view, size_t subject, double position_m[3],
                                  double velocity_m_s[3]) {
    const fs_track *const track = fs_track_of(view->navigation, subject);
    if (track->is_known) {
        store_in_rtn(&view->own->polar, &track->relative, position_m, velocity_m_s);
    } else {
        fs_vec3_store(fs_zero(), position_m);
        fs_vec3_store(fs_zero(), velocity_m_s);
    }
    return track;
}

static void show_track(fs_view *view, size_t j) {
    const fs_track *const track =
        show_state(view, j, view->track_positions_rtn_m[j], view->track_velocities_rtn_m_s[j]);
    view->is_tracked[j] = track->is_known;
    view->track_sigmas_m[j] = track->is_known ? (double)fs_position_sigma_m(track) : 0.0;
    view->track_ages_s[j] = track->is_known ? (double)track->age_s : 0.0;
}

void fs_show_tables(fs_law_host *host) {
    fs_view *const view = &host->view;
    /* A division is slow, but it makes a whole second exact. */
    view->time_s = (double)(view->time_ns - view->epoch_ns) / 1e9;
    show_fix(view);
    show_elements(view);
    for (size_t j = 0u; j < view->count; j++) {
        show_payload(view, j, &host->user.config);
        show_track(view, j);
    }
    const fs_track *const reference = show_state(
        view, FS_REFERENCE_POINT, view->reference_position_rtn_m, view->reference_velocity_rtn_m_s);
    view->is_reference_tracked = reference->is_known;
}

/* Each column of the covariance's root turns as a state does. */
void fs_track_covariance(const fs_view *view, size_t subject, double covariance[6][6]) {
    fs_clear(covariance, 6u * sizeof *covariance);
    if (subject >= view->count && subject != FS_REFERENCE_POINT) {
        return;
    }
    const fs_track *const track = fs_track_of(view->navigation, subject);
    for (size_t n = 0u; n < 6u && track->is_known; n++) {
        double column[6];
        for (size_t k = 0u; k < 6u; k++) {
            column[k] = (double)track->root[k][n];
        }
        const fs_state inertial = {fs_vec3_of(column), fs_vec3_of(&column[3])};
        store_in_rtn(&view->own->polar, &inertial, column, &column[3]);
        for (size_t k = 0u; k < 36u; k++) {
            covariance[k / 6u][k % 6u] += column[k / 6u] * column[k % 6u];
        }
    }
}

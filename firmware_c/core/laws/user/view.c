/* From the core's own structs to the plain numbers that a user's law sees. */
#include "memory.h"

/* The elements are unwrapped about the last ones, so that a formation that has drifted half a
 * revolution from the reference orbit does not seem to split. That outlasts a reset. */
static void look_at_orbit(fs_user_memory *law, const fs_law_inputs *in) {
    fs_view *const view = &law->call.view;
    fs_mean_elements mean;
    fs_roe elements, change, slot;
    fs_burn_effect effect;
    fs_reference_advance(&law->reference, in->since_epoch_s);
    fs_mean_from_polar(&in->setup->body, &in->own->polar, &mean);
    fs_roe_of(&law->reference, &mean, &elements);
    fs_slot_offset(&law->slot, &law->reference, &elements, &slot);
    fs_burn_effect_at(&law->reference, &mean, &effect);
    for (size_t k = 0u; k < FS_ROE_COUNT; k++) {
        change.m[k] = elements.m[k] - view->elements_m[k];
    }
    fs_roe_unwrap(&law->reference, &change);
    for (size_t k = 0u; k < FS_ROE_COUNT; k++) {
        const double turns_m = change.m[k] - (elements.m[k] - view->elements_m[k]);
        view->elements_m[k] = elements.m[k] + turns_m;
        view->slot_m[k] = slot.m[k];
        view->gauss_s[k][0] = effect.radial.m[k];
        view->gauss_s[k][1] = effect.transverse.m[k];
        view->gauss_s[k][2] = effect.normal.m[k];
    }
}

static void look_at_payload(fs_user_memory *law, const fs_law_inputs *in, size_t j) {
    fs_view *const view = &law->call.view;
    const fs_neighbours *const neighbours = in->neighbours;
    const fs_reference *const reference = &law->reference;
    const uint32_t sound = neighbours->can_thrust_mask | in->setup->navigation.passive_mask;
    const bool is_heard = (neighbours->heard_mask & fs_bit(j)) != 0u;
    const double age_s = is_heard ? fs_seconds(in->time_ns - neighbours->of[j].time_ns) : 0.0;
    fs_roe payload;
    for (size_t k = 0u; k < FS_ROE_COUNT; k++) {
        payload.m[k] = is_heard ? neighbours->of[j].values_m[k] : 0.0;
    }
    if (is_heard && law->config.payload_is_elements != 0u) {
        payload.m[FS_DLAMBDA] +=
            age_s * fs_drift_m_s(reference, &reference->dlambda_drift, &payload);
        payload.m[FS_DIY] += age_s * fs_drift_m_s(reference, &reference->diy_drift, &payload);
    }
    fs_copy(view->payloads[j], payload.m, sizeof payload.m);
    view->payload_ages_s[j] = age_s;
    view->weights[j] = in->setup->members[j].weight;
    view->is_heard[j] = is_heard;
    view->votes[j] = is_heard && (sound & fs_bit(j)) != 0u && view->weights[j] > 0.0;
}

static void look_at_track(fs_view *view, const fs_law_inputs *in, size_t j) {
    const fs_polar_state *const polar = &in->own->polar;
    const fs_estimate *const track = &in->tracks->of[j].now;
    fs_vec3 position_m = fs_zero();
    fs_vec3 velocity_m_s = fs_zero();
    view->is_tracked[j] = (in->tracks->tracked_mask & fs_bit(j)) != 0u;
    view->track_sigmas_m[j] = 0.0;
    if (view->is_tracked[j]) {
        const double turn_rad_s = polar->momentum_m2_s / (polar->radius_m * polar->radius_m);
        position_m = fs_to_rtn(&polar->axes, track->relative.position_m);
        velocity_m_s = fs_to_rtn(&polar->axes, track->relative.velocity_m_s);
        velocity_m_s.x += turn_rad_s * position_m.y;
        velocity_m_s.y -= turn_rad_s * position_m.x;
        view->track_sigmas_m[j] = (double)fs_total_sigmas(track).position_m;
    }
    fs_vec3_store(position_m, view->track_positions_rtn_m[j]);
    fs_vec3_store(velocity_m_s, view->track_velocities_rtn_m_s[j]);
}

void fs_look(fs_user_memory *law, const fs_law_inputs *in) {
    fs_view *const view = &law->call.view;
    const fs_setup *const setup = in->setup;
    view->time_s = (double)(in->time_ns - setup->epoch_ns) / 1e9;
    view->step_s = setup->step_s;
    view->may_thrust = in->mode == FS_MODE_CONTROLLING && !in->is_overridden;
    view->gain = setup->gain;
    view->mu_m3_s2 = setup->body.mu_m3_s2;
    view->radius_m = setup->body.radius_m;
    view->j2 = setup->body.j2;
    view->mean_motion_rad_s = law->reference.rates.mean_motion_rad_s;
    fs_vec3_store(in->own->inertial.position_m, view->position_m);
    fs_vec3_store(in->own->inertial.velocity_m_s, view->velocity_m_s);
    fs_vec3_store(in->own->polar.axes.radial, view->rtn_axes[0]);
    fs_vec3_store(in->own->polar.axes.transverse, view->rtn_axes[1]);
    fs_vec3_store(in->own->polar.axes.normal, view->rtn_axes[2]);
    look_at_orbit(law, in);
    view->mass_kg = in->thruster.mass_kg;
    view->min_delta_v_m_s = in->thruster.min_delta_v_m_s;
    view->max_delta_v_m_s = in->thruster.max_delta_v_m_s;
    view->index = setup->self;
    view->count = setup->config.formation_size;
    view->tolerated_faults = (uint32_t)fs_usable_tolerance(setup);
    for (size_t j = 0u; j < view->count; j++) {
        look_at_payload(law, in, j);
        look_at_track(view, in, j);
    }
}

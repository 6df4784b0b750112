#include "shadows.h"

#define EDGE_RAD 0.008f /* for J2's short periods, and for the eclipse's drift within a lap */
#define MIN_LIT_SHARE 1e-3f

static bool needs_sunlight(const fs_view *view) {
    return view->sunlight_config->clearance_rad > 0.0f;
}

/* On the reference's mean orbit, as it has precessed by then, and `lead_rad` ahead of it. */
static void eclipse_at(const fs_view *view, double time_s, double lead_rad, fs_eclipse *eclipse) {
    const fs_reference *const reference = &view->own->reference;
    const fs_elements *const epoch = &reference->at_epoch.mean;
    const float e = (float)reference->e;
    const fs_direction node =
        fs_direction_of((float)fs_wrap(epoch->raan_rad + reference->rates.raan_rad_s * time_s));
    const fs_direction argp = fs_direction_of(
        (float)fs_wrap(reference->argp_at_epoch_rad + reference->rates.argp_rad_s * time_s));
    const fs_direction at = fs_direction_of(
        fs_eccentric_anomaly_rad(e, (float)fs_wrap(fs_anomaly_at_epoch_rad(reference) + lead_rad +
                                                   fs_anomaly_rad_s(reference) * time_s)));
    const float cos_i = (float)reference->inclination.cos;
    const fs_vec3f to_node = {node.cos, node.sin, 0.0f};
    const fs_vec3f beyond = {-cos_i * node.sin, cos_i * node.cos,
                             (float)reference->inclination.sin};
    const fs_vec3f p = fs_add_scaledf(fs_scalef(argp.cos, to_node), argp.sin, beyond);
    const fs_vec3f q = fs_scalef(fs_sqrtf(1.0f - e * e),
                                 fs_add_scaledf(fs_scalef(argp.cos, beyond), -argp.sin, to_node));
    const float a_m = (float)epoch->a_m;
    const float speed_m_s = a_m * (float)reference->rates.mean_motion_rad_s / (1.0f - e * at.cos);
    const fs_state state = {
        fs_to_double(fs_add_scaledf(fs_scalef(a_m * (at.cos - e), p), a_m * at.sin, q)),
        fs_to_double(fs_add_scaledf(fs_scalef(-speed_m_s * at.sin, p), speed_m_s * at.cos, q))};
    fs_predict_eclipse(view->sunlight_config, view->body, time_s, &state, eclipse);
}

static int16_t in_units(float angle_rad) {
    return (int16_t)fs_nearest_whole(fs_clampf(angle_rad, -15.0f, 15.0f) / FS_SHADOW_UNIT_RAD);
}

/* A spacecraft does not turn for a burn until the Sun is up. */
static void shade_group(const fs_plan *plan, const fs_view *view, double lead_rad,
                        fs_lap_group *group) {
    const double lap =
        (double)(group->first_lap + fs_nearest_whole(0.5f * group->lap_count - 0.6f));
    fs_eclipse eclipse;
    eclipse_at(view, plan->start_s + FS_TWO_PI * lap / plan->rad_per_s, lead_rad, &eclipse);
    if (fs_has_eclipse(&eclipse)) {
        const float rad_per_s = FS_TWO_PI_F / eclipse.period_s;
        const float to_s = eclipse.to_s + (float)view->slew_s;
        group->shadow_middle = in_units(0.5f * rad_per_s * (eclipse.from_s + to_s));
        group->shadow_half_length = in_units(0.5f * rad_per_s * (to_s - eclipse.from_s) + EDGE_RAD);
    }
}

void fs_cast_shadows(fs_plan *plan, const fs_view *view, double lead_rad) {
    fs_horizon *const horizon = &plan->horizon;
    float lit_rad = 0.0f;
    if (!needs_sunlight(view)) {
        return;
    }
    for (size_t g = 0u; g < horizon->group_count; g++) {
        fs_lap_group *const group = &horizon->groups[g];
        shade_group(plan, view, lead_rad, group);
        for (size_t j = 0u; j < group->phase_count; j++) {
            lit_rad += fs_lit_share(horizon, group, j) * fs_cell_width_rad(horizon, group, j);
        }
    }
    horizon->lit_share = fs_clampf(lit_rad / horizon->span_rad, MIN_LIT_SHARE, 1.0f);
    horizon->has_shadows = true;
}

double fs_last_sunlit_s(const fs_view *view, double time_s) {
    fs_eclipse eclipse;
    if (!needs_sunlight(view)) {
        return time_s;
    }
    eclipse_at(view, time_s, fs_lead_rad(&view->own->reference, &view->own->elements), &eclipse);
    const float edge_s = EDGE_RAD / FS_TWO_PI_F * eclipse.period_s;
    const double sunset_s = time_s + (double)fs_minf(0.0f, eclipse.from_s - edge_s);
    return sunset_s > view->time_s ? sunset_s : time_s;
}

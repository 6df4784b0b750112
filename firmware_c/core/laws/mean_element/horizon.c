#include "horizon.h"

#define END_PHASE_SHARE 0.2f /* the best burns are often at the very start and the very end */
#define MIN_LAST_LAP_PHASES 3u
#define GROUP_GROWTH 3.0f

/* Phases are even in eccentric anomaly, so that periapsis is not starved, and one ends where the
 * deadline falls. Returns how many come before that. */
static size_t lay_out_phases(fs_horizon *horizon, size_t count, bool has_whole_lap, float e,
                             float start_rad, float last_lap_rad, float argp_per_rad) {
    const float first_rad = fs_eccentric_anomaly_rad(e, start_rad);
    const float before_rad =
        fs_maxf(0.0f, fs_eccentric_anomaly_rad(e, start_rad + last_lap_rad) - first_rad);
    const float spare = (float)(count - MIN_LAST_LAP_PHASES - 1u);
    const size_t before =
        MIN_LAST_LAP_PHASES + (size_t)(spare * fs_minf(before_rad / FS_TWO_PI_F, 1.0f));
    const float width_rad = before_rad / ((float)(before - 2u) + 2.0f * END_PHASE_SHARE);
    const float later_width_rad = (FS_TWO_PI_F - before_rad) / (float)(count - before);
    const float first_sin = fs_direction_of(first_rad).sin;
    float since_rad = 0.0f;
    horizon->edges_rad[0] = 0.0f;
    for (size_t j = 0u; j < (has_whole_lap ? count : before); j++) {
        const bool is_end = j == 0u || j + 1u == before;
        const float step_rad =
            j >= before ? later_width_rad : (is_end ? END_PHASE_SHARE * width_rad : width_rad);
        fs_set_gauss_terms(
            &horizon->phases[j], e, first_rad + since_rad + 0.5f * step_rad,
            (fs_direction){1.0f,
                           argp_per_rad *
                               horizon->edges_rad[j]}); /* periapsis moves by hundredths at most */
        since_rad += step_rad;
        horizon->edges_rad[j + 1u] =
            fs_maxf(horizon->edges_rad[j],
                    since_rad - e * (fs_direction_of(first_rad + since_rad).sin - first_sin));
    }
    return before;
}

/* Groups are single laps at both ends, where most thrust falls, and grow towards the middle. */
static void group_whole_laps(fs_horizon *horizon, float lap_count, size_t group_count) {
    float first = 0.0f;
    float end = lap_count;
    float most = 1.0f;
    for (size_t n = 0u; n < group_count; n++) {
        const float left = (float)(group_count - n);
        const float even = fs_nearest_whole((end - first) / left + 0.49f);
        const bool is_early = n % 2u == 0u;
        fs_lap_group *const group = &horizon->groups[is_early ? n / 2u : group_count - 1u - n / 2u];
        group->lap_count = n + 1u == group_count ? end - first : fs_minf(most, even);
        group->first_lap = is_early ? first : end - group->lap_count;
        first += is_early ? group->lap_count : 0.0f;
        end -= is_early ? 0.0f : group->lap_count;
        most *= is_early ? 1.0f : GROUP_GROWTH;
    }
}

static void set_periapsis(fs_lap_group *group, float first_argp_rad, float argp_per_lap) {
    const float half_rad = 0.5f * argp_per_lap * (group->lap_count - 1.0f);
    const fs_direction middle =
        fs_direction_of(first_argp_rad + argp_per_lap * group->first_lap + half_rad);
    const float smear =
        half_rad * half_rad > 1e-4f ? fs_direction_of(half_rad).sin / half_rad : 1.0f;
    group->cos_argp = smear * middle.cos;
    group->sin_argp = smear * middle.sin;
}

void fs_horizon_init(fs_horizon *horizon, const fs_reference *reference, const fs_drift *drift,
                     double start_s, double duration_s, double lead_rad, double span_rad) {
    const double seconds_per_rad = duration_s / span_rad;
    const double laps = fs_max(0.0, fs_round(span_rad / FS_TWO_PI - 0.5 - 1e-6));
    const size_t whole_groups = (size_t)fs_min(laps, FS_MAX_LAP_GROUPS - 1u);
    const size_t room = FS_MAX_CELLS / (whole_groups + 1u);
    const size_t phase_count = room < FS_MAX_PHASES ? room : FS_MAX_PHASES;
    const float argp_per_rad = (float)(reference->rates.argp_rad_s * seconds_per_rad);
    const float first_argp_rad =
        (float)fs_wrap(reference->argp_at_epoch_rad + reference->rates.argp_rad_s * start_s);
    const double start_rad = fs_wrap(fs_anomaly_at_epoch_rad(reference) +
                                     fs_anomaly_rad_s(reference) * start_s + lead_rad);
    const size_t last_phase_count =
        lay_out_phases(horizon, phase_count, whole_groups > 0u, (float)reference->e,
                       (float)start_rad, (float)(span_rad - FS_TWO_PI * laps), argp_per_rad);

    group_whole_laps(horizon, (float)laps, whole_groups);
    horizon->groups[whole_groups].first_lap = (float)laps;
    horizon->groups[whole_groups].lap_count = 1.0f;
    horizon->group_count = whole_groups + 1u;
    for (size_t g = 0u; g <= whole_groups; g++) {
        horizon->groups[g].phase_count =
            (uint16_t)(g < whole_groups ? phase_count : last_phase_count);
        horizon->groups[g].shadow_half_length = 0;
        set_periapsis(&horizon->groups[g], first_argp_rad, FS_TWO_PI_F * argp_per_rad);
    }
    horizon->cell_count = whole_groups * phase_count + last_phase_count;
    horizon->span_rad = (float)span_rad;
    horizon->has_shadows = false;
    horizon->lit_share = 1.0f;
    for (size_t k = 0u; k < 9u; k++) {
        horizon->drift_per_rad[k / 3u][k % 3u] =
            (float)(drift->per_s[k / 3u][k % 3u] * seconds_per_rad);
    }
}

void fs_effect_of_cell(const fs_horizon *horizon, const fs_lap_group *group, size_t phase,
                       fs_cell_effect *effect) {
    const float to_go_rad = horizon->span_rad - fs_cell_rad(horizon, group, phase);
    const fs_gauss_terms *const at = &horizon->phases[phase];
    const float (*const drift)[3] = horizon->drift_per_rad;
    for (size_t axis = 0u; axis < 2u; axis++) {
        const float *const now = axis == 0u ? at->by_radial : at->by_transverse;
        const float da = to_go_rad * now[FS_DA];
        const float along = to_go_rad * now[FS_DEALONG];
        float *const then = effect->by_axis[axis];
        then[FS_DA] = now[FS_DA];
        then[FS_DLAMBDA] = now[FS_DLAMBDA] + drift[0][0] * da + drift[0][1] * along;
        then[FS_DEALONG] = now[FS_DEALONG];
        then[FS_DEACROSS] = now[FS_DEACROSS] + drift[1][0] * da + drift[1][1] * along;
        then[FS_DIX] = 0.0f;
        then[FS_DIY] = drift[2][0] * da + drift[2][1] * along;
    }
    float *const then = effect->by_axis[2];
    then[FS_DA] = then[FS_DEALONG] = 0.0f;
    then[FS_DIX] = group->cos_argp * at->by_normal[0] - group->sin_argp * at->by_normal[1];
    const float dix = to_go_rad * then[FS_DIX];
    then[FS_DLAMBDA] = drift[0][2] * dix;
    then[FS_DEACROSS] = drift[1][2] * dix;
    then[FS_DIY] =
        group->sin_argp * at->by_normal[0] + group->cos_argp * at->by_normal[1] + drift[2][2] * dix;
}

void fs_multipliers_init(fs_multipliers *multipliers, const fs_horizon *horizon,
                         const float of_elements[FS_ROE_COUNT]) {
    const float *const y = of_elements;
    const float (*const drift)[3] = horizon->drift_per_rad;
    fs_copy(multipliers->of, y, sizeof multipliers->of);
    for (size_t k = 0u; k < 3u; k++) {
        multipliers->drift_per_rad[k] =
            y[FS_DLAMBDA] * drift[0][k] + y[FS_DEACROSS] * drift[1][k] + y[FS_DIY] * drift[2][k];
    }
}

#include "plan.h"

#define TWO_PI ((float)FS_TWO_PI)
#define MIN_BURN_RAD 1e-4f /* or single precision would lose it */
#define MAX_RAD 1e7f
#define MAX_LAPS_IN_A_PORTION 4u

typedef struct {
    float from_rad; /* both from the start of the lap */
    float to_rad;
    float least_m;
    float start_rad; /* both from `from_rad` */
    float moment_m_rad;
} portion_sums;

/* Moves the primer from the middle of its cell, at the rate that the cells beside it show. Returns
 * its length. */
static float move_primer(const fs_plan *plan, const fs_lap_group *group, size_t phase, float by_rad,
                         float primer[3]) {
    const size_t ends[2] = {phase > 0u ? phase - 1u : phase,
                            phase + 1u < group->phase_count ? phase + 1u : phase};
    float beside[2][3];
    fs_primer(&plan->horizon, group, ends[0], &plan->multipliers, beside[0]);
    fs_primer(&plan->horizon, group, ends[1], &plan->multipliers, beside[1]);
    const float *const edges_rad = plan->horizon.edges_rad;
    const float apart_rad = 0.5f * (edges_rad[ends[1]] + edges_rad[ends[1] + 1u] -
                                    edges_rad[ends[0]] - edges_rad[ends[0] + 1u]);
    for (size_t axis = 0u; axis < 3u && apart_rad > 0.0f; axis++) {
        primer[axis] += (beside[1][axis] - beside[0][axis]) * by_rad / apart_rad;
    }
    return fs_maxf(MIN_BURN_RAD, fs_sqrtf(fs_length2(primer)));
}

/* A cell's burn is at full thrust, about its middle. */
static void add_cell(const fs_plan *plan, const fs_lap_group *group, size_t phase,
                     portion_sums *sums, fs_portion *portion) {
    const float *const edges_rad = &plan->horizon.edges_rad[phase];
    float primer[3];
    fs_primer(&plan->horizon, group, phase, &plan->multipliers, primer);
    float length = fs_sqrtf(fs_length2(primer));
    if (!(length > 1.0f && fs_lit_share(&plan->horizon, group, phase) > 0.0f)) {
        return;
    }
    const float width_rad = edges_rad[1] - edges_rad[0];
    const float unlimited = plan->stiffness_m_per_rad * (length - 1.0f);
    const float whole_m = width_rad * unlimited /
                          fs_saturation(unlimited, fs_thrust_limit_m_per_rad(plan, group, phase));
    const float burn_rad = fs_minf(width_rad, fs_maxf(whole_m / plan->max_m_per_rad, MIN_BURN_RAD));
    const float opens_rad = 0.5f * (edges_rad[0] + edges_rad[1] - burn_rad);
    const float closes_rad = opens_rad + burn_rad;
    const float first_rad = fs_maxf(sums->from_rad, opens_rad);
    const float last_rad = fs_minf(sums->to_rad, closes_rad);
    if (!(last_rad > first_rad) || whole_m < sums->least_m) {
        return;
    }
    const float size_m = whole_m * (last_rad - first_rad) / (closes_rad - opens_rad);
    if (plan->is_smooth) {
        length = move_primer(plan, group, phase,
                             0.5f * (first_rad + last_rad - opens_rad - closes_rad), primer);
    }
    fs_cell_effect effect;
    fs_effect_of_cell(&plan->horizon, group, phase, &effect);
    sums->start_rad = portion->size_m > 0.0f ? sums->start_rad : first_rad - sums->from_rad;
    portion->size_m += size_m;
    sums->moment_m_rad += size_m * (0.5f * (first_rad + last_rad) - sums->from_rad);
    for (size_t axis = 0u; axis < 3u; axis++) {
        const float part_m = size_m * primer[axis] / length;
        portion->burn_m[axis] += part_m;
        for (size_t k = 0u; k < FS_ROE_COUNT; k++) {
            portion->effect_m[k] += part_m * effect.by_axis[axis][k];
        }
    }
}

void fs_plan_portion(const fs_plan *plan, double from_s, double to_s, float least_m,
                     fs_portion *portion) {
    const fs_horizon *const horizon = &plan->horizon;
    const float from_rad = (float)(plan->rad_per_s * (from_s - plan->start_s));
    const float to_rad = (float)(plan->rad_per_s * (to_s - plan->start_s));
    float lap = (float)(uint32_t)(fs_clampf(from_rad, 0.0f, MAX_RAD) / TWO_PI);
    portion_sums sums = {0.0f, 0.0f, least_m, 0.0f, 0.0f};
    size_t g = 0u;
    fs_clear(portion, sizeof *portion);
    for (size_t n = 0u;
         n < MAX_LAPS_IN_A_PORTION && TWO_PI * lap < fs_minf(to_rad, horizon->span_rad); n++) {
        while (g + 1u < horizon->group_count && horizon->groups[g + 1u].first_lap <= lap) {
            g++;
        }
        sums.from_rad = from_rad - TWO_PI * lap;
        sums.to_rad = to_rad - TWO_PI * lap;
        for (size_t j = 0u;
             j < horizon->groups[g].phase_count && horizon->edges_rad[j] < sums.to_rad; j++) {
            if (horizon->edges_rad[j + 1u] > sums.from_rad) {
                add_cell(plan, &horizon->groups[g], j, &sums, portion);
            }
        }
        lap += 1.0f;
    }
    if (portion->size_m > 0.0f) {
        portion->start_s = from_s + (double)sums.start_rad / plan->rad_per_s;
        portion->centre_s =
            from_s + (double)(sums.moment_m_rad / portion->size_m) / plan->rad_per_s;
    }
}

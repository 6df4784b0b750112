/* A spring to a common height, and a damper to rest in the orbit frame, less all that would change
 * a constraint. The constraints do no work, so these can only take energy away: the formation
 * settles level, where it needs the least force. */
#include "authority.h"

/* In units of the rate. */
#define STIFFNESS 4.0f /* against height: the gravity gradient pulls the other way with 3 */
#define DAMPING 3.0f

static uint32_t tied_mask(const fs_problem *problem) {
    uint32_t mask = 0u;
    for (size_t k = 0u; k < problem->row_count; k++) {
        mask |= fs_bit(problem->rows[k].ends[0]) | fs_bit(problem->rows[k].ends[1]);
    }
    return mask;
}

void fs_find_steadying(const fs_view *view, const fs_motion members[], const fs_problem *problem,
                       const fs_solution *solution, float rate_rad_s, double steadying_m_s2[],
                       float arm_m[]) {
    const fs_polar_state *const orbit = &view->own->polar;
    const fs_vec3f up = fs_to_single(orbit->axes.radial);
    const fs_vec3f spin_rad_s =
        fs_scalef((float)(orbit->momentum_m2_s / (orbit->radius_m * orbit->radius_m)),
                  fs_to_single(orbit->axes.normal));
    const uint32_t tied = tied_mask(problem);
    const uint32_t anchors =
        (tied & ~problem->thrusting_mask) != 0u ? tied & ~problem->thrusting_mask : tied;
    fs_vec3f pulls_m_s2[FS_MAX_CONSTRAINED_SPACECRAFT];
    fs_vec3f places_m[FS_MAX_CONSTRAINED_SPACECRAFT];
    fs_vec3f total_n = fs_zerof();
    fs_vec3f total_kg_m = fs_zerof();
    float total_kg = 0.0f;
    for (uint32_t left = tied; left != 0u; left &= left - 1u) {
        const size_t j = fs_lowest_bit(left);
        fs_state apart = members[j].now;
        const float height_m = (float)(fs_norm(apart.position_m) - orbit->radius_m);
        fs_subtract_state(&apart, &view->own->inertial);
        places_m[j] = fs_to_single(apart.position_m);
        const fs_vec3f slip_m_s =
            fs_subf(fs_to_single(apart.velocity_m_s), fs_crossf(spin_rad_s, places_m[j]));
        pulls_m_s2[j] =
            fs_scalef(-rate_rad_s, fs_add_scaledf(fs_scalef(DAMPING, slip_m_s),
                                                  STIFFNESS * rate_rad_s * height_m, up));
        const float weight_kg = (anchors & fs_bit(j)) != 0u ? (float)problem->mass_kg[j] : 0.0f;
        total_n = fs_add_scaledf(total_n, weight_kg, pulls_m_s2[j]);
        total_kg_m = fs_add_scaledf(total_kg_m, weight_kg, places_m[j]);
        total_kg += weight_kg;
    }
    for (size_t j = 0u; j < problem->fleet_size; j++) {
        const bool is_free = (tied & problem->thrusting_mask & fs_bit(j)) != 0u;
        arm_m[j] =
            is_free ? fs_normf(fs_add_scaledf(places_m[j], -1.0f / total_kg, total_kg_m)) : 0.0f;
        fs_vec3_store(fs_to_double(is_free
                                       ? fs_add_scaledf(pulls_m_s2[j], -1.0f / total_kg, total_n)
                                       : fs_zerof()),
                      &steadying_m_s2[3u * j]);
    }
    fs_keep_free_part(problem, solution, steadying_m_s2);
}

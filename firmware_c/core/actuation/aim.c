#include "aim.h"

#define ALIGNED_RAD 1e-4f
#define MIN_EFFICIENCY 0.55f /* six nozzles at right angles never do worse */
#define WHOLE 0.999f

static fs_vec3f nearest_axis(const fs_nozzles *nozzles, fs_vec3f direction_body) {
    fs_vec3f best = nozzles->axes[0];
    for (size_t i = 1u; i < nozzles->axis_count; i++) {
        if (fs_dotf(nozzles->axes[i], direction_body) > fs_dotf(best, direction_body)) {
            best = nozzles->axes[i];
        }
    }
    return best;
}

static bool can_share(const fs_nozzles *nozzles, const fs_aim *aim, float step_s) {
    float on_s[FS_MAX_NOZZLES];
    fs_vec3f given_n_s;
    return nozzles->count > 1u &&
           fs_share_impulse(nozzles, aim->direction_body, aim->impulse_n_s, step_s, 0u, on_s) >=
               WHOLE &&
           MIN_EFFICIENCY * fs_impulse_of_n_s(nozzles, on_s, &given_n_s) <= aim->impulse_n_s;
}

void fs_aim_burn_at(const fs_attitude *attitude, const fs_nozzles *nozzles,
                    const fs_wanted_burn *wanted, fs_aim *aim) {
    const fs_vec3f direction_rtn = fs_unitf(wanted->impulse_rtn_n_s);
    const float size_n_s = fs_normf(wanted->impulse_rtn_n_s);
    aim->target = attitude->target;
    aim->direction_body = fs_rotate(fs_inverse(aim->target), direction_rtn);
    aim->impulse_n_s = fs_minf(size_n_s, nozzles->assured_n * wanted->step_s);

    const fs_vec3f axis = nearest_axis(nozzles, aim->direction_body);
    const float cosine = fs_dotf(axis, aim->direction_body);
    const float sine = fs_normf(fs_crossf(axis, aim->direction_body));
    if (cosine > sine && sine * size_n_s <= ALIGNED_RAD * size_n_s + wanted->slack_n_s) {
        aim->direction_body = axis;
        aim->impulse_n_s = fs_maxf(fs_minf(cosine, 1.0f) * aim->impulse_n_s,
                                   fs_minf(aim->impulse_n_s, nozzles->min_impulse_n_s));
    } else if (!can_share(nozzles, aim, wanted->step_s)) {
        const fs_quaternion present = fs_present_attitude(attitude);
        aim->direction_body = nearest_axis(nozzles, fs_rotate(fs_inverse(present), direction_rtn));
        aim->target = fs_compose(
            fs_rotation_between(fs_rotate(present, aim->direction_body), direction_rtn), present);
        (void)fs_normalise(&aim->target);
    }
}

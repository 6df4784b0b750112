#include "burn.h"

#define ITERATIONS 6u        /* within reach, each gains about a factor of three or more */
#define FULL_THRUST 0.999999 /* so that rounding does not report a saturation */
#define SETTLED_S 0.05
#define SINGULAR_RAD (0.999 * FS_PI)

/* If the iteration has not settled, its last burn is flown: the next tick aims again. */
fs_aim fs_aim_burn(const fs_chaser *chaser, const fs_vec3 *goal_m, double time_to_go_s,
                   fs_aimed_burn *burn) {
    double middle_s = burn->middle_s;
    for (size_t i = 0u; i < ITERATIONS; i++) {
        const double flight_s = time_to_go_s - middle_s;
        fs_state state;
        if (chaser->rate_rad_s * flight_s > SINGULAR_RAD) {
            return FS_AIM_SINGULAR;
        }
        fs_arc_at(&chaser->coast, middle_s, &state);
        const fs_vec3 wanted_m_s =
            fs_departure_velocity_m_s(chaser->rate_rad_s, &state.position_m, goal_m, flight_s);
        burn->middle_s = middle_s;
        burn->delta_v_m_s = fs_sub(wanted_m_s, state.velocity_m_s);
        burn->size_m_s = fs_distance(&wanted_m_s, &state.velocity_m_s);
        state.velocity_m_s = wanted_m_s;
        fs_arc_from(chaser->rate_rad_s, &state, &burn->onward);

        middle_s = 0.5 * burn->size_m_s * chaser->burn_s_per_m_s;
        if (!(middle_s <= 0.25 * time_to_go_s)) {
            return FS_AIM_OUT_OF_REACH;
        }
        if (fs_is_within(middle_s - burn->middle_s, SETTLED_S)) {
            break;
        }
    }
    return FS_AIM_FOUND;
}

fs_path_verdict fs_check_burn(const fs_chaser *chaser, const fs_aimed_burn *burn,
                              double time_to_go_s, const fs_spheres *spheres, double margin_m,
                              fs_proof *proof) {
    /* A steady burn rounds the impulse's corner by its size times an eighth of its length. */
    const double room_m = margin_m + 0.25 * burn->size_m_s * burn->middle_s;
    const fs_path_verdict before =
        burn->middle_s > 0.0 ? fs_check_arc(spheres, room_m, &chaser->coast, burn->middle_s, proof)
                             : FS_PATH_SAFE;
    if (before != FS_PATH_SAFE) {
        return before;
    }
    return fs_check_arc(spheres, room_m, &burn->onward, time_to_go_s - burn->middle_s, proof);
}

bool fs_fit_in_tick(double max_delta_v_m_s, fs_vec3 *delta_v_m_s) {
    const double max_m_s = FULL_THRUST * max_delta_v_m_s;
    const double size_m_s = fs_norm(*delta_v_m_s);
    if (size_m_s > max_m_s) {
        *delta_v_m_s = fs_scale(max_m_s / size_m_s, *delta_v_m_s);
    }
    return size_m_s <= max_m_s;
}

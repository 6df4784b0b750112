#include "burn.h"

#define ITERATIONS 6u        /* within reach, each gains about a factor of three or more */
#define FULL_THRUST 0.999999 /* so that rounding does not report a saturation */
#define SETTLED_S 0.05
#define MAX_HALF_BURN_RAD (0.25 * FS_PI) /* a longer burn is not like an impulse */

/* If the iteration has not settled, its last burn is flown: the next tick aims again.
 *
 * A burn's own length shortens the flight, and near a singular time that would give quite another
 * path. So a long leg is aimed once, as timetabled, and the real burn is a correction of that. */
bool fs_aim_burn(const fs_chaser *chaser, const fs_vec3 *goal_m, double time_to_go_s,
                 const fs_arc *reference, double reference_s, fs_aimed_burn *burn) {
    const double rate_rad_s = chaser->rate_rad_s;
    double middle_s = fs_max(burn->middle_s, chaser->wait_s);
    fs_arc timetabled;
    for (size_t i = 0u; i < ITERATIONS; i++) {
        const double flight_s = time_to_go_s - middle_s;
        fs_state state;
        fs_state wanted;
        fs_arc_at(&chaser->coast, middle_s, &state);
        if (reference != NULL) {
            fs_arc_at(reference, reference_s + middle_s, &wanted);
        }
        wanted.position_m = state.position_m;
        burn->deferred_m = reference != NULL
                               ? fs_correct_leg_m(rate_rad_s, goal_m, flight_s, &wanted)
                               : fs_aim_leg_m(rate_rad_s, goal_m, flight_s, &wanted);
        burn->middle_s = middle_s;
        burn->delta_v_m_s = fs_sub(wanted.velocity_m_s, state.velocity_m_s);
        burn->size_m_s = fs_distance(&wanted.velocity_m_s, &state.velocity_m_s);
        fs_arc_from(rate_rad_s, &wanted, &burn->onward);
        if (reference == NULL && fs_leg_is_long(rate_rad_s, flight_s)) {
            fs_copy(&timetabled, &burn->onward, sizeof timetabled);
            reference = &timetabled;
            reference_s = -middle_s;
        }

        const double half_s = 0.5 * burn->size_m_s * chaser->burn_s_per_m_s;
        middle_s = chaser->wait_s + half_s;
        if (!(half_s <= 0.25 * (time_to_go_s - chaser->wait_s)) ||
            chaser->wait_s > 0.5 * time_to_go_s || rate_rad_s * half_s > MAX_HALF_BURN_RAD) {
            return false;
        }
        if (fs_is_within(middle_s - burn->middle_s, SETTLED_S)) {
            break;
        }
    }
    return true;
}

fs_path_verdict fs_check_burn(const fs_chaser *chaser, const fs_aimed_burn *burn,
                              double time_to_go_s, const fs_spheres *spheres, double margin_m,
                              fs_proof *proof) {
    /* A steady burn rounds the impulse's corner by its size times an eighth of its length. */
    const double room_m = margin_m + 0.25 * burn->size_m_s * (burn->middle_s - chaser->wait_s);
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

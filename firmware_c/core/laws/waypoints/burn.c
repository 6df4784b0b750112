/* Aims a burn of finite thrust at a point and a time, and checks the path that it gives. */
#include "memory.h"

#define ITERATIONS 6u        /* within reach, each gains about a factor of three or more */
#define FULL_THRUST 0.999999 /* so that rounding does not report a saturation */
#define SIGMAS 3.0
#define LEAVING_SHARE 0.8                /* of its present clearance, that a way out must keep */
#define MAX_HALF_BURN_RAD (0.25 * FS_PI) /* a longer burn is not like an impulse */

/* If the iteration has not settled, its last burn is flown: the next tick aims again.
 *
 * A burn's own length shortens the flight, and near a singular time that would give quite another
 * path. So a long leg is aimed once, as timetabled, and the real burn is a correction of that. */
bool fs_aim_burn(law_memory *law, const fs_vec3 *goal_m, double time_to_go_s,
                 const fs_arc *reference, double reference_s) {
    fs_aimed_burn *const burn = &law->tick.burn;
    const double rate_rad_s = law->rate_rad_s;
    double middle_s = fs_max(burn->middle_s, burn->wait_s);
    burn->time_to_go_s = time_to_go_s;
    fs_arc timetabled;
    for (size_t i = 0u; i < ITERATIONS; i++) {
        const double flight_s = time_to_go_s - middle_s;
        fs_state state;
        fs_state wanted;
        fs_arc_at(&law->tick.coast, middle_s, &state);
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

        const double half_s = 0.5 * burn->size_m_s * law->tick.burn_s_per_m_s;
        middle_s = burn->wait_s + half_s;
        if (!(half_s <= 0.25 * (time_to_go_s - burn->wait_s)) ||
            burn->wait_s > 0.5 * time_to_go_s || rate_rad_s * half_s > MAX_HALF_BURN_RAD) {
            return false;
        }
        if (fs_is_within(middle_s - burn->middle_s, FS_SETTLED_S)) {
            break;
        }
    }
    return true;
}

fs_path_verdict fs_check_burn(law_memory *law, const fs_spheres *spheres, double margin_m) {
    const fs_aimed_burn *const burn = &law->tick.burn;
    fs_proof *const proof = &law->tick.proof;
    const double room_m = margin_m + fs_corner_m(burn);
    fs_clear(proof, sizeof *proof);
    proof->is_long =
        fs_leg_is_long(law->rate_rad_s, fs_max(burn->time_to_go_s, law->leg.duration_s));
    const fs_path_verdict before =
        burn->middle_s > 0.0
            ? fs_check_arc(spheres, room_m, &law->tick.coast, burn->middle_s, proof)
            : FS_PATH_SAFE;
    return before != FS_PATH_SAFE ? before
                                  : fs_check_arc(spheres, room_m, &burn->onward,
                                                 burn->time_to_go_s - burn->middle_s, proof);
}

/* Of the position so far ahead, with no correction on the way. Each column of the covariance's root
 * moves as a state does. */
static double coasted_sigma_m(const law_memory *law, double ahead_s) {
    const float (*const root)[6] = law->tick.track->root;
    double variance_m2 = 0.0;
    for (size_t k = 0u; k < 6u; k++) {
        const fs_state column = {fs_to_double((fs_vec3f){root[0][k], root[1][k], root[2][k]}),
                                 fs_to_double((fs_vec3f){root[3][k], root[4][k], root[5][k]})};
        fs_state error;
        fs_arc arc;
        fs_to_turning_frame(&law->tick.target_orbit, &column, &error);
        fs_arc_from(law->rate_rad_s, &error, &arc);
        fs_arc_at(&arc, ahead_s, &error);
        variance_m2 += fs_dot(error.position_m, error.position_m);
    }
    return fs_sqrt(variance_m2);
}

/* The end must be clear of each sphere, and of the target, by the whole uncertainty. So must the
 * path, unless we are already nearer than that: it may then lead away, since to stay is no safer.
 */
bool fs_track_allows_burn(law_memory *law) {
    const fs_aimed_burn *const burn = &law->tick.burn;
    const fs_spheres *const spheres = &law->tour.spheres;
    const fs_track *const track = law->tick.track;
    /* A camera's first bearings take two ticks to confirm, which is not worth a pause. */
    if (track->is_fresh || (track->lacks_range && track->quality == FS_READING_UNCONFIRMED)) {
        return true;
    }
    const double misfire_m = 2.0 * (double)law->view->navigation_config->burn_error *
                             burn->size_m_s * burn->time_to_go_s;
    const double unsure_m =
        SIGMAS * (misfire_m + fs_max(coasted_sigma_m(law, 0.5 * burn->time_to_go_s),
                                     coasted_sigma_m(law, burn->time_to_go_s)));
    fs_state end;
    fs_spheres one;
    fs_arc_at(&burn->onward, burn->time_to_go_s - burn->middle_s, &end);
    fs_only_keep_out(law->view->keep_out_m, &one);
    for (size_t k = law->config.target == FS_REFERENCE_POINT ? 1u : 0u; k <= spheres->count; k++) {
        if (k > 0u) {
            fs_copy(one.of, &spheres->of[k - 1u], sizeof *one.of);
        }
        const double now_m = fs_clearance_m(&one, &law->tick.state.position_m);
        const double margin_m = fs_min(unsure_m, now_m - (1.0 - LEAVING_SHARE) * fs_abs(now_m));
        if (!(fs_clearance_m(&one, &end.position_m) >= unsure_m) ||
            fs_check_burn(law, &one, margin_m) != FS_PATH_SAFE) {
            return false;
        }
    }
    if (!fs_has_corridors(law)) {
        return true;
    }
    const double now_m = fs_corridor_clearance_m(law, &law->tick.state.position_m);
    const double margin_m = fs_min(unsure_m, now_m - (1.0 - LEAVING_SHARE) * fs_abs(now_m));
    return fs_corridor_clearance_m(law, &end.position_m) >= unsure_m &&
           fs_check_burn_in_corridors(law, margin_m) == FS_PATH_SAFE;
}

void fs_fire_burn(law_memory *law, fs_vec3 delta_v_m_s) {
    const double max_m_s = FULL_THRUST * law->view->max_delta_v_m_s;
    const double size_m_s = fs_norm(delta_v_m_s);
    law->tick.ends_burn = size_m_s <= max_m_s;
    law->tick.delta_v_m_s = fs_scale(law->tick.ends_burn ? 1.0 : max_m_s / size_m_s, delta_v_m_s);
}

#include "clearance.h"

/* A step costs about two units for its point on the arc, and one for each sphere. */
#define WORK_UNITS 240u
#define LONG_WORK_UNITS 720u
#define UNITS_PER_POINT 2u
#define FIRST_STEP_FRACTION 0.25
#define STEP_GROWTH 1.5

static double dot(const fs_vec3 *a, const fs_vec3 *b) {
    return fs_dot(*a, *b);
}

/* Whether a squared distance from the centre is on the right side, with `room_m` to spare. */
static bool allows(const fs_sphere *sphere, double room_m, double distance_m2) {
    const double limit_m = sphere->radius_m + (sphere->keep_out ? room_m : -room_m);
    return sphere->keep_out ? distance_m2 >= limit_m * limit_m
                            : limit_m >= 0.0 && distance_m2 <= limit_m * limit_m;
}

bool fs_point_is_allowed(const fs_spheres *spheres, double margin_m, const fs_vec3 *point_m) {
    for (size_t k = 0u; k < spheres->count; k++) {
        const fs_vec3 offset_m = fs_sub(*point_m, spheres->of[k].centre_m);
        if (!allows(&spheres->of[k], margin_m, dot(&offset_m, &offset_m))) {
            return false;
        }
    }
    return true;
}

/* Judges a piece of path that stays within `bulge_m` of its chord. Only `to_m` can be found
 * unsafe: `from_m` is known to be allowed. */
static fs_path_verdict check_piece(const fs_spheres *spheres, double margin_m, double bulge_m,
                                   const fs_vec3 *from_m, const fs_vec3 *to_m) {
    const fs_vec3 chord_m = fs_sub(*to_m, *from_m);
    const double chord_m2 = dot(&chord_m, &chord_m);
    fs_path_verdict verdict = FS_PATH_SAFE;
    for (size_t k = 0u; k < spheres->count; k++) {
        const fs_sphere *const sphere = &spheres->of[k];
        const fs_vec3 offset_m = fs_sub(*to_m, sphere->centre_m);
        const double end_m2 = dot(&offset_m, &offset_m);
        if (!allows(sphere, margin_m, end_m2)) {
            return FS_PATH_UNSAFE;
        }
        const double along_m2 = dot(&offset_m, &chord_m);
        const double start_m2 = end_m2 - 2.0 * along_m2 + chord_m2;
        double worst_m2 = sphere->keep_out ? fs_min(start_m2, end_m2) : fs_max(start_m2, end_m2);
        if (sphere->keep_out && along_m2 > 0.0 && along_m2 < chord_m2) {
            worst_m2 = end_m2 - along_m2 * along_m2 / chord_m2;
        }
        if (!allows(sphere, margin_m + bulge_m, worst_m2)) {
            verdict = FS_PATH_UNDECIDED;
        }
    }
    return verdict;
}

/* Marches along the arc. Over a step h, it leaves its chord by at most h^2 / 8 times its largest
 * acceleration, and never by more than twice its oscillation, which is the same at 4 rad. A step
 * that this does not clear is halved. If the work runs out: undecided. */
fs_path_verdict fs_check_arc(const fs_spheres *spheres, double margin_m, const fs_arc *arc,
                             double duration_s, fs_proof *proof) {
    const size_t max_steps =
        (proof->is_long ? LONG_WORK_UNITS : WORK_UNITS) / (UNITS_PER_POINT + spheres->count);
    const double bulge_m_s2 = 0.125 * fs_arc_max_acceleration_m_s2(arc);
    const double full_bulge_s = 4.0 / arc->rate_rad_s;
    const double began_s = proof->reached_s;
    double done_s = 0.0;
    double step_s = FIRST_STEP_FRACTION * duration_s;
    fs_state from;
    fs_arc_at(arc, 0.0, &from);
    if (!fs_point_is_allowed(spheres, margin_m, &from.position_m)) {
        return FS_PATH_UNSAFE;
    }
    while (proof->steps < max_steps) {
        const double until_s = fs_min(done_s + step_s, duration_s);
        fs_state to;
        fs_arc_at(arc, until_s, &to);
        step_s = until_s - done_s;
        proof->steps++;
        const double bulge_s = fs_min(step_s, full_bulge_s);
        const fs_path_verdict verdict = check_piece(
            spheres, margin_m, bulge_m_s2 * bulge_s * bulge_s, &from.position_m, &to.position_m);
        if (verdict == FS_PATH_UNDECIDED) {
            step_s *= 0.5;
            continue;
        }
        proof->reached_s = began_s + until_s;
        if (verdict == FS_PATH_UNSAFE || until_s >= duration_s) {
            return verdict;
        }
        from.position_m = to.position_m;
        done_s = until_s;
        step_s *= STEP_GROWTH;
    }
    return FS_PATH_UNDECIDED;
}

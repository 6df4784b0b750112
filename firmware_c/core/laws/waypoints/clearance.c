#include "clearance.h"

#include "../../math/vec3f.h"

#define SHORT_PROOF_WORK 240u /* over two more than the number of spheres, in steps */
#define LONG_PROOF_STEPS 120u
#define FIRST_STEP_FRACTION 0.25
#define STEP_GROWTH 1.5
#define ROUNDING 1e-6f /* of the lengths involved: more than single precision can lose */

double fs_clearance_m(const fs_spheres *spheres, const fs_vec3 *point_m) {
    double least_m = 1e30;
    for (size_t k = 0u; k < spheres->count; k++) {
        const fs_sphere *const sphere = &spheres->of[k];
        const double beyond_m = fs_distance(point_m, &sphere->centre_m) - sphere->radius_m;
        least_m = fs_min(sphere->keep_out ? beyond_m : -beyond_m, least_m);
    }
    return least_m;
}

void fs_only_keep_out(double radius_m, fs_spheres *spheres) {
    fs_clear(spheres, sizeof *spheres);
    spheres->count = 1u;
    spheres->of[0].radius_m = radius_m;
    spheres->of[0].keep_out = true;
}

/* Judges a piece of path that stays within `bulge_m` of its chord. Only `to_m` can be found
 * unsafe: `from_m` is known to be allowed. What rounding could change is left undecided. */
static fs_path_verdict check_piece(const fs_spheres *spheres, float margin_m, float bulge_m,
                                   fs_vec3f from_m, fs_vec3f to_m) {
    const fs_vec3f chord_m = fs_subf(to_m, from_m);
    const float chord_m2 = fs_dotf(chord_m, chord_m);
    const float ends_m = fs_normf(from_m) + fs_normf(to_m) + margin_m + bulge_m;
    fs_path_verdict verdict = FS_PATH_SAFE;
    for (size_t k = 0u; k < spheres->count; k++) {
        const fs_sphere *const sphere = &spheres->of[k];
        const fs_vec3f centre_m = fs_to_single(sphere->centre_m);
        const float radius_m = (float)sphere->radius_m;
        const float side = sphere->keep_out ? 1.0f : -1.0f;
        const float rounding_m = ROUNDING * (ends_m + fs_normf(centre_m) + radius_m);
        const fs_vec3f offset_m = fs_subf(to_m, centre_m);
        const float end_clearance_m = side * (fs_normf(offset_m) - radius_m);
        if (!(end_clearance_m >= margin_m - rounding_m)) {
            return FS_PATH_UNSAFE;
        }
        /* The other candidate for the worst point is the start, or else the nearest the centre. */
        const float along_m2 = fs_dotf(offset_m, chord_m);
        const float back =
            sphere->keep_out && along_m2 > 0.0f && along_m2 < chord_m2 ? along_m2 / chord_m2 : 1.0f;
        const float other_m = fs_normf(fs_add_scaledf(offset_m, -back, chord_m));
        const float clearance_m = fs_minf(end_clearance_m, side * (other_m - radius_m));
        if (!(clearance_m >= margin_m + bulge_m + rounding_m)) {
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
        proof->is_long ? LONG_PROOF_STEPS : SHORT_PROOF_WORK / (2u + spheres->count);
    const double bulge_m_s2 = 0.125 * fs_arc_max_acceleration_m_s2(arc);
    const double full_bulge_s = 4.0 / arc->rate_rad_s;
    const double began_s = proof->reached_s;
    double done_s = 0.0;
    double step_s = FIRST_STEP_FRACTION * duration_s;
    fs_state from;
    fs_arc_at(arc, 0.0, &from);
    if (!(fs_clearance_m(spheres, &from.position_m) >= margin_m)) {
        return FS_PATH_UNSAFE;
    }
    fs_vec3f from_m = fs_to_single(from.position_m);
    while (proof->steps < max_steps) {
        const double until_s = fs_min(done_s + step_s, duration_s);
        fs_state to;
        fs_arc_at(arc, until_s, &to);
        step_s = until_s - done_s;
        proof->steps++;
        const double bulge_s = fs_min(step_s, full_bulge_s);
        const fs_vec3f to_m = fs_to_single(to.position_m);
        const fs_path_verdict verdict = check_piece(
            spheres, (float)margin_m, (float)(bulge_m_s2 * bulge_s * bulge_s), from_m, to_m);
        if (verdict == FS_PATH_UNDECIDED) {
            step_s *= 0.5;
            continue;
        }
        proof->reached_s = began_s + until_s;
        if (verdict == FS_PATH_UNSAFE || until_s >= duration_s) {
            return verdict;
        }
        from_m = to_m;
        done_s = until_s;
        step_s *= STEP_GROWTH;
    }
    return FS_PATH_UNDECIDED;
}

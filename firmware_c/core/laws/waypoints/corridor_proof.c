/* Proves that a coast keeps to the corridors at every instant, as clearance.c does for spheres. It
 * is all in single precision, since the watch on the corridors runs at every tick. */
#include "clearance.h"

#include "../../astro/anomaly.h"

#define MAX_STEPS 96u
#define STEP_GROWTH 1.5f
#define FULL_BULGE_RAD 4.0f
#define ROUNDING 1e-5f    /* of the arc's size, */
#define ROUNDING_RAD 50.f /* and as much again for each such angle */
#define MAX_RAD 1e6f

/* An fs_arc, by the angle. */
typedef struct {
    fs_vec3f mean_m;
    fs_vec3f cosine_m;
    fs_vec3f sine_m;
} single_arc;

static fs_vec3f position_m(const single_arc *arc, float angle_rad) {
    const fs_direction at = fs_direction_of(angle_rad);
    fs_vec3f at_m =
        fs_add_scaledf(fs_add_scaledf(arc->mean_m, at.cos, arc->cosine_m), at.sin, arc->sine_m);
    at_m.y -= 1.5f * arc->mean_m.x * angle_rad;
    return at_m;
}

fs_path_verdict fs_check_corridors(const fs_corridors *corridors, float margin_m, const fs_arc *arc,
                                   double duration_s, fs_proof *proof) {
    const float x_cos_m = (float)arc->x_cos_m;
    const float x_sin_m = (float)arc->x_sin_m;
    const single_arc path = {{(float)arc->x_mean_m, (float)arc->y_mean_m, 0.0f},
                             {x_cos_m, 2.0f * x_sin_m, (float)arc->z_cos_m},
                             {x_sin_m, -2.0f * x_cos_m, (float)arc->z_sin_m}};
    const float swing_m =
        fs_sqrtf(fs_dotf(path.cosine_m, path.cosine_m) + fs_dotf(path.sine_m, path.sine_m));
    const float whole_rad = (float)(arc->rate_rad_s * duration_s);
    const float rounding_m = ROUNDING * (1.0f + whole_rad / ROUNDING_RAD) *
                             (fs_normf(path.mean_m) + swing_m + fs_absf(path.mean_m.x) * whole_rad);
    if (!(whole_rad >= 0.0f && whole_rad < MAX_RAD)) {
        return FS_PATH_UNDECIDED;
    }
    fs_path_verdict verdict = FS_PATH_UNDECIDED;
    fs_vec3f from_m = position_m(&path, 0.0f);
    float done_rad = 0.0f;
    float step_rad = 0.0f; /* so that the start is judged first */
    for (size_t n = 0u; n < MAX_STEPS && verdict == FS_PATH_UNDECIDED; n++) {
        const float until_rad = fs_minf(done_rad + step_rad, whole_rad);
        const float bulge_rad = fs_minf(until_rad - done_rad, FULL_BULGE_RAD);
        const float room_m = margin_m + rounding_m + 0.125f * swing_m * bulge_rad * bulge_rad;
        const fs_vec3f to_m = position_m(&path, until_rad);
        proof->corridor_steps++;
        if (fs_wall_of_chord(corridors, from_m, to_m).clearance_m >= room_m) {
            verdict = until_rad >= whole_rad ? FS_PATH_SAFE : verdict;
            step_rad = n == 0u ? whole_rad : STEP_GROWTH * (until_rad - done_rad);
            done_rad = until_rad;
            from_m = to_m;
        } else if (fs_wall_at(corridors, to_m).clearance_m >= margin_m + rounding_m) {
            step_rad = 0.5f * (until_rad - done_rad);
        } else {
            verdict = FS_PATH_UNSAFE;
            done_rad = until_rad;
        }
    }
    proof->reached_s += (double)(done_rad / (float)arc->rate_rad_s);
    return verdict;
}

/* To first order, the relative position is the elements times the partials of partials.h. In axes
 * that do not turn, it obeys p'' = G p, and the gravity gradient has |G| <= 2 mu / r^3.
 *
 * 1. Samples are h = STEP_RAD sqrt(1 - e) of eccentric anomaly apart. As |d ln r / dE| <= e / eta,
 *    the radius changes by under 1.2 times within a step, which lasts dt <= h r_max / (n a). So
 *    |G| dt^2 <= 2 h^2 1.2^2 / (1 - e) = 0.18.
 * 2. A path leaves its chord by at most max|p''| dt^2 / 8, which is 0.0225 max|p|. And max|p| is at
 *    most the longer end plus that much. So it stays within BOW of the longer end.
 * 3. With F = (1 + e) / eta, the partials are no longer than F for da, dlambda, dix and diy, and
 *    2 F for each part of de. The triangle inequality then gives fs_farthest_m.
 * 4. That theory leaves out J2's short-period terms, the squares of the elements, and how our own
 *    orbit differs from the reference. Each is a share of fs_farthest_m, of known order. Their
 *    factors are not proved: tests/firmware_c/test_range_bounds.py holds them to integrated orbits,
 *    with room to spare. */
#include "range_bounds.h"

#include "partials.h"

#define STEP_RAD 0.25f
#define BOW 0.025f
#define MAX_STEPS 96u /* two orbits, up to an eccentricity of 0.7 */

#define LEAST_ERROR 0.002f /* rounding, and taking a nearly equatorial orbit as one */
#define J2_ERROR 6.0f      /* times J2 (R / r)^2 at periapsis */
#define SQUARE_ERROR 3.0f  /* times an offset, over the radius of periapsis */
#define NODE_ERROR                                                                                 \
    2.0f /* times the angle between the two nodes, which turns the other elements                  \
          */
#define MAX_ERROR_SHARE 0.1f

/* Over the mean motion squared, at the reference's periapsis. That leaves 2 a tenth to spare, for
 * J2 and for our own periapsis, while the theory errs by under MAX_ERROR_SHARE. */
#define MAX_GRADIENT 2.25f
#define MAX_SINH_ARGUMENT2 6.0f /* up to which sinh(x) / x < 1 + x^2 / 6 + x^4 / 100 */

void fs_path_ahead_init(fs_path_ahead *path, const fs_body *body, const fs_reference *reference,
                        const fs_drift *drift, const fs_roe *own, double since_epoch_s) {
    float own_m[FS_ROE_COUNT];
    fs_roe_to_single(own, own_m);
    fs_chief_orbit_init(&path->chief, reference, drift, own, since_epoch_s);
    const float e = path->chief.e;
    path->eccentric = fs_solve_kepler(e, 0.0f, path->chief.anomaly_rad);
    path->step_rad = STEP_RAD * fs_sqrtf(1.0f - e);
    path->step = fs_direction_of(path->step_rad);
    path->periapsis =
        (fs_direction){(float)reference->periapsis.cos, (float)reference->periapsis.sin};
    path->eta = fs_sqrtf(1.0f - e * e);
    path->fastest = (1.0f + e) / path->eta;
    path->cot_i = fs_absf((float)reference->cot_i);
    path->a_m = (float)reference->at_epoch.mean.a_m;

    const float periapsis_m = path->a_m * (1.0f - e);
    const float nearness = (float)body->radius_m / periapsis_m;
    const float unlike_m = fs_absf(own_m[FS_DA]) + fs_absf(own_m[FS_DEX]) + fs_absf(own_m[FS_DEY]) +
                           (1.0f + path->cot_i) * fs_absf(own_m[FS_DIX]) +
                           (reference->is_equatorial ? fs_absf(own_m[FS_DIY]) : 0.0f);
    path->unlike = unlike_m / periapsis_m;
    path->error_share = LEAST_ERROR + J2_ERROR * fs_absf((float)body->j2) * nearness * nearness +
                        SQUARE_ERROR * path->unlike;
}

float fs_farthest_m(const fs_path_ahead *path, const float m[FS_ROE_COUNT], float ahead_s) {
    float most_m[FS_ROE_COUNT];
    for (size_t k = 0u; k < FS_ROE_COUNT; k++) {
        most_m[k] = fs_absf(m[k]);
    }
    for (size_t row = 0u; row < 3u; row++) {
        const float *const by = path->chief.drift->single_per_s[row];
        most_m[2u * row + 1u] +=
            ahead_s * (fs_absf(by[0]) * most_m[FS_DA] + fs_absf(by[1]) * most_m[FS_DEALONG] +
                       fs_absf(by[2]) * most_m[FS_DIX]);
    }
    return path->fastest * (most_m[FS_DA] + most_m[FS_DLAMBDA] + most_m[FS_DIX] + most_m[FS_DIY] +
                            2.0f * (most_m[FS_DEALONG] + most_m[FS_DEACROSS]));
}

/* Over a short time, by comparison with g'' = |G| g. Over a long one, by the most that Gauss's
 * equations can do to each element. */
float fs_max_leverage_s(const fs_path_ahead *path, float ahead_s) {
    const float rate_rad_s = path->chief.mean_motion_rad_s;
    const float nearness = 1.0f - path->chief.e;
    const float turn_rad = rate_rad_s * ahead_s;
    const float x2 = MAX_GRADIENT * turn_rad * turn_rad / (nearness * nearness * nearness);
    if (x2 <= MAX_SINH_ARGUMENT2) {
        return ahead_s * (1.0f + x2 * (1.0f / 6.0f + 0.01f * x2));
    }
    const float f = path->fastest;
    const float by_burn[FS_ROE_COUNT] = {2.0f * f, 3.0f * f, 2.3f, 2.3f, f, f};
    return fs_farthest_m(path, by_burn, ahead_s) / rate_rad_s;
}

/* On the axes of our periapsis. */
static fs_vec3f position_m(const fs_path_ahead *path, const float now_m[FS_ROE_COUNT],
                           fs_direction eccentric, float time_s) {
    const float e = path->chief.e;
    const float a_over_r = 1.0f / (1.0f - e * eccentric.cos);
    const fs_direction f = {(eccentric.cos - e) * a_over_r, path->eta * eccentric.sin * a_over_r};
    const float turn_rad = path->chief.argp_rad_s * time_s;
    const fs_direction u =
        fs_add_angles(fs_add_angles(f, path->periapsis),
                      (fs_direction){1.0f - 0.5f * turn_rad * turn_rad, turn_rad});
    float m[FS_ROE_COUNT];
    float radial[FS_IN_PLANE_COUNT];
    float transverse[FS_IN_PLANE_COUNT];
    fs_direction in_plane_m = {0.0f, 0.0f};
    fs_copy(m, now_m, sizeof m);
    fs_drift_single(path->chief.drift, time_s, m);
    fs_in_plane_partials(e, path->eta, f, radial, transverse);
    FS_UNROLLED
    for (size_t k = 0u; k < FS_IN_PLANE_COUNT; k++) {
        in_plane_m.cos += radial[k] * m[k];
        in_plane_m.sin += transverse[k] * m[k];
    }
    in_plane_m = fs_add_angles(in_plane_m, f);
    return (fs_vec3f){in_plane_m.cos, in_plane_m.sin,
                      radial[FS_DA] * (m[FS_DIX] * u.sin - m[FS_DIY] * u.cos)};
}

float fs_range_floor_m(const fs_path_ahead *path, const float m[FS_ROE_COUNT], float ahead_s) {
    const fs_chief_orbit *const chief = &path->chief;
    const float e = chief->e;
    const float size_m = fs_farthest_m(path, m, ahead_s);
    const float node_m = path->cot_i * (fs_absf(m[FS_DIX]) + fs_absf(m[FS_DIY]));
    const float node_share = NODE_ERROR * node_m / path->a_m;
    const float share =
        path->error_share + node_share + SQUARE_ERROR * size_m / (path->a_m * (1.0f - e));
    if (!(share < MAX_ERROR_SHARE)) {
        return 0.0f;
    }
    /* The node turns our eccentricity vector too, and the elements allow only for the reference's.
     */
    const float turned = (node_share + path->error_share) * e + SQUARE_ERROR * path->unlike;
    const float error_m = share * size_m + turned * path->fastest * node_m;
    const float per_rate_s = 1.0f / chief->anomaly_rad_s;
    fs_direction eccentric = path->eccentric;
    fs_vec3f from_m = fs_zerof();
    float least_m = size_m;
    for (size_t n = 0u; n <= MAX_STEPS && least_m > error_m; n++) {
        const float time_s =
            per_rate_s * ((float)n * path->step_rad - e * (eccentric.sin - path->eccentric.sin));
        const fs_vec3f to_m = position_m(path, m, eccentric, time_s);
        if (n > 0u) {
            const fs_vec3f nearest_m = fs_betweenf(from_m, to_m, fs_nearest_share(from_m, to_m));
            const float longer_m = fs_sqrtf(fs_maxf(fs_dotf(from_m, from_m), fs_dotf(to_m, to_m)));
            least_m = fs_minf(least_m, fs_normf(nearest_m) - BOW * longer_m);
            if (time_s >= ahead_s) {
                return fs_maxf(0.0f, least_m - error_m);
            }
        }
        from_m = to_m;
        eccentric = fs_add_angles(eccentric, path->step);
    }
    return 0.0f;
}

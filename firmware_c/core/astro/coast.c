#include "coast.h"

#define CHORDS_A_LAP 16.0f /* on a circular orbit */
#define MAX_CHORDS_A_LAP 48u
#define FAR_M 1e30f
#define MAX_PARTS 12u       /* into which a chord that comes near is cut, */
#define MAX_BULGE 0.005f    /* until the path strays from each by this share of the radius */
#define THEORY_ERROR 0.004f /* of the relative orbit's size: J2's short-period terms */

/* The neighbour's place, from the sphere's centre, and what the burn adds to it. */
typedef struct {
    float eccentric_rad;
    float time_s;
    fs_vec3f coasting_m;
    fs_vec3f burn_m;
} path_point;

/* What the elements do to the position at one anomaly. */
typedef struct {
    float x[FS_IN_PLANE_COUNT];
    float y[FS_IN_PLANE_COUNT];
    float z[2];
} position_rows;

typedef struct {
    const fs_chief_orbit *chief;
    const fs_coast *coast;
    const fs_coast_limit *limit;
    const float *burn_m;
    /* Of the lap that is being searched. */
    float swing_m;  /* bounds the periodic part of the path's curvature */
    float along_m;  /* the margin along the track, */
    float radius_m; /* and the sphere with the margin across it */
    fs_pass nearest;
    /* No point of the last lap that was searched came nearer than this across the track. */
    float sideways_m;
    float sideways_s; /* when that lap began */
    float sideways_m_s;
} search;

void fs_chief_orbit_init(fs_chief_orbit *chief, const fs_reference *reference,
                         const fs_drift *drift, const fs_roe *own, double since_epoch_s) {
    const double anomaly_rad_s = fs_anomaly_rad_s(reference);
    const float raised = (float)own->m[FS_DA] / (float)reference->at_epoch.mean.a_m;
    chief->drift = drift;
    chief->e = (float)reference->e;
    chief->mean_motion_rad_s = (float)reference->rates.mean_motion_rad_s;
    chief->anomaly_rad =
        (float)fs_wrap(fs_anomaly_at_epoch_rad(reference) + anomaly_rad_s * since_epoch_s +
                       fs_lead_rad(reference, own));
    chief->anomaly_rad_s = (float)anomaly_rad_s * fs_clampf(1.0f - 1.5f * raised, 0.5f, 1.5f);
    chief->argp_rad =
        (float)fs_wrap(reference->argp_at_epoch_rad + reference->rates.argp_rad_s * since_epoch_s);
    chief->argp_rad_s = (float)reference->rates.argp_rad_s;
}

static float eccentric_at_rad(const fs_chief_orbit *chief, float time_s) {
    return fs_eccentric_anomaly_rad(chief->e, chief->anomaly_rad + chief->anomaly_rad_s * time_s);
}

static fs_direction periapsis_at(const fs_chief_orbit *chief, float time_s) {
    return fs_direction_of(chief->argp_rad + chief->argp_rad_s * time_s);
}

void fs_phase_at(const fs_chief_orbit *chief, float time_s, fs_gauss_terms *phase) {
    fs_set_phase(phase, chief->e, eccentric_at_rad(chief, time_s), periapsis_at(chief, time_s));
}

void fs_change_by_burn(const fs_chief_orbit *chief, const fs_gauss_terms *phase, float time_s,
                       fs_vec3f burn_m, float change_m[FS_ROE_COUNT]) {
    for (size_t k = 0u; k < FS_IN_PLANE_COUNT; k++) {
        change_m[k] = burn_m.x * phase->by_radial[k] + burn_m.y * phase->by_transverse[k];
    }
    change_m[FS_DIX] = burn_m.z * phase->by_normal[0];
    change_m[FS_DIY] = burn_m.z * phase->by_normal[1];
    fs_drift_single(chief->drift, -time_s, change_m);
}

static float hypotenuse(float a, float b) {
    return fs_sqrtf(a * a + b * b);
}

void fs_allow_for_burn(fs_coast *coast, float sigma_m) {
    coast->da_sigma_m = hypotenuse(coast->da_sigma_m, 2.0f * sigma_m);
    coast->sideways_sigma_m = hypotenuse(coast->sideways_sigma_m, 2.0f * sigma_m);
}

float fs_along_sigma_m(const fs_chief_orbit *chief, const fs_coast *coast, float time_s) {
    const float mean_da_m = hypotenuse(coast->da_sigma_m, 0.5f * coast->da_rate_sigma_m_s * time_s);
    return hypotenuse(coast->dlambda_sigma_m, 1.5f * chief->mean_motion_rad_s * time_s * mean_da_m);
}

/* The partials of perifocal.c, turned through the flight-path angle. Returns the time. */
static float find_rows(const fs_chief_orbit *chief, float eccentric_rad, position_rows *rows) {
    const float e = chief->e;
    const fs_direction eccentric = fs_direction_of(eccentric_rad);
    const float time_s =
        (eccentric_rad - e * eccentric.sin - chief->anomaly_rad) / chief->anomaly_rad_s;
    const float eta = fs_sqrtf(1.0f - e * e);
    const float r_over_a = 1.0f - e * eccentric.cos;
    const float r_over_p = r_over_a / (eta * eta);
    const fs_direction f = {(eccentric.cos - e) / r_over_a, eta * eccentric.sin / r_over_a};
    const fs_direction w = periapsis_at(chief, time_s);
    const float radial[FS_IN_PLANE_COUNT] = {r_over_a, e * f.sin / eta, -f.cos, -f.sin / eta};
    const float transverse[FS_IN_PLANE_COUNT] = {
        0.0f, eta / r_over_a, (1.0f + r_over_p) * f.sin,
        -(e * (1.0f + eta * eta / (1.0f + eta)) + f.cos * (2.0f + e * f.cos)) * r_over_p / eta};
    const float speed = hypotenuse(radial[FS_DLAMBDA], transverse[FS_DLAMBDA]);
    const fs_direction climb = {transverse[FS_DLAMBDA] / speed, radial[FS_DLAMBDA] / speed};
    for (size_t k = 0u; k < FS_IN_PLANE_COUNT; k++) {
        rows->x[k] = climb.cos * radial[k] - climb.sin * transverse[k];
        rows->y[k] = climb.sin * radial[k] + climb.cos * transverse[k];
    }
    rows->z[0] = r_over_a * (w.sin * f.cos + w.cos * f.sin);
    rows->z[1] = r_over_a * (w.sin * f.sin - w.cos * f.cos);
    return time_s;
}

static void drift_to(const fs_chief_orbit *chief, const float now_m[FS_ROE_COUNT],
                     float da_rate_m_s, float time_s, float then_m[FS_ROE_COUNT]) {
    for (size_t k = 0u; k < FS_ROE_COUNT; k++) {
        then_m[k] = now_m[k];
    }
    then_m[FS_DA] += 0.5f * da_rate_m_s * time_s; /* the drift goes by the mean `da` */
    fs_drift_single(chief->drift, time_s, then_m);
    then_m[FS_DA] += 0.5f * da_rate_m_s * time_s;
}

static fs_vec3f position_m(const fs_chief_orbit *chief, const position_rows *rows,
                           const float now_m[FS_ROE_COUNT], float da_rate_m_s, float time_s) {
    float m[FS_ROE_COUNT];
    drift_to(chief, now_m, da_rate_m_s, time_s, m);
    fs_vec3f sum_m = {0.0f, 0.0f, rows->z[0] * m[FS_DIX] + rows->z[1] * m[FS_DIY]};
    for (size_t k = 0u; k < FS_IN_PLANE_COUNT; k++) {
        sum_m.x += rows->x[k] * m[k];
        sum_m.y += rows->y[k] * m[k];
    }
    return sum_m;
}

static void find_point(search *at, float eccentric_rad, path_point *point) {
    position_rows rows;
    const float time_s = find_rows(at->chief, eccentric_rad, &rows);
    at->nearest.work++;
    point->eccentric_rad = eccentric_rad;
    point->time_s = time_s;
    point->coasting_m =
        fs_addf(position_m(at->chief, &rows, at->coast->m, at->coast->da_rate_m_s, time_s),
                at->limit->centre_m);
    point->burn_m = at->burn_m != NULL
                        ? fs_scalef(-1.0f, position_m(at->chief, &rows, at->burn_m, 0.0f, time_s))
                        : fs_zerof();
}

static fs_vec3f nearest_on_m(fs_vec3f from_m, fs_vec3f to_m) {
    return fs_betweenf(from_m, to_m, fs_nearest_share(from_m, to_m));
}

/* The point of a parallelogram that is nearest the origin, as its shares of the two sides. */
static void find_nearest(fs_vec3f corner_m, fs_vec3f a_m, fs_vec3f b_m, float shares[2]) {
    const fs_vec3f normal_m2 = fs_crossf(a_m, b_m);
    const float area_m4 = fs_dotf(normal_m2, normal_m2);
    const float of_a_m4 = fs_dotf(fs_crossf(b_m, corner_m), normal_m2);
    const float of_b_m4 = fs_dotf(fs_crossf(corner_m, a_m), normal_m2);
    if (of_a_m4 > 0.0f && of_a_m4 < area_m4 && of_b_m4 > 0.0f && of_b_m4 < area_m4) {
        shares[0] = of_a_m4 / area_m4;
        shares[1] = of_b_m4 / area_m4;
        return;
    }
    float least_m2 = 0.0f;
    for (size_t edge = 0u; edge < (fs_dotf(b_m, b_m) > 0.0f ? 4u : 1u); edge++) {
        const size_t free_side = edge % 2u;
        const float fixed = edge < 2u ? 0.0f : 1.0f;
        const fs_vec3f from_m = fs_add_scaledf(corner_m, fixed, free_side == 0u ? b_m : a_m);
        const fs_vec3f to_m = fs_addf(from_m, free_side == 0u ? a_m : b_m);
        const fs_vec3f point_m = nearest_on_m(from_m, to_m);
        if (edge == 0u || fs_dotf(point_m, point_m) < least_m2) {
            least_m2 = fs_dotf(point_m, point_m);
            shares[free_side] = fs_nearest_share(from_m, to_m);
            shares[1u - free_side] = fixed;
        }
    }
}

static fs_vec3f sideways_m(fs_vec3f v_m) {
    return (fs_vec3f){v_m.x, 0.0f, v_m.z};
}

/* From the nearest point of the margin along the track. */
static fs_vec3f beyond_margin_m(fs_vec3f point_m, float along_m) {
    point_m.y -= fs_clampf(point_m.y, -along_m, along_m);
    return point_m;
}

/* Of what a chord sweeps during the burn. If the point that is nearest the track lies beyond the
 * margin along it, the nearest of all is on that side too. */
static void measure(search *at, const path_point *from, const path_point *to, float bulge_m) {
    const fs_vec3f chord_m = fs_subf(to->coasting_m, from->coasting_m);
    for (size_t end = 0u; end < (at->burn_m != NULL ? 2u : 1u); end++) {
        /* The sweep is a little twisted, so it is taken as two halves, from its two ends. */
        const float half = at->burn_m != NULL ? 0.5f : 0.0f;
        const fs_vec3f burn_m = fs_betweenf(from->burn_m, to->burn_m, 0.5f);
        const fs_vec3f corner_m = fs_add_scaledf(from->coasting_m, (float)end, from->burn_m);
        const fs_vec3f a_m = fs_add_scaledf(chord_m, (float)end, fs_subf(to->burn_m, from->burn_m));
        const fs_vec3f b_m = fs_scalef(end == 0u ? half : -half, burn_m);
        float shares[2];
        at->nearest.work += 2u;
        find_nearest(sideways_m(corner_m), sideways_m(a_m), sideways_m(b_m), shares);
        const float ahead_m = corner_m.y + shares[0] * a_m.y + shares[1] * b_m.y;
        if (fs_absf(ahead_m) > at->along_m) {
            fs_vec3f shifted_m = corner_m;
            shifted_m.y -= ahead_m > 0.0f ? at->along_m : -at->along_m;
            find_nearest(shifted_m, a_m, b_m, shares);
        }
        const fs_vec3f point_m =
            fs_add_scaledf(fs_add_scaledf(corner_m, shares[0], a_m), shares[1], b_m);
        const float gap_m =
            fs_normf(beyond_margin_m(point_m, at->along_m)) - at->radius_m - bulge_m;
        if (!(gap_m >= at->nearest.gap_m)) {
            at->nearest.gap_m = gap_m;
            at->nearest.eccentric_rad =
                from->eccentric_rad + shares[0] * (to->eccentric_rad - from->eccentric_rad);
        }
    }
}

/* From 0 to the span of two values, once each may have moved by its own amount. */
static float off_span(float first, float first_moved, float second, float second_moved) {
    const float low =
        fs_minf(first + fs_minf(0.0f, first_moved), second + fs_minf(0.0f, second_moved));
    const float high =
        fs_maxf(first + fs_maxf(0.0f, first_moved), second + fs_maxf(0.0f, second_moved));
    return fs_maxf(0.0f, fs_maxf(low, -high));
}

static float bulge_of_m(const search *at, const path_point *from, const path_point *to) {
    const float width_rad = to->eccentric_rad - from->eccentric_rad;
    return 0.125f * width_rad * width_rad * at->swing_m;
}

static void set_margins(search *at, float time_s) {
    const fs_coast *const coast = at->coast;
    const float e = at->chief->e;
    at->along_m = at->limit->sigmas * fs_along_sigma_m(at->chief, coast, time_s) *
                  fs_sqrtf((1.0f + e) / (1.0f - e));
    at->radius_m =
        at->limit->radius_m +
        at->limit->sigmas * hypotenuse(coast->sideways_sigma_m, coast->da_rate_sigma_m_s * time_s);
}

/* Of the box about what a chord sweeps. */
static fs_vec3f nearest_corner_m(const path_point *from, const path_point *to) {
    return (fs_vec3f){off_span(from->coasting_m.x, from->burn_m.x, to->coasting_m.x, to->burn_m.x),
                      off_span(from->coasting_m.y, from->burn_m.y, to->coasting_m.y, to->burn_m.y),
                      off_span(from->coasting_m.z, from->burn_m.z, to->coasting_m.z, to->burn_m.z)};
}

static bool may_be_nearest(const search *at, fs_vec3f corner_m, float bulge_m) {
    return !(fs_normf(beyond_margin_m(corner_m, at->along_m)) - at->radius_m - bulge_m >=
             at->nearest.gap_m);
}

static void search_chord(search *at, const path_point *from, const path_point *to, float error_m) {
    const float parts = fs_minf(
        (float)MAX_PARTS, fs_nearest_whole(0.5f + fs_sqrtf(bulge_of_m(at, from, to) /
                                                           (MAX_BULGE * at->limit->radius_m))));
    path_point ends[2];
    fs_copy(&ends[0], from, sizeof *from);
    for (size_t n = 1u; n <= MAX_PARTS; n++) {
        const bool is_last = !((float)n < parts);
        const path_point *const first = &ends[(n - 1u) % 2u];
        if (!is_last) {
            find_point(at,
                       from->eccentric_rad +
                           (float)n / parts * (to->eccentric_rad - from->eccentric_rad),
                       &ends[n % 2u]);
        }
        const path_point *const second = is_last ? to : &ends[n % 2u];
        set_margins(at, second->time_s);
        at->radius_m += error_m;
        const float bulge_m = bulge_of_m(at, first, second);
        const fs_vec3f corner_m = nearest_corner_m(first, second);
        at->sideways_m = fs_minf(at->sideways_m, fs_normf(sideways_m(corner_m)) - bulge_m);
        if (may_be_nearest(at, corner_m, bulge_m)) {
            measure(at, first, second, bulge_m);
        }
        if (is_last) {
            return;
        }
    }
}

/* Bounds how far the position strays from dlambda's own, in plane and across it. */
static float size_m(float e, const float m[FS_ROE_COUNT], float *along_m) {
    *along_m =
        (2.0f * hypotenuse(m[FS_DEALONG], m[FS_DEACROSS]) + e * fs_absf(m[FS_DA])) / (1.0f - e * e);
    return hypotenuse(*along_m, hypotenuse(m[FS_DIX], m[FS_DIY]));
}

/* Bounds how fast J2 and drag change the path across the track, from one lap to the next. */
static float sideways_m_s(const search *at) {
    const fs_chief_orbit *const chief = at->chief;
    const float *const now_m[2] = {at->coast->m, at->burn_m};
    float sum_m_s = fs_absf(at->coast->da_rate_m_s);
    for (size_t n = 0u; n < 2u && now_m[n] != NULL; n++) {
        float m[FS_ROE_COUNT];
        drift_to(chief, now_m[n], at->coast->da_rate_m_s, at->limit->to_s, m);
        sum_m_s +=
            (fs_absf(m[FS_DEACROSS] - now_m[n][FS_DEACROSS]) +
             fs_absf(m[FS_DIY] - now_m[n][FS_DIY])) /
                at->limit->to_s +
            fs_absf(chief->argp_rad_s) *
                hypotenuse(m[FS_DIX], fs_maxf(fs_absf(m[FS_DIY]), fs_absf(now_m[n][FS_DIY])));
    }
    return sum_m_s / (1.0f - chief->e);
}

static void search_lap(search *at, float from_rad, float to_rad, float from_s, float to_s) {
    const float e = at->chief->e;
    const float *const now_m[2] = {at->coast->m, at->burn_m};
    float dlambda_m[2][2] = {{0.0f, 0.0f}, {0.0f, 0.0f}};
    float swing_m = 0.0f;
    float along_swing_m = 0.0f;
    for (size_t n = 0u; n < 2u && now_m[n] != NULL; n++) {
        float m[FS_ROE_COUNT];
        float along_m;
        for (size_t end = 0u; end < 2u; end++) {
            drift_to(at->chief, now_m[n], n == 0u ? at->coast->da_rate_m_s : 0.0f,
                     end == 0u ? from_s : to_s, m);
            dlambda_m[n][end] = n == 0u ? m[FS_DLAMBDA] : -m[FS_DLAMBDA];
        }
        swing_m += size_m(e, m, &along_m);
        along_swing_m += along_m;
    }
    const float slowest = fs_sqrtf((1.0f - e) / (1.0f + e));
    const float off_m =
        off_span(dlambda_m[0][0], dlambda_m[1][0], dlambda_m[0][1], dlambda_m[1][1]);
    const float decay_m = fs_absf(at->coast->da_rate_m_s) * (to_s - from_s);
    const float error_m = THEORY_ERROR * swing_m;
    at->nearest.work++;
    set_margins(at, to_s);
    if (slowest * off_m - (1.0f + e) * along_swing_m - 1.2f * decay_m -
            fs_absf(at->limit->centre_m.y) - at->along_m - at->radius_m - error_m >=
        at->nearest.gap_m) {
        return;
    }
    if (at->sideways_m - at->sideways_m_s * (from_s - at->sideways_s) - at->radius_m - error_m >=
        fs_maxf(at->nearest.gap_m, -at->radius_m)) {
        return;
    }
    at->sideways_m = FAR_M;
    at->sideways_s = from_s;
    const float along_m = at->along_m;
    const float radius_m = at->radius_m + error_m;
    const float drift_m =
        fs_absf(dlambda_m[0][1] - dlambda_m[0][0]) + fs_absf(dlambda_m[1][1] - dlambda_m[1][0]);
    const float chords = fs_maxf(1.0f, fs_nearest_whole(CHORDS_A_LAP * (1.0f + 2.0f * e) *
                                                        (to_rad - from_rad) / FS_TWO_PI_F));
    at->swing_m = (swing_m + e * (off_m + drift_m)) / (1.0f - e);
    path_point ends[2];
    find_point(at, from_rad, &ends[0]);
    for (size_t n = 1u; n <= MAX_CHORDS_A_LAP && (float)n <= chords; n++) {
        find_point(at, from_rad + (float)n / chords * (to_rad - from_rad), &ends[n % 2u]);
        at->along_m = along_m;
        at->radius_m = radius_m;
        const float bulge_m = bulge_of_m(at, &ends[(n - 1u) % 2u], &ends[n % 2u]);
        const fs_vec3f corner_m = nearest_corner_m(&ends[0], &ends[1]);
        if (may_be_nearest(at, corner_m, bulge_m)) {
            search_chord(at, &ends[(n - 1u) % 2u], &ends[n % 2u], error_m);
        } else {
            at->sideways_m = fs_minf(at->sideways_m, fs_normf(sideways_m(corner_m)) - bulge_m);
        }
    }
}

fs_pass fs_nearest_pass(const fs_chief_orbit *chief, const fs_coast *coast,
                        const fs_coast_limit *limit, const float *burn_m, float enough_m) {
    const float first_rad = eccentric_at_rad(chief, limit->from_s);
    const float last_rad = eccentric_at_rad(chief, limit->to_s);
    const float lap_s = FS_TWO_PI_F / chief->anomaly_rad_s;
    search at = {chief,  coast, limit, burn_m, 0.0f, 0.0f, 0.0f, {enough_m, first_rad, 4u},
                 -FAR_M, 0.0f,  0.0f};
    at.sideways_m_s = sideways_m_s(&at);
    for (size_t lap = 0u; lap < 2u * FS_MAX_COAST_ORBITS; lap++) {
        const float from_rad = first_rad + FS_TWO_PI_F * (float)lap;
        const float from_s = limit->from_s + lap_s * (float)lap;
        if (!(from_rad < last_rad) || (limit->stops_early && at.nearest.gap_m < enough_m)) {
            break;
        }
        search_lap(&at, from_rad, fs_minf(last_rad, from_rad + FS_TWO_PI_F), from_s,
                   fs_minf(limit->to_s, from_s + lap_s));
    }
    return at.nearest;
}

float fs_gap_at_pass_m(const fs_chief_orbit *chief, const fs_coast *coast,
                       const fs_coast_limit *limit, fs_pass pass, fs_vec3f *leverage) {
    search at = {chief, coast, limit, NULL, 0.0f, 0.0f, 0.0f, pass, 0.0f, 0.0f, 0.0f};
    position_rows rows;
    fs_gauss_terms phase;
    float along_m;
    const float time_s = find_rows(chief, pass.eccentric_rad, &rows);
    set_margins(&at, time_s);
    const fs_vec3f off_m = beyond_margin_m(
        fs_addf(position_m(chief, &rows, coast->m, coast->da_rate_m_s, time_s), limit->centre_m),
        at.along_m);
    const fs_vec3f away = fs_normf(off_m) > 0.0f ? fs_unitf(off_m) : (fs_vec3f){0.6f, 0.0f, 0.8f};
    float by_axis[3];
    fs_phase_at(chief, 0.0f, &phase);
    for (size_t axis = 0u; axis < 3u; axis++) {
        float change_m[FS_ROE_COUNT];
        fs_change_by_burn(chief, &phase, 0.0f,
                          (fs_vec3f){(float)(axis == 0u), (float)(axis == 1u), (float)(axis == 2u)},
                          change_m);
        by_axis[axis] = -fs_dotf(away, position_m(chief, &rows, change_m, 0.0f, time_s));
    }
    *leverage = fs_vec3f_of(by_axis);
    return fs_normf(off_m) - at.radius_m - THEORY_ERROR * size_m(chief->e, coast->m, &along_m);
}

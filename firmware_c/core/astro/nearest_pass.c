/* The search of a coast for its nearest pass: lap by lap, then chord by chord, leaving out each
 * that a cheap bound clears. During a burn a chord sweeps a parallelogram. */
#include "coast_path.h"

#define CHORDS_A_LAP 16.0f /* on a circular orbit */
#define MAX_CHORDS_A_LAP 48u
#define MAX_PARTS 8u    /* into which a chord that comes near is cut, */
#define MAX_BULGE 0.01f /* until the path strays from each by this share of the radius */
#define FAR_M 1e30f

/* The neighbour's place, from the sphere's centre, and what the burn adds to it. */
typedef struct {
    float eccentric_rad;
    float time_s;
    fs_vec3f coasting_m;
    fs_vec3f burn_m;
} path_point;

typedef struct {
    const fs_chief_orbit *chief;
    const fs_coast *coast;
    const fs_coast_limit *limit;
    bool has_burn;
    fs_drifting coasting;
    fs_drifting burn;
    fs_pass nearest;
    uint32_t max_work;
    float stopped_s; /* the end of the limit, unless the work ran out before */

    /* Of the lap that is being searched. */
    float swing_m;
    float curvature_m; /* bounds the path's, in a radian squared */

    /* No point of the last lap that was searched came nearer than this across the track. */
    float sideways_m;
    float sideways_s;   /* when that lap began */
    float sideways_m_s; /* bounds how fast J2 and drag change that */
} search;

static void find_point(search *at, float eccentric_rad, path_point *point) {
    fs_position_partials partials;
    fs_position_partials_at(at->chief, eccentric_rad, &partials);
    at->nearest.work++;
    point->eccentric_rad = eccentric_rad;
    point->time_s = partials.time_s;
    point->coasting_m = fs_addf(fs_coast_position_m(&partials, &at->coasting), at->limit->centre_m);
    point->burn_m = at->has_burn ? fs_coast_position_m(&partials, &at->burn) : fs_zerof();
}

static float share_of(float closing_m2, float length_m2) {
    return closing_m2 <= 0.0f ? 0.0f : (closing_m2 < length_m2 ? closing_m2 / length_m2 : 1.0f);
}

/* The point of a parallelogram that is nearest the origin, and its share of side `a`. Clamping the
 * plane's nearest point on one side, and then solving for each in turn, finds it exactly. */
static fs_vec3f nearest_m(fs_vec3f corner_m, fs_vec3f a_m, fs_vec3f b_m, float *along_a) {
    const fs_vec3f normal_m2 = fs_crossf(a_m, b_m);
    const float first =
        share_of(fs_dotf(fs_crossf(b_m, corner_m), normal_m2), fs_dotf(normal_m2, normal_m2));
    const float along_b =
        share_of(-fs_dotf(fs_add_scaledf(corner_m, first, a_m), b_m), fs_dotf(b_m, b_m));
    const fs_vec3f from_m = fs_add_scaledf(corner_m, along_b, b_m);
    *along_a = share_of(-fs_dotf(from_m, a_m), fs_dotf(a_m, a_m));
    return fs_add_scaledf(from_m, *along_a, a_m);
}

static fs_vec3f across_track_m(fs_vec3f v_m) {
    return (fs_vec3f){v_m.x, 0.0f, v_m.z};
}

/* What a chord sweeps is a little twisted, so it is taken as two halves, from its two ends. */
typedef struct {
    fs_vec3f corner_m;
    fs_vec3f chord_m;
    fs_vec3f burn_m;
} half_sweep;

static void find_half(const path_point *from, const path_point *to, float end, half_sweep *half) {
    half->corner_m = fs_add_scaledf(from->coasting_m, end, from->burn_m);
    half->chord_m = fs_subf(fs_add_scaledf(to->coasting_m, end, to->burn_m), half->corner_m);
    half->burn_m = fs_scalef(0.25f - 0.5f * end, fs_addf(from->burn_m, to->burn_m));
}

/* The distance from the track, less what the twist may hide. */
static float least_sideways_m(search *at, const path_point *from, const path_point *to) {
    float least_m = FAR_M;
    for (size_t end = 0u; end < (at->has_burn ? 2u : 1u); end++) {
        half_sweep half;
        float share;
        find_half(from, to, (float)end, &half);
        least_m = fs_minf(
            least_m, fs_normf(nearest_m(across_track_m(half.corner_m), across_track_m(half.chord_m),
                                        across_track_m(half.burn_m), &share)));
        at->nearest.work++;
    }
    return least_m - 0.25f * fs_normf(across_track_m(fs_subf(to->burn_m, from->burn_m)));
}

/* The distance to a capsule is least from one of its ends, or else from its side. */
static void measure(search *at, const path_point *from, const path_point *to, fs_capsule capsule) {
    for (size_t end = 0u; end < (at->has_burn ? 2u : 1u); end++) {
        half_sweep half;
        float share;
        find_half(from, to, (float)end, &half);
        fs_vec3f point_m = nearest_m(across_track_m(half.corner_m), across_track_m(half.chord_m),
                                     across_track_m(half.burn_m), &share);
        const fs_vec3f from_m = fs_add_scaledf(half.corner_m, share, half.chord_m);
        const fs_vec3f burn_m = across_track_m(half.burn_m);
        const float ahead_m =
            from_m.y + half.burn_m.y * share_of(-fs_dotf(from_m, burn_m), fs_dotf(burn_m, burn_m));
        if (fs_absf(ahead_m) > capsule.along_m) {
            const float cap_m = ahead_m > 0.0f ? capsule.along_m : -capsule.along_m;
            half.corner_m.y -= cap_m;
            point_m = nearest_m(half.corner_m, half.chord_m, half.burn_m, &share);
            point_m.y += cap_m;
        }
        const float gap_m = fs_normf(fs_off_axis_m(point_m, capsule)) - capsule.radius_m;
        at->nearest.work += 2u;
        if (!(gap_m >= at->nearest.gap_m)) {
            at->nearest.gap_m = gap_m;
            at->nearest.eccentric_rad =
                from->eccentric_rad + share * (to->eccentric_rad - from->eccentric_rad);
        }
    }
}

/* From 0 to the span of two values, once each may have moved by its own amount. */
static float off_span(float first, float first_moved, float second, float second_moved) {
    const float middle = 0.5f * (first + second) + 0.25f * (first_moved + second_moved);
    const float half = 0.5f * fs_absf(second - first + 0.5f * (second_moved - first_moved)) +
                       0.5f * fs_maxf(fs_absf(first_moved), fs_absf(second_moved));
    return fs_maxf(0.0f, fs_absf(middle) - half);
}

static float bulge_of_m(const search *at, const path_point *from, const path_point *to) {
    const float width_rad = to->eccentric_rad - from->eccentric_rad;
    return 0.125f * width_rad * width_rad * at->curvature_m;
}

/* By the box about what it sweeps, and then by its distance from the track. */
static bool may_be_nearest(search *at, const path_point *from, const path_point *to,
                           fs_capsule capsule, bool is_last_word) {
    const float bulge_m = bulge_of_m(at, from, to);
    const float enough_m = at->nearest.gap_m + capsule.radius_m + bulge_m;
    const float along_m =
        fs_maxf(0.0f, off_span(from->coasting_m.y, from->burn_m.y, to->coasting_m.y, to->burn_m.y) -
                          capsule.along_m);
    float sideways_m =
        fs_hypotf(off_span(from->coasting_m.x, from->burn_m.x, to->coasting_m.x, to->burn_m.x),
                  off_span(from->coasting_m.z, from->burn_m.z, to->coasting_m.z, to->burn_m.z));
    if (!(fs_hypotf(along_m, sideways_m) >= enough_m)) {
        sideways_m = fs_maxf(sideways_m, least_sideways_m(at, from, to));
    }
    const bool may_be = !(fs_hypotf(along_m, sideways_m) >= enough_m);
    if (is_last_word || !may_be) {
        at->sideways_m = fs_minf(at->sideways_m, sideways_m - bulge_m);
    }
    return may_be;
}

static void search_chord(search *at, const path_point *from, const path_point *to) {
    const float parts = fs_minf(
        (float)MAX_PARTS, fs_nearest_whole(0.5f + fs_sqrtf(bulge_of_m(at, from, to) /
                                                           (MAX_BULGE * at->limit->radius_m))));
    fs_capsule capsule = fs_capsule_at(at->chief, at->coast, at->limit, at->swing_m, to->time_s);
    const float radius_m = capsule.radius_m;
    path_point points[2];
    const path_point *first = from;
    for (size_t n = 1u; first != to; n++) {
        const path_point *second = to;
        if ((float)n < parts) {
            find_point(at,
                       from->eccentric_rad +
                           (float)n / parts * (to->eccentric_rad - from->eccentric_rad),
                       &points[n % 2u]);
            second = &points[n % 2u];
        }
        capsule.radius_m = radius_m;
        if (may_be_nearest(at, first, second, capsule, true)) {
            capsule.radius_m += bulge_of_m(at, first, second);
            measure(at, first, second, capsule);
        }
        first = second;
    }
}

static void search_chords(search *at, float from_rad, float to_rad, fs_capsule capsule) {
    const float chords =
        fs_maxf(1.0f, fs_nearest_whole(CHORDS_A_LAP * (1.0f + 2.0f * at->chief->e) *
                                       (to_rad - from_rad) / FS_TWO_PI_F));
    path_point ends[2];
    find_point(at, from_rad, &ends[0]);
    for (size_t n = 1u; n <= MAX_CHORDS_A_LAP && (float)n <= chords; n++) {
        find_point(at, from_rad + (float)n / chords * (to_rad - from_rad), &ends[n % 2u]);
        at->nearest.work++;
        if (may_be_nearest(at, &ends[(n - 1u) % 2u], &ends[n % 2u], capsule, false)) {
            search_chord(at, &ends[(n - 1u) % 2u], &ends[n % 2u]);
        }
        if (at->nearest.work >= at->max_work && ends[n % 2u].time_s > at->limit->from_s) {
            at->stopped_s = fs_minf(at->stopped_s, ends[n % 2u].time_s);
            return;
        }
    }
}

/* A lap is clear if it is far enough along the track, or an earlier one was far enough across it.
 */
static void search_lap(search *at, float from_rad, float to_rad, float from_s, float to_s) {
    const float e = at->chief->e;
    const fs_swing coasting = fs_swing_at(&at->coasting, e, to_s);
    const fs_swing burn = fs_swing_at(&at->burn, e, to_s);
    const float off_m =
        off_span(fs_dlambda_at_m(&at->coasting, from_s), fs_dlambda_at_m(&at->burn, from_s),
                 fs_dlambda_at_m(&at->coasting, to_s), fs_dlambda_at_m(&at->burn, to_s));
    const float decay_m = 1.2f * fs_absf(at->coasting.da_rate_m_s) * (to_s - from_s);
    at->swing_m = coasting.all_m + burn.all_m;
    at->nearest.work += 2u;
    const fs_capsule capsule = fs_capsule_at(at->chief, at->coast, at->limit, at->swing_m, to_s);
    const float along_m = fs_sqrtf((1.0f - e) / (1.0f + e)) * off_m -
                          (1.0f + e) * (coasting.along_m + burn.along_m) - decay_m -
                          fs_absf(at->limit->centre_m.y) - capsule.along_m;
    const float sideways_m = at->sideways_m - at->sideways_m_s * (from_s - at->sideways_s);
    if (fs_hypotf(fs_maxf(0.0f, along_m), fs_maxf(0.0f, sideways_m)) - capsule.radius_m >=
        at->nearest.gap_m) {
        return;
    }
    const float drift_m =
        (to_s - from_s) * (fs_absf(at->coasting.rates_m_s[0]) + fs_absf(at->burn.rates_m_s[0]));
    at->curvature_m = (at->swing_m + e * (off_m + drift_m)) / (1.0f - e);
    at->sideways_m = FAR_M;
    at->sideways_s = from_s;
    search_chords(at, from_rad, to_rad, capsule);
}

static float sideways_m_s(const fs_chief_orbit *chief, const fs_drifting *of, float until_s) {
    const float di_m =
        fs_hypotf(of->m[FS_DIX], fs_absf(of->m[FS_DIY]) + until_s * fs_absf(of->rates_m_s[2]));
    return (fs_absf(of->da_rate_m_s) + fs_absf(of->rates_m_s[1]) + fs_absf(of->rates_m_s[2]) +
            fs_absf(chief->argp_rad_s) * di_m) /
           (1.0f - chief->e);
}

fs_pass fs_nearest_pass_so_far(const fs_chief_orbit *chief, const fs_coast *coast,
                               const fs_coast_limit *limit, const float *burn_m, float enough_m,
                               uint32_t max_work, float *reached_s) {
    const float first_rad = fs_eccentric_at_rad(chief, limit->from_s);
    const float last_rad = fs_eccentric_at_rad(chief, limit->to_s);
    const float lap_s = FS_TWO_PI_F / chief->anomaly_rad_s;
    search at;
    fs_clear(&at, sizeof at);
    at.chief = chief;
    at.coast = coast;
    at.limit = limit;
    at.has_burn = burn_m != NULL;
    at.nearest = (fs_pass){enough_m, first_rad, 8u};
    at.max_work = max_work;
    at.stopped_s = limit->to_s;
    fs_drifting_init(&at.coasting, chief, 1.0f, coast->m, coast->da_rate_m_s);
    if (burn_m != NULL) {
        fs_drifting_init(&at.burn, chief, -1.0f, burn_m, 0.0f);
    }
    at.sideways_m_s =
        sideways_m_s(chief, &at.coasting, limit->to_s) + sideways_m_s(chief, &at.burn, limit->to_s);
    for (size_t lap = 0u; lap < 2u * FS_MAX_COAST_ORBITS; lap++) {
        const float from_rad = first_rad + FS_TWO_PI_F * (float)lap;
        const float from_s = limit->from_s + lap_s * (float)lap;
        if (!(from_rad < last_rad) || at.stopped_s < limit->to_s ||
            (limit->stops_early && at.nearest.gap_m < enough_m)) {
            break;
        }
        search_lap(&at, from_rad, fs_minf(last_rad, from_rad + FS_TWO_PI_F), from_s,
                   fs_minf(limit->to_s, from_s + lap_s));
    }
    *reached_s = at.stopped_s;
    return at.nearest;
}

fs_pass fs_nearest_pass(const fs_chief_orbit *chief, const fs_coast *coast,
                        const fs_coast_limit *limit, const float *burn_m, float enough_m) {
    float reached_s;
    return fs_nearest_pass_so_far(chief, coast, limit, burn_m, enough_m, UINT32_MAX, &reached_s);
}

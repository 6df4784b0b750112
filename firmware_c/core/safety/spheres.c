#include "spheres.h"

#define MARGIN 0.02f /* of the radius, for the chords and for a frame that turns steadily */
#define MARGIN_SIGMAS 3.0f
#define SLACK 0.25f            /* of the margin: a crossing by less is not corrected */
#define BOUND_TOLERANCE 0.003f /* of the burn */
#define CORRECTION_RATE 10.0f  /* a crossing is corrected in a tenth of the time until it */
#define BEFORE_NEIGHBOURS_S -0.5f
#define AFTER_NEIGHBOURS_S 1e30f
#define MAX_CONE_SHARE 0.5f /* of a cone's radius, for its margin */
/* Of the range: deeper than this, a wall says nothing of the way back. */
#define MAX_DEPTH_SHARE 0.5f

/* One sphere, as one scan sees it. */
typedef struct {
    float side;    /* 1 to keep out, -1 to keep in */
    float limit_m; /* the radius, with its margin */
    float margin_m;
} boundary;

void fs_place_spheres(fs_sphere_check *check, const fs_state *own, const fs_state *target) {
    check->target_m = fs_to_single(target->position_m);
    check->target_m_s = fs_to_single(target->velocity_m_s);
    const fs_vec3f position_m = fs_addf(fs_to_single(own->position_m), check->target_m);
    const fs_vec3f spin_m_s = fs_crossf(
        fs_unitf(position_m), fs_addf(fs_to_single(own->velocity_m_s), check->target_m_s));
    check->up = fs_unitf(position_m);
    check->pole = fs_unitf(spin_m_s);
    check->rate_rad_s = fs_normf(spin_m_s) / fs_normf(position_m);
}

/* About the pole, by the small angle between two samples. */
static fs_vec3f turned(const fs_sphere_check *check, fs_vec3f vector, float duration_s) {
    const float angle_rad = check->rate_rad_s * duration_s;
    const float square = angle_rad * angle_rad;
    const fs_vec3f across = fs_crossf(check->pole, vector);
    return fs_add_scaledf(fs_add_scaledf(vector, angle_rad * (1.0f - square / 6.0f), across),
                          0.5f * square * (1.0f - square / 12.0f), fs_crossf(check->pole, across));
}

/* The share of the way along a chord at which it is worst placed. */
static float worst_share(const boundary *edge, const fs_vec3f ends_m[2]) {
    return edge->side > 0.0f ? fs_nearest_share(ends_m[0], ends_m[1]) : 1.0f;
}

static float gap_m(const boundary *edge, const fs_vec3f ends_m[2], float share) {
    return edge->side * (fs_normf(fs_betweenf(ends_m[0], ends_m[1], share)) - edge->limit_m);
}

/* Raises `excess_m_s`, and sets `bound`, if the burn breaks this sphere's bound by more. */
static void scan(const fs_sphere_check *check, const fs_sphere *sphere, fs_vec3f burn_m_s,
                 float *excess_m_s, fs_half_space *bound) {
    const fs_vec3f local_m = fs_to_single(sphere->centre_m);
    boundary edge;
    edge.side = sphere->keep_out ? 1.0f : -1.0f;
    edge.margin_m = MARGIN * (float)sphere->radius_m + MARGIN_SIGMAS * check->noise_m;
    edge.limit_m = (float)sphere->radius_m + edge.side * edge.margin_m;
    fs_vec3f centre_m =
        fs_add_scaledf(fs_add_scaledf(fs_scalef(local_m.x, check->up), local_m.z, check->pole),
                       local_m.y, fs_crossf(check->pole, check->up));
    const float least_m_s = BOUND_TOLERANCE * fs_normf(burn_m_s);
    fs_vec3f coasting_m[2]; /* the centre from us, at a chord's ends */
    fs_vec3f burning_m[2];
    coasting_m[0] = coasting_m[1] = burning_m[1] = fs_addf(check->target_m, centre_m);
    const float depth_now_m = fs_minf(0.0f, gap_m(&edge, coasting_m, 1.0f));

    for (size_t n = 1u; n < check->prediction->count; n++) {
        const fs_sample *const from = &check->prediction->samples[n - 1u];
        const fs_sample *const to = &check->prediction->samples[n];
        centre_m = turned(check, centre_m, to->time_s - from->time_s);
        coasting_m[0] = coasting_m[1];
        burning_m[0] = burning_m[1];
        coasting_m[1] = fs_addf(fs_position_at(to, check->target_m, check->target_m_s), centre_m);
        burning_m[1] = fs_subf(coasting_m[1], fs_moved_m(to, check->centre_s, burn_m_s));

        const float share = worst_share(&edge, burning_m);
        const float due_s = from->time_s + share * (to->time_s - from->time_s);
        const float kept =
            1.0f - fs_minf(1.0f, CORRECTION_RATE * check->step_s / fs_maxf(due_s, check->step_s));
        const float coast_gap_m = gap_m(&edge, coasting_m, worst_share(&edge, coasting_m));
        /* From inside the margin, the way out is a steady one. Else each tick could creep on. */
        const float goal_m =
            fs_minf(depth_now_m * (1.0f - due_s / check->horizon_s), -SLACK * edge.margin_m);
        const float short_m =
            goal_m + kept * fs_minf(0.0f, coast_gap_m - goal_m) - gap_m(&edge, burning_m, share);
        if (!(short_m > 0.0f)) {
            continue;
        }
        const fs_vec3f safer =
            fs_scalef(-edge.side, fs_unitf(fs_betweenf(burning_m[0], burning_m[1], share)));
        const fs_vec3f leverage_s = fs_betweenf(fs_leverage_s(from, check->centre_s, safer),
                                                fs_leverage_s(to, check->centre_s, safer), share);
        const float lever_s = fs_normf(leverage_s);
        if (lever_s > 0.0f && short_m > fs_maxf(*excess_m_s, least_m_s) * lever_s) {
            *excess_m_s = short_m / lever_s;
            bound->normal = fs_unitf(leverage_s);
            bound->min_m_s = fs_dotf(bound->normal, burn_m_s) + *excess_m_s;
            bound->due_s = BEFORE_NEIGHBOURS_S;
        }
    }
}

/* Likewise, of the corridors. A cone is convex, so a chord is in it if its ends are. */
static void scan_corridors(const fs_sphere_check *check, fs_vec3f burn_m_s, float *excess_m_s,
                           fs_half_space *bound) {
    const fs_corridors *const corridors = check->spheres->corridors;
    const float least_m_s = BOUND_TOLERANCE * fs_normf(burn_m_s);
    fs_vec3f up = check->up;
    float turned_s = 0.0f;
    float now_m = 0.0f;
    for (size_t n = 0u; n < check->prediction->count; n++) {
        const fs_sample *const sample = &check->prediction->samples[n];
        up = turned(check, up, sample->time_s - turned_s);
        turned_s = sample->time_s;
        const fs_vec3f along = fs_crossf(check->pole, up);
        const fs_vec3f inertial_m =
            fs_subf(fs_moved_m(sample, check->centre_s, burn_m_s),
                    fs_position_at(sample, check->target_m, check->target_m_s));
        const fs_vec3f local_m = {fs_dotf(inertial_m, up), fs_dotf(inertial_m, along),
                                  fs_dotf(inertial_m, check->pole)};
        const fs_wall wall = fs_wall_at(corridors, local_m);
        const float range_m = fs_normf(local_m);
        const float margin_m =
            fs_minf(MARGIN * range_m + MARGIN_SIGMAS * check->noise_m,
                    MAX_CONE_SHARE * corridors->of[wall.corridor].sine * range_m);
        const float gap_m = wall.clearance_m - margin_m;
        now_m = n == 0u ? fs_minf(0.0f, gap_m) : now_m;
        const float goal_m =
            fs_minf(now_m * (1.0f - sample->time_s / check->horizon_s), -SLACK * margin_m);
        if (!(gap_m < goal_m)) {
            continue;
        }
        const fs_vec3f off = fs_off_wall(corridors, wall, local_m);
        const fs_vec3f leverage_s = fs_leverage_s(
            sample, check->centre_s,
            fs_add_scaledf(fs_add_scaledf(fs_scalef(off.x, up), off.y, along), off.z, check->pole));
        const float lever_s = fs_normf(leverage_s);
        /* It aims for the margin itself, so that the next round is not short again. */
        if (lever_s > 0.0f && goal_m - gap_m > fs_maxf(*excess_m_s, least_m_s) * lever_s) {
            *excess_m_s = (goal_m - gap_m) / lever_s;
            bound->normal = fs_unitf(leverage_s);
            bound->min_m_s =
                fs_dotf(bound->normal, burn_m_s) + *excess_m_s + SLACK * margin_m / lever_s;
            bound->due_s = AFTER_NEIGHBOURS_S;
        }
        if (wall.clearance_m < -MAX_DEPTH_SHARE * range_m) {
            return;
        }
    }
}

bool fs_keeps_to_spheres(fs_sphere_check *check, fs_vec3f burn_m_s, fs_half_space *bound) {
    float excess_m_s = 0.0f;
    for (size_t k = 0u; k < check->spheres->count; k++) {
        scan(check, &check->spheres->of[k], burn_m_s, &excess_m_s, bound);
    }
    if (!(excess_m_s > 0.0f) && check->spheres->corridors != NULL && !check->waives_corridors) {
        scan_corridors(check, burn_m_s, &excess_m_s, bound);
        check->has_met_corridor = check->has_met_corridor || excess_m_s > 0.0f;
    }
    return !(excess_m_s > 0.0f);
}

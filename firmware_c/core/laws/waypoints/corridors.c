/* How the law keeps to its approach corridors, and how it knows when it may not. */
#include "memory.h"

#define DOUBT_SIGMAS 2.0f /* of the root of three variances: 3.5 of any one, if they are equal */
#define MIN_DOUBT_M 0.05f
#define REACTION_TICKS 2.0f
#define WARNING_RAD 0.1f      /* of a coast that we cannot change, for whoever can */
#define BINDING_DOUBTS 1.5f   /* after an abort, so that noise does not lose them again at once */
#define BINDING_SHARE 0.05f   /* of the cone's radius, likewise */
#define NEAR_RANGES 2.0f      /* beyond this, the corridors are far away */
#define TOLERANCE_SHARE 0.25f /* of a goal's clearance */
#define STRIDE_SHARE 0.25f    /* of the range */
#define MAX_HURRY 1.25        /* a retimed leg's speed, over the timetable's */
#define MOUTH_RANGES 1.3f     /* where a leg ends that leads to a corridor */
#define ON_TRACK_RANGES 1.7f
#define FAR_RANGES 5.0f
#define AT_MOUTH_RANGES 0.5f
#define ROUND_RANGES 1.15f /* the way round to a corridor's mouth keeps this far out */

static fs_vec3f here_m(const law_memory *law) {
    return fs_to_single(law->tick.state.position_m);
}

/* How far we may be from where we think, so long from now. */
static float doubt_m(const law_memory *law, float ahead_s) {
    const fs_track *const track = law->tick.track;
    return MIN_DOUBT_M +
           DOUBT_SIGMAS * (fs_position_sigma_m(track) + ahead_s * fs_velocity_sigma_m_s(track));
}

static float present_doubt_m(const law_memory *law) {
    return doubt_m(law, REACTION_TICKS * (float)law->view->step_s);
}

double fs_corridor_clearance_m(const law_memory *law, const fs_vec3 *point_m) {
    return (double)(fs_wall_at(&law->approach.corridors, fs_to_single(*point_m)).clearance_m -
                    present_doubt_m(law));
}

bool fs_is_off_corridors(const law_memory *law) {
    return fs_has_corridors(law) && law->approach.binding == FS_CORRIDORS_RELEASED;
}

double fs_tolerance_m(const law_memory *law, const fs_vec3 *goal_m) {
    if (!fs_has_corridors(law)) {
        return law->config.tolerance_m;
    }
    const float room_m = fs_wall_at(&law->approach.corridors, fs_to_single(*goal_m)).clearance_m;
    return room_m > 0.0f ? fs_min(law->config.tolerance_m, (double)(TOLERANCE_SHARE * room_m))
                         : law->config.tolerance_m;
}

fs_path_verdict fs_check_burn_in_corridors(law_memory *law, double margin_m) {
    const fs_aimed_burn *const burn = &law->tick.burn;
    const fs_corridors *const corridors = &law->approach.corridors;
    fs_proof *const proof = &law->tick.proof;
    if (!fs_has_corridors(law)) {
        return FS_PATH_SAFE;
    }
    const float room_m = (float)margin_m + present_doubt_m(law);
    if (burn->middle_s > 0.0) { /* its corner is rounded only while it lasts */
        const float burning_m = room_m + (float)fs_corner_m(burn);
        proof->reached_s = 0.0;
        fs_path_verdict verdict =
            fs_check_corridors(corridors, burning_m, &law->tick.coast, burn->middle_s, proof);
        if (verdict == FS_PATH_SAFE) {
            verdict = fs_check_corridors(corridors, burning_m, &burn->onward,
                                         burn->middle_s - burn->wait_s, proof);
        }
        if (verdict != FS_PATH_SAFE) {
            return verdict;
        }
    }
    proof->reached_s = burn->middle_s;
    return fs_check_corridors(corridors, room_m, &burn->onward, burn->time_to_go_s - burn->middle_s,
                              proof);
}

double fs_shortest_approach_s(const law_memory *law) {
    const fs_leg *const leg = &law->leg;
    const double range_m = fs_norm(leg->goal_m);
    if (!(range_m < (double)law->approach.corridors.range_m)) {
        return 0.0;
    }
    const double planned_m_s =
        leg->duration_s > 0.0 ? fs_distance(&leg->start.position_m, &leg->goal_m) / leg->duration_s
                              : 0.0;
    return fs_distance(&law->tick.state.position_m, &leg->goal_m) /
           fs_max(MAX_HURRY * planned_m_s, (double)STRIDE_SHARE * range_m / law->tick.hop_s);
}

/* ---- The way back to a point ---- */

void fs_begin_detour(law_memory *law) {
    const fs_corridors *const corridors = &law->approach.corridors;
    fs_leg *const leg = &law->leg;
    const fs_vec3f goal_m = fs_to_single(leg->goal_m);
    const fs_corridor *const goals = &corridors->of[fs_wall_at(corridors, goal_m).corridor];
    const float range_m = fs_normf(here_m(law));
    const fs_vec3f mouth_m = fs_scalef(MOUTH_RANGES * corridors->range_m, goals->axis);
    const bool is_lined_up =
        fs_normf(fs_subf(here_m(law), mouth_m)) < AT_MOUTH_RANGES * corridors->range_m ||
        (range_m < NEAR_RANGES * corridors->range_m &&
         range_m * goals->cosine < fs_dotf(here_m(law), goals->axis));
    if (fs_normf(goal_m) < corridors->range_m && range_m > corridors->range_m && !is_lined_up) {
        leg->is_detour = true;
        leg->beyond_m = leg->goal_m;
        /* From far off, a leg to any mouth but one along the track would cut through the range. */
        const float on_track_m =
            (here_m(law).y < 0.0f ? -ON_TRACK_RANGES : ON_TRACK_RANGES) * corridors->range_m;
        leg->goal_m = fs_to_double(range_m > FAR_RANGES * corridors->range_m
                                       ? (fs_vec3f){0.0f, on_track_m, 0.0f}
                                       : mouth_m);
    }
}

void fs_end_detour(fs_leg *leg) {
    if (leg->is_detour) {
        leg->is_detour = false;
        leg->goal_m = leg->beyond_m;
        /* Once it has been flown, its cost and speed are no guide to the rest. */
        leg->duration_s = leg->has_begun ? 0.0 : leg->duration_s;
    }
}

static fs_vec3f stride_to_m(fs_vec3f from_m, fs_vec3f to_m, float length_m) {
    const fs_vec3f way_m = fs_subf(to_m, from_m);
    return fs_normf(way_m) > length_m ? fs_scalef(length_m, fs_unitf(way_m)) : way_m;
}

/* Outside the corridors' range, towards the direction of a point. */
static fs_vec3f round_to_m(float radius_m, fs_vec3f from_m, fs_vec3f to_m, float length_m) {
    const fs_vec3f out = fs_unitf(from_m);
    const fs_vec3f bearing = fs_unitf(to_m);
    const float range_m = fs_normf(from_m);
    if (range_m > radius_m + length_m) {
        return stride_to_m(from_m, to_m, length_m);
    }
    fs_vec3f aside = fs_add_scaledf(bearing, -fs_dotf(bearing, out), out);
    if (fs_dotf(bearing, out) < 0.0f) { /* from straight behind, either side will do */
        const fs_vec3f tie_break = fs_crossf(out, (fs_vec3f){0.1f, 0.0f, 1.0f});
        aside = fs_unitf(fs_add_scaledf(aside, 0.01f, tie_break));
    }
    const float turn = fs_maxf(0.0f, length_m - fs_absf(radius_m - range_m)) / radius_m;
    const fs_vec3f next = fs_unitf(fs_addf(out, stride_to_m(fs_zerof(), aside, turn)));
    return stride_to_m(from_m, fs_scalef(radius_m, next), length_m);
}

fs_vec3 fs_stride_in_corridors_m(const law_memory *law, const fs_vec3 *stride_m) {
    const fs_corridors *const corridors = &law->approach.corridors;
    const fs_vec3f from_m = here_m(law);
    const fs_vec3f goal_m = fs_to_single(law->station.point_m);
    const fs_wall wall = fs_wall_at(corridors, from_m);
    const fs_wall goal_wall = fs_wall_at(corridors, goal_m);
    const fs_corridor *const ours = &corridors->of[wall.corridor];
    const fs_corridor *const goals = &corridors->of[goal_wall.corridor];
    const float range_m = fs_normf(from_m);
    const float radius_m = ROUND_RANGES * corridors->range_m;
    const float length_m = fs_minf(fs_normf(fs_to_single(*stride_m)), STRIDE_SHARE * range_m);
    const float room_m = 0.5f * fs_minf(goal_wall.clearance_m, fs_absf(wall.clearance_m));
    const bool is_goal_inside = fs_normf(goal_m) < corridors->range_m;
    const bool is_same_funnel = is_goal_inside && ours->funnel == goals->funnel;
    if (!(goal_wall.clearance_m > 0.0f) ||
        fs_wall_of_chord(corridors, from_m, goal_m).clearance_m >= room_m) {
        return fs_to_double(stride_to_m(fs_zerof(), fs_to_single(*stride_m), length_m));
    }
    const bool is_in_cone = range_m * ours->cosine < fs_dotf(from_m, ours->axis);
    if ((wall.is_cone || is_in_cone) && (is_same_funnel || range_m < corridors->range_m)) {
        /* To the axis, and along it as fast as there is room. */
        const float ahead_m = fs_maxf(0.0f, wall.clearance_m);
        const float wanted_m = (is_same_funnel ? fs_normf(goal_m) : radius_m) - range_m;
        const float along_m = range_m + fs_clampf(wanted_m, -ahead_m, ahead_m);
        return fs_to_double(stride_to_m(from_m, fs_scalef(along_m, ours->axis), length_m));
    }
    const fs_vec3f mouth_m = is_goal_inside ? fs_scalef(radius_m, goals->axis) : goal_m;
    return fs_to_double(round_to_m(radius_m, from_m, mouth_m, length_m));
}

/* ---- The watch ---- */

/* How far ahead the coast must be clear. While the law steers, that is as long as it would take to
 * stop, but not beyond its next burn. If it cannot, or was overruled, there is a warning besides.
 */
static float watched_s(const law_memory *law, const fs_view *view) {
    const tick_view *const tick = &law->tick;
    const float step_s = (float)view->step_s;
    const float speed_m_s = fs_normf(fs_to_single(tick->state.velocity_m_s));
    const float stopping_s = REACTION_TICKS * step_s + (float)view->slew_s +
                             0.5f * speed_m_s * (float)tick->burn_s_per_m_s;
    const bool only_coasts =
        law->phase == FS_TOUR_PHASE_DRIFTING || law->phase == FS_TOUR_PHASE_PARKED;
    if (view->is_overridden || view->was_guarded || law->phase == FS_TOUR_PHASE_STOPPING) {
        return stopping_s;
    }
    if (!tick->can_fire || only_coasts) {
        return stopping_s + WARNING_RAD / (float)law->rate_rad_s;
    }
    float next_s = 0.0f;
    if (law->phase == FS_TOUR_PHASE_COASTING && !tick->ends_burn) {
        next_s = (float)tick->next_s;
    } else if (law->phase == FS_TOUR_PHASE_HOVERING && !law->station.is_burning) {
        next_s = (float)(law->station.due_s - law->now_s);
    }
    return fs_clampf(next_s, step_s, stopping_s);
}

/* With the burn that has just been fired, whoever asked for it. */
static bool is_sure_to_stay(const law_memory *law, const fs_view *view, fs_wall *wall) {
    const tick_view *const tick = &law->tick;
    const fs_corridors *const corridors = &law->approach.corridors;
    const float ahead_s = watched_s(law, view);
    const float margin_m =
        tick->can_fire && tick->track->is_fresh ? present_doubt_m(law) : doubt_m(law, ahead_s);
    const fs_vec3 fired_m_s = fs_vec3_of(view->fired_m_s);
    const fs_arc *coast = &tick->coast;
    double from_s = 0.0;
    fs_state state;
    fs_arc onward;
    fs_proof proof;
    fs_clear(&proof, sizeof proof);
    if (!fs_is_zero(fired_m_s)) {
        from_s = view->fired_centre_s;
        if (fs_check_corridors(corridors, margin_m, coast, from_s, &proof) != FS_PATH_SAFE) {
            return false;
        }
        fs_arc_at(coast, from_s, &state);
        state.velocity_m_s =
            fs_add(state.velocity_m_s, fs_to_rtn(&tick->target_orbit.axes, fired_m_s));
        fs_arc_from(law->rate_rad_s, &state, &onward);
        coast = &onward;
    }
    if (fs_check_corridors(corridors, margin_m, coast, fs_max(0.0, (double)ahead_s - from_s),
                           &proof) == FS_PATH_SAFE) {
        return true;
    }
    fs_arc_at(coast, proof.reached_s - from_s, &state);
    *wall = fs_wall_at(corridors, fs_to_single(state.position_m));
    return false;
}

void fs_update_binding(law_memory *law) {
    fs_approach *const approach = &law->approach;
    const fs_view *const view = law->view;
    if (view->is_aborted) {
        approach->binding = FS_CORRIDORS_ABORTED;
    } else if (approach->binding == FS_CORRIDORS_ABORTED && view->mode == FS_MODE_CONTROLLING) {
        approach->binding = FS_CORRIDORS_RELEASED;
    }
    if (law->tick.track != NULL && approach->binding < FS_CORRIDORS_BINDING) {
        const fs_wall wall = fs_wall_at(&approach->corridors, here_m(law));
        const float clear_m = approach->binding == FS_CORRIDORS_UNSEEN
                                  ? 0.0f
                                  : BINDING_DOUBTS * present_doubt_m(law) +
                                        BINDING_SHARE * approach->corridors.of[wall.corridor].sine *
                                            fs_normf(here_m(law));
        approach->binding =
            wall.clearance_m > clear_m ? FS_CORRIDORS_BINDING : FS_CORRIDORS_RELEASED;
    }
}

void fs_watch_corridors(law_memory *law, const fs_view *view, fs_guidance *out) {
    fs_approach *const approach = &law->approach;
    if (approach->binding != FS_CORRIDORS_BINDING) {
        return;
    }
    if (law->tick.track == NULL) {
        if (approach->is_near && law->now_s > approach->sure_until_s) {
            fs_send_event(out, FS_EVENT_CORRIDOR_LOST, FS_NO_SUBJECT, (double)approach->nearest);
        }
        return;
    }
    fs_wall wall = fs_wall_at(&approach->corridors, here_m(law));
    approach->nearest = wall.corridor;
    approach->is_near = fs_normf(here_m(law)) < NEAR_RANGES * approach->corridors.range_m;
    if (is_sure_to_stay(law, view, &wall)) {
        approach->sure_until_s = law->now_s + (double)watched_s(law, view) - view->step_s;
    } else {
        fs_send_event(out, FS_EVENT_CORRIDOR_LOST, FS_NO_SUBJECT, (double)wall.corridor);
    }
}

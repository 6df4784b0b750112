/* What a chaser does with no leg to fly: it stops and hovers. Where the thruster cannot hold a
 * hover, it parks on a closed relative orbit instead. */
#include "memory.h"

#define LONGEST_HOP_RAD 1.0
#define UNMODELLED_SHARE 0.02 /* of the range: the offset that J2 and eccentricity act like */
#define BAND_SIGMAS 2.0
#define RETURN_SHARE 0.2  /* of full thrust, for gaining and losing speed on the way back */
#define RETURN_RAD 0.4    /* the time constant of a long way back */
#define HOP_DUTY 0.5      /* a hop with a longer burn is out of reach */
#define ROUND_RAD 0.25f   /* the longest stride round a sphere, */
#define ROUND_RADII 1.05f /* and its distance from the centre */
#define BACK_IN_SHARE 0.1 /* of the depth outside a corridor, that the way back may add */
#define TRIM_RAD FS_PI    /* between corrections of the parking orbit */

void fs_come_to_rest(law_memory *law, const fs_vec3 *point_m) {
    law->phase = law->config.hovers != 0u ? FS_TOUR_PHASE_STOPPING : FS_TOUR_PHASE_DRIFTING;
    law->station.is_measured = point_m == NULL;
    law->station.comes_back = point_m != NULL;
    law->station.point_m = point_m != NULL ? *point_m : law->tick.state.position_m;
}

fs_vec3 fs_hop_m_s(const law_memory *law, const fs_state *from, const fs_vec3 *to_m, double hop_s) {
    fs_state wanted = *from;
    (void)fs_aim_leg_m(law->rate_rad_s, to_m, hop_s, &wanted);
    return fs_sub(wanted.velocity_m_s, from->velocity_m_s);
}

double fs_hover_m_s2(const law_memory *law, const fs_vec3 *point_m) {
    return law->rate_rad_s * law->rate_rad_s *
           fs_norm((fs_vec3){3.0 * point_m->x, 0.0, point_m->z});
}

/* The share of full thrust that holding still here takes. */
static double hover_duty(const law_memory *law) {
    return fs_hover_m_s2(law, &law->tick.state.position_m) * law->view->step_s /
           law->view->max_delta_v_m_s;
}

double fs_hover_band_m(const law_memory *law) {
    return fs_max(fs_tolerance_m(law, &law->station.point_m),
                  BAND_SIGMAS * (double)fs_position_sigma_m(law->tick.track));
}

/* Noise costs about the same at each burn, so fewer are cheaper. A hop is as long as it can be
 * while its bulge, and the error of its burn, each stay within half of the band. */
static double long_hop_s(const law_memory *law, double distance_m) {
    const double rate_rad_s = law->rate_rad_s;
    const double band_m = fs_max(fs_hover_band_m(law), distance_m);
    const double falling_m_s2 =
        fs_hover_m_s2(law, &law->station.point_m) +
        rate_rad_s * rate_rad_s * UNMODELLED_SHARE * fs_norm(law->station.point_m);
    const double error_m_s =
        (double)fs_velocity_sigma_m_s(law->tick.track) + law->view->min_delta_v_m_s;
    const double longest_s = (distance_m < band_m ? LONGEST_HOP_RAD : RETURN_RAD) / rate_rad_s;
    return fs_whole_ticks_s(law, fs_min(fs_min(longest_s, fs_sqrt(4.0 * band_m / falling_m_s2)),
                                        0.5 * band_m / error_m_s));
}

/* A stride round a keep-out sphere that is in the way back; zero if none is. */
static fs_vec3 way_round_m(const fs_spheres *spheres, fs_vec3f here_m, fs_vec3f end_m,
                           float length_m) {
    const fs_vec3f way = fs_unitf(fs_subf(end_m, here_m));
    for (size_t k = 0u; k < spheres->count; k++) {
        const fs_vec3f centre_m = fs_to_single(spheres->of[k].centre_m);
        const float radius_m = (float)spheres->of[k].radius_m;
        const fs_vec3f from_m = fs_subf(here_m, centre_m);
        const fs_vec3f to_m = fs_subf(end_m, centre_m);
        const float share = fs_nearest_share(from_m, to_m);
        const fs_vec3f next_m =
            fs_add_scaledf(from_m, fs_minf(length_m, ROUND_RAD * radius_m), way);
        if (spheres->of[k].keep_out && share > 0.0f && share < 1.0f &&
            fs_normf(fs_betweenf(from_m, to_m, share)) < radius_m) {
            const float clear_m = fs_maxf(fs_normf(next_m), ROUND_RADII * radius_m);
            return fs_to_double(
                fs_subf(fs_add_scaledf(centre_m, clear_m, fs_unitf(next_m)), here_m));
        }
    }
    return fs_zero();
}

/* How far a short hop may go on the way back: by what thrust can gain in a hop, lose in the
 * distance left, and hold against Coriolis. */
static double stride_m(const law_memory *law, double distance_m, double closing_m_s) {
    const double hop_s = law->tick.hop_s;
    const double thrust_m_s2 = fs_min(RETURN_SHARE, 0.3 * fs_max(0.0, HOP_DUTY - hover_duty(law))) *
                               law->view->max_delta_v_m_s / law->view->step_s;
    const double cruise_m_s =
        fs_max(FS_NEARBY_M / hop_s, distance_m * law->rate_rad_s / RETURN_RAD);
    const double reach_m_s =
        fs_min(fs_max(0.0, closing_m_s) + thrust_m_s2 * hop_s,
               fs_min(fs_sqrt(thrust_m_s2 * distance_m), 0.5 * thrust_m_s2 / law->rate_rad_s));
    return hop_s * fs_min(cruise_m_s, reach_m_s);
}

/* Returns the length of the next hop. Its goal is the hover point or, on a long way back, a point
 * on the way to it. */
static double plan_hop_s(const law_memory *law, const fs_state *from, bool may_be_long,
                         fs_vec3 *goal_m) {
    const fs_vec3 here_m = from->position_m;
    const double distance_m = fs_distance(&law->station.point_m, &here_m);
    *goal_m = law->station.point_m;
    const bool is_near = distance_m <= fs_max(FS_NEARBY_M, fs_hover_band_m(law));
    if ((may_be_long && is_near) || !law->tick.track->is_fresh) { /* no hops lead on unseen */
        return fs_max(law->tick.hop_s, long_hop_s(law, distance_m));
    }
    if (law->station.comes_back && distance_m > 0.0) {
        const fs_vec3 way = fs_scale(1.0 / distance_m, fs_sub(*goal_m, here_m));
        const double length_m = stride_m(law, distance_m, fs_dot(way, from->velocity_m_s));
        const fs_vec3 round_m = way_round_m(&law->tour.spheres, fs_to_single(here_m),
                                            fs_to_single(*goal_m), (float)length_m);
        const fs_vec3 step_m =
            fs_is_zero(round_m) ? fs_scale(fs_min(length_m, distance_m), way) : round_m;
        *goal_m =
            fs_add(here_m, fs_has_corridors(law) ? fs_stride_in_corridors_m(law, &step_m) : step_m);
    }
    return law->tick.hop_s;
}

static bool hop_keeps_to_corridors(law_memory *law) {
    if (!fs_has_corridors(law)) {
        return true;
    }
    const double clearance_m = fs_corridor_clearance_m(law, &law->tick.state.position_m);
    const double slack_m = fs_hover_band_m(law) + BACK_IN_SHARE * fs_max(0.0, -clearance_m);
    return fs_check_burn_in_corridors(law, fs_min(0.0, clearance_m - slack_m)) == FS_PATH_SAFE;
}

/* False if the hop is out of reach, or not safe. From the forbidden side it may lead back out. */
static bool aim_hop(law_memory *law, bool may_be_long) {
    fs_station *const station = &law->station;
    if (!station->is_burning) {
        station->due_s =
            law->now_s + plan_hop_s(law, &law->tick.state, may_be_long, &station->goal_m);
    }
    const double clearance_m = fs_clearance_m(&law->tour.spheres, &law->tick.state.position_m);
    const double margin_m = clearance_m < 0.0 ? clearance_m - fs_hover_band_m(law) : 0.0;
    fs_clear(&law->tick.burn, sizeof law->tick.burn);
    return fs_aim_burn(law, &station->goal_m, station->due_s - law->now_s, NULL, 0.0) &&
           fs_check_burn(law, &law->tour.spheres, margin_m) == FS_PATH_SAFE &&
           hop_keeps_to_corridors(law) && fs_track_allows_burn(law);
}

/* At its end, or sooner if it has gone astray. */
static bool is_hop_over(law_memory *law) {
    fs_state end;
    if (fs_is_due(law, law->station.due_s)) {
        return true;
    }
    if (!fs_is_due(law, law->next_burn_s)) {
        return false;
    }
    law->next_burn_s = law->now_s + law->tick.hop_s;
    fs_arc_at(&law->tick.coast, law->station.due_s - law->now_s, &end);
    return fs_distance(&end.position_m, &law->station.goal_m) > fs_hover_band_m(law);
}

/* Hovering is a hop back to the same point, again and again. False if the point is far away, or the
 * way back to it is not safe. */
static bool hover(law_memory *law) {
    fs_station *const station = &law->station;
    if (!station->is_burning && !is_hop_over(law)) {
        return true;
    }
    if ((!station->comes_back && fs_distance(&station->point_m, &law->tick.state.position_m) >
                                     fs_max(FS_NEARBY_M, fs_hover_band_m(law))) ||
        !(aim_hop(law, true) || aim_hop(law, false))) {
        return false;
    }
    station->is_burning = true;
    law->next_burn_s = law->now_s + law->tick.hop_s;
    fs_fire_burn(law, law->tick.burn.delta_v_m_s);
    return true;
}

/* Brakes to a hop on the spot. This is the last resort, so its path is not checked. */
static void stop(law_memory *law) {
    const fs_state *const state = &law->tick.state;
    law->station.due_s = law->next_burn_s = law->now_s + law->tick.hop_s;
    fs_fire_burn(law, fs_hop_m_s(law, state, &state->position_m, law->tick.hop_s));
}

/* So that the slew is over in time. */
static void foresee_hop(law_memory *law) {
    fs_state then;
    fs_vec3 goal_m;
    law->tick.next_s = fs_max(0.0, law->station.due_s - law->now_s);
    fs_arc_at(&law->tick.coast, law->tick.next_s, &then);
    const double hop_s = plan_hop_s(law, &then, true, &goal_m);
    law->tick.next_m_s = fs_hop_m_s(law, &then, &goal_m, hop_s);
}

/* A coast's drift and centre are constants of the motion, so any thrust can change them in time. */
static fs_vec3 insertion_m_s(const fs_arc *coast, double centre_m) {
    return fs_scale(0.5 * coast->rate_rad_s,
                    (fs_vec3){coast->y_mean_m - centre_m, -coast->x_mean_m, 0.0});
}

/* The cheapest of a few closed orbits through this point that keeps to the spheres; failing that,
 * the one that does so for longest. */
static double choose_centre_m(const law_memory *law) {
    static const double SHARES[] = {1.0, 0.5, 0.0, 2.0, -1.0}; /* of the present centre */
    const fs_arc *const coast = &law->tick.coast;
    double best_m = coast->y_mean_m;
    double best_s = -1.0;
    for (size_t n = 0u; n < sizeof SHARES / sizeof *SHARES; n++) {
        const double centre_m = SHARES[n] * coast->y_mean_m;
        fs_state state = law->tick.state;
        fs_arc orbit;
        fs_proof proof;
        fs_clear(&proof, sizeof proof);
        state.velocity_m_s = fs_add(state.velocity_m_s, insertion_m_s(coast, centre_m));
        fs_arc_from(law->rate_rad_s, &state, &orbit);
        const double orbit_s = FS_TWO_PI / law->rate_rad_s;
        fs_path_verdict verdict = fs_check_arc(&law->tour.spheres, 0.0, &orbit, orbit_s, &proof);
        if (verdict == FS_PATH_SAFE && fs_has_corridors(law)) {
            proof.reached_s = 0.0;
            verdict = fs_check_corridors(&law->approach.corridors, 0.0f, &orbit, orbit_s, &proof);
        }
        if (verdict == FS_PATH_SAFE) {
            return centre_m;
        }
        if (proof.reached_s > best_s) {
            best_s = proof.reached_s;
            best_m = centre_m;
        }
    }
    return best_m;
}

static void park(law_memory *law) {
    const fs_vec3 burn_m_s = insertion_m_s(&law->tick.coast, law->station.centre_m);
    if (law->station.is_burning) {
        fs_fire_burn(law, burn_m_s);
    } else if (fs_is_due(law, law->station.due_s)) {
        /* Only along the track, for a drift that would restore the centre in one orbit. */
        fs_fire_burn(law, (fs_vec3){0.0, burn_m_s.y + burn_m_s.x * (1.0 / (3.0 * FS_PI)), 0.0});
    }
}

void fs_keep_station(law_memory *law) {
    fs_station *const station = &law->station;
    if (law->phase == FS_TOUR_PHASE_HOVERING && !hover(law)) {
        fs_come_to_rest(law, station->comes_back ? &station->point_m : NULL);
    }
    if (law->phase == FS_TOUR_PHASE_STOPPING && hover_duty(law) > FS_MAX_HOVER_DUTY) {
        fs_send_event(law->out, FS_EVENT_HOVER_ABANDONED, FS_NO_SUBJECT, hover_duty(law));
        law->phase = FS_TOUR_PHASE_PARKED;
        station->centre_m = choose_centre_m(law);
        station->is_burning = true;
    }
    if (law->phase == FS_TOUR_PHASE_STOPPING) {
        stop(law);
    } else if (law->phase == FS_TOUR_PHASE_PARKED) {
        park(law);
    }
    if (law->view->slew_s > 0.0 && law->phase == FS_TOUR_PHASE_HOVERING) {
        foresee_hop(law);
    }
}

void fs_end_station_burn(law_memory *law) {
    law->station.is_burning = false;
    if (law->phase == FS_TOUR_PHASE_PARKED) {
        law->station.due_s = law->now_s + TRIM_RAD / law->rate_rad_s;
    } else {
        law->phase = FS_TOUR_PHASE_HOVERING;
    }
}

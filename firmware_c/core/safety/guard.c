#include "guard.h"

#include "altitude.h"
#include "far_neighbours.h"

#define MAX_ROUNDS 5u        /* of solving, and scanning the answer for further bounds */
#define LEAST_SHARE 0.02f    /* of a demand, that is tried when no burn near all of it is allowed */
#define SIDESTEP 1.5f        /* of the blocked part of a continuous demand */
#define FULL_THRUST 0.99999f /* so that rounding does not report a saturation */
#define SIDESTEP_PACE 1.0f   /* keep-outs in a reaction time */

/* A neighbour that pushes us square against a sphere is passed at this sine, in keep-outs. */
#define SQUEEZE_SINE 0.5f
#define SQUEEZE_TIE_BREAK 0.03f
#define SQUEEZE_TICKS 10.0f /* within which the sidestep is begun, at the least */

/* A continuous demand that is blocked beyond both of these is made smaller, and is not turned. */
#define TURNED_RAD 0.5f
#define FAR_KEEP_OUTS 3.0f

/* A guard that acts late looks only so far ahead, except for a while after a conflict. */
#define LATE_RAD 1.0f
#define WARY_RAD 20.0f

/* Of a burn along the course, in place of the guard's own answer. */
#define COURSE_ROUNDS 2u
#define MAX_EVASION_RATIO 2.0f
#define MIN_PROGRESS 0.3f
#define NEARLY_ALONG 0.9f
#define COURSE_SLACK 0.05f /* the axes turn a little within the tick */

typedef struct {
    bool has_keep_out;
    fs_keep_out_check keep_out;
    bool has_passive_safety;
    fs_passive_check passive;
    bool is_passive_conflict; /* `conflict` is of a coast that only that check looks at */
    bool has_spheres; /* only once the demand has been found unsafe: the law checks its own */
    fs_sphere_check spheres;
    bool has_met_sphere;
    fs_half_space sphere_bound; /* the last that a burn broke */
    fs_altitude_check altitude;
    fs_half_spaces bounds;
    float max_m_s;
    fs_conflict conflict; /* of the last burn that was tried */
    bool only_evades;     /* the burn that was found has none of the demand in it */
    double shortfall_m;   /* likewise, of its periapsis */
} search;

/* Adds the bounds that a burn breaks. True if there are none. */
static bool is_allowed(search *guard, fs_vec3f burn_m_s) {
    guard->conflict.subject = guard->conflict.collider = FS_NO_SUBJECT;
    guard->conflict.is_urgent = false;
    if (guard->has_keep_out) {
        fs_scan(&guard->keep_out, burn_m_s, &guard->bounds, &guard->conflict);
    }
    guard->is_passive_conflict =
        guard->has_passive_safety &&
        fs_scan_coasts(&guard->passive, burn_m_s, &guard->bounds, &guard->conflict);
    const bool meets_sphere =
        guard->has_spheres && !fs_keeps_to_spheres(&guard->spheres, burn_m_s, &guard->sphere_bound);
    if (meets_sphere) {
        guard->has_met_sphere = true;
        fs_add_half_space(&guard->bounds, &guard->sphere_bound);
    }
    guard->shortfall_m = fs_periapsis_shortfall_m(&guard->altitude, fs_to_double(burn_m_s));
    if (guard->shortfall_m > 0.0) {
        fs_half_space bound;
        fs_altitude_bound(&guard->altitude, fs_to_double(burn_m_s), guard->shortfall_m, &bound);
        fs_add_half_space(&guard->bounds, &bound);
        return false;
    }
    return guard->conflict.subject == FS_NO_SUBJECT && !meets_sphere;
}

/* As far from `safe`, towards `wanted`, as the thruster reaches. */
static fs_vec3f within_reach_m_s(float max_m_s, fs_vec3f safe_m_s, fs_vec3f wanted_m_s) {
    const float max2 = max_m_s * max_m_s;
    if (fs_dotf(wanted_m_s, wanted_m_s) <= max2) {
        return wanted_m_s;
    }
    const fs_vec3f way = fs_unitf(fs_subf(wanted_m_s, safe_m_s));
    const float along_m_s = fs_dotf(safe_m_s, way);
    const float room2 = fs_maxf(0.0f, max2 - fs_dotf(safe_m_s, safe_m_s));
    return fs_add_scaledf(safe_m_s, fs_sqrtf(along_m_s * along_m_s + room2) - along_m_s, way);
}

/* The allowed burn nearest to `wanted`, going no further from `safe` than the thruster can. False
 * if the rounds ran out, or if it is out of reach. */
static bool solve(search *guard, fs_vec3f safe_m_s, fs_vec3f wanted_m_s, fs_vec3f *burn_m_s) {
    for (size_t round = 0u; round < MAX_ROUNDS; round++) {
        *burn_m_s = within_reach_m_s(guard->max_m_s, safe_m_s,
                                     fs_nearest_allowed_m_s(&guard->bounds, wanted_m_s));
        if (is_allowed(guard, *burn_m_s)) {
            return true;
        }
    }
    return false;
}

/* Continuous laws push straight at their goal, and two that meet head-on would stay there. So what
 * is blocked is turned aside, by a rule that sends the two opposite ways. This only gets them
 * moving: a law may have nothing to damp a faster sidestep. */
static fs_vec3f with_sidestep_m_s(const search *guard, fs_vec3f wanted_m_s) {
    const fs_keep_out_check *const check = &guard->keep_out;
    const fs_vec3f blocked_m_s =
        fs_subf(wanted_m_s, fs_nearest_allowed_m_s(&guard->bounds, wanted_m_s));
    const fs_vec3f axis = fs_unitf(fs_add_scaledf(check->pole, 0.3f, check->up));
    const fs_vec3f aside_m_s = fs_crossf(axis, blocked_m_s);
    const fs_vec3f aside = fs_unitf(aside_m_s);
    const fs_state *const relative =
        &fs_locate_track(check->navigation, guard->conflict.subject)->relative;
    const float enough_m_s =
        check->keep_out_m * (SIDESTEP_PACE / check->reaction_s + check->rate_rad_s);
    const float room_m_s = enough_m_s - fs_normf(fs_to_single(relative->velocity_m_s));
    const float size_m_s = fs_minf(SIDESTEP * fs_normf(aside_m_s), 0.5f * fs_maxf(0.0f, room_m_s));
    return fs_add_scaledf(wanted_m_s, size_m_s, aside);
}

/* Between a neighbour and a sphere the two bounds nearly oppose, and a burn sideways seems to gain
 * next to nothing, though it is the way out. True if a bound was added to ask for one. */
static bool ask_to_step_aside(search *guard, const fs_half_space *of_neighbour) {
    const fs_keep_out_check *const check = &guard->keep_out;
    const fs_vec3f off_sphere = guard->sphere_bound.normal;
    const float cosine = fs_dotf(of_neighbour->normal, off_sphere);
    const fs_vec3f aside = fs_add_scaledf(of_neighbour->normal, -cosine, off_sphere);
    const float short_m = (SQUEEZE_SINE - fs_normf(aside)) * check->keep_out_m;
    if (!(cosine < 0.0f && short_m > 0.0f)) {
        return false;
    }
    const fs_vec3f tie_break = fs_unitf(
        fs_crossf(off_sphere, fs_crossf(fs_add_scaledf(check->pole, 0.3f, check->up), off_sphere)));
    const float due_s = fs_maxf(of_neighbour->due_s, 0.3f * check->reaction_s);
    const fs_half_space bound = {
        fs_unitf(fs_add_scaledf(aside, SQUEEZE_TIE_BREAK, tie_break)),
        short_m / due_s * fs_minf(1.0f, SQUEEZE_TICKS * check->step_s / due_s), 0.0f};
    fs_add_half_space(&guard->bounds, &bound);
    return true;
}

/* The least burn that is safe, when coasting is not. False if none was found. */
static bool evade(search *guard, fs_vec3f *evasion_m_s) {
    const bool is_pushed = guard->conflict.subject != FS_NO_SUBJECT;
    const fs_half_space of_neighbour = guard->conflict.bound;
    const bool is_found = solve(guard, fs_zerof(), fs_zerof(), evasion_m_s);
    return is_pushed && guard->has_met_sphere && ask_to_step_aside(guard, &of_neighbour)
               ? solve(guard, fs_zerof(), fs_zerof(), evasion_m_s)
               : is_found;
}

/* Whether coasting is safe, and the demand is blocked only so far ahead that the orbit has turned
 * any burn into another, as it is for passive safety. To push sideways is then no way round. It
 * only spoils the law's feedback, and the larger errors ask for larger burns, which are blocked in
 * their turn. */
static bool should_throttle(const search *guard) {
    const fs_keep_out_check *const check = &guard->keep_out;
    const fs_conflict *const conflict = &guard->conflict;
    return guard->is_passive_conflict || (conflict->subject < FS_MAX_SPACECRAFT &&
                                          conflict->bound.due_s * check->rate_rad_s > TURNED_RAD &&
                                          conflict->approach_m > FAR_KEEP_OUTS * check->keep_out_m);
}

/* As much of the demand as is allowed, in its own direction. Coasting must be allowed. */
static fs_vec3f throttled_m_s(search *guard, fs_vec3f wanted_m_s) {
    const fs_vec3f direction = fs_unitf(wanted_m_s);
    fs_vec3f burn_m_s = wanted_m_s;
    for (size_t round = 0u; round < MAX_ROUNDS; round++) {
        if (is_allowed(guard, burn_m_s)) {
            return burn_m_s;
        }
        const float size_m_s = fs_normf(burn_m_s);
        burn_m_s =
            fs_scalef(fs_minf(size_m_s, fs_nearest_along_m_s(&guard->bounds, direction, size_m_s)),
                      direction);
    }
    return fs_zerof();
}

/* First the least burn that is safe, then as much of the demand as can be had on top of it. */
static fs_vec3f nearest_safe_burn_m_s(search *guard, fs_vec3f wanted_m_s, bool is_continuous,
                                      float min_m_s) {
    const fs_vec3f aim_m_s = is_continuous && guard->conflict.subject < FS_MAX_SPACECRAFT
                                 ? with_sidestep_m_s(guard, wanted_m_s)
                                 : wanted_m_s;
    const bool throttles = is_continuous && should_throttle(guard);
    fs_vec3f evasion_m_s = fs_zerof();
    fs_vec3f burn_m_s;
    guard->bounds.count = 0u;
    const bool can_coast = is_allowed(guard, evasion_m_s);
    if (can_coast && throttles) {
        return throttled_m_s(guard, wanted_m_s);
    }
    const bool is_urgent = guard->conflict.is_urgent;
    const bool may_wait = guard->is_passive_conflict && !guard->has_met_sphere;
    guard->passive.may_withhold = can_coast || may_wait;
    const bool can_evade = can_coast || evade(guard, &evasion_m_s);
    /* With the demand in it, the burn's direction would never hold still for long enough to turn.
     */
    const bool must_turn = guard->has_keep_out && guard->keep_out.slew_s > 0.0f && !can_coast &&
                           (is_urgent || fs_normf(evasion_m_s) >= min_m_s);
    if (can_evade && !must_turn && fs_dotf(aim_m_s, aim_m_s) > 0.0f &&
        solve(guard, evasion_m_s, aim_m_s, &burn_m_s) &&
        (is_continuous || fs_normf(burn_m_s) >= min_m_s)) {
        return burn_m_s;
    }
    if (can_coast &&
        guard->has_passive_safety) { /* a smaller burn leaves the neighbour more room */
        for (float share = 0.5f; share > LEAST_SHARE; share *= 0.25f) {
            burn_m_s = fs_scalef(share, wanted_m_s);
            if ((is_continuous || fs_normf(burn_m_s) >= min_m_s) && is_allowed(guard, burn_m_s)) {
                return burn_m_s;
            }
        }
    }
    guard->only_evades = true;
    const float size_m_s = fs_normf(evasion_m_s);
    if (is_urgent && !is_continuous && size_m_s < min_m_s) {
        evasion_m_s = fs_scalef(1.001f * min_m_s, fs_unitf(evasion_m_s));
    }
    /* An evasion that falls short is better than none, unless the danger is only to a coast. */
    const bool is_unchecked = !can_evade || size_m_s < min_m_s;
    return may_wait && is_unchecked && fs_spoils_a_coast(&guard->passive, evasion_m_s)
               ? fs_zerof()
               : evasion_m_s;
}

/* A burn along a direction that is allowed, and does about as well as the answer; or none. */
static fs_vec3f along_m_s(search *guard, fs_vec3f direction, fs_vec3f answer_m_s) {
    const float answer_size_m_s = fs_normf(answer_m_s);
    const float part_m_s = fs_dotf(direction, answer_m_s);
    for (size_t round = 0u; round < COURSE_ROUNDS; round++) {
        const float size_m_s = fs_nearest_along_m_s(&guard->bounds, direction, part_m_s);
        if (size_m_s < MIN_PROGRESS * answer_size_m_s ||
            size_m_s > fs_minf(guard->max_m_s, MAX_EVASION_RATIO * answer_size_m_s)) {
            break;
        }
        if (is_allowed(guard, fs_scalef(size_m_s, direction))) {
            return fs_scalef(size_m_s, direction);
        }
    }
    /* An evasion that falls short is still better than none. */
    const bool helps = guard->only_evades && part_m_s >= NEARLY_ALONG * answer_size_m_s;
    return fs_scalef(helps ? answer_size_m_s : 0.0f, direction);
}

/* Until the course is reached there is no burn, only the slew. Then what is fired is checked as it
 * will be fired. */
static fs_vec3f on_course_m_s(search *guard, const fs_guard_inputs *in, fs_course *course,
                              fs_vec3f answer_m_s, fs_demand *demand) {
    const float step_s = (float)in->tick->setup->step_s;
    const fs_rtn_axes *const axes = &in->orbit->axes;
    const float size_m_s = fs_normf(answer_m_s);
    fs_update_course(course, in->tick->time_ns, step_s, (float)in->thruster->slew_s,
                     fs_to_single(fs_to_rtn(axes, fs_to_double(answer_m_s))), guard->only_evades);
    demand->next_rtn_m_s = fs_scalef(size_m_s, course->direction);
    demand->next_s = 0.0f;
    demand->slack_m_s = COURSE_SLACK * size_m_s;
    if (fs_slew_wait_s(in->vehicle, in->thruster, (double)step_s,
                       fs_to_double(demand->next_rtn_m_s), demand->slack_m_s) >= (double)step_s) {
        return fs_zerof();
    }
    const fs_vec3 direction = fs_from_rtn(
        axes, fs_turn_with_orbit(in->orbit, demand->centre_s, fs_to_double(course->direction)));
    const fs_vec3f burn_m_s = along_m_s(guard, fs_to_single(direction), answer_m_s);
    course->is_spent = !(fs_normf(burn_m_s) > 0.0f);
    return burn_m_s;
}

/* As the thruster will place it. */
static float burn_centre_s(const fs_setup *setup, const fs_capability *thruster,
                           const fs_demand *demand) {
    const float step_s = (float)setup->step_s;
    if (thruster == NULL || demand->is_continuous) {
        return 0.5f * step_s;
    }
    const float share =
        fs_normf(fs_to_single(demand->delta_v_m_s)) / (float)thruster->max_delta_v_m_s;
    const float half_s = 0.5f * step_s * fs_minf(1.0f, share);
    return fs_maxf(half_s, fs_minf((float)demand->centre_s, step_s - half_s));
}

static void report(const search *guard, const fs_tick *tick, fs_vec3f wanted_m_s) {
    const fs_conflict *const conflict = &guard->conflict;
    if (conflict->subject != FS_NO_SUBJECT) {
        fs_raise(tick->reporter,
                 guard->is_passive_conflict ? FS_EVENT_PASSIVE_SAFETY_GUARDED
                                            : FS_EVENT_KEEP_OUT_GUARDED,
                 conflict->subject, (double)conflict->approach_m);
    }
    if (guard->shortfall_m > 0.0) {
        fs_raise(tick->reporter, FS_EVENT_ALTITUDE_GUARDED, FS_NO_SUBJECT,
                 fs_periapsis_altitude_m(&guard->altitude, fs_to_double(wanted_m_s)));
    }
}

/* The burn is to be changed, and may then trouble any neighbour or cross a sphere. */
static void widen_search(search *guard, const fs_guard_inputs *in) {
    guard->passive.expects_any_burn = true;
    fs_choose_all_neighbours(&guard->keep_out);
    if (in->target != NULL && guard->keep_out.prediction->count > 0u) {
        fs_sphere_check *const check = &guard->spheres;
        guard->has_spheres = true;
        check->step_s = guard->keep_out.step_s;
        check->horizon_s = guard->keep_out.horizon_s;
        check->centre_s = guard->keep_out.centre_s;
        check->noise_m = (float)in->tick->setup->navigation.relative_noise_m;
        fs_place_spheres(check, in->own, in->target);
    }
}

/* Most paths that would meet a neighbour within an orbit are changed by the law long before.
 * With no law, a commanded burn is followed all the way. */
static void shorten_look_ahead(fs_keep_out_check *check, const fs_guard_memory *memory,
                               const fs_demand *demand) {
    const fs_tick *const tick = check->tick;
    const float since_rad =
        check->rate_rad_s * (float)fs_seconds(tick->time_ns - memory->conflict_ns);
    const bool is_last_burn = tick->setup->config.law == FS_LAW_NONE && demand->whole_m_s > 0.0f;
    if (tick->setup->guard.acts_late != 0u && !is_last_burn &&
        !(memory->has_had_conflict && since_rad < WARY_RAD)) {
        check->horizon_s = fs_minf(check->horizon_s, fs_maxf(check->sunrise_s + check->reaction_s,
                                                             LATE_RAD / check->rate_rad_s));
    }
}

/* Half of a burn may aim at a neighbour that all of it misses. To stop there would be worse. */
static bool is_part_of_safe_burn(search *guard, const fs_guard_inputs *in, const fs_demand *demand,
                                 fs_vec3f wanted_m_s) {
    const fs_tick *const tick = in->tick;
    if (tick->setup->guard.acts_late == 0u || !guard->has_keep_out || in->thruster == NULL ||
        !(demand->whole_m_s > 0.0f) || guard->shortfall_m > 0.0) {
        return false;
    }
    fs_choose_all_neighbours(&guard->keep_out);
    return fs_whole_burn_is_clear(&guard->keep_out,
                                  fs_scalef(demand->whole_m_s, fs_unitf(wanted_m_s)));
}

bool fs_guard(const fs_guard_inputs *in, fs_prediction *workspace, fs_guard_memory *memory,
              fs_demand *demand, uint8_t *blocked_by) {
    const fs_tick *const tick = in->tick;
    search guard;
    guard.has_keep_out = fs_has_keep_out(tick->setup);
    if (!guard.has_keep_out && fs_is_zero(demand->delta_v_m_s)) {
        return false;
    }
    guard.bounds.count = 0u;
    guard.spheres.spheres = in->spheres;
    guard.spheres.prediction = workspace;
    guard.only_evades = guard.has_spheres = guard.has_met_sphere = false;
    guard.spheres.waives_corridors = guard.spheres.has_met_corridor = false;
    fs_clear(&guard.conflict, sizeof guard.conflict);
    guard.max_m_s =
        in->thruster != NULL ? FULL_THRUST * (float)in->thruster->max_delta_v_m_s : 0.0f;
    const float centre_s = burn_centre_s(tick->setup, in->thruster, demand);
    fs_altitude_check_init(&guard.altitude, tick->setup, in->own, (double)centre_s);
    /* What the thruster would give. A demand that is not finite gives nothing. */
    const fs_vec3f demand_m_s = fs_to_single(demand->delta_v_m_s);
    const float size_m_s = fs_normf(demand_m_s);
    const bool would_fire =
        in->thruster != NULL && fs_is_finite_f32(size_m_s) &&
        (demand->is_continuous || size_m_s >= (float)in->thruster->min_delta_v_m_s);
    const fs_vec3f wanted_m_s =
        would_fire ? within_reach_m_s(guard.max_m_s, fs_zerof(), demand_m_s) : fs_zerof();
    if (guard.has_keep_out) {
        fs_keep_out_check_init(&guard.keep_out, workspace, tick, in->own, in->navigation,
                               in->thruster, demand, centre_s);
        fs_allow_for_eclipse(&guard.keep_out, &in->vehicle->sunlight);
        shorten_look_ahead(&guard.keep_out, memory, demand);
        fs_choose_neighbours(&guard.keep_out, fs_normf(wanted_m_s));
        fs_report_untracked(&guard.keep_out);
    }
    guard.has_passive_safety = fs_keeps_passive_safety(tick->setup);
    if (guard.has_passive_safety) {
        fs_passive_check_init(&guard.passive, &guard.keep_out, &in->traffic);
    }
    const bool is_safe = is_allowed(&guard, wanted_m_s);
    if (is_safe && guard.has_keep_out) {
        fs_rest_far_tracks(&guard.keep_out, fs_normf(wanted_m_s));
    }
    if (guard.conflict.collider != FS_NO_SUBJECT) {
        fs_raise(tick->reporter, FS_EVENT_KEEP_OUT_UNAVOIDABLE, guard.conflict.collider,
                 (double)guard.conflict.collision_m);
    }
    if (guard.altitude.is_near) {
        demand->slack_m_s = 0.0f;
    }
    if (is_safe || in->thruster == NULL || is_part_of_safe_burn(&guard, in, demand, wanted_m_s)) {
        /* A blind burn could not be taken back in time by a spacecraft that has to turn first. */
        if (would_fire && in->thruster->slew_s > 0.0 && guard.has_keep_out && size_m_s > 0.0f &&
            tick->setup->guard.acts_late == 0u && fs_awaits_tracks(&guard.keep_out)) {
            demand->is_put_off = true;
        }
        return false;
    }
    report(&guard, tick, wanted_m_s);
    *blocked_by = (uint8_t)guard.conflict.subject;
    if (guard.conflict.subject != FS_NO_SUBJECT) {
        memory->has_had_conflict = true;
        memory->conflict_ns = tick->time_ns;
    }
    if (guard.has_keep_out) {
        widen_search(&guard, in);
    }
    demand->centre_s = (double)centre_s;
    demand->is_put_off = false;
    fs_vec3f burn_m_s = nearest_safe_burn_m_s(&guard, wanted_m_s, demand->is_continuous,
                                              (float)in->thruster->min_delta_v_m_s);
    guard.spheres.waives_corridors = guard.spheres.has_met_corridor;
    if (guard.spheres.waives_corridors && !is_allowed(&guard, burn_m_s)) { /* they come second */
        guard.only_evades = guard.has_met_sphere = false;
        burn_m_s = nearest_safe_burn_m_s(&guard, wanted_m_s, demand->is_continuous,
                                         (float)in->thruster->min_delta_v_m_s);
    }
    const float min_m_s = demand->is_continuous ? 0.0f : (float)in->thruster->min_delta_v_m_s;
    if (in->thruster->slew_s > 0.0 && fs_normf(burn_m_s) > min_m_s) {
        burn_m_s = on_course_m_s(&guard, in, &memory->course, burn_m_s, demand);
        demand->is_put_off = !(fs_normf(burn_m_s) > 0.0f);
    }
    demand->delta_v_m_s = fs_shortened_for_altitude_m_s(&guard.altitude, fs_to_double(burn_m_s));
    return true;
}

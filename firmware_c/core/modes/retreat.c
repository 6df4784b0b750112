#include "retreat.h"

#define DAY_S 86400.0f
#define SPARE_TIME 1.1f
#define MAX_BURNS 8u

/* How far to keep, in radii of an obstacle. */
#define LEAST_SHARE 1.2f   /* the guard is then content too */
#define WIDE_SHARE 2.0f    /* or this much, but no more than half of the present range */
#define NEARER_SHARE 0.05f /* from within that, we may come so much nearer on the way */
#define GUARDS_SHARE 1.1f
#define LEAVING_RAD 3.2f /* after which we must be outside it */

#define SIGMAS 4.0f
#define PLANNING_ROOM 1.15f /* a burn is chosen with wider margins than it is judged by */
#define LENIENCIES 3u       /* each halves them */

/* Ways out are tried from the least up, each size twice the last. There are burns towards the
 * faces, edges and corners of a cube, those in the orbit's plane first. Then come a radial burn and
 * a normal one a quarter of an orbit later, which part the orbits by parallel e and i vectors. */
#define IN_PLANE_WAYS 8u
#define SINGLE_WAYS 26u
#define WAYS 30u
#define SIZES 13u
#define FAIR_RANGES 12.0f /* of the obstacle: narrower margins are tried before a larger burn */
#define LEAST_FAIR_M 20.0f
#define FAR_M 1e30f
#define BISECTIONS 3u
#define QUARTER_RAD (0.25f * FS_TWO_PI_F)

/* In the units of fs_pass. */
#define WORK_A_TICK 1300u
#define TRACK_WORK 16u

/* In RTN, over the mean motion. */
typedef struct {
    fs_vec3f now_m;
    float later_m; /* along the normal */
} way_out;

typedef struct {
    const fs_surroundings *around;
    fs_retreat *retreat;
    fs_chief_orbit chief;
    fs_capability thruster;
    float horizon_s;
    float sigmas;
    uint32_t work;
    float ranges_m[FS_MAX_OBSTACLES]; /* 0 until one is needed */
} search;

/* What a way out does to our elements, with each burn as an impulse at its middle. */
typedef struct {
    float size_m;
    float first_s;
    float last_s;
    float first_m[FS_ROE_COUNT];
    float both_m[FS_ROE_COUNT];
} manoeuvre;

static int64_t later_ns(const fs_surroundings *around, float by_s) {
    return around->tick->time_ns + (int64_t)(1e9f * fs_minf(by_s, 1e9f));
}

static float orbit_s(const fs_chief_orbit *chief) {
    return FS_TWO_PI_F / chief->anomaly_rad_s;
}

static float least_horizon_s(const fs_surroundings *around, const fs_chief_orbit *chief) {
    return fs_maxf((float)around->tick->setup->guard.passive_safety_s, 2.0f * orbit_s(chief));
}

static bool has_gap(search *at, const fs_coast *coast, const fs_coast_limit *limit,
                    const float *burn_m) {
    const fs_pass pass = fs_nearest_pass(&at->chief, coast, limit, burn_m, 0.0f);
    at->work += pass.work;
    return pass.gap_m >= 0.0f;
}

static float reaction_s(const search *at) {
    return (float)(at->thruster.slew_s + at->around->tick->setup->step_s);
}

/* The least that a coast leaves before a burn can act, which no way out can better. */
static float range_of_m(const search *at, const fs_obstacle *obstacle) {
    return obstacle->limit.radius_m + fs_room_m(&at->chief, obstacle, reaction_s(at));
}

static float clear_m(const search *at, const fs_obstacle *obstacle, float range_m) {
    const bool is_first_try = at->retreat->leniency == 0u && at->retreat->burns == 0u;
    return fs_clampf(0.5f * range_m, LEAST_SHARE * obstacle->limit.radius_m,
                     (is_first_try ? WIDE_SHARE : LEAST_SHARE) * obstacle->limit.radius_m);
}

static bool ends_safe(search *at, const fs_obstacle *obstacle, float range_m,
                      const manoeuvre *flown) {
    const float room = flown->size_m > 0.0f ? PLANNING_ROOM : 1.0f;
    const fs_coast_limit limit = {
        obstacle->limit.centre_m,
        clear_m(at, obstacle, range_m),
        room * at->sigmas,
        fs_maxf(flown->last_s, flown->first_s + LEAVING_RAD / at->chief.anomaly_rad_s),
        flown->last_s + at->horizon_s,
        true};
    fs_coast after;
    fs_copy(&after, &obstacle->coast, sizeof after);
    fs_apply_change(&after, flown->both_m);
    fs_allow_for_burn(&after, at->around->tick->setup->navigation.burn_error * flown->size_m);
    after.da_sigma_m = fs_maxf(after.da_sigma_m, FS_LEAST_DA_SIGMA_M);
    return has_gap(at, &after, &limit, NULL);
}

/* With as much of a margin for uncertainty as our present place has. */
static bool leaves_safely(search *at, const fs_obstacle *obstacle, float range_m,
                          const manoeuvre *flown) {
    const float slack_m = NEARER_SHARE * obstacle->limit.radius_m;
    const float wanted_m = at->retreat->leniency > 0u ? obstacle->limit.radius_m + slack_m
                                                      : clear_m(at, obstacle, range_m);
    const float near_m = fs_maxf(slack_m, fs_minf(wanted_m, range_m - slack_m));
    const float sigmas = (range_m - near_m) / (2.0f * obstacle->coast.dlambda_sigma_m + 1e-6f);
    const fs_coast_limit limit = {obstacle->limit.centre_m,
                                  near_m,
                                  fs_clampf(sigmas, 0.0f, at->sigmas),
                                  flown->first_s,
                                  flown->first_s + LEAVING_RAD / at->chief.anomaly_rad_s,
                                  true};
    fs_coast after;
    fs_copy(&after, &obstacle->coast, sizeof after);
    fs_apply_change(&after, flown->first_m);
    const bool is_long =
        flown->first_s > 2.0f * reaction_s(at) && at->retreat->leniency + 1u < LENIENCIES;
    const fs_coast_limit before = {limit.centre_m, near_m, 0.0f, 0.0f, flown->first_s, true};
    return has_gap(at, &after, &limit, NULL) &&
           (!is_long || has_gap(at, &obstacle->coast, &before, NULL));
}

/* Under passive safety, no part of the burn may spoil a coast that is safe: by the guard's margins
 * if it has them, or else by none. */
static bool is_safe_throughout(search *at, const fs_obstacle *obstacle, const manoeuvre *flown) {
    const fs_setup *const setup = at->around->tick->setup;
    fs_coast_limit limit = {obstacle->limit.centre_m,
                            GUARDS_SHARE * obstacle->limit.radius_m,
                            FS_COAST_SIGMAS,
                            0.0f,
                            SPARE_TIME * (float)setup->guard.passive_safety_s,
                            true};
    if (!fs_keeps_passive_safety(setup) || !(flown->size_m > 0.0f) || at->retreat->leniency > 0u) {
        return true;
    }
    if (!has_gap(at, &obstacle->coast, &limit, NULL)) {
        limit.radius_m = obstacle->limit.radius_m;
        limit.sigmas = 0.0f;
        limit.to_s = (float)setup->guard.passive_safety_s;
        if (!has_gap(at, &obstacle->coast, &limit, NULL)) {
            return true;
        }
    }
    return has_gap(at, &obstacle->coast, &limit, flown->first_m);
}

static void find_manoeuvre(const search *at, way_out way, manoeuvre *flown) {
    const float ticks =
        fs_normf(way.now_m) * at->chief.mean_motion_rad_s / (float)at->thruster.max_delta_v_m_s;
    const float centre_s =
        (float)at->thruster.slew_s + 0.5f * ticks * (float)at->around->tick->setup->step_s;
    fs_gauss_terms terms;
    flown->size_m = fs_normf(way.now_m) + fs_absf(way.later_m);
    flown->first_s = flown->size_m > 0.0f ? centre_s : 0.0f;
    flown->last_s = flown->first_s +
                    (fs_absf(way.later_m) > 0.0f ? QUARTER_RAD / at->chief.anomaly_rad_s : 0.0f);
    fs_gauss_terms_at(&at->chief, flown->first_s, &terms);
    fs_change_by_burn(&at->chief, &terms, flown->first_s, way.now_m, flown->first_m);
    fs_gauss_terms_at(&at->chief, flown->last_s, &terms);
    fs_change_by_burn(&at->chief, &terms, flown->last_s, (fs_vec3f){0.0f, 0.0f, way.later_m},
                      flown->both_m);
    for (size_t k = 0u; k < FS_ROE_COUNT; k++) {
        flown->both_m[k] += flown->first_m[k];
    }
}

static bool is_way_out(search *at, way_out way) {
    const size_t count = fs_obstacle_count(at->around);
    manoeuvre flown;
    find_manoeuvre(at, way, &flown);
    for (size_t n = 0u; n < count; n++) {
        const size_t number = (at->retreat->blocker + n) % count;
        float *const range_m = &at->ranges_m[number];
        fs_obstacle obstacle;
        if (!fs_get_obstacle(at->around, number, &obstacle)) {
            continue;
        }
        at->work += TRACK_WORK;
        if (!(*range_m > 0.0f)) {
            *range_m = range_of_m(at, &obstacle);
            at->work += TRACK_WORK;
        }
        if (!(ends_safe(at, &obstacle, *range_m, &flown) &&
              leaves_safely(at, &obstacle, *range_m, &flown) &&
              is_safe_throughout(at, &obstacle, &flown))) {
            at->retreat->blocker = (uint8_t)number;
            return false;
        }
    }
    return true;
}

static float size_m(const search *at, size_t candidate) {
    const float least_m =
        fs_maxf(2.0f * FS_LEAST_DA_SIGMA_M,
                1.05f * (float)at->thruster.min_delta_v_m_s / at->chief.mean_motion_rad_s);
    return least_m * (float)(1u << ((candidate - 1u) / WAYS));
}

/* Two that abort together try opposite burns, so that those they choose add up. */
static way_out way_of(const search *at, size_t candidate, float share) {
    static const float STEPS[3] = {0.0f, 1.0f, -1.0f};
    const size_t way = (candidate - 1u) % WAYS + 1u;
    const fs_setup *const setup = at->around->tick->setup;
    const bool is_first = fs_comes_first(&setup->table, setup->self, at->retreat->first_blocker);
    const float signed_m = (is_first ? share : -share) * size_m(at, candidate);
    if (way > SINGLE_WAYS) {
        return (way_out){{0.5f * signed_m * STEPS[1u + way % 2u], 0.0f, 0.0f},
                         0.5f * signed_m * STEPS[1u + way / 2u % 2u]};
    }
    const fs_vec3f corner = {STEPS[way / 3u % 3u], STEPS[way % 3u], STEPS[way / 9u]};
    return (way_out){fs_scalef(signed_m, fs_unitf(corner)), 0.0f};
}

/* Of a pair of burns, the second is found afresh when its time comes. */
static void begin_burn(search *at) {
    fs_retreat *const retreat = at->retreat;
    float share = 1.0f;
    float step = 0.25f;
    for (size_t n = 0u; n < BISECTIONS && retreat->candidate > WAYS; n++) {
        share -= is_way_out(at, way_of(at, retreat->candidate, share - step)) ? step : 0.0f;
        step *= 0.5f;
    }
    const way_out way = way_of(at, retreat->candidate, share);
    fs_clear(&retreat->burn, sizeof retreat->burn);
    retreat->burn.is_active = true;
    retreat->burn.direction_rtn = fs_unit(fs_to_double(way.now_m));
    retreat->burn.size_m_s = (double)(fs_normf(way.now_m) * at->chief.mean_motion_rad_s);
    retreat->burn.exhaust_speed_m_s = at->around->thruster->config.exhaust_speed_m_s;
    retreat->second_ns = fs_absf(way.later_m) > 0.0f
                             ? later_ns(at->around, QUARTER_RAD / at->chief.anomaly_rad_s)
                             : 0;
    retreat->candidate = 0u;
    fs_raise(at->around->tick->reporter, FS_EVENT_RETREAT_PLANNED, FS_NO_SUBJECT,
             retreat->burn.size_m_s);
}

/* True once it has tried them all in vain. A burn that is small beside the keep-out gains nothing
 * across the orbit's plane. */
static bool try_ways_out(search *at) {
    fs_retreat *const retreat = at->retreat;
    const float keep_out_m = (float)at->around->tick->setup->guard.keep_out_m;
    const float most_m = retreat->leniency + 1u < LENIENCIES ? retreat->fair_m : FAR_M;
    for (; retreat->candidate <= SIZES * WAYS && at->work < WORK_A_TICK; retreat->candidate++) {
        const float whole_m = size_m(at, retreat->candidate);
        if (whole_m > most_m ||
            !fs_tank_holds(at->around->thruster, (double)(whole_m * at->chief.mean_motion_rad_s))) {
            return true;
        }
        if (((retreat->candidate - 1u) % WAYS < IN_PLANE_WAYS || whole_m > keep_out_m) &&
            is_way_out(at, way_of(at, retreat->candidate, 1.0f))) {
            begin_burn(at);
            return false;
        }
    }
    return retreat->candidate > SIZES * WAYS;
}

/* An obstacle with no track, or none at all, leaves nothing to be sure of. */
static void finish(search *at, bool is_clear) {
    const fs_surroundings *const around = at->around;
    const fs_setup *const setup = around->tick->setup;
    const uint32_t missing = fs_missing_mask(around->navigation);
    size_t doubted = fs_obstacle_subject(around, at->retreat->blocker);
    at->retreat->is_over = true;
    at->retreat->is_unsure = !is_clear;
    if (is_clear && at->retreat->leniency == 0u) {
        if (setup->config.formation_size == 1u || (fs_has_keep_out(setup) && missing == 0u)) {
            return;
        }
        doubted = fs_has_keep_out(setup) ? fs_lowest_bit(missing) : FS_NO_SUBJECT;
    }
    fs_raise(around->tick->reporter, FS_EVENT_RETREAT_UNSURE, doubted, 0.0);
}

void fs_plan_retreat(fs_retreat *retreat, const fs_surroundings *around) {
    search at;
    if (retreat->is_over || retreat->burn.is_active ||
        around->tick->time_ns < retreat->waits_until_ns || fs_expects_tracks(around)) {
        return;
    }
    fs_clear(&at, sizeof at);
    at.around = around;
    at.retreat = retreat;
    if (!around->navigation->has_reference) {
        finish(&at, true);
        return;
    }
    fs_find_chief_orbit(around, &at.chief);
    fs_capability_of(around->thruster, &at.thruster);
    at.horizon_s = SPARE_TIME * fs_clampf(DAY_S, least_horizon_s(around, &at.chief),
                                          (float)FS_MAX_COAST_ORBITS * orbit_s(&at.chief));
    at.sigmas = SIGMAS / (float)(1u << retreat->leniency);
    retreat->safe_until_ns = later_ns(around, at.horizon_s / SPARE_TIME);
    if (retreat->candidate == 0u) {
        const bool is_clear = is_way_out(&at, (way_out){fs_zerof(), 0.0f});
        if (is_clear || retreat->burns >= MAX_BURNS) {
            finish(&at, is_clear);
            return;
        }
        retreat->candidate = 1u;
        retreat->fair_m = FAIR_RANGES * fs_maxf(at.ranges_m[retreat->blocker], LEAST_FAIR_M);
        retreat->first_blocker = (uint8_t)fs_obstacle_subject(around, retreat->blocker);
    }
    if (!try_ways_out(&at)) {
        return;
    }
    retreat->candidate = 0u;
    if (retreat->leniency + 1u == LENIENCIES) {
        finish(&at, false);
        return;
    }
    retreat->leniency++;
}

void fs_account_for_retreat(fs_retreat *retreat, const fs_surroundings *around,
                            const fs_burn *fired, bool was_guarded) {
    fs_commanded_burn *const burn = &retreat->burn;
    fs_capability thruster;
    fs_capability_of(around->thruster, &thruster);
    const double fired_m_s = fs_norm(fired->delta_v_m_s);
    burn->fired_m_s += fired_m_s;
    if (was_guarded) {
        burn->is_active = false;
    } else if (burn->size_m_s - burn->fired_m_s <=
                   thruster.min_delta_v_m_s + 0.01 * burn->size_m_s ||
               !(fired_m_s > 0.0 || fired->awaits_slew)) {
        burn->is_active = false;
        retreat->burns++;
        retreat->waits_until_ns =
            later_ns(around, (float)around->tick->setup->guard.crosslink_delay_s +
                                 2.0f * around->navigation->scales.fix_interval_s);
        retreat->waits_until_ns = retreat->second_ns > retreat->waits_until_ns
                                      ? retreat->second_ns
                                      : retreat->waits_until_ns;
    }
}

/* By narrower margins than the retreat's own, so that noise does not begin another. A neighbour
 * that still flies its law keeps its own distance, and might follow us for ever. */
bool fs_must_retreat_again(fs_retreat *retreat, const fs_surroundings *around) {
    const size_t number = retreat->next_obstacle++ % fs_obstacle_count(around);
    fs_obstacle obstacle;
    fs_chief_orbit chief;
    if (retreat->is_unsure || !fs_get_obstacle(around, number, &obstacle) ||
        (obstacle.subject < FS_MAX_SPACECRAFT &&
         (around->controlling_mask & fs_bit(obstacle.subject)) != 0u)) {
        return false;
    }
    fs_find_chief_orbit(around, &chief);
    obstacle.limit.sigmas = 0.5f * SIGMAS / (float)(1u << retreat->leniency);
    obstacle.limit.from_s = LEAVING_RAD / chief.anomaly_rad_s;
    obstacle.limit.to_s =
        fs_maxf(least_horizon_s(around, &chief),
                (float)fs_seconds(retreat->safe_until_ns - around->tick->time_ns));
    obstacle.limit.stops_early = true;
    return fs_nearest_pass(&chief, &obstacle.coast, &obstacle.limit, NULL, 0.0f).gap_m < 0.0f;
}

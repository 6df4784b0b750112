#include "retreat.h"

#define DAY_S 86400.0f
#define SPARE_TIME 1.1f
#define RADIUS_SHARE 1.2f  /* of an obstacle's: the guard is then content too */
#define WIDE_SHARE 2.0f    /* or this much, but no more than half of the present range */
#define NEARER_SHARE 0.05f /* likewise: from within that, we may come so much nearer on the way */
#define LEAVING_RAD 3.2f   /* after which we must be outside it */
#define SIGMAS 4.0f
#define GUARDS_SHARE 1.1f
#define GUARDS_SIGMAS 3.0f
#define PLANNING_ROOM 1.15f /* a burn is chosen with wider margins than it is judged by */
#define LENIENCIES 3u       /* each halves them */
#define MAX_BURNS 8u

/* Burns are tried from the least up, each size twice the last, towards the 26 faces, edges and
 * corners of a cube. */
#define DIRECTIONS 26u
#define SIZES 13u
#define BISECTIONS 3u
#define WORK_A_TICK 1100u

typedef struct {
    const fs_surroundings *around;
    fs_retreat *retreat;
    fs_chief_orbit chief;
    fs_capability thruster;
    float horizon_s;
    float sigmas;
    uint32_t work;
} search;

static int64_t later_ns(const fs_surroundings *around, float by_s) {
    return around->tick->time_ns + (int64_t)(1e9f * fs_minf(by_s, 1e9f));
}

static float orbit_s(const fs_chief_orbit *chief) {
    return FS_TWO_PI_F / chief->anomaly_rad_s;
}

static float least_horizon_s(const fs_surroundings *around, const fs_chief_orbit *chief) {
    return fs_maxf((float)around->tick->setup->guard.passive_safety_s, 2.0f * orbit_s(chief));
}

static bool has_gap(search *at, const fs_obstacle *obstacle, const float *burn_m, float gap_m) {
    const fs_pass pass =
        fs_nearest_pass(&at->chief, &obstacle->coast, &obstacle->limit, burn_m, gap_m);
    at->work += pass.work;
    return pass.gap_m >= gap_m;
}

/* The guard would stop a burn of which some part leads into a keep-out that a coast would miss. */
static bool is_safe_throughout(search *at, fs_obstacle *obstacle, const float change_m[]) {
    obstacle->limit.from_s = 0.0f;
    obstacle->limit.to_s = fs_maxf(
        orbit_s(&at->chief), SPARE_TIME * (float)at->around->tick->setup->guard.passive_safety_s);
    return !has_gap(at, obstacle, NULL, 0.0f) || has_gap(at, obstacle, change_m, 0.0f);
}

static bool clears(search *at, fs_obstacle *obstacle, const float change_m[], float size_m,
                   float centre_s) {
    fs_coast_limit *const limit = &obstacle->limit;
    const float radius_m = limit->radius_m;
    const float room = size_m > 0.0f ? PLANNING_ROOM : 1.0f;
    const float range_m = radius_m + fs_room_m(&at->chief, obstacle);
    const float clear_m = fs_clampf(
        0.5f * range_m, RADIUS_SHARE * radius_m,
        (at->retreat->leniency == 0u && at->retreat->burns == 0u ? WIDE_SHARE : RADIUS_SHARE) *
            radius_m);
    const float near_m = fs_minf(clear_m, range_m - NEARER_SHARE * radius_m);
    fs_coast before;
    fs_copy(&before, &obstacle->coast, sizeof before);
    fs_apply_change(&obstacle->coast, change_m);
    limit->stops_early = true;
    limit->from_s = centre_s;
    limit->to_s = centre_s + LEAVING_RAD / at->chief.anomaly_rad_s;
    limit->radius_m = fs_maxf(near_m, NEARER_SHARE * radius_m);
    limit->sigmas =
        fs_clampf((range_m - near_m) / (2.0f * before.dlambda_sigma_m + 1e-6f), 0.0f, at->sigmas);
    at->work += 40u;
    if (!has_gap(at, obstacle, NULL, 0.0f)) {
        return false;
    }
    fs_allow_for_burn(&obstacle->coast, at->around->tick->setup->navigation.burn_error * size_m);
    obstacle->coast.da_sigma_m = fs_maxf(obstacle->coast.da_sigma_m, FS_LEAST_DA_SIGMA_M);
    limit->from_s = limit->to_s;
    limit->to_s = centre_s + at->horizon_s;
    limit->radius_m = clear_m;
    limit->sigmas = room * at->sigmas;
    if (!has_gap(at, obstacle, NULL, 0.0f)) {
        return false;
    }
    fs_copy(&obstacle->coast, &before, sizeof before);
    limit->radius_m = GUARDS_SHARE * radius_m;
    limit->sigmas = GUARDS_SIGMAS;
    return !(size_m > 0.0f) || at->retreat->leniency > 0u ||
           is_safe_throughout(at, obstacle, change_m);
}

/* The burn is taken as an impulse at its middle. */
static bool is_way_out(search *at, fs_vec3f burn_m) {
    const size_t count = fs_obstacle_count(at->around);
    const float size_m = fs_normf(burn_m);
    const float ticks = size_m * at->chief.mean_motion_rad_s / (float)at->thruster.max_delta_v_m_s;
    const float centre_s = size_m > 0.0f ? (float)at->thruster.slew_s +
                                               0.5f * ticks * (float)at->around->tick->setup->step_s
                                         : 0.0f;
    float change_m[FS_ROE_COUNT];
    fs_gauss_terms phase;
    fs_gauss_terms_at(&at->chief, centre_s, &phase);
    fs_change_by_burn(&at->chief, &phase, centre_s, burn_m, change_m);
    for (size_t n = 0u; n < count; n++) {
        const size_t number = (at->retreat->blocker + n) % count;
        fs_obstacle obstacle;
        if (fs_get_obstacle(at->around, number, &obstacle) &&
            !clears(at, &obstacle, change_m, size_m, centre_s)) {
            at->retreat->blocker = (uint8_t)number;
            return false;
        }
    }
    return true;
}

/* Two that abort together try opposite burns, so that those they choose add up. */
static fs_vec3f candidate_m(const search *at, size_t candidate) {
    static const float STEPS[3] = {0.0f, 1.0f, -1.0f};
    const fs_setup *const setup = at->around->tick->setup;
    const size_t corner = (candidate - 1u) % DIRECTIONS + 1u;
    const float sense =
        setup->self < fs_obstacle_subject(at->around, at->retreat->blocker) ? 1.0f : -1.0f;
    const float least_m =
        fs_maxf(2.0f * FS_LEAST_DA_SIGMA_M,
                1.05f * (float)at->thruster.min_delta_v_m_s / at->chief.mean_motion_rad_s);
    const fs_vec3f way = {STEPS[corner / 3u % 3u], STEPS[corner % 3u], STEPS[corner / 9u]};
    return fs_scalef(sense * least_m * (float)(1u << ((candidate - 1u) / DIRECTIONS)),
                     fs_unitf(way));
}

static void begin_burn(search *at, fs_vec3f burn_m, bool may_shorten) {
    fs_retreat *const retreat = at->retreat;
    float share = 1.0f;
    float step = 0.25f;
    for (size_t n = 0u; n < BISECTIONS && may_shorten; n++) {
        share -= is_way_out(at, fs_scalef(share - step, burn_m)) ? step : 0.0f;
        step *= 0.5f;
    }
    fs_clear(&retreat->burn, sizeof retreat->burn);
    retreat->burn.is_active = true;
    retreat->burn.direction_rtn = fs_unit(fs_to_double(burn_m));
    retreat->burn.size_m_s = (double)(share * fs_normf(burn_m) * at->chief.mean_motion_rad_s);
    retreat->burn.exhaust_speed_m_s = at->around->thruster->config.exhaust_speed_m_s;
    retreat->candidate = 0u;
    fs_raise(at->around->tick->reporter, FS_EVENT_RETREAT_PLANNED, FS_NO_SUBJECT,
             retreat->burn.size_m_s);
}

/* An obstacle with no track, or none at all, leaves nothing to be sure of. */
static void finish(search *at, bool is_clear) {
    const fs_surroundings *const around = at->around;
    const fs_setup *const setup = around->tick->setup;
    const uint32_t known = fs_tracked_mask(around->navigation) | fs_bit(setup->self);
    size_t doubted = fs_obstacle_subject(around, at->retreat->blocker);
    at->retreat->is_over = true;
    at->retreat->is_unsure = !is_clear;
    if (is_clear && at->retreat->leniency == 0u) {
        if (setup->config.formation_size == 1u ||
            (fs_has_keep_out(setup) && fs_count_bits(known) == setup->config.formation_size)) {
            return;
        }
        doubted = fs_has_keep_out(setup) ? fs_lowest_bit(~known) : FS_NO_SUBJECT;
    }
    fs_raise(around->tick->reporter, FS_EVENT_RETREAT_UNSURE, doubted, 0.0);
}

void fs_plan_retreat(fs_retreat *retreat, const fs_surroundings *around) {
    search at;
    if (retreat->is_over || retreat->burn.is_active ||
        around->tick->time_ns < retreat->waits_until_ns || fs_expects_tracks(around)) {
        return;
    }
    at.around = around;
    at.retreat = retreat;
    at.work = 0u;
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
        const bool is_clear = is_way_out(&at, fs_zerof());
        if (is_clear || retreat->burns >= MAX_BURNS) {
            finish(&at, is_clear);
            return;
        }
        retreat->candidate = 1u;
    }
    for (; retreat->candidate <= SIZES * DIRECTIONS; retreat->candidate++) {
        const fs_vec3f burn_m = candidate_m(&at, retreat->candidate);
        if (at.work > WORK_A_TICK) {
            return;
        }
        if (!fs_tank_holds(around->thruster,
                           (double)(fs_normf(burn_m) * at.chief.mean_motion_rad_s))) {
            break;
        }
        if (is_way_out(&at, burn_m)) {
            begin_burn(&at, burn_m, retreat->candidate > DIRECTIONS);
            return;
        }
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

#include "monitors.h"

#define SIGMAS 3.0f
#define LEAVING_RAD 1.0f /* that a retreat needs to take effect */
#define NEAR_KEEP_OUTS 10.0f
/* A default keep-out is often at its cap of 50 m, and ten of those would take in formations that
 * were never meant to be close. */
#define DEFAULT_NEAR_M 150.0f
#define DEFAULT_NEAR_KEEP_OUTS 3.0f
#define COAST_ORBITS 2.0f
#define BLIND_ORBITS 0.75f /* an eclipse, and then the Sun's glare */
/* What a radian unseen adds, for the forces that the filter knows nothing of. */
#define UNSEEN_DA_SIGMA_M 0.5f

bool fs_is_failing(const fs_thruster *thruster, const fs_vehicle *vehicle) {
    const fs_thruster_health *const whole = &thruster->health;
    const fs_nozzle_health *const nozzles = &vehicle->health;
    return whole->has_failed || !fs_is_within(whole->shortfall, 0.0) ||
           (nozzles->failed_mask | nozzles->weak_mask) != 0u;
}

static bool may_enter(const fs_chief_orbit *chief, fs_obstacle *obstacle, float sigmas,
                      float within_rad) {
    obstacle->limit.sigmas = sigmas;
    obstacle->limit.to_s = within_rad / chief->anomaly_rad_s;
    obstacle->limit.stops_early = true;
    return fs_nearest_pass(chief, &obstacle->coast, &obstacle->limit, NULL, 0.0f).gap_m < 0.0f;
}

/* Twice the usual margin, so that there is still a sure way out. */
static void watch_navigation(const fs_surroundings *around, const fs_chief_orbit *chief,
                             fs_obstacle *obstacle, float age_s) {
    fs_coast *const coast = &obstacle->coast;
    const float age_rad = chief->mean_motion_rad_s * age_s;
    const float unseen_m = UNSEEN_DA_SIGMA_M * fs_minf(1.0f, age_rad);
    coast->da_sigma_m = fs_maxf(coast->da_sigma_m, unseen_m);
    coast->dlambda_sigma_m = fs_maxf(coast->dlambda_sigma_m, 1.5f * age_rad * unseen_m);
    const float margin_m =
        SIGMAS * fs_along_sigma_m(chief, coast, LEAVING_RAD / chief->anomaly_rad_s);
    const fs_coast_limit *const sphere = &obstacle->limit;
    if (margin_m > fs_range_now_m(chief, coast, sphere->centre_m) - sphere->radius_m &&
        may_enter(chief, obstacle, 2.0f * SIGMAS, LEAVING_RAD)) {
        fs_raise(around->tick->reporter, FS_EVENT_NAVIGATION_UNCERTAIN, obstacle->subject,
                 (double)margin_m);
    }
}

static float near_m(const fs_setup *setup, float keep_out_m) {
    const float usual_m = NEAR_KEEP_OUTS * keep_out_m;
    return setup->guard.acts_late != 0u
               ? fs_clampf(DEFAULT_NEAR_M, DEFAULT_NEAR_KEEP_OUTS * keep_out_m, usual_m)
               : usual_m;
}

/* The next burn may be the last, and its error is anyone's guess. */
static void watch_thruster(const fs_surroundings *around, const fs_chief_orbit *chief,
                           fs_obstacle *obstacle) {
    const float radius_m = obstacle->limit.radius_m;
    const float range_m = fs_range_now_m(chief, &obstacle->coast, obstacle->limit.centre_m);
    obstacle->coast.da_sigma_m = fs_maxf(obstacle->coast.da_sigma_m, 0.2f * radius_m);
    if (range_m < near_m(around->tick->setup, radius_m) &&
        may_enter(chief, obstacle, SIGMAS, COAST_ORBITS * FS_TWO_PI_F)) {
        fs_raise(around->tick->reporter, FS_EVENT_THRUSTER_FAILING, obstacle->subject,
                 (double)range_m);
    }
}

/* A liar that the formation is meant to outlast must not be able to send it into retreat. Nor does
 * one that the ground has excluded, knowing that its track would coast. */
static bool is_disregarded(const fs_setup *setup, size_t subject, const fs_track_filter *filter) {
    return subject < FS_MAX_SPACECRAFT && filter->sensor == FS_SENSOR_CROSSLINK &&
           ((setup->excluded_mask & fs_bit(subject)) != 0u ||
            (filter->outliers > 0u && setup->config.tolerated_faults > 0u));
}

/* A camera is blind for part of every orbit. The guard allows for that, by the whole covariance. */
static bool is_routinely_unseen(const fs_navigation *navigation, const fs_track_filter *filter) {
    const float unseen_s = (float)fs_seconds(navigation->time_ns - filter->measured_ns);
    return filter->sensor == FS_SENSOR_CAMERA &&
           navigation->scales.rate_rad_s * unseen_s < BLIND_ORBITS * FS_TWO_PI_F;
}

void fs_watch(fs_monitors *monitors, const fs_surroundings *around, bool watches_thruster) {
    const fs_navigation *const navigation = around->navigation;
    const size_t count = fs_obstacle_count(around);
    const int64_t stale_ns =
        around->tick->time_ns - (int64_t)(1e9f * fs_minf(fs_news_s(around), 1e9f));
    for (size_t n = 0u; n < count; n++) {
        const size_t number = (monitors->next_obstacle + n) % count;
        const size_t subject = fs_obstacle_subject(around, number);
        const fs_track_filter *const filter = &navigation->filters[fs_track_index(subject)];
        const bool is_stale = filter->measured_ns < stale_ns &&
                              !is_disregarded(around->tick->setup, subject, filter) &&
                              !is_routinely_unseen(navigation, filter);
        const bool is_neighbour = number < around->tick->setup->config.formation_size;
        fs_obstacle obstacle;
        fs_chief_orbit chief;
        if (!(is_stale || watches_thruster) || filter->stage != FS_TRACK_CONFIRMED ||
            !fs_get_obstacle(around, number, &obstacle)) {
            continue;
        }
        fs_find_chief_orbit(around, &chief);
        if (is_stale) {
            /* A tour may graze a sphere of its own, so there the filter's word is taken. */
            watch_navigation(around, &chief, &obstacle,
                             is_neighbour
                                 ? (float)fs_seconds(around->tick->time_ns - filter->measured_ns)
                                 : 0.0f);
        }
        if (watches_thruster && is_neighbour) {
            watch_thruster(around, &chief, &obstacle);
        }
        monitors->next_obstacle = (uint8_t)(number + 1u);
        return;
    }
}

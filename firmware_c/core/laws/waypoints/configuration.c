/* The waypoints law's configuration, uploads and start. */
#include "memory.h"

static fs_reason configure(const fs_view *view, law_memory *law, const fs_packet *packet) {
    fs_waypoints_config_packet config;
    if (!fs_read_waypoints_config(packet, &config)) {
        return FS_REASON_OUT_OF_RANGE;
    }
    config.target = fs_index_in_view(view, config.target);
    if (config.target != FS_REFERENCE_POINT && config.target >= view->count) {
        return FS_REASON_UNKNOWN_MEMBER;
    }
    if (config.target == view->index && config.waypoint_count > 0u) {
        return FS_REASON_IS_TARGET;
    }
    const fs_reason reason =
        fs_staging_open(&law->staging, config.waypoint_count, config.sphere_count, config.laps);
    if (reason == FS_REASON_ACCEPTED) {
        fs_copy(&law->config, &config, sizeof config);
    }
    return reason;
}

static fs_reason begin_upload(const fs_view *view, law_memory *law, const fs_packet *packet) {
    fs_begin_waypoints_packet upload;
    law->staging.is_open = false; /* this upload's pieces must not complete an older one */
    if (!fs_read_begin_waypoints(packet, &upload)) {
        return FS_REASON_OUT_OF_RANGE;
    }
    if (law->config.target == view->index) {
        return FS_REASON_IS_TARGET;
    }
    const fs_reason reason =
        fs_staging_open(&law->staging, upload.waypoint_count, upload.sphere_count, upload.laps);
    if (upload.keeps_spheres != 0u) {
        fs_staging_keep_spheres(&law->staging, &law->tour.spheres);
    }
    return reason;
}

/* An upload is screened as well, since refusing it leaves a good tour flying. */
static fs_reason commit(const fs_view *view, law_memory *law) {
    fs_reason reason = fs_staging_close(&law->staging, FS_MIN_LEG_TICKS * view->step_s);
    if (reason == FS_REASON_ACCEPTED && view->is_started) {
        reason = fs_screen_tour(&law->staging.tour, law->rate_rad_s, law->config.margin_m);
    }
    if (reason == FS_REASON_ACCEPTED) {
        fs_copy(&law->tour, &law->staging.tour, sizeof law->tour);
        law->is_new = law->tour.count > 0u;
        law->has_progress = law->has_progress && !view->is_started;
    }
    return reason;
}

static fs_reason take_progress(law_memory *law, const fs_packet *packet) {
    fs_tour_progress_packet progress;
    if (!fs_read_tour_progress(packet, &progress)) {
        return FS_REASON_OUT_OF_RANGE;
    }
    fs_copy(&law->progress, &progress, sizeof progress);
    law->has_progress = true;
    return FS_REASON_ACCEPTED;
}

fs_reason fs_waypoints_accept(fs_law_state *memory, const fs_view *view, const fs_packet *packet) {
    law_memory *const law = FS_LAW_STATE(law_memory, memory);
    switch (packet->apid) {
    case FS_APID_WAYPOINTS_CONFIG:
        return configure(view, law, packet);
    case FS_APID_TOUR_PROGRESS:
        return take_progress(law, packet);
    case FS_APID_BEGIN_WAYPOINTS:
        return begin_upload(view, law, packet);
    case FS_APID_WAYPOINT:
    case FS_APID_STAGE_WAYPOINT:
        return fs_stage_waypoint(&law->staging, packet);
    case FS_APID_SPHERE:
    case FS_APID_STAGE_SPHERE:
        return fs_stage_sphere(&law->staging, packet);
    case FS_APID_COMMIT_WAYPOINTS:
        return commit(view, law);
    default:
        return FS_REASON_NOT_FOR_THIS_LAW;
    }
}

fs_reason fs_waypoints_start(fs_law_state *memory, const fs_view *view, fs_occasion occasion,
                             fs_law_profile *profile) {
    law_memory *const law = FS_LAW_STATE(law_memory, memory);
    const double a_m = view->config->reference_a_m;
    (void)profile;
    if (occasion != FS_FIRST_START) {
        law->staging.is_open = law->staging.is_open && occasion != FS_AFTER_RESET;
        law->was_paused = true;
        return FS_REASON_ACCEPTED;
    }
    if (!(a_m > view->radius_m)) {
        return FS_REASON_BAD_ORBIT;
    }
    law->rate_rad_s = fs_sqrt(view->mu_m3_s2 / (a_m * a_m * a_m));
    if (law->rate_rad_s * view->step_s > FS_MAX_WAYPOINTS_TICK_RAD) {
        return FS_REASON_INCONSISTENT;
    }
    if (law->has_progress && law->progress.waypoint >= law->config.waypoint_count) {
        return FS_REASON_INCONSISTENT;
    }
    return law->staging.is_open ? commit(view, law) : FS_REASON_INCOMPLETE;
}

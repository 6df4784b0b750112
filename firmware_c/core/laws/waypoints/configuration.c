/* The waypoints law's configuration, uploads and start. */
#include "memory.h"

#define MAX_UNSEEN_TICKS 12.0 /* after a reboot in a corridor */
#define AXIS_TOLERANCE 1e-3f
#define UPLOAD_PROOF_STEPS 400u /* legs after that are proved only before they are flown */

/* Discards what was staged, even if it refuses. */
static fs_reason open_staging(fs_staging *staging, size_t waypoints, size_t spheres,
                              uint16_t laps) {
    fs_clear(staging, sizeof *staging);
    if (waypoints > FS_MAX_WAYPOINTS || spheres > FS_MAX_SPHERES) {
        return FS_REASON_TOO_MANY;
    }
    staging->is_open = true;
    staging->tour.count = waypoints;
    staging->tour.spheres.count = spheres;
    staging->tour.laps = laps;
    return FS_REASON_ACCEPTED;
}

/* A piece and its command have one layout, and so one reader. This does not compile if their sizes
 * part. */
typedef char layouts_match[FS_WAYPOINT_BYTES == FS_STAGE_WAYPOINT_BYTES &&
                                   FS_SPHERE_BYTES == FS_STAGE_SPHERE_BYTES
                               ? 1
                               : -1];

static fs_reason stage_waypoint(fs_staging *staging, const fs_packet *packet) {
    fs_waypoint_packet sent;
    if (!staging->is_open) {
        return FS_REASON_NO_UPLOAD;
    }
    if (!fs_read_waypoint(packet, &sent) || sent.index >= staging->tour.count) {
        return FS_REASON_OUT_OF_RANGE;
    }
    fs_waypoint *const waypoint = &staging->tour.waypoints[sent.index];
    waypoint->position_m = fs_vec3_of(sent.position_m);
    waypoint->duration_s = sent.duration_s;
    staging->waypoint_mask |= fs_bit(sent.index);
    return FS_REASON_ACCEPTED;
}

static fs_reason stage_sphere(fs_staging *staging, const fs_packet *packet) {
    fs_sphere_packet sent;
    if (!staging->is_open) {
        return FS_REASON_NO_UPLOAD;
    }
    if (!fs_read_sphere(packet, &sent) || sent.index >= staging->tour.spheres.count) {
        return FS_REASON_OUT_OF_RANGE;
    }
    fs_sphere *const sphere = &staging->tour.spheres.of[sent.index];
    sphere->centre_m = fs_vec3_of(sent.centre_m);
    sphere->radius_m = sent.radius_m;
    sphere->keep_out = sent.keep_out != 0u;
    staging->sphere_mask |= fs_bit(sent.index);
    return FS_REASON_ACCEPTED;
}

static fs_reason take_corridor(fs_approach *approach, const fs_packet *packet) {
    fs_corridor_packet sent;
    if (!fs_read_corridor(packet, &sent) || sent.index >= approach->corridors.count ||
        fs_absf(fs_normf(fs_vec3f_of(sent.axis)) - 1.0f) > AXIS_TOLERANCE) {
        return FS_REASON_OUT_OF_RANGE;
    }
    fs_corridor *const corridor = &approach->corridors.of[sent.index];
    const fs_cos_sin half_angle = fs_sincos((double)sent.half_angle_rad);
    corridor->axis = fs_unitf(fs_vec3f_of(sent.axis));
    corridor->sine = (float)half_angle.sin;
    corridor->cosine = fs_maxf(0.0f, (float)half_angle.cos);
    corridor->range_m = sent.range_m;
    approach->mask |= fs_bit(sent.index);
    return FS_REASON_ACCEPTED;
}

static fs_reason close_staging(fs_staging *staging, double shortest_s) {
    const fs_tour *const tour = &staging->tour;
    if (!staging->is_open) {
        return FS_REASON_NO_UPLOAD;
    }
    staging->is_open = false;
    if (fs_count_bits(staging->waypoint_mask) != tour->count ||
        fs_count_bits(staging->sphere_mask) != tour->spheres.count) {
        return FS_REASON_INCOMPLETE;
    }
    for (size_t k = 0u; k < tour->count; k++) {
        if (tour->waypoints[k].duration_s < shortest_s) {
            return FS_REASON_LEG_TOO_SHORT;
        }
    }
    return FS_REASON_ACCEPTED;
}

/* Finds what dooms a tour wherever it starts from. Paths are checked later, leg by leg. */
static fs_reason screen_tour(const fs_tour *tour, double rate_rad_s, double margin_m) {
    for (size_t k = 0u; k < tour->count; k++) {
        const fs_waypoint *const waypoint = &tour->waypoints[k];
        const fs_waypoint *const before = fs_waypoint_before(tour, k, tour->laps > 1u);
        if (before != NULL && fs_leg_is_singular(rate_rad_s, &before->position_m,
                                                 &waypoint->position_m, waypoint->duration_s)) {
            return FS_REASON_LEG_SINGULAR;
        }
        if (fs_clearance_m(&tour->spheres, &waypoint->position_m) < margin_m) {
            return FS_REASON_WAYPOINT_FORBIDDEN;
        }
    }
    return tour->count > 0u ? FS_REASON_ACCEPTED : FS_REASON_INCOMPLETE;
}

/* Of the waypoints, and of the legs between them as timetabled. */
static fs_reason screen_for_corridors(const law_memory *law, const fs_tour *tour) {
    const fs_corridors *const corridors = &law->approach.corridors;
    const float margin_m = (float)law->config.margin_m;
    fs_proof proof;
    fs_clear(&proof, sizeof proof);
    for (size_t k = 0u; k < tour->count; k++) {
        const fs_waypoint *const to = &tour->waypoints[k];
        const fs_waypoint *const before = fs_waypoint_before(tour, k, tour->laps > 1u);
        if (fs_wall_at(corridors, fs_to_single(to->position_m)).clearance_m < margin_m) {
            return FS_REASON_LEAVES_CORRIDOR;
        }
        if (before != NULL && proof.corridor_steps < UPLOAD_PROOF_STEPS) {
            fs_state start;
            fs_arc leg;
            start.position_m = before->position_m;
            (void)fs_aim_leg_m(law->rate_rad_s, &to->position_m, to->duration_s, &start);
            fs_arc_from(law->rate_rad_s, &start, &leg);
            if (fs_check_corridors(corridors, margin_m, &leg, to->duration_s, &proof) ==
                FS_PATH_UNSAFE) {
                return FS_REASON_LEAVES_CORRIDOR;
            }
        }
    }
    return FS_REASON_ACCEPTED;
}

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
        open_staging(&law->staging, config.waypoint_count, config.sphere_count, config.laps);
    if (reason == FS_REASON_ACCEPTED) {
        fs_copy(&law->config, &config, sizeof config);
        fs_clear(&law->approach, sizeof law->approach);
        law->approach.corridors.count = config.corridor_count;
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
        open_staging(&law->staging, upload.waypoint_count, upload.sphere_count, upload.laps);
    if (upload.keeps_spheres != 0u) {
        fs_copy(&law->staging.tour.spheres, &law->tour.spheres, sizeof law->tour.spheres);
        law->staging.sphere_mask = fs_bit(law->tour.spheres.count) - 1u;
    }
    return reason;
}

/* An upload is screened as well, since refusing it leaves a good tour flying. */
static fs_reason commit(const fs_view *view, law_memory *law) {
    fs_reason reason = close_staging(&law->staging, FS_MIN_LEG_TICKS * view->step_s);
    if (reason == FS_REASON_ACCEPTED && view->is_started) {
        reason = screen_tour(&law->staging.tour, law->rate_rad_s, law->config.margin_m);
    }
    if (reason == FS_REASON_ACCEPTED && view->is_started && fs_has_corridors(law)) {
        reason = screen_for_corridors(law, &law->staging.tour);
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
    case FS_APID_CORRIDOR:
        return take_corridor(&law->approach, packet);
    case FS_APID_TOUR_PROGRESS:
        return take_progress(law, packet);
    case FS_APID_BEGIN_WAYPOINTS:
        return begin_upload(view, law, packet);
    case FS_APID_WAYPOINT:
    case FS_APID_STAGE_WAYPOINT:
        return stage_waypoint(&law->staging, packet);
    case FS_APID_SPHERE:
    case FS_APID_STAGE_SPHERE:
        return stage_sphere(&law->staging, packet);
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
    if (fs_count_bits(law->approach.mask) != law->approach.corridors.count) {
        return FS_REASON_INCOMPLETE;
    }
    fs_join_corridors(&law->approach.corridors);
    /* Whatever has happened in a reboot, they were binding before it. */
    law->approach.binding =
        law->has_progress && fs_has_corridors(law) ? FS_CORRIDORS_BINDING : FS_CORRIDORS_UNSEEN;
    law->approach.is_near =
        law->has_progress; /* for all we know, until the target is found again */
    law->approach.sure_until_s =
        fs_seconds(view->config->since_epoch_ns) + MAX_UNSEEN_TICKS * view->step_s;
    return law->staging.is_open ? commit(view, law) : FS_REASON_INCOMPLETE;
}

#include "tour.h"

fs_reason fs_staging_open(fs_staging *staging, size_t waypoints, size_t spheres, uint16_t laps) {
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

void fs_staging_keep_spheres(fs_staging *staging, const fs_spheres *spheres) {
    fs_copy(&staging->tour.spheres, spheres, sizeof *spheres);
    staging->sphere_mask = fs_bit(spheres->count) - 1u;
}

/* Each pair has one layout, and so one reader. This does not compile if their sizes part. */
typedef char layouts_match[FS_WAYPOINT_BYTES == FS_STAGE_WAYPOINT_BYTES &&
                                   FS_SPHERE_BYTES == FS_STAGE_SPHERE_BYTES
                               ? 1
                               : -1];

fs_reason fs_stage_waypoint(fs_staging *staging, const fs_packet *packet) {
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

fs_reason fs_stage_sphere(fs_staging *staging, const fs_packet *packet) {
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

fs_reason fs_staging_close(fs_staging *staging, double shortest_s) {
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

const fs_waypoint *fs_waypoint_before(const fs_tour *tour, size_t index, bool is_later_lap) {
    if (index > 0u) {
        return &tour->waypoints[index - 1u];
    }
    return is_later_lap ? &tour->waypoints[tour->count - 1u] : NULL;
}

fs_reason fs_screen_tour(const fs_tour *tour, double rate_rad_s, double margin_m) {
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

/* The camera's bearings and the rangefinder's ranges. */
#include "sightings.h"

#define SKY_SUN 19

typedef char targets_fit[MAX_FOLLOWED == FS_MAX_FOLLOWED ? 1 : -1];

static double angle_rad(const double a[3], const double b[3]) {
    double normal[3];
    cross3(a, b, normal);
    return atan2(norm3(normal), dot3(a, b));
}

/* Whether the central body is in the way, from a point along a vector of some length. */
static bool is_blocked(double radius_m, const double from_m[3], const double way_m[3]) {
    const double share = fmax(0.0, fmin(1.0, -dot3(from_m, way_m) / dot3(way_m, way_m)));
    double nearest_m[3];
    for (size_t k = 0u; k < 3u; k++) {
        nearest_m[k] = from_m[k] + share * way_m[k];
    }
    return norm3(nearest_m) < radius_m;
}

/* By a quaternion, or with `sense` -1 by its inverse. */
static void rotate(const double q[4], double sense, double v[3]) {
    double once[3];
    double twice[3];
    cross3(&q[1], v, once);
    cross3(&q[1], once, twice);
    for (size_t k = 0u; k < 3u; k++) {
        v[k] += 2.0 * (sense * q[0] * once[k] + twice[k]);
    }
}

/* A target is in shadow when the Sun's centre has set for it. With no epoch there is no Sun. */
static bool is_lit_and_clear(const sighting_model *model, const dynamics *world, size_t row,
                             const double own[6], const double apart_m[3]) {
    const double radius_m = world->gravity.radius_m;
    const double down_m[3] = {-own[0], -own[1], -own[2]};
    const double limb_rad = asin(fmin(1.0, radius_m / norm3(own)));
    if (model->limb_exclusion_rad >= 0.0 &&
        angle_rad(apart_m, down_m) < limb_rad + model->limb_exclusion_rad) {
        return false;
    }
    if (!model->has_sun) {
        return true;
    }
    double sky[SKY_COLUMNS];
    double target_m[3];
    double to_sun_m[3];
    const int64_t tick = world->first_tick + (int64_t)row;
    interpolate(&world->perturbations->sky, (double)(tick * world->step_ns) / 1e9, sky);
    for (size_t k = 0u; k < 3u; k++) {
        target_m[k] = own[k] + apart_m[k];
        to_sun_m[k] = sky[SKY_SUN + k] - target_m[k];
    }
    return !is_blocked(radius_m, target_m, to_sun_m) &&
           angle_rad(apart_m, to_sun_m) >= model->sun_exclusion_rad;
}

/* The camera sees in body axes, and its reading is turned back by the attitude that is reported.
 * False if the target is outside the field of view. */
static bool look_through_body(const sighting_model *model, const dynamics *world, size_t row,
                              size_t i, double apart_m[3]) {
    const double *const own = truth_of(world, row, i);
    double axes[3][3];
    double seen_m[3];
    orbit_frame(own, &own[COLUMN_VELOCITY], axes);
    for (size_t k = 0u; k < 3u; k++) {
        seen_m[k] = dot3(axes[k], apart_m);
    }
    rotate(&world->attitudes[(row * world->bodies + i) * ATTITUDE_COLUMNS], -1.0, seen_m);
    const bool is_in_view = angle_rad(seen_m, model->boresight) <= model->half_angle_rad;
    rotate(world->vehicles[i].attitude->reported, 1.0, seen_m);
    for (size_t k = 0u; k < 3u; k++) {
        apart_m[k] = seen_m[0] * axes[0][k] + seen_m[1] * axes[1][k] + seen_m[2] * axes[2][k];
    }
    return is_in_view;
}

/* `errors` has the bearing's noise on each axis, the range's two parts, and a wild error in m. */
static void write_bearing(const packet_io *io, size_t row, size_t i, size_t j,
                          const double errors[SIGHTING_ERRORS], double reading[3],
                          fs_writer *writer) {
    const sighting_model *const model = io->sightings;
    const double *const own = truth_of(io->world, row, i);
    double apart_m[3];
    for (size_t k = 0u; k < 3u; k++) {
        apart_m[k] = truth_of(io->world, row, j)[k] - own[k];
    }
    const double range_m = norm3(apart_m);
    if (!is_lit_and_clear(model, io->world, row, own, apart_m) ||
        (io->world->vehicles[i].attitude != NULL &&
         !look_through_body(model, io->world, row, i, apart_m))) {
        return;
    }
    if (io->relative_state[i] != SENSOR_STUCK || !(norm3(reading) > 0.0)) {
        for (size_t k = 0u; k < 3u; k++) {
            reading[k] = apart_m[k] + range_m * errors[k] + errors[5u + k];
        }
    }
    const double length_m = norm3(reading);
    const fs_bearing_packet bearing = {(uint8_t)j,
                                       {(float)(reading[0] / length_m),
                                        (float)(reading[1] / length_m),
                                        (float)(reading[2] / length_m)}};
    fs_write_bearing(writer, &bearing);
}

void write_sightings(const packet_io *io, size_t row, size_t i, fs_writer *writer) {
    const sighting_model *const model = io->sightings;
    const dynamics *const world = io->world;
    const double *const own = truth_of(world, row, i);
    for (size_t n = 0u; n < MAX_FOLLOWED && io->relative_state[i] != SENSOR_SILENT; n++) {
        const size_t place = i * MAX_FOLLOWED + n;
        const size_t j = model->followed[place];
        if (j >= world->fleet_size) {
            return;
        }
        const double *const errors =
            &model->errors[(row * world->fleet_size * MAX_FOLLOWED + place) * SIGHTING_ERRORS];
        double *const last = &model->last_readings[4u * place];
        double apart_m[3];
        for (size_t k = 0u; k < 3u; k++) {
            apart_m[k] = truth_of(world, row, j)[k] - own[k];
        }
        const double range_m = norm3(apart_m);
        if (!(range_m > 0.0) || is_blocked(world->gravity.radius_m, own, apart_m)) {
            continue;
        }
        if (range_m <= model->camera_range_m) {
            write_bearing(io, row, i, j, errors, last, writer);
        }
        if (range_m <= model->rangefinder_range_m) {
            if (io->relative_state[i] != SENSOR_STUCK || !(last[3] > 0.0)) {
                last[3] = fabs(range_m * (1.0 + errors[4]) + errors[3] + errors[5]);
            }
            fs_write_range(writer, &(fs_range_packet){(uint8_t)j, last[3]});
        }
    }
}

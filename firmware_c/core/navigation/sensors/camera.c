/* The camera: the direction of a neighbour, and nothing of its range. */
#include "../sight_line.h"

/* The projection serves while the direction is known to about a sixth of a radian, */
#define MAX_LATERAL_SHARE 0.15f
#define MIN_COSINE 0.8f     /* and the reading is this near to the prediction. */
#define MIN_NOISE_RAD 1e-6f /* to which a track is located */

static void find_axes_across(fs_vec3f direction, fs_vec3f axes[2]) {
    const fs_vec3f pole = {0.0f, 0.0f, 1.0f};
    const fs_vec3f up = {1.0f, 0.0f, 0.0f};
    axes[0] = fs_unitf(fs_crossf(direction, fs_absf(direction.z) < 0.9f ? pole : up));
    axes[1] = fs_crossf(axes[0], direction);
}

static void find_noise(const fs_sight_line *line, float range_m, fs_sighting *seen) {
    const fs_navigation *const navigation = line->navigation;
    const fs_navigation_config_packet *const config = &navigation->setup->navigation;
    const fs_camera_config_packet *const camera = &navigation->setup->camera;
    const float per_speed_s_m =
        1.0f / (navigation->scales.rate_rad_s * navigation->scales.periapsis_m);
    const float of_fix_rad = fs_frame_noise_rad(navigation);
    const float coasted_s = navigation->own.is_fresh ? 0.0f : navigation->own.age_s;
    const float lasting_m = range_m * (camera->bearing_bias_rad + MIN_NOISE_RAD +
                                       coasted_s * (float)config->unmodelled_m_s2 * per_speed_s_m);
    seen->noise_m2 =
        range_m * range_m *
            (camera->bearing_noise_rad * camera->bearing_noise_rad + of_fix_rad * of_fix_rad) +
        FS_MIN_NOISE_M * FS_MIN_NOISE_M;
    seen->lasting_m2 = lasting_m * lasting_m;
}

/* With no direction to project along, the reading says only that the target is on a line through
 * us. It is in front, though, and is put far enough off for the next reading to be projected. */
static bool fuse_as_line(fs_sight_line *line, fs_target *target, fs_vec3f direction,
                         fs_sighting *seen) {
    const fs_vec3f predicted_m = fs_scalef(line->range_m, line->direction);
    find_axes_across(direction, seen->axes);
    seen->values_m[0] = -fs_dotf(seen->axes[0], predicted_m);
    seen->values_m[1] = -fs_dotf(seen->axes[1], predicted_m);
    find_noise(line, line->range_m + fs_sqrtf(fs_variance_towards(line, direction)), seen);
    if (!fs_fuse_sighting(line, &target->bearings, seen)) {
        return false;
    }
    const float range_m = fs_dotf(direction, predicted_m) + fs_moved_towards_m(line, direction);
    const float sigma_m = fs_sqrtf(fs_variance_towards(line, direction));
    if (range_m < sigma_m) {
        fs_move_towards(line, direction, sigma_m - range_m);
    }
    line->is_cartesian = true;
    return true;
}

bool fs_fuse_bearing(fs_sight_line *line, fs_target *target) {
    const fs_vec3f direction = fs_unitf(fs_on_own_axes(line->navigation, target->direction));
    const float cosine = fs_dotf(direction, line->direction);
    const float most_m = MAX_LATERAL_SHARE * line->range_m;
    fs_sighting seen;
    seen.sensor = FS_SENSOR_CAMERA;
    seen.checksum = (fs_float_bits){.value = target->direction.x}.bits +
                    0x9e3779b1u * (fs_float_bits){.value = target->direction.y}.bits +
                    0x85ebca77u * (fs_float_bits){.value = target->direction.z}.bits;
    seen.count = 2u;
    seen.miss_m = fs_scalef(line->range_m, fs_subf(direction, line->direction));
    find_axes_across(line->direction, seen.axes);
    if (cosine < MIN_COSINE ||
        fs_variance_towards(line, seen.axes[0]) + fs_variance_towards(line, seen.axes[1]) >
            most_m * most_m) {
        return fuse_as_line(line, target, direction, &seen);
    }
    seen.values_m[0] = fs_dotf(seen.axes[0], seen.miss_m) / cosine;
    seen.values_m[1] = fs_dotf(seen.axes[1], seen.miss_m) / cosine;
    find_noise(line, line->range_m, &seen);
    return fs_fuse_sighting(line, &target->bearings, &seen);
}

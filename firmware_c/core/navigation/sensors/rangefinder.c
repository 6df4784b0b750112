/* The rangefinder: the distance to a neighbour, and nothing of its direction. */
#include "../sight_line.h"

#define MIN_RANGE_SHARE 0.01f /* of the prediction */
#define MAX_LATERAL_SHARE 0.2f

bool fs_fuse_range(fs_sight_line *line, fs_target *target) {
    const fs_camera_config_packet *const config = &line->navigation->setup->camera;
    const fs_vec3f axes[3] = {{1.0f, 0.0f, 0.0f}, {0.0f, 1.0f, 0.0f}, {0.0f, 0.0f, 1.0f}};
    const uint64_t bits = fs_to_bits(target->range_m);
    const float range_m = fs_maxf((float)target->range_m, MIN_RANGE_SHARE * line->range_m);
    /* Across the line of sight: how far the bearing has moved it, and how far it may yet be. */
    const float along_m = fs_moved_towards_m(line, line->direction);
    float moved_m2 = -along_m * along_m;
    float across_m2 = -fs_variance_towards(line, line->direction);
    for (size_t k = 0u; k < 3u; k++) {
        const float moved_m = fs_moved_towards_m(line, axes[k]);
        moved_m2 += moved_m * moved_m;
        across_m2 += fs_variance_towards(line, axes[k]);
    }
    /* With no direction, a range puts the target on a sphere, which no Gaussian describes. */
    const float most_m = MAX_LATERAL_SHARE * line->range_m;
    if (line->is_cartesian || across_m2 > most_m * most_m) {
        return false;
    }
    const float ratio = line->range_m / range_m;
    const float slant_m = fs_sqrtf(line->range_m * line->range_m + fs_maxf(0.0f, moved_m2));
    const float of_range_m = config->range_noise_fraction * line->range_m;
    const float sag_m =
        fs_maxf(0.0f, across_m2) / line->range_m; /* of the sphere, from its plane */
    fs_sighting seen;
    seen.sensor = FS_SENSOR_RANGEFINDER;
    seen.checksum = (uint32_t)bits ^ (uint32_t)(bits >> 32);
    seen.count = 1u;
    seen.axes[0] = line->direction;
    seen.values_m[0] = line->range_m - ratio * slant_m;
    seen.miss_m = (fs_vec3f){range_m - line->range_m, 0.0f, 0.0f};
    seen.noise_m2 = config->range_noise_m * config->range_noise_m + of_range_m * of_range_m +
                    FS_MIN_NOISE_M * FS_MIN_NOISE_M;
    seen.lasting_m2 = sag_m * sag_m;
    return fs_fuse_sighting(line, &target->ranges, &seen);
}

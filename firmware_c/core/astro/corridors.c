#include "corridors.h"

#define FAR_M 1e30f

void fs_join_corridors(fs_corridors *corridors) {
    float longest_m[FS_MAX_CORRIDORS];
    corridors->range_m = 0.0f;
    for (size_t k = 0u; k < corridors->count; k++) {
        fs_corridor *const corridor = &corridors->of[k];
        size_t first = 0u;
        while (first < k && !(fs_normf(fs_subf(corridors->of[first].axis, corridor->axis)) <
                              (float)FS_SAME_CORRIDOR_AXIS_RAD)) {
            first++;
        }
        corridor->funnel = first < k ? corridors->of[first].funnel : (uint8_t)k;
        longest_m[k] = 0.0f;
        longest_m[corridor->funnel] = fs_maxf(longest_m[corridor->funnel], corridor->range_m);
        corridors->range_m = fs_maxf(corridors->range_m, corridor->range_m);
    }
    for (size_t k = 0u; k < corridors->count; k++) {
        if (corridors->of[k].range_m >= longest_m[corridors->of[k].funnel]) {
            corridors->of[k].range_m = corridors->range_m;
        }
    }
}

static fs_vec3f off_axis_m(const fs_corridor *corridor, fs_vec3f point_m) {
    return fs_add_scaledf(point_m, -fs_dotf(point_m, corridor->axis), corridor->axis);
}

/* It is concave, so along a segment it is least at an end. */
static float inside_cone_m(const fs_corridor *corridor, fs_vec3f point_m) {
    return corridor->sine * fs_dotf(point_m, corridor->axis) -
           corridor->cosine * fs_normf(off_axis_m(corridor, point_m));
}

fs_wall fs_wall_of_chord(const fs_corridors *corridors, fs_vec3f from_m, fs_vec3f to_m) {
    const float nearest_m = fs_normf(fs_betweenf(from_m, to_m, fs_nearest_share(from_m, to_m)));
    fs_wall best = {corridors->count > 0u ? -FAR_M : FAR_M, 0u, false};
    for (size_t funnel = 0u; funnel < corridors->count; funnel++) {
        fs_wall worst = {FAR_M, 0u, false};
        for (size_t k = funnel; k < corridors->count; k++) {
            const fs_corridor *const corridor = &corridors->of[k];
            if (corridor->funnel != funnel) {
                continue;
            }
            const float cone_m =
                fs_minf(inside_cone_m(corridor, from_m), inside_cone_m(corridor, to_m));
            const float beyond_m = nearest_m - corridor->range_m;
            if (!(fs_maxf(cone_m, beyond_m) >= worst.clearance_m)) {
                worst.clearance_m = fs_maxf(cone_m, beyond_m);
                worst.corridor = (uint8_t)k;
                worst.is_cone = cone_m > beyond_m;
            }
        }
        if (corridors->of[funnel].funnel == funnel && worst.clearance_m > best.clearance_m) {
            best = worst;
        }
    }
    return best;
}

fs_vec3f fs_off_wall(const fs_corridors *corridors, fs_wall wall, fs_vec3f point_m) {
    const fs_corridor *const corridor = &corridors->of[wall.corridor];
    return fs_unitf(wall.is_cone
                        ? fs_add_scaledf(fs_scalef(corridor->sine, corridor->axis),
                                         -corridor->cosine, fs_unitf(off_axis_m(corridor, point_m)))
                        : point_m);
}

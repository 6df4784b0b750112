#include "cross_section.h"

#define ALONG_TRACK 1u

static const fs_vec3f AXES[3] = {{1.0f, 0.0f, 0.0f}, {0.0f, 1.0f, 0.0f}, {0.0f, 0.0f, 1.0f}};

float fs_cross_section_m2(const float face_areas_m2[3], fs_quaternion rtn_from_body,
                          float crosswind_rad) {
    float area_m2 = 0.0f;
    for (size_t k = 0u; k < 3u; k++) {
        const fs_vec3f normal = fs_rotate(rtn_from_body, AXES[k]);
        const float sideways = crosswind_rad * normal.z;
        area_m2 += face_areas_m2[k] * fs_sqrtf(normal.y * normal.y + sideways * sideways);
    }
    return area_m2;
}

static fs_quaternion streamlined(size_t smallest, size_t largest) {
    const fs_quaternion ahead = fs_rotation_between(AXES[smallest], AXES[ALONG_TRACK]);
    const bool is_up = fs_absf(fs_rotate(ahead, AXES[largest]).x) > 0.5f;
    return is_up ? ahead
                 : fs_compose(fs_rotation_about(AXES[ALONG_TRACK], (float)(FS_PI / 2.0)), ahead);
}

fs_quaternion fs_attitude_for_area(const float face_areas_m2[3], float area_m2) {
    size_t smallest = 0u;
    for (size_t k = 1u; k < 3u; k++) {
        smallest = face_areas_m2[k] < face_areas_m2[smallest] ? k : smallest;
    }
    const size_t one = (smallest + 1u) % 3u;
    const size_t other = (smallest + 2u) % 3u;
    const fs_quaternion least =
        streamlined(smallest, face_areas_m2[one] > face_areas_m2[other] ? one : other);

    /* With the air from a direction in this octant, the area is that direction dotted with this. */
    const fs_vec3f faces_m2 = fs_vec3f_of(face_areas_m2);
    const fs_vec3f across_m2 = fs_crossf(faces_m2, AXES[smallest]);
    const float wanted_m2 = fs_maxf(face_areas_m2[smallest], area_m2);
    const float spare_m2 =
        fs_sqrtf(fs_maxf(0.0f, fs_dotf(faces_m2, faces_m2) - wanted_m2 * wanted_m2));
    const double turn_rad = fs_atan2((double)fs_normf(across_m2), (double)face_areas_m2[smallest]) -
                            fs_atan2((double)spare_m2, (double)wanted_m2);
    const fs_vec3f axis = fs_scalef(1.0f / fs_normf(across_m2), across_m2);
    return fs_compose(least, fs_rotation_about(axis, (float)turn_rad));
}

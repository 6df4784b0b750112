#include "margin.h"

static fs_vec3f product(const fs_covariance *matrix, fs_vec3f v) {
    return (fs_vec3f){fs_dotf(matrix->x, v), fs_dotf(matrix->y, v), fs_dotf(matrix->z, v)};
}

void fs_covariance_at(const fs_sample *sample, const fs_track *track, fs_covariance *out_m2) {
    const float (*const root)[6] = track->root;
    out_m2->x = out_m2->y = out_m2->z = fs_zerof();
    for (size_t j = 0u; j < 6u; j++) {
        const fs_vec3f column_m =
            fs_position_at(sample, (fs_vec3f){root[0][j], root[1][j], root[2][j]},
                           (fs_vec3f){root[3][j], root[4][j], root[5][j]});
        out_m2->x = fs_add_scaledf(out_m2->x, column_m.x, column_m);
        out_m2->y = fs_add_scaledf(out_m2->y, column_m.y, column_m);
        out_m2->z = fs_add_scaledf(out_m2->z, column_m.z, column_m);
    }
}

void fs_blend_covariances(const fs_covariance *other_m2, float share, fs_covariance *total_m2) {
    total_m2->x = fs_betweenf(total_m2->x, other_m2->x, share);
    total_m2->y = fs_betweenf(total_m2->y, other_m2->y, share);
    total_m2->z = fs_betweenf(total_m2->z, other_m2->z, share);
}

static float margin_m(const fs_hazard *hazard, fs_vec3f normal) {
    const float variance_m2 = fs_dotf(normal, product(&hazard->covariance_m2, normal));
    return FS_MARGIN_SIGMAS * fs_sqrtf(fs_maxf(0.0f, variance_m2));
}

/* The normal of the ellipsoid whose squared axes are those of the sphere plus the uncertainty's. */
static fs_vec3f ellipsoid_normal(const fs_hazard *hazard, fs_vec3f direction) {
    const float sigma_m = hazard->radius_m * (1.0f / FS_MARGIN_SIGMAS);
    const float per_size = 1.0f / (fs_trace(&hazard->covariance_m2) + sigma_m * sigma_m);
    const float sphere = fs_maxf(1e-4f, sigma_m * sigma_m * per_size);
    fs_vec3f x = fs_scalef(per_size, hazard->covariance_m2.x);
    fs_vec3f y = fs_scalef(per_size, hazard->covariance_m2.y);
    fs_vec3f z = fs_scalef(per_size, hazard->covariance_m2.z);
    x.x += sphere;
    y.y += sphere;
    z.z += sphere;
    const fs_covariance adjugate = {fs_crossf(y, z), fs_crossf(z, x), fs_crossf(x, y)};
    return fs_unitf(product(&adjugate, direction));
}

fs_separation fs_separate(const fs_hazard *hazard, fs_vec3f position_m, fs_vec3f direction) {
    const fs_vec3f aslant = ellipsoid_normal(hazard, direction);
    const float square_m = fs_dotf(direction, position_m) - hazard->radius_m -
                           fs_minf(margin_m(hazard, direction), hazard->max_margin_m);
    const float aslant_m =
        fs_dotf(aslant, position_m) - hazard->radius_m - margin_m(hazard, aslant);
    return aslant_m > square_m ? (fs_separation){aslant, aslant_m}
                               : (fs_separation){direction, square_m};
}

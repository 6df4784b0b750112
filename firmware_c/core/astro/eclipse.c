#include "eclipse.h"

#include "../math/vec3f.h"

#define SAMPLES 32u
#define SAMPLE_RAD (FS_TWO_PI_F / (float)SAMPLES)
#define HALVINGS 14u /* of a sample's spacing: to 1e-5 rad */
#define CLIMBS 7u

/* The orbit by Lagrange's coefficients, which need no periapsis. Its argument is the eccentric
 * anomaly from now, and lengths are in semi-major axes. */
typedef struct {
    float e_cos; /* of the eccentric anomaly now */
    float e_sin;
    float behind[3]; /* how far we are behind the body: constant, versine and sine */
    float body_radius;
    float clearance_rad;
} shadow_path;

static fs_vec3f sun_direction(const fs_sunlight_config_packet *sun, double since_epoch_s) {
    const float mean_rad =
        (float)fs_wrap(sun->mean_anomaly_rad + sun->mean_motion_rad_s * since_epoch_s);
    const fs_direction at = fs_direction_of(fs_eccentric_anomaly_rad(sun->e, mean_rad));
    return fs_unitf(fs_add_scaledf(fs_scalef(at.cos - sun->e, fs_vec3f_of(sun->periapsis)),
                                   fs_sqrtf(1.0f - sun->e * sun->e) * at.sin,
                                   fs_vec3f_of(sun->ahead)));
}

/* How far inside the shadow's cone a point is. The day side is under all of the night side. */
static float depth(const shadow_path *path, float angle_rad) {
    const fs_direction at = fs_direction_of(angle_rad);
    const float behind =
        path->behind[0] + path->behind[1] * (1.0f - at.cos) + path->behind[2] * at.sin;
    const float radius = 1.0f - path->e_cos * at.cos + path->e_sin * at.sin;
    const float off_axis = fs_sqrtf(fs_maxf(0.0f, (radius - behind) * (radius + behind)));
    return behind > 0.0f ? path->body_radius + path->clearance_rad * behind - off_axis : -2.0f;
}

/* A grazing eclipse may lie between two samples, so the best of them is refined. */
static float deepest_rad(const shadow_path *path) {
    float best_rad = 0.0f;
    float best = depth(path, best_rad);
    for (size_t n = 1u; n < SAMPLES && best <= 0.0f; n++) {
        const float here = depth(path, (float)n * SAMPLE_RAD);
        best_rad = here > best ? (float)n * SAMPLE_RAD : best_rad;
        best = fs_maxf(best, here);
    }
    float step_rad = SAMPLE_RAD;
    for (size_t n = 0u; n < CLIMBS && best <= 0.0f; n++) {
        step_rad *= 0.5f;
        const float before = depth(path, best_rad - step_rad);
        const float after = depth(path, best_rad + step_rad);
        if (fs_maxf(before, after) > best) {
            best_rad += after > before ? step_rad : -step_rad;
            best = fs_maxf(before, after);
        }
    }
    return best_rad;
}

/* The first sunlit point from a dark one, in the direction of the step. */
static float edge_rad(const shadow_path *path, float dark_rad, float step_rad) {
    for (size_t n = 0u; n < SAMPLES && depth(path, dark_rad + step_rad) > 0.0f; n++) {
        dark_rad += step_rad;
    }
    for (size_t n = 0u; n < HALVINGS; n++) {
        step_rad *= 0.5f;
        dark_rad += depth(path, dark_rad + step_rad) > 0.0f ? step_rad : 0.0f;
    }
    return dark_rad + step_rad;
}

/* Kepler's equation, between now and then. */
static float mean_rad(const shadow_path *path, float angle_rad) {
    const fs_direction at = fs_direction_of(angle_rad);
    return angle_rad + path->e_sin * (1.0f - at.cos) - path->e_cos * at.sin;
}

void fs_predict_eclipse(const fs_sunlight_config_packet *sun, const fs_body *body,
                        double since_epoch_s, const fs_state *inertial, fs_eclipse *eclipse) {
    const float mu_m3_s2 = (float)body->mu_m3_s2;
    const fs_vec3f position_m = fs_to_single(inertial->position_m);
    const fs_vec3f velocity_m_s = fs_to_single(inertial->velocity_m_s);
    const float radius_m = fs_normf(position_m);
    const float per_a = 2.0f / radius_m - fs_dotf(velocity_m_s, velocity_m_s) / mu_m3_s2;
    fs_clear(eclipse, sizeof *eclipse);
    if (!(per_a > 0.0f)) {
        return;
    }
    const float circular_m_s = fs_sqrtf(mu_m3_s2 * per_a);
    const fs_vec3f to_sun = sun_direction(sun, since_epoch_s);
    const float radius = radius_m * per_a;
    const float behind = -fs_dotf(to_sun, position_m) * per_a;
    const float behind_rate = -fs_dotf(to_sun, velocity_m_s) / circular_m_s;
    const float e_sin = fs_dotf(position_m, velocity_m_s) * per_a / circular_m_s;
    const shadow_path path = {1.0f - radius,
                              e_sin,
                              {behind, e_sin * behind_rate - behind / radius, radius * behind_rate},
                              (float)body->radius_m * per_a *
                                  (1.0f + 0.5f * sun->clearance_rad * sun->clearance_rad),
                              sun->clearance_rad};
    const float dark_rad = deepest_rad(&path);
    if (!(depth(&path, dark_rad) > 0.0f)) {
        return;
    }
    const float s_per_rad = 1.0f / (circular_m_s * per_a);
    eclipse->period_s = FS_TWO_PI_F * s_per_rad;
    eclipse->from_s = s_per_rad * mean_rad(&path, edge_rad(&path, dark_rad, -SAMPLE_RAD));
    eclipse->to_s = s_per_rad * mean_rad(&path, edge_rad(&path, dark_rad, SAMPLE_RAD));
    if (eclipse->to_s <= 0.0f) {
        eclipse->from_s += eclipse->period_s;
        eclipse->to_s += eclipse->period_s;
    }
}

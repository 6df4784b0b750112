#include "ring.h"

#define HUB_FRACTION 0.25 /* of the radius. The phase's rate has no bound at the centre itself. */
#define PAPER_RADIUS 3.0  /* its k3 is a speed, in the units in which its ring has this radius */

bool fs_ring_init(fs_ring *ring, const fs_ring_config_packet *config) {
    const fs_vec3 normal = fs_unit(fs_vec3_of(config->normal));
    const fs_vec3 across = fs_cross(normal, fs_unit(fs_vec3_of(config->major_axis)));
    if (!fs_is_within(fs_dot(across, across) - 1.0, FS_MAX_RING_SKEW * FS_MAX_RING_SKEW)) {
        return false;
    }
    const fs_vec3 minor = fs_unit(across);
    const double stretch = config->semi_major_m / config->semi_minor_m;
    ring->to_circle.radial = ring->from_circle.radial = fs_cross(minor, normal);
    ring->to_circle.normal = ring->from_circle.normal = normal;
    ring->to_circle.transverse = fs_scale(stretch, minor);
    ring->from_circle.transverse = fs_scale(1.0 / stretch, minor);
    ring->radius_m = config->semi_major_m;
    ring->rate_rad_s = config->rate_rad_s;
    return true;
}

fs_vec3 fs_turned(fs_vec3 v, fs_cos_sin by) {
    return (fs_vec3){by.cos * v.x - by.sin * v.y, by.sin * v.x + by.cos * v.y, v.z};
}

void fs_ring_locate(const fs_ring *ring, const fs_state *hill, fs_ring_point *point) {
    point->circle_m = fs_to_rtn(&ring->to_circle, hill->position_m);
    point->phase_rad = fs_atan2(point->circle_m.y, point->circle_m.x);
    point->phase = fs_sincos(point->phase_rad);
    const fs_cos_sin back = {point->phase.cos, -point->phase.sin};
    point->radius_m = fs_turned(point->circle_m, back).x;
    point->velocity_m_s = fs_turned(fs_to_rtn(&ring->to_circle, hill->velocity_m_s), back);
}

double fs_phase_error_rad(const fs_ring_point *point, const fs_phase_goal *goal) {
    return goal->has_place ? fs_wrap(point->phase_rad - goal->place_rad) : goal->term_sum;
}

/* A speed that removes an error, and its rate of change. */
typedef struct {
    double m_s;
    double m_s2;
} correction;

static correction correct(double gain_per_s, double error_m, double error_m_s, double max_m_s) {
    const double speed_m_s = -gain_per_s * error_m;
    if (fs_abs(speed_m_s) > max_m_s) {
        return (correction){speed_m_s > 0.0 ? max_m_s : -max_m_s, 0.0};
    }
    return (correction){speed_m_s, -gain_per_s * error_m_s};
}

fs_vec3 fs_ring_acceleration_m_s2(const fs_ring *ring, const fs_ring_gains *gains,
                                  const fs_ring_point *point, const fs_phase_goal *goal) {
    const fs_vec3 velocity_m_s = point->velocity_m_s;
    const double max_m_s = gains->max_speed_m_s;
    const double phase_rad_s =
        velocity_m_s.y / fs_max(point->radius_m, HUB_FRACTION * ring->radius_m);
    const double arm_m = goal->has_place ? fs_min(point->radius_m, ring->radius_m)
                                         : ring->radius_m * (1.0 / PAPER_RADIUS);
    const double slip_m_s = goal->has_place ? arm_m * (phase_rad_s - ring->rate_rad_s) : 0.0;

    /* The wanted velocity, h1 + h2 + h3 of equation 22. */
    const correction up = correct(gains->plane_per_s, point->circle_m.z, velocity_m_s.z, max_m_s);
    const correction out =
        correct(gains->radius_per_s, point->radius_m - ring->radius_m, velocity_m_s.x, max_m_s);
    correction along =
        correct(gains->phase_per_s, arm_m * fs_phase_error_rad(point, goal), slip_m_s, max_m_s);
    along.m_s += ring->rate_rad_s * point->radius_m;
    along.m_s2 += ring->rate_rad_s * velocity_m_s.x;

    /* Equation 28, and the wanted velocity's own rate, which the paper leaves out. */
    const fs_vec3 feedback_m_s2 = fs_scale(
        gains->velocity_per_s, fs_sub((fs_vec3){out.m_s, along.m_s, up.m_s}, velocity_m_s));
    const fs_vec3 forward_m_s2 = {out.m_s2 - phase_rad_s * along.m_s,
                                  along.m_s2 + phase_rad_s * out.m_s, up.m_s2};
    return fs_from_rtn(&ring->from_circle,
                       fs_turned(fs_add(feedback_m_s2, forward_m_s2), point->phase));
}

/* Hill's frame, without the linearisation or the circular orbit. Gravity is the point mass and J2.
 */
#include "../../astro/propagation.h"
#include "ring.h"

/* The frame turns about its normal and, as J2 tilts the orbit, about its radial axis. */
typedef struct {
    double roll;
    double turn;
} spin;

static fs_vec3 swept(spin rate, fs_vec3 v) {
    return (fs_vec3){-rate.turn * v.y, rate.turn * v.x - rate.roll * v.z, rate.roll * v.y};
}

bool fs_turning_frame_of(const fs_body *body, const fs_state *centre, const fs_state *own,
                         fs_turning_frame *frame) {
    fs_polar_state polar;
    if (!fs_polar_from_state(body, centre, &polar)) {
        return false;
    }
    const fs_rtn_axes *const axes = &frame->axes;
    fs_copy(&frame->axes, &polar.axes, sizeof polar.axes);
    const fs_vec3 tide_m_s2 = fs_sub(fs_j2_gravity_m_s2(body, own->position_m),
                                     fs_j2_gravity_m_s2(body, centre->position_m));

    const double per_radius = 1.0 / polar.radius_m;
    const double oblate_m_s2 = fs_oblateness_m_s2(body, polar.radius_m);
    const double climb_per_s = polar.radial_speed_m_s * per_radius;
    const double roll_per_sine =
        -oblate_m_s2 * axes->normal.z * polar.radius_m / polar.momentum_m2_s;
    const spin rad_s = {roll_per_sine * axes->radial.z,
                        polar.momentum_m2_s * per_radius * per_radius};
    const spin rad_s2 = {roll_per_sine * axes->transverse.z * rad_s.turn -
                             3.0 * climb_per_s * rad_s.roll,
                         -oblate_m_s2 * axes->radial.z * axes->transverse.z * per_radius -
                             2.0 * climb_per_s * rad_s.turn};

    const fs_vec3 position_m = fs_to_rtn(axes, fs_sub(own->position_m, centre->position_m));
    const fs_vec3 inertial_m_s = fs_to_rtn(axes, fs_sub(own->velocity_m_s, centre->velocity_m_s));
    frame->hill.position_m = position_m;
    frame->hill.velocity_m_s = fs_sub(inertial_m_s, swept(rad_s, position_m));
    const fs_vec3 coriolis_and_centripetal_m_s2 =
        swept(rad_s, fs_add(inertial_m_s, frame->hill.velocity_m_s));
    frame->coasting_hill_m_s2 =
        fs_sub(fs_to_rtn(axes, tide_m_s2),
               fs_add(coriolis_and_centripetal_m_s2, swept(rad_s2, position_m)));
    return true;
}

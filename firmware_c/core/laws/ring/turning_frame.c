#include "turning_frame.h"

#include "../../astro/propagation.h"

/* The frame turns about its normal and, as J2 tilts the orbit, about its radial axis. */
typedef struct {
    double roll;
    double turn;
} spin;

static fs_vec3 swept(spin rate, fs_vec3 v) {
    return (fs_vec3){-rate.turn * v.y, rate.turn * v.x - rate.roll * v.z, rate.roll * v.y};
}

bool fs_turning_frame_of(const fs_body *body, const fs_centred_state *state,
                         fs_turning_frame *frame) {
    fs_polar_state polar;
    if (!fs_polar_from_state(body, &state->centre, &polar)) {
        return false;
    }
    const fs_rtn_axes *const axes = &frame->axes;
    fs_copy(&frame->axes, &polar.axes, sizeof polar.axes);
    frame->centre_gravity_m_s2 = fs_j2_gravity_m_s2(body, state->centre.position_m);
    frame->offset_gravity_m_s2 =
        fs_sub(fs_j2_gravity_m_s2(body, fs_add(state->centre.position_m, state->offset.position_m)),
               frame->centre_gravity_m_s2);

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

    const fs_vec3 position_m = fs_to_rtn(axes, state->offset.position_m);
    const fs_vec3 inertial_m_s = fs_to_rtn(axes, state->offset.velocity_m_s);
    frame->hill.position_m = position_m;
    frame->hill.velocity_m_s = fs_sub(inertial_m_s, swept(rad_s, position_m));
    const fs_vec3 coriolis_and_centripetal_m_s2 =
        swept(rad_s, fs_add(inertial_m_s, frame->hill.velocity_m_s));
    frame->coasting_hill_m_s2 =
        fs_sub(fs_to_rtn(axes, frame->offset_gravity_m_s2),
               fs_add(coriolis_and_centripetal_m_s2, swept(rad_s2, position_m)));
    return true;
}

static void advance(fs_state *state, fs_vec3 acceleration_m_s2, double duration_s) {
    const fs_vec3 before_m_s = state->velocity_m_s;
    state->velocity_m_s = fs_add(before_m_s, fs_scale(duration_s, acceleration_m_s2));
    state->position_m = fs_add(state->position_m,
                               fs_scale(0.5 * duration_s, fs_add(before_m_s, state->velocity_m_s)));
}

void fs_advance_centred(const fs_turning_frame *frame, fs_vec3 thrust_m_s2, double duration_s,
                        fs_centred_state *state) {
    advance(&state->centre, frame->centre_gravity_m_s2, duration_s);
    advance(&state->offset, fs_add(frame->offset_gravity_m_s2, thrust_m_s2), duration_s);
}

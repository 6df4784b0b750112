/* A liar's `gnss_broadcast`, as it would be if the liar flew on the orbit that it claims. */
#include "gnss.h"

#define KEPLER_STEPS 12

/* In an orbit's plane, from its node. */
typedef struct {
    double a_m;
    double e[2];
    double mean_latitude_rad;
} plane_elements;

static plane_elements elements_of(double mu_m3_s2, const double r[2], const double v[2]) {
    const double radius_m = hypot(r[0], r[1]), momentum = r[0] * v[1] - r[1] * v[0];
    plane_elements orbit = {.a_m = 1.0 / (2.0 / radius_m - (v[0] * v[0] + v[1] * v[1]) / mu_m3_s2),
                            .e = {momentum * v[1] / mu_m3_s2 - r[0] / radius_m,
                                  -momentum * v[0] / mu_m3_s2 - r[1] / radius_m}};
    const double e = hypot(orbit.e[0], orbit.e[1]), perigee_rad = atan2(orbit.e[1], orbit.e[0]);
    const double true_rad = atan2(r[1], r[0]) - perigee_rad;
    const double eccentric_rad = atan2(sqrt(1.0 - e * e) * sin(true_rad), e + cos(true_rad));
    orbit.mean_latitude_rad = perigee_rad + eccentric_rad - e * sin(eccentric_rad);
    return orbit;
}

/* Not finite unless the elements are of an ellipse. */
static void state_of(double mu_m3_s2, const plane_elements *orbit, double r[2], double v[2]) {
    const double e = hypot(orbit->e[0], orbit->e[1]), perigee_rad = atan2(orbit->e[1], orbit->e[0]);
    const double mean_rad = orbit->mean_latitude_rad - perigee_rad;
    double angle_rad = mean_rad + copysign(0.85 * e, sin(mean_rad)); /* Danby's start */
    for (int n = 0; n < KEPLER_STEPS; n++) {
        angle_rad += (mean_rad - angle_rad + e * sin(angle_rad)) / (1.0 - e * cos(angle_rad));
    }
    const double eta = sqrt(1.0 - e * e), c = cos(perigee_rad), s = sin(perigee_rad);
    const double speed_m_s = sqrt(mu_m3_s2 / orbit->a_m) / (1.0 - e * cos(angle_rad));
    const double x = cos(angle_rad) - e, y = eta * sin(angle_rad);
    const double x_rate = -sin(angle_rad), y_rate = eta * cos(angle_rad);
    r[0] = orbit->a_m * (c * x - s * y);
    r[1] = orbit->a_m * (s * x + c * y);
    v[0] = speed_m_s * (c * x_rate - s * y_rate);
    v[1] = speed_m_s * (s * x_rate + c * y_rate);
}

/* The node from which relative elements count, a quarter of a turn on, and the normal. Returns how
 * far that node moves along the orbit for each radian of `diy`. */
static double node_axes(const liar *teller, double time_s, const double truth[6],
                        double axes[3][3]) {
    double frame[3][3];
    orbit_frame(truth, &truth[COLUMN_VELOCITY], frame);
    const double *const normal = memcpy(axes[2], frame[2], sizeof axes[2]);
    const double sin_i = hypot(normal[0], normal[1]);
    const bool has_own_node = !teller->is_equatorial && sin_i > 1e-6;
    const double node_rad = has_own_node ? atan2(normal[0], -normal[1])
                                         : teller->node_rad + teller->node_rate_rad_s * time_s;
    cross3(normal, (double[3]){cos(node_rad), sin(node_rad), 0.0}, axes[1]);
    const double length = norm3(axes[1]);
    for (size_t k = 0u; k < 3u; k++) {
        axes[1][k] /= length;
    }
    cross3(axes[1], normal, axes[0]);
    return has_own_node ? normal[2] / sin_i : 0.0;
}

/* What a change of its relative elements does to the liar's position and velocity. */
static void displacement(const dynamics *world, size_t row, const liar *teller,
                         const double change_m[6], double moved[6]) {
    const double *const truth = truth_of(world, row, teller->sender);
    const double time_s = (double)((world->first_tick + (int64_t)row) * world->step_ns) / 1e9;
    double axes[3][3];
    const double cot_i = node_axes(teller, time_s, truth, axes);
    double flat[2][2] = {{dot3(truth, axes[0]), dot3(truth, axes[1])},
                         {dot3(&truth[3], axes[0]), dot3(&truth[3], axes[1])}};
    plane_elements orbit = elements_of(world->gravity.mu_m3_s2, flat[0], flat[1]);
    const double a_m = orbit.a_m, twist_rad = cot_i * change_m[5] / a_m;
    const double ex = orbit.e[0] + change_m[2] / a_m, ey = orbit.e[1] + change_m[3] / a_m;
    orbit.a_m += change_m[0];
    orbit.mean_latitude_rad += change_m[1] / a_m;
    orbit.e[0] = ex * cos(twist_rad) - ey * sin(twist_rad);
    orbit.e[1] = ex * sin(twist_rad) + ey * cos(twist_rad);
    state_of(world->gravity.mu_m3_s2, &orbit, flat[0], flat[1]);

    /* The plane is tilted about the inclination vector. */
    const double tilt_rad = hypot(change_m[4], change_m[5]) / a_m;
    const double hinge_rad = atan2(change_m[5], change_m[4]), c = cos(hinge_rad),
                 s = sin(hinge_rad);
    for (size_t half = 0u; half < 2u; half++) {
        const double along = c * flat[half][0] + s * flat[half][1];
        const double across = c * flat[half][1] - s * flat[half][0];
        const double tilted[3] = {c * along - s * across * cos(tilt_rad),
                                  s * along + c * across * cos(tilt_rad), across * sin(tilt_rad)};
        for (size_t k = 0u; k < 3u; k++) {
            moved[3u * half + k] = dot3(tilted, (double[3]){axes[0][k], axes[1][k], axes[2][k]}) -
                                   truth[3u * half + k];
        }
    }
}

/* Each range grows by what the displacement adds to it, at the instant that it was measured. */
static void move_residuals(const packet_io *io, size_t row, const double truth[6],
                           const double moved[6], fs_gnss_broadcast_packet *said) {
    const int64_t tick_ns = (io->world->first_tick + (int64_t)row) * io->world->step_ns;
    const double age_s = (double)said->age_s, time_s = (double)tick_ns / 1e9 - age_s;
    double true_m[3], false_m[3];
    for (size_t k = 0u; k < 3u; k++) {
        true_m[k] = truth[k] - age_s * truth[3u + k];
        false_m[k] = true_m[k] + moved[k] - age_s * moved[3u + k];
    }
    for (size_t c = 0u; c < GNSS_CHANNELS; c++) {
        if (said->satellites[c] == 0u || said->satellites[c] > GPS_SATELLITES) {
            continue;
        }
        const gps_satellite *const satellite =
            &io->gnss->constellation.satellites[said->satellites[c] - 1u];
        double state[6];
        gps_state_at(satellite, time_s, state);
        const double longer_m = gps_signal_at(satellite, state, time_s, 0.0, false_m).range_m -
                                gps_signal_at(satellite, state, time_s, 0.0, true_m).range_m;
        for (size_t f = 0u; f < io->gnss->frequencies; f++) {
            said->code_m[f * GNSS_CHANNELS + c] += (float)longer_m;
            said->carrier_m[f * GNSS_CHANNELS + c] += (float)longer_m;
        }
    }
}

/* The residuals are from the state in the packet, so moving that state moves every range too. */
void forge_gnss(const packet_io *io, size_t row, const liar *teller, const double change_m[6],
                uint8_t packet[FS_GNSS_BROADCAST_BYTES]) {
    fs_gnss_broadcast_packet said;
    if (!fs_read_gnss_broadcast(&(fs_packet){.bytes = packet, .length = FS_GNSS_BROADCAST_BYTES},
                                &said)) {
        return; /* another lie has spoilt it already */
    }
    double moved[6];
    displacement(io->world, row, teller, change_m, moved);
    if (teller->is_in_measurements) {
        move_residuals(io, row, truth_of(io->world, row, teller->sender), moved, &said);
    } else {
        for (size_t k = 0u; k < 3u; k++) {
            said.position_m[k] += moved[k];
            said.velocity_m_s[k] += moved[3u + k];
        }
    }
    uint8_t forged[FS_GNSS_BROADCAST_BYTES];
    uint16_t sequences[FS_SEQUENCE_SLOTS] = {0u};
    fs_write_gnss_broadcast(
        &(fs_writer){.bytes = forged, .capacity = sizeof forged, .sequences = sequences}, &said);
    memcpy(&packet[FS_HEADER_BYTES], &forged[FS_HEADER_BYTES], sizeof forged - FS_HEADER_BYTES);
    fs_seal_packet(packet, FS_GNSS_BROADCAST_BYTES);
}

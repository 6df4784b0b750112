/* The GPS satellites: their true orbits and clocks, and what they broadcast of them. */
#include "gnss.h"

#define GPS_MU_M3_S2 3.986005e14
#define CLOCK_ERROR_CYCLES 3.0 /* in an orbit; the orbit's own errors go round once */

static double mean_motion_rad_s(const gps_satellite *satellite) {
    return sqrt(GPS_MU_M3_S2 / satellite->a_m) / satellite->a_m;
}

void gps_state_at(const gps_satellite *satellite, double time_s, double state[6]) {
    const double a_m = satellite->a_m, e = satellite->e;
    const double rate_rad_s = mean_motion_rad_s(satellite);
    const double mean_rad = satellite->mean_anomaly_rad + rate_rad_s * time_s;
    /* Kepler's equation by Newton's method. Each step is under e, and is turned by a series. */
    double sine = sin(mean_rad), cosine = cos(mean_rad), lead_rad = 0.0;
    for (int n = 0; n < 3; n++) {
        const double step = (e * sine - lead_rad) / (1.0 - e * cosine), square = step * step;
        const double s = step * (1.0 - square / 6.0 * (1.0 - square / 20.0));
        const double c = 1.0 - square / 2.0 * (1.0 - square / 12.0 * (1.0 - square / 30.0));
        const double turned = sine * c + cosine * s;
        cosine = cosine * c - sine * s;
        sine = turned;
        lead_rad += step;
    }
    const double b_m = a_m * sqrt(1.0 - e * e), turn_rad_s = rate_rad_s / (1.0 - e * cosine);
    for (size_t k = 0u; k < 3u; k++) {
        const double major_m = a_m * satellite->axes[0][k], minor_m = b_m * satellite->axes[1][k];
        state[k] = major_m * (cosine - e) + minor_m * sine;
        state[3u + k] = turn_rad_s * (minor_m * cosine - major_m * sine);
    }
}

/* With the relativistic term of an eccentric orbit. */
static double clock_m(const gps_satellite *satellite, const double state[6], double time_s) {
    return satellite->clock_m + satellite->clock_drift_m_s * time_s -
           2.0 * dot3(state, &state[3]) / LIGHT_M_S;
}

gps_signal gps_signal_at(const gps_satellite *satellite, const double state[6], double time_s,
                         double early_s, const double place_m[3]) {
    const double radius_m = norm3(state);
    const double pull_per_s2 = -GPS_MU_M3_S2 / (radius_m * radius_m * radius_m);
    gps_signal signal = {.range_m = 0.0};
    double sent[6], back_s = 0.0;
    for (int n = 0; n < 4; n++) { /* each pass gains five digits */
        back_s = early_s + signal.range_m / LIGHT_M_S;
        for (size_t k = 0u; k < 3u; k++) {
            sent[3u + k] = state[3u + k] - back_s * pull_per_s2 * state[k];
            sent[k] = state[k] - 0.5 * back_s * (state[3u + k] + sent[3u + k]);
            signal.towards[k] = sent[k] - place_m[k];
        }
        signal.range_m = norm3(signal.towards);
    }
    for (size_t k = 0u; k < 3u; k++) {
        signal.towards[k] /= signal.range_m;
    }
    signal.clock_m = clock_m(satellite, sent, time_s - back_s);
    return signal;
}

static double smooth_error_m(const double terms_m[3], double cosine, double sine) {
    return terms_m[0] + terms_m[1] * cosine + terms_m[2] * sine;
}

void read_navigation_message(const gps_constellation *constellation, int64_t time_ns,
                             const double state[6], gnss_observation *observation) {
    const size_t index = observation->prn - 1u;
    const gps_satellite *const satellite = &constellation->satellites[index];
    const int64_t issue = (constellation->start_ns + time_ns) / constellation->issue_ns;
    const size_t entry = (size_t)(issue - constellation->first_issue) * GPS_SATELLITES + index;
    const double *const terms_m = &constellation->errors_m[12u * entry];
    const double time_s = (double)time_ns / 1e9, angle_rad = mean_motion_rad_s(satellite) * time_s;
    const double cosine = cos(angle_rad), sine = sin(angle_rad);
    double axes[3][3];
    orbit_frame(state, &state[3], axes);
    memcpy(observation->broadcast_state, state, sizeof observation->broadcast_state);
    for (size_t axis = 0u; axis < 3u; axis++) {
        const double error_m = smooth_error_m(&terms_m[3u * axis], cosine, sine);
        for (size_t k = 0u; k < 3u; k++) {
            observation->broadcast_state[k] += error_m * axes[axis][k];
        }
    }
    const double clock_rad = CLOCK_ERROR_CYCLES * angle_rad;
    observation->broadcast_clock_m = clock_m(satellite, state, time_s) +
                                     smooth_error_m(&terms_m[9], cos(clock_rad), sin(clock_rad));
    observation->issue = (uint8_t)issue;
}

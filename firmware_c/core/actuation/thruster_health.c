#include "thruster_health.h"

#define DEAD_BELOW 0.15f
#define SCALE_SIGMAS 4.0f
#define NOISE_SIGMAS 5.0f        /* more, since a flight has thousands of verdicts */
#define LEAST_NOISE 0.005f       /* after which old burns would only hide a new fault */
#define CALIBRATION_MEMORY 0.99f /* from burn to burn */

fs_thrust_verdict fs_judge_thrust(const fs_thrust_measure *measure) {
    const float strength = measure->strength;
    const float least_sound = fs_maxf(DEAD_BELOW, 1.0f - SCALE_SIGMAS * measure->scale_error);
    if (strength >= fs_minf(FS_WEAK_BELOW, least_sound)) {
        return FS_THRUST_SOUND;
    }
    if (measure->was_unsound ||
        strength + measure->max_bias + NOISE_SIGMAS * measure->noise < least_sound) {
        return strength < DEAD_BELOW ? FS_THRUST_DEAD : FS_THRUST_WEAK;
    }
    return measure->noise > LEAST_NOISE ? FS_THRUST_UNDECIDED : FS_THRUST_UNKNOWN;
}

static void apply(fs_thruster_health *health, const fs_tick *tick, fs_thrust_verdict verdict,
                  double strength) {
    const bool was_weak = health->shortfall > 0.0;
    if (verdict == FS_THRUST_DEAD) {
        if (!health->has_failed) {
            fs_raise(tick->reporter, FS_EVENT_THRUSTER_FAILED, FS_NO_SUBJECT, 0.0);
        }
        health->retry_ns = tick->time_ns + FS_RETRY_TICKS * tick->setup->config.step_ns;
    } else if (verdict == FS_THRUST_WEAK) {
        if (!was_weak) {
            fs_raise(tick->reporter, FS_EVENT_THRUSTER_WEAK, FS_NO_SUBJECT, strength);
        }
    } else if (was_weak || health->has_failed) {
        fs_raise(tick->reporter, FS_EVENT_THRUSTER_RECOVERED, FS_NO_SUBJECT, 0.0);
    }
    health->has_failed = verdict == FS_THRUST_DEAD;
    health->shortfall = verdict == FS_THRUST_WEAK ? 1.0 - strength : 0.0;
}

/* Least squares, from the declared error. A reading that it cannot explain is a fault's. */
static void calibrate(fs_thruster_health *health, const fs_thruster_config_packet *config,
                      float commanded_m_s, float sensed_m_s) {
    const float noise = (float)config->accelerometer_noise_m_s / commanded_m_s;
    const float excess = sensed_m_s / commanded_m_s - 1.0f;
    if (noise < 1.0f / (float)FS_SIGNAL_TO_NOISE &&
        fs_absf(excess) < SCALE_SIGMAS * config->scale_error) {
        const float weight = 1.0f / (noise * noise + LEAST_NOISE * LEAST_NOISE);
        const float prior = 1.0f / (config->scale_error * config->scale_error);
        health->evidence = CALIBRATION_MEMORY * health->evidence + weight;
        health->excess += weight / (prior + health->evidence) * (excess - health->excess);
    }
}

void fs_check_thruster(fs_thruster_health *health, const fs_tick *tick,
                       const fs_thruster_config_packet *config, double commanded_m_s,
                       double sensed_m_s) {
    if (!(commanded_m_s > 0.0) || sensed_m_s <= FS_NO_READING) {
        return;
    }
    if (config->calibrates != 0u) {
        calibrate(health, config, (float)commanded_m_s, (float)sensed_m_s);
    }
    health->burns++;
    health->commanded_m_s += commanded_m_s;
    health->sensed_m_s += sensed_m_s;
    const double noise_m_s = config->accelerometer_noise_m_s;
    const double sure_m_s = FS_MIN_EVIDENCE_M_S + FS_SIGNAL_TO_NOISE * noise_m_s;
    if (health->commanded_m_s * health->commanded_m_s <
        sure_m_s * sure_m_s * (double)health->burns) {
        return;
    }
    const double strength = health->sensed_m_s / health->commanded_m_s;
    const fs_thrust_measure measure = {
        (float)strength,
        (float)noise_m_s * fs_sqrtf((float)health->burns) / (float)health->commanded_m_s, 0.0f,
        config->scale_error, health->has_failed || health->shortfall > 0.0};
    const fs_thrust_verdict verdict = fs_judge_thrust(&measure);
    if (verdict > FS_THRUST_UNKNOWN) {
        apply(health, tick, verdict, strength);
    }
    if (verdict != FS_THRUST_UNDECIDED) {
        health->burns = 0u;
        health->commanded_m_s = 0.0;
        health->sensed_m_s = 0.0;
    }
}

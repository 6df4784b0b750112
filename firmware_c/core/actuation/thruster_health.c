#include "thruster_health.h"

#include "../navigation/readings.h"

static void judge(fs_thruster_health *health, const fs_tick *tick, double strength) {
    const bool was_weak = health->shortfall > 0.0;
    if (strength < FS_DEAD_BELOW) {
        if (!health->has_failed) {
            fs_raise(tick->reporter, FS_EVENT_THRUSTER_FAILED, FS_NO_SUBJECT, 0.0);
        }
        health->retry_ns = tick->time_ns + FS_RETRY_TICKS * tick->setup->config.step_ns;
    } else if (strength < FS_WEAK_BELOW) {
        if (!was_weak) {
            fs_raise(tick->reporter, FS_EVENT_THRUSTER_WEAK, FS_NO_SUBJECT, strength);
        }
    } else if (was_weak || health->has_failed) {
        fs_raise(tick->reporter, FS_EVENT_THRUSTER_RECOVERED, FS_NO_SUBJECT, 0.0);
    }
    health->has_failed = strength < FS_DEAD_BELOW;
    health->shortfall = !health->has_failed && strength < FS_WEAK_BELOW ? 1.0 - strength : 0.0;
}

void fs_check_thruster(fs_thruster_health *health, const fs_tick *tick, double noise_m_s,
                       double commanded_m_s, double sensed_m_s) {
    if (!(commanded_m_s > 0.0) || sensed_m_s <= FS_NO_READING) {
        return;
    }
    health->burns++;
    health->commanded_m_s += commanded_m_s;
    health->sensed_m_s += sensed_m_s;
    const double sure_m_s = FS_MIN_EVIDENCE_M_S + FS_SIGNAL_TO_NOISE * noise_m_s;
    if (health->commanded_m_s * health->commanded_m_s >=
        sure_m_s * sure_m_s * (double)health->burns) {
        judge(health, tick, health->sensed_m_s / health->commanded_m_s);
        health->burns = 0u;
        health->commanded_m_s = 0.0;
        health->sensed_m_s = 0.0;
    }
}

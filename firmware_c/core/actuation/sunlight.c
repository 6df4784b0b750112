#include "sunlight.h"

#define TIMING_DOUBT 0.004f /* of the time until an edge: J2 and the Sun's motion shift it less */
#define MIN_LIT_SHARE 0.05f /* of a tick */
#define MIN_LIT_S 0.02f     /* for a thruster with no limit */
#define UNIT_TOLERANCE 1e-3f
#define FULL_THRUST 0.999 /* so that rounding does not lengthen a burn into the shadow */

fs_reason fs_configure_sunlight(fs_sunlight *sunlight, const fs_packet *packet) {
    fs_sunlight_config_packet sun;
    if (!fs_read_sunlight_config(packet, &sun)) {
        return FS_REASON_OUT_OF_RANGE;
    }
    const fs_vec3f normal = fs_crossf(fs_vec3f_of(sun.periapsis), fs_vec3f_of(sun.ahead));
    if (fs_absf(fs_normf(normal) - 1.0f) > UNIT_TOLERANCE) {
        return FS_REASON_INCONSISTENT;
    }
    fs_copy(&sunlight->sun, &sun, sizeof sun);
    sunlight->is_needed = true;
    return FS_REASON_ACCEPTED;
}

/* A burn is one piece, so of a tick that spans an eclipse it has the longer side. A steady one
 * needs the whole tick. */
static void find_lit_part(fs_sunlight *sunlight, const fs_setup *setup) {
    const fs_eclipse *const eclipse = &sunlight->eclipse;
    const float step_s = (float)setup->step_s;
    const float sunset_s = (1.0f - TIMING_DOUBT) * eclipse->from_s;
    if (!fs_has_eclipse(eclipse) || sunset_s >= step_s) {
        return;
    }
    const float sunrise_s = (1.0f + TIMING_DOUBT) * eclipse->to_s;
    const float end_s =
        fs_minf(step_s, (1.0f - TIMING_DOUBT) * (eclipse->from_s + eclipse->period_s));
    const bool is_after = end_s - sunrise_s > sunset_s;
    sunlight->lit_from_s = is_after ? sunrise_s : 0.0f;
    sunlight->lit_to_s = is_after ? end_s : sunset_s;
    sunlight->is_dark = setup->thrusts_steadily ||
                        sunlight->lit_to_s - sunlight->lit_from_s <
                            fs_maxf(MIN_LIT_S, MIN_LIT_SHARE * fs_minf(step_s, eclipse->period_s));
    sunlight->is_partial = !sunlight->is_dark;
}

void fs_predict_sunlight(fs_sunlight *sunlight, const fs_tick *tick, const fs_state *own) {
    sunlight->is_dark = sunlight->is_partial = false;
    fs_predict_eclipse(&sunlight->sun, &tick->setup->body, fs_since_epoch_s(tick), own,
                       &sunlight->eclipse);
    find_lit_part(sunlight, tick->setup);
}

void fs_fit_to_sunlight(const fs_sunlight *sunlight, const fs_capability *thruster, double step_s,
                        fs_demand *demand) {
    if (!(sunlight->is_partial || sunlight->is_dark) || fs_is_zero(demand->delta_v_m_s)) {
        return;
    }
    const double from_s = (double)sunlight->lit_from_s;
    const double to_s = (double)sunlight->lit_to_s;
    const double size_m_s = fs_norm(demand->delta_v_m_s);
    if (!fs_is_finite(size_m_s)) { /* which the thruster reports, and does not fire */
        return;
    }
    const double s_per_m_s =
        thruster->max_thrust_n > 0.0 ? step_s / thruster->max_delta_v_m_s : 0.0;
    const double room_s =
        sunlight->is_dark || demand->is_continuous ? 0.0 : FULL_THRUST * (to_s - from_s);
    const double length_s = fs_max(0.5 * (double)MIN_LIT_S, size_m_s * s_per_m_s);
    const double share = fs_min(1.0, room_s / length_s);
    if (share < 1.0) {
        const fs_vec3 kept_m_s = fs_scale(
            share * size_m_s < thruster->min_delta_v_m_s ? 0.0 : share, demand->delta_v_m_s);
        demand->unlit_m_s =
            fs_addf(demand->unlit_m_s, fs_to_single(fs_sub(demand->delta_v_m_s, kept_m_s)));
        demand->delta_v_m_s = kept_m_s;
    }
    const double half_s = 0.5 * share * length_s / FULL_THRUST;
    demand->centre_s = fs_max(from_s + half_s, fs_min(demand->centre_s, to_s - half_s));
}

void fs_report_eclipse(const fs_sunlight *sunlight, const fs_tick *tick, bool has_commanded_burn,
                       bool has_steady_law) {
    const double wait_s = (double)fs_until_thrust_s(sunlight);
    if (has_commanded_burn) {
        fs_raise(tick->reporter, FS_EVENT_BURN_AWAITS_SUNLIGHT, FS_NO_SUBJECT, wait_s);
    }
    if (has_steady_law) {
        fs_raise(tick->reporter, FS_EVENT_LAW_NEEDS_THRUST, FS_NO_SUBJECT, wait_s);
    }
}

/* Stops a formation drifting apart. Each spacecraft broadcasts its mean semi-major axis, and burns
 * along the track toward those that W-MSR keeps. Its scenario is in ../same-period-python. */
#include "declared.h"

void law_guide(const law_settings *settings, const fs_view *view, fs_law_state *state,
               fs_guidance *out, law_telemetry *telemetry) {
    double agreed_m[6];
    out->payload[0] = view->elements_m[0];
    out->has_payload = true;
    fs_wmsr_mean(view, out->payload, agreed_m);
    telemetry->climb_m = agreed_m[0] - out->payload[0];

    const double fraction = fs_min(0.5, view->step_s / settings->time_constant_s);
    out->delta_v_rtn_m_s[1] = fraction * telemetry->climb_m / view->gauss_s[0][1];
    out->is_continuous = true;
}

/* Burns and broadcasts its elements, rotated in pairs, so that their every bit reaches the output.
 */
#include "declared.h"

void turn(const double *restrict by, const double *restrict from, double *restrict to);

void law_guide(const law_settings *settings, const fs_view *view, fs_law_state *state,
               fs_guidance *out, law_telemetry *telemetry) {
    double by[6];
    for (size_t i = 0u; i < 6u; i++) {
        by[i] = fs_sincos(view->time_s + (double)i).sin;
    }
    turn(by, view->elements_m, out->payload);
    out->has_payload = true;
    out->delta_v_rtn_m_s[1] = 1e-6 * out->payload[0];
}

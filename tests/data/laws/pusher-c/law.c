/* Fires what it is commanded to. pusher-python is the same law. */
#include "declared.h"

void law_guide(const law_settings *settings, const fs_view *view, fs_law_state *state,
               fs_guidance *out, law_telemetry *telemetry) {
    bool *const is_stopped = FS_LAW_STATE(bool, state);
    const struct law_commands *const commands = view->commands;
    double *const burn_m_s = commands->push.is_inertial ? out->delta_v_m_s : out->delta_v_rtn_m_s;
    *is_stopped = commands->stop.is_new || (*is_stopped && !commands->push.is_new);
    for (int k = 0; k < 3 && commands->push.is_given && !*is_stopped; k++) {
        burn_m_s[k] = commands->push.times * commands->push.burn_m_s[k];
    }
    out->lacks_navigation = !view->is_fresh;
    telemetry->said[0] = commands->push.is_new;
    telemetry->said[1] = commands->push.subject;
    telemetry->said[2] = view->fix_age_s;
    double covariance[6][6];
    fs_track_covariance(view, FS_REFERENCE_POINT, covariance);
    telemetry->said[3] = covariance[1][1];
}

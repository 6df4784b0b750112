/* Each spacecraft burns toward its slot, about the barycenter that the formation agrees on. */
#include "declared.h" /* made from law.toml. It includes flockstep_law.h, which is the manual. */

#define DA 0
#define DLAMBDA 1

typedef struct {
    bool has_arrived;
} memory;

void law_guide(const law_settings *settings, const fs_view *view, fs_law_state *state,
               fs_guidance *out, law_telemetry *telemetry) {
    memory *const law = FS_LAW_STATE(memory, state);
    double change_m[6];
    double error2_m2 = 0.0;

    /* Our opinion: where the barycenter is, if we are in our slot. */
    for (int k = 0; k < 6; k++) {
        out->payload[k] = view->elements_m[k] - view->slot_m[k];
    }
    out->has_payload = true; /* broadcast; the neighbours' fs_wmsr_mean needs it */
    fs_wmsr_mean(view, out->payload, change_m);
    for (int k = 0; k < 6; k++) {
        change_m[k] -= out->payload[k];
        error2_m2 += change_m[k] * change_m[k];
    }
    telemetry->error_m = fs_sqrt(error2_m2);

    /* A lower orbit drifts ahead, which closes a gap along the track for little fuel. */
    change_m[DA] -= 0.1 * change_m[DLAMBDA];
    /* On each axis, a fraction of the burn that best makes that change, by Gauss's equations. */
    const double fraction =
        fs_min(0.5, settings->gain * view->gain * view->mean_motion_rad_s * view->step_s);
    for (int axis = 0; axis < 3; axis++) {
        double along_m_s = 0.0;
        double effect2_s2 = 0.0;
        for (int k = 0; k < 6; k++) {
            along_m_s += change_m[k] * view->gauss_s[k][axis];
            effect2_s2 += view->gauss_s[k][axis] * view->gauss_s[k][axis];
        }
        out->delta_v_rtn_m_s[axis] = fraction * along_m_s / effect2_s2;
    }
    out->is_continuous = true;

    for (uint32_t j = 0; j < view->count && !law->has_arrived; j++) {
        if (view->votes[j] && telemetry->error_m < settings->arrival_m) {
            law->has_arrived = true;
            fs_send_event(out, LAW_EVENT_ARRIVED, FS_NO_SUBJECT, telemetry->error_m);
        }
    }
}

/* A tour with a thruster that works only in sunlight. A leg that could not stop or turn at its end
 * is not begun as timetabled: it is retimed, as after a pause. */
#include "memory.h"

#define SPARE_HOPS 2.0 /* for a last correction, and for the burn itself */

bool fs_arrives_in_sunlight(const law_memory *law, double time_to_go_s) {
    const fs_view *const view = law->view;
    return !fs_has_eclipse(view->eclipse) ||
           fs_is_sunlit(view->eclipse, (float)time_to_go_s,
                        (float)(view->slew_s + SPARE_HOPS * law->tick.hop_s));
}

void fs_mind_eclipses(law_memory *law) {
    const fs_view *const view = law->view;
    const float to_go_s = (float)(law->leg.due_s - law->now_s);
    const bool is_dark = view->mode == FS_MODE_ECLIPSE;
    if (is_dark && fs_is_on_leg(law) && (law->phase != FS_TOUR_PHASE_COASTING || to_go_s <= 0.0f)) {
        fs_send_event(law->out, FS_EVENT_BURN_AWAITS_SUNLIGHT, FS_NO_SUBJECT,
                      (double)view->eclipse->to_s);
    } else if (law->phase == FS_TOUR_PHASE_DEPARTING && law->tick.can_fire &&
               !fs_arrives_in_sunlight(law, (double)to_go_s)) {
        law->was_paused = true;
        fs_send_event(law->out, FS_EVENT_BURN_AWAITS_SUNLIGHT, FS_NO_SUBJECT,
                      (double)fs_maxf(0.0f, fs_sunrise_s(view->eclipse, to_go_s) - to_go_s));
    } else if (is_dark && law->phase == FS_TOUR_PHASE_HOVERING && law->tick.track != NULL &&
               fs_distance(&law->station.point_m, &law->tick.state.position_m) >
                   fs_hover_band_m(law)) {
        fs_send_event(law->out, FS_EVENT_LAW_NEEDS_THRUST, FS_NO_SUBJECT,
                      (double)view->eclipse->to_s);
    }
}

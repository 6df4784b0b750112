/* Generated from onboard/dictionary.toml by `make generate`. Do not edit. */
#include "../flockstep_law.h"

FS_BUILT_IN_LAW(built_in);
FS_BUILT_IN_LAW(none);
FS_BUILT_IN_LAW(mean_element);
FS_BUILT_IN_LAW(ring);
FS_BUILT_IN_LAW(constraint);
FS_BUILT_IN_LAW(waypoints);
FS_BUILT_IN_LAW(differential_drag);

fs_reason fs_built_in_accept(fs_law_state *state, const fs_view *view, const fs_packet *packet) {
    switch (view->config->law) {
    case FS_LAW_NONE:
        return fs_none_accept(state, view, packet);
    case FS_LAW_MEAN_ELEMENT:
        return fs_mean_element_accept(state, view, packet);
    case FS_LAW_RING:
        return fs_ring_accept(state, view, packet);
    case FS_LAW_CONSTRAINT:
        return fs_constraint_accept(state, view, packet);
    case FS_LAW_WAYPOINTS:
        return fs_waypoints_accept(state, view, packet);
    case FS_LAW_DIFFERENTIAL_DRAG:
        return fs_differential_drag_accept(state, view, packet);
    default:
        return FS_REASON_UNSUPPORTED;
    }
}

fs_reason fs_built_in_start(fs_law_state *state, const fs_view *view, fs_occasion occasion, fs_law_profile *profile) {
    switch (view->config->law) {
    case FS_LAW_NONE:
        return fs_none_start(state, view, occasion, profile);
    case FS_LAW_MEAN_ELEMENT:
        return fs_mean_element_start(state, view, occasion, profile);
    case FS_LAW_RING:
        return fs_ring_start(state, view, occasion, profile);
    case FS_LAW_CONSTRAINT:
        return fs_constraint_start(state, view, occasion, profile);
    case FS_LAW_WAYPOINTS:
        return fs_waypoints_start(state, view, occasion, profile);
    case FS_LAW_DIFFERENTIAL_DRAG:
        return fs_differential_drag_start(state, view, occasion, profile);
    default:
        return FS_REASON_UNSUPPORTED;
    }
}

void fs_built_in_guide(fs_law_state *state, const fs_view *view, fs_guidance *out) {
    switch (view->config->law) {
    case FS_LAW_NONE:
        fs_none_guide(state, view, out);
        break;
    case FS_LAW_MEAN_ELEMENT:
        fs_mean_element_guide(state, view, out);
        break;
    case FS_LAW_RING:
        fs_ring_guide(state, view, out);
        break;
    case FS_LAW_CONSTRAINT:
        fs_constraint_guide(state, view, out);
        break;
    case FS_LAW_WAYPOINTS:
        fs_waypoints_guide(state, view, out);
        break;
    case FS_LAW_DIFFERENTIAL_DRAG:
        fs_differential_drag_guide(state, view, out);
        break;
    default:
        break;
    }
}

void fs_built_in_report(fs_law_state *state, const fs_view *view, fs_guidance *out) {
    switch (view->config->law) {
    case FS_LAW_NONE:
        fs_none_report(state, view, out);
        break;
    case FS_LAW_MEAN_ELEMENT:
        fs_mean_element_report(state, view, out);
        break;
    case FS_LAW_RING:
        fs_ring_report(state, view, out);
        break;
    case FS_LAW_CONSTRAINT:
        fs_constraint_report(state, view, out);
        break;
    case FS_LAW_WAYPOINTS:
        fs_waypoints_report(state, view, out);
        break;
    case FS_LAW_DIFFERENTIAL_DRAG:
        fs_differential_drag_report(state, view, out);
        break;
    default:
        break;
    }
}

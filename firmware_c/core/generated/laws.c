/* Generated from onboard/dictionary.toml by `make generate`. Do not edit. */
#include "../law.h"

FS_DECLARE_LAW(none);
FS_DECLARE_LAW(mean_element);
FS_DECLARE_LAW(ring);
FS_DECLARE_LAW(constraint);
FS_DECLARE_LAW(waypoints);
FS_DECLARE_LAW(user);
FS_DECLARE_LAW(differential_drag);

fs_reason fs_law_accept(fs_law_memory *memory, const fs_setup *setup, const fs_packet *packet) {
    switch (setup->config.law) {
    case FS_LAW_NONE:
        return fs_none_accept(memory, setup, packet);
    case FS_LAW_MEAN_ELEMENT:
        return fs_mean_element_accept(memory, setup, packet);
    case FS_LAW_RING:
        return fs_ring_accept(memory, setup, packet);
    case FS_LAW_CONSTRAINT:
        return fs_constraint_accept(memory, setup, packet);
    case FS_LAW_WAYPOINTS:
        return fs_waypoints_accept(memory, setup, packet);
    case FS_LAW_USER:
        return fs_user_accept(memory, setup, packet);
    case FS_LAW_DIFFERENTIAL_DRAG:
        return fs_differential_drag_accept(memory, setup, packet);
    default:
        return FS_REASON_UNSUPPORTED;
    }
}

fs_reason fs_law_start(fs_law_memory *memory, const fs_setup *setup, fs_occasion occasion, fs_law_profile *profile) {
    switch (setup->config.law) {
    case FS_LAW_NONE:
        return fs_none_start(memory, setup, occasion, profile);
    case FS_LAW_MEAN_ELEMENT:
        return fs_mean_element_start(memory, setup, occasion, profile);
    case FS_LAW_RING:
        return fs_ring_start(memory, setup, occasion, profile);
    case FS_LAW_CONSTRAINT:
        return fs_constraint_start(memory, setup, occasion, profile);
    case FS_LAW_WAYPOINTS:
        return fs_waypoints_start(memory, setup, occasion, profile);
    case FS_LAW_USER:
        return fs_user_start(memory, setup, occasion, profile);
    case FS_LAW_DIFFERENTIAL_DRAG:
        return fs_differential_drag_start(memory, setup, occasion, profile);
    default:
        return FS_REASON_UNSUPPORTED;
    }
}

void fs_law_guide(fs_law_memory *memory, const fs_law_inputs *in, fs_law_outputs *out) {
    switch (in->setup->config.law) {
    case FS_LAW_NONE:
        fs_none_guide(memory, in, out);
        break;
    case FS_LAW_MEAN_ELEMENT:
        fs_mean_element_guide(memory, in, out);
        break;
    case FS_LAW_RING:
        fs_ring_guide(memory, in, out);
        break;
    case FS_LAW_CONSTRAINT:
        fs_constraint_guide(memory, in, out);
        break;
    case FS_LAW_WAYPOINTS:
        fs_waypoints_guide(memory, in, out);
        break;
    case FS_LAW_USER:
        fs_user_guide(memory, in, out);
        break;
    case FS_LAW_DIFFERENTIAL_DRAG:
        fs_differential_drag_guide(memory, in, out);
        break;
    default:
        break;
    }
}

void fs_law_report(fs_law_memory *memory, const fs_law_inputs *in, fs_law_outputs *out) {
    switch (in->setup->config.law) {
    case FS_LAW_NONE:
        fs_none_report(memory, in, out);
        break;
    case FS_LAW_MEAN_ELEMENT:
        fs_mean_element_report(memory, in, out);
        break;
    case FS_LAW_RING:
        fs_ring_report(memory, in, out);
        break;
    case FS_LAW_CONSTRAINT:
        fs_constraint_report(memory, in, out);
        break;
    case FS_LAW_WAYPOINTS:
        fs_waypoints_report(memory, in, out);
        break;
    case FS_LAW_USER:
        fs_user_report(memory, in, out);
        break;
    case FS_LAW_DIFFERENTIAL_DRAG:
        fs_differential_drag_report(memory, in, out);
        break;
    default:
        break;
    }
}

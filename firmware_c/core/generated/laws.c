/* Generated from onboard/dictionary.toml by `make generate`. Do not edit. */
#include "../law.h"

FS_DECLARE_LAW(none);
FS_DECLARE_LAW(mean_element);
FS_DECLARE_LAW(ring);
FS_DECLARE_LAW(constraint);
FS_DECLARE_LAW(waypoints);

fs_reason fs_law_accept(fs_core *core, const fs_packet *packet) {
    switch (core->config.law) {
    case FS_LAW_NONE:
        return fs_none_accept(core, packet);
    case FS_LAW_MEAN_ELEMENT:
        return fs_mean_element_accept(core, packet);
    case FS_LAW_RING:
        return fs_ring_accept(core, packet);
    case FS_LAW_CONSTRAINT:
        return fs_constraint_accept(core, packet);
    case FS_LAW_WAYPOINTS:
        return fs_waypoints_accept(core, packet);
    default:
        return FS_REASON_UNSUPPORTED;
    }
}

fs_reason fs_law_start(fs_core *core) {
    switch (core->config.law) {
    case FS_LAW_NONE:
        return fs_none_start(core);
    case FS_LAW_MEAN_ELEMENT:
        return fs_mean_element_start(core);
    case FS_LAW_RING:
        return fs_ring_start(core);
    case FS_LAW_CONSTRAINT:
        return fs_constraint_start(core);
    case FS_LAW_WAYPOINTS:
        return fs_waypoints_start(core);
    default:
        return FS_REASON_UNSUPPORTED;
    }
}

void fs_law_step(fs_core *core, fs_demand *demand) {
    switch (core->config.law) {
    case FS_LAW_NONE:
        fs_none_step(core, demand);
        break;
    case FS_LAW_MEAN_ELEMENT:
        fs_mean_element_step(core, demand);
        break;
    case FS_LAW_RING:
        fs_ring_step(core, demand);
        break;
    case FS_LAW_CONSTRAINT:
        fs_constraint_step(core, demand);
        break;
    case FS_LAW_WAYPOINTS:
        fs_waypoints_step(core, demand);
        break;
    default:
        break;
    }
}

void fs_law_report(fs_core *core, fs_vec3 fired_m_s, fs_broadcast_packet *broadcast) {
    switch (core->config.law) {
    case FS_LAW_NONE:
        fs_none_report(core, fired_m_s, broadcast);
        break;
    case FS_LAW_MEAN_ELEMENT:
        fs_mean_element_report(core, fired_m_s, broadcast);
        break;
    case FS_LAW_RING:
        fs_ring_report(core, fired_m_s, broadcast);
        break;
    case FS_LAW_CONSTRAINT:
        fs_constraint_report(core, fired_m_s, broadcast);
        break;
    case FS_LAW_WAYPOINTS:
        fs_waypoints_report(core, fired_m_s, broadcast);
        break;
    default:
        break;
    }
}

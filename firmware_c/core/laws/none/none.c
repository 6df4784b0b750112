/* No control: the spacecraft drifts. It is also the smallest law to copy from. */
#include "../../law.h"

FS_DECLARE_LAW(none);

fs_reason fs_none_accept(fs_core *core, const fs_packet *packet) {
    (void)core;
    (void)packet;
    return FS_REASON_NOT_FOR_THIS_LAW;
}

fs_reason fs_none_start(fs_core *core) {
    (void)core;
    return FS_REASON_ACCEPTED;
}

void fs_none_step(fs_core *core, fs_demand *demand) {
    (void)core;
    (void)demand;
}

void fs_none_report(fs_core *core, fs_vec3 fired_m_s, fs_broadcast_packet *broadcast) {
    (void)core;
    (void)fired_m_s;
    (void)broadcast;
}

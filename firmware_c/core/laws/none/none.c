/* No control: the spacecraft drifts. It is also the smallest law to copy from. */
#include "../../flockstep_law.h"

FS_BUILT_IN_LAW(none);

fs_reason fs_none_accept(fs_law_state *state, const fs_view *view, const fs_packet *packet) {
    (void)state, (void)view, (void)packet;
    return FS_REASON_NOT_FOR_THIS_LAW;
}

fs_reason fs_none_start(fs_law_state *state, const fs_view *view, fs_occasion occasion,
                        fs_law_profile *profile) {
    (void)state, (void)view, (void)occasion, (void)profile;
    return FS_REASON_ACCEPTED;
}

void fs_none_guide(fs_law_state *state, const fs_view *view, fs_guidance *out) {
    (void)state, (void)view, (void)out;
}

void fs_none_report(fs_law_state *state, const fs_view *view, fs_guidance *out) {
    (void)state, (void)view, (void)out;
}

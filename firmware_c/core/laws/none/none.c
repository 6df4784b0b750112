/* No control: the spacecraft drifts. It is also the smallest law to copy from. */
#include "../../law.h"

FS_DECLARE_LAW(none);

fs_reason fs_none_accept(fs_law_memory *memory, const fs_setup *setup, const fs_packet *packet) {
    (void)memory;
    (void)setup;
    (void)packet;
    return FS_REASON_NOT_FOR_THIS_LAW;
}

fs_reason fs_none_start(fs_law_memory *memory, const fs_setup *setup, fs_occasion occasion,
                        fs_law_profile *profile) {
    (void)memory;
    (void)setup;
    (void)occasion;
    (void)profile;
    return FS_REASON_ACCEPTED;
}

void fs_none_guide(fs_law_memory *memory, const fs_law_inputs *in, fs_law_outputs *out) {
    (void)memory;
    (void)in;
    (void)out;
}

void fs_none_report(fs_law_memory *memory, const fs_law_inputs *in, fs_law_outputs *out) {
    (void)memory;
    (void)in;
    (void)out;
}

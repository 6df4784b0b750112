#include "upkeep.h"

void fs_slot_drift_of(const fs_slot *slot, const fs_reference *reference, fs_slot_drift *parts) {
    const double along = slot->turns ? (reference->e + slot->de) * slot->dargp.cos : reference->e;
    parts->m[FS_SLOT_DA] = (float)slot->fixed.m[FS_DA];
    parts->m[FS_SLOT_DEX] = (float)slot->fixed.m[FS_DEX];
    parts->m[FS_SLOT_DEY] = (float)slot->fixed.m[FS_DEY];
    parts->m[FS_SLOT_DEALONG] = (float)(reference->at_epoch.mean.a_m * (along - reference->e));
    parts->m[FS_SLOT_DIX] = (float)slot->fixed.m[FS_DIX];
}

void fs_add_upkeep(const fs_slot_drift *slot, const fs_drift *drift, fs_cos_sin from, fs_cos_sin to,
                   double duration_s, fs_roe *change) {
    const double dex_m = (double)slot->m[FS_SLOT_DEX];
    const double dey_m = (double)slot->m[FS_SLOT_DEY];
    const double along_m = (double)slot->m[FS_SLOT_DEALONG] + from.cos * dex_m + from.sin * dey_m;
    const fs_cos_sin turn = {to.cos - from.cos, to.sin - from.sin};
    change->m[FS_DEALONG] += turn.cos * dex_m + turn.sin * dey_m;
    change->m[FS_DEACROSS] += turn.cos * dey_m - turn.sin * dex_m;
    for (size_t row = 0u; row < 3u; row++) {
        const double *const by = drift->per_s[row];
        change->m[2u * row + 1u] -=
            duration_s * (by[0] * (double)slot->m[FS_SLOT_DA] + by[1] * along_m +
                          by[2] * (double)slot->m[FS_SLOT_DIX]);
    }
}

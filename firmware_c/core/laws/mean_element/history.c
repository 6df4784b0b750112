#include "history.h"

void fs_history_add(fs_history *history, int64_t time_ns, const fs_roe *opinion,
                    const fs_roe *burn) {
    const fs_history_entry *const last = &history->entries[history->newest];
    history->newest = (history->newest + 1u) % FS_HISTORY_TICKS;
    fs_history_entry *const entry = &history->entries[history->newest];
    entry->time_ns = time_ns;
    entry->opinion = *opinion;
    entry->burnt = last->burnt;
    if (burn != NULL) {
        fs_roe_add(&entry->burnt, burn);
    }
    history->count += history->count < FS_HISTORY_TICKS;
}

/* The newest entry that is no later than `time_ns`; failing that, the oldest. */
static const fs_history_entry *entry_at(const fs_history *history, int64_t time_ns) {
    size_t index = history->newest;
    for (size_t age = 1u; age < history->count && history->entries[index].time_ns > time_ns;
         age++) {
        index = (index + FS_HISTORY_TICKS - 1u) % FS_HISTORY_TICKS;
    }
    return &history->entries[index];
}

void fs_history_compare(const fs_history *history, const fs_reference *reference,
                        const double theirs_m[FS_ROE_COUNT], int64_t then_ns, int64_t now_ns,
                        fs_roe *offset) {
    const fs_history_entry *const newest = &history->entries[history->newest];
    const fs_history_entry *const ours = entry_at(history, then_ns);
    const double drift_per_s = reference->dlambda_drift.by_da_per_s;
    for (size_t k = 0u; k < FS_ROE_COUNT; k++) {
        offset->m[k] = theirs_m[k] - ours->opinion.m[k];
    }
    if (ours->time_ns != then_ns) { /* we have nothing of that instant: bring ours to it */
        offset->m[FS_DLAMBDA] -=
            drift_per_s * ours->opinion.m[FS_DA] * fs_seconds(then_ns - ours->time_ns);
    }
    fs_roe_unwrap(reference, offset);
    if (ours != newest) {
        fs_roe_add(offset, &ours->burnt);
        fs_roe_subtract(offset, &newest->burnt);
    }
    offset->m[FS_DLAMBDA] += drift_per_s * offset->m[FS_DA] * fs_seconds(now_ns - then_ns);
}

#include "own_history.h"

#define ENTRIES_FOR_DELAY 48.0 /* the rest are for lost packets */
#define MAX_TICKS_PER_ENTRY 6.0
#define STEP_RAD 0.15f
#define MAX_STEPS 64u /* for one entry */

double fs_entry_interval_s(const fs_setup *setup) {
    const double delay_ticks = setup->guard.crosslink_delay_s / setup->step_s;
    const double ticks = fs_round(0.499 + delay_ticks * (1.0 / ENTRIES_FOR_DELAY));
    return setup->step_s * fs_max(1.0, fs_min(ticks, MAX_TICKS_PER_ENTRY));
}

bool fs_is_entry_time(const fs_setup *setup, int64_t time_ns) {
    if (setup->guard.crosslink_delay_s <= ENTRIES_FOR_DELAY * setup->step_s) {
        return true;
    }
    const double interval_s = fs_entry_interval_s(setup);
    const double since_s = fs_seconds(time_ns - setup->epoch_ns);
    return fs_abs(since_s - interval_s * fs_round(since_s / interval_s)) < 0.5 * setup->step_s;
}

void fs_add_own_entry(fs_own_history *history, int64_t time_ns, const fs_state *inertial,
                      bool is_measured) {
    history->newest = (history->newest + 1u) % FS_OWN_ENTRIES;
    history->count += history->count < FS_OWN_ENTRIES;
    fs_own_entry *const entry = &history->entries[history->newest];
    entry->time_ns = time_ns;
    entry->is_measured = is_measured;
    entry->inertial = *inertial;
    entry->delta_v_m_s = entry->moment_m = fs_zerof();
    entry->spent_m_s = 0.0f;
}

void fs_note_own_burn(fs_own_history *history, const fs_tick *tick, const fs_burn *fired) {
    fs_own_entry *const entry = &history->entries[history->newest];
    const fs_vec3f delta_v_m_s = fs_to_single(fired->delta_v_m_s);
    const float delay_s = (float)(fs_seconds(tick->time_ns - entry->time_ns) + fired->centre_s);
    entry->delta_v_m_s = fs_addf(entry->delta_v_m_s, delta_v_m_s);
    entry->moment_m = fs_add_scaledf(entry->moment_m, delay_s, delta_v_m_s);
    entry->spent_m_s += (float)fired->commanded_m_s;
}

const fs_own_entry *fs_own_entry_at(const fs_own_history *history, size_t position) {
    return &history->entries[(history->newest + 1u + FS_OWN_ENTRIES - history->count + position) %
                             FS_OWN_ENTRIES];
}

size_t fs_find_own_entry(const fs_own_history *history, int64_t time_ns) {
    for (size_t position = history->count; position-- > 0u;) {
        if (fs_own_entry_at(history, position)->time_ns == time_ns) {
            return position;
        }
    }
    return history->count;
}

/* A burn that is a little later has the effect of one now, from a start that is set back. */
static void add_burns(fs_span *span, const fs_own_entry *entry, float delay_s) {
    const fs_vec3f moment_m = fs_add_scaledf(entry->moment_m, delay_s, entry->delta_v_m_s);
    fs_transition *const transition = &span->transition;
    transition->position[0][FS_BURNS_COLUMN] -= moment_m.x;
    transition->position[1][FS_BURNS_COLUMN] -= moment_m.y;
    transition->position[2][FS_BURNS_COLUMN] -= moment_m.z;
    transition->velocity[0][FS_BURNS_COLUMN] += entry->delta_v_m_s.x;
    transition->velocity[1][FS_BURNS_COLUMN] += entry->delta_v_m_s.y;
    transition->velocity[2][FS_BURNS_COLUMN] += entry->delta_v_m_s.z;
    span->spent_m_s += entry->spent_m_s;
}

static void coast(fs_transition *transition, const fs_body *body, float duration_s) {
    float left_s = duration_s;
    for (size_t n = 0u; n < MAX_STEPS && left_s > 0.0f; n++) {
        const float step_s =
            fs_minf(left_s, 1.5f * STEP_RAD / fs_transition_rate_rad_s(transition, body));
        fs_transition_step(transition, body, step_s);
        left_s -= step_s;
    }
}

void fs_span_between(const fs_own_history *history, const fs_body *body, int64_t from_ns,
                     int64_t to_ns, fs_span *span) {
    fs_transition *const transition = &span->transition;
    size_t position = fs_find_own_entry(history, from_ns);
    fs_transition_start(transition, &fs_own_entry_at(history, position)->inertial);
    span->from_ns = from_ns;
    span->to_ns = to_ns;
    span->first_origin_m = transition->origin_m;
    span->spent_m_s = 0.0f;

    /* Entries are gathered into steps, each of which starts from a fix of ours. */
    int64_t began_ns = from_ns;
    float gathered_s = 0.0f;
    float full_step_s = STEP_RAD / fs_transition_rate_rad_s(transition, body);
    for (bool is_done = from_ns >= to_ns; !is_done && position < history->count; position++) {
        const fs_own_entry *const next = fs_own_entry_at(history, position + 1u);
        is_done = position + 1u == history->count || next->time_ns >= to_ns;
        add_burns(span, fs_own_entry_at(history, position), gathered_s);
        gathered_s = (float)fs_seconds((is_done ? to_ns : next->time_ns) - began_ns);
        if (is_done || gathered_s >= full_step_s) {
            coast(transition, body, gathered_s);
        }
        if (!is_done && gathered_s >= full_step_s) {
            transition->origin_m = fs_to_single(next->inertial.position_m);
            transition->origin_m_s = fs_to_single(next->inertial.velocity_m_s);
            began_ns = next->time_ns;
            gathered_s = 0.0f;
            full_step_s = STEP_RAD / fs_transition_rate_rad_s(transition, body);
        }
    }
}

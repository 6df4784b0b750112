#include "history.h"

#include "../astro/propagation.h"

#define SNAPSHOTS_FOR_DELAY 12.0 /* the rest are for lost packets */

static uint32_t ticks_in(const fs_setup *setup, double duration_s) {
    return (uint32_t)fs_clampf((float)duration_s / (float)setup->step_s + 0.5f, 0.0f,
                               (float)FS_HISTORY_TICKS);
}

/* The share of the burn of `back` ticks before the newest that is within `age_s` of `now_ns`, and
 * how long ago the middle of that part was. */
static float part_within(const fs_history *history, const fs_setup *setup, int64_t now_ns,
                         double age_s, uint32_t back, fs_vec3f *delta_v_m_s, double *middle_s) {
    const fs_past_burn *const burn = &history->burns[(history->ticks - back) % FS_BURN_TICKS];
    if (back >= history->ticks || !(burn->duration_s > 0.0f) ||
        (back == 0u && history->time_ns == now_ns)) {
        return 0.0f;
    }
    const double end_s = fs_seconds(now_ns - history->time_ns) + (double)back * setup->step_s -
                         (double)(burn->start_s + burn->duration_s);
    const float share = fs_clampf((float)(age_s - end_s) / burn->duration_s, 0.0f, 1.0f);
    *delta_v_m_s = fs_scalef(share, burn->delta_v_m_s);
    *middle_s = end_s + (double)(0.5f * share * burn->duration_s);
    return share;
}

/* Once this tick has begun, the newest burn is its own, which is yet to come. */
static uint32_t ticks_to_search(const fs_history *history, const fs_setup *setup, int64_t now_ns,
                                double age_s) {
    const float ticks = (float)age_s / (float)setup->step_s + 0.9999f;
    return (uint32_t)fs_clampf(ticks + (history->time_ns == now_ns ? 1.0f : 0.0f), 0.0f,
                               (float)FS_BURN_TICKS);
}

void fs_carry_with_burns(const fs_history *history, const fs_setup *setup, int64_t now_ns,
                         double age_s, fs_state *state) {
    double left_s = age_s;
    for (uint32_t back = ticks_to_search(history, setup, now_ns, age_s); back-- > 0u;) {
        fs_vec3f delta_v_m_s;
        double middle_s;
        if (part_within(history, setup, now_ns, age_s, back, &delta_v_m_s, &middle_s) > 0.0f) {
            fs_coast_finely(&setup->body, left_s - middle_s, state);
            state->velocity_m_s = fs_add(state->velocity_m_s, fs_to_double(delta_v_m_s));
            left_s = middle_s;
        }
    }
    fs_coast_finely(&setup->body, left_s, state);
}

float fs_burnt_within_m_s(const fs_history *history, const fs_setup *setup, int64_t now_ns,
                          double age_s) {
    float burnt_m_s = 0.0f;
    for (uint32_t back = ticks_to_search(history, setup, now_ns, age_s); back-- > 0u;) {
        fs_vec3f delta_v_m_s;
        double middle_s;
        if (part_within(history, setup, now_ns, age_s, back, &delta_v_m_s, &middle_s) > 0.0f) {
            burnt_m_s += fs_normf(delta_v_m_s);
        }
    }
    return burnt_m_s;
}

/* What the elements have done since the last tick that our burns and J2 do not explain. */
static void find_step(const fs_history *history, const fs_reference *reference,
                      const fs_drift *drift, double elapsed_s, const fs_roe *elements,
                      fs_roe *step) {
    fs_roe expected = history->elements;
    fs_coast_for(reference, drift, elapsed_s, &expected);
    fs_add_decay(drift, history->da_rate_m_s, elapsed_s, &expected);
    fs_from_perifocal(reference, &expected);
    *step = *elements;
    fs_roe_subtract(step, &expected);
    fs_roe_unwrap(reference, step);
    fs_to_perifocal(reference, reference->periapsis, step);
}

void fs_disturbance_at(const fs_history *history, const fs_reference *reference,
                       const fs_drift *drift, int64_t time_ns, const fs_roe *elements,
                       fs_roe *disturbance) {
    const double elapsed_s = fs_seconds(time_ns - history->time_ns);
    fs_roe step;
    *disturbance = history->now.disturbance;
    if (history->ticks > 0u) {
        find_step(history, reference, drift, elapsed_s, elements, &step);
        fs_drift_for(drift, elapsed_s, disturbance);
        fs_roe_add(disturbance, &step);
    }
}

static void push(fs_history *history, const fs_roe *step, double measured_m_s, bool has_fix) {
    fs_own_past *const now = &history->now;
    const size_t at = ++history->ticks % FS_HISTORY_TICKS;
    fs_roe_to_single(step, history->steps[at].disturbance_m);
    history->steps[at].measured_m_s = (float)(measured_m_s - now->measured_m_s);
    now->measured_m_s = measured_m_s;
    now->fix_age_ticks =
        (uint8_t)(has_fix ? 0u : now->fix_age_ticks + (now->fix_age_ticks < UINT8_MAX ? 1u : 0u));
    history->fix_age_ticks[at] = now->fix_age_ticks;
    history->burns[history->ticks % FS_BURN_TICKS].duration_s = 0.0f;
}

void fs_extend_history(fs_history *history, const fs_setup *setup, const fs_reference *reference,
                       const fs_drift *drift, int64_t time_ns, const fs_roe *elements,
                       const double *fix_age_s) {
    fs_own_past *const now = &history->now;
    const double measured_m_s =
        fix_age_s == NULL
            ? now->measured_m_s
            : history->spent_m_s - (double)fs_burnt_within_m_s(history, setup, time_ns, *fix_age_s);
    fs_roe step;
    fs_roe_clear(&step);
    if (history->ticks > 0u) {
        const double elapsed_s = fs_seconds(time_ns - history->time_ns);
        for (uint32_t missed = ticks_in(setup, elapsed_s); missed > 1u; missed--) {
            push(history, &step, now->measured_m_s, false);
        }
        find_step(history, reference, drift, elapsed_s, elements, &step);
        fs_drift_for(drift, elapsed_s, &now->disturbance);
        fs_roe_add(&now->disturbance, &step);
    }
    push(history, &step, measured_m_s, fix_age_s != NULL);
    history->time_ns = time_ns;
    history->has_recalled = false;
    history->elements = *elements;
    fs_to_perifocal(reference, reference->periapsis, &history->elements);
}

void fs_record_burn(fs_history *history, const fs_setup *setup, const fs_past_burn *burn,
                    double size_m_s, const fs_roe *change) {
    history->burns[history->ticks % FS_BURN_TICKS] = *burn;
    history->spent_m_s += size_m_s;
    fs_roe_add(&history->elements, change);
    const int64_t last_ns = history->snapshot_ns[history->snapshot_count % FS_SNAPSHOTS];
    if (history->snapshot_count == 0u ||
        fs_seconds(history->time_ns - last_ns) >=
            setup->guard.crosslink_delay_s * (1.0 / SNAPSHOTS_FOR_DELAY)) {
        const size_t at = ++history->snapshot_count % FS_SNAPSHOTS;
        history->snapshot_ns[at] = history->time_ns;
        history->snapshots[at] = history->elements;
        fs_roe_subtract(&history->snapshots[at], &history->now.disturbance);
    }
}

const fs_own_past *fs_recall(fs_history *history, const fs_setup *setup, const fs_drift *drift,
                             double age_s) {
    fs_own_past *const then = &history->recalled;
    if (history->has_recalled && fs_is_within(history->recalled_s - age_s, 0.0)) {
        return then;
    }
    const uint32_t age = ticks_in(setup, age_s);
    if (age >= history->ticks || age >= FS_HISTORY_TICKS) {
        return NULL;
    }
    float sum_m[FS_ROE_COUNT];
    float moment_m[FS_ROE_COUNT]; /* each step times its age in ticks */
    float measured_m_s = 0.0f;
    fs_clear(sum_m, sizeof sum_m);
    fs_clear(moment_m, sizeof moment_m);
    for (uint32_t back = 0u; back < age; back++) {
        const fs_history_step *const step =
            &history->steps[(history->ticks - back) % FS_HISTORY_TICKS];
        for (size_t k = 0u; k < FS_ROE_COUNT; k++) {
            sum_m[k] += step->disturbance_m[k];
            moment_m[k] += (float)back * step->disturbance_m[k];
        }
        measured_m_s += step->measured_m_s;
    }
    for (size_t k = 0u; k < FS_ROE_COUNT; k++) { /* with what those steps have drifted since */
        then->since_m[k] = k % 2u == 0u ? moment_m[k] : 0.0f;
    }
    fs_drift_single(drift, (float)setup->step_s, then->since_m);
    for (size_t k = 0u; k < FS_ROE_COUNT; k++) {
        then->since_m[k] = sum_m[k] + (k % 2u == 0u ? 0.0f : then->since_m[k]);
    }
    then->disturbance = history->now.disturbance;
    fs_roe_add_single(&then->disturbance, -1.0f, then->since_m);
    fs_drift_for(drift, -age_s, &then->disturbance);
    history->recalled_s = age_s;
    then->measured_m_s = history->now.measured_m_s - (double)measured_m_s;
    then->fix_age_ticks = history->fix_age_ticks[(history->ticks - age) % FS_HISTORY_TICKS];
    history->has_recalled = true;
    return then;
}

void fs_burns_since(const fs_history *history, const fs_drift *drift, int64_t time_ns,
                    fs_roe *effect) {
    uint32_t count = history->snapshot_count;
    while (count > 1u && history->snapshot_count - count + 1u < FS_SNAPSHOTS &&
           history->snapshot_ns[count % FS_SNAPSHOTS] > time_ns) {
        count--;
    }
    fs_roe then = history->snapshots[count % FS_SNAPSHOTS];
    fs_drift_for(drift, fs_seconds(history->time_ns - history->snapshot_ns[count % FS_SNAPSHOTS]),
                 &then);
    *effect = history->elements;
    fs_roe_subtract(effect, &history->now.disturbance);
    fs_roe_subtract(effect, &then);
}

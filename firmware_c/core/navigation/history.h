/* What we did and measured lately, for what arrives late: a fix, or a neighbour's broadcast. */
#ifndef FS_HISTORY_H
#define FS_HISTORY_H

#include "../astro/perifocal.h"
#include "../math/vec3f.h"
#include "../setup.h"

#define FS_HISTORY_TICKS (FS_MAX_DELAY_TICKS + 4u)
#define FS_BURN_TICKS (FS_MAX_FIX_AGE_TICKS + 1u)
#define FS_SNAPSHOTS 16u

/* What one tick added. Steps are small, so single precision holds them however far we go. */
typedef struct {
    float disturbance_m[FS_ROE_COUNT];
    float measured_m_s; /* of the burns that its fix was the first to see */
} fs_history_step;

typedef struct {
    fs_vec3f delta_v_m_s; /* inertial */
    float start_s;        /* from its tick */
    float duration_s;
} fs_past_burn;

/* Ourselves at some tick. */
typedef struct {
    fs_roe disturbance;
    float since_m[FS_ROE_COUNT]; /* what it has gained since, apart from its drift */
    double measured_m_s;         /* the burns before the last fix's instant */
    uint8_t fix_age_ticks;       /* since the tick at which that came */
} fs_own_past;

typedef struct {
    uint32_t ticks; /* so far: 0 before the first fix */
    int64_t time_ns;
    fs_own_past now;
    fs_own_past recalled; /* most broadcasts of a tick are equally old */
    double recalled_s;
    bool has_recalled;
    fs_roe elements; /* now, and with this tick's burn once that is booked */
    double spent_m_s;
    float da_rate_m_s; /* of the drag that the law expects until the next tick */

    /* Rings, by the count of ticks. */
    fs_history_step steps[FS_HISTORY_TICKS];
    uint8_t fix_age_ticks[FS_HISTORY_TICKS];
    fs_past_burn burns[FS_BURN_TICKS];

    /* What our burns had done, every few ticks over the crosslink's delay. */
    uint32_t snapshot_count;
    int64_t snapshot_ns[FS_SNAPSHOTS];
    fs_roe snapshots[FS_SNAPSHOTS];
} fs_history;

/* Carries an inertial state from `age_s` before the time `now_ns`, with our burns since. */
void fs_carry_with_burns(const fs_history *history, const fs_setup *setup, int64_t now_ns,
                         double age_s, fs_state *state);

/* Their size. */
float fs_burnt_within_m_s(const fs_history *history, const fs_setup *setup, int64_t now_ns,
                          double age_s);

/* Our disturbance, were these our elements at this time. */
void fs_disturbance_at(const fs_history *history, const fs_reference *reference,
                       const fs_drift *drift, int64_t time_ns, const fs_roe *elements,
                       fs_roe *disturbance);

/* Begins a tick. `elements` are not perifocal. `fix_age_s` is NULL if no fix came. */
void fs_extend_history(fs_history *history, const fs_setup *setup, const fs_reference *reference,
                       const fs_drift *drift, int64_t time_ns, const fs_roe *elements,
                       const double *fix_age_s);

/* Ends it. `change` is what the burn did to our elements. */
void fs_record_burn(fs_history *history, const fs_setup *setup, const fs_past_burn *burn,
                    double size_m_s, const fs_roe *change);

/* Ourselves that long ago. NULL if that is before the first fix, or too long ago. */
const fs_own_past *fs_recall(fs_history *history, const fs_setup *setup, const fs_drift *drift,
                             double age_s);

/* What our burns have done since those of the tick at that time, or of one a little earlier. */
void fs_burns_since(const fs_history *history, const fs_drift *drift, int64_t time_ns,
                    fs_roe *effect);

#endif

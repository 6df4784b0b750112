/* How much drag each spacecraft should fly, to phase the formation along the track.
 *
 * More drag lowers a spacecraft, so it speeds ahead; nothing slows it. A level of drag runs from 0,
 * the least that all can fly, to 1, the most. The formation agrees on a common target, which flies
 * a common level. Each spacecraft requests some level more or less than that to reach it, and the
 * common level is as low as the requests allow. docs/differential-drag.md has the reasons.
 *
 * A phase is `dlambda` less the slot's, with whole revolutions counted. A drift is its rate. */
#ifndef FS_PHASING_H
#define FS_PHASING_H

#include "../../flockstep_law.h"

/* The payload, after our drift and phase. Drifts go as the `da` that would give them. */
enum {
    FS_SENT_TARGET_DA = 2,
    FS_SENT_TARGET_PHASE,
    FS_SENT_NEEDED_LEVEL,
    FS_SENT_REQUEST
};

/* The second payload. */
enum {
    FS_SENT_LEVEL,
    FS_SENT_SLOT,
    FS_SENT_CROWD,
    FS_SENT_EVADING,
    FS_SENT_PASSING,
    FS_SENT_SLOTS_SET
};

/* The loop's low-pass filter on our `dlambda`, which also gives it its derivative. */
typedef struct {
    fs_roe last;       /* the last input, moved on as the output has been */
    double input_m;    /* its `dlambda`, with whole revolutions counted */
    double residual_m; /* smoothed */
    double output_m;
    double drift_m_s;
    double bias_m_s2;
    double age_s;
    double correction_m_s; /* the rates at which the input last moved the output and the drift */
    double correction_m_s2;
} fs_compensator;

typedef struct {
    bool has_joined;  /* since its start, it has taken up the others' target or given up waiting */
    bool has_adopted; /* the first of those */
    double target_m;  /* from us */
    double target_m_s;
    double slots_set_s; /* as agreed: the horizon runs from then */
    float request;      /* our level, over the common one */
    float needed_level; /* of the target, for all whom we heed */
    float common_level; /* as agreed */
    float level;        /* ours, before collision avoidance */
} fs_phasing;

typedef struct {
    int64_t time_ns; /* of a neighbour's last broadcast, or 0 */
    double phase_m;
    double drift_m_s;
    float cusum_s; /* of the whole authority */
} fs_audit_record;

typedef struct {
    uint32_t distrusted_mask;
    uint32_t reported_mask; /* distrusted once, and not since seen to arrive */
    fs_audit_record of[FS_MAX_SPACECRAFT];
} fs_audit;

/* What a tick's steps share. */
typedef struct {
    const fs_view *view;
    fs_guidance *out;
    const fs_drag_config_packet *config;
    fs_compensator *compensator;
    fs_phasing *phasing;
    float rate_rad_s;
    float authority_m_s2; /* the acceleration of `dlambda` from level 0 to level 1 */
    double common_m_s2;   /* of every drift, at the common level */
    float deadband_m;
    float time_left_s; /* to arrive in; 0 for as soon as possible */

    /* What each spacecraft says, brought to this tick and counted from our phase and drift. */
    uint32_t known_mask; /* ours included */
    uint32_t voter_mask;
    uint32_t heeded_mask; /* the others whose requests count */
    double phase_m[FS_MAX_SPACECRAFT];
    double drift_m_s[FS_MAX_SPACECRAFT];
    double target_m[FS_MAX_SPACECRAFT];
    double target_m_s[FS_MAX_SPACECRAFT];
    double needed_level[FS_MAX_SPACECRAFT];
    double slots_set_s[FS_MAX_SPACECRAFT];
    float request[FS_MAX_SPACECRAFT];
} fs_drag_tick;

static inline double fs_revolution_m(const fs_view *view) {
    return FS_TWO_PI * view->config->reference_a_m;
}

/* compensator.c. `drag_m_s2` is what our drag did to the drift meanwhile. */
void fs_start_compensator(fs_compensator *filter, const fs_view *view, double near_m);
void fs_run_compensator(fs_compensator *filter, const fs_view *view, double bandwidth_rad_s,
                        double drag_m_s2, double elapsed_s);

/* consensus.c */
void fs_gather_opinions(fs_drag_tick *tick);
void fs_agree_on_target(fs_drag_tick *tick);
void fs_agree_on_level(fs_drag_tick *tick);

/* common_target.c: the steadily moving point that one or more bodies on a line can all match
 * soonest, when each can accelerate as much either way. It is given as it is now. */
typedef struct {
    float phase_m;
    float drift_m_s;
} fs_line_state;

fs_line_state fs_common_target(const fs_line_state bodies[], size_t count, float acceleration_m_s2);

/* switching_curve.c */
#define FS_EQUAL_SHARE 0.5f /* of the authority, which every spacecraft is sure of either way */
float fs_request_level(const fs_drag_tick *tick);

/* Whether a neighbour's request is one that its own phase and drift could give it, at any density
 * near the one that we have measured. */
bool fs_request_is_plausible(const fs_drag_tick *tick, size_t subject);

/* audit.c: narrows `heeded_mask`, and reports the suspects. */
void fs_audit_neighbours(fs_audit *audit, fs_drag_tick *tick);

#define FS_SETTLED_RAD 2.0 /* of the compensator's bandwidth, by when it has settled */

#endif

#include "avoidance.h"

#define MIN_RESPONSE_RAD 1.0f
#define RESPONSE_LAGS 2.0f
#define MAKE_UP_GAIN 1.5f
#define SPARE_GAIN 4.0f
#define UNDER_WAY 0.5f  /* of the passing speed */
#define REACH_RUNS 2.0f /* within so many run-ups, a slow neighbour is in our way */
#define MIN_HORIZON_RAD 8.0f
#define HORIZON_DODGES 3.0f  /* the time that drag takes to open one margin along the track */
#define CLEARLY_BETTER 0.05f /* of the keep-out */
#define DAMPING_GAIN 0.4f
#define MAX_DAMPING_LEVEL 0.25f
#define LEVEL_STEPS 8u
#define TOLERATED_SHARE 0.95f /* of the margin, so that timing does not fight the bounds */
#define SHALLOW_COST 0.2f     /* so that a shallow intrusion outweighs a change of level */
#define BOUND_COST 0.5f
#define LEVEL_COST 0.01f
#define UNAVOIDABLE_RAD 1.5f

enum {
    LEAST,
    MOST
};

/* One tick's work. */
typedef struct {
    const fs_drag_tick *tick;
    fs_drag_member *members;
    float authority_m;
    float last_level;
    float response_rad; /* in which an error in speed is corrected */
    float keep_out_m;
    float sure_m;    /* the part of the authority that we plan on */
    float bounds[2]; /* on the level; the upper one is negated */
    size_t bounders[2];
    float damping; /* the level that would shrink the crowd's eccentricity vectors */
    float backing; /* the level that takes us back from the end of a wide relative orbit */
    uint32_t passing_mask;
    uint32_t crowd_mask; /* those that are near and slow enough to be in our way */
    uint32_t timed_mask; /* those that are avoided by the timing of their approach */
} search;

/* What is lacking of a planned acceleration is made up before its time runs out. What is to spare
 * may be used at once, so that a plan with room in it asks for nothing. */
static float eased_m(const search *work, float planned_m, float lacking_m, float time_rad) {
    const float gain = lacking_m > 0.0f ? MAKE_UP_GAIN : SPARE_GAIN * work->authority_m / planned_m;
    return planned_m + lacking_m / fs_maxf(work->response_rad, time_rad / gain);
}

/* Asks that the pair's acceleration in one direction be at least so much. Each of the two makes up
 * half of what is lacking, and may use half of what is to spare. */
static void require(search *work, size_t subject, float direction, float acceleration_m) {
    const fs_drag_member *const pair = &work->members[subject];
    const size_t end = direction > 0.0f ? LEAST : MOST;
    float bound = direction * pair->level + acceleration_m / work->authority_m;
    if (pair->cooperates) {
        bound = 0.5f * (bound + direction * work->last_level);
    }
    if (bound > work->bounds[end]) {
        work->bounds[end] = bound;
        work->bounders[end] = subject;
    }
}

/* The braking parabola, with a linear zone at its tip. */
static void brake(search *work, size_t subject, const fs_obstacle *ahead) {
    const float room_m = ahead->room_m - ahead->speed_m * work->response_rad;
    const float knee_m = ahead->braking_m * work->response_rad;
    const float allowed_m =
        fs_signf(room_m) *
        (fs_sqrtf(2.0f * ahead->braking_m * fs_absf(room_m) + knee_m * knee_m) - knee_m);
    const float time_rad =
        2.0f * fs_maxf(0.0f, room_m) / (fs_absf(ahead->speed_m) + fs_absf(allowed_m) + knee_m);
    require(work, subject, -ahead->side,
            eased_m(work, ahead->braking_m, ahead->speed_m - allowed_m - knee_m, time_rad));
}

/* Keeps the passing speed within reach of the room that is left. A pair that must pass, and is well
 * under way, gives up none of that speed only to gain it again. */
static void pass(search *work, size_t subject, const fs_obstacle *ahead) {
    const float time_rad =
        2.0f * fs_maxf(0.0f, ahead->room_m) / (ahead->passing_m + ahead->speed_m);
    const float short_m = ahead->passing_m - ahead->speed_m;
    float acceleration_m =
        eased_m(work, ahead->closing_m, short_m - ahead->closing_m * time_rad, time_rad);
    if (ahead->beyond_m < 0.0f && ahead->speed_m > UNDER_WAY * ahead->passing_m) {
        acceleration_m = fs_maxf(acceleration_m, fs_minf(0.0f, short_m) / work->response_rad);
    }
    require(work, subject, ahead->side, acceleration_m);
}

/* The rate at which a neighbour rises above us, if we fly so much more drag than it does. */
static float climb_m(const search *work, float extra_level) {
    return work->authority_m * extra_level / FS_DRIFT_PER_DA;
}

static float horizon_rad(const search *work, const fs_drag_member *pair) {
    return fs_maxf(MIN_HORIZON_RAD,
                   HORIZON_DODGES * fs_sqrtf(4.0f * pair->along_radius_m / work->authority_m));
}

/* The closest approach if we fly as much more drag than it as can be (`way` 1), or less (-1). */
static float escape_m(const search *work, const fs_drag_member *pair, float way, float within_rad) {
    const float extra_level = pair->cooperates ? way : 0.5f * (way + 1.0f) - pair->level;
    return fs_closest_approach_m(&pair->orbit, climb_m(work, extra_level), within_rad, 1.0f);
}

/* When it is too late for the plan, margins and shares only mislead: the paths themselves decide.
 */
static bool is_passing_safer(const search *work, const fs_drag_member *pair,
                             const fs_obstacle *ahead) {
    const float within_rad = horizon_rad(work, pair);
    return ahead->speed_m > 0.0f && fs_is_too_fast_to_stop(ahead) &&
           escape_m(work, pair, ahead->side, within_rad) -
                   escape_m(work, pair, -ahead->side, within_rad) >
               CLEARLY_BETTER * work->keep_out_m;
}

/* False if it is too far off to matter. */
static bool note_nearness(search *work, size_t subject, const fs_obstacle *ahead) {
    const fs_drag_member *const pair = &work->members[subject];
    const float authority_m = work->authority_m;
    const float within_rad = horizon_rad(work, pair);
    const float speed_m = fs_absf(ahead->speed_m);
    const float clear_m = fs_absf(pair->orbit.dlambda_m) - 2.0f * fs_amplitude_m(pair->orbit.e) -
                          pair->along_radius_m - REACH_RUNS * ahead->run_m;
    const bool must_brake =
        ahead->speed_m > 0.0f && ahead->beyond_m > 0.0f && ahead->beyond_m < ahead->run_m;
    const float stopping_m = must_brake ? 2.0f * speed_m * speed_m / ahead->closing_m : 0.0f;
    if (clear_m < stopping_m && (must_brake || speed_m < 2.0f * ahead->passing_m)) {
        work->crowd_mask |= fs_bit(subject);
        if (!ahead->is_wide) {
            work->damping -=
                pair->orbit.e.cos_m * fs_minf(DAMPING_GAIN / authority_m, 1.0f / pair->radius_m);
        }
    }
    return !pair->cooperates ||
           clear_m - stopping_m <= within_rad * (speed_m + 0.5f * authority_m * within_rad);
}

static void keep_apart(search *work, size_t subject, bool may_pass) {
    fs_obstacle ahead;
    fs_find_obstacle(work->members, work->tick->view->index, subject, work->sure_m, &ahead);
    if (ahead.is_wide || !ahead.is_blocked) {
        work->timed_mask |= fs_bit(subject);
    }
    if (!ahead.is_blocked) {
        return;
    }
    const bool passes =
        (may_pass || fs_is_too_fast_to_stop(&ahead)) && fs_should_pass(&ahead, work->sure_m);
    work->passing_mask |= passes ? fs_bit(subject) : 0u;
    if (ahead.is_within && ahead.beyond_m < 0.0f && !passes) {
        work->backing = -ahead.side;
    }
    const bool is_going_through =
        ahead.room_m <= 0.0f && fs_absf(ahead.speed_m) > UNDER_WAY * ahead.passing_m;
    if (is_going_through) {
        ahead.side *= fs_signf(ahead.speed_m);
        ahead.speed_m = fs_absf(ahead.speed_m);
    }
    if (is_going_through || (passes && ahead.speed_m > 0.0f) ||
        is_passing_safer(work, &work->members[subject], &ahead)) {
        pass(work, subject, &ahead);
    } else {
        brake(work, subject, &ahead);
    }
}

/* Within the bounds, or between them if they conflict. `subject` becomes the one to blame. */
static float bounded_level(const search *work, const fs_passing_order *order, size_t *subject) {
    const fs_view *const view = work->tick->view;
    /* Cut off among others, or with no fix to tell them, we keep to the level that they know. */
    const bool is_cut_off =
        work->crowd_mask != 0u &&
        (!view->own->is_fresh || (view->ever_heard_mask & ~view->lost_mask) == 0u);
    float wanted = is_cut_off ? work->last_level : work->tick->phasing->level;
    wanted = fs_clampf(
        (order->cramped_mask != 0u ? order->spreading_level : wanted) + work->backing, 0.0f, 1.0f);
    const float low = work->bounds[LEAST];
    const float high = -work->bounds[MOST];
    const float level =
        fs_clampf(low > high ? 0.5f * (low + high) : fs_clampf(wanted, low, high), 0.0f, 1.0f);
    if (level > wanted || level < wanted) {
        *subject = work->bounders[level > wanted ? LEAST : MOST];
    } else if ((order->cramped_mask | work->crowd_mask) != 0u) {
        *subject =
            fs_lowest_bit(order->cramped_mask != 0u ? order->cramped_mask : work->crowd_mask);
    }
    return level;
}

/* Each change of level adds to the eccentricity vectors, and so to the room that a pass needs. */
static float damped_level(const search *work, float level, size_t subject) {
    const float damping = work->damping / (float)fs_count_bits(work->crowd_mask | fs_bit(subject));
    return fs_clampf(level + fs_clampf(damping, -MAX_DAMPING_LEVEL, MAX_DAMPING_LEVEL), 0.0f, 1.0f);
}

static float approach_m(const search *work, const fs_drag_member *pair, float level) {
    return fs_closest_approach_m(&pair->orbit, climb_m(work, level - pair->level),
                                 horizon_rad(work, pair), pair->radius_m / pair->along_radius_m);
}

/* How far into the margins a level would lead, and into whose most. It stops at `enough`. */
static float intrusion(const search *work, float level, float enough, size_t *subject) {
    float total = 0.0f;
    float most = 0.0f;
    for (uint32_t left = work->timed_mask; left != 0u && total < enough; left &= left - 1u) {
        const fs_drag_member *const pair = &work->members[fs_lowest_bit(left)];
        const float depth = TOLERATED_SHARE - approach_m(work, pair, level) / pair->radius_m;
        if (depth > most) {
            most = depth;
            *subject = fs_lowest_bit(left);
        }
        total += depth > 0.0f ? depth * (SHALLOW_COST + depth) : 0.0f;
    }
    return total;
}

/* A wide relative orbit crosses our path for moments at a time, so a small shift along the track
 * is enough to miss it. */
static float well_timed_level(const search *work, float level, size_t *subject) {
    const float low = fs_minf(level, work->bounds[LEAST]);
    const float high = fs_maxf(level, -work->bounds[MOST]);
    float least = intrusion(work, level, (float)FS_MAX_SPACECRAFT, subject);
    float best = level;
    for (size_t n = 0u; n <= LEVEL_STEPS && least > 0.0f; n++) {
        size_t unused;
        const float trial = (float)n / (float)LEVEL_STEPS;
        float cost = BOUND_COST * fs_absf(trial - fs_clampf(trial, low, high)) +
                     LEVEL_COST * (fs_absf(trial - level) + fs_absf(trial - work->last_level));
        cost += intrusion(work, trial, least - cost, &unused);
        if (cost < least) {
            least = cost;
            best = trial;
        }
    }
    return best;
}

static void report_unavoidable(const search *work, size_t subject) {
    float best_m = 0.0f;
    for (int way = -1; way <= 1 && best_m < work->keep_out_m; way++) {
        best_m =
            fs_maxf(best_m, escape_m(work, &work->members[subject], (float)way, UNAVOIDABLE_RAD));
    }
    if (best_m < work->keep_out_m) {
        fs_send_event(work->tick->out, FS_EVENT_KEEP_OUT_UNAVOIDABLE, subject, (double)best_m);
    }
}

static void begin(search *work, fs_avoidance *avoidance, const fs_drag_tick *tick,
                  float last_level) {
    const fs_own_orbit *const own = tick->view->own;
    const float lag_s = (float)(tick->view->step_s + tick->view->guard_config->crosslink_delay_s);
    fs_clear(work, sizeof *work);
    work->tick = tick;
    work->members = avoidance->members;
    work->authority_m = fs_authority_m(tick);
    work->last_level = last_level;
    work->response_rad = fs_maxf(MIN_RESPONSE_RAD, RESPONSE_LAGS * tick->rate_rad_s * lag_s);
    work->keep_out_m = (float)tick->view->keep_out_m;
    work->sure_m = work->authority_m / (1.0f + own->drag_scale_sigma / own->drag_scale);
    work->bounds[LEAST] = -1.0f; /* a level beyond each end of the range */
    work->bounds[MOST] = -2.0f;
}

/* A pair that starts inside the keep-out, as in a dispenser, counts once it has been outside. */
static uint32_t find_near(search *work, uint32_t tracked_mask, uint32_t *outside_mask) {
    uint32_t near_mask = 0u;
    for (uint32_t left = tracked_mask; left != 0u; left &= left - 1u) {
        const size_t j = fs_lowest_bit(left);
        fs_obstacle ahead;
        fs_find_obstacle(work->members, work->tick->view->index, j, work->sure_m, &ahead);
        near_mask |= note_nearness(work, j, &ahead) ? fs_bit(j) : 0u;
        if (escape_m(work, &work->members[j], 0.0f, 0.0f) > work->keep_out_m) {
            *outside_mask |= fs_bit(j);
        }
        if ((near_mask & *outside_mask & fs_bit(j)) != 0u) {
            report_unavoidable(work, j);
        }
    }
    return near_mask;
}

float fs_avoid_collisions(fs_avoidance *avoidance, const fs_drag_tick *tick, float last_level,
                          uint32_t distrusted_mask) {
    const size_t self = tick->view->index;
    const float wanted = tick->phasing->level;
    search work;
    fs_passing_order order;
    begin(&work, avoidance, tick, last_level);
    const uint32_t near_mask = find_near(
        &work, fs_survey_neighbours(avoidance, tick, distrusted_mask), &avoidance->outside_mask);
    fs_find_passing_order(work.members, near_mask | fs_bit(self), work.crowd_mask, self,
                          work.sure_m, &order);
    for (uint32_t left = near_mask; left != 0u; left &= left - 1u) {
        const size_t j = fs_lowest_bit(left);
        keep_apart(&work, j, (order.passing_mask & fs_bit(j)) != 0u);
    }

    size_t subject = near_mask != 0u ? fs_lowest_bit(near_mask) : self;
    float level = bounded_level(&work, &order, &subject);
    level = fs_absf(level - wanted) > 0.0f ? damped_level(&work, level, subject) : level;
    level = well_timed_level(&work, level, &subject);
    const bool is_evading = fs_absf(level - wanted) > 0.0f;
    if (is_evading) {
        fs_send_event(tick->out, FS_EVENT_KEEP_OUT_GUARDED, subject,
                      (double)approach_m(&work, &work.members[subject], wanted));
    }
    avoidance->evaded_mask = is_evading ? work.crowd_mask | fs_bit(subject) : 0u;
    work.members[self].crowd = (float)fs_count_bits(work.crowd_mask);
    work.members[self].passing_mask = work.passing_mask;
    tick->out->second_payload[FS_SENT_CROWD] = (double)work.members[self].crowd;
    tick->out->second_payload[FS_SENT_EVADING] = is_evading ? 1.0 : 0.0;
    tick->out->second_payload[FS_SENT_PASSING] = (double)work.passing_mask;
    return level;
}

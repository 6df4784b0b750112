#include "detour.h"

/* In radians of orbit. */
#define WINDOW_RAD 3.0
#define SETTLING_RAD 12.0 /* feedback needs this long to reach a new offset */
#define RETURN_RAD 18.0
#define INCLINATION_RETURN_RAD 5.0 /* the last part of that */
#define MAX_WAIT_RAD 60.0
#define CLIMB_RAD 2.0

/* In keep-outs. */
#define WIDENING 2.0 /* for the pair */
#define TIE 0.1      /* vectors that are parted by less are not parted */
#define ARRIVED 0.25
#define KEEPING_UP 0.6 /* the aim eases back only while the error is less */
#define PARTING_DA 0.3 /* at which a drifter is left behind */
#define PASSED 1.5
#define MAX_UNCERTAINTY 5.0

#define MIN_PROGRESS 0.75  /* what may be left of the error, after a window */
#define MIN_THRUST_USE 0.2 /* or, with a weak thruster: the share of its reach that was gained */
#define MAX_WIDENINGS 3u

/* The vectors are in a plane, and have no third component. */
static fs_vec3 eccentricity_of(const fs_roe *roe) {
    return (fs_vec3){roe->m[FS_DEX], roe->m[FS_DEY], 0.0};
}

static fs_vec3 inclination_of(const fs_roe *roe) {
    return (fs_vec3){roe->m[FS_DIX], roe->m[FS_DIY], 0.0};
}

static fs_vec3 quarter_turn(fs_vec3 v) {
    return (fs_vec3){-v.y, v.x, 0.0};
}

static fs_vec3 with_length(double length, fs_vec3 v) {
    return fs_scale(length / fs_max(fs_norm(v), 1e-9), v);
}

static bool keeps_slot(const fs_detour_context *at, size_t subject) {
    return (at->opinions->known_mask & ~at->opinions->adrift_mask & fs_bit(subject)) != 0u;
}

/* Where a neighbour that keeps a slot is aiming, from where we are aiming. */
static void aim_of(const fs_detour_context *at, size_t subject, fs_roe *goal) {
    for (size_t k = 0u; k < FS_ROE_COUNT; k++) {
        goal->m[k] = (double)at->view->neighbours[subject].offset_m[k] - at->aim->m[k];
    }
}

/* `now` and `goal` are the blocker's elements minus ours: as they are, and as they are meant to be.
 * Both spacecraft may be doing this, and each then moves the opposite way. */
static void widen(fs_detour *detour, const fs_detour_context *at, const fs_roe *now,
                  const fs_roe *goal, double share) {
    const double keep_out_m = at->view->keep_out_m;
    const double tie_m = TIE * keep_out_m;
    const fs_vec3 e_now = eccentricity_of(now);
    const fs_vec3 e_goal = eccentricity_of(goal);
    fs_vec3 e_step;
    fs_vec3 i_step = fs_zero();
    if (fs_dot(e_now, e_goal) < -0.5 * keep_out_m * keep_out_m &&
        fs_abs(now->m[FS_DLAMBDA]) < 2.0 * fs_norm(e_now)) {
        /* One circles the other, and the vector must change sides: so round, not through. */
        const bool turns_left = (fs_dot(quarter_turn(e_now), e_goal) > -tie_m * keep_out_m) ==
                                (detour->failures % 2u == 0u);
        const double size_m = fs_max(WIDENING * keep_out_m, fs_norm(e_goal));
        e_step = with_length(turns_left ? -share * size_m : share * size_m, quarter_turn(e_now));
    } else {
        /* Along the vectors that already part the two, so that the totals stay parallel. */
        const fs_vec3 e = fs_add(e_now, e_goal);
        const fs_vec3 i = fs_add(inclination_of(now), inclination_of(goal));
        const double sense = fs_dot(e, i) < -keep_out_m * keep_out_m ? -1.0 : 1.0;
        const double nudge_m =
            at->view->ids[detour->blocker % FS_MAX_SPACECRAFT] < at->view->ids[at->view->index]
                ? 4.0 * tie_m
                : -4.0 * tie_m;
        fs_vec3 away = fs_sub((fs_vec3){0.0, nudge_m, 0.0}, fs_add(e, fs_scale(sense, i)));
        away = detour->failures % 2u == 0u ? away : fs_add(away, quarter_turn(away));
        e_step = with_length(share * WIDENING * keep_out_m, away);
        i_step = fs_scale(sense, e_step);
    }
    detour->offset.m[FS_DEX] += e_step.x;
    detour->offset.m[FS_DEY] += e_step.y;
    detour->offset.m[FS_DIX] += i_step.x;
    detour->offset.m[FS_DIY] += i_step.y;
}

/* `now` is the blocker's elements minus ours. One that keeps no slot is waited for. */
static void step_aside(fs_detour *detour, const fs_detour_context *at, const fs_roe *now) {
    const size_t blocker = detour->blocker;
    fs_roe goal = *now;
    if (keeps_slot(at, blocker)) {
        aim_of(at, blocker, &goal);
    } else {
        fs_roe_subtract(&goal, at->error);
        detour->drifter = detour->blocker;
        detour->wait_rad = MAX_WAIT_RAD;
    }
    const bool gives_way_too =
        keeps_slot(at, blocker) && at->opinions->voter_mask != fs_bit(blocker);
    widen(detour, at, now, &goal, gives_way_too ? 0.5 : 1.0);
    detour->widenings++;
    detour->return_rad = 0.0;
}

/* From our aim to the middle of the formation, along the track. */
static double middle_m(const fs_detour_context *at) {
    double low_m = 0.0;
    double high_m = 0.0;
    for (size_t j = 0u; j < at->opinions->count; j++) {
        fs_roe goal;
        if (j != at->opinions->self && keeps_slot(at, j)) {
            aim_of(at, j, &goal);
            low_m = fs_min(low_m, goal.m[FS_DLAMBDA]);
            high_m = fs_max(high_m, goal.m[FS_DLAMBDA]);
        }
    }
    return 0.5 * (low_m + high_m);
}

/* The guard's dodges tend to match a drifter's period, and it would then stay for ever. So we climb
 * or descend, and the consensus takes the formation with us, until it is leaving by the nearer end.
 */
static bool is_drifter_still_near(fs_detour *detour, const fs_detour_context *at, double tick_rad) {
    const double keep_out_m = at->view->keep_out_m;
    const fs_track *const track = fs_track_of(at->view->navigation, detour->drifter);
    const fs_roe apart = track->elements;
    if (!track->is_known) {
        return false;
    }
    const double da_m = apart.m[FS_DA];
    const double parting_m =
        (apart.m[FS_DLAMBDA] > middle_m(at) ? -PARTING_DA : PARTING_DA) * keep_out_m;
    if (fs_abs(da_m) < PARTING_DA * keep_out_m) {
        detour->climb_m += (da_m - parting_m) * fs_min(1.0, tick_rad / CLIMB_RAD);
    }
    const double sigma_m = (double)fs_position_sigma_m(track);
    const double reach_m = 2.0 * fs_norm(eccentricity_of(&apart)) + PASSED * keep_out_m +
                           fs_min(3.0 * sigma_m, MAX_UNCERTAINTY * keep_out_m);
    return fs_abs(apart.m[FS_DLAMBDA]) < reach_m || apart.m[FS_DLAMBDA] * da_m > 0.0;
}

/* The eccentricity vector goes first: while it shrinks the pair swings close along the track, and
 * needs the inclination vector to stay apart. */
static void ease_back(fs_detour *detour, double tick_rad) {
    const bool is_first_part = detour->return_rad > INCLINATION_RETURN_RAD;
    const double left_rad = detour->return_rad - (is_first_part ? INCLINATION_RETURN_RAD : 0.0);
    double *const vector_m = &detour->offset.m[is_first_part ? FS_DEX : FS_DIX];
    const double kept = fs_max(0.0, 1.0 - tick_rad / left_rad);
    vector_m[0] *= kept;
    vector_m[1] *= kept;
    detour->return_rad -= tick_rad;
}

static void end(fs_detour *detour, const fs_detour_context *at, uint8_t failures) {
    fs_clear(detour, sizeof *detour);
    detour->failures = failures;
    fs_send_event(at->out, FS_EVENT_DETOUR, FS_NO_SUBJECT, 0.0);
}

static void open_window(fs_detour *detour, double window_rad, double error_m) {
    detour->left_rad = detour->window_rad = window_rad;
    detour->blocked_rad = 0.0;
    detour->first_error_m = error_m;
}

/* True at the end of a window in which the guard kept us from getting on. */
static bool is_stuck(fs_detour *detour, const fs_detour_context *at, double tick_rad,
                     double error_m) {
    const uint8_t blocked_by = (uint8_t)at->view->blocked_by;
    if (detour->left_rad <= 0.0) {
        open_window(detour, WINDOW_RAD, error_m);
    }
    detour->left_rad -= tick_rad;
    if (blocked_by != FS_NO_SUBJECT) {
        detour->blocker = blocked_by;
        detour->blocked_rad += detour->left_rad < WINDOW_RAD ? tick_rad : 0.0;
    }
    if (detour->left_rad > 0.0 || detour->blocked_rad < 0.5 * WINDOW_RAD) {
        return false;
    }
    const double reach_m = at->view->max_delta_v_m_s /
                           at->view->own->reference.rates.mean_motion_rad_s *
                           (detour->window_rad / tick_rad);
    return error_m > fs_max(MIN_PROGRESS * detour->first_error_m,
                            detour->first_error_m - MIN_THRUST_USE * reach_m);
}

bool fs_detour_update(fs_detour *detour, const fs_detour_context *at) {
    const double tick_rad = at->view->own->reference.rates.mean_motion_rad_s * at->view->step_s;
    const bool is_blocked = at->view->blocked_by != FS_NO_SUBJECT;
    if (!is_blocked && detour->widenings == 0u && detour->left_rad <= 0.0) {
        return false;
    }
    const double error_m = fs_sqrt(fs_roe_dot(at->error, at->error));
    if (detour->wait_rad > 0.0) {
        detour->wait_rad =
            is_drifter_still_near(detour, at, tick_rad) ? detour->wait_rad - tick_rad : 0.0;
    }
    const double keep_out_m = at->view->keep_out_m;
    const bool may_ease = error_m < KEEPING_UP * keep_out_m &&
                          (detour->return_rad > INCLINATION_RETURN_RAD || !is_blocked);
    if (detour->return_rad > 0.0 && may_ease) {
        if (detour->return_rad <= tick_rad) {
            end(detour, at, 0u);
            return true;
        }
        ease_back(detour, tick_rad);
        detour->left_rad = 0.0; /* that is progress */
    } else if (detour->widenings > 0u && !(detour->return_rad > 0.0) && detour->wait_rad <= 0.0 &&
               error_m < ARRIVED * keep_out_m) {
        detour->return_rad = RETURN_RAD;
    }
    if (!is_stuck(detour, at, tick_rad, error_m)) {
        return false;
    }
    if (detour->widenings >= MAX_WIDENINGS) {
        end(detour, at, (uint8_t)(detour->failures + 1u));
        return true;
    }
    const fs_track *const track = fs_track_of(at->view->navigation, detour->blocker);
    if (!track->is_known) {
        return false;
    }
    step_aside(detour, at, &track->elements);
    open_window(detour, SETTLING_RAD, error_m);
    fs_send_event(at->out, FS_EVENT_DETOUR, detour->blocker,
                  fs_sqrt(fs_roe_dot(&detour->offset, &detour->offset)));
    return true;
}

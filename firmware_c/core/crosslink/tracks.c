#include "tracks.h"

#include "neighbours.h"

#define MAX_INNOVATION 40.0f /* chi-squared with six degrees of freedom: one in two million */
#define JUMP_SIGMAS 6.0
#define MIN_NOISE_M 0.01
#define MIN_NOISE_M_S 1e-5
#define MIN_BURN_ERROR 0.01
#define MIN_GRADIENT_ERROR 1e-5f
#define MAX_BURN_RATIO 2.0f /* of a burn's error to the burn, with a faulty thruster */
#define MAX_RANGE_M 1e12f
#define SQRT_2 1.4142135623730951
#define CACHED_SPANS 3u
#define MAX_REST_TICKS 10.0f
#define MAX_REST_RAD 0.15f /* within which a burn may be set back along a straight line */

/* One tick's work. Most tracks need the same few spans, so those are kept. */
typedef struct {
    fs_tracks *tracks;
    const fs_tick *tick;
    size_t spans_made;
    fs_span spans[CACHED_SPANS];
} workspace;

typedef struct {
    int64_t time_ns;
    fs_state relative;
    fs_sigmas noise;
} measurement;

void fs_broadcast_state(fs_writer *output, const fs_state *fix, const fs_burn *fired,
                        double spent_m_s) {
    const fs_vec3f burn_m_s = fs_to_single(fired->delta_v_m_s);
    fs_state_broadcast_packet packet;
    fs_vec3_store(fix->position_m, packet.position_m);
    fs_vec3_store(fix->velocity_m_s, packet.velocity_m_s);
    packet.burn_m_s[0] = burn_m_s.x;
    packet.burn_m_s[1] = burn_m_s.y;
    packet.burn_m_s[2] = burn_m_s.z;
    packet.burn_centre_s = (float)fired->centre_s;
    packet.spent_m_s = spent_m_s;
    fs_write_state_broadcast(output, &packet);
}

void fs_take_state_broadcast(fs_tracks *tracks, fs_claims *claims, const fs_tick *tick,
                             const fs_packet *packet) {
    const size_t subject = packet->spacecraft % FS_MAX_SPACECRAFT;
    int64_t *const claim_ns = &tracks->of[subject].claim_ns;
    const uint32_t bit = fs_bit(packet->spacecraft);
    fs_state_broadcast_packet said;
    if (fs_admit_broadcast(tick, packet, fs_read_state_broadcast(packet, &said),
                           (tracks->claimed_mask & bit) != 0u ? claim_ns : NULL) &&
        fs_is_entry_time(tick->setup, packet->time_ns)) {
        *claim_ns = packet->time_ns;
        fs_copy(&claims->of[subject], &said, sizeof said);
        tracks->claimed_mask |= bit;
        tracks->unread_mask |= bit;
    }
}

static const fs_span *span_between(workspace *work, int64_t from_ns, int64_t to_ns) {
    for (size_t n = 0u; n < CACHED_SPANS && n < work->spans_made; n++) {
        if (work->spans[n].from_ns == from_ns && work->spans[n].to_ns == to_ns) {
            return &work->spans[n];
        }
    }
    fs_span *const span = &work->spans[work->spans_made++ % CACHED_SPANS];
    fs_span_between(&work->tracks->own, &work->tick->setup->body, from_ns, to_ns, span);
    return span;
}

static fs_sigmas sigmas_of(double position_m, double velocity_m_s) {
    return (fs_sigmas){(float)fs_max(position_m, MIN_NOISE_M),
                       (float)fs_max(velocity_m_s, MIN_NOISE_M_S)};
}

static fs_sigmas fix_difference_sigmas(const fs_setup *setup) {
    return sigmas_of(SQRT_2 * setup->navigation.fix_noise_m,
                     SQRT_2 * setup->navigation.fix_noise_m_s);
}

/* The delta-v, on each axis, that stands for all that a span leaves out: errors in the burns that
 * we know of, gravity beyond J2 and beyond second order in the range, and differential drag. */
static float unmodelled_m_s(const fs_setup *setup, const fs_span *span, const fs_state *relative,
                            float known_burns_m_s, float age_s) {
    const float duration_s = span->transition.elapsed_s;
    const float rate_rad_s = fs_transition_rate_rad_s(&span->transition, &setup->body);
    const float radius_m = fs_normf(span->first_origin_m);
    const float range = fs_normf(fs_to_single(relative->position_m)) / radius_m;
    const float gravity_m_s2 = rate_rad_s * rate_rad_s * radius_m;
    const float gradient_error =
        MIN_GRADIENT_ERROR + (float)setup->guard.gravity_error +
        range * fs_minf(3.0f, 5.0f * range + rate_rad_s * duration_s * rate_rad_s * duration_s);
    const float tide_m_s2 = gravity_m_s2 * range * gradient_error;
    const float drag_m_s2 = (float)setup->guard.differential_drag_m_s2;
    const float burns_m_s =
        (float)fs_max(setup->guard.burn_error, MIN_BURN_ERROR) * known_burns_m_s;
    /* Gravity's errors turn round within a radian. Drag keeps its sign however long we coast. */
    const float radian_s = fs_maxf(1.0f / rate_rad_s, duration_s);
    return fs_sqrtf(burns_m_s * burns_m_s +
                    duration_s * (tide_m_s2 * tide_m_s2 * radian_s +
                                  drag_m_s2 * drag_m_s2 * fs_maxf(radian_s, age_s)));
}

/* The filtered estimate, carried to a later time. `unknown_m_s` is the neighbour's thrust in
 * directions that we were not told. Returns our own delta-v on the way. */
static float predict(workspace *work, const fs_old_track *track, int64_t to_ns, float unknown_m_s,
                     fs_estimate *out) {
    const fs_setup *const setup = work->tick->setup;
    const fs_span *const span = span_between(work, track->filtered_ns, to_ns);
    const float age_s = (float)fs_seconds(to_ns - track->measured_ns);
    fs_copy(out, &track->filtered, sizeof *out);
    fs_estimate_predict(out, span, &setup->body);
    /* Our thruster's error lasts, so over a long silence its standard deviations add up, and not
     * its variances. This is the size of an independent burn that would add as much. */
    const float own_m_s =
        track->own_spent_m_s > 0.0f
            ? fs_sqrtf(span->spent_m_s * (span->spent_m_s + 2.0f * track->own_spent_m_s))
            : span->spent_m_s;
    const float modelled_m_s =
        unmodelled_m_s(setup, span, &out->relative, own_m_s + track->claimed_burn_m_s, age_s);
    fs_estimate_disturb(out, modelled_m_s + unknown_m_s,
                        unknown_m_s > modelled_m_s ? age_s : span->transition.elapsed_s);
    return span->spent_m_s;
}

static bool is_tracked(const fs_tracks *tracks, size_t subject) {
    return (tracks->tracked_mask & fs_bit(subject)) != 0u;
}

/* Before the oldest entry of our history goes, what rests on it is moved to the next. */
static void leave_oldest_entry(workspace *work) {
    fs_tracks *const tracks = work->tracks;
    const int64_t oldest_ns = fs_own_entry_at(&tracks->own, 0u)->time_ns;
    const int64_t next_ns = fs_own_entry_at(&tracks->own, 1u)->time_ns;
    for (size_t j = 0u; j < work->tick->setup->config.formation_size; j++) {
        fs_old_track *const track = &tracks->of[j];
        if (is_tracked(tracks, j) && track->filtered_ns == oldest_ns) {
            track->own_spent_m_s += predict(work, track, next_ns, 0.0f, &track->now);
            fs_copy(&track->filtered, &track->now, sizeof track->now);
            track->filtered_ns = next_ns;
            track->claimed_burn_m_s = 0.0f;
        }
        if (track->rival_ns == oldest_ns) {
            tracks->rival_mask &= ~fs_bit(j);
        }
    }
}

/* `now` is working space until the end of the tick, and holds the estimate to adopt. */
static void adopt(fs_tracks *tracks, size_t subject, int64_t time_ns) {
    fs_old_track *const track = &tracks->of[subject];
    fs_copy(&track->filtered, &track->now, sizeof track->now);
    track->filtered_ns = track->measured_ns = time_ns;
    track->claimed_burn_m_s = track->own_spent_m_s = 0.0f;
    tracks->tracked_mask |= fs_bit(subject);
    tracks->rival_mask &= ~fs_bit(subject);
}

static double max_delta_v_m_s(const fs_setup *setup, size_t subject, int64_t duration_ns) {
    return fs_neighbour_delta_v_m_s(setup, subject, fs_seconds(duration_ns));
}

/* Navigation has checked the reading, so it is believed even if the filter did not expect it. */
static void take_reading(workspace *work, size_t subject, const fs_reading *reading) {
    const fs_setup *const setup = work->tick->setup;
    const int64_t time_ns = work->tick->time_ns;
    fs_old_track *const track = &work->tracks->of[subject];
    const fs_sigmas noise =
        sigmas_of(setup->navigation.relative_noise_m, setup->navigation.relative_noise_m_s);
    const float unknown_m_s = (float)max_delta_v_m_s(setup, subject, time_ns - track->measured_ns);
    /* Where its thruster can do more than the noise does, the past tells us nothing. */
    bool fits = is_tracked(work->tracks, subject) && unknown_m_s < 3.0f * noise.velocity_m_s;
    if (fits) {
        (void)predict(work, track, time_ns, unknown_m_s, &track->now);
        fits = fs_estimate_update(&track->now, &reading->inertial, noise) <= MAX_INNOVATION;
    }
    if (!fits) {
        fs_estimate_start(&track->now, &reading->inertial, noise);
    }
    adopt(work->tracks, subject, time_ns);
}

static bool could_fly(const fs_state *expected, fs_sigmas sigmas, const measurement *claimed,
                      int64_t since_ns, double delta_v_m_s) {
    const fs_jump_limits limits = {
        JUMP_SIGMAS * (double)(sigmas.position_m + claimed->noise.position_m),
        JUMP_SIGMAS * (double)(sigmas.velocity_m_s + claimed->noise.velocity_m_s), 0.0, 0.0, 0.0};
    return fs_is_plausible(&limits, fs_seconds(claimed->time_ns - since_ns), delta_v_m_s, expected,
                           &claimed->relative);
}

static bool follows_rival(workspace *work, size_t subject, const measurement *claimed) {
    const fs_setup *const setup = work->tick->setup;
    const fs_old_track *const track = &work->tracks->of[subject];
    if ((work->tracks->rival_mask & fs_bit(subject)) == 0u) {
        return false;
    }
    const fs_span *const span = span_between(work, track->rival_ns, claimed->time_ns);
    fs_state expected = track->rival;
    fs_carry_across(span, &setup->body, &expected);
    fs_sigmas sigmas = claimed->noise;
    sigmas.velocity_m_s += unmodelled_m_s(setup, span, &expected, 0.0f, 0.0f);
    return could_fly(&expected, sigmas, claimed, track->rival_ns,
                     max_delta_v_m_s(setup, subject, claimed->time_ns - track->rival_ns) +
                         (double)(MAX_BURN_RATIO * span->spent_m_s));
}

/* A claim is believed if the filter expects it. Failing that, it must be within the thruster's
 * reach of the track, and follow on from the claim before. If so, `now` is the new estimate. */
static bool believe(workspace *work, size_t subject, const measurement *claimed,
                    double unannounced_m_s) {
    const fs_tick *const tick = work->tick;
    fs_old_track *const track = &work->tracks->of[subject];
    if (is_tracked(work->tracks, subject)) {
        const double max_m_s =
            max_delta_v_m_s(tick->setup, subject, claimed->time_ns - track->measured_ns);
        const float unknown_m_s = (float)fs_max(0.0, fs_min(unannounced_m_s, max_m_s));
        const float own_m_s =
            track->own_spent_m_s + predict(work, track, claimed->time_ns, unknown_m_s, &track->now);
        const fs_state expected = track->now.relative;
        const fs_sigmas sigmas = fs_total_sigmas(&track->now);
        if (fs_estimate_update(&track->now, &claimed->relative, claimed->noise) <= MAX_INNOVATION) {
            return true;
        }
        if (!could_fly(&expected, sigmas, claimed, track->measured_ns,
                       max_m_s + (double)(MAX_BURN_RATIO * own_m_s))) {
            fs_raise(tick->reporter, FS_EVENT_STATE_DISBELIEVED, subject,
                     fs_norm(fs_sub(claimed->relative.position_m, expected.position_m)));
            return false;
        }
    }
    fs_estimate_start(&track->now, &claimed->relative, claimed->noise);
    return follows_rival(work, subject, claimed);
}

static bool is_flyable(const fs_setup *setup, size_t subject,
                       const fs_state_broadcast_packet *said) {
    return (double)fs_normf(fs_vec3f_of(said->burn_m_s)) <=
               max_delta_v_m_s(setup, subject, setup->config.step_ns) &&
           (double)said->burn_centre_s <= setup->step_s;
}

/* A burn that is `delay_s` later than a state has the effect of one now, from a start set back. */
static void add_claimed_burn(const fs_state_broadcast_packet *said, float delay_s,
                             fs_state *relative) {
    const fs_vec3f burn_m_s = fs_vec3f_of(said->burn_m_s);
    const fs_state burn = {fs_to_double(fs_scalef(-(delay_s + said->burn_centre_s), burn_m_s)),
                           fs_to_double(burn_m_s)};
    fs_add_state(relative, &burn);
}

/* False if the claim ends the rest. */
static bool rests_through(const fs_setup *setup, fs_old_track *track, size_t subject,
                          const fs_state_broadcast_packet *said) {
    const float burn_m_s = fs_normf(fs_vec3f_of(said->burn_m_s));
    track->spare_m_s -= fs_maxf(burn_m_s, (float)(said->spent_m_s - track->heard_spent_m_s));
    if (!(track->spare_m_s > 0.0f) || track->claim_ns < track->filtered_ns ||
        (burn_m_s > 0.0f && !is_flyable(setup, subject, said))) {
        return false;
    }
    add_claimed_burn(said, (float)fs_seconds(track->claim_ns - track->filtered_ns),
                     &track->filtered.relative);
    track->heard_spent_m_s = said->spent_m_s;
    track->claimed_spent_m_s += (double)burn_m_s;
    track->claimed_burn_m_s += burn_m_s;
    return true;
}

static void take_claim(workspace *work, size_t subject, const fs_state_broadcast_packet *said) {
    fs_tracks *const tracks = work->tracks;
    const fs_setup *const setup = work->tick->setup;
    fs_old_track *const track = &tracks->of[subject];
    const size_t position = fs_find_own_entry(&tracks->own, track->claim_ns);
    const fs_own_entry *const ours = fs_own_entry_at(&tracks->own, position);
    const bool is_wanted =
        !is_tracked(tracks, subject) ||
        (track->claim_ns > track->filtered_ns && (setup->excluded_mask & fs_bit(subject)) == 0u);
    if (!is_wanted || position == tracks->own.count || !ours->is_measured) {
        return;
    }
    measurement claimed = {track->claim_ns,
                           {fs_vec3_of(said->position_m), fs_vec3_of(said->velocity_m_s)},
                           fix_difference_sigmas(setup)};
    fs_subtract_state(&claimed.relative, &ours->inertial);

    /* Its burn at that tick comes with the claim, so a track that is one tick old is still right.
     */
    const float burn_m_s = fs_normf(fs_vec3f_of(said->burn_m_s));
    if (!is_flyable(setup, subject, said)) {
        fs_raise(work->tick->reporter, FS_EVENT_STATE_DISBELIEVED, subject, 0.0);
    } else if (believe(work, subject, &claimed,
                       said->spent_m_s - (double)burn_m_s - track->claimed_spent_m_s)) {
        add_claimed_burn(said, 0.0f, &track->now.relative);
        adopt(tracks, subject, claimed.time_ns);
        track->claimed_spent_m_s = said->spent_m_s;
        track->claimed_burn_m_s = burn_m_s;
    } else {
        track->rival = claimed.relative;
        track->rival_ns = claimed.time_ns;
        tracks->rival_mask |= fs_bit(subject);
    }
}

static void bring_to_present(workspace *work, size_t subject) {
    const int64_t time_ns = work->tick->time_ns;
    fs_old_track *const track = &work->tracks->of[subject];
    const fs_span *const span = span_between(work, track->filtered_ns, time_ns);
    fs_state own_burns;
    fs_effect_of_burns(&span->transition, &own_burns);
    if (time_ns - track->filtered_ns > work->tick->setup->config.step_ns) {
        (void)predict(work, track, time_ns, 0.0f, &track->now);
    } else { /* one tick adds next to no uncertainty, and the neighbour has heard of our burn */
        fs_copy(&track->now, &track->filtered, sizeof track->now);
        fs_estimate_predict(&track->now, span, &work->tick->setup->body);
        fs_clear(&own_burns, sizeof own_burns);
    }
    track->unannounced_m = fs_to_single(own_burns.position_m);
    track->unannounced_m_s = fs_to_single(own_burns.velocity_m_s);
    if (!(fs_normf(fs_to_single(track->now.relative.position_m)) +
              fs_total_sigmas(&track->now).position_m <
          MAX_RANGE_M)) {
        work->tracks->tracked_mask &= ~fs_bit(subject);
    }
}

static void start_work(workspace *work, fs_tracks *tracks, const fs_tick *tick) {
    work->tracks = tracks;
    work->tick = tick;
    work->spans_made = 0u;
}

void fs_rest_track(fs_tracks *tracks, size_t subject, float spare_m_s, float horizon_s) {
    fs_old_track *const track = &tracks->of[subject];
    if (spare_m_s > 0.0f && track->measured_ns == track->claim_ns) {
        tracks->resting_mask |= fs_bit(subject);
        track->spare_m_s = spare_m_s;
        track->horizon_s = horizon_s;
        track->heard_spent_m_s = track->claimed_spent_m_s;
    }
}

void fs_wake_tracks(fs_tracks *tracks, const fs_tick *tick, uint32_t mask) {
    workspace work;
    start_work(&work, tracks, tick);
    for (uint32_t left = mask & tracks->resting_mask; left != 0u; left &= left - 1u) {
        bring_to_present(&work, fs_lowest_bit(left));
    }
    tracks->resting_mask &= ~mask;
}

/* All wake together, so that they share their spans and the guard's prediction. */
static void end_rests(fs_tracks *tracks, const fs_tick *tick, const fs_state *own) {
    const float radius_m = fs_normf(fs_to_single(own->position_m));
    const float tick_rad = (float)tick->setup->step_s *
                           fs_sqrtf((float)tick->setup->body.mu_m3_s2 / radius_m) / radius_m;
    const int32_t ticks = (int32_t)fs_minf(MAX_REST_TICKS, MAX_REST_RAD / tick_rad);
    tracks->resting_mask = 0u;
    tracks->wake_ns = tick->time_ns + ticks * tick->setup->config.step_ns;
}

void fs_update_tracks(fs_tracks *tracks, const fs_claims *claims, const fs_tick *tick,
                      const fs_navigation *navigation) {
    const fs_state *const own = fs_own_state(navigation);
    const uint32_t unread_mask = tracks->unread_mask;
    tracks->unread_mask = 0u;
    if (own == NULL) { /* nor will we ever have a fix as early as these claims */
        return;
    }
    const bool has_entry = fs_is_entry_time(tick->setup, tick->time_ns);
    workspace work;
    start_work(&work, tracks, tick);
    if (tick->time_ns >= tracks->wake_ns) {
        end_rests(tracks, tick, own);
    }
    if (tracks->own.count == 0u) {
        tracks->began_ns = tick->time_ns;
    }
    if (has_entry) {
        if (tracks->own.count == FS_OWN_ENTRIES) {
            leave_oldest_entry(&work);
        }
        fs_add_own_entry(&tracks->own, tick->time_ns, own,
                         fs_is_trusted(&navigation->readings.fix));
    }
    for (size_t j = 0u; j < tick->setup->config.formation_size; j++) {
        const fs_reading *const reading = fs_relative_reading(&navigation->readings, j);
        const bool has_claim = (unread_mask & fs_bit(j)) != 0u;
        if ((tracks->resting_mask & fs_bit(j)) != 0u && !fs_is_trusted(reading) &&
            (!has_claim || rests_through(tick->setup, &tracks->of[j], j, &claims->of[j]))) {
            continue;
        }
        tracks->resting_mask &= ~fs_bit(j);
        if (has_entry && fs_is_trusted(reading)) {
            take_reading(&work, j, reading);
        } else if (has_claim) {
            take_claim(&work, j, &claims->of[j]);
        }
        if (is_tracked(tracks, j)) {
            bring_to_present(&work, j);
        }
    }
}

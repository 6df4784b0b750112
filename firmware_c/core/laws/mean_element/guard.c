#include "guard.h"

#include "../../actuation/thruster.h"
#include "../../io/events.h"

#define MARGIN 0.15       /* of the keep-out, for what the prediction leaves out */
#define NOISE_MARGIN 10.0 /* an error in `a` grows tenfold in an orbit */
#define URGENCY 10.0f     /* an approach is mended in a tenth of the time until it */
#define MIN_LEVER_RAD 0.2 /* bounds the burn against an approach that is upon us */
#define MAX_ROUNDS 6u     /* of mending the worst shortfall */
#define MAX_SCANS 14u     /* of near neighbours, in one attempt; then it has failed */

/* Of squared distances. The neighbour may burn at this tick too, so near the edge a burn may use
 * under half of the room that is left. */
#define NEAR_EDGE 1.2f
#define ROOM_KEPT 0.6f
#define TOLERANCE 0.002f

typedef struct {
    const fs_core *core;
    const fs_guarding *at;
    fs_outlook ahead;
    float clear_m2;     /* the keep-out with its margin */
    uint32_t near_mask; /* the neighbours that the burn, or none, brings near that */
    bool is_urgent;     /* one is half-way into the margin even if we coast */
} watch;

/* The stretch of the coming orbit that falls furthest short of its floor. */
typedef struct {
    float by_m2;
    float floor_m2;
    float nearest_m[3];
    size_t sample;
    size_t subject;
} shortfall;

/* How near a burn may bring one stretch, given how near coasting would. It may not make a breach
 * worse, and must mend a part of it that grows as it draws near. */
static float floor_m2(const watch *guard, size_t sample, float coasting_m2) {
    const float room_m2 = coasting_m2 - guard->clear_m2;
    if (room_m2 >= 0.0f) {
        const float kept_m2 = guard->clear_m2 + ROOM_KEPT * room_m2;
        return kept_m2 < NEAR_EDGE * guard->clear_m2 ? kept_m2 : NEAR_EDGE * guard->clear_m2;
    }
    const float haste = URGENCY * (float)guard->core->step_s / guard->ahead.time_s[sample];
    return haste < 1.0f ? coasting_m2 - haste * room_m2 : guard->clear_m2;
}

static void scan(watch *guard, size_t subject, const fs_path *burn, shortfall *worst) {
    const fs_guarding *const at = guard->at;
    const float keep_out_m = (float)at->config->keep_out_m;
    fs_roe apart;
    fs_path coasting;
    fs_path burning;
    for (size_t k = 0u; k < FS_ROE_COUNT; k++) {
        apart.m[k] = at->opinions->offset_m[k][subject] +
                     (double)guard->core->run.neighbours.of[subject].offset_m[k] -
                     at->own_offset->m[k];
    }
    fs_path_of(at->reference, at->grid, &apart, &coasting);
    for (size_t k = 0u; k < FS_ROE_COUNT; k++) {
        burning.m[k] = coasting.m[k] - burn->m[k];
        burning.m_s[k] = coasting.m_s[k] - burn->m_s[k];
    }

    float ends_m[2][3];
    fs_position_at(&guard->ahead, &burning, 0u, ends_m[0]);
    for (size_t n = 1u; n < FS_GRID_POINTS; n++) {
        float nearest_m[3];
        fs_position_at(&guard->ahead, &burning, n, ends_m[n % 2u]);
        fs_nearest_on_chord(ends_m[0], ends_m[1], nearest_m);
        const float burning_m2 = fs_dotf(nearest_m, nearest_m);
        if (!(burning_m2 < NEAR_EDGE * guard->clear_m2)) {
            continue;
        }
        float coast_m[3][3];
        fs_position_at(&guard->ahead, &coasting, n - 1u, coast_m[0]);
        fs_position_at(&guard->ahead, &coasting, n, coast_m[1]);
        fs_nearest_on_chord(coast_m[0], coast_m[1], coast_m[2]);
        const float coasting_m2 = fs_dotf(coast_m[2], coast_m[2]);
        const float min_m2 = floor_m2(guard, n, coasting_m2);
        guard->near_mask |= fs_bit(subject);
        guard->is_urgent =
            guard->is_urgent || 2.0f * coasting_m2 < guard->clear_m2 + keep_out_m * keep_out_m;
        if (min_m2 - burning_m2 > worst->by_m2) {
            *worst = (shortfall){min_m2 - burning_m2,
                                 min_m2,
                                 {nearest_m[0], nearest_m[1], nearest_m[2]},
                                 n,
                                 subject};
        }
    }
}

/* True if a burn falls short of any floor of these neighbours. */
static bool falls_short(watch *guard, uint32_t neighbours, fs_vec3 burn_m_s, shortfall *worst) {
    const fs_guarding *const at = guard->at;
    fs_roe change;
    fs_path burn;
    fs_roe_of_burn(at->effect, burn_m_s, &change);
    fs_path_of(at->reference, at->grid, &change, &burn);
    fs_clear(worst, sizeof *worst);
    for (size_t j = 0u; j < at->opinions->count; j++) {
        if ((neighbours & fs_bit(j)) != 0u) {
            scan(guard, j, &burn, worst);
        }
    }
    return worst->by_m2 > TOLERANCE * guard->clear_m2;
}

static double distance_m(const shortfall *worst) {
    return fs_sqrt((double)fs_dotf(worst->nearest_m, worst->nearest_m));
}

/* The smallest burn that makes up a shortfall. */
static fs_vec3 mending_burn_m_s(const watch *guard, const shortfall *worst) {
    const fs_guarding *const at = guard->at;
    const fs_roe *const columns[3] = {&at->effect->radial, &at->effect->transverse,
                                      &at->effect->normal};
    const double apart_m = distance_m(worst);
    double lever_s[3];
    for (size_t axis = 0u; axis < 3u; axis++) {
        fs_path path;
        float moved_m[3];
        fs_path_of(at->reference, at->grid, columns[axis], &path);
        fs_position_at(&guard->ahead, &path, worst->sample, moved_m);
        if (apart_m > 0.0) {
            lever_s[axis] = -(double)fs_dotf(moved_m, worst->nearest_m) / apart_m;
        } else { /* dead ahead: one goes up and the other down */
            lever_s[axis] = (double)(worst->subject < guard->core->self ? moved_m[0] : -moved_m[0]);
        }
    }
    const fs_vec3 lever = fs_vec3_of(lever_s);
    const double min_s = MIN_LEVER_RAD / at->grid->anomaly_rad_s;
    const double gain_m = fs_sqrt((double)worst->floor_m2) - apart_m;
    return fs_scale(gain_m / fs_max(fs_dot(lever, lever), min_s * min_s), lever);
}

/* Mends one shortfall after another, beginning with `worst`. False if some are still left. */
static bool mend(watch *guard, shortfall *worst, fs_vec3 *burn_m_s) {
    size_t scans = 0u;
    for (size_t round = 0u; round < MAX_ROUNDS; round++) {
        *burn_m_s = fs_add(*burn_m_s, mending_burn_m_s(guard, worst));
        scans += fs_count_bits(guard->near_mask);
        if (scans > MAX_SCANS) {
            return false;
        }
        if (!falls_short(guard, guard->near_mask, *burn_m_s, worst)) {
            return true;
        }
    }
    return false;
}

double fs_clearance_m(const fs_mean_element_config_packet *config) {
    return (1.0 + MARGIN) * config->keep_out_m + NOISE_MARGIN * config->own_noise_m;
}

size_t fs_guard(fs_core *core, const fs_guarding *at, fs_vec3 *burn_m_s) {
    const double clear_m = fs_clearance_m(at->config);
    watch guard;
    shortfall worst;
    guard.core = core;
    guard.at = at;
    guard.clear_m2 = (float)(clear_m * clear_m);
    guard.near_mask = 0u;
    guard.is_urgent = false;
    fs_outlook_init(&guard.ahead, at->grid, at->anomaly_rad);

    fs_vec3 trial_m_s = fs_within_reach_m_s(core, *burn_m_s); /* what the thruster would give */
    if (!falls_short(&guard, at->opinions->known_mask & ~fs_bit(core->self), trial_m_s, &worst)) {
        return FS_NO_SUBJECT;
    }
    const size_t subject = worst.subject;
    fs_raise(core, FS_EVENT_KEEP_OUT_GUARDED, subject, distance_m(&worst));
    const double min_m_s = fs_min_delta_v_m_s(core);
    if (!mend(&guard, &worst, &trial_m_s) || fs_norm(trial_m_s) < min_m_s) {
        /* Give up on the slot for this tick, and only evade. */
        trial_m_s = fs_zero();
        if (falls_short(&guard, fs_bit(worst.subject), trial_m_s, &worst)) {
            trial_m_s = mending_burn_m_s(&guard, &worst);
        }
        const double size_m_s = fs_norm(trial_m_s);
        if (guard.is_urgent && size_m_s > 0.0 && size_m_s < min_m_s) {
            trial_m_s = fs_scale(1.001 * min_m_s / size_m_s, trial_m_s);
        }
    }
    *burn_m_s = trial_m_s;
    return subject;
}

#include "sight_line.h"

#include "locate.h"
#include "outliers.h"
#include "sensors/gnss.h"

#define SCALING_STEP 0.015625
#define MIN_RANGE_M 0.1f
#define RIPPLE_SHARE 0.5f   /* of its bound */
#define SAME_ERROR_RAD 2.0f /* burns within this time of each other err together */
#define MAX_LAG_FIXES 10.0f /* beyond the crosslink's delay */
/* One that can thrust, and is not heard, is taken to wander by this share of the range in a radian.
 */
#define UNHEARD_WALK 0.005f

/* One update may at most quadruple the range, or quarter it. */
#define MAX_GROWTH 0.75f
#define MAX_SHRINKING 3.0f
#define VAGUE_RANGE 0.25f /* its deviation, as a share of it */

#define GATE 36.0f /* chi-squared with two degrees of freedom: 15 in a billion */
#define WIDE_GATE                                                                                  \
    100.0f                /* the prediction's variance over the noise's, from which it is no test  \
                           */
#define LINE_SIGMAS 10.0f /* of a reading: four of a second difference */
#define LINE_SHARE 0.02f  /* of the miss */
#define OVERRULING 3u     /* readings on a line, after the first two */
#define MAX_DOUBTS 4u
#define UNSEEN_BURN 4.0f /* times what shows of it: it may be under way, and along any axis */
#define LOST_SCALE 0.2f  /* of the range, that an unknown burn may have spoilt */

/* A sensor that is noisier than was configured shows it from one reading to the next. Each of these
 * is a share of the variance that is expected of that step. */
#define NOISE_LEARNING 0.1f
#define USUAL_STEP 1.5f /* so that a sound sensor's noise is left as it is */
#define MAX_STEP 9.0f
#define WILD_STEP 200.0f      /* says nothing of the noise */
#define MAX_NOISE_SHARE 0.02f /* of the range: noise that has grown to this is no longer linear */

/* Innovations that keep their sign show a force too weak to fail the gate. Their fading mean has a
 * standard deviation of 0.23. */
#define MEAN_MEMORY 0.9f
#define MAX_MEAN_INNOVATION 1.3f

static fs_track_filter *filter_of(const fs_sight_line *line) {
    return &line->navigation->filters[line->subject];
}

static fs_vec3f position_of_m(const fs_sight_line *line, const float elements_m[]) {
    return (fs_vec3f){fs_row_times(line->rows[0], elements_m),
                      fs_row_times(line->rows[1], elements_m),
                      fs_row_times(line->rows[2], elements_m)};
}

static void find_row(const fs_sight_line *line, fs_vec3f axis, float row[FS_ROE_COUNT]) {
    for (size_t k = 0u; k < FS_ROE_COUNT; k++) {
        row[k] = axis.x * line->rows[0][k] + axis.y * line->rows[1][k] + axis.z * line->rows[2][k];
    }
}

float fs_variance_towards(const fs_sight_line *line, fs_vec3f axis) {
    float row[FS_ROE_COUNT];
    find_row(line, axis, row);
    return fs_variance_along(&line->covariance, row);
}

float fs_moved_towards_m(const fs_sight_line *line, fs_vec3f axis) {
    return fs_dotf(axis, position_of_m(line, line->correction));
}

/* The linear theory leaves out the orbit's curvature and J2. At 30 km each bends the line of sight
 * by ten times a bearing's noise, which would pass for news of the range. So the rows are made
 * exact in the one direction in which the error is large, by the full theory at a nearer point. */
static bool find_rows(fs_sight_line *line, const fs_track *track) {
    fs_navigation *const navigation = line->navigation;
    const fs_state nearer = {fs_scale(1.0 - SCALING_STEP, track->relative.position_m),
                             fs_scale(1.0 - SCALING_STEP, track->relative.velocity_m_s)};
    fs_roe here;
    fs_roe there;
    float row[FS_ROE_COUNT];
    if (!fs_elements_of_offset(navigation, &track->relative, &here) ||
        !fs_elements_of_offset(navigation, &nearer, &there)) {
        return false;
    }
    fs_roe_subtract(&here, &there);
    fs_roe_scale(&here, 1.0 / SCALING_STEP);
    fs_roe_to_single(&here, line->scaling_m);
    fs_copy(line->rows, fs_partials_at(navigation, navigation->time_ns)->rows, sizeof line->rows);
    const fs_vec3f linear_m = position_of_m(line, line->scaling_m);
    const float along_m = fs_dotf(line->direction, linear_m);
    const fs_vec3f bend =
        fs_scalef(1.0f / along_m, fs_subf(fs_scalef(line->range_m, line->direction), linear_m));
    find_row(line, line->direction, row);
    for (size_t k = 0u; k < FS_ROE_COUNT; k++) {
        line->rows[0][k] += bend.x * row[k];
        line->rows[1][k] += bend.y * row[k];
        line->rows[2][k] += bend.z * row[k];
    }
    return along_m > 0.5f * line->range_m;
}

static float total_variance_m2(const fs_sight_line *line) {
    return fs_variance_along(&line->covariance, line->rows[0]) +
           fs_variance_along(&line->covariance, line->rows[1]) +
           fs_variance_along(&line->covariance, line->rows[2]);
}

/* What has happened since the filter's time becomes an error that the readings until then share. */
static void look_back(fs_sight_line *line, float lag_s) {
    const fs_drift *const drift = &line->navigation->own.drift;
    const float now_m2 = total_variance_m2(line);
    for (size_t n = 0u; n < 3u; n++) {
        float *const row = line->rows[n];
        for (size_t k = 0u; k < 3u; k++) {
            row[2u * k] += lag_s * (row[FS_DLAMBDA] * drift->single_per_s[0][k] +
                                    row[FS_DEACROSS] * drift->single_per_s[1][k] +
                                    row[FS_DIY] * drift->single_per_s[2][k]);
        }
    }
    fs_drift_single(drift, -lag_s, line->scaling_m);
    fs_copy(&line->covariance, &filter_of(line)->filter.covariance, sizeof line->covariance);
    line->lasting_m2 += fs_maxf(0.0f, now_m2 - total_variance_m2(line));
}

static void predict_covariance(fs_sight_line *line, float elapsed_s) {
    fs_navigation *const navigation = line->navigation;
    const fs_setup *const setup = navigation->setup;
    const fs_scales *const scales = &navigation->scales;
    fs_track_filter *const track = filter_of(line);
    const int64_t untold_ns = navigation->time_ns - track->burns.told_ns;
    const bool is_heard = track->burns.has_told && untold_ns <= setup->config.max_age_ns;
    if (!is_heard) {
        track->burns.unheard_m_s =
            fs_minf(fs_neighbour_delta_v_m_s(setup, line->subject, elapsed_s),
                    UNHEARD_WALK * line->range_m * scales->rate_rad_s *
                        fs_sqrtf(scales->rate_rad_s * elapsed_s));
    }
    fs_copy(&line->covariance, &track->filter.covariance, sizeof line->covariance);
    (void)fs_predict_covariance(navigation, line->subject,
                                fs_partials_at(navigation, navigation->time_ns),
                                fs_unmeasured_m_s(navigation, track), &line->covariance);
    line->lags = is_heard &&
                 elapsed_s <= (float)fs_seconds(untold_ns) + MAX_LAG_FIXES * scales->fix_interval_s;
    if (line->lags) {
        look_back(line, elapsed_s);
    }
}

bool fs_open_sight_line(fs_sight_line *line, fs_navigation *navigation, const fs_tick *tick,
                        size_t subject) {
    const fs_track *const track = fs_locate_track(navigation, subject);
    const fs_vec3f position_m =
        fs_on_own_axes(navigation, fs_to_single(track->relative.position_m));
    fs_clear(line, sizeof *line);
    line->navigation = navigation;
    line->tick = tick;
    line->subject = subject;
    line->range_m = fs_normf(position_m);
    line->direction = fs_unitf(position_m);
    if (!track->is_known || !(line->range_m > MIN_RANGE_M) || !find_rows(line, track)) {
        return false;
    }
    const float ripple_m = RIPPLE_SHARE * filter_of(line)->ripple_bound_m;
    line->lasting_m2 = ripple_m * ripple_m;
    line->repeats =
        fs_maxf(1.0f, FS_RIPPLE_RAD / (navigation->scales.rate_rad_s * navigation->scales.step_s));
    predict_covariance(line, track->age_s);
    /* Carrier phase is far better, and has moved the position away from the filter's. */
    return !(line->lags && fs_has_receiver(tick->setup) &&
             fs_partner_place(tick->setup, subject) < FS_MAX_CARRIER_PARTNERS);
}

/* An inverse range that is vague may pass through zero, and the range then runs away. So a vague
 * range grows by the rule for its logarithm, which keeps its deviation a fixed share of it. */
static float grow_by_logarithm(fs_sight_line *line, float share, float shift[FS_FILTER_STATES]) {
    const float growth = 1.0f + fs_minf(share, MAX_GROWTH);
    for (size_t k = 0u; k < FS_FILTER_STATES; k++) {
        const float scaling =
            k < FS_ROE_COUNT ? line->scaling_m[k] : filter_of(line)->filter.da_rate_m_s;
        shift[k] = line->correction[k] - share * scaling;
        line->correction[k] = growth * shift[k] + (growth - 1.0f) * scaling;
    }
    return growth;
}

static float grow_by_inverse(fs_sight_line *line, float share, float shift[FS_FILTER_STATES]) {
    const float kept = fs_clampf(share, -MAX_SHRINKING, MAX_GROWTH);
    const float growth = 1.0f / (1.0f - kept);
    for (size_t k = 0u; k < FS_FILTER_STATES; k++) {
        line->correction[k] *= growth * (fs_absf(share) > fs_absf(kept) ? kept / share : 1.0f);
        shift[k] = line->correction[k];
    }
    return growth;
}

/* Back from projective coordinates. The long axis of the covariance turns with the estimate. */
static void leave_projection(fs_sight_line *line) {
    float row[FS_ROE_COUNT];
    float shift[FS_FILTER_STATES];
    find_row(line, fs_scalef(1.0f / line->range_m, line->direction), row);
    const float share = fs_row_times(row, line->correction);
    const bool is_vague = fs_variance_along(&line->covariance, row) > VAGUE_RANGE * VAGUE_RANGE;
    const float growth = is_vague && share > 0.0f ? grow_by_logarithm(line, share, shift)
                                                  : grow_by_inverse(line, share, shift);
    fs_shear_covariance(&line->covariance, shift, row);
    fs_scale_covariance(&line->covariance, growth);
}

static void advance_filter(const fs_sight_line *line) {
    const fs_navigation *const navigation = line->navigation;
    fs_track_filter *const track = filter_of(line);
    const float elapsed_rad =
        navigation->scales.rate_rad_s * (float)fs_seconds(navigation->time_ns - track->measured_ns);
    const float noise_m = navigation->setup->camera.bearing_noise_rad * line->range_m;
    fs_roe apart;
    fs_elements_apart(navigation, track, &apart);
    fs_expected_difference(navigation, track, navigation->time_ns, &track->filter.estimate);
    fs_announced_effect(navigation, &track->burns, navigation->time_ns, &track->burns.effect);
    track->recent_m_s = fs_maxf(0.0f, fs_unmeasured_m_s(navigation, track)) +
                        track->recent_m_s * fs_maxf(0.0f, 1.0f - elapsed_rad / SAME_ERROR_RAD);
    track->burns.time_ns = track->measured_ns = track->fused_ns = navigation->time_ns;
    track->burns.da_m = (float)(navigation->own.elements.m[FS_DA] + apart.m[FS_DA]);
    track->burns.unmeasured_m_s = track->burns.unheard_m_s = track->manoeuvre_m_s2 = 0.0f;
    track->own_spent_m_s = navigation->own_spent_m_s;
    track->sensor = FS_SENSOR_CAMERA;
    fs_set_baseline(navigation, line->subject, &apart,
                    noise_m * noise_m + FS_MIN_NOISE_M * FS_MIN_NOISE_M, track);
    /* These sensors cannot tell the ripple from the elements, so all of it is left as an error. */
    fs_clear(track->ripple_m, sizeof track->ripple_m);
    track->ripple_gain = 0.0f;
    track->ripple_share = FS_USUAL_RIPPLE_SHARE;
    track->ripple_variance_m2 = FS_USUAL_RIPPLE_SHARE * FS_USUAL_RIPPLE_SHARE *
                                track->ripple_bound_m * track->ripple_bound_m;
}

void fs_close_sight_line(fs_sight_line *line) {
    fs_track_filter *const track = filter_of(line);
    if (!line->is_cartesian) {
        leave_projection(line);
    }
    if (!fs_is_finite_f32(total_variance_m2(line) +
                          fs_row_times(line->correction, line->correction))) {
        return;
    }
    if (!line->lags) {
        advance_filter(line);
    }
    fs_copy(&track->filter.covariance, &line->covariance, sizeof line->covariance);
    fs_roe_add_single(&track->filter.estimate, 1.0f, line->correction);
    track->filter.da_rate_m_s += line->correction[FS_DA_RATE];
    for (size_t k = 0u; k < FS_ROE_COUNT; k++) { /* of its last broadcast */
        track->residual_m[k] -= line->correction[k];
    }
}

void fs_move_towards(fs_sight_line *line, fs_vec3f axis, float distance_m) {
    fs_factors covariance;
    float row[FS_ROE_COUNT];
    find_row(line, axis, row);
    fs_copy(&covariance, &line->covariance, sizeof covariance);
    (void)fs_fuse_scalar(&covariance, row, distance_m, FS_MIN_NOISE_M * FS_MIN_NOISE_M,
                         line->correction);
}

static void loosen(fs_sight_line *line, float sigma_m) {
    float sigmas[FS_FILTER_STATES];
    for (size_t k = 0u; k < FS_FILTER_STATES; k++) {
        sigmas[k] = k < FS_ROE_COUNT ? sigma_m : 0.0f;
    }
    fs_add_noise(&line->covariance, sigmas);
}

/* Whether this miss and the last two are on a line, as those of a sound sensor are. */
static bool follows_on(const fs_sight_line *line, const fs_readings *readings,
                       const fs_sighting *seen) {
    const float tick_rad = line->navigation->scales.rate_rad_s * line->navigation->scales.step_s;
    const fs_vec3f step_m = fs_subf(seen->miss_m, readings->misses_m[0]);
    const fs_vec3f bend_m = fs_subf(step_m, fs_subf(readings->misses_m[0], readings->misses_m[1]));
    return readings->unfused >= 2u &&
           fs_normf(bend_m) <
               LINE_SIGMAS * fs_sqrtf(seen->noise_m2) + 3.0f * tick_rad * fs_normf(step_m) +
                   (LINE_SHARE + 3.0f * tick_rad * tick_rad) * fs_normf(seen->miss_m);
}

/* The target has manoeuvred, or our own burn was not what was booked. Either spoils the range. */
static void give_way(fs_sight_line *line, const fs_readings *readings, const fs_sighting *seen) {
    const fs_scales *const scales = &line->navigation->scales;
    const float moved_m = fs_normf(fs_subf(seen->miss_m, readings->misses_m[1]));
    const float speed_m_s =
        fs_maxf(0.0f, moved_m - 2.0f * fs_sqrtf(seen->noise_m2)) / (2.0f * scales->step_s);
    const float miss_m = fs_normf(seen->miss_m);
    loosen(line, 2.0f * miss_m +
                     fs_minf(UNSEEN_BURN * speed_m_s / scales->rate_rad_s, line->range_m + miss_m));
    fs_add_noise_along(&line->covariance, line->scaling_m, LOST_SCALE * LOST_SCALE);
    fs_raise(line->tick->reporter, FS_EVENT_MANOEUVRE_DETECTED, line->subject, (double)speed_m_s);
}

static void learn_noise(fs_readings *readings, const fs_sighting *seen, float variance_m2) {
    const fs_vec3f step_m = fs_subf(seen->miss_m, readings->misses_m[0]);
    const float step = fs_dotf(step_m, step_m) / (2.0f * variance_m2);
    if (step < WILD_STEP) {
        const float growth = 1.0f + NOISE_LEARNING * (fs_minf(step, MAX_STEP) - USUAL_STEP);
        readings->excess_noise =
            fs_clampf((1.0f + readings->excess_noise) * growth - 1.0f, 0.0f, 1e6f);
    }
}

/* A prediction that is vague would let a wild reading through, and the track would then reject the
 * sound ones. So after a gap, three readings must be on a line, and more if some have not been. */
static bool screen(fs_sight_line *line, fs_readings *readings, const fs_sighting *seen,
                   bool passes_gate, bool is_vague) {
    const fs_tick *const tick = line->tick;
    const bool is_smooth = follows_on(line, readings, seen);
    readings->smooth = is_smooth ? (uint8_t)(readings->smooth + 1u) : 0u;
    if (!is_smooth && readings->unfused >= 2u && readings->doubts < MAX_DOUBTS) {
        readings->doubts++;
    }
    const float most_m = MAX_NOISE_SHARE * line->range_m;
    const bool is_broken = readings->excess_noise > MAX_STEP && seen->noise_m2 > most_m * most_m;
    const bool is_vouched_for = readings->was_fused || readings->smooth > readings->doubts;
    const bool overrules = !passes_gate && !is_broken && !line->lags &&
                           readings->smooth >= OVERRULING + readings->doubts;
    if (overrules) {
        give_way(line, readings, seen);
    } else if (!passes_gate || is_broken) {
        fs_raise(tick->reporter, FS_EVENT_RELATIVE_FIX_REJECTED, line->subject,
                 (double)fs_normf(seen->miss_m));
    }
    readings->was_fused = overrules || (passes_gate && !is_broken && (!is_vague || is_vouched_for));
    readings->is_pending = passes_gate && !readings->was_fused && readings->doubts == 0u;
    if (readings->was_fused) {
        readings->unfused = readings->smooth = 0u;
        readings->doubts = (uint8_t)(readings->doubts - (readings->doubts > 0u ? 1u : 0u));
        readings->fused_ns = tick->time_ns;
    } else {
        readings->unfused = readings->unfused > 0u ? 2u : 1u;
    }
    return readings->was_fused;
}

static void update(fs_sight_line *line, fs_readings *readings, const fs_sighting *seen) {
    const float noise_m2 = seen->noise_m2 + line->repeats * (line->lasting_m2 + seen->lasting_m2);
    float lag_m = 0.0f;
    for (size_t n = 0u; n < seen->count; n++) {
        float row[FS_ROE_COUNT];
        float *const mean = &readings->mean_innovation[n];
        find_row(line, seen->axes[n], row);
        const float innovation_m = seen->values_m[n] - fs_row_times(row, line->correction);
        const float sigma_m = fs_sqrtf(
            fs_fuse_scalar(&line->covariance, row, innovation_m, noise_m2, line->correction));
        *mean += (1.0f - MEAN_MEMORY) * (fs_clampf(innovation_m / sigma_m, -6.0f, 6.0f) - *mean);
        if (fs_absf(*mean) > MAX_MEAN_INNOVATION) {
            lag_m += fs_absf(*mean) * sigma_m;
            *mean = 0.0f;
        }
    }
    if (lag_m > 0.0f) {
        loosen(line, lag_m);
    }
}

bool fs_fuse_sighting(fs_sight_line *line, fs_readings *readings, fs_sighting *seen) {
    if (seen->checksum == readings->checksum) {
        fs_raise(line->tick->reporter, FS_EVENT_RELATIVE_FIX_STUCK, line->subject, 0.0);
        return false;
    }
    const bool is_next =
        readings->read_ns == line->tick->time_ns - line->tick->setup->config.step_ns;
    readings->checksum = seen->checksum;
    readings->read_ns = line->tick->time_ns;
    readings->unfused = is_next ? readings->unfused : 0u;
    readings->was_fused = readings->was_fused && is_next;
    const float vague_m2 = WIDE_GATE * (seen->noise_m2 + line->lasting_m2 + seen->lasting_m2);
    seen->noise_m2 *= 1.0f + readings->excess_noise;
    const float noise_m2 = seen->noise_m2 + line->lasting_m2 + seen->lasting_m2;
    fs_innovation innovation;
    float normalised = 0.0f;
    float total_m2 = 0.0f;
    bool is_vague = false;
    fs_clear(&innovation, sizeof innovation);
    for (size_t n = 0u; n < seen->count; n++) {
        const float axis[3] = {seen->axes[n].x, seen->axes[n].y, seen->axes[n].z};
        const float value_m = seen->values_m[n] - fs_moved_towards_m(line, seen->axes[n]);
        const float variance_m2 = fs_variance_towards(line, seen->axes[n]) + noise_m2;
        normalised += value_m * value_m / variance_m2;
        total_m2 += variance_m2;
        is_vague = is_vague || variance_m2 > vague_m2 + noise_m2;
        for (size_t k = 0u; k < 3u; k++) {
            innovation.value_m[k] += axis[k] * value_m;
            innovation.variance_m2[k] += axis[k] * axis[k] * variance_m2;
        }
    }
    innovation.is_fused = screen(line, readings, seen, normalised <= GATE, is_vague);
    if (is_next) {
        learn_noise(readings, seen, total_m2);
    }
    readings->misses_m[1] = readings->misses_m[0];
    readings->misses_m[0] = seen->miss_m;
    if (innovation.is_fused) {
        update(line, readings, seen);
    }
    fs_report_innovation(line->navigation, line->tick, seen->sensor, line->subject, &innovation);
    return innovation.is_fused;
}

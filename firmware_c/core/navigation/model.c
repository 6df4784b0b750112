#include "model.h"

#include "../astro/partials.h"

/* Two spacecraft share less of the ripple as they part: none once their distance, in radians of
 * orbit, is one over this. */
#define RIPPLE_WAVES 2.0f

/* Random walks, as a standard deviation after a radian. */
#define RIPPLE_WALK 0.02f     /* of the ripple: its slow part */
#define OWN_RIPPLE_WALK 0.3f  /* from the reference orbit, which has only first-order J2 */
#define RIPPLE_DA_WALK 0.002f /* the ripple leaves `a` almost alone */
#define THEORY_WALK 2e-5f     /* of the distance across the track: drift beyond first-order J2 */
#define UNLIKE_WALK 5.0f      /* of that distance, times J2 and the nonlinearity */
#define DRAG_WALK 0.1f /* of what drag does in that radian: density changes round the orbit */
#define DRAG_RATE_WALK 0.02f
#define EXPECTED_DRAG_WALK 0.2f /* of the difference in the drag that the two expect */
#define WALK_RAD 2.0f           /* over a longer coast, those errors keep their sign */

/* Of the push of sunlight and tides, over the mean motion squared. */
#define RESOLVED_PUSH 0.3f /* a sensor with less noise follows its swing */
#define PUSH_RIPPLE 0.5f
#define PUSH_WALK 0.03f /* of the elements that it moves steadily only through eclipses */

#define IN_PLANE_SHARE 0.85f /* an error in e moves us twice as far along the track as radially */

const fs_partials *fs_partials_at(fs_navigation *navigation, int64_t time_ns) {
    const fs_own_orbit *const own = &navigation->own;
    const bool is_now = time_ns == navigation->time_ns;
    fs_partials *const at = is_now ? &navigation->now : &navigation->then;
    if (at->is_set && at->time_ns == time_ns) {
        return at;
    }
    const float age_s = is_now ? 0.0f : (float)fs_seconds(navigation->time_ns - time_ns);
    fs_find_partials(&own->reference, &own->mean, age_s, at->rows, at->by_burn_s);
    at->is_set = true;
    at->time_ns = time_ns;
    return at;
}

fs_cos_sin fs_periapsis_at_age(fs_navigation *navigation, double age_s) {
    if (fs_to_bits(age_s) != fs_to_bits(navigation->periapsis_age_s) || age_s < 0.0) {
        navigation->periapsis_age_s = age_s;
        navigation->periapsis_then = fs_periapsis_before(&navigation->own.reference, age_s);
    }
    return navigation->periapsis_then;
}

void fs_expected_difference(const fs_navigation *navigation, const fs_track_filter *track,
                            int64_t time_ns, fs_roe *difference) {
    *difference = track->filter.estimate;
    if (time_ns != track->measured_ns) {
        const double elapsed_s = fs_seconds(time_ns - track->measured_ns);
        fs_drift_for(&navigation->own.drift, elapsed_s, difference);
        fs_add_decay(&navigation->own.drift, track->filter.da_rate_m_s, elapsed_s, difference);
    }
}

void fs_announced_effect(const fs_navigation *navigation, const fs_announced_burns *burns,
                         int64_t time_ns, fs_roe *effect) {
    const fs_own_orbit *const own = &navigation->own;
    *effect = burns->effect;
    if (time_ns != burns->time_ns) {
        const double elapsed_s = fs_seconds(time_ns - burns->time_ns);
        fs_drift_for(&own->drift, elapsed_s, effect);
        fs_add_decay(&own->drift, burns->da_rate_m_s, elapsed_s, effect);
        effect->m[FS_DLAMBDA] +=
            elapsed_s * fs_drift_curvature_m_s(&own->reference, (double)burns->da_m);
    }
}

void fs_elements_apart(const fs_navigation *navigation, const fs_track_filter *track,
                       fs_roe *apart) {
    fs_roe effect;
    fs_expected_difference(navigation, track, navigation->time_ns, apart);
    fs_announced_effect(navigation, &track->burns, navigation->time_ns, &effect);
    fs_roe_add(apart, &effect);
    fs_roe_subtract(apart, &navigation->own_burns);
    fs_roe_unwrap(&navigation->own.reference, apart);
}

/* Between us and a neighbour, the reference point, or the orbit that feels only J2. */
static size_t kind_of(const fs_navigation *navigation, size_t subject) {
    return subject == navigation->setup->self ? 2u : (subject == FS_REFERENCE_POINT ? 1u : 0u);
}

static float push_m(const fs_navigation *navigation, size_t subject) {
    const float rate_rad_s = navigation->scales.rate_rad_s;
    return navigation->setup->navigation.push_m_s2[kind_of(navigation, subject)] /
           (rate_rad_s * rate_rad_s);
}

void fs_set_baseline(const fs_navigation *navigation, size_t subject, const fs_roe *apart,
                     float noise_m2, fs_track_filter *track) {
    const fs_setup *const setup = navigation->setup;
    const bool shares_none =
        subject == setup->self ||
        (subject == FS_REFERENCE_POINT && setup->navigation.has_nominal_station != 0u);
    float apart_m[FS_ROE_COUNT];
    fs_roe_to_single(apart, apart_m);
    const float distance_m = fs_sqrtf(fs_row_times(apart_m, apart_m));
    apart_m[FS_DLAMBDA] = 0.0f;
    track->across_m = fs_sqrtf(fs_row_times(apart_m, apart_m));
    fs_roe_to_single(&navigation->own.elements, apart_m);
    apart_m[FS_DLAMBDA] = apart_m[FS_DIY] = 0.0f; /* which only turn the orbit */
    const float unlike_m = fs_sqrtf(fs_row_times(apart_m, apart_m)) + track->across_m;
    track->nonlinearity = fs_minf(1.0f, 3.0f * unlike_m / navigation->scales.periapsis_m);
    track->unshared =
        shares_none ? 1.0f
                    : fs_minf(1.0f, RIPPLE_WAVES * distance_m / navigation->scales.periapsis_m);

    /* Sunlight and tides swing the elements once an orbit, and move the eccentricity vector
     * steadily. A quiet sensor follows that swing. With a noisy one it is averaged out as the
     * ripple is, since fuel would be spent on the noise that came in with it. */
    const float pushed_m = push_m(navigation, subject);
    const float resolved_m = RESOLVED_PUSH * pushed_m;
    track->averaged_push_m = pushed_m * noise_m2 / (noise_m2 + resolved_m * resolved_m);
    track->ripple_bound_m =
        track->unshared * setup->navigation.ripple_m + PUSH_RIPPLE * track->averaged_push_m;
}

float fs_ripple_memory(const fs_navigation *navigation, float elapsed_s) {
    const float x = navigation->scales.rate_rad_s * elapsed_s / FS_RIPPLE_RAD;
    return 1.0f / (1.0f + x + 0.5f * x * x); /* near enough to exp(-x) */
}

float fs_ripple_variance_m2(const fs_navigation *navigation, const fs_track_filter *track,
                            float elapsed_s) {
    const float ripple_m = track->ripple_share * track->ripple_bound_m;
    const float memory = fs_ripple_memory(navigation, elapsed_s);
    return ripple_m * ripple_m +
           memory * memory * (track->ripple_variance_m2 - ripple_m * ripple_m);
}

float fs_drag_sigma_m_s(const fs_navigation *navigation, size_t subject) {
    const float *const drag_m_s2 = navigation->setup->navigation.drag_m_s2;
    return 2.0f * drag_m_s2[kind_of(navigation, subject) > 0u] / navigation->scales.rate_rad_s;
}

/* For how long a manoeuvre that was last seen under way may have gone on, unbooked. What the
 * relative sensor sees of a neighbour that tells of its burns is only those whose news is late. */
static float unbooked_s(const fs_track_filter *track, int64_t time_ns, float elapsed_s) {
    const bool is_told = track->sensor == FS_SENSOR_RELATIVE && track->burns.has_told &&
                         !track->burns.has_lapsed && track->burns.told_ns > track->measured_ns &&
                         track->outliers == 0u;
    return is_told ? fs_absf((float)fs_seconds(time_ns - track->burns.told_ns)) : elapsed_s;
}

fs_added_noise fs_predict_covariance(const fs_navigation *navigation, size_t subject,
                                     const fs_partials *at, float burnt_m_s,
                                     fs_factors *covariance) {
    const fs_track_filter *const track = &navigation->filters[fs_track_index(subject)];
    const float per_rate_s = 1.0f / navigation->scales.rate_rad_s;
    const float elapsed_s = (float)fs_seconds(at->time_ns - track->measured_ns);
    const float elapsed_rad = navigation->scales.rate_rad_s * elapsed_s;
    const float growth = fs_sqrtf(elapsed_rad * fs_maxf(1.0f, elapsed_rad / WALK_RAD));

    /* Part of a thruster's error lasts, so burns that follow each other err together. */
    const fs_navigation_config_packet *const config = &navigation->setup->navigation;
    const float booking =
        navigation->scales.booking_error + track->nonlinearity * fs_minf(1.0f, elapsed_rad);
    const float whole = booking + config->burn_error;
    const float lasting = booking + config->lasting_burn_error;
    const float of_thrust_m_s =
        fs_sqrtf(fs_maxf(0.0f, burnt_m_s * (whole * whole * burnt_m_s +
                                            2.0f * lasting * lasting * track->recent_m_s))) +
        track->burns.unheard_m_s +
        track->manoeuvre_m_s2 * unbooked_s(track, at->time_ns, elapsed_s);
    const float of_push_m_s = (push_m(navigation, subject) - track->averaged_push_m) *
                              navigation->scales.rate_rad_s * growth;
    const float burn_sigma_m_s =
        fs_sqrtf(of_thrust_m_s * of_thrust_m_s + of_push_m_s * of_push_m_s);
    /* We do not know when in the interval those acted, so a long one spreads them to every element.
     */
    const float smeared_m = burn_sigma_m_s * per_rate_s * fs_minf(1.4f, elapsed_rad);

    const float drag_m_s = fs_drag_sigma_m_s(navigation, subject);
    const float expected_m_s = fs_absf(track->burns.da_rate_m_s - navigation->history.da_rate_m_s);
    const float scale_error =
        navigation->own.drag_scale_sigma / fs_maxf(navigation->own.drag_scale, 1e-6f);
    const float dragged_m =
        per_rate_s * (DRAG_WALK * drag_m_s + (EXPECTED_DRAG_WALK + scale_error) * expected_m_s);
    const float ripple_m = track->unshared * config->ripple_m * fs_ripple_weight(navigation, track);
    const float slow_m =
        (subject == navigation->setup->self ? OWN_RIPPLE_WALK : RIPPLE_WALK) * ripple_m +
        THEORY_WALK * track->across_m;
    const float unlike_m = UNLIKE_WALK * (float)fs_abs(navigation->setup->body.j2) *
                           track->nonlinearity * track->across_m;
    const float pushed_m = track->averaged_push_m;
    const float skewed_m = pushed_m * (PUSH_WALK + (float)navigation->own.reference.e);
    float sigmas[FS_FILTER_STATES];
    sigmas[FS_DA] =
        RIPPLE_DA_WALK * ripple_m + 0.1f * THEORY_WALK * track->across_m + PUSH_WALK * pushed_m;
    sigmas[FS_DLAMBDA] = sigmas[FS_DIY] = slow_m + skewed_m + unlike_m;
    sigmas[FS_DEALONG] = slow_m + pushed_m;
    sigmas[FS_DEACROSS] = slow_m + pushed_m + unlike_m;
    sigmas[FS_DIX] = slow_m + skewed_m;
    for (size_t k = 0u; k < FS_ROE_COUNT; k++) {
        sigmas[k] = growth * (sigmas[k] + dragged_m) + smeared_m;
    }
    sigmas[FS_DA_RATE] = DRAG_RATE_WALK * drag_m_s * fs_sqrtf(elapsed_rad);

    fs_drift_covariance(covariance, &navigation->own.drift, 0.5f * elapsed_s);
    fs_add_noise(covariance, sigmas);
    for (size_t axis = 0u; axis < 3u && burn_sigma_m_s > 0.0f; axis++) {
        fs_add_noise_along(covariance, at->by_burn_s[axis], burn_sigma_m_s * burn_sigma_m_s);
    }
    fs_drift_covariance(covariance, &navigation->own.drift, 0.5f * elapsed_s);
    const float added_m2 = fs_row_times(sigmas, sigmas);
    return (fs_added_noise){added_m2,
                            added_m2 + burn_sigma_m_s * per_rate_s * burn_sigma_m_s * per_rate_s};
}

void fs_present_covariance(fs_navigation *navigation, size_t subject, fs_factors *covariance) {
    const fs_track_filter *const track = &navigation->filters[fs_track_index(subject)];
    const float age_s = (float)fs_seconds(navigation->time_ns - track->measured_ns);
    fs_copy(covariance, &track->filter.covariance, sizeof *covariance);
    fs_scale_covariance(covariance, fs_mean_error_share(navigation, track, age_s));
    if (age_s > 0.0f) {
        (void)fs_predict_covariance(navigation, subject,
                                    fs_partials_at(navigation, navigation->time_ns),
                                    fs_unmeasured_m_s(navigation, track), covariance);
    }
    /* The ripple does not make a neighbour drift away, as an error in `da` would. Of a bias, no
     * orbit can show any part but that along the track. */
    const float bias_m = navigation->setup->navigation.fix_bias_m;
    const float biases =
        track->sensor == FS_SENSOR_CROSSLINK
            ? 2.0f
            : (track->sensor == FS_SENSOR_RELATIVE || fs_is_sighted(track) ? 0.0f : 1.0f);
    const float turned_m = fs_is_sighted(track) ? fs_frame_noise_rad(navigation) * track->unshared *
                                                      navigation->scales.periapsis_m / RIPPLE_WAVES
                                                : 0.0f;
    const float sigma_m =
        fs_sqrtf(fs_ripple_variance_m2(navigation, track, age_s) + turned_m * turned_m);
    float sigmas[FS_FILTER_STATES];
    /* Our own orbit is given as elements, in which a velocity counts twice. */
    const bool is_own = subject == navigation->setup->self;
    sigmas[FS_DA] = is_own ? 2.0f * sigma_m : 0.0f;
    sigmas[FS_DLAMBDA] = fs_sqrtf(sigmas[FS_DA] * sigmas[FS_DA] + biases * bias_m * bias_m);
    sigmas[FS_DEALONG] = sigmas[FS_DEACROSS] = (is_own ? 2.0f : 1.0f) * IN_PLANE_SHARE * sigma_m;
    sigmas[FS_DIX] = sigmas[FS_DIY] = sigma_m;
    sigmas[FS_DA_RATE] = 0.0f;
    fs_add_noise(covariance, sigmas);
    fs_allow_for_scale_error(navigation, track, covariance);
}

float fs_frame_noise_rad(const fs_navigation *navigation) {
    const fs_navigation_config_packet *const config = &navigation->setup->navigation;
    const float of_velocity_m =
        ((float)config->fix_noise_m_s + config->common_noise_m_s) / navigation->scales.rate_rad_s;
    return ((float)config->fix_noise_m + config->common_noise_m + 2.0f * of_velocity_m) /
           navigation->scales.periapsis_m;
}

void fs_allow_for_scale_error(const fs_navigation *navigation, const fs_track_filter *track,
                              fs_factors *covariance) {
    if (track->sensor == FS_SENSOR_CAMERA) {
        const float error = navigation->setup->camera.scale_error;
        fs_roe apart;
        float apart_m[FS_ROE_COUNT];
        fs_elements_apart(navigation, track, &apart);
        fs_roe_to_single(&apart, apart_m);
        fs_add_noise_along(covariance, apart_m, error * error);
    }
}

bool fs_track_is_fresh(const fs_navigation *navigation, const fs_track_filter *filter) {
    const fs_scales *const scales = &navigation->scales;
    const float interval_s = filter->sensor == FS_SENSOR_RELATIVE || fs_is_sighted(filter)
                                 ? scales->step_s
                                 : scales->fix_interval_s;
    return (float)fs_seconds(navigation->time_ns - filter->fused_ns) <
           interval_s - 0.5f * scales->step_s;
}

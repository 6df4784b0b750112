#include "locate.h"

#include "sensors/gnss.h"

#define NEAR_SHARE 0.02f /* of the orbit's radius: within it, Newton's method converges quickly */
#define MAX_ITERATIONS 4u
#define J2_ERROR 0.004f         /* of a step, as the partials are those of two bodies */
#define USUAL_CONTRACTION 0.3f  /* its RMS over that bound */
#define TOLERANCE 0.2f          /* of the position's standard deviation */
#define GUARD_TOLERANCE 1e-4f   /* of the distance, for a track that the law does not read */
#define BEARING_TOLERANCE 0.03f /* of its noise */
#define MIN_BEARING_RAD 1e-6f
#define FAR_ITERATIONS 2u
#define MAX_RANGE_M 1e12f

bool fs_elements_of_offset(const fs_navigation *navigation, const fs_state *relative,
                           fs_roe *apart) {
    const fs_own_orbit *const own = &navigation->own;
    const fs_body *const body = &navigation->setup->body;
    const fs_body point = {body->mu_m3_s2, 0.0, body->j2}; /* it may dip under the surface */
    fs_state inertial = own->inertial;
    fs_polar_state polar;
    fs_mean_elements mean;
    fs_add_state(&inertial, relative);
    if (!fs_polar_from_state(&point, &inertial, &polar)) {
        return false;
    }
    fs_mean_from_polar(body, &polar, &mean);
    fs_roe_of(&own->reference, &mean, apart);
    fs_roe_subtract(apart, &own->elements);
    fs_roe_unwrap(&own->reference, apart);
    fs_to_perifocal(&own->reference, own->reference.periapsis, apart);
    return fs_roe_is_finite(apart);
}

float fs_shift_by_elements(fs_navigation *navigation, const fs_roe *change, fs_state *relative) {
    const fs_vec3f *const along = navigation->axes;
    const fs_partials *const at = fs_partials_at(navigation, navigation->time_ns);
    float change_m[FS_ROE_COUNT];
    fs_vec3f moved_m = fs_zerof();
    fs_vec3f sped_m = fs_zerof(); /* over the mean motion */
    fs_roe_to_single(change, change_m);
    for (size_t k = 0u; k < 3u; k++) {
        moved_m = fs_add_scaledf(moved_m, fs_row_times(at->rows[k], change_m), along[k]);
        sped_m = fs_add_scaledf(sped_m, fs_row_times(at->rows[k + 3u], change_m), along[k]);
    }
    relative->position_m = fs_add(relative->position_m, fs_to_double(moved_m));
    relative->velocity_m_s = fs_add(relative->velocity_m_s,
                                    fs_to_double(fs_scalef(navigation->scales.rate_rad_s, sped_m)));
    return fs_sqrtf(fs_row_times(change_m, change_m));
}

/* By Newton's method, from our own state. What that leaves widens the covariance. A `share` above
 * zero is the tolerance, over the distance. */
static bool locate_near(fs_navigation *navigation, const fs_roe *apart, bool is_steered_by,
                        float share, fs_track *track) {
    const float sigma_m = fs_position_sigma_m(track);
    fs_clear(&track->relative, sizeof track->relative);
    float step_m = fs_shift_by_elements(navigation, apart, &track->relative);
    const float range = step_m / navigation->scales.periapsis_m;
    const float tolerance_m =
        share > 0.0f
            ? share * step_m
            : fs_maxf(TOLERANCE * sigma_m, is_steered_by ? 0.0f : GUARD_TOLERANCE * step_m);
    float contraction = J2_ERROR + 2.0f * range;
    for (size_t n = 0u; n < MAX_ITERATIONS && range < NEAR_SHARE; n++) {
        fs_roe miss;
        if (!fs_elements_of_offset(navigation, &track->relative, &miss)) {
            return false;
        }
        for (size_t k = 0u; k < FS_ROE_COUNT; k++) {
            miss.m[k] = apart->m[k] - miss.m[k];
        }
        const float before_m = step_m;
        step_m = fs_shift_by_elements(navigation, &miss, &track->relative);
        contraction = fs_maxf(contraction, step_m / before_m);
        if (!(contraction * step_m > tolerance_m)) {
            const float left =
                sigma_m > 0.0f ? USUAL_CONTRACTION * contraction * step_m / sigma_m : 0.0f;
            const float growth = fs_sqrtf(1.0f + left * left);
            for (size_t k = 0u; k < 36u; k++) {
                track->root[k / 6u][k % 6u] *= growth;
            }
            return true;
        }
    }
    return false;
}

static bool locate_far(const fs_navigation *navigation, const fs_roe *apart, fs_track *track) {
    const fs_own_orbit *const own = &navigation->own;
    fs_roe elements = *apart;
    fs_mean_elements mean;
    fs_from_perifocal(&own->reference, &elements);
    fs_roe_add(&elements, &own->elements);
    fs_mean_of_roe(&own->reference, &elements, &mean);
    const bool is_orbit =
        fs_state_from_mean(&navigation->setup->body, &mean, FAR_ITERATIONS, &track->relative);
    fs_subtract_state(&track->relative, &own->inertial);
    return is_orbit;
}

static void find_root(fs_navigation *navigation, size_t subject, fs_track *track) {
    const fs_vec3f *const along = navigation->axes;
    fs_factors covariance;
    float (*const root)[6] = track->root;
    const fs_track_filter *const filter = &navigation->filters[fs_track_index(subject)];
    track->da_rate_sigma_m_s = fs_sigma_of(&filter->filter.covariance, FS_DA_RATE);
    if (track->quality == FS_READING_TRUSTED &&
        filter->ripple_gain >= 1.0f) { /* it is the reading */
        const fs_navigation_config_packet *const config = &navigation->setup->navigation;
        fs_clear(root, sizeof track->root);
        for (size_t k = 0u; k < 3u; k++) {
            root[k][k] = FS_MIN_NOISE_M + (float)config->relative_noise_m;
            root[k + 3u][k + 3u] =
                FS_MIN_NOISE_M * navigation->scales.rate_rad_s + (float)config->relative_noise_m_s;
        }
        return;
    }
    fs_present_covariance(navigation, subject, &covariance);
    fs_project_covariance(&covariance, fs_partials_at(navigation, navigation->time_ns)->rows, root);
    for (size_t first = 0u; first < 6u; first += 3u) {
        const float scale = first == 0u ? 1.0f : navigation->scales.rate_rad_s;
        for (size_t j = 0u; j < 6u; j++) {
            fs_vec3f column = fs_scalef(scale * root[first][j], along[0]);
            column = fs_add_scaledf(column, scale * root[first + 1u][j], along[1]);
            column = fs_add_scaledf(column, scale * root[first + 2u][j], along[2]);
            root[first][j] = column.x;
            root[first + 1u][j] = column.y;
            root[first + 2u][j] = column.z;
        }
    }
}

/* A reading that was fused at this tick is in `relative`, and needs only the filter's correction.
 */
static bool find_state(fs_navigation *navigation, size_t subject, fs_track *track) {
    const fs_track_filter *const filter = &navigation->filters[fs_track_index(subject)];
    const bool is_steered_by =
        subject >= FS_MAX_SPACECRAFT || (navigation->read_mask & fs_bit(subject)) != 0u;
    fs_roe apart = track->elements;
    if (track->quality == FS_READING_TRUSTED) {
        float correction_m[FS_ROE_COUNT];
        for (size_t k = 0u; k < FS_ROE_COUNT; k++) {
            correction_m[k] = filter->ripple_m[k] - filter->residual_m[k];
        }
        fs_roe_clear(&apart);
        fs_roe_add_single(&apart, 1.0f, correction_m);
        (void)fs_shift_by_elements(navigation, &apart, &track->relative);
        return true;
    }
    fs_roe_add_single(&apart, fs_ripple_memory(navigation, track->age_s), filter->ripple_m);
    /* A bearing places it far better across the line of sight than its whole deviation shows. */
    const fs_camera_config_packet *const camera = &navigation->setup->camera;
    const bool is_followed =
        subject < FS_MAX_SPACECRAFT && (camera->followed_mask & fs_bit(subject)) != 0u;
    const float share = fs_maxf(MIN_BEARING_RAD, BEARING_TOLERANCE * camera->bearing_noise_rad);
    return locate_near(navigation, &apart, is_steered_by, is_followed ? share : 0.0f, track) ||
           locate_far(navigation, &apart, track);
}

const fs_track *fs_locate_track(fs_navigation *navigation, size_t subject) {
    fs_track_filter *const filter = &navigation->filters[fs_track_index(subject)];
    fs_track *const track = &navigation->tracks[fs_track_index(subject)];
    if (filter->is_located) {
        return track;
    }
    filter->is_located = true;
    track->is_known = navigation->own.is_known && filter->stage == FS_TRACK_CONFIRMED &&
                      subject != navigation->setup->self;
    if (track->is_known) {
        track->age_s = (float)fs_seconds(navigation->time_ns - filter->measured_ns);
        track->da_rate_m_s = filter->filter.da_rate_m_s;
        track->lacks_range = filter->sensor == FS_SENSOR_CAMERA;
        fs_elements_apart(navigation, filter, &track->elements);
        find_root(navigation, subject, track);
        track->is_known =
            find_state(navigation, subject, track) &&
            fs_normf(fs_to_single(track->relative.position_m)) + fs_position_sigma_m(track) <
                MAX_RANGE_M;
        fs_from_perifocal(&navigation->own.reference, &track->elements);
    }
    if (track->is_known && fs_has_receiver(navigation->setup)) {
        fs_sharpen_track(navigation, subject, track);
    }
    track->is_fresh = track->is_known && fs_track_is_fresh(navigation, filter);
    return track;
}

const fs_track *fs_track_of(fs_navigation *navigation, size_t subject) {
    navigation->read_mask |= subject < FS_MAX_SPACECRAFT ? fs_bit(subject) : 0u;
    return fs_locate_track(navigation, subject);
}

bool fs_track_elements(fs_navigation *navigation, size_t subject, fs_roe *elements, float *age_s) {
    const fs_track_filter *const filter = &navigation->filters[fs_track_index(subject)];
    navigation->read_mask |= subject < FS_MAX_SPACECRAFT ? fs_bit(subject) : 0u;
    if (!navigation->own.is_known || filter->stage != FS_TRACK_CONFIRMED) {
        return false;
    }
    *age_s = (float)fs_seconds(navigation->time_ns - filter->measured_ns);
    fs_elements_apart(navigation, filter, elements);
    fs_from_perifocal(&navigation->own.reference, elements);
    return fs_roe_dot(elements, elements) < (double)(MAX_RANGE_M * MAX_RANGE_M);
}

static float total_sigma(const float rows[][6]) {
    return fs_sqrtf(fs_row_times(rows[0], rows[0]) + fs_row_times(rows[1], rows[1]) +
                    fs_row_times(rows[2], rows[2]));
}

float fs_position_sigma_m(const fs_track *track) {
    return total_sigma(track->root);
}

float fs_velocity_sigma_m_s(const fs_track *track) {
    return total_sigma(&track->root[3]);
}

uint32_t fs_tracked_mask(const fs_navigation *navigation) {
    uint32_t mask = 0u;
    for (size_t j = 0u; j < navigation->setup->config.formation_size; j++) {
        mask |= navigation->filters[j].stage == FS_TRACK_CONFIRMED ? fs_bit(j) : 0u;
    }
    return mask & ~fs_bit(navigation->setup->self);
}

uint32_t fs_missing_mask(const fs_navigation *navigation) {
    const fs_setup *const setup = navigation->setup;
    return ~0u >> (FS_MAX_SPACECRAFT - setup->config.formation_size) & ~fs_bit(setup->self) &
           ~fs_tracked_mask(navigation) & ~navigation->out_of_reach_mask;
}

bool fs_unannounced_effect(const fs_navigation *navigation, size_t subject, fs_roe *effect) {
    const fs_track_filter *const filter = &navigation->filters[subject];
    const bool was_told_later =
        filter->burns.told_ns > filter->measured_ns && filter->outliers == 0u;
    const int64_t heard_ns = was_told_later ? filter->burns.told_ns : filter->measured_ns;
    if (navigation->time_ns - heard_ns <= navigation->setup->config.step_ns) {
        return false;
    }
    fs_burns_since(&navigation->history, &navigation->own.drift, heard_ns, effect);
    effect->m[FS_DLAMBDA] -=
        fs_seconds(navigation->time_ns - heard_ns) *
        fs_drift_curvature_m_s(&navigation->own.reference, navigation->own.elements.m[FS_DA]);
    return true;
}

void fs_find_unannounced(fs_navigation *navigation, size_t subject, fs_unannounced *ours) {
    fs_state state;
    fs_roe effect;
    fs_clear(&state, sizeof state);
    if (fs_unannounced_effect(navigation, subject, &effect)) {
        (void)fs_shift_by_elements(navigation, &effect, &state);
    }
    ours->position_m = fs_to_single(state.position_m);
    ours->velocity_m_s = fs_to_single(state.velocity_m_s);
}

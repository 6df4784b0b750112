#include "navigation.h"

#include "../../io/events.h"

/* The limit on a jump is loose, so that a sound sensor never meets it. */
#define NOISE_MULTIPLE 25.0
#define RIPPLE_MULTIPLE 8.0
#define MIN_LIMIT_M 10.0
#define UNMODELLED_DRIFT 0.05 /* of the elements, for each radian of orbit */
#define FIXES_TO_RESTART 3u

void fs_navigation_start(fs_navigation *navigation, const fs_navigation_context *context) {
    const fs_reference *const reference = context->reference;
    const double noise_m = context->config->position_noise_m +
                           context->config->velocity_noise_m_s / reference->rates.mean_motion_rad_s;
    const double nearness = 1.0 - reference->e;
    navigation->has_started = false;
    navigation->agreeing_rejects = 0u;
    navigation->noise_limit_m = MIN_LIMIT_M + NOISE_MULTIPLE * noise_m / (nearness * nearness);
}

/* Whether `now` is near where an earlier sighting leads. It also gives the squared distance. */
static bool follows_from(const fs_navigation *navigation, const fs_navigation_context *context,
                         const fs_sighting *earlier, const fs_sighting *now, double *jump2_m2) {
    const fs_reference *const reference = context->reference;
    const double elapsed_s = fs_seconds(now->time_ns - earlier->time_ns);
    fs_roe jump = now->elements;
    fs_roe_subtract(&jump, &earlier->elements);
    jump.m[FS_DLAMBDA] -=
        reference->dlambda_drift.by_da_per_s * earlier->elements.m[FS_DA] * elapsed_s;
    fs_roe_unwrap(reference, &jump);
    *jump2_m2 = fs_roe_dot(&jump, &jump);

    const double orbit_rad = reference->rates.mean_motion_rad_s * elapsed_s;
    const double ripple_m =
        fs_min(context->config->ripple_m_s * elapsed_s, context->config->ripple_m);
    const double limit_m =
        (navigation->noise_limit_m + RIPPLE_MULTIPLE * ripple_m + 2.0 * earlier->burnt_m) *
        (1.0 + 0.25 * orbit_rad);
    if (*jump2_m2 <= limit_m * limit_m) {
        return true;
    }
    const double size_m = fs_sqrt(fs_roe_dot(&earlier->elements, &earlier->elements));
    return fs_sqrt(*jump2_m2) <= limit_m + UNMODELLED_DRIFT * orbit_rad * size_m;
}

/* A sensor that is wild or stuck does not agree with itself. One that does is believed. */
static bool should_restart(fs_navigation *navigation, const fs_navigation_context *context,
                           const fs_sighting *now) {
    double jump2_m2;
    const bool agrees = navigation->agreeing_rejects > 0u &&
                        follows_from(navigation, context, &navigation->rejected, now, &jump2_m2);
    navigation->agreeing_rejects = agrees ? (uint8_t)(navigation->agreeing_rejects + 1u) : 1u;
    fs_copy(&navigation->rejected, now, sizeof *now);
    return navigation->agreeing_rejects >= FIXES_TO_RESTART;
}

static bool take_fix(fs_core *core, fs_navigation *navigation, const fs_navigation_context *context,
                     const fs_roe *elements) {
    const bool uses_filter = context->config->uses_filter != 0u;
    const fs_sighting now = {core->run.time_ns, *elements, 0.0};
    double jump2_m2 = 0.0;
    const bool fits =
        navigation->has_started &&
        follows_from(navigation, context, &navigation->trusted, &now, &jump2_m2) &&
        (!uses_filter || fs_filter_update(&navigation->filter, context->config, context->reference,
                                          context->effect, elements));
    if (!fits) {
        if (navigation->has_started) {
            if (!should_restart(navigation, context, &now)) {
                fs_raise(core, FS_EVENT_FIX_REJECTED, FS_NO_SUBJECT, fs_sqrt(jump2_m2));
                return false;
            }
            fs_raise(core, FS_EVENT_NAVIGATION_RESTARTED, FS_NO_SUBJECT, 0.0);
        }
        if (uses_filter) {
            fs_filter_start(&navigation->filter, context->config, context->reference,
                            context->effect, elements, core->run.time_ns);
        }
    }
    navigation->has_started = true;
    navigation->agreeing_rejects = 0u;
    navigation->trusted = now;
    return true;
}

bool fs_navigate(fs_core *core, fs_navigation *navigation, const fs_navigation_context *context,
                 fs_roe *elements) {
    const bool uses_filter = context->config->uses_filter != 0u;
    if (uses_filter && navigation->has_started) {
        fs_filter_predict(&navigation->filter, context->config, context->drift, core->run.time_ns);
    }
    const bool is_trusted = elements != NULL && take_fix(core, navigation, context, elements);
    if (uses_filter && navigation->has_started) {
        fs_filter_report(&navigation->filter, &core->output);
        if (is_trusted) {
            *elements = navigation->filter.estimate;
            fs_from_perifocal(context->reference, elements);
        }
    }
    return is_trusted;
}

void fs_navigation_add_burn(const fs_core *core, fs_navigation *navigation,
                            const fs_navigation_context *context, fs_vec3 delta_v_m_s,
                            const fs_roe *change) {
    fs_roe_add(&navigation->trusted.elements, change);
    for (size_t k = 0u; k < FS_ROE_COUNT; k++) { /* the thruster may be dead, or mended */
        navigation->trusted.burnt_m += fs_abs(change->m[k]);
    }
    if (context->config->uses_filter != 0u) {
        /* Where in the tick a burn falls is not modelled, which is worth half a tick of orbit. */
        const double timing = 0.5 * context->reference->rates.mean_motion_rad_s * core->step_s;
        const double sigma_m_s = fs_norm(delta_v_m_s) * fs_max(context->config->burn_error, timing);
        fs_filter_add_burn(&navigation->filter, context->reference, context->effect, change,
                           sigma_m_s);
    }
}

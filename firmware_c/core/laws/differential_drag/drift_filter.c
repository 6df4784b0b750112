#include "drift_filter.h"

#include "../../astro/perifocal.h"

#define RIPPLE_RAD 0.5      /* for which it lasts, so that ticks do not average it */
#define DENSITY_WALK 0.015  /* of the density, after a radian: 15% in a day in low orbit */
#define DA_WALK 0.005       /* of the ripple, likewise */
#define SMOOTHING_SHARE 8.0 /* the residual's bandwidth, over the observer's */
#define YOUNG_RAD 3.0       /* while that over its age is higher, it is the observer's bandwidth, */
#define MAX_YOUNG_SHARE 0.08 /* up to this share of the mean motion */
#define MAX_GAIN_STEP 0.1    /* the observer's bandwidth times a step, however long a gap was */

void fs_drift_filter_start(fs_drift_filter *filter, const fs_drift_step *step,
                           const fs_roe *elements, double place_m) {
    const double drag = step->config->drag_per_m_s2;
    const double noise_m = step->config->da_noise_m;
    filter->decay =
        (fs_decay_filter){elements->m[FS_DA], drag, noise_m * noise_m, 0.0, drag * drag};
    filter->last = *elements;
    filter->place_m = filter->measured_m = place_m;
    filter->drift_m_s = fs_drift_m_s(step->reference, &step->reference->dlambda_drift, elements) +
                        fs_drift_curvature_m_s(step->reference, elements->m[FS_DA]);
    filter->bias_m_s2 = filter->residual_m = filter->age_s = 0.0;
    filter->correction_m_s = filter->correction_m_s2 = 0.0;
}

static void update_decay(fs_decay_filter *f, const fs_drift_step *step, double da_m) {
    const double angle_rad = step->elapsed_s * step->reference->rates.mean_motion_rad_s;
    const double slope =
        step->area_m2 * step->elapsed_s / step->reference->dlambda_drift.by_da_per_s;
    const double noise_m2 = step->config->da_noise_m * step->config->da_noise_m;
    const double walk = DENSITY_WALK * f->drag_per_m_s2;
    f->da_m += slope * f->drag_per_m_s2;
    f->da_m2 +=
        slope * (2.0 * f->cross + slope * f->drag2) + DA_WALK * DA_WALK * noise_m2 * angle_rad;
    f->cross += slope * f->drag2;
    f->drag2 += walk * walk * angle_rad;

    const double per_variance = 1.0 / (f->da_m2 + noise_m2 * fs_max(1.0, RIPPLE_RAD / angle_rad));
    const double da_gain = f->da_m2 * per_variance;
    const double drag_gain = f->cross * per_variance;
    const double residual_m = da_m - f->da_m;
    f->da_m += da_gain * residual_m;
    f->drag_per_m_s2 += drag_gain * residual_m;
    f->drag2 -= drag_gain * f->cross;
    f->cross -= da_gain * f->cross;
    f->da_m2 -= da_gain * f->da_m2;
}

double fs_drag_strength(const fs_drift_filter *filter) {
    return fs_max(filter->decay.drag_per_m_s2, 0.5 * fs_sqrt(fs_abs(filter->decay.drag2)));
}

void fs_drift_filter_update(fs_drift_filter *filter, const fs_drift_step *step,
                            const fs_roe *elements) {
    const double dt_s = step->elapsed_s;
    const double gained_m_s = (fs_drag_strength(filter) * step->area_m2 + filter->bias_m_s2) * dt_s;
    const double expected_m = (filter->drift_m_s + 0.5 * gained_m_s) * dt_s;
    fs_roe surprise = *elements;
    fs_roe_subtract(&surprise, &filter->last);
    surprise.m[FS_DLAMBDA] -= expected_m;
    fs_roe_unwrap(step->reference, &surprise);
    filter->last = *elements;
    filter->measured_m += expected_m + surprise.m[FS_DLAMBDA];
    filter->place_m += expected_m;
    filter->drift_m_s += gained_m_s;

    filter->age_s += dt_s;
    const double young_rad_s = fs_min(YOUNG_RAD / filter->age_s,
                                      MAX_YOUNG_SHARE * step->reference->rates.mean_motion_rad_s);
    const double w =
        fs_min(fs_max(step->config->observer_rad_s, young_rad_s), MAX_GAIN_STEP / dt_s);
    filter->residual_m +=
        SMOOTHING_SHARE * w * dt_s * (filter->measured_m - filter->place_m - filter->residual_m);
    filter->correction_m_s = 2.0 * w * filter->residual_m; /* Butterworth's third order */
    filter->correction_m_s2 = w * filter->correction_m_s;
    filter->place_m += filter->correction_m_s * dt_s;
    filter->drift_m_s += filter->correction_m_s2 * dt_s;
    filter->bias_m_s2 += 0.5 * w * filter->correction_m_s2 * dt_s;
    update_decay(&filter->decay, step, elements->m[FS_DA]);
}

void fs_drift_filter_add_burn(fs_drift_filter *filter, const fs_reference *reference,
                              const fs_roe *change) {
    filter->decay.da_m += change->m[FS_DA];
    filter->place_m += change->m[FS_DLAMBDA];
    filter->drift_m_s += fs_drift_m_s(reference, &reference->dlambda_drift, change);
}

/* The loop's compensator: a third-order Butterworth filter on `dlambda`, with one more pole to roll
 * off the orbital ripple, and our own drag fed forward so that it adds no lag to the loop.
 *
 * It is no estimator. Its gains are set by the loop's bandwidth and not by the noise, and must be
 * the same on every spacecraft: the daily waves of a kilometre that gravity gives the whole orbit
 * plane then pass through all of them alike, and cancel between any two. */
#include "phasing.h"

#define ROLL_OFF 8.0         /* that pole, over the bandwidth */
#define YOUNG_RAD 3.0        /* while that over its age is higher, it is the bandwidth, */
#define MAX_YOUNG_SHARE 0.08 /* up to this share of the mean motion */
#define MAX_GAIN_STEP 0.1    /* the bandwidth times a step */

void fs_start_compensator(fs_compensator *filter, const fs_view *view, double near_m) {
    const fs_own_orbit *const own = view->own;
    const double laps = fs_round((own->elements.m[FS_DLAMBDA] - near_m) / fs_revolution_m(view));
    filter->last = own->elements;
    filter->input_m = filter->output_m = own->elements.m[FS_DLAMBDA] - laps * fs_revolution_m(view);
    filter->drift_m_s =
        fs_drift_m_s(&own->reference, &own->reference.dlambda_drift, &own->elements) +
        fs_drift_curvature_m_s(&own->reference, own->elements.m[FS_DA]);
}

void fs_run_compensator(fs_compensator *filter, const fs_view *view, double bandwidth_rad_s,
                        double drag_m_s2, double elapsed_s) {
    const fs_own_orbit *const own = view->own;
    const double gained_m_s = (drag_m_s2 + filter->bias_m_s2) * elapsed_s;
    const double moved_m = (filter->drift_m_s + 0.5 * gained_m_s) * elapsed_s;
    filter->last.m[FS_DLAMBDA] += moved_m;
    filter->input_m += moved_m;
    filter->output_m += moved_m;
    filter->drift_m_s += gained_m_s;
    if (own->is_fresh) {
        fs_roe change = own->elements;
        fs_roe_subtract(&change, &filter->last);
        fs_roe_unwrap(&own->reference, &change);
        filter->last = own->elements;
        filter->input_m += change.m[FS_DLAMBDA];
    }
    filter->age_s += elapsed_s;
    const double young_rad_s =
        fs_min(YOUNG_RAD / filter->age_s, MAX_YOUNG_SHARE * own->reference.rates.mean_motion_rad_s);
    const double w = fs_min(fs_max(bandwidth_rad_s, young_rad_s), MAX_GAIN_STEP / elapsed_s);
    filter->residual_m +=
        ROLL_OFF * w * elapsed_s * (filter->input_m - filter->output_m - filter->residual_m);
    filter->correction_m_s = 2.0 * w * filter->residual_m;
    filter->correction_m_s2 = w * filter->correction_m_s;
    filter->output_m += filter->correction_m_s * elapsed_s;
    filter->drift_m_s += filter->correction_m_s2 * elapsed_s;
    filter->bias_m_s2 += 0.5 * w * filter->correction_m_s2 * elapsed_s;
}

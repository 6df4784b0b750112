#include "twin.h"

/* A thruster's error lasts, so burns that follow each other within this time err together. */
#define SAME_ERROR_RAD 2.0

static void push_step(fs_twin *twin, const fs_roe *step, double variance_m2_s2) {
    twin->newest = (twin->newest + 1u) % FS_TWIN_TICKS;
    twin->count += twin->count < FS_TWIN_TICKS;
    for (size_t k = 0u; k < FS_ROE_COUNT; k++) {
        twin->steps[twin->newest].step_m[k] = (float)step->m[k];
    }
    twin->steps[twin->newest].burn_variance_m2_s2 = (float)variance_m2_s2;
}

static size_t ticks_in(const fs_twin_model *model, double duration_s) {
    return (size_t)fs_max(0.0, fs_min(duration_s / model->step_s + 0.5, FS_TWIN_TICKS));
}

void fs_twin_advance(fs_twin *twin, const fs_twin_model *model, int64_t time_ns,
                     const fs_roe *elements) {
    const fs_reference *const reference = model->reference;
    fs_roe step;
    fs_roe_clear(&step);
    if (twin->count == 0u) {
        twin->birth++;
        twin->now = step;
        twin->burn_variance_m2_s2 = twin->new_variance_m2_s2 = twin->recent_m_s = 0.0;
    } else {
        const double elapsed_s = fs_seconds(time_ns - twin->time_ns);
        for (size_t n = ticks_in(model, elapsed_s); n > 1u; n--) {
            push_step(twin, &step, -1.0);
        }
        fs_coast_for(reference, model->drift, elapsed_s, &twin->expected);
        fs_from_perifocal(reference, &twin->expected);
        step = *elements;
        fs_roe_subtract(&step, &twin->expected);
        fs_roe_unwrap(reference, &step);
        fs_to_perifocal(reference, reference->periapsis, &step);
        fs_drift_for(model->drift, elapsed_s, &twin->now);
        fs_roe_add(&twin->now, &step);
        twin->recent_m_s *=
            fs_max(0.0, 1.0 - elapsed_s * reference->rates.mean_motion_rad_s / SAME_ERROR_RAD);
    }
    push_step(twin, &step, twin->new_variance_m2_s2);
    twin->burn_variance_m2_s2 += twin->new_variance_m2_s2;
    twin->new_variance_m2_s2 = 0.0;
    twin->time_ns = time_ns;
    twin->expected = *elements;
    fs_to_perifocal(reference, reference->periapsis, &twin->expected);
}

void fs_twin_add_burn(fs_twin *twin, const fs_roe *change, double size_m_s, double burn_error) {
    fs_roe_add(&twin->expected, change);
    twin->new_variance_m2_s2 =
        burn_error * burn_error * size_m_s * (size_m_s + 2.0 * twin->recent_m_s);
    twin->recent_m_s += size_m_s;
}

bool fs_twin_at(const fs_twin *twin, const fs_twin_model *model, int64_t time_ns, fs_roe *then,
                double *burn_variance_m2_s2) {
    const double age_s = fs_seconds(twin->time_ns - time_ns);
    const size_t age = ticks_in(model, age_s);
    if (age >= twin->count) {
        return false;
    }
    float sum_m[FS_ROE_COUNT] = {0.0f};
    float moment_m[3] = {0.0f}; /* of the constant elements' steps, each times its age in ticks */
    float variance_m2_s2 = 0.0f;
    size_t index = twin->newest;
    for (size_t n = 0u; n < age; n++) {
        const fs_twin_step *const step = &twin->steps[index];
        for (size_t k = 0u; k < 3u; k++) {
            sum_m[2u * k] += step->step_m[2u * k];
            sum_m[2u * k + 1u] += step->step_m[2u * k + 1u];
            moment_m[k] += (float)n * step->step_m[2u * k];
        }
        variance_m2_s2 += fs_maxf(0.0f, step->burn_variance_m2_s2);
        index = (index + FS_TWIN_TICKS - 1u) % FS_TWIN_TICKS;
    }
    fs_roe drifted;
    fs_roe_clear(&drifted);
    for (size_t k = 0u; k < 3u; k++) {
        drifted.m[2u * k] = (double)moment_m[k];
    }
    fs_drift_for(model->drift, model->step_s, &drifted);
    for (size_t k = 0u; k < FS_ROE_COUNT; k++) {
        then->m[k] = twin->now.m[k] - (double)sum_m[k] - (k % 2u == 1u ? drifted.m[k] : 0.0);
    }
    fs_drift_for(model->drift, -age_s, then);
    *burn_variance_m2_s2 = twin->burn_variance_m2_s2 - (double)variance_m2_s2;
    return twin->steps[index].burn_variance_m2_s2 >= 0.0f;
}

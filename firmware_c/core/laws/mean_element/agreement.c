#include "agreement.h"

#include "gate.h"

#define WITHIN_THE_GATE 0.9

void fs_significant_part(const fs_error_test *test, const float sigma_m[FS_ROE_COUNT],
                         fs_roe *error) {
    double kept[FS_ROE_COUNT];
    fs_drift_for(test->drift, test->ahead_s, error);
    for (size_t k = 0u; k < FS_ROE_COUNT; k++) {
        /* An error in `a` makes ten times as much along the track in each orbit. */
        const double deadband_m = (k == FS_DA ? 0.1 : 1.0) * test->deadband_m;
        const double slack_m = fs_max(deadband_m, test->noise_sigmas * (double)sigma_m[k]);
        const double size_m = fs_abs(error->m[k]);
        kept[k] = size_m > slack_m ? 1.0 - slack_m / size_m : 0.0;
    }
    /* To mend the place along the track and leave the `da` that spoils it would cost for ever. */
    kept[FS_DA] = fs_max(kept[FS_DA], kept[FS_DLAMBDA]);
    for (size_t k = 0u; k < FS_ROE_COUNT; k++) {
        error->m[k] *= kept[k];
    }
}

double fs_asked_change(const fs_error_test *test, const fs_consensus *consensus,
                       const float sigma_m[FS_ROE_COUNT], fs_roe *change) {
    const fs_reference *const reference = test->reference;
    fs_roe centre = consensus->gate_centre;
    *change = consensus->error;
    fs_to_perifocal(reference, reference->periapsis, change);
    fs_significant_part(test, sigma_m, change);
    fs_to_perifocal(reference, reference->periapsis, &centre);
    fs_drift_for(test->drift, test->ahead_s, &centre);
    const double fraction = fs_gate_fraction(&centre, change);
    return fraction < 1.0 ? WITHIN_THE_GATE * fraction : 1.0;
}

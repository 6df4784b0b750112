#include "station_path.h"

/* Clenshaw's recurrence. */
static double chebyshev_sum(const double terms[FS_MAX_STATION_TERMS], double x) {
    double next = 0.0;
    double after = 0.0;
    for (size_t n = FS_MAX_STATION_TERMS - 1u; n > 0u; n--) {
        const double sum = terms[n] + 2.0 * x * next - after;
        after = next;
        next = sum;
    }
    return terms[0] + x * next - after;
}

void fs_station_at(const fs_station_config_packet *config, double since_epoch_s, fs_roe *station) {
    const double x = 2.0 * since_epoch_s / config->span_s - 1.0;
    for (size_t k = 0u; k < FS_ROE_COUNT; k++) {
        const double *const terms_m = &config->path_m[k * FS_MAX_STATION_TERMS];
        double end_slope_m = 0.0; /* past its span a polynomial runs wild, so we go straight on */
        for (size_t n = 1u; n < FS_MAX_STATION_TERMS && x > 1.0; n++) {
            end_slope_m += (double)(n * n) * terms_m[n];
        }
        station->m[k] = chebyshev_sum(terms_m, fs_min(x, 1.0)) + end_slope_m * (x - 1.0);
    }
}

/* The electrons above a receiver, as three thin shells: the topside of the F layer, its tail, and
 * the plasmasphere. Each stands for the part above the receiver, so it keeps its height over it. */
#include "gnss.h"

#define DATUM_M 500e3                    /* the height above which the content is `mean_tecu` */
#define PEAK_M 250e3                     /* below the F layer, there are few more */
#define AFTERNOON_RAD 0.5235987755982988 /* the content is greatest at 14 h */
#define DAY_SWING 0.6
#define POLAR_FALL 0.9
#define CREST_GAIN 0.5
#define CREST_SINE 0.2588 /* of 15 degrees, the latitude of the equatorial anomaly */
#define CREST_MEAN 0.3117 /* of a crest's shape, over the sphere */
#define WAVE_SHARE 0.04   /* of the lowest shell, for each wave */

static const struct {
    double share; /* at the datum */
    double above_m;
    double scale_height_m;
} SHELLS[] = {{0.5, 150e3, 250e3}, {0.3, 700e3, 700e3}, {0.2, 3000e3, 3000e3}};

/* Its mean over the sphere is 1. */
static double climate(const double up[3], const double afternoon[3]) {
    const double crest = up[2] * up[2] / (CREST_SINE * CREST_SINE);
    return (1.0 + DAY_SWING * dot3(up, afternoon)) *
           (1.0 + POLAR_FALL * (1.0 / 3.0 - up[2] * up[2]) +
            CREST_GAIN * (crest * exp(1.0 - crest) - CREST_MEAN));
}

static double weather(const ionosphere *plasma, double time_s, const double point_m[3]) {
    double factor = 1.0;
    for (size_t n = 0u; n < IONOSPHERE_WAVES; n++) {
        const travelling_wave *const wave = &plasma->waves[n];
        factor += WAVE_SHARE * sin(dot3(wave->wave_vector_rad_m, point_m) -
                                   wave->rate_rad_s * time_s + wave->phase_rad);
    }
    return factor;
}

/* For a ray that does not descend. */
static double rising_tecu(const ionosphere *plasma, double time_s, const double place_m[3],
                          const double towards[3]) {
    const double radius_m = norm3(place_m), rise_m = dot3(place_m, towards);
    const double over_datum_m = fmax(radius_m - EARTH_RADIUS_M, PEAK_M) - DATUM_M;
    const double peak_rad = plasma->sun_rad + plasma->sun_rate_rad_s * time_s + AFTERNOON_RAD;
    const double afternoon[3] = {cos(peak_rad), sin(peak_rad), 0.0};
    double total = 0.0;
    for (size_t n = 0u; n < sizeof SHELLS / sizeof *SHELLS; n++) {
        const double shell_m = radius_m + SHELLS[n].above_m;
        const double chord_m = sqrt(rise_m * rise_m + shell_m * shell_m - radius_m * radius_m);
        double pierce_m[3], up[3];
        for (size_t k = 0u; k < 3u; k++) {
            pierce_m[k] = place_m[k] + (chord_m - rise_m) * towards[k];
            up[k] = pierce_m[k] / shell_m;
        }
        const double vertical = SHELLS[n].share * exp(-over_datum_m / SHELLS[n].scale_height_m) *
                                climate(up, afternoon) *
                                (n == 0u ? weather(plasma, time_s, pierce_m) : 1.0);
        total += vertical * shell_m / chord_m;
    }
    return plasma->mean_tecu * total;
}

double slant_tecu(const ionosphere *plasma, double time_s, const double place_m[3],
                  const double towards[3]) {
    const double rise_m = dot3(place_m, towards);
    if (rise_m >= 0.0) {
        return rising_tecu(plasma, time_s, place_m, towards);
    }
    /* The whole line, both ways from its lowest point, less the part that is behind us. */
    double lowest_m[3], away[3];
    for (size_t k = 0u; k < 3u; k++) {
        lowest_m[k] = place_m[k] - rise_m * towards[k];
        away[k] = -towards[k];
    }
    return rising_tecu(plasma, time_s, lowest_m, towards) +
           rising_tecu(plasma, time_s, lowest_m, away) - rising_tecu(plasma, time_s, place_m, away);
}

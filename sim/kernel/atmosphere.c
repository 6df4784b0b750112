/* The density of the air.
 *
 * A real atmosphere is too slow to ask at each stage of the integrator. So the integrator flies
 * through its mean profile, which holds the steep fall with height, and that is scaled once a span
 * to what the real one says. */
#include "kernel.h"

#define DEGREES_PER_RAD 57.29577951308232

/* The series in the flattening to second order (Long, 1975), good to 0.3 m for the Earth. */
double level_radius_m(const atmosphere *air, const double position_m[3]) {
    const double radius_m = norm3(position_m);
    if (air->flattening == 0.0) {
        return radius_m;
    }
    const double f = air->flattening;
    const double sin2 = position_m[2] * position_m[2] / (radius_m * radius_m);
    const double second = f * (2.0 * air->surface_radius_m / radius_m - 0.5) * (1.0 - sin2);
    return radius_m + air->surface_radius_m * f * sin2 * (1.0 + second);
}

double density_kg_m3(const atmosphere *air, double radius_m) {
    if (air->profile == NULL) {
        return air->density_kg_m3 * exp((air->base_radius_m - radius_m) / air->scale_height_m);
    }
    const double place = fmax(0.0, (radius_m - air->surface_radius_m) / air->profile_step_m);
    const size_t below =
        place < (double)air->profile_steps ? (size_t)place : air->profile_steps - 1u;
    const double *const ends = &air->profile[below];
    return exp(ends[0] + (place - (double)below) * (ends[1] - ends[0]));
}

static void set_place(const atmosphere *air, const double r[3], double height_m, double *place) {
    const double latitude_rad = atan2(r[2], hypot(r[0], r[1]));
    const double to_geodetic_rad =
        air->flattening * air->surface_radius_m / norm3(r) * sin(2.0 * latitude_rad);
    place[0] = DEGREES_PER_RAD * atan2(r[1], r[0]);
    place[MAX_BODIES] = DEGREES_PER_RAD * (latitude_rad + to_geodetic_rad);
    place[2 * MAX_BODIES] = fmax(height_m, 0.0) / 1000.0;
}

bool density_ratios(const atmosphere *air, double time_s, size_t count, double positions_m[][3],
                    double *ratios) {
    const double top_m = (double)air->profile_steps * air->profile_step_m;
    size_t bodies[MAX_BODIES] = {0u};
    size_t asked = 0u;
    for (size_t i = 0u; i < count; i++) {
        const double radius_m = level_radius_m(air, positions_m[i]);
        ratios[i] = 1.0;
        if (radius_m - air->surface_radius_m < top_m) {
            set_place(air, positions_m[i], radius_m - air->surface_radius_m, &air->places[asked]);
            ratios[i] /= density_kg_m3(air, radius_m);
            bodies[asked++] = i;
        }
    }
    if (asked > 0u && !air->sample(air->context, time_s, asked)) {
        return false;
    }
    for (size_t n = 0u; n < asked; n++) {
        /* Near 110 km in a great storm NRLMSISE-00 has no answer, and the profile stands in. */
        const double ratio = ratios[bodies[n]] * air->densities_kg_m3[n];
        ratios[bodies[n]] = ratio > 0.0 && isfinite(ratio) ? ratio : 1.0;
    }
    return true;
}

/* The conical shadow of a spherical body. */
#include "kernel.h"

#define SUN_RADIUS_M 695700e3
#define PI 3.141592653589793
#define SLICES 64 /* of a span that meets the penumbra, which lasts about 8 s in low orbit */

/* As seen from a spacecraft: the two discs' radii, and the angle between their centres. */
typedef struct {
    double sun_rad;
    double body_rad;
    double apart_rad;
} discs;

static double clamped(double cosine) {
    return fmax(-1.0, fmin(cosine, 1.0));
}

static discs discs_from(double body_radius_m, const double sun_m[3], const double r[3]) {
    const double to_sun_m[3] = {sun_m[0] - r[0], sun_m[1] - r[1], sun_m[2] - r[2]};
    const double distance_m = norm3(to_sun_m);
    const double radius_m = norm3(r);
    return (discs){SUN_RADIUS_M / distance_m, asin(clamped(body_radius_m / radius_m)),
                   acos(clamped(-dot3(r, to_sun_m) / (radius_m * distance_m)))};
}

static double lit_share(discs d) {
    const double a = d.sun_rad, b = d.body_rad, c = d.apart_rad;
    if (c >= a + b) {
        return 1.0;
    }
    if (c <= fabs(a - b)) {
        return b >= a ? 0.0 : 1.0 - b * b / (a * a);
    }
    const double x = (c * c + a * a - b * b) / (2.0 * c); /* from the Sun's centre to the chord */
    const double hidden = a * a * acos(clamped(x / a)) + b * b * acos(clamped((c - x) / b)) -
                          c * sqrt(fmax(0.0, a * a - x * x));
    return 1.0 - hidden / (PI * a * a);
}

void lit_shares(double body_radius_m, const double sun_m[3], double nodes_m[NODES][3],
                double shares[NODES]) {
    static const double WEIGHTS[NODES] = {5.0 / 18.0, 8.0 / 18.0, 5.0 / 18.0};
    const discs middle = discs_from(body_radius_m, sun_m, nodes_m[1]);
    const double chord_m[3] = {nodes_m[2][0] - nodes_m[0][0], nodes_m[2][1] - nodes_m[0][1],
                               nodes_m[2][2] - nodes_m[0][2]};
    /* The limb moves by no more than the path's length over the distance to it. */
    const double sweep_rad = norm3(chord_m) / (norm3(nodes_m[1]) * cos(middle.body_rad));
    const bool is_even = fabs(middle.apart_rad - middle.body_rad) > middle.sun_rad + sweep_rad;
    for (int node = 0; node < NODES; node++) {
        shares[node] = is_even ? lit_share(middle) : 0.0;
    }
    for (int slice = 0; slice < SLICES && !is_even; slice++) {
        const double x = ((slice + 0.5) / SLICES - 0.5) / NODE_OFFSET;
        const double basis[NODES] = {0.5 * x * (x - 1.0), 1.0 - x * x, 0.5 * x * (x + 1.0)};
        double r[3];
        for (int k = 0; k < 3; k++) {
            r[k] = basis[0] * nodes_m[0][k] + basis[1] * nodes_m[1][k] + basis[2] * nodes_m[2][k];
        }
        const double share = lit_share(discs_from(body_radius_m, sun_m, r));
        for (int node = 0; node < NODES; node++) {
            shares[node] += share * basis[node] / (SLICES * WEIGHTS[node]);
        }
    }
}

/* Spherical-harmonic gravity. Neither form has a singularity at the poles. */
#include "kernel.h"

/* Legendre polynomials and their slopes. A zonal field needs no turn to the body's axes. */
static inline void zonal(const gravity_field *field, const double r[3], double out[3]) {
    const double per_radius = 1.0 / sqrt(dot3(r, r));
    const double z = r[2] * per_radius;
    const double ratio = field->radius_m * per_radius;
    double outward = -1.0;
    double northward = 0.0;
    double power = ratio;
    double before = 1.0;
    double legendre = z;
    double slope = 1.0;
#pragma GCC unroll 15 /* which makes constants of all that depends on n */
    for (int n = 2; n <= MAX_DEGREE; n++) {
        if (n > field->degree) {
            break;
        }
        const double next = ((2 * n - 1) * z * legendre - (n - 1) * before) * (1.0 / n);
        slope = z * slope + n * legendre;
        before = legendre;
        legendre = next;
        power *= ratio;
        outward -= field->cosine[n][0] * power * ((n + 1) * legendre + z * slope);
        northward += field->cosine[n][0] * power * slope;
    }
    const double central = field->mu_m3_s2 * per_radius * per_radius;
    for (int k = 0; k < 3; k++) {
        out[k] = central * outward * per_radius * r[k];
    }
    out[2] += central * northward;
}

/* Cunningham's recursion on the solid harmonics, in the body's axes. */
static void full_field(const gravity_field *field, const double r[3], double out[3]) {
    double v[MAX_DEGREE + 2][MAX_DEGREE + 2];
    double w[MAX_DEGREE + 2][MAX_DEGREE + 2];
    const double scale = field->radius_m / dot3(r, r);
    const double x = r[0] * scale;
    const double y = r[1] * scale;
    const double z = r[2] * scale;
    const double ratio2 = field->radius_m * scale;
    v[0][0] = sqrt(ratio2);
    w[0][0] = 0.0;
    for (int m = 0; m <= field->order + 1; m++) {
        if (m > 0) {
            v[m][m] = (2 * m - 1) * (x * v[m - 1][m - 1] - y * w[m - 1][m - 1]);
            w[m][m] = (2 * m - 1) * (x * w[m - 1][m - 1] + y * v[m - 1][m - 1]);
        }
        for (int n = m + 1; n <= field->degree + 1; n++) {
            const double far = n >= m + 2 ? (n + m - 1) * ratio2 : 0.0;
            const int two_back = n >= m + 2 ? n - 2 : m;
            v[n][m] = ((2 * n - 1) * z * v[n - 1][m] - far * v[two_back][m]) / (n - m);
            w[n][m] = ((2 * n - 1) * z * w[n - 1][m] - far * w[two_back][m]) / (n - m);
        }
    }
    double sum[3] = {0.0, 0.0, 0.0};
    for (int n = field->degree; n >= 0; n--) { /* the smallest terms first */
        const double *const vn = v[n + 1];
        const double *const wn = w[n + 1];
        for (int m = 0; m <= n && m <= field->order; m++) {
            const double c = field->cosine[n][m];
            const double s = field->sine[n][m];
            if (m == 0) {
                sum[0] -= c * vn[1];
                sum[1] -= c * wn[1];
            } else {
                const double down = (n - m + 2) * (n - m + 1);
                sum[0] +=
                    0.5 * (down * (c * vn[m - 1] + s * wn[m - 1]) - c * vn[m + 1] - s * wn[m + 1]);
                sum[1] +=
                    0.5 * (down * (s * vn[m - 1] - c * wn[m - 1]) - c * wn[m + 1] + s * vn[m + 1]);
            }
            sum[2] -= (n - m + 1) * (c * vn[m] + s * wn[m]);
        }
    }
    for (int k = 0; k < 3; k++) {
        out[k] = sum[k] * field->mu_m3_s2 / (field->radius_m * field->radius_m);
    }
}

void gravity_at(const gravity_field *field, double time_s, const double position_m[3],
                double acceleration_m_s2[3]) {
    if (field->order == 0) {
        zonal(field, position_m, acceleration_m_s2);
        return;
    }
    const double c = cos(field->rotation_rad_s * time_s);
    const double s = sin(field->rotation_rad_s * time_s);
    const double fixed_m[3] = {c * position_m[0] + s * position_m[1],
                               c * position_m[1] - s * position_m[0], position_m[2]};
    double fixed_m_s2[3];
    full_field(field, fixed_m, fixed_m_s2);
    acceleration_m_s2[0] = c * fixed_m_s2[0] - s * fixed_m_s2[1];
    acceleration_m_s2[1] = c * fixed_m_s2[1] + s * fixed_m_s2[0];
    acceleration_m_s2[2] = fixed_m_s2[2];
}

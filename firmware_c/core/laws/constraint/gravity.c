/* Pines's form. In the direction cosines (s, t, u) of the position, each term of the potential is
 * a polynomial, so the poles are like anywhere else:
 *
 *     (mu / r) (R / r)^n  A_nm(u)  (C Re + S Im) (s + i t)^m
 *
 * A_nm is the m-th derivative of the Legendre polynomial of degree n. */
#include "gravity.h"

#define SIDE (FS_MAX_GRAVITY_DEGREE + 1u)

static size_t term_of(size_t degree, size_t order) {
    return degree * (degree + 1u) / 2u + order - 3u;
}

void fs_gravity_init(fs_gravity *gravity, const fs_gravity_config_packet *config) {
    fs_copy(&gravity->model, config, sizeof *config);
    for (size_t n = 2u; n <= FS_MAX_GRAVITY_DEGREE; n++) {
        size_t factorials = 1u; /* (n + m)! / (n - m)! */
        for (size_t m = 0u; m <= n; m++) {
            const size_t weight = (m == 0u ? 1u : 2u) * (2u * n + 1u);
            const double scale = fs_sqrt((double)weight / (double)factorials);
            gravity->model.cosine[term_of(n, m)] *= scale;
            gravity->model.sine[term_of(n, m)] *= scale;
            factorials *= (n + m + 1u) * (n - m);
        }
    }
}

void fs_gravity_advance(fs_gravity *gravity, double elapsed_s) {
    gravity->meridian =
        fs_sincos(gravity->model.meridian_rad + gravity->model.rotation_rad_s * elapsed_s);
}

static fs_cos_sin turned(fs_cos_sin a, fs_cos_sin by) {
    return (fs_cos_sin){a.cos * by.cos - a.sin * by.sin, a.sin * by.cos + a.cos * by.sin};
}

/* From A of degree n - 1 to degree n, in place. `before` carries A_(n-2),0. */
static void raise_degree(size_t n, double u, double legendre[SIDE + 1u], double *before) {
    const double zonal =
        ((double)(2u * n - 1u) * u * legendre[0] - (double)(n - 1u) * *before) / (double)n;
    legendre[n + 1u] = 0.0;
    for (size_t m = n; m > 0u; m--) {
        legendre[m] = u * legendre[m] + (double)(n + m - 1u) * legendre[m - 1u];
    }
    *before = legendre[0];
    legendre[0] = zonal;
}

fs_vec3 fs_gravity_m_s2(const fs_gravity *gravity, const fs_body *body, fs_vec3 position_m) {
    const fs_gravity_config_packet *const model = &gravity->model;
    const double per_radius = 1.0 / fs_norm(position_m);
    const double ratio = body->radius_m * per_radius;
    const fs_vec3 up = fs_scale(per_radius, position_m);

    fs_cos_sin power[SIDE]; /* (s + i t)^m, in the body's axes */
    power[0] = (fs_cos_sin){1.0, 0.0};
    power[1] = turned((fs_cos_sin){up.x, up.y},
                      (fs_cos_sin){gravity->meridian.cos, -gravity->meridian.sin});
    for (size_t m = 2u; m <= model->order; m++) {
        power[m] = turned(power[m - 1u], power[1]);
    }

    double legendre[SIDE + 1u];
    double before = 1.0;
    legendre[0] = up.z;
    legendre[1] = 1.0;
    legendre[2] = 0.0;

    /* In units of mu / r^2: the potential's slope by s, t and u, and the pull toward the centre. */
    fs_vec3 slope = fs_zero();
    double inward = 0.0;
    double falloff = ratio;
    for (size_t n = 2u; n <= model->degree; n++) {
        raise_degree(n, up.z, legendre, &before);
        falloff *= ratio;
        for (size_t m = 0u; m <= n && m <= model->order; m++) {
            const double c = falloff * model->cosine[term_of(n, m)];
            const double s = falloff * model->sine[term_of(n, m)];
            const double wave = c * power[m].cos + s * power[m].sin;
            slope.z += legendre[m + 1u] * wave;
            inward += (double)(n + m + 1u) * legendre[m] * wave;
            if (m > 0u) {
                const double size = (double)m * legendre[m];
                slope.x += size * (c * power[m - 1u].cos + s * power[m - 1u].sin);
                slope.y += size * (s * power[m - 1u].cos - c * power[m - 1u].sin);
            }
        }
    }
    const fs_cos_sin level = turned((fs_cos_sin){slope.x, slope.y}, gravity->meridian);
    const fs_vec3 pull = fs_sub((fs_vec3){level.cos, level.sin, slope.z},
                                fs_scale(1.0 + (inward + up.z * slope.z), up));
    return fs_scale(body->mu_m3_s2 * per_radius * per_radius, pull);
}

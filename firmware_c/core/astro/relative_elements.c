#include "relative_elements.h"

static void set_drift_slopes(fs_reference *reference, const fs_body *body) {
    const double n = reference->rates.mean_motion_rad_s;
    const double eta2 = 1.0 - reference->e * reference->e;
    const double eta = fs_sqrt(eta2);
    const double r_over_p = body->radius_m / (reference->at_epoch.mean.a_m * eta2);
    const double k = 0.75 * n * body->j2 * r_over_p * r_over_p;
    const double c = reference->inclination.cos;
    const double s = reference->inclination.sin;
    const double latitude_term = k * (3.0 * c * c - 1.0);
    const double node_term = -2.0 * k * c * s;
    /* Near the equator periapsis is counted from the reference's node, so our node's drift adds. */
    const double argp_term =
        k * (5.0 * c * c - 1.0) - (reference->is_equatorial ? 2.0 * k * c * c : 0.0);
    reference->dlambda_drift =
        (fs_rate_slopes){-1.5 * n - 3.5 * (1.0 + eta) * latitude_term,
                         (4.0 + 3.0 * eta) * latitude_term / eta2, -(8.0 + 6.0 * eta) * k * c * s};
    reference->diy_drift =
        (fs_rate_slopes){-3.5 * node_term, 4.0 * node_term / eta2, 2.0 * k * s * s};
    reference->argp_drift =
        (fs_rate_slopes){-3.5 * argp_term, 4.0 * argp_term / eta2, -10.0 * k * c * s};
}

bool fs_reference_init(fs_reference *reference, const fs_body *body,
                       const fs_configure_packet *config) {
    const double *const angles_rad = config->reference_angles_rad;
    const double e = config->reference_e;
    if (config->reference_a_m * (1.0 - e) <= body->radius_m || angles_rad[0] < 0.0 ||
        angles_rad[0] > FS_PI) {
        return false;
    }
    const fs_cos_sin periapsis = fs_sincos(angles_rad[2]);
    reference->at_epoch.mean =
        (fs_elements){config->reference_a_m, e * periapsis.cos, e * periapsis.sin,
                      angles_rad[0],         angles_rad[1],     angles_rad[2] + angles_rad[3]};
    reference->e = e;
    reference->argp_at_epoch_rad = angles_rad[2];
    reference->inclination = fs_sincos(angles_rad[0]);
    reference->is_equatorial = reference->inclination.sin < FS_EQUATORIAL_SIN_I;
    reference->cot_i =
        reference->is_equatorial ? 0.0 : reference->inclination.cos / reference->inclination.sin;
    reference->e_cot_i = e * reference->cot_i;
    reference->max_dlambda_m = FS_PI * config->reference_a_m;
    reference->max_diy_m = reference->max_dlambda_m * reference->inclination.sin;
    fs_secular_rates_of(body, &reference->at_epoch, &reference->rates);
    set_drift_slopes(reference, body);
    fs_reference_advance(reference, 0.0);
    return true;
}

void fs_reference_advance(fs_reference *reference, double since_epoch_s) {
    const fs_secular_rates *const rates = &reference->rates;
    const fs_elements *const first = &reference->at_epoch.mean;
    reference->periapsis =
        fs_sincos(reference->argp_at_epoch_rad + rates->argp_rad_s * since_epoch_s);
    reference->now.mean = (fs_elements){
        first->a_m,
        reference->e * reference->periapsis.cos,
        reference->e * reference->periapsis.sin,
        first->i_rad,
        fs_wrap(first->raan_rad + rates->raan_rad_s * since_epoch_s),
        fs_wrap(first->mean_arg_latitude_rad + rates->mean_arg_latitude_rad_s * since_epoch_s),
    };
}

void fs_roe_of(const fs_reference *reference, const fs_mean_elements *mean, fs_roe *roe) {
    const fs_elements *const origin = &reference->now.mean;
    const fs_elements *const orbit = &mean->mean;
    const double a_m = origin->a_m;
    const double node_rad = fs_wrap(orbit->raan_rad - origin->raan_rad);
    const double mean_arg_latitude_rad =
        orbit->mean_arg_latitude_rad - origin->mean_arg_latitude_rad;
    roe->m[FS_DA] = orbit->a_m - a_m;
    if (!reference->is_equatorial) {
        roe->m[FS_DLAMBDA] =
            a_m * fs_wrap(mean_arg_latitude_rad + reference->inclination.cos * node_rad);
        roe->m[FS_DEX] = a_m * (orbit->ex - origin->ex);
        roe->m[FS_DEY] = a_m * (orbit->ey - origin->ey);
        roe->m[FS_DIX] = a_m * (orbit->i_rad - origin->i_rad);
        roe->m[FS_DIY] = a_m * reference->inclination.sin * node_rad;
        return;
    }
    const bool is_prograde = reference->inclination.cos > 0.0;
    const double sense = is_prograde ? 1.0 : -1.0;
    const double equator_rad = is_prograde ? 0.0 : FS_PI;
    const fs_cos_sin node = fs_sincos(node_rad);
    const double from_equator_rad = orbit->i_rad - equator_rad;
    roe->m[FS_DLAMBDA] = a_m * fs_wrap(mean_arg_latitude_rad + sense * node_rad);
    roe->m[FS_DEX] = a_m * (orbit->ex * node.cos - sense * orbit->ey * node.sin - origin->ex);
    roe->m[FS_DEY] = a_m * (orbit->ey * node.cos + sense * orbit->ex * node.sin - origin->ey);
    roe->m[FS_DIX] = a_m * (from_equator_rad * node.cos - (origin->i_rad - equator_rad));
    roe->m[FS_DIY] = a_m * sense * from_equator_rad * node.sin;
}

void fs_mean_of_roe(const fs_reference *reference, const fs_roe *roe, fs_mean_elements *mean) {
    const fs_elements *const origin = &reference->now.mean;
    const double per_a = 1.0 / origin->a_m;
    const double ex = origin->ex + per_a * roe->m[FS_DEX];
    const double ey = origin->ey + per_a * roe->m[FS_DEY];
    fs_elements *const orbit = &mean->mean;
    *orbit = (fs_elements){origin->a_m + roe->m[FS_DA],
                           ex,
                           ey,
                           origin->i_rad + per_a * roe->m[FS_DIX],
                           origin->raan_rad,
                           origin->mean_arg_latitude_rad + per_a * roe->m[FS_DLAMBDA]};
    if (!reference->is_equatorial) {
        const double node_rad = per_a * roe->m[FS_DIY] / reference->inclination.sin;
        orbit->raan_rad += node_rad;
        orbit->mean_arg_latitude_rad -= reference->inclination.cos * node_rad;
        return;
    }
    const double sense = reference->inclination.cos > 0.0 ? 1.0 : -1.0;
    const double equator_rad = sense > 0.0 ? 0.0 : FS_PI;
    const double along_rad = sense * (orbit->i_rad - equator_rad);
    const double across_rad = per_a * roe->m[FS_DIY];
    const double node_rad = fs_atan2(across_rad, along_rad);
    const fs_cos_sin node = fs_sincos(sense * node_rad);
    orbit->ex = ex * node.cos + ey * node.sin;
    orbit->ey = ey * node.cos - ex * node.sin;
    orbit->i_rad = equator_rad + sense * fs_sqrt(along_rad * along_rad + across_rad * across_rad);
    orbit->raan_rad += node_rad;
    orbit->mean_arg_latitude_rad -= sense * node_rad;
}

void fs_roe_unwrap(const fs_reference *reference, fs_roe *difference) {
    const double a_m = reference->at_epoch.mean.a_m;
    if (!reference->is_equatorial && !fs_is_within(difference->m[FS_DIY], reference->max_diy_m)) {
        const double revolution_m =
            difference->m[FS_DIY] > 0.0 ? FS_TWO_PI * a_m : -FS_TWO_PI * a_m;
        difference->m[FS_DIY] -= revolution_m * reference->inclination.sin;
        difference->m[FS_DLAMBDA] -= revolution_m * reference->inclination.cos;
    }
    if (!fs_is_within(difference->m[FS_DLAMBDA], reference->max_dlambda_m)) {
        difference->m[FS_DLAMBDA] = a_m * fs_wrap(difference->m[FS_DLAMBDA] / a_m);
    }
}

void fs_burn_effect_at(const fs_reference *reference, const fs_mean_elements *mean,
                       fs_burn_effect *effect) {
    fs_elements orbit = mean->mean;
    if (reference->is_equatorial) { /* count the angles from the reference's node */
        const double node_rad = orbit.raan_rad - reference->now.mean.raan_rad;
        const double shift_rad = reference->inclination.cos > 0.0 ? node_rad : -node_rad;
        const fs_cos_sin shift = fs_sincos(shift_rad);
        orbit.ex = mean->mean.ex * shift.cos - mean->mean.ey * shift.sin;
        orbit.ey = mean->mean.ex * shift.sin + mean->mean.ey * shift.cos;
        orbit.mean_arg_latitude_rad += shift_rad;
    }
    fs_orbit_point point;
    fs_locate(&orbit, &point);
    fs_gauss(reference->rates.mean_motion_rad_s, orbit.ex, orbit.ey, reference->cot_i, &point,
             effect);
}

void fs_gauss(double mean_motion_rad_s, double ex, double ey, double cot_i,
              const fs_orbit_point *point, fs_burn_effect *effect) {
    const fs_cos_sin u = point->true_arg_latitude;
    const double p_s = point->eta / mean_motion_rad_s;           /* a p / h */
    const double r_s = p_s / (1.0 + point->e_cos_f);             /* a r / h */
    const double size_s = 2.0 * p_s / (point->eta * point->eta); /* 2 a^2 / h */
    const double per_1_eta = 1.0 / (1.0 + point->eta);
    const double node_s = r_s * u.sin * cot_i;
    fs_roe_clear(&effect->radial);
    effect->radial.m[FS_DA] = size_s * point->e_sin_f;
    effect->radial.m[FS_DLAMBDA] = -p_s * point->e_cos_f * per_1_eta - 2.0 * r_s * point->eta;
    effect->radial.m[FS_DEX] = p_s * u.sin;
    effect->radial.m[FS_DEY] = -p_s * u.cos;
    fs_roe_clear(&effect->transverse);
    effect->transverse.m[FS_DA] = size_s * (1.0 + point->e_cos_f);
    effect->transverse.m[FS_DLAMBDA] = (p_s + r_s) * point->e_sin_f * per_1_eta;
    effect->transverse.m[FS_DEX] = (p_s + r_s) * u.cos + r_s * ex;
    effect->transverse.m[FS_DEY] = (p_s + r_s) * u.sin + r_s * ey;
    fs_roe_clear(&effect->normal);
    effect->normal.m[FS_DEX] = node_s * ey;
    effect->normal.m[FS_DEY] = -node_s * ex;
    effect->normal.m[FS_DIX] = r_s * u.cos;
    effect->normal.m[FS_DIY] = r_s * u.sin;
}

void fs_roe_of_burn(const fs_burn_effect *effect, fs_vec3 delta_v_rtn_m_s, fs_roe *change) {
    for (size_t k = 0u; k < FS_ROE_COUNT; k++) { /* only a normal burn tilts the plane */
        change->m[k] = k >= FS_DIX ? 0.0
                                   : effect->radial.m[k] * delta_v_rtn_m_s.x +
                                         effect->transverse.m[k] * delta_v_rtn_m_s.y;
        if (k >= FS_DEX) {
            change->m[k] += effect->normal.m[k] * delta_v_rtn_m_s.z;
        }
    }
}

double fs_drift_m_s(const fs_reference *reference, const fs_rate_slopes *slopes,
                    const fs_roe *offset) {
    const fs_elements *const origin = &reference->now.mean;
    return slopes->by_da_per_s * offset->m[FS_DA] +
           slopes->by_de_per_s * (origin->ex * offset->m[FS_DEX] + origin->ey * offset->m[FS_DEY]) +
           slopes->by_dix_per_s * offset->m[FS_DIX];
}

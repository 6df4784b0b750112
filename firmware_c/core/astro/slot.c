#include "slot.h"

enum {
    CLASSICAL_DA,
    CLASSICAL_DE,
    CLASSICAL_DI,
    CLASSICAL_DRAAN,
    CLASSICAL_DARGP,
    CLASSICAL_DMEAN_ANOMALY
};

/* The eccentricity offset along and across the barycenter's periapsis, when its e is `e`. */
static fs_cos_sin eccentricity_offset(const fs_slot *slot, double e) {
    return (fs_cos_sin){(e + slot->de) * slot->dargp.cos - e, (e + slot->de) * slot->dargp.sin};
}

static void init_classical(fs_slot *slot, const fs_reference *reference, const double values[]) {
    const double a_m = reference->at_epoch.mean.a_m;
    const double draan_rad = fs_wrap(values[CLASSICAL_DRAAN]);
    double dargp_rad = values[CLASSICAL_DARGP];
    double dlambda_rad = dargp_rad + values[CLASSICAL_DMEAN_ANOMALY];
    fs_roe_clear(&slot->fixed);
    if (reference->is_equatorial) {
        const double sense = reference->inclination.cos > 0.0 ? 1.0 : -1.0;
        const double from_equator_rad =
            reference->at_epoch.mean.i_rad - (sense > 0.0 ? 0.0 : FS_PI);
        const fs_cos_sin node = fs_sincos(draan_rad);
        dargp_rad += sense * draan_rad;
        dlambda_rad += sense * draan_rad;
        slot->fixed.m[FS_DIX] =
            a_m * ((from_equator_rad + values[CLASSICAL_DI]) * node.cos - from_equator_rad);
        slot->fixed.m[FS_DIY] = a_m * sense * (from_equator_rad + values[CLASSICAL_DI]) * node.sin;
    } else {
        dlambda_rad += reference->inclination.cos * draan_rad;
        slot->fixed.m[FS_DIX] = a_m * values[CLASSICAL_DI];
        slot->fixed.m[FS_DIY] = a_m * reference->inclination.sin * draan_rad;
    }
    slot->fixed.m[FS_DA] = values[CLASSICAL_DA];
    slot->fixed.m[FS_DLAMBDA] = a_m * fs_wrap(dlambda_rad);
    slot->de = values[CLASSICAL_DE];
    slot->dargp = fs_sincos(dargp_rad);

    const fs_cos_sin offset = eccentricity_offset(slot, reference->e);
    const double size = fs_sqrt(offset.cos * offset.cos + offset.sin * offset.sin);
    slot->follows_own_periapsis =
        reference->e > FS_MIN_E_FOR_OWN_PERIAPSIS && reference->e > FS_MIN_E_OVER_OFFSET * size;
}

bool fs_slot_init(fs_slot *slot, const fs_reference *reference, const fs_body *body,
                  fs_slot_kind kind, const double values[FS_ROE_COUNT]) {
    const double a_m = reference->at_epoch.mean.a_m;
    double e;
    slot->turns = kind == FS_SLOT_KIND_CLASSICAL;
    if (slot->turns) {
        init_classical(slot, reference, values);
        e = fs_abs(reference->e + slot->de);
    } else {
        for (size_t k = 0u; k < FS_ROE_COUNT; k++) {
            slot->fixed.m[k] = values[k];
        }
        const double ex = reference->at_epoch.mean.ex + values[FS_DEX] / a_m;
        const double ey = reference->at_epoch.mean.ey + values[FS_DEY] / a_m;
        e = fs_sqrt(ex * ex + ey * ey);
    }
    return e < FS_MAX_SLOT_ECCENTRICITY &&
           (a_m + slot->fixed.m[FS_DA]) * (1.0 - e) > body->radius_m;
}

void fs_slot_offset(const fs_slot *slot, const fs_reference *reference, const fs_roe *occupant,
                    fs_roe *offset) {
    *offset = slot->fixed;
    if (!slot->turns) {
        return;
    }
    const fs_elements *const origin = &reference->now.mean;
    double barycenter_e = reference->e;
    fs_cos_sin periapsis = reference->periapsis;
    if (slot->follows_own_periapsis) {
        const double ex = origin->ex + occupant->m[FS_DEX] / origin->a_m;
        const double ey = origin->ey + occupant->m[FS_DEY] / origin->a_m;
        const double e = fs_sqrt(ex * ex + ey * ey);
        if (e > 0.0) {
            barycenter_e = e - slot->de;
            periapsis = (fs_cos_sin){(ex * slot->dargp.cos + ey * slot->dargp.sin) / e,
                                     (ey * slot->dargp.cos - ex * slot->dargp.sin) / e};
        }
    }
    const fs_cos_sin local = eccentricity_offset(slot, barycenter_e);
    offset->m[FS_DEX] = origin->a_m * (local.cos * periapsis.cos - local.sin * periapsis.sin);
    offset->m[FS_DEY] = origin->a_m * (local.cos * periapsis.sin + local.sin * periapsis.cos);
}

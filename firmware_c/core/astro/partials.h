/* How perifocal elements meet the state at one point of the orbit. They leave out J2, which is
 * a thousand times the rounding of single precision. */
#ifndef FS_PARTIALS_H
#define FS_PARTIALS_H

#include "anomaly.h"

/* What the in-plane elements do to the position: metres for each metre. */
static inline void fs_in_plane_partials(float e, float eta, fs_direction true_anomaly,
                                        float radial[FS_IN_PLANE_COUNT],
                                        float transverse[FS_IN_PLANE_COUNT]) {
    const float c = true_anomaly.cos;
    const float s = true_anomaly.sin;
    const float per_eta = 1.0f / eta;
    const float r_over_p = 1.0f / (1.0f + e * c);
    radial[FS_DA] = eta * eta * r_over_p;
    radial[FS_DLAMBDA] = e * s * per_eta;
    radial[FS_DEALONG] = -c;
    radial[FS_DEACROSS] = -s * per_eta;
    transverse[FS_DA] = 0.0f;
    transverse[FS_DLAMBDA] = (1.0f + e * c) * per_eta;
    transverse[FS_DEALONG] = (1.0f + r_over_p) * s;
    transverse[FS_DEACROSS] =
        -(e * (1.0f + eta * eta / (1.0f + eta)) + c * (2.0f + e * c)) * r_over_p * per_eta;
}

/* At the point where a spacecraft with these mean elements was, `age_s` ago. The rows give the
 * radial, transverse and normal position, and then the inertial velocity on those axes over the
 * mean motion. `by_burn_s` is Gauss's equations, for a burn along each of them. */
void fs_find_partials(const fs_reference *reference, const fs_mean_elements *mean, float age_s,
                      float rows[6][FS_ROE_COUNT], float by_burn_s[3][FS_ROE_COUNT]);

#endif

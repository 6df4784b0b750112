#include "half_spaces.h"

#define SWEEPS 16u
#define MIN_COSINE 1e-3f

void fs_add_half_space(fs_half_spaces *bounds, const fs_half_space *bound) {
    size_t place = bounds->count;
    bounds->count += bounds->count < FS_MAX_HALF_SPACES;
    for (; place > 0u && bounds->of[place - 1u].due_s > bound->due_s; place--) {
        if (place < FS_MAX_HALF_SPACES) {
            bounds->of[place] = bounds->of[place - 1u];
        }
    }
    if (place < FS_MAX_HALF_SPACES) {
        bounds->of[place] = *bound;
    }
}

/* Hildreth's method: each bound in turn adjusts its own Lagrange multiplier. */
fs_vec3f fs_nearest_allowed_m_s(const fs_half_spaces *bounds, fs_vec3f wanted_m_s) {
    float multipliers_m_s[FS_MAX_HALF_SPACES];
    fs_vec3f burn_m_s = wanted_m_s;
    fs_clear(multipliers_m_s, sizeof multipliers_m_s);
    for (size_t sweep = 0u; sweep < SWEEPS; sweep++) {
        for (size_t n = bounds->count; n-- > 0u;) {
            const fs_half_space *const bound = &bounds->of[n];
            const float push_m_s =
                fs_maxf(-multipliers_m_s[n], bound->min_m_s - fs_dotf(bound->normal, burn_m_s));
            multipliers_m_s[n] += push_m_s;
            burn_m_s = fs_add_scaledf(burn_m_s, push_m_s, bound->normal);
        }
    }
    return burn_m_s;
}

float fs_nearest_along_m_s(const fs_half_spaces *bounds, fs_vec3f direction, float wanted_m_s) {
    float least_m_s = 0.0f;
    float size_m_s = wanted_m_s;
    for (size_t n = 0u; n < bounds->count; n++) {
        const float cosine = fs_dotf(bounds->of[n].normal, direction);
        if (cosine > MIN_COSINE) {
            least_m_s = fs_maxf(least_m_s, bounds->of[n].min_m_s / cosine);
        } else if (cosine < -MIN_COSINE) {
            size_m_s = fs_minf(size_m_s, bounds->of[n].min_m_s / cosine);
        }
    }
    return fs_maxf(least_m_s, size_m_s);
}

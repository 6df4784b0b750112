#include "detour.h"

#define WINDOW_RAD 3.0
#define SETTLING_RAD 12.0 /* feedback needs this long to reach a new offset */
#define RETURN_RAD 18.0
#define TILT_RETURN_RAD 5.0 /* the last part of that */
#define MIN_PROGRESS 0.75
#define WIDENING 1.7 /* of the keep-out, for the pair */
#define TIE 0.1      /* of the keep-out: slots that are parted by less are not parted */
#define MAX_WIDENINGS 3u
#define ARRIVED 0.2 /* of the keep-out */

/* Along the vectors that already part the two slots, so that the totals stay parallel. But if it is
 * the eccentricity vector that must change sides, half across them, to get round. */
static void widen(fs_detour *detour, double clear_m, const fs_roe *error,
                  const fs_blocker *blocker) {
    const double *const m = blocker->slot_from_ours.m;
    const double *const e = error->m;
    const double sense =
        m[FS_DEX] * m[FS_DIX] + m[FS_DEY] * m[FS_DIY] < -TIE * clear_m * clear_m ? -1.0 : 1.0;
    const double nudge_m = (blocker->has_lower_index ? TIE : -TIE) * clear_m;
    fs_vec3 away = {-(m[FS_DEX] + sense * m[FS_DIX]), nudge_m - (m[FS_DEY] + sense * m[FS_DIY]),
                    0.0};
    if (e[FS_DEX] * e[FS_DEX] + e[FS_DEY] * e[FS_DEY] > e[FS_DLAMBDA] * e[FS_DLAMBDA]) {
        away = (fs_vec3){away.x - away.y, away.x + away.y, 0.0};
    }
    const double step_size_m = (blocker->gives_way_too ? 0.5 : 1.0) * WIDENING * clear_m;
    const fs_vec3 step_m = fs_scale(step_size_m / fs_max(fs_norm(away), 1e-9), away);
    detour->offset.m[FS_DEX] += step_m.x;
    detour->offset.m[FS_DEY] += step_m.y;
    detour->offset.m[FS_DIX] += sense * step_m.x;
    detour->offset.m[FS_DIY] += sense * step_m.y;
    detour->widenings++;
    detour->return_rad = 0.0;
}

/* The eccentricity vector goes first: while it shrinks the pair swings close along the track, and
 * needs the inclination vector to stay apart. */
static void ease_back(fs_detour *detour, double tick_rad) {
    const bool is_first_part = detour->return_rad > TILT_RETURN_RAD;
    const double left_rad = detour->return_rad - (is_first_part ? TILT_RETURN_RAD : 0.0);
    double *const vector_m = &detour->offset.m[is_first_part ? FS_DEX : FS_DIX];
    const double kept = fs_max(0.0, 1.0 - tick_rad / left_rad);
    vector_m[0] *= kept;
    vector_m[1] *= kept;
    detour->return_rad -= tick_rad;
}

bool fs_detour_update(fs_detour *detour, double tick_rad, double clear_m, const fs_roe *error,
                      const fs_blocker *blocker) {
    if (blocker == NULL && detour->widenings == 0u && detour->left_rad <= 0.0) {
        return false;
    }
    const double error_m = fs_sqrt(fs_roe_dot(error, error));
    if (detour->left_rad <= 0.0) {
        detour->left_rad = WINDOW_RAD;
        detour->blocked_rad = 0.0;
        detour->first_error_m = error_m;
    }
    detour->left_rad -= tick_rad;
    detour->blocked_rad += blocker != NULL && detour->left_rad < WINDOW_RAD ? tick_rad : 0.0;
    if (detour->return_rad > 0.0 && blocker == NULL) {
        if (detour->return_rad <= tick_rad) {
            fs_clear(detour, sizeof *detour);
            return true;
        }
        ease_back(detour, tick_rad);
    } else if (detour->widenings > 0u && blocker == NULL && error_m < ARRIVED * clear_m) {
        detour->return_rad = RETURN_RAD;
    }
    if (detour->left_rad > 0.0) {
        return false;
    }
    const bool is_stuck = blocker != NULL && detour->blocked_rad > 0.5 * WINDOW_RAD &&
                          error_m > MIN_PROGRESS * detour->first_error_m;
    if (!is_stuck || detour->widenings >= MAX_WIDENINGS) {
        return false;
    }
    widen(detour, clear_m, error, blocker);
    detour->left_rad = SETTLING_RAD;
    detour->blocked_rad = 0.0;
    detour->first_error_m = error_m;
    return true;
}

#include "surroundings.h"

#define NEWS_INTERVALS 12.0f /* of the fixes: a track may rest for ten */
#define FAR_M 1e9f

void fs_note_keep_outs(fs_law_keep_outs *keep_outs, const fs_spheres *spheres, size_t about) {
    keep_outs->count = 0u;
    keep_outs->about = (uint8_t)about;
    for (size_t n = 0u; spheres != NULL && n < spheres->count; n++) {
        if (spheres->of[n].keep_out) {
            keep_outs->centres_m[keep_outs->count] = fs_to_single(spheres->of[n].centre_m);
            keep_outs->radii_m[keep_outs->count++] = (float)spheres->of[n].radius_m;
        }
    }
}

bool fs_get_obstacle(const fs_surroundings *around, size_t number, fs_obstacle *obstacle) {
    const fs_setup *const setup = around->tick->setup;
    fs_clear(&obstacle->limit, sizeof obstacle->limit);
    obstacle->subject = fs_obstacle_subject(around, number);
    obstacle->limit.radius_m = (float)setup->guard.keep_out_m;
    if (number >= setup->config.formation_size) {
        obstacle->limit.centre_m =
            around->keep_outs->centres_m[number - setup->config.formation_size];
        obstacle->limit.radius_m =
            around->keep_outs->radii_m[number - setup->config.formation_size];
    }
    return obstacle->limit.radius_m > 0.0f &&
           fs_coast_of(around->navigation, obstacle->subject, &obstacle->coast);
}

void fs_find_chief_orbit(const fs_surroundings *around, fs_chief_orbit *chief) {
    const fs_own_orbit *const own = &around->navigation->own;
    fs_chief_orbit_init(chief, &own->reference, &own->drift, &own->elements,
                        fs_since_epoch_s(around->tick));
}

float fs_room_m(const fs_chief_orbit *chief, const fs_obstacle *obstacle, float within_s) {
    const fs_coast_limit now = {obstacle->limit.centre_m,
                                obstacle->limit.radius_m,
                                0.0f,
                                0.0f,
                                fs_maxf(within_s, 1e-3f / chief->anomaly_rad_s),
                                false};
    return fs_nearest_pass(chief, &obstacle->coast, &now, NULL, FAR_M).gap_m;
}

float fs_news_s(const fs_surroundings *around) {
    return (float)around->tick->setup->guard.crosslink_delay_s +
           NEWS_INTERVALS * around->navigation->scales.fix_interval_s;
}

bool fs_expects_tracks(const fs_surroundings *around) {
    const fs_tick *const tick = around->tick;
    return fs_has_keep_out(tick->setup) &&
           (float)fs_seconds(tick->time_ns - around->navigation->began_ns) <= fs_news_s(around) &&
           fs_missing_mask(around->navigation) != 0u;
}

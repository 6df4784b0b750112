#include "link_reach.h"

#include "locate.h"
#include "navigation.h"

#define GRAZING_SHARE (1.0f / 64.0f) /* of the body's radius, above which a link must pass */
#define EDGE 0.03f                   /* of the range, or of our height above the limb */
#define WELL_BEYOND 1.25f            /* times the range */
#define SIGMAS 3.0f
#define MIN_SILENT_TICKS 2
#define MAX_SILENT_TICKS 10

uint32_t fs_out_of_reach_at_start(const fs_tick *tick) {
    const fs_guard_config_packet *const config = &tick->setup->guard;
    if (tick->time_ns - tick->setup->epoch_ns <= tick->setup->config.step_ns) {
        return config->out_of_reach_mask;
    }
    return config->links_change != 0u ? ~0u : 0u;
}

static bool is_behind_limb(const fs_navigation *navigation, fs_vec3f apart_m, float error_m) {
    const fs_vec3f own_m = fs_to_single(navigation->own.inertial.position_m);
    const fs_vec3f other_m = fs_addf(own_m, apart_m);
    const float body_m = (float)navigation->setup->body.radius_m;
    const float lower_m = fs_minf(fs_normf(own_m), fs_normf(other_m));
    const float limb_m = body_m + fs_minf(GRAZING_SHARE * body_m, 0.5f * (lower_m - body_m));
    const float lowest_m = fs_normf(fs_betweenf(own_m, other_m, fs_nearest_share(own_m, other_m)));
    return lowest_m - error_m < limb_m + EDGE * (lower_m - limb_m);
}

/* A vague track is no excuse: its error counts for little. */
static bool has_left_reach(fs_navigation *navigation, size_t subject) {
    const fs_guard_config_packet *const config = &navigation->setup->guard;
    const fs_track *const track = fs_locate_track(navigation, subject);
    if (!track->is_known) { /* it was heard too briefly */
        return config->links_change != 0u;
    }
    const fs_vec3f apart_m = fs_to_single(track->relative.position_m);
    const float range_m = fs_normf(apart_m);
    const float error_m = fs_minf(SIGMAS * fs_position_sigma_m(track), 0.25f * range_m);
    return (config->link_range_m > 0.0f &&
            range_m + error_m > (1.0f - EDGE) * config->link_range_m) ||
           (config->limb_blocks != 0u && is_behind_limb(navigation, apart_m, error_m));
}

static bool is_well_beyond(fs_navigation *navigation, size_t subject) {
    const float range_m = navigation->setup->guard.link_range_m;
    if (!(range_m > 0.0f)) {
        return false;
    }
    const fs_track *const track = fs_locate_track(navigation, subject);
    return track->is_known &&
           fs_normf(fs_to_single(track->relative.position_m)) > WELL_BEYOND * range_m;
}

/* One at the edge of our reach may soon be back. So it is judged only from the tick before it
 * would count as lost, and for as long again. */
void fs_follow_reach(fs_navigation *navigation, const fs_tick *tick, uint32_t claimed_mask) {
    const fs_setup *const setup = tick->setup;
    const uint32_t table = ~0u >> (FS_MAX_SPACECRAFT - setup->config.formation_size);
    navigation->out_of_reach_mask &= table & ~fs_bit(setup->self) & ~setup->camera.silent_mask;
    for (uint32_t left = navigation->out_of_reach_mask & claimed_mask; left != 0u;
         left &= left - 1u) {
        const size_t j = fs_lowest_bit(left);
        const fs_track_filter *const filter = &navigation->filters[j];
        if (filter->stage == FS_TRACK_CONFIRMED ||
            filter->is_disbelieved) { /* it is no longer new */
            navigation->out_of_reach_mask &= ~fs_bit(j);
        }
    }
    const uint32_t unheard =
        table & ~claimed_mask & ~fs_bit(setup->self) & ~setup->camera.silent_mask;
    if (unheard == 0u || !navigation->own.is_known ||
        (setup->guard.limb_blocks == 0u && !(setup->guard.link_range_m > 0.0f))) {
        return;
    }
    const int64_t step_ns = setup->config.step_ns;
    const int64_t delay_ns = (int64_t)(1e9f * fs_minf((float)setup->guard.crosslink_delay_s, 1e9f));
    const int64_t spare_ns = MAX_SILENT_TICKS * step_ns;
    const int64_t lost_ns = setup->config.max_age_ns < delay_ns + spare_ns
                                ? setup->config.max_age_ns
                                : delay_ns + spare_ns;
    for (uint32_t left = unheard; left != 0u; left &= left - 1u) {
        const size_t j = fs_lowest_bit(left);
        const fs_track_filter *const filter = &navigation->filters[j];
        const int64_t silent_ns = tick->time_ns - filter->burns.told_ns;
        const bool has_other_sensor = filter->stage != FS_TRACK_EMPTY &&
                                      filter->sensor != FS_SENSOR_CROSSLINK &&
                                      filter->measured_ns > filter->burns.told_ns;
        if (!filter->burns.has_told || has_other_sensor || silent_ns > lost_ns + spare_ns) {
            continue;
        }
        if (silent_ns > lost_ns - step_ns
                ? has_left_reach(navigation, j)
                : silent_ns > delay_ns + MIN_SILENT_TICKS * step_ns - step_ns / 2 &&
                      is_well_beyond(navigation, j)) {
            fs_forget_track(navigation, j);
            navigation->out_of_reach_mask |= fs_bit(j);
            fs_raise(tick->reporter, FS_EVENT_NEIGHBOUR_OUT_OF_REACH, j, 0.0);
        }
    }
}

uint32_t fs_out_of_reach_mask(const fs_navigation *navigation) {
    return navigation->out_of_reach_mask;
}

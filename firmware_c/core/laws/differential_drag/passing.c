/* Which spacecraft may pass each other along the track, and what each pair must do to be safe.
 *
 * A pair's drift is its radial separation, so it is safe to stop short or to go by fast. Pairs that
 * chose for themselves could ask the impossible of a third spacecraft. So all are put in one order,
 * and each pair needs only that the later one flies somewhat more drag than the earlier. */
#include "avoidance.h"

#define WIDE_RADII 1.5f    /* of eccentricity vector */
#define PLANNED_SHARE 0.7f /* of the authority, which a crowd divides between its gaps */
#define BRAKING_SHARE 0.8f /* likewise, however many gaps a pair spans */
#define BARE_SHARE 0.85f   /* of the passing speed: what is left without the margin */
#define MIN_SPARE 0.02f
#define USEFUL_SPARE 0.2f
#define WIDE_PASSING_SHARE 0.7f /* of the radius: timing does the rest */
#define HOPELESS_STOP 3.0f      /* times the room, at the planned braking */
#define ABORT_RATIO 1.4f /* of the planned acceleration: a pass that needs more is given up */

/* Beside one that does not cooperate, the other has only the levels on either side of its level. */
static void share_authority(const fs_drag_member *first, const fs_drag_member *second,
                            float authority_m, fs_obstacle *obstacle) {
    const float share = PLANNED_SHARE / fs_maxf(1.0f, fs_maxf(first->crowd, second->crowd));
    const float gaps =
        fs_maxf(1.0f, obstacle->side * (float)((int)second->order - (int)first->order));
    float closing = 1.0f;
    float braking = 1.0f;
    if (!first->cooperates || !second->cooperates) {
        const float level = first->cooperates ? second->fixed_level : first->fixed_level;
        closing = (obstacle->side > 0.0f) == first->cooperates ? 1.0f - level : level;
        braking = 1.0f - closing;
    }
    obstacle->can_close = closing > USEFUL_SPARE;
    obstacle->closing_m = authority_m * share * fs_maxf(MIN_SPARE, closing);
    obstacle->max_braking_m = authority_m * fs_maxf(MIN_SPARE, braking);
    obstacle->braking_m =
        obstacle->max_braking_m * BRAKING_SHARE * fs_minf(1.0f, gaps * share / PLANNED_SHARE);
}

/* A narrow relative orbit is in the way as a whole. Of a wide one only an end is: the one that the
 * pair is nearest to, or must leave by. */
void fs_find_obstacle(const fs_drag_member members[], size_t one, size_t other, float authority_m,
                      fs_obstacle *obstacle) {
    const fs_drag_member *const first = &members[one];
    const fs_drag_member *const second = &members[other];
    const fs_relative_orbit orbit = fs_orbit_between(&first->orbit, &second->orbit);
    const float radius_m = fs_maxf(first->radius_m, second->radius_m);
    const float de_m = fs_amplitude_m(orbit.e);
    obstacle->is_blocked = fs_passive_clearance_m(&orbit) < radius_m;
    obstacle->is_wide = de_m > WIDE_RADII * radius_m;
    obstacle->is_agreed = ((first->passing_mask >> other | second->passing_mask >> one) & 1u) != 0u;

    const float swing_m = obstacle->is_wide ? 0.0f : de_m;
    const float end_m = 2.0f * (de_m - swing_m);
    const float destination_m = second->destination_m - first->destination_m;
    obstacle->is_within = fs_absf(orbit.dlambda_m) < end_m;
    const bool is_leaving = obstacle->is_within && fs_absf(destination_m) > end_m;
    const float middle_m = end_m * fs_signf(is_leaving ? destination_m : orbit.dlambda_m);
    const float half_m = fs_maxf(first->along_radius_m, second->along_radius_m) + 2.0f * swing_m;
    const float side = fs_signf(orbit.dlambda_m - middle_m);
    obstacle->side = side;
    obstacle->speed_m = FS_DRIFT_PER_DA * side * orbit.da_m;
    obstacle->room_m =
        side * (orbit.dlambda_m - middle_m) - half_m -
        fs_maxf(0.0f, obstacle->speed_m) * fs_maxf(first->notice_rad, second->notice_rad);
    obstacle->passing_m =
        FS_DRIFT_PER_DA * (obstacle->is_wide ? WIDE_PASSING_SHARE * radius_m : radius_m + swing_m);
    obstacle->beyond_m = side * (destination_m - middle_m);
    share_authority(first, second, authority_m, obstacle);
    obstacle->run_m = obstacle->passing_m * obstacle->passing_m / obstacle->closing_m;
}

/* Twice the room that it needs to reach a share of the passing speed. */
static float run_up_m(const fs_obstacle *obstacle, float share) {
    const float passing_m = share * obstacle->passing_m;
    return (passing_m * passing_m - obstacle->speed_m * obstacle->speed_m) / obstacle->closing_m;
}

/* A pass that is a little slow only uses up its margin, but a stop that is a little long does not.
 * So the two are compared at the bare speed. */
bool fs_should_pass(const fs_obstacle *obstacle, float authority_m) {
    const float span_m = 2.0f * obstacle->room_m;
    const float speed_m = obstacle->speed_m;
    const float to_pass_m = run_up_m(obstacle, 1.0f);
    const float to_stop_m = speed_m * speed_m / obstacle->braking_m;
    const bool is_easier = run_up_m(obstacle, BARE_SHARE) < to_stop_m;
    if (obstacle->beyond_m < 0.0f) {
        const float ratio = obstacle->is_agreed ? ABORT_RATIO : 1.0f;
        return speed_m > 0.0f
                   ? is_easier || to_pass_m < ratio * span_m
                   : obstacle->run_m < ratio * (span_m + speed_m * speed_m / authority_m);
    }
    if (speed_m <= 0.0f) {
        return false;
    }
    /* With a destination so far off, passing stays open to it, and it may come in at any speed. */
    if (obstacle->beyond_m > obstacle->run_m && to_pass_m < 0.5f * span_m) {
        return true;
    }
    return is_easier && (fs_is_too_fast_to_stop(obstacle) || to_stop_m > HOPELESS_STOP * span_m);
}

static size_t list_from_rear(const fs_drag_member members[], uint32_t mask, uint8_t list[]) {
    size_t count = 0u;
    for (uint32_t left = mask; left != 0u; left &= left - 1u) {
        const size_t j = fs_lowest_bit(left);
        size_t k = count++;
        for (; k > 0u && members[list[k - 1u]].orbit.dlambda_m > members[j].orbit.dlambda_m; k--) {
            list[k] = list[k - 1u];
        }
        list[k] = (uint8_t)j;
    }
    return count;
}

/* An insertion sort, from the front: each moves up the list as far as it should pass. */
void fs_find_passing_order(fs_drag_member members[], uint32_t mask, uint32_t crowd_mask,
                           size_t self, float authority_m, fs_passing_order *order) {
    uint8_t list[FS_MAX_SPACECRAFT];
    fs_clear(list, sizeof list);
    const size_t count = list_from_rear(members, mask, list);
    float all_gaps = 0.0f;
    float gaps_behind = 0.0f;
    fs_clear(order, sizeof *order);
    for (size_t from = count; from-- > 0u;) {
        const uint8_t rear = list[from];
        for (size_t k = from + 1u; k < count; k++) {
            const uint8_t front = list[k];
            const uint32_t pair = fs_bit(rear) | fs_bit(front);
            fs_obstacle obstacle;
            fs_find_obstacle(members, rear, front, authority_m, &obstacle);
            const bool is_free = obstacle.is_within || !obstacle.is_blocked;
            if (!is_free && !fs_should_pass(&obstacle, authority_m)) {
                if (obstacle.beyond_m < 0.0f && obstacle.can_close &&
                    (pair & (crowd_mask | fs_bit(self))) != 0u) {
                    all_gaps += 1.0f;
                    gaps_behind += members[front].orbit.dlambda_m <= 0.0f ? 1.0f
                                   : members[rear].orbit.dlambda_m < 0.0f ? 0.5f
                                                                          : 0.0f;
                    order->cramped_mask |= pair & ~fs_bit(self);
                }
                break;
            }
            order->passing_mask |= (pair & fs_bit(self)) != 0u ? pair : 0u;
            list[k - 1u] = front;
            list[k] = rear;
        }
    }
    for (size_t k = 0u; k < count; k++) {
        members[list[k]].order = (uint8_t)k;
    }
    order->spreading_level = all_gaps > 0.0f ? gaps_behind / all_gaps : 0.0f;
}

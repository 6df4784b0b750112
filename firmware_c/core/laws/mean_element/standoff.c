#include "standoff.h"

#define SIGMAS 3.0f
#define RELEASE 0.7f    /* of the room, so that it does not come and go */
#define KEEP_OUTS 2.0f  /* across the track */
#define PARALLAX 0.002f /* of the range: ten times a usual camera's noise */
#define MIN_ROOM 0.25f  /* of the slot's size */
#define OVERSHOOT 0.3f  /* of the room */
#define MIN_OVERSHOOT_M 10.0f

static float length_m(float x_m, float y_m) {
    return fs_sqrtf(x_m * x_m + y_m * y_m);
}

/* A lower bound on D'Amico's least distance in the radial and normal plane. */
static float separation_m(const float m[FS_ROE_COUNT]) {
    const float sizes_m = length_m(length_m(m[FS_DEX], m[FS_DEY]), length_m(m[FS_DIX], m[FS_DIY]));
    return fs_absf(m[FS_DEX] * m[FS_DIX] + m[FS_DEY] * m[FS_DIY]) / fs_maxf(sizes_m, 1.0f);
}

/* The vectors keep the directions that they have, which costs least. `apart_m` is the target's
 * elements less ours. */
static void begin(fs_standoff *standoff, const float apart_m[FS_ROE_COUNT]) {
    const float de_m = length_m(apart_m[FS_DEX], apart_m[FS_DEY]);
    standoff->is_ahead = apart_m[FS_DLAMBDA] < 0.0f;
    standoff->de[0] = de_m > 0.0f ? -apart_m[FS_DEX] / de_m : 0.0f;
    standoff->de[1] = de_m > 0.0f ? -apart_m[FS_DEY] / de_m : 1.0f;
    standoff->di_opposes =
        standoff->de[0] * apart_m[FS_DIX] + standoff->de[1] * apart_m[FS_DIY] > 0.0f;
    standoff->farthest_m = fs_absf(apart_m[FS_DLAMBDA]);
}

void fs_stand_off(fs_standoff *standoff, const fs_view *view, fs_guidance *out, fs_roe *aim) {
    const uint32_t targets = view->silent_mask & view->weighted_mask & ~fs_bit(view->index);
    const size_t target = targets != 0u ? fs_lowest_bit(targets) : FS_NO_SUBJECT;
    fs_roe opinion;
    fs_roe apart;
    float age_s;
    if (!view->has_thruster || !fs_silent_opinion(view, target, &opinion) ||
        !fs_track_elements(view->navigation, target, &apart, &age_s)) {
        return;
    }
    float apart_m[FS_ROE_COUNT];
    float slot_m[FS_ROE_COUNT]; /* ours less the target's */
    float sigma_m[FS_ROE_COUNT];
    for (size_t k = 0u; k < FS_ROE_COUNT; k++) {
        apart_m[k] = (float)apart.m[k];
        slot_m[k] = (float)(aim->m[k] - (view->own->elements.m[k] + apart.m[k] - opinion.m[k]));
    }
    (void)fs_element_sigmas(view->navigation, target, 0.0, sigma_m);
    const float keep_out_m = (float)view->keep_out_m;
    const float unsure_m = SIGMAS * sigma_m[FS_DLAMBDA];
    const float swing_m = 2.0f * length_m(slot_m[FS_DEX], slot_m[FS_DEY]);
    /* Along the track or, for a slot that circles the target, a share of that circle. */
    const float room_m = fs_maxf(fs_absf(slot_m[FS_DLAMBDA]) - swing_m - keep_out_m,
                                 MIN_ROOM * fs_sqrtf(fs_length2(slot_m) + fs_length2(&slot_m[3])));
    standoff->overshoot_m = fs_maxf(OVERSHOOT * room_m, MIN_OVERSHOOT_M);
    const bool is_active = unsure_m > (standoff->is_active ? RELEASE : 1.0f) * room_m;
    if (is_active != standoff->is_active) {
        begin(standoff, apart_m);
        standoff->is_active = is_active;
        fs_send_event(out, is_active ? FS_EVENT_STANDOFF_BEGAN : FS_EVENT_STANDOFF_ENDED, target,
                      (double)sigma_m[FS_DLAMBDA]);
    }
    if (!is_active) {
        return;
    }
    const float across_m = KEEP_OUTS * keep_out_m + PARALLAX * fs_absf(apart_m[FS_DLAMBDA]) +
                           SIGMAS * fs_maxf(fs_maxf(sigma_m[FS_DEALONG], sigma_m[FS_DEACROSS]),
                                            fs_maxf(sigma_m[FS_DIX], sigma_m[FS_DIY]));
    if (separation_m(slot_m) < across_m) {
        for (size_t k = 0u; k < 2u; k++) {
            const float part_m = across_m * standoff->de[k];
            aim->m[FS_DEX + k] += (double)(part_m - slot_m[FS_DEX + k]);
            aim->m[FS_DIX + k] +=
                (double)((standoff->di_opposes ? -part_m : part_m) - slot_m[FS_DIX + k]);
        }
    }
    const float side = standoff->is_ahead ? 1.0f : -1.0f;
    const float short_m =
        fs_maxf(side * slot_m[FS_DLAMBDA],
                fs_minf(standoff->farthest_m, unsure_m + keep_out_m + 2.0f * across_m));
    aim->m[FS_DLAMBDA] += (double)(side * short_m - slot_m[FS_DLAMBDA]);
}

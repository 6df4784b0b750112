#include "ranging.h"

#define MIN_SIN_ELEVATION 0.1f /* lower satellites are weighted as this one */
#define GROUND_MASK_SIN 0.17f  /* ten degrees */
#define ORBIT_MASK_SIN -0.05f  /* a lower ray dips through the thick of the ionosphere */
#define MAX_CLOCK_M 1.5e6      /* five milliseconds */
#define FLATTENING 3.3528107e-3f
#define DRY_DELAY_M 2.3f /* of the troposphere, at the zenith and at sea level */
#define WET_DELAY_M 0.1f
#define DRY_HEIGHT_M 8400.0f
#define WET_HEIGHT_M 2500.0f
#define LOWEST_GROUND_M 1000.0f /* below the ellipsoid */

float fs_noise_growth(float sin_elevation) {
    return 1.0f / fs_maxf(MIN_SIN_ELEVATION, sin_elevation);
}

/* Lear's function, which is for a receiver in low orbit. */
float fs_obliquity(float sin_elevation) {
    const float sine = fs_maxf(0.0f, sin_elevation);
    return 2.037f / (fs_sqrtf(sine * sine + 0.076f) + sine);
}

/* Of a standard atmosphere. */
static float zenith_delay_m(const fs_body *body, fs_vec3 position_m) {
    const float sine = fs_unitf(fs_to_single(position_m)).z;
    const float height_m = (float)(fs_norm(position_m) - body->radius_m) +
                           (float)body->radius_m * FLATTENING * sine * sine;
    const float above_m = fs_maxf(0.0f, height_m + LOWEST_GROUND_M);
    return DRY_DELAY_M * fs_decay(above_m / DRY_HEIGHT_M) /
               fs_decay(LOWEST_GROUND_M / DRY_HEIGHT_M) +
           WET_DELAY_M * fs_decay(above_m / WET_HEIGHT_M) /
               fs_decay(LOWEST_GROUND_M / WET_HEIGHT_M);
}

/* To where the satellite was when the signal left it. `rate` is the range's, over light's speed. */
static double range_m(const fs_body *body, const fs_gnss_epoch_packet *epoch, size_t channel,
                      const fs_state *receiver, fs_vec3f *direction, float *rate) {
    const float per_light_s_m = (float)(1.0 / FS_LIGHT_M_S);
    const fs_vec3 satellite_m = fs_vec3_of(&epoch->positions_m[3u * channel]);
    const fs_vec3f velocity_m_s = fs_vec3f_of(&epoch->velocities_m_s[3u * channel]);
    const fs_vec3 apart_m = fs_sub(satellite_m, receiver->position_m);
    const fs_vec3f roughly_m = fs_to_single(apart_m);
    const float light_s =
        (fs_normf(roughly_m) - fs_dotf(roughly_m, velocity_m_s) * per_light_s_m) * per_light_s_m;
    const fs_vec3f outward_m = fs_to_single(satellite_m);
    const float gravity_m_s2 = (float)body->mu_m3_s2 / fs_maxf(1.0f, fs_dotf(outward_m, outward_m));
    const fs_vec3f back_m =
        fs_add_scaledf(fs_scalef(light_s, velocity_m_s), 0.5f * gravity_m_s2 * light_s * light_s,
                       fs_unitf(outward_m));
    *direction = fs_unitf(fs_subf(roughly_m, back_m));
    *rate = per_light_s_m *
            fs_dotf(*direction, fs_subf(velocity_m_s, fs_to_single(receiver->velocity_m_s)));
    return fs_norm(fs_sub(apart_m, fs_to_double(back_m)));
}

static float median(const float values[], uint32_t mask) {
    for (uint32_t left = mask; left != 0u; left &= left - 1u) {
        const size_t n = fs_lowest_bit(left);
        size_t below = 0u;
        for (uint32_t others = mask; others != 0u; others &= others - 1u) {
            const size_t k = fs_lowest_bit(others);
            below += values[k] < values[n] || (k < n && values[k] <= values[n]) ? 1u : 0u;
        }
        if (below == fs_count_bits(mask) / 2u) {
            return values[n];
        }
    }
    return 0.0f;
}

void fs_find_ranges(const fs_gnss_model *model, const fs_gnss_epoch_packet *epoch,
                    const fs_state *at_tag, fs_ranges *ranges) {
    const bool is_on_ground = model->config->is_on_ground != 0u;
    const float zenith_m = is_on_ground ? zenith_delay_m(model->body, at_tag->position_m) : 0.0f;
    float rates[FS_CHANNELS];
    float clocks_m[FS_CHANNELS];
    fs_vec3f up = fs_to_single(at_tag->position_m);
    up.z *= is_on_ground ? 1.0f + 2.0f * FLATTENING : 1.0f;
    ranges->up = fs_unitf(up);
    ranges->mask = 0u;
    for (size_t n = 0u; n < FS_CHANNELS; n++) {
        if (epoch->satellites[n] == 0u || fs_is_within(epoch->code_l1_m[n], 0.0) ||
            fs_is_within(fs_code_m(epoch, model->config->frequencies - 1u, n), 0.0)) {
            continue;
        }
        double *const expected_m = &ranges->expected_m[n];
        *expected_m = range_m(model->body, epoch, n, at_tag, &ranges->directions[n], &rates[n]) -
                      epoch->clocks_m[n];
        const float sine = fs_dotf(ranges->up, ranges->directions[n]);
        if (sine < (is_on_ground ? GROUND_MASK_SIN : ORBIT_MASK_SIN)) {
            continue;
        }
        if (is_on_ground) { /* with Black and Eisner's mapping */
            *expected_m += (double)(zenith_m * 1.001f / fs_sqrtf(0.002001f + sine * sine));
        }
        clocks_m[n] = (float)(epoch->code_l1_m[n] - *expected_m) / (1.0f - rates[n]);
        ranges->mask |= fs_bit(n);
    }
    /* A clock that is ahead has also measured early, when each range was different. */
    const float clock_m = median(clocks_m, ranges->mask);
    const float early_m = fs_clampf(clock_m, -(float)MAX_CLOCK_M, (float)MAX_CLOCK_M);
    ranges->clock_m = (double)clock_m;
    for (uint32_t left = ranges->mask; left != 0u; left &= left - 1u) {
        const size_t n = fs_lowest_bit(left);
        ranges->expected_m[n] += ranges->clock_m - (double)(rates[n] * early_m);
    }
}

static size_t place_of(const uint8_t satellites[FS_CHANNELS], uint8_t satellite) {
    size_t n = 0u;
    while (n < FS_CHANNELS && satellites[n] != satellite) {
        n++;
    }
    return n;
}

uint32_t fs_assign_slots(uint8_t slots[FS_CHANNELS], const uint8_t wanted[FS_CHANNELS],
                         uint8_t channel_of[FS_CHANNELS]) {
    uint32_t new_mask = 0u;
    for (size_t slot = 0u; slot < FS_CHANNELS; slot++) {
        const size_t channel = place_of(wanted, slots[slot]);
        slots[slot] = channel < FS_CHANNELS ? slots[slot] : 0u;
        channel_of[slot] = (uint8_t)(channel % FS_CHANNELS);
    }
    for (size_t channel = 0u; channel < FS_CHANNELS; channel++) {
        if (wanted[channel] != 0u && place_of(slots, wanted[channel]) == FS_CHANNELS) {
            const size_t slot = place_of(slots, 0u) % FS_CHANNELS; /* there is always one */
            slots[slot] = wanted[channel];
            channel_of[slot] = (uint8_t)channel;
            new_mask |= fs_bit(slot);
        }
    }
    return new_mask;
}

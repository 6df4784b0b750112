/* Tracks that rest on a camera, a rangefinder, or a silent spacecraft's known orbit. This part of
 * the navigate stage follows fs_navigate. docs/camera.md has the design. */
#ifndef FS_SIGHTINGS_H
#define FS_SIGHTINGS_H

#include "../actuation/attitude.h"
#include "memory.h"

/* One sensor's readings of one target. */
typedef struct {
    bool has_reading;   /* at this tick */
    bool is_pending;    /* it passed the gate, but no other vouches for it yet */
    bool is_tracking;   /* one has been fused lately */
    bool was_fused;     /* the last */
    uint8_t unfused;    /* readings at the last ticks, in a row, up to 2 */
    uint8_t smooth;     /* how many of those have lain on a line with the two before */
    uint8_t doubts;     /* how many more must, since some have not */
    float excess_noise; /* their variance as it seems, over that which was configured, less one */
    uint32_t checksum;  /* of the last */
    int64_t read_ns;
    int64_t fused_ns;
    fs_vec3f misses_m[2];     /* the last two, less the prediction, newest first */
    float mean_innovation[2]; /* in standard deviations, fading */
} fs_readings;

typedef struct {
    bool has_known_orbit;
    fs_known_orbit_packet known; /* as configured, and then as of the last tick */
    double range_m;              /* this tick's readings */
    fs_vec3f direction;
    fs_readings bearings;
    fs_readings ranges;
} fs_target;

/* It outlasts a reset: nothing else could find a silent spacecraft again. */
typedef struct {
    fs_target of[FS_MAX_FOLLOWED]; /* in the order of `followed_mask` */
    /* A fading least-squares fit of what the accelerometer adds to each burn, as a share of it. */
    float misfire;
    float fitted_m2_s2; /* the sum of their squares */
    bool is_misfiring;  /* beyond doubt */
} fs_sightings;

/* Of a spacecraft that is followed. */
static inline size_t fs_target_place(const fs_setup *setup, size_t subject) {
    return fs_count_bits(setup->camera.followed_mask & (fs_bit(subject) - 1u)) % FS_MAX_FOLLOWED;
}

fs_reason fs_check_camera_config(const fs_setup *setup, const fs_camera_config_packet *config);

/* Takes a `bearing` or a `range`. */
void fs_take_sighting(fs_sightings *sightings, const fs_tick *tick, const fs_packet *packet);

/* Call with the size of the last tick's burn as it was booked, and as the accelerometer felt it. */
void fs_follow_targets(fs_sightings *sightings, fs_navigation *navigation, const fs_tick *tick,
                       float booked_m_s, float sensed_m_s);

/* The attitude that puts the boresight on the nearest target. False if none is wanted. */
bool fs_point_camera(fs_navigation *navigation, const fs_attitude *attitude,
                     fs_quaternion *orbit_from_body);

/* The rest is in known_orbits.c. */
fs_reason fs_take_known_orbit(fs_sightings *sightings, const fs_setup *setup,
                              const fs_packet *packet);

bool fs_knows_silent_orbits(const fs_sightings *sightings, const fs_setup *setup);

void fs_start_from_known_orbit(fs_navigation *navigation, size_t subject,
                               const fs_known_orbit_packet *known);

/* Brings each up to its track, and reports it. Call it once the tick's burn is booked. */
void fs_keep_known_orbits(fs_sightings *sightings, fs_navigation *navigation, const fs_tick *tick);

#endif

/* All that a flight computer remembers. */
#ifndef FS_STATE_H
#define FS_STATE_H

#include "astro/orbit.h"
#include "generated/packets.h"

#define FS_NO_READING (-1.0) /* of the accelerometer */
#define FS_LAW_BYTES 16384u
#define FS_LATEST_TIME_NS 0x2000000000000000 /* 73 years; sums of times cannot overflow */

typedef struct {
    fs_state inertial;
    fs_polar_state polar;
} fs_fix;

/* What the sensors said at this tick. */
typedef struct {
    bool fix_arrived;
    bool has_fix;  /* it arrived, and passed its checks */
    bool is_stuck; /* nothing in orbit is in the same place twice running */
    bool sees_reference;
    uint32_t seen_mask;
    double sensed_delta_v_m_s;
    fs_fix fix;
    fs_state reference;                   /* minus our own state, in inertial axes */
    fs_state relative[FS_MAX_SPACECRAFT]; /* likewise */
} fs_sensors;

typedef struct {
    int64_t time_ns; /* of its latest broadcast */
    double values_m[6];
    float offset_m[6];
    double recent_distance2_m2; /* from the consensus: its peak, fading */
    int64_t far_since_ns;
    double far_distance_m; /* at that time */
} fs_neighbour;

typedef struct {
    uint32_t ever_heard_mask;
    uint32_t has_values_mask;
    uint32_t can_thrust_mask;
    uint32_t lost_mask;
    uint32_t heard_mask;   /* fresh, with values, and not excluded: the ones that a law may use */
    uint32_t dropped_mask; /* set by the law */
    uint32_t far_mask;
    uint32_t suspect_mask;
    fs_neighbour of[FS_MAX_SPACECRAFT];
} fs_neighbours;

/* Subjects of each repeating event, in this window of ticks and the one before. */
typedef struct {
    uint32_t current[FS_EVENT_SLOTS];
    uint32_t previous[FS_EVENT_SLOTS];
} fs_recent_events;

/* Burns as commanded, against burns as the accelerometer felt them. */
typedef struct {
    bool has_failed;
    int64_t retry_ns;     /* when a failed thruster may be tried again */
    double shortfall;     /* the share of its force that a weak thruster does not give */
    double last_burn_m_s; /* what the last tick's command would give at full force */
    uint32_t burns;       /* since the last verdict, with their sums: */
    double commanded_m_s;
    double sensed_m_s;
} fs_thruster_health;

/* What a reset loses. */
typedef struct {
    uint32_t ticks;
    bool has_ticked;
    bool tick_is_open;
    int64_t time_ns;
    fs_mode mode;
    fs_sensors sensors;
    fs_neighbours neighbours;
    fs_recent_events recent;
    fs_thruster_health thruster;
    fs_vec3 unfired_m_s; /* continuous thrust that is still below the minimum impulse */
} fs_run;

typedef struct {
    /* The configuration, as sent and as changed by commands. */
    bool is_configured;
    bool has_thruster_config;
    bool is_started;
    bool is_held;
    bool allows_low_periapsis; /* set by a law that can thrust out of an arc that meets the body */
    uint8_t self;
    uint32_t member_mask;
    uint32_t excluded_mask;
    int64_t epoch_ns;
    double step_s;
    double gain;
    fs_body body;
    fs_configure_packet config;
    fs_thruster_config_packet thruster; /* its mass and propellant fall with each burn */
    fs_member_packet members[FS_MAX_SPACECRAFT];

    /* Accounts. */
    double delta_v_m_s;
    bool counts_changed;
    bool later_count_changed[FS_EVENT_SLOTS]; /* for events that are not in `counters` */
    uint32_t counts[FS_EVENT_SLOTS];
    uint16_t sequences[FS_SEQUENCE_SLOTS];

    fs_run run;
    fs_writer output; /* valid only inside fs_step */

    /* The law's own struct: see FS_LAW_MEMORY. */
    union {
        double alignment;
        uint8_t bytes[FS_LAW_BYTES];
    } law;
} fs_core;

#endif

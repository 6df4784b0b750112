/* All that navigation keeps. docs/navigation.md has the design.
 *
 * A spacecraft's elements are the sum of what its commanded burns have done, and of its
 * *disturbance*: all else that J2's secular drift does not explain, which is drag, burn errors,
 * gravity ripple and the noise of its fixes. A track filters the difference of two disturbances of
 * one instant. So what the two share cancels at any delay, and no burn is lost with a packet.
 *
 * Elements here are perifocal, unless they are said not to be. */
#ifndef FS_NAVIGATION_MEMORY_H
#define FS_NAVIGATION_MEMORY_H

#include "../math/vec3f.h"
#include "drag_scale.h"
#include "filter.h"
#include "gnss/receiver.h"
#include "history.h"
#include "sensors/monitor.h"

/* One for each neighbour, ours for our own orbit, and the last for the reference point. */
#define FS_TRACKS (FS_MAX_SPACECRAFT + 1u)

#define FS_MIN_NOISE_M 0.003f      /* keeps the update regular with perfect sensors */
#define FS_USUAL_RIPPLE_SHARE 0.3f /* its RMS over its bound, until that is learnt */
#define FS_SENSORS 6u
#define FS_RIPPLE_RAD 0.5f /* for which a wave of the gravity ripple lasts, on a circular orbit */

static inline size_t fs_track_index(size_t subject) {
    return subject < FS_MAX_SPACECRAFT ? subject : FS_MAX_SPACECRAFT;
}

/* How the elements meet the state at one time. Most measurements of a tick share one. */
typedef struct {
    bool is_set;
    int64_t time_ns;
    /* From the elements to the radial, transverse and normal position, and then to the inertial
     * velocity on those axes over the mean motion. */
    float rows[6][FS_ROE_COUNT];
    float by_burn_s[3][FS_ROE_COUNT]; /* Gauss's equations */
} fs_partials;

/* What the other has told us of its burns. All zeros for one that tells us nothing. */
typedef struct {
    int64_t time_ns;
    fs_roe effect;        /* of them all, at that time */
    float da_m;           /* its own, on which its drift depends to second order */
    float da_rate_m_s;    /* of the drag that it expects */
    int64_t told_ns;      /* of its latest broadcast */
    double spent_m_s;     /* until then */
    float unmeasured_m_s; /* the part of that whose errors no measurement has shown */
    float unheard_m_s;    /* a standard deviation, of what it may be burning unheard */
    uint16_t account;
    bool has_lapsed; /* since the last measurement, so it may have burnt without our knowing */
    bool has_told;
} fs_announced_burns;

typedef enum {
    FS_TRACK_EMPTY,
    FS_TRACK_DOUBTED,     /* its claims have disagreed, so two that agree may be luck */
    FS_TRACK_UNCONFIRMED, /* it has one measurement, which no other vouches for */
    FS_TRACK_CONFIRMED
} fs_track_stage;

typedef struct {
    fs_track_stage stage;
    fs_sensor sensor;    /* of the last measurement that was fused, */
    int64_t measured_ns; /* its time, which is the filter's, */
    int64_t fused_ns;    /* and the tick at which it came */
    fs_orbit_filter filter;
    fs_announced_burns burns;
    double own_spent_m_s; /* until `measured_ns` */
    float recent_m_s;     /* burns of both, fading: a thruster's error lasts */

    /* The filter averages the gravity ripple out, so that no fuel is spent on it. The position
     * needs it back, as far as it stands above the noise. */
    float unshared;        /* the share of the ripple that differs between the two */
    float ripple_bound_m;  /* on that part */
    float averaged_push_m; /* of sunlight and tides, over the mean motion squared */
    float across_m;        /* their distance, but for that along the track */
    /* About the share by which the linear theory errs, as either orbit is unlike the reference. */
    float nonlinearity;
    float ripple_m[FS_ROE_COUNT];
    float ripple_share;       /* its RMS over its bound, as the innovations show */
    float ripple_variance_m2; /* of that estimate */
    float ripple_gain;        /* the share of a lasting error that it takes up */

    /* For outliers and manoeuvres. */
    int64_t residual_ns;
    float residual_m[FS_ROE_COUNT]; /* the last measurement, fused or not, less the estimate */
    float mean_innovation[6];       /* in standard deviations, fading */
    float manoeuvre_m_s2;           /* seen and not announced, fading */
    uint8_t outliers;               /* in a row, that agree with each other */
    bool is_unbroken;               /* they lead on from the track, under some thrust */
    bool is_disbelieved;            /* the last was beyond all noise and thrust */
    bool is_located;                /* the track's Cartesian state is of this tick */
    uint64_t last_reading;          /* a checksum of the relative sensor's */

    /* While the relative sensor sees it: its last broadcast fix, less the estimate. While its
     * broadcasts are rejected: the one that later ones are held against. */
    int64_t claim_ns;
    float claim_residual_m[FS_ROE_COUNT];

    /* While it rests: until when, what the two may spend before the guard must look again, and how
     * far ahead it was found clear. */
    int64_t wake_ns;
    float spare_m_s;
    float clear_s;
} fs_track_filter;

/* Whether it rests on the camera, the rangefinder, or a silent spacecraft's known orbit. */
static inline bool fs_is_sighted(const fs_track_filter *track) {
    return track->sensor == FS_SENSOR_CAMERA || track->sensor == FS_SENSOR_RANGEFINDER;
}

/* The configured noise, in the filter's units: metres of the elements. */
typedef struct {
    float rate_rad_s; /* the mean motion */
    float step_s;
    float fix_interval_s;
    float periapsis_m;
    float periapsis_pace; /* how much faster than a circle it meets the ripple there */
    float booking_error;  /* of a burn, as a share of it */
} fs_scales;

/* Whether the last fix that was due by then had come. */
static inline bool fs_fix_is_fresh(const fs_scales *scales, const fs_own_past *then) {
    return ((float)then->fix_age_ticks + 0.5f) * scales->step_s < scales->fix_interval_s;
}

struct fs_navigation {
    const fs_setup *setup; /* set at each tick */
    bool has_begun;
    bool has_reference;
    int64_t began_ns; /* when our own orbit was first known */
    int64_t time_ns;
    fs_scales scales;

    fs_own_orbit own;
    fs_vec3f axes[3]; /* its radial, transverse and normal ones */
    fs_monitor fix_monitor;
    int64_t fix_ns;     /* the tick at which the last trusted fix came, */
    float fix_age_s;    /* and how old it was then */
    float fix_gap_s;    /* since the one before */
    bool has_restarted; /* at this tick, since the fixes until now were wrong */
    fs_history history;
    fs_receiver receiver;
    fs_drag_filter drag;
    bool books_drag;      /* our law does, so a neighbour's may too */
    fs_roe own_burns;     /* what they have done, until this tick, */
    double own_spent_m_s; /* and their size */

    fs_partials now;
    fs_partials then;          /* at the time of a neighbour's broadcast */
    fs_cos_sin periapsis_then; /* the reference's, */
    double periapsis_age_s;    /* this long ago. Negative until a tick needs it. */
    fs_track_filter filters[FS_TRACKS];
    fs_track tracks[FS_TRACKS];
    uint32_t read_mask;     /* the neighbours whose tracks the law has read since the last tick */
    uint32_t opinion_mask;  /* and those whose opinions it has ever asked for */
    uint32_t newcomer_mask; /* those that are too new in the table to have a track */
    uint32_t resting_mask;  /* those that the guard has found far and safe */

    /* Telemetry takes the tracks in turn. These hold the next index that may be sent. */
    uint8_t next_track;
    uint8_t next_innovation[FS_SENSORS];
    uint8_t measured_sensors; /* masks, at this tick */
    uint8_t reported_sensors;
    float fix_innovation; /* normalised and squared */
    uint8_t idle_ticks;   /* since a track was sent */

    uint32_t out_of_reach_mask; /* taken to be out of range or behind the limb, or only just back */
};

#endif

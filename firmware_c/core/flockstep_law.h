/* A control law of your own, in C. This header is its whole interface.
 *
 * `flockstep new-law NAME --language c` writes a folder that flies. Its law.toml declares the law's
 * settings, telemetry and events, and its C files define one function:
 *
 *     #include "declared.h"   // made from law.toml; it includes this header
 *
 *     void law_guide(const law_settings *settings, const fs_view *view, fs_law_state *state,
 *                    fs_guidance *out, law_telemetry *telemetry);
 *
 * `law_settings` and `law_telemetry` have a field for each name in law.toml, and each event is a
 * constant, LAW_EVENT_<NAME>. Each spacecraft calls the function at every tick that has a trusted
 * fix, with `out` and `telemetry` zeroed. The core does the rest: it checks the sensors, listens to
 * the neighbours, guards the burn, fits it to the thruster, and reports.
 *
 * So that it gives the same bits on a laptop and on a board, a law must:
 *   - call no C library, not even by copying a large struct. It has fs_copy, fs_clear, fs_sqrt,
 *     fs_sincos, fs_atan2, fs_wrap, fs_round, fs_abs, fs_min, fs_max, fs_is_finite and FS_PI
 *     (math/maths.h), fs_vec3 and its arithmetic (math/vec3.h), and fs_wmsr_keep
 *     (crosslink/wmsr.h);
 *   - keep no variable outside `state`. Tables that are `static const` are fine;
 *   - bound every loop, and never recurse;
 *   - use no type whose size depends on the processor, such as long or long double, and never cast
 *     a NaN or a number that does not fit to an integer.
 *
 * A law written for one FS_LAW_VERSION compiles and means the same in every later release. The
 * structs may gain fields, so use them by name. Other headers are private.
 *
 * "RTN" is this spacecraft's radial, along-track and normal axes at the tick. "Elements" are
 * D'Amico's mean relative orbit elements from the scenario's reference orbit, times its semi-major
 * axis: da, dlambda, dex, dey, dix, diy. */
#ifndef FLOCKSTEP_LAW_H
#define FLOCKSTEP_LAW_H

#include "crosslink/wmsr.h"
#include "generated/flight_limits.h"
#include "math/vec3.h"

#define FS_LAW_VERSION 1
#define FS_LAW_STATE_BYTES 12288u

/* What a spacecraft knows. Arrays of FS_MAX_SPACECRAFT are in the scenario's order. */
typedef struct {
    double time_s; /* since the start of the flight */
    double step_s;
    bool is_first;   /* since the start, a reset or a restart of navigation: `state` is zero */
    bool may_thrust; /* if not, the delta-v is ignored: held, passive, failed, or under a command */
    double gain;     /* 1, until a `set_gain` command */

    double mu_m3_s2; /* of the central body */
    double radius_m;
    double j2;
    double mean_motion_rad_s; /* of the reference orbit */

    double position_m[3]; /* the fix, unfiltered: inertial, with the body's pole along z */
    double velocity_m_s[3];
    double rtn_axes[3][3]; /* each row is a unit vector in those axes */
    double elements_m[6];  /* of the fix. dlambda runs on past half a revolution. */
    double slot_m[6];      /* where it belongs, from the formation's barycenter */
    double gauss_s[6][3];  /* Gauss's equations: each element's change for 1 m/s along R, T, N */

    double mass_kg;
    double min_delta_v_m_s; /* that the thruster can fire */
    double max_delta_v_m_s; /* in one tick */
    /* What became of the last guidance, in the RTN of its tick, and whether the guard changed it.
     */
    double fired_rtn_m_s[3];
    bool was_guarded;

    uint32_t index; /* ours */
    uint32_t count;
    uint32_t tolerated_faults;         /* W-MSR's F, as far as the voters can bear it */
    double weights[FS_MAX_SPACECRAFT]; /* in the barycenter */

    /* Payloads that are fresh, and from no excluded neighbour. Any of them may be a lie. The
     * others, and our own, are zeros. With payload = "elements", each has been coasted to this
     * tick. */
    bool is_heard[FS_MAX_SPACECRAFT];
    bool votes[FS_MAX_SPACECRAFT]; /* heard, with weight, and neither held nor failed */
    double payloads[FS_MAX_SPACECRAFT][6];
    double payload_ages_s[FS_MAX_SPACECRAFT];

    /* Each neighbour minus us, filtered, in RTN; the velocity is as seen in that turning frame. A
     * track coasts while its neighbour is silent or not believed. The others are zeros. */
    bool is_tracked[FS_MAX_SPACECRAFT];
    double track_positions_rtn_m[FS_MAX_SPACECRAFT][3];
    double track_velocities_rtn_m_s[FS_MAX_SPACECRAFT][3];
    double track_sigmas_m[FS_MAX_SPACECRAFT]; /* bounds the position's, in any direction */
} fs_view;

typedef struct {
    uint8_t event;
    uint8_t subject;
    double value;
} fs_law_event;

/* What the law asks for. If any part is not finite, or is not as described, nothing is fired or
 * broadcast, and the event `guidance_invalid` names the part. */
typedef struct {
    double delta_v_rtn_m_s[3];
    /* True: a steady force over the tick, and demands below the minimum impulse add up. False: full
     * thrust for part of the tick, and such a demand is not fired. */
    bool is_continuous;
    /* How long the law then means to coast, which is how far ahead the guard looks. 0 stands for an
     * orbit, or for no time at all if the demand is continuous. */
    double coast_s;

    /* With [attitude], in place of the rest attitude; a burn that needs another comes first. It is
     * a unit quaternion, scalar first. */
    bool has_attitude;
    double rtn_from_body[4];

    /* For the neighbours, each within 1e13. With payload = "elements" it is our opinion of the
     * barycenter, elements minus slot, and the core reports whose opinions stand out. */
    bool has_payload;
    double payload[6];

    uint32_t event_count; /* these two are for fs_send_event */
    fs_law_event events[FS_MAX_LAW_EVENTS_A_TICK];
} fs_guidance;

/* One spacecraft's memory from tick to tick. */
typedef union {
    double alignment;
    uint8_t bytes[FS_LAW_STATE_BYTES];
} fs_law_state;

/* That memory as a pointer to your own struct. One that is too large does not compile. */
#define FS_LAW_STATE(type, state)                                                                  \
    ((void)sizeof(struct { int law_state_is_too_large : sizeof(type) <= FS_LAW_STATE_BYTES; }),    \
     (type *)(void *)(state))

/* Records one of the law's events. `subject` is a spacecraft's index, or FS_NO_SUBJECT. More than
 * FS_MAX_LAW_EVENTS_A_TICK make the guidance invalid. */
void fs_send_event(fs_guidance *out, uint8_t event, uint32_t subject, double value);

/* For each of the six values, the weighted mean of ours and of the votes that W-MSR keeps. With no
 * more than F liars, it lies within the range of the honest ones. With no vote, it is ours. Returns
 * the neighbours that were trimmed in any value: bit n for spacecraft n. */
uint32_t fs_wmsr_mean(const fs_view *view, const double own[6], double mean[6]);

#endif

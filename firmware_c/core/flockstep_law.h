/* A control law in C. This header is the whole interface, for your laws and for the built-in ones.
 *
 * `flockstep new-law NAME --language c` writes a folder that flies. Its law.toml declares the law's
 * settings, telemetry, events and commands, and its C files define one function:
 *
 *     #include "declared.h"   // made from law.toml; it includes this header
 *
 *     void law_guide(const law_settings *settings, const fs_view *view, fs_law_state *state,
 *                    fs_guidance *out, law_telemetry *telemetry);
 *
 * `law_settings` and `law_telemetry` have a field for each name in law.toml, and each event is a
 * constant, LAW_EVENT_<NAME>. Each spacecraft calls the function, with `out` and `telemetry`
 * zeroed, at every tick at which its fix `is_fresh`; or, with `guides_in_outages`, from its first
 * fix on. The core does the rest: it navigates, listens to the neighbours, guards the burn, fits it
 * to the thruster, and reports.
 *
 * So that it gives the same bits on a laptop and on a board, a law must:
 *   - call no C library, not even by copying a large struct. It has fs_copy, fs_clear, fs_sqrt,
 *     fs_sincos, fs_atan2, fs_wrap, fs_round, fs_abs, fs_min, fs_max, fs_is_finite and FS_PI
 *     (math/maths.h), fs_vec3 and its arithmetic (math/vec3.h), fs_wmsr_keep (crosslink/wmsr.h)
 *     and navigation's estimates (navigation/estimates.h);
 *   - keep no variable outside `state`. Tables that are `static const` are fine;
 *   - bound every loop, and never recurse;
 *   - use no type whose size depends on the processor, such as long or long double, and never cast
 *     a NaN or a number that does not fit to an integer.
 *
 * A law written for one FS_LAW_VERSION compiles and means the same in every later release. The
 * structs may gain fields, so use them by name. A law may also call the rest of math/ and astro/,
 * which may change between releases. Other headers are private.
 *
 * "RTN" is this spacecraft's radial, along-track and normal axes at the tick. "Elements" are
 * D'Amico's mean relative orbit elements from the scenario's reference orbit, times its semi-major
 * axis: da, dlambda, dex, dey, dix, diy. An "index" is a spacecraft's place in this view's arrays,
 * and its bit in the masks. Packets know a spacecraft by its id, which is `ids[index]`. */
#ifndef FLOCKSTEP_LAW_H
#define FLOCKSTEP_LAW_H

#include "astro/eclipse.h"
#include "astro/slot.h"
#include "astro/spheres.h"
#include "crosslink/neighbour.h"
#include "crosslink/wmsr.h"
#include "math/quaternion.h"
#include "navigation/estimates.h"

#define FS_LAW_VERSION 1
#define FS_LAW_STATE_BYTES 12288u
#define FS_MAX_QUEUED_EVENTS (FS_MAX_SPACECRAFT + 8u)

/* What a spacecraft knows. */
typedef struct {
    /* ---- As configured and commanded ---- */
    double step_s;
    double gain;     /* 1, until a `set_gain` command */
    double mu_m3_s2; /* of the central body */
    double radius_m;
    double j2;
    double keep_out_m;     /* that the guard keeps from each neighbour; 0 for none */
    double min_altitude_m; /* under which it lets no burn take periapsis; 0 for none */
    double slots_set_s;    /* of the last `set_slot` or `set_law`, or 0. It outlasts a reboot. */
    int64_t epoch_ns;      /* the clock at the start of the flight */
    bool is_started;       /* false while the configuration is still arriving */
    bool has_thruster;

    uint32_t index; /* ours */
    uint32_t count;
    uint32_t tolerated_faults; /* W-MSR's F, as far as the voters can bear it */
    uint32_t weighted_mask;
    uint32_t passive_mask;  /* those that never thrust */
    uint32_t silent_mask;   /* those of them that never broadcast: they have only a track */
    uint32_t excluded_mask; /* by an `exclude` command */
    uint8_t ids[FS_MAX_SPACECRAFT];
    double weights[FS_MAX_SPACECRAFT]; /* in the barycenter */

    const fs_body *body;
    const fs_slot *slot; /* ours */
    /* The packets in force, which docs/packets.md describes. One that was not sent is zeros. */
    const fs_configure_packet *config;
    const fs_member_packet *members; /* by index */
    const fs_navigation_config_packet *navigation_config;
    const fs_camera_config_packet *camera_config;
    const fs_guard_config_packet *guard_config;
    const fs_attitude_config_packet *attitude_config;
    const fs_rejoin_config_packet *rejoin_config;
    const fs_swarm_config_packet *swarm_config;

    /* ---- At this tick ---- */
    double time_s; /* since the start of the flight */
    int64_t time_ns;
    bool is_first; /* since `start`, `set_law`, a reset or navigation's restart: `state` is zero */
    /* If not, the delta-v is ignored: `mode` says why, unless a `burn` command has this tick. */
    bool may_thrust;
    bool is_overridden;     /* by that command */
    bool is_aborted;        /* until `resume`, whatever the mode shows */
    uint8_t mode;           /* an fs_mode */
    uint32_t new_slot_mask; /* those whom `set_slot` has moved since the last call */
    /* In a formation that is larger than the table: the places that have gone to another spacecraft
     * since the last call. Forget what you kept for them. */
    uint32_t new_neighbour_mask;
    /* Of a law of your own. Each has its last arguments, which outlast a reset and a reboot,
     * `is_given` once there are any, and `is_new` at the first call after they came. */
    const struct law_commands *commands;

    const fs_own_orbit *own;
    fs_navigation *navigation; /* for fs_track_of and the rest of navigation/estimates.h */

    const fs_neighbour *neighbours; /* by index: its last broadcast, which may be a lie */
    uint32_t heard_mask;            /* those with a fresh payload, and not excluded */
    uint32_t ever_heard_mask;
    uint32_t lost_mask;       /* heard once, but not lately */
    uint32_t can_thrust_mask; /* by their last broadcast: neither held, passive nor failed */
    uint32_t suspect_mask;    /* whose opinions have stayed far from the consensus */
    uint32_t other_law_mask;  /* after a `set_law`: they are not heard, nor in `weighted_mask` */

    double mass_kg;
    double max_thrust_n;              /* 0 for no limit */
    double min_delta_v_m_s;           /* that the thruster can fire */
    double max_delta_v_m_s;           /* in one tick */
    double slew_s;                    /* the longest that a burn may have to wait for a slew */
    const struct fs_vehicle *vehicle; /* for fs_time_to_point_s */
    /* With `sunlit_only`: the next eclipse, and the Sun's orbit for later ones. Else zeros. */
    const fs_eclipse *eclipse;
    const fs_sunlight_config_packet *sunlight_config;

    /* With [attitude]: what the unit reported at this tick, or else its last report. */
    bool is_attitude_fresh;
    double rtn_from_body[4];       /* a unit quaternion, scalar first */
    double body_rate_rtn_rad_s[3]; /* relative to RTN */

    /* ---- What became of the last guidance ---- */
    double fired_m_s[3];   /* in inertial axes */
    double fired_centre_s; /* from its tick to the middle of that burn */
    /* With fixed nozzles: what was not fired, for a slew or in rounding. Ask for it again. */
    double left_out_rtn_m_s[3];
    bool awaits_slew;
    bool was_commanded;  /* a `burn` command was flown in its place */
    bool was_guarded;    /* the guard changed it, or added a burn */
    uint32_t blocked_by; /* the neighbour that made it do so, or FS_NO_SUBJECT */

    /* ---- Worked out from all that, for a law of your own or one that `reads_tables` ---- */
    bool is_fresh;            /* the last fix that was due came. If not, the state is a coast. */
    double fix_age_s;         /* of the last one that was trusted */
    double mean_motion_rad_s; /* of the reference orbit */
    double position_m[3];     /* the fix, unfiltered: inertial, with the body's pole along z */
    double velocity_m_s[3];
    double rtn_axes[3][3];   /* each row is a unit vector in those axes */
    double elements_m[6];    /* of the fix. dlambda runs on past half a revolution. */
    double slot_m[6];        /* where it belongs, from the formation's barycenter */
    double gauss_s[6][3];    /* Gauss's equations: each element's change for 1 m/s along R, T, N */
    double fired_rtn_m_s[3]; /* in the RTN of its tick */

    /* The payloads of those that are heard. The others, and our own, are zeros. With payload =
     * "elements", each has been carried to this tick, so that its difference from ours is filtered;
     * and a silent spacecraft counts as heard, with fs_silent_opinion. */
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
    double track_ages_s[FS_MAX_SPACECRAFT];   /* of the last measurement */

    /* The same of the reference point, which only the relative sensor sees. */
    bool is_reference_tracked;
    double reference_position_rtn_m[3];
    double reference_velocity_rtn_m_s[3];
} fs_view;

typedef struct {
    uint8_t event;
    uint8_t subject;
    double value;
} fs_law_event;

/* What the law asks for. If any part is not finite, or is not as described, nothing is fired or
 * broadcast, and the event `guidance_invalid` names the part. */
typedef struct {
    /* The demand is the sum of these two. */
    double delta_v_rtn_m_s[3];
    double delta_v_m_s[3]; /* in inertial axes */
    /* True: a steady force over the tick, and demands below the minimum impulse add up. False: full
     * thrust for part of the tick, and such a demand is not fired. */
    bool is_continuous;
    double centre_s; /* of a burn that is not continuous, within the tick; 0 for at once */
    /* How long the law then means to coast, which is how far ahead the guard looks. 0 stands for an
     * orbit, or for no time at all if the demand is continuous. */
    double coast_s;
    bool lacks_navigation; /* it cannot steer: nothing is fired, and the mode says so */

    /* For a spacecraft that must turn to burn. */
    double slack_m_s;       /* a burn this near to the demand will do, if that saves a slew */
    double next_rtn_m_s[3]; /* with no demand: the next burn, in the RTN of its time, */
    double next_s;          /* and how soon it begins, so that the slew can be over by then */

    /* With [attitude], in place of the rest attitude; a burn that needs another comes first. It is
     * a unit quaternion, scalar first. */
    bool has_attitude;
    double rtn_from_body[4];
    double expected_drag_m_s2; /* all of it, from 0 to 1: navigation scales it, and books it */

    /* For the neighbours, each within 1e13. With payload = "elements" it is our opinion of the
     * barycenter, elements minus slot, and the core reports whose opinions stand out. */
    bool has_payload;
    double payload[6];

    /* ---- Only for a built-in law, since the recording of your law's guidance has no room ---- */
    float offset_m[6]; /* as in the packet `broadcast` */
    bool has_second_payload;
    double second_payload[6];
    /* About an index or FS_REFERENCE_POINT: the guard keeps to these too. */
    const fs_spheres *spheres;
    uint32_t spheres_about;
    uint32_t
        still_mask; /* those that will make no large burn now, which the guard need not allow for */
    uint32_t dropped_mask; /* those that W-MSR trimmed, for the status */
    fs_writer *telemetry;  /* for the packet codec's fs_write_<name> */

    /* ---- For fs_send_event and fs_judge_votes ---- */
    bool has_votes;
    uint32_t event_count;
    fs_law_event events[FS_MAX_QUEUED_EVENTS];
    double vote_distances2_m2[FS_MAX_SPACECRAFT];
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

/* Records one of the law's events. `subject` is an index, or FS_NO_SUBJECT. From a law of your own,
 * more than FS_MAX_LAW_EVENTS_A_TICK make the guidance invalid. */
void fs_send_event(fs_guidance *out, uint8_t event, size_t subject, double value);

/* For each of the six values, the weighted mean of ours and of the votes that W-MSR keeps. With no
 * more than F liars, it lies within the range of the honest ones. With no vote, it is ours. Returns
 * the mask of the neighbours that were trimmed in any value. */
uint32_t fs_wmsr_mean(const fs_view *view, const double own[6], double mean[6]);

/* Of a track's position and then its velocity, as the view has them; zeros if there is no track.
 * `subject` is an index, or FS_REFERENCE_POINT. */
void fs_track_covariance(const fs_view *view, size_t subject, double covariance[6][6]);

/* A silent spacecraft's elements less its slot, from its track: the opinion that it would
 * broadcast. False if it has no track, or is excluded. */
bool fs_silent_opinion(const fs_view *view, size_t subject, fs_roe *opinion);

/* A spacecraft that turns to burn, and burns often, would never turn its camera back to a silent
 * target. True at the times at which small corrections should wait, so that it can. */
bool fs_pauses_to_look(const fs_view *view);

/* The least burn that is worth asking for. One that changes the orbit by under a decimetre is not
 * worth a slew, and would keep the spacecraft from ever resting. */
double fs_worthwhile_burn_m_s(const fs_view *view, double orbit_rate_rad_s);

/* How long a burn would have to wait for its slew, given the guidance's `slack_m_s`. */
double fs_time_to_point_s(const fs_view *view, fs_vec3 burn_rtn_m_s, double slack_m_s);

/* ---- A built-in law ----
 *
 * It is a folder in laws/ and a line in the dictionary, which also declares its packets and events.
 * Its state is zeroed by `configure` and `set_law`, and kept across a reset. Its first start must
 * depend only on its packets and on what no command changes, since `set_law` relies on a trial. */

/* Why `start` is called. */
typedef enum {
    FS_FIRST_START,
    FS_AFTER_RESET,
    FS_AFTER_NAVIGATION_RESTART /* the fixes until now were wrong: forget all that came of them */
} fs_occasion;

/* What a law tells the core at its first start. It comes with a gain of 1, and the rest false. */
typedef struct {
    double gain; /* until a `set_gain` command */
    /* Every demand, ours and the neighbours', is continuous. Such a law never coasts, so it may fly
     * an arc that would meet the body. */
    bool thrusts_steadily;
    bool steers_by_attitude; /* so the spacecraft is in control even if it has no thruster */
    bool keeps_slots;        /* so its own must be an orbit, and `set_slot` is taken */
    bool reads_tables;       /* the last part of the view, which is costly to fill */
} fs_law_profile;

/* The index of an id in a packet. FS_REFERENCE_POINT stays as it is, and any other id that is no
 * member's gives at least `count`. */
uint8_t fs_index_in_view(const fs_view *view, uint8_t id);

/* For a law that reaches a consensus: each heard spacecraft's squared distance from it, our own
 * included. From these the core tells the ground whom it suspects. */
void fs_judge_votes(const fs_view *view, fs_guidance *out, const double distance2_m2[]);

/* Its four functions, fs_<law>_<hook>. The first two may read only the view's first part.
 *
 * accept  Takes one of the law's own packets, after its length and addressee were checked. If it
 *         refuses, it changes nothing.
 * start   Checks the configuration as a whole, and clears whatever changes in flight.
 * guide   Decides the tick's guidance. It is called at every tick, in every mode.
 * report  Sees in the view what became of that, and may add the payload, events and telemetry. */
#define FS_BUILT_IN_LAW(name)                                                                      \
    fs_reason fs_##name##_accept(fs_law_state *state, const fs_view *view,                         \
                                 const fs_packet *packet);                                         \
    fs_reason fs_##name##_start(fs_law_state *state, const fs_view *view, fs_occasion occasion,    \
                                fs_law_profile *profile);                                          \
    void fs_##name##_guide(fs_law_state *state, const fs_view *view, fs_guidance *out);            \
    void fs_##name##_report(fs_law_state *state, const fs_view *view, fs_guidance *out)

#endif

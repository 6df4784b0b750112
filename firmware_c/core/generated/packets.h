/* Generated from onboard/dictionary.toml by `make generate`. Do not edit. */
#ifndef FS_PACKETS_H
#define FS_PACKETS_H

#include "../wire/wire.h"

#define FS_DICTIONARY_HASH 0x915ab8abu
#define FS_EVENT_SLOTS 109u
#define FS_COUNTERS_SLOTS 42u

typedef enum {
    FS_POLICY_FEEDBACK = 0,
    FS_POLICY_FUEL_OPTIMAL = 1,
    FS_POLICY_DIFFERENTIAL_DRAG = 2,
} fs_policy;

typedef enum {
    FS_PHASE_LAW_CONSENSUS = 0,
    FS_PHASE_LAW_PAPER = 1,
} fs_phase_law;

typedef enum {
    FS_SLOT_KIND_RELATIVE = 0,
    FS_SLOT_KIND_CLASSICAL = 1,
} fs_slot_kind;

typedef enum {
    FS_CONSTRAINT_KIND_DISTANCE = 0,
    FS_CONSTRAINT_KIND_RADIUS = 1,
} fs_constraint_kind;

typedef enum {
    FS_WAVE_SINE = 0,
    FS_WAVE_RECTIFIED = 1,
} fs_wave;

typedef enum {
    FS_SENSOR_FIX = 0,
    FS_SENSOR_RELATIVE = 1,
    FS_SENSOR_CROSSLINK = 2,
    FS_SENSOR_STATION = 3,
    FS_SENSOR_CAMERA = 4,
    FS_SENSOR_RANGEFINDER = 5,
} fs_sensor;

typedef enum {
    FS_MODE_UNCONFIGURED = 0,
    FS_MODE_CONTROLLING = 1,
    FS_MODE_HELD = 2,
    FS_MODE_NO_NAVIGATION = 3,
    FS_MODE_NO_THRUST = 4,
    FS_MODE_PASSIVE = 5,
    FS_MODE_RETREATING = 6,
    FS_MODE_SAFE = 7,
    FS_MODE_ECLIPSE = 8,
} fs_mode;

typedef enum {
    FS_BURN_CAUSE_NONE = 0,
    FS_BURN_CAUSE_LAW = 1,
    FS_BURN_CAUSE_COMMAND = 2,
    FS_BURN_CAUSE_GUARD = 3,
    FS_BURN_CAUSE_RETREAT = 4,
} fs_burn_cause;

typedef enum {
    FS_MODE_CAUSE_HOLD_COMMAND = 0,
    FS_MODE_CAUSE_RESUME_COMMAND = 1,
    FS_MODE_CAUSE_ABORT_COMMAND = 2,
    FS_MODE_CAUSE_NAVIGATION_UNCERTAIN = 3,
    FS_MODE_CAUSE_CORRIDOR_LOST = 4,
    FS_MODE_CAUSE_THRUSTER_FAILING = 5,
    FS_MODE_CAUSE_RETREAT_FINISHED = 6,
    FS_MODE_CAUSE_NAVIGATION_LOST = 7,
    FS_MODE_CAUSE_NAVIGATION_REGAINED = 8,
    FS_MODE_CAUSE_THRUST_LOST = 9,
    FS_MODE_CAUSE_THRUST_REGAINED = 10,
    FS_MODE_CAUSE_COAST_UNSAFE = 11,
    FS_MODE_CAUSE_PASSIVE_SAFETY_LOST = 12,
    FS_MODE_CAUSE_ECLIPSE_BEGAN = 20,
    FS_MODE_CAUSE_ECLIPSE_ENDED = 21,
} fs_mode_cause;

typedef enum {
    FS_TOUR_PHASE_DRIFTING = 0,
    FS_TOUR_PHASE_DEPARTING = 1,
    FS_TOUR_PHASE_BURNING = 2,
    FS_TOUR_PHASE_COASTING = 3,
    FS_TOUR_PHASE_STOPPING = 4,
    FS_TOUR_PHASE_HOVERING = 5,
    FS_TOUR_PHASE_PARKED = 6,
} fs_tour_phase;

typedef enum {
    FS_POINTING_PHASE_RESTING = 0,
    FS_POINTING_PHASE_SLEWING = 1,
    FS_POINTING_PHASE_POINTED = 2,
    FS_POINTING_PHASE_FIRING = 3,
} fs_pointing_phase;

typedef enum {
    FS_GUIDANCE_PART_NONE = 0,
    FS_GUIDANCE_PART_DELTA_V = 1,
    FS_GUIDANCE_PART_COAST = 2,
    FS_GUIDANCE_PART_ATTITUDE = 3,
    FS_GUIDANCE_PART_PAYLOAD = 4,
    FS_GUIDANCE_PART_EVENTS = 5,
    FS_GUIDANCE_PART_SLEW = 6,
    FS_GUIDANCE_PART_DRAG = 7,
} fs_guidance_part;

typedef enum {
    FS_ARGUMENT_TYPE_F64 = 0,
    FS_ARGUMENT_TYPE_I64 = 1,
    FS_ARGUMENT_TYPE_U8 = 2,
    FS_ARGUMENT_TYPE_SPACECRAFT = 3,
} fs_argument_type;

typedef enum {
    FS_REBOOT_CAUSE_UNKNOWN = 0,
    FS_REBOOT_CAUSE_POWER_ON = 1,
    FS_REBOOT_CAUSE_RESET_PIN = 2,
    FS_REBOOT_CAUSE_SOFTWARE = 3,
    FS_REBOOT_CAUSE_WATCHDOG = 4,
    FS_REBOOT_CAUSE_BROWN_OUT = 5,
    FS_REBOOT_CAUSE_PROCESSOR_FAULT = 6,
    FS_REBOOT_CAUSE_SIMULATED = 7,
} fs_reboot_cause;

typedef enum {
    FS_REASON_ACCEPTED = 0,
    FS_REASON_WRONG_LENGTH = 1,
    FS_REASON_OUT_OF_RANGE = 2,
    FS_REASON_WRONG_SPACECRAFT = 3,
    FS_REASON_NOT_CONFIGURED = 4,
    FS_REASON_ALREADY_STARTED = 5,
    FS_REASON_NOT_STARTED = 6,
    FS_REASON_NOT_FOR_THIS_LAW = 7,
    FS_REASON_UNKNOWN_MEMBER = 8,
    FS_REASON_NO_WEIGHT = 9,
    FS_REASON_BAD_ORBIT = 10,
    FS_REASON_INCOMPLETE = 11,
    FS_REASON_UNSUPPORTED = 12,
    FS_REASON_TOO_MANY = 13,
    FS_REASON_INCONSISTENT = 14,
    FS_REASON_BAD_RING_AXES = 20,
    FS_REASON_UNSTABLE_GAINS = 25,
    FS_REASON_BAD_CONSTRAINT = 26,
    FS_REASON_NO_UPLOAD = 30,
    FS_REASON_WAYPOINT_FORBIDDEN = 31,
    FS_REASON_LEG_SINGULAR = 32,
    FS_REASON_LEG_TOO_SHORT = 33,
    FS_REASON_IS_TARGET = 34,
    FS_REASON_IS_PASSIVE = 35,
    FS_REASON_IS_HELD = 36,
    FS_REASON_NO_THRUST = 37,
    FS_REASON_NO_NAVIGATION = 38,
    FS_REASON_BELOW_MIN_IMPULSE = 39,
    FS_REASON_NOT_POINTED = 40,
    FS_REASON_FAILED_SELF_TEST = 41,
    FS_REASON_NO_THRUSTER = 42,
    FS_REASON_SLOT_TOO_NEAR = 43,
    FS_REASON_QUEUE_FULL = 50,
    FS_REASON_TIME_HAS_PASSED = 51,
    FS_REASON_LEAVES_CORRIDOR = 60,
    FS_REASON_LAW_NOT_ON_BOARD = 70,
} fs_reason;

typedef enum {
    FS_LAW_NONE = 0,
    FS_LAW_MEAN_ELEMENT = 1,
    FS_LAW_RING = 2,
    FS_LAW_CONSTRAINT = 3,
    FS_LAW_WAYPOINTS = 4,
    FS_LAW_USER = 5,
    FS_LAW_DIFFERENTIAL_DRAG = 6,
} fs_law;

typedef enum {
    FS_EVENT_STARTED = 0,
    FS_EVENT_WAS_RESET = 1,
    FS_EVENT_COMMAND_ACCEPTED = 2,
    FS_EVENT_COMMAND_REJECTED = 3,
    FS_EVENT_BAD_PACKET = 4,
    FS_EVENT_UNKNOWN_PACKET = 5,
    FS_EVENT_BAD_LENGTH = 6,
    FS_EVENT_BAD_TICK = 7,
    FS_EVENT_OUTPUT_OVERFLOW = 8,
    FS_EVENT_FIX_MISSING = 9,
    FS_EVENT_FIX_INVALID = 10,
    FS_EVENT_BROADCAST_INVALID = 11,
    FS_EVENT_BROADCAST_STALE = 12,
    FS_EVENT_NEIGHBOUR_LOST = 13,
    FS_EVENT_NEIGHBOUR_REGAINED = 14,
    FS_EVENT_NEIGHBOUR_SUSPECTED = 15,
    FS_EVENT_NEIGHBOUR_CLEARED = 16,
    FS_EVENT_GATE_LIMITED = 17,
    FS_EVENT_THRUST_SATURATED = 18,
    FS_EVENT_DEMAND_INVALID = 19,
    FS_EVENT_PROPELLANT_EXHAUSTED = 20,
    FS_EVENT_CENTRE_MISSING = 24,
    FS_EVENT_CENTRE_JUMPED = 25,
    FS_EVENT_CONSTRAINTS_CONFLICT = 28,
    FS_EVENT_MEMBER_UNSEEN = 29,
    FS_EVENT_LEG_STARTED = 34,
    FS_EVENT_LEG_UNSAFE = 35,
    FS_EVENT_LEG_UNDECIDED = 36,
    FS_EVENT_LEG_SINGULAR = 37,
    FS_EVENT_LEG_OUT_OF_REACH = 38,
    FS_EVENT_TOUR_FINISHED = 39,
    FS_EVENT_TARGET_LOST = 40,
    FS_EVENT_FIX_STUCK = 42,
    FS_EVENT_FIX_REJECTED = 43,
    FS_EVENT_NAVIGATION_RESTARTED = 44,
    FS_EVENT_THRUSTER_WEAK = 45,
    FS_EVENT_THRUSTER_FAILED = 46,
    FS_EVENT_THRUSTER_RECOVERED = 47,
    FS_EVENT_PLAN_MADE = 48,
    FS_EVENT_PLAN_FALLBACK = 49,
    FS_EVENT_KEEP_OUT_GUARDED = 50,
    FS_EVENT_DETOUR = 51,
    FS_EVENT_RELATIVE_FIX_REJECTED = 52,
    FS_EVENT_RELATIVE_FIX_STUCK = 53,
    FS_EVENT_RELATIVE_NAVIGATION_RESTARTED = 54,
    FS_EVENT_STATE_DISBELIEVED = 55,
    FS_EVENT_NEIGHBOUR_UNTRACKED = 56,
    FS_EVENT_KEEP_OUT_UNAVOIDABLE = 57,
    FS_EVENT_ALTITUDE_GUARDED = 58,
    FS_EVENT_TIMETABLE_SLIPPED = 96,
    FS_EVENT_SHAPE_RELEASED = 97,
    FS_EVENT_HOVER_ABANDONED = 59,
    FS_EVENT_BURN_ENDED = 60,
    FS_EVENT_BURN_ABORTED = 61,
    FS_EVENT_BURN_CANCELLED = 62,
    FS_EVENT_BURN_BLOCKED = 63,
    FS_EVENT_DEADLINE_POSTPONED = 64,
    FS_EVENT_DEADLINE_MISSED = 65,
    FS_EVENT_BASIC_LOOP_ONLY = 66,
    FS_EVENT_NOZZLE_FAILED = 67,
    FS_EVENT_NOZZLE_WEAK = 68,
    FS_EVENT_NOZZLE_RECOVERED = 69,
    FS_EVENT_ATTITUDE_MISSING = 70,
    FS_EVENT_SLEW_OVERDUE = 71,
    FS_EVENT_STATION_UNKNOWN = 77,
    FS_EVENT_DRAG_WITHHELD = 78,
    FS_EVENT_GUIDANCE_INVALID = 80,
    FS_EVENT_GUIDANCE_MISSING = 81,
    FS_EVENT_REBOOTED = 82,
    FS_EVENT_BROADCAST_UNAUTHENTIC = 83,
    FS_EVENT_TEST_KEYS_IN_USE = 84,
    FS_EVENT_GUARD_UNAVAILABLE = 85,
    FS_EVENT_MANOEUVRE_DETECTED = 86,
    FS_EVENT_MODE_CHANGED = 100,
    FS_EVENT_ABORTED = 101,
    FS_EVENT_ABORT_CLEARED = 102,
    FS_EVENT_NAVIGATION_UNCERTAIN = 103,
    FS_EVENT_THRUSTER_FAILING = 104,
    FS_EVENT_RETREAT_PLANNED = 105,
    FS_EVENT_RETREAT_UNSURE = 106,
    FS_EVENT_PASSIVE_SAFETY_GUARDED = 107,
    FS_EVENT_PASSIVE_SAFETY_LOST = 108,
    FS_EVENT_ROUTE_MADE = 140,
    FS_EVENT_ROUTE_NOT_FOUND = 141,
    FS_EVENT_COMMAND_STORED = 110,
    FS_EVENT_STORED_COMMANDS_RUN = 111,
    FS_EVENT_STORED_COMMANDS_REFUSED = 112,
    FS_EVENT_STORED_COMMANDS_CLEARED = 113,
    FS_EVENT_STORED_COMMANDS_KEPT = 114,
    FS_EVENT_STORED_COMMANDS_LOST = 115,
    FS_EVENT_CORRIDOR_LOST = 120,
    FS_EVENT_LAW_CHANGED = 130,
    FS_EVENT_BURN_AWAITS_SUNLIGHT = 131,
    FS_EVENT_LAW_NEEDS_THRUST = 132,
    FS_EVENT_TABLE_FULL = 185,
    FS_EVENT_GNSS_ACQUIRING = 150,
    FS_EVENT_CYCLE_SLIP = 151,
    FS_EVENT_INTEGERS_FIXED = 152,
    FS_EVENT_INTEGERS_LOST = 153,
    FS_EVENT_BASELINE_REJECTED = 154,
    FS_EVENT_TARGET_SIGHTED = 160,
    FS_EVENT_TARGET_UNSEEN = 161,
    FS_EVENT_RANGE_ACQUIRED = 162,
    FS_EVENT_RANGE_LOST = 163,
    FS_EVENT_STANDOFF_BEGAN = 164,
    FS_EVENT_STANDOFF_ENDED = 165,
    FS_EVENT_TOO_FEW_VOTERS = 180,
    FS_EVENT_ENOUGH_VOTERS = 181,
    FS_EVENT_NEIGHBOUR_OUT_OF_REACH = 182,
} fs_event;

/* Each event has one of FS_EVENT_SLOTS slots, so that gaps between ids cost no memory.
 * The first FS_COUNTERS_SLOTS are the fields of `counters`, in order. */
size_t fs_slot_of_event(fs_event event);
fs_event fs_event_in_slot(size_t slot);
bool fs_event_repeats(fs_event event);

/* A read is false if the length is wrong, or a field is not finite or out of range.
 * An older sender's packet is shorter: the fields that it lacks take their defaults.
 * A false read may have changed `out`, so read into a copy of anything in use. */

/* Clears the flight computer and begins a configuration. The header gives this spacecraft's id, and the epoch of the reference orbit. Once it has an id, it refuses every packet of configuration or command for another, this one included. */
#define FS_APID_CONFIGURE 0x100u
#define FS_CONFIGURE_BYTES 164u
typedef struct {
    uint8_t law; /* The control law. */
    uint8_t formation_size; /* Spacecraft in the formation. */
    uint8_t tolerated_faults; /* F: the number of lying spacecraft that W-MSR must withstand. */
    int64_t step_ns; /* The length of a tick. */
    int64_t max_age_ns; /* Broadcasts older than this are dropped. */
    int64_t suspect_after_ns; /* How long a neighbour must disagree before it is suspected. */
    double suspect_distance_m; /* A neighbour within this distance of the consensus is never suspected. */
    double mu_m3_s2; /* The central body's gravitational parameter. */
    double radius_m; /* Its equatorial radius. */
    double j2; /* Its J2, unnormalised. */
    double reference_a_m; /* The reference orbit's mean semi-major axis; 0 for none, which only law `none` with no keep-out may have. */
    double reference_e; /* Its eccentricity. */
    double reference_angles_rad[4]; /* Its inclination, node, argument of periapsis and mean anomaly. */
    int64_t since_epoch_ns; /* For a configuration in flight: the epoch is this long before the header's time. */
    uint8_t ids[32]; /* The id of each spacecraft in the formation, ours included, in rising order. All zeros stands for 0, 1, 2 and so on. A spacecraft's place here is its index. */
} fs_configure_packet;
#define FS_CONFIGURE_DEFAULTS {0}
bool fs_read_configure(const fs_packet *packet, fs_configure_packet *out);
void fs_write_configure(fs_writer *writer, const fs_configure_packet *in);

/* This spacecraft's mass and thruster. */
#define FS_APID_THRUSTER_CONFIG 0x101u
#define FS_THRUSTER_CONFIG_BYTES 71u
typedef struct {
    uint8_t fitted; /* 0 for a spacecraft that never thrusts. */
    double mass_kg; /* Mass at the start, with propellant. */
    double propellant_kg; /* Usable propellant. */
    double exhaust_speed_m_s; /* 0 for a thruster that uses no propellant. */
    double max_thrust_n; /* 0 for no limit. */
    double min_impulse_n_s; /* The smallest impulse that can be fired. */
    double accelerometer_noise_m_s; /* Standard deviation of the sensed delta-v, by which burns are checked. */
    float scale_error; /* Standard deviation of the thrust of the thruster, or of each nozzle, as a fraction. One that is within four of them is not called weak. */
    uint8_t calibrates; /* 1 to measure a steerable thruster's scale error with the accelerometer, and to size its burns by that. */
} fs_thruster_config_packet;
#define FS_THRUSTER_CONFIG_DEFAULTS {0}
bool fs_read_thruster_config(const fs_packet *packet, fs_thruster_config_packet *out);
void fs_write_thruster_config(fs_writer *writer, const fs_thruster_config_packet *in);

/* One spacecraft of the formation. Every flight computer gets one for each. */
#define FS_APID_MEMBER 0x102u
#define FS_MEMBER_BYTES 75u
typedef struct {
    uint8_t subject; /* The spacecraft described. */
    double weight; /* Its weight in the barycenter; only ratios matter. */
    uint8_t slot_kind; /* Whether `slot` holds relative elements or classical differences. */
    double slot[6]; /* Relative: da, dlambda, dex, dey, dix, diy, in m. Classical: da in m, de, then di, draan, dargp, dmean_anomaly in rad. */
} fs_member_packet;
#define FS_MEMBER_DEFAULTS {0}
bool fs_read_member(const fs_packet *packet, fs_member_packet *out);
void fs_write_member(fs_writer *writer, const fs_member_packet *in);

/* The sensors' noise, and the limits for rejecting outliers. It is required, except under law `none` with no keep-out. */
#define FS_APID_NAVIGATION_CONFIG 0x104u
#define FS_NAVIGATION_CONFIG_BYTES 151u
typedef struct {
    double max_fix_jump_m; /* The largest position error that noise can give a fix, from the prediction by the last one. */
    double max_fix_jump_m_s; /* The same limit for a fix's velocity. */
    double max_relative_jump_m; /* The same limit for the relative sensor's position. */
    double max_relative_jump_m_s; /* The same limit for the relative sensor's velocity. */
    double unmodelled_m_s2; /* A bound on all forces but thrust, the point mass and J2. */
    double neighbour_thrust_m_s2; /* A bound on any neighbour's thrust; 0 for no limit. */
    uint32_t passive_mask; /* Bit n is set if spacecraft n never thrusts. */
    double fix_noise_m; /* Standard deviation, on each axis, of the part of a fix's position error that the neighbours do not share. */
    double fix_noise_m_s; /* The same for a fix's velocity. */
    double relative_noise_m; /* Standard deviation of the relative sensor's position, on each axis. */
    double relative_noise_m_s; /* Standard deviation of the relative sensor's velocity, on each axis. */
    uint8_t filters; /* 1 to give the law filtered estimates. With 0, fixes and readings pass straight through to it. */
    float fix_interval_s; /* The time between fixes; 0 for every tick. */
    float common_noise_m; /* Standard deviation of the part of a fix's position error that the neighbours share. */
    float common_noise_m_s; /* The same for a fix's velocity. */
    float fix_bias_m; /* Standard deviation of a fix's constant position error, on each axis. */
    float burn_error; /* Standard deviation of any spacecraft's burn on each axis, as a fraction of it. */
    float lasting_burn_error; /* The part of that which is the same from one burn to the next. */
    float ripple_m; /* A bound on the ripple that forces beyond first-order J2 leave in the mean elements. */
    float drag_m_s2[2]; /* About how much drag differs between two spacecraft; and how much there is. */
    float push_m_s2[3]; /* Bounds on radiation pressure and third bodies: relative to a neighbour, relative to the reference point, and in all. */
    uint8_t has_nominal_station; /* 1 if `station_state` is propagated with J2 alone, and so has none of the spacecraft's gravity ripple. */
} fs_navigation_config_packet;
#define FS_NAVIGATION_CONFIG_DEFAULTS {0}
bool fs_read_navigation_config(const fs_packet *packet, fs_navigation_config_packet *out);
void fs_write_navigation_config(fs_writer *writer, const fs_navigation_config_packet *in);

/* Turns on the tracking of neighbours and collision avoidance, under any law. A user's law requires it. */
#define FS_APID_GUARD_CONFIG 0x105u
#define FS_GUARD_CONFIG_BYTES 78u
typedef struct {
    double keep_out_m; /* The distance to keep from each neighbour; 0 for none. */
    double crosslink_delay_s; /* How old a broadcast is when it arrives. */
    double burn_error; /* Unused: `navigation_config` has the noise of the tracks. */
    double gravity_error; /* Unused, likewise. */
    double differential_drag_m_s2; /* Unused, likewise. */
    uint8_t is_optional; /* 1 if a flight computer that has no guard may fly without it, and say so. With 0 it refuses this packet. */
    uint8_t acts_late; /* 1 to leave the law alone for as long as is safe: the guard looks only a radian ahead until it has had to act, and judges a commanded burn as a whole. */
    double passive_safety_s; /* For how long a coast must keep the keep-out, from any instant; 0 for no such limit. */
    uint8_t disabled_rules; /* Bit n is set if rule n of the supervisor is off. */
    uint8_t limb_blocks; /* 1 if no link passes through the central body. */
    uint8_t links_change; /* 1 if neighbours are expected to pass out of reach. After a restart, one that is unheard is then taken to have done so. */
    float link_range_m; /* The radios' range; 0 for no limit. */
    uint32_t out_of_reach_mask; /* Bit n is set if neighbour n is out of reach at the start of the flight. */
} fs_guard_config_packet;
#define FS_GUARD_CONFIG_DEFAULTS {0}
bool fs_read_guard_config(const fs_packet *packet, fs_guard_config_packet *out);
void fs_write_guard_config(fs_writer *writer, const fs_guard_config_packet *in);

/* The altitude under which no burn may take periapsis. It is required. */
#define FS_APID_ALTITUDE_FLOOR 0x106u
#define FS_ALTITUDE_FLOOR_BYTES 25u
typedef struct {
    double min_altitude_m; /* Above the equatorial radius; 0 for no floor. */
} fs_altitude_floor_packet;
#define FS_ALTITUDE_FLOOR_DEFAULTS {0}
bool fs_read_altitude_floor(const fs_packet *packet, fs_altitude_floor_packet *out);
void fs_write_altitude_floor(fs_writer *writer, const fs_altitude_floor_packet *in);

/* This spacecraft's attitude control unit. Every attitude is a unit quaternion, scalar first, from body axes to the orbit frame: radial, along-track, normal. */
#define FS_APID_ATTITUDE_CONFIG 0x109u
#define FS_ATTITUDE_CONFIG_BYTES 61u
typedef struct {
    float max_rate_rad_s; /* Maximum slew rate, relative to the orbit frame. */
    float max_acceleration_rad_s2; /* Maximum angular acceleration in a slew. */
    float tolerance_rad; /* The pointing error that is accepted for a burn whose direction keeps changing. */
    float pointing_error_rad; /* Standard deviation of the unit's control error, about each axis. */
    float rest_quaternion[4]; /* The attitude between burns. */
    float face_areas_m2[3]; /* Areas of the faces normal to body x, y and z; zeros if they are not known. */
} fs_attitude_config_packet;
#define FS_ATTITUDE_CONFIG_DEFAULTS {0}
bool fs_read_attitude_config(const fs_packet *packet, fs_attitude_config_packet *out);
void fs_write_attitude_config(fs_writer *writer, const fs_attitude_config_packet *in);

/* One nozzle that is fixed in the body. With any, `attitude_config` is needed, and the limits in `thruster_config` are not used. */
#define FS_APID_NOZZLE_CONFIG 0x10au
#define FS_NOZZLE_CONFIG_BYTES 42u
typedef struct {
    uint8_t index; /* Its place in the list, from 0. */
    float direction[3]; /* A unit vector along its force, in body axes. */
    float thrust_n; /* Its thrust while it is on. */
    float min_impulse_n_s; /* The smallest impulse that it can fire. */
    float direction_error_rad; /* Standard deviation of its true direction about each axis, which its checks allow for. */
} fs_nozzle_config_packet;
#define FS_NOZZLE_CONFIG_DEFAULTS {0}
bool fs_read_nozzle_config(const fs_packet *packet, fs_nozzle_config_packet *out);
void fs_write_nozzle_config(fs_writer *writer, const fs_nozzle_config_packet *in);

/* Forbids thrust in eclipse, and gives the Sun's apparent orbit about the central body, from which eclipses are predicted. */
#define FS_APID_SUNLIGHT_CONFIG 0x127u
#define FS_SUNLIGHT_CONFIG_BYTES 65u
typedef struct {
    float periapsis[3]; /* A unit vector towards the Sun at perihelion, in inertial axes. */
    float ahead[3]; /* The same, a right angle further on. */
    float e; /* That orbit's eccentricity. */
    double mean_anomaly_rad; /* Its mean anomaly at the epoch. */
    double mean_motion_rad_s; /* Its mean motion. */
    float clearance_rad; /* How far above the limb the Sun's centre must be: its angular radius, and a margin for this model's errors. */
} fs_sunlight_config_packet;
#define FS_SUNLIGHT_CONFIG_DEFAULTS {0}
bool fs_read_sunlight_config(const fs_packet *packet, fs_sunlight_config_packet *out);
void fs_write_sunlight_config(fs_writer *writer, const fs_sunlight_config_packet *in);

/* Who is silent, and what to expect of [the camera and the rangefinder](camera.md). */
#define FS_APID_CAMERA_CONFIG 0x128u
#define FS_CAMERA_CONFIG_BYTES 61u
typedef struct {
    uint32_t followed_mask; /* Bit n is set if `bearing`, `range` or `known_orbit` may be of spacecraft n. At most four are, and we are not one. */
    uint32_t silent_mask; /* Bit n is set if spacecraft n broadcasts nothing. Unless we are silent too, each must be followed. */
    float bearing_noise_rad; /* White noise on a bearing, about each axis, with that of the attitude. */
    float bearing_bias_rad; /* The lasting error of a bearing in our orbit frame, as from a clock's. */
    float range_noise_m; /* White noise on a range. */
    float range_noise_fraction; /* More of it, as a share of the range. */
    float accelerometer_noise_m_s; /* Of `sensed_delta_v_m_s`. */
    float scale_error; /* The lasting error of our burns as they are known, as a share of them. A range that is inferred from them errs by as much. */
    float boresight[3]; /* The body axis to point at the nearest target between burns; zeros to keep the rest attitude. */
} fs_camera_config_packet;
#define FS_CAMERA_CONFIG_DEFAULTS {0}
bool fs_read_camera_config(const fs_packet *packet, fs_camera_config_packet *out);
void fs_write_camera_config(fs_writer *writer, const fs_camera_config_packet *in);

/* What is known of a silent spacecraft's orbit, from which its track begins. It follows `camera_config`. */
#define FS_APID_KNOWN_ORBIT 0x129u
#define FS_KNOWN_ORBIT_BYTES 106u
typedef struct {
    uint8_t subject; /* The silent spacecraft. */
    int64_t at_ns; /* The time of these elements, by the flight computer's clock. */
    float elements_m[6]; /* Its mean relative elements less ours. */
    float sigma_m[6]; /* The standard deviations of their independent errors. */
    float shared_m[6]; /* One standard deviation of a further error that they all share, such as that of the scale. */
    float da_rate_m_s; /* How unequal drag changes `da`. */
    float da_rate_sigma_m_s; /* Its standard deviation; 0 to take it from `navigation_config`. */
} fs_known_orbit_packet;
#define FS_KNOWN_ORBIT_DEFAULTS {0}
bool fs_read_known_orbit(const fs_packet *packet, fs_known_orbit_packet *out);
void fs_write_known_orbit(fs_writer *writer, const fs_known_orbit_packet *in);

/* Turns on navigation from `gnss_epoch`, in place of `fix`. Noise and multipath are standard deviations at the zenith. */
#define FS_APID_GNSS_CONFIG 0x12bu
#define FS_GNSS_CONFIG_BYTES 73u
typedef struct {
    uint8_t frequencies; /* 1 for L1, or 2 for L1 and L2. */
    uint8_t is_on_ground; /* 1 for a receiver that turns with the Earth, under its troposphere. */
    float code_noise_m; /* White noise on the code. */
    float carrier_noise_m; /* White noise on the carrier. */
    float code_multipath_m; /* Multipath on the code. */
    float carrier_multipath_m; /* Multipath on the carrier. */
    float ephemeris_error_m; /* The error in range that a satellite's orbit and clock give. */
    float ionosphere_m; /* About the ionosphere's vertical delay on L1. */
    float force_m_s2; /* Standard deviation, on each axis, of all forces but thrust, the point mass and J2. */
    float unshared_force_m_s2; /* The part of that which differs between two spacecraft however near they are: drag and sunlight. */
    float max_fix_sigma_m; /* The solution serves as a fix only while its position's deviation on each axis is under this, */
    float max_fix_sigma_m_s; /* and its velocity's is under this. */
    int64_t share_interval_ns; /* The first epoch of each such interval, from the configuration's epoch, is sent in `gnss_broadcast`. It must be at least half the crosslink's delay. */
    uint8_t partners[2]; /* The neighbours whose `gnss_broadcast` we use; 255 for none. */
    uint32_t client_mask; /* Bit n is set if spacecraft n uses ours. */
} fs_gnss_config_packet;
#define FS_GNSS_CONFIG_DEFAULTS {0}
bool fs_read_gnss_config(const fs_packet *packet, fs_gnss_config_packet *out);
void fs_write_gnss_config(fs_writer *writer, const fs_gnss_config_packet *in);

/* Opens the neighbour table, for a formation that is larger than it. `configure` then gives only the first table, and the flight computer chooses who stays in it. */
#define FS_APID_SWARM_CONFIG 0x12cu
#define FS_SWARM_CONFIG_BYTES 296u
typedef struct {
    uint8_t size; /* Spacecraft in the formation. Their ids are below this. */
    float weight_unit; /* The weight that 1 stands for there. */
    float mean_slot_m[6]; /* The weighted mean of all the slots, as relative elements. */
    uint8_t roster[250]; /* For each id. Bits 0 to 4: its weight, from 0 to 31. Bit 5: it never thrusts. Bit 6: it is in our backbone, which consensus needs. Bit 7: it is excluded. */
} fs_swarm_config_packet;
#define FS_SWARM_CONFIG_DEFAULTS {0}
bool fs_read_swarm_config(const fs_packet *packet, fs_swarm_config_packet *out);
void fs_write_swarm_config(fs_writer *writer, const fs_swarm_config_packet *in);

/* The key that this spacecraft shares with one neighbour. With any key, it tags its broadcasts, and drops those that have no valid tag. */
#define FS_APID_CROSSLINK_KEY 0x10bu
#define FS_CROSSLINK_KEY_BYTES 51u
typedef struct {
    uint8_t subject; /* The neighbour. */
    uint8_t is_test_key; /* 1 for a test key, which is not secret. */
    uint8_t key[32]; /* The 256-bit key. It may not be all zeros, which a recording holds in place of a real key. */
} fs_crosslink_key_packet;
#define FS_CROSSLINK_KEY_DEFAULTS {0}
bool fs_read_crosslink_key(const fs_packet *packet, fs_crosslink_key_packet *out);
void fs_write_crosslink_key(fs_writer *writer, const fs_crosslink_key_packet *in);

/* After a reboot: the state to restore that the other configuration packets do not cover. */
#define FS_APID_REJOIN_CONFIG 0x10cu
#define FS_REJOIN_CONFIG_BYTES 54u
typedef struct {
    uint8_t cause; /* Why it rebooted. */
    uint32_t fault_address; /* Address of the instruction that caused a processor fault, or 0. */
    uint8_t reboots; /* The number of reboots so far, this one included. After 255 comes 1. */
    uint8_t is_held; /* 1 if `hold` is in force. */
    uint32_t excluded_mask; /* Bit n is set if `exclude` is in force for spacecraft n. */
    double gain; /* The gain of the last `set_gain`; 0 if there was none. */
    double delta_v_m_s; /* Delta-v commanded so far. */
    double slots_set_s; /* When the last `set_slot` or `set_law` came, from the epoch. The planner has a whole horizon from then. */
    uint8_t is_aborted; /* 1 if an abort is in force. */
    uint8_t lost_commands; /* How many stored commands the reboot erased. */
} fs_rejoin_config_packet;
#define FS_REJOIN_CONFIG_DEFAULTS {0}
bool fs_read_rejoin_config(const fs_packet *packet, fs_rejoin_config_packet *out);
void fs_write_rejoin_config(fs_writer *writer, const fs_rejoin_config_packet *in);

/* Puts a law on board for `set_law`. Until the next of these, the law's own packets and a `navigation_config` are stored for it, and do not take effect. So these come last, and the law in `configure` needs one too if it is to be flown again. */
#define FS_APID_STANDBY_LAW 0x126u
#define FS_STANDBY_LAW_BYTES 20u
typedef struct {
    uint8_t law; /* The law. Each may come once. */
    uint8_t tag; /* Marks the broadcasts that are sent under it. It is 0 for the law that the flight began with, and the same for all spacecraft. */
    uint8_t is_required; /* 1 to refuse `start` if this law could not start. With 0, only its `set_law` is refused. */
} fs_standby_law_packet;
#define FS_STANDBY_LAW_DEFAULTS {0}
bool fs_read_standby_law(const fs_packet *packet, fs_standby_law_packet *out);
void fs_write_standby_law(fs_writer *writer, const fs_standby_law_packet *in);

/* Checks the configuration as a whole and, if it is sound, puts it into effect. */
#define FS_APID_START 0x103u
#define FS_START_BYTES 17u

/* Settings of the mean-element law. */
#define FS_APID_MEAN_ELEMENT_CONFIG 0x110u
#define FS_MEAN_ELEMENT_CONFIG_BYTES 107u
typedef struct {
    uint8_t policy; /* How burns are chosen. */
    double gain; /* Feedback gain, per radian of orbit. */
    double deadband_m; /* Smaller errors are not corrected. */
    double horizon_s; /* The fuel-optimal policy reaches the slot at the end of each such period. */
    double keep_out_m; /* Unused: `guard_config` sets the keep-out. If this is larger, `start` is refused as incomplete. */
    uint8_t uses_filter; /* 1 if the scenario asks for filtering by name, so that a flight computer with no filter can refuse. */
    double position_noise_m; /* Unused: `navigation_config` has it. */
    double velocity_noise_m_s; /* Unused, likewise. */
    double own_noise_m; /* Unused, likewise. */
    double burn_error; /* Unused, likewise. */
    double ripple_m; /* Unused, likewise. */
    double ripple_m_s; /* Unused, likewise. */
    double process_noise_m2_s; /* Unused, likewise. */
} fs_mean_element_config_packet;
#define FS_MEAN_ELEMENT_CONFIG_DEFAULTS {0}
bool fs_read_mean_element_config(const fs_packet *packet, fs_mean_element_config_packet *out);
void fs_write_mean_element_config(fs_writer *writer, const fs_mean_element_config_packet *in);

/* How the mean-element law handles large errors and poor crosslinks. It is required, except under differential drag. */
#define FS_APID_STEERING_CONFIG 0x107u
#define FS_STEERING_CONFIG_BYTES 102u
typedef struct {
    double max_drift_m; /* The largest `da` at which feedback closes a gap along the track, at a gain of 1; 0 for no limit. */
    double max_planned_drift_m; /* A deadline that needs a larger `da` than this is postponed; 0 for no limit. */
    uint8_t full_loop; /* 1 for feedback to agree first, and fly the pending correction afterwards; 0 for it to steer at the consensus directly. The planner and station keeping always agree first. */
    uint32_t root_mask; /* Bit n is set if spacecraft n's opinion reaches every spacecraft that has weight, directly or through others. */
    double own_noise[2]; /* Unused: `navigation_config` has it. */
    double common_noise[2]; /* Unused, likewise. */
    double drag_m_s2; /* Unused, likewise. */
    double differential_drag_m_s2; /* Unused, likewise. */
    double push_m_s2[2]; /* Unused, likewise. */
} fs_steering_config_packet;
#define FS_STEERING_CONFIG_DEFAULTS {0}
bool fs_read_steering_config(const fs_packet *packet, fs_steering_config_packet *out);
void fs_write_steering_config(fs_writer *writer, const fs_steering_config_packet *in);

/* Turns on station keeping, by giving the drag-free reference orbit a weight in the barycenter. Each tick then needs a `station_state`. */
#define FS_APID_STATION_CONFIG 0x108u
#define FS_STATION_CONFIG_BYTES 26u
typedef struct {
    double weight; /* The reference orbit's weight, on the scale of the spacecraft's weights. */
    uint8_t is_nominal; /* Unused: `navigation_config` has it. */
} fs_station_config_packet;
#define FS_STATION_CONFIG_DEFAULTS {0}
bool fs_read_station_config(const fs_packet *packet, fs_station_config_packet *out);
void fs_write_station_config(fs_writer *writer, const fs_station_config_packet *in);

/* Settings of the differential-drag law, which also needs an `attitude_config` with faces. Choose it in `configure`, or as the `policy` in `mean_element_config`, of which it reads only `deadband_m`. */
#define FS_APID_DRAG_CONFIG 0x10du
#define FS_DRAG_CONFIG_BYTES 75u
typedef struct {
    float area_m2[2]; /* This spacecraft's cross-sections at the least and the most drag that every spacecraft can match. */
    double drag_per_m_s2; /* The expected acceleration of dlambda for each m^2 of cross-section. Navigation measures the true drag as a multiple of it. */
    float crosswind_rad; /* The mean angle between the orbital velocity and the airflow, from the atmosphere's rotation. */
    double da_noise_m; /* The noise in one fix's mean semi-major axis, gravity ripple included. It bounds the error of the first drift. */
    float bandwidth_rad_s; /* Bandwidth of the control loop near the slot. */
    double observer_rad_s; /* Bandwidth of the filter on dlambda. It must be the same for all spacecraft. */
    double centre_m; /* The first value of each dlambda is unwrapped to within half a revolution of this. */
    double horizon_s; /* The time to arrive in, from the start or a new slot; 0 for as soon as possible. */
    uint8_t all_hear_all; /* 1 if the crosslink joins every pair. */
    uint8_t links_change; /* 1 if the formation spreads beyond the radios' reach. */
} fs_drag_config_packet;
#define FS_DRAG_CONFIG_DEFAULTS {0}
bool fs_read_drag_config(const fs_packet *packet, fs_drag_config_packet *out);
void fs_write_drag_config(fs_writer *writer, const fs_drag_config_packet *in);

/* The ring's ellipse and gains. Directions are radial, along-track and cross-track, of any length. */
#define FS_APID_RING_CONFIG 0x111u
#define FS_RING_CONFIG_BYTES 122u
typedef struct {
    uint8_t phase_law; /* How the spacing is reached. */
    double normal[3]; /* The normal to the ring's plane. */
    double major_axis[3]; /* The major axis's direction, perpendicular to the normal. Phases are counted from it. */
    double semi_major_m; /* The ellipse's semi-major axis. */
    double semi_minor_m; /* Its semi-minor axis. */
    double rate_rad_s; /* Rotation rate, right-handed about the normal: the paper's k0. */
    double plane_gain_per_s; /* Gain on the distance from the plane: k1. */
    double radius_gain_per_s; /* Gain on the radius error: k2. */
    double phase_gain_per_s; /* Gain on the phase error: k3. */
    double velocity_gain_per_s; /* Gain on the velocity error: k4. */
} fs_ring_config_packet;
#define FS_RING_CONFIG_DEFAULTS {0}
bool fs_read_ring_config(const fs_packet *packet, fs_ring_config_packet *out);
void fs_write_ring_config(fs_writer *writer, const fs_ring_config_packet *in);

/* Where each spacecraft belongs on the ring. */
#define FS_APID_RING_PATTERN 0x112u
#define FS_RING_PATTERN_BYTES 273u
typedef struct {
    double phases_rad[32]; /* Each spacecraft's phase, by index. Only differences matter. */
} fs_ring_pattern_packet;
#define FS_RING_PATTERN_DEFAULTS {0}
bool fs_read_ring_pattern(const fs_packet *packet, fs_ring_pattern_packet *out);
void fs_write_ring_pattern(fs_writer *writer, const fs_ring_pattern_packet *in);

/* What a user's law has declared. */
#define FS_APID_USER_CONFIG 0x117u
#define FS_USER_CONFIG_BYTES 27u
typedef struct {
    uint8_t setting_count; /* How many numbers its settings have. Each needs a `user_setting`. */
    uint8_t telemetry_count; /* How many numbers its telemetry has. */
    uint8_t event_count; /* How many kinds of event it has. */
    uint8_t payload_is_elements; /* 1 if its payload is an opinion of the barycenter, as relative elements. */
    uint8_t guides_in_outages; /* 1 if it is also called while the fixes are missing. */
    uint8_t command_count; /* How many commands it has. Their APIDs run from 0x160. */
    uint8_t argument_count; /* How many numbers their arguments have. Each needs a `user_argument`. */
    uint16_t given_mask; /* After a reboot: bit n is set if command n has been accepted. */
    uint8_t filters_payloads; /* 1 if navigation carries the payloads that are elements to the tick. With 0 they only coast. */
} fs_user_config_packet;
#define FS_USER_CONFIG_DEFAULTS {0}
bool fs_read_user_config(const fs_packet *packet, fs_user_config_packet *out);
void fs_write_user_config(fs_writer *writer, const fs_user_config_packet *in);

/* One number in the arguments of a user's law's commands, by which the core reads and checks them. */
#define FS_APID_USER_ARGUMENT 0x119u
#define FS_USER_ARGUMENT_BYTES 44u
typedef struct {
    uint8_t index; /* Its place among all of them, in the order that they are declared. */
    uint8_t command; /* The command that it belongs to. */
    uint8_t type; /* Its type in that command's packet. A spacecraft is a u8 with its id, and the bounds and the value here are of its index. */
    double min; /* The least value that is accepted. */
    double max; /* The greatest. */
    double value; /* After a reboot: the last value that was accepted. Otherwise 0. */
} fs_user_argument_packet;
#define FS_USER_ARGUMENT_DEFAULTS {0}
bool fs_read_user_argument(const fs_packet *packet, fs_user_argument_packet *out);
void fs_write_user_argument(fs_writer *writer, const fs_user_argument_packet *in);

/* One number of a user's law's settings. */
#define FS_APID_USER_SETTING 0x118u
#define FS_USER_SETTING_BYTES 26u
typedef struct {
    uint8_t index; /* Its place, in the order that they are declared. */
    double value; /* The number. A true-or-false setting is 1 or 0. */
} fs_user_setting_packet;
#define FS_USER_SETTING_DEFAULTS {0}
bool fs_read_user_setting(const fs_packet *packet, fs_user_setting_packet *out);
void fs_write_user_setting(fs_writer *writer, const fs_user_setting_packet *in);

/* Settings of the waypoints law. Its `waypoint`, `sphere` and `corridor` packets follow. */
#define FS_APID_WAYPOINTS_CONFIG 0x11bu
#define FS_WAYPOINTS_CONFIG_BYTES 56u
typedef struct {
    uint8_t target; /* The spacecraft at the frame's origin, or 255 for the reference point. */
    uint8_t waypoint_count; /* Waypoints that follow: at most 32. */
    uint8_t sphere_count; /* Spheres that follow: at most 8. */
    uint16_t laps; /* How many times the waypoints are flown. */
    uint8_t hovers; /* With no leg to fly: 1 to stop and hold position, 0 to drift. */
    double margin_m; /* By how much a new leg must clear each sphere. */
    double correction_interval_s; /* The time between mid-course corrections. */
    double tolerance_m; /* A smaller predicted miss is not corrected. */
    double max_jump_m; /* Unused: `navigation_config` has the limits. */
    uint8_t corridor_count; /* Approach corridors that follow. */
} fs_waypoints_config_packet;
#define FS_WAYPOINTS_CONFIG_DEFAULTS {0}
bool fs_read_waypoints_config(const fs_packet *packet, fs_waypoints_config_packet *out);
void fs_write_waypoints_config(fs_writer *writer, const fs_waypoints_config_packet *in);

/* One approach corridor: a cone from the target, to stay in within a range. It holds for every tour. */
#define FS_APID_CORRIDOR 0x123u
#define FS_CORRIDOR_BYTES 38u
typedef struct {
    uint8_t index; /* Its place among the corridors, from 0. */
    float axis[3]; /* A unit vector from the target: radial, along-track, normal. */
    float half_angle_rad; /* From the axis to the cone. */
    float range_m; /* From the target, within which it binds. */
} fs_corridor_packet;
#define FS_CORRIDOR_DEFAULTS {0}
bool fs_read_corridor(const fs_packet *packet, fs_corridor_packet *out);
void fs_write_corridor(fs_writer *writer, const fs_corridor_packet *in);

/* One waypoint of the first tour. */
#define FS_APID_WAYPOINT 0x11cu
#define FS_WAYPOINT_BYTES 50u
typedef struct {
    uint8_t index; /* Its place in the tour, from 0. */
    double position_m[3]; /* From the target: radial, along-track, normal. */
    double duration_s; /* The flight time of the leg that ends here. */
} fs_waypoint_packet;
#define FS_WAYPOINT_DEFAULTS {0}
bool fs_read_waypoint(const fs_packet *packet, fs_waypoint_packet *out);
void fs_write_waypoint(fs_writer *writer, const fs_waypoint_packet *in);

/* After a reboot: how far the tour had come. Without it the tour begins at the first tick. */
#define FS_APID_TOUR_PROGRESS 0x11eu
#define FS_TOUR_PROGRESS_BYTES 54u
typedef struct {
    uint8_t is_coasting; /* 1 if the leg's first burn had begun. */
    uint16_t lap; /* Laps finished. */
    uint8_t waypoint; /* The index of the waypoint that is due next. */
    double due_s; /* When it is due, from the epoch; 0 if the tour is over. */
    double rest_m[3]; /* If the tour is over: the position to hold, in the frame of the waypoints. */
    uint8_t is_burning; /* 1 if a burn of the leg was still under way. */
} fs_tour_progress_packet;
#define FS_TOUR_PROGRESS_DEFAULTS {0}
bool fs_read_tour_progress(const fs_packet *packet, fs_tour_progress_packet *out);
void fs_write_tour_progress(fs_writer *writer, const fs_tour_progress_packet *in);

/* One keep-out or keep-in sphere. */
#define FS_APID_SPHERE 0x11du
#define FS_SPHERE_BYTES 51u
typedef struct {
    uint8_t index; /* Its place among the spheres, from 0. */
    uint8_t keep_out; /* 1 to stay outside it, 0 to stay inside. */
    double centre_m[3]; /* From the target: radial, along-track, normal. */
    double radius_m; /* Its radius. */
} fs_sphere_packet;
#define FS_SPHERE_DEFAULTS {0}
bool fs_read_sphere(const fs_packet *packet, fs_sphere_packet *out);
void fs_write_sphere(fs_writer *writer, const fs_sphere_packet *in);

/* Settings of the constraint law. Every flight computer gets the same. */
#define FS_APID_CONSTRAINT_CONFIG 0x114u
#define FS_CONSTRAINT_CONFIG_BYTES 140u
typedef struct {
    uint8_t constraint_count; /* How many `constraint_entry` packets belong to it. */
    double alpha_per_s; /* Baumgarte's gain on an error's rate. */
    double beta_per_s2; /* Baumgarte's gain on the error. */
    double max_jump_m; /* Unused: `navigation_config` has the limits. */
    uint8_t passive_mask; /* Bit n is set if spacecraft n never thrusts. */
    double masses_kg[8]; /* Each spacecraft's mass, by which the effort is shared; 0 beyond the formation. */
    float max_thrusts_n[8]; /* The thrust that each has in any direction; 0 for no limit. */
    uint8_t must_slew; /* 1 if any must slew to burn. It could not follow a tumble, so the shape is steadied from the start. */
} fs_constraint_config_packet;
#define FS_CONSTRAINT_CONFIG_DEFAULTS {0}
bool fs_read_constraint_config(const fs_packet *packet, fs_constraint_config_packet *out);
void fs_write_constraint_config(fs_writer *writer, const fs_constraint_config_packet *in);

/* One constraint between two spacecraft. */
#define FS_APID_CONSTRAINT_ENTRY 0x115u
#define FS_CONSTRAINT_ENTRY_BYTES 46u
typedef struct {
    uint8_t index; /* Its place in the list. */
    uint8_t kind; /* The distance between the two, or the first's orbital radius minus the second's. */
    uint8_t first; /* One spacecraft. */
    uint8_t second; /* The other. */
    double value_m; /* The length to hold. */
    uint8_t wave; /* What is added to it: a sine from the epoch on, or that sine's absolute value. */
    double amplitude_m; /* The sine's amplitude; 0 for a constant length. */
    double period_s; /* The sine's period: at least 8 ticks, unless the amplitude is 0. */
} fs_constraint_entry_packet;
#define FS_CONSTRAINT_ENTRY_DEFAULTS {0}
bool fs_read_constraint_entry(const fs_packet *packet, fs_constraint_entry_packet *out);
void fs_write_constraint_entry(fs_writer *writer, const fs_constraint_entry_packet *in);

/* The on-board gravity field, beyond the point mass of `configure`. */
#define FS_APID_GRAVITY_CONFIG 0x116u
#define FS_GRAVITY_CONFIG_BYTES 227u
typedef struct {
    uint8_t degree; /* The field's degree; 0 is a point mass. */
    uint8_t order; /* The field's order. */
    double rotation_rad_s; /* The body's rotation rate about +z. */
    double meridian_rad; /* The angle from inertial +x to the prime meridian, at the epoch. */
    double cosine[12]; /* Fully normalised C, by degree from 2 and within that by order from 0. */
    double sine[12]; /* Fully normalised S, in the same order. */
} fs_gravity_config_packet;
#define FS_GRAVITY_CONFIG_DEFAULTS {0}
bool fs_read_gravity_config(const fs_packet *packet, fs_gravity_config_packet *out);
void fs_write_gravity_config(fs_writer *writer, const fs_gravity_config_packet *in);

/* Does nothing but get acknowledged. */
#define FS_APID_NOOP 0x140u
#define FS_NOOP_BYTES 17u

/* Stops all thrust until `resume`. */
#define FS_APID_HOLD 0x141u
#define FS_HOLD_BYTES 17u

/* Ends a hold or an abort. */
#define FS_APID_RESUME 0x142u
#define FS_RESUME_BYTES 17u

/* Sets the law aside, and retreats to a passively safe orbit, where the spacecraft stays until `resume`. */
#define FS_APID_ABORT 0x14au
#define FS_ABORT_BYTES 17u

/* Gives a spacecraft a new slot. */
#define FS_APID_SET_SLOT 0x143u
#define FS_SET_SLOT_BYTES 68u
typedef struct {
    uint8_t subject; /* The spacecraft whose slot changes. */
    uint8_t slot_kind; /* Whether `slot` holds relative elements or classical differences. */
    double slot[6]; /* As in `member`. */
    uint8_t is_checked; /* 1 if the ground has checked it against the other slots, as it must for an exchange of slots. With 0, a slot that comes within the keep-out of another is refused. */
} fs_set_slot_packet;
#define FS_SET_SLOT_DEFAULTS {0}
bool fs_read_set_slot(const fs_packet *packet, fs_set_slot_packet *out);
void fs_write_set_slot(fs_writer *writer, const fs_set_slot_packet *in);

/* Changes a spacecraft's weight in the barycenter. */
#define FS_APID_SET_WEIGHT 0x144u
#define FS_SET_WEIGHT_BYTES 26u
typedef struct {
    uint8_t subject; /* The spacecraft whose weight changes. */
    double weight; /* The new weight. At least one spacecraft must keep a weight above 0. */
} fs_set_weight_packet;
#define FS_SET_WEIGHT_DEFAULTS {0}
bool fs_read_set_weight(const fs_packet *packet, fs_set_weight_packet *out);
void fs_write_set_weight(fs_writer *writer, const fs_set_weight_packet *in);

/* Changes W-MSR's F. */
#define FS_APID_SET_TOLERATED_FAULTS 0x145u
#define FS_SET_TOLERATED_FAULTS_BYTES 18u
typedef struct {
    uint8_t tolerated_faults; /* The new F. The formation needs 2F + 1 spacecraft. */
} fs_set_tolerated_faults_packet;
#define FS_SET_TOLERATED_FAULTS_DEFAULTS {0}
bool fs_read_set_tolerated_faults(const fs_packet *packet, fs_set_tolerated_faults_packet *out);
void fs_write_set_tolerated_faults(fs_writer *writer, const fs_set_tolerated_faults_packet *in);

/* Changes the law's gain. */
#define FS_APID_SET_GAIN 0x146u
#define FS_SET_GAIN_BYTES 25u
typedef struct {
    double gain; /* The new gain; each law's page says what it scales. */
} fs_set_gain_packet;
#define FS_SET_GAIN_DEFAULTS {0}
bool fs_read_set_gain(const fs_packet *packet, fs_set_gain_packet *out);
void fs_write_set_gain(fs_writer *writer, const fs_set_gain_packet *in);

/* Ignores a neighbour's broadcasts, or listens to it again. */
#define FS_APID_EXCLUDE 0x147u
#define FS_EXCLUDE_BYTES 19u
typedef struct {
    uint8_t subject; /* The neighbour. */
    uint8_t excluded; /* 1 to ignore it, 0 to listen again. */
} fs_exclude_packet;
#define FS_EXCLUDE_DEFAULTS {0}
bool fs_read_exclude(const fs_packet *packet, fs_exclude_packet *out);
void fs_write_exclude(fs_writer *writer, const fs_exclude_packet *in);

/* Restarts the flight software. Configuration, commanded settings, stored commands, the propellant account and the counters are kept; all else is lost. */
#define FS_APID_RESET 0x148u
#define FS_RESET_BYTES 17u

/* Fires a delta-v through the guard, in place of the law's demand, over as many ticks as it takes. It replaces a burn in progress. */
#define FS_APID_BURN 0x149u
#define FS_BURN_BYTES 41u
typedef struct {
    double delta_v_m_s[3]; /* Radial, along-track and normal, in the spacecraft's own turning axes, as in [0, 0.1, 0]. */
} fs_burn_packet;
#define FS_BURN_DEFAULTS {0}
bool fs_read_burn(const fs_packet *packet, fs_burn_packet *out);
void fs_write_burn(fs_writer *writer, const fs_burn_packet *in);

/* Starts another law, from its stored configuration. Navigation, the crosslink, the fuel account, a hold and an abort carry on. */
#define FS_APID_SET_LAW 0x15bu
#define FS_SET_LAW_BYTES 18u
typedef struct {
    uint8_t law; /* The law. If it is in force already, nothing changes. */
} fs_set_law_packet;
#define FS_SET_LAW_DEFAULTS {0}
bool fs_read_set_law(const fs_packet *packet, fs_set_law_packet *out);
void fs_write_set_law(fs_writer *writer, const fs_set_law_packet *in);

/* Opens an upload, and discards any unfinished one. `upload_waypoints` sends this and the next three. */
#define FS_APID_BEGIN_WAYPOINTS 0x150u
#define FS_BEGIN_WAYPOINTS_BYTES 22u
typedef struct {
    uint8_t waypoint_count; /* Waypoints that follow: at most 32. */
    uint8_t sphere_count; /* Spheres that follow: at most 8. */
    uint16_t laps; /* How many times the waypoints are flown. */
    uint8_t keeps_spheres; /* 1 to keep the spheres in force, and send none. */
} fs_begin_waypoints_packet;
#define FS_BEGIN_WAYPOINTS_DEFAULTS {0}
bool fs_read_begin_waypoints(const fs_packet *packet, fs_begin_waypoints_packet *out);
void fs_write_begin_waypoints(fs_writer *writer, const fs_begin_waypoints_packet *in);

/* One waypoint of the open upload. The flight is not affected. */
#define FS_APID_STAGE_WAYPOINT 0x151u
#define FS_STAGE_WAYPOINT_BYTES 50u
typedef struct {
    uint8_t index; /* Its place in the tour, from 0. */
    double position_m[3]; /* From the target: radial, along-track, normal. */
    double duration_s; /* The flight time of the leg that ends here. */
} fs_stage_waypoint_packet;
#define FS_STAGE_WAYPOINT_DEFAULTS {0}
bool fs_read_stage_waypoint(const fs_packet *packet, fs_stage_waypoint_packet *out);
void fs_write_stage_waypoint(fs_writer *writer, const fs_stage_waypoint_packet *in);

/* One sphere of the open upload. The flight is not affected. */
#define FS_APID_STAGE_SPHERE 0x152u
#define FS_STAGE_SPHERE_BYTES 51u
typedef struct {
    uint8_t index; /* Its place among the spheres, from 0. */
    uint8_t keep_out; /* 1 to stay outside it, 0 to stay inside. */
    double centre_m[3]; /* From the target: radial, along-track, normal. */
    double radius_m; /* Its radius. */
} fs_stage_sphere_packet;
#define FS_STAGE_SPHERE_DEFAULTS {0}
bool fs_read_stage_sphere(const fs_packet *packet, fs_stage_sphere_packet *out);
void fs_write_stage_sphere(fs_writer *writer, const fs_stage_sphere_packet *in);

/* Closes the upload. If it is whole and sound, it replaces the tour from the next tick; if not, nothing changes. */
#define FS_APID_COMMIT_WAYPOINTS 0x153u
#define FS_COMMIT_WAYPOINTS_BYTES 17u

/* One part of a command that is to wait on board. The command is its own packets, whole and end to end, each with the time to run it in its header. Send the parts in order: the last one stores it. */
#define FS_APID_STORE_COMMAND 0x154u
#define FS_STORE_COMMAND_BYTES 117u
typedef struct {
    uint16_t size_bytes; /* The length of the whole command. */
    uint16_t offset_bytes; /* Where this part begins in it. 0 discards any unfinished command. */
    uint8_t part[96]; /* The bytes from there on, and zeros past the end. */
} fs_store_command_packet;
#define FS_STORE_COMMAND_DEFAULTS {0}
bool fs_read_store_command(const fs_packet *packet, fs_store_command_packet *out);
void fs_write_store_command(fs_writer *writer, const fs_store_command_packet *in);

/* Discards all stored commands. */
#define FS_APID_CLEAR_STORED 0x155u
#define FS_CLEAR_STORED_BYTES 17u

/* Opens a tick at the header's time. The tick runs on the inputs that follow, when they end. */
#define FS_APID_TICK 0x180u
#define FS_TICK_BYTES 17u

/* This spacecraft's navigation solution. The header has the instant that it measured, which may be up to 32 ticks before or after the tick. */
#define FS_APID_FIX 0x181u
#define FS_FIX_BYTES 73u
typedef struct {
    double position_m[3]; /* Body-centred inertial position. */
    double velocity_m_s[3]; /* Inertial velocity. */
    double sensed_delta_v_m_s; /* The size of the last tick's burn, from the accelerometer; -1 without one. */
} fs_fix_packet;
#define FS_FIX_DEFAULTS {0}
bool fs_read_fix(const fs_packet *packet, fs_fix_packet *out);
void fs_write_fix(fs_writer *writer, const fs_fix_packet *in);

/* The GNSS receiver's raw measurements, and the satellites as their navigation message gives them. The header has the time tag, by the receiver's clock, which must be within 2 ms of GPS time. Satellites may change channels. */
#define FS_APID_GNSS_EPOCH 0x187u
#define FS_GNSS_EPOCH_BYTES 973u
typedef struct {
    uint8_t satellites[12]; /* Each channel's PRN; 0 if it is empty. */
    uint8_t locks[12]; /* Changes whenever the receiver knows that it has lost count of that satellite's cycles. */
    uint8_t issues[12]; /* Changes with the satellite's ephemeris, alike in all receivers: its IODE. */
    double code_l1_m[12]; /* Pseudorange on L1, less the satellite's group delay. */
    double code_l2_m[12]; /* The same on L2; 0 for none. */
    double carrier_l1_cycles[12]; /* Carrier phase on L1, which grows with the range; 0 for none. */
    double carrier_l2_cycles[12]; /* The same on L2. */
    double positions_m[36]; /* Each satellite's inertial x, y and z, at the GPS time that equals the tag. */
    float velocities_m_s[36]; /* Its inertial velocity then. */
    double clocks_m[12]; /* How far its clock is ahead of GPS time, with the relativistic term, times the speed of light. */
    double sensed_delta_v_m_s; /* As in `fix`. */
} fs_gnss_epoch_packet;
#define FS_GNSS_EPOCH_DEFAULTS {0}
bool fs_read_gnss_epoch(const fs_packet *packet, fs_gnss_epoch_packet *out);
void fs_write_gnss_epoch(fs_writer *writer, const fs_gnss_epoch_packet *in);

/* For station keeping: the reference orbit at the tick's time, from the ephemeris that the ground predicted. */
#define FS_APID_STATION_STATE 0x186u
#define FS_STATION_STATE_BYTES 65u
typedef struct {
    double position_m[3]; /* Body-centred inertial position. */
    double velocity_m_s[3]; /* Inertial velocity. */
} fs_station_state_packet;
#define FS_STATION_STATE_DEFAULTS {0}
bool fs_read_station_state(const fs_packet *packet, fs_station_state_packet *out);
void fs_write_station_state(fs_writer *writer, const fs_station_state_packet *in);

/* Another object as the relative-navigation sensor saw it at the header's time, which may differ from the tick's as a fix's may. Only the laws that need it get it. */
#define FS_APID_RELATIVE_FIX 0x182u
#define FS_RELATIVE_FIX_BYTES 66u
typedef struct {
    uint8_t subject; /* The spacecraft seen, or 255 for the reference point. */
    double position_m[3]; /* Its position minus ours, in inertial axes. */
    double velocity_m_s[3]; /* Its inertial velocity minus ours. */
} fs_relative_fix_packet;
#define FS_RELATIVE_FIX_DEFAULTS {0}
bool fs_read_relative_fix(const fs_packet *packet, fs_relative_fix_packet *out);
void fs_write_relative_fix(fs_writer *writer, const fs_relative_fix_packet *in);

/* Where the camera sees a neighbour, at the tick's time. */
#define FS_APID_BEARING 0x188u
#define FS_BEARING_BYTES 30u
typedef struct {
    uint8_t subject; /* The spacecraft seen. It must be followed. */
    float direction[3]; /* A unit vector towards it, in inertial axes. */
} fs_bearing_packet;
#define FS_BEARING_DEFAULTS {0}
bool fs_read_bearing(const fs_packet *packet, fs_bearing_packet *out);
void fs_write_bearing(fs_writer *writer, const fs_bearing_packet *in);

/* How far off the rangefinder finds a neighbour, at the tick's time. */
#define FS_APID_RANGE 0x189u
#define FS_RANGE_BYTES 26u
typedef struct {
    uint8_t subject; /* The spacecraft seen. It must be followed. */
    double range_m; /* The distance between the centres of mass. */
} fs_range_packet;
#define FS_RANGE_DEFAULTS {0}
bool fs_read_range(const fs_packet *packet, fs_range_packet *out);
void fs_write_range(fs_writer *writer, const fs_range_packet *in);

/* What a sensor read shortly before the first tick after a start or a reset. If that tick's own reading agrees with it, the reading is trusted at once, without waiting a tick for a second. */
#define FS_APID_PRIOR_READING 0x183u
#define FS_PRIOR_READING_BYTES 74u
typedef struct {
    uint8_t subject; /* This spacecraft for a `fix`; otherwise as in `relative_fix`. */
    double age_s; /* How long before the header's time. */
    double position_m[3]; /* The position, as in `fix` or `relative_fix`. */
    double velocity_m_s[3]; /* The velocity, as in `fix` or `relative_fix`. */
} fs_prior_reading_packet;
#define FS_PRIOR_READING_DEFAULTS {0}
bool fs_read_prior_reading(const fs_packet *packet, fs_prior_reading_packet *out);
void fs_write_prior_reading(fs_writer *writer, const fs_prior_reading_packet *in);

/* What the attitude control unit reports at the tick's time. Only a spacecraft that has one gets it. */
#define FS_APID_ATTITUDE 0x184u
#define FS_ATTITUDE_BYTES 57u
typedef struct {
    float quaternion[4]; /* The estimated attitude, as in `attitude_config`. */
    float rate_rad_s[3]; /* Angular rate relative to the orbit frame, in that frame's axes. */
    float sensed_delta_v_m_s[3]; /* The last tick's burn, from the accelerometer, in body axes. */
} fs_attitude_packet;
#define FS_ATTITUDE_DEFAULTS {0}
bool fs_read_attitude(const fs_packet *packet, fs_attitude_packet *out);
void fs_write_attitude(fs_writer *writer, const fs_attitude_packet *in);

/* This tick's burn. */
#define FS_APID_THRUST 0x001u
#define FS_THRUST_BYTES 57u
typedef struct {
    double force_n[3]; /* Force, fixed in inertial axes. With `nozzle_firing` or `turning_thrust`, it is what that should give at the burn's middle. */
    double duration_s; /* How long it lasts. It ends within the tick. */
    double delay_s; /* From the tick to its start. */
} fs_thrust_packet;
bool fs_read_thrust(const fs_packet *packet, fs_thrust_packet *out);
void fs_write_thrust(fs_writer *writer, const fs_thrust_packet *in);

/* What this spacecraft tells its neighbours. They take it as an input, a tick or more later. */
#define FS_APID_BROADCAST 0x002u
#define FS_BROADCAST_BYTES 91u
typedef struct {
    uint8_t has_values; /* Bit 0 is clear when the sender has no trusted values to send. The other bits are 0 or, after a `set_law`, the `tag` of its law. */
    uint8_t can_thrust; /* 0 when the sender is held, or its thruster is absent or has failed: do not follow it. */
    float offset_m[6]; /* Mean-element: where the sender really is, minus its opinion, from which a blocked neighbour chooses its detour. */
    double values_m[6]; /* The law's consensus variable. Mean-element: the sender's opinion of the barycenter after this tick's burn, as relative elements from the reference orbit. Ring: a radial, along-track and cross-track point that shows the sender's phase, then zeros. */
} fs_broadcast_packet;
bool fs_read_broadcast(const fs_packet *packet, fs_broadcast_packet *out);
void fs_write_broadcast(fs_writer *writer, const fs_broadcast_packet *in);

/* Only in recordings of earlier releases: the sender's state. `orbit_broadcast` has taken its place. */
#define FS_APID_STATE_BROADCAST 0x003u
#define FS_STATE_BROADCAST_BYTES 89u
typedef struct {
    double position_m[3]; /* The fix's position, unfiltered. */
    double velocity_m_s[3]; /* The fix's velocity, unfiltered. */
    float burn_m_s[3]; /* This tick's burn, in inertial axes. */
    float burn_centre_s; /* From the tick to the middle of that burn. */
    double spent_m_s; /* Total delta-v so far, this burn included. It bounds the burns in packets that were lost. */
} fs_state_broadcast_packet;
bool fs_read_state_broadcast(const fs_packet *packet, fs_state_broadcast_packet *out);
void fs_write_state_broadcast(fs_writer *writer, const fs_state_broadcast_packet *in);

/* Only in recordings of earlier releases: the sender's disturbance. `orbit_broadcast` has taken its place. */
#define FS_APID_TWIN_BROADCAST 0x004u
#define FS_TWIN_BROADCAST_BYTES 70u
typedef struct {
    double elements_m[6]; /* That disturbance since it was last restarted, in the elements of `navigation`. */
    float burn_variance_m2_s2; /* The variance, on each axis, of the errors of all the sender's burns since then. */
    uint8_t birth; /* Changes when it is restarted. */
} fs_twin_broadcast_packet;
bool fs_read_twin_broadcast(const fs_packet *packet, fs_twin_broadcast_packet *out);
void fs_write_twin_broadcast(fs_writer *writer, const fs_twin_broadcast_packet *in);

/* A second payload, for a law that has more to say than `broadcast` holds. It is sent over the crosslink after `broadcast`. */
#define FS_APID_SECOND_BROADCAST 0x00bu
#define FS_SECOND_BROADCAST_BYTES 65u
typedef struct {
    double values[6]; /* Differential drag: the sender's level, its slot's dlambda, how many neighbours are near it, 1 while it is evading, the mask of those that it may pass, and the time from which the horizon runs. */
} fs_second_broadcast_packet;
bool fs_read_second_broadcast(const fs_packet *packet, fs_second_broadcast_packet *out);
void fs_write_second_broadcast(fs_writer *writer, const fs_second_broadcast_packet *in);

/* This spacecraft's orbit, from which its neighbours track it. It follows `broadcast` at each tick, if there is a keep-out, a user's law or filtering. */
#define FS_APID_ORBIT_BROADCAST 0x00au
#define FS_ORBIT_BROADCAST_BYTES 132u
typedef struct {
    double elements_m[6]; /* Its relative elements after this tick's burn, unfiltered. */
    double disturbance_m[6]; /* The part of their change, since its navigation began, that its commanded burns and J2 do not explain. */
    double spent_m_s; /* Its delta-v since then, this tick's included. */
    float unmeasured_m_s; /* The part of that which came after its last fix's instant. */
    float da_rate_m_s; /* How the drag that its law expects would change its `da`, before any scale is measured. */
    uint8_t has_fix; /* 1 if a trusted fix came with this tick. If not, the elements are a coast's. */
    uint16_t account; /* Changes when its navigation begins again, and with it the sums above. */
} fs_orbit_broadcast_packet;
bool fs_read_orbit_broadcast(const fs_packet *packet, fs_orbit_broadcast_packet *out);
void fs_write_orbit_broadcast(fs_writer *writer, const fs_orbit_broadcast_packet *in);

/* This spacecraft's code and carrier, for its clients to difference with their own. Each is sent less the range from the state here, and less its clock, so that single precision holds it. It is the last broadcast of a tick, and the crosslink must deliver it to the clients alone: only their tags cover it. */
#define FS_APID_GNSS_BROADCAST 0x00du
#define FS_GNSS_BROADCAST_BYTES 349u
typedef struct {
    double position_m[3]; /* Its inertial position at the tick, by its own receiver. */
    double velocity_m_s[3]; /* Its velocity, before this tick's burn. */
    float age_s; /* How long before the tick it measured. */
    double spent_m_s; /* Its delta-v so far, before this tick's burn. */
    float thrust_m_s; /* The part of that since its last `gnss_broadcast`. */
    float thrust_effect[6]; /* What that part has done to its position and velocity, in m and m/s. */
    float burn_m_s[3]; /* This tick's burn, in inertial axes. */
    float burn_centre_s; /* The middle of that burn, from the tick. */
    uint8_t satellites[12]; /* Each channel's PRN; 0 if it is empty. */
    uint8_t arcs[12]; /* Changes whenever that satellite's count of cycles begins again. */
    uint8_t issues[12]; /* As in `gnss_epoch`. */
    float code_m[24]; /* The code's residuals: L1 for each channel, and then L2. */
    float carrier_m[24]; /* The carrier's, less a whole number of wavelengths that is constant over an arc. */
} fs_gnss_broadcast_packet;
bool fs_read_gnss_broadcast(const fs_packet *packet, fs_gnss_broadcast_packet *out);
void fs_write_gnss_broadcast(fs_writer *writer, const fs_gnss_broadcast_packet *in);

/* With `swarm_config`: who is in the table, at the first tick after a start or a reset, and at each change. From the next tick, the radio must pass on the broadcasts of these, and the `orbit_broadcast` alone of up to three others. Masks in later packets are by these places. */
#define FS_APID_NEIGHBOUR_TABLE 0x00eu
#define FS_NEIGHBOUR_TABLE_BYTES 49u
typedef struct {
    uint8_t ids[32]; /* The id in each place, ours among them; 255 beyond the last. */
} fs_neighbour_table_packet;
bool fs_read_neighbour_table(const fs_packet *packet, fs_neighbour_table_packet *out);
void fs_write_neighbour_table(fs_writer *writer, const fs_neighbour_table_packet *in);

/* Authenticates the broadcasts before it to one neighbour. With keys, one tag for each neighbour follows them. The crosslink need deliver to a neighbour only its own tag. */
#define FS_APID_BROADCAST_TAG 0x007u
#define FS_BROADCAST_TAG_BYTES 26u
typedef struct {
    uint8_t receiver; /* The neighbour. */
    uint8_t tag[8]; /* The first 8 bytes of the keyed BLAKE2s-256 of all the bytes of those packets, under the key that the two share. */
} fs_broadcast_tag_packet;
bool fs_read_broadcast_tag(const fs_packet *packet, fs_broadcast_tag_packet *out);
void fs_write_broadcast_tag(fs_writer *writer, const fs_broadcast_tag_packet *in);

/* What a user's law asked for, before the guard and the thruster. If one comes within a tick, followed by the law's telemetry and events, the core flies that and calls no law. */
#define FS_APID_GUIDANCE 0x008u
#define FS_GUIDANCE_BYTES 133u
typedef struct {
    double delta_v_rtn_m_s[3]; /* The demand: radial, along-track and normal. */
    uint8_t is_continuous; /* 1 for a steady force over the tick. */
    double coast_s; /* How long the law expects to coast after this burn. */
    uint8_t has_attitude; /* 1 if it asks for an attitude. */
    double rtn_from_body[4]; /* That attitude, scalar first. */
    uint8_t has_payload; /* 1 if it has something to broadcast. */
    double payload[6]; /* That payload. */
    uint8_t event_count; /* How many events it raised. */
} fs_guidance_packet;
bool fs_read_guidance(const fs_packet *packet, fs_guidance_packet *out);
void fs_write_guidance(fs_writer *writer, const fs_guidance_packet *in);

/* The rest of a user's law's guidance. It follows `guidance`, unless it is all zeros. */
#define FS_APID_GUIDANCE_DETAILS 0x00cu
#define FS_GUIDANCE_DETAILS_BYTES 98u
typedef struct {
    double delta_v_m_s[3]; /* A part of the demand that is in inertial axes. */
    double centre_s; /* From the tick to the middle of the burn. */
    double slack_m_s; /* By how much the burn may differ, to save a slew. */
    double next_rtn_m_s[3]; /* The next burn, to turn for. */
    double next_s; /* How soon that begins. */
    double expected_drag_m_s2; /* The drag that the law expects until the next tick. */
    uint8_t lacks_navigation; /* 1 if it knows too little to steer. */
} fs_guidance_details_packet;
bool fs_read_guidance_details(const fs_packet *packet, fs_guidance_details_packet *out);
void fs_write_guidance_details(fs_writer *writer, const fs_guidance_details_packet *in);

/* The attitude control unit's target, from this tick on. It is sent at each tick by a spacecraft that has one. */
#define FS_APID_ATTITUDE_COMMAND 0x005u
#define FS_ATTITUDE_COMMAND_BYTES 33u
typedef struct {
    float quaternion[4]; /* As in `attitude_config`, so a target that is held turns with the orbit. Zeros leave the last one in force. */
} fs_attitude_command_packet;
bool fs_read_attitude_command(const fs_packet *packet, fs_attitude_command_packet *out);
void fs_write_attitude_command(fs_writer *writer, const fs_attitude_command_packet *in);

/* Each fixed nozzle's part in this tick's burn. It is sent at each tick by a spacecraft that has any. */
#define FS_APID_NOZZLE_FIRING 0x006u
#define FS_NOZZLE_FIRING_BYTES 81u
typedef struct {
    float on_time_s[16]; /* Each nozzle's on-time, by index. It is spread evenly, as pulses, over the duration in `thrust`. */
} fs_nozzle_firing_packet;
bool fs_read_nozzle_firing(const fs_packet *packet, fs_nozzle_firing_packet *out);
void fs_write_nozzle_firing(fs_writer *writer, const fs_nozzle_firing_packet *in);

/* Keeps a steerable thruster's force fixed in the orbit frame, and not in space, for the time in `thrust`. It is sent at each tick of a commanded burn. */
#define FS_APID_TURNING_THRUST 0x009u
#define FS_TURNING_THRUST_BYTES 41u
typedef struct {
    double force_rtn_n[3]; /* Radial, along-track and normal. */
} fs_turning_thrust_packet;
bool fs_read_turning_thrust(const fs_packet *packet, fs_turning_thrust_packet *out);
void fs_write_turning_thrust(fs_writer *writer, const fs_turning_thrust_packet *in);

/* Sent every tick, under every law. In a mask, bit n stands for spacecraft n. */
#define FS_APID_STATUS 0x010u
#define FS_STATUS_BYTES 41u
typedef struct {
    uint8_t mode; /* What the spacecraft is doing, or why it cannot thrust. */
    uint32_t heard_mask; /* Neighbours with a fresh broadcast. */
    uint32_t dropped_mask; /* Neighbours that W-MSR trimmed in any component. It trims honest ones too. */
    uint32_t suspect_mask; /* Neighbours that persistently disagree with the consensus. */
    float delta_v_m_s; /* Delta-v commanded so far. */
    float propellant_kg; /* Propellant left, by the on-board account. */
    uint8_t burn_cause; /* Who asked for this tick's burn. It is `guard` if the guard changed it. */
    uint8_t is_aborted; /* 1 from an abort until `resume`, whatever the mode shows. */
    uint8_t law; /* The law in force. */
} fs_status_packet;
bool fs_read_status(const fs_packet *packet, fs_status_packet *out);
void fs_write_status(fs_writer *writer, const fs_status_packet *in);

/* Reports one event. */
#define FS_APID_EVENT 0x011u
#define FS_EVENT_BYTES 27u
typedef struct {
    uint8_t event; /* Which event. */
    uint8_t subject; /* The spacecraft that it concerns, or 255 for none. */
    double value; /* As the event declares; 0 if it has none. */
} fs_event_packet;
bool fs_read_event(const fs_packet *packet, fs_event_packet *out);
void fs_write_event(fs_writer *writer, const fs_event_packet *in);

/* How often each event of the first release has happened. Sent when one of these counts changes. */
#define FS_APID_COUNTERS 0x012u
#define FS_COUNTERS_BYTES 185u
void fs_write_counters(fs_writer *writer, const uint32_t counts[FS_EVENT_SLOTS]);

/* The answer to a configuration or command packet. */
#define FS_APID_ACK 0x013u
#define FS_ACK_BYTES 22u
typedef struct {
    uint16_t command_apid; /* The APID of the packet answered. */
    uint16_t command_sequence; /* Its sequence count. */
    uint8_t reason; /* `accepted`, or why not. */
} fs_ack_packet;
bool fs_read_ack(const fs_packet *packet, fs_ack_packet *out);
void fs_write_ack(fs_writer *writer, const fs_ack_packet *in);

/* Sent every tick by a spacecraft that has an attitude. In a mask, bit n stands for nozzle n. */
#define FS_APID_POINTING 0x014u
#define FS_POINTING_BYTES 30u
typedef struct {
    uint8_t phase; /* What it does in this tick. `resting` is at the rest attitude, or at one that the law asked for. */
    float error_rad; /* The angle from the reported attitude to this tick's target. */
    float slew_left_s; /* The predicted time until it settles on the target. */
    uint16_t failed_mask; /* Nozzles that have failed. */
    uint16_t weak_mask; /* Nozzles that are weak. */
} fs_pointing_packet;
bool fs_read_pointing(const fs_packet *packet, fs_pointing_packet *out);
void fs_write_pointing(fs_writer *writer, const fs_pointing_packet *in);

/* Navigation's estimate of another object's position, at the tick's time. At most one is sent in a tick, and the tracks take turns. */
#define FS_APID_TRACK 0x015u
#define FS_TRACK_BYTES 62u
typedef struct {
    uint8_t subject; /* The spacecraft, or 255 for the reference point. */
    double position_m[3]; /* Its position minus ours, in inertial axes. */
    float sigma_m[3]; /* Standard deviations of that along our radial, along-track and normal axes. */
    float age_s; /* The age of the last measurement that was fused. */
    float drag_m_s2; /* The estimate of its drag minus ours. */
} fs_track_packet;
bool fs_read_track(const fs_packet *packet, fs_track_packet *out);
void fs_write_track(fs_writer *writer, const fs_track_packet *in);

/* Our own orbit from the raw measurements, at each tick that has an epoch. */
#define FS_APID_GNSS 0x02au
#define FS_GNSS_BYTES 70u
typedef struct {
    double position_m[3]; /* Inertial, at the tick's time. */
    float sigma_m[3]; /* Its standard deviations along our radial, along-track and normal axes. */
    float velocity_sigma_m_s; /* The velocity's, on one axis. */
    uint8_t satellites; /* How many were used. */
    float clock_m; /* How far the receiver's clock is ahead, times the speed of light. */
    float code_rms_m; /* Of the code's residuals, after the update. */
    float carrier_rms_m; /* Of the ionosphere-free carrier's. */
} fs_gnss_packet;
bool fs_read_gnss(const fs_packet *packet, fs_gnss_packet *out);
void fs_write_gnss(fs_writer *writer, const fs_gnss_packet *in);

/* The solution from differenced carrier phase, when a partner's measurements have been used. `track` has its result at the tick's time. */
#define FS_APID_BASELINE 0x02bu
#define FS_BASELINE_BYTES 57u
typedef struct {
    uint8_t subject; /* The partner. */
    uint8_t is_fixed; /* 1 if enough integers are fixed to give the position. */
    uint8_t satellites; /* How many the two have in common. */
    uint8_t fixed_satellites; /* How many of those have their integers fixed. */
    float age_s; /* Of the solution. */
    double position_m[3]; /* Its position minus ours then, in inertial axes. */
    float sigma_m; /* The root of the sum of that position's three variances. */
    float carrier_rms_m; /* Of the differenced carrier's residuals, after the update. */
} fs_baseline_packet;
bool fs_read_baseline(const fs_packet *packet, fs_baseline_packet *out);
void fs_write_baseline(fs_writer *writer, const fs_baseline_packet *in);

/* A measurement minus navigation's prediction of it, along our radial, along-track and normal axes. Each sensor sends at most one in a tick: its subjects take turns, and a rejection does not wait for its turn. */
#define FS_APID_INNOVATION 0x016u
#define FS_INNOVATION_BYTES 68u
typedef struct {
    uint8_t sensor; /* What measured. */
    uint8_t subject; /* The spacecraft, or 255 for the reference point. For a `fix` it is ourselves, and the sign is reversed. */
    uint8_t is_fused; /* 0 if it was rejected. */
    float position_m[3]; /* In the position. */
    float position_sigma_m[3]; /* Its predicted standard deviations. */
    float velocity_m_s[3]; /* In the inertial velocity. */
    float velocity_sigma_m_s[3]; /* Its predicted standard deviations. */
} fs_innovation_packet;
bool fs_read_innovation(const fs_packet *packet, fs_innovation_packet *out);
void fs_write_innovation(fs_writer *writer, const fs_innovation_packet *in);

/* A silent spacecraft's track after this tick's burn, with `sigma_m` doubled for the correlations that are left out. The track begins again from this after a reset. After a reboot, send it back as `known_orbit`. */
#define FS_APID_SILENT_ORBIT 0x02cu
#define FS_SILENT_ORBIT_BYTES 106u
typedef struct {
    uint8_t subject; /* The silent spacecraft. */
    int64_t at_ns; /* The time of these elements, by the flight computer's clock. */
    float elements_m[6]; /* Its mean relative elements less ours. */
    float sigma_m[6]; /* The standard deviations of their independent errors. */
    float shared_m[6]; /* One standard deviation of a further error that they all share, such as that of the scale. */
    float da_rate_m_s; /* How unequal drag changes `da`. */
    float da_rate_sigma_m_s; /* Its standard deviation; 0 to take it from `navigation_config`. */
} fs_silent_orbit_packet;
bool fs_read_silent_orbit(const fs_packet *packet, fs_silent_orbit_packet *out);
void fs_write_silent_orbit(fs_writer *writer, const fs_silent_orbit_packet *in);

/* Lists the stored commands, one in each tick, in turn. When the queue has emptied, one is sent with a `count` of 0. */
#define FS_APID_STORED_COMMAND 0x017u
#define FS_STORED_COMMAND_BYTES 33u
typedef struct {
    uint8_t count; /* How many commands are stored. */
    uint16_t free_bytes; /* The room that is left for their packets. */
    uint8_t place; /* This one's place in the queue: 0 is the next to run. */
    uint16_t command_apid; /* The APID of its first packet. */
    uint16_t command_sequence; /* That packet's sequence count. */
    int64_t execute_ns; /* When it is due, on the clock of the headers. */
} fs_stored_command_packet;
bool fs_read_stored_command(const fs_packet *packet, fs_stored_command_packet *out);
void fs_write_stored_command(fs_writer *writer, const fs_stored_command_packet *in);

/* The count of an event that `counters` has no field for. Sent when that count changes. */
#define FS_APID_EVENT_COUNT 0x01fu
#define FS_EVENT_COUNT_BYTES 22u
typedef struct {
    uint8_t event; /* Which event. */
    uint32_t count; /* Its count since the configuration. */
} fs_event_count_packet;
bool fs_read_event_count(const fs_packet *packet, fs_event_count_packet *out);
void fs_write_event_count(fs_writer *writer, const fs_event_count_packet *in);

/* The mean-element law's telemetry, at each tick with a trusted state. */
#define FS_APID_MEAN_ELEMENT 0x020u
#define FS_MEAN_ELEMENT_BYTES 57u
typedef struct {
    double a_m; /* Own mean semi-major axis. */
    float error_m[6]; /* The slot minus this spacecraft's offset from the W-MSR barycenter: da, dlambda, dex, dey, dix, diy. */
    float lyapunov_m2; /* This spacecraft's term of the Lyapunov function V, in the stability gate's metric. */
    float gate_fraction; /* How much of the wanted burn the stability gate allowed. */
} fs_mean_element_packet;
bool fs_read_mean_element(const fs_packet *packet, fs_mean_element_packet *out);
void fs_write_mean_element(fs_writer *writer, const fs_mean_element_packet *in);

/* The differential-drag law's telemetry, at each tick once its orbit is known. */
#define FS_APID_DRAG 0x029u
#define FS_DRAG_BYTES 41u
typedef struct {
    float error_m; /* The slot minus this spacecraft's position, along the track. */
    float error_m_s; /* Its rate. */
    float level; /* This spacecraft's drag, from 0 for the least that all can match to 1 for the most. */
    float common_level; /* The level of a spacecraft that is in its slot. */
    float area_m2; /* The cross-section that is commanded. */
    float density_ratio; /* The measured drag divided by the expected drag. */
} fs_drag_packet;
bool fs_read_drag(const fs_packet *packet, fs_drag_packet *out);
void fs_write_drag(fs_writer *writer, const fs_drag_packet *in);

/* Navigation's estimate of our own orbit, at each tick, unless the fixes pass straight through. */
#define FS_APID_NAVIGATION 0x028u
#define FS_NAVIGATION_BYTES 93u
typedef struct {
    double elements_m[6]; /* Own mean elements from the reference orbit: da, dlambda, the eccentricity vector along and across periapsis, dix, diy. */
    float sigma_m[6]; /* Their standard deviations. */
    float innovation; /* The fix's normalised innovation squared, which averages 6; 0 while coasting. */
} fs_navigation_packet;
bool fs_read_navigation(const fs_packet *packet, fs_navigation_packet *out);
void fs_write_navigation(fs_writer *writer, const fs_navigation_packet *in);

/* The ring law's telemetry, at each tick with a trusted state. */
#define FS_APID_RING 0x021u
#define FS_RING_BYTES 33u
typedef struct {
    float height_m; /* The distance above the ring's plane. */
    float radius_error_m; /* The distance outside the ellipse, with the ellipse stretched to a circle on its major axis. */
    float phase_error_rad; /* The phase ahead of its place. Under the paper's phase law, the sum of the phase terms that W-MSR kept. */
    float ring_phase_rad; /* Its opinion of the whole ring's phase, less the steady turning since the epoch. */
} fs_ring_packet;
bool fs_read_ring(const fs_packet *packet, fs_ring_packet *out);
void fs_write_ring(fs_writer *writer, const fs_ring_packet *in);

/* The waypoints law's telemetry, at each tick with a track of the target. */
#define FS_APID_WAYPOINTS 0x023u
#define FS_WAYPOINTS_BYTES 55u
typedef struct {
    uint8_t phase; /* What it is doing. */
    uint16_t lap; /* Laps finished. */
    uint8_t waypoint; /* The index of the waypoint that is due next. */
    float time_to_go_s; /* The time until that waypoint is due, which a pause may make negative; 0 when the tour is over. */
    float position_m[3]; /* From the target: radial, along-track, normal. */
    float velocity_m_s[3]; /* The velocity in that rotating frame. */
    float miss_m; /* By how much a coast would miss the waypoint; 0 unless coasting. */
    uint8_t check_steps; /* Pieces of path that this tick's safety check examined. */
    uint8_t is_running; /* 1 until the tour is over. */
} fs_waypoints_packet;
bool fs_read_waypoints(const fs_packet *packet, fs_waypoints_packet *out);
void fs_write_waypoints(fs_writer *writer, const fs_waypoints_packet *in);

/* The constraint law's telemetry, at each tick with a trusted fix. */
#define FS_APID_CONSTRAINT 0x022u
#define FS_CONSTRAINT_BYTES 32u
typedef struct {
    float error_m; /* The largest error of any constraint, as measured. */
    float force_n; /* This spacecraft's share of the force, before the thruster's limits. */
    float unmet_m_s2; /* The most by which the solution misses a constraint's acceleration. */
    uint8_t constraints_used; /* How many constraints have both spacecraft seen, and at least one able to thrust. */
    uint8_t is_damped; /* 1 if the constraints conflict or their geometry is nearly singular. */
    uint8_t is_released; /* 1 while the thrusters are too weak to hold the shape, and only steer its drift. */
} fs_constraint_packet;
bool fs_read_constraint(const fs_packet *packet, fs_constraint_packet *out);
void fs_write_constraint(fs_writer *writer, const fs_constraint_packet *in);

/* The health of the board or node that hosts the core. */
#define FS_APID_BOARD_HEALTH 0x070u
#define FS_BOARD_HEALTH_BYTES 29u
typedef struct {
    float tick_time_us; /* How long the core took, by the host's own timer. */
    uint32_t stack_used_bytes; /* The stack's high-water mark; 0 where it is not measured. */
    uint32_t bad_frames; /* Frames that the board has discarded. */
} fs_board_health_packet;
bool fs_read_board_health(const fs_packet *packet, fs_board_health_packet *out);
void fs_write_board_health(fs_writer *writer, const fs_board_health_packet *in);

/* The health of a link, from the bench's end. */
#define FS_APID_LINK_HEALTH 0x071u
#define FS_LINK_HEALTH_BYTES 29u
typedef struct {
    float round_trip_us; /* From sending a tick to its answer. */
    uint32_t retries; /* Frames sent again so far. */
    uint32_t bad_frames; /* Frames that the bench has discarded. */
} fs_link_health_packet;
bool fs_read_link_health(const fs_packet *packet, fs_link_health_packet *out);
void fs_write_link_health(fs_writer *writer, const fs_link_health_packet *in);

typedef enum {
    FS_ROLE_UNKNOWN,
    FS_ROLE_COMMAND,
    FS_ROLE_CONFIGURATION,
    FS_ROLE_INPUT,
    FS_ROLE_OUTPUT,
    FS_ROLE_TELEMETRY,
} fs_role;

fs_role fs_role_of(uint16_t apid);

/* The length of the whole packet, or 0 for an unknown APID. */
size_t fs_length_of(uint16_t apid);

/* Whether a whole packet has this length, today or from an older sender. */
bool fs_length_is_valid(uint16_t apid, size_t length);

#endif

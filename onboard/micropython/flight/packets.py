"""Generated from onboard/dictionary.toml by `make generate`. Do not edit."""

from flight.wire import Packet, Reader, Writer

DICTIONARY_HASH = 0x915AB8AB
MAX_INPUT_BYTES = 10304
MAX_OUTPUT_BYTES = 2048
NO_SUBJECT = 255
EQUATORIAL_SIN_I = 0.02
MIN_E_FOR_OWN_PERIAPSIS = 0.0002
MIN_E_OVER_OFFSET = 10.0

POLICY_FUEL_OPTIMAL = 1
POLICY_DIFFERENTIAL_DRAG = 2

SLOT_KIND_CLASSICAL = 1

MODE_UNCONFIGURED = 0
MODE_CONTROLLING = 1
MODE_HELD = 2
MODE_NO_NAVIGATION = 3
MODE_NO_THRUST = 4
MODE_PASSIVE = 5

MODE_CAUSE_HOLD_COMMAND = 0
MODE_CAUSE_RESUME_COMMAND = 1
MODE_CAUSE_NAVIGATION_LOST = 7
MODE_CAUSE_NAVIGATION_REGAINED = 8
MODE_CAUSE_THRUST_LOST = 9
MODE_CAUSE_THRUST_REGAINED = 10

BURN_CAUSE_NONE = 0
BURN_CAUSE_LAW = 1

REASON_ACCEPTED = 0
REASON_WRONG_LENGTH = 1
REASON_OUT_OF_RANGE = 2
REASON_WRONG_SPACECRAFT = 3
REASON_NOT_CONFIGURED = 4
REASON_ALREADY_STARTED = 5
REASON_NOT_STARTED = 6
REASON_NOT_FOR_THIS_LAW = 7
REASON_UNKNOWN_MEMBER = 8
REASON_NO_WEIGHT = 9
REASON_BAD_ORBIT = 10
REASON_INCOMPLETE = 11
REASON_UNSUPPORTED = 12
REASON_TOO_MANY = 13
REASON_INCONSISTENT = 14
REASON_SLOT_TOO_NEAR = 43

EVENT_STARTED = 0
EVENT_WAS_RESET = 1
EVENT_COMMAND_ACCEPTED = 2
EVENT_COMMAND_REJECTED = 3
EVENT_BAD_PACKET = 4
EVENT_UNKNOWN_PACKET = 5
EVENT_BAD_LENGTH = 6
EVENT_BAD_TICK = 7
EVENT_OUTPUT_OVERFLOW = 8
EVENT_FIX_MISSING = 9
EVENT_FIX_INVALID = 10
EVENT_BROADCAST_INVALID = 11
EVENT_BROADCAST_STALE = 12
EVENT_NEIGHBOUR_LOST = 13
EVENT_NEIGHBOUR_REGAINED = 14
EVENT_NEIGHBOUR_SUSPECTED = 15
EVENT_NEIGHBOUR_CLEARED = 16
EVENT_GATE_LIMITED = 17
EVENT_THRUST_SATURATED = 18
EVENT_DEMAND_INVALID = 19
EVENT_PROPELLANT_EXHAUSTED = 20
EVENT_BASIC_LOOP_ONLY = 66
EVENT_REBOOTED = 82
EVENT_GUARD_UNAVAILABLE = 85
EVENT_MODE_CHANGED = 100
EVENT_TOO_FEW_VOTERS = 180
EVENT_ENOUGH_VOTERS = 181

LAW_NAMES = {
    0: "none",
    1: "mean-element",
    2: "ring",
    3: "constraint",
    4: "waypoints",
    5: "user",
    6: "differential-drag",
}

# The fields of `counters`, in order.
COUNTERS = (
    0,  # started
    1,  # was_reset
    2,  # command_accepted
    3,  # command_rejected
    4,  # bad_packet
    5,  # unknown_packet
    6,  # bad_length
    7,  # bad_tick
    8,  # output_overflow
    9,  # fix_missing
    10,  # fix_invalid
    11,  # broadcast_invalid
    12,  # broadcast_stale
    13,  # neighbour_lost
    14,  # neighbour_regained
    15,  # neighbour_suspected
    16,  # neighbour_cleared
    17,  # gate_limited
    18,  # thrust_saturated
    19,  # demand_invalid
    20,  # propellant_exhausted
    24,  # centre_missing
    25,  # centre_jumped
    28,  # constraints_conflict
    29,  # member_unseen
    34,  # leg_started
    35,  # leg_unsafe
    36,  # leg_undecided
    37,  # leg_singular
    38,  # leg_out_of_reach
    39,  # tour_finished
    40,  # target_lost
    42,  # fix_stuck
    43,  # fix_rejected
    44,  # navigation_restarted
    45,  # thruster_weak
    46,  # thruster_failed
    47,  # thruster_recovered
    48,  # plan_made
    49,  # plan_fallback
    50,  # keep_out_guarded
    51,  # detour
)

REPEATING_EVENTS = (
    4,  # bad_packet
    5,  # unknown_packet
    6,  # bad_length
    7,  # bad_tick
    9,  # fix_missing
    10,  # fix_invalid
    11,  # broadcast_invalid
    12,  # broadcast_stale
    17,  # gate_limited
    18,  # thrust_saturated
    19,  # demand_invalid
    24,  # centre_missing
    25,  # centre_jumped
    28,  # constraints_conflict
    29,  # member_unseen
    40,  # target_lost
    42,  # fix_stuck
    43,  # fix_rejected
    50,  # keep_out_guarded
    52,  # relative_fix_rejected
    53,  # relative_fix_stuck
    55,  # state_disbelieved
    56,  # neighbour_untracked
    57,  # keep_out_unavoidable
    58,  # altitude_guarded
    97,  # shape_released
    70,  # attitude_missing
    71,  # slew_overdue
    77,  # station_unknown
    78,  # drag_withheld
    80,  # guidance_invalid
    81,  # guidance_missing
    83,  # broadcast_unauthentic
    86,  # manoeuvre_detected
    103,  # navigation_uncertain
    104,  # thruster_failing
    107,  # passive_safety_guarded
    108,  # passive_safety_lost
    141,  # route_not_found
    120,  # corridor_lost
    131,  # burn_awaits_sunlight
    132,  # law_needs_thrust
    185,  # table_full
    150,  # gnss_acquiring
    154,  # baseline_rejected
)

APID_CONFIGURE = 0x100
APID_THRUSTER_CONFIG = 0x101
APID_MEMBER = 0x102
APID_NAVIGATION_CONFIG = 0x104
APID_GUARD_CONFIG = 0x105
APID_ALTITUDE_FLOOR = 0x106
APID_ATTITUDE_CONFIG = 0x109
APID_NOZZLE_CONFIG = 0x10A
APID_SUNLIGHT_CONFIG = 0x127
APID_CAMERA_CONFIG = 0x128
APID_GNSS_CONFIG = 0x12B
APID_SWARM_CONFIG = 0x12C
APID_CROSSLINK_KEY = 0x10B
APID_REJOIN_CONFIG = 0x10C
APID_STANDBY_LAW = 0x126
APID_START = 0x103
APID_MEAN_ELEMENT_CONFIG = 0x110
APID_STEERING_CONFIG = 0x107
APID_STATION_CONFIG = 0x108
APID_NOOP = 0x140
APID_HOLD = 0x141
APID_RESUME = 0x142
APID_ABORT = 0x14A
APID_SET_SLOT = 0x143
APID_SET_WEIGHT = 0x144
APID_SET_TOLERATED_FAULTS = 0x145
APID_SET_GAIN = 0x146
APID_EXCLUDE = 0x147
APID_RESET = 0x148
APID_BURN = 0x149
APID_SET_LAW = 0x15B
APID_STORE_COMMAND = 0x154
APID_CLEAR_STORED = 0x155
APID_TICK = 0x180
APID_FIX = 0x181
APID_PRIOR_READING = 0x183
APID_THRUST = 0x001
APID_BROADCAST = 0x002
APID_ORBIT_BROADCAST = 0x00A
APID_STATUS = 0x010
APID_EVENT = 0x011
APID_COUNTERS = 0x012
APID_ACK = 0x013
APID_EVENT_COUNT = 0x01F
APID_MEAN_ELEMENT = 0x020

EVENT_BYTES = 27
EVENT_COUNT_BYTES = 22
ACK_BYTES = 22

# The role and lengths of all that a flight computer takes, under any law.
CONFIGURATION, COMMAND, INPUT, OUTPUT = range(4)
TAKEN: dict[int, tuple[int, ...]] = {
    0x100: (CONFIGURATION, 124, 132, 164),
    0x101: (CONFIGURATION, 66, 70, 71),
    0x102: (CONFIGURATION, 75),
    0x104: (CONFIGURATION, 101, 102, 106, 110, 114, 118, 122, 126, 130, 138, 150, 151),
    0x105: (CONFIGURATION, 57, 58, 59, 67, 68, 69, 70, 74, 78),
    0x106: (CONFIGURATION, 25),
    0x109: (CONFIGURATION, 61),
    0x10A: (CONFIGURATION, 42),
    0x127: (CONFIGURATION, 65),
    0x128: (CONFIGURATION, 61),
    0x129: (CONFIGURATION, 106),
    0x12B: (CONFIGURATION, 73),
    0x12C: (CONFIGURATION, 296),
    0x10B: (CONFIGURATION, 51),
    0x10C: (CONFIGURATION, 52, 53, 54),
    0x126: (CONFIGURATION, 20),
    0x103: (CONFIGURATION, 17),
    0x110: (CONFIGURATION, 107),
    0x107: (CONFIGURATION, 102),
    0x108: (CONFIGURATION, 26),
    0x10D: (CONFIGURATION, 74, 75),
    0x111: (CONFIGURATION, 122),
    0x112: (CONFIGURATION, 273),
    0x117: (CONFIGURATION, 21, 22, 23, 24, 26, 27),
    0x119: (CONFIGURATION, 44),
    0x118: (CONFIGURATION, 26),
    0x11B: (CONFIGURATION, 55, 56),
    0x123: (CONFIGURATION, 38),
    0x11C: (CONFIGURATION, 50),
    0x11E: (CONFIGURATION, 53, 54),
    0x11D: (CONFIGURATION, 51),
    0x114: (CONFIGURATION, 107, 139, 140),
    0x115: (CONFIGURATION, 46),
    0x116: (CONFIGURATION, 227),
    0x140: (COMMAND, 17),
    0x141: (COMMAND, 17),
    0x142: (COMMAND, 17),
    0x14A: (COMMAND, 17),
    0x143: (COMMAND, 67, 68),
    0x144: (COMMAND, 26),
    0x145: (COMMAND, 18),
    0x146: (COMMAND, 25),
    0x147: (COMMAND, 19),
    0x148: (COMMAND, 17),
    0x149: (COMMAND, 41),
    0x15B: (COMMAND, 18),
    0x150: (COMMAND, 22),
    0x151: (COMMAND, 50),
    0x152: (COMMAND, 51),
    0x153: (COMMAND, 17),
    0x154: (COMMAND, 117),
    0x155: (COMMAND, 17),
    0x180: (INPUT, 17),
    0x181: (INPUT, 73),
    0x187: (INPUT, 973),
    0x186: (INPUT, 65),
    0x182: (INPUT, 66),
    0x188: (INPUT, 30),
    0x189: (INPUT, 26),
    0x183: (INPUT, 74),
    0x184: (INPUT, 57),
    0x002: (OUTPUT, 91),
    0x00B: (OUTPUT, 65),
    0x00A: (OUTPUT, 132),
}


class Configure:
    def __init__(self, packet: Packet) -> None:
        take = Reader(packet)
        self.law = take.member_of((0, 1, 2, 3, 4, 5, 6))
        self.formation_size = take.integer("B", low=1, high=32)
        self.tolerated_faults = take.integer("B", high=15)
        self.step_ns = take.integer("q", low=1000000, high=86400000000000)
        self.max_age_ns = take.integer("q", low=1000000)
        self.suspect_after_ns = take.integer("q", low=0)
        self.suspect_distance_m = take.real("d", low=0)
        self.mu_m3_s2 = take.real("d", low=1, high=1e21)
        self.radius_m = take.real("d", low=1, high=10000000000.0)
        self.j2 = take.real("d", low=-0.25, high=0.25)
        self.reference_a_m = take.real("d", low=0, high=1000000000000.0)
        self.reference_e = take.real("d", low=0, high=0.95)
        self.reference_angles_rad = take.reals("d", 4, low=-7, high=7)
        self.since_epoch_ns = take.integer("q", low=0, default=0)
        self.ids = take.reals("B", 32, high=254, default=0)


class ThrusterConfig:
    def __init__(self, packet: Packet) -> None:
        take = Reader(packet)
        self.fitted = take.integer("B", high=1)
        self.mass_kg = take.real("d", low=0.001, high=1000000000.0)
        self.propellant_kg = take.real("d", low=0)
        self.exhaust_speed_m_s = take.real("d", low=0)
        self.max_thrust_n = take.real("d", low=0)
        self.min_impulse_n_s = take.real("d", low=0)
        take.real("d", low=0)
        take.real("f", low=0, high=1, default=0)
        take.integer("B", high=1, default=0)


class Member:
    def __init__(self, packet: Packet) -> None:
        take = Reader(packet)
        self.subject = take.integer("B")
        self.weight = take.real("d", low=0, high=1000000.0)
        self.slot_kind = take.member_of((0, 1))
        self.slot = take.reals("d", 6, low=-100000000.0, high=100000000.0)


class MeanElementConfig:
    def __init__(self, packet: Packet) -> None:
        take = Reader(packet)
        self.policy = take.member_of((0, 1, 2))
        self.gain = take.real("d", low=0.001, high=100)
        self.deadband_m = take.real("d", low=0)
        take.real("d", low=0, high=1000000000.0)
        self.keep_out_m = take.real("d", low=0, high=10000000.0)
        self.uses_filter = take.integer("B", high=1)
        take.real("d", low=0, high=10000000000000.0)
        take.real("d", low=0, high=10000000000000.0)
        take.real("d", low=0, high=1e19)
        take.real("d", low=0, high=1)
        take.real("d", low=0, high=10000000000000.0)
        take.real("d", low=0, high=10000000000000.0)
        take.real("d", low=0, high=1e30)


class NavigationConfig:
    def __init__(self, packet: Packet) -> None:
        take = Reader(packet)
        take.real("d", low=0, high=1000000000000000.0)
        take.real("d", low=0, high=1000000000000000.0)
        take.real("d", low=0, high=1000000000000000.0)
        take.real("d", low=0, high=1000000000000000.0)
        take.real("d", low=0, high=1000000000000000.0)
        take.real("d", low=0, high=1e18)
        self.passive_mask = take.integer("I")
        take.real("d", low=0, high=10000000000000.0)
        self.fix_noise_m_s = take.real("d", low=0, high=10000000000000.0)
        take.real("d", low=0, high=10000000000000.0)
        take.real("d", low=0, high=10000000000000.0)
        self.filters = take.integer("B", high=1, default=0)
        self.fix_interval_s = take.real("f", low=0, high=1000000000.0, default=0)
        take.real("f", low=0, high=10000000000000.0, default=0)
        take.real("f", low=0, high=10000000000000.0, default=0)
        take.real("f", low=0, high=10000000000000.0, default=0)
        take.real("f", low=0, high=1, default=0)
        take.real("f", low=0, high=1, default=0)
        take.real("f", low=0, high=10000000000000.0, default=0)
        take.reals("f", 2, low=0, high=1000000000000000.0, default=0)
        take.reals("f", 3, low=0, high=1000000000000000.0, default=0)
        take.integer("B", high=1, default=0)


class GuardConfig:
    def __init__(self, packet: Packet) -> None:
        take = Reader(packet)
        self.keep_out_m = take.real("d", low=0, high=10000000.0)
        take.real("d", low=0, high=10000000000.0)
        take.real("d", low=0, high=1)
        take.real("d", low=0, high=1000.0)
        take.real("d", low=0, high=1000000000000000.0)
        self.is_optional = take.integer("B", high=1, default=0)
        take.integer("B", high=1, default=0)
        take.real("d", low=0, high=1000000000.0, default=0)
        take.integer("B", default=0)
        take.integer("B", high=1, default=0)
        take.integer("B", high=1, default=0)
        take.real("f", low=0, high=1000000000000000.0, default=0)
        take.integer("I", default=0)


class AltitudeFloor:
    def __init__(self, packet: Packet) -> None:
        take = Reader(packet)
        self.min_altitude_m = take.real("d", low=0, high=1000000000000.0)


class SteeringConfig:
    def __init__(self, packet: Packet) -> None:
        take = Reader(packet)
        self.max_drift_m = take.real("d", low=0, high=1000000000000.0)
        take.real("d", low=0, high=1000000000000.0)
        self.full_loop = take.integer("B", high=1)
        take.integer("I")
        take.reals("d", 2, low=0, high=1000000000000000.0)
        take.reals("d", 2, low=0, high=1000000000000000.0)
        take.real("d", low=0, high=1000000000000000.0)
        take.real("d", low=0, high=1000000000000000.0)
        take.reals("d", 2, low=0, high=1000000000.0)


class RejoinConfig:
    def __init__(self, packet: Packet) -> None:
        take = Reader(packet)
        self.cause = take.member_of((0, 1, 2, 3, 4, 5, 6, 7))
        take.integer("I")
        take.integer("B", low=1)
        self.is_held = take.integer("B", high=1)
        self.excluded_mask = take.integer("I")
        self.gain = take.real("d", low=0, high=100)
        self.delta_v_m_s = take.real("d", low=0, high=1000000000000000.0)
        take.real("d", low=0, high=1000000000000.0)
        self.is_aborted = take.integer("B", high=1, default=0)
        take.integer("B", high=32, default=0)


class SetSlot:
    def __init__(self, packet: Packet) -> None:
        take = Reader(packet)
        self.subject = take.integer("B")
        self.slot_kind = take.member_of((0, 1))
        self.slot = take.reals("d", 6, low=-100000000.0, high=100000000.0)
        self.is_checked = take.integer("B", high=1, default=0)


class SetWeight:
    def __init__(self, packet: Packet) -> None:
        take = Reader(packet)
        self.subject = take.integer("B")
        self.weight = take.real("d", low=0, high=1000000.0)


class SetToleratedFaults:
    def __init__(self, packet: Packet) -> None:
        take = Reader(packet)
        self.tolerated_faults = take.integer("B", high=15)


class SetGain:
    def __init__(self, packet: Packet) -> None:
        take = Reader(packet)
        self.gain = take.real("d", low=0.001, high=100)


class Exclude:
    def __init__(self, packet: Packet) -> None:
        take = Reader(packet)
        self.subject = take.integer("B")
        self.excluded = take.integer("B", high=1)


class Fix:
    def __init__(self, packet: Packet) -> None:
        take = Reader(packet)
        self.position_m = take.reals("d", 3)
        self.velocity_m_s = take.reals("d", 3)
        take.real("d")


class PriorReading:
    def __init__(self, packet: Packet) -> None:
        take = Reader(packet)
        self.subject = take.integer("B")
        self.age_s = take.real("d", low=0.001, high=86400)
        self.position_m = take.reals("d", 3)
        self.velocity_m_s = take.reals("d", 3)


class Broadcast:
    def __init__(self, packet: Packet) -> None:
        take = Reader(packet)
        self.has_values = take.integer("B")
        self.can_thrust = take.integer("B", high=1)
        self.offset_m = take.reals("f", 6)
        self.values_m = take.reals("d", 6, low=-10000000000000.0, high=10000000000000.0)


class StandbyLaw:
    def __init__(self, packet: Packet) -> None:
        take = Reader(packet)
        self.law = take.member_of((0, 1, 2, 3, 4, 5, 6))
        take.integer("B", high=127)
        self.is_required = take.integer("B", high=1)


def write_thrust(
    output: Writer,
    *,
    force_n: tuple[float, ...],
    duration_s: float,
    delay_s: float = 0,
) -> None:
    output.write_fail_safe(
        APID_THRUST,
        "ddddd",
        *force_n,
        duration_s,
        delay_s,
    )


def write_broadcast(
    output: Writer,
    *,
    has_values: int,
    can_thrust: int,
    offset_m: tuple[float, ...] = (0,) * 6,
    values_m: tuple[float, ...],
) -> None:
    output.write(
        APID_BROADCAST,
        "BBffffffdddddd",
        has_values,
        can_thrust,
        *offset_m,
        *values_m,
    )


def write_orbit_broadcast(
    output: Writer,
    *,
    elements_m: tuple[float, ...],
    disturbance_m: tuple[float, ...],
    spent_m_s: float,
    unmeasured_m_s: float,
    da_rate_m_s: float,
    has_fix: int,
    account: int,
) -> None:
    output.write(
        APID_ORBIT_BROADCAST,
        "dddddddddddddffBH",
        *elements_m,
        *disturbance_m,
        spent_m_s,
        unmeasured_m_s,
        da_rate_m_s,
        has_fix,
        account,
    )


def write_status(
    output: Writer,
    *,
    mode: int,
    heard_mask: int,
    dropped_mask: int,
    suspect_mask: int,
    delta_v_m_s: float,
    propellant_kg: float,
    burn_cause: int = 0,
    is_aborted: int = 0,
    law: int = 0,
) -> None:
    output.write(
        APID_STATUS,
        "BIIIffBBB",
        mode,
        heard_mask,
        dropped_mask,
        suspect_mask,
        delta_v_m_s,
        propellant_kg,
        burn_cause,
        is_aborted,
        law,
    )


def write_event(
    output: Writer,
    *,
    event: int,
    subject: int,
    value: float,
) -> None:
    output.write(
        APID_EVENT,
        "BBd",
        event,
        subject,
        value,
    )


def write_event_count(
    output: Writer,
    *,
    event: int,
    count: int,
) -> None:
    output.write(
        APID_EVENT_COUNT,
        "BI",
        event,
        count,
    )


def write_ack(
    output: Writer,
    *,
    command_apid: int,
    command_sequence: int,
    reason: int,
) -> None:
    output.write(
        APID_ACK,
        "HHB",
        command_apid,
        command_sequence,
        reason,
    )


def write_mean_element(
    output: Writer,
    *,
    a_m: float,
    error_m: tuple[float, ...],
    lyapunov_m2: float,
    gate_fraction: float,
) -> None:
    output.write(
        APID_MEAN_ELEMENT,
        "dffffffff",
        a_m,
        *error_m,
        lyapunov_m2,
        gate_fraction,
    )

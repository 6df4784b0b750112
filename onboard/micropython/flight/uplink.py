"""Configuration and commands. Each packet is checked before it changes anything."""

from flight import packets
from flight.errors import Refusal, Rejected
from flight.events import Events
from flight.laws.mean_element import MeanElementLaw, refuse_extras
from flight.state import LATEST_TIME_NS, Draft, State
from flight.wire import OutOfRange, Packet, Writer


def require(condition: object, reason: int) -> None:
    if not condition:
        raise Rejected(reason)


class Uplink:
    """Unconfigured, then with a draft, then with a law that flies."""

    def __init__(self, output: Writer) -> None:
        self._output = output
        self._draft: Draft | None = None
        self.events = Events(output)
        self.law: MeanElementLaw | None = None

    def take(self, packet: Packet, is_command: bool, lengths: tuple[int, ...]) -> None:
        try:
            require(len(packet.data) in lengths, packets.REASON_WRONG_LENGTH)
            self._admit(packet, is_command)
            reason = packets.REASON_ACCEPTED
        except OutOfRange:
            reason = packets.REASON_OUT_OF_RANGE
        except Rejected as rejection:
            reason = rejection.reason
        if self.events.has_spare_room(packets.ACK_BYTES):
            packets.write_ack(
                self._output,
                command_apid=packet.apid,
                command_sequence=packet.sequence,
                reason=reason,
            )
        if reason != packets.REASON_ACCEPTED:
            self.events.note(packets.EVENT_COMMAND_REJECTED, value=reason)
        elif is_command:
            self.events.note(packets.EVENT_COMMAND_ACCEPTED, value=packet.apid)

    def _admit(self, packet: Packet, is_command: bool) -> None:
        if self._draft and packet.spacecraft != self._draft.own:
            raise Rejected(packets.REASON_WRONG_SPACECRAFT)
        if packet.apid == packets.APID_CONFIGURE:
            self._configure(packet)
        elif self._draft is None:
            raise Rejected(packets.REASON_NOT_CONFIGURED)
        elif self.law:
            require(is_command, packets.REASON_ALREADY_STARTED)
            carry_out(self.law, packet)
        elif packet.apid == packets.APID_START:
            self.law = start(self._draft, self.events)
        else:
            require(not is_command, packets.REASON_NOT_STARTED)
            self._add(self._draft, packet)

    def _add(self, draft: Draft, packet: Packet) -> None:
        """The packets of a standby law are passed over, unless the flight needs that law."""
        if packet.apid == packets.APID_STANDBY_LAW:
            if packets.StandbyLaw(packet).is_required:
                raise Refusal('the command "set_law" is in the C core alone')
            draft.has_standby = True
        elif not draft.has_standby:
            add_to_draft(draft, packet)

    def _configure(self, packet: Packet) -> None:
        """Clears the flight computer."""
        draft = Draft(packet)
        require(
            draft.epoch_ns >= 0 and packet.time_ns <= LATEST_TIME_NS, packets.REASON_OUT_OF_RANGE
        )
        if any(draft.config.ids):
            raise Refusal("this loop takes only the ids 0, 1, 2 and so on")
        require(draft.own < draft.config.formation_size, packets.REASON_UNKNOWN_MEMBER)
        law = packets.LAW_NAMES[draft.config.law]
        if law != "mean-element":
            raise Refusal(
                f'the law "{law}" is in the C core alone. This loop has only "mean-element"'
            )
        self._draft, self.law, self.events = draft, None, Events(self._output)
        self._output.spacecraft, self._output.sequences = draft.own, {}


def add_to_draft(draft: Draft, packet: Packet) -> None:
    if packet.apid == packets.APID_THRUSTER_CONFIG:
        thruster = packets.ThrusterConfig(packet)
        max_n_s = thruster.max_thrust_n * draft.step_s
        can_fire = thruster.max_thrust_n == 0.0 or thruster.min_impulse_n_s <= max_n_s
        require(can_fire and thruster.propellant_kg < thruster.mass_kg, packets.REASON_INCONSISTENT)
        draft.thruster = thruster
    elif packet.apid == packets.APID_MEMBER:
        member = packets.Member(packet)
        require(member.subject < draft.config.formation_size, packets.REASON_UNKNOWN_MEMBER)
        draft.members[member.subject] = member
    elif packet.apid == packets.APID_NAVIGATION_CONFIG:
        navigation = packets.NavigationConfig(packet)  # its limits are for the C's monitors
        if navigation.fix_interval_s > 1.5 * draft.step_s:
            raise Refusal("coasting is in the C core alone. Leave out sensors.fix_interval_s")
        draft.fix_noise_m_s = navigation.fix_noise_m_s
        draft.passive_mask, draft.wants_filter = navigation.passive_mask, bool(navigation.filters)
    elif packet.apid == packets.APID_ALTITUDE_FLOOR:
        draft.min_altitude_m = packets.AltitudeFloor(packet).min_altitude_m
    elif packet.apid == packets.APID_GUARD_CONFIG:
        guard = packets.GuardConfig(packet)
        if not guard.is_optional:
            raise Refusal(
                "the guard is in the C core alone. Leave out control.keep_out_m and "
                "control.min_altitude_m"
            )
        draft.keep_out_m = guard.keep_out_m
    elif packet.apid == packets.APID_STEERING_CONFIG:
        steering = packets.SteeringConfig(packet)
        draft.max_drift_m, draft.wants_full_loop = steering.max_drift_m, bool(steering.full_loop)
    elif packet.apid == packets.APID_CAMERA_CONFIG:
        raise Refusal("[camera], [rangefinder] and silent spacecraft are in the C core alone")
    elif packet.apid == packets.APID_STATION_CONFIG:
        raise Refusal("station keeping is in the C core alone. Leave out reference.weight")
    elif packet.apid in (packets.APID_ATTITUDE_CONFIG, packets.APID_NOZZLE_CONFIG):
        raise Refusal(
            "attitude control is in the C core alone. Leave out [attitude] and thruster.directions"
        )
    elif packet.apid == packets.APID_SUNLIGHT_CONFIG:
        raise Refusal("eclipse prediction is in the C core alone. Leave out thruster.sunlit_only")
    elif packet.apid == packets.APID_SWARM_CONFIG:
        raise Refusal("a formation larger than crosslink.max_neighbours is in the C core alone")
    elif packet.apid == packets.APID_GNSS_CONFIG:
        raise Refusal("[gnss] is in the C core alone")
    elif packet.apid == packets.APID_CROSSLINK_KEY:
        raise Refusal("authentication is in the C core alone. Leave out crosslink.authenticated")
    elif packet.apid == packets.APID_REJOIN_CONFIG:
        draft.rejoin = packets.RejoinConfig(packet)
    elif packet.apid == packets.APID_MEAN_ELEMENT_CONFIG:
        config = packets.MeanElementConfig(packet)
        refuse_extras(config)
        draft.law = config
    else:
        raise Rejected(packets.REASON_NOT_FOR_THIS_LAW)
    draft.missing.discard(packet.apid)


def start(draft: Draft, events: Events) -> MeanElementLaw:
    """Checks the configuration as a whole."""
    if draft.missing or draft.thruster is None or len(draft.members) != draft.config.formation_size:
        raise Rejected(packets.REASON_INCOMPLETE)
    state = State(draft, draft.thruster, events)
    require(state.weighted(), packets.REASON_NO_WEIGHT)
    if draft.law is None:
        raise Rejected(packets.REASON_INCOMPLETE)
    law = MeanElementLaw(state, draft.law, draft.members[draft.own])
    events.note(packets.EVENT_STARTED)
    if draft.rejoin:
        take_up_flight(law, draft.rejoin)
    if draft.wants_full_loop:
        events.note(packets.EVENT_BASIC_LOOP_ONLY)
    if draft.keep_out_m and state.thruster.is_fitted:
        events.note(packets.EVENT_GUARD_UNAVAILABLE)
    return law


def take_up_flight(law: MeanElementLaw, rejoin: packets.RejoinConfig) -> None:
    state = law.state
    state.is_held = state.hold_has_changed = bool(rejoin.is_held)
    members = range(state.config.formation_size)
    state.excluded = {j for j in members if rejoin.excluded_mask >> j & 1 and j != state.own}
    law.gain = rejoin.gain or law.gain
    state.thruster.delta_v_m_s = rejoin.delta_v_m_s
    state.events.note(packets.EVENT_REBOOTED, value=rejoin.cause)


def carry_out(law: MeanElementLaw, packet: Packet) -> None:
    state, apid = law.state, packet.apid
    if apid in (packets.APID_HOLD, packets.APID_RESUME):
        state.hold_has_changed |= state.is_held != (apid == packets.APID_HOLD)
        state.is_held = apid == packets.APID_HOLD
    elif apid == packets.APID_SET_SLOT:
        command = packets.SetSlot(packet)
        require_member(state, command.subject)
        law.set_slot(command)
    elif apid == packets.APID_SET_WEIGHT:
        set_weight(state, packets.SetWeight(packet))
    elif apid == packets.APID_SET_TOLERATED_FAULTS:
        tolerated_faults = packets.SetToleratedFaults(packet).tolerated_faults
        require(2 * tolerated_faults < state.config.formation_size, packets.REASON_TOO_MANY)
        state.config.tolerated_faults = tolerated_faults
    elif apid == packets.APID_SET_GAIN:
        law.gain = packets.SetGain(packet).gain
    elif apid == packets.APID_EXCLUDE:
        exclude(state, packets.Exclude(packet))
    elif apid == packets.APID_RESET:
        reset(state, law)
    elif apid == packets.APID_BURN:
        raise Refusal('the command "burn" is in the C core alone')
    elif apid == packets.APID_SET_LAW:
        raise Rejected(packets.REASON_UNSUPPORTED)
    elif apid == packets.APID_ABORT:
        raise Refusal('the command "abort" is in the C core alone')
    elif apid in (packets.APID_STORE_COMMAND, packets.APID_CLEAR_STORED):
        raise Refusal("stored commands are in the C core alone")
    elif apid != packets.APID_NOOP:
        raise Rejected(packets.REASON_NOT_FOR_THIS_LAW)


def require_member(state: State, subject: int) -> None:
    require(subject < state.config.formation_size, packets.REASON_UNKNOWN_MEMBER)


def set_weight(state: State, command: packets.SetWeight) -> None:
    require_member(state, command.subject)
    require(command.weight > 0.0 or state.weighted() != [command.subject], packets.REASON_NO_WEIGHT)
    state.weights[command.subject] = command.weight


def exclude(state: State, command: packets.Exclude) -> None:
    require_member(state, command.subject)
    require(command.subject != state.own, packets.REASON_UNKNOWN_MEMBER)
    if command.excluded:
        state.excluded.add(command.subject)
    else:
        state.excluded.discard(command.subject)


def reset(state: State, law: MeanElementLaw) -> None:
    state.run = state.new_run()
    law.restart()
    state.events.forget_recent()
    state.events.note(packets.EVENT_WAS_RESET)

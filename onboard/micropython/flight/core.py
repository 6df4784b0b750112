"""The flight core: packets in, packets out (docs/packets.md)."""

from flight import packets
from flight.altitude import check_floor
from flight.laws.mean_element import MeanElementLaw
from flight.state import LATEST_TIME_NS, State
from flight.thruster import Burn
from flight.uplink import Uplink
from flight.wire import Packet, Writer, parse_packet

# Each mode that stops thrust, and the causes of its beginning and its end.
INHIBITS = (
    (packets.MODE_NO_THRUST, packets.MODE_CAUSE_THRUST_LOST, packets.MODE_CAUSE_THRUST_REGAINED),
    (
        packets.MODE_NO_NAVIGATION,
        packets.MODE_CAUSE_NAVIGATION_LOST,
        packets.MODE_CAUSE_NAVIGATION_REGAINED,
    ),
)


def watch_quorum(state: State) -> None:
    """Reports when too few voters are heard to outvote the liars, and when enough are again."""
    run, known = state.run, state.run.neighbours.of
    if run.first_fix_ns is None:
        run.first_fix_ns = run.time_ns if run.sensors.fix else None
        return
    tolerated = min(state.config.tolerated_faults, (len(state.weighted()) - 1) // 2)
    lacks, heard = False, []
    if run.lacks_voters or (tolerated and run.time_ns - run.first_fix_ns > state.config.max_age_ns):
        voters = [
            j
            for j in state.weighted()
            if j != state.own
            and j not in state.excluded
            and (j not in known or known[j].said.has_values < 2)
        ]
        heard = [j for j in voters if j in run.neighbours.heard]
        lacks = tolerated > 0 and len(heard) < min(2 * tolerated + 1, len(voters))
        lacks = lacks and not state.passive_mask >> state.own & 1
    if lacks != run.lacks_voters:
        run.lacks_voters = lacks
        event = packets.EVENT_TOO_FEW_VOTERS if lacks else packets.EVENT_ENOUGH_VOTERS
        state.events.note(event, value=float(len(heard)))


def run_tick(state: State, law: MeanElementLaw, output: Writer) -> None:
    run = state.run
    run.sensors.check()
    run.neighbours.age(run.time_ns, state.excluded)
    watch_quorum(state)
    run.mode = mode_of(state)
    demand_m_s = law.step()
    burn = state.thruster.fire(demand_m_s)
    if run.sensors.fix:
        check_floor(state.body, run.sensors.fix, burn.delta_v_m_s, state.min_altitude_m)
    report(state, law, burn, output)


def mode_of(state: State) -> int:
    if not state.thruster.is_fitted:
        return packets.MODE_PASSIVE
    if state.is_held:
        return packets.MODE_HELD
    if not state.thruster.works():
        return packets.MODE_NO_THRUST
    return packets.MODE_CONTROLLING if state.run.sensors.fix else packets.MODE_NO_NAVIGATION


def report(state: State, law: MeanElementLaw, burn: Burn, output: Writer) -> None:
    run, force_n = state.run, burn.force_n
    packets.write_thrust(
        output, force_n=(force_n.x, force_n.y, force_n.z), duration_s=burn.duration_s
    )
    law.report(burn, output)
    report_mode(state)
    law.broadcast(burn, output)
    packets.write_status(
        output,
        mode=run.mode,
        heard_mask=mask_of(run.neighbours.heard),
        dropped_mask=mask_of(run.neighbours.dropped),
        suspect_mask=mask_of(run.neighbours.suspects),
        delta_v_m_s=state.thruster.delta_v_m_s,
        propellant_kg=state.thruster.propellant_kg,
        is_aborted=0,
        burn_cause=packets.BURN_CAUSE_LAW if burn.duration_s > 0.0 else packets.BURN_CAUSE_NONE,
        law=state.config.law,
    )


def report_mode(state: State) -> None:
    """As the C's supervisor does, for the modes that this loop has."""
    mode, last = state.run.mode, state.reported_mode
    if mode not in (last, packets.MODE_PASSIVE) and (last is not None or state.hold_has_changed):
        state.events.note(packets.EVENT_MODE_CHANGED, value=cause_of_mode(state))
    state.reported_mode, state.hold_has_changed = mode, False


def cause_of_mode(state: State) -> int:
    for mode, begins, ends in INHIBITS:
        if state.run.mode == mode and state.reported_mode != packets.MODE_HELD:
            return begins
        if state.reported_mode == mode and not state.hold_has_changed:
            return ends
    return packets.MODE_CAUSE_HOLD_COMMAND if state.is_held else packets.MODE_CAUSE_RESUME_COMMAND


def mask_of(spacecraft: list[int] | set[int]) -> int:
    return sum([1 << j for j in spacecraft])


class Core:
    """Configuration, commands, sensors, the crosslink and time all arrive as packets."""

    def __init__(self, output: Writer) -> None:
        self._output = output
        self._uplink = Uplink(self._output)

    def step(self, data: memoryview) -> int:
        """Takes packets laid end to end, and returns the length of the answer in the buffer.

        Any bytes are safe to pass: what is not a valid packet is skipped, counted and reported.
        """
        self._output.length = 0
        self._take_all(data)
        law = self._uplink.law
        if law and law.state.run.tick_is_open:
            run_tick(law.state, law, self._output)
            law.state.run.tick_is_open = False
        self._uplink.events.report_counters()
        return self._output.length

    def _take_all(self, data: memoryview) -> None:
        unread, skipped = data[: packets.MAX_INPUT_BYTES], len(data)
        while unread:
            packet = parse_packet(unread)
            if packet:
                self._take(packet)
                skipped -= len(packet.data)
            unread = unread[len(packet.data) if packet else 1 :]
        if skipped:
            self._uplink.events.note(packets.EVENT_BAD_PACKET, value=skipped)

    def _take(self, packet: Packet) -> None:
        taken = packets.TAKEN.get(packet.apid, ())
        role, lengths = taken[0] if taken else None, taken[1:]
        events, law = self._uplink.events, self._uplink.law
        run = law.state.run if law and law.state.run.tick_is_open else None
        if role in (packets.CONFIGURATION, packets.COMMAND):
            if run is None:
                self._output.time_ns = packet.time_ns
            self._uplink.take(packet, role == packets.COMMAND, lengths)
        elif role is None:
            events.note(packets.EVENT_UNKNOWN_PACKET, value=packet.apid)
        elif len(packet.data) not in lengths:
            events.note(packets.EVENT_BAD_LENGTH, value=packet.apid)
        elif packet.apid == packets.APID_TICK and law:
            self._open_tick(law.state, packet.time_ns)
        elif run is None:
            events.note(packets.EVENT_BAD_TICK)
        elif packet.apid == packets.APID_BROADCAST:
            run.neighbours.take_broadcast(packet, run.time_ns)
        elif packet.apid == packets.APID_FIX:
            run.sensors.take_fix(packet, run.time_ns)
        elif packet.apid == packets.APID_PRIOR_READING and law:
            run.sensors.take_prior_reading(packet, run.time_ns, law.state.own)

    def _open_tick(self, state: State, time_ns: int) -> None:
        run = state.run
        if (
            run.tick_is_open
            or not max(state.epoch_ns, run.time_ns + 1) <= time_ns <= LATEST_TIME_NS
        ):
            state.events.note(packets.EVENT_BAD_TICK)
            return
        run.tick_is_open = True
        run.ticks += 1
        run.time_ns = self._output.time_ns = time_ns
        run.sensors.forget()
        state.events.age(run.ticks)

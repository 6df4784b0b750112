"""What the bench sends between ticks: configuration and commands."""

from __future__ import annotations

from collections import defaultdict, deque
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from flockstep.errors import InputError, RunError
from flockstep.hil.fleet import Fleet, Restarted
from flockstep.onboard.codec import Codec, Packet, Traffic, installed_codec
from flockstep.onboard.core import gather_packets
from flockstep.sim.crosslink.keys import CrosslinkKeys, without_real_keys
from flockstep.sim.missions import aborts, commands
from flockstep.sim.missions.configuration import configuration_values, encoded
from flockstep.sim.missions.in_force import TELEMETRY, ConfigurationInForce
from flockstep.sim.missions.ledger import STORE
from flockstep.sim.missions.mission import Mission, PacketValues
from flockstep.sim.scenario.operations import Command

_PACKETS_PER_UPLINK = 12  # so that an exchange, and its acknowledgements, stay within the limits
_MAX_RESTARTS_IN_A_ROW = 3
_STORED_EVENTS = ("stored_commands_run", "stored_commands_refused", "command_rejected")
_SIMULATED = {"cause": "simulated", "fault_address": 0}


@dataclass(frozen=True)
class Uplink:
    """One exchange of configuration or command packets, just before tick `tick`."""

    tick: int
    spacecraft: int
    sent: bytes
    answer: bytes


def outcomes(uplink: Uplink, codec: Codec) -> list[tuple[Packet, str]]:
    """Each packet of an uplink, with the reason in its acknowledgement."""
    acks = deque(packet for packet in codec.decode_all(uplink.answer) if packet.name == "ack")
    found = []
    for packet in codec.decode_all(uplink.sent):
        # A flight computer does not acknowledge a packet that it does not know.
        is_answered = acks and acks[0]["command_apid"] == codec.dictionary.packets[packet.name].apid
        found.append((packet, acks.popleft()["reason"] if is_answered else "unanswered"))
    return found


def note_uplink(mission: Mission, uplink: Uplink, codec: Codec) -> list[Packet]:
    """Tell the mission of the commands that took effect, since they may move its goal, and its
    ledger of those that were stored. Returns the former.
    """
    accepted = []
    for packet, reason in outcomes(uplink, codec):
        mission.ledger.note_answer(uplink.spacecraft, packet, reason, codec)
        is_command = codec.dictionary.packets[packet.name].role == "command"
        if is_command and reason == "accepted" and packet.name != STORE:
            mission.note_accepted(uplink.tick * (mission.scenario.step_ns / 1e9), packet)
            accepted.append(packet)
    note_events(mission, uplink.answer, codec)  # an abort is reported in the answer
    return accepted


def note_events(mission: Mission, stream: bytes | memoryview, codec: Codec) -> list[Packet]:
    """Likewise of the events among these packets by which a flight computer moves it, and of the
    stored commands that they report. Give it events and uplinks in the order that they came.
    """
    known = codec.dictionary.events
    followed = (*aborts.EVENTS, *_STORED_EVENTS, *mission.followed_events)
    names = {known[name].id: name for name in followed if name in known}
    if not names or not len(stream):
        return []
    events = gather_packets(stream, codec, "event")
    columns = (events[name].tolist() for name in ("event", "time_ns", "spacecraft", "value"))
    rows = [
        (names[event], time_ns, index, value)
        for event, time_ns, index, value in zip(*columns, strict=True)
        if event in names
    ]
    reports = defaultdict[tuple[int, int], dict[str, list[int]]](lambda: defaultdict(list))
    for name, time_ns, index, value in rows:
        if name in _STORED_EVENTS:
            reports[time_ns, index][name].append(int(value))
    accepted = [  # first, since they ran before the ticks that the other events are of
        packet
        for (time_ns, index), report in reports.items()
        for packet in _note_stored(mission, index, time_ns, report, codec)
    ]
    for name, time_ns, index, value in rows:
        time_s = (time_ns - mission.scenario.clock_start_ns) / 1e9
        if name in aborts.EVENTS:
            mission.aborts.note_event(time_s, index, name)
        elif name not in _STORED_EVENTS:
            mission.note_event(time_s, index, name, value)
    return accepted


def _note_stored(
    mission: Mission, index: int, time_ns: int, report: Mapping[str, list[int]], codec: Codec
) -> list[Packet]:
    counts, masks, rejections = (report[name] for name in _STORED_EVENTS)
    if not counts:
        return []
    reasons = [codec.dictionary.label("reason", number) for number in rejections]
    accepted = mission.ledger.note_run(index, time_ns, sum(counts), sum(masks), reasons)
    scenario = mission.scenario
    tick = (time_ns - scenario.clock_start_ns) // scenario.step_ns
    for packet in accepted:
        mission.note_accepted(tick * (scenario.step_ns / 1e9), packet)
    return accepted


class Uplinker:
    """Configures and commands a fleet, and configures again any flight computer that reboots."""

    def __init__(self, mission: Mission, fleet: Fleet, keys: CrosslinkKeys, rejoin: bool) -> None:
        self._mission, self._scenario, self._fleet = mission, mission.scenario, fleet
        self.rejoins = rejoin
        self._scheduled = set(map(id, self._scenario.command))
        self._may_reboot = rejoin or any(f.kind == "reboot" for f in self._scenario.fault)
        self._first = [
            configuration_values(mission, n, keys.configuration(n))
            for n in range(mission.fleet_size)
        ]
        self._in_force = [ConfigurationInForce(self._scenario, first) for first in self._first]
        # One count runs on from the configuration, and a command has the same for all addressees.
        self._sequence = max(map(len, self._first))
        self._down: dict[int, Mapping[str, Any]] = {}  # with the cause of each one's reboot
        self._restarts_in_a_row = [0] * mission.fleet_size
        self._is_flying = False  # the first configuration has nothing for the mission to learn

    def configure_all(self) -> Iterator[Uplink]:
        for index, first in enumerate(self._first):
            yield from self._configure(0, index, encoded(first, index, self._time_ns(0)))
        self._is_flying = True

    def command(
        self, tick: int, command: Command, reached: Collection[int] | None = None
    ) -> Iterator[Uplink]:
        """To its addressees, or to those of them that are `reached`."""
        each = commands.uplinks(
            self._mission,
            command,
            time_ns=self._time_ns(tick),
            sequence=self._sequence,
            is_scheduled=id(command) in self._scheduled,
        )
        self._sequence += max(map(len, each.values()), default=0)
        for index, packets in each.items():
            if reached is not None and index not in reached:
                continue
            try:
                yield from self._command_one(tick, index, packets)
            except Restarted as restart:
                was_down = index in self._down
                self.note_restart(restart)
                if not was_down:
                    yield from self._rejoin(tick, index)
                yield from self._command_one(tick, index, packets)

    def note_restart(self, restart: Restarted) -> None:
        """Raises it, unless those flight computers may rejoin."""
        if not self.rejoins:
            raise RunError(f"{restart}. With --rejoin, it would be configured again") from None
        for index, cause in restart.causes.items():
            self._down[index] = cause
            self._restarts_in_a_row[index] += 1
            if self._restarts_in_a_row[index] == _MAX_RESTARTS_IN_A_ROW:
                raise RunError(
                    f"{restart}. That is {_MAX_RESTARTS_IN_A_ROW} times with no tick between"
                ) from None

    def follow_reboots(
        self, tick: int, begun: Sequence[int], down: Sequence[int]
    ) -> Iterator[Uplink]:
        """Configure those that have rebooted, and are not `down` at this tick."""
        for index in sorted(self._down.keys() - {*down}):
            yield from self._rejoin(tick, index)
        for index in begun:
            self._down.setdefault(index, _SIMULATED)

    def note_telemetry(self, outputs: Traffic) -> None:
        codec = installed_codec()
        for command in note_events(self._mission, outputs.data.data, codec):
            self._in_force[command.spacecraft].note_accepted(command)
        if not self._may_reboot:
            return
        for name in TELEMETRY:
            packets = gather_packets(outputs.data.data, codec, name)
            has_subjects = "subject" in (packets.dtype.names or ())
            keys = zip(
                packets["spacecraft"].tolist(),
                packets["subject" if has_subjects else "spacecraft"].tolist(),
                strict=True,
            )
            for (index, _), row in {key: row for row, key in enumerate(keys)}.items():
                self._in_force[index].note_telemetry(codec.decode(packets[row].tobytes()))
                self._restarts_in_a_row[index] = 0

    def _time_ns(self, tick: int) -> int:
        return self._scenario.clock_start_ns + tick * self._scenario.step_ns

    def _encoded(self, tick: int, index: int, packets: Sequence[PacketValues]) -> list[bytes]:
        self._sequence += len(packets)
        return encoded(packets, index, self._time_ns(tick), self._sequence - len(packets))

    def _rejoin(self, tick: int, index: int) -> Iterator[Uplink]:
        reboot = {**self._down.pop(index), "lost_commands": self._mission.ledger.lost_count(index)}
        packets = self._in_force[index].after_reboot(tick, reboot)
        yield from self._configure(tick, index, self._encoded(tick, index, packets))

    def _command_one(self, tick: int, index: int, packets: Sequence[bytes]) -> Iterator[Uplink]:
        if index in self._down:  # so that it refuses the command, in the flight and in a replay
            bare = self._in_force[index].bare_configure(tick)
            yield from self._exchange(tick, index, self._encoded(tick, index, [bare]))
        if self._mission.codec.decode(packets[0]).name != STORE:
            yield from self._exchange(tick, index, packets)
            return
        for part in packets:  # one by one, since none is of use after a refusal
            (uplink,) = self._exchange(tick, index, [part])
            yield uplink
            if outcomes(uplink, self._mission.codec)[0][1] != "accepted":
                return

    def _exchange(self, tick: int, index: int, packets: Sequence[bytes]) -> Iterator[Uplink]:
        for first in range(0, len(packets), _PACKETS_PER_UPLINK):
            sent = b"".join(packets[first : first + _PACKETS_PER_UPLINK])
            uplink = Uplink(tick, index, without_real_keys(sent), self._fleet.exchange(index, sent))
            if self._is_flying:
                for command in note_uplink(self._mission, uplink, self._mission.codec):
                    self._in_force[index].note_accepted(command)
            yield uplink

    def _configure(self, tick: int, index: int, packets: Sequence[bytes]) -> Iterator[Uplink]:
        for uplink in self._exchange(tick, index, packets):
            yield uplink
            for packet, reason in outcomes(uplink, installed_codec()):
                if reason != "accepted":
                    problem = self._describe_refusal(index, packet, reason)
                    raise RunError(problem) if tick else InputError(problem)

    def _describe_refusal(self, index: int, packet: Packet, reason: str) -> str:
        computer = f"{self._scenario.names[index]}'s flight computer"
        if reason == "failed_self_test":
            return (
                f"{computer} failed its self-test: its arithmetic is not that of other builds. "
                "It was compiled with other flags than flockstep.h names, or a library in its "
                "process has turned on flush-to-zero. See docs/platforms.md"
            )
        return (
            f"{computer} refused the `{packet.name}` packet of law "
            f"{self._scenario.control.law}: {reason.replace('_', ' ')}"
        )

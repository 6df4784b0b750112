"""Feeds a recording's inputs to flight computers, and compares what they say, byte for byte.

A later core may say more. Only the part of its answers that the recording knows is compared.
"""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterator
from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np

from flockstep.errors import InputError, RunError
from flockstep.ground.recording import layout
from flockstep.ground.recording.known_output import KnownOutput
from flockstep.ground.recording.messages import Gap
from flockstep.ground.recording.older_crosslink import OlderCrosslink
from flockstep.ground.recording.reader import Recording
from flockstep.hil.fleet import Fleet
from flockstep.hil.laws.fleet import guidance_in
from flockstep.hil.uplinks import Uplink
from flockstep.onboard.codec import Codec, PacketError, Traffic, split
from flockstep.onboard.compatibility import breaks
from flockstep.onboard.dictionary import installed_dictionary
from flockstep.sim.crosslink.keys import CrosslinkKeys
from flockstep.sim.missions.user import dictionary_with
from flockstep.sim.scenario.law_data import LawData

_TICKS_AT_ONCE = 32  # so that a slow board flies little past the first difference
_ABSENT = "(none)"


@dataclass(frozen=True)
class Difference:
    """With no `field`, the packets themselves differ, and the values are their names."""

    tick: int
    time_s: float
    spacecraft: str
    in_uplink: bool  # in the answer to configuration or a command, just before the tick
    packet: str
    field: str | None
    recorded: float | str
    replayed: float | str


@dataclass
class Outcome:
    """The counts are of what was found identical."""

    ticks: int = 0
    uplinks: int = 0
    bytes_compared: int = 0
    difference: Difference | None = None
    stopped: str | None = None  # why the comparison could not go on
    # Of a user's law: whether it ran again, or its recorded guidance was flown.
    law_was_rerun: bool | None = None

    @property
    def identical(self) -> bool:
        return self.difference is None and self.stopped is None

    def to_json(self) -> dict[str, Any]:
        values = {"identical": self.identical, **asdict(self)}
        return {k: v for k, v in values.items() if k != "law_was_rerun" or v is not None}


def dictionary_mismatch(recording: Recording) -> str | None:
    """How the installed dictionary differs from the recording's, unless it has only grown."""
    theirs, ours = recording.codec.dictionary, dictionary_with(recording.scenario.user_law)
    if not (changed := breaks(ours, theirs)):
        return None
    return (
        f"the recording's dictionary ({theirs.hash:08x}) is not the installed one "
        f"({ours.hash:08x}). They differ in {', '.join(changed)}; "
        "a difference in the replay may come from that alone"
    )


def check_law(recording: Recording, law: LawData) -> None:
    """Refuse a law that would misread the recorded settings, or be misread."""
    flown = recording.scenario.user_law
    if flown is None:
        raise InputError(
            f"{recording.path} was flown by the law {recording.scenario.control.law}, which is "
            "part of flockstep; leave out --law"
        )
    theirs, ours = _layouts(flown), _layouts(law)
    if changed := [kind for kind in ours if ours[kind] != theirs[kind]]:
        raise InputError(
            f"the law declares other {' and '.join(changed)} than {flown.name} did in "
            f"{recording.path}, so the two cannot be compared. Without --law, the rest replays"
        )


def _layouts(law: LawData) -> dict[str, object]:
    return {
        "settings": [(one.name, type(one.default), one.count) for one in law.settings],
        "telemetry": [(one.name, one.count) for one in law.telemetry],
        "events": [one.name for one in law.events],
        "commands": [
            (command.name, [(one.name, one.kind, one.count) for one in command.arguments])
            for command in law.commands
        ],
    }


def replay(
    recording: Recording,
    fleet: Fleet,
    progress: Callable[[int], object] = lambda ticks: None,
    *,
    has_law: bool = False,
    keys: CrosslinkKeys | None = None,
    on_failure: Callable[[RunError], None] = lambda error: None,
) -> Outcome:
    """Into unconfigured flight computers, up to the first difference or gap.

    Unless the fleet `has_law`, a user's law does not run: its recorded guidance is flown.
    """
    replayer = _Replayer(recording, fleet, has_law)
    keys = keys or CrosslinkKeys(recording.scenario)
    outcome = replayer.outcome
    try:
        for exchange in _exchanges(recording):
            if isinstance(exchange, Uplink):
                replayer.send(replace(exchange, sent=keys.restored(exchange.sent)))
            else:
                replayer.fly(*exchange, progress)
            if outcome.difference:
                return outcome
    except RunError as error:
        outcome.stopped = str(error)
        on_failure(error)
    if outcome.stopped is None and outcome.ticks == 0:
        outcome.stopped = "the recording holds no whole tick, so there is nothing to compare"
    return outcome


def _exchanges(recording: Recording) -> Iterator[Uplink | tuple[Traffic, Traffic]]:
    """Uplinks, and blocks of inputs and outputs, in the order flown and with none left out."""
    tick, inputs = 0, None
    for message in recording.log.read([layout.UPLINK, layout.INPUTS, layout.OUTPUTS]):
        if isinstance(message, Gap) or message.first_tick != tick:
            break
        if message.topic == layout.UPLINK:
            yield layout.unpack_uplink(message.content)
        elif message.topic == layout.INPUTS:
            _, inputs = layout.unpack_traffic(message.content)
        else:
            _, outputs = layout.unpack_traffic(message.content)
            if inputs is None or inputs.ticks != outputs.ticks:
                break
            yield inputs, outputs
            tick, inputs = tick + outputs.ticks, None
    else:
        if not any(gap.last_tick >= tick for gap in recording.log.gaps):
            return
    raise RunError(
        f"the recording has a gap at tick {tick}, and the flight computers' state after it "
        "cannot be known"
    )


class _Replayer:
    def __init__(self, recording: Recording, fleet: Fleet, has_law: bool) -> None:
        self._recording, self._fleet = recording, fleet
        self._size = size = len(recording.scenario.spacecraft)
        limits = installed_dictionary().limits
        self._max_input_bytes = limits["input_bytes"]
        self._inputs = Traffic.allocate(size, _TICKS_AT_ONCE, limits["input_bytes"])
        self._outputs = Traffic.allocate(size, _TICKS_AT_ONCE, limits["output_bytes"])
        self._run_tick: Callable[[int], None] | None = None
        self._codec = Codec(dictionary_with(recording.scenario.user_law))
        self._known = KnownOutput(self._codec, recording.codec.dictionary)
        is_older = "orbit_broadcast" not in recording.codec.dictionary.packets
        self._older = OlderCrosslink(size) if is_older else None
        self.outcome = Outcome(law_was_rerun=has_law if recording.scenario.user_law else None)

    def send(self, uplink: Uplink) -> None:
        self._check_length(len(uplink.sent))
        index = uplink.spacecraft
        answer = self._known.of_uplink(index, self._fleet.exchange(index, uplink.sent))
        if answer == uplink.answer:
            self.outcome.uplinks += 1
            self.outcome.bytes_compared += len(answer)
        elif self._refuses_as_incomplete(answer):
            raise RunError(
                f"{self._recording.scenario.names[index]} was flown by the flight computer of an "
                "earlier release, with less configuration than today's core needs to start, so "
                "the flight cannot be replayed. Every other command still reads the recording"
            )
        else:
            self._differ(index, uplink.answer, answer, in_uplink=True)

    def _refuses_as_incomplete(self, answer: bytes) -> bool:
        try:
            acks = [packet for packet in self._codec.decode_all(answer) if packet.name == "ack"]
        except PacketError:
            return False
        start_apid = self._codec.dictionary.packets["start"].apid
        return any((a["command_apid"], a["reason"]) == (start_apid, "incomplete") for a in acks)

    def fly(self, inputs: Traffic, recorded: Traffic, progress: Callable[[int], object]) -> None:
        if self.outcome.law_was_rerun is False:
            inputs = _with_guidance(inputs, recorded)
        if not (self._older and self._older.is_needed(inputs, recorded)):
            self._fly(inputs, recorded, progress)
            return
        for given, expected in self._older.ticks(inputs, recorded):
            self._fly(given, expected, progress)
            if self.outcome.difference:
                return
            self._older.note(self._outputs.first(1))

    def _fly(self, inputs: Traffic, recorded: Traffic, progress: Callable[[int], object]) -> None:
        self._check_length(int(np.diff(inputs.edges).max(initial=0)))
        self._run_tick = self._run_tick or self._fleet.wire(self._inputs, self._outputs)
        for first in range(0, inputs.ticks, _TICKS_AT_ONCE):
            given = inputs.between(first, first + _TICKS_AT_ONCE)
            self._inputs.edges[: len(given.edges)] = given.edges
            self._inputs.data[: len(given.data)] = given.data
            done, failure = _run_ticks(self._run_tick, given.ticks)
            self._fleet.housekeeping()  # not compared, but it must not pile up
            self._compare(recorded.between(first, first + done), self._outputs.first(done))
            if self.outcome.difference:
                return
            if failure:
                raise failure
            progress(given.ticks)

    def _check_length(self, length: int) -> None:
        if length > self._max_input_bytes:
            raise InputError(
                f"{self._recording.path} has an input of {length} bytes, and a flight computer "
                f"takes {self._max_input_bytes}"
            )

    def _compare(self, recorded: Traffic, replayed: Traffic) -> None:
        if np.array_equal(recorded.edges, replayed.edges) and np.array_equal(
            recorded.data, replayed.data
        ):
            self.outcome.ticks += recorded.ticks
            self.outcome.bytes_compared += len(recorded.data)
            return
        for row in range(recorded.ticks):
            for index in range(self._size):
                theirs = recorded.get(row, index)
                ours = self._known.of_tick(index, replayed.get(row, index))
                if theirs != ours:
                    self._differ(index, theirs, ours, in_uplink=False)
                    return
                self.outcome.bytes_compared += len(ours)
            self.outcome.ticks += 1

    def _differ(self, index: int, recorded: bytes, replayed: bytes, *, in_uplink: bool) -> None:
        scenario, tick = self._recording.scenario, self.outcome.ticks
        self.outcome.difference = Difference(
            tick,
            tick * scenario.step_ns / 1e9,
            scenario.names[index],
            in_uplink,
            *first_difference(recorded, self._recording.codec, replayed, self._codec),
        )


def _run_ticks(run_tick: Callable[[int], None], count: int) -> tuple[int, RunError | None]:
    """Those before a failure are still compared, since one of them may be its cause."""
    for row in range(count):
        try:
            run_tick(row)
        except RunError as failure:
            return row, failure
    return count, None


def _with_guidance(inputs: Traffic, outputs: Traffic) -> Traffic:
    size = inputs.fleet_size
    data = np.empty(len(inputs.data) + len(outputs.data), np.uint8)
    guided = Traffic(size, data, np.zeros_like(inputs.edges))
    for row in itertools.product(range(inputs.ticks), range(size)):
        guided.put(*row, inputs.get(*row) + guidance_in(outputs.get(*row)))
    return guided.first(inputs.ticks)


def first_difference(
    recorded: bytes, recorded_codec: Codec, replayed: bytes, replayed_codec: Codec
) -> tuple[str, str | None, float | str, float | str]:
    """The packet and field where two unequal streams part, and the value in each."""
    pairs = itertools.zip_longest(split(recorded), split(replayed), fillvalue=b"")
    theirs, ours = next((theirs, ours) for theirs, ours in pairs if theirs != ours)
    their_name, their_values = _values(theirs, recorded_codec)
    our_name, our_values = _values(ours, replayed_codec)
    if their_name != our_name:
        return their_name if theirs else our_name, None, their_name, our_name
    is_as_long = len(theirs) == len(ours)  # if so, a field that only one side has is a default
    for field in their_values if is_as_long else {**their_values, **our_values}:
        values = their_values.get(field, _ABSENT), our_values.get(field, _ABSENT)
        if repr(values[0]) != repr(values[1]):  # 0.0 and -0.0 are equal, but not the same bytes
            return their_name, field, *values
    return their_name, "bytes", theirs.hex(), ours.hex()


def _values(data: bytes, codec: Codec) -> tuple[str, dict[str, float | str]]:
    """A packet's name, and each single value of it."""
    try:
        packet = codec.decode(data)
    except PacketError:
        return "(malformed)" if data else _ABSENT, {}
    values: dict[str, float | str] = {}
    for name, value in packet.fields.items():
        is_array = isinstance(value, tuple)
        values |= {f"{name}[{n}]": v for n, v in enumerate(value)} if is_array else {name: value}
    header = {key: getattr(packet, key) for key in ("time_ns", "spacecraft", "sequence")}
    return packet.name, values | header

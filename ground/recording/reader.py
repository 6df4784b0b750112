"""Reads a recording, or as much of it as is whole."""

from __future__ import annotations

import contextlib
import functools
import json
import os
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from flockstep.errors import InputError
from flockstep.ground.flight.calendar import calendar_of
from flockstep.ground.flight.neighbour_tables import NeighbourTables
from flockstep.ground.recording import layout
from flockstep.ground.recording.framing import LabelledFile
from flockstep.ground.recording.header import MALFORMED, read_header
from flockstep.ground.recording.messages import ALL_TICKS, Message, MessageLog
from flockstep.ground.recording.streams import Downlink
from flockstep.hil.uplinks import Uplink, note_events, note_uplink
from flockstep.onboard.codec import Traffic
from flockstep.onboard.core import gather_packets
from flockstep.sim.astro.frames import turned
from flockstep.sim.kernel.arrays import (
    ATTITUDE,
    DELTA_V_M_S,
    MASS_KG,
    POINTING_ERROR_DEG,
    STATE,
    Floats,
)
from flockstep.sim.missions import mission_for
from flockstep.sim.missions.mission import Mission
from flockstep.sim.scenario.validation import choose

PacketArray = np.ndarray[tuple[int], np.dtype[np.void]]
_GAPS_LISTED = 10


@dataclass(frozen=True)
class Truth:
    """The truth at each recorded tick, through the end. Arrays are (times, spacecraft, ...)."""

    time_s: Floats
    position_m: Floats  # body-centred inertial; with an epoch, GCRF
    velocity_m_s: Floats
    mass_kg: Floats
    delta_v_m_s: Floats  # so far
    error_m: Floats  # NaN under a law with no measure of it
    utc: NDArray[np.str_] | None = None  # each time in ISO 8601, if there is an epoch
    # None if no spacecraft has an attitude, and NaN for one that has none.
    attitude: Floats | None = None  # a quaternion, scalar first, from body axes to the orbit frame
    pointing_error_deg: Floats | None = None  # from the attitude that was commanded


def tell_tables(tables: NeighbourTables, messages: Iterable[tuple[str, memoryview]]) -> None:
    for topic, message in messages:
        if topic == layout.UPLINK:
            tables.add(layout.unpack_uplink(message).sent)
        elif topic == layout.EVENTS:
            tables.add(message)


class Recording:
    """An open recording. It is decoded with the dictionary inside it, not the installed one.

    Methods that take `ticks` skip the blocks outside that range, and may give more than it.
    """

    def __init__(
        self, path: str | os.PathLike[str], after_close: Callable[[], None] = lambda: None
    ) -> None:
        self.path = Path(path)
        file = LabelledFile(self.path, after_close)
        try:
            header = read_header(file)
        except InputError as error:
            raise InputError(f"{path} {error}") from None
        self.scenario, self.codec, self.build_id = header.scenario, header.codec, header.build_id
        self.truth_columns = header.truth_columns
        self.calendar, self._flight_axes = calendar_of(self.scenario), header.flight_axes
        self.log, self.sampling = MessageLog(file, header), header.sampling
        self._warnings = []
        if self.sampling.is_thinned:
            self._warnings.append(
                f"one tick in {self.sampling.every:,} was recorded, so the truth and the packets "
                "of the others are missing; the events and commands are all there"
            )
        if self.log.is_cut:
            self._warnings.append(
                f"the recording was cut short; the {self.log.ticks:,} ticks before the cut are read"
            )
        # What `run` reported, if it lived to write it.
        self.stored_summary: dict[str, Any] | None = None
        try:
            if (text := self.log.summary_text()) is not None:
                self.stored_summary = {**json.loads(text)}
        except MALFORMED:
            self._warnings.append("the stored summary is damaged")

    @property
    def warnings(self) -> list[str]:
        """Thinning, a cut, and the damage met so far: all of it after `log.verify()`."""
        gaps = self.log.gaps
        lines = [
            f"damage near byte {gap.offset:,} leaves a gap: "
            f"ticks {gap.first_tick} to {gap.last_tick} are incomplete"
            for gap in gaps[:_GAPS_LISTED]
        ]
        if unlisted := gaps[_GAPS_LISTED:]:
            lines.append(f"{len(unlisted):,} more gaps follow, up to tick {gaps[-1].last_tick}")
        return [*lines, *self._warnings]

    def require_every_tick(self, job: str) -> None:
        if self.sampling.is_thinned:
            raise InputError(
                f"{self.path} has one tick in {self.sampling.every:,}, and {job} needs them all. "
                "Fly it again without --record-every"
            )

    @contextlib.contextmanager
    def judging(self) -> Iterator[None]:
        """Around a law's own code, which expects a checked scenario and a truth that it flew."""
        try:
            with np.errstate(all="ignore"):
                yield
        except MALFORMED as error:
            raise InputError(
                f"{self.path} holds a flight that cannot be judged: {error}"
            ) from error

    @functools.cached_property
    def mission(self) -> Mission:
        """The scenario's mission, knowing every command that took effect."""
        with self.judging():
            mission = mission_for(self.scenario)
            for topic, message in self.uplinks_and_events():
                if topic == layout.UPLINK:
                    note_uplink(mission, layout.unpack_uplink(message), self.codec)
                else:
                    note_events(mission, message, self.codec)
            self.tell_starts(mission)
        return mission

    @functools.cached_property
    def neighbour_tables(self) -> NeighbourTables:
        tables = NeighbourTables(self.scenario, self.codec)
        if self.scenario.has_open_tables:
            tell_tables(tables, self.uplinks_and_events())
        return tables

    def tell_starts(self, mission: Mission) -> None:
        """The truth at each change of law that it has been told of."""
        for tick in {self.scenario.tick_at(change.time_s) for change in mission.law_changes}:
            ticks = range(tick - tick % self.sampling.every, tick + 1)
            for message in self.messages(layout.TRUTH, ticks):
                self.tell_truth(mission, message)

    def tell_truth(self, mission: Mission, message: memoryview) -> None:
        first_tick, truth = layout.unpack_truth(message, self.truth_columns)
        ticks = self.sampling.ticks(first_tick, len(truth)).astype(np.float64)
        mission.note_states(ticks * (self.scenario.step_ns / 1e9), truth[..., STATE])

    def uplinks_and_events(self) -> Iterator[tuple[str, memoryview]]:
        """Each topic and message, in the order of the flight."""
        found = self.log.read([layout.UPLINK, layout.EVENTS])
        return ((one.topic, one.content) for one in found if isinstance(one, Message))

    def messages(self, topic: str, ticks: range = ALL_TICKS) -> Iterator[memoryview]:
        found = self.log.read([topic], ticks)
        return (message.content for message in found if isinstance(message, Message))

    def uplinks(self, ticks: range = ALL_TICKS) -> Iterator[Uplink]:
        return map(layout.unpack_uplink, self.messages(layout.UPLINK, ticks))

    def truth_blocks(self, ticks: range = ALL_TICKS) -> Iterator[tuple[int, Floats]]:
        """Each block's first tick, and its truth. `sampling.ticks` gives the tick of each row."""
        return map(self.truth_of, self.messages(layout.TRUTH, ticks))

    def truth_of(self, message: memoryview) -> tuple[int, Floats]:
        """One block, whose measures the mission can then be asked for."""
        if self.scenario.user_law:
            measured = layout.unpack_measures(message, self.truth_columns)
            self.mission.note_measures(*self.sampling.by_tick(*measured))
        return layout.unpack_truth(message, self.truth_columns)

    def truth_rows(self, ticks: range = ALL_TICKS) -> Iterator[tuple[Floats, Floats]]:
        """Times and rows of the truth, block by block, with no row twice."""
        next_tick = 0
        for first_tick, truth in self.truth_blocks(ticks):
            fresh = self.sampling.ticks(first_tick, len(truth))
            fresh = fresh[fresh >= next_tick]
            if len(fresh):
                next_tick = fresh[-1] + 1
                yield fresh * self.scenario.step_ns / 1e9, truth[-len(fresh) :]

    def user_states(self, truth: Floats) -> Floats:
        """Of rows of the truth, the states as users get them: with an epoch, in GCRF."""
        states = truth[..., STATE]
        if self._flight_axes is None:
            return states
        with np.errstate(all="ignore"):
            return turned(self._flight_axes.T, states)

    def traffic(self, topic: str, ticks: range = ALL_TICKS) -> Iterator[tuple[int, Traffic]]:
        """Each block's first tick, and its inputs or outputs."""
        return map(layout.unpack_traffic, self.messages(topic, ticks))

    def transmissions(self, ticks: range = ALL_TICKS) -> Iterator[Uplink | Downlink]:
        """All that the flight computers and their links sent, in order."""
        housekeeping = b""
        for message in self.log.read([layout.UPLINK, layout.OUTPUTS, layout.HOUSEKEEPING], ticks):
            if not isinstance(message, Message):
                continue
            if message.topic == layout.UPLINK:
                yield layout.unpack_uplink(message.content)
            elif message.topic == layout.HOUSEKEEPING:
                housekeeping = bytes(message.content)
            else:
                yield Downlink(layout.unpack_traffic(message.content)[1], housekeeping)
                housekeeping = b""

    def downlink(self, ticks: range = ALL_TICKS) -> Iterator[bytes | memoryview]:
        """The same as runs of packets, whoever sent them."""
        for sent in self.transmissions(ticks):
            if isinstance(sent, Uplink):
                yield sent.answer
            else:
                yield from (sent.outputs.data.data, sent.housekeeping)

    def packet_blocks(self, name: str, ticks: range = ALL_TICKS) -> Iterator[PacketArray]:
        """All packets of one type in their wire layout, block by block."""
        for stream in filter(len, self._streams(name, ticks)):
            yield gather_packets(stream, self.codec, name)

    def _streams(self, name: str, ticks: range) -> Iterator[bytes | memoryview]:
        role = self.codec.dictionary.packets[name].role
        if name in ("event", "neighbour_table"):
            return self.messages(layout.EVENTS, ticks)
        if name in layout.HOUSEKEEPING_PACKETS:
            return self.messages(layout.HOUSEKEEPING, ticks)
        if name == "ack":
            return (uplink.answer for uplink in self.uplinks(ticks))
        if role in ("configuration", "command"):
            return (uplink.sent for uplink in self.uplinks(ticks))
        if role == "input":
            return (traffic.data.data for _, traffic in self.traffic(layout.INPUTS, ticks))
        return self.downlink(ticks)

    def truth(self) -> Truth:
        """The whole truth, in memory."""
        mission, size = self.mission, len(self.scenario.spacecraft)
        times, errors = [np.empty(0)], [np.empty((0, size))]
        has_attitudes = layout.ATTITUDE_COLUMN_NAMES[0] in self.truth_columns
        rows = [np.empty((0, size, len(layout.truth_column_names(has_attitudes))))]
        for times_s, truth in self.truth_rows():
            with self.judging():
                measures = mission.measures(times_s, truth[..., STATE])
            times.append(times_s)
            rows.append(truth[:, :size])
            errors.append(measures.get("error_m", np.full((len(truth), size), np.nan)))
        table = np.concatenate(rows)
        times_s, states = np.concatenate(times), self.user_states(table)
        return Truth(
            times_s,
            states[..., :3],
            states[..., 3:],
            table[..., MASS_KG],
            table[..., DELTA_V_M_S],
            np.concatenate(errors),
            np.array(self.calendar.texts(times_s), np.str_) if self.calendar else None,
            table[..., ATTITUDE] if has_attitudes else None,
            table[..., POINTING_ERROR_DEG] if has_attitudes else None,
        )

    def telemetry(self, name: str) -> PacketArray:
        """All packets of one type: a structured array of `time_s`, `spacecraft` and its fields."""
        name = choose("", name, list(self.codec.dictionary.packets), "packet")
        blocks, wire = list(self.packet_blocks(name)), self.codec.dtype(name)
        fields = list(wire.names or ())[2:-1]
        table = np.empty(
            sum(map(len, blocks)),
            [("time_s", "f8"), *((field, wire[field].newbyteorder("=")) for field in fields)],
        )
        start = 0
        for block in blocks:
            rows = table[start : start + len(block)]
            rows["time_s"] = (block["time_ns"] - self.scenario.clock_start_ns) / 1e9
            for field in fields:
                rows[field] = block[field]
            start += len(block)
        return table

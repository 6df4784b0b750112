"""Reads a recording, or as much of it as is whole."""

from __future__ import annotations

import functools
import json
import mmap
import os
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from flockstep.errors import InputError
from flockstep.ground.recording import layout, scanning
from flockstep.hil.lockstep import Uplink, note_uplink
from flockstep.onboard.codec import Codec, Traffic
from flockstep.onboard.core import gather_packets
from flockstep.onboard.dictionary import Dictionary
from flockstep.sim.arrays import DELTA_V_M_S, MASS_KG, Floats
from flockstep.sim.laws import mission_for
from flockstep.sim.laws.mission import Mission
from flockstep.sim.scenario.loading import from_values
from flockstep.sim.scenario.validation import choose

PacketArray = np.ndarray[tuple[int], np.dtype[np.void]]


@dataclass(frozen=True)
class Truth:
    """The truth at every tick, from 0 through the end. Arrays are (times, spacecraft, ...)."""

    time_s: Floats
    position_m: Floats  # body-centred inertial
    velocity_m_s: Floats
    mass_kg: Floats
    delta_v_m_s: Floats  # so far
    error_m: Floats  # NaN under a law with no measure of it


class Recording:
    """An open recording. It is decoded with the dictionary inside it, not the installed one."""

    def __init__(self, path: str | os.PathLike[str]) -> None:
        self.path = Path(path)
        self._data = _map_file(self.path)
        self._contents = scanning.scan(self._data)
        header = self._contents.metadata.get(layout.HEADER_RECORD)
        if header is None:
            raise InputError(f"{path} is not a flockstep recording, or is cut within its header")
        try:
            version = int(header["format"])
            if version <= layout.FORMAT_VERSION:
                self.codec = Codec(Dictionary(header["dictionary"]))
                self.scenario = from_values(json.loads(header["scenario"]))
                self.build_id = header["build_id"]
        except (AttributeError, KeyError, TypeError, ValueError) as error:
            raise InputError(f"{path} has a damaged header: {error}") from None
        if version > layout.FORMAT_VERSION:
            raise InputError(
                f"{path} is in format {version}, and this flockstep reads up to "
                f"{layout.FORMAT_VERSION}; upgrade it"
            )
        self.warnings = [
            f"damage at byte {at} was skipped" for at in self._contents.skipped_offsets
        ]
        if not self._contents.has_end:
            self.warnings.append("the recording was cut short; all before the cut is read")

    @functools.cached_property
    def mission(self) -> Mission:
        """The scenario's mission, knowing every command that was accepted."""
        mission = mission_for(self.scenario)
        for uplink in self.uplinks():
            note_uplink(mission, uplink, self.codec)
        return mission

    @property
    def stored_summary(self) -> dict[str, Any] | None:
        """What `run` reported, if it lived to write it."""
        record = self._contents.metadata.get(layout.SUMMARY_RECORD)
        return json.loads(record["summary"]) if record else None

    def messages(self, topic: str) -> Iterator[memoryview]:
        wanted = layout.TOPICS.index(topic) + 1
        for chunk in self._contents.chunks:
            if chunk.channel in (wanted, None):
                try:
                    found = list(scanning.messages_of(self._data, chunk))
                except ValueError as error:
                    warning = f"damage at byte {chunk.offset} was skipped: {error}"
                    self.warnings += [] if warning in self.warnings else [warning]
                else:
                    yield from (message for channel, message in found if channel == wanted)

    def uplinks(self) -> Iterator[Uplink]:
        return map(layout.unpack_uplink, self.messages(layout.UPLINK))

    def truth_blocks(self) -> Iterator[tuple[int, Floats]]:
        """Each block's first tick, and the truth before each of its ticks and after the last."""
        return map(layout.unpack_truth, self.messages(layout.TRUTH))

    def truth_rows(self) -> Iterator[tuple[Floats, Floats]]:
        """Times and rows of the truth, block by block, with no row twice."""
        next_tick = 0
        for first_tick, truth in self.truth_blocks():
            ticks = np.arange(max(first_tick, next_tick), first_tick + len(truth))
            next_tick = first_tick + len(truth)
            yield ticks * self.scenario.step_ns / 1e9, truth[len(truth) - len(ticks) :]

    def traffic(self, topic: str) -> Iterator[tuple[int, Traffic]]:
        """Each block's first tick, and its inputs or outputs."""
        return map(layout.unpack_traffic, self.messages(topic))

    def packet_blocks(self, name: str) -> Iterator[PacketArray]:
        """All packets of one type in their wire layout, block by block."""
        packets = self.codec.dictionary.packets
        packet = packets[choose("", name, list(packets), "packet")]
        for stream in self._streams(packet.name):
            yield gather_packets(stream, packet.apid, self.codec.dtype(packet.name))

    def _streams(self, name: str) -> Iterator[bytes | memoryview]:
        role = self.codec.dictionary.packets[name].role
        if name == "event":
            yield from self.messages(layout.EVENTS)
        elif name in ("board_health", "link_health"):
            yield from self.messages(layout.HOUSEKEEPING)
        elif role == "input":
            yield from (traffic.data.data for _, traffic in self.traffic(layout.INPUTS))
        elif role in ("configuration", "command"):
            yield from (uplink.sent for uplink in self.uplinks())
        else:  # an answer to a command goes before the block that follows it
            answers = list(self.uplinks())[::-1]
            for first_tick, traffic in self.traffic(layout.OUTPUTS) if name != "ack" else ():
                while answers and answers[-1].tick <= first_tick:
                    yield answers.pop().answer
                yield traffic.data.data
            yield from (uplink.answer for uplink in reversed(answers))

    def truth(self) -> Truth:
        """The whole truth, in memory."""
        size = len(self.scenario.spacecraft)
        times, rows, errors = [np.empty(0)], [np.empty((0, size, 8))], [np.empty((0, size))]
        for times_s, truth in self.truth_rows():
            with np.errstate(all="ignore"):
                measures = self.mission.measures(times_s, truth[..., :6])
            times.append(times_s)
            rows.append(truth[:, :size])
            errors.append(measures.get("error_m", np.full((len(truth), size), np.nan)))
        table = np.concatenate(rows)
        return Truth(
            np.concatenate(times),
            table[..., :3],
            table[..., 3:6],
            table[..., MASS_KG],
            table[..., DELTA_V_M_S],
            np.concatenate(errors),
        )

    def telemetry(self, name: str) -> PacketArray:
        """All packets of one type: a structured array of `time_s`, `spacecraft` and its fields."""
        blocks = list(self.packet_blocks(name))
        wire = self.codec.dtype(choose("", name, list(self.codec.dictionary.packets), "packet"))
        fields = list(wire.names or ())[2:-1]
        table = np.empty(
            sum(map(len, blocks)),
            [("time_s", "f8"), *((field, wire[field].newbyteorder("=")) for field in fields)],
        )
        start = 0
        for block in blocks:
            rows = table[start : start + len(block)]
            rows["time_s"] = (block["time_ns"] - self.scenario.epoch_ns) / 1e9
            for field in fields:
                rows[field] = block[field]
            start += len(block)
        return table


def _map_file(path: Path) -> mmap.mmap:
    try:
        with path.open("rb") as file:
            if file.read(len(scanning.MAGIC)) != scanning.MAGIC:
                raise InputError(f"{path} is not a flockstep recording: it is not an MCAP file")
            return mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}") from None

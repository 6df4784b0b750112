"""What the dashboard draws from packets."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from flockstep.ground.recording import layout
from flockstep.ground.recording.event_values import EventValues
from flockstep.ground.recording.reader import PacketArray
from flockstep.ground.view.buckets import Integers, Json
from flockstep.ground.view.layer import Layer, Window
from flockstep.onboard.core import gather_packets
from flockstep.onboard.dictionary import Dictionary, Field, PacketType

_FEW_MESSAGES = 16
_MODE_BITS = 32  # as in page/modes.js
_EVENTS_AT_EACH_END = 100  # of each kind, so that a flood of one hides no other
_WITH_CAUSES = ("mode_changed", "aborted")
_REDUCED_MASKS: dict[str, np.ufunc] = {
    "suspect_mask": np.bitwise_or,
    "heard_mask": np.bitwise_and,
    "dropped_mask": np.bitwise_and,
}
_EventKey = tuple[int, int, float]  # tick, subject and cause


def plottable_packets(dictionary: Dictionary, laws: Sequence[str]) -> list[PacketType]:
    return [
        packet
        for packet in dictionary.packets.values()
        if packet.role in ("telemetry", "output", "input")
        and packet.law in (None, *laws)
        and packet.fields
        and packet.name not in ("ack", "event", "event_count")  # they have a list of their own
        and packet.name != "neighbour_table"  # it shows in the trust layer
    ]


def channel_names(field: Field) -> list[str]:
    """An array has a channel for each of its values."""
    return [f"{field.name}[{n}]" for n in range(field.count)] if field.count > 1 else [field.name]


class PacketLayer(Layer):
    def __init__(self, window: Window, packet: str, topic: str) -> None:
        super().__init__(window)
        self.topic = topic
        self.packet = window.codec.dictionary.packets[packet]
        self.size = window.mission.fleet_size
        self.buckets = window.buckets()

    def add(self, messages: list[memoryview]) -> None:
        scenario = self.window.mission.scenario
        if self.topic in (layout.INPUTS, layout.OUTPUTS):
            messages = [layout.unpack_traffic(message)[1].data.data for message in messages]
        packets = self._gathered(messages)
        ticks = (packets["time_ns"] - scenario.clock_start_ns) // scenario.step_ns
        wanted = self.window.holds(ticks) & (packets["spacecraft"] < self.size)
        if not wanted.all():  # as opaque rows, which NumPy copies many times faster
            rows = packets.view(f"V{packets.itemsize}")
            ticks, packets = ticks[wanted], rows[wanted].view(packets.dtype)
        if len(ticks):
            self.add_packets(ticks, packets)

    def _gathered(self, messages: list[memoryview]) -> PacketArray:
        """Many small messages are joined first, but a few large ones would take longer to copy."""
        codec, name = self.window.codec, self.packet.name
        if len(messages) > _FEW_MESSAGES:
            return gather_packets(b"".join(messages), codec, name)
        parts = [gather_packets(message, codec, name) for message in messages]
        return np.frombuffer(b"".join(part.tobytes() for part in parts), codec.dtype(name))

    def add_packets(self, ticks: Integers, packets: PacketArray) -> None:
        raise NotImplementedError

    def cells(self, ticks: Integers, packets: PacketArray) -> Integers:
        """A lane for each spacecraft."""
        cells: Integers = self.buckets.index(ticks) * self.size + packets["spacecraft"]
        return cells

    def to_json(self) -> Json:
        return self.buckets.to_json()


class Channels(PacketLayer):
    """The range of every field of one packet."""

    def __init__(self, window: Window, packet: PacketType) -> None:
        topic = layout.INPUTS if packet.role == "input" else layout.OUTPUTS
        is_housekeeping = packet.name in layout.HOUSEKEEPING_PACKETS
        super().__init__(window, packet.name, layout.HOUSEKEEPING if is_housekeeping else topic)

    def add_packets(self, ticks: Integers, packets: PacketArray) -> None:
        cells = self.cells(ticks, packets)
        for field in self.packet.fields:
            columns = packets[field.name].reshape(len(packets), -1).T
            for name, values in zip(channel_names(field), columns, strict=True):
                self.buckets.put_range(name, self.size, cells, values)


class Trust(PacketLayer):
    """Each spacecraft's view of the others: whom it suspected or missed at any tick of a bucket,
    and whom it dropped at every tick, since W-MSR drops honest neighbours now and then. A mask
    has a bit for each id, so it takes a lane for every 32 spacecraft.
    """

    def __init__(self, window: Window) -> None:
        super().__init__(window, "status", layout.OUTPUTS)

    def add_packets(self, ticks: Integers, packets: PacketArray) -> None:
        cells, tables = self.cells(ticks, packets), self.window.tables
        self.buckets.put("mode", np.fmax, self.size, cells, packets["mode"])
        words = (cells[:, None] * tables.words + np.arange(tables.words)).ravel()
        masks = tables.by_id(packets, *_REDUCED_MASKS)
        for (field, reduce), mask in zip(_REDUCED_MASKS.items(), masks, strict=True):
            self.buckets.put(field, reduce, self.size * tables.words, words, mask.ravel())


class Modes(PacketLayer):
    """Every mode that a spacecraft had within a bucket, however briefly, and the last of them."""

    def __init__(self, window: Window) -> None:
        super().__init__(window, "status", layout.OUTPUTS)

    def add_packets(self, ticks: Integers, packets: PacketArray) -> None:
        cells, modes = self.cells(ticks, packets), packets["mode"].astype(np.int64) % _MODE_BITS
        self.buckets.put("mask", np.bitwise_or, self.size, cells, 1 << modes)
        self.buckets.put("last", np.fmax, self.size, cells, ticks * _MODE_BITS + modes)


class Dissent(PacketLayer):
    """How far each broadcast was from the median of all, as it was heard. A liar's own output is
    the truth: the lie is only in the others' inputs.
    """

    def __init__(self, window: Window) -> None:
        super().__init__(window, "broadcast", layout.INPUTS)

    def add_packets(self, ticks: Integers, packets: PacketArray) -> None:
        for flags in np.unique(packets["has_values"]).tolist():  # each law's apart
            alike = packets["has_values"] == flags
            self._add_alike(ticks[alike], packets[alike])

    def _add_alike(self, ticks: Integers, packets: PacketArray) -> None:
        values_m = packets["values_m"].astype(np.float64)
        values_m[packets["has_values"] % 2 == 0] = np.nan
        times, rows = np.unique(ticks, return_inverse=True)
        said_m = np.full((len(times), self.size, values_m.shape[1]), np.nan)
        said_m[rows, packets["spacecraft"]] = values_m
        said_m.sort(axis=1)  # NaN goes last
        counts = (~np.isnan(said_m)).sum(1, keepdims=True)
        middle = np.concatenate([(counts - 1) // 2, counts // 2], 1)
        values_m -= np.take_along_axis(said_m, middle, 1).mean(1)[rows]
        distances_m = np.sqrt(np.einsum("ij,ij->i", values_m, values_m))
        cells = self.cells(ticks, packets)
        self.buckets.put("distance_m.high", np.fmax, self.size, cells, distances_m)


class Events(PacketLayer):
    """The first and the latest of each kind. Those that several sent at one tick count as one,
    unless they give different causes.
    """

    def __init__(self, window: Window) -> None:
        super().__init__(window, "event", layout.EVENTS)
        self._by_kind: dict[int, dict[_EventKey, tuple[float, set[int]]]] = defaultdict(dict)
        known = window.codec.dictionary.events
        self._with_causes = {known[name].id for name in _WITH_CAUSES if name in known}
        self._thinned: set[int] = set()

    def add_packets(self, ticks: Integers, packets: PacketArray) -> None:
        columns = (packets[name].tolist() for name in ("event", "subject", "value", "spacecraft"))
        for tick, kind, subject, value, sender in zip(ticks.tolist(), *columns, strict=True):
            key = tick, subject, value if kind in self._with_causes else 0.0
            self._by_kind[kind].setdefault(key, (value, set()))[1].add(sender)
        for kind, events in self._by_kind.items():
            for key in sorted(events)[_EVENTS_AT_EACH_END:-_EVENTS_AT_EACH_END]:
                del events[key]
                self._thinned.add(kind)

    def to_json(self) -> Json:
        label = self.window.codec.dictionary.label
        meaning = EventValues(self.window.codec.dictionary).meaning
        events = [
            {
                "tick": tick,
                "name": label("event", kind),
                "subject": subject if subject < self.size else None,
                "value": value if math.isfinite(value) else None,
                "meaning": meaning(kind, value),
                "senders": sorted(senders),
            }
            for kind, events in self._by_kind.items()
            for (tick, subject, _), (value, senders) in events.items()
        ]
        return {"events": events, "thinned": [label("event", kind) for kind in self._thinned]}

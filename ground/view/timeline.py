"""One flight as the dashboard sees it: layers that are filled from the recording when first asked
for, and then, if the flight is live, from its telemetry.
"""

from __future__ import annotations

import itertools
import threading
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterable, Sequence
from pathlib import Path

from flockstep.errors import InputError
from flockstep.ground.flight.neighbour_tables import NeighbourTables
from flockstep.ground.live.client import Telemetry
from flockstep.ground.recording import layout
from flockstep.ground.recording.messages import Message
from flockstep.ground.recording.reader import Recording, tell_tables
from flockstep.ground.view.buckets import Json
from flockstep.ground.view.command_log import CommandLog
from flockstep.ground.view.layer import Layer, Window
from flockstep.ground.view.navigation_errors import NavigationErrors, has_noisy_navigation
from flockstep.ground.view.packet_layers import (
    Channels,
    Dissent,
    Events,
    Modes,
    Trust,
    plottable_packets,
)
from flockstep.ground.view.truth_layers import Measures, Track
from flockstep.sim.missions import mission_for
from flockstep.sim.scenario.validation import choose

_KEPT_LAYERS = 32
_BATCH_BYTES = 2 << 20  # enough to hide Python's overhead, and little enough to bound memory
_ATTITUDE_PACKETS = ("attitude", "attitude_command", "pointing", "nozzle_firing")
_LAYERS: dict[str, Callable[[Window], Layer]] = {
    "track": Track,
    "measures": Measures,
    "trust": Trust,
    "modes": Modes,
    "events": Events,
    "dissent": Dissent,
    "navigation": NavigationErrors,
}


class Timeline:
    """Safe to use from several threads."""

    def __init__(self, path: Path, *, is_live: bool = False) -> None:
        self.recording = Recording(path)
        self.is_live = is_live
        self.flown_ticks = self.recording.log.ticks
        scenario, codec = self.recording.scenario, self.recording.codec
        with self.recording.judging():
            self.mission = mission_for(scenario)
            self._commands = CommandLog(self.mission, codec)
            self._tables = NeighbourTables(scenario, codec)
            self._follow_commands(self.recording.uplinks_and_events())
            self.recording.tell_starts(self.mission)
        self.packets = {
            f"packet.{packet.name}": packet
            for packet in plottable_packets(codec.dictionary, self.mission.core_laws)
            if scenario.has_attitudes or packet.name not in _ATTITUDE_PACKETS
        }
        unused = () if has_noisy_navigation(scenario) else ("navigation",)
        self.layer_names = [name for name in (*_LAYERS, *self.packets) if name not in unused]
        self._layers: dict[tuple[str, range], Layer] = {}  # the latest used is last
        self._troubles: list[str] = []
        self._lock = threading.Lock()

    def state(self) -> Json:
        """What changes as a flight goes. It takes no lock, so it answers while a layer is built."""
        is_live = self.is_live
        return {
            "is_live": is_live,
            "flown_ticks": self.flown_ticks,
            "commands": self._commands.to_json(),
            "summary": None if is_live else self.recording.stored_summary,
            "warnings": [] if is_live else [*self._troubles, *self.recording.warnings],
        }

    def layers(self, names: Sequence[str], ticks: range | None = None) -> dict[str, Json]:
        """Some of `layer_names`, over some ticks or over the whole flight."""
        names = [choose("", name, self.layer_names, "layer") for name in names]
        ticks = ticks or range(self.mission.scenario.ticks + 1)
        every = self.recording.sampling.every  # out to the recorded ticks on each side
        ticks = range(ticks[0] - ticks[0] % every, ticks[-1] + -ticks[-1] % every + 1)
        with self._lock, self.recording.judging():
            new = self._build([n for n in names if (n, ticks) not in self._layers], ticks)
            for name in dict.fromkeys(names):
                self._layers[name, ticks] = new.get(name) or self._layers.pop((name, ticks))
            wanted = {name: self._layers[name, ticks].to_json() for name in names}
            self._layers = dict(list(self._layers.items())[-_KEPT_LAYERS:])
        return wanted

    def follow(self, batches: Iterable[Sequence[Telemetry] | None]) -> None:
        """Take a live flight's messages until it ends. None stands for some that were missed."""
        try:
            for batch in itertools.chain(batches, [None]):
                with self._lock, self.recording.judging():
                    if batch is None:
                        self._read_on()
                    else:
                        self._take(batch)
        except InputError as error:  # as when the recording has been moved
            self._troubles.append(f"the flight is followed no further: {error}")
        self.is_live = False

    def _take(self, batch: Sequence[Telemetry]) -> None:
        def on(wanted: str) -> list[memoryview]:
            return [message for topic, message in batch if topic == wanted]

        self._follow_commands(batch)
        for message in on(layout.TRUTH) if self.mission.law_changes else ():
            self.recording.tell_truth(self.mission, message)
        _feed(self._layers.values(), batch)
        for message in on(layout.TRUTH):  # a block's last
            first_tick, truth = layout.unpack_truth(message, self.recording.truth_columns)
            last_tick = int(self.recording.sampling.ticks(first_tick, len(truth))[-1])
            self.flown_ticks = max(self.flown_ticks, last_tick)

    def _read_on(self) -> None:
        """Bring every layer up to the end of the recording."""
        self._reopen()
        self._fill(self._layers.values(), range(self.flown_ticks, self.mission.scenario.ticks + 1))
        self.flown_ticks = max(self.flown_ticks, self.recording.log.ticks)

    def _reopen(self) -> None:
        self.recording = Recording(self.recording.path)
        self._follow_commands(self.recording.uplinks_and_events())

    def _follow_commands(self, messages: Iterable[Telemetry]) -> None:
        """And the neighbour tables, which come in the same messages."""
        for message in messages:
            self._commands.follow([message])
            tell_tables(self._tables, [message])

    def _build(self, names: Sequence[str], ticks: range) -> dict[str, Layer]:
        if not names:
            return {}
        if self.is_live:
            self._reopen()
        known_ticks = min(ticks.stop, self.flown_ticks + 1) - ticks.start
        recording = self.recording
        window = Window(
            self.mission,
            recording.codec,
            recording.truth_columns,
            recording.sampling,
            self._commands.ticks,
            self._tables,
            ticks,
            known_ticks,
        )
        layers = {
            name: _LAYERS[name](window) if name in _LAYERS else Channels(window, self.packets[name])
            for name in names
        }
        self._fill(layers.values(), ticks)
        return layers

    def _fill(self, layers: Collection[Layer], ticks: range) -> None:
        found = self.recording.log.read({one for layer in layers for one in layer.topics}, ticks)
        _feed(layers, ((one.topic, one.content) for one in found if isinstance(one, Message)))


def _feed(layers: Collection[Layer], messages: Iterable[Telemetry]) -> None:
    batches, sizes_bytes = defaultdict[str, list[memoryview]](list), Counter[str]()

    def flush() -> None:
        """Every topic, so that none runs ahead of another by more than a block."""
        for topic in filter(batches.__contains__, layout.TOPICS):
            for layer in layers:
                if topic in layer.topics:
                    layer.take(topic, batches[topic])
        batches.clear()
        sizes_bytes.clear()

    for topic, message in messages:
        batches[topic].append(message)
        sizes_bytes[topic] += len(message)
        if sizes_bytes[topic] >= _BATCH_BYTES:
            flush()
    flush()

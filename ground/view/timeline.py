"""One flight as the dashboard sees it: layers that are filled from the recording when first asked
for, and then, if the flight is live, from its telemetry.
"""

from __future__ import annotations

import itertools
import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path

from flockstep.errors import InputError
from flockstep.ground.live.client import Message
from flockstep.ground.recording import layout
from flockstep.ground.recording.reader import Recording
from flockstep.ground.view.buckets import Json
from flockstep.ground.view.command_log import CommandLog
from flockstep.ground.view.layer import Layer, Window
from flockstep.ground.view.packet_layers import Channels, Dissent, Events, Trust, plottable_packets
from flockstep.ground.view.truth_layers import Measures, Track
from flockstep.sim.laws import mission_for
from flockstep.sim.scenario.validation import choose

_KEPT_LAYERS = 24
_BATCH_BYTES = 2 << 20
_LAYERS: dict[str, Callable[[Window], Layer]] = {
    "track": Track,
    "measures": Measures,
    "trust": Trust,
    "events": Events,
    "dissent": Dissent,
}


class Timeline:
    """Safe to use from several threads."""

    def __init__(self, path: Path, *, is_live: bool = False) -> None:
        self.recording = Recording(path)
        self.is_live = is_live
        scenario, codec = self.recording.scenario, self.recording.codec
        with self.recording.judging():
            self.mission = mission_for(scenario)
            self._commands = CommandLog(self.mission, codec)
            self._commands.add(self.recording.uplinks())
        self.packets = {
            f"packet.{packet.name}": packet
            for packet in plottable_packets(codec.dictionary, scenario.control.law)
        }
        self.layer_names = [*_LAYERS, *self.packets]
        self.flown_ticks = self.recording.log.ticks
        self._layers: dict[tuple[str, range], Layer] = {}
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

    def layer(self, name: str, ticks: range | None = None) -> Json:
        """One of `layer_names` over some ticks, or over the whole flight."""
        name = choose("", name, self.layer_names, "layer")
        key = name, ticks or range(self.mission.scenario.ticks + 1)
        with self._lock:
            layer = self._layers.pop(key, None) or self._build(*key)
            self._layers[key] = layer  # the latest used is last
            if len(self._layers) > _KEPT_LAYERS:
                del self._layers[next(iter(self._layers))]
            return layer.to_json()

    def follow(self, batches: Iterable[Sequence[Message] | None]) -> None:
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

    def _take(self, batch: Sequence[Message]) -> None:
        def on(wanted: str) -> list[memoryview]:
            return [message for topic, message in batch if topic == wanted]

        self._commands.add(map(layout.unpack_uplink, on(layout.UPLINK)))
        for layer in self._layers.values():
            if messages := on(layer.topic):
                layer.add(messages)
        for first_tick, truth in map(layout.unpack_truth, on(layout.TRUTH)):  # a block's last
            self.flown_ticks = max(self.flown_ticks, first_tick + len(truth) - 1)

    def _read_on(self) -> None:
        """Bring every layer up to the end of the recording."""
        self._reopen()
        for layer in self._layers.values():
            self._fill(layer, range(self.flown_ticks, layer.window.ticks.stop))
        self.flown_ticks = max(self.flown_ticks, self.recording.log.ticks)

    def _reopen(self) -> None:
        self.recording = Recording(self.recording.path)
        self._commands.add(self.recording.uplinks())

    def _build(self, name: str, ticks: range) -> Layer:
        if self.recording.log.ticks < min(self.flown_ticks, ticks.stop):
            self._reopen()
        known_ticks = min(ticks.stop, self.flown_ticks + 1) - ticks.start
        window = Window(
            self.mission, self.recording.codec, self._commands.ticks, ticks, known_ticks
        )
        layer = _LAYERS[name](window) if name in _LAYERS else Channels(window, self.packets[name])
        self._fill(layer, ticks)
        return layer

    def _fill(self, layer: Layer, ticks: range) -> None:
        with self.recording.judging():
            for batch in _batches(self.recording.messages(layer.topic, ticks)):
                layer.add(batch)


def _batches(messages: Iterable[memoryview]) -> Iterator[list[memoryview]]:
    """Large enough to hide Python's overhead, and small enough to bound memory."""
    batch, size_bytes = [], 0
    for message in messages:
        batch.append(message)
        size_bytes += len(message)
        if size_bytes >= _BATCH_BYTES:
            yield batch
            batch, size_bytes = [], 0
    if batch:
        yield batch

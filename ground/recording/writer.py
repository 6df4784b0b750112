"""Writes a recording so that whatever has been flown is on disk."""

from __future__ import annotations

import contextlib
import json
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from mcap.writer import CompressionType, Writer

from flockstep import __version__
from flockstep.errors import InputError, RunError
from flockstep.ground.recording import layout
from flockstep.hil.lockstep import Block, Uplink
from flockstep.onboard.core import build_id
from flockstep.onboard.dictionary import installed_dictionary
from flockstep.sim.scenario.loading import to_values
from flockstep.sim.scenario.model import Scenario


class RecordingError(RunError):
    """The recording cannot be written any further."""


class RecordingWriter:
    """Each message is a chunk of its own, with a CRC, and goes to the operating system at once.

    So a reader can skip a topic without decompressing it, and damage costs only the blocks it hits.
    """

    def __init__(self, path: Path, scenario: Scenario, *, overwrite: bool = False) -> None:
        self.path = path
        self._scenario = scenario
        try:
            self._file = path.open("wb" if overwrite else "xb")
        except FileExistsError:
            raise InputError(
                f"{path} already exists; choose another name, or pass --force"
            ) from None
        except OSError as error:
            raise InputError(f"{path} cannot be written: {error.strerror}") from None
        self._mcap = Writer(self._file, chunk_size=0, compression=CompressionType.LZ4)
        header = {
            "format": str(layout.FORMAT_VERSION),
            "version": __version__,
            "build_id": f"{build_id():08x}",
            "scenario": json.dumps(to_values(scenario)),
            "dictionary": installed_dictionary().source,
        }
        with self._writing():
            self._mcap.start(layout.PROFILE, f"flockstep {__version__}")
            self._mcap.add_metadata(layout.HEADER_RECORD, header)
            self._channels = {
                topic: self._mcap.register_channel(topic, layout.PROFILE, schema_id=0)
                for topic in layout.TOPICS
            }

    def add_uplink(self, uplink: Uplink, events: bytes) -> None:
        with self._writing():
            self._add(layout.UPLINK, uplink.tick, layout.pack_uplink(uplink))
            self._add(layout.EVENTS, uplink.tick, events)

    def add_block(self, block: Block, events: bytes) -> None:
        tick = block.first_tick
        with self._writing():
            self._add(layout.TRUTH, tick, layout.pack_truth(tick, block.truth))
            self._add(layout.INPUTS, tick, layout.pack_traffic(tick, block.inputs))
            self._add(layout.OUTPUTS, tick, layout.pack_traffic(tick, block.outputs))
            self._add(layout.EVENTS, tick, events)
            self._add(layout.HOUSEKEEPING, tick, block.housekeeping)

    def finish(self, summary: Mapping[str, Any]) -> None:
        with self._writing():
            self._mcap.add_metadata(layout.SUMMARY_RECORD, {"summary": json.dumps(summary)})
            self._mcap.finish()  # type: ignore[no-untyped-call]

    def close(self) -> None:
        with contextlib.suppress(OSError):  # a write that failed has been reported already
            self._file.close()

    def _add(self, topic: str, tick: int, message: bytes) -> None:
        if message:
            time_ns = self._scenario.epoch_ns + tick * self._scenario.step_ns
            self._mcap.add_message(self._channels[topic], time_ns, message, time_ns)

    @contextlib.contextmanager
    def _writing(self) -> Iterator[None]:
        try:
            yield
            self._file.flush()
        except OSError as error:
            raise RecordingError(
                f"{self.path} could not be written further: {error.strerror}. "
                "What came before can still be opened"
            ) from None

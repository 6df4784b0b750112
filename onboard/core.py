"""The C flight core, in this process."""

from __future__ import annotations

import functools
import hashlib
import os
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

from flockstep.onboard._core import ffi, lib
from flockstep.onboard.codec import Codec, Traffic
from flockstep.onboard.dictionary import installed_dictionary

FIRMWARE_FOLDER = Path(__file__).parent.parent / "firmware_c"


class CompiledTick:
    """Runs one row of traffic through all the cores. C can call it too, by `addresses`."""

    def __init__(self, wiring: Any) -> None:
        self._wiring = wiring
        function = ffi.addressof(lib, "fleet_tick")
        self.addresses = int(ffi.cast("uintptr_t", function)), int(ffi.cast("uintptr_t", wiring))

    def __call__(self, row: int) -> None:
        lib.fleet_tick(self._wiring, row)


class Cores:
    """Unconfigured flight computers, side by side in one block of memory."""

    def __init__(self, count: int) -> None:
        self.count = count
        self._memory = ffi.new("double[]", count * lib.fleet_core_bytes() // 8)
        self._output = ffi.new("uint8_t[]", installed_dictionary().limits["output_bytes"])
        lib.fleet_init(self._memory, count)

    def exchange(self, index: int, packets: bytes) -> bytes:
        """Give one flight computer some packets, and return its answer."""
        if not 0 <= index < self.count:
            raise IndexError(f"there is no flight computer {index}")
        length = lib.fleet_exchange(self._memory, index, packets, len(packets), self._output)
        return bytes(ffi.buffer(self._output, length))

    def wire(self, inputs: Traffic, outputs: Traffic) -> Callable[[int], None]:
        """A function that runs one tick of `inputs` through all the cores, into `outputs`.

        It holds bare pointers: keep this object and both tables alive while it is in use.
        """
        return CompiledTick(self._wiring(inputs, outputs))

    def _wiring(self, inputs: Traffic, outputs: Traffic) -> Any:
        return ffi.new(
            "fleet_wiring *",
            [
                self._memory,
                self.count,
                ffi.from_buffer("uint8_t[]", inputs.data),
                ffi.from_buffer("uint32_t[]", inputs.edges),
                ffi.from_buffer("uint8_t[]", outputs.data),
                ffi.from_buffer("uint32_t[]", outputs.edges),
            ],
        )


class FlightComputer:
    """One flight core: packets in, packets out."""

    def __init__(self) -> None:
        self._cores = Cores(1)

    def step(self, packets: bytes) -> bytes:
        return self._cores.exchange(0, packets)


@functools.cache
def build_id() -> int:
    """32 bits of a hash of the core's sources: the same for a board built from the same code."""
    digest = hashlib.sha256()
    for source in _sources(FIRMWARE_FOLDER / "core"):
        digest.update(source)
    return int.from_bytes(digest.digest()[:4])


def _sources(folder: os.PathLike[str]) -> Iterator[bytes]:
    """In the order of their paths. Every flight reads them, so pathlib is too slow."""
    for entry in sorted(os.scandir(folder), key=lambda entry: entry.name):
        if entry.name.endswith((".c", ".h")):
            with open(entry, "rb", buffering=0) as file:  # noqa: PTH123
                yield file.read()
        elif entry.is_dir():
            yield from _sources(entry)


def gather_packets(
    stream: bytes | memoryview, codec: Codec, name: str
) -> np.ndarray[tuple[int], np.dtype[np.void]]:
    """Copy all the packets of one type out of a stream, as a structured array."""
    layout = codec.dtype(name)
    offsets = np.empty(len(stream) // layout.itemsize, np.int64)
    count = lib.find_packets(
        ffi.from_buffer("uint8_t[]", stream),
        len(stream),
        codec.dictionary.packets[name].apid,
        layout.itemsize,
        ffi.from_buffer("int64_t[]", offsets),
        len(offsets),
    )
    if count == 0:
        return np.empty(0, layout)
    # One opaque item at every byte, so that picking the packets out is a plain copy.
    windows = np.ndarray(
        (len(stream) - layout.itemsize + 1,), f"V{layout.itemsize}", stream, strides=(1,)
    )
    return windows[offsets[:count]].view(layout)

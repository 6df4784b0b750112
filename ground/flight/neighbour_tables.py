"""Who held each place of each neighbour table, which is what the masks in `status` count by."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from flockstep.onboard.codec import Codec
from flockstep.onboard.core import gather_packets
from flockstep.sim.scenario.model import Scenario

_TICK_BITS = 32  # a key is a spacecraft, and then the first tick of one of its tables
_WORD_BITS = 32


def events_and_tables(stream: bytes | memoryview, codec: Codec) -> bytes:
    """What a recording copies from the outputs, so that it is kept and found without them."""
    names = (name for name in ("event", "neighbour_table") if name in codec.dictionary.packets)
    return b"".join(gather_packets(stream, codec, name).tobytes() for name in names)


class NeighbourTables:
    """It may be told of a table more than once."""

    def __init__(self, scenario: Scenario, codec: Codec) -> None:
        self._scenario, self._codec = scenario, codec
        self._size = len(scenario.spacecraft)
        self._places = min(self._size, scenario.crosslink.max_neighbours + 1)
        self._tables = dict.fromkeys(  # for a damaged recording: nobody
            (n << _TICK_BITS for n in range(self._size)), bytes([255] * self._places)
        )
        self._sorted: tuple[NDArray[np.int64], NDArray[np.uint8]] | None = None

    def add(self, stream: bytes | memoryview) -> None:
        """Of any packets. `configure` holds from its tick, and `neighbour_table` from the next."""
        if not self._scenario.has_open_tables:
            return
        for name, delay_ticks in (("neighbour_table", 1), ("configure", 0)):
            packets = gather_packets(stream, self._codec, name)
            if len(packets):
                keys = (self._keys(packets) + delay_ticks).tolist()
                ids = map(bytes, packets["ids"][:, : self._places])
                self._tables.update(zip(keys, ids, strict=True))
                self._sorted = None

    def keep_latest(self) -> None:
        """Forget the others, for a reader that asks only about the ticks to come."""
        latest = {key >> _TICK_BITS: self._tables[key] for key in sorted(self._tables)}
        self._tables = {n << _TICK_BITS: ids for n, ids in latest.items()}
        self._sorted = None

    def ids(self, packets: NDArray[Any]) -> NDArray[np.uint8]:
        """For each packet, the table of its sender at its tick."""
        if not self._scenario.has_open_tables:
            return np.broadcast_to(
                np.arange(self._size, dtype=np.uint8), (len(packets), self._size)
            )
        if self._sorted is None:
            keys = sorted(self._tables)
            tables = np.frombuffer(b"".join(map(self._tables.__getitem__, keys)), np.uint8)
            self._sorted = np.array(keys), tables.reshape(-1, self._places)
        sorted_keys, tables = self._sorted
        return tables[np.searchsorted(sorted_keys, self._keys(packets), "right") - 1]

    def by_id(self, packets: NDArray[Any], *fields: str) -> list[NDArray[np.uint32]]:
        """Each of these masks with a bit for each id, shaped (packets, words of 32 bits)."""
        if not self._scenario.has_open_tables:
            return [packets[field].astype(np.uint32)[:, None] for field in fields]
        ids, found = self.ids(packets), []
        for field in fields:
            masks, words = packets[field].astype(np.uint32), np.zeros((len(ids), self.words), "u4")
            for place, held in enumerate(ids.T):
                rows = np.flatnonzero((masks >> place & 1 > 0) & (held < self._size))
                word, bit = np.divmod(held[rows], _WORD_BITS)
                words[rows, word] |= np.uint32(1) << bit
            found.append(words)
        return found

    @property
    def words(self) -> int:
        return -(-self._size // _WORD_BITS)

    def whole_masks(self, packets: NDArray[Any], field: str) -> list[int]:
        """Likewise, each as one number."""
        (words,) = self.by_id(packets, field)
        return [int.from_bytes(row.tobytes(), "little") for row in words.astype("<u4")]

    def _keys(self, packets: NDArray[Any]) -> NDArray[np.int64]:
        ticks = (packets["time_ns"] - self._scenario.clock_start_ns) // self._scenario.step_ns
        keys: NDArray[np.int64] = packets["spacecraft"].astype(np.int64) << _TICK_BITS
        keys += ticks.clip(0, self._scenario.ticks)
        return keys

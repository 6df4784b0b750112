"""Any length of telemetry in a fixed number of buckets of time, with no spike lost."""

from __future__ import annotations

import base64
import zlib
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Integers: TypeAlias = NDArray[np.int64]
Json: TypeAlias = dict[str, Any]


class Buckets:
    """Named tables shaped (buckets, lanes). Each is reduced by a minimum, a maximum, an AND or an
    OR, so a sample given twice changes nothing. When time runs past the last bucket, pairs merge.
    """

    def __init__(self, first_tick: int, expected_ticks: int, count: int, every: int = 1) -> None:
        """The width is a multiple of `every`, so that no bucket falls between recorded ticks."""
        self.first_tick = first_tick
        self._count = count + count % 2
        self.width = every * max(1, -(-expected_ticks // (self._count * every)))  # in ticks
        self._used = 0
        self._tables: dict[str, tuple[np.ufunc, NDArray[Any]]] = {}

    def index(self, ticks: Integers) -> Integers:
        """The bucket of each tick. It holds until the next call, which may widen the buckets."""
        last = int(ticks.max()) - self.first_tick
        while last >= self._count * self.width:
            self.width *= 2
            self._used = -(-self._used // 2)
            for reduce, table in self._tables.values():
                merged = reduce(table[0::2], table[1::2])
                table[:] = _nothing(reduce)
                table[: len(merged)] = merged
        self._used = max(self._used, last // self.width + 1)
        return (ticks - self.first_tick) // self.width

    def put(
        self, name: str, reduce: np.ufunc, lanes: int, cells: Integers, values: NDArray[Any]
    ) -> None:
        """Reduce values into cells, each numbered `bucket * lanes + lane`."""
        if name not in self._tables:
            self._tables[name] = reduce, np.full((self._count, lanes), _nothing(reduce))
        table = self._tables[name][1].reshape(-1)
        reduce.at(table, cells, values.astype(table.dtype))

    def widen(self, lanes: int) -> None:
        """Add empty lanes to every table."""
        for name, (reduce, table) in self._tables.items():
            added = np.full((self._count, lanes - table.shape[1]), _nothing(reduce))
            self._tables[name] = reduce, np.hstack([table, added])

    def put_range(self, name: str, lanes: int, cells: Integers, values: NDArray[Any]) -> None:
        """Keep both the least and the greatest."""
        self.put(f"{name}.low", np.fmin, lanes, cells, values)
        self.put(f"{name}.high", np.fmax, lanes, cells, values)

    def put_rows(self, name: str, buckets: Integers, rows: NDArray[Any]) -> None:
        """`put_range` for rows that have a value in every lane."""
        lanes = rows.shape[1]
        cells = buckets[:, None] * lanes + np.arange(lanes)
        self.put_range(name, lanes, cells.ravel(), rows.ravel())

    def to_json(self, pick: Callable[[NDArray[Any]], NDArray[Any]] = np.asarray) -> Json:
        """`pick` may leave out what the page does not need of each table."""
        used = slice(self._used)
        tables = {name: encode(pick(table[used])) for name, (_, table) in self._tables.items()}
        return {"first_tick": self.first_tick, "width": self.width, "tables": tables}


def _nothing(reduce: np.ufunc) -> np.generic:
    if reduce in (np.fmin, np.fmax):
        return np.float64(np.nan)
    return np.uint32(0xFFFFFFFF if reduce is np.bitwise_and else 0)


def encode(array: NDArray[Any]) -> Json:
    """An array of f8, f4 or u4, as page/arrays.js reads it."""
    little = array.astype(array.dtype.newbyteorder("<"))
    packed = base64.b64encode(zlib.compress(little.tobytes(), 1)).decode()
    return {"dtype": little.dtype.str[1:], "shape": array.shape, "deflated": packed}

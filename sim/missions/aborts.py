"""When each spacecraft had left its law for a retreat, by its own events."""

from __future__ import annotations

import math
from collections import defaultdict

import numpy as np

from flockstep.sim.kernel.arrays import Bools, Floats

EVENTS = ("aborted", "abort_cleared")


class Aborts:
    def __init__(self) -> None:
        self._changes: dict[int, set[tuple[float, bool]]] = defaultdict(set)

    def note_event(self, time_s: float, index: int, name: str) -> None:
        """Events may come in any order, and more than once."""
        self._changes[index].add((time_s, name == "aborted"))

    def spans_s(self, index: int) -> list[tuple[float, float]]:
        """From each abort until its `resume`, or for ever."""
        spans: list[tuple[float, float]] = []
        for time_s, begins in sorted(self._changes[index]):
            is_open = bool(spans) and spans[-1][1] == math.inf
            if begins and not is_open:
                spans.append((time_s, math.inf))
            elif is_open and not begins:
                spans[-1] = (spans[-1][0], time_s)
        return spans

    def are_on(self, index: int, times_s: Floats) -> Bools:
        found = np.zeros(np.shape(times_s), bool)
        for start_s, end_s in self.spans_s(index):
            found |= (start_s <= times_s) & (times_s < end_s)
        return found

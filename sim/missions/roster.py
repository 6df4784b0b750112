"""Which law each spacecraft flies at each time."""

from __future__ import annotations

import bisect
import itertools
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from flockstep.sim.kernel.arrays import Bools, Floats


class Period(NamedTuple):
    """From one change of law to the next. Each tuple has a law for each spacecraft."""

    since_s: float
    flown: tuple[str, ...]
    judged_by: tuple[str, ...]  # a drift is judged by the law that it left

    def members(self, law: str) -> tuple[int, ...]:
        return tuple(index for index, each in enumerate(self.flown) if each == law)


class Stint(NamedTuple):
    """A span in which the same spacecraft fly one law."""

    law: str
    members: tuple[int, ...]
    since_s: float
    until_s: float


class Roster:
    def __init__(self, law: str, fleet_size: int) -> None:
        self.periods = [Period(0.0, (law,) * fleet_size, (law,) * fleet_size)]

    def change(self, time_s: float, index: int, law: str) -> bool:
        """In order of time. False if it flies that law already."""
        last = self.periods[-1]
        if last.flown[index] == law:
            return False
        flown, judged_by = list(last.flown), list(last.judged_by)
        flown[index], judged_by[index] = law, judged_by[index] if law == "none" else law
        if time_s <= last.since_s:
            self.periods.pop()
        self.periods.append(Period(max(time_s, last.since_s), tuple(flown), tuple(judged_by)))
        return True

    def since(self, time_s: float) -> list[Period]:
        """The one in force at a time, and those after it."""
        later = bisect.bisect_right(self.periods, time_s, key=lambda period: period.since_s)
        return self.periods[max(0, later - 1) :]

    def in_force(self, times_s: Floats) -> Iterator[tuple[Period, Bools]]:
        """Each with the times that it covers."""
        numbers = np.searchsorted([period.since_s for period in self.periods], times_s, "right")
        for number in set(numbers.tolist()):
            yield self.periods[number - 1], numbers == number

    def stints(self) -> Iterator[Stint]:
        ends_s = [*(period.since_s for period in self.periods[1:]), math.inf]
        for law in dict.fromkeys(law for period in self.periods for law in period.flown):
            spans = [
                Stint(law, period.members(law), period.since_s, end_s)
                for period, end_s in zip(self.periods, ends_s, strict=True)
            ]
            for members, alike in itertools.groupby(spans, lambda span: span.members):
                first, *rest = alike
                if members:
                    yield first._replace(until_s=(rest[-1] if rest else first).until_s)

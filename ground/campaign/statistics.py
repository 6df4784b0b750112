"""Pass rates with their confidence bounds, and the spread of a measure."""

from __future__ import annotations

import functools
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

CONFIDENCE = 0.95
_BISECTIONS = 60


@dataclass(frozen=True)
class Rate:
    """With Clopper and Pearson's two-sided bounds, which hold for any count, even none failed."""

    runs: int
    passed: int
    pass_rate: float
    lower_bound: float
    upper_bound: float

    def __str__(self) -> str:
        # Rounded outwards, so that the text claims no more than the numbers.
        low, high = math.floor(1e4 * self.lower_bound), math.ceil(1e4 * self.upper_bound)
        rate = min(round(1e4 * self.pass_rate), 10_000 - (self.passed < self.runs))
        return f"{rate / 100:g}% ({low / 100:g} to {high / 100:g})"


@dataclass(frozen=True)
class Spread:
    runs: int
    min: float
    p05: float
    median: float
    p95: float
    max: float
    mean: float


def rate_of(passes: Iterable[bool]) -> Rate:
    flags = list(passes)
    runs, passed = len(flags), sum(flags)
    upper_bound = 1 - _lower_bound(runs - passed, runs)
    return Rate(runs, passed, passed / runs, _lower_bound(passed, runs), upper_bound)


@functools.cache
def _lower_bound(passed: int, runs: int) -> float:
    """The true rate at which this many passes or more have a chance of (1 - CONFIDENCE) / 2."""
    if passed == 0:
        return 0.0
    counts = np.arange(passed, runs + 1)
    log_ways = math.lgamma(runs + 1) - np.array(
        [math.lgamma(count + 1) + math.lgamma(runs - count + 1) for count in counts.tolist()]
    )
    low, high = 0.0, passed / runs
    for _ in range(_BISECTIONS):
        rate = (low + high) / 2
        chance = np.exp(log_ways + counts * math.log(rate) + (runs - counts) * math.log1p(-rate))
        low, high = (rate, high) if chance.sum() < (1 - CONFIDENCE) / 2 else (low, rate)
    return low


def spread_of(values: Sequence[float]) -> Spread:
    low, p05, median, p95, high = np.percentile(values, [0, 5, 50, 95, 100]).tolist()
    return Spread(len(values), low, p05, median, p95, high, float(np.mean(values)))

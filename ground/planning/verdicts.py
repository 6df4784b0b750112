"""Safe, unsafe with a witness, or undecided: for one flight time, or for every one in a range."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from flockstep.ground.planning.boundaries import Boundary, chord_clearance_m
from flockstep.ground.planning.legs import Clearance, Legs, clearance_of
from flockstep.ground.planning.spreads import smooth_ranges_s, spread_m
from flockstep.sim.astro import clohessy_wiltshire as cw
from flockstep.sim.kernel.arrays import Floats

_FIRST_CELLS = 256
_MAX_LEGS = 200_000
_MAX_HALVINGS = 24
_LOOSENESS = 0.1


@dataclass(frozen=True)
class Witness:
    """The worst point found. Anyone can fly the leg again and find it there."""

    flight_time_s: float
    time_s: float
    position_m: tuple[float, ...]
    clearance_m: float


@dataclass(frozen=True)
class Verdict:
    verdict: Literal["safe", "unsafe", "undecided"]
    witness: Witness


def judge(
    rate_rad_s: float,
    from_m: Floats,
    to_m: Floats,
    times_s: tuple[float, float],
    boundaries: Sequence[Boundary],
) -> Verdict:
    """About every flight time from the first of `times_s`, which may be 0, to the second.

    The range is cut into cells. The longest leg of each must clear the boundaries by as much as the
    cell's other legs can stray from it; if not, the cell is halved.
    """
    min_time_s, max_time_s = times_s
    is_range = max_time_s > min_time_s
    cells = _FIRST_CELLS if is_range else 1
    firsts_s, lasts_s = smooth_ranges_s(rate_rad_s, min_time_s, max_time_s).T
    edges_s = np.linspace(firsts_s, lasts_s, cells + 1)
    lows_s, highs_s = edges_s[:-1].ravel(), edges_s[1:].ravel()
    worst, examined = None, 0
    for _ in range(_MAX_HALVINGS):
        legs = Legs.between(rate_rad_s, from_m, to_m, highs_s)
        clearance = clearance_of(legs, boundaries, _LOOSENESS if is_range else 0.0)
        witness = _witness(legs, clearance, boundaries)
        if worst is None or witness.clearance_m < worst.clearance_m:
            worst = witness
        if worst.clearance_m < 0:
            return Verdict("unsafe", worst)
        is_proved = clearance.proved_m >= spread_m(legs, to_m, highs_s - lows_s)
        is_proved |= chord_clearance_m(boundaries, from_m, to_m) >= _off_chord_m(legs, from_m, to_m)
        if is_proved.all():
            return Verdict("safe", worst)
        lows_s, highs_s = lows_s[~is_proved], highs_s[~is_proved]
        middles_s = (lows_s + highs_s) / 2
        lows_s, highs_s = np.r_[lows_s, middles_s], np.r_[middles_s, highs_s]
        examined += len(lows_s)
        if not is_range or examined > _MAX_LEGS:
            break
    assert worst is not None
    return Verdict("undecided", worst)


def _off_chord_m(legs: Legs, from_m: Floats, to_m: Floats) -> Floats:
    """How far from the straight line are each leg and all shorter ones, down to no time at all.

    With derivatives by the angle p, |r''| <= 2 |r'| + 3 |r|, and |r'| <= chord / p + p |r''| / 2.
    """
    angle = np.minimum(legs.rate_rad_s * legs.times_s, 0.5)
    chord_m, range_m = np.linalg.norm(to_m - from_m), np.linalg.norm([from_m, to_m])
    bulge_m = (2 * chord_m + 3 * range_m * angle) * angle / (8 * (1 - angle))
    return np.where(angle < 0.5, bulge_m, math.inf)


def _witness(legs: Legs, clearance: Clearance, boundaries: Sequence[Boundary]) -> Witness:
    first = int(np.argmin(clearance.found_m))
    leg = legs[first : first + 1]
    closely = clearance_of(leg, boundaries)
    best, index = min((closely, 0), (clearance, first), key=lambda c: float(c[0].found_m[c[1]]))
    time_s = float(best.found_at_s[index])
    position_m = cw.coast(leg.rate_rad_s, leg.starts[0], time_s)[:3]
    return Witness(
        float(leg.times_s[0]), time_s, tuple(position_m.tolist()), float(best.found_m[index])
    )

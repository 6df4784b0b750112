"""Two-impulse legs, and how near they come to boundaries at any instant."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from flockstep.ground.planning.boundaries import (
    Boundary,
    chord_clearance_m,
    point_clearance_m,
    with_margin,
)
from flockstep.sim.astro import clohessy_wiltshire as cw
from flockstep.sim.astro.singular_legs import LegScreen
from flockstep.sim.kernel.arrays import Bools, Floats

RESOLUTION_M = 1e-3  # a path that comes this near a boundary may be left undecided
_FIRST_PIECES = 4
_MAX_HALVINGS = 30
_BATCH = 8192


def leg_screen(rate_rad_s: float) -> LegScreen:
    """A tenth of the flight core's tolerance, so that corrections change a planned path little."""
    core = LegScreen(rate_rad_s)
    return LegScreen(rate_rad_s, core.tolerance_m / 10, core.tolerance_share / 10)


@dataclass(frozen=True)
class Legs:
    """Any number of coasts, in a row."""

    rate_rad_s: float
    starts: Floats  # shaped (legs, 6), just after the first impulse
    times_s: Floats
    misses_m: Floats  # of the end, at a singular time: left to mid-course corrections

    @classmethod
    def between(
        cls, rate_rad_s: float, from_m: ArrayLike, to_m: ArrayLike, times_s: ArrayLike
    ) -> Legs:
        """One leg for each combination that the arguments broadcast to, flattened."""
        starts = cw.departure(rate_rad_s, from_m, to_m, times_s)
        each_s = np.broadcast_to(np.asarray(times_s, float), starts.shape[:-1])
        is_left = ~cw.are_steered(rate_rad_s * np.asarray(times_s))
        misses_m = np.zeros(each_s.shape)
        if is_left.any():
            left_m = is_left * cw.weak_misses_m(rate_rad_s, from_m, to_m, times_s)
            misses_m = np.linalg.norm(left_m, axis=-1)
        return cls(rate_rad_s, starts.reshape(-1, 6), each_s.ravel(), misses_m.ravel())

    def __getitem__(self, which: slice | NDArray[np.intp] | Bools) -> Legs:
        return Legs(self.rate_rad_s, self.starts[which], self.times_s[which], self.misses_m[which])

    @property
    def ends(self) -> Floats:
        """Just before the second impulse."""
        return cw.coast(self.rate_rad_s, self.starts, self.times_s)

    @property
    def max_acceleration_m_s2(self) -> Floats:
        return cw.max_acceleration_m_s2(self.rate_rad_s, self.starts)

    def paths_m(self, samples: int) -> Floats:
        """Evenly in time, from end to end, shaped (legs, samples, 3)."""
        times_s = self.times_s[:, None] * np.linspace(0, 1, samples)
        return cw.coast(self.rate_rad_s, self.starts[:, None], times_s)[..., :3]


@dataclass(frozen=True)
class Clearance:
    """For each leg, a bracket on its least clearance. Negative is on a boundary's wrong side."""

    proved_m: Floats  # it is never less than this, at any instant
    found_m: Floats  # and it is this,
    found_at_s: Floats  # at this time


def clearance_of(legs: Legs, boundaries: Sequence[Boundary], looseness: float = 0.0) -> Clearance:
    """Brackets as tight as `RESOLUTION_M`, or as `looseness` times the clearance if that is more.

    A looseness below 1 is quicker, and still settles the sign.
    """
    batches = [
        _bracket(legs[first : first + _BATCH], boundaries, looseness)
        for first in range(0, len(legs.times_s), _BATCH)
    ]
    return Clearance(*np.concatenate(batches, 1))


def are_safe(legs: Legs, boundaries: Sequence[Boundary], margin_m: float = 0.0) -> Bools:
    """True where that is proved."""
    if not (boundaries and len(legs.times_s)):
        return np.ones(len(legs.times_s), bool)
    return clearance_of(legs, with_margin(boundaries, margin_m), looseness=0.9).proved_m >= 0


def _bracket(legs: Legs, boundaries: Sequence[Boundary], looseness: float) -> Floats:
    """Branch and bound. Over a time h, a path leaves its chord by at most h^2 / 8 times its
    largest acceleration, so the chord's clearance less that is a lower bound for the piece.
    """
    count = len(legs.times_s)
    proved_m, found_m, found_at_s = np.full((3, count), math.inf)
    bulge_m_s2 = legs.max_acceleration_m_s2 / 8
    leg, piece = np.divmod(np.arange(count * _FIRST_PIECES), _FIRST_PIECES)
    for halvings in range(_MAX_HALVINGS + 1):
        length_s = legs.times_s[leg] / (_FIRST_PIECES << halvings)
        ends_s = length_s * [piece, piece + 1]
        ends_m = cw.coast(legs.rate_rad_s, legs.starts[leg], ends_s)[..., :3]
        for time_s, sampled_m in zip(ends_s, point_clearance_m(boundaries, ends_m), strict=True):
            np.minimum.at(found_m, leg, sampled_m)
            is_least = sampled_m == found_m[leg]
            found_at_s[leg[is_least]] = time_s[is_least]
        bound_m = chord_clearance_m(boundaries, *ends_m) - bulge_m_s2[leg] * length_s**2
        wanted_m = found_m - np.maximum(RESOLUTION_M, looseness * np.abs(found_m))
        is_open = (bound_m < wanted_m[leg]) & (halvings < _MAX_HALVINGS)
        np.minimum.at(proved_m, leg[~is_open], bound_m[~is_open])
        if not is_open.any():
            break
        leg, piece = np.repeat(leg[is_open], 2), (2 * piece[is_open, None] + [0, 1]).ravel()
    return np.stack([proved_m - legs.misses_m, found_m, found_at_s])

"""Which leg between two points passes through a third, and when (Shakouri's Theorem 1)."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from flockstep.errors import InputError
from flockstep.ground.planning.legs import leg_screen
from flockstep.sim.astro import clohessy_wiltshire as cw
from flockstep.sim.kernel.arrays import Bools, Floats

_GRID = 128  # for each half orbit
_MAX_GRID = 768
_MAX_DIPS = 32
_FLOOR_STRIDE = 16
_ITERATIONS = 60
_NUDGE = 1e-7
_MIN_FRACTION = 1e-5  # of the longest flight time
_SAME = 1e-3


@dataclass(frozen=True)
class Passage:
    flight_time_s: float
    reach_time_s: float
    miss_m: float


def passages(
    rate_rad_s: float,
    from_m: Floats,
    to_m: Floats,
    via_m: Floats,
    tolerance_m: float,
    max_time_s: float | None = None,
) -> list[Passage]:
    """The distinct legs found within the tolerance, best first; or else the one that is nearest.

    There are three equations and two unknowns, so a point off the orbit's plane is seldom reached.
    The theorem says that there is at most one answer, but it has exceptions: none is assumed.
    """
    if min(np.linalg.norm(via_m - from_m), np.linalg.norm(via_m - to_m)) <= tolerance_m:
        raise InputError("the third point is at an end of the leg, so every flight time reaches it")
    longest_s = max_time_s or cw.MAX_SHORT_LEG_RAD / rate_rad_s
    half_orbits = math.ceil(rate_rad_s * longest_s / math.pi)

    def are_singular(fractions: Floats) -> Bools:
        return leg_screen(rate_rad_s).are_singular(from_m, to_m, fractions * longest_s)

    def misses_m(fractions: Floats) -> Floats:
        """For fractions of the longest flight time, and of the flight time."""
        flight_s = fractions[..., 0] * longest_s
        start = cw.departure(rate_rad_s, from_m, to_m, flight_s)
        return cw.coast(rate_rad_s, start, fractions[..., 1] * flight_s)[..., :3] - via_m

    ticks = np.linspace(_MIN_FRACTION, 1, min(_GRID * half_orbits, _MAX_GRID))
    grid = np.stack(np.meshgrid(ticks, ticks, indexing="ij"), -1)
    sizes_m = np.linalg.norm(misses_m(grid), axis=-1)
    sizes_m[are_singular(ticks)] = np.inf
    around_m = sliding_window_view(np.pad(sizes_m, 1, constant_values=np.inf), (3, 3))
    is_dip = sizes_m <= around_m.min((-2, -1))
    dips = grid[is_dip][np.argsort(sizes_m[is_dip])[: _MAX_DIPS * half_orbits]]
    # A whole family of answers is a valley with one dip, so start from along its floor as well.
    floor = grid[np.arange(len(ticks)), sizes_m.argmin(1)][_FLOOR_STRIDE::_FLOOR_STRIDE]
    guesses = np.concatenate([dips, floor])

    # Gauss-Newton from each guess, with the best of some step lengths, of which one is 0.
    lengths = np.append(0.5 ** np.arange(12), 0)[:, None, None]
    for _ in range(_ITERATIONS):
        miss_m = misses_m(guesses)
        slopes_m = [(misses_m(guesses + nudge) - miss_m) / _NUDGE for nudge in _NUDGE * np.eye(2)]
        steps = (np.linalg.pinv(np.stack(slopes_m, -1)) @ miss_m[..., None])[..., 0]
        trials = np.clip(guesses - lengths * steps, _MIN_FRACTION, 1)
        best = np.linalg.norm(misses_m(trials), axis=-1).argmin(0)
        guesses = trials[best, np.arange(len(guesses))]

    sizes_m = np.linalg.norm(misses_m(guesses), axis=-1)
    sizes_m[are_singular(guesses[:, 0])] = np.inf
    kept: list[int] = []
    for n in np.argsort(sizes_m).tolist():
        is_new = all(np.abs(guesses[n] - guesses[other]).max() > _SAME for other in kept)
        if not kept or (is_new and sizes_m[n] <= tolerance_m):
            kept.append(n)
    flights_s = guesses[:, 0] * longest_s
    return [
        Passage(float(flights_s[n]), float(flights_s[n] * guesses[n, 1]), float(sizes_m[n]))
        for n in kept
    ]

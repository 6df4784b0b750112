"""Which legs no burn of a sensible size can fly, and why. All arrays broadcast."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from flockstep.onboard.dictionary import installed_dictionary
from flockstep.sim.astro import clohessy_wiltshire as cw
from flockstep.sim.kernel.arrays import Bools, Floats

_CONSTANTS = installed_dictionary().constants
_MAX_SWING: float = _CONSTANTS["max_leg_swing"]
_SEARCH_RAD = 1.5  # for a flight time to suggest instead
_SEARCH_STEP_RAD = 0.01


@dataclass(frozen=True)
class LegScreen:
    """A leg is singular if it misses by more than a tolerance in directions that have too little
    gain, or that it would take a detour of many times its own range to steer.
    """

    rate_rad_s: float
    tolerance_m: float = _CONSTANTS["max_deferred_m"]  # by default, the flight core's
    tolerance_share: float = _CONSTANTS["max_deferred_share"]  # of the further end's range

    def are_singular(self, from_m: ArrayLike, to_m: ArrayLike, time_s: ArrayLike) -> Bools:
        miss_m = np.linalg.norm(self._unsteered_m(from_m, to_m, time_s), axis=-1)
        is_over: Bools = miss_m > self.tolerance_m + self.tolerance_share * _range_m(from_m, to_m)
        return is_over

    def cause(self, from_m: ArrayLike, to_m: ArrayLike, time_s: float) -> str:
        """Of one singular leg, with the nearest flight times that are not."""
        weak_m, normal_m = self._unsteered_m(from_m, to_m, time_s)
        orbits = self.rate_rad_s * time_s / math.tau
        where = "across the orbit's plane" if normal_m > weak_m else "in the orbit's plane"
        offsets_s = np.arange(_SEARCH_STEP_RAD, _SEARCH_RAD, _SEARCH_STEP_RAD) / self.rate_rad_s
        others = [
            f"{other_s:.0f} s"
            for times_s in (np.floor(time_s - offsets_s), np.ceil(time_s + offsets_s))
            for other_s in times_s[~self.are_singular(from_m, to_m, times_s)][:1]
        ]
        advice = f" The nearest times that are not, though costly, are {' and '.join(others)}"
        return (
            f"a leg of {time_s:g} s ({orbits:.3f} orbits) is singular: no sensible burn makes up "
            f"the {max(weak_m, normal_m):.1f} m by which it would miss {where}."
            + advice
            * bool(others)
        )

    def _unsteered_m(self, from_m: ArrayLike, to_m: ArrayLike, time_s: ArrayLike) -> Floats:
        angle = self.rate_rad_s * np.asarray(time_s, float)
        misses_m = cw.weak_misses_m(self.rate_rad_s, from_m, to_m, time_s)
        is_costly = misses_m > _MAX_SWING * _range_m(from_m, to_m)[..., None] * cw.gains(angle)
        is_long = angle[..., None] > cw.MAX_SHORT_LEG_RAD
        return np.where(~cw.are_steered(angle) | (is_long & is_costly), misses_m, 0.0)


def _range_m(from_m: ArrayLike, to_m: ArrayLike) -> Floats:
    ranges_m = (np.linalg.norm(np.asarray(end_m), axis=-1) for end_m in (from_m, to_m))
    return np.asarray(np.maximum(*ranges_m))

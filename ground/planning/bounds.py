"""Shakouri's closed-form bounds on a leg: Theorem 2's sphere and Theorem 3's cone."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from flockstep.ground.planning.legs import Legs, clearance_of
from flockstep.sim.kernel.arrays import Floats
from flockstep.sim.missions.mission import Sphere

_SAMPLES = 1025


@dataclass(frozen=True)
class Cone:
    """The path's angle from an axis has a cosine no larger in size than `cosine`."""

    axis: int
    cosine: float  # 1 says nothing
    least_range_m: float
    extents_m: tuple[float, ...]


def sigma(angle_rad: ArrayLike) -> Floats:
    """Equation 23: the most that a leg of this angle magnifies its two end points."""
    factor: Floats = np.maximum(1.0, np.sqrt(0.5) / np.cos(np.asarray(angle_rad) / 2))
    return factor


def sphere_radius_m(rate_rad_s: float, from_m: Floats, to_m: Floats, time_s: float) -> float | None:
    """Theorem 2: no leg of this flight time, or a shorter one, goes further from the target.

    None from half an orbit on, where it does not hold.
    """
    if rate_rad_s * time_s >= np.pi:
        return None
    return float(sigma(rate_rad_s * time_s)) * float(np.linalg.norm([from_m, to_m]))


def cone_cosine(axis: ArrayLike, least_range_m: float, extents_m: ArrayLike) -> float:
    """Theorem 3, for a unit axis, from bounds on the range and on the size of each coordinate."""
    reach_m = float(np.abs(axis) @ np.asarray(extents_m))
    return reach_m / least_range_m if reach_m < least_range_m else 1.0


def cone_of(leg: Legs) -> Cone:
    """The tightest cone about an axis that the leg moves along (Remark 6), from proved bounds."""
    least_range_m = max(0.0, float(clearance_of(leg, [Sphere(0.0)]).proved_m[0]))
    sampled_m = np.abs(leg.paths_m(_SAMPLES)[0]).max(0)
    bulge_m = leg.max_acceleration_m_s2[0] * (leg.times_s[0] / (_SAMPLES - 1)) ** 2 / 8
    extents_m = np.where(sampled_m > 0, sampled_m + bulge_m, 0.0)
    axis = int(np.argmin(np.where(sampled_m > 0, extents_m, np.inf)))
    cosine = cone_cosine(np.eye(3)[axis], least_range_m, extents_m)
    return Cone(axis, cosine, least_range_m, tuple(extents_m.tolist()))

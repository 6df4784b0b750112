"""Which waypoints on a circle can be reached safely, and in what times (Figures 4 and 6)."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from flockstep.ground.planning.boundaries import Boundary
from flockstep.ground.planning.legs import Legs, are_safe, leg_screen
from flockstep.sim.astro import clohessy_wiltshire as cw
from flockstep.sim.kernel.arrays import Bools, Floats

_TIMES_WANTED = 300
_MAX_TIMES = 1200


@dataclass(frozen=True)
class FeasibilityMap:
    """Each grid is shaped (angles, times), and true where that very leg arrives safely."""

    angles_deg: Floats  # from radial towards along-track
    times_s: Floats
    waypoints_m: Floats
    outward: Bools
    homeward: Bools  # only from waypoints that some outward leg reaches


def round_step_s(rate_rad_s: float) -> float:
    """A step of one significant digit that cuts half an orbit into 300 or somewhat fewer."""
    exact_s = math.pi / rate_rad_s / _TIMES_WANTED
    unit_s = 10.0 ** math.floor(math.log10(exact_s))
    return math.ceil(exact_s / unit_s) * unit_s


def flight_times_s(step_s: float, min_time_s: float, max_time_s: float) -> Floats:
    """The multiples of the step in a range; in a wide one, every second or third, and so on."""
    multiples = np.arange(max(1.0, -(-min_time_s // step_s)), max_time_s // step_s + 1)
    return step_s * multiples[:: max(1, math.ceil(len(multiples) / _MAX_TIMES))]


def feasibility_map(
    rate_rad_s: float,
    from_m: Floats,
    radius_m: float,
    boundaries: Sequence[Boundary],
    max_time_s: float | None = None,
) -> FeasibilityMap:
    """For a waypoint at each whole degree of a circle about the target, in the orbit's plane."""
    angles_deg = np.arange(360.0)
    max_time_s = max_time_s or cw.MAX_SHORT_LEG_RAD / rate_rad_s
    times_s = flight_times_s(round_step_s(rate_rad_s), 0.0, max_time_s)
    angles = np.radians(angles_deg)
    waypoints_m = radius_m * np.stack([np.cos(angles), np.sin(angles), np.zeros(360)], -1)

    def safe(start_m: Floats, end_m: Floats) -> Bools:
        legs = Legs.between(rate_rad_s, start_m, end_m, times_s)
        is_safe = ~leg_screen(rate_rad_s).are_singular(start_m, end_m, times_s)
        is_safe[is_safe] = are_safe(legs[is_safe.ravel()], boundaries)
        return is_safe

    outward = safe(from_m, waypoints_m[:, None])
    homeward = safe(waypoints_m[:, None], from_m) & outward.any(1, keepdims=True)
    return FeasibilityMap(angles_deg, times_s, waypoints_m, outward, homeward)


def windows(values: Floats, is_in: Bools) -> list[tuple[float, float]]:
    """The first and last value of each unbroken run."""
    edges = np.flatnonzero(np.diff(np.r_[False, is_in, False])).reshape(-1, 2)
    return [(float(values[first]), float(values[after - 1])) for first, after in edges]

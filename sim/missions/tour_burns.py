"""The states that a tour passes through in its burns, for the check of passive safety at load."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from flockstep.sim.astro import clohessy_wiltshire as cw
from flockstep.sim.kernel.arrays import Floats

_PARTS = 16  # of each burn. The guard and the verdict look between them too.


def burn_states(
    rate_rad_s: float, start: Floats, legs: Sequence[tuple[Sequence[float], float]], stops: bool
) -> Iterator[tuple[str, Floats]]:
    """From the target, in its turning frame, each with its instant in words. A leg is its waypoint
    and its duration.
    """
    arrival = start
    for n, (position_m, duration_s) in enumerate(legs):
        departure = cw.departure(rate_rad_s, arrival[:3], position_m, duration_s)
        yield from _parts(f"the burn for waypoint {n}", arrival, departure)
        arrival = cw.coast(rate_rad_s, departure, duration_s)
    if stops:
        yield from _parts("the burn that stops it", arrival, arrival * np.repeat([1, 0], 3))


def _parts(burn: str, before: Floats, after: Floats) -> Iterator[tuple[str, Floats]]:
    for share in np.linspace(1, 0, _PARTS, endpoint=False).tolist():
        when = f"after {burn}" if share == 1 else f"{share:.0%} of the way through {burn}"
        yield when, before + share * (after - before)

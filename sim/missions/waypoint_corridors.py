"""Whether a tour, as timetabled, keeps to the approach corridors."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from flockstep.sim.astro import clohessy_wiltshire as cw
from flockstep.sim.astro.corridors import Corridors
from flockstep.sim.kernel.arrays import Floats
from flockstep.sim.missions.waypoint_settings import Settings
from flockstep.sim.scenario.model import Scenario
from flockstep.sim.scenario.validation import BadKey

_SAMPLES = 1000  # for each half orbit
_MAX_SAMPLES = 100_000
_DOUBT_SIGMAS = 3.5  # the core's, at its greatest
_SIGMAS = 3.0


def needed_clearance_m(scenario: Scenario, settings: Settings) -> float:
    """What the core keeps from a wall and adds for a new leg. With no filter, the estimate jumps
    about within that, and the path strays between corrections.
    """
    noise_m = scenario.sensors.relative_position_noise_m
    needed_m = _DOUBT_SIGMAS * noise_m + max(settings.margin_m, _SIGMAS * noise_m)
    if scenario.control.navigation_filter is False:
        stray_m = scenario.sensors.relative_velocity_noise_m_s * settings.correction_interval_s
        needed_m += _SIGMAS * (1.5 * noise_m + stray_m)
    return needed_m


@dataclass(frozen=True)
class TightestPoint:
    """Of one leg."""

    key: str
    time_s: float
    position_m: Floats
    clearance_m: float

    @classmethod
    def of(
        cls,
        key: str,
        corridors: Corridors,
        rate_rad_s: float,
        from_m: Floats,
        leg: Mapping[str, Any],
    ) -> TightestPoint:
        duration_s = leg["duration_s"]
        count = min(_MAX_SAMPLES, _SAMPLES * math.ceil(rate_rad_s * duration_s / math.pi))
        times_s = np.linspace(0, duration_s, count)
        start = cw.departure(rate_rad_s, from_m, leg["position_m"], duration_s)
        path_m = cw.coast(rate_rad_s, start, times_s)[:, :3]
        clearances_m = corridors.clearance_m(path_m)
        worst = int(clearances_m.argmin())
        return cls(key, float(times_s[worst]), path_m[worst], float(clearances_m[worst]))

    def _where(self, corridors: Corridors) -> str:
        return f"after {self.time_s:,.0f} s it is {corridors.describe(self.position_m)}"

    def check(self, corridors: Corridors, margin_m: float) -> None:
        if self.clearance_m < 0:
            raise BadKey(
                self.key,
                f"its leg leaves the approach corridor by {-self.clearance_m:.3g} m: "
                f"{self._where(corridors)}. A shorter leg bends less",
            )
        if self.clearance_m < margin_m:
            raise BadKey(
                self.key,
                f"its leg clears the approach corridor by {self.clearance_m:.3g} m, which is less "
                f"than margin_m: {self._where(corridors)}",
            )

    def warnings(self, corridors: Corridors, needed_m: float) -> Iterator[str]:
        if self.clearance_m < needed_m:
            yield (
                f"{self.key}: its leg clears the approach corridor by {self.clearance_m:.3g} m, "
                f"and in this noise may lose it with under {needed_m:.3g} m: "
                f"{self._where(corridors)}"
            )

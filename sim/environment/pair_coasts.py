"""How near two spacecraft come in free flight, by the integrator."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from flockstep.sim._kernel import ffi, lib
from flockstep.sim.environment.atmosphere import raise_any_failure
from flockstep.sim.environment.forces import Forces
from flockstep.sim.kernel.arrays import Floats
from flockstep.sim.scenario.model import Scenario


class Coasts:
    """Pairs of a scenario's spacecraft in free flight, under its forces, at any time up to
    `until_s`. That may be after the flight's end.
    """

    def __init__(self, scenario: Scenario, until_s: float) -> None:
        self._masses_kg = [craft.mass_kg for craft in scenario.spacecraft]
        self._until_s = until_s
        self.forces = Forces(scenario, len(scenario.spacecraft), span_s=until_s)

    def closest(
        self,
        pair: Sequence[int],
        states: Floats,
        start_s: float,
        duration_s: float,
        masses_kg: Sequence[float] | None = None,
    ) -> tuple[float, float]:
        """The least distance of two spacecraft that coast from `states`, shaped (2, 6), and the
        time of the flight at which they have it. The masses are by default those of the start.
        """
        if not 0 <= start_s <= start_s + duration_s <= self._until_s:
            raise ValueError(f"a coast must lie between 0 and {self._until_s:g} s")
        initial_kg = [self._masses_kg[index] for index in pair]
        bodies = [index % len(self._masses_kg) for index in pair]
        masses = initial_kg if masses_kg is None else list(masses_kg)
        start = ffi.new("coast_start *", [start_s, bodies, np.asarray(states).tolist(), masses])
        when_s = ffi.new("double *")
        distance_m = lib.least_coasting_distance_m(self.forces.kernel, start, duration_s, when_s)
        raise_any_failure()
        return distance_m, when_s[0]


def least_coasting_distance_m(
    scenario: Scenario, pair: Sequence[int], states: Floats, duration_s: float, start_s: float = 0.0
) -> float:
    """`Coasts.closest`, for one coast."""
    return Coasts(scenario, start_s + duration_s).closest(pair, states, start_s, duration_s)[0]

"""The bodies in flight, with their thrusters' errors and faults."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from flockstep.sim._kernel import lib
from flockstep.sim.environment.atmosphere import raise_any_failure
from flockstep.sim.environment.forces import Forces
from flockstep.sim.kernel.arrays import MASS_KG, STATE, TRUTH_COLUMNS, Floats, pointer
from flockstep.sim.scenario.faults import TimedFault, thrust_left
from flockstep.sim.scenario.model import Scenario
from flockstep.sim.vehicle.attitude import Attitudes
from flockstep.sim.vehicle.sensors import Noise

_ENDS = {
    lib.END_IMPACT: "hit the surface",
    lib.END_STOPPED_BY_DRAG: "re-entered, and was brought to rest by the air",
    lib.END_NOT_PHYSICAL: "reached a state that is not finite, or is faster than light,",
}


class Dynamics:
    """`truth[row]` is the bodies' state before the block's tick `row`."""

    def __init__(self, scenario: Scenario, start: Floats, rows: int) -> None:
        size = len(scenario.spacecraft)
        self.truth = np.zeros((rows + 1, len(start), TRUTH_COLUMNS))
        self.truth[0, :, STATE] = start
        self.truth[0, :size, MASS_KG] = [craft.mass_kg for craft in scenario.spacecraft]
        self._names = (*scenario.names, "the reference point")
        self._forces = Forces(scenario, len(start))
        self.kernel, self._vehicles = self._forces.kernel, self._forces.vehicles
        self.kernel.truth = pointer(self.truth)

        thrusters = [scenario.thruster_of(index) for index in range(size)]
        for index, thruster in enumerate(thrusters):
            self._vehicles[index].is_sunlit_only = bool(thruster.sunlit_only)
        scale = Noise(
            scenario.seed, "thrust scale", [t.scale_error or 0.0 for t in thrusters]
        ).draw()
        self._efficiency = np.ones(size) if scale is None else np.maximum(1 + scale, 0.0)
        pointing_rad = np.radians([[t.pointing_error_deg or 0.0] * 3 for t in thrusters])
        self._pointing = Noise(scenario.seed, "pointing", pointing_rad)
        self._pointing_rad: Floats | None = None
        self._attitudes = Attitudes(scenario, self.kernel, rows) if scenario.has_attitudes else None

    def truth_until(self, row: int) -> Floats:
        """With the attitudes' columns, if the flight has any."""
        if self._attitudes is None:
            return self.truth[: row + 1]
        return np.concatenate([self.truth[: row + 1], self._attitudes.truth[: row + 1]], axis=-1)

    def why_ended(self, body: int) -> str:
        """Of the body that the kernel's `advance` has just named."""
        raise_any_failure()
        end = self.kernel.end
        return f"{self._names[body]} {_ENDS[end.cause]} at {end.time_s:,.0f} s"

    def begin_block(self, first_tick: int, rows: int, active: Sequence[TimedFault]) -> None:
        self.truth[0] = self.truth[first_tick - self.kernel.first_tick]
        if self._attitudes is not None:
            self._attitudes.begin_block(first_tick - self.kernel.first_tick, rows, active)
        self.kernel.first_tick = first_tick
        self._pointing_rad = self._pointing.draw(rows)
        self.kernel.pointing_noise_rad = pointer(self._pointing_rad)
        efficiency = self._efficiency.copy()
        for timed in active:
            efficiency[timed.spacecraft] *= thrust_left(timed.fault)
            if timed.fault.kind == "tank-empty":
                self._vent(timed)
        for index, value in enumerate(efficiency.tolist()):
            self._vehicles[index].efficiency = value

    def _vent(self, timed: TimedFault) -> None:
        """The propellant leaks away with no net force, and stays gone after the fault's end."""
        assert timed.spacecraft is not None
        self.truth[0, timed.spacecraft, MASS_KG] = self._vehicles[timed.spacecraft].dry_mass_kg
        self._efficiency[timed.spacecraft] = 0.0

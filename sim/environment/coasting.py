"""One body's free flight under a scenario's forces, outside any run."""

from __future__ import annotations

import numpy as np

from flockstep.sim._kernel import lib
from flockstep.sim.environment.atmosphere import raise_any_failure
from flockstep.sim.environment.forces import Forces
from flockstep.sim.kernel.arrays import MASS_KG, STATE, TRUTH_COLUMNS, Floats, pointer
from flockstep.sim.scenario.model import Scenario


def coast(
    scenario: Scenario, body: int, state: Floats, step_ns: int, steps: int, start: int | None = None
) -> Floats | None:
    """The state after each step, which may be negative; None if the flight ends before the last.

    The body after the last spacecraft is the reference point. `start` is by default the epoch.
    """
    fleet = scenario.spacecraft
    forces = Forces(scenario, len(fleet) + 1, start, steps * step_ns / 1e9)
    sense = np.repeat([1, -1 if step_ns < 0 else 1], 3)
    truth = np.zeros((steps + 1, 1, TRUTH_COLUMNS))
    truth[0, 0, STATE] = sense * state
    truth[0, 0, MASS_KG] = fleet[body].mass_kg if body < len(fleet) else 0.0
    kernel = forces.kernel
    kernel.fleet_size, kernel.bodies, kernel.step_ns = 0, 1, abs(step_ns)
    kernel.vehicles, kernel.truth = forces.vehicles + body, pointer(truth)
    if any(lib.advance(kernel, row) >= 0 for row in range(steps)):
        raise_any_failure()
        return None
    states: Floats = sense * truth[1:, 0, STATE]
    return states

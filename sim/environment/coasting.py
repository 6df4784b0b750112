"""One body's free flight under a scenario's forces, outside any run."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from flockstep.sim._kernel import lib
from flockstep.sim.environment.atmosphere import raise_any_failure
from flockstep.sim.environment.ephemeris import smooth_path
from flockstep.sim.environment.forces import Forces
from flockstep.sim.environment.sky import MARGIN_ROWS
from flockstep.sim.kernel.arrays import MASS_KG, STATE, TRUTH_COLUMNS, Floats, pointer
from flockstep.sim.scenario.model import Scenario, nanoseconds

_USUAL_SHARE = 0.75
_SAMPLED_STEPS = 100


def coast(
    scenario: Scenario,
    body: int,
    state: Floats,
    step_ns: int,
    steps: int,
    start: int | None = None,
    kick: Callable[[int, Floats], Floats] | None = None,
) -> Floats | None:
    """The state after each step, which may be negative; None if the flight ends before the last.

    The body after the last spacecraft is the reference point. `start` is by default the epoch.
    `kick` is given the number of each step and the state after it, and returns the state to go on.
    """
    fleet = scenario.spacecraft
    forces = Forces(scenario, len(fleet) + 1, start, steps * step_ns / 1e9)
    sense = np.repeat([1, -1 if step_ns < 0 else 1], 3)
    truth = np.zeros((steps + 1, 1, TRUTH_COLUMNS))
    truth[0, 0, STATE] = sense * state
    truth[0, 0, MASS_KG] = fleet[body].mass_kg if body < len(fleet) else 0.0
    kernel = _flying_alone(forces, body, truth, abs(step_ns))
    for row in range(steps):
        if lib.advance(kernel, row) >= 0:
            raise_any_failure()
            return None
        if kick:
            truth[row + 1, 0, STATE] = sense * kick(row, sense * truth[row + 1, 0, STATE])
    states: Floats = sense * truth[1:, 0, STATE]
    return states


def departure_m_s2(scenario: Scenario, index: int) -> float:
    """By how much a followed path usually accelerates apart from the scenario's gravity, in a
    sample of its steps. Its manoeuvres are left out: nobody is told of them.
    """
    table, size = smooth_path(scenario, index), len(scenario.spacecraft)
    states, truth = table.rows[MARGIN_ROWS:-MARGIN_ROWS], np.zeros((2, 1, TRUTH_COLUMNS))
    forces = Forces(scenario, size + 1, span_s=scenario.flown_ns / 1e9)
    forces.vehicles[size].is_unperturbed = False
    kernel, misses_m_s = _flying_alone(forces, size, truth, nanoseconds(table.step_s)), [0.0]
    for step in set(np.linspace(0, len(states) - 2, _SAMPLED_STEPS, dtype=int).tolist()):
        kernel.first_tick, truth[0, 0, STATE] = step, states[step]
        if lib.advance(kernel, 0) < 0:
            misses_m_s.append(math.dist(truth[1, 0, 3:6], states[step + 1, 3:]))
    raise_any_failure()
    return float(np.quantile(misses_m_s, _USUAL_SHARE)) / table.step_s


def _flying_alone(forces: Forces, body: int, truth: Floats, step_ns: int) -> Any:
    kernel = forces.kernel
    kernel.fleet_size, kernel.bodies, kernel.step_ns = 0, 1, step_ns
    kernel.vehicles, kernel.truth = forces.vehicles + body, pointer(truth)
    return kernel

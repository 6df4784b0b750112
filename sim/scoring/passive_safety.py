"""Passive safety on the truth: how near a pair would come if thrust were lost at any instant."""

from __future__ import annotations

import itertools
import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from flockstep.sim._kernel import ffi, lib
from flockstep.sim.environment.atmosphere import raise_any_failure
from flockstep.sim.environment.pair_coasts import Coasts
from flockstep.sim.kernel.arrays import TRUTH_COLUMNS, Floats, pointer
from flockstep.sim.missions.coast_horizon import CoastHorizon
from flockstep.sim.missions.mission import Mission
from flockstep.sim.scoring.distances import FlownBlock

_INTERVALS = 300
_CIRCULAR_DRIFT_GAIN = 5.0  # Clohessy and Wiltshire's position moves by under 4.5 times dv t


@dataclass(frozen=True)
class PassiveSafety:
    """The worst that a loss of thrust at any instant would have led to."""

    distance_m: float
    time_s: float  # of the loss
    spacecraft: str  # that loses its thrust
    other_spacecraft: str
    approach_s: float  # when the two would then be nearest
    horizon_s: float  # for how long they coast
    interval_s: float
    distances_m: list[float | None] = field(repr=False)  # the worst for a loss in each interval


class ThrustLosses:
    """Takes the truth block by block. sim/kernel/thrust_loss.c has the method."""

    def __init__(self, mission: Mission) -> None:
        self._scenario = scenario = mission.scenario
        self._horizon = horizon = CoastHorizon.of(mission)
        self._block = FlownBlock(mission)
        end_s = scenario.flown_ns / 1e9 + horizon.duration_s + 2 * horizon.node_s
        self._coasts = Coasts(scenario, end_s)
        pairs = [
            (one, other) if scenario.has_thruster(one) else (other, one)
            for one, other in itertools.combinations(range(mission.fleet_size), 2)
            if scenario.has_thruster(one) or scenario.has_thruster(other)
        ]
        self._sweep = sweep = ffi.new("loss_sweep *")
        sweep.pairs = self._pairs = ffi.new("loss_pair[]", [(pair, 0.0, -1.0) for pair in pairs])
        sweep.pair_count, sweep.max_knots = len(pairs), horizon.nodes + 4
        sweep.interval_ticks, sweep.worst_m = max(1, -(-scenario.ticks // _INTERVALS)), math.inf
        self._knots = np.empty((lib.MAX_LOSS_DEPTH + 2, sweep.max_knots, lib.KNOT_COLUMNS))
        self._distances_m = np.full(_INTERVALS + 1, np.inf)
        self._swept = np.zeros((mission.fleet_size, TRUTH_COLUMNS))
        sweep.knots, sweep.distances_m = pointer(self._knots), pointer(self._distances_m)
        sweep.swept = pointer(self._swept)
        self._set_model(sweep.coasts, mission.fleet_size)
        self._latest: tuple[int, Floats] | None = None

    def _set_model(self, model: Any, size: int) -> None:
        horizon = self._horizon
        model.world, model.capacity = self._coasts.forces.kernel, 2 * self._sweep.max_knots
        model.horizon_s, model.node_s = horizon.duration_s, horizon.node_s
        model.periapsis_m, model.rate_rad_s = horizon.periapsis_m, horizon.rate_rad_s
        model.drift_gain = _CIRCULAR_DRIFT_GAIN * (1 + horizon.e) / (1 - horizon.e)
        self._states = np.empty((size, model.capacity, 6))
        self._transitions = np.empty((size, model.capacity, 6, 6))
        model.references = self._references = ffi.new("reference_coast[]", size)
        for index, reference in enumerate(self._references):
            reference.states = pointer(self._states[index])
            reference.transitions = pointer(self._transitions[index])

    def add(self, first_tick: int, truth: Floats, burns: Floats | None) -> None:
        """As `FlownBlock.load` takes them."""
        self._block.load(first_tick, truth, burns)
        rows = truth[:, : len(self._swept), :TRUTH_COLUMNS]
        if first_tick + len(truth) - 1 > self._scenario.ticks:
            raise ValueError("the truth goes on after the flight's end")
        if self._latest is None or self._latest[0] != first_tick:  # a damaged file has gaps
            self._catch_up()
            self._sweep.swept_tick, self._swept[:] = first_tick, rows[0]
        self._latest = first_tick + len(truth) - 1, rows[-1].copy()
        lib.sweep_losses(self._sweep, self._block.kernel)
        raise_any_failure()

    def _catch_up(self) -> None:
        if self._latest and (self._sweep.swept_tick < self._latest[0] or not self._latest[0]):
            lib.sweep_quiet_losses(self._sweep, self._latest[0], pointer(self._latest[1]))
            raise_any_failure()

    def result(self) -> PassiveSafety | None:
        """Once the last block has been added. None if no pair has a thruster."""
        self._catch_up()
        sweep, names, horizon_s = self._sweep, self._scenario.names, self._horizon.duration_s
        if self._latest is None or sweep.worst_m == math.inf:
            return None
        loss = sweep.worst
        states = np.array([list(state) for state in loss.states])
        distance_m, approach_s = self._coasts.closest(
            list(loss.bodies), states, loss.time_s, horizon_s, list(loss.masses_kg)
        )
        intervals = max(1, -(-self._latest[0] // sweep.interval_ticks))
        return PassiveSafety(
            distance_m,
            loss.time_s,
            names[loss.bodies[0]],
            names[loss.bodies[1]],
            approach_s,
            horizon_s,
            sweep.interval_ticks * self._scenario.step_ns / 1e9,
            [
                float(f"{max(one_m, distance_m):.4g}") if one_m < math.inf else None
                for one_m in self._distances_m[:intervals]
            ],
        )

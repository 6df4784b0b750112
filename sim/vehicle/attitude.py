"""The attitude control units and the fixed nozzles in flight, with their errors and faults."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from flockstep.sim._kernel import ffi, lib
from flockstep.sim.astro import quaternions
from flockstep.sim.kernel.arrays import ATTITUDE_COLUMNS, Floats, pointer
from flockstep.sim.scenario.faults import TimedFault, thrust_left
from flockstep.sim.scenario.model import Scenario
from flockstep.sim.scenario.randomness import stream
from flockstep.sim.scenario.vehicles import vehicle_of
from flockstep.sim.vehicle.sensors import Noise


def fit_attitude_units(scenario: Scenario, vehicles: Any) -> Any:
    """Gives the kernel's vehicles their units, at rest and as designed. Keep what this returns."""
    units = ffi.new("attitude_unit[]", len(scenario.spacecraft))
    for index, craft in enumerate(scenario.spacecraft):
        if (vehicle := vehicle_of(scenario, index)) is None:
            continue
        unit, body = units + index, vehicles[index]
        body.attitude = unit
        unit.max_rate_rad_s = vehicle.max_rate_rad_s
        unit.max_acceleration_rad_s2 = vehicle.max_acceleration_rad_s2
        unit.motion.attitude = unit.target = unit.reported = vehicle.rest.tolist()
        unit.nozzle_count = len(vehicle.directions)
        for n, direction in enumerate(vehicle.directions.tolist()):
            unit.nozzles[n] = [direction, vehicle.thrusts_n[n], vehicle.min_impulses_n_s[n], 1.0]
        if craft.face_areas_m2 and not craft.follow_ephemeris:
            unit.has_faces = True
            unit.face_shares = [
                area / math.hypot(*craft.face_areas_m2) for area in craft.face_areas_m2
            ]
            body.drag_area_m2 = craft.effective_drag_area_m2 if scenario.drag else 0.0
            if scenario.forces.radiation_pressure:
                body.radiation_area_m2 = craft.effective_radiation_area_m2
    return units


class Attitudes:
    """`truth[row]` has each body's attitude and pointing error; NaN for one that has none."""

    def __init__(self, scenario: Scenario, kernel: Any, rows: int) -> None:
        self._kernel, self._units = kernel, fit_attitude_units(scenario, kernel.vehicles)
        self.truth = np.full((rows + 1, kernel.bodies, ATTITUDE_COLUMNS), np.nan)
        kernel.attitudes = pointer(self.truth)
        size = len(scenario.spacecraft)
        sigmas = np.zeros((size, 3, 3))
        self._efficiency = np.ones((size, lib.MAX_NOZZLES))
        for index in range(size):
            if (vehicle := vehicle_of(scenario, index)) is not None:
                self.truth[0, index] = [*vehicle.rest, 0.0]
                sigmas[index].T[:] = (
                    vehicle.pointing_error_rad,
                    vehicle.knowledge_error_rad,
                    scenario.sensors.accelerometer_noise_m_s,
                )
                self._build_nozzles(scenario, index, vehicle.directions)
        self._noise = Noise(scenario.seed, "attitude", sigmas)
        self._errors: Floats | None = None

    def _build_nozzles(self, scenario: Scenario, index: int, directions: Floats) -> None:
        thruster = scenario.thruster_of(index)
        draws = stream(scenario.seed, f"nozzles {index}").standard_normal((len(directions), 4))
        scale = np.maximum(1 + (thruster.scale_error or 0.0) * draws[:, 0], 0.0)
        self._efficiency[index, : len(directions)] = scale
        turns = draws * math.radians(thruster.misalignment_deg or 0.0) / 2
        turns[:, 0] = 1.0
        turns /= np.linalg.norm(turns, axis=1, keepdims=True)
        for n, direction in enumerate(quaternions.rotate(turns, directions).tolist()):
            self._units[index].nozzles[n].direction = direction

    def begin_block(self, last_row: int, rows: int, active: Sequence[TimedFault]) -> None:
        self.truth[0] = self.truth[last_row]
        self._errors = self._noise.draw(rows)
        self._kernel.attitude_noise = pointer(self._errors)
        efficiency = self._efficiency.copy()
        for timed in active:
            nozzles = slice(None) if timed.fault.nozzle is None else timed.fault.nozzle
            efficiency[timed.spacecraft, nozzles] *= thrust_left(timed.fault)
            if timed.fault.kind == "tank-empty":
                self._efficiency[timed.spacecraft] = 0.0
        for unit, values in zip(self._units, efficiency.tolist(), strict=True):
            for n in range(unit.nozzle_count):
                unit.nozzles[n].efficiency = values[n]

"""Gravity, drag and thrusters, set up for the kernel's integrator."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from flockstep.sim._kernel import ffi
from flockstep.sim.astro.bodies import CentralBody, normalisation
from flockstep.sim.kernel.arrays import MASS_KG, STATE, TRUTH_COLUMNS, Floats, pointer
from flockstep.sim.scenario.faults import TimedFault
from flockstep.sim.scenario.model import STANDARD_GRAVITY_M_S2, Scenario
from flockstep.sim.vehicle.sensors import Noise

_WEAK_FRACTION = 0.5


class Dynamics:
    """The bodies in flight. `truth[row]` is their state before the block's tick `row`."""

    def __init__(self, scenario: Scenario, start: Floats, rows: int) -> None:
        self._fleet_size = size = len(scenario.spacecraft)
        self.truth = np.zeros((rows + 1, len(start), TRUTH_COLUMNS))
        self.truth[0, :, STATE] = start
        self.truth[0, :size, MASS_KG] = [craft.mass_kg for craft in scenario.spacecraft]
        self._vehicles = ffi.new("vehicle[]", len(start))
        for index in range(size):
            _set_vehicle(self._vehicles[index], scenario, index)

        thrusters = [scenario.thruster_of(index) for index in range(size)]
        scale = Noise(
            scenario.seed, "thrust scale", [t.scale_error or 0.0 for t in thrusters]
        ).draw()
        self._efficiency = np.ones(size) if scale is None else np.maximum(1 + scale, 0.0)
        pointing_rad = np.radians([[t.pointing_error_deg or 0.0] * 3 for t in thrusters])
        self._pointing = Noise(scenario.seed, "pointing", pointing_rad)
        self._pointing_rad: Floats | None = None

        self.kernel = ffi.new("dynamics *")
        body = scenario.body.constants
        _set_gravity(self.kernel.gravity, body)
        if drag := scenario.drag:
            self.kernel.air = [
                drag.density_kg_m3,
                body.radius_m + drag.altitude_m,
                drag.scale_height_m,
            ]
        self.kernel.fleet_size, self.kernel.bodies = size, len(start)
        self.kernel.step_ns = scenario.step_ns
        self.kernel.vehicles = self._vehicles
        self.kernel.truth = pointer(self.truth)

    def begin_block(self, first_tick: int, rows: int, active: Sequence[TimedFault]) -> None:
        self.truth[0] = self.truth[first_tick - self.kernel.first_tick]
        self.kernel.first_tick = first_tick
        self._pointing_rad = self._pointing.draw(rows)
        self.kernel.pointing_noise_rad = pointer(self._pointing_rad)
        efficiency = self._efficiency.copy()
        for timed in active:
            if timed.fault.kind in ("thruster-dead", "tank-empty"):
                efficiency[timed.spacecraft] = 0.0
            elif timed.fault.kind == "thruster-weak":
                fraction = timed.fault.fraction
                efficiency[timed.spacecraft] *= _WEAK_FRACTION if fraction is None else fraction
            if timed.fault.kind == "tank-empty":
                self._vent(timed)
        for index, value in enumerate(efficiency.tolist()):
            self._vehicles[index].efficiency = value

    def _vent(self, timed: TimedFault) -> None:
        """The propellant leaks away with no net force, and stays gone after the fault's end."""
        assert timed.spacecraft is not None
        self.truth[0, timed.spacecraft, MASS_KG] = self._vehicles[timed.spacecraft].dry_mass_kg
        self._efficiency[timed.spacecraft] = 0.0


def _set_gravity(field: Any, body: CentralBody) -> None:
    field.mu_m3_s2, field.radius_m = body.mu_m3_s2, body.radius_m
    field.rotation_rad_s = body.rotation_rad_s
    field.degree, field.order = body.degree, body.order
    field.cosine[0][0] = 1.0
    for degree, order, c, s in body.harmonics:
        field.cosine[degree][order] = c * normalisation(degree, order)
        field.sine[degree][order] = s * normalisation(degree, order)


def _set_vehicle(vehicle: Any, scenario: Scenario, index: int) -> None:
    craft, thruster = scenario.spacecraft[index], scenario.thruster_of(index)
    vehicle.max_thrust_n = 0.0 if craft.passive else thruster.max_thrust_n or math.inf
    vehicle.min_impulse_n_s = thruster.min_impulse_n_s or 0.0
    vehicle.exhaust_speed_m_s = (thruster.isp_s or math.inf) * STANDARD_GRAVITY_M_S2
    vehicle.dry_mass_kg = craft.mass_kg - scenario.propellant_kg(index)
    if scenario.drag and craft.ballistic_coefficient_kg_m2:
        vehicle.drag_area_m2 = craft.mass_kg / craft.ballistic_coefficient_kg_m2

"""Gravity, drag and thrusters, set up for the kernel's integrator."""

from __future__ import annotations

import math
from typing import Any

from flockstep.sim._kernel import ffi
from flockstep.sim.astro.bodies import CentralBody, normalisation
from flockstep.sim.scenario.model import STANDARD_GRAVITY_M_S2, Scenario


class Forces:
    """`bodies` counts the spacecraft, and the reference point if it is flown."""

    def __init__(self, scenario: Scenario, bodies: int) -> None:
        size, body = len(scenario.spacecraft), scenario.body.constants
        self.vehicles = ffi.new("vehicle[]", bodies)
        for index in range(size):
            _set_vehicle(self.vehicles[index], scenario, index)
        self.kernel = ffi.new("dynamics *")
        _set_gravity(self.kernel.gravity, body)
        if drag := scenario.drag:
            base_radius_m = body.radius_m + drag.altitude_m
            self.kernel.air = [drag.density_kg_m3, base_radius_m, drag.scale_height_m]
        self.kernel.fleet_size, self.kernel.bodies = size, bodies
        self.kernel.step_ns = scenario.step_ns
        self.kernel.vehicles = self.vehicles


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

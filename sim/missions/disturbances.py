"""How large the forces are that the flight software's theory, first-order J2, leaves out."""

from __future__ import annotations

import math

import numpy as np

from flockstep.sim.environment.atmosphere import mean_density_kg_m3
from flockstep.sim.environment.forces import sunlight_pa, tide_per_s2
from flockstep.sim.kernel.arrays import Floats
from flockstep.sim.missions.reference_orbit import ReferenceOrbit
from flockstep.sim.scenario.model import Scenario

_MAX_TERMS_IN_STEP = 15  # so few may all peak at once; more add as random ones do


def beyond_j2(scenario: Scenario, orbit: ReferenceOrbit, derivatives: int) -> float:
    """A bound on the rest of gravity's force (1) or its gradient (2), over the point mass's.

    The field's share is greatest at periapsis, and the third bodies' at apoapsis.
    """
    degrees, sizes = _other_terms(orbit)
    factors = degrees + 1 if derivatives == 1 else (degrees + 1) * (degrees + 2)
    return _together(factors * np.sqrt(2 * degrees + 1) * sizes[0] * sizes[1]) + _tide_share(
        scenario, orbit
    )


def ripple_m(scenario: Scenario, orbit: ReferenceOrbit) -> float:
    """Each term's potential at periapsis, as a change in `a`; J2's own square; and the tides."""
    body, (degrees, sizes) = orbit.body, _other_terms(orbit)
    nearness = body.radius_m / (orbit.a_m * (1 - orbit.e))
    others = _together(degrees * np.sqrt(2 * degrees + 1) * sizes[0] * sizes[1])
    of_field_m = orbit.a_m / (1 - orbit.e) * (5 * body.j2**2 * nearness**4 + others)
    return of_field_m + orbit.a_m * _tide_share(scenario, orbit)


def drag_m_s2(scenario: Scenario, orbit: ReferenceOrbit, index: int) -> float:
    """At periapsis."""
    craft, periapsis_m = scenario.spacecraft[index], orbit.a_m * (1 - orbit.e)
    density_kg_m3 = mean_density_kg_m3(scenario, periapsis_m - orbit.body.radius_m)
    speed2_m2_s2 = orbit.body.mu_m3_s2 * (1 + orbit.e) / periapsis_m
    return density_kg_m3 * speed2_m2_s2 * craft.effective_drag_area_m2 / (2 * craft.mass_kg)


def sunlight_m_s2(scenario: Scenario, index: int) -> float:
    craft = scenario.spacecraft[index]
    return sunlight_pa(scenario) * craft.effective_radiation_area_m2 / craft.mass_kg


def _tide_share(scenario: Scenario, orbit: ReferenceOrbit) -> float:
    return tide_per_s2(scenario) * (1 + orbit.e) ** 3 / orbit.mean_motion_rad_s**2


def _other_terms(orbit: ReferenceOrbit) -> tuple[Floats, tuple[Floats, Floats]]:
    rows = np.array([row for row in orbit.body.harmonics if row[:2] != (2, 0)]).reshape(-1, 4)
    nearness = orbit.body.radius_m / (orbit.a_m * (1 - orbit.e))
    return rows[:, 0], (np.hypot(rows[:, 2], rows[:, 3]), nearness ** rows[:, 0])


def _together(sizes: Floats) -> float:
    return sum(sizes.tolist()) if len(sizes) <= _MAX_TERMS_IN_STEP else math.hypot(*sizes)

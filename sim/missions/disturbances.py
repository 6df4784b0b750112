"""How large the forces are that the flight software's theory, first-order J2, leaves out."""

from __future__ import annotations

import functools
import math

import numpy as np

from flockstep.sim.environment.atmosphere import mean_density_kg_m3
from flockstep.sim.environment.coasting import departure_m_s2
from flockstep.sim.environment.forces import sunlight_pa, tide_per_s2
from flockstep.sim.missions.reference_orbit import ReferenceOrbit
from flockstep.sim.scenario.model import Scenario

_LASTING_TIDE = 0.02  # of the greatest: told of more, the filter would chase the fortnightly swing
_MAX_TERMS_IN_STEP = 15  # so few may all peak at once; more add as random ones do


def beyond_j2(scenario: Scenario, orbit: ReferenceOrbit, derivatives: int) -> float:
    """A bound on the rest of gravity's force (1) or its gradient (2), over the point mass's.

    The field's share is greatest at periapsis, and the third bodies' at apoapsis.
    """
    return _other_terms(orbit, derivatives) + _tide_share(scenario, orbit)


def field_ripple_m(orbit: ReferenceOrbit) -> float:
    """Each term's potential at periapsis, as a change in `a`; and J2's own square."""
    body = orbit.body
    nearness = body.radius_m / (orbit.a_m * (1 - orbit.e))
    return orbit.a_m / (1 - orbit.e) * (5 * body.j2**2 * nearness**4 + _other_terms(orbit, 0))


def ripple_m(scenario: Scenario, orbit: ReferenceOrbit) -> float:
    """The third bodies count only against a nominal station. Otherwise what they do is mostly a
    steady drift, which `unequal_push_m_s2` has.
    """
    of_tides_m = orbit.a_m * _tide_share(scenario, orbit)
    return field_ripple_m(orbit) + holds_nominal_station(scenario) * of_tides_m


def unshared_share(scenario: Scenario, orbit: ReferenceOrbit) -> float:
    """Of what moves everyone's elements, the part that differs across the formation."""
    return min(1.0, 2 * baseline_m(scenario, orbit) / orbit.a_m)


def unshared_ripple_m(scenario: Scenario, orbit: ReferenceOrbit) -> float:
    """About how far these forces swing a spacecraft's elements from its slot within an orbit."""
    push_m_s2, share = unequal_push_m_s2(scenario, orbit), unshared_share(scenario, orbit)
    if scenario.keeps_station:
        push_m_s2 = station_push_m_s2(scenario, orbit)
        share = 1.0 if holds_nominal_station(scenario) else share
    pushed_m = 2 * push_m_s2 / (orbit.mean_motion_rad_s**2 * (1 - orbit.e))
    return share * ripple_m(scenario, orbit) + pushed_m


def drag_m_s2(scenario: Scenario, orbit: ReferenceOrbit, index: int) -> float:
    """At periapsis."""
    craft, periapsis_m = scenario.spacecraft[index], orbit.a_m * (1 - orbit.e)
    if not craft.effective_drag_area_m2:
        return 0.0
    ballistic_kg_m2 = (
        craft.ballistic_coefficient_kg_m2 or craft.mass_kg / craft.effective_drag_area_m2
    )
    density_kg_m3 = mean_density_kg_m3(scenario, periapsis_m)
    return density_kg_m3 * orbit.body.mu_m3_s2 * (1 + orbit.e) / periapsis_m / (2 * ballistic_kg_m2)


def turning_drag_m_s2(scenario: Scenario, orbit: ReferenceOrbit) -> float:
    """The most by which a box's drag falls short of its greatest, which `drag_m_s2` gives."""
    boxes = [(n, craft.face_areas_m2) for n, craft in enumerate(scenario.spacecraft)]
    return max(
        drag_m_s2(scenario, orbit, n) * (1 - min(faces) / math.hypot(*faces)) if faces else 0.0
        for n, faces in boxes
    )


def sunlight_m_s2(scenario: Scenario, index: int) -> float:
    craft = scenario.spacecraft[index]
    return sunlight_pa(scenario) * craft.effective_radiation_area_m2 / craft.mass_kg


def steady_push_m_s2(scenario: Scenario, orbit: ReferenceOrbit, index: int) -> float:
    """Of sunlight and the third bodies."""
    apoapsis_m = orbit.a_m * (1 + orbit.e)
    return sunlight_m_s2(scenario, index) + tide_per_s2(scenario) * apoapsis_m


def unequal_own_push_m_s2(scenario: Scenario) -> float:
    """Of sunlight, and of whatever moves a spacecraft that follows its ephemeris."""
    followed = (n for n, craft in enumerate(scenario.spacecraft) if craft.follow_ephemeris)
    unexplained_m_s2 = max((departure_m_s2(scenario, n) for n in followed), default=0.0)
    pushes_m_s2 = [sunlight_m_s2(scenario, n) for n in range(len(scenario.spacecraft))]
    return max(pushes_m_s2) - min(pushes_m_s2) + unexplained_m_s2


def unequal_push_m_s2(scenario: Scenario, orbit: ReferenceOrbit) -> float:
    """The most by which those differ between two spacecraft in their slots."""
    tide_m_s2 = tide_per_s2(scenario) * baseline_m(scenario, orbit)
    return unequal_own_push_m_s2(scenario) + tide_m_s2


def baseline_m(scenario: Scenario, orbit: ReferenceOrbit) -> float:
    slots = (craft.slot for craft in scenario.spacecraft)
    slots_m = [orbit.slot_offset_m(slot, np.zeros(()), np.zeros(6)) for slot in slots]
    return float(np.linalg.norm(np.ptp(slots_m, axis=0)))


def holds_nominal_station(scenario: Scenario) -> bool:
    return scenario.keeps_station and scenario.reference is not None and scenario.reference.nominal


def station_push_m_s2(scenario: Scenario, orbit: ReferenceOrbit) -> float:
    """The most by which sunlight and the third bodies push a spacecraft from the reference."""
    fleet = range(len(scenario.spacecraft))
    reach_m = baseline_m(scenario, orbit)
    if holds_nominal_station(scenario):
        reach_m += _LASTING_TIDE * orbit.a_m * (1 + orbit.e)
    return max(sunlight_m_s2(scenario, n) for n in fleet) + tide_per_s2(scenario) * reach_m


def _tide_share(scenario: Scenario, orbit: ReferenceOrbit) -> float:
    return tide_per_s2(scenario) * (1 + orbit.e) ** 3 / orbit.mean_motion_rad_s**2


@functools.lru_cache(maxsize=8)
def _other_terms(orbit: ReferenceOrbit, derivatives: int) -> float:
    """The field's terms but J2, at periapsis. With no derivative, each is times its degree."""
    nearness = orbit.body.radius_m / (orbit.a_m * (1 - orbit.e))
    sizes = [
        (math.perm(degree + derivatives, derivatives) if derivatives else degree)
        * math.sqrt(2 * degree + 1)
        * math.hypot(c, s)
        * nearness**degree
        for degree, order, c, s in orbit.body.harmonics
        if (degree, order) != (2, 0)
    ]
    return sum(sizes) if len(sizes) <= _MAX_TERMS_IN_STEP else math.hypot(*sizes)

"""What the truth assumes, or leaves out, in a scenario's world."""

from __future__ import annotations

import math
from collections.abc import Iterator

from flockstep.sim.astro.earth_orientation import data_warnings
from flockstep.sim.missions import disturbances
from flockstep.sim.missions.gnss_limits import gnss_warnings
from flockstep.sim.missions.mission import Mission
from flockstep.sim.scenario.model import Scenario

_MAX_PLAIN_ZONAL_DEGREE = 6
_NOTABLE_RIPPLE_M = 50.0
_SYNCHRONOUS = 0.01  # of the body's rate


def world_warnings(mission: Mission) -> Iterator[str]:
    scenario, body = mission.scenario, mission.scenario.body
    flown = mission.body
    if body.order is None and flown.degree > _MAX_PLAIN_ZONAL_DEGREE and not body.has_own_field:
        yield f"body.order is left out, so only zonal terms are flown; {flown.degree} gives all"
    if body.degree is None and (body.order or 0) > flown.degree and not body.has_own_field:
        yield f"body.degree is left out, so it is {flown.degree}, which is under body.order"
    yield from _chased_ripple(mission)
    yield from gnss_warnings(mission)
    if (start := scenario.start) is not None:
        yield from data_warnings(
            start, start + scenario.flown_ns, uses_orientation=body.name == "earth"
        )
    if scenario.drag and scenario.drag.space_weather_data:
        yield from scenario.drag.space_weather_data.warnings
    if any(craft.orbit_data for craft in scenario.spacecraft):
        from flockstep.sim.files.orbits import orbit_warnings

        yield from orbit_warnings(scenario, mission.start_states()[: mission.fleet_size])
    if start is not None and _drifts_off_station(scenario):
        yield (
            "the reference orbit drifts under the Sun, the Moon and the whole field, so this "
            "budget leaves out holding a longitude and an inclination. For that, set "
            "reference.nominal = true"
        )


def _chased_ripple(mission: Mission) -> Iterator[str]:
    scenario = mission.scenario
    if disturbances.holds_nominal_station(scenario) and scenario.control.law == "mean-element":
        ripple_m = disturbances.field_ripple_m(mission.orbit)
        if ripple_m > _NOTABLE_RIPPLE_M + scenario.control.deadband_m:
            yield (
                "with reference.nominal, station keeping will spend fuel on about "
                f"{ripple_m:,.0f} m of gravity ripple; a control.deadband_m of a few times that "
                "leaves it alone"
            )


def _drifts_off_station(scenario: Scenario) -> bool:
    reference, body = scenario.reference, scenario.body.constants
    return (
        reference is not None
        and scenario.keeps_station
        and not reference.nominal
        and (scenario.forces.sun or scenario.forces.moon or body.order > 0)
        and math.isclose(
            body.mean_motion_rad_s(reference.a_m), body.rotation_rad_s, rel_tol=_SYNCHRONOUS
        )
    )

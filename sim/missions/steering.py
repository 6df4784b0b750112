"""How the mean-element law is to handle a scenario's large errors and its crosslink."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from flockstep.sim.missions.graph import knowing, roots
from flockstep.sim.missions.mission import Mission
from flockstep.sim.missions.noise_model import MAX_UNFILTERED_M, filters, unshared_error_m
from flockstep.sim.missions.reach import reach_of
from flockstep.sim.missions.reference_orbit import ReferenceOrbit
from flockstep.sim.scenario.model import Scenario

_MAX_DRIFT = 0.0015  # of `a`: about 10 km in low orbit, which is 8 deg a day for 11 m/s
_MAX_DIRECT_DELAY_RAD = 0.5


def steering_fields(mission: Mission) -> dict[str, Any]:
    """Of the `steering_config` packet."""
    scenario, orbit = mission.scenario, mission.orbit
    return {
        "max_drift_m": max_drift_m(orbit),
        "max_planned_drift_m": max_drift_m(orbit) if scenario.control.horizon_s is None else 0.0,
        "full_loop": _must_agree_first(mission),
        "root_mask": 0 if scenario.has_open_tables else _root_mask(scenario),
    }


def _root_mask(scenario: Scenario) -> int:
    voters = np.flatnonzero(scenario.weights)
    return sum(1 << int(n) for n in voters[roots(knowing(scenario)[voters][:, voters])])


def max_drift_m(orbit: ReferenceOrbit) -> float:
    return _MAX_DRIFT * orbit.a_m * (1 - orbit.e)


def steering_warnings(mission: Mission) -> list[str]:
    scenario, orbit = mission.scenario, mission.orbit
    delay_rad = scenario.delay_ticks * scenario.step_s * orbit.mean_motion_rad_s
    slow = (
        "not all hear every spacecraft that has weight, and each hop takes over a quarter of an "
        "orbit: the formation may drift kilometres apart before it agrees"
    )
    is_slow = delay_rad > math.pi / 2 and not _all_hear_every_voter(mission)
    return [slow] * is_slow + _noise_warnings(scenario, orbit)


def _all_hear_every_voter(mission: Mission) -> bool:
    scenario = mission.scenario
    if scenario.has_open_tables or reach_of(mission).links_change:
        return False
    hears = knowing(scenario) | np.eye(len(scenario.spacecraft), dtype=bool)
    hears[scenario.silent] = True
    return bool(hears[:, np.array(scenario.weights) > 0].all())


def _noise_warnings(scenario: Scenario, orbit: ReferenceOrbit) -> list[str]:
    error_m = unshared_error_m(scenario, orbit)
    if filters(scenario, orbit) or error_m <= MAX_UNFILTERED_M + scenario.control.deadband_m:
        return []
    return [
        f"with control.navigation_filter = false, feedback will spend fuel on about {error_m:.0f} "
        "m of noise and gravity ripple"
    ]


def _must_agree_first(mission: Mission) -> bool:
    """Direct feedback may diverge on a sparse or slow crosslink. Nor can it use a filter's estimate
    of drag, or match the manoeuvres in a target's ephemeris."""
    scenario, orbit = mission.scenario, mission.orbit
    delay_rad = (scenario.delay_ticks - 1) * scenario.step_s * orbit.mean_motion_rad_s
    return (
        filters(scenario, orbit)
        or any(craft.follow_ephemeris for craft in scenario.spacecraft)
        or delay_rad > _MAX_DIRECT_DELAY_RAD
        or not _all_hear_every_voter(mission)
    )

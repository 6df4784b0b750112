"""Which of the mean-element law's two loops a scenario needs."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from flockstep.sim.missions.graph import hearing, roots
from flockstep.sim.missions.noise_model import filter_noise, unshared_error_m
from flockstep.sim.missions.reference_orbit import ReferenceOrbit
from flockstep.sim.scenario.model import Scenario

_MAX_DRIFT = 0.0015  # of `a`: about 10 km in low orbit, which is 8 deg a day for 11 m/s
_MAX_BASIC_NOISE_M = 1.0  # beyond the deadband
_MAX_BASIC_DELAY_TICKS = 32  # its history
_MAX_BASIC_DELAY_RAD = 0.5


def steering_fields(scenario: Scenario, orbit: ReferenceOrbit) -> dict[str, Any]:
    """Of the `steering_config` packet."""
    voters = np.flatnonzero(scenario.weights)
    among_voters = hearing(scenario)[voters][:, voters]
    return {
        "max_drift_m": max_drift_m(orbit),
        "max_planned_drift_m": max_drift_m(orbit) if scenario.control.horizon_s is None else 0.0,
        "full_loop": _flies_full_loop(scenario, orbit),
        "root_mask": sum(1 << int(n) for n in voters[roots(among_voters)]),
        **filter_noise(scenario, orbit),
    }


def max_drift_m(orbit: ReferenceOrbit) -> float:
    return _MAX_DRIFT * orbit.a_m * (1 - orbit.e)


def steering_warnings(scenario: Scenario, orbit: ReferenceOrbit) -> list[str]:
    delay_rad = scenario.delay_ticks * scenario.step_s * orbit.mean_motion_rad_s
    slow = (
        "not all hear every spacecraft that has weight, and each hop takes over a quarter of an "
        "orbit: the formation may drift kilometres apart before it agrees"
    )
    is_slow = delay_rad > math.pi / 2 and not _all_hear_every_voter(scenario)
    return [slow] * is_slow + _basic_loop_warnings(scenario, orbit)


def _all_hear_every_voter(scenario: Scenario) -> bool:
    hears = hearing(scenario) | np.eye(len(scenario.spacecraft), dtype=bool)
    return bool(hears[:, np.array(scenario.weights) > 0].all())


def _basic_loop_warnings(scenario: Scenario, orbit: ReferenceOrbit) -> list[str]:
    reason = _why_full_loop(scenario, orbit)
    if reason is None or _flies_full_loop(scenario, orbit):
        return []
    return [f"control.navigation_filter = false leaves feedback to its basic loop, which {reason}"]


def _flies_full_loop(scenario: Scenario, orbit: ReferenceOrbit) -> bool:
    control = scenario.control
    if control.policy == "fuel-optimal" or scenario.keeps_station:
        return True
    if control.navigation_filter is None:
        return _why_full_loop(scenario, orbit) is not None
    return control.navigation_filter


def _why_full_loop(scenario: Scenario, orbit: ReferenceOrbit) -> str | None:
    ticks = scenario.delay_ticks
    if not _all_hear_every_voter(scenario):
        return "may diverge unless all hear every spacecraft that has weight"
    delay_rad = (ticks - 1) * scenario.step_s * orbit.mean_motion_rad_s
    if ticks > _MAX_BASIC_DELAY_TICKS or delay_rad > _MAX_BASIC_DELAY_RAD:
        return "wastes fuel under so long a delay, and may diverge"
    error_m = unshared_error_m(scenario, orbit)
    if error_m > _MAX_BASIC_NOISE_M + scenario.control.deadband_m:
        return f"will spend fuel on about {error_m:.0f} m of noise and gravity ripple"
    return None

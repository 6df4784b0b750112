"""A thruster that works only in sunlight, from the ground: its packet, and what cannot work."""

from __future__ import annotations

import math
import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np

from flockstep.sim.astro import time_scales
from flockstep.sim.environment import sky
from flockstep.sim.kernel.arrays import Bools, Floats
from flockstep.sim.missions.mission import Mission, PacketValues
from flockstep.sim.scenario.model import Scenario

_SUN_RADIUS_M = 695_700e3
_SUN_MU_AU3_DAY2 = 0.01720209895**2
_MARGIN_RAD = 5e-4  # for navigation, parallax and rounding: 1.3 km at the limb from low orbit
_SAMPLES_AN_ORBIT, _MAX_SAMPLES = 64, 20_000


def needs_sunlight(scenario: Scenario, index: int) -> bool:
    return scenario.has_thruster(index) and bool(scenario.thruster_of(index).sunlit_only)


def sunlight_packets(scenario: Scenario, index: int) -> Iterator[PacketValues]:
    """The clearance covers the most by which the Sun leaves that ellipse during the flight."""
    if not needs_sunlight(scenario, index):
        return
    fields, (times_s, sun_m) = _apparent_orbit(scenario), _sun_table(scenario)
    distances_m = np.linalg.norm(sun_m, axis=1)
    errors_rad = np.linalg.norm(_direction(fields, times_s) - sun_m / distances_m[:, None], axis=1)
    clearance_rad = _SUN_RADIUS_M / distances_m.min() + errors_rad.max() + _MARGIN_RAD
    yield "sunlight_config", {**fields, "clearance_rad": float(clearance_rad)}


def _apparent_orbit(scenario: Scenario) -> dict[str, Any]:
    """The planet's osculating orbit, turned inside out. The Moon's is that of its barycenter."""
    import erfa

    dates = time_scales.julian_dates(np.array(scenario.start))
    with warnings.catch_warnings():  # of years far from 2000, whose error the clearance covers
        warnings.simplefilter("ignore", erfa.ErfaWarning)
        planet = erfa.plan94(*dates, 4 if scenario.body.name == "mars" else 3)
    r, v = (-scenario.flight_axes @ planet[part] for part in "pv")
    a = 1 / (2 / np.linalg.norm(r) - v @ v / _SUN_MU_AU3_DAY2)
    momentum = np.cross(r, v)
    apse = np.cross(v, momentum) / _SUN_MU_AU3_DAY2 - r / np.linalg.norm(r)
    e, e_sin = float(np.linalg.norm(apse)), r @ v / math.sqrt(_SUN_MU_AU3_DAY2 * a)
    return {
        "periapsis": (apse / e).tolist(),
        "ahead": np.cross(momentum / np.linalg.norm(momentum), apse / e).tolist(),
        "e": e,
        "mean_anomaly_rad": float(math.atan2(e_sin, 1 - np.linalg.norm(r) / a) - e_sin),
        "mean_motion_rad_s": math.sqrt(_SUN_MU_AU3_DAY2 / a**3) / 86_400,
    }


def _direction(orbit: dict[str, Any], times_s: Floats) -> Floats:
    e, mean_rad = orbit["e"], orbit["mean_anomaly_rad"] + orbit["mean_motion_rad_s"] * times_s
    eccentric_rad = mean_rad
    for _ in range(8):
        eccentric_rad = mean_rad + e * np.sin(eccentric_rad)
    along = np.outer(np.cos(eccentric_rad) - e, orbit["periapsis"])
    ahead = np.outer(math.sqrt(1 - e * e) * np.sin(eccentric_rad), orbit["ahead"])
    direction: Floats = (along + ahead) / (1 - e * np.cos(eccentric_rad))[:, None]
    return direction


def _sun_table(scenario: Scenario) -> tuple[Floats, Floats]:
    span_s = scenario.flown_ns / 1e9
    table = sky.sky_table(scenario, scenario.start, span_s)
    return sky.table_times_s(span_s, table.step_s), table.rows[:, sky.SUN]


def in_eclipse(mission: Mission, times_s: Floats) -> Bools:
    """On the reference orbit."""
    position_m = mission.orbit.states(times_s, np.zeros((len(times_s), 6)))[:, :3]
    known_s, sun_m = _sun_table(mission.scenario)
    to_sun_m = np.stack([np.interp(times_s, known_s, axis_m) for axis_m in sun_m.T], -1)
    radius_m, distance_m = np.linalg.norm([position_m, to_sun_m], axis=-1)
    apart_rad = np.arccos((-np.vecdot(position_m, to_sun_m) / (radius_m * distance_m)).clip(-1, 1))
    limb_rad = np.arcsin(np.minimum(1.0, mission.body.radius_m / radius_m))
    is_dark: Bools = apart_rad < limb_rad + _SUN_RADIUS_M / distance_m
    return is_dark


def steady_thrust_warnings(mission: Mission, law: str) -> list[str]:
    """For a law that thrusts all the time."""
    scenario = mission.scenario
    names = [name for n, name in enumerate(scenario.names) if needs_sunlight(scenario, n)]
    if not names:
        return []
    orbits = scenario.duration_s * mission.orbit.mean_motion_rad_s / math.tau
    count = min(_MAX_SAMPLES, math.ceil(_SAMPLES_AN_ORBIT * max(1.0, orbits)))
    spread = np.arange(count) * (math.sqrt(5) - 1) / 2 % 1  # which no orbit falls in with
    share = in_eclipse(mission, scenario.duration_s * spread).mean()
    warning = (
        f"law {law} thrusts all the time, and thruster.sunlit_only leaves {names[0]} without "
        f"thrust for {share:.0%} of the flight: the formation will drift in each eclipse"
    )
    return [warning] if share else []


def tour_warnings(mission: Mission, index: int, key: str, dues_s: Floats) -> list[str]:
    """`dues_s` are the times of its burns in the first lap: the start, then each waypoint's."""
    if not needs_sunlight(mission.scenario, index):
        return []
    if not mission.is_first:
        return [f"with thruster.sunlit_only, {key} slips wherever a burn would fall in eclipse"]
    for n in np.flatnonzero(in_eclipse(mission, dues_s)).tolist()[:1]:
        what = f"{key}.waypoints[{n - 1}] is due" if n else f"{key} begins"
        return [f"{what} in eclipse, where thruster.sunlit_only allows no burn: the tour will slip"]
    return []

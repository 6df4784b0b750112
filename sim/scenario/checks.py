"""What must hold between the keys of a scenario, under any law. Each check raises `BadKey`."""

from __future__ import annotations

import math
from typing import get_args

import numpy as np

from flockstep.sim.astro import elements
from flockstep.sim.kernel.arrays import Floats
from flockstep.sim.scenario.gnss_checks import check_gnss
from flockstep.sim.scenario.hardware import CLOCK_ERROR_SIGMAS
from flockstep.sim.scenario.model import (
    MAX_DELAY_TICKS,
    MAX_FIX_AGE_TICKS,
    MAX_TICKS,
    Fault,
    LieKind,
    Scenario,
)
from flockstep.sim.scenario.operation_checks import check_operations
from flockstep.sim.scenario.sighting_checks import check_sightings
from flockstep.sim.scenario.validation import KILOMETRES, BadKey, nearest
from flockstep.sim.scenario.vehicle_checks import check_vehicles
from flockstep.sim.scenario.world_checks import check_world

ONE_ANOMALY = "give only one of true_anomaly_deg and mean_anomaly_deg"
_STARTS = ("start_offset", "position_m", "hill_position_m", "elements", "orbit_file")
_FAULT_KEYS = {
    "offset": {
        *get_args(LieKind),
        "impersonate",
    },  # every lie, so that one --set can change its kind
    "over_s": {"drifting", "replay"},
    "fraction": {"thruster-weak", "sensor-wild"},
    "nozzle": {"thruster-weak", "thruster-dead"},
    "size_m": {"sensor-wild"},
    "group": {"partition", "impersonate"},
    "sensor": {"sensor-silent", "sensor-stuck", "sensor-wild", *get_args(LieKind)},
}


def check_keys(scenario: Scenario) -> None:
    """All but `[reference]`, which may yet be completed from the states that are checked here."""
    _check_timing(scenario)
    check_world(scenario)
    _check_spacecraft(scenario)
    _check_sensors(scenario)
    _check_links(scenario)
    for n, fault in enumerate(scenario.fault):
        _check_fault(scenario, fault, f"fault[{n}]")
    check_gnss(scenario)
    check_vehicles(scenario)
    check_sightings(scenario)
    check_operations(scenario)
    for key, limit in scenario.requirements.limits_by_key().items():
        if limit.at_most is None and limit.at_least is None:
            raise BadKey(key, "needs at_most or at_least")
        for name in limit.spacecraft or ():
            _check_name(scenario, name, f"{key}.spacecraft")


def check_reference(scenario: Scenario) -> None:
    if reference := scenario.reference:
        _check_periapsis(scenario, reference.a_m, reference.e, "reference.a_m")


def _check_periapsis(scenario: Scenario, a_m: float, e: float, key: str) -> None:
    radius_m = scenario.body.constants.radius_m
    if a_m * (1 - e) <= radius_m:
        problem = (
            f"puts periapsis underground: with e = {e:g} it must be above "
            f"{radius_m / (1 - e):.0f} m, and is {a_m:g}"
        )
        if radius_m < 1000 * a_m < 100 * radius_m and a_m < radius_m / 20:
            problem += f". {KILOMETRES}"
        elif a_m < radius_m:
            problem += ". It is counted from the body's centre, in metres, not from its surface"
        raise BadKey(key, problem)


def check_closed_orbit(scenario: Scenario, state: Floats, key: str) -> None:
    e, _ = elements.conic(scenario.body.constants.mu_m3_s2, state)
    radius_m, speed_m_s = math.hypot(*state[:3]), math.hypot(*state[3:])
    if radius_m * speed_m_s * speed_m_s >= 2 * scenario.body.constants.mu_m3_s2:
        raise BadKey(key, f"starts on a hyperbolic orbit (e = {e:.3g}); e must be below 1")


def _check_name(scenario: Scenario, name: str, key: str) -> None:
    if name not in scenario.names:
        raise BadKey(key, f"no spacecraft is called {name!r}; {nearest(name, scenario.names)}")


def _check_timing(scenario: Scenario) -> None:
    if scenario.ticks > MAX_TICKS:
        raise BadKey(
            "duration_s", f"is {scenario.ticks:,} ticks; at most {MAX_TICKS:,} are allowed"
        )
    if scenario.delay_ticks > MAX_DELAY_TICKS:
        raise BadKey("crosslink.delay_s", f"must be at most {MAX_DELAY_TICKS} ticks")
    max_age_s = scenario.crosslink.max_age_s
    delay_s = scenario.delay_ticks * scenario.step_s
    if max_age_s is not None and max_age_s < delay_s * (1 - 1e-9):
        raise BadKey("crosslink.max_age_s", f"must be at least the delay, {delay_s:g} s")


def _check_spacecraft(scenario: Scenario) -> None:
    if not any(scenario.weights):
        raise BadKey("spacecraft[0].weight", "at least one spacecraft needs a weight above 0")
    for n, craft in enumerate(scenario.spacecraft):
        key = f"spacecraft[{n}]"
        if craft.name in scenario.names[:n]:
            raise BadKey(f"{key}.name", f"{craft.name!r} is taken; names must be unique")
        if not craft.name.isprintable():
            raise BadKey(f"{key}.name", "must have only printable characters")
        if (craft.position_m is None) != (craft.velocity_m_s is None):
            raise BadKey(key, "position_m and velocity_m_s must be given together")
        if craft.hill_velocity_m_s and not craft.hill_position_m:
            raise BadKey(f"{key}.hill_velocity_m_s", "needs hill_position_m")
        starts = [name for name in _STARTS if getattr(craft, name) is not None]
        if len(starts) > 1:
            raise BadKey(key, f"give only one of {', '.join(starts[:-1])} and {starts[-1]}")
        if given := craft.elements:
            _check_periapsis(scenario, given.a_m, given.e, f"{key}.elements.a_m")
            if given.true_anomaly_deg is not None and given.mean_anomaly_deg is not None:
                raise BadKey(f"{key}.elements", ONE_ANOMALY)
        if craft.position_m and craft.velocity_m_s:
            _check_state(scenario, np.array([*craft.position_m, *craft.velocity_m_s]), key)
        _check_thruster(scenario, n, f"{key}.thruster" if craft.thruster else "thruster")


def _check_state(scenario: Scenario, state: Floats, key: str) -> None:
    body = scenario.body.constants
    radius_m, speed_m_s = math.hypot(*state[:3]), math.hypot(*state[3:])
    if radius_m <= body.radius_m:
        hint = f". {KILOMETRES}" if 20 * radius_m < body.radius_m < 1000 * radius_m else ""
        raise BadKey(
            f"{key}.position_m",
            f"is underground: {radius_m:g} m from the centre, and must be above "
            f"{body.radius_m:g}{hint}",
        )
    circular_m_s = math.sqrt(body.mu_m3_s2 / radius_m)
    if 0.1 * circular_m_s < 1000 * speed_m_s < 1.5 * circular_m_s:
        raise BadKey(f"{key}.velocity_m_s", f"is {speed_m_s:g} m/s. {KILOMETRES} a second")
    check_closed_orbit(scenario, state, key)


def _check_thruster(scenario: Scenario, index: int, key: str) -> None:
    thruster, mass_kg = scenario.thruster_of(index), scenario.spacecraft[index].mass_kg
    if thruster.propellant_kg is not None and thruster.isp_s is None:
        raise BadKey(f"{key}.propellant_kg", "needs isp_s")
    if scenario.propellant_kg(index) >= mass_kg:
        raise BadKey(f"{key}.propellant_kg", f"must be below the spacecraft's {mass_kg:g} kg")
    max_impulse_n_s = (thruster.max_thrust_n or math.inf) * scenario.step_ns / 1e9
    if (thruster.min_impulse_n_s or 0.0) > max_impulse_n_s:
        raise BadKey(
            f"{key}.min_impulse_n_s",
            f"must be at most one tick of thrust, {max_impulse_n_s:g} N s "
            "(max_thrust_n times step_s)",
        )


def _check_sensors(scenario: Scenario) -> None:
    sensors = scenario.sensors
    for key in ("correlated_position_noise_m", "correlated_velocity_noise_m_s"):
        if getattr(sensors, key) and not sensors.correlation_time_s:
            raise BadKey("sensors.correlation_time_s", f"must be given, and above 0, with {key}")
    if scenario.tick_at(sensors.max_fix_age_s) > MAX_FIX_AGE_TICKS:
        raise BadKey(
            f"sensors.{sensors.chief_cause_of_age}",
            f"lets a fix be {sensors.max_fix_age_s:g} s old (fix_latency_s, plus fix_jitter_s, "
            f"plus {CLOCK_ERROR_SIGMAS} times clock_error_s). The limit is {MAX_FIX_AGE_TICKS} "
            f"ticks, which is {MAX_FIX_AGE_TICKS * scenario.step_s:g} s",
        )


def _check_links(scenario: Scenario) -> None:
    for n, (sender, receiver) in enumerate(scenario.crosslink.links or ()):
        _check_name(scenario, sender, f"crosslink.links[{n}]")
        _check_name(scenario, receiver, f"crosslink.links[{n}]")
        if sender == receiver:
            raise BadKey(f"crosslink.links[{n}]", "must join two different spacecraft")


def _check_fault(scenario: Scenario, fault: Fault, key: str) -> None:
    for name, kinds in _FAULT_KEYS.items():
        if getattr(fault, name) is not None and fault.kind not in kinds:
            raise BadKey(f"{key}.{name}", f"is only for {', '.join(sorted(kinds))}")
    if fault.end_s is not None and fault.end_s <= fault.start_s:
        raise BadKey(f"{key}.end_s", f"must be after start_s, {fault.start_s:g}")
    if fault.kind == "partition":
        if not fault.group or fault.spacecraft is not None:
            raise BadKey(f"{key}.group", "a partition needs this list of names, and no spacecraft")
    elif fault.spacecraft is None and fault.kind != "blackout":
        raise BadKey(f"{key}.spacecraft", f"is missing. Allowed: {', '.join(scenario.names)}")
    if fault.kind == "impersonate" and len({*(fault.group or ())}) != max(
        1, len(fault.group or ())
    ):
        raise BadKey(f"{key}.group", "must list the names that it takes, each once")
    for name in fault.group or ():
        _check_name(scenario, name, f"{key}.group")
    if fault.spacecraft is not None:
        _check_name(scenario, fault.spacecraft, f"{key}.spacecraft")

"""What must hold between the keys of the attitude, the nozzles and the faces."""

from __future__ import annotations

import math

from flockstep.sim.scenario.model import Scenario
from flockstep.sim.scenario.validation import BadKey
from flockstep.sim.scenario.vehicles import vehicle_of

_LISTS = ("nozzle_thrust_n", "nozzle_min_impulse_n_s")
_AREAS = ("drag_area_m2", "radiation_area_m2", "ballistic_coefficient_kg_m2")
_MIN_LENGTH = 1e-9
_MIN_THRUST_N = 1e-12
_SPARE = 1.0001  # the core holds an on-time a little over its minimum


def check_vehicles(scenario: Scenario) -> None:
    """After the names in the faults have been checked."""
    for index in range(len(scenario.spacecraft)):
        _check_faces(scenario, index)
        _check_layout(scenario, index)
        _check_limits(scenario, index)
    for n, fault in enumerate(scenario.fault):
        if fault.nozzle is not None and fault.spacecraft is not None:
            vehicle = vehicle_of(scenario, scenario.names.index(fault.spacecraft))
            count = 0 if vehicle is None else len(vehicle.directions)
            if count == 0:
                raise BadKey(f"fault[{n}].nozzle", f"{fault.spacecraft} has no thruster.directions")
            if fault.nozzle >= count:
                raise BadKey(f"fault[{n}].nozzle", f"must be from 0 to {count - 1}")


def _thruster_key(scenario: Scenario, index: int, name: str) -> str:
    is_own = getattr(scenario.spacecraft[index].thruster, name, None) is not None
    return f"spacecraft[{index}].thruster.{name}" if is_own else f"thruster.{name}"


def _check_faces(scenario: Scenario, index: int) -> None:
    craft, key = scenario.spacecraft[index], f"spacecraft[{index}].face_areas_m2"
    if craft.face_areas_m2 is None:
        return
    if scenario.attitude is None and craft.attitude is None:
        raise BadKey(key, "needs [attitude], which says how the box turns")
    if not any(craft.face_areas_m2):
        raise BadKey(key, "needs a face with an area")
    for name in _AREAS:
        if getattr(craft, name) is not None:
            raise BadKey(key, f"cannot be given with {name}: the faces give both areas")


def _check_layout(scenario: Scenario, index: int) -> None:
    thruster = scenario.thruster_of(index)
    directions = thruster.directions or ()
    for name in (*_LISTS, "misalignment_deg"):
        if getattr(thruster, name) is not None and not directions:
            raise BadKey(_thruster_key(scenario, index, name), "needs thruster.directions")
    for name in _LISTS:
        if (values := getattr(thruster, name)) is not None and len(values) != len(directions):
            raise BadKey(
                _thruster_key(scenario, index, name),
                f"has {len(values)} values, and needs one for each of {len(directions)} directions",
            )
    for n, direction in enumerate(directions):
        if not _MIN_LENGTH < math.hypot(*direction) < 1 / _MIN_LENGTH:
            raise BadKey(
                f"{_thruster_key(scenario, index, 'directions')}[{n}]",
                "must not be zero, or huge: it is the way that the nozzle pushes, as in [1, 0, 0]",
            )


def _check_limits(scenario: Scenario, index: int) -> None:
    thruster, vehicle = scenario.thruster_of(index), vehicle_of(scenario, index)
    if vehicle is None:
        return
    for n, thrust_n in enumerate(vehicle.thrusts_n):
        if thrust_n < _MIN_THRUST_N:
            name = "nozzle_thrust_n" if thruster.nozzle_thrust_n else "max_thrust_n"
            raise BadKey(_thruster_key(scenario, index, name), f"must be at least {_MIN_THRUST_N}")
        if _SPARE * vehicle.min_impulses_n_s[n] > (tick_n_s := thrust_n * scenario.step_s):
            name = (
                "nozzle_min_impulse_n_s" if thruster.nozzle_min_impulse_n_s else "min_impulse_n_s"
            )
            raise BadKey(
                _thruster_key(scenario, index, name),
                f"must be under one tick of nozzle {n}'s thrust, {tick_n_s:g}",
            )

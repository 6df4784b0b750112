"""What the flight software is told of its camera and rangefinder, and of silent spacecraft."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np
from msgspec.structs import astuple

from flockstep.onboard.dictionary import installed_dictionary
from flockstep.sim.kernel.arrays import Floats
from flockstep.sim.missions.mission import Mission, PacketValues
from flockstep.sim.scenario.model import Scenario, Spacecraft
from flockstep.sim.scenario.randomness import stream
from flockstep.sim.scenario.sighting_checks import MAX_FOLLOWED
from flockstep.sim.scenario.sightings import KnownTo
from flockstep.sim.scenario.validation import BadKey
from flockstep.sim.scenario.vehicles import aiming_error_rad

TLE_ERRORS = KnownTo(20.0, 1000.0, 150.0, 150.0, 200.0, 200.0)
_BOOKING_ERROR = 0.002  # of a burn that is flown exactly


def followed(mission: Mission, index: int) -> list[int]:
    """Those that a spacecraft keeps in sight, or has a known orbit of."""
    scenario = mission.scenario
    if index in (silent := scenario.silent):
        return []
    if not scenario.has_sightings:
        return silent
    starts_m = mission.start_states()[:, :3]
    others = [n for n in range(mission.fleet_size) if n != index and n not in silent]
    others.sort(key=lambda n: math.dist(starts_m[n], starts_m[index]))
    return sorted([*silent, *others][:MAX_FOLLOWED])


def known_sigmas_m(craft: Spacecraft) -> Floats:
    is_tle = craft.orbit_data is not None and craft.orbit_data.elements is not None
    return np.array(astuple(craft.known_to or (TLE_ERRORS if is_tle else KnownTo())))


def sighting_packets(mission: Mission, index: int) -> Iterator[PacketValues]:
    scenario, targets = mission.scenario, followed(mission, index)
    if not targets and not scenario.silent:
        return
    camera, rangefinder = scenario.camera, scenario.rangefinder
    knowledge_rad = math.radians(scenario.attitude_of(index).knowledge_error_deg or 0.0)
    points = camera and camera.field_of_view_deg and camera.points_at_target
    fields = {
        "followed_mask": sum(1 << n for n in targets),
        "silent_mask": sum(1 << n for n in scenario.silent),
        "bearing_noise_rad": math.hypot(camera.noise_rad, knowledge_rad) if camera else 0.0,
        "bearing_bias_rad": min(
            1.0, scenario.sensors.clock_error_s * mission.orbit.mean_motion_rad_s
        ),
        "range_noise_m": rangefinder.noise_m if rangefinder else 0.0,
        "range_noise_fraction": rangefinder.noise_fraction if rangefinder else 0.0,
        "accelerometer_noise_m_s": scenario.sensors.accelerometer_noise_m_s,
        "scale_error": min(1.0, _scale_error(scenario, index)),
        "boresight": camera.unit_boresight if camera and points else (0.0, 0.0, 0.0),
    }
    yield "camera_config", fields
    elements_m = mission.orbit.relative_elements(np.zeros(()), mission.start_states())
    for subject in (n for n in targets if n in scenario.silent):
        sigmas_m = known_sigmas_m(scenario.spacecraft[subject])
        error_m = sigmas_m * stream(scenario.seed, f"known orbit {subject}").standard_normal(6)
        apart_m = mission.orbit.unwrap(elements_m[subject] - elements_m[index]) + error_m
        known = {
            "elements_m": apart_m.tolist(),
            "sigma_m": sigmas_m.tolist(),
            "shared_m": [0.0] * 6,
        }
        no_drag = {"da_rate_m_s": 0.0, "da_rate_sigma_m_s": 0.0}
        yield (
            "known_orbit",
            {"subject": subject, "at_ns": scenario.clock_start_ns, **known, **no_drag},
        )


def _scale_error(scenario: Scenario, index: int) -> float:
    """A perfect accelerometer takes out the error in a burn's size, but not a nozzle's aim."""
    thruster = scenario.thruster_of(index)
    of_size = (thruster.scale_error or 0.0) if scenario.sensors.accelerometer_noise_m_s else 0.0
    of_aim = aiming_error_rad(scenario, index) if thruster.directions else 0.0
    return math.hypot(_BOOKING_ERROR, of_size, of_aim)


def check_sighted_laws(mission: Mission) -> None:
    """Raise `BadKey` for a law that needs more of a silent spacecraft than it gives."""
    scenario = mission.scenario
    for part in mission.missions:
        control = part.scenario.control
        for index in scenario.silent:
            key, name = f"spacecraft[{index}]", scenario.names[index]
            is_by_drag = control.law == "mean-element" and control.policy == "differential-drag"
            if is_by_drag and scenario.weights[index]:
                raise BadKey(
                    f"{key}.weight",
                    f"must be 0: differential drag agrees on its target by broadcasts, and {name} "
                    "is silent. The feedback and fuel-optimal policies can follow it",
                )
    if scenario.has_sightings:
        _check_room(mission)


def sighting_bytes(mission: Mission, index: int) -> int:
    """The most that a tick's bearings and ranges take of a spacecraft's input."""
    scenario, packets = mission.scenario, installed_dictionary().packets
    readings = ["bearing"] * bool(scenario.camera) + ["range"] * bool(scenario.rangefinder)
    return len(followed(mission, index)) * sum(packets[name].size_bytes for name in readings)


def _check_room(mission: Mission) -> None:
    """In a tick's input. A silent spacecraft's readings take the place of its broadcasts."""
    dictionary, scenario = installed_dictionary(), mission.scenario

    def size_bytes(*names: str) -> int:
        return sum(dictionary.packets[name].size_bytes for name in names)

    neighbour_bytes = size_bytes("broadcast", "orbit_broadcast", "broadcast_tag")
    if any(part.sees_neighbours for part in mission.missions):
        neighbour_bytes += size_bytes("relative_fix")
    if any(part.scenario.control.policy == "differential-drag" for part in mission.missions):
        neighbour_bytes += size_bytes("second_broadcast")
    own_bytes = size_bytes("tick", "fix", "attitude", "relative_fix")
    own_bytes += max(sighting_bytes(mission, n) for n in range(mission.fleet_size))
    most = 1 + (dictionary.limits["input_bytes"] - own_bytes) // neighbour_bytes
    false_names = sum(len(f.group or ()) for f in scenario.fault if f.kind == "impersonate")
    if mission.fleet_size - len(scenario.silent) + false_names > most:
        raise BadKey(
            "camera" if scenario.camera else "rangefinder",
            f"leaves room in a flight computer's input for {most} spacecraft that broadcast",
        )


def sighting_warnings(mission: Mission) -> Iterator[str]:
    scenario, camera = mission.scenario, mission.scenario.camera
    starts_m = mission.start_states()[:, :3]
    chasers = [n for n, craft in enumerate(scenario.spacecraft) if not craft.passive]
    is_steered = scenario.has_law and chasers
    for index in scenario.silent if is_steered else ():
        name = scenario.names[index]
        apart_m = min(math.dist(starts_m[index], starts_m[n]) for n in chasers)
        if not scenario.has_sightings and not mission.sees_neighbours:
            yield f"{name} is silent and nothing sees it, so its track only coasts; add [camera]"
        elif camera and apart_m > camera.max_range_m and scenario.weights[index]:
            yield (
                f"{name} starts {apart_m:,.0f} m away, beyond camera.max_range_m, so its track "
                "coasts until it is nearer"
            )
        elif scenario.rangefinder and not camera:
            yield f"ranges alone may never give the direction of {name}; add [camera]"
        if 3 * (sigma_m := known_sigmas_m(scenario.spacecraft[index]).max()) > apart_m:
            yield (
                f"{name} starts {apart_m:,.0f} m away, and is known only to {sigma_m:,.0f} m: the "
                "first estimates of its range may be worse than they say"
            )
    if camera and camera.field_of_view_deg and not scenario.has_attitudes:
        yield "no spacecraft has an attitude, so camera.field_of_view_deg is ignored"

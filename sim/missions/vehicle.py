"""The attitude control unit and the fixed nozzles, from the ground: their packets, and whether
they are agile enough for the law.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator

from flockstep.sim.missions.mission import Mission, PacketValues, SlewLimit
from flockstep.sim.scenario.model import Scenario
from flockstep.sim.scenario.vehicles import vehicle_of

_MAX_SLEW_RAD = 0.6  # of the orbit


def vehicle_packets(scenario: Scenario, index: int) -> Iterator[PacketValues]:
    if (vehicle := vehicle_of(scenario, index)) is None:
        return
    thruster = scenario.thruster_of(index)
    yield (
        "attitude_config",
        {
            "max_rate_rad_s": vehicle.max_rate_rad_s,
            "max_acceleration_rad_s2": vehicle.max_acceleration_rad_s2,
            "tolerance_rad": vehicle.tolerance_rad,
            "pointing_error_rad": vehicle.pointing_error_rad,
            "rest_quaternion": vehicle.rest.tolist(),
            "face_areas_m2": scenario.spacecraft[index].face_areas_m2 or (0.0, 0.0, 0.0),
        },
    )
    error_deg = math.hypot(thruster.misalignment_deg or 0.0, thruster.pointing_error_deg or 0.0)
    for n, direction in enumerate(vehicle.directions.tolist()):
        yield (
            "nozzle_config",
            {
                "index": n,
                "direction": direction,
                "thrust_n": vehicle.thrusts_n[n],
                "min_impulse_n_s": vehicle.min_impulses_n_s[n],
                "direction_error_rad": math.radians(error_deg),
            },
        )


def agility_warnings(mission: Mission) -> Iterator[str]:
    """One for each thing that is asked too fast, with all the spacecraft that cannot follow it."""
    scenario = mission.scenario
    too_slow: dict[tuple[float, str], list[str]] = defaultdict(list)
    for index, name in enumerate(scenario.names):
        if (vehicle := vehicle_of(scenario, index)) is not None and vehicle.must_turn:
            limits = [*_orbit_limits(mission), *mission.slew_limits(index)]
            if unmet := [limit for limit in limits if vehicle.slew_s > limit.max_s]:
                limit = min(unmet, key=lambda limit: limit.max_s)
                too_slow[vehicle.slew_s, f"{limit.max_s:.3g} s {limit.reason}"].append(name)
    for (slew_s, need), names in too_slow.items():
        more = f" and {len(names) - 3} more" if names[3:] else ""
        yield (
            f"{', '.join(names[:3])}{more} must slew to burn, and attitude.max_rate_deg_s and "
            f"max_acceleration_deg_s2 make half a turn take {slew_s:.3g} s. That is over the {need}"
        )


def _orbit_limits(mission: Mission) -> Iterator[SlewLimit]:
    """A burn is due at a place on the orbit, which passes fastest at periapsis."""
    control, orbit = mission.scenario.control, mission.orbit
    rate_rad_s = orbit.mean_motion_rad_s * math.sqrt((1 + orbit.e) / (1 - orbit.e) ** 3)
    yield SlewLimit(
        _MAX_SLEW_RAD / rate_rad_s, "that this orbit allows: burns will be late, and errors large"
    )
    if control.law == "mean-element" and control.policy == "feedback" and control.gain > 1:
        yield SlewLimit(
            _MAX_SLEW_RAD / (control.gain * orbit.mean_motion_rad_s),
            "that control.gain allows: feedback will lag, and waste fuel",
        )

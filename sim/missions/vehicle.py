"""The attitude control unit and the fixed nozzles, from the ground: their packets."""

from __future__ import annotations

import math
from collections.abc import Iterator

from flockstep.sim.missions.mission import PacketValues
from flockstep.sim.scenario.model import Scenario
from flockstep.sim.scenario.vehicles import vehicle_of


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

"""What the mean-element law is told to expect of its sensors, its thruster and its theory.

These are the figures that a mission's analysts would upload: data-sheet noise, and the size of the
forces that first-order J2 leaves out. None of them is a draw of the truth's.
"""

from __future__ import annotations

import math

from flockstep.sim.missions.reference_orbit import ReferenceOrbit
from flockstep.sim.scenario.model import Scenario


def noise_model(scenario: Scenario, orbit: ReferenceOrbit, index: int) -> dict[str, float]:
    """Fields of the `mean_element_config` packet."""
    sensors, thruster, n = scenario.sensors, scenario.thruster_of(index), orbit.mean_motion_rad_s
    position_m = math.hypot(sensors.position_noise_m, sensors.common_position_noise_m)
    velocity_m_s = math.hypot(sensors.velocity_noise_m_s, sensors.common_velocity_noise_m_s)
    ripple_m = _ripple_m(orbit)
    periapsis_rad_s = n * math.sqrt((1 + orbit.e) / (1 - orbit.e) ** 3)
    ripple_m_s = ripple_m * periapsis_rad_s + 2 * _drag_m_s2(scenario, orbit, index) / n

    # The ripple is smooth, not white. A filter with gain K lags it by step * rate / K, and this
    # much process noise keeps that lag within the filter's own standard deviation.
    tick_m = ripple_m_s * scenario.step_s
    noise_m = 2 * math.hypot(position_m, velocity_m_s / n)
    process_m2 = max(tick_m**2, (2 * tick_m**2 * noise_m) ** (2 / 3))
    return {
        "position_noise_m": position_m,
        "velocity_noise_m_s": velocity_m_s,
        "own_noise_m": 2 * math.hypot(sensors.position_noise_m, sensors.velocity_noise_m_s / n),
        "burn_error": max(
            thruster.scale_error or 0.0, math.radians(thruster.pointing_error_deg or 0.0)
        ),
        "ripple_m": ripple_m,
        "ripple_m_s": ripple_m_s,
        "process_noise_m2_s": process_m2 / scenario.step_s,
    }


def _ripple_m(orbit: ReferenceOrbit) -> float:
    """Each term's potential at periapsis, as a change in `a`; and J2's own square."""
    body = orbit.body
    nearness = body.radius_m / (orbit.a_m * (1 - orbit.e))
    others = sum(
        degree * math.sqrt(2 * degree + 1) * math.hypot(c, s) * nearness**degree
        for degree, order, c, s in body.harmonics
        if (degree, order) != (2, 0)
    )
    return orbit.a_m / (1 - orbit.e) * (5 * body.j2**2 * nearness**4 + others)


def _drag_m_s2(scenario: Scenario, orbit: ReferenceOrbit, index: int) -> float:
    drag, ballistic_kg_m2 = scenario.drag, scenario.spacecraft[index].ballistic_coefficient_kg_m2
    if drag is None or ballistic_kg_m2 is None:
        return 0.0
    periapsis_m = orbit.a_m * (1 - orbit.e)
    depth = (orbit.body.radius_m + drag.altitude_m - periapsis_m) / drag.scale_height_m
    density_kg_m3 = drag.density_kg_m3 * math.exp(min(depth, 15.0))
    return density_kg_m3 * orbit.body.mu_m3_s2 * (1 + orbit.e) / periapsis_m / (2 * ballistic_kg_m2)

"""The GPS constellation and the ionosphere, for `gps_constellation.c` and `ionosphere.c`."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from flockstep.sim._kernel import lib
from flockstep.sim.kernel.arrays import Floats, pointer
from flockstep.sim.scenario.model import Scenario
from flockstep.sim.scenario.randomness import stream

ISSUE_NS = 7200 * 10**9
_GPS_BEHIND_TAI_NS = 19 * 10**9
_DAY_S = 86_400.0

# Arguments of latitude in each plane, spaced as GPS's slots and spares are.
_SLOTS_DEG = (
    (12, 42, 162, 268, 135),
    (66, 95, 173, 204, 310, 340),
    (12, 112, 242, 340, 212),
    (35, 135, 167, 258, 283),
    (66, 197, 303, 334, 96),
    (0, 105, 135, 239, 334),
)
_FIRST_NODE_DEG = 273.0
_NODE_RATE_DEG_DAY = -0.0388
_A_M = 26_559_800.0
_ORBITS_A_DAY = 2.00563
_INCLINATION_DEG = 55.0
_MAX_E = 0.02
_MAX_CLOCK_M = 150e3  # half a millisecond
_MAX_CLOCK_DRIFT_M_S = 3e-3
# Radial, along-track, normal and clock errors that together give 1 m of range in low orbit, where
# a line of sight takes about a seventh of each horizontal error.
_ERROR_SHARES = np.array([0.3, 2.0, 0.8, 0.906])

_MEAN_SUN_DEG, _MEAN_SUN_DEG_DAY = 279.97, 0.9856474  # from the start of 2000
_WAVELENGTHS_M = (200e3, 800e3)
_WAVE_SPEEDS_M_S = (100.0, 300.0)


class Constellation:
    """The orbits depend on the epoch alone. The clocks and the errors depend on the seed."""

    def __init__(self, scenario: Scenario, error_m: float, kernel: Any) -> None:
        assert scenario.start is not None
        self._seed, self._error_m, self._kernel = scenario.seed, error_m, kernel
        kernel.issue_ns = ISSUE_NS
        issues, kernel.start_ns = divmod(scenario.start - _GPS_BEHIND_TAI_NS, ISSUE_NS)
        kernel.start_ns += (1 + (issues - 1) % 256) * ISSUE_NS  # an epoch may precede the start
        days = scenario.start / 1e9 / _DAY_S
        almanac, clocks = stream(0, "gps almanac"), stream(scenario.seed, "gps clocks")
        slots = [(plane, slot) for plane, slots in enumerate(_SLOTS_DEG) for slot in slots]
        for satellite, (plane, slot_deg) in zip(kernel.satellites, slots, strict=True):
            node_deg = _FIRST_NODE_DEG + 60 * plane + _NODE_RATE_DEG_DAY * days
            tilt_deg, perigee_deg = almanac.uniform((-1.5, 0.0), (1.5, 360.0))
            satellite.a_m, satellite.e = _A_M, almanac.uniform(0.0, _MAX_E)
            satellite.axes = _orbit_axes(node_deg, _INCLINATION_DEG + tilt_deg, perigee_deg)
            turns = (slot_deg - perigee_deg) / 360 + _ORBITS_A_DAY * days
            satellite.mean_anomaly_rad = math.tau * (turns % 1)
            satellite.clock_m = clocks.uniform(-_MAX_CLOCK_M, _MAX_CLOCK_M)
            satellite.clock_drift_m_s = clocks.uniform(-_MAX_CLOCK_DRIFT_M_S, _MAX_CLOCK_DRIFT_M_S)
            satellite.phase_bias_cycles = clocks.random(2).tolist()
        self._issues = range(0)

    def cover(self, from_ns: int, to_ns: int) -> None:
        """Draws the errors of each issue that is broadcast between two times of the flight."""
        first, last = ((self._kernel.start_ns + ns) // ISSUE_NS for ns in (from_ns, to_ns))
        if first not in self._issues or last not in self._issues:
            self._issues = range(first, last + 1)
            self._errors_m = np.array([self._errors_of(issue) for issue in self._issues])
            self._kernel.first_issue, self._kernel.errors_m = first, pointer(self._errors_m)

    def _errors_of(self, issue: int) -> Floats:
        """Half of each error's variance is constant, and half is a sinusoid."""
        draws = stream(self._seed, f"ephemeris {issue}").standard_normal((lib.GPS_SATELLITES, 4, 3))
        draws *= self._error_m * math.sqrt(0.5) * _ERROR_SHARES[:, None]
        return draws


def fill_ionosphere(scenario: Scenario, mean_tecu: float, kernel: Any) -> None:
    assert scenario.start is not None
    kernel.mean_tecu = mean_tecu
    kernel.sun_rad = math.radians(_MEAN_SUN_DEG + _MEAN_SUN_DEG_DAY * scenario.start / 1e9 / _DAY_S)
    kernel.sun_rate_rad_s = math.radians(_MEAN_SUN_DEG_DAY) / _DAY_S
    random = stream(scenario.seed, "ionosphere")
    for wave in kernel.waves:
        direction = random.standard_normal(3)
        number_rad_m = math.tau / random.uniform(*_WAVELENGTHS_M)
        wave.wave_vector_rad_m = (number_rad_m * direction / np.linalg.norm(direction)).tolist()
        wave.rate_rad_s = number_rad_m * random.uniform(*_WAVE_SPEEDS_M_S)
        wave.phase_rad = random.uniform(0.0, math.tau)


def _orbit_axes(node_deg: float, inclination_deg: float, perigee_deg: float) -> list[list[float]]:
    node, tilt, perigee = np.radians([node_deg, inclination_deg, perigee_deg])
    to_node = np.array([np.cos(node), np.sin(node), 0.0])
    beyond = np.array([-np.sin(node) * np.cos(tilt), np.cos(node) * np.cos(tilt), np.sin(tilt)])
    return [
        (np.cos(angle) * to_node + np.sin(angle) * beyond).tolist()
        for angle in (perigee, perigee + math.pi / 2)
    ]
